"""Two functions that let every curve pass smoothly through its limiting case."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# So small that expm1 and log1p are exactly linear, which gives the limit without a branch.
_NOT_QUITE_ZERO = 1e-200


def stretch(c: Any, x: Any) -> Any:
    """(e^(c·x) − 1)/c, which is x at c = 0."""
    c = c + (c == 0) * _NOT_QUITE_ZERO
    return np.expm1(c * x) / c


def unstretch(c: Any, y: Any) -> Any:
    """The inverse of `stretch`; infinite where y is out of its reach."""
    c = c + (c == 0) * _NOT_QUITE_ZERO
    return np.log1p(np.maximum(c * y, -1.0)) / c


def regress(x: Array, y: Array) -> tuple[float, float]:
    """Intercept and slope."""
    dx = x - x.mean()
    slope = float(dx @ (y - y.mean()) / (dx @ dx)) if dx.any() else math.nan
    return float(y.mean() - slope * x.mean()), slope
