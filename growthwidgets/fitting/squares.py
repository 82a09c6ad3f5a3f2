"""Least squares on classes of observations that share one prediction, such as the fish of one age.

The sum of squares has two parts. The pure error is the scatter of the observations about the mean of their class,
which no curve can change. The lack of fit is that of these means about the curve. Only the second is computed again
for each curve, so a fit, or a slider's SSE, costs the same for 300 fish as for 300,000.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from scipy.special import stdtrit

from ..models.curve import Means
from ..models.maths import Array
from .deviations import Normal
from .likelihood import Sum
from .objective import Linearised, Objective, Observations, Scores, totals

Self = TypeVar("Self", bound="Squares")
_BLOCK = 500_000  # numbers drawn at a time, which bounds the memory whatever the number of fish


@dataclass(frozen=True, eq=False)
class Squares(Objective):
    """A subclass says what a curve predicts for each class."""

    deviations: Normal
    rows: Observations
    position: np.ndarray  # of each row's class
    by_class: bool  # whether the observations are the classes, and not the fish
    mean: Array  # of the scaled sizes in each class
    weight: Array
    pure_error: float
    n: int
    log_jacobian: float
    unit: float  # the lack of fit that has a cost of 1

    @classmethod
    def summarising(
        cls: type[Self], rows: Observations, position: np.ndarray, deviations: Normal, each_class_once: bool, **own: Any
    ) -> Self:
        """Make the only pass over the rows. ``own`` are the fields that a subclass adds."""
        value = deviations.scaled(rows.size)
        each = deviations.weights(rows.size, rows.count)
        weight = totals(position, each)
        mean = totals(position, each * value) / weight
        by_class = each_class_once or rows.are_means
        if each_class_once:
            weight = weight / totals(position, rows.count)
        if by_class:
            pure_error = 0.0
            n = len(mean)
            log_jacobian = float(np.log(weight).sum() / 2 - (mean.sum() if deviations.logarithmic else 0))
        else:
            within = value - mean.take(position)
            pure_error = float(np.einsum("i,i,i", each, within, within))
            n = round(rows.count.sum())
            log_jacobian = deviations.log_jacobian(rows.size, rows.count)
        # The solver's tolerances need a cost without a unit. Logarithms have none already.
        unit = float(weight.sum() if deviations.logarithmic else weight @ mean**2)
        return cls(deviations, rows, position, by_class, mean, weight, pure_error, n, log_jacobian, unit, **own)

    @property
    def width(self) -> int:
        return self.mean.shape[-1]

    @property
    def repeated_fish(self) -> int | None:
        return None if self.rows.individual is None else self.rows.fish[0]

    @cached_property
    def fish_at_age(self) -> Array:
        return totals(self.position, self.rows.count)

    @cached_property
    def _root(self) -> Array:
        return np.sqrt(self.weight / self.unit)

    def linearise(self, predicted: Array, near: Linearised | None = None) -> Linearised:
        residuals = self._root * (self.deviations.scaled(predicted) - self.mean)
        return Linearised(residuals, lambda changes: self._root * self.deviations.slope(predicted) * changes)

    def log_likelihood(self, cost: float) -> float:
        """The normal one, at the variance that maximises it, SSE / n."""
        sse = cost * self.unit + self.pure_error
        if sse <= 0:
            return math.inf
        return self.log_jacobian - self.n / 2 * (math.log(2 * math.pi * sse / self.n) + 1)

    def log_likelihood_at(self, predicted: Array, log_spread: Array) -> Array:
        sse = self.cost(predicted) * self.unit + self.pure_error
        log_sd = log_spread[..., 0]
        return self.log_jacobian - self.n * (log_sd + math.log(2 * math.pi) / 2) - sse / (2 * np.exp(2 * log_sd))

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
        rows = self.rows
        at = self.position
        f = self.deviations.scaled(predicted)
        changes = (changes * self.deviations.slope(predicted)).T
        if self.by_class and rows.individual is None:
            weight = self.weight
            miss = f - self.mean
            count = np.ones(len(f))
        else:
            weight = self._share_of_each_fish()
            miss = f[at] - self.deviations.scaled(rows.size)
            count = rows.count
            changes = changes[at]
        # A fish's gradient is (f − y)/σ² times the change of f, and the root of its information is that change over σ.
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

    def resample(self, predicted: Array, rng: np.random.Generator, many: int) -> "Squares":
        """The curve plus centred deviations, drawn with replacement; or whole fish, if they have several rows."""
        if self.rows.individual is not None:
            return self._resample_whole_fish(rng, many)
        if self.by_class:  # the deviations of class means are alike once they are weighted
            fitted = self.deviations.scaled(predicted)
            root = np.sqrt(self.weight)
            pool = root * (self.mean - fitted)
            mean = fitted + rng.choice(pool - pool.mean(), (many, len(pool))) / root
            return replace(self, mean=mean, weight=np.broadcast_to(self.weight, mean.shape))
        pool = self.deviations.centred(self.rows.size, self.rows.count, predicted[self.position])
        summands = self.deviations.summands(pool)
        count = self.fish_at_age
        block = max(1, _BLOCK // len(pool))
        parts = [self._draw_sums(summands, count, rng, min(block, many - done)) for done in range(0, many, block)]
        mean, weight = self.deviations.summarised(predicted, list(np.concatenate(parts, axis=1)), count)
        return replace(self, mean=mean, weight=weight)

    def _resample_whole_fish(self, rng: np.random.Generator, many: int) -> "Squares":
        each = self._share_of_each_fish()
        value = self.deviations.scaled(self.rows.size)
        weight, total = np.empty((2, many, self.width))
        for i in range(many):
            drawn = self.rows.drawn_counts(rng) * each
            weight[i] = totals(self.position, drawn)
            total[i] = totals(self.position, drawn * value)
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

    def take(self, samples: np.ndarray | int) -> "Squares":
        return replace(self, mean=self.mean[samples], weight=self.weight[samples])

    def __add__(self, other: Objective) -> Sum:
        return Sum.of([self, other])


@dataclass(frozen=True, eq=False)
class PooledSquares(Squares):
    """Several sets of fish under one spread, so that their sums of squares add. It takes a curve for each set."""

    parts: tuple[Squares, ...]

    @classmethod
    def pooling(cls, parts: Sequence[Squares]) -> "PooledSquares":
        first = parts[0]
        if len({(type(part.deviations), part.by_class) for part in parts}) > 1:
            raise ValueError("Only squares of one kind can share a spread. Add the objectives instead.")
        firsts = np.cumsum([0, *(part.width for part in parts[:-1])])
        return cls(
            deviations=first.deviations,
            rows=Observations.end_to_end([part.rows for part in parts]),
            position=np.concatenate([start + part.position for start, part in zip(firsts, parts, strict=True)]),
            by_class=first.by_class,
            mean=np.concatenate([part.mean for part in parts]),
            weight=np.concatenate([part.weight for part in parts]),
            pure_error=sum(part.pure_error for part in parts),
            n=sum(part.n for part in parts),
            log_jacobian=sum(part.log_jacobian for part in parts),
            unit=sum(part.unit for part in parts),
            parts=tuple(parts),
        )

    @property
    def means(self) -> Means:
        return self.parts[0].means

    def predict(self, curve: Any) -> Array:
        return np.concatenate([part.predict(own) for part, own in zip(self.parts, curve, strict=True)], axis=-1)
