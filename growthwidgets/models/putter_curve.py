"""Solutions of the Pütter equation dm/dt = p·m^a − q·m^b.

With v = ln(m/m0), d = b − a and V = ln(asymptote/m0), the equation reads

    dv/dt = r · e^((a−1)v) · stretch(−d, V − v) / stretch(−d, V)

which is smooth across the diagonal (d = 0) and at no asymptote (V = ∞), where p and q are not.
"""

import math
from dataclasses import dataclass

import numpy as np

from .curve import SEARCH_GRID, Curve, Means, grown_along
from .maths import Array, stretch, unstretch

_STEP = 1 / 32  # of the quadrature, in e-folds of the integrand; the error is about 1e-8
_NEAR_ASYMPTOTE = 2 * np.sinh(np.linspace(-3.2, 3.2, 321))
_LIMITS = 80.0, 20.0  # sizes above m0·e^80 count as infinite, and below m0·e^−20 as zero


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
        grid = means.span * (SEARCH_GRID[30:] - SEARCH_GRID[30])
        found = np.empty(len(sizes))
        above = sizes > self.asymptote
        if above.any():
            shrinking = self.from_size(sizes.max(), 0.0)
            found[above] = -grown_along(lambda t: -shrinking(t), -sizes[above], times[above], grid)
        if not above.all():
            found[~above] = grown_along(self.from_size(sizes.min(), 0.0), sizes[~above], times[~above], grid)
        return found

    def from_size(self, size: float, start: float) -> "PutterCurve":
        """The solution of the same equation that has this size at this age. Above the asymptote it shrinks."""
        v = float(np.log(size / self.m0))
        slowdown = 1.0 if math.isinf(self.V) else stretch(-self.d, self.V - v or 1e-14) / stretch(-self.d, self.V)
        r = float(self.r * np.exp((self.a - 1) * v) * slowdown)
        return PutterCurve(start, size, r, self.V - v or 1e-14, self.a, self.d)

    def metabolism(self, sizes: Array) -> tuple[Array, Array]:
        """Anabolism and catabolism at these sizes. Their difference is dm/dt."""
        return self.p * sizes**self.a, self.q * sizes**self.a * (sizes**self.d if self.d else np.log(sizes))

    def __call__(self, ages: Array) -> Array:
        return self.m0 * np.exp(self.log_growth(np.asarray(ages - self.start, dtype=float)))

    def log_growth(self, t: Array) -> Array:
        """v after the times t. Closed forms serve q = 0, b = 1 and a = 1."""
        r = self.r
        V = self.V
        a = self.a
        d = self.d
        if not (math.isfinite(r) and r * V > 0):
            return np.full(t.shape, np.nan)
        if math.isinf(V):
            return unstretch(1 - a, r * t)
        if a == 1 and d * V > 1:
            return -np.logaddexp(-d * V, np.log(-np.expm1(-d * V)) - self.rate * t) / d
        if a == 1 or abs(a + d - 1) < 1e-15:
            return unstretch(-d if a == 1 else d, r * stretch(-self.rate, t))
        return self._invert_quadrature(t)

    def _invert_quadrature(self, t: Array) -> Array:
        """Integrate the time taken over size, and read the table backwards.

        The equation is separable, so this has a fixed cost and no stiffness, where an ODE solver has
        neither. The variable s follows v far from the asymptote and −ln(V − v) near it, changing at s_turn.
        """
        r = self.r
        a = self.a
        d = self.d
        sign = math.copysign(1, self.V)
        gap = abs(self.V)
        scale = max(1.0, abs(1 - a), d)
        step = _STEP * scale / max(1.0, abs(1 - a), -sign * d)
        s_turn = scale * gap
        origin = -math.log(-math.expm1(-scale * gap))
        top = min(gap, _LIMITS[0])
        if sign > 0:  # growth without catabolism is an upper limit
            top = min(top, float(unstretch(1 - a, r * np.nanmax(t, initial=0.0))) + 0.1)
        top = gap if top > gap - 5 else top
        back = int(_LIMITS[1] * scale / step) if (t < 0).any() else 0
        s = origin + step * np.arange(-back, int(scale * top / step) + 2)
        near = s_turn + _NEAR_ASYMPTOTE
        s = np.sort(np.concatenate([s, near[(near > s[0]) & ((near < s[-1]) | (top == gap))]]))

        def size_and_gap(s: Array) -> tuple[Array, Array]:
            soft = np.log1p(np.exp(-np.abs(s - s_turn)))
            return np.minimum(s, s_turn) - soft, np.maximum(s_turn - s, 0) + soft

        v, w = size_and_gap(np.concatenate([s, (s[1:] + s[:-1]) / 2]))
        dv_dt = r * np.exp((a - 1) * sign / scale * v) * stretch(-d, sign / scale * w) / stretch(-d, self.V)
        dt_ds = -np.expm1(-w) * sign / scale / dv_dt
        width = np.diff(s)
        ends = dt_ds[: len(s)]
        middles = dt_ds[len(s) :]
        taken = width / 6 * (ends[:-1] + 4 * middles + ends[1:])
        zero = int(np.searchsorted(s, origin))
        elapsed = np.concatenate([-np.cumsum(taken[:zero][::-1])[::-1], [0.0], np.cumsum(taken[zero:])])

        i = np.clip(np.searchsorted(elapsed, t, side="right") - 1, 0, len(taken) - 1)
        u = np.clip((t - elapsed[i]) / taken[i], 0, 1)
        left = taken[i] / ends[i] - width[i]
        right = taken[i] / ends[i + 1] - width[i]
        found = size_and_gap(s[i] + u * (width[i] + (1 - u) * ((1 - u) * left - u * right)))[0] * sign / scale
        found = np.where(t > elapsed[-1], self.V if top == gap else sign * np.inf, found)
        return np.where(t < elapsed[0], -sign * np.inf, found)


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
