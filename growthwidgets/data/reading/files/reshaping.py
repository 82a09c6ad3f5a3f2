"""Tables that are not laid out as one row per fish or class: those on their side, and age-length keys."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from growthwidgets.data.labels import MISSING, as_text
from growthwidgets.data.reading.columns.headers import is_vocabulary, meaning, numbered
from growthwidgets.data.reading.files import layout
from growthwidgets.data.table import Table
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import quoted

_MOST_VARIABLES = 40
_MOST_CLASSES = 5000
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
    by_name = {column: found for column in table.columns if (found := numbered(column))}
    ages = {column: age for column, (stem, age) in by_name.items() if meaning(stem).role != "size"}
    others = [column for column in table.columns if column not in ages]
    if len(ages) < 3 or not 3 < len(table.frame) <= _MOST_CLASSES:
        return table
    size = next((c for c in others if meaning(c).role == "size" and _in_steps(table.frame[c])), None)
    cells = table.frame[sorted(ages, key=ages.__getitem__)]
    counts = np.array([[_count(cell) for cell in row] for row in cells.to_numpy(object)])
    filled = counts != 0
    rows = np.flatnonzero(filled.any(axis=1))
    # The larger classes of a key hold no fish of the youngest age, while every back-calculation starts there.
    if size is None or not len(rows) or filled[rows, 0].mean() > 0.75:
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


def _in_steps(column: pd.Series) -> bool:
    """Say whether a column lists classes: it mostly moves by one step."""
    found = (_LEADING_NUMBER.search(as_text(cell)) for cell in column)
    steps = np.diff([float(number[0].replace(",", ".")) for number in found if number]).round(6)
    values, times = np.unique(steps[steps != 0], return_counts=True)
    return len(values) > 0 and times.max() > len(steps) / 2
