"""MINPACK's Levenberg-Marquardt, kept within bounds and run from several starts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import leastsq

from ..models.coordinates import Coordinates
from ..models.maths import Array
from ..progress import checkpoint
from .objective import Linearised, Objective

_SAME_VALLEY = 0.15  # in every coordinate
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
        found: list[Solution] = []
        for x in starts:
            found.append(descend(coordinates, coarse, x, 1e-5, 40, known=found))
        first, *others = sorted(found, key=lambda s: s.cost)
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


class ReachedKnown(Exception):
    """The descent has come close to the end of an earlier one, and is no better."""


class Point(NamedTuple):
    x: Array
    predicted: Array
    local: Linearised
    residuals: Array
    cost: float


class Descent:
    """Residuals and their slopes at any point, remembering the best point seen."""

    def __init__(self, coordinates: Coordinates, objective: Objective, x: Array, known: Sequence[Solution]) -> None:
        self.known = [solution for solution in known if solution.converged]
        self.coordinates = coordinates
        self.objective = objective
        self.lower, self.upper = coordinates.bounds
        self.best = self._evaluate(x, None)
        self.evaluations = 0
        self._axes = np.eye(len(x))
        self._slopes: dict[bytes, Array] = {}

    def _evaluate(self, x: Array, near: Linearised | None) -> Point:
        checkpoint()
        predicted = self.coordinates.predictions(x[None], self.objective)[0]
        local = self.objective.linearise(predicted, near)
        residuals = local.residuals
        cost = float(np.vdot(residuals, residuals))
        if not cost < _IMPOSSIBLE:
            residuals = np.where(np.abs(residuals) < _IMPOSSIBLE, residuals, _IMPOSSIBLE)
            cost = float(residuals @ residuals)
        return Point(x, predicted, local, residuals, cost)

    def slopes(self, free: np.ndarray) -> Array:
        """At the best point, one row for each coordinate that is marked."""
        key = free.tobytes()
        if key not in self._slopes:
            step = difference_step(self.best.x, self.upper)
            beside = self.coordinates.predictions(self.best.x + self._axes[free] * step, self.objective)
            slopes = self.best.local.slopes((beside - self.best.predicted) / step[free, None])
            self._slopes[key] = np.where(np.abs(slopes) < _IMPOSSIBLE, slopes, 0.0)
        return self._slopes[key]

    def at_bounds(self) -> np.ndarray:
        return (self.best.x <= self.lower) | (self.best.x >= self.upper)

    def visit(self, wanted: Array) -> Array:
        x = np.minimum(np.maximum(wanted, self.lower), self.upper)
        if x.tolist() == self.best.x.tolist():  # for so few numbers, lists are quicker than arrays
            return self.best.residuals
        self.evaluations += 1
        point = self._evaluate(x, self.best.local)
        if point.cost < self.best.cost:
            self.best = point
            self._slopes = {}
            if any(map(self._is_on_the_way_to, self.known)):
                raise ReachedKnown
            if x.tolist() != wanted.tolist():
                raise ReachedBound
        return point.residuals

    def _is_on_the_way_to(self, end: Solution) -> bool:
        """A minimum on a bound can have another just inside it."""
        if self.best.cost <= end.cost or np.abs(self.best.x - end.x).max() > _SAME_VALLEY:
            return False
        is_on_bound = (end.x <= self.lower) | (end.x >= self.upper)
        return self.best.cost < 1.05 * end.cost or bool((self.best.x == end.x)[is_on_bound].all())

    def improve(self, free: np.ndarray, tolerance: float, budget: int) -> None:
        """Descend along the coordinates marked in ``free``."""
        origin = self.best.x
        directions = self._axes[free]
        leastsq(
            lambda step: self.visit(origin + step @ directions),
            np.zeros(len(directions)),
            Dfun=lambda step: self.slopes(free),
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
        slopes = self.slopes(resting)
        pull = (slopes @ self.best.residuals) * np.where(self.best.x <= self.lower, -1, 1)[resting]
        gains = np.zeros(len(resting))
        gains[resting] = np.where(pull > 0, pull**2 / ((slopes**2).sum(axis=1) + 1e-300), 0.0)
        return gains


def descend(
    coordinates: Coordinates,
    objective: Objective,
    x: Array,
    tolerance: float,
    budget: int = 600,
    held: int = -1,
    known: Sequence[Solution] = (),
) -> Solution:
    """Minimise by active sets: a coordinate that reaches a bound stays there while the slope presses on it.

    So "no asymptote" and "a = b" are reached exactly. ``least_squares`` never lands on a bound, and its
    overhead per step is several times our whole cost. The coordinate with the index ``held`` does not move.
    The descent stops early on its way to one of the ``known`` minima.
    """
    descent = Descent(coordinates, objective, x, known)
    is_held = np.arange(len(x)) == held
    resting = is_held | descent.at_bounds()
    for _ in range(4 * len(x) + 4):
        try:
            if not resting.all():
                descent.improve(~resting, tolerance, max(budget - descent.evaluations, 2))
        except ReachedBound:
            resting = is_held | descent.at_bounds()
            continue
        except ReachedKnown:
            return Solution(descent.best.cost, descent.best.x, False)
        if (resting == is_held).all() or descent.evaluations >= budget:
            break
        gains = descent.gains_from_leaving(resting & ~is_held)
        if gains.max() <= 1e-4 * tolerance * descent.best.cost:
            break
        resting[np.argmax(gains)] = False
    cost = descent.best.cost if descent.best.cost < _IMPOSSIBLE else np.inf
    return Solution(cost, descent.best.x, descent.evaluations < budget - 1)
