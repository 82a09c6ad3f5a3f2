"""Which fish to draw, and where. Browsers slow down with every point; the statistics use all fish."""

from typing import NamedTuple

import numpy as np

from ...data import GrowthData
from ...fitting.sample import Sample
from ...models.curve import Means
from ...models.maths import Array

MOST_POINTS = 2000
MOST_MEANS = 60


class Cloud(NamedTuple):
    positions: np.ndarray  # into the data's rows
    x: Array
    y: Array
    caption: str


def means_to_draw(sample: Sample) -> Means:
    """The mean size at each age; where there are many ages, of neighbouring ages together."""
    return sample.squares.coarse(MOST_MEANS).means


def thin(age: Array, size: Array, most: int = MOST_POINTS) -> np.ndarray:
    """About ``most`` rows, at evenly spaced ranks within each age: all of a rare age, and every extreme."""
    if len(age) <= most:
        return np.arange(len(age))
    ages, index = np.unique(age, return_inverse=True)
    if len(ages) > 60:
        index = ((age - ages[0]) / (ages[-1] - ages[0]) * 59).astype(int)
    order = np.lexsort((size, index))
    counts = np.bincount(index)
    share = np.sqrt(counts)
    quota = np.minimum(counts, 5 + ((most - 5 * len(counts)) * share / share.sum()).astype(int))
    ends = np.cumsum(counts)
    picks = [np.linspace(end - n, end - 1, k).round() for end, n, k in zip(ends, counts, quota, strict=True)]
    return np.sort(order[np.concatenate(picks).astype(int)])


def spread(ids: np.ndarray, age: Array, data: GrowthData) -> Array:
    """Ages nudged sideways, so that fish of one age do not hide each other. A row always lands in one place."""
    ages = np.unique(data.rows.age)
    if len(ages) < 2 or len(ages) > len(data.rows.age) / 2:
        return age
    return age + 0.36 * np.diff(ages).min() * ((ids * 0.6180339887) % 1 - 0.5)


def fish_followed(data: GrowthData) -> int:
    """The number of fish, if some have several rows, as back-calculated sizes do. Otherwise 0."""
    rows = data.rows.used
    if "individual" not in rows or not rows["individual"].dropna().duplicated().any():
        return 0
    return rows["individual"].nunique()


def point_name(data: GrowthData) -> str:
    """What the single measurements are called, in the plural."""
    return "sizes" if fish_followed(data) else "fish"


def cloud_of(data: GrowthData, most: int = MOST_POINTS) -> Cloud:
    age, size, _ = data.rows.arrays
    kept = thin(age, size, most)
    x = spread(data.rows.used.index.to_numpy()[kept], age[kept], data)
    what = "age classes" if data.counts == "means" else "rows" if data.counts else "fish"
    if data.counts is None and len(np.unique(age)) == len(age):
        what = "sizes"
    fish = fish_followed(data)
    if fish:
        what = f"sizes of {fish:,} fish"
    caption = f"{len(age):,} {what}."
    if len(kept) < len(age):
        caption = f"{len(kept):,} of {len(age):,} {what} are drawn, rare ages and extremes included; all are fitted."
    if not np.array_equal(x, age[kept]):
        caption += " Points are spread sideways."
    return Cloud(kept, x, size[kept], caption)
