"""Objectives that are likelihoods, and their sums.

The solver minimises sums of squares. A likelihood is handed to it as one residual, the root of a cost that grows
with the deviance, and as residuals of zero whose slopes carry Fisher's information. Each step is then one of scoring.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ..models.curve import Means
from ..models.maths import Array
from .objective import Linearised, Objective, Scores

_OF_ONE_KIND = ("sd_L_inf", "release_age", "sd_release_age", "ageing_cv")  # spreads that need no source named


class Expansion(NamedTuple):
    """The deviance, −2·log L, near some predictions.

    From changes of the predictions, ``slopes`` gives those of half the deviance, and rows whose products with
    each other are the information.
    """

    deviance: Array
    slopes: Callable[[Array], tuple[Array, Array]]
    terms: int  # the length of each of those rows
    spread: Any


class Likelihood(Objective):
    @abstractmethod
    def expand(self, predicted: Array, spread: Any) -> Expansion:
        """``spread`` is that of a nearby expansion, or None."""

    @cached_property
    def _usual_deviance(self) -> float:
        """The deviance that has a cost of 1."""
        return 2 * self.n * math.log(self.means.size.max())

    def linearise(self, predicted: Array, near: Linearised | None = None) -> Linearised:
        expansion = self.expand(predicted, near.spread if near else None)
        # The cost is exp(deviance / n), which under normal errors is proportional to the sum of squares.
        root = np.exp((expansion.deviance - self._usual_deviance) / (2 * self.n))[..., None]

        def slopes(changes: Array) -> Array:
            gradient, information = expansion.slopes(changes)
            return root * np.concatenate([gradient[..., None] / self.n, information / math.sqrt(self.n)], axis=-1)

        residuals = np.concatenate([root, np.zeros((*root.shape[:-1], expansion.terms))], axis=-1)
        return Linearised(residuals, slopes, expansion.spread)

    def log_likelihood(self, cost: float) -> float:
        return -(self._usual_deviance + self.n * math.log(cost)) / 2 if cost > 0 else math.inf

    def variance(self, cost: float, df: int) -> float:
        return cost / self.n if df > 0 else math.nan

    def statistic(self, cost: float, best: float, df: int) -> float:
        """The likelihood ratio."""
        return 2 * (self.log_likelihood(best) - self.log_likelihood(cost))

    def cutoff(self, level: float, df: int) -> float:
        return float(ndtri((1 + level) / 2))

    def __add__(self, other: Objective) -> "Sum":
        return Sum.of([self, other])


@dataclass(frozen=True, eq=False)
class Sum(Likelihood):
    """Independent sets of observations, each with a spread of its own. Their predictions are laid end to end."""

    parts: tuple[Any, ...]  # objectives

    @classmethod
    def of(cls, objectives: Iterable[Objective]) -> "Sum":
        """A sum among them gives its parts, so that a + b + c takes three curves however it is bracketed."""
        return cls(tuple(part for one in objectives for part in (one.parts if type(one) is Sum else [one])))

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", sum(part.n for part in self.parts))
        object.__setattr__(self, "spread_count", sum(part.spread_count for part in self.parts))

    @property
    def means(self) -> Means:
        return self.parts[0].means

    @property
    def width(self) -> int:
        return sum(part.width for part in self.parts)

    def _split(self, values: Array) -> list[Array]:
        return np.split(values, np.cumsum([part.width for part in self.parts[:-1]]), axis=-1)

    def predict(self, curve: Any) -> Array:
        return np.concatenate([part.predict(own) for part, own in zip(self.parts, curve, strict=True)], axis=-1)

    def expand(self, predicted: Array, spread: Any) -> Expansion:
        pieces = zip(self.parts, self._split(predicted), spread or [None] * len(self.parts), strict=True)
        local = [part.linearise(own, near) for part, own, near in pieces]
        deviance = np.zeros(predicted.shape[:-1])
        weights = []
        for part, found in zip(self.parts, local, strict=True):
            cost = (found.residuals**2).sum(axis=-1)
            deviance = deviance - 2 * np.vectorize(part.log_likelihood)(np.nan_to_num(cost, nan=np.inf, posinf=np.inf))
            # Dividing a part's residuals by its own spread puts all parts on the scale of the log-likelihood.
            weights.append(1 / np.sqrt(part.variance(cost, part.n))[..., None])

        def slopes(changes: Array) -> tuple[Array, Array]:
            gradient = np.zeros(changes.shape[:-1])
            rows = []
            for found, weight, own in zip(local, weights, self._split(changes), strict=True):
                rows.append(weight * found.slopes(own))
                gradient = gradient + (rows[-1] * weight * found.residuals).sum(axis=-1)
            return gradient, np.concatenate(rows, axis=-1)

        return Expansion(deviance, slopes, sum(found.residuals.shape[-1] for found in local), local)

    def log_likelihood_at(self, predicted: Array, log_spread: Array) -> Array:
        spreads = np.split(log_spread, np.cumsum([part.spread_count for part in self.parts[:-1]]), axis=-1)
        pieces = zip(self.parts, self._split(predicted), spreads, strict=True)
        return np.sum([part.log_likelihood_at(own, spread) for part, own, spread in pieces], axis=0)

    def scores(self, predicted: Array, changes: Array) -> Scores:
        pieces = zip(self.parts, self._split(predicted), self._split(changes), strict=True)
        return Scores.joined([part.scores(own, slopes) for part, own, slopes in pieces])

    @cached_property
    def repeated_fish(self) -> int | None:
        counts = [part.repeated_fish for part in self.parts]
        return sum(count or part.n for count, part in zip(counts, self.parts, strict=True)) if any(counts) else None

    def sums_of_squares(self, predicted: Array) -> tuple[Array, float]:
        sums = [part.sums_of_squares(own) for part, own in zip(self.parts, self._split(predicted), strict=True)]
        return np.sum([lack_of_fit for lack_of_fit, _ in sums], axis=0), sum(pure_error for _, pure_error in sums)

    def resample(self, predicted: Array, rng: np.random.Generator, many: int) -> "Sum":
        pieces = zip(self.parts, self._split(predicted), strict=True)
        return replace(self, parts=tuple(part.resample(own, rng, many) for part, own in pieces))

    def take(self, samples: np.ndarray | int) -> "Sum":
        return replace(self, parts=tuple(part.take(samples) for part in self.parts))


@dataclass(frozen=True, eq=False)
class OneCurve(Sum):
    """Several kinds of observation of the same curve. ``names`` tell their spreads apart."""

    names: tuple[str, ...]

    def predict(self, curve: Any) -> Array:
        return super().predict([curve] * len(self.parts))

    def coarse(self) -> Objective:
        parts = tuple(part.coarse() for part in self.parts)
        return self if parts == self.parts else replace(self, parts=parts)

    def spread(self, predicted: Array) -> dict[str, float]:
        return {
            name if name in _OF_ONE_KIND else f"{name}_{kind}": value
            for kind, part, own in zip(self.names, self.parts, self._split(predicted), strict=True)
            for name, value in part.spread(own).items()
        }

    def spread_errors(self, predicted: Array) -> Array:
        pieces = zip(self.parts, self._split(predicted), strict=True)
        return np.concatenate([part.spread_errors(own) for part, own in pieces])
