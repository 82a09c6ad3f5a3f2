"""Coordinates in which fitting any curve of the Pütter family is well conditioned.

Sizes are measured as x = ln(m/base), which runs from 0 to ``extent`` over the data. The coordinates are

- ``start``: a power of m0, so that m0 → 0 is a boundary that the solver can reach;
- ``log_g``: ln of g, which is how often growth without catabolism would cross the data's sizes in their span of ages;
- ``kappa``: 0 for no asymptote, 1 for an asymptote at the largest mean size;
- ``a`` and ``d``, the exponents, where they are free.

Their best values hardly depend on the exponents, so one set of starts serves the whole family.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .coordinates import Coordinate, Coordinates
from .curve import Curve, Means
from .maths import Array, stretch, unstretch
from .parameter import Params
from .putter_curve import PutterCurve, p_factor, q_factor, rate_factor

MAX_A = 10.0
MAX_D = 30.0
LOG_G_LIMIT = 25.0
_LOG_DIAGONAL = -25.0
_ON_DIAGONAL = 1e-9  # any closer, and p and q lose their digits to cancellation


@dataclass(frozen=True)
class Exponents:
    """What is known of a, b and d = b − a."""

    a: float | None = None
    b: float | None = None
    d: float | None = None

    def coordinates(self) -> list[Coordinate]:
        zero = "a is 0, its lower limit"
        limit = "is at the limit of the search, and the data do not bound it"
        diagonal = "a = b, the diagonal, where dm/dt = m^a·(p − q·ln m)"
        free = []
        if self.a is None and (self.b is None or (self.d is None and self.b > 0)):
            top = (MAX_A, f"a {limit}") if self.b is None else (self.b, diagonal)
            free.append(Coordinate("a", 0.0, top[0], zero, top[1]))
        if self.b is None and self.d is None:
            free.append(Coordinate("d", 0.0, MAX_D, diagonal, f"b {limit}"))
        return free

    def resolve(self, values: Params) -> tuple[float, float]:
        """(a, d), given values for the free coordinates."""
        a = self.a if self.a is not None else values.get("a", (self.b or 0.0) - (self.d or 0.0))
        d = self.d if self.d is not None else values["d"] if self.b is None else self.b - a
        return a, d if d > _ON_DIAGONAL else 0.0

    def trials(self) -> list[dict[str, float]]:
        """Exponents to start from, spread over the local minima that real data show."""
        match [c.name for c in self.coordinates()]:
            case ["a", "d"]:
                pairs = (0.6, 0.3), (0.1, 1.5), (1.5, 0.1), (1.0, 8.0), (4.0, 1.0), (0.1, 20.0)
                return [{"a": a, "d": d} for a, d in pairs]
            case ["a"] if self.b is not None:
                return [{"a": share * self.b} for share in (0.1, 0.85)]
            case ["a"]:
                return [{"a": a} for a in (0.3, 1.2, 4.0)]
            case ["d"]:
                return [{"d": d} for d in (0.3, 3.0, 20.0)]
        return [{}]


def size_frame(means: Means, asymptote: float = math.inf) -> tuple[float, float]:
    """The base and the extent. A held asymptote must lie above the base."""
    base = min(float(means.size.min()), asymptote / 2)
    return base, max(math.log(means.size.max() / base), 0.05)


def start_power(a: Any) -> Any:
    """For small m0 the curve is linear in m0^(1 − a)."""
    return np.clip(1 - a, 0.1, 1.0)


def least_start(power: Any) -> Any:
    return np.maximum(np.exp(-60 * power), 1e-9)


def putter_coordinates(means: Means, exponents: Exponents, held: Params, start: float | None = None) -> Coordinates:
    """``held`` may name m0, and either the asymptote and rate or p and q. m0 is at ``start``, or the youngest age."""
    young = float(means.age[0]) if start is None else start
    span = means.span
    base, extent = size_frame(means, held.get("asymptote", math.inf))
    power = 0.25 if exponents.a is None else float(start_power(exponents.a))
    unbounded = held.get("q") == 0
    held_rate = next((name for name in ("rate", "p", "q") if held.get(name)), None)

    coordinates = []
    if "m0" not in held:
        highest = (held["asymptote"] / base) ** power * (1 - 1e-9) if "asymptote" in held else np.inf
        zero = "the size at the youngest age is practically zero; lognormal errors may suit these data better"
        flat = "the held asymptote is below the sizes observed, so the best curve is flat"
        coordinates.append(Coordinate("start", float(least_start(power)), highest, zero, flat))
    if held_rate is None:
        step = "growth is complete by the second age in the data, so its rate has no upper limit"
        coordinates.append(Coordinate("log_g", -LOG_G_LIMIT, LOG_G_LIMIT, "the best curve is flat", step))
    if not (unbounded or "asymptote" in held or ("p" in held and "q" in held)):
        coordinates.append(Coordinate("kappa", 0.0))
    coordinates += exponents.coordinates()
    names = [c.name for c in coordinates]
    # On the diagonal p and q mean something else, so with one held a descent must not end on it by chance: d is
    # searched as a logarithm, and the diagonal from a start of its own.
    log_d = held_rate in ("p", "q") and "d" in names
    if log_d:
        coordinates[-1] = coordinates[-1]._replace(lower=_LOG_DIAGONAL, upper=math.log(MAX_D))

    def with_log_d(at: Params) -> Params:
        return {**at, "d": math.log(at["d"]) if at["d"] else _LOG_DIAGONAL} if log_d else at

    def unit_rate(x0: float, top: float, a: float, d: float) -> float:
        """r at g = 1, for ln(m0/base) = x0 and ln(asymptote/base) = top."""
        slowdown = 1.0 if math.isinf(top) else stretch(-d, top - x0) / stretch(-d, top)
        return float(stretch(1 - a, extent) / span * np.exp((a - 1) * x0) * slowdown)

    def curve(x: Array) -> PutterCurve:
        at = dict(zip(names, x.tolist(), strict=True))
        a, d = exponents.resolve({**at, "d": math.exp(at["d"])} if log_d else at)
        m0 = held["m0"] if "m0" in held else base * float(np.float_power(at["start"], 1 / power))
        if "p" in held and "q" in held:
            return PutterCurve.from_pq(young, m0, held["p"], held["q"], a, d)
        if "asymptote" in held:
            top = math.log(held["asymptote"] / base)
        else:
            top = float(unstretch(d, stretch(d, extent) / at["kappa"])) if at.get("kappa") else math.inf
        x0 = float(np.log(m0 / base))
        V = top - x0 or 1e-14
        if held_rate is None:
            r = math.exp(at["log_g"]) * unit_rate(x0, top, a, d)
        elif held_rate == "rate":
            r = held["rate"] * rate_factor(V, a, d)
        else:
            r = held[held_rate] * (p_factor if held_rate == "p" else q_factor)(m0, V, a, d)
        return PutterCurve(young, m0, r, V, a, d)

    def locate(near: Curve) -> Array:
        if not isinstance(near, PutterCurve):  # such as a Gompertz curve whose inflection is far from the data
            return np.full(len(names), np.nan)
        near = near if near.start == young else near.from_size(float(near(np.array([young]))[0]), young)
        x0 = float(np.log(near.m0 / base))
        top = max(x0 + near.V, 1e-3)
        at = {
            "start": math.exp(power * x0),
            "log_g": np.log(abs(np.divide(near.r, unit_rate(x0, top, near.a, near.d)))),
            "kappa": stretch(near.d, extent) / stretch(near.d, top),
            "a": near.a,
            "d": near.d,
        }
        return np.array([with_log_d(at)[name] for name in names])

    def starts() -> list[Array]:
        first = (min(means.size[0], math.sqrt(base * means.size.max())) / base) ** power
        # With a rate held, only kappa can match the curve's steepness to the data, so it is tried widely.
        kappas = [0.0, *np.geomspace(1e-4, 4, 30)] if held_rate else [0.2, 0.9]
        log_gs = np.arange(-4.0, 5.0) if "asymptote" in held or "m0" in held else [0.0, 1.0, 2.2]
        groups = []
        trials = exponents.trials()
        if log_d:
            trials += [trials[0] | {"d": 0.0}, trials[0] | {"d": 0.08}]
        for trial in map(with_log_d, trials):
            options = {"start": [first], "log_g": log_gs, "kappa": kappas} | {k: [v] for k, v in trial.items()}
            groups.append(np.array(list(itertools.product(*(options[name] for name in names)))))
        if len(groups) == 1 and "kappa" in names and held_rate is None:
            return [groups[0][::2], groups[0][1::2]]
        return groups

    return Coordinates(coordinates, curve, starts, locate)
