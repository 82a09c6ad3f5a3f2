"""Confidence intervals for the parameters, by each method."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from ...arguments import check_level
from ...errors import FitError
from ...models.maths import Array
from ...notes import Note
from ...progress import checkpoint
from ..estimate import Estimate
from .bootstrap import Resamples, percentiles
from .profile import Profile
from .wald import Wald


class Limits(NamedTuple):
    labels: Sequence[Any] | Array
    estimate: Array
    lower: Array
    upper: Array
    notes: list[Note]


def student_t(estimate: Estimate, level: float) -> float:
    """How many standard errors a Wald interval reaches to each side."""
    check_level(level)
    if estimate.df < 1:
        raise FitError(
            f"Intervals need more observations than parameters, and there are {estimate.objective.n} of each. "
            "Add data, or hold a parameter."
        )
    return float(stdtrit(estimate.independent_df, (1 + level) / 2))


def _values(estimate: Estimate, names: Sequence[str]) -> Array:
    return np.array([estimate.params[name] for name in names])


def wald_limits(estimate: Estimate, level: float, wald: Wald, unjudged: Sequence[str] = ()) -> Limits:
    """No note names the ``unjudged`` parameters, whose limits the caller replaces."""
    names = list(estimate.estimated)
    values = _values(estimate, names)
    half = student_t(estimate, level) * np.array(list(estimate.errors_by(wald).values()))
    lower = values - half
    upper = values + half
    doubtful = [
        name
        for (name, parameter), low, high in zip(estimate.estimated.items(), lower, upper, strict=True)
        if not (name in unjudged or (parameter.allows(low) and parameter.allows(high)))
    ]
    notes = []
    if doubtful:
        notes.append(
            Note(
                "no_wald",
                f"The Wald interval is undefined or holds impossible values for {', '.join(doubtful)}. Use the "
                "profile.",
            )
        )
    return Limits(names, values, lower, upper, notes)


def profile_of(estimate: Estimate, name: str) -> Profile | None:
    """None if the parameter cannot be held."""
    if math.isnan(estimate.params[name]) or not estimate.can_hold(name):
        return None
    inflation = _inflation(estimate, name)

    def refit(value: float, near: Any, thorough: bool) -> tuple[float, Any]:
        cost, start = estimate.refit(name, value, near, thorough)
        return estimate.objective.statistic(cost, estimate.solution.cost, estimate.df) / inflation, start

    error = estimate.standard_errors[name]
    means = estimate.sample.objective.means
    parameter = estimate.estimated[name]
    value = estimate.params[name]
    if parameter.period:
        parameter = replace(
            parameter, kind="exponent", lower=value - parameter.period / 2, upper=value + parameter.period / 2
        )
    return Profile(parameter, value, error, means, refit)


def _inflation(estimate: Estimate, name: str) -> float:
    """The factor by which repeated rows of fish overstate the evidence about a parameter.

    It is the ratio of the sandwich variance to the plain one; for an infinite estimate, the largest of the others'.
    """
    if not estimate.objective.repeated_fish:
        return 1.0
    plain = estimate.errors_by(estimate.plain_wald)
    ratios = {key: (error / plain[key]) ** 2 for key, error in estimate.standard_errors.items() if plain[key] > 0}
    known = {key: ratio for key, ratio in ratios.items() if 0 < ratio < math.inf}
    return known.get(name, max(known.values(), default=1.0))


def profile_cutoff(estimate: Estimate, level: float) -> float:
    t = student_t(estimate, level)
    return t if estimate.objective.repeated_fish else estimate.objective.cutoff(level, estimate.df)


def profile_limits(estimate: Estimate, level: float, profiles: Mapping[str, Profile | None] | None = None) -> Limits:
    """For the parameters in ``profiles``; by default for all."""
    cutoff = profile_cutoff(estimate, level)
    if profiles is None:
        profiles = {name: profile_of(estimate, name) for name in estimate.estimated}
    ends = np.full((len(profiles), 2), np.nan)
    notes = []
    for i, (name, profile) in enumerate(profiles.items()):
        checkpoint(i / len(profiles))
        if profile is None:
            notes.append(
                Note(f"no_profile:{name}", f"{name} cannot be profiled beside what is held. Use the bootstrap for it.")
            )
            continue
        for j, (side, word) in enumerate(((-1, "lower"), (1, "upper"))):
            with np.errstate(all="ignore"):
                ends[i, j], found = profile.end(side, cutoff)
            if not found:
                reach = "is infinite" if math.isinf(ends[i, j]) else f"is {ends[i, j]:g}, its own limit"
                notes.append(
                    Note(f"no_limit:{name}:{word}", f"The data set no {word} limit for {name}: that end {reach}.")
                )
    return Limits(list(profiles), _values(estimate, list(profiles)), ends[:, 0], ends[:, 1], notes)


def bootstrap_limits(estimate: Estimate, level: float, resamples: Resamples) -> Limits:
    names = list(estimate.estimated)
    notes = resamples.notes
    values = resamples.values(estimate.measure(names))
    for name, share in zip(names, np.isinf(values).mean(axis=0), strict=True):
        if share:
            notes.append(Note(f"infinite_in_resamples:{name}", f"{name} is infinite in {share:.1%} of the resamples."))
    return Limits(names, _values(estimate, names), *percentiles(values, level), notes)
