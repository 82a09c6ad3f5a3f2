"""Growth against size, which tag returns show without any age: from a fitted curve, and by Gulland and Holt's line."""

import math
from typing import NamedTuple

import numpy as np

from ..errors import FitError
from ..fitting.estimate import CurveEstimate
from ..fitting.tags.recaptures import Recaptures
from ..fitting.uncertainty.bands import limits_of
from ..models.curve import Curve
from ..models.maths import Array, regress
from ..reporting.layout import Intervals

_SHORTEST = 0.1  # of the median time at liberty


def yearly_growth(estimate: CurveEstimate, sizes: Array) -> Intervals:
    """The growth in one year from each size, with 95% Wald intervals. The ages, if any, must be in years."""

    def measure(curve: Curve) -> Array:
        return curve.grown(sizes, np.ones(len(sizes)), estimate.objective.means) - sizes

    with np.errstate(all="ignore"):
        return Intervals.of(limits_of(estimate, measure, sizes, 0.95, estimate.wald), "size")


def growth_rates(curve: Curve, sizes: Array, tags: Recaptures) -> Array:
    """The slope of a curve where it has each size."""
    moment = np.full(len(sizes), 1e-4 * tags.means.span)
    with np.errstate(all="ignore"):
        return (curve.grown(sizes, moment, tags.means) - sizes) / moment


class GullandHolt(NamedTuple):
    """Each fish's growth per year against its mean size while at liberty, and the line K·(L∞ − size) through them."""

    size: Array
    rate: Array
    intercept: float
    slope: float
    shortest: float  # a briefer time at liberty is left out, since dividing by it magnifies errors of measurement

    @classmethod
    def of(cls, tags: Recaptures) -> "GullandHolt":
        shortest = _SHORTEST * float(np.median(tags.time[tags.time > 0]))
        kept = tags.time >= shortest
        release = tags.release[kept]
        recapture = tags.rows.size[kept]
        size = (release + recapture) / 2
        rate = (recapture - release) / tags.time[kept]
        if len(np.unique(size)) < 3:
            raise FitError("The Gulland-Holt line needs tagged fish of at least three sizes. Add more.")
        return cls(size, rate, *regress(size, rate), shortest)

    @property
    def K(self) -> float:
        return -self.slope

    @property
    def L_inf(self) -> float:
        return self.intercept / self.K if self.K > 0 else math.inf
