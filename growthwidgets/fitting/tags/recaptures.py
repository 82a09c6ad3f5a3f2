"""Fabens's method, which is least squares on the size at recapture."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...errors import FitError
from ...models.curve import Curve, Means
from ...models.maths import Array
from ..deviations import Normal
from ..objective import Observations
from ..squares import Squares


@dataclass(frozen=True, eq=False)
class Recaptures(Squares):
    """Each fish has a prediction of its own: what the curve adds to its size at release, in its time at liberty."""

    release: Array
    time: Array

    @classmethod
    def of_tags(cls, frame: pd.DataFrame, deviations: Normal) -> "Recaptures":
        release, recapture, time = (frame[name].to_numpy(float) for name in ("release", "recapture", "time"))
        if not (recapture - release) @ time > 0:
            raise FitError("These fish did not grow, on the whole. Are the sizes at release and recapture swapped?")
        rows = Observations(recapture, np.ones(len(frame)))
        return cls.summarising(rows, np.arange(len(frame)), deviations, False, release=release, time=time)

    @cached_property
    def means(self) -> Means:
        """A rough curve through the sizes at hand, by the time since the smallest size at release."""
        smallest = self.release.min()
        largest = max(self.release.max(), self.rows.size.max())
        increment = self.rows.size - self.release
        asymptote = 1.3 * largest
        # Growth is about K · (L∞ − mean size) · time, from which K follows for a guessed L∞.
        room = (asymptote - (self.release + self.rows.size) / 2) * self.time
        K = increment @ self.time / (room @ self.time)
        ages = np.linspace(0, math.log((asymptote - smallest) / (asymptote - largest)) / K, 12)
        return Means(ages, asymptote - (asymptote - smallest) * np.exp(-K * ages), np.ones(len(ages)))

    def predict(self, curve: Curve) -> Array:
        return curve.grown(self.release, self.time, self.means)
