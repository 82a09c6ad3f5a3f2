"""A file's cells under their column names, before any is taken as an age or a size."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from growthwidgets.data import labels
from growthwidgets.data.steps import RecipeStep
from growthwidgets.notes import Note
from growthwidgets.text import places, quoted

HEAD_ROWS = 300
CROSS = " × "
UNCOMPUTED = "(formula never computed)"  # stands in such a cell of a workbook


@dataclass(frozen=True, eq=False)
class Table:
    """One table, parsed once. `lines` gives the line (or a DataFrame's row) of each row of `frame`."""

    frame: pd.DataFrame = field(repr=False)
    lines: np.ndarray = field(repr=False)
    name: str = "Table"
    notes: tuple[Note, ...] = ()
    line_word: str = "line"
    has_header: bool = True
    separator: str | None = None
    path: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    source: str = ""
    steps: tuple[RecipeStep, ...] = ()  # the call that gave an example or a simulation, which have no path
    raw: bytes | None = field(default=None, repr=False)  # the file, for another sheet or encoding
    encoding: str | None = None  # as the user named it
    guessed_encoding: str | None = None
    truth: Mapping[str, float] | None = None  # the parameters of a simulation
    as_is: bool = False  # whether every number is a measurement, and none a code for missing or a total

    @property
    def columns(self) -> list[str]:
        """The names of the columns, all different."""
        return list(self.frame.columns)

    def choices(self, column: str) -> list[str]:
        """Give the distinct labels of a column, in natural order, as `where` takes them."""
        found = {label for label in labels.tidy_labels(self.cells(column), column) if label is not None}
        return sorted(found, key=labels.natural)

    def find(self, name: Any) -> str:
        """The header of a column, or that of a list of columns which are crossed, as in 'sex × lake'."""
        is_crossed = isinstance(name, str) and CROSS in name and name not in self.columns
        parts = name.split(CROSS) if is_crossed else labels.as_list(name)
        return CROSS.join(dict.fromkeys(labels.find_column(part, self.columns) for part in parts))

    def parts_of(self, header: str) -> list[str]:
        return [header] if header in self.frame else header.split(CROSS)

    def cells(self, header: str) -> pd.Series:
        """Those of any header that `find` gives."""
        return self.frame[header] if header in self.frame else labels.crossed(self.frame[self.parts_of(header)])

    def uncomputed(self, column: str) -> Note | None:
        """Say where a column of a workbook holds formulas without a result, and what to do."""
        cells = self.frame[column]
        if not self.sheets or cells.dtype != object or not (found := cells.to_numpy() == UNCOMPUTED).any():
            return None
        return Note(
            f"uncomputed:{column}",
            f"The column {quoted(column)} holds formulas that were never computed "
            f"({places(self.line_word, self.lines[found])}). Open the workbook in a spreadsheet, and save it again.",
        )

    @cached_property
    def decimal_mark(self) -> str | None:
        """The decimal mark that the first rows show beyond doubt, if they show only one."""
        cells = self.frame.head(HEAD_ROWS).to_numpy(object).ravel()
        shown = (re.fullmatch(r"\s*-?\d+([.,])(?:\d\d?|\d{4,})\s*", c) for c in cells if isinstance(c, str))
        marks = {found[1] for found in shown if found}
        return marks.pop() if len(marks) == 1 else None
