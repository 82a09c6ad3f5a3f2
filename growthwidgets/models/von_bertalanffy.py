"""The von Bertalanffy curve, and its form through a chosen point (Ogle & Isermann 2017)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..notes import Note, Remedy
from ..references import BERTALANFFY, OGLE
from ..wording import worded
from .base import FittedCurve, Model
from .built_in import BuiltIn, is_built_in, rough_passage
from .chosen_point import ThroughChosenPoint
from .coordinates import Coordinate, Coordinates
from .curve import Curve, Means
from .maths import Array, stretch, unstretch
from .parameter import Parameter, Params
from .putter_curve import PutterCurve

Point = tuple[Any, Any]
_SHARES = np.linspace(0, 1, 40)


@dataclass(frozen=True)
class BertalanffyCurve(Curve):
    """The curve with this size and slope at this age. K = 0 is the straight line."""

    age: float
    size: float
    slope: float
    K: float

    @classmethod
    def through(cls, first: Point, second: Point, K: Any) -> "BertalanffyCurve":
        """The curve through two points (age, size). The second may be (∞, L∞)."""
        if isinstance(second[0], float) and second[0] == math.inf and np.all(K > 0):
            return cls(*first, (second[1] - first[1]) * K, K)
        is_older = first[0] > second[0]
        if is_older.all() if isinstance(is_older, np.ndarray) else is_older:  # the way back would overflow
            first, second = second, first
        return cls(*first, (second[1] - first[1]) / stretch(-K, second[0] - first[0]), K)

    @property
    def asymptote(self) -> float:
        return self.size + self.slope / self.K if self.K > 0 else math.inf

    def __call__(self, ages: Any) -> Any:
        return self.size + self.slope * stretch(-self.K, ages - self.age)

    def grown(self, sizes: Array, times: Array, means: Means) -> Array:
        return sizes + (self.slope + self.K * (self.size - sizes)) * stretch(-self.K, times)

    def bertalanffy_K(self) -> float:
        return self.K

    def exponents(self) -> tuple[float, float]:
        return 0.0, 1.0

    def as_putter(self, start: float) -> PutterCurve | None:
        if not 0 < self.asymptote < math.inf:
            return None
        return PutterCurve.from_rate(start, self.asymptote / 2, self.asymptote, self.K, 0.0, 1.0)

    def fastest_size(self, means: Means) -> float:
        return math.nan

    def _first_crossing(self, size: float, means: Means) -> float:
        return self.exact_age_at(size)

    def exact_age_at(self, size: float) -> float:
        return float(self.age + unstretch(-self.K, np.divide(size - self.size, self.slope)))


class BertalanffyForm(BuiltIn):
    """A way to name the one curve: by L∞, by K, and by points that it passes through."""

    def _points(self, params: Params) -> list[Point]:
        """The points (age, size) that the given parameters fix; some parameters may be absent."""
        raise NotImplementedError

    def _values(self, curve: BertalanffyCurve) -> dict[str, float]:
        """The parameters of a curve in this form."""
        raise NotImplementedError

    def _curve(self, params: Params) -> BertalanffyCurve:
        points = self._points(params)
        second = points[1] if len(points) > 1 else (math.inf, params["L_inf"])
        return BertalanffyCurve.through(points[0], second, params["K"])

    def formula(self, age: Array, *values: float, **params: float) -> Array:
        by_place = dict(zip((p.name for p in self.parameters), values, strict=False))
        return self._curve(by_place | params)(age)

    def curve_from(self, params: Params, start: float) -> Curve:
        return self._curve(params)

    def params_of(self, curve: Curve, start: float) -> dict[str, float] | None:
        return self._values(curve) if isinstance(curve, BertalanffyCurve) else None

    def rough_values(self, ages: Array, sizes: Array) -> dict[str, float]:
        asymptote, first, middle, time = rough_passage(ages, sizes)
        asymptote = max([asymptote, *(1.05 * v for p, v in self.chosen_parameters().items() if p.kind == "size")])
        K = math.log((asymptote - first) / (asymptote - middle)) / time
        return self._values(BertalanffyCurve(float(ages[0]), first, K * (asymptote - first), K))

    def usual_form(self) -> Model:
        return VonBertalanffy() if is_built_in(type(self)) else self

    def through_first_size(self) -> tuple[Model, Model, str] | None:
        return VonBertalanffy().through_first_size() if is_built_in(type(self)) else None

    def notes_on_fit(self, fit: FittedCurve) -> Iterator[Note]:
        if fit.quantity == "mass":
            yield Note(
                "length_curve_for_mass",
                "These are masses, and this is the von Bertalanffy curve for length, which cannot speed up "
                "before it slows. Its counterpart is "
                + worded("Bertalanffy for mass (bertalanffy_mass).", "“Bertalanffy for mass”, under Model."),
                Remedy("Use Bertalanffy for mass", model="bertalanffy_mass"),
            )

    def _lies_early(self, point: Point, means: Means) -> bool:
        """Whether a point is in the first half of the data, judged by its chosen value."""
        return bool(point[0] < means.age[0] + means.span / 2)

    def solver_coordinates(self, means: Means, held: Params) -> Coordinates:
        """Two points and K. Held parameters supply points; the rest lie at the ends of the data."""
        pins = self._points(held)
        top = held.get("L_inf")
        young = means.age[0]
        old = means.age[-1]
        scale = means.size.max()
        anchor = pins[0][0] if pins else young
        # The second point lies well away from the first, and never changes sides as a held value moves.
        if pins and not self._lies_early(pins[0], means):
            far = min(young, anchor - means.span / 2)
            sign = -1
        else:
            far = max(old, anchor + means.span / 2)
            sign = 1
        # Beneath a far L∞, the data set K·L∞ and not K.
        K_unit = 1 / means.span if top is None else scale / top / means.span
        coordinates = []
        if not pins:
            ceiling = np.inf if top is None else top / scale * (1 - 1e-9)
            flat = "the held L∞ is below the sizes observed, so the best curve is flat"
            coordinates.append(Coordinate("size", upper=ceiling, at_upper=flat))
        if len(pins) < 2 and top is None:
            coordinates.append(Coordinate("rise", lower=1e-9, at_lower="the best curve is flat"))
        linear = len(coordinates)
        steepest = 30 / (means.age[1] - young) / K_unit
        if "K" not in held:
            step = "K is as large as it can be, since growth is complete by the second age in the data"
            coordinates.append(Coordinate("K", 0.0 if top is None else 1e-12, steepest, at_upper=step))

        def curve(x: Any) -> BertalanffyCurve:
            values = iter(x)
            first = pins[0] if pins else (anchor, scale * next(values))
            if top is not None:
                second = (math.inf, top)
            else:
                second = pins[1] if len(pins) > 1 else (far, first[1] + sign * scale * next(values))
            return BertalanffyCurve.through(first, second, held["K"] if "K" in held else x[-1] * K_unit)

        def locate(near: BertalanffyCurve) -> Array:
            first = pins[0][1] if pins else near(anchor)
            at = {"size": first / scale, "rise": sign * (near(far) - first) / scale, "K": near.K / K_unit}
            return np.array([at[axis.name] for axis in coordinates])

        def starts() -> list[Array]:
            rates = np.concatenate([[1e-6, 1e-3, 0.03], 0.2 * (min(steepest, 300) / 0.2) ** _SHARES])
            points = np.zeros((1 if "K" in held else len(rates), len(coordinates)))
            points[:, linear:] = rates[: len(points), None]
            if not linear:
                return [points]
            # For a given K the curve is linear in the other coordinates, so each K gets its exact best.
            probes = points + np.eye(linear + 1, len(coordinates), -1)[:, None]
            few = means.pooled(200)
            sizes = result.predictions(probes.reshape(-1, len(coordinates)), few)
            sizes = np.nan_to_num(sizes.reshape(linear + 1, len(points), -1) / scale, posinf=0, neginf=0)
            basis = np.clip(sizes[1:] - sizes[0], -1e100, 1e100).transpose(1, 0, 2)
            weighted = basis * (few.weight / few.weight.sum())
            normal = weighted @ basis.transpose(0, 2, 1)
            normal += np.eye(linear) * (1e-12 * normal + 1e-200)
            best = points.copy()
            plain = points.copy()
            best[:, :linear] = np.linalg.solve(normal, weighted @ (few.size / scale - sizes[0])[..., None])[..., 0]
            # The best line may dip below zero, which lognormal errors forbid; these never do.
            rise = 0.5 * min(pins[0][1] / scale or 1, 1) if pins else 0.5
            plain[:, :linear] = [means.size[0] / scale if c.name == "size" else rise for c in coordinates[:linear]]
            return [np.concatenate([best, plain])]

        result = Coordinates(coordinates, curve, starts, locate, broadcasts=True)
        return result


def is_bertalanffy(model: Model) -> bool:
    """Whether this is one of our forms of the curve, for which another can stand in. A user's subclass is not."""
    return isinstance(model, BertalanffyForm) and is_built_in(type(model))


T_ZERO = Parameter("t0", "age", "t₀", "age at which the curve is zero")


class VonBertalanffy(ThroughChosenPoint, BertalanffyForm):
    """L(t) = L_r + (L∞ − L_r)(1 − e^(−K(t − t_r))), the curve through the point (t_r, L_r).

    Choose one of the two and the other is estimated, beside ``L_inf`` and ``K``. Every form is the same
    curve, with the same sum of squares.

    Parameters
    ----------
    L_r
        A size, such as the legal minimum. The age ``t_r`` at which it is reached is estimated.
    t_r
        An age. The size ``L_r`` there is estimated; ``t_r=0`` is the original form, with L₀.
        With neither, the parameter is ``t0``, the age at size zero.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> round(gw.fit(gw.datasets.load("turbot"), gw.VonBertalanffy(L_r=25)).params["t_r"], 2)
    4.75
    """

    name = "von_bertalanffy"
    label = "von Bertalanffy"
    _usual_position = T_ZERO

    @property
    def equation(self) -> str:
        if self.t_r == 0:
            return r"L(t) = L_\infty - (L_\infty - L_0)\,e^{-Kt}"
        if self.chosen_parameters():
            return r"L(t) = L_r + (L_\infty - L_r)(1 - e^{-K(t - t_r)})"
        return r"L(t) = L_\infty\,(1 - e^{-K(t - t_0)})"

    def cited_sources(self) -> tuple[str, ...]:
        is_at_chosen_point = any(self.chosen_values().values())
        return (BERTALANFFY, OGLE) if is_at_chosen_point else (BERTALANFFY,)

    def _points(self, params: Params) -> list[Point]:
        value = params.get(self._position.name)
        if value is None:
            return []
        return [(self.t_r, value) if self.t_r is not None else (value, self.L_r or 0.0)]

    def _values(self, curve: BertalanffyCurve) -> dict[str, float]:
        third = curve.exact_age_at(self.L_r or 0.0) if self.t_r is None else curve(self.t_r)
        return {"L_inf": float(curve.asymptote), "K": float(curve.K), self._position.name: float(third)}

    def _lies_early(self, point: Point, means: Means) -> bool:
        if self.t_r is not None:
            return super()._lies_early(point, means)
        return bool(point[1] < 0.2 * means.size[0] + 0.8 * means.size.max())

    def marked_point(self, params: Params, start: float) -> tuple[float, float, str]:
        return *self._points(params)[0], self._point_label
