"""Two functions that let every curve pass smoothly through its limiting case."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# So small that expm1 and log1p are exactly linear, which gives the limit without a branch.
_NOT_QUITE_ZERO = 1e-200


def _off_zero(c: Any) -> Any:
    if isinstance(c, float):  # NumPy is slow for one number, and a fit asks for thousands
        return c or _NOT_QUITE_ZERO
    return c + (c == 0) * _NOT_QUITE_ZERO


def stretch(c: Any, x: Any) -> Any:
    """(e^(c·x) − 1)/c, which is x at c = 0."""
    c = _off_zero(c)
    return np.expm1(c * x) / c


def unstretch(c: Any, y: Any) -> Any:
    """The inverse of `stretch`; infinite where y is out of its reach."""
    c = _off_zero(c)
    gain = c * y
    return np.log1p(max(gain, -1.0) if isinstance(gain, float) else np.maximum(gain, -1.0)) / c


def regress(x: Array, y: Array) -> tuple[float, float]:
    """Intercept and slope."""
    dx = x - x.mean()
    slope = float(dx @ (y - y.mean()) / (dx @ dx)) if dx.any() else math.nan
    return float(y.mean() - slope * x.mean()), slope
