"""Somers's seasonal curve: von Bertalanffy's, on a clock that runs fast in one season and slow in the other."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import FitError
from ..notes import Note, Remedy
from ..references import BERTALANFFY, SOMERS
from ..text import number
from ..wording import worded
from .base import FittedCurve, Model
from .built_in import BuiltIn
from .coordinates import Coordinate, Coordinates
from .curve import Curve, Means
from .maths import Array
from .parameter import L_INF, RATE, Parameter, Params
from .von_bertalanffy import T_ZERO, BertalanffyCurve, VonBertalanffy

_MOST_C = 10.0
_PLAIN = VonBertalanffy()


def shows_season(ages: Array, year: float) -> bool:
    """Whether the ages fall in enough different parts of the year to tell a season's strength and timing."""
    angles = 2 * np.pi * ages / year
    return len(ages) > 5 and bool(np.linalg.eigvalsh(np.cov(np.cos(angles), np.sin(angles)))[0] > 0.03)


@dataclass(frozen=True)
class SeasonalCurve(Curve):
    """``u`` and ``v`` are C·cos 2π·ts and C·sin 2π·ts, which unlike C and ts are smooth where there is no season."""

    on_clock: BertalanffyCurve
    u: Any
    v: Any
    year: float

    @property
    def asymptote(self) -> float:
        return self.on_clock.asymptote

    def season_length(self) -> float:
        return self.year

    def without_season(self) -> Curve:
        return self.on_clock

    def lead(self, ages: Any) -> Any:
        """How far the clock is ahead of the age."""
        angle = 2 * np.pi * ages / self.year
        return self.year * (self.u * np.sin(angle) - self.v * np.cos(angle)) / (2 * np.pi)

    def __call__(self, ages: Any) -> Any:
        return self.on_clock(ages + self.lead(ages))

    def zero_at(self, t0: float) -> "SeasonalCurve":
        """From a curve whose clock has no lead at t0, where the size is zero."""
        inner = self.on_clock
        return SeasonalCurve(
            BertalanffyCurve(inner.age + self.lead(t0), inner.size, inner.slope, inner.K), self.u, self.v, self.year
        )

    @property
    def t0(self) -> float:
        """The last age at which the size is zero. Where fish shrink in winter there can be several."""
        on_clock = self.on_clock.exact_age_at(0.0)
        if not math.isfinite(on_clock):
            return on_clock
        low, high = on_clock + np.array([-1, 1]) * self.year * (math.hypot(self.u, self.v) / 6 + 1e-9)
        for _ in range(8):  # each pass narrows the crossing 128-fold
            ages = np.linspace(low, high, 129)
            last = min(int(np.flatnonzero(np.append(True, ages[1:] + self.lead(ages[1:]) <= on_clock))[-1]), 127)
            low = ages[last]
            high = ages[last + 1]
        return float(low)


@dataclass(frozen=True, repr=False, eq=False)
class Somers(BuiltIn):
    """``year`` is the length of a year in the unit of the ages."""

    year: float = 1.0

    name = "somers"
    label = "Somers (seasonal)"
    equation = (
        r"\begin{gathered}L(t) = L_\infty\,(1 - e^{-K(t - t_0 + S(t) - S(t_0))})"
        r"\\ S(t) = C \sin(2\pi(t - t_s))/2\pi\end{gathered}"
    )
    parameters = (
        L_INF,
        RATE,
        T_ZERO,
        Parameter("C", "number", "C", "strength of the season: at 1, growth stops in winter", lower=0, upper=_MOST_C),
        Parameter("ts", "number", "tₛ", "share of the year from the birthday to the fastest growth", 0, 1, period=1),
    )

    def formula(self, age: Array, L_inf: float, K: float, t0: float, C: float, ts: float) -> Array:
        season = SeasonalCurve(BertalanffyCurve(t0, 0.0, K * L_inf, K), *_components(C, ts), self.year)
        return season.zero_at(t0)(age)

    def for_ages(self, ages: Array, year: float = 1.0) -> Model:
        if not shows_season(ages, year):
            raise FitError(
                "These ages cannot show a season: that takes fish caught in three or more parts of the year, "
                "and whole-year ages hide when they were. "
                + worded(
                    'Give the date of capture and the birthday when reading, as in read(file, date="Date", '
                    'birthday="01-01"), or choose a curve without seasons.',
                    "Use ages with fractions of a year, or choose a curve without seasons under Model.",
                )
            )
        return self._changed(year=year)

    def is_seasonal(self) -> bool:
        return True

    def cited_sources(self) -> tuple[str, ...]:
        return BERTALANFFY, SOMERS

    def notes_on_fit(self, fit: FittedCurve) -> Iterator[Note]:
        if "C" in fit.fixed:
            return
        if fit.params["C"] > 1:
            yield Note(
                "shrinks_in_winter",
                f"C = {number(fit.params['C'], 3)} is above 1, so the curve has fish shrink in winter. Fish seldom "
                "do: the larger ones may be dying or leaving, or smaller ones joining. To forbid it, hold C at 1.",
                Remedy("Hold C at 1", hold={"C": 1.0}),
            )
        elif fit.params["C"] < 2 * fit.standard_error("C"):
            yield Note(
                "no_season",
                "These data show no clear season, so its timing tₛ means little. Use von Bertalanffy's curve.",
                Remedy("Use von Bertalanffy", model="von_bertalanffy"),
            )

    def rough_values(self, ages: Array, sizes: Array) -> dict[str, float]:
        return _PLAIN.rough_values(ages, sizes) | {"C": 0.5, "ts": 0.25}

    def curve_from(self, params: Params, start: float) -> Curve:
        plain = BertalanffyCurve(params["t0"], 0.0, params["K"] * params["L_inf"], params["K"])
        return SeasonalCurve(plain, *_components(params["C"], params["ts"]), self.year).zero_at(params["t0"])

    def params_of(self, curve: Curve, start: float) -> dict[str, float] | None:
        if not isinstance(curve, SeasonalCurve):
            return None
        C = math.hypot(curve.u, curve.v)
        ts = math.atan2(curve.v, curve.u) / (2 * math.pi) % 1
        return {"L_inf": float(curve.asymptote), "K": float(curve.on_clock.K), "t0": curve.t0, "C": C, "ts": ts}

    def solver_coordinates(self, means: Means, held: Params) -> Coordinates:
        """Those of the curve without a season, followed by u and v, or by whichever of C and ts is free."""
        plain_held = {name: value for name, value in held.items() if name not in ("C", "ts")}
        plain = _PLAIN.solver_coordinates(means, plain_held)
        free = [name for name in ("C", "ts") if name not in held]
        split = len(plain.axes)
        axes = {
            "C": Coordinate("C", 0.0, _MOST_C, "there is no season with this timing", "C is at its upper limit"),
            "ts": Coordinate("ts"),
        }
        season = [Coordinate("u"), Coordinate("v")] if len(free) == 2 else [axes[name] for name in free]

        def curve(x: Any) -> SeasonalCurve:
            values = {**held, **dict(zip(free, x[split:], strict=True))}
            u, v = x[split:] if len(free) == 2 else _components(values["C"], values["ts"])
            found = SeasonalCurve(plain.curve(x[:split]), u, v, self.year)
            return found.zero_at(held["t0"]) if "t0" in held else found

        def locate(near: SeasonalCurve) -> Array:
            assert plain.locate is not None
            polar = {"C": math.hypot(near.u, near.v), "ts": math.atan2(near.v, near.u) / (2 * math.pi)}
            own = [near.u, near.v] if len(free) == 2 else [polar[name] for name in free]
            return np.append(plain.locate(near.on_clock), own)

        def starts() -> list[Array]:
            points = plain.starts()[0] if split else np.empty((1, 0))
            misses = (plain.predictions(points, means) - means.size) ** 2 @ means.weight
            points = points[np.append(np.argsort(misses)[:3], len(points) - len(points) // 4 - 1)]
            phases = np.arange(8) / 8
            trials = {
                ("C", "ts"): np.vstack([[0.0, 0.0], np.column_stack(_components(0.9, phases))]),
                ("C",): np.array([[0.2], [1.0]]),
                ("ts",): phases[:, None],
                (): np.empty((1, 0)),
            }[tuple(free)]
            return [np.hstack([np.repeat(points, len(trials), axis=0), np.tile(trials, (len(points), 1))])]

        return Coordinates([*plain.axes, *season], curve, starts, locate, broadcasts=True)

    def marked_point(self, params: Params, start: float) -> tuple[float, float, str]:
        return params["t0"], 0.0, "t₀"

    def marked_point_names(self) -> tuple[str | None, str | None]:
        return "t0", None


def _components(C: Any, ts: Any) -> tuple[Any, Any]:
    return C * np.cos(2 * np.pi * ts), C * np.sin(2 * np.pi * ts)
