"""Likely typing errors and mixed units, found from the median size at each age."""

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
    reason: np.ndarray
    share: float


_FOUND: WeakKeyDictionary[GrowthData, Suspects] = WeakKeyDictionary()


def suspects_in(data: GrowthData) -> Suspects:
    """Search the used rows, once for all the fits to these data."""
    if data not in _FOUND:
        age, size, count = data.rows.arrays
        weight = np.ones(len(age)) if data.counts == "means" else count
        _FOUND[data] = _search(age, size, weight, data.quantity, data.unit)
    return _FOUND[data]


def _median(values: np.ndarray, count: np.ndarray) -> float:
    """Give the weighted median, as a value that occurs: halfway between two units is neither."""
    if (count == 1).all():
        middle = (len(values) - 1) // 2
        return float(np.partition(values, middle)[middle])
    order = np.argsort(values)
    below = np.cumsum(count[order])
    return float(values[order][np.searchsorted(below, below[-1] / 2)])


def _classes(age: np.ndarray, count: np.ndarray) -> list[np.ndarray]:
    """Split the rows into runs of neighbouring ages that each hold a few fish."""
    order = np.argsort(age)
    ends = np.append(np.flatnonzero(np.diff(age[order])) + 1, len(age))
    below = np.cumsum(count[order])[ends - 1]
    least = _NEIGHBOURS if len(ends) <= _CLASSES else max(_NEIGHBOURS, np.sqrt(below[-1]) / 2)
    cuts, taken = [], 0.0
    for end, total, step in zip(ends.tolist(), below.tolist(), np.diff(below, prepend=0).tolist(), strict=True):
        # Three fish of one age are better company for each other than fish a year older.
        if (total - taken >= least or (step >= 3 and len(ends) <= _CLASSES)) and below[-1] - total >= 3:
            cuts.append(end)
            taken = total
    return np.split(order, cuts)


def _search(age: np.ndarray, size: np.ndarray, count: np.ndarray, quantity: str, unit: str | None) -> Suspects:
    log_size = np.log(size)
    typical, allowance = np.empty(len(age)), np.empty(len(age))
    classes = _classes(age, count)
    power = 3 if quantity == "mass" else 1
    for rows in classes:
        typical[rows] = _median(log_size[rows], count[rows])
        allowance[rows] = 1.4826 * _median(np.abs(log_size[rows] - typical[rows]), count[rows])
    residual = log_size - typical
    pooled = 1.4826 * _median(np.abs(residual), count)
    # Lengths within 40% of the median are never suspect, however tight the rest.
    limit = np.maximum(5 * np.clip(allowance, pooled, 2 * pooled), np.log(1.4) * power)
    odd = np.abs(residual) > limit
    for rows in classes:
        ages = np.unique(age[rows])
        if len(ages) > 1:  # pooled ages differ by growth too, most of all the youngest
            growing = np.where(age[rows] <= np.median(ages), residual[rows] < 0, residual[rows] > 0)
            odd[rows] &= ~growing | (np.abs(residual[rows]) > np.log(6) * power)
    old = _stray_ages(age)
    found = np.flatnonzero(odd | old)
    squares = count * np.array([residual, (size - np.exp(typical)) / size.max()]) ** 2
    share = float((squares[:, odd].sum(axis=1) / (squares.sum(axis=1) + 1e-300)).max())

    residual, old = residual[found], old[found]
    kind = np.full(len(found), "size", dtype=object)
    reason = np.array([f"{ratio:.2g} times the usual size at this age" for ratio in np.exp(residual)], dtype=object)
    tolerance = min(0.45 * power, max(3 * pooled, 0.15))
    for factor, cause in _mix_ups(quantity, unit):
        near = (kind != "unit") & (np.abs(np.abs(residual) - np.log(factor)) < tolerance)
        kind[near] = "unit"
        reason[near] += f": {cause}?"
    kind[old], reason[old] = "age", "far older than any other fish"
    return Suspects(found, np.exp(typical[found]), kind, reason, share)


def _mix_ups(quantity: str, unit: str | None) -> list[tuple[float, str]]:
    """Give the factors by which a size in these data could be wrong, each with its cause."""
    pairs = [
        (factor, f"{one} and {'inches' if other == 'in' else other} mixed")
        for measured, one, other, factor in _UNIT_PAIRS
        if measured == quantity and unit in (None, one, other)
    ]
    return [*pairs, *((factor, "a slipped decimal mark, or another unit") for factor in _DECIMAL_SHIFTS)]


def _stray_ages(age: np.ndarray) -> np.ndarray:
    """Mark a few ages that lie beyond a gap wider than twice the span of all younger ones."""
    ages = np.unique(age)
    gaps = np.flatnonzero(np.diff(ages)[3:] > 2 * (ages[3:-1] - ages[0])) + 3
    for gap in gaps:
        if (stray := age > ages[gap]).sum() <= max(1, 0.1 * len(age)):
            return stray
    return np.zeros(len(age), dtype=bool)
