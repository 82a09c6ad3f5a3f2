"""The Chapman-Richards curve: size^b follows von Bertalanffy's curve, for any real b."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..references import RICHARDS, SCHNUTE
from .built_in import BuiltIn, rough_passage
from .coordinates import Coordinate, Coordinates
from .curve import Curve, Means
from .maths import Array, stretch, unstretch
from .parameter import L_INF, RATE, Parameter, Params

_MOST_B = 30.0
_LEAST_LOG_SIZE = -18.0


@dataclass(frozen=True)
class RichardsCurve(Curve):
    """The curve with the size ``m0`` at the age ``young``, and e^rise times that at the age ``old``, which may be ∞.

    This is the form of Schnute (1981). Unlike L∞, it changes smoothly where the asymptote is lost.
    """

    young: float
    old: float
    m0: Any
    rise: Any
    K: Any
    b: Any

    @property
    def asymptote(self) -> float:
        if not self.K > 0:
            return math.inf
        share = 1 / -np.expm1(-self.K * (self.old - self.young))
        return float(self._size(share, -share * np.exp(-self.K * (self.old - self.young))))

    def __call__(self, ages: Array) -> Array:
        whole = stretch(-self.K, self.old - self.young)
        rest = np.exp(-self.K * (ages - self.young)) * stretch(-self.K, self.old - ages)
        return self._size(stretch(-self.K, ages - self.young) / whole, rest / whole)

    def grown(self, sizes: Array, times: Array, means: Means) -> Array:
        slope = stretch(self.b, self.rise) / stretch(-self.K, self.old - self.young)
        transformed = stretch(self.b, np.log(sizes / self.m0))
        return self.m0 * np.exp(
            unstretch(self.b, transformed + (slope - self.K * transformed) * stretch(-self.K, times))
        )

    def _size(self, share: Any, rest: Any) -> Any:
        """Where size^b has come this share of the way. ``rest`` is 1 − share, with all its digits."""
        near_zero = unstretch(self.b, share * stretch(self.b, self.rise))
        elsewhere = np.log(np.maximum(rest + share * np.exp(self.b * self.rise), 0)) / (self.b + (self.b == 0))
        return self.m0 * np.exp(np.where(self.b * self.rise > -1, near_zero, elsewhere))


class ChapmanRichards(BuiltIn):
    """It is von Bertalanffy's curve at b = 1, Gompertz's at 0 and the logistic at −1."""

    name = "chapman_richards"
    label = "Chapman-Richards"
    equation = r"L(t)^b = L_\infty^b - (L_\infty^b - m_0^b)\,e^{-K(t - t_\text{youngest})}"
    parameters = (
        L_INF,
        RATE,
        Parameter("b", "exponent", "b", "shape: 1 is von Bertalanffy, 0 Gompertz", lower=-_MOST_B, upper=_MOST_B),
        Parameter("m0", "size", "m₀", "size at age {start}"),
    )

    def cited_sources(self) -> tuple[str, ...]:
        return RICHARDS, SCHNUTE

    def formula(self, age: Array, L_inf: float, K: float, b: float, m0: float, start: float = 0.0) -> Array:
        """``m0`` is the size at the age ``start``."""
        return RichardsCurve(start, math.inf, m0, np.log(L_inf / m0), K, b)(age)

    def rough_values(self, ages: Array, sizes: Array) -> dict[str, float]:
        asymptote, first, middle, time = rough_passage(ages, sizes)
        K = math.log((asymptote**0.5 - first**0.5) / (asymptote**0.5 - middle**0.5)) / time
        return {"L_inf": asymptote, "K": K, "b": 0.5, "m0": first}

    def curve_from(self, params: Params, start: float) -> Curve:
        rise = np.log(params["L_inf"] / params["m0"])
        return RichardsCurve(start, math.inf, params["m0"], rise, params["K"], params["b"])

    def params_of(self, curve: Curve, start: float) -> dict[str, float] | None:
        if not isinstance(curve, RichardsCurve):
            return None
        return {"L_inf": curve.asymptote, "K": float(curve.K), "b": float(curve.b), "m0": float(curve.m0)}

    def solver_coordinates(self, means: Means, held: Params) -> Coordinates:
        """The log sizes at the youngest and the oldest age, K and b. A held L∞ takes the place of the second."""
        young = float(means.age[0])
        old = float(means.age[0]) + means.span
        scale = float(means.size.max())
        top = held.get("L_inf")
        zero = "the size at the youngest age is practically zero"
        flat = "the best curve is flat"
        step = "K is as large as it can be, since growth is complete by the second age in the data"
        limit = "b is at the limit of the search, and the data do not bound it"
        steepest = 30 * _MOST_B * means.span / (means.age[1] - young)
        every = {
            "m0": Coordinate("m0", _LEAST_LOG_SIZE, math.log(top / scale) - 1e-9 if top else np.inf, zero, flat),
            "L_inf": Coordinate("rise", 1e-9, 20.0, at_lower=flat),
            "K": Coordinate("K", 0.0, steepest, at_upper=step),
            "b": Coordinate("b", -_MOST_B, _MOST_B, limit, limit),
        }
        if top:  # K then spans many orders of magnitude, since the data set K·L∞^b
            every["K"] = Coordinate("K", -200.0, math.log(steepest), at_upper=step)
        axes = [axis for name, axis in every.items() if name not in held]

        def curve(x: Any) -> RichardsCurve:
            at = {axis.name: value for axis, value in zip(axes, x, strict=True)}
            m0 = held["m0"] if "m0" in held else scale * np.exp(at["m0"])
            K = held["K"] if "K" in held else (np.exp(at["K"]) if top else at["K"]) / means.span
            b = held["b"] if "b" in held else at["b"]
            if top:
                return RichardsCurve(young, math.inf, m0, np.log(top / m0), K, b)
            return RichardsCurve(young, old, m0, at["rise"], K, b)

        def locate(near: RichardsCurve) -> Array:
            first, last = near(np.array([young, old]))
            K = np.log(near.K * means.span) if top else near.K * means.span
            at = {"m0": np.log(first / scale), "rise": np.log(last / held.get("m0", first)), "K": K, "b": near.b}
            return np.array([at[axis.name] for axis in axes])

        def starts() -> list[Array]:
            first = held.get("m0", min(means.size[0], 0.9 * min(scale, top or scale)))
            rates = np.linspace(-24, 4, 43) if top else np.array([0.3, 1, 2, 3.5, 6, 10, 20, 50])
            groups = []
            for shapes in [[held["b"]]] if "b" in held else [[-12, -4, -1.5], [-0.5, 0.3, 1], [2, 4, 9]]:
                K, b = (values.ravel() for values in np.meshgrid(rates, np.array(shapes)))
                at = {"m0": math.log(first / scale), "rise": max(math.log(scale / first), 0.05), "K": K, "b": b}
                groups.append(np.column_stack([np.broadcast_to(at[axis.name], K.shape) for axis in axes]))
            return groups

        return Coordinates(axes, curve, starts, locate, broadcasts=True)

    def marked_point(self, params: Params, start: float) -> tuple[float, float, str]:
        return start, params["m0"], "m₀"

    def marked_point_names(self) -> tuple[str | None, str | None]:
        return None, "m0"
