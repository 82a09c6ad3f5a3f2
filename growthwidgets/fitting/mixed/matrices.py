"""A small symmetric matrix for each unit, in an array of (effects, effects, units), in NumPy or JAX (``xp``).

Gaussian elimination runs over all units at once. Unlike `numpy.linalg`, it does not raise if one matrix is singular.
"""

import math
from typing import Any

import numpy as np


def _schur_complement(matrix: Any) -> Any:
    return matrix[1:, 1:] - matrix[1:, :1] * matrix[:1, 1:] / matrix[0, 0]


def pivots(matrix: Any) -> list[Any]:
    """They are all positive where a matrix is positive definite, and their product is its determinant."""
    if len(matrix) == 1:
        return [matrix[0, 0]]
    return [matrix[0, 0], *pivots(_schur_complement(matrix))]


def determinant(matrix: Any) -> Any:
    return math.prod(pivots(matrix))


def solve(matrix: Any, vector: Any, xp: Any = np) -> Any:
    if len(matrix) == 1:
        return vector / matrix[0, 0]
    multipliers = matrix[0, 1:] / matrix[0, 0]
    rest = solve(_schur_complement(matrix), vector[1:] - multipliers * vector[0], xp)
    return xp.concatenate([vector[:1] / matrix[0, 0] - (multipliers * rest).sum(axis=0), rest])


def transformed(matrix: Any, loadings: Any) -> Any:
    """Lᵀ·matrix·L for every unit, with one L for all."""
    rows, columns = loadings.shape
    both = (loadings[:, None, :, None] * loadings[None, :, None, :]).reshape(rows**2, columns**2)
    return (both.T @ matrix.reshape(rows**2, -1)).reshape(columns, columns, -1)
