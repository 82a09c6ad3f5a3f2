"""What every objective offers to the solver, the intervals, the criteria and the sliders.

An objective says how badly a curve suits some observations. It sees a curve only through `Objective.predict`,
and finds the spread that suits those predictions by itself, so the search is over the curve alone.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..models.curve import Curve, Means
from ..models.maths import Array


@dataclass(frozen=True, eq=False)
class Observations:
    """Measured sizes. ``individual`` numbers the fish, if any of them has several rows."""

    size: Array
    count: Array
    are_means: bool = False
    individual: np.ndarray | None = None

    @cached_property
    def fish(self) -> tuple[int, np.ndarray]:
        """How many different fish there are, and the place of each row's among them."""
        places, labels = pd.factorize(self.individual)
        return len(labels), places

    @cached_property
    def extremes(self) -> tuple[float, float, float, float]:
        """The two smallest and the two largest distinct sizes."""
        sizes = self.size
        least = sizes.min()
        most = sizes.max()
        return least, sizes.min(where=sizes > least, initial=most), sizes.max(where=sizes < most, initial=least), most

    @staticmethod
    def end_to_end(parts: Sequence["Observations"]) -> "Observations":
        def joined(name: str) -> np.ndarray:
            return np.concatenate([getattr(part, name) for part in parts])

        individual = None if any(part.individual is None for part in parts) else joined("individual")
        return Observations(joined("size"), joined("count"), parts[0].are_means, individual)

    def drawn_counts(self, rng: np.random.Generator) -> Array:
        """The count of each row in a resample of whole fish."""
        if self.individual is not None:
            many, fish = self.fish
            return self.count * np.bincount(rng.integers(many, size=many), minlength=many)[fish]
        if (self.count == 1).all():
            return totals(rng.integers(len(self.count), size=len(self.count)), self.count, len(self.count))
        return rng.multinomial(round(self.count.sum()), self.count / self.count.sum()).astype(float)


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows(Observations):
    """Sizes at age."""

    age: Array

    def take(self, chosen: np.ndarray) -> "Rows":
        individual = None if self.individual is None else self.individual[chosen]
        if individual is not None and np.ptp(individual) == 0:  # about one fish's own curve, its rows are independent
            individual = -1 - np.flatnonzero(chosen)
        return Rows(self.size[chosen], self.count[chosen], self.are_means, individual, age=self.age[chosen])


@dataclass(frozen=True, eq=False)
class Scores:
    """For one fish of each row: the slopes of minus its log-likelihood, and the root of its information."""

    values: Array
    slopes: Array
    count: Array
    individual: np.ndarray | None

    @classmethod
    def joined(cls, parts: Sequence["Scores"]) -> "Scores":
        """Of independent sets. In one without IDs, each row is a fish."""
        values, slopes, count = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("values", "slopes", "count")
        )
        if all(part.individual is None for part in parts):
            return cls(values, slopes, count, None)
        own = [np.arange(len(part.count)) if part.individual is None else part.individual for part in parts]
        return cls(values, slopes, count, np.concatenate([len(parts) * fish + i for i, fish in enumerate(own)]))


class Linearised(NamedTuple):
    """An objective near some predictions, as a least-squares problem whose sum of squares is the cost.

    ``slopes`` turns changes of the predictions, one row for each coordinate, into changes of the residuals.
    """

    residuals: Array
    slopes: Callable[[Array], Array]
    spread: Any = None  # from which the spread at a nearby point is found sooner


class Objective(ABC):
    """Predictions run along the last axis of an array. Axes before it are separate problems."""

    n: int
    """The number of observations."""
    spread_count: int = 1
    """The number of spread parameters."""

    @property
    @abstractmethod
    def means(self) -> Means:
        """The mean size at each age, which gives starts and scales to the parameters."""

    @property
    @abstractmethod
    def width(self) -> int:
        """The number of predictions."""

    @property
    def repeated_fish(self) -> int | None:
        """The number of fish, if any of them has several rows."""
        return None

    @property
    def start(self) -> float:
        """The youngest age."""
        return float(self.means.age[0])

    @abstractmethod
    def predict(self, curve: Curve) -> Array:
        """What a curve says of the observations, such as the size at each age."""

    @abstractmethod
    def linearise(self, predicted: Array, near: Linearised | None = None) -> Linearised:
        """Give the solver its residuals. ``near`` is its last result, from which a spread is found sooner."""

    def cost(self, predicted: Array) -> Array:
        """A positive number without a unit that falls as the likelihood rises; infinite if the curve is impossible."""
        total = (self.linearise(predicted).residuals ** 2).sum(axis=-1)
        return np.where(np.isnan(total), np.inf, total)

    def coarse(self) -> "Objective":
        """A cheap objective with about the same valleys, for trying many starts; perhaps this one."""
        return self

    @abstractmethod
    def log_likelihood(self, cost: float) -> float:
        """The log-likelihood of a curve that has this cost, with the spread that suits that curve best."""

    def log_likelihood_of(self, predicted: Array) -> float:
        return self.log_likelihood(float(self.cost(predicted)))

    def log_likelihood_at(self, predicted: Array, log_spread: Array) -> Array:
        """With a given spread, whose logarithms run along the last axis too."""
        raise NotImplementedError

    @abstractmethod
    def variance(self, cost: float, df: int) -> float:
        """The factor s² that makes s²(JᵀJ)⁻¹ the covariance at the best fit, J being the residuals' slopes."""

    @abstractmethod
    def statistic(self, cost: float, best: float, df: int) -> float:
        """The evidence against holding one more parameter, which raised the cost from ``best``."""

    @abstractmethod
    def cutoff(self, level: float, df: int) -> float:
        """The root of the `statistic` at the ends of an interval."""

    @abstractmethod
    def sums_of_squares(self, predicted: Array) -> tuple[Array, float]:
        """The two parts of the SSE: the lack of fit, and the pure error, which no curve can remove."""

    def sse(self, curve: Curve) -> float:
        with np.errstate(all="ignore"):
            lack_of_fit, pure_error = self.sums_of_squares(self.predict(curve))
        return float(lack_of_fit) + pure_error

    @abstractmethod
    def scores(self, predicted: Array, changes: Array) -> Scores:
        """Give each fish's gradient of −log L in each direction of ``changes``, which are rows like ``predicted``."""

    @abstractmethod
    def resample(self, predicted: Array, rng: np.random.Generator, many: int) -> "Objective":
        """This objective for ``many`` simulated samples, one on each row of its predictions."""

    @abstractmethod
    def take(self, samples: np.ndarray | int) -> "Objective":
        """Some of the samples that `resample` has made, or one."""

    def spread(self, predicted: Array) -> dict[str, float]:
        """The spread parameters that suit these predictions best, unless they are among the model's own."""
        return {}

    def spread_errors(self, predicted: Array) -> Array:
        """The standard errors of their logarithms, if the curve were known."""
        return np.full(len(self.spread(predicted)), (2 * self.n) ** -0.5)

    @abstractmethod
    def __add__(self, other: "Objective") -> "Objective":
        """Both sets of observations, with log-likelihoods that add. It predicts from a tuple with a curve for each."""


class SizesAtAge(Objective):
    """An objective that predicts the size at each age. Below, ``sizes`` are on the same curve, at any ages."""

    def spread_at_limit(self, predicted: Array) -> list[str]:
        """The names of those that the data do not determine."""
        return []

    @abstractmethod
    def scatter(self, predicted: Array, sizes: Array) -> Array:
        """The standard deviation of single fish of the population, on the scale of the deviations."""

    def in_catch(self, predicted: Array, sizes: Array) -> Array:
        """The typical size of the fish that the sampling keeps."""
        return sizes

    @abstractmethod
    def draw_fish(self, predicted: Array, sizes: Array, rng: np.random.Generator) -> Array:
        """A simulated fish about each size, with one deviation for each row."""


def age_classes(age: Array) -> tuple[np.ndarray, Array]:
    """The position of each age among the distinct ones, and those in order. Whole years need no hashing."""
    if age.min() >= 0 and age.max() < 1000:
        whole = age.astype(np.intp)
        if (whole == age).all():
            present = np.bincount(whole) > 0
            return (np.cumsum(present) - 1).take(whole), np.flatnonzero(present).astype(float)
    return pd.factorize(age, sort=True)


def totals(index: np.ndarray, values: Array, length: int = 0) -> Array:
    return np.bincount(index, values, length).astype(float, copy=False)
