"""Round numbers for ticks and steps."""

import math


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, … times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(m * power for m in (1, 2, 5, 10) if m * power >= least * (1 - 1e-9))
