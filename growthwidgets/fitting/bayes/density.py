"""The log posterior of a curve's parameters and its spread, in coordinates without limits."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, log_expit, logit

from ...errors import FitError
from ...models import Model, Parameter
from ...models.curve import Curve
from ...models.maths import Array
from ...progress import checkpoint
from ..natural import Scale, rough_params
from ..objective import Objective
from .priors import Prior

_BLOCK = 50_000  # predictions held at a time


class Axis(NamedTuple):
    """Maps all numbers to the values between two limits."""

    low: float
    high: float
    unit: float = 1.0

    def values(self, x: Any) -> tuple[Any, Any]:
        """And the logarithm of their slope."""
        if math.isfinite(self.low) and math.isfinite(self.high):
            return self.low + (self.high - self.low) * expit(x), log_expit(x) + log_expit(-x)
        if math.isfinite(self.low):
            return self.low + self.unit * np.exp(x), x
        return (self.high - self.unit * np.exp(x), x) if math.isfinite(self.high) else (self.unit * x, 0.0)

    def place(self, value: float) -> float:
        """A value at or beyond a limit gets a place near it."""
        if math.isfinite(self.low) and math.isfinite(self.high):
            return float(logit(np.clip((value - self.low) / (self.high - self.low), 1e-3, 1 - 1e-3)))
        if math.isinf(self.low) and math.isinf(self.high):
            return float(np.clip(value / self.unit, -1e4, 1e4))
        distance = value - self.low if math.isfinite(self.low) else self.high - value
        return float(np.log(np.clip(distance / self.unit, 1e-4, 1e4)))


@dataclass(frozen=True)
class Density:
    """Points are columns: the free parameters, and then the logarithms of the spread."""

    objective: Objective
    model: Model
    free: tuple[Parameter, ...]
    priors: Mapping[str, Prior]
    held: Mapping[str, float]
    start: Mapping[str, float]  # parameters from which a search may begin
    within_priors: bool = True  # whether the coordinates end where a prior does, as a uniform one does

    @cached_property
    def rough(self) -> dict[str, float]:
        return rough_params(self.model, self.objective.means)

    @cached_property
    def axes(self) -> list[Axis]:
        return [*map(self._axis, self.free), *(Axis(-math.inf, math.inf) for _ in range(self.objective.spread_count))]

    def _axis(self, parameter: Parameter) -> Axis:
        name = parameter.name
        low, high = parameter.limits
        if parameter.period:
            middle = self.priors[name].at(0) if name in self.priors else self.start[name]
            low, high = middle - parameter.period / 2, middle + parameter.period / 2
        if name in self.priors and (self.within_priors or self.priors[name].support == (0, math.inf)):
            low = max(low, self.priors[name].support[0])
            high = min(high, self.priors[name].support[1])
        rough = self.rough[name]
        return Axis(low, high, rough if parameter.positive else Scale(parameter, rough, self.objective.means).unit)

    def values(self, points: Array) -> Array:
        return np.array([axis.values(x)[0] for axis, x in zip(self.axes, points, strict=True)])

    def place(self, params: Mapping[str, float]) -> Array:
        """With the spread that suits this curve best."""
        x = np.array([axis.place(params[p.name]) for axis, p in zip(self.axes, self.free, strict=False)])
        curve = self.curve(self.values(np.append(x, np.zeros(self.objective.spread_count))))
        if curve is None:
            return np.full(len(self.axes), np.nan)
        return np.append(x, np.log(list(self.objective.spread(self.objective.predict(curve)).values())))

    def params(self, values: Array) -> dict[str, float] | None:
        """All of them, for one column of values; None if these contradict each other, as where a exceeds b."""
        given = {p.name: float(value) for p, value in zip(self.free, values, strict=False)} | dict(self.held)
        try:
            params = self.model.reconciled_params(self.rough | given, given, self.objective.start)
        except (FitError, ArithmeticError):
            return None
        return params if all(math.isclose(params[name], given[name], rel_tol=1e-6) for name in given) else None

    def curve(self, values: Array) -> Curve | None:
        params = self.params(values)
        return None if params is None else self.model.curve_from(params, self.objective.start)

    def read_off(self, values: Array, measure: Callable[[Curve], Array]) -> Array:
        """A row for each column of values, with NaN where there is no curve."""
        return measure(self._all_at_once(values)) if self._takes_columns else self._one_by_one(values, measure)

    def _all_at_once(self, values: Array) -> Curve:
        columns: Any = {p.name: own[:, None] for p, own in zip(self.free, values, strict=False)}
        return self.model.curve_from(columns | dict(self.held), self.objective.start)

    def _one_by_one(self, values: Array, measure: Callable[[Curve], Array]) -> Array:
        missing = measure(self.model.curve_from(self.rough, self.objective.start)) * np.nan
        rows = []
        for column in values.T:
            checkpoint()
            curve = self.curve(column)
            rows.append(missing if curve is None else measure(curve))
        return np.array(rows)

    @cached_property
    def _takes_columns(self) -> bool:
        """Many formulas take whole columns of parameters at once. Any other fails, or gives something else."""
        values = np.outer([self.rough[p.name] for p in self.free], [1, 1.01, 1.02])
        with suppress(Exception):
            together = self.objective.predict(self._all_at_once(values))
            alone = self._one_by_one(values, self.objective.predict)
            return together.shape == alone.shape and np.allclose(together, alone)
        return False

    def log_likelihood(self, values: Array) -> Array:
        step = max(_BLOCK // self.objective.width, 1)
        parts = (values[:, first : first + step] for first in range(0, values.shape[1], step))
        found = [
            self.objective.log_likelihood_at(self.read_off(part, self.objective.predict), part[len(self.free) :].T)
            for part in parts
        ]
        return np.concatenate(found)

    def __call__(self, points: Array) -> Array:
        checkpoint()
        values, slopes = zip(*(axis.values(x) for axis, x in zip(self.axes, points, strict=True)), strict=True)
        total = self.log_likelihood(np.array(values)) + sum(slopes)
        for parameter, own in zip(self.free, values, strict=False):
            if parameter.name in self.priors:
                total = total + self.priors[parameter.name].log_density(own)
        return np.where(np.isfinite(total), total, -np.inf)
