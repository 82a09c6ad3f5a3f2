"""The line l′ = a + b·l, the series of sizes that it generates, and two ways to estimate it."""

import math
from dataclasses import dataclass

import numpy as np

from ...errors import FitError
from ...models.maths import Array, stretch
from ...text import number
from .age_steps import AgeSteps


def regress(x: Array, y: Array) -> tuple[float, float]:
    """Intercept and slope."""
    dx = x - x.mean()
    slope = float(dx @ (y - y.mean()) / (dx @ dx)) if dx.any() else math.nan
    return float(y.mean() - slope * x.mean()), slope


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
        size, power = self.steps.size, self.steps.power
        along, l1 = (self.series(1.0) - self.series(0.0)) / size, float(size[0])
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
