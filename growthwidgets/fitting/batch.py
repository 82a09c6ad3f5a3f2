"""Levenberg-Marquardt for thousands of small problems at once.

SciPy solves one problem per call, and for these the call costs far more than the arithmetic.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..models.maths import Array
from ..progress import checkpoint

Evaluate = Callable[[Array, np.ndarray], tuple[Array, Array]]
"""From points (coordinates, problems) and their problems' numbers to residuals (observations, problems) and
slopes (coordinates, observations, problems). Problems come last, so that every operation runs along them."""


class Solutions(NamedTuple):
    x: Array
    cost: Array
    converged: np.ndarray


def _normal_equations(residuals: Array, slopes: Array) -> tuple[Array, Array, Array]:
    cost = np.einsum("on,on->n", residuals, residuals)
    gradient = np.einsum("pon,on->pn", slopes, residuals)
    curvature = np.einsum("pon,qon->pqn", slopes, slopes)
    usable = np.isfinite(cost + curvature.sum(axis=(0, 1)))
    return np.where(usable, cost, np.inf), gradient, curvature


def _step(gradient: Array, curvature: Array, free: np.ndarray, damping: Array | float) -> Array:
    """Solve the damped equations by elimination, which needs no pivoting as they are positive definite."""
    size = len(gradient)
    matrix = curvature * free * free[:, None]
    step = -gradient * free
    for i in range(size):
        matrix[i, i] = matrix[i, i] * (1 + damping) + ~free[i] + 1e-300
    for i in range(size):
        factor = matrix[i + 1 :, i] / matrix[i, i]
        matrix[i + 1 :] -= factor[:, None] * matrix[i]
        step[i + 1 :] -= factor * step[i]
    for i in reversed(range(size)):
        step[i] = (step[i] - (matrix[i, i + 1 :] * step[i + 1 :]).sum(axis=0)) / matrix[i, i]
    return step


def _bounded_step(x: Array, gradient: Array, curvature: Array, lower: Array, upper: Array, damping: Array) -> Array:
    """A step within the bounds: a coordinate that would cross one stops there, and the others make up for it."""
    free = ~((x <= lower) & (gradient > 0) | (x >= upper) & (gradient < 0))
    wanted = _step(gradient, curvature, free, damping)
    step = np.clip(wanted, lower - x, upper - x)
    cut = step != wanted
    if not cut.any():
        return step
    forced = np.where(cut, step, 0.0)
    rest = _step(gradient + np.einsum("pqn,qn->pn", curvature, forced), curvature, free & ~cut, damping)
    return np.clip(forced + rest, lower - x, upper - x)


def _gain(step: Array, gradient: Array, curvature: Array) -> Array:
    return -np.einsum("pn,pn->n", step, 2 * gradient + np.einsum("pqn,qn->pn", curvature, step))


def minimise_many(
    evaluate: Evaluate, start: Array, lower: Array, upper: Array, tolerance: float, iterations: int = 40
) -> Solutions:
    """A problem has converged when a full Gauss-Newton step would gain less than ``tolerance`` of its cost."""
    lower, upper = (np.broadcast_to(bound.reshape(len(start), -1), start.shape) for bound in (lower, upper))
    x = np.clip(start, lower, upper)
    rows = np.arange(start.shape[1])
    cost, gradient, curvature = _normal_equations(*evaluate(x, rows))
    damping = np.full(len(rows), 1e-6)
    converged = np.zeros(len(rows), dtype=bool)
    rows = rows[np.isfinite(cost)]
    for remaining in range(iterations, -1, -1):
        checkpoint()
        here = x[:, rows]
        g = gradient[:, rows]
        H = curvature[:, :, rows]
        low = lower[:, rows]
        high = upper[:, rows]
        free = ~((here <= low) & (g > 0) | (here >= high) & (g < 0))
        done = -(g * _step(g, H, free, 1e-12)).sum(axis=0) <= tolerance * cost[rows] + 1e-24
        converged[rows[done]] = True
        going = ~done & (damping[rows] < 1e8)
        rows = rows[going]
        here, g, H, low, high = (part[..., going] for part in (here, g, H, low, high))
        if not (len(rows) and remaining):
            break
        step = _bounded_step(here, g, H, low, high, damping[rows])
        trial = np.where(step <= low - here, low, np.where(step >= high - here, high, here + step))
        new_cost, new_gradient, new_curvature = _normal_equations(*evaluate(trial, rows))
        better = new_cost < cost[rows]
        agreement = (cost[rows] - new_cost) / _gain(step, g, H)
        damping[rows] = np.where(
            better, damping[rows] * np.where(agreement > 0.5, 0.1, 2), np.maximum(10 * damping[rows], 1e-4)
        )
        moved = rows[better]
        x[:, moved] = trial[:, better]
        cost[moved] = new_cost[better]
        gradient[:, moved] = new_gradient[:, better]
        curvature[:, :, moved] = new_curvature[:, :, better]
    return Solutions(x, cost, converged)
