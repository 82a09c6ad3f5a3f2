"""One curve from several, each counted by its Akaike weight."""

from collections.abc import Sequence

import numpy as np

from ..errors import FitError
from ..fitting.uncertainty.intervals import Limits, student_t
from ..fitting.uncertainty.wald import Measure
from ..models.maths import Array
from ..notes import Note
from .fit import Fit

_NEGLIGIBLE = 1e-4


def _averaged(fits: Sequence[Fit], weights: Array, measure: Measure, level: float) -> tuple[Array, Array, Array]:
    """The variance is the weighted mean of each curve's own and of its squared distance from the average."""
    counted = [(fit.estimate, weight) for fit, weight in zip(fits, weights, strict=True) if weight > _NEGLIGIBLE]
    shares = np.array([weight for _, weight in counted]) / sum(weight for _, weight in counted)
    with np.errstate(all="ignore"):
        values = np.array([measure(estimate.curve) for estimate, _ in counted])
        errors = np.array([estimate.wald.errors(measure) for estimate, _ in counted])
        average = shares @ values
        error = np.sqrt(shares @ (errors**2 + (values - average) ** 2))
    half = error * (shares @ [student_t(estimate, level) for estimate, _ in counted])
    return average, average - half, average + half


def averaged_asymptote(fits: Sequence[Fit], weights: Array, name: str, level: float) -> Limits:
    has_one = np.isfinite([fit.estimate.curve.asymptote for fit in fits])
    without = weights[~has_one].sum() / weights.sum()
    if without > 0.5:
        raise FitError(
            f"Curves with no asymptote have {without:.0%} of the weight, so there is none to average. "
            "Add older fish, or average the size at an age."
        )
    notes = []
    if without > 0.005:
        words = f"Curves with no asymptote have {without:.0%} of the weight and are left out, so this average is low."
        notes.append(Note("without_asymptote", words))
    return Limits([name], *_averaged(fits, weights * has_one, lambda curve: np.array([curve.asymptote]), level), notes)


def averaged_sizes(fits: Sequence[Fit], weights: Array, ages: Array, level: float) -> Limits:
    notes = []
    means = fits[0].estimate.objective.means
    if ((ages < means.age[0]) | (ages > means.age[-1])).any():
        notes.append(
            Note(
                "outside_ages",
                "Some of these ages lie outside the data, where all of the curves may be wrong together.",
            )
        )
    return Limits(ages, *_averaged(fits, weights, lambda curve: curve(ages), level), notes)
