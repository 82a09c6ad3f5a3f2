"""The line l′ = a + b·l, the series of sizes that it generates, and two ways to estimate it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ...errors import FitError
from ...fitting.uncertainty.intervals import Limits
from ...models.maths import Array, regress, stretch
from ...notes import Note
from ...text import number
from .age_steps import AgeSteps


@dataclass(frozen=True)
class Line:
    """The size one step later is a + b times the size now. Masses are taken as their cube roots."""

    a: float
    b: float
    steps: AgeSteps

    @property
    def K(self) -> float:
        return -math.log(self.b) / self.steps.step if self.b < 1 - 1e-12 else 0.0

    @property
    def L_inf(self) -> float:
        return self.a / (1 - self.b) if self.K else math.inf

    def series(self, l1: Array | float, ages: Array | None = None) -> Array:
        """The sizes at these ages, by default those of the classes, from l1 at the youngest class."""
        count = ((self.steps.age if ages is None else ages) - self.steps.age[0]) / self.steps.step
        return l1 * self.b**count + self.a * stretch(math.log(self.b), count) / stretch(math.log(self.b), 1.0)

    def deviations(self, l1: Array | float) -> Array:
        """Of the series from the observed sizes, as shares of these. Masses are cubed back first."""
        return (self.series(l1) / self.steps.size) ** self.steps.power - 1

    def s_d(self, l1: Array | float) -> Array:
        """Krüger's standard deviation in percent, with three degrees of freedom spent."""
        return 100 * np.sqrt((self.deviations(l1) ** 2).sum(axis=-1) / (len(self.steps.age) - 3))

    def best_l1(self) -> float:
        """By Gauss-Newton, which for lengths is exact in one step."""
        size = self.steps.size
        power = self.steps.power
        along = (self.series(1.0) - self.series(0.0)) / size
        l1 = float(size[0])
        for _ in range(1 if power == 1 else 25):
            slope = power * (self.series(l1) / size) ** (power - 1) * along
            l1 -= float(slope @ self.deviations(l1) / (slope @ slope))
        return l1


def walford_line(steps: AgeSteps) -> Line:
    if len(steps.earlier) < 3:
        raise FitError(
            f"The Ford-Walford line needs at least three pairs of ages exactly {number(steps.step)} apart, and "
            f"these data have {len(steps.earlier)}. Change the step, use Gulland-Holt, or fit the curve directly."
        )
    a, b = regress(steps.size[steps.earlier], steps.size[steps.later])
    if not b > 0:
        raise FitError(
            f"The Ford-Walford slope is {number(b, 3)}, and a growth curve needs one above 0: a larger mean at one "
            "age does not lead to a larger mean at the next. Leave out thinly sampled ages, or fit the curve directly."
        )
    return Line(a, b, steps)


def gulland_holt_line(steps: AgeSteps) -> Line:
    """Regress the growth rate between successive classes, however far apart, on the mean of their sizes."""
    if len(steps.age) < 4:
        raise FitError(f"Gulland-Holt needs at least four ages, and these data have {len(steps.age)}. Add more.")
    intercept, slope = regress((steps.size[1:] + steps.size[:-1]) / 2, np.diff(steps.size) / np.diff(steps.age))
    if not abs(slope * steps.step) < 30:
        raise FitError("The growth rate shows no usable trend with size. Leave out thinly sampled ages.")
    return Line(float(intercept * stretch(slope, steps.step)), math.exp(slope * steps.step), steps)


def regression_limits(line: Line, is_paired: bool, level: float) -> Limits:
    """Both methods regress growth on size. K follows from the slope's t interval, and L∞, where growth is 0, from
    Fieller's: the sizes at which the line cannot be told from 0."""
    steps = line.steps
    if is_paired:
        size = steps.size[steps.earlier]
        growth = steps.size[steps.later] - size
    else:
        size = (steps.size[1:] + steps.size[:-1]) / 2
        growth = np.diff(steps.size) / np.diff(steps.age)
    intercept, slope = regress(size, growth)
    df = len(size) - 2
    reach = stdtrit(df, (1 + level) / 2) ** 2 * np.sum((growth - intercept - slope * size) ** 2) / df
    slope_reach = reach / np.sum((size - size.mean()) ** 2)
    slopes = slope + np.sqrt(slope_reach) * np.array([1, -1])
    with np.errstate(all="ignore"):
        K = np.maximum(-np.log(np.maximum(1 + slopes, 0)) / steps.step if is_paired else -slopes, 0)
    quadratic = [slope**2 - slope_reach, 2 * slope * growth.mean(), growth.mean() ** 2 - reach / len(size)]
    roots = size.mean() + np.sort(np.roots(quadratic).real)
    L_inf = roots if slopes[0] < 0 else [roots[-1], math.inf]
    note = Note(
        "rough_intervals",
        "These intervals are rough: they take the points as independent and equally sure, although neighbours share "
        "a mean. Fit the curve for intervals to report.",
    )
    ends = np.transpose([L_inf, K])
    return Limits(["L_inf", "K"], np.array([line.L_inf, line.K]), ends[0], ends[1], [note])
