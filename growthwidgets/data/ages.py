"""Age classes: their summary, and the merging of several into one."""

import math
from typing import Any

import numpy as np
import pandas as pd

from growthwidgets.errors import DataError
from growthwidgets.wording import worded

AgeRange = tuple[float, float | None]


def summarise(age: np.ndarray, size: np.ndarray, count: np.ndarray) -> pd.DataFrame:
    """Give the count-weighted `n`, `mean` and `sd` at each distinct age."""
    ages, position = np.unique(age, return_inverse=True)
    n = np.bincount(position, count)
    mean = np.bincount(position, count * size) / n
    squares = np.bincount(position, count * (size - mean[position]) ** 2)
    sd = np.sqrt(squares / np.where(n > 1, n - 1, np.nan))
    whole = np.array_equal(n, np.round(n)) and n.max() < 2**53
    return pd.DataFrame({"age": ages, "n": n.astype(np.int64) if whole else n, "mean": mean, "sd": sd})


def checked_ranges(ranges: tuple[Any, ...]) -> tuple[AgeRange, ...]:
    """Give the ranges as ordered pairs of plain numbers, refusing any that overlap."""
    advice = worded(
        "Give inclusive (low, high) pairs, as in merge_ages((9, 10), (14, None)).", "Type ranges such as 9-10, 14+."
    )
    try:
        if len(ranges) == 1 and all(np.ndim(item) == 1 for item in ranges[0]):
            ranges = tuple(ranges[0])
        pairs = sorted((float(low), math.inf if high is None else float(high)) for low, high in ranges)
    except (TypeError, ValueError):
        raise DataError(f"{ranges!r} are not ranges of age. " + advice) from None
    previous = -math.inf
    for low, high in pairs:
        if not previous < low <= high:
            raise DataError(f"The range {low:g} to {high:g} runs backwards or overlaps another. " + advice)
        previous = high
    return tuple((_plain(low), None if high == math.inf else _plain(high)) for low, high in pairs)


def _plain(number: float) -> float:
    return int(number) if number.is_integer() else number


def merged_ages(age: np.ndarray, weight: np.ndarray, ranges: tuple[AgeRange, ...]) -> np.ndarray:
    """Move the ages within each range to their weighted mean."""
    age = age.copy()
    for low, high in ranges:
        inside = (age >= low) & (age <= (math.inf if high is None else high))
        if weight[inside].sum() > 0:
            counted = age[inside & (weight > 0)]
            # Rounding must not move a class of one age off that age.
            age[inside] = np.average(age[inside], weights=weight[inside]).clip(counted.min(), counted.max())
    return age


def merged_means(rows: pd.DataFrame, omitted: np.ndarray, ranges: tuple[AgeRange, ...]) -> pd.DataFrame:
    """Pool the rows of means within each range, group by group; a class keeps its first row's id."""
    rows = rows.copy()
    for low, high in ranges:
        inside = rows[rows["age"].between(low, math.inf if high is None else high) & ~rows.index.isin(omitted)]
        groups = pd.factorize(inside["group"])[0] if "group" in rows else np.zeros(len(inside))
        for _, part in inside.groupby(groups):
            if len(part) > 1:
                pooled = np.average(part[["age", "size"]], axis=0, weights=part["count"])
                rows.loc[part.index[0], ["age", "size", "count"]] = [*pooled, part["count"].sum()]
                rows = rows.drop(part.index[1:])
    return rows


def describe_ranges(ranges: tuple[AgeRange, ...]) -> list[str]:
    """Write each range in words."""
    return [f"{low:g} and over" if high is None else f"{low:g} to {high:g}" for low, high in ranges]
