"""The chance s(y) that a fish of size y was kept, and the share of a normal population that this keeps."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_expit, ndtr

Array = NDArray[np.float64]


class Selection(Protocol):
    def log_chance(self, sizes: Array) -> Array:
        """ln s(y)."""

    def log_kept(self, mean: Array, sd: Array) -> Array:
        """ln ∫φ·s. It must keep its digits far out in the tails, or a search would take rounding for a good fit."""

    def as_steps(self) -> "Steps":
        """The same, or nearly, with a constant chance within each of many classes."""


def _log(share: Array) -> Array:
    """Beyond 37 standard deviations a tail underflows. Overstating it there only makes a bad fit look worse."""
    return np.log(np.maximum(share, 1e-300))


@dataclass(frozen=True, eq=False)
class Steps:
    """``chance[i]`` holds from ``edges[i]`` to ``edges[i + 1]``. Outside the edges no fish is kept."""

    edges: Array
    chance: Array

    @classmethod
    def approximating(cls, selection: Selection, low: float, high: float) -> "Steps":
        inner = np.linspace(low, high, 121)
        middles = np.concatenate([[low], (inner[1:] + inner[:-1]) / 2, [high]])
        return cls(np.concatenate([[-np.inf], inner, [np.inf]]), np.exp(selection.log_chance(middles)))

    def log_chance(self, sizes: Array) -> Array:
        inside = (sizes >= self.edges[0]) & (sizes <= self.edges[-1])
        chance = self.chance[np.searchsorted(self.edges[1:-1], sizes, side="right")]
        with np.errstate(divide="ignore"):
            return np.log(np.where(inside, chance, 0.0))

    def log_kept(self, mean: Array, sd: Array) -> Array:
        z = (self.edges - mean[..., None]) / sd[..., None]
        # Φ(z) as a whole number and the smaller tail, whose differences keep their digits on both sides.
        above = z > 0
        tail = ndtr(-np.abs(z)) * np.where(above, -1.0, 1.0)
        return _log((np.diff(above.astype(float)) + np.diff(tail)) @ self.chance)

    def as_steps(self) -> "Steps":
        return self

    def of_logarithms(self) -> "Steps":
        """The selection of ln y."""
        positive = self.edges[1:] > 0
        with np.errstate(divide="ignore"):
            edges = np.log(np.maximum(self.edges, 0.0))
        return Steps(np.append(edges[:-1][positive], edges[-1]), self.chance[positive])


def _kolmogorov_nodes() -> tuple[Array, Array]:
    """A logistic variable is 2·K·Z, with K from Kolmogorov's distribution and Z normal.

    These are values of 2·K and their weights, by the trapezoid rule in ln K.
    """
    k = np.exp(np.arange(-1.4, 1.6, 0.125))
    j = np.arange(1.0, 41)[:, None]
    weight = k**2 * ((-1) ** (j - 1) * j**2 * np.exp(-2 * (j * k) ** 2)).sum(axis=0)
    return 2 * k, weight / weight.sum()


_WIDTHS, _WEIGHTS = _kolmogorov_nodes()


@dataclass(frozen=True)
class Logistic:
    """1/(1 + e^(−(y − middle)/scale)). As a mixture of normal curves its integral is closed, however steep it is."""

    middle: float
    scale: float

    def log_chance(self, sizes: Array) -> Array:
        return log_expit((sizes - self.middle) / self.scale)

    def log_kept(self, mean: Array, sd: Array) -> Array:
        above = mean - self.middle
        mixed = _log(ndtr(above[..., None] / np.sqrt(sd[..., None] ** 2 + (self.scale * _WIDTHS) ** 2)) @ _WEIGHTS)
        # Far below the middle the mixture falls too fast, and the logistic curve is an exponential.
        ratio = sd / self.scale
        exponential = above / self.scale + ratio**2 / 2
        return np.where(above / self.scale + 1.5 * ratio**2 < -20, exponential, mixed)

    def as_steps(self) -> Steps:
        return Steps.approximating(self, self.middle - 12 * self.scale, self.middle + 12 * self.scale)


@dataclass(frozen=True)
class Bell:
    """e^(−(y − mode)²/(2·width²))."""

    mode: float
    width: float

    def log_chance(self, sizes: Array) -> Array:
        return -(((sizes - self.mode) / self.width) ** 2) / 2

    def log_kept(self, mean: Array, sd: Array) -> Array:
        both = np.hypot(sd, self.width)
        return math.log(self.width) - np.log(both) - ((mean - self.mode) / both) ** 2 / 2

    def as_steps(self) -> Steps:
        return Steps.approximating(self, self.mode - 6 * self.width, self.mode + 6 * self.width)
