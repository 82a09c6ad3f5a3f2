"""The curves of all units at once. Each quick way is used only where it gives the sizes that the plain way does."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...models import Putter
from ...models.maths import Array, unstretch
from ...models.unbounded import PowerLaw
from ...progress import checkpoint
from ..individuals.curves import log_sizes
from .population import Population

Way = Callable[[Population, Array, np.ndarray, Array], Array]
"""From the population, the shifts of the units, and the unit and age of each cell, to the sizes. Units are in order."""

_MOST_CHECKED = 40


def one_by_one(population: Population, shifts: Array, unit: np.ndarray, age: Array) -> Array:
    values = population.shifted(shifts)
    sizes = np.empty(len(age))
    places, starts = np.unique(unit, return_index=True)
    for i, start, end in zip(places, starts, [*starts[1:], len(age)], strict=True):
        if not i % 500:
            checkpoint()
        sizes[start:end] = population.curve_with({name: own[i] for name, own in values.items()})(age[start:end])
    return sizes


def by_factor(population: Population, shifts: Array, unit: np.ndarray, age: Array) -> Array:
    """For one random parameter that multiplies the curve, as L∞ does."""
    (shift,) = shifts
    ages, place = np.unique(age, return_inverse=True)
    return np.exp(shift)[unit] * population.curve(ages)[place]


def _by_cell(population: Population, shifts: Array, unit: np.ndarray) -> dict[str, Any]:
    return population.medians | {name: own[unit] for name, own in population.shifted(shifts).items()}


def by_curve(population: Population, shifts: Array, unit: np.ndarray, age: Array) -> Array:
    return population.curve_with(_by_cell(population, shifts, unit))(age)


def by_formula(population: Population, shifts: Array, unit: np.ndarray, age: Array) -> Array:
    return population.model.formula(age, **_by_cell(population, shifts, unit))


def by_putter_table(population: Population, shifts: Array, unit: np.ndarray, age: Array) -> Array:
    median: Any = population.curve
    values = _by_cell(population, shifts, unit)
    a = median.a
    d = median.d
    if "rate" in values:
        log_q = np.log(values["rate"] / d) + (1 - a - d) * np.log(values["asymptote"])
        log_p = log_q + d * np.log(values["asymptote"])
    else:
        log_p = np.log(values["p"])
        log_q = np.log(values["q"])
    return np.exp(log_sizes(age - population.start, np.log(values["m0"]), log_p, log_q, a, float(a + d)))


def by_power_law(population: Population, shifts: Array, unit: np.ndarray, age: Array) -> Array:
    values = _by_cell(population, shifts, unit)
    m0 = values["m0"]
    a = values.get("a", 0.0)
    return m0 * np.exp(unstretch(1 - a, values["p"] * m0 ** (a - 1) * (age - population.start)))


def agrees(way: Way, population: Population, shifts: Array, unit: np.ndarray, age: Array) -> bool:
    checked = unit % (1 + shifts.shape[1] // _MOST_CHECKED) == 0
    expected = one_by_one(population, shifts, unit[checked], age[checked])
    try:
        sizes = way(population, shifts, unit, age)
        return np.shape(sizes) == age.shape and np.allclose(sizes[checked], expected, 1e-7, 0, equal_nan=True)
    except Exception:  # a user's formula can fail on arrays in any manner
        return False


def quickest_way(population: Population, shifts: Array, unit: np.ndarray, age: Array) -> Way:
    """It is tried on these shifts, and on wider ones of which no two are alike."""
    ways: list[Way] = [by_factor, by_curve, by_formula]
    if isinstance(population.model, Putter):
        ways.append(by_putter_table)
    if isinstance(population.model, PowerLaw):
        ways.append(by_power_law)
    trials = np.random.default_rng(0).uniform(-0.3, 0.3, shifts.shape), shifts
    for way in ways:
        if all(agrees(way, population, trial, unit, age) for trial in trials):
            return way
    return one_by_one
