"""From the chosen columns to usable ages and sizes, with an account of every row left out."""

from dataclasses import replace

import numpy as np
import pandas as pd

from growthwidgets.data.labels import as_text
from growthwidgets.data.reading.columns.choosing import ColumnChoice
from growthwidgets.data.reading.columns.companions import in_plus_group, millimetres_per_class
from growthwidgets.data.reading.columns.headers import meaning, number_in, terms
from growthwidgets.data.reading.numbers import Numbers, parse_column
from growthwidgets.data.table import Table
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import listed, places, plural, quoted

# Beyond these, sums of squares overflow or vanish.
_SMALLEST = 1e-100
_LARGEST = 1e100


class UsableRows:
    """Rows of a table on their way to a fit. Each one left out is noted under its first reason."""

    def __init__(self, table: Table, rows: np.ndarray, noun: str = "row") -> None:
        self.table = table
        self.rows = rows
        self.noun = noun
        self.keep = np.ones(len(rows), dtype=bool)
        self.notes: list[Note] = []

    def drop(self, which: np.ndarray, reason: str, show: str | None = None) -> None:
        """Leave rows out. With `show`, quote their cells in that column."""
        rows = self.rows[which & self.keep]
        if not len(rows):
            return
        self.keep &= ~which
        word = self.table.line_word
        lines = self.table.lines
        where = places(word, lines[rows])
        if show:
            cells = self.table.frame[show]
            where = listed([f"{quoted(cells.iloc[i])} on {word} {lines[i]}" for i in rows[:20]], total=len(rows))
        self.notes.append(Note(f"unusable:{reason}", f"Left out {plural(len(rows), self.noun)} {reason} ({where})."))

    def drop_unusable(self, column: str, numbers: Numbers, role: str) -> None:
        """Leave out the rows where this column has text, nothing, or a code for nothing."""
        values = numbers.values
        self.notes += numbers.notes
        self.drop(numbers.is_text, f"where {quoted(column)} is not a plain number", column)
        self.drop(np.isnan(values), f"with no {role} in {quoted(column)}")
        may_be_zero = role in ("age", "time")
        self.drop(
            values < 0 if may_be_zero else values <= 0,
            f"where {quoted(column)} is {'negative' if may_be_zero else 'zero or negative'}, taken as missing",
        )
        self.drop((values > _LARGEST) | ((values > 0) & (values < _SMALLEST)), "with an impossible number", column)
        has_codes = role != "count" and self.table.truth is None and not self.table.as_is  # a simulation has none
        while has_codes and (code := _high_code(values[self.keep])):
            self.drop(values >= code, f"where {quoted(column)} is {code:g}, taken as a code for missing")


def _high_code(values: np.ndarray) -> float | None:
    """Find 99, 999 or 9999 standing far above everything else, or repeated and clear of it."""
    top = values.max(initial=0)
    if top not in (99, 999, 9999, 99999, 999999, 99.9, 999.9, 9999.9, 99.99, 999.99, 9999.99):
        return None
    rest = values[values < top]
    gap = 3 if len(rest) == len(values) - 1 else 1.25
    return float(top) if len(rest) >= 8 and top > gap * rest.max() else None


def readings_of(
    table: Table, readers: list[str], rows: np.ndarray, decimal: str | None
) -> tuple[pd.DataFrame, list[Note]]:
    """A column for each reader, with NaN where that one gave no usable age; and notes on the unusable ones."""
    readings = pd.DataFrame(index=rows)
    notes = []
    for reader in readers:
        age = parse_column(table, reader, rows, decimal, is_age=True)
        usable = UsableRows(table, rows, "reading")
        usable.keep &= age.is_text | ~np.isnan(age.values)
        usable.drop_unusable(reader, age, "age")
        _settle_plus(usable, age)
        readings[reader] = np.where(usable.keep, age.values + 0.0, np.nan)
        notes += usable.notes
    return readings, notes


def _ages(table: Table, choice: ColumnChoice, rows: np.ndarray, decimal: str | None) -> Numbers:
    """Of several readers, the median."""
    assert choice.age is not None
    age = parse_column(table, choice.age, rows, decimal, is_age=True)
    if not choice.readers:
        return age
    readings, notes = readings_of(table, choice.readers, rows, decimal)
    median = readings.median(axis=1).to_numpy()
    unread = np.isnan(median)
    return replace(age, values=median, is_text=age.is_text & unread, plus=np.zeros(len(rows), bool), notes=notes)


def long_rows(
    table: Table, rows: np.ndarray, choice: ColumnChoice, decimal: str | None
) -> tuple[pd.DataFrame, list[Note], str | None, str | None]:
    """Read one measurement a row. Give the rows, notes, and the units of size and age found in cells."""
    assert choice.age is not None
    age = _ages(table, choice, rows, decimal)
    size = parse_column(table, choice.sizes[0], rows, decimal)
    usable = UsableRows(table, rows)
    _drop_repeated_headers(usable, choice.age, choice.sizes[0], age.is_text & size.is_text)
    usable.drop_unusable(choice.age, age, "age")
    if _heads_blocks(age.values, size.values):
        usable.notes.append(
            Note("blank_ages", "If each age is meant for the rows below it too, fill it down and read the table again.")
        )
    usable.drop_unusable(choice.sizes[0], size, "size")
    _apply_length_codes(usable, size, choice)
    usable.drop(in_plus_group(table, rows), "in a plus group, whose ages are not known")
    _settle_plus(usable, age)
    _drop_bare_totals(usable, age.values, size.values)
    if _two_part_ages(age.values[usable.keep], size.values[usable.keep]):
        usable.notes.append(
            Note(
                "salmon_ages",
                f"{quoted(choice.age)} was read as decimal years, but size follows the sum of its two digits "
                "better. If 1.2 means one winter in fresh water and two at sea, add a column of total or sea age "
                "and choose that.",
            )
        )
    columns = {"age": age.values + 0.0, "size": size.values}  # + 0.0 turns -0.0 into 0.0
    if choice.count:
        columns["count"] = _counts(usable, choice.count, decimal)
    frame = pd.DataFrame({name: values[usable.keep] for name, values in columns.items()}, index=rows[usable.keep])
    return frame, usable.notes, size.unit, age.unit


def measured_fish(table: Table, choice: ColumnChoice, decimal: str | None, rows: np.ndarray) -> pd.DataFrame:
    """Give `age`, `size` and `count` for each row with a usable size. The age is NaN unless the fish was aged."""
    assert choice.age is not None
    age = _ages(table, choice, rows, decimal)
    size = parse_column(table, choice.sizes[0], rows, decimal)
    aged = UsableRows(table, rows)
    measured = UsableRows(table, rows)
    aged.drop_unusable(choice.age, age, "age")
    measured.drop_unusable(choice.sizes[0], size, "size")
    _apply_length_codes(measured, size, choice)
    aged.keep &= measured.keep
    unaged = measured.keep & ~aged.keep
    _drop_bare_totals(aged, age.values, size.values)
    sizes = size.values[measured.keep]
    may_end_in_total = len(sizes) > 6 and not table.as_is
    if may_end_in_total and np.isclose(sizes[-1], sizes[:-1].sum(), rtol=1e-3, atol=0):  # a total with no age
        measured.keep[np.flatnonzero(measured.keep)[-1]] = False
    measured.keep &= aged.keep | unaged
    count = _counts(measured, choice.count, decimal) if choice.count else 1.0
    fish = pd.DataFrame({"age": np.where(unaged, np.nan, age.values), "size": size.values, "count": count}, rows)
    return fish[measured.keep]


def _counts(usable: UsableRows, column: str, decimal: str | None) -> np.ndarray:
    count = parse_column(usable.table, column, usable.rows, decimal)
    usable.drop(count.values == 0, "with a count of zero")
    usable.drop_unusable(column, count, "count")
    return count.values


def wide_rows(
    table: Table, rows: np.ndarray, choice: ColumnChoice, decimal: str | None
) -> tuple[pd.DataFrame, list[Note], str | None, str | None]:
    """Read one measurement a column, like `long_rows`. The age is the number in the column's header."""
    columns = choice.sizes
    ages = [age for column in columns if (age := number_in(column)) is not None]
    if len(set(ages)) < len(columns):
        raise DataError(
            "Each size column of a wide table needs its own age in its name, as in L1, L2, L3. "
            "Rename them, or choose one size."
        )
    notes = [
        Note(
            "wide_table",
            f"Read as a wide table: {quoted(columns[0])} to {quoted(columns[-1])} hold each fish's size "
            "at the age in the name.",
        )
    ]
    parts = []
    empty = []
    units = set()
    zeros = 0
    measured = np.zeros(len(rows), dtype=bool)
    for position, column in enumerate(columns):
        size = parse_column(table, column, rows, decimal)
        usable = UsableRows(table, rows, "cell")
        # Ages that a fish never reached are empty or zero by design.
        usable.keep &= size.is_text | (size.values > 0)
        zeros += int((size.values <= 0).sum())
        empty.append(np.isnan(size.values) & ~size.is_text)
        usable.drop_unusable(column, size, "size")
        notes += usable.notes
        measured |= usable.keep
        units |= {size.unit or meaning(column).unit} - {None}
        ids = rows[usable.keep] * len(columns) + position
        parts.append(pd.DataFrame({"age": ages[position], "size": size.values[usable.keep]}, index=ids))
    if len(units) > 1:
        raise DataError(f"The size columns mix the units {listed(sorted(map(str, units)))}. Convert them to one.")
    if zeros:
        notes.append(
            Note(
                "zero_cells",
                f"Left out {plural(zeros, 'cell')} with a size that is zero or negative, taken as missing.",
            )
        )
    by_age = np.array(empty)[np.argsort(ages)]
    gaps = rows[np.nonzero(by_age[:-1] & ~np.logical_and.accumulate(by_age[::-1])[::-1][1:])[1]]
    if len(gaps):
        where = places(table.line_word, table.lines[gaps])
        notes.append(
            Note("empty_cells", f"Left out {plural(len(gaps), 'empty cell')} before a fish's last size ({where}).")
        )
    usable = UsableRows(table, rows)
    usable.drop(~measured, "with no size at any age")
    return (
        pd.concat(parts).sort_index(),
        notes + usable.notes,
        next(iter(units), None),
        meaning(columns[0]).age_unit,
    )


def _apply_length_codes(usable: UsableRows, size: Numbers, choice: ColumnChoice) -> None:
    """Bring a survey's length classes to one unit: cm if that was asked for, and otherwise mm."""
    coded = millimetres_per_class(usable.table, usable.rows, choice.sizes[0])
    if coded is None:
        return
    column, millimetres = coded
    usable.drop(np.isnan(millimetres), f"with no known code in {quoted(column)}")
    size.unit = "cm" if choice.unit == "cm" else "mm"
    size.values = size.values * millimetres / (10 if size.unit == "cm" else 1)
    usable.notes.append(
        Note(
            "ices_codes",
            f"Lengths are in {size.unit}, by the ICES codes in {quoted(column)}. They are the lower limits of their "
            "classes; and if a set number of fish was aged in each class, the fit is biased.",
        )
    )


def _drop_repeated_headers(usable: UsableRows, age: str, size: str, both_text: np.ndarray) -> None:
    """Pass over a header that comes again, but refuse a second table with other columns or units."""
    table = usable.table
    repeated = np.zeros(len(both_text), dtype=bool)
    for position in np.flatnonzero(both_text)[:1000]:
        cells = [as_text(table.frame[column].iloc[usable.rows[position]]) for column in (age, size)]
        if [terms(cell) for cell in cells] == [terms(age), terms(size)]:
            repeated[position] = True
        elif {meaning(cell).role for cell in cells} == {"age", "size"} and usable.keep[position + 1 :].any():
            raise DataError(
                f"A second table, with the columns {quoted(cells[0])} and {quoted(cells[1])}, starts on "
                f"{table.line_word} {table.lines[usable.rows[position]]}. "
                "Keep each table in its own file or sheet."
            )
    usable.drop(repeated, "repeating the header")


def _heads_blocks(age: np.ndarray, size: np.ndarray) -> bool:
    """Say whether each age is written once, above sizes that have none, as in a pivot table."""
    written = age[~np.isnan(age)]
    return 2 < len(written) < np.isfinite(size).sum() * 2 / 3 and len(pd.unique(written)) == len(written)


def _two_part_ages(age: np.ndarray, size: np.ndarray) -> bool:
    """Say whether ages look like the freshwater.sea notation for salmon, where a 1.3 is older than a 2.1."""
    if len(age) < 20 or age.max() >= 8:
        return False
    whole = np.floor(age)
    digit = np.round(10 * (age - whole), 6)
    if np.ptp(digit) == 0 or digit.max() > 7 or (digit % 1).any() or 0 in (np.ptp(whole + digit), np.ptp(size)):
        return False
    _, as_decimal, as_sum = pd.DataFrame(np.column_stack([size, age, whole + digit])).corr("spearman")[0]
    return bool(as_sum > max(0.5, as_decimal + 0.1))


def _settle_plus(usable: UsableRows, age: Numbers) -> None:
    """Read '3+' as age 3, except where it marks the oldest class alone and so means '3 or older'."""
    marked = age.plus & usable.keep
    if not marked.any():
        return
    plain = age.values[~age.plus & (age.values > 0) & usable.keep]
    classes = np.unique(age.values[marked & (age.values > 0)])
    if len(classes) == 1 and len(plain) and classes[0] >= plain.max():
        usable.drop(
            marked & (age.values == classes[0]),
            f"in the open-ended class {classes[0]:g}+, whose ages are not known",
        )
    else:
        example = age.values[marked].max()
        usable.notes.append(
            Note("plus_ages", f"Ages with a plus were read as completed years: {example:g}+ is age {example:g}.")
        )


def _drop_bare_totals(usable: UsableRows, age: np.ndarray, size: np.ndarray) -> None:
    """Leave out last rows that have no label but are the sums or the means of the rows above."""
    if usable.table.as_is:
        return
    kept = np.flatnonzero(usable.keep)
    for extra in (2, 1):
        above = kept[:-extra]
        last = kept[-extra:]
        if len(above) < 6:
            continue
        ages = age[above]
        sizes = size[above]
        sums = np.isclose(age[last], ages.sum(), rtol=1e-3, atol=0) & np.isclose(
            size[last], sizes.sum(), rtol=1e-3, atol=0
        )
        means = (np.abs(age[last] - ages.mean()) <= 0.051) & np.isclose(size[last], sizes.mean(), rtol=5e-3, atol=0)
        if means.any():
            means &= (age[last] % 1 != 0) & bool(np.all(ages % 1 == 0))
        if (sums | means).all():
            usable.drop(np.isin(np.arange(len(age)), last), "holding the sums or means of the rows above")
            return
