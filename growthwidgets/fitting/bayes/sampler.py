"""Weighted draws from a density in a few dimensions, by adaptive multiple importance sampling (Cornuet et al., 2012).

Each round draws from a proposal that is fitted to all the weighted draws so far. A draw's weight is the density over
the mean of all the proposals, so a tail that one proposal missed does no lasting harm. Growth curves have bent ridges,
so a proposal gives each coordinate a t distribution whose centre and width depend on the coordinates before it.
"""

import math
from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ...models.maths import Array
from ...progress import checkpoint

_DF = 4  # of the t distribution, whose quantiles then have a closed form
_WIDEN = 0.85  # the scale of that t distribution, for a standard deviation of 1
_MOST_ROUNDS = 14
_FITTED_TO = 400  # the fewest effective draws to which a proposal is fitted
_BENDS_WITHIN = 4  # standard deviations; further out, products and widths stay as they are
_KNOTS = (-2, -0.7, 0.7, 2)


def _terms(before: Array) -> Array:
    """What a coordinate's centre depends on, given those before it, as rows. Its width takes the first few."""
    near = np.clip(before, -_BENDS_WITHIN, _BENDS_WITHIN)
    products = [one * other for one, other in combinations_with_replacement(near, 2)][1:]
    # Along the widest direction there is a spline, which goes straight on beyond the draws.
    hinges = [np.sqrt(1 + (first - knot) ** 2) for first in before[:1] for knot in _KNOTS]
    return np.array([np.ones(before.shape[1]), *before, *products, *hinges])


def _regress(terms: Array, values: Array, weight: Array) -> Array:
    weighted = terms * weight
    matrix = weighted @ terms.T
    return np.linalg.solve(matrix + 1e-9 * np.eye(len(terms)), weighted @ values).astype(float)


def _even_t(dimensions: int, many: int, rng: np.random.Generator) -> Array:
    """Draws that fill the space more evenly than independent ones: a Kronecker sequence with a random shift."""
    ratio = 2.0
    for _ in range(30):  # towards the root of x^(d+1) = x + 1, which spreads them best
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    steps = ratio ** -np.arange(1.0, dimensions + 1)
    share = (rng.random((dimensions, 1)) + np.outer(steps, np.arange(many))) % 1
    root = np.sqrt(4 * share * (1 - share)) + 1e-12
    return np.copysign(2 * np.sqrt(np.abs(np.cos(np.arccos(np.minimum(root, 1)) / 3) / root - 1)), share - 0.5)


class Proposal(NamedTuple):
    """Points are columns. They are standardised by a Cholesky factor, with the widest coordinate first."""

    centre: Array
    axes: Array
    bends: list[Array]  # for each coordinate, the coefficients of its centre
    widths: list[Array]  # and those of the logarithm of its scale

    @classmethod
    def straight(cls, centre: Array, covariance: Array) -> "Proposal":
        order = np.argsort(-np.diag(covariance))
        ridge = np.diag(1e-10 * np.diag(covariance) + 1e-20)
        axes = np.linalg.cholesky((covariance + ridge)[np.ix_(order, order)])[np.argsort(order)].astype(float)
        return cls(centre, axes, [np.zeros(1)] * len(centre), [np.zeros(1)] * len(centre))

    @classmethod
    def fitted(cls, points: Array, weight: Array) -> "Proposal":
        centre = points @ weight
        apart = points - centre[:, None]
        plain = cls.straight(centre, (apart * weight) @ apart.T)
        turned = np.linalg.inv(plain.axes) @ apart
        bends = []
        widths = []
        for i, values in enumerate(turned):
            if i == 1:  # the ends of the ridge hold few draws, and must still be followed
                weight = _normalised(np.log(weight + 1e-300) + 1.5 * np.log1p(np.minimum(turned[0] ** 2, 25)))
            terms = _terms(turned[:i])
            bends.append(_regress(terms, values, weight))
            missed = np.abs(values - bends[-1] @ terms)
            linear = np.clip(terms[: i + 1], -_BENDS_WITHIN, _BENDS_WITHIN)
            width = _regress(linear, np.log(missed + 0.1 * weight @ missed + 1e-12), weight)
            width[0] += math.log(_WIDEN * math.sqrt(weight @ (missed / np.exp(width @ linear)) ** 2) + 1e-12)
            widths.append(width)
        return plain._replace(bends=bends, widths=widths)

    def _given(self, before: Array) -> tuple[Array, Array]:
        """The centre of the next coordinate, and the logarithm of its scale."""
        terms = _terms(before)
        bend = self.bends[len(before)]
        width = self.widths[len(before)]
        return bend @ terms[: len(bend)], width @ np.clip(terms[: len(width)], -_BENDS_WITHIN, _BENDS_WITHIN)

    def draw(self, many: int, rng: np.random.Generator) -> Array:
        turned = _even_t(len(self.centre), many, rng)
        for i in range(len(turned)):
            centre, log_scale = self._given(turned[:i])
            turned[i] = centre + np.exp(log_scale) * turned[i]
        return self.centre[:, None] + self.axes @ turned

    def log_density(self, points: Array) -> Array:
        """But for a constant that all proposals share."""
        turned = np.linalg.inv(self.axes) @ (points - self.centre[:, None])
        total = -np.linalg.slogdet(self.axes)[1]
        for i, values in enumerate(turned):
            centre, log_scale = self._given(turned[:i])
            total = total - log_scale - (_DF + 1) / 2 * np.log1p(((values - centre) / np.exp(log_scale)) ** 2 / _DF)
        return total


class Weighted(NamedTuple):
    points: Array  # in columns
    weight: Array  # with a sum of 1

    @property
    def effective(self) -> float:
        return float(1 / (self.weight @ self.weight))

    def resampled(self, many: int, rng: np.random.Generator) -> np.ndarray:
        """The places of draws of equal weight, in a random order."""
        places = np.searchsorted(np.cumsum(self.weight), (np.arange(many) + rng.random()) / many)
        return rng.permutation(np.minimum(places, len(self.weight) - 1))


def _normalised(logs: Array) -> Array:
    weight = np.exp(logs - logs.max())
    return weight / weight.sum()


def _flattened(logs: Array) -> Array:
    """Weights that are raised to a power below 1, if a few would else hold all."""
    for power in 0.7 ** np.arange(20):
        weight = _normalised(power * logs)
        if 1 / (weight @ weight) > _FITTED_TO:
            break
    return weight


def sample(log_density: Callable[[Array], Array], first: Proposal, wanted: int, rng: np.random.Generator) -> Weighted:
    """Draw until the draws are worth ``wanted`` independent ones, or the rounds run out."""
    proposals = [(first, 2500)]
    points = np.empty((len(first.centre), 0))
    target = mixture = np.empty(0)
    while True:
        newest, many = proposals[-1]
        fresh = newest.draw(many, rng)
        earlier = [math.log(count) + proposal.log_density(fresh) for proposal, count in proposals[:-1]]
        points = np.hstack([points, fresh])
        target = np.append(target, log_density(fresh))
        mixture = np.append(mixture, np.logaddexp.reduce(earlier) if earlier else np.full(many, -np.inf))
        mixture = np.logaddexp(mixture, math.log(many) + newest.log_density(points))
        logs = np.nan_to_num(target - mixture, nan=-np.inf, neginf=-np.inf)
        found = Weighted(points, _normalised(logs))
        checkpoint(min(found.effective / wanted, 1))
        if not found.effective < wanted or len(proposals) == _MOST_ROUNDS:
            return found
        is_adapted = found.effective > 0.15 * len(logs)
        many = round(1.5 * (wanted - found.effective)) + 500 if is_adapted else 2500
        possible = np.isfinite(logs)
        proposals.append((Proposal.fitted(points[:, possible], _flattened(logs[possible])), many))
