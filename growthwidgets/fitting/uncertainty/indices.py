"""The values that biologists quote from a curve: φ′, the age at 95% of the asymptote, and where growth is fastest."""

import math
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ...data.units import CM_PER_UNIT, PER_YEAR
from ...models.coordinates import Curve, Means
from ...models.maths import Array
from ...models.putter_curve import PutterCurve
from ...models.somers import SeasonalCurve
from ...models.von_bertalanffy import BertalanffyCurve
from ..estimate import CurveEstimate
from ..inverse import age_at
from .bands import limits_of
from .bootstrap import Resamples
from .intervals import Limits
from .wald import Wald


def index_limits(estimate: CurveEstimate, level: float, by: Wald | Resamples) -> Limits:
    """Those that this curve and these data have, with a note on each that they lack."""
    data, means, notes = estimate.sample.data, estimate.sample.objective.means, []
    scale = CM_PER_UNIT.get(data.unit, 1.0) ** 2 * PER_YEAR[data.age_unit]

    def every(curve: Any) -> dict[str, float]:
        plain = curve.on_clock if isinstance(curve, SeasonalCurve) else curve
        fastest = _fastest(plain, means)
        return {
            "phi_prime": np.log10(scale * plain.K * plain.asymptote**2)
            if isinstance(plain, BertalanffyCurve)
            else np.nan,
            "age_at_95": age_at(curve, 0.95 * curve.asymptote, means),
            "fastest_size": fastest,
            "fastest_age": age_at(curve, fastest, means),
        }

    values = every(estimate.curve)
    if data.quantity == "mass" or not isinstance(estimate.curve, BertalanffyCurve | SeasonalCurve):
        values["phi_prime"] = math.nan
        notes.append("φ′ is defined for von Bertalanffy's curve of length only.")
    elif data.unit not in CM_PER_UNIT:
        notes.append("The unit of length is not known, so φ′ takes it to be cm. For mm it is 2 lower. Give the unit.")
    if not math.isfinite(estimate.curve.asymptote):
        notes.append("Without an asymptote there is neither φ′ nor an age at 95% of it.")
    if math.isnan(values["fastest_size"]):
        notes.append("Growth on this curve does not first speed up and then slow, so it is fastest at no inner point.")
    elif not means.size.min() <= values["fastest_size"] <= means.size.max():
        notes.append("Growth is fastest outside the sizes observed, so that rests on the formula alone.")
    if not estimate.sample.has_ages:
        values["age_at_95"] = values["fastest_age"] = math.nan
        notes.append("Tag returns give no ages.")
    names = [name for name, value in values.items() if math.isfinite(value)]

    def measure(curve: Curve) -> Array:
        found = every(curve)
        return np.array([found[name] for name in names])

    limits = limits_of(estimate, measure, names, level, by)
    return limits._replace(notes=[*notes, *limits.notes])


def _fastest(curve: Curve, means: Means) -> float:
    """The size at which growth is fastest, or NaN if there is no such inflection."""
    if isinstance(curve, BertalanffyCurve):
        return math.nan
    if isinstance(curve, PutterCurve):
        return curve.fastest if 0 < curve.fastest < math.inf else math.nan
    step = means.span / 500

    def bend(ages: Any) -> Array:
        ages = np.atleast_1d(ages)
        return curve(ages + step) - 2 * curve(ages) + curve(ages - step)

    grid = means.age[0] + means.span * np.linspace(-1, 3, 401)
    bends, noise = bend(grid), 1e-12 * means.size.max()
    turns = np.flatnonzero((bends[:-1] > noise) & (bends[1:] < noise) & (curve(grid[:-1] - step) > 0))
    turns = turns[bends[turns + 1] < 0]
    if not len(turns):
        return math.nan
    age = brentq(lambda age: bend(age)[0], grid[turns[-1]], grid[turns[-1] + 1], xtol=1e-12)
    return float(curve(np.array([age]))[0])
