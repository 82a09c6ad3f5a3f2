"""Where data came from: the table rows behind their row ids, and the calls since."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from growthwidgets.data.labels import as_list
from growthwidgets.data.steps import RecipeStep
from growthwidgets.data.table import Table
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import names, places


@dataclass(frozen=True, eq=False)
class Origin:
    """The table that was read, and how. Row id ``i`` came from its row ``i // width``.

    A wide table gives `width` measurements a row; any other table gives one.
    """

    table: Table
    arguments: dict[str, Any]  # those of the reader, fully resolved
    width: int = 1
    group_header: str = "group"
    notes: tuple[Note, ...] = ()  # of the reading
    as_loaded: bool = False  # whether the table's own step gives this reading, as for an example
    later_steps: tuple[RecipeStep, ...] = ()
    later_notes: tuple[Note, ...] = ()
    reader: str = "read"  # or "read_tags"
    unusable: int = 0  # the rows of the table that passed the reader's filters and gave no measurement
    # Row ids that were left out by choice, and that the present filters or columns hide anyway.
    hidden_omitted: tuple[int, ...] = ()

    @property
    def frame(self) -> pd.DataFrame:
        return self.table.frame

    @property
    def line_word(self) -> str:
        return self.table.line_word

    @property
    def steps(self) -> tuple[RecipeStep, ...]:
        """Every call from the source to the data."""
        first = self.table.steps
        if not self.as_loaded:
            first = (*first, RecipeStep(self.reader, () if first else (self.table.path,), self.arguments))
        return (*first, *self.later_steps)

    def after(self, step: RecipeStep, note: Note | None = None) -> "Origin":
        """Record one more call."""
        notes = self.later_notes if note is None else (*self.later_notes, note)
        return replace(self, later_steps=(*self.later_steps, step), later_notes=notes)

    def hiding(self, ids: Collection[int]) -> "Origin":
        """Remember left-out rows that are not among the present ones, so that they stay out when they return."""
        return replace(self, hidden_omitted=tuple(sorted({*self.hidden_omitted, *ids})))

    def omitting(self, ids: Collection[int]) -> "Origin":
        """Record the net effect of a run of `without` and `restore`, and not one step for each click."""
        steps = list(self.later_steps)
        while steps and steps[-1].call in ("without", "restore"):
            steps.pop()
        if any(step.call == "without" for step in steps):
            steps.append(RecipeStep("restore", (), {}))
        if ids:
            steps.append(RecipeStep("without", (sorted(ids),), {}))
        return replace(self, later_steps=tuple(steps))

    def cells(self, column: str, ids: np.ndarray) -> pd.Series:
        """Give the cells of a column for these row ids."""
        return self.table.cells(column).take(ids // self.width)

    def lines_of(self, ids: np.ndarray) -> np.ndarray:
        """Give the line of the file for these row ids."""
        return self.table.lines[ids // self.width]

    def places(self, ids: np.ndarray) -> str:
        """Name the lines of these row ids: 'lines 4, 9 and 12'."""
        return places(self.line_word, self.lines_of(ids))


def known_ids(rows: int | Iterable[int], index: pd.Index) -> set[int]:
    """Give the row ids that the user named, and refuse any that is not in the index."""
    ids = as_list(rows)
    if unknown := [row for row in ids if isinstance(row, bool) or row not in index]:
        raise DataError(f"There is no row with the id {names(unknown, 5)}. Use the index of .frame.")
    return {int(row) for row in ids}
