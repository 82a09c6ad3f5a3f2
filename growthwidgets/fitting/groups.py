"""One curve per group, with some parameters shared between the groups.

The shared parameters are searched as they are. Given these, each group keeps the model's own coordinates for the
rest, so a group with no asymptote is an ordinary bound here too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import FitError
from ..models import Model, Parameter
from ..models.base import ASYMPTOTES, FittedCurve
from ..models.coordinates import Coordinates
from ..models.curve import Curve, Means
from ..models.holds import form_for
from ..models.maths import Array
from ..models.parameter import Params
from .estimate import Estimate
from .likelihood import Sum
from .natural import Scale, coordinates_for, rough_params
from .objective import Objective
from .sample import Sample
from .solver import Solution, descend, solve
from .squares import PooledSquares
from .terms.term import Term
from .uncertainty.wald import Measure

Curves = tuple[Curve, ...]
_FAR = 1e4  # an asymptote this many times the largest size is reported as infinite
_FAR_START = 4.0  # the coordinate from which a shared parameter starts if it is at a limit, such as L∞ = ∞


@dataclass(frozen=True)
class Sharing:
    """Which parameters differ between the groups. ``held`` has the values that each group holds."""

    model: Model
    means: Means  # of all groups together
    labels: tuple[str, ...]
    separate: tuple[str, ...]
    shared: tuple[str, ...]
    held: tuple[Params, ...]

    @cached_property
    def _rough(self) -> dict[str, float]:
        return rough_params(self.model, self.means)

    @cached_property
    def scales(self) -> list[Scale]:
        """Of the shared parameters. If all are shared, the groups have one curve, and that has the coordinates."""
        searched = [p for p in self.model.parameters if p.name in self.shared and self.separate]
        # A shared b of exactly 0 would leave a no room, and so take a coordinate from each group.
        searched = [replace(p, lower=1e-12) if p.kind == "exponent" and p.lower == 0 else p for p in searched]
        return [Scale(p, self._rough[p.name], self.means) for p in searched]

    @cached_property
    def keys(self) -> dict[str, tuple[Parameter, int]]:
        """Each estimate by its name, such as "L_inf F", with its parameter and a group that has it."""
        keys = {}
        for parameter in self.model.parameters:
            if parameter.name in self.shared:
                keys[parameter.name] = parameter, 0
            elif parameter.name in self.separate:
                keys |= {f"{parameter.name} {label}": (parameter, i) for i, label in enumerate(self.labels)}
        return keys

    def own_coordinates(self, shared: Array) -> list[Coordinates]:
        """Those of each group, or of the one curve, given the coordinates of the shared parameters."""
        values = {scale.parameter.name: scale.back(x) for scale, x in zip(self.scales, shared, strict=True)}
        made: dict[tuple[Any, ...], Coordinates] = {}
        own = []
        for held in self.held if self.separate else self.held[:1]:
            key = tuple(held.items())
            if key not in made:
                made[key] = coordinates_for(self.model, self.means, self._possible({**held, **values}))
            own.append(made[key])
        return own

    def _possible(self, held: dict[str, float]) -> dict[str, float]:
        """Shared values may contradict each other, as the exponents do where a exceeds b."""
        if not held:
            return held
        consistent = self.model.reconciled_params(self._rough | held, held, float(self.means.age[0]))
        return {name: consistent[name] for name in held}

    def coordinates(self, shared: Array) -> "GroupCoordinates":
        """With the bounds that apply at these values of the shared coordinates."""
        own = self.own_coordinates(shared)
        axes = [scale.coordinate for scale in self.scales] + [axis for group in own for axis in group.axes]
        ends = np.cumsum([len(self.scales), *(len(group.axes) for group in own)])
        columns = [slice(first, last) for first, last in zip(ends, ends[1:], strict=False)]

        def curves(x: Array) -> Curves:
            groups = self.own_coordinates(x[: len(self.scales)])
            found = tuple(group.curve(x[own]) for group, own in zip(groups, columns, strict=True))
            return found if self.separate else found * len(self.labels)

        return GroupCoordinates(axes, curves, list, sharing=self, columns=columns)

    def start_near(self, curves: Curves, objective: Any) -> Array:
        """The coordinates nearest to these curves. A shared parameter takes the groups' median."""
        params = [self.model.params_of(curve, float(self.means.age[0])) or self._rough for curve in curves]
        shared = np.zeros(len(self.scales))
        for i, scale in enumerate(self.scales):
            places = [scale.to(values[scale.parameter.name]) for values in params]
            if scale.parameter.period:  # phases on both sides of the turn of the year have no useful median
                places = places[:1]
            shared[i] = np.median(np.nan_to_num(places, posinf=_FAR_START, neginf=-_FAR_START))
        parts = objective.parts if self.separate else [objective]
        own = [
            _locate(group, curve, part if self.separate else None)
            for group, curve, part in zip(self.own_coordinates(shared), curves, parts, strict=False)
        ]
        return np.concatenate([shared, *own])

    def best(self, objective: Objective, starts: Sequence[Curves], tolerance: float = 1e-12) -> Solution:
        """The best of one descent from near each set of curves."""
        found = []
        for curves in starts:
            x = self.start_near(curves, objective)
            bounds = None
            for _ in range(3):  # again if the shared values have moved a group's bounds
                coordinates = self.coordinates(x[: len(self.scales)])
                if bounds is not None and not _bound_was_lifted(x, bounds, coordinates.bounds):
                    break
                bounds = coordinates.bounds
                solution = descend(coordinates, objective, np.clip(x, *bounds), tolerance)
                x = solution.x
            found.append(solution)
        return min(found, key=lambda solution: solution.cost)

    def curves(self, solution: Solution) -> Curves:
        return self.coordinates(solution.x[: len(self.scales)]).curve(solution.x)

    def holding(self, key: str, value: float) -> "Sharing":
        parameter, group = self.keys[key]
        held = list(self.held)
        for i in range(len(held)) if key in self.shared else [group]:
            held[i] = {**held[i], parameter.name: value}
        return replace(self, shared=tuple(name for name in self.shared if name != key), held=tuple(held))

    def values(self, curves: Curves, keys: Sequence[str]) -> Array:
        params = [self.model.params_of(curve, float(self.means.age[0])) or {} for curve in curves]
        values = []
        for parameter, group in (self.keys[key] for key in keys):
            value = params[group].get(parameter.name, math.nan)
            is_far = parameter.name in ASYMPTOTES and value > _FAR * self.means.size.max()
            values.append(math.inf if is_far else value)
        return np.array(values)


def objective_of_groups(terms: Sequence[Term]) -> Objective:
    """By least squares the groups share one spread, as the F tests need. By likelihood each has its own."""
    if terms[0].objective is terms[0].squares:
        return PooledSquares.pooling([term.squares for term in terms])
    return Sum.of(term.objective for term in terms)


def _bound_was_lifted(x: Array, before: tuple[Array, Array], after: tuple[Array, Array]) -> bool:
    return bool(((x >= before[1]) & (after[1] > before[1]) | (x <= before[0]) & (after[0] < before[0])).any())


def _locate(coordinates: Coordinates, curve: Curve, objective: Objective | None) -> Array:
    """Near the curve if that is a possible place, and otherwise the group's own best."""
    if not coordinates.axes:
        return np.empty(0)
    x = np.full(len(coordinates.axes), np.nan)
    if coordinates.locate:
        x = np.clip(coordinates.locate(curve), *coordinates.bounds)
    if objective is None:
        return np.nan_to_num(x)
    if np.isfinite(x).all() and np.isfinite(objective.cost(objective.predict(coordinates.curve(x)))):
        return x
    x = solve(coordinates, objective, coordinates.starts(), tolerance=1e-6).x
    return x if len(x) else np.zeros(len(coordinates.axes))


@dataclass(frozen=True, kw_only=True)
class GroupCoordinates(Coordinates):
    sharing: Sharing
    columns: list[slice]  # of each group's own coordinates

    def predictions(self, points: Array, objective: Any) -> Array:
        """Nearby points leave most groups as they are, so each distinct curve is computed once."""
        if not self.sharing.separate:
            return super().predictions(points, objective)
        shared = points[:, : len(self.sharing.scales)]
        found: list[Any] = [None] * len(points)
        for rows in _equal_rows(shared):
            groups = self.sharing.own_coordinates(shared[rows[0]])
            pieces = [
                _each_once(group, points[rows, own], part)
                for group, own, part in zip(groups, self.columns, objective.parts, strict=True)
            ]
            for row, predicted in zip(rows, np.concatenate(pieces, axis=1), strict=True):
                found[row] = predicted
        return np.array(found)


def _equal_rows(points: Array) -> list[list[int]]:
    rows: dict[bytes, list[int]] = {}
    for i, point in enumerate(points):
        rows.setdefault(point.tobytes(), []).append(i)
    return list(rows.values())


def _each_once(coordinates: Coordinates, points: Array, objective: Objective) -> Array:
    if len(points) == 1 or (coordinates.broadcasts and coordinates.axes):
        return coordinates.predictions(points, objective)
    equal = _equal_rows(points)
    distinct = coordinates.predictions(points[[rows[0] for rows in equal]], objective)
    found = np.empty((len(points), distinct.shape[1]))
    for rows, predicted in zip(equal, distinct, strict=True):
        found[rows] = predicted
    return found


@dataclass(frozen=True, eq=False)
class GroupEstimate(Estimate):
    """Its ``sample`` is that of all groups together. Its ``terms`` and its ``curve`` have one entry for each group."""

    sharing: Sharing
    terms: tuple[Term, ...]

    @classmethod
    def of(
        cls, sample: Sample, terms: tuple[Term, ...], objective: Objective, sharing: Sharing, solution: Solution
    ) -> "GroupEstimate":
        curves = sharing.curves(solution)
        fixed = dict(sharing.held[0])
        params = dict(zip(sharing.keys, sharing.values(curves, list(sharing.keys)).tolist(), strict=True))
        return cls(sample, sharing.model, params | fixed, fixed, objective, solution, curves, sharing, terms)

    def by_term(self) -> list[tuple[Term, FittedCurve]]:
        return [(term, self._fitted(term, curve)) for term, curve in zip(self.terms, self.curve, strict=True)]

    @property
    def spread(self) -> dict[str, float]:
        """Each group's own, about its curve, even where the fit has pooled them."""
        return {
            f"{name} {term.group}": value
            for term, curve in zip(self.terms, self.curve, strict=True)
            for name, value in term.objective.spread(term.objective.predict(curve)).items()
        }

    def _fitted(self, term: Term, curve: Curve) -> FittedCurve:
        def standard_error(name: str) -> float:
            return self.standard_errors.get(name if name in self.sharing.shared else f"{name} {term.group}", math.nan)

        return FittedCurve(
            self.model,
            curve,
            self.model.params_of(curve, float(self.sharing.means.age[0])) or {},
            self.fixed,
            len(self.sharing.separate) + len(self.sharing.shared),
            self.sample.data.quantity,
            self.sample.terms[0].largest,
            standard_error,
        )

    @cached_property
    def coordinates(self) -> Coordinates:
        return self.sharing.coordinates(self.solution.x[: len(self.sharing.scales)])

    @cached_property
    def estimated(self) -> dict[str, Parameter]:
        return {key: parameter for key, (parameter, _) in self.sharing.keys.items()}

    def measure(self, names: Sequence[str]) -> Measure:
        def read(curves: Curves) -> Array:
            values = self.sharing.values(curves, names)
            return np.array([self.near_estimate(name, value) for name, value in zip(names, values, strict=True)])

        return read

    def can_hold(self, name: str) -> bool:
        try:
            form_for(self.model, {**self.fixed, self.estimated[name].name: self.params[name]})
        except FitError:
            return False
        return True

    def refit(self, name: str, value: float, near: Any, thorough: bool) -> tuple[float, Any]:
        sharing = self.sharing.holding(name, value)
        starts = [near or self.curve]
        if thorough and near:
            starts.append(self.curve)
        try:
            solution = sharing.best(self.objective, starts, 1e-9)
        except FitError:  # this value contradicts a held one
            return math.inf, None
        return solution.cost, sharing.curves(solution) if math.isfinite(solution.cost) else None
