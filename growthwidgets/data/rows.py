"""The rows of a `GrowthData`: those that were read, and those that a fit uses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from growthwidgets.data import ages
from growthwidgets.data.catch import Catch
from growthwidgets.data.designs import Design, LengthStrata, Sizes
from growthwidgets.data.selection import Selection
from growthwidgets.errors import DataError

_NO_FISH = pd.DataFrame({"age": [], "size": [], "count": []})


@dataclass(frozen=True, eq=False)
class DataRows:
    """Every frame is by row id, and is shared: copy it before changing it."""

    aged: pd.DataFrame  # all that the filters keep, as they were measured
    omitted: tuple[int, ...] = ()
    # Applied late, so that a class stays at the mean age of the fish that remain in it.
    merges: tuple[ages.AgeRange, ...] = ()
    design: Design | None = None
    catch: Catch | None = None
    readings: pd.DataFrame | None = None  # a column for each of several readers, of which the age is the median

    @cached_property
    def chosen(self) -> pd.DataFrame:
        """The rows that were not left out by choice."""
        return self.aged.drop(list(self.omitted)) if self.omitted else self.aged

    @cached_property
    def outside(self) -> pd.DataFrame:
        """The rows that the design leaves out, since they lie beyond its size limits."""
        rows = self.chosen
        return rows.iloc[:0] if self.design is None else rows[~self.design.keeps(rows["size"].to_numpy())]

    @cached_property
    def used(self) -> pd.DataFrame:
        """The rows that are fitted, at their merged ages."""
        rows = self.chosen
        if self.design is not None and len(self.outside):
            rows = rows.drop(self.outside.index)
        if self.merges:
            rows = rows.assign(age=ages.merged_ages(rows["age"].to_numpy(), counts_of(rows), self.merges))
        return rows

    @cached_property
    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The age, size and count of the used rows, read-only."""
        rows = self.used
        age, size, count = (np.array(values, dtype=float) for values in (rows["age"], rows["size"], counts_of(rows)))
        for array in age, size, count:
            array.flags.writeable = False
        return age, size, count

    @property
    def age(self) -> np.ndarray:
        return self.arrays[0]

    @property
    def size(self) -> np.ndarray:
        return self.arrays[1]

    @property
    def count(self) -> np.ndarray:
        return self.arrays[2]

    @cached_property
    def fish(self) -> np.ndarray | None:
        """A number for each used row's fish, if there are several fish and any has several rows."""
        if "individual" not in self.used:
            return None
        numbers, names = pd.factorize(self.used["individual"])
        return numbers if 1 < len(names) < len(numbers) else None

    @cached_property
    def others(self) -> pd.DataFrame:
        """The `age`, `size` and `count` of the fish that are not fitted, but count in the shares of length strata.

        They are the unaged, whose age is NaN; plus groups; and aged fish that a filter took out by a column which
        the unaged lack. Under any other design there are none.
        """
        return self._rest_of_catch() if isinstance(self.design, LengthStrata) else _NO_FISH

    @cached_property
    def selection(self) -> Selection | None:
        """The chance that a fish of each size is among the aged."""
        return None if self.design is None else self.design.selection(*self._with(self.others))

    @cached_property
    def measured(self) -> tuple[Sizes, Sizes]:
        """The sizes of the fish that were aged, and of those that were only measured, whatever the design."""
        return self._with(self._rest_of_catch())

    def _rest_of_catch(self) -> pd.DataFrame:
        if self.catch is None or len(self.catch.table.frame) == len(self.aged):
            return _NO_FISH
        return self.catch.fish.drop(self.aged.index, errors="ignore")

    def _with(self, others: pd.DataFrame) -> tuple[Sizes, Sizes]:
        size = others["size"].to_numpy()
        count = others["count"].to_numpy()
        unaged = others["age"].isna().to_numpy()
        aged = Sizes(np.append(self.size, size[~unaged]), np.append(self.count, count[~unaged]))
        return aged, Sizes(size[unaged], count[unaged])

    def check(self, unit: str | None) -> None:
        """Refuse rows of which none is left, and a design that they cannot support."""
        if self.chosen.empty:
            raise DataError("No fish would be left. Restore some, or widen the filter.")
        if self.design is not None and self.used.empty:
            size = self.chosen["size"]
            raise DataError(
                f"No fish would be left with {self.design.describe(unit)}: their sizes run from {size.min():g} to "
                f"{size.max():g}. Check the limit, and give it in the unit of the sizes."
            )
        _ = self.selection


def counts_of(rows: pd.DataFrame) -> np.ndarray:
    """The number of fish behind each row."""
    return rows["count"].to_numpy(float) if "count" in rows else np.ones(len(rows))
