"""Where data came from: the table rows behind their row ids, and the calls since."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from growthwidgets.data.steps import Step
from growthwidgets.data.table import Table
from growthwidgets.text import places


@dataclass(frozen=True, eq=False)
class Origin:
    """The table that was read, and how. Row id ``i`` came from its row ``i // width``.

    A wide table gives `width` measurements a row; any other table gives one.
    """

    table: Table
    arguments: dict[str, Any]  # those of `read`, fully resolved
    width: int = 1
    group_header: str = "group"
    notes: tuple[str, ...] = ()  # of the reading
    as_loaded: bool = False  # whether the table's own step gives this reading, as for an example
    later_steps: tuple[Step, ...] = ()
    later_notes: tuple[str, ...] = ()

    @property
    def frame(self) -> pd.DataFrame:
        return self.table.frame

    @property
    def line_word(self) -> str:
        return self.table.line_word

    @property
    def steps(self) -> tuple[Step, ...]:
        """Every call from the source to the data."""
        first = self.table.steps
        if not self.as_loaded:
            first = (*first, Step("read", () if first else (self.table.path,), self.arguments))
        return (*first, *self.later_steps)

    def cells(self, column: str, ids: np.ndarray) -> pd.Series:
        """Give the cells of a column for these row ids."""
        return self.frame[column].take(ids // self.width)

    def lines_of(self, ids: np.ndarray) -> np.ndarray:
        """Give the line of the file for these row ids."""
        return self.table.lines[ids // self.width]

    def places(self, ids: np.ndarray) -> str:
        """Name the lines of these row ids: 'lines 4, 9 and 12'."""
        return places(self.line_word, self.lines_of(ids))
