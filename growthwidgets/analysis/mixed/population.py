"""A population of curves, and the coordinates in which it is searched.

The coordinates are the medians, the log of the spread of the errors, a standard deviation for each random parameter,
and angles that give their correlations. A standard deviation may have either sign, so that zero is an ordinary point,
as is a correlation of ±1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import FitError
from ...fitting.estimate import CurveEstimate
from ...fitting.natural import Scale, rough_params
from ...models import Model, Parameter, Putter
from ...models.curve import Curve
from ...models.holds import point_family
from ...models.maths import Array
from ...text import listed

_MOST_RANDOM = 3
_MOST_SD = 5.0
_FARTHEST = 1e6  # the asymptote is searched up to this many times the largest length
_FIRST_ASYMPTOTE = 3  # and from this many, where one curve through all the data has none


def varies_in_log(parameter: Parameter) -> bool:
    return parameter.limits[0] >= 0 and not parameter.period


def times_largest(pooled: CurveEstimate, factor: float) -> float:
    """The size of a fish that is this many times as long as the largest."""
    data = pooled.sample.data
    return float(data.rows.size.max() * factor ** (3 if data.quantity == "mass" else 1))


@dataclass(frozen=True, eq=False)
class Population:
    """A unit's shifts from the medians are ``root`` times its standard normal effects."""

    model: Model
    start: float
    medians: dict[str, float]
    random: Sequence[Scale]
    root: Array
    spread: float

    @cached_property
    def curve(self) -> Curve:
        return self.model.curve_from(self.medians, self.start)

    def shifted(self, shifts: Array) -> dict[str, Any]:
        """The random parameters, for shifts in an array of (random parameters, units)."""
        values = {}
        for scale, shift in zip(self.random, shifts, strict=True):
            name = scale.parameter.name
            if varies_in_log(scale.parameter):
                values[name] = self.medians[name] * np.exp(shift)
            else:
                values[name] = self.medians[name] + scale.unit * shift
        return values

    @cached_property
    def factor(self) -> int | None:
        """The place of a random parameter that only multiplies the curve, as L∞ does beside t0."""
        names = [scale.parameter.name for scale in self.random]
        is_usual_form = point_family(self.model) is not None and self.model == self.model.usual_form()
        return names.index("L_inf") if is_usual_form and "L_inf" in names else None

    def curve_with(self, values: dict[str, Any]) -> Curve:
        return self.model.curve_from(self.medians | values, self.start)


@dataclass(frozen=True, eq=False)
class MixedCoordinates:
    pooled: CurveEstimate
    """One curve through all the data."""
    scales: Sequence[Scale]
    random: Sequence[Scale]
    constants: dict[str, float]

    @classmethod
    def of(cls, pooled: CurveEstimate, random: Sequence[str]) -> "MixedCoordinates":
        model = pooled.model
        free = _free_parameters(pooled, random)
        values = _first_values(pooled, free)
        scales = {p.name: Scale(p, values[p.name], pooled.objective.means) for p in free}
        # Where several sets of parameters fix the curve, those of the sets not in use must not be passed on.
        sets = [{p.name for p in group} for group in model.parameter_sets().values()]
        unused = set.union(*sets) - set.intersection(*sets)
        constants = {name: value for name, value in values.items() if name not in unused} | pooled.fixed
        return cls(pooled, list(scales.values()), [scales[name] for name in random], constants)

    @property
    def spread_place(self) -> int:
        return len(self.scales)

    @property
    def sd_places(self) -> range:
        return range(len(self.scales) + 1, len(self.scales) + 1 + len(self.random))

    @property
    def _angles(self) -> int:
        return math.comb(len(self.random), 2)

    @property
    def start(self) -> Array:
        return np.array([0.0] * len(self.scales) + [-0.3] + [0.1] * len(self.random) + [math.pi / 2] * self._angles)

    def recentred(self, x: Array, z: Array) -> Array:
        """A new start, with the medians and standard deviations of the units' own values at these effects."""
        population = self.population(x)
        x = x.copy()
        shifts = population.root @ z
        centres = population.shifted(shifts.mean(axis=1))
        for scale in self.random:
            x[self.scales.index(scale)] = scale.to(centres[scale.parameter.name])
        x[self.sd_places] = np.maximum(shifts.std(axis=1), 0.01)
        x[self.sd_places.stop :] = math.pi / 2
        return np.clip(x, *self.bounds)

    @cached_property
    def bounds(self) -> Array:
        """The lower bounds, and the upper ones."""
        model = self.pooled.model
        pairs = []
        held = model.chosen_values() | self.pooled.fixed
        for scale in self.scales:
            name = scale.parameter.name
            lower = scale.coordinate.lower
            upper = scale.coordinate.upper
            if scale.parameter == model.asymptote_parameter():
                upper = min(upper, scale.to(times_largest(self.pooled, _FARTHEST)))
            if isinstance(model, Putter) and name == "a" and "b" in held:
                upper = min(upper, scale.to(held["b"]))
            if isinstance(model, Putter) and name == "b" and "a" in held:
                lower = max(lower, scale.to(held["a"]))
            pairs.append((lower, upper))
        pairs += [(-9.0, 5.0)] + [(-_MOST_SD, _MOST_SD)] * len(self.random) + [(-math.inf, math.inf)] * self._angles
        return np.array(pairs).T

    @cached_property
    def _pooled_spread(self) -> float:
        (spread,) = self.pooled.spread.values()
        typical = self.pooled.objective.means.size.max() if self.pooled.sample.errors == "normal" else 1.0
        return float(np.fmax(spread, 1e-3 * typical))

    def spread(self, coordinate: float) -> float:
        return self._pooled_spread * math.exp(coordinate)

    def directions(self, x: Array) -> Array:
        """Rows of length one, whose products are the correlations."""
        rows = np.zeros((len(self.random),) * 2)
        angles = iter(x[self.sd_places.stop :])
        for i, row in enumerate(rows):
            rest = 1.0
            for j in range(i):
                angle = next(angles)
                row[j] = rest * math.cos(angle)
                rest = rest * math.sin(angle)
            row[i] = rest
        return rows

    def population(self, x: Array) -> Population:
        free = {scale.parameter.name: scale.back(value) for scale, value in zip(self.scales, x, strict=False)}
        root = x[self.sd_places, None] * self.directions(x)
        model = self.pooled.model
        start = self.pooled.objective.start
        return Population(model, start, self.constants | free, self.random, root, self.spread(x[self.spread_place]))


def checked_random(model: Model, random: Any) -> tuple[str, ...]:
    names = (random,) if isinstance(random, str) else random
    if not isinstance(names, tuple | list) or not all(isinstance(name, str) for name in names):
        raise FitError(f"random cannot be {random!r}. Name the parameters that vary, as in random=('L_inf', 'K').")
    known = [p.name for p in model.parameters]
    for name in names:
        if name not in known:
            raise FitError(f"{model.label} has no parameter {name!r} to vary. For random, choose from {listed(known)}.")
    if not 1 <= len(names) <= _MOST_RANDOM or len(set(names)) < len(names):
        raise FitError(f"random cannot be {random!r}. Name one to three different parameters; for none, use fit().")
    return tuple(names)


def _free_parameters(pooled: CurveEstimate, random: Sequence[str]) -> list[Parameter]:
    for name in random:
        if name in pooled.fixed:
            raise FitError(f"{name} is both held and random. Take it out of fixed, or out of random.")
    sets = pooled.model.parameter_sets()
    for parameters in sets.values():
        free = [p for p in parameters if p.name not in pooled.fixed][: pooled.free]
        if {*random} <= {p.name for p in free} and pooled.fixed.keys() <= {p.name for p in parameters}:
            return free
    choices = listed((f"({', '.join(p.name for p in group)})" for group in sets.values()), "or")
    raise FitError(
        f"{listed([*random, *pooled.fixed])} cannot be used together, since some parameters of {pooled.model.label} "
        f"follow from others. Choose random and held ones from {choices}."
    )


def _first_values(pooled: CurveEstimate, free: Sequence[Parameter]) -> dict[str, float]:
    """Those of the pooled curve, brought in from any limit at which they are infinite or zero."""
    model = pooled.model
    values = pooled.params
    asymptote = pooled.model.asymptote_parameter()
    farthest = times_largest(pooled, _FIRST_ASYMPTOTE)
    if asymptote is not None and asymptote in free and not values[asymptote.name] < farthest:
        values = CurveEstimate.of(pooled.sample, model, pooled.fixed | {asymptote.name: farthest}).params
    if all(p.allows(values[p.name]) for p in free):
        return values
    return values | rough_params(model, pooled.objective.means)
