"""A curve, and what can be read off any curve by numerical search. One with a closed form overrides that."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from .maths import Array

SEARCH_GRID = np.sinh(np.linspace(-3, 4.5, 76))  # ages at which to look for a size, in spans of the data
_REFINEMENTS = 6
_DOUBLINGS = 2.0 ** np.arange(-1, 40)
_FRACTIONS = np.linspace(0, 1, 65)


class Means(NamedTuple):
    """The mean size at each age, youngest first, and the weight of a squared deviation from it."""

    age: Array
    size: Array
    weight: Array

    @property
    def span(self) -> float:
        return float(self.age[-1] - self.age[0]) or 1.0

    def pooled(self, most: int) -> "Means":
        """Neighbouring ages together, for when every fish has its own."""
        if len(self.age) <= most:
            return self
        index = np.linspace(0, most - 1, len(self.age)).astype(np.intp)
        weight, age, size = (np.bincount(index, self.weight * values) for values in (1, self.age, self.size))
        return Means(age / weight, size / weight, weight.astype(float))

    def predict(self, curve: "Curve") -> Array:
        return curve(self.age)


class Curve:
    """Size as a function of age. Unlike parameters, a curve stays defined when it has no asymptote.

    Below, ``means`` only say where, and on what scale, to search.
    """

    if TYPE_CHECKING:  # a subclass may have a field or a property

        @property
        def asymptote(self) -> float: ...

    def __call__(self, ages: Array) -> Array:
        raise NotImplementedError

    def season_length(self) -> float | None:
        """For a seasonal curve, a year in the unit of the ages."""
        return None

    def without_season(self) -> "Curve":
        return self

    def bertalanffy_K(self) -> float | None:
        """The K of a von Bertalanffy curve, whatever the form that it was given in; None for any other curve."""
        return None

    def exponents(self) -> tuple[float, float] | None:
        """The exponents a and b, if this solves the Pütter equation."""
        return None

    def as_putter(self, start: float) -> Any:
        """A `PutterCurve` with the same anabolism and catabolism at each size, or None."""
        return None

    def age_at(self, size: float, means: Means) -> float:
        """The age at which a size is reached: +∞ if it never is, and −∞ if the curve has always exceeded it."""
        if math.isnan(size):
            return math.nan
        return math.inf if size >= self.asymptote else self._first_crossing(size, means)

    def _first_crossing(self, size: float, means: Means) -> float:
        above = bool(self(means.age[:1])[0] >= size)
        ages = means.age[0] + (-1 if above else 1) * means.span * np.concatenate([[0], _DOUBLINGS])
        for _ in range(8):  # each pass narrows the first crossing 64-fold, in one call of the curve
            sizes = self(ages)
            crossed = ~(sizes >= size) if above else sizes >= size
            if not crossed.any():
                return -math.inf if above else math.inf
            i = max(int(np.argmax(crossed)), 1)
            ages = np.append(ages[i - 1] + (ages[i] - ages[i - 1]) * _FRACTIONS[:-1], ages[i])
        return float(ages[32])

    def grown(self, sizes: Array, times: Array, means: Means) -> Array:
        """The sizes that fish of these sizes reach after these times, if growth depends on size alone.

        A fish above the asymptote shrinks towards it if the curve's equation says so, and otherwise keeps its size.
        """
        return grown_along(self, sizes, times, means.age[0] + means.span * SEARCH_GRID)

    def fastest_size(self, means: Means) -> float:
        """The size at which growth stops speeding up and begins to slow; NaN if there is none."""
        step = means.span / 500

        def bend(ages: Any) -> Array:
            ages = np.atleast_1d(ages)
            return self(ages + step) - 2 * self(ages) + self(ages - step)

        grid = means.age[0] + means.span * np.linspace(-1, 3, 401)
        bends = bend(grid)
        noise = 1e-12 * means.size.max()
        turns = np.flatnonzero((bends[:-1] > noise) & (bends[1:] < noise) & (self(grid[:-1] - step) > 0))
        turns = turns[bends[turns + 1] < 0]
        if not len(turns):
            return math.nan
        age = brentq(lambda age: bend(age)[0], grid[turns[-1]], grid[turns[-1] + 1], xtol=1e-12)
        return float(self(np.array([age]))[0])

    def ages_to_draw_at(self, sizes: Array, means: Means) -> Array:
        """Where each size lies, closely enough to draw. One that is hardly or never reached is at the end."""
        ages = means.age[0] + means.span * np.linspace(-1, 3, 600)
        on_curve = np.nan_to_num(self(ages), nan=-np.inf, posinf=1e300)
        rising = np.minimum.accumulate(on_curve[::-1])[::-1].clip(-1e300)
        return np.interp(np.minimum(sizes, np.fmin(0.98 * self.asymptote, np.inf)), rising, ages)


def grown_along(curve: Any, sizes: Array, times: Array, grid: Array) -> Array:
    """Find the age of each size on a rising curve, and go on from there. The curve may be many at once."""
    on_grid = curve(grid)
    # The last age with a smaller size, since a formula may do anything before birth.
    smaller = ~(on_grid[..., None, :] >= sizes[:, None])
    last = np.minimum(len(grid) - 1 - np.argmax(smaller[..., ::-1], axis=-1), len(grid) - 2)
    last = np.where(smaller.any(axis=-1), last, 0)
    low = grid[last]
    high = grid[last + 1]
    before = low
    age = high
    missed_before, missed = (np.take_along_axis(on_grid, i, axis=-1) - sizes for i in (last, last + 1))
    for _ in range(_REFINEMENTS):  # the secant method, kept within the grid's step
        step = missed * (age - before) / (missed - missed_before)
        before = age
        missed_before = missed
        age = np.clip(age - np.where(np.isfinite(step), step, np.where(missed == 0, 0, (age - low) / 2)), low, high)
        age = np.where(np.abs(missed) < 1e-13 * np.abs(sizes), before, age)
        missed = curve(age) - sizes
    return curve(age + times) - missed
