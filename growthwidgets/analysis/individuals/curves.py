"""Many Pütter curves with the same exponents at once, in NumPy or JAX (``xp``).

With v = ln(m/m0), P = p·m0^(a−1) and Q = q·m0^(b−1), the equation is dv/dt = P·e^((a−1)v) − Q·e^((b−1)v).
"""

from importlib import import_module
from typing import Any

import numpy as np

_CELLS = 2560
_SAMPLING_CELLS = 768  # NUTS builds the table, and its slopes, at every step
_EXPONENT_LIMIT = 600.0  # keeps e^x and its sums finite


def log_growth(t: Any, P: Any, Q: Any, a: Any, b: Any, xp: Any = np) -> Any:
    """v after the times t. The exponents are single numbers; the rest broadcast."""
    d = b - a
    if isinstance(b, float) and b == 1:
        return xp.log1p(xp.maximum((Q - P) / Q * xp.expm1(-d * Q * t), -1.0)) / d

    # w = (m/asymptote)^d obeys dw/dτ = w^(1−c)·(1 − w) whatever p and q are, so one table serves every fish.
    # A fish above its asymptote shrinks, and its 1/w obeys the same equation with 1 − c for c.
    c = (1 - a) / d
    limit = 16 + 20 * d
    log_w = xp.clip(xp.log(Q / P), -limit, limit)
    gap = xp.maximum(xp.abs(log_w), 1e-12)
    tau = d * P * t * xp.exp(xp.clip(c * log_w, -_EXPONENT_LIMIT, _EXPONENT_LIMIT))
    v = (gap + _advance(gap, tau, c, limit, xp)) / d

    def with_shrinking() -> Any:
        return xp.where(log_w > 0, -(gap + _advance(gap, tau, 1 - c, limit, xp)) / d, v)

    if xp is np:
        return with_shrinking() if np.any(log_w > 0) else v
    return import_module("jax.lax").cond(xp.any(log_w > 0), with_shrinking, lambda: v)


def _advance(gap: Any, tau: Any, c: Any, limit: Any, xp: Any) -> Any:
    """ln w after the time τ, from ln w = −gap. The time taken is integrated over x = logit w, and read backwards."""
    left = -limit - 1
    cells = _CELLS if xp is np else _SAMPLING_CELLS
    width = (28 - left) / cells
    x = left + width / 2 * xp.arange(2 * cells + 1)
    dtau = width * xp.exp(xp.clip(-c * xp.log1p(xp.exp(-x)), -_EXPONENT_LIMIT, _EXPONENT_LIMIT))
    ends = dtau[::2]
    taken = (ends[:-1] + 4 * dtau[1::2] + ends[1:]) / 6
    # Summed from the end where the terms are small, so that they are not lost to rounding.
    sums = xp.concatenate([xp.zeros(1), xp.cumsum(xp.where(c > 0, taken, taken[::-1]))])
    elapsed = xp.where(c > 0, sums, -sums[::-1])

    def cubic(u: Any, first: Any, last: Any) -> Any:
        return u * (1 + (1 - u) * ((1 - u) * (first - 1) - u * (last - 1)))

    place = (-gap - xp.log(-xp.expm1(-gap)) - left) / width
    i = xp.clip(place.astype(int), 0, cells - 1)
    target = elapsed[i] + taken[i] * cubic(place - i, ends[i] / taken[i], ends[i + 1] / taken[i]) + tau
    j = xp.clip(xp.searchsorted(elapsed, target, side="right") - 1, 0, cells - 1)
    share = xp.clip((target - elapsed[j]) / taken[j], 0, 1)
    x = left + width * (j + cubic(share, taken[j] / ends[j], taken[j] / ends[j + 1]))
    return xp.where(target < elapsed[0], -xp.inf, -xp.log1p(xp.exp(-x)))


def derivatives(v: Any, t: Any, P: Any, Q: Any, a: Any, b: Any, xp: Any = np) -> tuple[Any, ...]:
    """Of v by ln P and ln Q, in the order P, Q, PP, PQ, QQ.

    No second equation is needed. With f = dv/dt, rescaling time gives v_P + v_Q = t·f, and rescaling size gives
    (1 − a)·v_P + (1 − b)·v_Q + f/f(0) = 1.
    """
    anabolism = P * xp.exp((a - 1) * v)
    catabolism = Q if isinstance(b, float) and b == 1 else Q * xp.exp((b - 1) * v)
    f = anabolism - catabolism
    f_v = (a - 1) * anabolism - (b - 1) * catabolism
    inverse_f0 = 1 / xp.where(P == Q, 1e-12 * P, P - Q)
    factor = inverse_f0 + (1 - b) * t
    by_p = (1 - f * factor) / (b - a)
    by_q = t * f - by_p
    f_p = anabolism + f_v * by_p
    f_q = f_v * by_q - catabolism
    by_pp = (f * P * inverse_f0**2 - f_p * factor) / (b - a)
    by_pq = t * f_p - by_pp
    return by_p, by_q, by_pp, by_pq, t * f_q - by_pq


def log_sizes(t: Any, log_m0: Any, log_p: Any, log_q: Any, a: Any, b: Any, xp: Any = np) -> Any:
    P = xp.exp(log_p + (a - 1) * log_m0)
    Q = xp.exp(log_q + (b - 1) * log_m0)
    return log_m0 + log_growth(t, P, Q, a, b, xp)
