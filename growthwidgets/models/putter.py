"""The Pütter family dm/dt = p·m^a − q·m^b (Renner-Martin et al. 2018), with its named members."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import FitError
from ..notes import Note, Remedy
from ..references import BERTALANFFY, EXPONENTS, PUETTER, RICHARDS, WEST
from ..wording import worded
from .base import FittedCurve, Model
from .built_in import BuiltIn, is_built_in, rough_passage
from .coordinates import Coordinates
from .curve import Curve, Means
from .maths import Array, stretch
from .parameter import Parameter, Params
from .putter_coordinates import MAX_A, MAX_D, Exponents, putter_coordinates
from .putter_curve import PutterCurve

M0 = Parameter("m0", "size", "m₀", "size at age {start}")
ASYMPTOTE = Parameter("asymptote", "size", "m∞", "size that old fish approach")
APPROACH = Parameter("rate", "rate", "rate", "how fast m∞ is approached")
P = Parameter("p", "number", "p", "anabolism: building up")
Q = Parameter("q", "number", "q", "catabolism: breaking down", lower=0)
A = Parameter("a", "exponent", "a", "exponent of anabolism", lower=0, upper=MAX_A)
B = Parameter("b", "exponent", "b", "exponent of catabolism", lower=0, upper=MAX_A + MAX_D)
D = Parameter("d", "exponent", "d", "b − a", lower=0, upper=MAX_D)

NAMED = {
    Exponents(2 / 3, 1): ("bertalanffy_mass", "Bertalanffy for mass"),
    Exponents(3 / 4, 1): ("west", "West"),
    Exponents(0, 1): ("bounded_exponential", "Bounded exponential"),
    Exponents(a=1): ("richards", "Richards"),
    Exponents(b=1): ("generalized_bertalanffy", "Generalized Bertalanffy"),
    Exponents(d=0): ("generalized_gompertz", "Generalized Gompertz"),
    Exponents(d=1 / 3): ("parks_third", "Parks-1/3"),
    Exponents(): ("putter", "Pütter, free exponents"),
}
_FOR_MASS = (Exponents(2 / 3, 1), Exponents(3 / 4, 1), Exponents(b=1), Exponents(d=1 / 3))


def rough_curve(ages: Array, sizes: Array, a: float, d: float) -> PutterCurve:
    """A curve with these exponents that passes near the data."""
    asymptote, first, middle, time = rough_passage(ages, sizes)
    V = math.log(asymptote / first)
    half = math.log(middle / first)
    slowdown = stretch(-d, V - 0.6 * half) / stretch(-d, V)
    return PutterCurve(float(ages[0]), first, float(stretch(1 - a, half) / slowdown / time), V, a, d)


@dataclass(frozen=True, repr=False, eq=False)
class Putter(BuiltIn):
    """dm/dt = p·m^a − q·m^b, with 0 ≤ a ≤ b; on the diagonal a = b it is dm/dt = m^a·(p − q·ln m).

    The parameters are ``m0`` (the size at the youngest age in the data), ``p``, ``q``, ``a`` and ``b``.
    Since p and q are very strongly correlated, the same curve is also given by its ``asymptote`` and the
    ``rate`` at which that is approached, which is the K of the von Bertalanffy, Gompertz and logistic curves.

    Parameters
    ----------
    a, b, d
        Exponents to hold, and their difference d = b − a. What is not given is estimated.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> best = gw.fit(gw.datasets.load("walleye_means"), gw.Putter(d=0), weights="age")
    >>> round(best.params["a"], 3), round(best.sse)
    (0.685, 21504)
    """

    a: float | None = None
    b: float | None = None
    d: float | None = None

    def __post_init__(self) -> None:
        a, b, d = (None if v is None else p.checked(v) for p, v in ((A, self.a), (B, self.b), (D, self.d)))
        if d is not None and (a is not None or b is not None):
            if a is not None and b is not None and not math.isclose(b - a, d, abs_tol=1e-9):
                raise FitError(f"b − a is {b - a:g}, but d is {d:g}. Give two of a, b and d at most.")
            a = A.checked((b or 0.0) - d) if a is None else a
            b = a + d if b is None else b
            d = None
        if a is not None and b is not None and a > b:
            raise FitError(f"a = {a:g} exceeds b = {b:g}. The Pütter equation needs a ≤ b: swap or change them.")
        for name, value in zip("abd", (a, b, d), strict=True):
            object.__setattr__(self, name, value)

    def _given(self, style: str) -> str:
        return ", ".join(f"{k}={v:{style}}" for k, v in vars(self._exponents).items() if v is not None)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._given('')})"

    @property
    def _exponents(self) -> Exponents:
        return Exponents(self.a, self.b, self.d)

    @property
    def name(self) -> str:
        return NAMED.get(self._exponents, (f"putter({self._given('g')})",))[0]

    @property
    def label(self) -> str:
        return NAMED.get(self._exponents, ("", f"Pütter ({self._given('.3g')})"))[1]

    @property
    def equation(self) -> str:
        named = {0: "0", 1 / 3: "1/3", 2 / 3: "2/3", 3 / 4: "3/4", 1: "1"} if self._exponents in NAMED else {}
        a, b, d = (named.get(-1 if value is None else value) for value in (self.a, self.b, self.d))
        if self.d == 0 or (self.a is not None and self.a == self.b):
            return r"dm/dt = m^a\,(p - q \ln m)"
        anabolism = a or "a"
        catabolism = b or (f"a + {d}" if d else "b")
        equation = rf"dm/dt = p\,m^{{{anabolism}}} - q\,m^{{{catabolism}}}"
        return equation.replace("^{1}", "").replace(r"\,m^{0}", "")

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return M0, ASYMPTOTE, APPROACH, P, Q, *(p for p in (A, B) if p not in self.chosen_parameters())

    def parameter_sets(self) -> dict[str, tuple[Parameter, ...]]:
        free = self.parameters[5:]
        return {"m∞ and rate": (M0, ASYMPTOTE, APPROACH, *free), "p and q": (M0, P, Q, *free)}

    def menu_label(self) -> str:
        is_named = self._exponents in NAMED or not is_built_in(type(self))
        return self.label if is_named else "Pütter, chosen exponents"

    def is_meant_for_mass(self) -> bool:
        return self._exponents in _FOR_MASS

    def cited_sources(self) -> tuple[str, ...]:
        own = {"west": [WEST], "richards": [RICHARDS], "bertalanffy_mass": [BERTALANFFY]}
        return PUETTER, *own.get(self.name, []), EXPONENTS

    def notes_on_fit(self, fit: FittedCurve) -> Iterator[Note]:
        """Two families end at a bound of the Pütter equation, and go on as the Chapman-Richards curve."""
        at_the_end = {
            Exponents(a=1): fit.params.get("b") == 1,
            Exponents(b=1): fit.params.get("a") == 0,
        }
        if at_the_end.get(self._exponents) and not fit.fixed.keys() & {"a", "b"}:
            yield Note(
                "wider_family",
                worded("The Chapman-Richards curve (chapman_richards)", "The Chapman-Richards curve")
                + " goes on beyond that bound, and may fit better.",
                Remedy("Use Chapman-Richards", model="chapman_richards"),
            )

    def count_estimated(self) -> int:
        return 5 - sum(v is not None for v in (self.a, self.b, self.d))

    def chosen_parameters(self) -> dict[Parameter, float]:
        return {p: v for p, v in ((A, self.a), (B, self.b)) if v is not None}

    def with_choice(self, name: str, value: float) -> Model:
        if name == "a":
            return self._changed(a=value, b=None if self.b is None else max(self.b, value))
        return self._changed(a=None if self.a is None else min(self.a, value), b=value)

    def formula(self, age: Array, m0: float, p: float, q: float, start: float = 0.0, **exponents: float) -> Array:
        """The solution that has the size ``m0`` at the age ``start``. Give ``a`` and ``b`` unless they are chosen."""
        values = {"m0": m0, "p": p, "q": q} | self.chosen_values() | exponents
        if self.d is not None:
            values["b"] = values["a"] + self.d
        return Putter.curve_from(self, values, start)(age)

    def rough_values(self, ages: Array, sizes: Array) -> dict[str, float]:
        a, d = self._exponents.resolve({"a": 2 / 3 * (1 if self.b is None else self.b), "d": 1 / 3})
        return Putter.params_of(self, rough_curve(ages, sizes, a, d), float(ages[0])) or {}

    def curve_from(self, params: Params, start: float) -> PutterCurve:
        a, d = self._exponents.resolve({"a": params["a"], "d": params["b"] - params["a"]})
        if ASYMPTOTE.allows(params.get("asymptote", math.nan)) and APPROACH.allows(params.get("rate", 0)):
            return PutterCurve.from_rate(start, params["m0"], params["asymptote"], params["rate"], a, d)
        return PutterCurve.from_pq(start, params["m0"], params["p"], params["q"], a, d)

    def params_of(self, curve: Curve, start: float) -> dict[str, float] | None:
        if not isinstance(curve, PutterCurve):
            return None
        a, d = self._exponents.resolve({"a": curve.a, "d": curve.d})
        if abs(a - curve.a) > 1e-9 or abs(a + d - curve.a - curve.d) > 1e-6:
            return None
        shape = {"m0": curve.m0, "asymptote": curve.asymptote, "rate": curve.rate}
        return shape | {"p": curve.p, "q": curve.q, "a": a, "b": a + d if self.b is None else self.b}

    def reconciled_params(self, params: Params, keep: Collection[str], start: float) -> dict[str, float]:
        a = params["a"] if self.a is None else self.a
        b = params["b"] if self.b is None else self.b
        keep_b = self.a is None and (self.b is not None or ("b" in keep and "a" not in keep))
        if self.d is not None:
            a = max(b - self.d, 0.0) if keep_b else a
            b = a + self.d
        elif a > b:
            a = b = b if keep_b else a
        dropped = ("asymptote", "rate") if {"p", "q"} & {*keep} and not {"asymptote", "rate"} & {*keep} else ()
        kept = {k: v for k, v in params.items() if k not in dropped} | {"a": a, "b": b}
        curve = self.curve_from(kept, start)
        if not curve.r * curve.V > 0:
            raise FitError(f"p = {params['p']:g} gives no growth curve. Give a value above 0.")
        exact = ("p", "q") if dropped or math.isinf(curve.V) else ("asymptote", "rate")
        return (self.params_of(curve, start) or {}) | {name: params[name] for name in exact}

    def checked_holds(self, fixed: Mapping[str, Any]) -> dict[str, float]:
        chosen = self.chosen_values()
        for name in chosen.keys() & fixed.keys():
            if not math.isclose(B.checked(fixed[name]), chosen[name]):
                raise FitError(
                    f"{self.label} has {name} = {chosen[name]:g}. "
                    + worded(
                        "For other exponents use Putter().",
                        "For other exponents, choose “Pütter, free exponents” under Model.",
                    )
                )
        held = super().checked_holds({k: v for k, v in fixed.items() if k not in chosen})
        if held.keys() & {"p", "q"} and held.keys() & {"asymptote", "rate"}:
            raise FitError("p and q determine the asymptote and the rate. Hold values of one pair only.")
        narrowed = self._narrowed(held)
        if held.get("p", 1) <= 0 and narrowed.d != 0 and (narrowed.a is None or narrowed.a != narrowed.b):
            raise FitError(f"p cannot be {held['p']:g}. Give a value above 0.")
        if self.d is not None and "a" in held:
            held.pop("b", None)
        return held

    def _narrowed(self, held: Params) -> Exponents:
        narrowed = Putter(held.get("a", self.a), held.get("b", self.b), self.d)
        return Exponents(narrowed.a, narrowed.b, narrowed.d)

    def solver_coordinates(self, means: Means, held: Params) -> Coordinates:
        return putter_coordinates(means, self._narrowed(held), held)

    def marked_point(self, params: Params, start: float) -> tuple[float, float, str]:
        return start, params["m0"], "m₀"

    def marked_point_names(self) -> tuple[str | None, str | None]:
        return None, "m0"
