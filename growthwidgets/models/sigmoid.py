"""The Gompertz and logistic curves: Pütter curves with a = 1, under the parameters that people know."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..references import GOMPERTZ, VERHULST
from .chosen_point import ThroughChosenPoint
from .coordinates import Coordinates
from .curve import Curve, Means
from .maths import Array, stretch, unstretch
from .parameter import Parameter, Params
from .putter import rough_curve
from .putter_coordinates import Exponents, putter_coordinates
from .putter_curve import PutterCurve, rate_factor


@dataclass(frozen=True)
class InflectedCurve(Curve):
    """ln(L∞/L) = unstretch(d, e^(−K(t − t_i))). It keeps its digits however far t_i is from the data."""

    asymptote: float
    K: float
    t_i: float
    d: float

    def gap(self, ages: Array | float) -> Array:
        return unstretch(self.d, np.exp(-self.K * (ages - self.t_i)))

    def __call__(self, ages: Array) -> Array:
        return self.asymptote * np.exp(-self.gap(ages))


class Inflected(ThroughChosenPoint):
    d: ClassVar[float]
    _usual_equation: ClassVar[str]
    _point_equation: ClassVar[str]
    _usual_position = Parameter("t_i", "age", "tᵢ", "age of fastest growth")
    _lowest_size = None

    @property
    def equation(self) -> str:
        return self._point_equation if self.chosen_parameters() else self._usual_equation

    def _point(self, params: Params) -> tuple[float, float]:
        """The age and the size of the point that the parameters name."""
        values = {**params, **self.chosen_values()}
        if "t_r" in values:
            return values["t_r"], values["L_r"]
        return values["t_i"], values["L_inf"] * np.exp(-unstretch(self.d, 1.0))

    def _exact_curve(self, params: Params) -> InflectedCurve:
        age, size = self._point(params)
        if self.chosen_parameters():
            age = age + np.log(stretch(self.d, np.log(params["L_inf"] / size))) / params["K"]
        return InflectedCurve(params["L_inf"], params["K"], age, self.d)

    def formula(self, age: Array, *values: float, **params: float) -> Array:
        by_place = dict(zip((p.name for p in self.parameters), values, strict=False))
        return self._exact_curve(by_place | params)(age)

    def rough_values(self, ages: Array, sizes: Array) -> dict[str, float]:
        scale = max(1.0, (self.L_r or 0.0) / sizes.max())  # so that a chosen size is reached
        return Inflected.params_of(self, rough_curve(ages, scale * sizes, 1.0, self.d), float(ages[0])) or {}

    def curve_from(self, params: Params, start: float) -> Curve:
        curve = self._exact_curve(params)
        gap = curve.gap(start)
        if np.ndim(gap) or not 0 < gap < 500:  # many curves at once, or one whose start is out of reach
            return curve
        V = float(gap)
        return PutterCurve(start, curve.asymptote * math.exp(-V), curve.K * rate_factor(V, 1, self.d), V, 1, self.d)

    def params_of(self, curve: Curve, start: float) -> dict[str, float] | None:
        if isinstance(curve, InflectedCurve) and curve.d == self.d:
            K = curve.K
            t_i = curve.t_i
        elif isinstance(curve, PutterCurve) and (curve.a, curve.d) == (1, self.d):
            K = curve.rate
            t_i = curve.start + np.divide(np.log(stretch(self.d, curve.V)), curve.rate)
        else:
            return None
        position = t_i
        if self.t_r is not None:
            position = curve(np.array([self.t_r]))[0]
        elif self.L_r is not None:
            position = self._age_at(curve, K, t_i, self.L_r)
        return {"L_inf": curve.asymptote, "K": K, self._position.name: float(position)}

    def _age_at(self, curve: InflectedCurve | PutterCurve, K: float, t_i: float, size: float) -> float:
        if size >= curve.asymptote:
            return math.inf
        if isinstance(curve, PutterCurve) and math.isinf(curve.V):
            return curve.start + np.log(size / curve.m0) / curve.r
        return t_i - np.log(stretch(self.d, np.log(np.divide(curve.asymptote, size)))) / K

    def solver_coordinates(self, means: Means, held: Params) -> Coordinates | None:
        if "t_i" in held:
            return None
        putter_names = {"L_inf": "asymptote", "K": "rate"}
        renamed = {putter_names[name]: value for name, value in held.items() if name in putter_names}
        start = None
        if self._position.name in held:
            start, renamed["m0"] = self._point(held)
        return putter_coordinates(means, Exponents(a=1.0, d=self.d), renamed, start)

    def marked_point(self, params: Params, start: float) -> tuple[float, float, str]:
        return *self._point(params), self._point_label


class Gompertz(Inflected):
    """L(t) = L∞·exp(−e^(−K(t − t_i))), placed by the age ``t_i`` of fastest growth or by a chosen point.

    Parameters
    ----------
    L_r, t_r
        A size or an age to choose, as for `VonBertalanffy`. The other is then estimated in place of ``t_i``.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> round(gw.fit(gw.datasets.load("turbot"), gw.Gompertz(L_r=25)).params["t_r"], 1)
    4.7
    """

    name = "gompertz"
    label = "Gompertz"
    d = 0.0
    _usual_equation = r"L(t) = L_\infty \exp(-e^{-K(t - t_i)})"
    _point_equation = r"L(t) = L_\infty\,(L_r/L_\infty)^{\exp(-K(t - t_r))}"

    def cited_sources(self) -> tuple[str, ...]:
        return (GOMPERTZ,)


class Logistic(Inflected):
    """L(t) = L∞/(1 + e^(−K(t − t_i))), placed by the age ``t_i`` of fastest growth or by a chosen point.

    Parameters
    ----------
    L_r, t_r
        A size or an age to choose, as for `VonBertalanffy`. The other is then estimated in place of ``t_i``.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> round(gw.fit(gw.datasets.load("turbot"), gw.Logistic(t_r=5)).params["L_r"])
    26
    """

    name = "logistic"
    label = "Logistic"
    d = 1.0
    _usual_equation = r"L(t) = L_\infty / (1 + e^{-K(t - t_i)})"
    _point_equation = r"L(t) = L_\infty / (1 + (L_\infty/L_r - 1)\,e^{-K(t - t_r)})"

    def cited_sources(self) -> tuple[str, ...]:
        return (VERHULST,)
