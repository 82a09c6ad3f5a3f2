"""The size that a fish reaches after a time, if its growth rate depends on its size alone."""

from typing import Any

import numpy as np

from ...models.chapman_richards import RichardsCurve
from ...models.coordinates import Curve, Means
from ...models.maths import Array
from ...models.putter_curve import PutterCurve
from ...models.von_bertalanffy import BertalanffyCurve

_GRID = np.sinh(np.linspace(-3, 4.5, 76))  # ages at which to look for each size, in spans of the data
_REFINEMENTS = 6


def grown(curve: Curve, sizes: Array, times: Array, means: Means) -> Array:
    """A fish above the asymptote shrinks towards it if the curve's equation says so, and otherwise keeps its size."""
    if isinstance(curve, BertalanffyCurve | RichardsCurve):
        return curve.grown(sizes, times)
    ages = means.age[0] + means.span * _GRID
    if not isinstance(curve, PutterCurve):
        return _along(curve, sizes, times, ages)
    found, above = np.empty(len(sizes)), sizes > curve.asymptote
    if above.any():
        shrinking = curve.from_size(sizes.max(), 0.0)
        found[above] = -_along(
            lambda t: -shrinking(t), -sizes[above], times[above], means.span * (_GRID[30:] - _GRID[30])
        )
    if not above.all():
        rising = curve.from_size(sizes.min(), 0.0)
        found[~above] = _along(rising, sizes[~above], times[~above], means.span * (_GRID[30:] - _GRID[30]))
    return found


def _along(curve: Any, sizes: Array, times: Array, grid: Array) -> Array:
    """Find the age of each size on a rising curve, and go on from there. The curve may be many at once."""
    on_grid = curve(grid)
    # The last age with a smaller size, since a formula may do anything before birth.
    smaller = ~(on_grid[..., None, :] >= sizes[:, None])
    last = np.minimum(len(grid) - 1 - np.argmax(smaller[..., ::-1], axis=-1), len(grid) - 2)
    last = np.where(smaller.any(axis=-1), last, 0)
    low, high = grid[last], grid[last + 1]
    before, age = low, high
    missed_before, missed = (np.take_along_axis(on_grid, i, axis=-1) - sizes for i in (last, last + 1))
    for _ in range(_REFINEMENTS):  # the secant method, kept within the grid's step
        step = missed * (age - before) / (missed - missed_before)
        before, missed_before = age, missed
        age = np.clip(age - np.where(np.isfinite(step), step, np.where(missed == 0, 0, (age - low) / 2)), low, high)
        age = np.where(np.abs(missed) < 1e-13 * np.abs(sizes), before, age)
        missed = curve(age) - sizes
    return curve(age + times) - missed


def ages_at_release(curve: Curve, sizes: Array, means: Means) -> Array:
    """Where each size lies on the curve, closely enough to draw. One that is hardly or never reached is at the end."""
    ages = means.age[0] + means.span * np.linspace(-1, 3, 600)
    on_curve = np.nan_to_num(curve(ages), nan=-np.inf, posinf=1e300)
    rising = np.minimum.accumulate(on_curve[::-1])[::-1].clip(-1e300)
    return np.interp(np.minimum(sizes, np.fmin(0.98 * curve.asymptote, np.inf)), rising, ages)
