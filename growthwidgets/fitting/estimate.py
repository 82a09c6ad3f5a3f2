"""The best fit as numbers, from which criteria, intervals and reports follow."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import FitError
from ..models import Model, Parameter, holds
from ..models.base import FittedCurve
from ..models.coordinates import Coordinates
from ..models.curve import Curve
from ..models.maths import Array
from . import criteria
from .natural import coordinates_for
from .objective import Objective
from .sample import Sample
from .search import best_curve, require_growth, starts_warm
from .solver import Solution
from .terms.term import Term
from .uncertainty.sandwich import robust
from .uncertainty.wald import Measure, Wald


@dataclass(frozen=True, eq=False)
class Estimate(ABC):
    """What one curve and the curves of several groups have in common."""

    sample: Sample
    model: Model
    params: dict[str, float]
    fixed: dict[str, float]
    objective: Objective
    solution: Solution
    curve: Any

    @cached_property
    def predicted(self) -> Array:
        with np.errstate(all="ignore"):
            return self.objective.predict(self.curve)

    @cached_property
    def lfss(self) -> float:
        return float(self.objective.sums_of_squares(self.predicted)[0])

    @cached_property
    def sse(self) -> float:
        return self.objective.sse(self.curve)

    @property
    def spread(self) -> dict[str, float]:
        return self.sample.objective.spread(self.predicted)

    @property
    def free(self) -> int:
        """The number of the curve's parameters that were estimated."""
        return len(self.solution.x)

    @property
    def k(self) -> int:
        return self.free + self.objective.spread_count

    @property
    def df(self) -> int:
        return self.objective.n - self.free

    @property
    def log_likelihood(self) -> float:
        """NaN where there are no more observations than parameters, since the spread is then unknown."""
        return self.objective.log_likelihood(self.solution.cost) if self.df > 0 else math.nan

    @property
    def aic(self) -> float:
        return -2 * self.log_likelihood + 2 * self.k

    @property
    def aicc(self) -> float:
        return self.aic + criteria.small_sample_term(self.k, self.objective.n)

    @property
    def bic(self) -> float:
        return -2 * self.log_likelihood + self.k * math.log(self.objective.n)

    @cached_property
    def plain_wald(self) -> Wald:
        """By the information alone, which takes the rows as independent and their spread as modelled."""
        variance = self.objective.variance(self.solution.cost, self.df)
        with np.errstate(all="ignore"):
            return Wald(self.coordinates, self.objective, self.solution.x, variance)

    @cached_property
    def robust_wald(self) -> Wald:
        with np.errstate(all="ignore"):
            return robust(self.plain_wald, self.objective, self.solution.cost, self.df)

    @property
    def wald(self) -> Wald:
        """Rows of one fish are never independent, so with such data only the sandwich will do."""
        return self.robust_wald if self.objective.repeated_fish else self.plain_wald

    @property
    def independent_df(self) -> int:
        """The degrees of freedom of an interval."""
        fish = self.objective.repeated_fish
        return min(self.df, fish - 1) if fish else self.df

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        return self.errors_by(self.wald)

    def errors_by(self, wald: Wald) -> dict[str, float]:
        """Infinite where the data do not determine a parameter, and NaN where it is infinite itself."""
        with np.errstate(all="ignore"):
            errors = wald.errors(self.measure(list(self.estimated)))
        return {
            name: float(error) if math.isfinite(self.params[name]) else math.nan
            for name, error in zip(self.estimated, errors, strict=True)
        }

    def near_estimate(self, name: str, value: float) -> float:
        """A phase within half a period of its estimate, so that an interval does not break at the turn of the year."""
        period = self.estimated[name].period if name in self.estimated else None
        return value - period * np.round((value - self.params[name]) / period) if period else value

    def bounds_reached(self) -> list[str]:
        """What it means that the fit lies at a bound, for each bound where that needs saying."""
        reasons = []
        for axis, x in zip(self.coordinates.axes, self.solution.x, strict=True):
            reason = {axis.lower: axis.at_lower, axis.upper: axis.at_upper}.get(x)
            if reason:
                reasons.append(reason)
        return reasons

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached values, which hold closures."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    @abstractmethod
    def coordinates(self) -> Coordinates:
        """Those of the ``solution``."""

    @property
    @abstractmethod
    def estimated(self) -> dict[str, Parameter]:
        """The parameters that are not held, by their names in ``params``."""

    @abstractmethod
    def by_term(self) -> list[tuple[Term, FittedCurve]]:
        """Each term, with the curve that was fitted to it."""

    @abstractmethod
    def measure(self, names: Sequence[str]) -> Measure:
        """A function that reads these parameters off any curve of the coordinates."""

    @abstractmethod
    def can_hold(self, name: str) -> bool:
        """Whether this parameter can be held beside those that are."""

    @abstractmethod
    def refit(self, name: str, value: float, near: Any, thorough: bool) -> tuple[float, Any]:
        """The least cost with one more parameter held, and a start for the next such fit."""


@dataclass(frozen=True, eq=False)
class CurveEstimate(Estimate):
    curve: Curve

    @classmethod
    def of(
        cls, sample: Sample, model: Model, fixed: Mapping[str, float] | None = None, near: Curve | None = None
    ) -> "CurveEstimate":
        """Search for the best curve; with ``near``, from that one."""
        return cls.for_objective(sample, sample.objective, sample.suited(model), fixed, near)

    @classmethod
    def for_objective(
        cls,
        sample: Sample,
        objective: Objective,
        model: Model,
        fixed: Mapping[str, float] | None = None,
        near: Curve | None = None,
    ) -> "CurveEstimate":
        held = checked_holds(model, fixed)
        require_growth(objective.means, model.label, model.count_estimated() - len(held))
        if objective.n < model.count_estimated() - len(held):
            raise FitError(f"{model.label} has more parameters than there are observations. Add data, or hold some.")
        with np.errstate(all="ignore"):
            curve, solution = best_curve(objective, model, held, near)
            params = model.params_of(curve, objective.start)
        if params is None or not math.isfinite(solution.cost):
            raise no_usable_size(sample, model, bool(held))
        return cls(sample, model, params | held, held, objective, solution, curve)

    @cached_property
    def coordinates(self) -> Coordinates:
        return coordinates_for(self.model, self.objective.means, self.fixed)

    @cached_property
    def estimated(self) -> dict[str, Parameter]:
        if not self.free:
            return {}
        return {p.name: p for p in self.model.parameters if p.name not in self.fixed}

    def by_term(self) -> list[tuple[Term, FittedCurve]]:
        fitted = FittedCurve(
            self.model,
            self.curve,
            self.params,
            self.fixed,
            self.free,
            self.sample.data.quantity,
            largest=max(term.largest for term in self.sample.terms),
            standard_error=lambda name: self.standard_errors[name] if self.df > 0 else math.nan,
        )
        return [(term, fitted) for term in self.sample.terms]

    def measure(self, names: Sequence[str]) -> Measure:
        def read(curve: Curve) -> Array:
            params = self.model.params_of(curve, self.objective.start) or {}
            return np.array([self.near_estimate(name, params.get(name, math.nan)) for name in names])

        return read

    def _also_holding(self, name: str, value: float) -> dict[str, float]:
        held = holds.checked(self.model, {**self.fixed, name: value})
        holds.form_for(self.model, held)  # which refuses holds that contradict each other
        return held

    def can_hold(self, name: str) -> bool:
        value = self.params[name] if self.estimated[name].allows(self.params[name]) else 1.0
        try:
            return len(self._also_holding(name, value)) > len(self.fixed)
        except FitError:
            return False

    def refit(self, name: str, value: float, near: Any, thorough: bool) -> tuple[float, Any]:
        try:
            held = self._also_holding(name, value)
        except FitError:
            return math.inf, None
        found = [best_curve(self.objective, self.model, held, near or self.curve, self.curve)]
        if thorough and starts_warm(self.coordinates, self.objective):
            found.append(best_curve(self.objective, self.model, held, freer=self.curve))
        curve, solution = min(found, key=lambda pair: pair[1].cost)
        return solution.cost, curve if math.isfinite(solution.cost) else None


def checked_holds(model: Model, fixed: Mapping[str, float] | None) -> dict[str, float]:
    if not isinstance(fixed, Mapping | None):
        raise FitError("fixed must give a value for each held parameter, as in fixed={'L_inf': 600}.")
    return holds.checked(model, fixed or {})


def no_usable_size(sample: Sample, model: Model, any_held: bool) -> FitError:
    need = f" ({sample.errors} errors need sizes above 0)" if sample.error_model.needs_positive else ""
    advice = "Release or change a held parameter." if any_held else "Try another model."
    return FitError(f"{model.label} gives no usable size at some age, whatever the values tried{need}. {advice}")
