"""Each fish's random effects, as the Laplace approximation needs them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...fitting.mixed.laplace import Expansion
from ...fitting.mixed.matrices import transformed
from ...models.maths import Array
from .coordinates import Population
from .curves import derivatives, log_growth
from .repeated_sizes import RepeatedSizes

BAD_START = "No Pütter curve with these exponents passes near the data. Check the sizes, or try others."
_IDENTITY = np.eye(2)[:, :, None]


@dataclass(frozen=True)
class FishEffects:
    """The `MixedModel` of log sizes in one population."""

    observed: RepeatedSizes
    population: Population

    @property
    def shape(self) -> tuple[int, int]:
        return 2, self.observed.count

    @property
    def constant(self) -> Array:
        return self.observed.rows * np.log(self.population.sigma * np.sqrt(2 * np.pi))

    def take(self, chosen: np.ndarray) -> "FishEffects":
        return replace(self, observed=self.observed.take(chosen))

    def expand(self, z: Any, xp: Any = np, sum_by_fish: Callable[[Any], Any] | None = None) -> Expansion:
        """JAX must bring its own ``sum_by_fish``."""
        observed = self.observed
        pop = self.population
        total = sum_by_fish or self.observed.total
        P, Q = (rate[observed.fish] for rate in pop.initial_rates(z, xp))
        v = log_growth(observed.time, P, Q, pop.a, pop.b, xp)
        by_p, by_q, *second = derivatives(v, observed.time, P, Q, pop.a, pop.b, xp)
        residual = v + pop.log_m0 - observed.log_size
        weight = pop.sigma**-2

        def matrix_in_z(*terms: Any) -> Any:
            pp, pq, qq = (weight * total(term) for term in terms)
            z11 = pop.p1**2 * pp + 2 * pop.p1 * pop.q1 * pq + pop.q1**2 * qq
            z12 = pop.p1 * pop.p2 * pp + (pop.p1 * pop.q2 + pop.q1 * pop.p2) * pq + pop.q1 * pop.q2 * qq
            z22 = pop.p2**2 * pp + 2 * pop.p2 * pop.q2 * pq + pop.q2**2 * qq
            return xp.array([[z11, z12], [z12, z22]])

        cost = (weight * total(residual**2) + z[0] ** 2 + z[1] ** 2) / 2
        gradient = z + pop.slopes_by_z(weight * total(residual * by_p), weight * total(residual * by_q), xp)
        curvature = matrix_in_z(by_p**2, by_p * by_q, by_q**2) + _IDENTITY
        return Expansion(cost, gradient, curvature, curvature + matrix_in_z(*(residual * term for term in second)))


class FishEffectsWithStart(FishEffects):
    """With a third effect, by which m0 varies too. It runs in NumPy only."""

    @property
    def shape(self) -> tuple[int, int]:
        return 3, self.observed.count

    def expand(self, z: Any, xp: Any = np, sum_by_fish: Callable[[Any], Any] | None = None) -> Expansion:
        observed = self.observed
        pop = self.population
        total = self.observed.total
        P, Q = (rate[observed.fish] for rate in pop.initial_rates(z))
        v = log_growth(observed.time, P, Q, pop.a, pop.b)
        by_p, by_q, *second = derivatives(v, observed.time, P, Q, pop.a, pop.b)
        residual = v + pop.log_start(z)[observed.fish] - observed.log_size
        weight = pop.sigma**-2

        # Sums by ln P, ln Q and ln m0, in the last of which log size has a slope of 1.
        p, q, pp, pq, qq = (total(term) for term in (by_p, by_q, by_p**2, by_p * by_q, by_q**2))
        products = np.array([[pp, pq, p], [pq, qq, q], [p, q, observed.rows]])
        pp, pq, qq = (total(residual * term) for term in second)
        slopes = np.array([total(residual * by_p), total(residual * by_q), total(residual)])

        loadings = pop.loadings()
        curvature = weight * transformed(products, loadings) + np.eye(3)[:, :, None]
        hessian = curvature + weight * transformed(np.array([[pp, pq], [pq, qq]]), loadings[:2])
        cost = (weight * total(residual**2) + (z**2).sum(axis=0)) / 2
        return Expansion(cost, z + weight * loadings.T @ slopes, curvature, hessian)


def effects_of(observed: RepeatedSizes, population: Population) -> FishEffects:
    return (FishEffects if population.m0_loadings is None else FishEffectsWithStart)(observed, population)
