"""The uncertainty of whatever is read off a population, or off one of its units."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from ...models.maths import Array
from ..uncertainty.wald import GivenCovariance, slopes
from .matrices import solve
from .maximum import Maximum


def even_normals(rows: int, columns: int) -> Array:
    """Always the same, and evenly spread within each row, so that percentiles carry little noise."""
    even = ndtri((np.arange(columns) + 0.5) / columns)
    return np.random.default_rng(0).permuted(np.tile(even, (rows, 1)), axis=1)


def variance_of(maximum: Maximum, measure: Callable[[Array], Array]) -> Array:
    """Of a function of the coordinates, by the delta method."""
    steps = 1e-2 * maximum.scale
    points = np.concatenate([maximum.x + np.diag(steps), maximum.x - np.diag(steps)])
    measured = np.array([measure(point) for point in points])
    return GivenCovariance(maximum.covariance).errors(slopes(measured, 2 * steps)) ** 2


def own_variance(maximum: Maximum, unit: int, by_z: Array) -> Array:
    """What the uncertainty of a unit's effects adds, for values with these slopes by them."""
    return (by_z * solve(maximum.modes.curvature[..., [unit]], by_z)).sum(axis=0)
