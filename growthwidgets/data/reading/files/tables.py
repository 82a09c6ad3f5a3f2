"""From a grid of cells or a DataFrame to a `Table`."""

import numpy as np
import pandas as pd

from growthwidgets.data.reading.files import layout, limits
from growthwidgets.data.table import Table
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import places, plural


def from_grid(grid: layout.Grid) -> Table:
    """Name a grid's columns, and drop what is empty and the totals."""
    header = grid.header or []
    body = grid.body.reindex(columns=range(max(grid.body.shape[1], len(header))))
    kept = [i for i in body.columns if (i < len(header) and header[i]) or not layout.is_empty(body[i]).all()]
    names = layout.column_names(header, body.shape[1]) if header else None
    body = body[kept].set_axis([names[i] for i in kept] if names else layout.column_names([], len(kept)), axis=1)
    frame, lines, notes = _trimmed(body, grid.lines, "line")
    return Table(frame, lines, notes=(*grid.notes, *notes), has_header=bool(header), separator=grid.separator)


def from_frame(source: pd.DataFrame) -> Table:
    """Copy a DataFrame. Its rows go by their index if that is whole numbers, else by position."""
    limits.check_shape(*source.shape)
    numbered_rows = isinstance(source.index.dtype, np.dtype) and source.index.dtype.kind == "i"
    lines = source.index.to_numpy(copy=True) if numbered_rows and source.index.is_unique else np.arange(len(source))
    named_index = any(name is not None and name not in source.columns for name in source.index.names)
    frame = source.reset_index(drop=not named_index, allow_duplicates=True).copy()
    header = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame.columns]
    frame.columns = layout.column_names(header, len(header))
    frame, lines, notes = _trimmed(frame, lines, "row")
    has_header = header != [str(position) for position in range(len(header))]
    return Table(frame, lines, notes=notes, line_word="row", has_header=has_header)


def _trimmed(frame: pd.DataFrame, lines: np.ndarray, word: str) -> tuple[pd.DataFrame, np.ndarray, tuple[Note, ...]]:
    empty = layout.empty_rows(frame)
    if empty.all():
        raise DataError(
            "There are no rows of data. Give a table with a column of ages and a column of sizes, or of tag returns."
        )
    notes = []
    if empty.any():
        frame = frame[~empty]
        gaps = lines[empty]
        lines = lines[~empty]
        if word == "row":  # in a file an empty line is spacing; in a DataFrame it was a record
            notes.append(Note("empty_rows", f"Left out {plural(len(gaps), 'empty row')} ({places(word, gaps)})."))
    summary = layout.summary_rows(frame, lines)
    if summary.any() and not summary.all():
        where = places(word, lines[summary])
        notes.append(
            Note("totals", f"Left out {plural(int(summary.sum()), 'row')} of totals or other summaries ({where}).")
        )
        frame = frame[~summary]
        lines = lines[~summary]
    return frame.reset_index(drop=True), lines, tuple(notes)
