"""Intervals for the medians and spreads, and bands about the curves."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import ndtri, stdtrit

from ...fitting.mixed.bands import even_normals, own_variance, variance_of
from ...fitting.mixed.laplace import find_modes
from ...fitting.mixed.maximum import profile_end
from ...fitting.natural import Scale
from ...fitting.uncertainty.bootstrap import percentiles
from ...fitting.uncertainty.intervals import Limits
from ...models.maths import Array
from ...notes import Note
from ...progress import part
from .curves import quickest_way
from .effects import effects_of, scaled
from .estimate import MixedEstimate
from .population import varies_in_log

_DRAWS = 4000


def sd_labels(estimate: MixedEstimate) -> list[str]:
    parameters = [scale.parameter for scale in estimate.coordinates.random]
    return [f"sd_ln_{p.name}" if varies_in_log(p) else f"sd_{p.name}" for p in parameters]


def _student_t(estimate: MixedEstimate, level: float, between_units: bool = True) -> float:
    """What varies between units is known from their number, and the rest from the number of sizes."""
    count = estimate.units.sums.count
    within = estimate.units.n - count * len(estimate.sd) - len(estimate.coordinates.scales)
    return float(stdtrit(count - 1 if between_units else max(within, count - 1), (1 + level) / 2))


def standard_errors(estimate: MixedEstimate) -> Array:
    """Of the coordinates; NaN where the curvature does not give one."""
    maximum = estimate.maximum
    known = ~maximum.inactive & maximum.definite
    if estimate.unbounded:
        known[: estimate.coordinates.spread_place] = False
    return np.where(known, np.sqrt(np.diag(maximum.covariance)), np.nan)


def parameter_limits(estimate: MixedEstimate, level: float, profile: bool) -> Limits:
    """The standard deviations between units are always profiled, since they may be near zero."""
    coordinates = estimate.coordinates
    x = estimate.maximum.x
    errors = standard_errors(estimate)
    rows: list[tuple[str, float, int, Callable[[float], float], bool]] = []
    for place, scale in enumerate(coordinates.scales):
        name = scale.parameter.name
        back = partial(_unwrapped, scale, x[place]) if scale.parameter.period else scale.back
        rows.append((name, estimate.params[name], place, back, name in estimate.sd))
    for label, value, place, unit in zip(
        sd_labels(estimate), estimate.sd.values(), coordinates.sd_places, estimate.sd_units, strict=True
    ):
        rows.append((label, value, place, partial(_standard_deviation, unit), True))
    ((name, value),) = estimate.spread.items()
    rows.append((name, value, coordinates.spread_place, coordinates.spread, False))

    ends = np.empty((len(rows), 2))
    notes = []
    for i, (label, _, place, value_at, between_units) in enumerate(rows):
        t = _student_t(estimate, level, between_units)
        bounds = coordinates.bounds.copy()
        if place in coordinates.sd_places:
            bounds[int(x[place] < 0), place] = 0
        elif not profile:
            ends[i] = _wald_ends(estimate, place, t * errors[place], value_at)
            continue
        with part(i / len(rows), (i + 1) / len(rows)):
            found = [profile_end(estimate.model_at, estimate.maximum, bounds, place, side * t) for side in (-1, 1)]
        ends[i] = sorted(map(value_at, found))
        if any(end != 0 and end in bounds[:, place] for end in found):
            notes.append(
                Note(
                    f"no_limit:{label}",
                    f"The data do not limit {label} on both sides: an end shown is where the search stopped.",
                )
            )
    labels = [row[0] for row in rows]
    values = np.array([row[1] for row in rows])
    ends[np.isinf(values), 1] = np.inf
    unknown = [label for label, pair in zip(labels, ends, strict=True) if np.isnan(pair).any()]
    if unknown:
        notes.append(Note("no_wald", f"The Wald interval is undefined for {', '.join(unknown)}. Use the profile."))
    return Limits(labels, values, ends[:, 0], ends[:, 1], notes)


def _unwrapped(scale: Scale, centre: float, coordinate: float) -> float:
    """The interval of a phase may pass the end of its period."""
    return scale.back(centre) + scale.unit * (coordinate - centre)


def _standard_deviation(unit: float, coordinate: float) -> float:
    return unit * abs(coordinate)


def _wald_ends(estimate: MixedEstimate, place: int, half: float, value_at: Callable[[float], float]) -> list[float]:
    if math.isnan(half):
        return [math.nan, math.nan]
    return [value_at(estimate.maximum.x[place] + side * min(half, 700)) for side in (-1, 1)]


def band(estimate: MixedEstimate, ages: Array, unit: int | None, predictive: bool, level: float) -> tuple[Array, Array]:
    """Limits of size: on the median curve or a unit's, or of a measurement in a new unit or in that one."""
    if not (estimate.maximum.definite or estimate.unbounded):
        return np.full(len(ages), np.nan), np.full(len(ages), np.nan)
    errors = estimate.errors
    t = _student_t(estimate, level)
    if unit is None:
        centre = scaled(estimate.curve()(ages), errors)
        variance = variance_of(
            estimate.maximum, lambda x: scaled(estimate.coordinates.population(x).curve(ages), errors)
        )
    else:
        centre, variance = _one_unit(estimate, ages, unit)
    if not predictive:
        return _unscaled(centre - t * np.sqrt(variance), errors), _unscaled(centre + t * np.sqrt(variance), errors)

    population = estimate.population
    normals = even_normals(len(estimate.sd) + 2, _DRAWS)
    widening = t / ndtri((1 + level) / 2)
    if unit is None:
        cells = widening * population.root @ normals[2:], np.repeat(np.arange(_DRAWS), len(ages)), np.tile(ages, _DRAWS)
        sizes = quickest_way(population, *cells)(population, *cells).reshape(_DRAWS, -1)
        centre = scaled(sizes if errors == "normal" else np.maximum(sizes, 0), errors)
    curves = centre + widening * np.sqrt(variance) * normals[0, :, None]
    noise = population.spread * normals[1, :, None]
    return percentiles(
        np.exp(curves) * (1 + noise) if errors == "proportional" else _unscaled(curves + noise, errors), level
    )


def _unscaled(values: Array, errors: str) -> Array:
    return values if errors == "normal" else np.exp(values)


def _one_unit(estimate: MixedEstimate, ages: Array, unit: int) -> tuple[Array, Array]:
    """Its scaled sizes, and their variance from the uncertainty of both the population and its own effects."""
    sums = estimate.units.sums
    coordinates = estimate.coordinates
    one = sums.take(np.arange(sums.count) == unit)
    mode = estimate.maximum.modes.z[:, [unit]]

    def sizes(x: Array, z: Array) -> Array:
        population = coordinates.population(x)
        return scaled(population.curve_with(population.shifted(population.root @ z[:, 0]))(ages), estimate.errors)

    def measure(x: Array) -> Array:
        return sizes(x, find_modes(effects_of(one, coordinates.population(x), estimate.errors, estimate.way), mode).z)

    x = estimate.maximum.x
    steps = 1e-4 * np.eye(len(mode))[:, :, None]
    by_z = np.array([sizes(x, mode + step) - sizes(x, mode - step) for step in steps]) / 2e-4
    return sizes(x, mode), variance_of(estimate.maximum, measure) + own_variance(estimate.maximum, unit, by_z)
