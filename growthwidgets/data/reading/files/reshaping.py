"""Tables that are not laid out as one row per fish or class: those on their side, and age-length keys."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from growthwidgets.data.labels import MISSING, as_text
from growthwidgets.data.reading.columns.headers import is_vocabulary, meaning, numbered
from growthwidgets.data.reading.files import layout
from growthwidgets.data.reading.files.header_rows import heads_classes
from growthwidgets.data.reading.numbers import in_steps
from growthwidgets.data.table import Table
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import quoted

_MOST_VARIABLES = 40
_MOST_CLASSES = 5000
# The larger classes of a key hold no fish of the youngest age, while every back-calculation starts there.
_MOST_OF_YOUNGEST = 0.75
_LEAST_CORRELATION = 0.4
_LEADING_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")


def upright(table: Table) -> Table:
    """Turn a table whose first column, and not its header, names the age and the size."""
    if len(table.frame) > _MOST_VARIABLES or len(table.columns) < 4 or _names_both(table.columns):
        return table
    cells = table.frame.to_numpy(object)
    if table.has_header:
        cells = np.vstack([table.columns, cells])
    header = [as_text(cell) for cell in cells[:, 0]]
    statistics = table.has_header and 2 * sum(map(is_vocabulary, table.columns[1:])) >= len(table.columns)
    if statistics or not _names_both(header):  # the minimum, mean and maximum of each are no fish
        return table
    frame = pd.DataFrame(cells[:, 1:].T, columns=layout.column_names(header, len(header)), dtype=object)
    lines = np.arange(2, len(frame) + 2)
    kept = ~layout.summary_rows(frame, lines)
    note = "The table lies on its side, so each column was read as a row."
    if not kept.all():
        note += " Its totals were left out."
    return replace(
        table,
        frame=frame[kept].reset_index(drop=True),
        lines=lines[kept],
        line_word="column",
        has_header=True,
        notes=(*table.notes, Note("on_its_side", note)),
    )


def _names_both(names: list[str]) -> bool:
    return {"age", "size"} <= {meaning(name).role for name in names}


def without_key(table: Table) -> Table:
    """Turn an age-length key, with size classes down and ages across, into a frequency table."""
    table = _named_cross_table(table)
    by_name = {column: found for column in table.columns if (found := numbered(column))}
    ages = {column: age for column, (stem, age) in by_name.items() if meaning(stem).role != "size"}
    others = [column for column in table.columns if column not in ages]
    if len(ages) < 3 or not 3 < len(table.frame) <= _MOST_CLASSES:
        return table
    size = next((c for c in others if meaning(c).role == "size" and _are_classes(table.frame[c])), None)
    cells = table.frame[sorted(ages, key=ages.__getitem__)]
    counts = np.array([[_count(cell) for cell in row] for row in cells.to_numpy(object)])
    filled = counts != 0
    rows = np.flatnonzero(filled.any(axis=1))
    if size is None or not len(rows) or filled[rows, 0].mean() > _MOST_OF_YOUNGEST:
        return table
    totals = counts[rows].sum(axis=1)
    if np.allclose(totals, 100, atol=2) or (np.allclose(totals, 1, atol=0.02) and (counts % 1).any()):
        raise DataError(
            f"This is an age-length key of shares: each class of {quoted(size)} adds up to {round(totals[0]):g}. "
            "Give the numbers of fish instead."
        )
    down, across = np.nonzero(filled)
    unit = meaning(cells.columns[0]).age_unit
    kept = [column for column in others if meaning(column).role not in ("age", "count")]
    frame = table.frame[kept].iloc[down].reset_index(drop=True)
    frame[f"age ({unit}s)" if unit else "age"] = np.sort(list(ages.values()))[across]
    frame["count"] = cells.to_numpy(object)[down, across]
    note = Note(
        "age_length_key",
        f"Read as an age-length key. If {quoted(size)} gives the classes' lower limits, sizes are half a class too "
        "small; and if a set number of fish was aged in each class, the fit is biased.",
    )
    return replace(table, frame=frame, lines=table.lines[down], notes=(*table.notes, note))


def _count(cell: object) -> float:
    """Give 0 for an empty cell, and NaN for text, which is named when the counts are read."""
    text = as_text(cell).casefold()
    return 0.0 if text in MISSING else float(text.replace(",", ".")) if _LEADING_NUMBER.fullmatch(text) else np.nan


def _are_classes(column: pd.Series) -> bool:
    """Say whether sizes move by steps, or are sorted and never repeat, as the row names of a table of counts."""
    sizes = _classes(column)
    return in_steps(sizes) or (column.name == "size" and bool((np.diff(sizes) > 0).all()))


def _classes(cells: Iterable[object]) -> np.ndarray:
    """Give the first number in each cell, which is the lower limit of a class, or NaN."""
    texts = (re.sub(r"^[(\[]([\d.]+),.*", r"\1", as_text(cell)) for cell in cells)
    found = (_LEADING_NUMBER.search(text) for text in texts)
    return np.array([float(number[0].replace(",", ".")) if number else np.nan for number in found])


def _named_cross_table(table: Table) -> Table:
    """Name the sizes of a table of counts with an empty corner, and turn it if they run across.

    The classes that start lower are the ages, and the counts must show that sizes rise with them.
    """
    corner, *across = table.columns
    if corner != "column 1" or not table.has_header or len(table.frame) > _MOST_CLASSES or not heads_classes(across):
        return table
    columns = _classes(across)
    rows = _classes(table.frame[corner])
    cells = table.frame.loc[np.isfinite(rows), np.array(across)[np.isfinite(columns)]]
    counts = np.nan_to_num([[_count(cell) for cell in row] for row in cells.to_numpy(object)])
    if counts.size == 0 or (counts[:, 0] != 0).mean() > _MOST_OF_YOUNGEST or not _rise_together(counts):
        return table
    names = table.frame.loc[cells.index, corner]
    if np.nanmin(rows) > np.nanmin(columns):
        frame = cells.copy()
        frame.insert(0, "size", names)
        return replace(table, frame=frame.reset_index(drop=True), lines=table.lines[cells.index])
    frame = pd.DataFrame(cells.to_numpy(object).T, columns=layout.column_names([*map(as_text, names)], len(names)))
    frame.insert(0, "size", cells.columns)
    return replace(table, frame=frame, lines=np.arange(2, len(frame) + 2), line_word="column")


def _rise_together(counts: np.ndarray) -> bool:
    """Say whether the fish lie along the table's diagonal."""
    down, across = np.nonzero(counts)
    if len(down) < 3 or not np.ptp(down) or not np.ptp(across):
        return False
    spread = np.cov(down, across, aweights=counts[down, across], ddof=0)
    return bool(spread[0, 1] > _LEAST_CORRELATION * np.sqrt(spread[0, 0] * spread[1, 1]))
