"""Does a curve plainly miss the mean sizes?"""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from ..models.coordinates import Curve
from .least_squares import LeastSquares
from .objective import totals

_LEVEL = 0.001
_MATTERS = 0.06  # the typical miss of a mean length, as a share of the largest
_MOST_BINS = 24
_ENOUGH = 10  # fish, beyond which an age does not count for more


class Misfit(NamedTuple):
    """The F test for lack of fit, and the mean size that the curve misses by most."""

    F: float
    df1: int
    df2: int
    age: float
    observed: float
    fitted: float


@np.errstate(all="ignore")
def plain_misfit(fish: LeastSquares, curve: Curve, free: int, is_mass: bool) -> Misfit | None:
    """A lack of fit that is significant and also large, since with many fish any small one is significant."""
    predicted = fish.predict(curve)
    miss = fish.mean - fish.deviations.scaled(predicted)
    count = np.ones(len(miss)) if fish.by_class else totals(fish.position, fish.rows.count)
    # Without replicates, neighbouring ages stand in for them.
    replicated = fish.n - len(miss) >= 5
    bins = min(len(miss) if replicated else (len(miss) + 1) // 2, _MOST_BINS)
    index = np.arange(len(miss)) * bins // len(miss)
    weight, fish_in_bin = totals(index, fish.weight), totals(index, count)
    binned = totals(index, fish.weight * miss) / weight
    df1, df2 = bins - free, fish.n - bins
    if df1 < 1 or df2 < 1:
        return None
    variance = (fish.pure_error + fish.weight @ (miss - binned[index]) ** 2) / df2
    F = float(np.sum(weight * binned**2)) / df1 / max(float(variance), 1e-300)
    if not (fdtrc(df1, df2, F) < _LEVEL or (not replicated and _falls_steadily(fish.means.size, is_mass))):
        return None

    def mean_of(values: np.ndarray) -> np.ndarray:
        return totals(index, count * values) / fish_in_bin

    observed, fitted = mean_of(fish.means.size), mean_of(predicted)
    power = 1 / 3 if is_mass else 1  # masses are judged as the lengths that they stand for
    gap = np.abs(observed**power - np.sign(fitted) * np.abs(fitted) ** power) / observed.max() ** power
    trust = np.minimum(fish_in_bin, _ENOUGH)
    if not np.sqrt(np.average(gap**2, weights=trust)) > _MATTERS:
        return None
    worst = np.argmax(trust * gap**2)
    return Misfit(F, df1, df2, mean_of(fish.age)[worst], observed[worst], fitted[worst])


def _falls_steadily(sizes: np.ndarray, is_mass: bool) -> bool:
    """Whether the last three or more means each fall, by a fifth in all. A table of means allows no better test."""
    after_peak = sizes[np.argmax(sizes) :]
    falling = len(after_peak) > 3 and (np.diff(after_peak) < 0).all()
    return bool(falling and after_peak[-1] < after_peak[0] * (0.7 if is_mass else 0.8))
