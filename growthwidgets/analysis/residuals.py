"""How single fish lie about any curve: the band that holds most of them, and their standardised residuals."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ..data.selection import Steps
from ..fitting.estimate import Estimate
from ..fitting.latent import LatentLikelihood
from ..fitting.sample import Sample
from ..fitting.terms.ages import AgesTerm
from ..fitting.terms.term import Term
from ..models.maths import Array

_Z95 = float(ndtri(0.975))


def spread_band(sample: Sample, predicted: Array, sizes: Array) -> tuple[Array, Array]:
    """The range of 95% of the population's fish about these sizes, with the spread that suits ``predicted`` best."""
    scatter = sample.ages.objective.scatter(predicted, sizes)
    return sample.squares.deviations.band(sizes, np.zeros(len(sizes)), _Z95 * scatter)


def evenly_chosen(sample: Sample, most: int) -> np.ndarray:
    """The rows of at most this many fish, in which every age and size has its true share. A row may repeat."""
    rows = sample.squares.rows
    order = np.lexsort((rows.size, rows.age))
    ends = np.cumsum(np.ones(len(order)) if rows.are_means else rows.count[order])
    many = max(1, min(most, round(ends[-1])))
    return order[np.searchsorted(ends, (np.arange(many) + 0.5) * ends[-1] / many)]


def normal_quantiles(many: int) -> Array:
    """Where sorted standard normal values are expected, by Blom's positions."""
    return ndtri((np.arange(many) + 0.625) / (many + 0.25))


class Residuals:
    """Of the rows at some positions. They are standard normal if the curve, the errors and the design are right.

    Under a design they are quantile residuals (Dunn and Smyth 1996): Φ⁻¹ of the share of the kept fish of that age
    that are smaller. After the first step, the cost depends only on the number of positions.
    """

    def __init__(self, sample: Sample, positions: np.ndarray) -> None:
        rows = sample.squares.rows
        deviations = sample.squares.deviations
        selection = sample.data.rows.selection
        self._sample = sample
        self._positions = positions
        self._steps = None if selection is None else selection.as_steps()
        self._ages, self._at = np.unique(sample.squares.position[positions], return_inverse=True)
        size = rows.size[positions]
        if self._steps is not None:
            # A rounded size on a limit stands for fish just inside it, and would else have an infinite residual.
            gaps = np.diff(np.unique(rows.size))
            inset = gaps.min() / 4 if len(gaps) else 0.0
            size = np.clip(size, self._steps.edges[0] + inset, self._steps.edges[-1] - inset)
            if deviations.logarithmic:
                self._steps = self._steps.of_logarithms()
        self._scaled = deviations.scaled(size)
        self._root_weight = np.sqrt(
            deviations.weights(size, rows.count[positions] if rows.are_means else np.ones(len(size)))
        )

    def about(self, predicted: Array) -> tuple[Array, Array]:
        """The fitted size and the residual of each row, given the objective's predictions from a curve."""
        objective = self._sample.ages.objective
        if isinstance(objective, LatentLikelihood):
            fitted, z = _given_the_rest(objective, predicted)
            return fitted[self._positions], z[self._positions]
        fitted = predicted[self._ages]
        with np.errstate(all="ignore"):
            f = self._sample.squares.deviations.scaled(fitted)
            sd = self._sample.ages.objective.scatter(predicted, fitted)
            z = self._root_weight * (self._scaled - f[self._at]) / sd[self._at]
            if self._steps is not None:
                z = self._among_kept(self._steps, z, f, sd)
        return fitted[self._at], z

    def _among_kept(self, steps: Steps, z: Array, f: Array, sd: Array) -> Array:
        """The shares below and above a fish are summed apart, so that each tail keeps its digits."""
        edges = (steps.edges - f[:, None]) / sd[:, None]
        kept = np.pad(steps.chance * _between(edges[:, :-1], edges[:, 1:]), ((0, 0), (1, 1)))
        at = self._at
        own = np.searchsorted(steps.edges[1:-1], self._scaled, side="right")
        below = np.cumsum(kept, axis=1)[at, own] + steps.chance[own] * _between(edges[at, own], z)
        above = np.cumsum(kept[:, ::-1], axis=1)[:, ::-1][at, own + 2]
        above = above + steps.chance[own] * _between(z, edges[at, own + 1])
        return np.sign(above - below) * ndtri(np.minimum(below, above) / (below + above))


def residual_table(estimate: Estimate) -> pd.DataFrame:
    """Term by term: the aged fish before the tagged, or one group after another."""
    parts = []
    for term, fit in estimate.by_term():
        rows = term.source.frame.rename(columns={"recapture": "size"})
        rows = rows if term.group is None else rows[rows["group"].to_numpy(object, na_value=None) == term.group]
        with np.errstate(all="ignore"):
            fitted, standardised = _of_term(term, term.objective.predict(fit.curve), estimate.sample.weights)
        own = {"fitted": fitted, "residual": rows["size"] - fitted, "standardised": standardised}
        measured = [name for name in ("age", "release", "time", "size") if name in rows]
        parts.append(rows[measured].assign(**own).join(rows.drop(columns=measured)))
    return pd.concat(parts)


def _of_term(term: Term, predicted: Array, weights: str) -> tuple[Array, Array]:
    squares = term.squares
    if isinstance(term.objective, LatentLikelihood):
        return _given_the_rest(term.objective, predicted)
    if isinstance(term, AgesTerm):
        return Residuals(Sample.alone(term, weights), np.arange(len(squares.position))).about(predicted)
    (spread,) = squares.spread(predicted).values()
    return predicted, np.sqrt(squares.weight) * (squares.mean - squares.deviations.scaled(predicted)) / spread


@np.errstate(all="ignore")
def _given_the_rest(objective: LatentLikelihood, predicted: Array) -> tuple[Array, Array]:
    """About what a fish's readings of age, or its size at release, lead one to expect."""
    deviations = objective.squares.deviations
    mean, sd = objective.given_the_rest(predicted)
    return deviations.unscaled(mean), (deviations.scaled(objective.squares.rows.size) - mean) / sd


def _between(low: Array, high: Array) -> Array:
    """Φ(high) − Φ(low), from the nearer tail."""
    side = np.where(low > 0, -1.0, 1.0)
    return side * (ndtr(side * high) - ndtr(side * low))
