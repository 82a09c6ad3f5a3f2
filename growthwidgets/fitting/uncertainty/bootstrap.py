"""Refits to samples that the objective simulates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arguments import check_seed
from ...errors import FitError
from ...models.coordinates import Coordinates
from ...models.maths import Array
from ...notes import Note
from ...progress import checkpoint
from ..batch import minimise_many
from ..estimate import Estimate
from ..objective import Objective
from ..solver import descend, difference_step
from .wald import Measure

RESAMPLES = 999
_BLOCK = 100_000  # predictions held at a time
_FEW = 30


@dataclass(frozen=True)
class Resamples:
    """The best curve for each resample that converged."""

    curves: list[Any]
    attempted: int
    observations: int

    @classmethod
    def of(cls, estimate: Estimate, count: int, seed: int | None) -> "Resamples":
        if not estimate.free:
            raise FitError("Every parameter is held, so there is nothing to resample. Release one.")
        if not isinstance(count, int | np.integer) or count < 19:
            raise FitError(f"resamples cannot be {count!r}. Give a whole number of at least 19; 999 is usual.")
        check_seed(seed)
        rng = np.random.default_rng(seed)
        coordinates = estimate.coordinates
        block = max(1, _BLOCK // len(estimate.predicted)) if coordinates.broadcasts else 20
        curves = []
        with np.errstate(all="ignore"):
            for done in range(0, count, block):
                checkpoint(done / count)
                many = min(block, count - done)
                samples = estimate.objective.resample(estimate.predicted, rng, many)
                curves += [coordinates.curve(x) for x in refit_all(coordinates, samples, estimate.solution.x, many)]
        if not curves:
            raise FitError(f"All {count} resamples failed to converge. Use profile intervals, or a simpler model.")
        return cls(curves, count, estimate.objective.repeated_fish or estimate.objective.n)

    def values(self, measure: Measure) -> Array:
        with np.errstate(all="ignore"):
            return np.array([measure(curve) for curve in self.curves])

    @property
    def notes(self) -> list[Note]:
        failed = self.attempted - len(self.curves)
        notes = [Note("no_failed_resamples", f"None of the {self.attempted} resamples failed to converge.")]
        if failed:
            notes = [
                Note(
                    "failed_resamples",
                    f"{failed} of the {self.attempted} resamples failed to converge, and the percentiles are of the "
                    "others.",
                )
            ]
        if self.observations < _FEW:
            notes.append(
                Note(
                    "few_for_bootstrap",
                    f"With only {self.observations} observations, bootstrap intervals are too narrow. Prefer the "
                    "profile.",
                )
            )
        return notes


def percentiles(values: Array, level: float) -> tuple[Array, Array]:
    """Of each column, as order statistics: interpolating would turn an infinite end into NaN."""
    ordered = np.sort(values, axis=0)
    usable = (~np.isnan(values)).sum(axis=0)
    rank = np.maximum(np.round((usable + 1) * (1 - level) / 2).astype(int), 1)
    columns = np.arange(values.shape[1])
    return ordered[rank - 1, columns], ordered[np.maximum(usable - rank, 0), columns]


def refit_all(coordinates: Coordinates, samples: Objective, x: Array, many: int) -> list[Array]:
    """Fit all the samples at once from x, and then singly any that this leaves unconverged."""
    lower, upper = coordinates.bounds

    def evaluate(points: Array, chosen: np.ndarray) -> tuple[Array, Array]:
        step = difference_step(points, upper[:, None])
        probes = points.T + np.eye(len(x) + 1, len(x), -1)[:, None] * step.T
        predicted = coordinates.predictions(probes.reshape(-1, len(x)), samples)
        predicted = predicted.reshape(len(x) + 1, len(chosen), -1)
        local = samples.take(chosen).linearise(predicted[0])
        slopes = local.slopes((predicted[1:] - predicted[0]) / step[:, :, None])
        return local.residuals.T, slopes.transpose(0, 2, 1)

    found = minimise_many(evaluate, np.tile(x[:, None], many), lower, upper, 1e-8, iterations=15)
    points = []
    for i, point in enumerate(found.x.T):
        if found.converged[i]:
            points.append(point)
            continue
        alone = descend(coordinates, samples.take(i), point, 1e-7, 200)
        if alone.converged and np.isfinite(alone.cost):
            points.append(alone.x)
    return points
