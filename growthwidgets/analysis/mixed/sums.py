"""The rows reduced to sums for each unit and age, which is all that the likelihood needs of them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...arguments import one_of
from ...data import GrowthData
from ...errors import DataError
from ...models.maths import Array
from ...notes import Note
from ...text import plural
from ...wording import worded

_COLUMNS = {"individual": ("fish IDs", "individual='ID'"), "group": ("groups", "group='Lake'")}


@dataclass(frozen=True, eq=False)
class UnitSums:
    """One cell for each unit and age, in that order. Under lognormal errors the sizes are logarithms."""

    count: int
    """Of the units."""
    unit: np.ndarray
    age: Array
    n: Array
    """The number of observations."""
    weight: Array
    """The same, except that a mean weighs as much as the fish behind it."""
    mean: Array
    squares: Array
    """Of the deviations from the mean."""

    @cached_property
    def distinct_ages(self) -> tuple[Array, np.ndarray]:
        """And the place of each cell's age among them."""
        return np.unique(self.age, return_inverse=True)

    @cached_property
    def unit_n(self) -> Array:
        return self.total(self.n)

    def total(self, values: Array) -> Array:
        """Sum a value of each cell by unit."""
        if len(self.unit) == self.count:
            return values
        return np.bincount(self.unit, values, self.count).astype(float, copy=False)

    def take(self, chosen: np.ndarray) -> "UnitSums":
        """The units that a mask marks."""
        cells = np.flatnonzero(chosen[self.unit])
        unit = (np.cumsum(chosen) - 1)[self.unit[cells]]
        columns = self.age, self.n, self.weight, self.mean, self.squares
        return UnitSums(int(np.count_nonzero(chosen)), unit, *(column[cells] for column in columns))

    def pooled(self, weight: Array, mean: Array, squares: Array) -> "UnitSums":
        """One cell for each unit, and no age, from these values of its cells."""
        total = self.total(weight)
        centre = self.total(weight * mean) / total
        squares = self.total(squares + weight * (mean - centre[self.unit]) ** 2)
        units = np.arange(self.count)
        return replace(
            self, unit=units, age=np.zeros(self.count), n=self.unit_n, weight=total, mean=centre, squares=squares
        )


@dataclass(frozen=True, eq=False)
class Units:
    """The data by fish or by group."""

    by: str
    labels: pd.Index
    sums: UnitSums
    data: GrowthData
    """Without the rows that have no label."""
    log_jacobian: float
    """What turns the log-likelihood of the cells into that of the sizes."""
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, data: GrowthData, by: str | None, logarithmic: bool) -> "Units":
        by = _column(data, by)
        notes = []
        unlabelled = data.rows.used[by].isna()
        if unlabelled.any():
            notes.append(Note("unlabelled", f"Left out {plural(int(unlabelled.sum()), 'row')} with no {by} label."))
            data = data.without(data.rows.used.index[unlabelled].tolist())
        codes, labels = pd.factorize(data.rows.used[by].to_numpy(), sort=by == "group")
        age, size, weight = data.rows.arrays
        n = np.ones(len(age)) if data.counts == "means" else weight
        values = np.log(size) if logarithmic else size
        log_jacobian = np.log(weight / n).sum() / 2 - (n @ values if logarithmic else 0)

        ages, age_codes = np.unique(age, return_inverse=True)
        keys, cell = np.unique(codes * len(ages) + age_codes, return_inverse=True)

        def by_cell(of_rows: Array) -> Array:
            return np.bincount(cell, of_rows).astype(float, copy=False)

        total = by_cell(weight)
        mean = by_cell(weight * values) / total
        squares = by_cell(weight * (values - mean[cell]) ** 2)
        unit, place = np.divmod(keys, len(ages))
        sums = UnitSums(len(labels), unit, ages[place], by_cell(n), total, mean, squares)
        return cls(by, pd.Index(labels, name=by), sums, data, float(log_jacobian), tuple(notes))

    @property
    def noun(self) -> str:
        return "fish" if self.by == "individual" else "group"

    @property
    def nouns(self) -> str:
        return "fish" if self.by == "individual" else "groups"

    @property
    def n(self) -> int:
        return round(self.sums.n.sum())


def _column(data: GrowthData, by: str | None) -> str:
    rows = data.rows.used
    present = [name for name in _COLUMNS if name in rows and rows[name].notna().any()]
    if by is None:
        if not present:
            raise DataError(
                "These data have neither fish IDs nor groups, so nothing says what the parameters vary "
                "between. "
                + worded(
                    "Name the column, as in read(file, individual='ID') or read(file, group='Lake').",
                    "Choose a column under Fish ID or Group, in Data.",
                )
            )
        return "individual" if data.rows.fish is not None else present[-1]
    one_of("by", by, tuple(_COLUMNS))
    if by not in present:
        what, argument = _COLUMNS[by]
        raise DataError(
            f"These data have no {what}. "
            + worded(f"Name their column, as in read(file, {argument}).", "Choose their column in Data.")
        )
    return by
