"""Standard errors that hold whatever the spread, and where a fish has several rows: B·(Σ g·gᵀ)·B.

B is the inverse information, and g the score of a fish. A fish pulls the curve towards itself, which hides part of
its score, so each is divided by one less its leverage. For single rows that is the form called HC3.
"""

import copy

import numpy as np

from ...models.maths import Array
from ..objective import Objective, Scores, totals
from .wald import Wald

_MOST_LEVERAGE = 0.99


def robust(wald: Wald, objective: Objective, cost: float, df: int) -> Wald:
    """The same linearisation with the sandwich for its covariance."""
    # Scores come in the units of the log-likelihood at the best spread, which divides by n and not by df.
    factor = wald.covariance.factor * np.sqrt(objective.variance(cost, objective.n) / objective.variance(cost, df))
    pulls = _pulls(objective.scores(wald.predicted, factor.T @ wald.changes()))
    values, directions = np.linalg.eigh(pulls.T @ pulls) if np.isfinite(pulls).all() else _unknown(factor.shape[1])
    result = copy.copy(wald)
    result.covariance = copy.copy(wald.covariance)
    result.covariance.factor = factor @ directions * np.sqrt(np.maximum(values, 0))
    return result


def _unknown(size: int) -> tuple[Array, Array]:
    return np.full(size, np.nan), np.eye(size)


def _pulls(scores: Scores) -> Array:
    """A row for each fish, in coordinates in which the information is the identity."""
    if scores.individual is None:
        pulls = scores.values
        leverage = (scores.slopes**2).sum(axis=1)
        count = scores.count
    else:
        # The rows of one fish are not independent, so their scores are summed before they are squared.
        fish = np.unique(scores.individual, return_inverse=True)[1]
        pulls = np.zeros((fish.max() + 1, scores.values.shape[1]))
        np.add.at(pulls, fish, scores.count[:, None] * scores.values)
        along = (scores.slopes * pulls[fish]).sum(axis=1)
        leverage = totals(fish, scores.count * along**2) / ((pulls**2).sum(axis=1) + 1e-300)
        count = np.ones(len(pulls))
    # HC3: a fish of high leverage has drawn the curve towards itself, so its residual understates its error.
    weight = np.sqrt(count * (1 - 1 / count.sum())) / (1 - np.minimum(leverage, _MOST_LEVERAGE))
    return pulls * weight[:, None]
