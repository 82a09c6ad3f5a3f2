"""All the fish that were measured, aged or not, from which length strata take the share that was aged."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from growthwidgets.data import labels
from growthwidgets.data.table import Table

# A column counts as recorded for aged fish only if its share of blanks is this much greater among the unaged.
# All blank would be too strict: a fish whose otolith could not be read has a sex and no age.
_MORE_BLANKS = 0.1


@dataclass(frozen=True, eq=False)
class Catch:
    """Read on first use. `measure` gives `age` (NaN if unaged), `size` and `count` for some rows of the table."""

    table: Table
    measure: Callable[[np.ndarray], pd.DataFrame]
    filters: tuple[tuple[str, Any], ...] = ()  # columns, each with the labels that were kept

    @cached_property
    def aged_only(self) -> list[str]:
        """The filtered columns that cannot sort the unaged fish, such as sex where only aged fish were opened."""
        if not self.filters:
            return []
        cells_of = self.table.cells
        blank = {column: pd.isna(labels.tidy_labels(cells_of(column), column)) for column, _ in self.filters}
        possible = [labels.matches(cells_of(column), column, wanted) | blank[column] for column, wanted in self.filters]
        age = self.measure(np.flatnonzero(np.all(possible, axis=0)))["age"]
        aged = age.index[age.notna()]
        unaged = age.index[age.isna()]
        if aged.empty or unaged.empty:
            return []
        return [name for name, cells in blank.items() if cells[unaged].mean() > cells[aged].mean() + _MORE_BLANKS]

    @cached_property
    def fish(self) -> pd.DataFrame:
        """The measured fish that pass every filter which can sort them all, by row id."""
        keep = np.ones(len(self.table.frame), dtype=bool)
        for column, wanted in self.filters:
            if column not in self.aged_only:
                keep &= labels.matches(self.table.cells(column), column, wanted)
        return self.measure(np.flatnonzero(keep))
