"""Standard errors from the curve's slopes at the fit, carried to any quantity by the delta method."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...models.coordinates import Coordinates
from ...models.maths import Array
from ..objective import Objective

Measure = Callable[[Any], Array]
_STEP = 1e-5
_SINGULAR = 1e-7  # below this, relative to the largest, a singular value is lost in the differences' noise


def neighbours(coordinates: Coordinates, x: Array) -> tuple[Array, Array]:
    """Points on both sides of x along each coordinate, within bounds, and the distance between them."""
    step = np.diag(_STEP * np.maximum(np.abs(x), 0.1))
    above = np.minimum(x + step, coordinates.bounds[1])
    below = np.maximum(x - step, coordinates.bounds[0])
    return np.concatenate([above, below]), np.diag(above - below)


def slopes(values: Array, distance: Array) -> Array:
    """From values at the `neighbours`: one row per quantity, one column per coordinate."""
    above, below = np.split(values, 2)
    return (above - below).T / distance


class Covariance:
    """s²(JᵀJ)⁻¹ as a factor, so that directions which the data do not determine can be told apart."""

    def __init__(self, jacobian: Array, variance: float) -> None:
        jacobian = np.where(np.isfinite(jacobian), jacobian, 0.0)
        values, directions = np.linalg.svd(jacobian, full_matrices=False)[1:]
        # The covariance is factor · factorᵀ. A direction in which the residuals hardly change has no finite variance.
        known = values > _SINGULAR * values.max(initial=0)
        self.factor = directions[known].T / values[known] * math.sqrt(variance)
        self._unknown = directions[~known].T

    def errors(self, gradients: Array) -> Array:
        """The standard error for each row of gradients; infinite where the data say nothing."""
        lost = np.linalg.norm(gradients @ self._unknown, axis=1) > 1e-4 * np.linalg.norm(gradients, axis=1)
        return np.where(lost, np.inf, np.linalg.norm(gradients @ self.factor, axis=1))

    def correlation(self, gradients: Array) -> Array:
        loadings = gradients @ self.factor / self.errors(gradients)[:, None]
        loadings[~loadings.any(axis=1)] = np.nan
        return loadings @ loadings.T


class GivenCovariance(Covariance):
    """From a covariance matrix, such as the inverse of a likelihood's Hessian."""

    def __init__(self, matrix: Array) -> None:
        values, vectors = np.linalg.eigh(matrix)
        self.factor = vectors * np.sqrt(np.maximum(values, 0))
        self._unknown = np.empty((len(matrix), 0))


class Wald:
    """The fit, linearised. The result does not depend on the coordinates, so it agrees with R's ``nls``."""

    def __init__(self, coordinates: Coordinates, objective: Objective, x: Array, variance: float) -> None:
        points, self._distance = neighbours(coordinates, x)
        points = points if len(x) else np.empty((2, 0))
        self._curves = [coordinates.curve(point) for point in points]
        self._objective = objective
        self.predicted = objective.predict(coordinates.curve(x))
        self.covariance = Covariance(objective.linearise(self.predicted).slopes(self.changes()).T, variance)

    def changes(self) -> Array:
        """Of the predictions, in one row per coordinate. With many distinct ages these are too large to keep."""
        return self.gradients(self._objective.predict).T

    def gradients(self, measure: Measure) -> Array:
        return slopes(np.array([measure(curve) for curve in self._curves]), self._distance)

    def errors(self, measure: Measure) -> Array:
        return self.covariance.errors(self.gradients(measure))
