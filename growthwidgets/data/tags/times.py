"""The time at liberty in years, from a column of times or from two dates."""

from dataclasses import dataclass, field

import numpy as np

from growthwidgets.data.labels import as_literal
from growthwidgets.data.reading.columns.headers import terms
from growthwidgets.data.reading.dates import DAYS_PER_YEAR, Dates, usable_dates
from growthwidgets.data.reading.measurements import UsableRows
from growthwidgets.data.reading.numbers import Numbers, parse_column
from growthwidgets.data.units import AGE_UNITS, PER_YEAR
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import names, quoted
from growthwidgets.wording import worded

_HEADER_UNITS = {word: unit for word, unit in AGE_UNITS.items() if word not in ("tag", "q")} | {"dal": "day"}
_USUAL_UNITS = ("day", "week", "month", "year")
_LONGEST = 100  # years at liberty
_NAME_THE_DATE = worded("To fit seasons, name it with release_date=.", "To fit seasons, choose it under Release date.")
_GIVE_THE_UNIT = worded("If they are not, give time_unit=.", "If they are not, choose a Time unit.")


@dataclass
class Times:
    """The years at liberty and any decimal years of release, and the arguments that settle their reading."""

    time: np.ndarray
    released: np.ndarray | None = None
    arguments: dict[str, object] = field(default_factory=dict)


def from_column(usable: UsableRows, column: str, given: str | None, decimal: str | None) -> Times:
    """Read a column of times at liberty."""
    cells = usable.table.frame[column]
    if cells.dtype.kind == "m":  # a difference of dates in a DataFrame
        days = cells.take(usable.rows).dt.total_seconds().to_numpy() / 86400
        nowhere = np.zeros_like(usable.keep)
        numbers = Numbers(days, nowhere, nowhere, "day")
        given = None
    else:
        numbers = parse_column(usable.table, column, usable.rows, decimal, is_age=True)
    time = numbers.values
    usable.drop(np.isin(time, (-99, -999, -9999)), f"where {quoted(column)} is a code for missing")
    _drop_backwards(usable, time, [column])
    usable.drop_unusable(column, numbers, "time")
    unit = _unit(usable, time, [column], given, numbers.unit)
    return _plausible(usable, Times(time / PER_YEAR[unit], None, {"time_unit": unit}))


def from_dates(usable: UsableRows, start: Dates, end: Dates, columns: list[str], given: str | None) -> Times:
    """Take the time between two dates, or between two readings of any other clock."""
    if start.on_calendar != end.on_calendar:
        raise DataError(
            f"Only one of {names(columns)} holds dates. "
            + worded("Choose two dates, or name a time with time=.", "Choose two dates, or a time at liberty.")
        )
    days = None if start.days is None or end.days is None else end.days - start.days
    time = end.years - start.years if days is None else days / DAYS_PER_YEAR
    _drop_backwards(usable, time, columns)
    whole = days is None and not np.any(start.years[usable.keep] % 1) and not np.any(end.years[usable.keep] % 1)
    if start.on_calendar:
        if whole:
            usable.notes.append(
                Note("whole_years", f"{names(columns)} give whole years, so a time at liberty may be up to a year out.")
            )
        return _plausible(usable, Times(time, None if whole else start.years))
    unit = _unit(usable, time, columns, given, None)
    released = start.years if unit == "year" and not whole else None
    if released is not None:
        usable.notes.append(Note("decimal_years", f"The fractions in {names(columns)} were taken as the time of year."))
    return _plausible(usable, Times(time / PER_YEAR[unit], released, {"time_unit": unit}))


def release_dates(usable: UsableRows, columns: list[str], day_first: bool | None, between: Times) -> None:
    """Add dates of release that nobody asked for, if they cost no fish and need no question."""
    trial = UsableRows(usable.table, usable.rows)
    trial.keep &= usable.keep
    try:
        (found,), day_first = usable_dates(trial, [columns], day_first)
    except DataError:
        found = None
    if found and (not found.on_calendar or (found.days is None and not np.any(found.years[trial.keep] % 1))):
        return
    if found is None or (trial.keep != usable.keep).any():
        usable.notes.append(
            Note("unclear_date", f"{names(columns)} does not give a clear date for every fish. " + _NAME_THE_DATE)
        )
        return
    usable.notes += trial.notes
    between.released = found.years
    between.arguments |= {"release_date": as_literal(columns), "day_first": day_first}


def _drop_backwards(usable: UsableRows, time: np.ndarray, columns: list[str]) -> None:
    backwards = (time < 0) & usable.keep
    if backwards.sum() > max(3, usable.keep.sum() / 3):
        raise DataError(
            f"By {names(columns)}, {backwards.sum():,} of {usable.keep.sum():,} fish were recaptured before their "
            "release. Check the order of the columns, and that dates have their year "
            + worded("and the right day_first.", "and the right Order.")
        )
    usable.drop(backwards, "with a recapture before its release")


def _plausible(usable: UsableRows, times: Times) -> Times:
    usable.drop(times.time > _LONGEST, f"with over {_LONGEST} years at liberty")
    return times


def _unit(usable: UsableRows, time: np.ndarray, columns: list[str], given: str | None, in_cells: str | None) -> str:
    """Settle the unit: the user's word, the cells', the header's, and last the values if they leave no doubt."""
    time = time[usable.keep]
    in_header = {_HEADER_UNITS[word] for column in columns for word in terms(column) if word in _HEADER_UNITS}
    written = in_cells or (in_header.pop() if len(in_header) == 1 else None)
    if given and written not in (None, given):
        usable.notes.append(
            Note("time_unit_overruled", f"The times were taken to be in {given}s, although the table says {written}s.")
        )
    if given or not len(time):
        return given or "year"
    if written and np.median(time) / PER_YEAR[written] < _LONGEST / 2:
        if written != "year":
            usable.notes.append(Note("times_converted", f"Times in {written}s were converted to years."))
        return written
    span = f"The times from {names(columns)} run from {time.min():.4g} to {time.max():.4g}"
    whole = np.mean(time % 1 == 0)
    guess = None
    if whole == 1 and np.quantile(time, 0.9) > 300 and time.max() > 365:
        guess = "day"
    elif whole < 0.5 and np.median(time) <= 3 and np.quantile(time, 0.9) <= 6:
        guess = "year"
    if guess and not written:
        usable.notes.append(Note("guessed_time_unit", f"{span}, and were taken as {guess}s. " + _GIVE_THE_UNIT))
        return guess
    possible = [unit for unit in _USUAL_UNITS if np.median(time) / PER_YEAR[unit] < _LONGEST / 2]
    doubt = f"which cannot be {written}s" if written else "and their unit is not stated"
    raise DataError(
        f"{span}, {doubt}. "
        + worded('Give it, as in time_unit="day", "week", "month" or "year".', "Choose a Time unit."),
        choices=[{"time_unit": unit} for unit in possible],
    )
