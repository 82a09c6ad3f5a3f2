"""The likelihood of both sizes of each tagged fish (Laslett, Eveson and Polacheck, 2002).

A fish has its own asymptote, which is normal, and its own time A since size 0, which is lognormal. Both of its sizes
are measured with a normal error. Given A the two are bivariate normal, so one integral over A remains for each fish.

A size is written w·g, with w = K·L∞ and g = (1 − e^(−K·time))/K, which stays finite where there is no asymptote.
The two sizes of a fish vary along (g₁, g₂) by both causes, and across it by the error of measurement alone.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...models.maths import Array, stretch, unstretch
from ..latent import Latent, LatentLikelihood, Local, mixed_information
from .recaptures import Recaptures

_NODES = np.linspace(0, 1, 32)[:, None]
_WIDEST = 12  # standard deviations of ln A
_NEGLIGIBLE = 28  # the fall of the log integrand beyond which there are no nodes
_LEAST_ERROR = 3e-5  # of the mean size; without one, the integrand would be a spike
_LEAST_AGE_SPREAD = 0.005
_BLOCK = 500  # fish at a time, which keeps the arrays in the processor's cache


class Values(NamedTuple):
    w: float
    K: float
    var_w: float
    var_error: float
    log_age: float
    sd_log_age: float


class Pairs:
    """Some fish at some values of z, the standardised ln A. Arrays are indexed [node, fish]."""

    def __init__(self, at: Values, fish: Array, z: Array) -> None:
        self.at = at
        self.first, self.second, self.time = fish
        self.z = z
        self.age = np.exp(at.log_age + at.sd_log_age * z)
        self.g1 = stretch(-at.K, self.age)
        self.g2 = self.g1 * np.exp(-at.K * self.time) + stretch(-at.K, self.time)
        self.G = self.g1 * self.g1 + self.g2 * self.g2
        self.along = self.g1 * self.first + self.g2 * self.second - at.w * self.G  # both times √G
        self.across = self.g1 * self.second - self.g2 * self.first
        self.variance = at.var_error + at.var_w * self.G  # along
        self.along2 = self.along * self.along / (self.G * self.variance)  # squared, in standard deviations
        self.across2 = self.across * self.across / (self.G * at.var_error)

    def log_density(self) -> Array:
        constant = math.log(self.at.var_error) + 3 * math.log(2 * math.pi)
        return -0.5 * (np.log(self.variance) + self.along2 + self.across2 + self.z * self.z + constant)

    def slopes(self) -> list[Array]:
        """Of the log density, by w, K and the two variances."""
        at = self.at
        dg1 = (self.age - self.g1) / at.K - self.age * self.g1
        dg2 = (self.age + self.time - self.g2) / at.K - (self.age + self.time) * self.g2
        dG = 2 * (self.g1 * dg1 + self.g2 * dg2)
        by_w = self.along / self.variance
        by_variance = (self.along2 - 1) / (2 * self.variance)
        by_K = (self.along2 + self.across2) * dG / 2 - by_w * (dg1 * self.first + dg2 * self.second - at.w * dG)
        by_K -= self.across * (dg1 * self.second - dg2 * self.first) / at.var_error
        by_K = by_K / self.G + by_variance * at.var_w * dG
        return [by_w, by_K, by_variance * self.G, by_variance + (self.across2 - 1) / (2 * at.var_error)]

    def curvature(self, weight: Array, step: float) -> Array:
        """The weighted sum of its second derivatives, by the `Values`; the last of them by its logarithm."""
        at = self.at
        z = self.z
        by_w = -self.along / self.variance**2
        by_variance = (0.5 - self.along2) / self.variance**2
        entries = {
            (0, 0): -self.G / self.variance,
            (0, 2): by_w * self.G,
            (0, 3): by_w,
            (2, 2): by_variance * self.G * self.G,
            (2, 3): by_variance * self.G,
            (3, 3): by_variance + (0.5 - self.across2) / at.var_error**2,
            (4, 5): z * (-2 / at.sd_log_age),
            (5, 5): -2 * z * z,
        }
        fish = np.array([self.first, self.second, self.time])
        above, below = (Pairs(at._replace(K=at.K + side * step), fish, z).slopes() for side in (1, -1))
        entries |= {(1, i): (above[i] - below[i]) / (2 * step) for i in range(4)}
        matrix = np.zeros((6, 6))
        for (i, j), entry in entries.items():
            matrix[i, j] = matrix[j, i] = np.vdot(weight, entry)
        matrix[4, 4] = -weight.sum() / at.sd_log_age**2
        return matrix


def placed_nodes(log_density: Callable[[Array, np.ndarray], Array], many: int) -> Array:
    """Even values of z for each fish, over just the range in which its integrand matters.

    The trapezoid rule is then exact to many digits, however sharp or lopsided the integrand is.
    """
    low, high = np.outer([-_WIDEST, _WIDEST], np.ones(many))
    unsettled = np.arange(many)
    while len(unsettled):
        width = (high - low)[unsettled]
        logs = log_density(low[unsettled] + width * _NODES, unsettled)
        matters = logs > logs.max(axis=0) - _NEGLIGIBLE
        first = np.maximum(matters.argmax(axis=0) - 1, 0) / (len(_NODES) - 1)
        last = np.maximum(matters[::-1].argmax(axis=0) - 1, 0) / (len(_NODES) - 1)
        low[unsettled] += first * width
        high[unsettled] -= last * width
        unsettled = unsettled[(first + last > 0.7) & (width > 1e-9)]
    return low + (high - low) * _NODES


def _shares(logs: Array) -> tuple[Array, Array]:
    """Each node's share of its fish's integral, and the logarithm of the sum."""
    top = logs.max(axis=0)
    weight = np.exp(logs - top)
    total = weight.sum(axis=0)
    return weight / total, top + np.log(total)


@dataclass(frozen=True, eq=False)
class BothSizes(LatentLikelihood):
    """Its inputs are w and K. Its own are the two variances, the mean of ln A, and the logarithm of that one's sd."""

    squares: Recaptures
    input_count = 2
    spread_count = 4

    @cached_property
    def _fish(self) -> Array:
        return np.array([self.squares.release, self.squares.rows.size, self.squares.time])

    @cached_property
    def _units(self) -> Array:
        """Of the six values, so that the variances are of order one."""
        means = self.means
        rough_w = 2 * means.size[-1] / means.span
        return np.array([1, 1, (0.1 * rough_w) ** 2, (0.02 * means.size.mean()) ** 2, 1, 1])

    @cached_property
    def own(self) -> list[Latent]:
        least_error = (_LEAST_ERROR * self.means.size.mean()) ** 2 / self._units[3]
        return [Latent(0.0), Latent(least_error), Latent(longest_step=0.5), Latent(math.log(_LEAST_AGE_SPREAD), 1.0)]

    def inputs(self, curve: Any) -> Array:
        w, K = np.broadcast_arrays(np.atleast_1d(curve.slope + curve.K * curve.size), curve.K)
        return np.concatenate([w, K], axis=-1)

    def _values(self, values: Array) -> Values:
        w, K, var_w, var_error, log_age, log_sd = values * self._units
        return Values(w, max(K, 1e-4 / self.means.span), var_w, var_error, log_age, np.exp(log_sd))

    def first_guess(self, inputs: Array) -> Array:
        w, K = inputs
        first, second, time = self._fish
        logs = np.log(unstretch(-K, np.minimum(first / w, 0.95 / K)))
        missed = second - first - (w - K * first) * stretch(-K, time)
        variances = np.array([(0.07 * w) ** 2, np.mean(missed**2) / 6]) / self._units[2:4]
        return np.array([*np.maximum(variances, _LEAST_ERROR), logs.mean(), np.log(max(logs.std(), 0.05))])

    def local(self, values: Array) -> Local:
        at = self._values(values)
        parts = [self._of_block(at, self._fish[:, first : first + _BLOCK]) for first in range(0, self.n, _BLOCK)]
        logs, scores, given_age = zip(*parts, strict=True)
        each = np.concatenate(scores) * self._units
        information = mixed_information(each, self.count, sum(given_age) * np.outer(self._units, self._units))
        return Local(values, float(sum(logs)), each.sum(axis=0), information, each)

    def _of_block(self, at: Values, fish: Array) -> tuple[float, Array, Array]:
        z = placed_nodes(lambda z, which: Pairs(at, fish[:, which], z).log_density(), fish.shape[1])
        pairs = Pairs(at, fish, z)
        weight, logs = _shares(pairs.log_density())
        slopes = np.array([*pairs.slopes(), z / at.sd_log_age, z * z - 1])
        weighted = slopes * weight
        given_age = weighted.reshape(6, -1) @ slopes.reshape(6, -1).T + pairs.curvature(weight, 1e-5 / self.means.span)
        return (logs + np.log(z[1] - z[0])).sum(), weighted.sum(axis=1).T, given_age

    def named(self, values: Array) -> dict[str, float]:
        at = self._values(values)
        return {
            "sd_L_inf": float(np.sqrt(at.var_w) / values[1]) if at.var_w else 0.0,
            "sd": 0.0 if values[3] <= self.own[1].lower else math.sqrt(at.var_error),
            "release_age": float(np.exp(at.log_age)),
            "sd_release_age": float(at.sd_log_age),
        }

    def cv_of_asymptotes(self, predicted: Array) -> float:
        at = self._values(self.best(predicted).values)
        return float(np.sqrt(at.var_w) / at.w)

    def given_the_rest(self, predicted: Array) -> tuple[Array, Array]:
        """Of the size at recapture, given that at release."""
        at = self._values(self.best(predicted).values)

        def log_density(z: Array, which: Any) -> Array:
            pairs = Pairs(at, self._fish[:, which], z)
            variance = at.var_error + at.var_w * pairs.g1**2
            return -0.5 * (np.log(variance) + (pairs.first - at.w * pairs.g1) ** 2 / variance + z * z)

        z = placed_nodes(log_density, self.n)
        weight, _ = _shares(log_density(z, slice(None)))
        pairs = Pairs(at, self._fish, z)
        # The size at release tells this much of the fish's own w.
        told = at.var_w / (at.var_error + at.var_w * pairs.g1**2)
        means = pairs.g2 * (at.w + told * pairs.g1 * (pairs.first - at.w * pairs.g1))
        variances = at.var_error * (1 + told * pairs.g2**2)
        mean = (weight * means).sum(axis=0)
        return mean, np.sqrt((weight * (variances + (means - mean) ** 2)).sum(axis=0))
