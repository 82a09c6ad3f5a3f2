"""From columns of cells to dates, for tag returns and for dates of capture."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from growthwidgets.data.labels import MISSING, as_text, distinct, unaccented, words
from growthwidgets.data.reading.measurements import UsableRows
from growthwidgets.data.reading.numbers import rough_numbers
from growthwidgets.data.table import Table
from growthwidgets.data.units import AGE_UNITS, PER_YEAR
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import names, quoted
from growthwidgets.wording import worded

DAYS_PER_YEAR = PER_YEAR["day"]
_MONTH_NAMES = (
    "january janvier januar januari enero janeiro gennaio",
    "february fevrier februar februari febrero fevereiro febbraio",
    "march mars marz maerz mrz marts maart mrt marzo marco",
    "april avril abril aprile",
    "may mai maj mei mayo maio maggio",
    "june juin juni junio junho giugno",
    "july juillet juli julio julho luglio",
    "august aout augusti augustus agosto",
    "september septembre septiembre setembro settembre",
    "october octobre oktober octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december decembre dezember desember diciembre dezembro dicembre",
)
_TIME_OF_DAY = re.compile(r"[t ,]+\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|gmt|[-+]\d\d:?\d\d)?$")
_FILLER = frozenset({"st", "nd", "rd", "th", "er", "of", "de", "年", "月", "日"})
_SERIAL_ZERO = datetime.date(1899, 12, 30).toordinal()
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_YEARS = (1800, 2200)
_SERIALS = (10_000, 80_000)  # serial numbers of 1927 to 2119


class _Cell(NamedTuple):
    """A cell's day number if the day comes first, and if the month does; NaN where it cannot be."""

    day_first: float = np.nan
    month_first: float = np.nan
    number: float = np.nan
    is_text: bool = False
    short_year: bool = False
    year_first: float = np.nan  # of a cell such as 15-03-22
    day_of_month: float = np.nan  # of a cell that a spreadsheet holds as a date


@dataclass
class Dates:
    """A column's dates, NaN where a cell is missing and where it `is_text`.

    `days` counts the days of the calendar, and is None for decimal years. Numbers that are neither, such as the
    years since a study began, are in `years` as they stand, and are not `on_calendar`.
    """

    years: np.ndarray
    days: np.ndarray | None
    is_text: np.ndarray
    on_calendar: bool = True

    def take(self, positions: np.ndarray) -> "Dates":
        days = None if self.days is None else self.days[positions]
        return Dates(self.years[positions], days, self.is_text[positions], self.on_calendar)


def month_number(word: str) -> int | None:
    """Give the number of a month from its name, or from three or more of its first letters."""
    word = unaccented(word).casefold().strip(". ")
    found = {n for n, spellings in enumerate(_MONTH_NAMES, 1) for name in spellings.split() if name.startswith(word)}
    return found.pop() if len(word) >= 3 and len(found) == 1 else None


def date_words(text: str) -> list[str]:
    """Split a date into its numbers and its month's name."""
    return [word for word in re.findall(r"[0-9]+|[^\W\d_]+", text.casefold()) if word not in _FILLER]


def decimal_years(days: np.ndarray) -> np.ndarray:
    """Give the year, and the share of it that has passed when each day begins."""
    known = np.isfinite(days)
    day = (np.where(known, days, _EPOCH) - _EPOCH).astype(np.int64).astype("datetime64[D]")
    year = day.astype("datetime64[Y]")
    start = year.astype("datetime64[D]")
    end = (year + np.timedelta64(1, "Y")).astype("datetime64[D]")
    return np.where(known, 1970 + year.astype(np.int64) + (day - start) / (end - start), np.nan)


def day_number(year: float, month: float, day: float) -> float:
    """Give the number of a day, or NaN if there is no such day. A year of two digits is the latest that has begun."""
    if not all(np.isfinite(part) and part % 1 == 0 for part in (year, month, day)):
        return np.nan
    if 0 <= year < 100:
        now = datetime.date.today().year
        year = now - (now - year) % 100
    if not (_YEARS[0] <= year <= _YEARS[1] and 1 <= month <= 12 and 1 <= day <= 31):
        return np.nan
    try:
        return datetime.date(int(year), int(month), int(day)).toordinal()
    except ValueError:
        return np.nan


def _certain(day: float, short_year: bool = False) -> _Cell:
    return _Cell(day, day, is_text=bool(np.isnan(day)), short_year=short_year)


def _parse(value: Any) -> _Cell:
    text = as_text(value).casefold()
    if text in MISSING:
        return _Cell()
    if isinstance(value, datetime.date):
        return _certain(day_number(value.year, value.month, value.day))._replace(day_of_month=value.day)
    if len(text) >= 60 or isinstance(value, bool):
        return _Cell(is_text=True)
    if re.fullmatch(r"(18|19|20|21)[0-9]{6}", text):
        return _certain(day_number(int(text[:4]), int(text[4:6]), int(text[6:])))
    if isinstance(value, Real) or re.fullmatch(r"-?[0-9]+([.,][0-9]+)?", text):
        number = float(text.replace(",", "."))
        return _Cell(number=number if 0 <= number < np.inf else np.nan)
    parts = date_words(_TIME_OF_DAY.sub("", text))
    numbers = [part for part in parts if part.isdecimal()]
    if len(parts) != 3 or len(numbers) < 2 or "?" in text:
        return _Cell(is_text=True)
    short = all(len(number) <= 2 for number in numbers)
    if len(numbers) == 2:
        month = month_number(next(part for part in parts if part not in numbers)) or np.nan
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _certain(day_number(int(year), month, int(day)), short)
    a, b, c = map(int, numbers)
    if len(numbers[0]) == 4:
        return _certain(day_number(a, b, c))
    day_first = day_number(c, b, a)
    month_first = day_number(c, a, b)
    is_text = bool(np.isnan(day_first) and np.isnan(month_first))
    return _Cell(day_first, month_first, np.nan, is_text, short, day_number(a, b, c) if short else np.nan)


def _cells(table: Table, columns: Sequence[str], rows: np.ndarray) -> np.ndarray:
    """Give the fields of `_Cell` for each row, from one column or from a year, a month and any day."""
    for column in columns:
        if problem := table.uncomputed(column):
            raise DataError(problem)
    if len(columns) == 1:
        codes, values = distinct(table.frame[columns[0]].take(rows))
        return np.array([_parse(value) for value in values], dtype=float)[codes]
    if len(columns) not in (2, 3):
        raise DataError(f"A date is one column, or those of the year, month and day, not {names(columns)}.")
    parts = np.column_stack([rough_numbers(table.frame[column].take(rows)) for column in columns])
    codes, values = distinct(table.frame[columns[1]].take(rows))
    named = np.array([month_number(as_text(value)) or np.nan for value in values])[codes]
    parts[:, 1] = np.where(np.isnan(named), parts[:, 1], named)
    if len(columns) == 2:
        parts = np.column_stack([parts, np.full(len(parts), 15)])
    triples, codes = np.unique(np.nan_to_num(parts, nan=-1), axis=0, return_inverse=True)
    cells = [_Cell() if min(triple) < 0 else _certain(day_number(*triple), triple[0] < 100) for triple in triples]
    return np.array(cells, dtype=float)[codes.ravel()]


def usable_dates(usable: UsableRows, dates: list[list[str]], day_first: bool | None) -> tuple[list[Dates], bool | None]:
    """Read dates that share one convention, and leave out the rows that lack one. Say if the day is first."""
    found, notes, day_first = _read(usable.table, dates, usable.rows, day_first)
    usable.notes += notes
    for columns, date in zip(dates, found, strict=True):
        usable.drop(date.is_text, f"where {names(columns)} is not a date", columns[-1])
        usable.drop(np.isnan(date.years), f"with no date in {names(columns)}")
    return found, day_first


def _read(
    table: Table, dates: Sequence[Sequence[str]], rows: np.ndarray, day_first: bool | None
) -> tuple[list[Dates], list[Note], bool | None]:
    if day_first not in (None, True, False):
        raise DataError(f"day_first={day_first!r} is not known. Use True for 31/12/2020, or False for 12/31/2020.")
    cells = [_cells(table, columns, rows) for columns in dates]
    together = _Cell(*np.concatenate(cells).T)

    def example(which: Any) -> str:
        column, position = divmod(int(np.argmax(which)), len(rows))
        cell = table.frame[dates[column][0]].iloc[rows[position]]
        return f"{quoted(cell)} on {table.line_word} {table.lines[rows[position]]}"

    _refuse_year_first(together, example)
    notes = []
    by_day = np.isfinite(together.day_first)
    by_month = np.isfinite(together.month_first)
    _refuse_half_converted(together, by_day != by_month, example)
    doubtful = by_day & by_month & (together.day_first != together.month_first)
    only_day = by_day & ~by_month
    only_month = by_month & ~by_day
    if day_first is None and (doubtful | only_day | only_month).any():
        if only_day.any() == only_month.any():
            cause = f"The date {example(doubtful)} could have the day or the month first, and no other date tells."
            if only_day.any():
                cause = f"The day is first in {example(only_day)}, and the month in {example(only_month)}."
                cause += " Correct the dates, or leave out those of one kind."
            raise DataError(
                f"{cause} " + worded("Say which, with day_first=True or day_first=False.", "Say which comes first."),
                choices=[{"day_first": True}, {"day_first": False}],
            )
        day_first = bool(only_day.any())
        notes.append(
            Note(
                "date_order",
                f"Dates have the {'day' if day_first else 'month'} first, as {example(only_day | only_month)} shows.",
            )
        )
    results = [_settled(_Cell(*part.T), columns, day_first, notes) for part, columns in zip(cells, dates, strict=True)]
    years = np.concatenate([result.years for result in results])
    if np.isfinite(short := years[np.asarray(together.short_year) > 0]).any():
        notes.append(
            Note("short_years", f"Years of two digits were read as {int(np.nanmin(short))} to {int(np.nanmax(short))}.")
        )
    return results, notes, day_first


def _refuse_half_converted(cells: Any, beyond_twelve: np.ndarray, example: Callable[[Any], str]) -> None:
    """A spreadsheet that expects the other order swaps day and month where it can, and leaves the rest as text."""
    converted = cells.day_of_month[np.isfinite(cells.day_of_month)]
    if beyond_twelve.any() and len(converted) >= 4 and converted.max() <= 12:
        raise DataError(
            f"Some dates are text, such as {example(beyond_twelve)}, and none of the others is after the 12th of a "
            "month. The spreadsheet has probably swapped their days and months. Import the original dates again."
        )


def _refuse_year_first(cells: Any, example: Callable[[Any], str]) -> None:
    """Refuse dates such as 15-03-22 if they lie much closer together with the year first."""
    year_first = np.isfinite(cells.year_first)
    if year_first.sum() < 0.9 * (cells.short_year > 0).sum() or year_first.sum() < 3:
        return
    year_last = np.fmin(cells.day_first, cells.month_first)[year_first]
    if np.isnan(year_last).any() or np.ptp(year_last) > 2 * np.ptp(cells.year_first[year_first]) + 8 * DAYS_PER_YEAR:
        raise DataError(
            f"Dates such as {example(year_first)} may have the year first. Write the years with four digits."
        )


def _settled(cells: Any, columns: Sequence[str], day_first: bool | None, notes: list[Note]) -> Dates:
    """Choose what a column holds: dates, a spreadsheet's serial numbers, decimal years or other numbers."""
    days = cells.month_first if day_first is False else cells.day_first
    number = cells.number
    filled = (cells.is_text > 0) | np.isfinite(np.fmin(cells.day_first, cells.month_first)) | (number > 0)
    is_serial = (number >= _SERIALS[0]) & (number <= _SERIALS[1])
    is_year = (number >= _YEARS[0]) & (number <= _YEARS[1])
    if "day" in map(AGE_UNITS.get, set(words(columns[0])) - {"tag", "d"}):  # day 2000 of a study is no year
        is_year[:] = False
    if len(columns) == 2:
        notes.append(Note("no_day", f"{names(columns)} give no day, so the 15th of each month was taken."))
    days = np.where(is_serial, np.floor(number) + _SERIAL_ZERO, days)
    half = filled.sum() / 2
    if np.isfinite(days).sum() >= half > 0:
        if is_serial.any():
            first = number[is_serial][0]
            date = datetime.date.fromordinal(int(first) + _SERIAL_ZERO)
            notes.append(
                Note(
                    "serial_dates",
                    f"Numbers in {names(columns)} were read as a spreadsheet's dates: {first:g} is {date}.",
                )
            )
        return Dates(decimal_years(days), days, filled & np.isnan(days))
    if is_year.sum() > half:
        return Dates(np.where(is_year, number, np.nan), None, filled & ~is_year)
    if np.isfinite(number).sum() > half:
        return Dates(number, None, filled & np.isnan(number), on_calendar=False)
    order = " in the order year, month, day" if len(columns) > 1 else ", such as 2020-12-31"
    raise DataError(f"Most cells of {names(columns)} are not dates. Choose columns of dates{order}.")
