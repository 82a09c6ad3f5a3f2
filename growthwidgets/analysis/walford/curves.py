"""Translates between a growth curve and a Ford-Walford line with its starting size."""

import math

from ...errors import FitError
from ...models import MODELS, Model
from ...models.coordinates import Curve
from ...models.maths import stretch
from ...models.putter_curve import PutterCurve
from ...models.von_bertalanffy import BertalanffyCurve, is_bertalanffy
from .age_steps import AgeSteps
from .line import Line


def line_of(model: Model, curve: Curve, steps: AgeSteps) -> tuple[Line, float] | None:
    """The line and l₁, if the curve is straight in this plane."""
    if steps.power == 3 and model.name == "bertalanffy_mass" and isinstance(curve, PutterCurve):
        root = curve.m0 ** (1 / 3)
        curve = BertalanffyCurve(curve.start, root, root * curve.r / 3, curve.rate)
    elif steps.power == 3 or not isinstance(curve, BertalanffyCurve):
        return None
    a = (curve.slope + curve.K * curve.size) * stretch(-curve.K, steps.step)
    b, l1 = math.exp(-min(curve.K * steps.step, 300)), float(curve(steps.age[0]))
    return (Line(float(a), b, steps), l1) if math.isfinite(a + b + l1) else None


def curve_of(line: Line, l1: float, model: Model, start: float) -> tuple[Model, Curve]:
    """The von Bertalanffy curve of a line, in the form of ``model`` if that is one. ``start`` is the youngest age."""
    age = float(line.steps.age[0])
    if not line.K:
        raise FitError("A slope of 1 or more never meets the diagonal: there is no asymptote. Flatten the line.")
    if not 0 < l1 < line.L_inf:
        raise FitError("The starting size must lie between 0 and L∞. Raise the line, or change the starting size.")
    curve = BertalanffyCurve.through((age, l1), (math.inf, line.L_inf), line.K)
    if line.steps.power == 1:
        return (model if is_bertalanffy(model) else MODELS["von_bertalanffy"]), curve
    m0 = max(float(curve(start)), 1e-3 * l1) ** 3
    return MODELS["bertalanffy_mass"], PutterCurve.from_rate(start, m0, line.L_inf**3, line.K, 2 / 3, 1 / 3)
