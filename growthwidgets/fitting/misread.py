"""The likelihood of sizes and of readings of age that may be wrong.

True ages are the whole numbers from the lowest reading to the highest, and the number of fish of each is free. A
reading is the true age a plus a normal error with the sd c·max(a, 1), rounded. The lowest and the highest reading take
the tails. A fish's likelihood is the sum over a of share(a)·P(its readings | a)·p(its size | a).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from ..data.selection import Selection
from ..models.curve import Curve
from ..models.maths import Array
from .latent import Latent, LatentLikelihood, Local, mixed_information
from .normal_sizes import Kept, NormalSizes
from .objective import SizesAtAge, totals

LEAST_CV = 0.01
_STEP = 1e-4  # of ln c, for differences
_BLOCK = 20_000  # fish times ages at a time


def log_chances(ages: Array, c: float) -> Array:
    """Of each reading at each true age, indexed [reading, true age]."""
    edges = np.concatenate([[-np.inf], ages[:-1] + 0.5, [np.inf]])
    z = (edges[:, None] - ages) / (c * np.maximum(ages, 1))
    is_above = z[:-1] > 0  # then the other tail keeps the digits
    inner = log_ndtr(np.where(is_above, -z[:-1], z[1:]))
    outer = log_ndtr(np.where(is_above, -z[1:], z[:-1]))
    return inner + np.log1p(-np.exp(outer - inner))


@dataclass(frozen=True, eq=False)
class MisreadAges(LatentLikelihood, SizesAtAge):
    """Its inputs are the curve at the true ages. Its own are ln of the spread, ln c if unknown, and the numbers.

    The numbers need not add up to n: less their sum, the log-likelihood is greatest where they do.
    Fish with the same size and readings are one row.
    """

    exact: NormalSizes  # of the same fish, with their ages taken as read
    c: float | None  # None to estimate it
    ages: Array
    readings: Array  # how often each age was read, with a row for each distinct set of readings
    read_as: np.ndarray  # each row's place among those
    size: Array  # scaled
    row_of: np.ndarray  # for each row of the squares

    @classmethod
    def of(cls, exact: NormalSizes, readings: Array, c: float | None) -> "MisreadAges":
        """``readings`` has a column for each reader, with NaN where that one gave none."""
        rows = exact.squares.rows
        ages = np.arange(np.nanmin(readings), np.nanmax(readings) + 1)
        sets, kind = np.unique(np.sort(np.nan_to_num(readings, nan=-1), axis=1), axis=0, return_inverse=True)
        size_number, sizes = pd.factorize(exact.squares.deviations.scaled(rows.size))
        row_of, keys = pd.factorize(size_number * len(sets) + kind.ravel())
        size_of, read_as = np.divmod(keys, len(sets))
        times_read = (sets[:, :, None] == ages).sum(axis=1).astype(float)
        count = totals(row_of, rows.count)
        return cls(exact.squares, count, exact, c, ages, times_read, read_as.astype(np.intp), sizes[size_of], row_of)

    @property
    def input_count(self) -> int:
        return len(self.ages)

    @property
    def spread_count(self) -> int:  # type: ignore[override]
        return len(self.own) - 1

    @cached_property
    def own(self) -> list[Latent]:
        scale = 1.0 if self._is_proportional else np.abs(self.size).max()
        error = [Latent(math.log(LEAST_CV), 1.0)] if self.c is None else []
        return [Latent(math.log(1e-4 * scale), 1.0), *error, *[Latent(0.0)] * len(self.ages)]

    @property
    def _is_proportional(self) -> bool:
        return self.exact.pattern.names == ("cv",)

    def coarse(self) -> SizesAtAge:
        return self.exact.coarse()

    def inputs(self, curve: Curve) -> Array:
        return curve(self.ages)

    def _sd(self, values: Array, f: Array) -> Array:
        return np.exp(values[len(self.ages)]) * (f if self._is_proportional else np.ones(f.shape))

    def _c(self, values: Array) -> float:
        return self.c or float(np.exp(values[len(self.ages) + 1]))

    def first_guess(self, inputs: Array) -> Array:
        f = self.squares.deviations.scaled(inputs)
        shares = (self.readings / self.readings.sum(axis=1, keepdims=True))[self.read_as]
        at_readings = shares @ np.nan_to_num(f, neginf=0)
        missed = (self.size - at_readings) / (at_readings if self._is_proportional else 1)
        spread = 0.85 * np.sqrt(self.count @ missed**2 / self.n)
        numbers = self.count @ shares + 0.1
        error = [math.log(0.1)] if self.c is None else []
        return np.array([max(np.log(spread), self.own[0].lower), *error, *numbers * self.n / numbers.sum()])

    def local(self, values: Array) -> Local:
        many = len(self.ages)
        near_c = self._c(values) * np.exp([0.0] if self.c else [0.0, _STEP, -_STEP])
        tables = self.readings @ np.array([log_chances(self.ages, c) for c in near_c])
        step = max(1, _BLOCK // many)
        blocks = (slice(first, first + step) for first in range(0, len(self.size), step))
        logs, scores, given_age = zip(*(self._of_block(values, tables, rows) for rows in blocks), strict=True)
        each = np.concatenate(scores)
        information = mixed_information(each, self.count, np.sum(given_age, axis=0))
        each[:, -many:] -= 1 / self.n
        total = sum(logs) - self.n * math.log(self.n) + self.n - values[-many:].sum()
        total -= self.exact.constant / 2
        return Local(values, float(total), self.count @ each, information, each)

    def _sizes_at_true_ages(self, values: Array) -> tuple[Array, Array, np.ndarray]:
        """The scaled curve, the sd, and whether a fish can be of each age. None can where its size would be below 0."""
        f = self.squares.deviations.scaled(values[: len(self.ages)])
        sd = self._sd(values, f)
        possible = np.isfinite(f) & (sd > 0)
        return np.where(possible, f, self.size.mean()), np.where(possible, sd, self.size.mean()), possible

    def _of_block(self, values: Array, tables: Array, rows: slice) -> tuple[float, Array, Array]:
        many = len(self.ages)
        count = self.count[rows]
        tables = tables[:, self.read_as[rows]]
        f, sd, possible = self._sizes_at_true_ages(values)
        kept = Kept.of(self._selection, f, sd)
        z = (self.size[rows, None] - f) / sd
        logs = tables[0] - 0.5 * z * z - np.where(possible, np.log(sd) + kept.log, np.inf)
        top = logs.max(axis=1, keepdims=True)
        chance = np.exp(logs - top)
        total = chance @ values[-many:]
        ratio = chance / total[:, None]  # the slope of a fish's log-likelihood by each number
        weight = ratio * values[-many:]  # the chance of each true age

        # The derivatives at each true age. A step of the curve moves u = f/sd, and under a cv also v = ln sd.
        du = np.where(possible, self.squares.deviations.slope(values[:many]) / sd, 0.0)
        dv = 1 / f if self._is_proportional else 0.0
        by_v = z * z - 1 - kept.v
        uv = -2 * z - kept.uv
        vv = -2 * z * z - kept.vv
        slopes = [(z - kept.u) * du + by_v * dv, by_v]
        bends = {(0, 0): (-1 - kept.uu) * du**2 + 2 * uv * du * dv + vv * dv**2, (0, 1): uv * du + vv * dv, (1, 1): vv}
        if self.c is None:
            slopes.append((tables[1] - tables[2]) / (2 * _STEP))
            bends[2, 2] = (tables[1] + tables[2] - 2 * tables[0]) / _STEP**2

        # For each true age, the place among the values of each of those slopes, and of its number.
        places = [np.arange(many), *(np.full(many, many + i) for i in range(len(slopes) - 1))]
        numbers = np.arange(len(values) - many, len(values))
        weighted = [weight * slope for slope in slopes]
        half = np.zeros((len(values), len(values)))
        for i, slope in enumerate(slopes):
            np.add.at(half, (places[i], numbers), count @ (ratio * slope))
            for j in range(i, len(slopes)):
                entry = count @ (weighted[i] * slopes[j] + weight * bends.get((i, j), 0.0))
                np.add.at(half, (places[i], places[j]), entry / 2 if i == j else entry)
        scores = np.column_stack([weighted[0], *(own.sum(axis=1) for own in weighted[1:]), ratio])
        return count @ (top[:, 0] + np.log(total)), scores, half + half.T

    @property
    def _selection(self) -> Selection | None:
        return self.exact.selection

    def named(self, values: Array) -> dict[str, float]:
        spread = {self.exact.pattern.names[0]: float(np.exp(values[len(self.ages)]))}
        return spread if self.c else spread | {"ageing_cv": self._c(values)}

    def given_the_rest(self, predicted: Array) -> tuple[Array, Array]:
        """Of the size, given the readings."""
        values = self.best(predicted).values
        f, sd, _ = self._sizes_at_true_ages(values)
        kept = Kept.of(self._selection, f, sd)
        logs = self.readings @ log_chances(self.ages, self._c(values)) + np.log(values[-len(self.ages) :])
        weight = np.exp(logs - logs.max(axis=1, keepdims=True))
        weight /= weight.sum(axis=1, keepdims=True)
        means = f + sd * kept.u
        mean = weight @ means
        variance = (weight * (sd**2 * (1 + kept.uu) + (means - mean[:, None]) ** 2)).sum(axis=1)
        rows = self.read_as[self.row_of]
        return mean[rows], np.sqrt(variance)[rows]

    def spread_at_limit(self, predicted: Array) -> list[str]:
        return list(self.exact.pattern.names) if self.at_limit(predicted)[0] else []

    def scatter(self, predicted: Array, sizes: Array) -> Array:
        return np.maximum(self._sd(self.best(predicted).values, self.squares.deviations.scaled(sizes)), 0)

    def in_catch(self, predicted: Array, sizes: Array) -> Array:
        f = self.squares.deviations.scaled(sizes)
        sd = self.scatter(predicted, sizes)
        return self.squares.deviations.unscaled(f + sd * Kept.of(self._selection, f, sd).u)

    def draw_fish(self, predicted: Array, sizes: Array, rng: np.random.Generator) -> Array:
        deviation = self.scatter(predicted, sizes) * rng.normal(size=(len(sizes), 1))
        return self.squares.deviations.with_deviation(sizes, deviation)
