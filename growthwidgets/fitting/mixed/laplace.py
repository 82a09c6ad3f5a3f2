"""Each unit's most likely effects, and the Laplace approximation to its likelihood, for all units at once.

The effects z are standard normal, in an array of (effects, units). Their spreads and correlations are the model's.
"""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...models.maths import Array
from ...progress import checkpoint
from .matrices import determinant, pivots, solve

_ITERATIONS = 60
_TOLERANCE = 1e-15  # of the decrease in cost that one more Newton step predicts
_LONGEST_STEP = 3  # in standard deviations of the effects


class Expansion(NamedTuple):
    """Minus the log density of each unit's observations and effects, to second order. Units are the last axis."""

    cost: Any
    """Includes |z|²/2, and leaves out terms that do not depend on z."""
    gradient: Any
    curvature: Any
    """Gauss-Newton's, which is always positive definite."""
    hessian: Any


class MixedModel(Protocol):
    """The observations of many units, under one set of values for the population."""

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of effects and of units."""

    @property
    def constant(self) -> Array:
        """For each unit, the terms of minus the log density of its observations that the cost leaves out."""

    def expand(self, z: Array) -> Expansion: ...

    def take(self, chosen: np.ndarray) -> "MixedModel":
        """The units that a mask marks."""


class Modes(NamedTuple):
    z: Array
    curvature: Array
    log_likelihood: Array
    converged: np.ndarray


def find_modes(model: MixedModel, start: Array) -> Modes:
    """Newton's method, with a step length for each unit. Units that have converged are not evaluated again."""
    z = start.copy()
    here = model.expand(z)
    length = np.ones(z.shape[1])
    for remaining in range(_ITERATIONS, -1, -1):
        checkpoint()
        diagonal = pivots(here.hessian)
        volume = determinant(here.curvature)
        convex = (np.min(diagonal, axis=0) > 0) & (math.prod(diagonal) > 0.01 * volume)
        step = -solve(np.where(convex, here.hessian, here.curvature), here.gradient)
        decrease = -(step * here.gradient).sum(axis=0)
        active = (decrease > _TOLERANCE * (1 + here.cost)) & (length > 1e-6)
        if not (remaining and active.any()):
            break
        units, part = (slice(None), model) if active.all() else (np.flatnonzero(active), model.take(active))
        excess = np.maximum(1, np.sqrt((step**2).sum(axis=0)) / _LONGEST_STEP)
        trial = (z + step * length / excess)[:, units]
        there = part.expand(trial)
        # So near the mode, the change in cost is below its rounding error, and the step is always accepted.
        accepted = (there.cost <= here.cost[units]) | (convex & (decrease < 1e-4))[units]
        accepted &= np.isfinite(there.cost + there.hessian.sum(axis=(0, 1)))
        for old, new in zip((z, *here), (trial, *there), strict=True):
            old[..., units] = np.where(accepted, new, old[..., units])
        length[units] = np.where(accepted, np.minimum(1, 2 * length[units]), length[units] / 4)
    return Modes(z, here.curvature, -here.cost - np.log(volume) / 2 - model.constant, decrease < 1e-6)
