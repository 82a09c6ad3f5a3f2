"""The likelihood of sizes that are normal at each age, with any spread and under any sampling design.

Fish that the gear tends to miss are rarer in the catch, and the fit allows for that. At one age, the population's
sizes y have the normal density φ, with the curve's value f as its mean. The gear keeps a fish with the chance s(y).
A fish in the catch then has the density φ(y)·s(y)/P, where P = ∫φ·s is the share of its age class that is kept.

The count, mean and sum of squares at each age are sufficient, so the cost does not depend on the number of fish.
Below, z is (y − f)/sd, and derivatives are by u = f/sd and v = ln sd.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ..data.selection import Selection
from ..models.curve import Curve, Means
from ..models.maths import Array
from .along_curve import along_curve
from .least_squares import LeastSquares
from .likelihood import Expansion, Likelihood
from .objective import Scores, SizesAtAge, totals
from .spreads import Constant

_STEP = 3e-4  # of the differences that give the derivatives of ln P
# The seven points of those differences: the centre, ±u, ±v, and both together either way.
_U, _V = _STEP * np.array([[0, 1, -1, 0, 0, 1, -1], [0, 0, 0, 1, -1, 1, -1]])


class Kept(NamedTuple):
    """ln P at each age, and its derivatives."""

    log: Any = 0.0
    u: Any = 0.0
    v: Any = 0.0
    uu: Any = 0.0
    uv: Any = 0.0
    vv: Any = 0.0

    @classmethod
    def of(cls, selection: Selection | None, f: Array, sd: Array) -> "Kept":
        if selection is None:
            return cls()
        return cls(*along_curve(partial(cls._by_differences, selection), f, sd))

    @staticmethod
    def _by_differences(selection: Selection, f: Array, sd: Array) -> Array:
        logs = selection.log_kept(f[..., None] + sd[..., None] * _U, sd[..., None] * np.exp(_V))
        here, up, down, wide, narrow, both, neither = np.moveaxis(logs, -1, 0)
        uu = (up + down - 2 * here) / _STEP**2
        vv = (wide + narrow - 2 * here) / _STEP**2
        uv = ((both + neither - 2 * here) / _STEP**2 - uu - vv) / 2
        return np.array([here, (up - down) / (2 * _STEP), (wide - narrow) / (2 * _STEP), uu, uv, vv])

    def information(self) -> tuple[Array, Array, Array]:
        """Of one fish, in the order uu, uv, vv. It is the covariance of z and z² among those kept."""
        uu = np.maximum(1 + self.uu, 1e-9)
        uv = 2 * self.u + self.uv
        return uu, uv, np.maximum(2 * (1 + self.v) + self.vv, uv**2 / uu + 1e-9)


class Spread(NamedTuple):
    """The likelihood of some predictions, at some logarithms of the spread parameters."""

    logs: Array
    sd: Array
    shares: Array  # of each parameter in the standard deviation at each age, which are the slopes of v
    z: Array  # the mean of z at each age
    squares: Array  # the mean of z²
    kept: Kept
    deviance: Array


def _cross(left: Array, weight: Array, right: Array) -> Array:
    """Sums over the ages of products of the columns."""
    return np.swapaxes(left * weight[..., None], -1, -2) @ right


def _solve(matrix: Array, vector: Array, free: np.ndarray) -> Array:
    """Solve for the free parameters, and give zero for the others."""
    size = free.shape[-1]
    matrix = np.nan_to_num(matrix, posinf=0, neginf=0) * free[..., None] * free[..., None, :]
    if size == 1:
        return np.where(matrix > 0, vector / matrix, 0.0)
    ridge = ~free + 1e-12 * np.abs(matrix).max(axis=-1) + 1e-200
    return np.linalg.solve(matrix + ridge[..., None] * np.eye(size), vector * free[..., None])


@dataclass(frozen=True, eq=False)
class NormalSizes(Likelihood, SizesAtAge):
    """With lognormal deviations, all of this is of the logarithms of the sizes."""

    squares: LeastSquares  # of the same fish
    rough: LeastSquares  # the least squares that come nearest to this likelihood
    pattern: Constant
    selection: Selection | None
    count: Array
    mean: Array
    within: Array  # the mean square about the mean, at each age
    constant: float  # the part of the deviance that no parameter changes

    @classmethod
    def of(
        cls, squares: LeastSquares, pattern: Constant, selection: Selection | None, small_fish_vary_less: bool
    ) -> "NormalSizes":
        rows = squares.rows
        count = squares.weight
        mean = squares.mean
        constant = squares.n * math.log(2 * math.pi) - 2 * squares.log_jacobian
        if selection is not None:
            constant -= 2 * float(rows.count @ selection.log_chance(rows.size))
            if squares.deviations.logarithmic:
                selection = selection.as_steps().of_logarithms()
        rough = squares.on_log_scale() if small_fish_vary_less else squares
        return cls(squares, rough, pattern, selection, count, mean, squares.within / count, constant)

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", self.squares.n)
        object.__setattr__(self, "spread_count", len(self.pattern.names))

    @property
    def means(self) -> Means:
        return self.rough.means._replace(size=self.squares.means.size)

    @property
    def width(self) -> int:
        return self.squares.width

    @property
    def repeated_fish(self) -> int | None:
        return self.squares.repeated_fish

    def predict(self, curve: Curve) -> Array:
        return self.squares.predict(curve)

    def coarse(self) -> LeastSquares:
        return self.rough.coarse()

    def sums_of_squares(self, predicted: Array) -> tuple[Array, float]:
        return self.squares.sums_of_squares(predicted)

    @cached_property
    def _limits(self) -> tuple[Array, Array]:
        """Of the logarithms of the spread parameters."""
        squares = self.squares
        sizes = np.abs(self.squares.mean) + self.squares.deviations.logarithmic
        replicates = squares.n - squares.width
        sd = math.inf
        cv = 0.01
        if replicates >= 3:
            sd = math.sqrt(squares.within.sum() / replicates)
            cv = math.sqrt((squares.within / sizes**2).sum() / replicates)
        widest = 100 * sizes.max() / np.abs(self.pattern.terms(sizes, np.array([0, sizes.max()]))).max()
        return np.log(self.pattern.least(sizes, sd, cv)), np.full(self.spread_count, math.log(widest))

    def _at(self, f: Array, terms: Array, logs: Array) -> Spread:
        parts = terms * np.exp(logs)[..., None, :]
        sd = parts.sum(axis=-1)
        z = (self.mean - f) / sd
        squares = z**2 + self.within / sd**2
        kept = Kept.of(self.selection, f, sd)
        deviance = self.constant + (self.count * (squares + 2 * np.log(sd) + 2 * kept.log)).sum(axis=-1)
        return Spread(logs, sd, parts / sd[..., None], z, squares, kept, deviance)

    def _first_guess(self, f: Array, terms: Array) -> Array:
        """Exact for one parameter without selection."""
        square = (self.mean - f) ** 2 + self.within
        if self.spread_count == 1:
            variance = (self.count * square / terms[..., 0] ** 2).sum(axis=-1) / self.count.sum(axis=-1)
            return np.log(variance)[..., None] / 2
        scale = terms.sum(axis=-1, keepdims=True)
        weight = self.count[..., None] * (terms / scale) ** 4
        return np.log((weight * square[..., None] / scale**2).sum(axis=-2) / weight.sum(axis=-2)) / 2

    def _best_spread(self, f: Array, start: Array | None = None, tolerance: float = 1e-10) -> Spread:
        """By Newton's method. A last step that promises less than ``tolerance`` is counted without being tried."""
        terms = self.pattern.terms(f, f[..., [0, -1]])
        (lowest, highest) = self._limits
        is_exact = self.spread_count == 1 and self.selection is None
        if start is None or is_exact or not np.isfinite(start).all():
            start = self._first_guess(f, terms)
        here = self._at(f, terms, np.clip(start, lowest, highest))
        length = np.ones(f.shape[:-1])
        for _ in range(0 if is_exact else 40):
            step, gain = self._newton_step(here)
            going = (gain > tolerance) & (length > 1e-3)
            if not going.any():
                return here._replace(deviance=here.deviance - np.where(gain <= tolerance, gain, 0.0))
            step = np.where(going[..., None], step * length[..., None], 0.0)
            there = self._at(f, terms, np.clip(here.logs + step, lowest, highest))
            # So near the best, the change is below the rounding error, and the step is taken on trust.
            failed = going & ~(there.deviance <= here.deviance) & (gain > 1e-6)
            if failed.any():
                there = self._at(f, terms, np.where(failed[..., None], here.logs, there.logs))
            here = there
            length = np.where(failed, length / 4, 1.0)
        return here

    def _newton_step(self, here: Spread) -> tuple[Array, Array]:
        """The step, and the fall in deviance that it promises."""
        by_v = 1 + here.kept.v - here.squares
        gradient = ((self.count * by_v)[..., None] * here.shares).sum(axis=-2)
        hessian = _cross(here.shares, self.count * (2 * here.squares + here.kept.vv - by_v), here.shares)
        hessian += gradient[..., None] * np.eye(self.spread_count)
        convex = (hessian[..., 0, 0] > 0) & (np.linalg.det(np.nan_to_num(hessian)) > 0)
        if not convex.all():
            expected = _cross(here.shares, self.count * here.kept.information()[2], here.shares)
            hessian = np.where(convex[..., None, None], hessian, expected)
        lowest, highest = self._limits
        free = ~((here.logs <= lowest) & (gradient > 0) | (here.logs >= highest) & (gradient < 0))
        step = -_solve(hessian, (gradient * free)[..., None], free)[..., 0]
        gain = -(step * gradient).sum(axis=-1)
        return step / np.maximum(np.abs(step).max(axis=-1, keepdims=True), 1), gain

    def _directions(self, predicted: Array, best: Spread, changes: Array) -> tuple[Array, Array]:
        """The changes of u and v when the predictions change, and the spread parameters follow at their best."""
        deviations = self.squares.deviations
        (_, uv, vv) = best.kept.information()
        changes = changes * deviations.slope(predicted)
        u = changes / best.sd
        v = self.pattern.change(deviations.scaled(predicted), changes, np.exp(best.logs)) / best.sd
        pull = ((self.count * (uv * u + vv * v))[..., None] * best.shares).sum(axis=-2)
        free = (best.logs > self._limits[0]) & (best.logs < self._limits[1])
        follow = _solve(_cross(best.shares, self.count * vv, best.shares), (pull * free)[..., None], free)
        return u, v - (best.shares @ follow)[..., 0]

    def expand(self, predicted: Array, spread: Any) -> Expansion:
        best = self._best_spread(self.squares.deviations.scaled(predicted), spread, 1e-4)

        def slopes(changes: Array) -> tuple[Array, Array]:
            u, v = self._directions(predicted, best, changes)
            gradient = self.count * ((best.kept.u - best.z) * u + (1 + best.kept.v - best.squares) * v)
            uu, uv, vv = best.kept.information()
            rows = np.sqrt(self.count * uu) * (u + uv / uu * v), np.sqrt(self.count * (vv - uv**2 / uu)) * v
            return gradient.sum(axis=-1), np.concatenate(rows, axis=-1)

        return Expansion(best.deviance, slopes, 2 * self.width, best.logs)

    def scores(self, predicted: Array, changes: Array) -> Scores:
        rows = self.squares.rows
        at = self.squares.position
        deviations = self.squares.deviations
        f = deviations.scaled(predicted)
        best = self._best_spread(f)
        u, v = self._directions(predicted, best, changes)
        z = (deviations.scaled(rows.size) - f[at]) / best.sd[at]
        none = np.zeros(len(f))
        values = ((best.kept.u + none)[at] - z) * u[:, at] + (1 + (best.kept.v + none)[at] - z**2) * v[:, at]
        uu, uv, _ = best.kept.information()
        return Scores(values.T, (np.sqrt(uu) * (u + uv / uu * v))[:, at].T, rows.count, rows.individual)

    def resample(self, predicted: Array, rng: np.random.Generator, many: int) -> "NormalSizes":
        """Whole fish, drawn with replacement. They bring the spread and the sampling with them."""
        squares = self.squares
        deviation = squares.deviations.scaled(squares.rows.size) - self.mean[squares.position]
        sums = np.empty((3, many, self.width))
        for i in range(many):
            drawn = squares.rows.drawn_counts(rng)
            sums[:, i] = [totals(squares.position, drawn * deviation**power, self.width) for power in range(3)]
        shift, square = sums[1:] / np.maximum(sums[0], 1e-300)
        return replace(self, count=sums[0], mean=self.mean + shift, within=np.maximum(square - shift**2, 0))

    def take(self, samples: np.ndarray | int) -> "NormalSizes":
        return replace(self, count=self.count[samples], mean=self.mean[samples], within=self.within[samples])

    def _spread_for(self, predicted: Array) -> Spread:
        """A slider asks several things of one curve, so the last answer is kept."""
        key, best = vars(self).get("_last", (None, None))
        if key != predicted.tobytes():
            with np.errstate(all="ignore"):
                best = self._best_spread(self.squares.deviations.scaled(predicted))
            vars(self)["_last"] = predicted.tobytes(), best
        return best

    def log_likelihood_of(self, predicted: Array) -> float:
        return float(np.nan_to_num(-self._spread_for(predicted).deviance / 2, nan=-np.inf, neginf=-np.inf))

    def log_likelihood_at(self, predicted: Array, log_spread: Array) -> Array:
        f = self.squares.deviations.scaled(predicted)
        sd = (self.pattern.terms(f, f[..., [0, -1]]) * np.exp(log_spread)[..., None, :]).sum(axis=-1)
        each = ((self.mean - f) ** 2 + self.within) / sd**2 + 2 * np.log(sd)
        if self.selection is not None:
            each += 2 * along_curve(self.selection.log_kept, f, sd)
        lowest, highest = self._limits
        is_inside = ((log_spread >= lowest - 1e-9) & (log_spread <= highest)).all(axis=-1)
        return np.where(is_inside, -(self.constant + each @ self.count) / 2, -np.inf)

    def spread(self, predicted: Array) -> dict[str, float]:
        best = self._spread_for(predicted)
        values = np.exp(best.logs) if np.isfinite(best.deviance) else np.full(self.spread_count, np.nan)
        return dict(zip(self.pattern.names, values.tolist(), strict=True))

    def spread_errors(self, predicted: Array) -> Array:
        best = self._spread_for(predicted)
        free = (best.logs > self._limits[0]) & (best.logs < self._limits[1])
        information = _cross(best.shares, self.count * best.kept.information()[2], best.shares)
        return np.where(free, np.sqrt(np.diag(_solve(information, np.eye(self.spread_count), free))), np.nan)

    def spread_at_limit(self, predicted: Array) -> list[str]:
        logs = self._spread_for(predicted).logs
        (lowest, highest) = self._limits
        return [name for i, name in enumerate(self.pattern.names) if not lowest[i] < logs[i] < highest[i]]

    def scatter(self, predicted: Array, sizes: Array) -> Array:
        scaled = self.squares.deviations.scaled
        values = list(self.spread(predicted).values())
        return np.maximum(self.pattern.terms(scaled(sizes), scaled(predicted[[0, -1]])) @ values, 0)

    def in_catch(self, predicted: Array, sizes: Array) -> Array:
        if self.selection is None:
            return sizes
        f = self.squares.deviations.scaled(sizes)
        sd = self.scatter(predicted, sizes)
        return self.squares.deviations.unscaled(f + sd * Kept.of(self.selection, f, sd).u)

    def draw_fish(self, predicted: Array, sizes: Array, rng: np.random.Generator) -> Array:
        deviation = self.scatter(predicted, sizes) * rng.normal(size=(len(sizes), 1))
        return self.squares.deviations.with_deviation(sizes, deviation)
