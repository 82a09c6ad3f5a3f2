"""What biologists quote from a curve: φ′, ω, the age at 95% of the asymptote, and where growth is fastest."""

import math
from typing import Any

import numpy as np

from ...data.units import CM_PER_UNIT, PER_YEAR
from ...models.curve import Curve
from ...models.maths import Array
from ...notes import Note
from ..estimate import Estimate
from .bands import limits_of, of_group
from .bootstrap import Resamples
from .intervals import Limits
from .wald import Wald

UNKNOWN_UNIT = Note(
    "unknown_unit", "The unit of length is not known, so φ′ takes it to be cm. For mm it is 2 lower. Give the unit."
)


def index_limits(estimate: Estimate, level: float, by: Wald | Resamples, group: int | None = None) -> Limits:
    """Those that this curve and these data have, with a note on each that they lack."""
    data = estimate.sample.data
    means = estimate.sample.objective.means
    own = of_group(estimate.curve, group)
    notes = []
    scale = CM_PER_UNIT.get(data.unit, 1.0) ** 2 * PER_YEAR[data.age_unit]

    def every(curve: Any) -> dict[str, float]:
        plain = curve.without_season()
        fastest = plain.fastest_size(means)
        K = plain.bertalanffy_K()
        return {
            "phi_prime": np.nan if K is None else np.log10(scale * K * plain.asymptote**2),
            "age_at_95": curve.age_at(0.95 * curve.asymptote, means),
            "fastest_size": fastest,
            "fastest_age": curve.age_at(fastest, means),
            "omega": np.nan if K is None else K * plain.asymptote,
        }

    values = every(own)
    if data.quantity == "mass" or own.without_season().bertalanffy_K() is None:
        values["phi_prime"] = values["omega"] = math.nan
        notes.append(Note("no_phi_prime", "φ′ and ω are defined for von Bertalanffy's curve of length only."))
    elif data.unit not in CM_PER_UNIT:
        notes.append(UNKNOWN_UNIT)
    if not math.isfinite(own.asymptote):
        notes.append(Note("no_asymptote", "Without an asymptote there is no φ′, no ω and no age at 95% of it."))
    if math.isnan(values["fastest_size"]):
        notes.append(
            Note(
                "no_inflection",
                "Growth on this curve does not first speed up and then slow, so it is fastest at no inner point.",
            )
        )
    elif not means.size.min() <= values["fastest_size"] <= means.size.max():
        notes.append(
            Note(
                "inflection_outside",
                "Growth is fastest outside the sizes observed, so that rests on the formula alone.",
            )
        )
    if estimate.sample.term("ages") is None:
        values["age_at_95"] = values["fastest_age"] = math.nan
        notes.append(Note("no_ages", "Tag returns give no ages."))
    names = [name for name, value in values.items() if math.isfinite(value)]

    def measure(curve: Curve) -> Array:
        found = every(of_group(curve, group))
        return np.array([found[name] for name in names])

    limits = limits_of(estimate, measure, names, level, by)
    return limits._replace(notes=[*notes, *limits.notes])
