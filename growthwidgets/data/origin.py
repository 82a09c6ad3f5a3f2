"""Where data came from: the table rows behind their row ids."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from growthwidgets.data.table import Table


@dataclass(frozen=True, eq=False)
class Origin:
    """The table that was read. Row id ``i`` came from its row ``i // width``.

    A wide table gives `width` measurements a row; any other table gives one.
    """

    table: Table
    arguments: dict[str, Any]  # those of `read`, fully resolved
    width: int = 1
    group_header: str = "group"

    @property
    def frame(self) -> pd.DataFrame:
        return self.table.frame

    @property
    def line_word(self) -> str:
        return self.table.line_word

    def cells(self, column: str, ids: np.ndarray) -> pd.Series:
        """Give the cells of a column for these row ids."""
        return self.frame[column].take(ids // self.width)

    def lines_of(self, ids: np.ndarray) -> np.ndarray:
        """Give the line of the file for these row ids."""
        return self.table.lines[ids // self.width]
