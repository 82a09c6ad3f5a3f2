"""From a file or a table to `TagData`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from growthwidgets.data import labels, units
from growthwidgets.data.origin import Origin
from growthwidgets.data.reading.columns.capture_logs import tagged_fish
from growthwidgets.data.reading.columns.companions import pooling_notes, unit_in_column
from growthwidgets.data.reading.columns.tag_returns import measure, tag_headers
from growthwidgets.data.reading.dates import usable_dates
from growthwidgets.data.reading.files.sources import open_table
from growthwidgets.data.reading.measurements import UsableRows
from growthwidgets.data.reading.numbers import Numbers, parse_column
from growthwidgets.data.reading.reader import add_groups, check_options, filters_of, select, settle_measure
from growthwidgets.data.source import Source
from growthwidgets.data.table import Table
from growthwidgets.data.tags import times
from growthwidgets.data.tags.columns import TagChoice, choose_tag_columns
from growthwidgets.data.tags.tag_data import TagData
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import names, plural, quoted
from growthwidgets.wording import sentences, worded


def read_tags(
    source: Any,
    *,
    release: str | None = None,
    recapture: str | None = None,
    time: str | None = None,
    release_date: str | Sequence[str] | None = None,
    recapture_date: str | Sequence[str] | None = None,
    increment: str | None = None,
    tag: str | None = None,
    where: Mapping[str, Any] | None = None,
    sheet: str | int | None = None,
    unit: str | None = None,
    time_unit: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    as_is: bool = False,
    group: str | Sequence[str] | None = None,
) -> TagData:
    r"""Read tag returns from a text file, a workbook, pasted cells or a DataFrame.

    Columns that are not named are recognised by their headers and their values. Whatever is assumed or left out
    is said in the result's `notes`.

    Parameters
    ----------
    source, where, sheet, unit, decimal, encoding, as_is, group
        As for `read`.
    release, recapture : str, optional
        The columns of sizes. In a table with one row for each capture, both are the same column.
    time : str, optional
        The column of times at liberty.
    release_date, recapture_date : str or list of str, optional
        In place of `time`: columns of dates or decimal years, or lists of year, month and day columns.
        With `time`, `release_date` alone gives the season.
    increment : str, optional
        The column of growth, in place of `recapture`.
    tag : str, optional
        The column that identifies a fish.
    time_unit : {"year", "quarter", "month", "week", "day", "hour"}, optional
        The unit that `time` is in. Times are converted to years.
    day_first : bool, optional
        Whether 03/04/2020 is in April, if no other date shows it.

    Raises
    ------
    DataError
        With the cause and the next step, if the table cannot be read or could be read in two ways.
        In that case its `choices` hold the arguments for each.

    Examples
    --------
    >>> tags = read_tags("Date1,TL1,Date2,TL2\n2020-05-01,31,2021-05-01,38\n2020-05-01,45,2020-04-02,47\n")
    >>> tags.frame.round(2)
       release  recapture  time  released
    0     31.0       38.0   1.0   2020.33
    >>> tags.notes
    ('Left out 1 row with a recapture before its release (line 3).',)
    """
    check_options(decimal, where)
    unit = None if unit is None else units.size_unit(unit)
    time_unit = None if time_unit is None else units.age_unit(time_unit)
    source = source.origin.table if isinstance(source, Source) else source
    needs = [name for name in (release, recapture, increment, time) if isinstance(name, str)]
    table = open_table(source, sheet=sheet, needs=needs, encoding=encoding, tag_returns=True)
    if as_is:
        table = replace(table, as_is=True)
    group = table.find(group) if group else None
    filters = filters_of(table, group, where)
    rows, filter_notes = select(table, filters)

    def one(name: Any) -> str:
        return "" if name is None else labels.find_column(name, table.columns)

    def several(name: Any) -> list[str]:
        return [] if name is None else [one(column) for column in labels.as_list(name)]

    named = TagChoice(
        one(release),
        one(recapture),
        one(increment),
        one(time),
        several(release_date),
        several(recapture_date),
        one(tag),
    )
    choice, choice_notes = choose_tag_columns(table, rows, named)
    read_rows = _paired_captures if choice.by_capture else _returns
    usable, first, second, between = read_rows(UsableRows(table, rows), choice, decimal, time_unit, day_first)
    columns = {"release": first.values, "recapture": second.values, "time": between.time}
    if between.released is not None:
        columns["released"] = between.released
    frame = pd.DataFrame(columns, index=usable.rows)[usable.keep]
    if frame.empty:
        raise DataError(sentences("No row has two sizes and a time.", *usable.notes, "Check the choice of columns."))

    used = frame.index.to_numpy()
    notes = [*table.notes, *choice_notes, *filter_notes, *usable.notes]
    notes += pooling_notes(table, used, choice.release, group)
    written = _written_unit(table, used, choice, first, second)
    header = measure(choice.release)
    quantity, unit = settle_measure(frame["release"], choice.release, header, unit, written, notes)
    arguments = {role: labels.as_literal(columns) for role, columns in vars(choice).items() if columns}
    arguments |= {"sheet": table.sheet, "where": filters or None, "unit": unit, "decimal": decimal}
    arguments |= {"encoding": table.encoding, "as_is": table.as_is or None, **between.arguments}
    arguments["group"] = group and labels.as_literal(table.parts_of(group))
    arguments = {name: value for name, value in arguments.items() if value is not None}
    origin = Origin(
        table, arguments, group_header=group or "group", reader="read_tags", unusable=int((~usable.keep).sum())
    )
    notes += _doubts(origin, frame, choice, quantity)
    if group:
        add_groups(frame, origin, notes)
    return TagData(frame, replace(origin, notes=tuple(notes)), table.name, quantity, unit, table.source, table.truth)


_Reading = tuple[UsableRows, Numbers, Numbers, times.Times]


def _returns(
    usable: UsableRows, choice: TagChoice, decimal: str | None, time_unit: str | None, day_first: bool | None
) -> _Reading:
    """Read a table with one row for each recapture."""
    first = parse_column(usable.table, choice.release, usable.rows, decimal)
    column = choice.recapture or choice.increment
    second = parse_column(usable.table, column, usable.rows, decimal)
    usable.drop_unusable(choice.release, first, "size")
    if choice.increment:
        if not usable.table.as_is:
            _drop_increment_codes(usable, column, second.values)
        second.values = first.values + second.values
        usable.drop(second.values <= 0, "with an impossible increment", column)
    usable.drop_unusable(column, second, "increment" if choice.increment else "size")
    dates = [date for date in (choice.release_date, choice.recapture_date) if date]
    found, day_first = usable_dates(usable, dates, day_first) if dates else ([], day_first)
    if choice.time:
        between = times.from_column(usable, choice.time, time_unit, decimal)
        between.released = found[0].years if found else None
        if found and not found[0].on_calendar and between.arguments["time_unit"] != "year":
            raise DataError(
                f"{names(dates[0])} does not hold dates. "
                + worded("Choose another release_date, or give none.", "Choose another Release date, or none.")
            )
    else:
        between = times.from_dates(usable, found[0], found[1], [*dates[0], *dates[1]], time_unit)
    between.arguments["day_first"] = day_first
    if not dates and len(unnamed := tag_headers(usable.table).release_date) == 1 and choice.time not in unnamed[0]:
        times.release_dates(usable, unnamed[0], day_first, between)
    return usable, first, second, between


def _paired_captures(
    usable: UsableRows, choice: TagChoice, decimal: str | None, time_unit: str | None, day_first: bool | None
) -> _Reading:
    """Read a table with one row for each capture. A return has the id of the row of its recapture."""
    table = usable.table
    size = parse_column(table, choice.release, usable.rows, decimal)
    usable.drop_unusable(choice.release, size, "size")
    (date,), day_first = usable_dates(usable, [choice.release_date], day_first)
    fish = tagged_fish(table, usable.rows, choice.tag) + 1
    usable.drop(fish == 0, f"with no tag in {quoted(choice.tag)}")
    usable.drop(np.bincount(fish, usable.keep)[fish] == 1, "of fish that were caught only once")
    order = np.lexsort((date.years, fish))
    order = order[usable.keep[order]]
    same = fish[order[:-1]] == fish[order[1:]]
    in_file_order = np.argsort(order[1:][same])
    before = order[:-1][same][in_file_order]
    after = order[1:][same][in_file_order]
    pairs = UsableRows(table, usable.rows[after])
    pairs.notes = [
        Note("capture_log", f"Each row is one capture, and was paired with the one before by {quoted(choice.tag)}.")
    ]
    pairs.notes += usable.notes
    between = times.from_dates(pairs, date.take(before), date.take(after), choice.release_date, time_unit)
    between.arguments["day_first"] = day_first
    first, second = (Numbers(size.values[at], size.is_text[at], size.plus[at], size.unit) for at in (before, after))
    return pairs, first, second, between


def _drop_increment_codes(usable: UsableRows, column: str, growth: np.ndarray) -> None:
    """An increment may be negative, so -9 or 999 is a code only if it lies far beyond the others."""
    for code in (-9999, 9999, -999, 999, -99, 99, -9):
        others = growth[usable.keep & (growth != code) & np.isfinite(growth)] * np.sign(code)
        if len(others) and abs(code) > 3 * others.max():
            usable.drop(growth == code, f"where {quoted(column)} is {code}, taken as a code for missing")


def _written_unit(table: Table, rows: np.ndarray, choice: TagChoice, first: Numbers, second: Numbers) -> str | None:
    """Give the unit that the table states for both sizes, and refuse two."""
    columns = (choice.release, choice.recapture or choice.increment)
    stated = [
        numbers.unit or unit_in_column(table, rows, column, "size") or measure(column).unit
        for column, numbers in zip(columns, (first, second), strict=True)
    ]
    if None not in stated and stated[0] != stated[1]:
        raise DataError(
            f"{quoted(columns[0])} is in {stated[0]}, and {quoted(columns[1])} in {stated[1]}. Convert one of them."
        )
    return stated[0] or stated[1]


def _doubts(origin: Origin, frame: pd.DataFrame, choice: TagChoice, quantity: str) -> list[Note]:
    """Note tags that came back several times, and changes of size that suggest a slip."""
    notes = []
    if choice.tag:
        tags = pd.Series(labels.tidy_labels(origin.cells(choice.tag, frame.index.to_numpy()), choice.tag), frame.index)
        repeated = tags[tags.notna() & tags.duplicated(keep=False)]
        if len(repeated):
            notes.append(
                Note(
                    "repeated_tags",
                    f"{plural(repeated.nunique(), 'tag')} came back more than once "
                    f"({origin.places(repeated.index.to_numpy())}). Each return counts as a fish, so intervals are "
                    "somewhat too narrow.",
                )
            )
    ratio = (frame["recapture"] / frame["release"]) ** (1 / 3 if quantity == "mass" else 1)
    odd = frame.index[(ratio < 0.75) | (ratio > 6 * ratio.median())].to_numpy()
    if len(odd):
        notes.append(
            Note(
                "odd_growth",
                f"Kept {len(odd):,} fish whose change in size is hard to believe ({origin.places(odd)}). "
                "Check for a misread tag, another unit or a slipped decimal mark.",
            )
        )
    return notes
