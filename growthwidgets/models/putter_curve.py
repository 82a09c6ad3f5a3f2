"""Solutions of the Pütter equation dm/dt = p·m^a − q·m^b.

With v = ln(m/m0), d = b − a and V = ln(asymptote/m0), the equation reads

    dv/dt = r · e^((a−1)v) · stretch(−d, V − v) / stretch(−d, V)

which is smooth across the diagonal (d = 0) and at no asymptote (V = ∞), where p and q are not.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .curve import Curve, Means
from .maths import Array, stretch, unstretch
from .putter_table import table_for


@dataclass(frozen=True)
class PutterCurve(Curve):
    """The solution that has size ``m0`` and relative growth rate ``r`` at age ``start``."""

    start: float
    m0: float
    r: float
    V: float
    a: float
    d: float

    @classmethod
    def from_rate(cls, start: float, m0: float, asymptote: float, rate: float, a: float, d: float) -> "PutterCurve":
        V = float(np.log(asymptote / m0)) or 1e-14
        return cls(start, m0, rate * rate_factor(V, a, d), V, a, d)

    @classmethod
    def from_pq(cls, start: float, m0: float, p: float, q: float, a: float, d: float) -> "PutterCurve":
        if q == 0:
            return cls(start, m0, p * np.float_power(m0, a - 1), math.inf, a, d)
        V = float((np.log(p / q) / d if d else p / q) - np.log(m0)) or 1e-14
        return cls(start, m0, q * q_factor(m0, V, a, d), V, a, d)

    @property
    def asymptote(self) -> float:
        return float(self.m0 * np.exp(self.V))

    @property
    def rate(self) -> float:
        """How fast the gap to the asymptote closes in the end: the K of the named curves."""
        if math.isinf(self.V):
            return float(self.r * self.d) if self.a == 1 else 0.0
        return float(np.divide(self.r, rate_factor(self.V, self.a, self.d)))

    @property
    def p(self) -> float:
        return float(np.divide(self.r, p_factor(self.m0, self.V, self.a, self.d)))

    @property
    def q(self) -> float:
        return float(np.divide(self.r, q_factor(self.m0, self.V, self.a, self.d)))

    @property
    def fastest(self) -> float:
        """The size at which growth is fastest: (a/b)^(1/d) of the asymptote, or 0 if a is."""
        return float(self.asymptote * np.exp(-unstretch(self.d, np.divide(1, self.a))))

    def fastest_size(self, means: Means) -> float:
        return self.fastest if 0 < self.fastest < math.inf else math.nan

    def exponents(self) -> tuple[float, float]:
        return self.a, self.a + self.d

    def as_putter(self, start: float) -> "PutterCurve":
        return self

    def grown(self, sizes: Array, times: Array, means: Means) -> Array:
        """Each fish follows the solution through its own size, which above the asymptote is a falling one."""
        above = sizes > self.asymptote
        if not above.any():
            return self._grown_from(sizes.min(), sizes, times)
        found = np.empty(len(sizes))
        found[above] = self._grown_from(sizes.max(), sizes[above], times[above])
        if not above.all():
            found[~above] = self._grown_from(sizes.min(), sizes[~above], times[~above])
        return found

    def _grown_from(self, furthest: float, sizes: Array, times: Array) -> Array:
        """Along the solution that passes through all of these sizes, beginning with the furthest from the asymptote."""
        return sizes * np.exp(self.from_size(furthest, 0.0).log_growth(times, np.log(sizes / furthest)))

    def from_size(self, size: float, start: float) -> "PutterCurve":
        """The solution of the same equation that has this size at this age. Above the asymptote it shrinks."""
        v = float(np.log(size / self.m0))
        return PutterCurve(start, size, float(self._relative_rate(v)), self.V - v or 1e-14, self.a, self.d)

    def _relative_rate(self, v: Any) -> Any:
        """dv/dt."""
        gap = self.V - v
        slowdown = 1.0 if math.isinf(self.V) else stretch(-self.d, gap + (gap == 0) * 1e-14) / stretch(-self.d, self.V)
        return self.r * np.exp((self.a - 1) * v) * slowdown

    def metabolism(self, sizes: Array) -> tuple[Array, Array]:
        """Anabolism and catabolism at these sizes. Their difference is dm/dt."""
        return self.p * sizes**self.a, self.q * sizes**self.a * (sizes**self.d if self.d else np.log(sizes))

    def __call__(self, ages: Array) -> Array:
        return self.m0 * np.exp(self.log_growth(np.asarray(ages - self.start, dtype=float)))

    def log_growth(self, t: Array, since: Array | None = None) -> Array:
        """The change of v in the times t, from 0 or ``since`` it had these values on its way to the asymptote.

        Closed forms serve q = 0, b = 1 and a = 1.
        """
        a = self.a
        d = self.d
        if not (math.isfinite(self.r) and self.r * self.V > 0):
            return np.full(t.shape, np.nan)
        if not (math.isinf(self.V) or a == 1 or abs(a + d - 1) < 1e-15):
            return self._by_table(t, since)
        r, V = (self.r, self.V) if since is None else (self._relative_rate(since), self.V - since)
        if math.isinf(self.V):
            return unstretch(1 - a, r * t)
        if a == 1 and d * self.V > 1:
            return -np.logaddexp(-d * V, np.log(-np.expm1(-d * np.abs(V))) - self.rate * t) / d
        return unstretch(-d if a == 1 else d, r * stretch(-self.rate, t))

    def _by_table(self, t: Array, since: Array | None) -> Array:
        most = math.inf
        if self.V > 5:  # growth without catabolism is an upper limit
            longest = np.fmax.reduce(t, None, initial=0.0)
            v = 0.0 if since is None else since.max()
            most = v + float(unstretch(1 - self.a, self.r * np.exp((self.a - 1) * v) * longest))
        goes_back = bool(np.count_nonzero(t < 0))
        table = table_for(self.V, self.a, self.d, most, goes_back)
        start = table.place_of(self.V)
        times = t * (self.r / table.speed(start, self.V, self.a, self.d))
        if since is None:
            return table.growth(start, times, goes_back)
        return table.growth(np.fmin(table.place_of(self.V, since), table.nodes.s[-1]), times, goes_back)


def rate_factor(V: float, a: float, d: float) -> float:
    """r / rate."""
    return float((np.exp((1 - a) * V) if a != 1 else 1.0) * stretch(-d, V))


def q_factor(m0: float, V: float, a: float, d: float) -> float:
    """r / q."""
    return math.inf if math.isinf(V) else float(np.float_power(m0, a + d - 1) * (np.expm1(d * V) if d else V))


def p_factor(m0: float, V: float, a: float, d: float) -> float:
    """r / p."""
    share = 1.0 if math.isinf(V) else -np.expm1(-d * V) if d else V / (V + np.log(m0))
    return float(np.float_power(m0, a - 1) * share)
