"""An overall test for groups that are too small, or too uncertain, for sandwich covariances.

If one curve serves all groups, a fish is as likely to lie above it as below, however wide the spread is at its age
and in its group. So the signs of the residuals are drawn at random many times, and the p-value is the share of those
samples whose F is as large as the real one. This is the restricted wild bootstrap (Davidson and Flachaire, 2008).
The curve is linearised at the common fit, so that no sample needs a search.
"""

from typing import NamedTuple

import numpy as np

from ...fitting.groups import Curves, GroupEstimate
from ...fitting.objective import totals
from ...fitting.terms.term import Term
from ...models.maths import Array

SAMPLES = 9999
_MANY_FISH = 100  # in a group, from which the sum over random signs is drawn from its normal distribution
_SINGULAR = 1e-6  # relative to the largest singular value
_MOST_LEVERAGE = 0.99
_LEAST_SPREAD = 0.3  # relative to the usual one, so that no newborn outweighs the rest


class Residuals(NamedTuple):
    """A row for each observation of every group."""

    values: Array
    slopes: Array  # of the curve, with a column for each of its coordinates
    sizes: Array  # on the curve
    number: Array  # of the fish that the row stands for
    group: np.ndarray
    fish: np.ndarray  # rows of one fish change their signs together

    def divided_by(self, spread: Array) -> "Residuals":
        return self._replace(values=self.values / spread, slopes=self.slopes / spread[:, None])


def wild_test(one_curve: GroupEstimate) -> tuple[float, int, int, float]:
    """F, its two degrees of freedom, and the p-value. The signs are seeded, so the same fish give the same p."""
    found = _residuals(one_curve)
    found = found.divided_by(_trend_of_spread(found))
    root = np.sqrt(found.number)
    slopes = found.slopes * root[:, None]
    common = _basis(slopes)
    values = found.values - common @ (common.T @ (root * found.values)) / root
    # A fish has drawn the curve towards itself, so its residual is too small by this much.
    leverage = np.minimum((common**2).sum(axis=1) / found.number, _MOST_LEVERAGE)
    inflated = values / np.sqrt(1 - leverage)

    # A group's own curve explains the projection of its residuals on its own slopes. The first sample is the real one.
    rng = np.random.default_rng(0)
    own_parts = []
    common_part = np.zeros((1 + SAMPLES, common.shape[1]))
    for group in range(len(one_curve.terms)):
        rows = found.group == group
        own = _basis(slopes[rows])
        drawn = _with_random_signs(own * inflated[rows, None], found.fish[rows], rng)
        own_parts.append(np.vstack([(root * values)[rows] @ own, drawn]))
        common_part += own_parts[-1] @ (own.T @ common[rows])

    by_own = sum((part**2).sum(axis=1) for part in own_parts)
    by_common = (common_part**2).sum(axis=1)
    total = np.append(found.number @ values**2, np.full(SAMPLES, found.number @ inflated**2))
    free = sum(part.shape[1] for part in own_parts)
    df1 = free - common.shape[1]
    df2 = round(found.number.sum()) - free
    F = np.nan_to_num(np.maximum(by_own - by_common, 0) / df1 / (np.maximum(total - by_own, 0) / df2), posinf=np.inf)
    return float(F[0]), df1, df2, float(np.mean(F[0] * (1 - 1e-9) <= F))


def _residuals(one_curve: GroupEstimate) -> Residuals:
    parts = [_of_group(one_curve, group, term) for group, term in enumerate(one_curve.terms)]
    return Residuals(*map(np.concatenate, zip(*parts, strict=True)))


def _of_group(one_curve: GroupEstimate, group: int, term: Term) -> Residuals:
    squares = term.squares
    rows = squares.rows

    def expected(curves: Curves) -> Array:
        return squares.deviations.scaled(term.expected(curves[group]))

    at = squares.position
    fitted = expected(one_curve.curve)[at]
    found = Residuals(
        values=squares.deviations.scaled(rows.size) - fitted,
        slopes=one_curve.plain_wald.gradients(expected)[at],
        sizes=squares.deviations.unscaled(fitted),
        number=np.ones(len(at)) if rows.are_means else rows.count,
        group=np.full(len(at), group),
        fish=np.arange(len(at)) if rows.individual is None else rows.fish[1],
    )
    is_weighted_mean = rows.are_means and one_curve.sample.weights == "fish"
    return found.divided_by(1 / np.sqrt(rows.count)) if is_weighted_mean else found


def _trend_of_spread(found: Residuals) -> Array:
    """A line in the size, between a constant spread and a proportional one. Weighting by it makes the test keener.

    It depends on no residual's sign, so the test holds even where the line is wrong.
    """
    size = found.sizes / np.average(found.sizes, weights=found.number) - 1
    width = np.abs(found.values) / np.average(np.abs(found.values), weights=found.number) - 1
    slope = (found.number * size) @ width / (found.number @ size**2)
    return np.maximum(1 + np.clip(np.nan_to_num(slope), 0, 1) * size, _LEAST_SPREAD)


def _basis(slopes: Array) -> Array:
    """Orthonormal columns for the directions in which these rows determine a curve."""
    slopes = np.nan_to_num(slopes, posinf=0, neginf=0)
    directions, values, _ = np.linalg.svd(slopes / (np.linalg.norm(slopes, axis=0) + 1e-300), full_matrices=False)
    return directions[:, values > _SINGULAR * values.max()]


def _with_random_signs(pulls: Array, fish: np.ndarray, rng: np.random.Generator) -> Array:
    """For each sample, the sum of the rows when each fish has a random sign."""
    fish = np.unique(fish, return_inverse=True)[1]
    by_fish = np.array([totals(fish, column) for column in pulls.T]).reshape(-1, fish.max() + 1).T
    if len(by_fish) >= _MANY_FISH:
        root = np.linalg.qr(by_fish, mode="r")
        return rng.normal(size=(SAMPLES, len(root))) @ root
    return rng.choice([-1.0, 1.0], (SAMPLES, len(by_fish))) @ by_fish
