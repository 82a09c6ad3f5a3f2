"""Least squares on sizes at age, where the fish of one age are a class."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..models.curve import Curve, Means
from ..models.maths import Array
from .deviations import Lognormal, Normal
from .objective import Rows, SizesAtAge, age_classes, totals
from .squares import Squares


@dataclass(frozen=True, eq=False)
class LeastSquares(Squares, SizesAtAge):
    rows: Rows
    age: Array  # of each class

    @classmethod
    def of(cls, rows: Rows, deviations: Normal, each_age_once: bool = False) -> "LeastSquares":
        position, age = age_classes(rows.age)
        return cls.summarising(rows, position, deviations, each_age_once, age=age)

    @cached_property
    def means(self) -> Means:
        size = self.deviations.unscaled(self.mean)
        return Means(self.age, size, self.weight * self.deviations.slope(size) ** 2)

    @cached_property
    def by_fish(self) -> "LeastSquares":
        """The same with every fish counted, as far as the rows show them."""
        return LeastSquares.of(self.rows, self.deviations) if self.by_class else self

    @property
    def shows_fish(self) -> bool:
        """Whether the rows are single fish. One row for each whole age is taken to be a table of means."""
        return not (self.rows.are_means or (len(self.position) == len(self.age) and (self.age % 1 == 0).all()))

    @cached_property
    def within(self) -> Array:
        """The weighted sum of squares of the fish about the mean, at each age."""
        deviation = self.deviations.scaled(self.rows.size) - self.mean.take(self.position)
        return totals(self.position, self.deviations.weights(self.rows.size, self.rows.count) * deviation**2)

    @cached_property
    def absolute_within(self) -> Array:
        """The sum of the fish's distances from the mean, at each age."""
        return self.distances_from(self.mean)

    def distances_from(self, centre: Array) -> Array:
        return totals(self.position, self.rows.count * np.abs(self.rows.size - centre.take(self.position)))

    def on_log_scale(self) -> "LeastSquares":
        """Roughly the same fish under lognormal errors, without another pass over them."""
        pure_error = float((self.within / self.mean**2).sum())
        unit = float(self.weight.sum())
        return replace(self, deviations=Lognormal(), mean=np.log(self.mean), pure_error=pure_error, unit=unit)

    def predict(self, curve: Curve) -> Array:
        return curve(self.age)

    def coarse(self, most: int = 80) -> "LeastSquares":
        """Neighbouring ages pooled, for when every fish has its own age."""
        if len(self.age) <= most:
            return self
        index = np.ceil(np.linspace(0, most - 1, len(self.age))).astype(int)
        weight = totals(index, self.weight)
        age = totals(index, self.weight * self.age) / weight
        mean = totals(index, self.weight * self.mean) / weight
        return replace(self, age=age, mean=mean, weight=weight)

    def scatter(self, predicted: Array, sizes: Array) -> Array:
        return np.full(sizes.shape, self.by_fish.spread(predicted)[self.deviations.spread_name])

    def draw_fish(self, predicted: Array, sizes: Array, rng: np.random.Generator) -> Array:
        rows = self.rows
        pool = self.deviations.centred(rows.size, rows.count, predicted[self.position])
        return self.deviations.with_deviation(sizes, rng.choice(pool, (len(sizes), 1), p=rows.count / rows.count.sum()))
