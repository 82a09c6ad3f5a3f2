"""The maximum of the Laplace likelihood, or of the posterior built on it, and the curvature there."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ...errors import FitError
from ...models.maths import Array
from ...progress import checkpoint
from .laplace import MixedModel, Modes, find_modes

_ROUNDS = 4
_PROFILE_STEPS = 20
_ONE_SIDED = 3e-4  # the step of a difference, in standard errors
_CLOSE = 0.005  # in log-likelihood, which is a tenth of a standard error


class Maximum(NamedTuple):
    x: Array
    modes: Modes
    covariance: Array
    """Zero along coordinates that are ``inactive``."""
    inactive: np.ndarray
    """At a bound, or without effect on the likelihood."""
    scale: Array
    """About one standard error of each coordinate, with the others fixed."""
    converged: bool
    definite: bool
    """Whether the likelihood decreases in every direction of the active coordinates."""


class _Marginal:
    """Minus each unit's log-likelihood. Every search for modes starts from those of the best point so far."""

    def __init__(self, model_at: Callable[[Array], MixedModel], x: Array, penalty: Callable[[Array], float]) -> None:
        self.model_at = model_at
        self.penalty = penalty
        self.z = np.zeros(model_at(x).shape)
        self.least = np.inf
        self.evaluations = 0
        self.drifts: dict[int, Array] = {}  # of the modes with each coordinate, when it was last moved

    def costs(self, x: Array, z: Array) -> tuple[Array, Modes]:
        modes = find_modes(self.model_at(x), z)
        return self.penalty(x) / z.shape[1] - modes.log_likelihood, modes

    def evaluate(self, x: Array, steps: Array, both_ways: bool = True) -> tuple[float, Array]:
        """The total cost, and the slopes of each unit's. Differences to one side take half the time."""
        self.evaluations += 1
        checkpoint(0.9 * self.evaluations / (self.evaluations + 15))
        costs, modes = self.costs(x, self.z)
        slopes = np.zeros((len(x), len(costs)))
        for i, step in enumerate(np.diag(steps)):
            ahead, moved = self.costs(x + step, modes.z + steps[i] * self.drifts.get(i, 0.0))
            self.drifts[i] = np.nan_to_num((moved.z - modes.z) / steps[i], posinf=0, neginf=0)
            behind = self.costs(x - step, 2 * modes.z - moved.z)[0] if both_ways else costs
            slopes[i] = (ahead - behind) / ((1 + both_ways) * steps[i])
        total = float(costs.sum()) if np.isfinite(slopes.sum()) else np.inf
        if total < self.least:
            self.z = modes.z
            self.least = total
        return total, slopes

    def best_modes(self, x: Array) -> Modes:
        """A unit can have two modes, and a warm start may stay at the lower."""
        warm, cold = (self.costs(x, z)[1] for z in (self.z, np.zeros_like(self.z)))
        self.z = np.where(cold.log_likelihood > warm.log_likelihood + 0.01, cold.z, warm.z)
        costs, modes = self.costs(x, self.z)
        self.least = float(costs.sum())
        return modes

    def scale_by_curvature(self, x: Array) -> Array:
        curvature = np.diag(self.hessian(x, np.full(len(x), 1e-3), diagonal=True))
        return 1 / np.sqrt(np.abs(np.nan_to_num(curvature, posinf=1e6, nan=1e6)) + 4)

    def hessian(self, x: Array, steps: Array, diagonal: bool = False) -> Array:
        centre = self.costs(x, self.z)[0]

        def second_difference(step: Array) -> float:
            ahead, moved = self.costs(x + step, self.z)
            return float((ahead + self.costs(x - step, 2 * self.z - moved.z)[0] - 2 * centre).sum())

        axes = np.diag(steps)
        matrix = np.diag([second_difference(step) for step in axes])
        for i, j in [] if diagonal else combinations(range(len(x)), 2):
            matrix[i, j] = matrix[j, i] = (second_difference(axes[i] + axes[j]) - matrix[i, i] - matrix[j, j]) / 2
        return matrix / np.outer(steps, steps)


def _scale(slopes: Array) -> Array:
    return 1 / np.sqrt((slopes**2).sum(axis=1) + 4)


def _descend(marginal: _Marginal, x: Array, scale: Array, bounds: Array, iterations: int, slope: float = 1e-3) -> Array:
    def value_and_gradient(u: Array) -> tuple[float, Array]:
        total, slopes = marginal.evaluate(x + scale * u, _ONE_SIDED * scale, both_ways=False)
        if not np.isfinite(total):
            return marginal.least + 1e3 * float(1 + u @ u), 2e3 * u
        return total, slopes.sum(axis=1) * scale - _ONE_SIDED / 2  # less the curvature's part, as that is about 1

    options = {"maxcor": 30, "maxiter": iterations, "maxfun": 2 * iterations, "gtol": slope, "ftol": 1e-12}
    limits = ((bounds - x) / scale).T
    found = minimize(value_and_gradient, np.zeros(len(x)), jac=True, method="L-BFGS-B", bounds=limits, options=options)
    return np.clip(x + scale * found.x, *bounds)


def maximise(
    model_at: Callable[[Array], MixedModel],
    x: Array,
    bounds: Array,
    bad_start: str,
    penalty: Callable[[Array], float] = lambda x: 0.0,
    large_units: bool = False,
) -> Maximum:
    """Search from the coordinates x, within ``bounds`` (the lower ones, and the upper ones).

    ``bad_start`` is the error's message if the likelihood at x is not finite. ``penalty`` is minus the log of a prior.
    The search is scaled by the units' slopes, or by the curvature if there may be ``large_units``: one with thousands
    of rows has slopes far beyond its information wherever the model misfits.
    """
    marginal = _Marginal(model_at, x, penalty)
    total, slopes = marginal.evaluate(x, np.full(len(x), 1e-5))
    if not np.isfinite(total):
        raise FitError(bad_start)
    # A short run first, since slopes far from the maximum give poor scales.
    x = _descend(marginal, x, marginal.scale_by_curvature(x) if large_units else _scale(slopes), bounds, 8)
    scale = marginal.scale_by_curvature(x) if large_units else _scale(marginal.evaluate(x, np.full(len(x), 1e-5))[1])
    for _ in range(_ROUNDS):
        x = _descend(marginal, x, scale, bounds, 80)
        modes = marginal.best_modes(x)
        slopes = marginal.evaluate(x, 1e-3 * scale)[1]
        gradient = slopes.sum(axis=1)
        hessian = marginal.hessian(x, 0.02 * np.minimum(scale, _scale(slopes)))
        hessian = np.nan_to_num(hessian, posinf=0, neginf=0)
        scale = 1 / np.sqrt(np.abs(np.diag(hessian)) + 4)
        inactive = (x <= bounds[0] + 1e-9) & (gradient > 0) | (x >= bounds[1] - 1e-9) & (gradient < 0)
        inactive |= (np.abs(np.diag(hessian)) < 0.01) & (np.abs(gradient) < 0.01)
        inner = np.ix_(~inactive, ~inactive)
        outer = np.outer(scale, scale)
        values, vectors = np.linalg.eigh((hessian * outer)[inner])
        covariance = np.zeros_like(hessian)
        covariance[inner] = vectors / np.maximum(np.abs(values), 1e-8) @ vectors.T * outer[inner]
        converged = bool(gradient @ covariance @ gradient / 2 < _CLOSE)
        definite = bool(values.min(initial=1) > 1e-8)
        maximum = Maximum(x, modes, covariance, inactive, scale, converged, definite)
        if converged and definite:
            break
        if not definite:  # a saddle, as at a spread of exactly zero, is left along its least curvature
            x = x.copy()
            x[~inactive] += 0.5 * vectors[:, 0] * scale[~inactive]
            x = np.clip(x, *bounds)
    return maximum


def profile_end(
    model_at: Callable[[Array], MixedModel], maximum: Maximum, bounds: Array, place: int, cutoff: float
) -> float:
    """The value of one coordinate at which the signed root of the likelihood ratio reaches ``cutoff``, or its bound."""
    x = maximum.x
    side = np.sign(cutoff)
    target = abs(cutoff)
    bound = bounds[int(side > 0), place]
    best = maximum.modes.log_likelihood.sum()
    room = abs(bound - x[place])
    variance = maximum.covariance[place, place]
    distance = min(target * max(np.sqrt(variance), maximum.scale[place]), 0.5)
    trend = maximum.covariance[place] / variance * side if variance > 0 else np.zeros(len(x))
    last = (0.0, 0.0)
    inside = 0.0
    outside = np.inf
    for _ in range(_PROFILE_STEPS):
        distance = min(distance, room)
        if distance == 0:
            return float(bound)
        held = bounds.copy()
        held[:, place] = x[place] + side * distance
        start = np.clip(x + np.clip(trend * distance, -3 * max(distance, 0.1), 3 * max(distance, 0.1)), *held)
        marginal = _Marginal(model_at, start, lambda x: 0.0)
        marginal.z = maximum.modes.z
        trend = (_descend(marginal, start, maximum.scale, held, 80, 0.01) - x) / distance
        root = np.sqrt(2 * max(best + marginal.least, 0))
        if root < target and distance == room:
            return float(bound)
        inside, outside = (distance, outside) if root < target else (inside, distance)
        (last_distance, last_root) = last
        last = (distance, root)
        distance += (target - root) * (distance - last_distance) / (root - last_root)
        if not inside < distance < min(outside, 4 * inside or np.inf):
            distance = min((inside + outside) / 2, 4 * inside or np.inf)
        elif abs(root - target) < 0.03:
            return float(x[place] + side * min(distance, room))
    return float(x[place] + side * distance if np.isfinite(outside) else bound)
