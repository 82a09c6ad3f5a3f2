"""Intervals for what is read off a fitted curve: the size at an age, and the age at a size.

Each is by the delta method or by percentiles, as it is given a `Wald` or `Resamples`.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from scipy.special import stdtrit

from ...errors import FitError
from ...models.curve import Curve
from ...models.maths import Array
from ...notes import Note, once
from ...text import listed, number
from ..estimate import Estimate
from ..terms.ages import AgesTerm
from .bootstrap import Resamples, percentiles
from .intervals import Limits, student_t
from .wald import Measure, Wald


def limits_of(estimate: Estimate, measure: Measure, labels: Any, level: float, by: Wald | Resamples) -> Limits:
    """For any values that ``measure`` reads off the curve."""
    values = measure(estimate.curve)
    if isinstance(by, Resamples):
        return Limits(labels, values, *percentiles(by.values(measure), level), by.notes)
    half = student_t(estimate, level) * np.where(np.isfinite(values), by.errors(measure), np.nan)
    return Limits(labels, values, values - half, values + half, [])


def age_limits(
    estimate: Estimate, sizes: Array, level: float, by: Wald | Resamples, group: int | None = None
) -> Limits:
    def measure(curve: Any) -> Array:
        return np.array([of_group(curve, group).age_at(size, estimate.sample.objective.means) for size in sizes])

    limits = limits_of(estimate, measure, sizes, level, by)
    if isinstance(by, Resamples):
        for size in sizes:
            share = np.mean([size >= of_group(curve, group).asymptote for curve in by.curves])
            if share:
                limits.notes.append(
                    Note(
                        f"unreached_in_resamples:{size:g}",
                        f"Size {number(size)} is never reached in {share:.1%} of the resamples.",
                    )
                )
    beyond = sizes[np.isposinf(limits.estimate)]
    if len(beyond):
        limits.notes.append(
            Note(
                "unreached_size",
                f"The curve levels off below {listed(map(number, beyond))}: that size is never reached.",
            )
        )
    return limits


def of_group(curve: Any, group: int | None) -> Curve:
    return curve if group is None else curve[group]


def for_each_group(estimate: Estimate, limits_for: Callable[[int | None], Limits]) -> Limits:
    """The limits of one curve; or those of each group's, named with its label."""
    groups = [term.group for term, _ in estimate.by_term()]
    if groups[0] is None:
        return limits_for(None)
    parts = [limits_for(place) for place in range(len(groups))]
    labels = [f"{name} {group}" for group, part in zip(groups, parts, strict=True) for name in part.labels]
    values, lower, upper = np.concatenate([[part.estimate, part.lower, part.upper] for part in parts], axis=1)
    return Limits(labels, values, lower, upper, [*once(note for part in parts for note in part.notes)])


def curve_limits(
    estimate: Estimate, ages: Array, level: float, by: Wald | Resamples, group: int | None = None
) -> Limits:
    """A band that holds the true curve."""
    deviations = estimate.sample.error_model.deviations
    sizes = np.array(of_group(estimate.curve, group)(ages))
    if isinstance(by, Resamples):
        return explained(limits_of(estimate, lambda curve: of_group(curve, group)(ages), ages, level, by))
    doubt = student_t(estimate, level) * by.errors(lambda curve: deviations.scaled(of_group(curve, group)(ages)))
    return explained(Limits(ages, sizes, *deviations.band(sizes, doubt, np.zeros(len(ages))), []))


def explained(band: Limits) -> Limits:
    """A band of sizes by age, with a note for each cause of a missing end."""
    missing = np.isnan(band.lower) | np.isnan(band.upper)
    has_size = np.isfinite(band.estimate)
    causes = {
        "no_size": (~has_size, "the curve has no finite size there. Ask for ages nearer to those sampled"),
        "not_positive": (
            has_size & (band.estimate <= 0),
            "the curve is not above 0 there, and these errors are relative to it. Ask for older ages",
        ),
        "undetermined": (
            has_size & (band.estimate > 0),
            "the fit cannot be linearised, as when it lies at a bound or has too few fish. Use the bootstrap, "
            "or a simpler model",
        ),
    }
    notes = list(band.notes)
    for code, (applies, why) in causes.items():
        ages = np.asarray(band.labels)[missing & applies]
        if len(ages):
            span = f"ages {number(ages.min())} to {number(ages.max())}" if len(ages) > 1 else f"age {number(ages[0])}"
            notes.append(Note(f"no_band:{code}", f"There is no band at {span}: {why}."))
    return band._replace(notes=notes)


def fish_limits(
    estimate: Estimate, ages: Array, level: float, by: Wald | Resamples, seed: int | None, group: int | None = None
) -> Limits:
    """A band that holds single fish of the population, even if the fit counted ages. A group has its own spread."""
    term = estimate.sample.ages if group is None else cast(AgesTerm, estimate.by_term()[group][0])
    sizes = np.array(of_group(estimate.curve, group)(ages))
    predicted = term.objective.predict(of_group(estimate.curve, group))
    if not term.squares.shows_fish:
        raise FitError(
            "A prediction band needs individual fish, and these data hold one mean for each age, which hides "
            "the spread. Use the confidence band, or load the fish behind the means."
        )
    if isinstance(by, Resamples):
        curves = by.values(lambda curve: of_group(curve, group)(ages))
        fish = term.objective.draw_fish(predicted, curves, np.random.default_rng(seed))
        return explained(Limits(ages, sizes, *percentiles(fish, level), by.notes))
    deviations = term.squares.deviations
    n = term.squares.by_fish.n
    doubt = student_t(estimate, level) * by.errors(lambda curve: deviations.scaled(of_group(curve, group)(ages)))
    df = n - estimate.free / (1 if group is None else len(estimate.curve))
    scatter = stdtrit(df, (1 + level) / 2) * np.sqrt(n / df) * term.objective.scatter(predicted, sizes)
    return explained(Limits(ages, sizes, *deviations.band(sizes, doubt, scatter), []))
