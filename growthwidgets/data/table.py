"""A file's cells under their column names, before any is taken as an age or a size."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from growthwidgets.data import labels, layout, limits
from growthwidgets.data.origin import Step
from growthwidgets.data.wording import places, plural, quoted
from growthwidgets.errors import DataError


@dataclass(frozen=True, eq=False)
class Table:
    """One table, parsed once. `lines` gives the line (or a DataFrame's row) of each row of `frame`."""

    frame: pd.DataFrame = field(repr=False)
    lines: np.ndarray = field(repr=False)
    name: str = "Table"
    notes: tuple[str, ...] = ()
    line_word: str = "line"
    has_header: bool = True
    separator: str | None = None
    path: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    source: str = ""
    steps: tuple[Step, ...] = ()  # the call that gave an example or a simulation, which have no path
    raw: bytes | None = field(default=None, repr=False)  # the file, for another sheet or encoding
    encoding: str | None = None  # as the user named it
    guessed_encoding: str | None = None

    @property
    def columns(self) -> list[str]:
        """The names of the columns, all different."""
        return list(self.frame.columns)

    def choices(self, column: str) -> list[str]:
        """Give the distinct labels of a column, in natural order, as `where` takes them."""
        found = {label for label in labels.tidy_labels(self.frame[column], column) if label is not None}

        def natural(label: str) -> list[str | float]:
            parts = re.split(r"(\d+(?:\.\d+)?)", label.casefold())
            return [float(part) if position % 2 else part for position, part in enumerate(parts)]

        return sorted(found, key=natural)

    def uncomputed(self, column: str) -> str | None:
        """Say where a column of a workbook holds formulas without a result, and what to do."""
        cells = self.frame[column]
        if not self.sheets or cells.dtype != object or not (found := cells.to_numpy() == layout.UNCOMPUTED).any():
            return None
        return (
            f"The column {quoted(column)} holds formulas that were never computed "
            f"({places(self.line_word, self.lines[found])}). Open the workbook in a spreadsheet, and save it again."
        )

    @cached_property
    def decimal_mark(self) -> str | None:
        """The decimal mark that the first rows show beyond doubt, if they show only one."""
        cells = self.frame.head(layout.HEAD_ROWS).to_numpy(object).ravel()
        shown = (re.fullmatch(r"\s*-?\d+([.,])(?:\d\d?|\d{4,})\s*", c) for c in cells if isinstance(c, str))
        marks = {found[1] for found in shown if found}
        return marks.pop() if len(marks) == 1 else None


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


def _trimmed(frame: pd.DataFrame, lines: np.ndarray, word: str) -> tuple[pd.DataFrame, np.ndarray, tuple[str, ...]]:
    empty = layout.empty_rows(frame)
    if empty.all():
        raise DataError("There are no rows of data. Give a table with a column of ages and a column of sizes.")
    notes = []
    if empty.any():
        frame, gaps, lines = frame[~empty], lines[empty], lines[~empty]
        if word == "row":  # in a file an empty line is spacing; in a DataFrame it was a record
            notes.append(f"Left out {plural(len(gaps), 'empty row')} ({places(word, gaps)}).")
    summary = layout.summary_rows(frame, lines)
    if summary.any() and not summary.all():
        where = places(word, lines[summary])
        notes.append(f"Left out {plural(int(summary.sum()), 'row')} of totals or other summaries ({where}).")
        frame, lines = frame[~summary], lines[~summary]
    return frame.reset_index(drop=True), lines, tuple(notes)
