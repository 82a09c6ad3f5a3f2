"""MINPACK's Levenberg-Marquardt, kept within bounds and run from several starts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import leastsq

from ..models.coordinates import Coordinates
from ..models.maths import Array
from ..progress import checkpoint
from .objective import Linearised, Objective

_IMPOSSIBLE = 1e50  # the residual where the curve has no usable size


class Solution(NamedTuple):
    cost: float
    x: Array
    converged: bool = True


def cheapest(solutions: Sequence[Solution]) -> Solution:
    return min(solutions, key=lambda solution: solution.cost)


def solve(
    coordinates: Coordinates,
    objective: Objective,
    groups: Sequence[Array],
    *,
    tolerance: float = 1e-12,
    is_near: bool = False,
) -> Solution:
    """The best of one descent from each group of starts. Its cost is infinite if no start is possible.

    Starts are first improved on the coarse objective, unless the one start ``is_near`` the best already.
    """
    if not coordinates.axes:
        predicted = coordinates.predictions(np.empty((1, 0)), objective)
        return Solution(float(objective.cost(predicted)[0]), np.empty(0))
    coarse = objective.coarse()
    starts = _best_of_each(coordinates, coarse, groups)
    if not starts:
        return Solution(np.inf, np.empty(0))
    if not is_near and (len(starts) > 1 or coarse is not objective):
        first, *others = sorted((descend(coordinates, coarse, x, 1e-5, 40) for x in starts), key=lambda s: s.cost)
        # The coarse search uses a loose tolerance, so a close runner-up in another place is refined too.
        close = [s for s in others if s.cost < 1.05 * first.cost and not np.allclose(s.x, first.x, 0.2, 0.2)]
        starts = [s.x for s in (first, *close[:1])]
    best = cheapest([descend(coordinates, objective, x, tolerance) for x in starts])
    return try_bounds(coordinates, objective, best, tolerance)


def _best_of_each(coordinates: Coordinates, objective: Objective, groups: Sequence[Array]) -> list[Array]:
    starts = []
    for group in groups:
        checkpoint()
        points = np.clip(group, *coordinates.bounds)
        points = points[np.isfinite(points).all(axis=1)]
        if len(points):
            costs = objective.cost(coordinates.predictions(points, objective))
            if np.isfinite(costs.min()):
                starts.append(points[np.argmin(costs)])
    return starts


def try_bounds(coordinates: Coordinates, objective: Objective, best: Solution, tolerance: float) -> Solution:
    """Look in two places that a descent misses: at a limit of 0, and beyond a bound that wraps round."""
    for i, axis in enumerate(coordinates.axes):
        x = best.x.copy()
        if axis.may_wrap and x[i] in (axis.lower, axis.upper):
            x[i] = axis.upper if x[i] == axis.lower else axis.lower
            best = cheapest([best, descend(coordinates, objective, x, tolerance)])
        elif axis.lower == 0 and 0 < x[i] < 0.05:  # towards a = b the slope vanishes, so a descent stops short
            x[i] = 0.0
            edge = descend(coordinates, objective, x, tolerance, 40, held=i)
            if edge.cost <= best.cost * (1 + 1e-8):
                best = edge
    return best


def difference_step(x: Array, upper: Array) -> Array:
    """For forward differences. A limit at 0 has a closed form, whose last digits differ from its neighbours'."""
    step = np.where(x == 0, 1e-5, 1e-7 * np.maximum(np.abs(x), 0.1))
    return np.where(x + step > upper, -step, step)


class ReachedBound(Exception):
    """A step that crossed a bound, cut back to it, is the best point so far."""


class Point(NamedTuple):
    x: Array
    predicted: Array
    local: Linearised
    residuals: Array
    cost: float


class Descent:
    """Residuals and their slopes at any point, remembering the best point seen."""

    def __init__(self, coordinates: Coordinates, objective: Objective, x: Array) -> None:
        self.coordinates = coordinates
        self.objective = objective
        self.lower, self.upper = coordinates.bounds
        self.best = self._evaluate(x, None)
        self.evaluations = 0
        self._slopes: Array | None = None

    def _evaluate(self, x: Array, near: Linearised | None) -> Point:
        checkpoint()
        predicted = self.coordinates.predictions(x[None], self.objective)[0]
        local = self.objective.linearise(predicted, near)
        residuals = np.where(np.abs(local.residuals) < _IMPOSSIBLE, local.residuals, _IMPOSSIBLE)
        return Point(x, predicted, local, residuals, float(residuals @ residuals))

    def slopes(self) -> Array:
        """At the best point, one row per coordinate."""
        if self._slopes is None:
            step = difference_step(self.best.x, self.upper)
            beside = self.coordinates.predictions(self.best.x + np.diag(step), self.objective)
            slopes = self.best.local.slopes((beside - self.best.predicted) / step[:, None])
            self._slopes = np.where(np.abs(slopes) < _IMPOSSIBLE, slopes, 0.0)
        return self._slopes

    def at_bounds(self) -> np.ndarray:
        return (self.best.x <= self.lower) | (self.best.x >= self.upper)

    def visit(self, wanted: Array) -> Array:
        x = np.minimum(np.maximum(wanted, self.lower), self.upper)
        if (x == self.best.x).all():
            return self.best.residuals
        self.evaluations += 1
        point = self._evaluate(x, self.best.local)
        if point.cost < self.best.cost:
            self.best = point
            self._slopes = None
            if (x != wanted).any():
                raise ReachedBound
        return point.residuals

    def improve(self, free: np.ndarray, tolerance: float, budget: int) -> None:
        """Descend along the coordinates marked in ``free``."""
        origin = self.best.x
        directions = np.eye(len(free))[free]
        leastsq(
            lambda step: self.visit(origin + step @ directions),
            np.zeros(len(directions)),
            Dfun=lambda step: self.slopes()[free],
            col_deriv=True,
            full_output=True,
            ftol=tolerance,
            xtol=1e-12,
            maxfev=budget,
            factor=1.0,
            diag=np.ones(len(directions)),
        )

    def gains_from_leaving(self, resting: np.ndarray) -> Array:
        """How much the cost would fall if each resting coordinate left its bound."""
        slopes = self.slopes()
        pull = (slopes @ self.best.residuals) * np.where(self.best.x <= self.lower, -1, 1)
        return np.where(resting & (pull > 0), pull**2 / ((slopes**2).sum(axis=1) + 1e-300), 0.0)


def descend(
    coordinates: Coordinates, objective: Objective, x: Array, tolerance: float, budget: int = 600, held: int = -1
) -> Solution:
    """Minimise by active sets: a coordinate that reaches a bound stays there while the slope presses on it.

    So "no asymptote" and "a = b" are reached exactly. ``least_squares`` never lands on a bound, and its
    overhead per step is several times our whole cost. The coordinate with the index ``held`` does not move.
    """
    descent = Descent(coordinates, objective, x)
    is_held = np.arange(len(x)) == held
    resting = is_held | descent.at_bounds()
    for _ in range(4 * len(x) + 4):
        try:
            if not resting.all():
                descent.improve(~resting, tolerance, max(budget - descent.evaluations, 2))
        except ReachedBound:
            resting = is_held | descent.at_bounds()
            continue
        if (resting == is_held).all() or descent.evaluations >= budget:
            break
        gains = descent.gains_from_leaving(resting & ~is_held)
        if gains.max() <= 1e-4 * tolerance * descent.best.cost:
            break
        resting[np.argmax(gains)] = False
    cost = descent.best.cost if descent.best.cost < _IMPOSSIBLE else np.inf
    return Solution(cost, descent.best.x, descent.evaluations < budget - 1)
