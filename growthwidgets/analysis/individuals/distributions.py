"""Distributions and outlines to draw from a result."""

from typing import NamedTuple

import numpy as np

from ...models.maths import Array
from .bayes import Posterior
from .priors import Priors
from .result import IndividualsFit

_BINS = 160


class Densities(NamedTuple):
    """Each is scaled to a peak of 1."""

    x: Array
    wide: Array
    narrow: Array


def _density(draws: Array, low: float, high: float, log: bool) -> tuple[Array, Array]:
    from scipy.ndimage import gaussian_filter1d  # slow to import, and only this needs it

    scaled, ends = (np.log(draws), np.log([low, high])) if log else (draws, (low, high))
    counts, edges = np.histogram(scaled[np.isfinite(scaled)], _BINS, (ends[0], ends[1]))
    x = (edges[1:] + edges[:-1]) / 2
    if not counts.any():
        return np.exp(x) if log else x, np.full(_BINS, np.nan)
    quartiles = np.searchsorted(np.cumsum(counts), np.array([0.25, 0.75]) * counts.sum())
    smooth = gaussian_filter1d(counts.astype(float), max(0.5, np.ptp(quartiles) * counts.sum() ** -0.2))
    return np.exp(x) if log else x, smooth / smooth.max()


def _pair(wide: Array, narrow: Array, ends: Array, log: bool) -> Densities:
    usable = ends[np.isfinite(ends) & (ends > (0 if log else -np.inf))]
    if not len(usable):
        return Densities(*np.empty((3, 0)))
    low = usable.min()
    high = usable.max()
    low, high = (low / 1.1, high * 1.1) if log else (low, high)
    return Densities(*_density(wide, low, high, log), _density(narrow, low, high, log)[1])


def _ends(draws: Array, tail: float) -> Array:
    return np.quantile(draws, [tail, 0.5, 1 - tail], method="nearest")


def on_log_scale(name: str) -> bool:
    return name not in ("correlation", "a", "b")


def prior_and_estimate(fit: IndividualsFit) -> dict[str, Densities]:
    """For a maximum-likelihood fit, the priors are the defaults that a Bayesian one would use."""
    estimate = fit.estimate
    priors = (
        estimate.priors if isinstance(estimate, Posterior) else Priors.of(estimate.observed, estimate.coordinates, None)
    )
    with np.errstate(all="ignore"):
        before = priors.draws()
        return {
            name: _pair(
                before[name], after, np.append(_ends(before[name], 0.01), _ends(after, 0.002)), on_log_scale(name)
            )
            for name, after in estimate.draws.items()
            if name != "asymptote" and len(before.get(name, ()))
        }


def _new_fish(fit: IndividualsFit, z: Array) -> tuple[Array, Array]:
    """ln p and ln q at the estimates, for standard normal effects."""
    values = fit.estimate.values
    rho = values["correlation"]
    log_p = np.log(values["p"]) + values["sd_log_p"] * z[0]
    return log_p, np.log(values["q"]) + values["sd_log_q"] * (rho * z[0] + np.sqrt(1 - rho**2) * z[1])


def asymptotes(fit: IndividualsFit) -> Densities:
    """How the asymptote varies between fish (wide), and how uncertain its median is (narrow)."""
    if np.isinf(fit.estimate.values["asymptote"]):
        return Densities(*np.empty((3, 0)))
    log_p, log_q = _new_fish(fit, np.random.default_rng(0).normal(size=(2, 50_000)))
    with np.errstate(all="ignore"):
        between = np.exp((log_p - log_q) / (fit.b - fit.a))
        median = fit.estimate.draws["asymptote"]
        ends = np.append(_ends(between, 0.002), _ends(median, 0.005))
        return _pair(between, median, np.clip(ends, ends[1] / 1e3, ends[1] * 1e3), True)


def outline(fit: IndividualsFit) -> tuple[Array, Array]:
    """p and q along the ellipse that holds 95% of the population."""
    angle = np.linspace(0, 2 * np.pi, 90)
    log_p, log_q = _new_fish(fit, np.sqrt(-2 * np.log(0.05)) * np.array([np.cos(angle), np.sin(angle)]))
    return np.exp(log_p), np.exp(log_q)
