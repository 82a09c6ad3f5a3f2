"""Coordinates for a model that brings none: its own parameters, scaled to the data."""

import math

import numpy as np

from ..errors import FitError
from ..models import Model, Parameter
from ..models.coordinates import Coordinate, Coordinates
from ..models.curve import Curve, Means
from ..models.holds import form_for
from ..models.maths import Array
from ..models.parameter import Params

_LOG_REACH = 18.0  # a positive parameter is searched within e^±18 of its rough value


def rough_params(model: Model, means: Means) -> dict[str, float]:
    """The model's own guess, completed from the kinds of its parameters."""
    with np.errstate(all="ignore"):
        guess = Model.guess(model, means.age, means.size) | dict(model.guess(means.age, means.size))
    known = {p.name for p in (*model.parameters, *model.chosen_parameters())}
    for name in guess.keys() - known:
        raise FitError(f"The guess of {model.label} names {name!r}, which is not among its parameters.")
    return {name: float(value) for name, value in guess.items()}


class Scale:
    """Maps one parameter to a coordinate of order one, which is 0 at its rough value."""

    def __init__(self, parameter: Parameter, rough: float, means: Means) -> None:
        self.parameter = parameter
        self.rough = rough
        self.unit = {"age": means.span / 3, "size": means.size.max() / 2}.get(parameter.kind, abs(rough) or 1.0)
        low, high = parameter.limits
        lower = -_LOG_REACH if parameter.positive else self.to(low)
        upper = self.to(high)
        at = f"{parameter.symbol} is at its {{}} limit".format
        upper = min(upper, _LOG_REACH) if parameter.positive else upper
        if parameter.period:
            self.unit = parameter.period / 6
            self.coordinate = Coordinate(parameter.name)
            return
        two_sided = math.isfinite(low) and math.isfinite(high) and not parameter.positive
        self.coordinate = Coordinate(parameter.name, lower, upper, at("lower"), at("upper"), may_wrap=two_sided)

    def to(self, value: float) -> float:
        if self.parameter.positive:
            return math.log(value / self.rough) if value > 0 else -math.inf
        return (value - self.rough) / self.unit

    def back(self, x: float) -> float:
        if self.parameter.positive:
            return float(self.rough * np.exp(x))
        low, high = self.parameter.limits
        if self.parameter.period:
            first = low if math.isfinite(low) else 0.0
            return float(first + (self.rough + x * self.unit - first) % self.parameter.period)
        return float(min(max(self.rough + x * self.unit, low), high))


def natural_coordinates(model: Model, means: Means, held: Params) -> Coordinates:
    start = float(means.age[0])
    rough = rough_params(model, means)
    scales = [Scale(p, rough[p.name], means) for p in model.parameters if p.name not in held]

    def curve(x: Array) -> Curve:
        free = {scale.parameter.name: scale.back(value) for scale, value in zip(scales, x, strict=True)}
        return model.curve_from({**free, **held}, start)

    def locate(near: Curve) -> Array:
        params = model.params_of(near, start) or rough
        return np.array([scale.to(params[scale.parameter.name]) for scale in scales])

    def starts() -> list[Array]:
        rng = np.random.default_rng(0)
        groups = rng.normal(size=(5, 40, len(scales))) * np.array([0.3, 0.6, 1, 2, 3])[:, None, None]
        # A narrow range is covered evenly, a fifth of it by each group. Scattered starts would pile up at its ends.
        for i, scale in enumerate(scales):
            axis = scale.coordinate
            if axis.may_wrap and axis.upper - axis.lower < 20:
                shares = (rng.permutation(5)[:, None] + rng.random((5, 40))) / 5
                groups[:, :, i] = axis.lower + shares * (axis.upper - axis.lower)
        return [np.zeros((1, len(scales))), *groups]

    return Coordinates([scale.coordinate for scale in scales], curve, starts, locate)


def coordinates_for(model: Model, means: Means, held: Params) -> Coordinates:
    model, held = form_for(model, held)
    if len(held) >= model.count_estimated():
        start = float(means.age[0])
        params = {**rough_params(model, means), **held}
        return Coordinates([], lambda x: model.curve_from(model.reconciled_params(params, held, start), start), list)
    return model.solver_coordinates(means, held) or natural_coordinates(model, means, held)
