"""The population's parameters, and coordinates in which their likelihood is nearly quadratic.

Estimates of p and q are very strongly correlated. At a reference size amid the data, write anabolism and catabolism
per unit of size as r·(1 + k) and r·k, so that r is the growth rate there, and let κ = k·(b − a). The coordinates are

    ln r, ln κ, ln m0, ln sigma, l1, l2, l3, then a and b − a where they are free, then three more l if m0 varies

A fish with the standard normal effects z differs from the median by l1·z1 in ln r (to first order), and by
l2·z1 + l3·z2 in ln q. If m0 varies, ln m0 differs by its three l times z1, z2 and z3. The l may have either sign, so a
spread of zero or a correlation of ±1 is an ordinary point.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...errors import FitError
from ...models.maths import Array
from ...models.putter import A, B
from ...wording import worded
from .curves import log_sizes
from .repeated_sizes import RepeatedSizes

MAX_A = 2.0
MIN_D = 0.05
MAX_D = 3.0  # within these, the table of `curves` keeps its accuracy
LOG_KAPPA = 1
SIGMA = 3
EXPONENTS = 7  # places among the coordinates
SPREADS = slice(4, 7)


class Population(NamedTuple):
    log_p: Any
    log_q: Any
    log_m0: Any
    sigma: Any
    p1: Any
    p2: Any
    q1: Any
    q2: Any
    a: Any
    b: Any
    m0_loadings: Any = None  # the slopes of ln m0 by the three effects, if it varies

    def fish(self, z: Any) -> tuple[Any, Any]:
        """ln p and ln q of fish with these standard normal effects."""
        return self.log_p + self.p1 * z[0] + self.p2 * z[1], self.log_q + self.q1 * z[0] + self.q2 * z[1]

    def log_start(self, z: Any) -> Any:
        """ln m0 of those fish."""
        if self.m0_loadings is None:
            return self.log_m0
        return self.log_m0 + sum(loading * effect for loading, effect in zip(self.m0_loadings, z, strict=True))

    def initial_rates(self, z: Any, xp: Any = np) -> tuple[Any, Any]:
        """P and Q of `curves`: anabolism and catabolism per unit of size, at m0."""
        (log_p, log_q) = self.fish(z)
        log_m0 = self.log_start(z)
        return xp.exp(log_p + (self.a - 1) * log_m0), xp.exp(log_q + (self.b - 1) * log_m0)

    def loadings(self) -> Array:
        """The slopes of ln P, ln Q and ln m0 (the rows) by each effect."""
        rates = np.array([[self.p1, self.p2], [self.q1, self.q2], [0, 0]])
        if self.m0_loadings is None:
            return rates
        return np.pad(rates, ((0, 0), (0, 1))) + np.outer([self.a - 1, self.b - 1, 1], self.m0_loadings)

    def slopes_by_z(self, by_p: Any, by_q: Any, xp: Any = np) -> Any:
        """From slopes by ln p and ln q."""
        return xp.array([self.p1 * by_p + self.q1 * by_q, self.p2 * by_p + self.q2 * by_q])

    def log_sizes(self, t: Any, z: Any = (0, 0, 0)) -> Any:
        return log_sizes(t, self.log_start(z), *self.fish(z), self.a, self.b)

    def values(self, xp: Any = np) -> dict[str, Any]:
        sd_p = xp.hypot(self.p1, self.p2)
        sd_q = xp.hypot(self.q1, self.q2)
        return {
            "p": xp.exp(self.log_p),
            "q": xp.exp(self.log_q),
            "m0": xp.exp(self.log_m0),
            "sd_log_p": sd_p,
            "sd_log_q": sd_q,
            "correlation": xp.clip((self.p1 * self.q1 + self.p2 * self.q2) / (sd_p * sd_q), -1, 1),
            **self._m0_values(sd_p, sd_q),
            "sigma": self.sigma,
            "asymptote": xp.exp((self.log_p - self.log_q) / (self.b - self.a)),
            "a": self.a,
            "b": self.b,
        }

    def _m0_values(self, sd_p: Any, sd_q: Any) -> dict[str, Any]:
        if self.m0_loadings is None:
            return {}
        m1, m2, _ = self.m0_loadings
        sd = np.linalg.norm(self.m0_loadings, axis=0)
        return {
            "sd_log_m0": sd,
            "correlation_p_m0": np.clip((self.p1 * m1 + self.p2 * m2) / (sd_p * sd), -1, 1),
            "correlation_q_m0": np.clip((self.q1 * m1 + self.q2 * m2) / (sd_q * sd), -1, 1),
        }


@dataclass(frozen=True)
class PopulationCoordinates:
    a: float | None
    b: float | None
    log_reference: float
    vary_m0: bool = False

    @classmethod
    def of(
        cls, observed: RepeatedSizes, a: float | None, b: float | None, vary_m0: bool = False
    ) -> "PopulationCoordinates":
        a, b = (None if value is None else float(p.checked(value)) for p, value in ((A, a), (B, b)))
        if a is not None and a > MAX_A:
            raise FitError(f"a = {a:g} is too large for individual curves. Give a value from 0 to {MAX_A:g}.")
        if a is not None and b is not None and not MIN_D - 1e-9 <= b - a <= MAX_D:
            raise FitError(
                f"a = {a:g} and b = {b:g} cannot be used: b must exceed a by {MIN_D:g} to {MAX_D:g}, since p "
                "and q grow without bound as the exponents meet. "
                + worded("Change one, or free it with None.", "Change one, or choose free exponents.")
            )
        if a is None and b is not None and not 2 * MIN_D <= b <= MAX_A + MAX_D - MIN_D:
            raise FitError(f"b = {b:g} leaves no room for a. Give a value of b nearer to 1.")
        coordinates = cls(a, b, (observed.first_log_size + float(observed.log_size.mean())) / 2, vary_m0)
        ages = len(np.unique(observed.time))
        needed = 3 + len(coordinates.free)
        if ages < needed:
            advice = "Add older fish, or hold the exponents." if coordinates.free else "Add older fish."
            raise FitError(f"This curve needs sizes at {needed} different ages, and these data have {ages}. " + advice)
        parameters = coordinates.bounds.shape[1]
        if len(observed.time) < parameters + 2:
            raise FitError(f"{len(observed.time)} sizes are too few for {parameters} parameters. Add more fish.")
        return coordinates

    @property
    def free(self) -> list[str]:
        return [name for name, value in (("a", self.a), ("b", self.b)) if value is None]

    @property
    def exponent_places(self) -> slice:
        return slice(EXPONENTS, EXPONENTS + len(self.free))

    @property
    def bounds(self) -> Array:
        """The lower bounds, and the upper ones."""
        pairs: list[tuple[float, float]]
        pairs = [(-50, 50), (-30, 8), (-700, 700), (np.log(1e-4), 3), (-5, 5), (-5, 5), (-5, 5)]
        if self.a is None:
            pairs.append((0, MAX_A) if self.b is None else (max(0, self.b - MAX_D), min(MAX_A, self.b - MIN_D)))
        if self.b is None:
            pairs.append((MIN_D, MAX_D))
        if self.vary_m0:
            pairs += [(-5, 5)] * 3
        return np.array(pairs, dtype=float).T

    def population(self, x: Any, xp: Any = np) -> Population:
        a = x[EXPONENTS] if self.a is None else self.a
        b = a + x[self.exponent_places][-1] if self.b is None else self.b
        log_k = x[LOG_KAPPA] - xp.log(b - a)
        k = xp.exp(log_k)
        log_p = x[0] + xp.log1p(k) + (1 - a) * self.log_reference
        log_q = x[0] + log_k + (1 - b) * self.log_reference
        l1, l2, l3 = x[SPREADS]
        spreads = (l1 + k * l2) / (1 + k), k * l3 / (1 + k), l2, l3
        return Population(log_p, log_q, x[2], xp.exp(x[SIGMA]), *spreads, a, b, x[-3:] if self.vary_m0 else None)

    def values(self, x: Any) -> dict[str, Any]:
        """What is reported, which leaves out a held exponent."""
        values = self.population(x).values()
        return {name: value for name, value in values.items() if name not in {"a", "b"} - {*self.free}}

    def start(self, observed: RepeatedSizes) -> Array:
        """One curve through all rows, with moderate spreads about it."""
        lower, upper = self.bounds
        usual = {"a": 2 / 3 * (self.b or 1), "b": 1 / 3}  # the coordinate of b is b − a
        exponents = [usual[name] for name in self.free]
        m0_loadings = [0.02, 0.02, 0.15] if self.vary_m0 else []
        rest = np.clip([0, 0.15, 0.05, 0.2, *exponents, *m0_loadings], lower[SIGMA:], upper[SIGMA:])
        rows = np.argsort(observed.time, kind="stable")[:: 1 + len(observed.time) // 2000]

        def residuals(x: Array) -> Array:
            fitted = self.population(np.append(x, rest)).log_sizes(observed.time[rows])
            return np.clip(np.nan_to_num(fitted - observed.log_size[rows], nan=50), -50, 50)

        # Where catabolism is negligible, so is its slope: a search that started there would never leave.
        shape = self.population(np.append(np.zeros(3), rest))
        d = shape.b - shape.a
        lower[LOG_KAPPA] = max(np.log(0.1 * d) - d * (observed.log_size.max() - self.log_reference), lower[LOG_KAPPA])
        guesses = [[np.log(2 * observed.trend), lower[LOG_KAPPA] + more, observed.first_log_size] for more in (1.5, 4)]
        fits = [least_squares(residuals, guess, bounds=(lower[:3], upper[:3]), ftol=1e-4) for guess in guesses]
        best = min(fits, key=lambda fit: fit.cost)
        rest[0] = np.log(max(0.5 * np.std(best.fun), 0.01))
        return np.append(best.x, rest)
