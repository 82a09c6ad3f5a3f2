"""Growth without catabolism (q = 0), and so without an asymptote."""

import math
from typing import ClassVar

from .built_in import BuiltIn
from .coordinates import Coordinates
from .curve import Curve, Means
from .maths import Array, stretch
from .parameter import Parameter, Params
from .putter import M0, A
from .putter_coordinates import Exponents, putter_coordinates
from .putter_curve import PutterCurve


class PowerLaw(BuiltIn):
    name = "power_law"
    label = "Power law"
    equation = r"dm/dt = p\,m^a"
    parameters: ClassVar[tuple[Parameter, ...]] = (M0, Parameter("p", "rate", "p", "speed of growth"), A)

    def _exponent(self, params: Params) -> float | None:
        return params.get("a")

    def rough_values(self, ages: Array, sizes: Array) -> dict[str, float]:
        a = self._exponent({"a": 0.25}) or 0.0
        first = min(float(sizes[0]), 0.9 * float(sizes.max()))
        r = stretch(1 - a, math.log(sizes.max() / first)) / (ages[-1] - ages[0] or 1.0)
        return self.params_of(PutterCurve(float(ages[0]), first, r, math.inf, a, 1.0), float(ages[0])) or {}

    def curve_from(self, params: Params, start: float) -> Curve:
        return PutterCurve.from_pq(start, params["m0"], params["p"], 0.0, self._exponent(params) or 0.0, 1.0)

    def params_of(self, curve: Curve, start: float) -> dict[str, float] | None:
        if not isinstance(curve, PutterCurve) or math.isfinite(curve.V):
            return None
        values = {"m0": curve.m0, "p": curve.p, "a": curve.a}
        return {p.name: values[p.name] for p in self.parameters} if self._exponent(values) == curve.a else None

    def solver_coordinates(self, means: Means, held: Params) -> Coordinates:
        return putter_coordinates(means, Exponents(a=self._exponent(held), d=1.0), {**held, "q": 0.0})

    def marked_point(self, params: Params, start: float) -> tuple[float, float, str]:
        return start, params["m0"], "m₀"

    def marked_point_names(self) -> tuple[str | None, str | None]:
        return None, "m0"


class Linear(PowerLaw):
    name = "linear"
    label = "Linear"
    equation = r"m(t) = m_0 + p\,(t - t_\text{youngest})"
    parameters: ClassVar[tuple[Parameter, ...]] = (M0, Parameter("p", "rate", "p", "size gained"))

    def _exponent(self, params: Params) -> float:
        return 0.0
