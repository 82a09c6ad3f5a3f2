"""One curve from several, each counted by its Akaike weight."""

from collections.abc import Sequence

import numpy as np

from ..fitting.uncertainty.intervals import Limits, student_t
from ..models.maths import Array
from ..notes import Note
from .fit import Fit

_NEGLIGIBLE = 1e-4


def averaged_limits(fits: Sequence[Fit], weights: Array, ages: Array, level: float) -> Limits:
    """The variance is the weighted mean of each curve's own and of its squared distance from the average."""
    counted = [(fit.estimate, weight) for fit, weight in zip(fits, weights, strict=True) if weight > _NEGLIGIBLE]
    shares = np.array([weight for _, weight in counted]) / sum(weight for _, weight in counted)
    with np.errstate(all="ignore"):
        sizes = np.array([estimate.curve(ages) for estimate, _ in counted])
        errors = np.array([estimate.wald.errors(lambda curve: curve(ages)) for estimate, _ in counted])
        average = shares @ sizes
        error = np.sqrt(shares @ (errors**2 + (sizes - average) ** 2))
    half = error * (shares @ [student_t(estimate, level) for estimate, _ in counted])
    notes = []
    means = counted[0][0].objective.means
    if ((ages < means.age[0]) | (ages > means.age[-1])).any():
        notes.append(
            Note(
                "outside_ages",
                "Some of these ages lie outside the data, where all of the curves may be wrong together.",
            )
        )
    return Limits(ages, average, average - half, average + half, notes)
