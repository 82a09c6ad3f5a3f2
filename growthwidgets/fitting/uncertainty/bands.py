"""Intervals for what is read off a fitted curve: the size at an age, and the age at a size.

Without ``resamples`` they are by the delta method.
"""

import numpy as np
from scipy.special import stdtrit

from ...errors import FitError
from ...models.coordinates import Curve
from ...models.maths import Array
from ...text import listed, number
from ..estimate import Estimate
from ..inverse import age_at
from .bootstrap import Resamples, percentiles
from .intervals import Limits, student_t


def age_limits(estimate: Estimate, sizes: Array, level: float, resamples: Resamples | None) -> Limits:
    def measure(curve: Curve) -> Array:
        return np.array([age_at(curve, size, estimate.sample.objective.means) for size in sizes])

    ages, notes = measure(estimate.curve), []
    if resamples is None:
        half = student_t(estimate, level) * np.where(np.isfinite(ages), estimate.wald.errors(measure), np.nan)
        lower, upper = ages - half, ages + half
    else:
        drawn, notes = resamples.values(measure), resamples.notes
        lower, upper = percentiles(drawn, level)
        for size, share in zip(sizes, np.isposinf(drawn).mean(axis=0), strict=True):
            if share:
                notes.append(f"Size {number(size)} is never reached in {share:.1%} of the resamples.")
    beyond = sizes[np.isposinf(ages)]
    if len(beyond):
        notes.append(f"The curve levels off below {listed(map(number, beyond))}: that size is never reached.")
    return Limits(sizes, ages, lower, upper, notes)


def size_limits(
    estimate: Estimate, ages: Array, of_fish: bool, level: float, resamples: Resamples | None, seed: int | None = None
) -> Limits:
    """A band that holds the true curve, or with ``of_fish`` one that holds single fish."""
    fish, sizes = estimate.sample.objective.by_fish, np.array(estimate.curve(ages))
    deviations, rows = fish.deviations, fish.rows
    if of_fish and (rows.are_means or (len(rows.age) == len(fish.age) and (rows.age % 1 == 0).all())):
        raise FitError(
            "A prediction band needs individual fish, and these data hold one mean for each age, which hides "
            "the spread. Use the confidence band, or load the fish behind the means."
        )
    if resamples is None:
        doubt = student_t(estimate, level) * estimate.wald.errors(lambda curve: deviations.scaled(curve(ages)))
        df = fish.n - estimate.free
        scatter = stdtrit(df, (1 + level) / 2) * np.sqrt(fish.sse(estimate.curve) / df) if of_fish else 0.0
        return Limits(ages, sizes, *deviations.band(sizes, doubt, scatter), [])
    drawn = resamples.values(lambda curve: curve(ages))
    if of_fish:
        pool = deviations.centred(rows.size, rows.count, estimate.predicted[fish.position])
        one = np.random.default_rng(seed).choice(pool, (len(drawn), 1), p=rows.count / rows.count.sum())
        drawn = deviations.with_deviation(drawn, one)
    return Limits(ages, sizes, *percentiles(drawn, level), resamples.notes)
