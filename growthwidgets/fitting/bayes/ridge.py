"""The peak of a posterior, and the ridge that runs from it."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...models.maths import Array
from .density import Density
from .sampler import Proposal

_STEP = 1e-4
_LENGTHS = 0.4 ** np.arange(6)
_FALL = 8  # of the log posterior, at which a ridge is taken to end
_MOST_STOPS = 9  # on each side
_AT_EACH_STOP = 60  # points


class Peak(NamedTuple):
    x: Array
    height: float
    covariance: Array


def climb(density: Density, x: Array, held: int = -1) -> Peak:
    """By Newton's method, with all the differences of a step in one call. The coordinate ``held`` stays."""
    steps = np.eye(len(x))[np.arange(len(x)) != held]
    pairs = list(combinations(range(len(steps)), 2))
    offsets = _STEP * np.array([*steps, *(steps[i] + steps[j] for i, j in pairs)])
    peak = Peak(x, float(density(x[:, None])[0]), 0.01 * np.eye(len(steps)))
    for _ in range(60):
        above, below = np.split(density(peak.x[:, None] + np.hstack([offsets.T, -offsets.T])), 2)
        bends = (2 * peak.height - above - below) / _STEP**2
        if not np.isfinite(bends).all():
            break
        information = np.diag(bends[: len(steps)])
        for (i, j), both in zip(pairs, bends[len(steps) :], strict=True):
            information[i, j] = information[j, i] = (both - bends[i] - bends[j]) / 2
        values, vectors = np.linalg.eigh(information)
        peak = peak._replace(covariance=vectors / np.maximum(np.abs(values), 0.2) @ vectors.T)
        gradient = (above - below)[: len(steps)] / (2 * _STEP)
        step = peak.covariance @ gradient
        if step @ gradient < 0.01:
            break
        tried = peak.x[:, None] + np.outer(step @ steps / max(1, np.abs(step).max() / 2), _LENGTHS)
        heights = density(tried)
        if not heights.max() > peak.height:
            break
        peak = peak._replace(x=tried[:, heights.argmax()], height=float(heights.max()))
    return peak


def along_the_ridge(density: Density, peak: Peak, rng: np.random.Generator) -> Proposal:
    """A first proposal that covers the whole ridge. Draws about the peak would never find its far, thin end."""
    widest = int(np.argmax(np.diag(peak.covariance)))
    direction = peak.covariance[widest] / np.sqrt(peak.covariance[widest, widest])
    falls = peak.height - density(peak.x[:, None] + np.outer(direction, [-4, 4]))
    if (np.abs(falls - 8) < 1.5).all():  # as for a normal distribution
        return Proposal.straight(peak.x, peak.covariance)
    stops = [climb(density, peak.x, widest)]
    lengths = [direction[widest]]
    for side in -1, 1:
        here = peak.x
        step = side * 0.8 * direction
        for _ in range(_MOST_STOPS):
            stop = climb(density, here + step, widest)
            if not np.isfinite(stop.height):  # past the end of a prior, or of what is possible
                step = step / 2
                continue
            stops.append(stop)
            lengths.append(abs(step[widest]))
            if stop.height < peak.height - _FALL:
                break
            step = 1.3 * (stop.x - here)
            here = stop.x
    if len(stops) < 7:  # too few to fit a bend to
        return Proposal.straight(peak.x, peak.covariance)
    points = []
    for stop in stops:
        across = np.linalg.cholesky(stop.covariance) @ rng.normal(size=(len(stop.covariance), _AT_EACH_STOP))
        points.append(stop.x[:, None] + np.insert(across, widest, 0, axis=0))
    # The root of the density gives the tails more than their share.
    weight = np.repeat(lengths * np.exp([(stop.height - peak.height) / 2 for stop in stops]), _AT_EACH_STOP)
    return Proposal.fitted(np.hstack(points), weight / weight.sum())
