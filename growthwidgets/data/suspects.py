"""Likely typing errors and mixed units, found from the median size at each age."""

from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from growthwidgets.data.growth_data import GrowthData

_CLASSES = 40
_NEIGHBOURS = 5  # fish needed for a median that one wrong size cannot move
_DECIMAL_SHIFTS = (10, 100, 1000)
_UNIT_PAIRS = (
    ("length", "mm", "cm", 10),
    ("length", "mm", "in", 25.4),
    ("length", "cm", "in", 2.54),
    ("mass", "g", "kg", 1000),
    ("mass", "g", "lb", 453.6),
    ("mass", "g", "oz", 28.35),
)


class Suspects(NamedTuple):
    """The positions of the suspect rows, each with the size usual at its age, its kind and its reason.

    `share` is their part of the squared deviations from the usual sizes, plain or logarithmic, whichever is more.
    """

    rows: np.ndarray
    typical: np.ndarray
    kind: np.ndarray
    finding: np.ndarray  # what is odd about it
    reason: np.ndarray  # the same, with any likely cause
    share: float


_FOUND: WeakKeyDictionary[GrowthData, Suspects] = WeakKeyDictionary()


def suspects_in(data: GrowthData) -> Suspects:
    """Search the used rows, once for all the fits to these data."""
    if data not in _FOUND:
        age, size, count = data.rows.arrays
        weight = np.ones(len(age)) if data.counts == "means" else count
        _FOUND[data] = _search(age, size, weight, data.quantity, data.unit)
    return _FOUND[data]


def _median(values: np.ndarray, count: np.ndarray | None) -> float:
    """Give the weighted median, as a value that occurs: halfway between two units is neither."""
    if count is None:
        middle = (len(values) - 1) // 2
        return float(np.partition(values, middle)[middle])
    order = np.argsort(values)
    below = np.cumsum(count[order])
    return float(values[order][np.searchsorted(below, below[-1] / 2)])


def _youngest_first(age: np.ndarray) -> np.ndarray:
    """Whole years fit in a byte, and bytes are sorted in one pass."""
    if age.min() >= 0 and age.max() < 256 and ((years := age.astype(np.uint8)) == age).all():
        return np.argsort(years, kind="stable")
    return np.argsort(age)


def _classes(fish: np.ndarray) -> list[tuple[int, int]]:
    """From the number of fish at each age, give runs of neighbouring ages that each hold a few fish."""
    total = float(fish.sum())
    few_ages = len(fish) <= _CLASSES
    least = _NEIGHBOURS if few_ages else max(_NEIGHBOURS, np.sqrt(total) / 2)
    cuts = [0]
    taken = 0.0
    for end, (at_age, so_far) in enumerate(zip(fish.tolist(), np.cumsum(fish).tolist(), strict=True), 1):
        # Three fish of one age give a better median than they would with fish a year older.
        if (so_far - taken >= least or (at_age >= 3 and few_ages)) and total - so_far >= 3:
            cuts.append(end)
            taken = so_far
    return list(pairwise([*cuts, len(fish)]))


def _search(age: np.ndarray, size: np.ndarray, count: np.ndarray, quantity: str, unit: str | None) -> Suspects:
    order = _youngest_first(age)
    age = age[order]
    size = size[order]
    weight = None if (count == 1).all() else count[order]
    edges = np.concatenate([[0], np.flatnonzero(age[1:] != age[:-1]) + 1, [len(age)]])
    ages = age[edges[:-1]]
    classes = _classes(np.diff(edges) if weight is None else np.add.reduceat(weight, edges[:-1]))
    parts = [slice(edges[first], edges[end]) for first, end in classes]

    def median_in(values: np.ndarray, part: slice) -> float:
        return _median(values[part], None if weight is None else weight[part])

    residual = np.log(size)
    typical = np.empty(len(age))
    for part in parts:
        middle = median_in(residual, part)
        residual[part] -= middle
        typical[part] = np.exp(middle)
    distance = np.abs(residual)
    pooled = 1.4826 * _median(distance, weight)
    power = 3 if quantity == "mass" else 1
    # Lengths within 40% of the median are never suspect, however tight the rest.
    odd = distance > max(5 * pooled, np.log(1.4) * power)
    for (first, end), part in zip(classes, parts, strict=True):
        if not odd[part].any():
            continue
        odd[part] &= distance[part] > 5 * min(1.4826 * median_in(distance, part), 2 * pooled)
        if end - first > 1:  # pooled ages differ by growth too, most of all the youngest
            growing = np.where(age[part] <= np.median(ages[first:end]), residual[part] < 0, residual[part] > 0)
            odd[part] &= ~growing | (distance[part] > np.log(6) * power)
    if odd[: edges[1]].any():
        odd[: edges[1]] &= ~_on_steep_start(age, size ** (1 / power), edges)
    old = age > _oldest_plausible(ages, edges)
    found = np.flatnonzero(odd | old)
    found = found[np.argsort(order[found])]
    share = 0.0
    if odd.any():
        share = max(_share(deviations, weight, odd) for deviations in (residual, (size - typical) / size.max()))

    residual = residual[found]
    old = old[found]
    kind = np.full(len(found), "size", dtype=object)
    reason = np.array([f"{ratio:.2g} times the usual size at this age" for ratio in np.exp(residual)], dtype=object)
    reason[old] = "far older than any other fish"
    finding = reason.copy()
    tolerance = min(0.45 * power, max(3 * pooled, 0.15))
    for factor, cause in _mix_ups(quantity, unit):
        near = (kind != "unit") & ~old & (np.abs(np.abs(residual) - np.log(factor)) < tolerance)
        kind[near] = "unit"
        reason[near] += f": {cause}?"
    kind[old] = "age"
    return Suspects(order[found], typical[found], kind, finding, reason, share)


def _on_steep_start(age: np.ndarray, length: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Which of the youngest fish are no smaller than the growth over the next ages foretells."""
    youngest = length[: edges[1]]
    if len(edges) < 5:
        return np.zeros(len(youngest), dtype=bool)
    ages = age[edges[:4]]
    second, third, fourth = (np.median(length[edges[i] : edges[i + 1]]) for i in (1, 2, 3))
    foretold = second - (third - second) * (ages[1] - ages[0]) / (ages[2] - ages[1])
    return (second < third < fourth) & (youngest > foretold / 1.4) & (youngest < second)


def _share(deviations: np.ndarray, weight: np.ndarray | None, odd: np.ndarray) -> float:
    squares = deviations**2 if weight is None else weight * deviations**2
    return float(squares[odd].sum() / (squares.sum() + 1e-300))


def _mix_ups(quantity: str, unit: str | None) -> list[tuple[float, str]]:
    """Give the factors by which a size in these data could be wrong, each with its cause."""
    pairs = [
        (factor, f"{one} and {'inches' if other == 'in' else other} mixed")
        for measured, one, other, factor in _UNIT_PAIRS
        if measured == quantity and unit in (None, one, other)
    ]
    return [*pairs, *((factor, "a slipped decimal mark, or another unit") for factor in _DECIMAL_SHIFTS)]


def _oldest_plausible(ages: np.ndarray, edges: np.ndarray) -> float:
    """The age after which only a few rows follow, beyond a gap wider than twice the span of all younger ages."""
    rows = edges[-1]
    for gap in np.flatnonzero(np.diff(ages)[3:] > 2 * (ages[3:-1] - ages[0])) + 3:
        if rows - edges[gap + 1] <= max(1, 0.1 * rows):
            return ages[gap]
    return np.inf
