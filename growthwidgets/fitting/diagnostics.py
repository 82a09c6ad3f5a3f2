"""Signs that a fit's assumptions fail. Each must be significant and also large, or many fish would always show it."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtr

from ..data.designs import Sizes
from ..models.maths import Array
from .least_squares import LeastSquares
from .objective import totals

_LEVEL = 0.001
_MATTERS = 0.06  # the typical miss of a mean length, as a share of the largest
_MOST_BINS = 24
_ENOUGH = 10  # fish, beyond which an age does not count for more
_FEWEST_REPLICATES = 5  # fish beyond one for each age, without which the pure error is too rough
_FEWEST_FISH = 20  # for an estimate of a spread, or of a share

_PLAIN_TREND = 3  # standard errors of the correlation between the curve and the sizes of the deviations
_WIDER = 1.3  # a smaller ratio of spreads hardly changes an interval
_SMALL_TO_LARGE = 1.5  # "small" and "large" fish lie this many standard deviations of the curve from its mean

_MIN_MISSING_SHARE = 0.015  # of an age's fish; thin tails of many ages would otherwise add up to an edge
_MIN_MISSING_FISH = 3.5  # that none is seen where so many are expected has a chance of e^−3.5, or 3%
_WIDEST_CUT_TAIL = 0.16  # a cut lies at least one sd from the mean of what it leaves, so more shows a wrong spread

_UNAGED_SHARE = 0.25  # as a share of the aged fish; fewer unaged ones cannot bias the curve much
_SIZE_CLASSES = 8
_UNEQUAL_SHARES = 1.5  # the ratio of the greatest share aged to the least


class Misfit(NamedTuple):
    """The F test for lack of fit, and the mean size that the curve misses by most."""

    F: float
    df1: int
    df2: int
    age: float
    observed: float
    fitted: float


@np.errstate(all="ignore")
def plain_misfit(fish: LeastSquares, predicted: Array, free: int, is_mass: bool) -> Misfit | None:
    """A lack of fit of the curve to the mean sizes."""
    miss = fish.mean - fish.deviations.scaled(predicted)
    count = np.ones(len(miss)) if fish.by_class else fish.fish_at_age
    # Without replicates, neighbouring ages stand in for them.
    replicated = fish.n - len(miss) >= _FEWEST_REPLICATES
    bins = min(len(miss) if replicated else (len(miss) + 1) // 2, _MOST_BINS)
    index = np.arange(len(miss)) * bins // len(miss)
    weight = totals(index, fish.weight)
    fish_in_bin = totals(index, count)
    # The F test sets the misses of the bins' means against the scatter within the bins.
    binned = totals(index, fish.weight * miss) / weight
    df1 = bins - free
    df2 = fish.n - bins
    if df1 < 1 or df2 < 1:
        return None
    variance = (fish.pure_error + fish.weight @ (miss - binned[index]) ** 2) / df2
    F = float(np.sum(weight * binned**2)) / df1 / max(float(variance), 1e-300)
    if not (fdtrc(df1, df2, F) < _LEVEL or (not replicated and _falls_steadily(fish.means.size, is_mass))):
        return None

    def mean_of(values: np.ndarray) -> np.ndarray:
        return totals(index, count * values) / fish_in_bin

    observed = mean_of(fish.means.size)
    fitted = mean_of(predicted)
    power = 1 / 3 if is_mass else 1  # masses are judged as the lengths that they stand for
    gap = np.abs(observed**power - np.sign(fitted) * np.abs(fitted) ** power) / observed.max() ** power
    # Significant is not enough: the miss must also be large, averaged over ages and not over fish.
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


def growing_spread(fish: LeastSquares, predicted: Array) -> float | None:
    """How many times as wide the spread of large fish is as that of small ones, if it plainly grows.

    The test is Glejser's: the sizes of the deviations are regressed on the curve.
    """
    count = fish.weight
    if fish.n >= 2 * len(count):  # about the means, so that a lack of fit is not taken for spread
        correction = np.sqrt(count / np.maximum(count - 1, 1))
        count = np.where(count > 1, count, 0)
        sizes = correction * fish.absolute_within
        squares = correction**2 * fish.within
    else:
        sizes = fish.distances_from(predicted)
        squares = fish.within + count * (fish.mean - predicted) ** 2
    return float(spread_ratio(count, predicted, sizes, squares)) or None


def spread_ratio(count: Array, predicted: Array, sizes: Array, squares: Array) -> Array:
    """The same, or 0, from each age's sums of the sizes and the squares of the deviations. Ages are the last axis."""
    n = count.sum(axis=-1)
    f = predicted - ((count * predicted).sum(axis=-1) / n)[..., None]
    variation = (count * f**2).sum(axis=-1)
    slope = (sizes * f).sum(axis=-1) / variation
    usual = sizes.sum(axis=-1) / n
    correlation = slope * np.sqrt(variation / (squares.sum(axis=-1) - n * usual**2))
    reach = _SMALL_TO_LARGE * slope * np.sqrt(variation / n)
    ratio = (usual + reach) / np.maximum(usual - reach, 0.1 * usual)
    return np.where((n >= _FEWEST_FISH) & (correlation * np.sqrt(n) > _PLAIN_TREND) & (ratio > _WIDER), ratio, 0.0)


def sharp_edges(fish: LeastSquares, predicted: Array) -> dict[str, float]:
    """The ``lower`` and ``upper`` size at which the fish end, where their spread at age promises many more beyond."""
    count = fish.weight
    # Runs of ages with twenty fish or more, in which the curve takes out the growth.
    run = np.unique((np.cumsum(count) - count) // max(_FEWEST_FISH, fish.n / 40), return_inverse=True)[1]
    if fish.width <= 2 * _MOST_BINS and fish.n >= 5 * fish.width:
        run = np.arange(fish.width)
    n = totals(run, count)
    mean = predicted + (totals(run, count * (fish.mean - predicted)) / n)[run]
    sd = np.sqrt(totals(run, fish.within + count * (fish.mean - mean) ** 2) / (n - 1))[run]
    # The youngest of a run, such as newborns, vary less than the rest of it where the spread grows with size.
    cv = np.sqrt(totals(run, (fish.within + count * (fish.mean - mean) ** 2) / mean**2) / (n - 1))[run]
    log_sd = np.sqrt(np.log1p(np.minimum(sd / mean, cv) ** 2))
    least, next_least, next_most, most = fish.rows.extremes
    # Each tail is the thinner of a normal's and a lognormal's, and begins half a step of rounding beyond the last fish.
    below = least - (next_least - least) / 2
    above = most + (most - next_most) / 2
    tails = {"lower": ndtr(np.log(below / mean) / log_sd + log_sd / 2), "upper": ndtr((mean - above) / sd)}
    edges = {}
    for (side, tail), edge in zip(tails.items(), (least, most), strict=True):
        missing = totals(run, count * np.minimum(np.nan_to_num(tail), _WIDEST_CUT_TAIL)) * (n >= _ENOUGH)
        if missing[missing > _MIN_MISSING_SHARE * n].sum() > _MIN_MISSING_FISH:
            edges[side] = float(edge)
    return edges


def chosen_by_size(aged: Sizes, unaged: Sizes) -> bool:
    """Whether many fish have no age, and the share that has one differs plainly between sizes."""
    many = unaged.count.sum()
    if many < max(_FEWEST_FISH, _UNAGED_SHARE * aged.count.sum()):
        return False
    sizes = np.append(aged.size, unaged.size)
    counts = np.append(aged.count, unaged.count)
    classes = np.searchsorted(np.quantile(aged.size, np.linspace(0, 1, _SIZE_CLASSES + 1)[1:-1]), sizes)
    measured = totals(classes, counts, _SIZE_CLASSES)
    chosen = totals(classes[: len(aged.size)], aged.count, _SIZE_CLASSES)[measured > 0]
    measured = measured[measured > 0]
    share = aged.count.sum() / counts.sum()
    # Pearson's χ² for one share aged in every class.
    statistic = ((chosen - share * measured) ** 2 / (share * (1 - share) * measured)).sum()
    shares = chosen / measured
    return bool(chdtrc(len(measured) - 1, statistic) < _LEVEL and shares.max() > _UNEQUAL_SHARES * shares.min())
