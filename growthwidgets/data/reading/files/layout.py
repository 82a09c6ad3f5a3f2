"""A grid of cells, and the empty rows and totals in it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from growthwidgets.data.labels import as_text, distinct, unaccented
from growthwidgets.data.table import HEAD_ROWS
from growthwidgets.notes import Note

_SUMMARY = (
    "totals?|totale|totaux|totais|sub-?total|sum|summe|somme|suma|soma|gesamt|gesamtergebnis|mean|means|"
    "average|avg|moyenne|mittelwert|durchschnitt|media|promedio|median"
)
_TOTAL = re.compile(rf"(?:{_SUMMARY})\b.{{0,30}}|.{{0,30}}\s(?:total|mean|average)\W*")
_STATISTIC = re.compile(r"(?:n|count|anzahl|min|max|minimum|maximum|sd|s\.d|se|std|stdev|st\.? ?dev|cv|all)\W*")


@dataclass
class Grid:
    """The cells below the header, in columns numbered from zero, with the line of each row."""

    body: pd.DataFrame
    lines: np.ndarray
    header: list[str] | None
    notes: list[Note] = field(default_factory=list)
    separator: str | None = None


def column_names(header: Sequence[str], width: int) -> list[str]:
    """Give every column a name of its own."""
    taken: dict[str, None] = {}
    for position in range(width):
        name = stem = (header[position] if position < len(header) else "") or f"column {position + 1}"
        copy = 1
        while name in taken:
            copy += 1
            name = f"{stem} ({copy})"
        taken[name] = None
    return list(taken)


def is_empty(column: pd.Series) -> np.ndarray:
    """Mark the cells that hold nothing."""
    if column.dtype.kind in "iufb":
        return column.isna().to_numpy()
    codes, values = distinct(column)
    return np.array([not (v.strip() if isinstance(v, str) else as_text(v)) for v in values])[codes]


def _some(column: pd.Series, rows: np.ndarray) -> pd.Series:
    return column if len(rows) == len(column) else column.take(rows)


def empty_rows(frame: pd.DataFrame) -> np.ndarray:
    """Mark the rows that hold nothing."""
    suspects = np.arange(len(frame))
    # Columns of free text are the slowest to search, and by then few rows are left.
    for name in sorted(frame.columns, key=lambda name: frame[name].dtype == object):
        if len(suspects):
            suspects = suspects[is_empty(_some(frame[name], suspects))]
    empty = np.zeros(len(frame), dtype=bool)
    empty[suspects] = True
    return empty


def summary_rows(frame: pd.DataFrame, lines: np.ndarray) -> np.ndarray:
    """Mark the rows that open with a word such as Total or Mean, where that is not an ordinary label."""

    def plain(cell: Any) -> str:
        return unaccented(cell).casefold().strip() if isinstance(cell, str) else ""

    summary = np.zeros(len(frame), dtype=bool)
    statistic = np.zeros(len(frame), dtype=bool)
    rows = np.arange(len(frame))
    for name in frame.columns:
        if not len(rows):
            break
        column = _some(frame[name], rows)
        if column.dtype == object and len(rows) > 20_000:  # all but unique: only the foot is worth a search
            column = column.iloc[-HEAD_ROWS:]
            rows = rows[-HEAD_ROWS:]
        if column.dtype.kind not in "iufb":
            codes, values = distinct(column)
            texts = [plain(value) for value in values]
            is_total = np.array([_TOTAL.fullmatch(text) is not None for text in texts])
            if is_total.any():
                # A word that labels a run of rows, like a site called Media Luna, is no total.
                is_total[codes[1:][codes[1:] == codes[:-1]]] = False
                if (totals := is_total[codes]).sum() <= max(3, len(frame) / 3):
                    summary[rows[totals]] = True
            is_statistic = np.array([_STATISTIC.fullmatch(text) is not None for text in texts])
            if is_statistic.any():
                statistic[rows] |= (is_statistic & (np.bincount(codes, minlength=len(values)) == 1))[codes]
        rows = rows[is_empty(column)]
    if not (summary.any() or statistic.any()):
        return summary
    ordinary = np.flatnonzero(~(summary | statistic))
    foot = ordinary[-1] + 1 if len(ordinary) else len(frame)
    if foot < len(frame) and (summary[foot:].any() or lines[foot] > lines[foot - 1] + 1 or len(frame) - foot > 1):
        summary[foot:] = True
    return summary
