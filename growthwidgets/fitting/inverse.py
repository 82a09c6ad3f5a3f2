"""The age at which a curve reaches a size."""

import math

import numpy as np

from ..models.coordinates import Curve, Means
from ..models.von_bertalanffy import BertalanffyCurve

_DOUBLINGS = 2.0 ** np.arange(-1, 40)
_FRACTIONS = np.linspace(0, 1, 65)


def age_at(curve: Curve, size: float, means: Means) -> float:
    """+∞ for a size that is never reached, and −∞ for one that the curve has always exceeded."""
    if math.isnan(size):
        return math.nan
    if size >= curve.asymptote:
        return math.inf
    if isinstance(curve, BertalanffyCurve):
        return curve.age_at(size)
    above = bool(curve(means.age[:1])[0] >= size)
    ages = means.age[0] + (-1 if above else 1) * means.span * np.concatenate([[0], _DOUBLINGS])
    for _ in range(8):  # each pass narrows the first crossing 64-fold, in one call of the curve
        sizes = curve(ages)
        crossed = ~(sizes >= size) if above else sizes >= size
        if not crossed.any():
            return -math.inf if above else math.inf
        i = max(int(np.argmax(crossed)), 1)
        ages = np.append(ages[i - 1] + (ages[i] - ages[i - 1]) * _FRACTIONS[:-1], ages[i])
    return float(ages[32])
