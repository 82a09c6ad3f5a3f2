"""Translates between the state's curve and a Ford-Walford line with its starting size."""

import math

from ...analysis.walford.age_steps import AgeSteps
from ...analysis.walford.line import Line
from ...errors import FitError
from ...models import MODELS
from ...models.maths import stretch
from ...models.putter_curve import PutterCurve
from ...models.von_bertalanffy import BertalanffyCurve, is_bertalanffy
from ..core.snapshot import Snapshot
from ..core.state import GrowthState


def line_of(now: Snapshot, steps: AgeSteps) -> tuple[Line, float] | None:
    """The line and l₁, if the state's curve is straight in this plane."""
    curve = now.curve
    if steps.power == 3 and now.model.name == "bertalanffy_mass" and isinstance(curve, PutterCurve):
        root = curve.m0 ** (1 / 3)
        curve = BertalanffyCurve(curve.start, root, root * curve.r / 3, curve.rate)
    elif steps.power == 3 or not isinstance(curve, BertalanffyCurve):
        return None
    a = (curve.slope + curve.K * curve.size) * stretch(-curve.K, steps.step)
    b, l1 = math.exp(-min(curve.K * steps.step, 300)), float(curve(steps.age[0]))
    return (Line(float(a), b, steps), l1) if math.isfinite(a + b + l1) else None


def set_line(state: GrowthState, line: Line, l1: float) -> None:
    """Make the state's curve the von Bertalanffy curve of this line, in the form that is in use if there is one."""
    now, age = state._now, float(line.steps.age[0])
    if not line.K:
        raise FitError("A slope of 1 or more never meets the diagonal: there is no asymptote. Flatten the line.")
    if not 0 < l1 < line.L_inf:
        raise FitError("The starting size must lie between 0 and L∞. Raise the line, or change the starting size.")
    curve = BertalanffyCurve.through((age, l1), (math.inf, line.L_inf), line.K)
    if line.steps.power == 1:
        state._place(now.model if is_bertalanffy(now.model) else MODELS["von_bertalanffy"], curve)
        return
    start = now.objective.start
    m0 = max(float(curve(start)), 1e-3 * l1) ** 3
    state._place(MODELS["bertalanffy_mass"], PutterCurve.from_rate(start, m0, line.L_inf**3, line.K, 2 / 3, 1 / 3))
