"""Von Bertalanffy's curve by least squares for hundreds of groups at once.

This is a short cut for the ordinary groups only. Any group that might earn a note, other than that its spread grows,
is left to `fit`. So each screen here is wider than the test of its note.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc, ndtr, stdtrit

from ...data import GrowthData
from ...data.units import CM_PER_UNIT, PER_YEAR
from ...fitting.batch import minimise_many
from ...fitting.diagnostics import spread_ratio
from ...fitting.objective import age_classes, totals
from ...fitting.uncertainty.spreads import chi_squared_limits
from ...models.maths import Array

_RATES = np.geomspace(0.05, 30, 12)  # the K to start from, times the span of the ages
_FEWEST_FISH = 30
_MOST_AGES = 1000
_STRAY = 0.3  # in the logarithm of a size; a fish nearer than this to the curve is never suspect


class Classes(NamedTuple):
    """Sums for each group (first axis) and each of its ages, youngest first. Spare places have no fish."""

    age: Array
    fish: Array  # their number
    mean: Array
    within: Array  # the sum of squares about the mean
    place: np.ndarray  # of each fish, in the flattened arrays

    @classmethod
    def of(cls, group: np.ndarray, age: Array, size: Array) -> "Classes":
        position, ages = age_classes(age)
        index, keys = pd.factorize(group.astype(np.int64) * len(ages) + position, sort=True)
        owner = (keys // len(ages)).astype(np.intp)
        rank = np.arange(len(keys)) - np.searchsorted(owner, owner)
        shape = owner[-1] + 1, rank.max() + 1
        place = (owner * shape[1] + rank)[index]
        own_ages = np.zeros(shape)
        own_ages[owner, rank] = ages[(keys % len(ages)).astype(np.intp)]
        count = totals(place, np.ones(len(place)), own_ages.size)
        mean = totals(place, size, own_ages.size) / np.maximum(count, 1)
        within = totals(place, (size - mean[place]) ** 2, own_ages.size)
        own_ages = np.maximum.accumulate(own_ages, axis=1)
        return cls(own_ages, count.reshape(shape), mean.reshape(shape), within.reshape(shape), place)

    def sums(self, values: Array) -> Array:
        return totals(self.place, values, self.age.size).reshape(self.age.shape)


def can_be_fitted_at_once(count: Array) -> np.ndarray:
    """By each group's number of fish. The largest could have too many ages for one array."""
    return (count >= _FEWEST_FISH) & (count <= _MOST_AGES)


def _starts(time: Array, classes: Classes) -> Array:
    """For a given K the curve is a straight line in e^(−Kt), so each K gets its exact best. Gives L∞, the gap, K."""
    weight = classes.fish / classes.fish.sum(axis=1, keepdims=True)
    K = _RATES[:, None] / time[:, -1]
    decay = np.exp(-K[..., None] * time)
    centre = (weight * decay).sum(axis=-1)
    centred = decay - centre[..., None]
    product = (weight * classes.mean * centred).sum(axis=-1)
    slope = product / (weight * centred**2).sum(axis=-1)
    best = np.argmax(np.nan_to_num(product * slope), axis=0), np.arange(len(time))
    return np.array([(weight * classes.mean).sum(axis=1) - slope[best] * centre[best], -slope[best], K[best]])


def _solve(classes: Classes) -> tuple[Array, Array, Array, np.ndarray]:
    """Of the curve L∞ − gap·e^(−K(t − youngest)): those three, the sizes, (JᵀJ)⁻¹, and whether it is a clean fit."""
    time = classes.age - classes.age[:, :1]
    root = np.sqrt(classes.fish).T

    def evaluate(x: Array, groups: np.ndarray) -> tuple[Array, Array]:
        t = time.T[:, groups]
        weight = root[:, groups]
        decay = np.exp(-x[2] * t)
        residuals = weight * (x[0] - x[1] * decay - classes.mean.T[:, groups])
        return residuals, weight * np.array([np.ones(t.shape), -decay, x[1] * t * decay])

    found = minimise_many(evaluate, _starts(time, classes), np.zeros(3), np.full(3, np.inf), 1e-13, iterations=25)
    slopes = evaluate(found.x, np.arange(len(time)))[1]
    information = np.einsum("pag,qag->gpq", slopes, slopes)
    scale = np.sqrt(np.einsum("gpp->gp", information))
    is_clean = found.converged & (np.linalg.det(np.nan_to_num(information / scale[:, None] / scale[..., None])) > 1e-9)
    inverse = np.linalg.inv(np.where(is_clean[:, None, None], information, np.eye(3)))
    L_inf, gap, K = found.x[..., None]
    return found.x, L_inf - gap * np.exp(-K * time), inverse, is_clean


@np.errstate(all="ignore")
def fit_at_once(data: GrowthData, group: np.ndarray, age: Array, size: Array) -> pd.DataFrame:
    """The rows of the table for the ordinary groups, by their numbers. The fish come group by group, from 0."""
    classes = Classes.of(group, age, size)
    (L_inf, gap, K), predicted, inverse, is_clean = _solve(classes)
    n = classes.fish.sum(axis=1)
    lack_of_fit = (classes.fish * (classes.mean - predicted) ** 2).sum(axis=1)
    sse = lack_of_fit + classes.within.sum(axis=1)
    youngest = classes.age[:, 0]
    since_zero = np.log(L_inf / gap) / K
    none = np.zeros(len(n))
    scale = CM_PER_UNIT.get(data.unit or "", 1.0) ** 2 * PER_YEAR[data.age_unit]
    with_gradients = {
        "L_inf": (L_inf, [none + 1, none, none]),
        "K": (K, [none, none, none + 1]),
        "t0": (youngest - since_zero, [-1 / (K * L_inf), 1 / (K * gap), since_zero / K]),
        "phi_prime": (np.log10(scale * K * L_inf**2), np.array([2 / L_inf, none, 1 / K]) / np.log(10)),
    }
    columns = {"n": n, "youngest": youngest, "oldest": classes.age[:, -1]}
    t = stdtrit(n - 3, 0.975)
    for name, (value, gradient) in with_gradients.items():
        error = np.sqrt(np.einsum("pg,gpq,qg->g", gradient, inverse, gradient) * sse / (n - 3))
        columns |= {
            name: value,
            f"{name}_se": error,
            f"{name}_lower": value - t * error,
            f"{name}_upper": value + t * error,
        }
    del columns["phi_prime_se"]
    columns["sd"] = np.sqrt(sse / n)
    columns["sd_lower"], columns["sd_upper"] = chi_squared_limits(columns["sd"], n, n - 3, n - 3, 0.95)
    table = pd.DataFrame(columns)

    ends = np.flatnonzero(np.diff(group, prepend=-1))
    least = np.minimum.reduceat(size, ends)
    most = np.maximum.reduceat(size, ends)
    is_ordinary = is_clean & _is_plausible(table, classes, most, data.age_unit)
    is_ordinary &= ~_may_miss(classes, lack_of_fit, predicted) & ~_may_be_cut(classes, predicted, least, most)
    is_ordinary &= ~_may_have_strays(classes, group, size, predicted)
    table["codes"] = [("growing_spread",) if ratio else () for ratio in _spread_ratios(classes, size, predicted)]
    return table[is_ordinary]


def _is_plausible(table: pd.DataFrame, classes: Classes, largest: Array, age_unit: str) -> np.ndarray:
    L_inf, K, t0, youngest, oldest = (table[name].to_numpy() for name in ("L_inf", "K", "t0", "youngest", "oldest"))
    steps = np.diff(classes.age, axis=1, append=classes.age[:, -1:])
    is_plausible = (L_inf > 0.5 * largest) & (L_inf < 1.5 * largest) & (K * steps[:, 0] < 3)
    is_plausible &= (
        (K > 0.02) & (K < 10) & (abs(t0) < np.maximum(2, oldest / 4)) if age_unit == "year" else abs(t0) < oldest / 2
    )
    is_plausible &= ((classes.fish > 0).sum(axis=1) > 3) & (steps.max(axis=1) < 2 / 3 * (oldest - youngest))
    errors = table[["L_inf_se", "K_se", "t0_se"]].to_numpy().T
    return is_plausible & (errors < 0.45 * np.array([L_inf, K, oldest - youngest])).all(axis=0)


def _may_miss(classes: Classes, lack_of_fit: Array, predicted: Array) -> np.ndarray:
    """With few replicates or many ages, the misses of runs of neighbouring ages are tested as well."""
    ages = (classes.fish > 0).sum(axis=1)
    n = classes.fish.sum(axis=1)
    sse = lack_of_fit + classes.within.sum(axis=1)
    bins = np.minimum(np.where(n - ages >= 5, ages, (ages + 1) // 2), 24)
    index = np.minimum(np.arange(classes.age.shape[1]) * bins[:, None] // ages[:, None], 23)
    index = (index + 24 * np.arange(len(n))[:, None]).ravel()
    count, observed, miss = (
        totals(index, (classes.fish * own).ravel(), 24 * len(n)).reshape(-1, 24)
        for own in (1, classes.mean, classes.mean - predicted)
    )
    observed, miss = np.array([observed, miss]) / np.maximum(count, 1)
    between = (count * miss**2).sum(axis=1)
    p = fdtrc(bins - 3, n - bins, between / (bins - 3) / ((sse - between) / (n - bins)))
    typical = np.sqrt(np.average(miss**2, axis=1, weights=np.minimum(count, 10))) / observed.max(axis=1)
    ends_low = classes.mean[np.arange(len(n)), ages - 1] < 0.8 * classes.mean.max(axis=1)
    return ~((p > 0.0011) | (typical < 0.055)) | (ends_low & (n - ages < 5))


def _may_be_cut(classes: Classes, predicted: Array, least: Array, most: Array) -> np.ndarray:
    """Whether many fish are expected beyond the smallest or the largest."""
    count = classes.fish
    squares = classes.within + count * (classes.mean - predicted) ** 2
    pooled = np.sqrt(squares.sum(axis=1) / count.sum(axis=1))[:, None]
    mean = np.where(count >= 10, classes.mean, predicted)
    sd = np.where(count >= 10, np.sqrt(classes.within / (count - 1)), pooled)
    beyond = (count * ndtr(np.array([least[:, None] - mean, mean - most[:, None]]) / sd)).sum(axis=-1)
    return ~(beyond < 3.5).all(axis=0)


def _may_have_strays(classes: Classes, group: np.ndarray, size: Array, predicted: Array) -> np.ndarray:
    """Whether fish far from the curve hold a good part of the squares, of the sizes or of their logarithms."""
    expected = predicted.ravel()[classes.place]
    logs = np.log(size / expected)
    # Rough standard deviations, which a few strays cannot inflate: that of the group, and of the fish's own age.
    capped = 1.25 * np.minimum(np.abs(logs), _STRAY)
    pooled = (totals(group, capped) / classes.fish.sum(axis=1))[:, None]
    own = np.where(classes.fish >= 20, np.clip(classes.sums(capped) / classes.fish, pooled, 2 * pooled), pooled)
    is_far = ~(np.abs(logs) < np.maximum(_STRAY, 4 * own.ravel()[classes.place]))
    shares = [totals(group, is_far * squares) / totals(group, squares) for squares in (logs**2, (size - expected) ** 2)]
    return ~(np.maximum(*shares) < 0.2)


def _spread_ratios(classes: Classes, size: Array, predicted: Array) -> Array:
    """As `growing_spread` takes its sums: about the means, if the ages have two fish each on average."""
    about_means = (classes.fish.sum(axis=1) >= 2 * (classes.fish > 0).sum(axis=1))[:, None]
    centre = np.where(about_means, classes.mean, predicted)
    correction = np.where(about_means, np.sqrt(classes.fish / np.maximum(classes.fish - 1, 1)), 1)
    count = np.where(about_means & (classes.fish == 1), 0, classes.fish)
    sizes = correction * classes.sums(np.abs(size - centre.ravel()[classes.place]))
    return spread_ratio(
        count, predicted, sizes, correction**2 * (classes.within + count * (classes.mean - centre) ** 2)
    )
