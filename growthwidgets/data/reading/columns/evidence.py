"""What the values of a table say about its columns, judged on a sample of the rows."""

import numpy as np
import pandas as pd

from growthwidgets.data.labels import coded_labels, distinct
from growthwidgets.data.reading.columns.headers import NAMED_LENGTHS, meaning
from growthwidgets.data.reading.columns.recognition import with_hint, with_role
from growthwidgets.data.reading.numbers import rough_numbers
from growthwidgets.data.table import Table
from growthwidgets.data.units import CM_PER_UNIT, GRAMS_PER_UNIT, PER_YEAR

FEWEST = 8  # with fewer rows the values show nothing, and the headers decide
CLEAR_RISE = 0.5  # a rank correlation with age
_BLOCKS = 20
_BLOCK = 100
_FISH = 300


def rank_correlation(x: np.ndarray, y: np.ndarray) -> float:
    """Give Spearman's correlation over the rows that have both; 0 if they are few or one is constant."""
    both = np.isfinite(x) & np.isfinite(y)
    x = x[both]
    y = y[both]
    if len(x) < FEWEST or np.ptp(x) == 0 or np.ptp(y) == 0:
        return 0.0
    return float(np.corrcoef(pd.Series(x).rank(), pd.Series(y).rank())[0, 1])


class Evidence:
    """A sample of rows, in which the rows of one fish stay together."""

    def __init__(self, table: Table, rows: np.ndarray, ages: list[str]) -> None:
        self.table = table
        self._ages = ages
        if len(rows) > _BLOCKS * _BLOCK and ages:  # often only a few of the measured fish are aged
            aged = np.logical_or.reduce([_may_be_aged(table.frame[age]) for age in ages])[rows]
            rows = rows[aged] if aged.any() else rows
        if len(rows) > _BLOCKS * _BLOCK:
            rows = _sample(table, rows)
        self.rows = rows
        self._numbers: dict[str, np.ndarray] = {}
        self._codes: dict[str, np.ndarray] = {}

    def numbers(self, column: str) -> np.ndarray:
        """Give a column's numbers, with NaN for text and for the negative codes for missing."""
        if column not in self._numbers:
            values = rough_numbers(self.table.frame[column].take(self.rows), is_age=column in self._ages)
            values[(values < 0) | np.isinf(values)] = np.nan
            self._numbers[column] = values
        return self._numbers[column]

    def sizes(self, column: str) -> np.ndarray:
        """Give a column's numbers above zero, and otherwise NaN."""
        values = self.numbers(column)
        return np.where(values > 0, values, np.nan)

    def filled(self, age: str, size: str) -> int:
        """Count the rows that have both."""
        return int((np.isfinite(self.numbers(age)) & np.isfinite(self.sizes(size))).sum())

    def rise(self, age: str, size: str) -> float:
        """Say how steadily a size rises with an age, from -1 to 1."""
        return rank_correlation(self.numbers(age), self.sizes(size))

    def typical(self, column: str) -> float:
        """Give the median size, or 0 if there is none."""
        values = self.sizes(column)
        return float(np.nanmedian(values)) if np.isfinite(values).any() else 0.0

    def is_measurement(self, column: str) -> bool:
        """Tell measured values from serial numbers, years and the few levels of a score."""
        values = self.sizes(column)
        values = values[np.isfinite(values)]
        if len(np.unique(values)) < FEWEST or np.mean(np.diff(values) == 1) > 0.6:
            return False
        return bool(values.max() > 1.2 * values.min())

    def are_same_ages(self, first: str, second: str) -> bool:
        """Say whether two columns give the same age to every fish, in any unit of time."""
        a = self.numbers(first)
        b = self.numbers(second)
        if len(self.rows) < len(self.table.frame):  # two readers may differ on a fish outside the sample
            a, b = (rough_numbers(self.table.frame[column], is_age=True) for column in (first, second))
        factors = [1, 12, 1 / 12]
        this, that = (meaning(column).age_unit for column in (first, second))
        if this and that:
            factors.append(PER_YEAR[this] / PER_YEAR[that])
        return any(np.allclose(a, b * factor, rtol=1e-3, atol=0, equal_nan=True) for factor in factors)

    def are_one_body(self, first: str, second: str) -> bool:
        """Say whether two sizes measure one body: their ratio is steady, and near 1 in a common unit."""
        log_ratio = np.log(self.sizes(first)) - np.log(self.sizes(second))
        log_ratio = log_ratio[np.isfinite(log_ratio)]
        is_mass = meaning(first).quantity == "mass"
        if len(log_ratio) >= FEWEST:
            middle = np.median(log_ratio)
            if np.median(np.abs(log_ratio - middle)) > (0.15 if is_mass else 0.05):
                return False
        elif self.typical(first) and self.typical(second):  # some fish have one measure, and some the other
            middle = np.log(self.typical(first)) - np.log(self.typical(second))
        else:
            return False
        scale = GRAMS_PER_UNIT if is_mass else CM_PER_UNIT
        stated = [scale.get(meaning(column).unit or "") for column in (first, second)]
        usual = [scale[unit] for unit in (("g", "kg", "lb") if is_mass else ("mm", "cm", "in"))]
        # A column with no unit may be in any usual one, if something shows that the units could differ.
        kinds = {meaning(column).rank[:1] for column in (first, second)}
        are_named = len(kinds) == 2 and all((0,) <= kind < (NAMED_LENGTHS,) for kind in kinds)
        in_inches = any(abs(abs(middle) - np.log(factor)) < 0.01 for factor in (2.54, 25.4))
        may_differ = any(stated) or are_named or in_inches
        these, those = ([unit] if unit else usual if may_differ else [1.0] for unit in stated)
        return any(abs(middle + np.log(this / that)) < np.log(1.6) for this in these for that in those)

    def steps(self, individual: str, by: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Give the positions of each row and of the next row of its fish, in file order or by a column."""
        if individual not in self._codes:
            codes, labels = coded_labels(self.table.frame[individual].take(self.rows), individual)
            self._codes[individual] = np.where(codes == len(labels) - 1, -1, codes)
        codes = self._codes[individual]
        order = np.argsort(codes, kind="stable") if by is None else np.lexsort((self.numbers(by), codes))
        same = (np.diff(codes[order]) == 0) & (codes[order][1:] >= 0)
        return order[:-1][same], order[1:][same]

    def changes(self, column: str, individual: str) -> bool:
        """Say whether a column mostly changes from one row of a fish to the next."""
        before, after = self.steps(individual)
        change = self.numbers(column)[after] - self.numbers(column)[before]
        return bool(np.sum(np.abs(change) > 0) > np.sum(change == 0))

    def follows_fish(self, individual: str, age: str, size: str) -> bool:
        """Say whether many rows share an ID, and each ID either keeps one size or grows by even steps of age."""
        ages = self.numbers(age)
        sizes = self.sizes(size)
        for by in (None, age):
            before, after = self.steps(individual, by)
            older = ages[after] - ages[before]
            growth = sizes[after] - sizes[before]
            known = np.isfinite(older + growth)
            if known.sum() < max(2, 0.3 * self.filled(age, size)):
                return False
            older = older[known]
            growth = growth[known]
            step = np.median(older)
            if np.mean(growth == 0) > 0.8:
                return True
            if step and np.mean(np.isclose(older, step)) > 0.75 and np.mean(step * growth >= 0) > 0.9:
                return True
        return False

    def are_many_series(self, individual: str, age: str, size: str) -> bool:
        """Say whether a column divides the rows into many series that start at one age and never shrink."""
        before, after = self.steps(individual, by=age)
        first = np.setdiff1d(before, after)
        ages = self.numbers(age)
        sizes = self.sizes(size)
        if len(first) < FEWEST or len(before) < len(self.rows) / 2 or np.ptp(ages[first]) != 0:
            return False
        return bool(np.mean((ages[after] > ages[before]) & (sizes[after] > sizes[before])) > 0.99)

    def repeats_size(self, age: str, size: str, individual: str | None = None) -> bool:
        """Say whether many rows keep the size of the row before while the age counts up, within an ID if given."""
        again = (np.diff(self.numbers(age)) == 1) & (np.diff(self.sizes(size)) == 0)
        if again.sum() < max(FEWEST, 0.4 * len(again)):
            return False
        if individual is None:
            return True
        same_id = np.diff(distinct(self.table.frame[individual].take(self.rows))[0]) == 0
        return bool(np.mean(same_id == again) > 0.95)

    def counts_up(self, column: str, individual: str) -> bool:
        """Say whether a column rises by one from row to row of a fish."""
        before, after = self.steps(individual, by=column)
        values = self.numbers(column)
        return len(after) > 0 and bool(np.mean(values[after] - values[before] == 1) >= 0.8)

    def counts_rings(self, column: str, age: str, individual: str) -> bool:
        """Say whether a column counts up within each fish, to about its age at capture."""
        before, after = self.steps(individual, by=column)
        rings = self.numbers(column)
        last = np.setdiff1d(after, before)
        if not len(last) or not self.counts_up(column, individual):
            return False
        return bool(np.mean(np.abs(rings[last] - self.numbers(age)[last]) <= 1) > 0.8)


def _sample(table: Table, rows: np.ndarray) -> np.ndarray:
    """Take all the rows of some fish if an ID repeats a few times, and otherwise runs of neighbours."""
    for column in (*with_role(table, "individual"), *with_hint(table, "individual"), *with_hint(table, None))[:3]:
        cells = table.frame[column]
        some = cells.take(rows[:: len(rows) // _FISH]).dropna().unique()
        theirs = rows[cells.isin(some).to_numpy()[rows]]
        if 1.5 * len(some) < len(theirs) < 30 * len(some):
            return theirs
    starts = np.linspace(0, len(rows) - _BLOCK, _BLOCKS).astype(int)
    return rows[(starts[:, None] + np.arange(_BLOCK)).ravel()]


def _may_be_aged(column: pd.Series) -> np.ndarray:
    if column.dtype.kind in "iuf":
        return column.to_numpy(float, na_value=np.nan) >= 0
    return column.notna().to_numpy()
