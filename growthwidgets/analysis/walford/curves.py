"""Translates between a growth curve and a Ford-Walford line with its starting size."""

import math

import numpy as np

from ...errors import FitError
from ...models import MODELS, Model
from ...models.curve import Curve, Means
from ...models.putter_curve import PutterCurve
from ...models.von_bertalanffy import BertalanffyCurve
from .age_steps import AgeSteps
from .line import Line


def line_of(model: Model, curve: Curve, steps: AgeSteps) -> tuple[Line, float] | None:
    """The line and l₁, if the curve is straight in this plane."""
    if steps.power == 3 and model == MODELS["bertalanffy_mass"] and (putter := curve.as_putter(0)):
        root = putter.m0 ** (1 / 3)
        curve = BertalanffyCurve(putter.start, root, root * putter.r / 3, putter.rate)
    elif steps.power == 3:
        return None
    K = curve.bertalanffy_K()
    if K is None:
        return None
    a = curve.grown(np.zeros(1), np.array([steps.step]), Means(steps.age, steps.size, steps.n))[0]  # from size 0
    b = math.exp(-min(K * steps.step, 300))
    l1 = float(curve(steps.age[:1])[0])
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
        usual = MODELS["von_bertalanffy"]
        return (model if model.usual_form() == usual else usual), curve
    m0 = max(float(curve(start)), 1e-3 * l1) ** 3
    return MODELS["bertalanffy_mass"], PutterCurve.from_rate(start, m0, line.L_inf**3, line.K, 2 / 3, 1 / 3)
