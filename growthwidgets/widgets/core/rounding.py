"""Round numbers for ticks, steps and first choices."""

import math

from ...models.coordinates import Means


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, … times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(m * power for m in (1, 2, 5, 10) if m * power >= least * (1 - 1e-9))


def typical_size(means: Means) -> float:
    """A round size between the smallest and the largest mean."""
    return float(f"{0.35 * means.size.min() + 0.65 * means.size.max():.2g}")
