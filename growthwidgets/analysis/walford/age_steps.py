"""Mean sizes one step of age apart, as the Ford-Walford plot needs them."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ...data import GrowthData
from ...errors import FitError
from ...models.maths import Array
from ...text import number

_FEW_AGES = 15


@dataclass(frozen=True)
class AgeSteps:
    """Age classes, and which of them lie exactly one step apart. Masses are held as cube roots."""

    age: Array
    size: Array
    n: Array
    step: float
    binned: bool
    power: int  # 3 for masses, else 1
    earlier: np.ndarray  # the classes at the start of each pair
    later: np.ndarray
    data: GrowthData

    def without(self, ages: Collection[float]) -> "AgeSteps":
        """Drop these classes, and the pairs that they are in."""
        unwanted = np.array(list(ages), dtype=float)
        hits = np.isclose(self.age[:, None], unwanted, rtol=5e-4 if self.binned else 1e-6)
        unknown = unwanted[~hits.any(axis=0)]
        if len(unknown):
            raise FitError(f"There is no age class {number(unknown[0])} to leave out. Use an age from the table.")
        kept = ~hits.any(axis=1)
        whole = kept[self.earlier] & kept[self.later]
        renumbered = np.cumsum(kept) - 1
        pairs = renumbered[self.earlier[whole]], renumbered[self.later[whole]]
        return replace(self, age=self.age[kept], size=self.size[kept], n=self.n[kept], earlier=pairs[0], later=pairs[1])


def class_width(ages: Array, age_unit: str) -> float | None:
    """The spacing of the age classes, or None if ages are fractional or scattered and must be binned."""
    gaps = np.diff(ages).round(6)
    if not len(gaps):
        return 1.0
    if age_unit == "year" and (gaps == gaps.round()).all() and gaps.min() >= 1:
        return float(np.gcd.reduce(gaps.astype(np.int64)))
    values, counts = np.unique(gaps, return_counts=True)
    usual = float(values[np.argmax(counts)])
    return usual if counts.max() >= len(gaps) / 2 and (usual >= 1 or len(ages) <= _FEW_AGES) and usual else None


def age_steps(data: GrowthData, step: float | None = None, unequal: bool = False) -> AgeSteps:
    """With ``unequal``, a few scattered ages stay as they are instead of being binned."""
    table = data.by_age()
    age, size, n = (table[name].to_numpy(float) for name in ("age", "mean", "n"))
    width = class_width(age, data.age_unit)
    if step is None:
        span = age[-1] - age[0]
        step = width or (1.0 if 4 <= span <= 40 else float(f"{span / 7:.1g}"))
    if not (isinstance(step, int | float | np.number) and 0 < step < math.inf):
        raise FitError(f"The step cannot be {step!r}. Give a positive number of {data.age_unit}s.")
    binned = width is None and not (unequal and len(age) <= _FEW_AGES)
    position = age
    if binned:
        position, index = np.unique(np.floor(age / step + 1e-9) * step, return_inverse=True)
        total = np.bincount(index, n)
        age = np.bincount(index, n * age) / total
        size = np.bincount(index, n * size) / total
        n = total
    later = np.minimum(np.searchsorted(position, position + step * (1 - 1e-4)), len(position) - 1)
    found = np.abs(position[later] - position - step) < 1e-4 * step
    power = 3 if data.quantity == "mass" else 1
    return AgeSteps(age, size ** (1 / power), n, float(step), binned, power, np.flatnonzero(found), later[found], data)
