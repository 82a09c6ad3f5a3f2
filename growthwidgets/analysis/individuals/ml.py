"""Maximum likelihood, with uncertainty from the curvature at the maximum."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtrit

from ...fitting.mixed.bands import even_normals, own_variance, variance_of
from ...fitting.mixed.laplace import find_modes
from ...fitting.mixed.maximum import Maximum, maximise
from ...fitting.uncertainty.bootstrap import percentiles
from ...fitting.uncertainty.wald import GivenCovariance
from ...models.maths import Array
from ...notes import Note
from ...wording import worded
from .coordinates import LOG_KAPPA, MAX_A, MAX_D, MIN_D, SIGMA, Population, PopulationCoordinates
from .curves import derivatives
from .effects import BAD_START, FishEffects, effects_of
from .estimate import PopulationEstimate
from .repeated_sizes import RepeatedSizes

_DRAWS = 20_000


@dataclass(frozen=True)
class MaximumLikelihood(PopulationEstimate):
    method = "ml"
    maximum: Maximum

    @classmethod
    def of(cls, observed: RepeatedSizes, coordinates: PopulationCoordinates) -> "MaximumLikelihood":
        def model_at(x: Array) -> FishEffects:
            return effects_of(observed, coordinates.population(x))

        return cls(
            observed, coordinates, maximise(model_at, coordinates.start(observed), coordinates.bounds, BAD_START)
        )

    @property
    def population(self) -> Population:
        return self.coordinates.population(self.maximum.x)

    @property
    def unbounded(self) -> bool:
        """Whether catabolism is under 1% of anabolism even at the largest size."""
        pop = self.population
        return bool(pop.log_q - pop.log_p + (pop.b - pop.a) * self.observed.log_size.max() < np.log(0.01))

    @property
    def values(self) -> dict[str, float]:
        values = {name: float(value) for name, value in self.coordinates.values(self.maximum.x).items()}
        return values | ({"asymptote": np.inf} if self.unbounded else {})

    @property
    def fish(self) -> tuple[Array, Array]:
        return self.population.fish(self.maximum.modes.z)

    @property
    def log_starts(self) -> Array:
        return np.broadcast_to(self.population.log_start(self.maximum.modes.z), self.observed.count)

    @cached_property
    def draws(self) -> dict[str, Array]:
        """Of the estimates' normal approximation. They are NaN for a parameter that it says nothing about."""
        x = self.maximum.x
        (lower, upper) = self.coordinates.bounds
        widening = stdtrit(self._df, 0.975) / ndtri(0.975)
        moves = widening * GivenCovariance(self.maximum.covariance).factor @ even_normals(len(x), _DRAWS)
        # Normal in κ, not in its log, so that "no asymptote" is within reach when the data allow it.
        no_asymptote = moves[LOG_KAPPA] <= -1
        moves[LOG_KAPPA] = np.log(np.maximum(1 + moves[LOG_KAPPA], 1e-300))
        draws = self.coordinates.values(np.clip(x[:, None] + moves, lower[:, None], upper[:, None]))
        draws["q"][no_asymptote] = 0
        draws["asymptote"][no_asymptote] = np.inf
        return {name: np.full(_DRAWS, np.nan) if name in self._unknown else v for name, v in draws.items()}

    @property
    def _unknown(self) -> set[str]:
        inactive = self.maximum.inactive
        names = set()
        if inactive[self.coordinates.exponent_places].any():
            names |= {"a", "b", "p", "q", "sd_log_p", "sd_log_q", "correlation", "correlation_p_m0", "correlation_q_m0"}
        if inactive[SIGMA]:
            names.add("sigma")
        if self.unbounded or inactive[LOG_KAPPA]:
            return names | {"q", "asymptote", "sd_log_q", "correlation", "correlation_q_m0"}
        return names if self.maximum.definite else set(self.values)

    @property
    def _df(self) -> int:
        return max(self.observed.count - 2, 2)

    @property
    def diagnostics(self) -> dict[str, Any]:
        log_likelihood = float(self.maximum.modes.log_likelihood.sum() - self.observed.log_size.sum())
        converged = self.maximum.converged and bool(self.maximum.modes.converged.all())
        return {
            "converged": converged,
            "log_likelihood": log_likelihood,
            "aic": 2 * len(self.maximum.x) - 2 * log_likelihood,
        }

    @property
    def notes(self) -> list[Note]:
        values = self.values
        notes = []
        if not self.diagnostics["converged"]:
            notes.append(
                Note(
                    "not_converged",
                    "The search did not converge, so these may not be the best estimates. Look for wrong sizes "
                    "or IDs, hold the exponents, " + worded('or use method="bayes".', "or set Method to Bayesian."),
                )
            )
        if self.unbounded:
            notes.append(
                Note(
                    "no_asymptote",
                    "These fish show no asymptote: catabolism is negligible at every size, so q, its spread and the "
                    "correlation mean nothing and have no intervals. Add older fish, or try a smaller a.",
                )
            )
        elif not self.maximum.definite:
            notes.append(
                Note(
                    "undetermined",
                    "The data do not determine all the parameters, so there are no intervals. Add fish with more "
                    "ages, hold the exponents, " + worded('or use method="bayes".', "or set Method to Bayesian."),
                )
            )
        elif abs(values["correlation"]) > 0.9995 or min(values["sd_log_p"], values["sd_log_q"]) < 1e-3:
            notes.append(
                Note(
                    "fewer_ways",
                    "The fish seem to differ in one way at most, not in p and q separately: a spread is near 0 "
                    "or the correlation is near ±1. Intervals of these three are rough there; "
                    + worded('method="bayes" gives better ones.', "the Bayesian method gives better ones."),
                )
            )
        if self.coordinates.vary_m0 and values["sd_log_m0"] < 0.5 * values["sigma"]:
            notes.append(
                Note(
                    "shared_m0_suffices",
                    "The fish hardly differ in m0, so the intervals of its spread and its correlations are rough. "
                    "Compare the AIC with that of a shared m0.",
                )
            )
        if self.maximum.inactive[SIGMA]:
            notes.append(
                Note(
                    "no_error",
                    "The sizes lie on the curves almost without error. Check that they are not fitted values.",
                )
            )
        if self.maximum.inactive[self.coordinates.exponent_places].any():
            notes.append(
                Note(
                    "at_bound",
                    f"The exponents stopped at a limit (0 ≤ a ≤ {MAX_A:g}, {MIN_D:g} ≤ b − a ≤ {MAX_D:g}). They, "
                    "and p and q which depend on them, have no intervals; the other intervals take the limit as "
                    "known. Hold the exponents and compare the AIC, "
                    + worded('or use method="bayes".', "or set Method to Bayesian."),
                )
            )
        return notes

    def band(self, t: Array, fish: int | None, predictive: bool, level: float) -> tuple[Array, Array]:
        if not (self.maximum.definite or self.unbounded):
            return np.full(len(t), np.nan), np.full(len(t), np.nan)
        pop = self.population
        if fish is None:
            centre = pop.log_sizes(t)
            variance = variance_of(self.maximum, lambda x: self.coordinates.population(x).log_sizes(t))
        else:
            centre, variance = self._one_fish(t, fish)
        if predictive:
            variance = variance + pop.sigma**2
        if predictive and fish is None:
            z = even_normals(len(self.maximum.modes.z) + 1, _DRAWS // 4)
            noise = np.where(np.isfinite(centre), np.sqrt(variance), 0)[:, None] * z[-1]
            return percentiles((pop.log_sizes(t[:, None], z[:-1]) + noise).T, level)
        half = stdtrit(self._df, (1 + level) / 2) * np.sqrt(variance)
        return centre - half, centre + half

    def _one_fish(self, t: Array, fish: int) -> tuple[Array, Array]:
        """Its log sizes, and their variance from the uncertainty of both the population and its own effects."""
        pop = self.population
        maximum = self.maximum
        one = self.observed.take(np.arange(self.observed.count) == fish)
        z = maximum.modes.z[:, [fish]]

        def measure(x: Array) -> Array:
            moved = self.coordinates.population(x)
            return moved.log_sizes(t, find_modes(effects_of(one, moved), z).z)

        centre = measure(maximum.x)
        by_p, by_q, *_ = derivatives(centre - pop.log_start(z), t, *pop.initial_rates(z), pop.a, pop.b)
        by_z = pop.loadings().T @ np.array([by_p, by_q, np.ones(len(t))])
        return centre, variance_of(maximum, measure) + own_variance(maximum, fish, by_z)
