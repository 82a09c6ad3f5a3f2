"""The posterior, summarised from its draws."""

import sys
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import FitError
from ...models.maths import Array
from ...progress import checkpoint
from .chart import Chart
from .curves import log_sizes
from .priors import Priors, to_normal
from .sample import Sample

MOST_R_HAT, FEWEST_EFFECTIVE = 1.01, 400
_MOST_TABLES = 1000  # each pair of exponents needs a table of its own


@dataclass(frozen=True)
class Posterior:
    sample: Sample
    priors: Priors
    x: Array
    """(coordinates, chains, draws)"""
    fish_draws: Array
    """(ln p and ln q, fish, chains, draws)"""
    diagnostics: dict[str, Any]

    @classmethod
    def of(cls, sample: Sample, priors: Priors, draws: int, seed: int | None) -> "Posterior":
        try:
            from . import nuts
        except ImportError as error:
            raise FitError(
                f"The Bayesian fit needs NumPyro, which cannot be imported ({error}). Install it with "
                f'"{sys.executable}" -m pip install --upgrade numpyro, or use maximum likelihood (method="ml").'
            ) from error
        x, fish, diverging = nuts.run_chains(sample, priors, draws, seed)
        values = np.array([v for name, v in priors.chart.values(x).items() if name != "asymptote"])
        r_hats, sizes = zip(*(nuts.mixing(part) for part in (values, *fish)), strict=True)
        r_hat, effective, divergences = float(np.max(r_hats)), float(np.min(sizes)), int(diverging.sum())
        converged = r_hat <= MOST_R_HAT and effective >= FEWEST_EFFECTIVE and not divergences
        facts = {"converged": converged, "r_hat": r_hat, "effective_draws": effective, "divergences": divergences}
        return cls(sample, priors, x, fish, facts)

    @property
    def chart(self) -> Chart:
        return self.priors.chart

    @cached_property
    def draws(self) -> dict[str, Array]:
        return self.chart.values(self.x.reshape(len(self.x), -1))

    @cached_property
    def _centre(self) -> Array:
        return np.median(self.x, axis=(1, 2))

    @property
    def estimates(self) -> dict[str, float]:
        """Posterior medians. With free exponents, those of p, q, a and b would not make a curve that fits."""
        values = {name: float(np.median(draws)) for name, draws in self.draws.items()}
        if not self.chart.free:
            return values
        central = self.chart.values(self._centre)
        return values | {name: float(central[name]) for name in ("p", "q", "asymptote", *self.chart.free)}

    @cached_property
    def fish(self) -> tuple[Array, Array]:
        if not self.chart.free:
            log_p, log_q = self.fish_draws.mean(axis=(2, 3))
            return log_p, log_q
        # A fish's p and q belong to the exponents of their draw, so its place in the population is averaged.
        pop = self.chart.population(self.x)
        p, q = self.fish_draws[0] - pop.log_p, self.fish_draws[1] - pop.log_q
        z = np.array([pop.q2 * p - pop.p2 * q, pop.p1 * q - pop.q1 * p]) / (pop.p1 * pop.q2 - pop.p2 * pop.q1)
        return self.chart.population(self._centre).fish(z.mean(axis=(2, 3)))

    @property
    def notes(self) -> list[str]:
        facts, notes = self.diagnostics, []
        if not (facts["r_hat"] <= MOST_R_HAT and facts["effective_draws"] >= FEWEST_EFFECTIVE):
            notes.append(
                f"The chains have not mixed well enough to trust: R-hat is {facts['r_hat']:.3f} (at most {MOST_R_HAT} "
                f"is wanted), with {facts['effective_draws']:.0f} effective draws (at least {FEWEST_EFFECTIVE}). "
                "Raise draws, or hold the exponents."
            )
        if facts["divergences"]:
            notes.append(
                f"The sampler diverged in {facts['divergences']:,} of {self.x[0].size:,} draws, so it may have missed "
                "part of the posterior. Narrow the priors, hold the exponents, or add fish."
            )
        values = {"a": self.chart.a, "b": self.chart.b} | self.estimates
        for name, (mean, sd) in self.priors.normals(values["a"], values["b"]).items():
            if abs(to_normal(name, values[name]) - mean) > 3 * sd:
                notes.append(f"{name} lies far outside its prior, which pulls on it. Check that prior, or widen it.")
        return notes

    def band(self, t: Array, fish: int | None, predictive: bool, level: float) -> tuple[Array, Array]:
        """Limits of log size, as percentiles over the draws."""
        x, rng = self.x.reshape(len(self.x), -1), np.random.default_rng(0)
        pop, count = self.chart.population(x), x.shape[1]
        if fish is None:
            log_p, log_q = pop.fish(predictive * rng.normal(size=(2, count)))
        else:
            log_p, log_q = self.fish_draws[:, fish].reshape(2, -1)
        noise = predictive * pop.sigma * rng.normal(size=count)
        if np.ndim(pop.a) or np.ndim(pop.b):
            columns, a = [], np.broadcast_to(pop.a, count)
            for i, b in list(enumerate(np.broadcast_to(pop.b, count)))[:: -(-count // _MOST_TABLES)]:
                checkpoint()
                columns.append(log_sizes(t, pop.log_m0[i], log_p[i], log_q[i], a[i], b) + noise[i])
            sizes = np.transpose(columns)
        else:
            sizes = log_sizes(t[:, None], pop.log_m0, log_p, log_q, pop.a, pop.b) + noise
        low, high = np.quantile(sizes, [(1 - level) / 2, (1 + level) / 2], axis=1, method="nearest")
        return low, high
