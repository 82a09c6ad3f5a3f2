"""Each unit's random effects on any curve, as the Laplace approximation needs them."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from ...fitting.mixed.laplace import Expansion
from ...fitting.mixed.matrices import transformed
from ...models.maths import Array
from .curves import Way, by_factor, one_by_one
from .population import Population
from .sums import UnitSums

ERRORS = ("normal", "lognormal", "proportional")
_STEP = 1e-4  # of the differences, in the shifts


def scaled(sizes: Array, errors: str) -> Array:
    """Sizes on the scale on which the errors have one spread."""
    return sizes if errors == "normal" else np.log(sizes)


@dataclass(frozen=True)
class CurveEffects:
    """The `MixedModel` of the sizes in one population."""

    sums: UnitSums
    population: Population
    errors: str
    way: Way
    factor: int | None  # the effect that only multiplies the curve, if any

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.population.random), self.sums.count

    @property
    def constant(self) -> Array:
        return self.sums.unit_n * math.log(self.population.spread * math.sqrt(2 * math.pi))

    def take(self, chosen: np.ndarray) -> "CurveEffects":
        return replace(self, sums=self.sums.take(chosen))

    def expand(self, z: Array) -> Expansion:
        root = self.population.root
        total = self.sums.total
        fitted, first, second = self._derivatives(root @ z)
        cost, slope, bend, information = self._misfit(fitted)
        curvature, hessian = np.empty((2, len(z), *z.shape))
        for (i, j), mixed in second.items():
            product = first[i] * first[j]
            curvature[i, j] = curvature[j, i] = total(information * product)
            hessian[i, j] = hessian[j, i] = total(bend * product + slope * mixed)
        curvature, hessian = (transformed(matrix, root) + np.eye(len(z))[:, :, None] for matrix in (curvature, hessian))
        gradient = z + root.T @ np.array([total(slope * one) for one in first])
        return Expansion(total(cost) + (z**2).sum(axis=0) / 2, gradient, curvature, hessian)

    def _derivatives(self, shifts: Array) -> tuple[Array, list[Any], dict[tuple[int, int], Any]]:
        """The scaled size in each cell, and its first and second derivatives by the shifts."""

        def at(move: Array | float) -> Array:
            cells = self.population, shifts + move, self.sums.unit, self.sums.age
            try:
                sizes = self.way(*cells)
            except Exception:  # as in a branch of a user's formula that was not reached when it was checked
                sizes = one_by_one(*cells)
            return scaled(sizes, self.errors)

        steps = _STEP * np.eye(len(shifts))[:, :, None]
        centre = at(0.0)
        shaping = [i for i in range(len(shifts)) if i != self.factor]
        ahead = {i: at(steps[i]) for i in shaping}
        first: list[Any] = [centre if self.errors == "normal" else 1.0] * len(shifts)  # which holds for a factor
        second: dict[tuple[int, int], Any] = {}
        for i in shaping:
            behind = at(-steps[i])
            first[i] = (ahead[i] - behind) / (2 * _STEP)
            second[i, i] = (ahead[i] + behind - 2 * centre) / _STEP**2
        for i, j in combinations(shaping, 2):
            second[i, j] = (at(steps[i] + steps[j]) - ahead[i] - ahead[j] + centre) / _STEP**2
        if self.factor is not None:
            second |= {(self.factor, i): own if self.errors == "normal" else 0.0 for i, own in enumerate(first)}
        return centre, first, second

    def _misfit(self, fitted: Array) -> tuple[Array, Array, Array, Array]:
        """Each cell's cost, its first and second derivative by the scaled size, and the expectation of the second."""
        sums = self.sums
        precision = self.population.spread**-2
        weight = precision * sums.weight
        if self.errors != "proportional":
            slope = weight * (fitted - sums.mean)
            return (slope * (fitted - sums.mean) + precision * sums.squares) / 2, slope, weight, weight
        inverse = np.exp(-fitted)
        ratio = sums.mean * inverse
        scatter = precision * sums.squares * inverse**2
        cost = (weight * (1 - ratio) ** 2 + scatter) / 2 + sums.n * fitted
        slope = weight * (1 - ratio) * ratio - scatter + sums.n
        return cost, slope, weight * ratio * (2 * ratio - 1) + 2 * scatter, weight + 2 * sums.n


@dataclass(frozen=True)
class FactorEffects(CurveEffects):
    """Where the effect multiplies the curve, sizes over the median curve are one cell for each unit. That is exact."""

    offset: Array

    @classmethod
    def of(cls, sums: UnitSums, population: Population, errors: str) -> "FactorEffects":
        ages, place = sums.distinct_ages
        median = population.curve(ages)
        offset = np.zeros(sums.count)
        if errors == "lognormal":
            pooled = sums.pooled(sums.weight, sums.mean - np.log(median)[place], sums.squares)
        elif errors == "normal":
            size = np.where(median == 0, 1e-100, median)[place]
            pooled = sums.pooled(sums.weight * size**2, sums.mean / size, sums.squares)
        else:
            pooled = sums.pooled(sums.weight, sums.mean / median[place], sums.squares / median[place] ** 2)
            offset = sums.total(sums.n * np.log(median)[place])
        return cls(pooled, population, errors, by_factor, 0, offset)

    @property
    def constant(self) -> Array:
        return super().constant + self.offset

    def take(self, chosen: np.ndarray) -> "FactorEffects":
        return replace(self, sums=self.sums.take(chosen), offset=self.offset[chosen])

    def _derivatives(self, shifts: Array) -> tuple[Array, list[Any], dict[tuple[int, int], Any]]:
        if self.errors != "normal":
            return shifts[0], [1.0], {(0, 0): 0.0}
        factor = np.exp(shifts[0])
        return factor, [factor], {(0, 0): factor}


def effects_of(sums: UnitSums, population: Population, errors: str, way: Way) -> CurveEffects:
    if way is by_factor:
        return FactorEffects.of(sums, population, errors)
    return CurveEffects(sums, population, errors, way, population.factor)
