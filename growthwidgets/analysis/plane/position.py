"""Where a curve lies in the exponent plane."""

import math

from ...models import Model
from ...models.coordinates import Curve
from ...models.putter_curve import PutterCurve
from ...models.von_bertalanffy import BertalanffyCurve


def exponents_of(model: Model, curve: Curve) -> tuple[float, float] | None:
    """The exponents a and b, if the curve is of the Pütter family."""
    if isinstance(curve, BertalanffyCurve):
        return 0.0, 1.0
    if isinstance(curve, PutterCurve) and model.asymptote_parameter() is not None:
        return curve.a, curve.a + curve.d
    return None


def as_putter(curve: Curve, start: float) -> PutterCurve | None:
    """A Pütter curve with the same anabolism and catabolism at each size, if there is one."""
    if isinstance(curve, BertalanffyCurve) and 0 < curve.asymptote < math.inf:
        return PutterCurve.from_rate(start, curve.asymptote / 2, curve.asymptote, curve.K, 0.0, 1.0)
    return curve if isinstance(curve, PutterCurve) else None
