"""The posterior, summarised from its draws."""

import math
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import FitError
from ...fitting.uncertainty.bootstrap import percentiles
from ...models.maths import Array
from ...notes import Note
from ...progress import checkpoint
from ...wording import worded
from .curves import log_sizes
from .estimate import PopulationEstimate
from .priors import Priors, to_normal
from .repeated_sizes import RepeatedSizes

MOST_R_HAT = 1.01
FEWEST_EFFECTIVE = 400
_MOST_TABLES = 1000  # each pair of exponents needs a table of its own


@dataclass(frozen=True)
class Posterior(PopulationEstimate):
    method = "bayes"
    priors: Priors
    x: Array
    """(coordinates, chains, draws)"""
    fish_draws: Array
    """(ln p and ln q, fish, chains, draws)"""
    mixing: dict[str, Any]

    @classmethod
    def of(cls, observed: RepeatedSizes, priors: Priors, draws: int, seed: int | None) -> "Posterior":
        if sys.platform == "emscripten":
            raise FitError(
                "The Bayesian fit needs NumPyro, which cannot run in a browser. Use maximum likelihood, "
                "or run growthwidgets outside the browser."
            )
        try:
            from . import nuts
        except ImportError as error:
            raise FitError(
                f"The Bayesian fit needs NumPyro, which cannot be imported ({error}). "
                + worded(
                    f'Install it with "{sys.executable}" -m pip install --upgrade numpyro, or use maximum '
                    'likelihood (method="ml").',
                    "Ask for NumPyro to be installed, or set Method to maximum likelihood.",
                )
            ) from error
        x, fish, diverging = nuts.run_chains(observed, priors, draws, seed)
        values = np.array([v for name, v in priors.coordinates.values(x).items() if name != "asymptote"])
        r_hats, sizes = zip(*(nuts.mixing(part) for part in (values, *fish)), strict=True)
        r_hat = float(np.max(r_hats))
        effective = float(np.min(sizes))
        divergences = int(diverging.sum())
        converged = r_hat <= MOST_R_HAT and effective >= FEWEST_EFFECTIVE and not divergences
        facts = {"converged": converged, "r_hat": r_hat, "effective_draws": effective, "divergences": divergences}
        return cls(observed, priors.coordinates, priors, x, fish, facts)

    @property
    def diagnostics(self) -> dict[str, Any]:
        return self.mixing

    @cached_property
    def draws(self) -> dict[str, Array]:
        return self.coordinates.values(self.x.reshape(len(self.x), -1))

    @cached_property
    def _centre(self) -> Array:
        return np.median(self.x, axis=(1, 2))

    @cached_property
    def values(self) -> dict[str, float]:
        """Posterior medians. With free exponents, those of p, q, a and b would not make a curve that fits."""
        values = {name: float(np.median(draws)) for name, draws in self.draws.items()}
        if not self.coordinates.free:
            return values
        central = self.coordinates.values(self._centre)
        return values | {name: float(central[name]) for name in ("p", "q", "asymptote", *self.coordinates.free)}

    @cached_property
    def fish(self) -> tuple[Array, Array]:
        if not self.coordinates.free:
            log_p, log_q = self.fish_draws.mean(axis=(2, 3))
            return log_p, log_q
        # A fish's p and q belong to the exponents of their draw, so its place in the population is averaged.
        pop = self.coordinates.population(self.x)
        p = self.fish_draws[0] - pop.log_p
        q = self.fish_draws[1] - pop.log_q
        z = np.array([pop.q2 * p - pop.p2 * q, pop.p1 * q - pop.q1 * p]) / (pop.p1 * pop.q2 - pop.p2 * pop.q1)
        return self.coordinates.population(self._centre).fish(z.mean(axis=(2, 3)))

    @property
    def notes(self) -> list[Note]:
        facts = self.diagnostics
        notes = []
        if not (facts["r_hat"] <= MOST_R_HAT and facts["effective_draws"] >= FEWEST_EFFECTIVE):
            notes.append(
                Note(
                    "not_converged",
                    f"The chains have not mixed well enough to trust: R-hat is {facts['r_hat']:.3f} (at most "
                    f"{MOST_R_HAT} is wanted), with {facts['effective_draws']:.0f} effective draws (at least "
                    f"{FEWEST_EFFECTIVE}). Raise draws, or hold the exponents.",
                )
            )
        if facts["divergences"]:
            notes.append(
                Note(
                    "divergences",
                    f"The sampler diverged in {facts['divergences']:,} of {self.x[0].size:,} draws, so it may have "
                    "missed part of the posterior. Narrow the priors, hold the exponents, or add fish.",
                )
            )
        for name, (mean, sd) in self.priors.normals(*self.exponents).items():
            if abs(to_normal(name, self.values[name]) - mean) > 3 * sd:
                notes.append(
                    Note(
                        f"outside_prior:{name}",
                        f"{name} lies far outside its prior, which pulls on it. Check that prior, or widen it.",
                    )
                )
        return notes

    def band(self, t: Array, fish: int | None, predictive: bool, level: float) -> tuple[Array, Array]:
        x = self.x.reshape(len(self.x), -1)
        rng = np.random.default_rng(0)
        pop = self.coordinates.population(x)
        count = x.shape[1]
        if fish is None:
            log_p, log_q = pop.fish(rng.normal(size=(2, count)) if predictive else np.zeros((2, count)))
        else:
            log_p, log_q = self.fish_draws[:, fish].reshape(2, -1)
        noise = pop.sigma * rng.normal(size=count) if predictive else np.zeros(count)
        if np.ndim(pop.a) or np.ndim(pop.b):
            a = np.broadcast_to(pop.a, count)
            b = np.broadcast_to(pop.b, count)
            rows = []
            for i in range(0, count, math.ceil(count / _MOST_TABLES)):
                checkpoint()
                rows.append(log_sizes(t, pop.log_m0[i], log_p[i], log_q[i], a[i], b[i]) + noise[i])
            return percentiles(np.array(rows), level)
        return percentiles((log_sizes(t[:, None], pop.log_m0, log_p, log_q, pop.a, pop.b) + noise).T, level)
