"""Least squares, on one weighted mean per age.

SSE = LFSS + PESS, where only the lack of fit depends on the curve. So a fit, or a slider's SSE, costs the same
for 300 fish as for 300,000.
"""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ..models.coordinates import Curve, Means
from ..models.maths import Array
from .deviations import Lognormal, Normal
from .objective import Linearised, Rows, Scores, SizesAtAge, age_classes, totals

_BLOCK = 500_000  # numbers drawn at a time, which bounds the memory whatever the number of fish


@dataclass(frozen=True, eq=False)
class LeastSquares(SizesAtAge):
    deviations: Normal
    rows: Rows
    position: np.ndarray  # of each row's age among the distinct ones
    by_class: bool  # whether the observations are age classes, and not fish
    age: Array
    mean: Array  # of the scaled sizes
    weight: Array
    pure_error: float
    n: int
    log_jacobian: float
    unit: float  # the lack of fit that has a cost of 1

    @classmethod
    def of(cls, rows: Rows, deviations: Normal, each_age_once: bool = False) -> "LeastSquares":
        position, age = age_classes(rows.age)
        value, each = deviations.scaled(rows.size), deviations.weights(rows.size, rows.count)
        weight = totals(position, each)
        mean = totals(position, each * value) / weight
        by_class = each_age_once or rows.are_means
        if each_age_once:
            weight = weight / totals(position, rows.count)
        if by_class:
            pure_error, n = 0.0, len(age)
            log_jacobian = float(np.log(weight).sum() / 2 - (mean.sum() if deviations.logarithmic else 0))
        else:
            within = value - mean.take(position)
            pure_error, n = float(np.einsum("i,i,i", each, within, within)), round(rows.count.sum())
            log_jacobian = deviations.log_jacobian(rows.size, rows.count)
        unit = float(weight.sum() if deviations.logarithmic else weight @ mean**2)
        return cls(deviations, rows, position, by_class, age, mean, weight, pure_error, n, log_jacobian, unit)

    @cached_property
    def means(self) -> Means:
        size = self.deviations.unscaled(self.mean)
        return Means(self.age, size, self.weight * self.deviations.slope(size) ** 2)

    @cached_property
    def by_fish(self) -> "LeastSquares":
        """The same with every fish counted, as far as the rows show them."""
        return LeastSquares.of(self.rows, self.deviations) if self.by_class else self

    @property
    def width(self) -> int:
        return len(self.age)

    @property
    def repeated_fish(self) -> int | None:
        return None if self.rows.individual is None else self.rows.fish[0]

    @property
    def shows_fish(self) -> bool:
        """Whether the rows are single fish. One row for each whole age is taken to be a table of means."""
        return not (self.rows.are_means or (len(self.position) == len(self.age) and (self.age % 1 == 0).all()))

    @cached_property
    def within(self) -> Array:
        """The weighted sum of squares of the fish about the mean, at each age."""
        deviation = self.deviations.scaled(self.rows.size) - self.mean.take(self.position)
        return totals(self.position, self.deviations.weights(self.rows.size, self.rows.count) * deviation**2)

    def on_log_scale(self) -> "LeastSquares":
        """Roughly the same fish under lognormal errors, without another pass over them."""
        pure_error, unit = float((self.within / self.mean**2).sum()), float(self.weight.sum())
        return replace(self, deviations=Lognormal(), mean=np.log(self.mean), pure_error=pure_error, unit=unit)

    @cached_property
    def _root(self) -> Array:
        return np.sqrt(self.weight / self.unit)

    def predict(self, curve: Curve) -> Array:
        return curve(self.age)

    def linearise(self, predicted: Array, near: Linearised | None = None) -> Linearised:
        residuals = self._root * (self.deviations.scaled(predicted) - self.mean)
        return Linearised(residuals, lambda changes: self._root * self.deviations.slope(predicted) * changes)

    def coarse(self, most: int = 80) -> "LeastSquares":
        """Neighbouring ages pooled, for when every fish has its own age."""
        if len(self.age) <= most:
            return self
        index = np.ceil(np.linspace(0, most - 1, len(self.age))).astype(int)
        weight = totals(index, self.weight)
        age = totals(index, self.weight * self.age) / weight
        mean = totals(index, self.weight * self.mean) / weight
        return replace(self, age=age, mean=mean, weight=weight)

    def log_likelihood(self, cost: float) -> float:
        sse = cost * self.unit + self.pure_error
        if sse <= 0:
            return math.inf
        return self.log_jacobian - self.n / 2 * (math.log(2 * math.pi * sse / self.n) + 1)

    def variance(self, cost: float, df: int) -> float:
        return (cost + self.pure_error / self.unit) / df if df > 0 else math.nan

    def statistic(self, cost: float, best: float, df: int) -> float:
        """F, as in R's ``confint``."""
        return float(np.divide(cost - best, self.variance(best, df)))

    def cutoff(self, level: float, df: int) -> float:
        return float(stdtrit(df, (1 + level) / 2))

    def sums_of_squares(self, predicted: Array) -> tuple[Array, float]:
        return self.cost(predicted) * self.unit, self.pure_error

    def scores(self, predicted: Array, changes: Array) -> Scores:
        rows, at, f = self.rows, self.position, self.deviations.scaled(predicted)
        changes = (changes * self.deviations.slope(predicted)).T
        if self.by_class and rows.individual is None:
            weight, miss, count = self.weight, f - self.mean, np.ones(len(f))
        else:
            weight, miss, count = self._share_of_each_fish(), f[at] - self.deviations.scaled(rows.size), rows.count
            changes = changes[at]
        precision = weight / (self.variance(float(self.cost(predicted)), self.n) * self.unit)
        return Scores(
            (precision * miss)[:, None] * changes, np.sqrt(precision)[:, None] * changes, count, rows.individual
        )

    def _share_of_each_fish(self) -> Array:
        """The weight of one fish of each row, within that of its age."""
        each = self.deviations.weights(self.rows.size, np.ones(len(self.position)))
        return each * (self.weight / totals(self.position, each * self.rows.count))[self.position]

    def spread(self, predicted: Array) -> dict[str, float]:
        lack_of_fit, pure_error = self.sums_of_squares(predicted)
        return {self.deviations.spread_name: math.sqrt((lack_of_fit + pure_error) / self.n)}

    def scatter(self, predicted: Array, sizes: Array) -> Array:
        return np.full(sizes.shape, self.by_fish.spread(predicted)[self.deviations.spread_name])

    def draw_fish(self, predicted: Array, sizes: Array, rng: np.random.Generator) -> Array:
        rows = self.rows
        pool = self.deviations.centred(rows.size, rows.count, predicted[self.position])
        return self.deviations.with_deviation(sizes, rng.choice(pool, (len(sizes), 1), p=rows.count / rows.count.sum()))

    def resample(self, predicted: Array, rng: np.random.Generator, many: int) -> "LeastSquares":
        """The curve plus centred deviations, drawn with replacement; or whole fish, if they have several rows."""
        if self.rows.individual is not None:
            return self._resample_whole_fish(rng, many)
        if self.by_class:  # the deviations of class means are alike once they are weighted
            fitted, root = self.deviations.scaled(predicted), np.sqrt(self.weight)
            pool = root * (self.mean - fitted)
            mean = fitted + rng.choice(pool - pool.mean(), (many, len(pool))) / root
            return replace(self, mean=mean, weight=np.broadcast_to(self.weight, mean.shape))
        pool = self.deviations.centred(self.rows.size, self.rows.count, predicted[self.position])
        summands, count = self.deviations.summands(pool), totals(self.position, self.rows.count)
        block = max(1, _BLOCK // len(pool))
        parts = [self._draw_sums(summands, count, rng, min(block, many - done)) for done in range(0, many, block)]
        mean, weight = self.deviations.summarised(predicted, list(np.concatenate(parts, axis=1)), count)
        return replace(self, mean=mean, weight=weight)

    def _resample_whole_fish(self, rng: np.random.Generator, many: int) -> "LeastSquares":
        each, value = self._share_of_each_fish(), self.deviations.scaled(self.rows.size)
        weight, total = np.empty((2, many, self.width))
        for i in range(many):
            drawn = self.rows.drawn_counts(rng) * each
            weight[i], total[i] = totals(self.position, drawn), totals(self.position, drawn * value)
        mean = np.where(weight > 0, total / weight, self.mean)
        return replace(self, mean=mean, weight=(weight > 0) * self.weight if self.by_class else weight)

    def _draw_sums(self, summands: list[Array], count: Array, rng: np.random.Generator, many: int) -> Array:
        """Sums over as many drawn fish as each age has, indexed [summand, resample, age]."""
        if (self.rows.count == 1).all():
            picks = rng.integers(len(self.position), size=(many, len(self.position)))
            firsts = (np.cumsum(count) - count).astype(int)
            return np.array([np.add.reduceat(values[picks], firsts, axis=1) for values in summands])
        shares = self.rows.count / self.rows.count.sum()
        by_age = [rng.multinomial(int(n), shares, size=many) @ np.transpose(summands) for n in count]
        return np.transpose(by_age, (2, 1, 0))

    def take(self, samples: np.ndarray | int) -> "LeastSquares":
        return replace(self, mean=self.mean[samples], weight=self.weight[samples])

    def __add__(self, other: "LeastSquares") -> "PooledSquares":
        """Sums of squares add, so the two sets share one spread."""
        ours = self.parts if isinstance(self, PooledSquares) else (self,)
        joined: dict[str, Any] = {field.name: getattr(self, field.name) for field in fields(LeastSquares)}
        for name in "age", "mean", "weight":
            joined[name] = np.concatenate([joined[name], getattr(other, name)])
        for name in "pure_error", "n", "log_jacobian", "unit":
            joined[name] += getattr(other, name)
        joined["rows"] = self.rows.followed_by(other.rows)
        joined["position"] = np.concatenate([self.position, len(self.age) + other.position])
        return PooledSquares(**joined, parts=(*ours, other))


@dataclass(frozen=True, eq=False)
class PooledSquares(LeastSquares):
    """Several sets of fish, with their ages laid end to end."""

    parts: tuple[LeastSquares, ...]

    def predict(self, curve: Any) -> Array:
        return np.concatenate([part.predict(own) for part, own in zip(self.parts, curve, strict=True)], axis=-1)

    def coarse(self, most: int = 80) -> "PooledSquares":
        return self
