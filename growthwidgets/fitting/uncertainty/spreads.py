"""Intervals for the spread of the fish."""

from typing import Any

import numpy as np
from scipy.special import chdtri

from ...models.maths import Array
from ...notes import Note
from ..estimate import Estimate
from .intervals import Limits, student_t


def chi_squared_limits(spread: Any, n: Any, df: Any, known_df: Any, level: float) -> tuple[Array, Array]:
    """From the maximum-likelihood ``spread``, which divides by n, as if its square had ``known_df``."""
    unbiased = spread * np.sqrt(n / df)
    lower, upper = (unbiased * np.sqrt(known_df / chdtri(known_df, (1 + side * level) / 2)) for side in (-1, 1))
    return lower, upper


def spread_limits(estimate: Estimate, level: float, group: int | None = None) -> Limits:
    """For least squares it is the usual χ² interval. Other spreads take the χ² that has their standard error."""
    student_t(estimate, level)
    objective = estimate.objective if group is None else estimate.by_term()[group][0].objective

    def predicted(curve: Any) -> Array:
        return objective.predict(curve if group is None else curve[group])

    def logs(curve: Any) -> Array:
        return np.log(list(objective.spread(predicted(curve)).values()))

    spread = objective.spread(predicted(estimate.curve))
    variance = objective.spread_errors(predicted(estimate.curve)) ** 2
    if estimate.free and not estimate.sample.is_least_squares:
        variance = variance + estimate.plain_wald.errors(logs) ** 2
    share = estimate.df / estimate.objective.n
    notes = []
    if fish := objective.repeated_fish:
        variance = variance * objective.n / fish
        notes.append(Note("spread_of_repeats", "The intervals of the spread count each fish once, and so are wide."))
    values = np.array(list(spread.values()))
    lower, upper = chi_squared_limits(values, 1, share, share / (2 * variance), level)
    if estimate.sample.method.arguments:  # one of several spreads may well be 0, which no χ² interval reaches
        reach = 2 * np.sqrt(variance) * student_t(estimate, level)
        lower = np.where(reach > 1, 0.0, lower)
        upper = np.where(reach > 1, values * np.sqrt(1 + reach), upper)
    return Limits(list(spread), values, lower, upper, notes)
