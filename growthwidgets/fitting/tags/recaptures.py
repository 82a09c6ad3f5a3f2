"""Fabens's method, which is least squares on the size at recapture; and the same beside fish of known age."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...errors import FitError
from ...models.coordinates import Curve, Means
from ...models.maths import Array
from ..deviations import Normal
from ..least_squares import LeastSquares
from ..likelihood import Sum
from ..objective import Rows, SizesAtAge
from .growth import grown


@dataclass(frozen=True, eq=False)
class Recaptures(LeastSquares):
    """Each fish is a class of its own, and its "age" is only its place among the rows."""

    release: Array
    time: Array

    @classmethod
    def of_tags(cls, frame: pd.DataFrame, deviations: Normal) -> "Recaptures":
        release, recapture, time = (frame[name].to_numpy(float) for name in ("release", "recapture", "time"))
        if not (recapture - release) @ time > 0:
            raise FitError("These fish did not grow, on the whole. Are the sizes at release and recapture swapped?")
        squares = LeastSquares.of(Rows(np.arange(float(len(frame))), recapture, np.ones(len(frame))), deviations)
        return cls(**{f.name: getattr(squares, f.name) for f in fields(LeastSquares)}, release=release, time=time)

    @cached_property
    def means(self) -> Means:
        """A rough curve through the sizes at hand, by the time since the smallest size at release."""
        smallest, largest = self.release.min(), max(self.release.max(), self.rows.size.max())
        increment, asymptote = self.rows.size - self.release, 1.3 * largest
        room = (asymptote - (self.release + self.rows.size) / 2) * self.time
        K = increment @ self.time / (room @ self.time)
        ages = np.linspace(0, math.log((asymptote - smallest) / (asymptote - largest)) / K, 12)
        return Means(ages, asymptote - (asymptote - smallest) * np.exp(-K * ages), np.ones(len(ages)))

    def predict(self, curve: Curve) -> Array:
        return grown(curve, self.release, self.time, self.means)

    def coarse(self, most: int = 0) -> "Recaptures":
        return self


@dataclass(frozen=True, eq=False)
class AgesAndTags(Sum, SizesAtAge):
    """One curve for both, each with its own spread. What is said of single fish is said of the aged ones."""

    parts: tuple[SizesAtAge, Recaptures]

    def predict(self, curve: Any) -> Array:
        return super().predict((curve, curve))

    def _of_ages(self, predicted: Array) -> Array:
        return predicted[: self.parts[0].width]

    def spread(self, predicted: Array) -> dict[str, float]:
        pieces = zip(("ages", "tags"), self.parts, self._split(predicted), strict=True)
        return {f"{name}_{source}": value for source, part, own in pieces for name, value in part.spread(own).items()}

    def scatter(self, predicted: Array, sizes: Array) -> Array:
        return self.parts[0].scatter(self._of_ages(predicted), sizes)

    def in_catch(self, predicted: Array, sizes: Array) -> Array:
        return self.parts[0].in_catch(self._of_ages(predicted), sizes)

    def draw_fish(self, predicted: Array, sizes: Array, rng: np.random.Generator) -> Array:
        return self.parts[0].draw_fish(self._of_ages(predicted), sizes, rng)
