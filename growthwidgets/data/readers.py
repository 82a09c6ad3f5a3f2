"""How well several readers of age agree (Campana, Annand and McMillan, 1995)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from growthwidgets.data.growth_data import GrowthData
from growthwidgets.data.rows import counts_of
from growthwidgets.errors import DataError

_BIAS_LEVEL = 0.01


class Agreement(NamedTuple):
    """Of the fish that were read at least twice."""

    fish: int
    exact: float  # the share on which all readers agree
    within_one: float
    average_cv: float  # of each fish's readings


class Bias(NamedTuple):
    """One reader against the first."""

    by_age: pd.DataFrame  # by the first reader's age: the `mean` difference, with its 95% `lower` and `upper`
    mean: float
    is_clear: bool


def _readings(data: GrowthData) -> tuple[pd.DataFrame, np.ndarray]:
    if data.rows.readings is None:
        raise DataError("These fish have one reader. Choose several age columns.")
    return data.rows.readings.loc[data.rows.used.index], counts_of(data.rows.used)


def agreement(data: GrowthData) -> Agreement:
    readings, count = _readings(data)
    twice = (readings.count(axis=1) > 1).to_numpy()
    if not twice.any():
        raise DataError("No fish was read by two readers, so there is nothing to compare. Check the age columns.")
    readings = readings[twice]
    gap = readings.max(axis=1) - readings.min(axis=1)
    cv = (readings.std(axis=1) / readings.mean(axis=1)).fillna(0)  # as where all read 0
    exact, within_one, average_cv = (float(np.average(own, weights=count[twice])) for own in (gap == 0, gap <= 1, cv))
    return Agreement(round(count[twice].sum()), exact, within_one, average_cv)


def biases(data: GrowthData) -> dict[str, Bias]:
    """By reader, for each that shares fish with the first."""
    readings, count = _readings(data)
    first, *others = readings.columns
    found = {}
    for reader in others:
        gap = readings[reader] - readings[first]
        sums = pd.DataFrame({"n": count, "sum": count * gap, "squares": count * gap**2}).dropna()
        if len(sums):
            n, mean, error = _mean_and_error(sums.groupby(readings[first]).sum())
            half = stdtrit(n - 1, 0.975) * error
            table = pd.DataFrame({"mean": mean, "lower": mean - half, "upper": mean + half})
            n, mean, error = (float(own.iloc[0]) for own in _mean_and_error(sums.sum().to_frame().T))
            p = 2 * stdtr(n - 1, -abs(mean) / (error + 1e-12))
            found[reader] = Bias(table, mean, bool(p < _BIAS_LEVEL))
    return found


def _mean_and_error(sums: pd.DataFrame) -> tuple[pd.Series, pd.Series, pd.Series]:
    n = sums["n"]
    mean = sums["sum"] / n
    return n, mean, ((sums["squares"] / n - mean**2).clip(lower=0) / (n - 1)) ** 0.5
