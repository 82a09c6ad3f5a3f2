"""Likelihoods that sum over something unknown of each fish, such as its true age.

They have more parameters of their own than a spread. Those are found by Newton's method for each curve, so the search
is still over the curve alone, and its information allows for their following the curve.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

import numpy as np
from scipy.optimize import nnls

from ..errors import FitError
from ..models.curve import Curve, Means
from ..models.maths import Array
from ..progress import checkpoint
from .likelihood import Expansion, Likelihood
from .objective import Objective, Scores
from .squares import Squares

_NEAR = 0.01  # from this distance, a parameter may step right onto its limit
_REMEMBERED = 16  # curves
_STEP = 1e-6


class Local(NamedTuple):
    """The likelihood near some values: first the inputs from the curve, and then its own parameters."""

    values: Array
    log_likelihood: float
    gradient: Array
    information: Array  # observed, and so not always positive
    scores: Array | None  # the gradient of each fish, in a row


class Latent(NamedTuple):
    """How one of the likelihood's own parameters is searched. It is of order one."""

    lower: float = -math.inf
    longest_step: float = math.inf


@dataclass(frozen=True, eq=False)
class LatentLikelihood(Likelihood):
    """Its predictions are its `inputs`, followed by those of the ``squares``, which give the SSE."""

    squares: Squares
    count: Array  # of the fish behind each row of the scores
    _found: dict[bytes, Local] = field(default_factory=dict, init=False)

    @property
    @abstractmethod
    def own(self) -> list[Latent]: ...

    @property
    @abstractmethod
    def input_count(self) -> int: ...

    @abstractmethod
    def inputs(self, curve: Curve) -> Array:
        """All that the likelihood takes from a curve."""

    @abstractmethod
    def first_guess(self, inputs: Array) -> Array:
        """Of its own parameters."""

    @abstractmethod
    def local(self, values: Array) -> Local: ...

    @abstractmethod
    def named(self, values: Array) -> dict[str, float]:
        """The parameters to report."""

    @abstractmethod
    def given_the_rest(self, predicted: Array) -> tuple[Array, Array]:
        """For each row of the squares, the mean and the sd of its scaled size, given all else that was seen of it."""

    @property
    def n(self) -> int:  # type: ignore[override]
        return self.squares.n

    @property
    def means(self) -> Means:
        return self.squares.means

    @property
    def width(self) -> int:
        return self.input_count + self.squares.width

    def predict(self, curve: Curve) -> Array:
        return np.concatenate([self.inputs(curve), self.squares.predict(curve)], axis=-1)

    def coarse(self) -> Objective:
        return self.squares.coarse()

    def sums_of_squares(self, predicted: Array) -> tuple[Array, float]:
        return self.squares.sums_of_squares(predicted[..., self.input_count :])

    def cost(self, predicted: Array) -> Array:
        """Curves in neighbouring rows are alike, so each search starts from the last."""
        costs = []
        found = None
        for row in predicted.reshape(-1, self.width):
            found = self.linearise(row, found)
            costs.append(found.residuals[0] ** 2)
        return np.nan_to_num(np.reshape(costs, predicted.shape[:-1]), nan=np.inf, posinf=np.inf)

    def best(self, predicted: Array, near: Local | None = None) -> Local:
        """With its own parameters at their best. Much is asked of each curve, so the last few are kept.

        Those found from ``near`` are not, or a result would depend on what was asked before.
        """
        inputs = predicted[: self.input_count]
        found = self._found.get(inputs.tobytes()) if near is None else None
        if found is None:
            with np.errstate(all="ignore"):
                found = self._climb(self._start(inputs, near), 1e-10 if near is None else 1e-6)._replace(scores=None)
        if near is None:
            for key in list(self._found)[:-_REMEMBERED]:
                self._found.pop(key, None)
            self._found[inputs.tobytes()] = found
        return found

    def _start(self, inputs: Array, near: Local | None) -> Local:
        if near is not None and math.isfinite(near.log_likelihood):
            step = self._following(near) @ (inputs - near.values[: self.input_count])
            here = self.local(np.append(inputs, self._own_after(near, step)))
            if np.isfinite(here.information).all():
                return here
        return self.local(np.append(inputs, self.first_guess(inputs)))

    def _climb(self, here: Local, tolerance: float) -> Local:
        """A last step that promises less than ``tolerance`` is counted without being tried."""
        inputs = here.values[: self.input_count]
        if not np.isfinite(here.information).all():
            return here._replace(log_likelihood=-math.inf)
        for _ in range(200):
            checkpoint()
            step = self._newton_step(here)
            gain = float(step @ here.gradient[self.input_count :]) / 2
            if gain < tolerance:
                return here._replace(
                    values=np.append(inputs, self._own_after(here, step)),
                    log_likelihood=here.log_likelihood + gain,
                    gradient=here.gradient - here.information[:, self.input_count :] @ step,
                )
            for length in 0.3 ** np.arange(8 if gain > 1e-5 else 1):
                there = self.local(np.append(inputs, self._own_after(here, length * step)))
                if there.log_likelihood > here.log_likelihood and np.isfinite(there.information).all():
                    break
            else:
                break
            here = there
        return here

    def _room(self, here: Local) -> Array:
        """How far each of its own parameters is above its limit."""
        return here.values[self.input_count :] - [own.lower for own in self.own]

    def _longest_fall(self, here: Local) -> Array:
        """Newton's method overshoots a small variance or share, and is slow to climb back from near 0."""
        room = self._room(here)
        return np.minimum(np.where(room > _NEAR, 0.9 * room, room), 1e3)

    def _own_after(self, here: Local, step: Array) -> Array:
        lower, longest = np.transpose(self.own)
        step = np.maximum(step / max(1, (np.abs(step) / longest).max()), -self._longest_fall(here))
        own = here.values[self.input_count :] + step
        return np.where(own - lower < 1e-12, lower, own)

    def _newton_step(self, here: Local) -> Array:
        """The best of the quadratic within the limits, which is a problem of non-negative least squares."""
        gradient = here.gradient[self.input_count :]
        free = (self._room(here) > 0) | (gradient > 0)
        root, inverse = _roots(here.information[self.input_count :, self.input_count :][np.ix_(free, free)])
        fall = self._longest_fall(here)[free]
        step = np.zeros(len(free))
        step[free] = inverse @ (inverse.T @ gradient[free])
        if (step[free] < -fall).any():
            scale = np.linalg.norm(root, axis=0)
            target = inverse.T @ gradient[free] + root @ fall
            step[free] = nnls(root / scale, target, maxiter=50 * len(fall))[0] / scale - fall
        return step

    def _covariance(self, here: Local) -> Array:
        """Of its own parameters, if the curve were known. One at its limit stays there."""
        free = np.ix_(*[self._room(here) > 0] * 2)
        _, inverse = _roots(here.information[self.input_count :, self.input_count :][free])
        covariance = np.zeros((len(self.own),) * 2)
        covariance[free] = inverse @ inverse.T
        return covariance

    def _following(self, here: Local) -> Array:
        """The change of the best own parameters with each input."""
        return -self._covariance(here) @ here.information[self.input_count :, : self.input_count]

    def _directions(self, here: Local, changes: Array) -> Array:
        changes = changes[:, : self.input_count]
        return np.hstack([changes, changes @ self._following(here).T])

    def expand(self, predicted: Array, spread: Any) -> Expansion:
        best = self.best(predicted, spread)
        terms = self.input_count

        def slopes(changes: Array) -> tuple[Array, Array]:
            if not (math.isfinite(best.log_likelihood) and np.isfinite(changes[:, :terms]).all()):
                return np.full(len(changes), np.nan), np.full((len(changes), terms), np.nan)
            directions = self._directions(best, changes)
            values, vectors = np.linalg.eigh(directions @ best.information @ directions.T)
            largest = np.argsort(-np.abs(values))[:terms]
            rows = vectors[:, largest] * np.sqrt(np.abs(values[largest]))
            return -directions @ best.gradient, np.pad(rows, ((0, 0), (0, terms - len(largest))))

        return Expansion(np.array(-2 * best.log_likelihood), slopes, terms, best)

    def scores(self, predicted: Array, changes: Array) -> Scores:
        """Every fish is given the same small leverage."""
        best = self.best(predicted)
        values = -np.asarray(self.local(best.values).scores) @ self._directions(best, changes).T
        return Scores(values, np.full(values.shape, self.n**-0.5), self.count, None)

    def spread(self, predicted: Array) -> dict[str, float]:
        best = self.best(predicted)
        with np.errstate(all="ignore"):
            return self.named(best.values if math.isfinite(best.log_likelihood) else best.values * np.nan)

    def spread_errors(self, predicted: Array) -> Array:
        best = self.best(predicted)
        moved = best.values + _STEP * np.eye(len(best.values))[self.input_count :]
        logs = np.log([list(self.named(values).values()) for values in (best.values, *moved)])
        slopes = (logs[1:] - logs[0]) / _STEP
        errors = np.sqrt((slopes * (self._covariance(best) @ slopes)).sum(axis=0))
        return np.where(errors > 0, errors, np.nan)

    def at_limit(self, predicted: Array) -> np.ndarray:
        """For each of its own parameters."""
        return self._room(self.best(predicted)) <= 0

    def resample(self, predicted: Array, rng: np.random.Generator, many: int) -> NoReturn:
        raise FitError("There is no bootstrap for this method, since it would take minutes. Use profile intervals.")

    def take(self, samples: np.ndarray | int) -> NoReturn:
        raise NotImplementedError


def _roots(information: Array) -> tuple[Array, Array]:
    """R and its inverse, where RᵀR is the information. A direction that curves the wrong way is turned round."""
    scale = np.sqrt(np.abs(np.diag(information)) + 1e-9)
    values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
    root = np.sqrt(np.abs(values) + 1e-10)
    return (vectors * root).T * scale, vectors / root / scale[:, None]


def mixed_information(scores: Array, count: Array, given_latent: Array) -> Array:
    """Louis's identity. ``given_latent`` sums, over the fish, the mean of p″/p over the values that each could have."""
    return (scores.T * count) @ scores - given_latent
