"""Krüger's reciprocal function y = y_max / N^(1/(t + ξ)) (Krüger 1967)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..references import KRUEGER
from .built_in import BuiltIn, rough_passage
from .coordinates import Coordinate, Coordinates
from .curve import Curve, Means
from .maths import Array
from .parameter import Parameter, Params


@dataclass(frozen=True)
class KruegerCurve(Curve):
    """ln y = log_size + slope·τ/(1 + bend·τ), with τ the time since ``age``. No bend is exponential growth."""

    age: float
    log_size: float
    slope: float
    bend: float

    @property
    def asymptote(self) -> float:
        return float(np.exp(self.log_size + np.divide(self.slope, self.bend)))

    def __call__(self, ages: Array) -> Array:
        time = ages - self.age
        return np.exp(self.log_size + self.slope * time / np.maximum(1 + self.bend * time, 0))


class Krueger(BuiltIn):
    name = "krueger"
    label = "Krüger"
    equation = r"y(t) = y_\max \,/\, N^{1/(t + \xi)}"
    parameters = (
        Parameter("y_max", "size", "yₘₐₓ", "size that old fish approach"),
        Parameter("ln_N", "number", "ln N", "how slowly yₘₐₓ is approached", lower=0),
        Parameter("xi", "age", "ξ", "shift of the age axis"),
    )

    def formula(self, age: Array, y_max: float, ln_N: float, xi: float) -> Array:
        return y_max * np.exp(-ln_N / (age + xi))

    def cited_sources(self) -> tuple[str, ...]:
        return (KRUEGER,)

    def rough_values(self, ages: Array, sizes: Array) -> dict[str, float]:
        asymptote, first, middle, time = rough_passage(ages, sizes)
        y_max = 1.2 * asymptote
        shifted = time * math.log(y_max / middle) / math.log(middle / first)
        return {"y_max": y_max, "ln_N": shifted * math.log(y_max / first), "xi": shifted - float(ages[0])}

    def curve_from(self, params: Params, start: float) -> Curve:
        shifted = max(start + params["xi"], 1.0)  # any age beyond the pole at −ξ can anchor the curve
        drop = params["ln_N"] / shifted
        return KruegerCurve(shifted - params["xi"], math.log(params["y_max"]) - drop, drop / shifted, 1 / shifted)

    def params_of(self, curve: Curve, start: float) -> dict[str, float] | None:
        if not isinstance(curve, KruegerCurve):
            return None
        shifted = float(np.divide(1, curve.bend))
        return {
            "y_max": curve.asymptote,
            "ln_N": float(curve.slope * shifted * shifted),
            "xi": shifted - curve.age,
        }

    def solver_coordinates(self, means: Means, held: Params) -> Coordinates | None:
        """The log size and its slope at the oldest age, and a bend that is 1 if the pole is at the youngest."""
        if held:
            return None
        old = float(means.age[-1])
        span = means.span
        log_scale = math.log(means.size.max())
        coordinates = [
            Coordinate("last"),
            Coordinate("slope", 1e-12, at_lower="the best curve is flat"),
            Coordinate("bend", 0.0, 1 - 1e-9, at_upper="the curve starts from zero at the youngest age"),
        ]

        def curve(x: Any) -> KruegerCurve:
            last, slope, bend = x
            return KruegerCurve(old, log_scale + last, slope / span, bend / span)

        def locate(near: KruegerCurve) -> Array:
            shrink = 1 / (1 + near.bend * (old - near.age))
            last = np.log(near(np.array([old]))[0]) - log_scale
            return np.array([last, near.slope * shrink**2 * span, near.bend * shrink * span])

        def starts() -> list[Array]:
            rise = max(log_scale - math.log(means.size[0]), 0.05)
            groups = (0.05, 0.3, 0.5), (0.7, 0.85, 0.95, 0.99)
            return [np.array([[0.0, rise * (1 - bend), bend] for bend in bends]) for bends in groups]

        return Coordinates(coordinates, curve, starts, locate, broadcasts=True)
