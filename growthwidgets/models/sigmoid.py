"""The Gompertz and logistic curves: Pütter curves with a = 1, under the parameters that people know."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .built_in import BuiltIn
from .coordinates import Coordinates, Curve, Means
from .maths import Array, stretch, unstretch
from .parameter import L_INF, RATE, Parameter, Params
from .putter import rough_curve
from .putter_coordinates import Exponents, putter_coordinates
from .putter_curve import PutterCurve, rate_factor


@dataclass(frozen=True)
class InflectedCurve:
    """ln(L∞/L) = unstretch(d, e^(−K(t − t_i))). It keeps its digits however far t_i is from the data."""

    asymptote: float
    K: float
    t_i: float
    d: float

    def gap(self, ages: Array | float) -> Array:
        return unstretch(self.d, np.exp(-self.K * (ages - self.t_i)))

    def __call__(self, ages: Array) -> Array:
        return self.asymptote * np.exp(-self.gap(ages))


class Inflected(BuiltIn):
    d: ClassVar[float]
    parameters = (L_INF, RATE, Parameter("t_i", "age", "tᵢ", "age of fastest growth"))

    def rough_values(self, ages: Array, sizes: Array) -> dict[str, float]:
        return Inflected.params_of(self, rough_curve(ages, sizes, 1.0, self.d), float(ages[0])) or {}

    def curve_from(self, params: Params, start: float) -> Curve:
        curve = InflectedCurve(params["L_inf"], params["K"], params["t_i"], self.d)
        V = float(curve.gap(start))
        if not 0 < V < 500:
            return curve
        return PutterCurve(start, curve.asymptote * math.exp(-V), curve.K * rate_factor(V, 1, self.d), V, 1, self.d)

    def params_of(self, curve: Curve, start: float) -> dict[str, float] | None:
        if isinstance(curve, InflectedCurve) and curve.d == self.d:
            return {"L_inf": curve.asymptote, "K": curve.K, "t_i": curve.t_i}
        if not isinstance(curve, PutterCurve) or (curve.a, curve.d) != (1, self.d):
            return None
        t_i = curve.start + np.divide(np.log(stretch(self.d, curve.V)), curve.rate)
        return {"L_inf": curve.asymptote, "K": curve.rate, "t_i": float(t_i)}

    def solver_coordinates(self, means: Means, held: Params) -> Coordinates | None:
        if "t_i" in held:
            return None
        putter_names = {"L_inf": "asymptote", "K": "rate"}
        renamed = {putter_names[name]: value for name, value in held.items()}
        return putter_coordinates(means, Exponents(a=1.0, d=self.d), renamed)

    def marked_point(self, params: Params, start: float) -> tuple[float, float, str]:
        return params["t_i"], params["L_inf"] * math.exp(-unstretch(self.d, 1.0)), "tᵢ"

    def marked_point_names(self) -> tuple[str | None, str | None]:
        return "t_i", None


class Gompertz(Inflected):
    name = "gompertz"
    label = "Gompertz"
    equation = r"L(t) = L_\infty \exp(-e^{-K(t - t_i)})"
    d = 0.0

    def formula(self, age: Array, L_inf: float, K: float, t_i: float) -> Array:
        return L_inf * np.exp(-np.exp(-K * (age - t_i)))


class Logistic(Inflected):
    name = "logistic"
    label = "Logistic"
    equation = r"L(t) = L_\infty / (1 + e^{-K(t - t_i)})"
    d = 1.0

    def formula(self, age: Array, L_inf: float, K: float, t_i: float) -> Array:
        return L_inf / (1 + np.exp(-K * (age - t_i)))
