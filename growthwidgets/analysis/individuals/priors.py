"""Priors, each given by the range that holds 95% of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import FitError
from ...models.maths import Array
from ...text import listed
from .coordinates import PopulationCoordinates
from .repeated_sizes import RepeatedSizes

_WIDTH = 2 * 1.959964  # of a 95% range, in standard deviations
_SPREADS = {"sd_log_p": (0.02, 1.5), "sd_log_q": (0.02, 1.5), "correlation": (-0.99, 0.99), "sigma": (0.005, 1.0)}
_EXPONENTS = {"a": (0.2, 1.2), "b": (0.5, 2.0)}


def to_normal(name: str, value: Any, xp: Any = np) -> Any:
    """To the scale on which the prior is normal."""
    return value if name in _EXPONENTS else xp.arctanh(value) if name == "correlation" else xp.log(value)


def from_normal(name: str, value: Any) -> Any:
    return value if name in _EXPONENTS else np.tanh(value) if name == "correlation" else np.exp(value)


@dataclass(frozen=True)
class Priors:
    coordinates: PopulationCoordinates
    ranges: dict[str, tuple[float, float]]
    span: float
    log_large: float

    @classmethod
    def of(
        cls, observed: RepeatedSizes, coordinates: PopulationCoordinates, given: Mapping[str, Any] | None
    ) -> "Priors":
        first = float(np.exp(observed.first_log_size))
        ranges = {"m0": (first / 10, first * 10), **_SPREADS, **{name: _EXPONENTS[name] for name in coordinates.free}}
        if not isinstance(given, Mapping | None):
            raise FitError('priors must be a dict of 95% ranges, as in priors={"q": (0.3, 1.5)}.')
        for name, ends in (given or {}).items():
            if name not in ("p", "q", *ranges):
                raise FitError(f"There is no prior for {name!r}. Choose from {listed(['p', 'q', *ranges])}.")
            ranges[name] = _checked(name, ends)
        return cls(coordinates, ranges, float(observed.time.max()), float(np.quantile(observed.log_size, 0.95)))

    def normals(self, a: Any, b: Any, xp: Any = np) -> dict[str, tuple[Any, Any]]:
        """Means and standard deviations. The units of p and q depend on the exponents, and so do their defaults."""
        # The central fish nears the large sizes of the data, at a rate of 3 over the span of the ages.
        log_rate = xp.log(3 / ((b - a) * self.span))
        sd = 2 * np.log(20) / _WIDTH
        normals = {"p": (log_rate + (1 - a) * self.log_large, sd), "q": (log_rate + (1 - b) * self.log_large, sd)}
        for name, ends in self.ranges.items():
            low, high = to_normal(name, np.array(ends))
            normals[name] = (low + high) / 2, (high - low) / _WIDTH
        return normals

    def log_density(self, x: Any, xp: Any = np) -> Any:
        """In the population's coordinates, where l1 and l3 are positive, up to a constant."""
        pop = self.coordinates.population(x, xp)
        values = pop.values(xp)
        normals = self.normals(pop.a, pop.b, xp)
        terms = [((to_normal(name, values[name], xp) - mean) / sd) ** 2 for name, (mean, sd) in normals.items()]
        # With s = 1/(1 + k), the medians contribute s to the Jacobian, and the covariance s³·l1²·l3 over
        # (sd_p·sd_q)³·(1 − correlation²). The last factor is (s·l1·l3 / (sd_p·sd_q))².
        log_s = x[0] + (1 - pop.a) * self.coordinates.log_reference - pop.log_p
        return 2 * log_s - xp.log(pop.q2 * values["sd_log_p"] * values["sd_log_q"]) - sum(terms) / 2

    def draws(self, count: int = 20_000) -> dict[str, Array]:
        rng = np.random.default_rng(0)
        coordinates = self.coordinates
        normals = self.normals(0.0, 1.0)
        a, b = (
            np.full(count, held) if held is not None else rng.normal(*normals[name], count)
            for name, held in (("a", coordinates.a), ("b", coordinates.b))
        )
        allowed = np.ones(count, dtype=bool)
        for name, (low, high) in zip(coordinates.free, coordinates.bounds.T[coordinates.exponent_places], strict=True):
            value = a if name == "a" else b - a
            allowed &= (low <= value) & (value <= high)
        a = a[allowed]
        b = b[allowed]
        draws = {name: from_normal(name, rng.normal(*normal, len(a))) for name, normal in self.normals(a, b).items()}
        return draws | {"a": a, "b": b, "asymptote": (draws["p"] / draws["q"]) ** (1 / (b - a))}


def _checked(name: str, ends: Any) -> tuple[float, float]:
    try:
        low, high = (float(end) for end in ends)
    except (TypeError, ValueError):
        low = high = np.nan
    if isinstance(ends, str) or not (low < high and np.isfinite(to_normal(name, np.array([low, high]))).all()):
        where = "" if name in _EXPONENTS else " between −1 and 1" if name == "correlation" else " above 0"
        raise FitError(
            f"The prior of {name} cannot be {ends!r}. Give the range that holds 95% of it, as (lower, upper): "
            f"two rising numbers{where}."
        )
    return low, high
