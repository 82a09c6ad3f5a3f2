"""From a file or a table to `GrowthData`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from growthwidgets.data import labels, units
from growthwidgets.data.catch import Catch
from growthwidgets.data.growth_data import GrowthData
from growthwidgets.data.origin import Origin
from growthwidgets.data.reading.birthdays import with_fractional_ages
from growthwidgets.data.reading.columns.choosing import ColumnChoice, choose
from growthwidgets.data.reading.columns.companions import (
    pooling_notes,
    require_one_species,
    split_species_notes,
    unit_in_column,
)
from growthwidgets.data.reading.columns.headers import Header, is_number_at_length, meaning
from growthwidgets.data.reading.columns.identities import identify
from growthwidgets.data.reading.files.sources import open_table
from growthwidgets.data.reading.measurements import long_rows, measured_fish, readings_of, wide_rows
from growthwidgets.data.rows import DataRows
from growthwidgets.data.source import Source
from growthwidgets.data.table import Table
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import plural, quoted
from growthwidgets.wording import sentences, worded

_LONGEST_IN_METRES = 30


def read(
    source: Any,
    *,
    age: str | Sequence[str] | None = None,
    size: str | Sequence[str] | None = None,
    group: str | Sequence[str] | None = None,
    count: str | Literal[False] | None = None,
    individual: str | Sequence[str] | Literal[False] | None = None,
    where: Mapping[str, Any] | None = None,
    sheet: str | int | None = None,
    unit: str | None = None,
    counts: str | None = None,
    decimal: str | None = None,
    age_unit: str | None = None,
    encoding: str | None = None,
    once: bool | None = None,
    date: str | Sequence[str] | None = None,
    birthday: str | tuple[int, int] | None = None,
    day_first: bool | None = None,
    as_is: bool = False,
) -> GrowthData:
    r"""Read sizes at age from a text file, a workbook, pasted cells or a DataFrame.

    Columns that are not named are recognised by their headers and their values, except `group`.
    Whatever is assumed or left out is said in the result's `notes`.

    Parameters
    ----------
    source : path, bytes, file object, str with a newline, DataFrame or GrowthData
        A DataFrame is never changed. `GrowthData` stands for the whole table that it was read from, so
        that other columns of an example can be chosen.
    age, size : str, optional
        Column names; case and spaces matter only where two names differ by them. For a wide table,
        `size` is a list of columns, each with its age in its name. A list of `age` columns holds the readings of
        several readers: a fish's age is then their median, and `fit` can estimate their error.
    group : str or list of str, optional
        The column to compare by, such as sex or site. Several are crossed, into labels such as "F / North".
    count : str or False, optional
        The number of fish behind each row. False means that there is none.
    individual : str, list of str or False, optional
        The column, or columns together, that identify a fish measured at several ages.
    where : dict, optional
        Keep the rows with this value, or one of this list of values, in each column. ``slice(2005, 2010)`` keeps a
        range of numbers, with both its ends.
    sheet : str or int, optional
        A sheet's name, or its position from 0. The default is the first with usable data.
    unit : str, optional
        The unit that the sizes are in, such as "mm", "cm", "in", "g" or "kg". Nothing is converted.
    counts : {"fish", "means"}, optional
        Whether a row is `count` fish of one size, or their mean. The default is "means" when there is
        one row per age, or the size's header says so.
    decimal : {".", ","}, optional
        The decimal mark, for numbers such as 1,234 that could be read both ways.
    age_unit : {"year", "quarter", "month", "week", "day", "hour"}, optional
        The unit that the ages are in. Nothing is converted. The default is the table's, or else years.
    encoding : str, optional
        The encoding of a text file, such as "cp1250" or "shift_jis", if the guess garbles its labels.
    once : bool, optional
        Whether to count a fish once if its size at capture is repeated on the row of every ring. The
        default is to do so, unless both `age` and `size` are named.
    date : str or list of str, optional
        The column of dates of capture, or the columns of year, month and day. The time since the last
        `birthday` is then added to each whole age.
    birthday : str or (month, day), optional
        The day on which a fish's age goes up by one, such as "1 April" or "04-01". The default is 1 January.
    day_first : bool, optional
        Whether 03/04/2020 is in April, if no other date shows it.
    as_is : bool, optional
        True for a table that is clean already: 999 is then a size and not a code for missing, and no last row
        is taken for a total.

    Raises
    ------
    DataError
        With the cause and the next step, if the table cannot be read or could be read in two ways.
        In that case its `choices` hold the arguments for each.

    Examples
    --------
    >>> data = read("Alter;Länge (cm)\nYOY;9,5\n1;21,0\n2?;30,5\n3;36,5\n")
    >>> data.frame["size"].tolist(), data.unit
    ([9.5, 21.0, 36.5], 'cm')
    >>> data.notes
    ("Left out 1 row where 'Alter' is not a plain number ('2?' on line 4).",)
    """
    if counts not in (None, "fish", "means"):
        raise DataError(f'counts={counts!r} is not known. Use "fish" for a frequency table, or "means".')
    check_options(decimal, where)
    unit = None if unit is None else units.size_unit(unit)
    age_unit = None if age_unit is None else units.age_unit(age_unit)
    source = source.origin.table if isinstance(source, Source) else source
    needs = [name for name in (age, size) if isinstance(name, str)]
    table = open_table(source, sheet=sheet, needs=needs, encoding=encoding)
    if as_is:
        table = replace(table, as_is=True)
    group = table.find(group) if group else None
    filters = filters_of(table, group, where)
    selected, filter_notes = select(table, filters)
    choice = choose(table, selected, age, size, group, count, individual, unit)
    read_rows = long_rows if choice.age else wide_rows
    rows, row_notes, written_unit, written_age_unit = read_rows(table, selected, choice, decimal)
    if rows.empty:
        raise DataError(sentences("No row has both an age and a size.", *row_notes, "Check the choice of columns."))
    used = rows.index.to_numpy() // len(choice.sizes)
    if age is None or size is None:
        require_one_species(table, used, choice.group, filters)
    written_unit = written_unit or unit_in_column(table, used, choice.sizes[0], "size")
    if choice.age:
        written_age_unit = written_age_unit or unit_in_column(table, used, choice.age, "age")
        written_age_unit = written_age_unit or meaning(choice.age).age_unit
    pooled = pooling_notes(table, used, choice.sizes[0], choice.group) + split_species_notes(table, filters)
    notes = [*table.notes, *choice.notes, *filter_notes, *row_notes, *pooled]

    origin = Origin(table, {}, len(choice.sizes), choice.group or "group")
    unusable = len(selected) - len(pd.unique(used))
    if choice.group:
        add_groups(rows, origin, notes)
    counts = _kind_of_counts(rows, origin, choice, counts, notes)
    once = (age is None or size is None) if once is None else bool(once)
    identities = identify(origin, rows, choice.individual, guessed=individual is None, once=once)
    if identities.fish is not None and individual is not False:
        rows["individual"] = identities.fish
    if once and identities.once is not None:
        rows = rows[identities.once]
    if choice.mismatch and identities.once is None:
        notes.append(Note("size_at_capture", choice.mismatch))
    quantity, unit = settle_measure(rows["size"], choice.sizes[0], meaning(choice.sizes[0]), unit, written_unit, notes)
    notes += _age_unit_notes(rows["age"], age_unit, written_age_unit)
    dating: dict[str, Any] = {}
    if date is not None or birthday is not None:
        in_unit = age_unit or written_age_unit or "year"
        aged = len(rows)
        rows, date_notes, dating = with_fractional_ages(rows, origin, in_unit, date, birthday, day_first)
        unusable += aged - len(rows)
        notes += date_notes

    arguments = {
        "sheet": table.sheet,
        "age": choice.readers or choice.age,
        "size": labels.as_literal(choice.sizes),
        "group": group and labels.as_literal(table.parts_of(group)),
        "count": choice.count or False,
        "individual": (labels.as_literal(identities.columns) or None) if "individual" in rows else False,
        "where": filters or None,
        "unit": unit,
        "counts": counts,
        "decimal": decimal,
        "age_unit": age_unit,
        "encoding": table.encoding,
        "once": None if identities.once is None else once,
        "as_is": table.as_is or None,
        **dating,
    }
    arguments = {name: value for name, value in arguments.items() if value is not None}
    catch = Catch(table, partial(measured_fish, table, choice, decimal), tuple(filters.items())) if choice.age else None
    readings = readings_of(table, choice.readers, selected, decimal)[0].loc[rows.index] if choice.readers else None
    return GrowthData(
        DataRows(rows, catch=catch, readings=readings),
        replace(origin, arguments=arguments, notes=(*notes, *identities.notes), unusable=unusable),
        table.name,
        quantity,
        unit,
        age_unit or written_age_unit or "year",
        counts,
        table.source,
        table.truth,
    )


def check_options(decimal: Any, where: Any) -> None:
    """Refuse a `decimal` or a `where` of the wrong kind."""
    if decimal not in (None, ".", ","):
        raise DataError(f'decimal={decimal!r} is not a decimal mark. Use "." or ",".')
    if where is not None and not isinstance(where, Mapping):
        raise DataError('where must pair columns with values, as in where={"Year": 2012}.')


def filters_of(table: Table, group: str | None, where: Mapping[str, Any] | None) -> dict[str, Any]:
    """By the table's own headers. "group" stands for the ``group``, unless a column has that name."""
    own = {"group": group} if group and "group" not in table.columns else {}
    return {table.find(own.get(name, name)): labels.as_literal(wanted) for name, wanted in (where or {}).items()}


def add_groups(rows: pd.DataFrame, origin: Origin, notes: list[Note]) -> None:
    header = origin.group_header
    rows.insert(2, "group", labels.tidy_labels(origin.cells(header, rows.index.to_numpy()), header))
    if unlabelled := int(rows["group"].isna().sum()):
        words = f"{plural(unlabelled, 'row')} with no label in {quoted(header)}: kept, in no group."
        notes.append(Note("unlabelled", words))


def select(table: Table, filters: dict[str, Any]) -> tuple[np.ndarray, list[Note]]:
    """Give the rows that the filters keep, and a note."""
    keep = np.ones(len(table.frame), dtype=bool)
    for column, wanted in filters.items():
        keep &= labels.matches(table.cells(column), column, wanted)
    return np.flatnonzero(keep), [labels.filter_note(filters, int(keep.sum()), len(keep))] if filters else []


def _kind_of_counts(
    rows: pd.DataFrame, origin: Origin, choice: ColumnChoice, counts: str | None, notes: list[Note]
) -> str | None:
    if choice.count is None:
        if counts:
            raise DataError(f"counts={counts!r} needs a column of counts. Name it with count=, or drop counts=.")
        return None
    column = quoted(choice.count)
    if counts is None:
        one_row_per_age = not rows.duplicated([c for c in ("age", "group") if c in rows]).any()
        are_means = one_row_per_age and not is_number_at_length(choice.count)
        counts = "means" if are_means or meaning(choice.sizes[0]).is_mean else "fish"
        notes.append(
            Note(
                "counts",
                f"Each row was read as the mean size of the number of fish in {column}; "
                + worded(
                    'counts="fish" reads a frequency table.',
                    "for a frequency table, set “A row is” to fish of one size.",
                )
                if counts == "means"
                else f"Read as a frequency table: each row stands for the number of fish in {column}.",
            )
        )
    fractional = (rows["count"] % 1 != 0) | (rows["count"] > 1e12)
    if counts == "fish" and fractional.any():
        where = origin.places(rows.index[fractional].to_numpy())
        raise DataError(
            f"{column} is not a possible number of whole fish on {where}. "
            + worded(
                'Use count=False to ignore the column, or counts="means" to use it as weights.',
                "Set Count to none to ignore the column, or “A row is” to the mean of its fish to use it as weights.",
            )
        )
    return counts


def settle_measure(
    sizes: pd.Series, column: str, header: Header, given: str | None, written: str | None, notes: list[Note]
) -> tuple[str, str | None]:
    """Settle the quantity and the unit: the user's word, then the cells', then the header's."""
    unit = given or written or header.unit
    if unit == "m" and not given and sizes.median() > _LONGEST_IN_METRES:
        notes.append(
            Note(
                "not_metres",
                f"{quoted(column)} seems to say metres, but sizes reach {sizes.max():g}, so the unit is taken "
                "as unknown. " + worded('Give it, as in unit="mm".', "Choose it under Unit, in Data."),
            )
        )
        return "length", None
    stated = written if written not in (None, unit) else header.unit
    if stated not in (None, unit):
        notes.append(
            Note(
                "unit_overruled",
                f"The sizes were taken to be in {unit}, unconverted, although {quoted(column)} says {stated}.",
            )
        )
    elif unit and header.quantity not in ("size", units.quantity_of(unit)):
        notes.append(
            Note(
                "quantity_overruled",
                f"The sizes were taken to be in {unit}, although {quoted(column)} names a {header.quantity}.",
            )
        )
    return (units.quantity_of(unit) if unit else header.quantity), unit


def _age_unit_notes(ages: pd.Series, given: str | None, written: str | None) -> list[Note]:
    if given and written not in (None, given):
        return [
            Note(
                "age_unit_overruled",
                f"The ages were taken to be in {given}s, unconverted, although the table says {written}s.",
            )
        ]
    if not given and written == "quarter":
        return [
            Note("quarters", "The ages are in quarters of a year, unconverted, so rates such as K are per quarter.")
        ]
    if not given and not written and (ages >= 100).mean() > 0.1:
        return [
            (
                Note(
                    "old_ages",
                    f"Ages reach {ages.max():g} and were taken as years, which few animals live. If they are days "
                    "or months, "
                    + worded(
                        'say so, as in age_unit="day"; age_unit="year" confirms years.',
                        "say so under Age unit, in Data; choosing years there confirms them.",
                    ),
                )
            )
        ]
    return []
