"""Growth one step at a time: add anabolism, take away catabolism, repeat."""

import math
from collections.abc import Callable
from numbers import Real

import numpy as np
import pandas as pd

from ...errors import FitError
from ...models.maths import Array
from ...models.putter_curve import PutterCurve
from ...progress import checkpoint

YEAR = {"year": 1.0, "month": 12.0, "week": 365.25 / 7, "day": 365.25}
Season = float | Callable[[float], float]
_MOST_STEPS = 1_000_000


def project(curve: PutterCurve, until: float, step: float, season: Season, year: float) -> pd.DataFrame:
    if not (isinstance(until, Real) and curve.start < until < math.inf):
        raise FitError(f"until cannot be {until!r}. Give an age above the youngest, {curve.start:g}.")
    shortest = (until - curve.start) / _MOST_STEPS
    if not (isinstance(step, Real) and shortest <= step < math.inf):
        raise FitError(f"step cannot be {step!r}. Give a time of at least {shortest:.2g}, in the unit of the ages.")
    count = max(1, math.ceil((until - curve.start) / step - 1e-9))
    ages = np.append(curve.start + step * np.arange(count), until)
    widths = np.append(np.diff(ages), step)
    p = curve.p
    q = curve.q
    a = curve.a
    b = curve.a + curve.d
    size = curve.m0
    rows = []
    for i, (width, factor) in enumerate(zip(widths, _factors(season, ages, widths, year), strict=True)):
        if not i % 10_000:
            checkpoint(i / len(ages))
        if not 0 < size < math.inf:
            raise FitError(
                f"Steps of {step:.3g} overshoot so far that no size is left at age {ages[i]:.3g}. Shorten them."
            )
        anabolism = factor * p * size**a
        catabolism = factor * q * size**b
        rows.append((size, anabolism, catabolism))
        size += width * (anabolism - catabolism)
    return pd.DataFrame(rows, pd.Index(ages, name="age"), ["size", "anabolism", "catabolism"])


def _factors(season: Season, ages: Array, widths: Array, year: float) -> Array:
    middles = ages + widths / 2
    if callable(season):
        factors = np.array([season(age) for age in middles.tolist()], dtype=float)
        if factors.shape == ages.shape and np.all((factors >= 0) & (factors < math.inf)):
            return factors
        raise FitError("season gave a factor that is negative or not a number. Return 0 or more at every age.")
    if not (isinstance(season, Real) and 0 <= season <= 1):
        raise FitError(f"season cannot be {season!r}. Give an amplitude from 0 to 1, or a function of age.")
    # The mean of the sine over each step: a step of a whole year would otherwise always meet the same season.
    return 1 + season * np.sin(2 * np.pi * middles / year) * np.sinc(widths / year)
