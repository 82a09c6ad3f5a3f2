"""Which columns of a table could hold the age, the size, the count, the fish's ID and its sex."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from growthwidgets.data.reading.columns.headers import meaning, numbered
from growthwidgets.data.reading.columns.tag_returns import tag_columns
from growthwidgets.data.reading.numbers import glance, parse_column, rough_numbers
from growthwidgets.data.table import Table
from growthwidgets.errors import DataError


@dataclass(frozen=True)
class Recognised:
    """Guesses at a table's columns.

    `ages` and `sizes` hold every column with a fitting header and numbers. `sizes` is in order of
    preference, and `unit` is that of the first. `wide` holds the columns L1, L2, ... of a table with
    one row per fish, which `read` takes as ``size=list(wide)`` with no `age`.
    """

    ages: tuple[str, ...] = ()
    sizes: tuple[str, ...] = ()
    wide: tuple[str, ...] = ()
    count: str | None = None
    individual: str | None = None
    sex: str | None = None
    unit: str | None = None

    @property
    def age(self) -> str | None:
        """The age column, if there is no doubt about it."""
        return self.ages[0] if len(self.ages) == 1 else None

    @property
    def size(self) -> str | None:
        """The preferred size column."""
        return self.sizes[0] if self.sizes else None


def with_role(table: Table, role: str) -> list[str]:
    """Give the columns whose header names this role, the preferred first."""
    return sorted((c for c in table.columns if meaning(c).role == role), key=lambda c: meaning(c).rank)


def with_hint(table: Table, hint: str | None) -> list[str]:
    """Give the columns whose header has no role, but this hint."""
    return [c for c in table.columns if meaning(c).role is None and meaning(c).hint == hint]


def recognise(table: Table) -> Recognised:
    """Guess the columns from their headers and their first cells. This never raises."""
    if not table.has_header:
        return _by_position(table)
    frame = table.frame
    ages = [c for c in with_role(table, "age") if len(glance(frame[c], is_age=True))]
    sizes = [c for c in with_role(table, "size") if (glance(frame[c]) > 0).any()]
    wide = () if tag_columns(table) else _wide(table, ages, sizes)
    ages = [c for c in ages if c not in wide]
    ages = [c for c in ages if meaning(c).rank == meaning(ages[0]).rank]
    sizes = [c for c in sizes if c not in wide]
    counts = [c for c in with_role(table, "count") if _is_count(table, c)]
    return Recognised(
        tuple(ages),
        tuple(sizes),
        wide,
        count=None if wide else next(iter(counts), None),
        individual=next(iter(with_role(table, "individual")), None),
        sex=next(iter(with_role(table, "sex")), None),
        unit=next((meaning(c).unit for c in (*wide, *sizes)), None),
    )


def _by_position(table: Table) -> Recognised:
    """Take two bare columns of numbers as age and size, unless they look the other way round."""
    numeric = {c: values for c in table.columns if len(values := glance(table.frame[c], is_age=True))}
    columns = tuple(numeric)
    if len(columns) == 2:
        first, second = (np.unique(values) for values in numeric.values())
        if len(first) <= len(second) or first[-1] <= second[-1]:
            return Recognised(columns[:1], columns[1:])
    return Recognised(columns, columns[::-1]) if len(columns) > 1 else Recognised()


def _is_count(table: Table, column: str) -> bool:
    """Tell counts from the serial numbers that also go by 'N' or 'Number'."""
    values = glance(table.frame[column].head(500))
    values = values[np.isfinite(values)]
    if not len(values) or meaning(column).rank == (0,):
        return bool(len(glance(table.frame[column])))
    steps = np.diff(values)
    serial = (len(values) > 3 and np.mean(steps == 1) > 0.6) or (len(values) > 12 and np.mean(steps > 0) > 0.9)
    unique = np.unique(values)
    shuffled_serial = len(unique) == len(values) > (7 if unique[-1] - unique[0] < len(unique) else 40)
    return not serial and not shuffled_serial and np.array_equal(values, np.round(values))


def _wide(table: Table, ages: list[str], sizes: list[str]) -> tuple[str, ...]:
    """Find numbered columns along which each fish grows; repeated readings and increments do not."""
    families: dict[str, dict[float, str]] = defaultdict(dict)
    for column in table.columns:
        if (found := numbered(column)) and found[0] != "a":  # A1, A2, ... may as well be the radii of annuli
            families[found[0]].setdefault(found[1], column)
    if {"age", "size"} <= {meaning(stem).role for stem in families}:
        return ()  # Age1 and Length1, Age2 and Length2: the numbers are occasions
    rows = np.arange(0, len(table.frame), max(1, len(table.frame) // 500))
    for stem in sorted(families, key=lambda stem: (meaning(stem).role != "size", meaning(stem).rank)):
        columns = tuple(column for _, column in sorted(families[stem].items()))
        if len(columns) < (2 if meaning(stem).role == "size" else 3):
            continue
        try:
            values = np.column_stack([parse_column(table, c, rows, ".").values for c in columns])
        except DataError:
            continue
        values[~(values > 0)] = np.nan
        earlier = values[:, :-1]
        later = values[:, 1:]
        if not (later > earlier).sum() > 4 * (later <= earlier).sum():
            continue
        at_capture = [c for c in sizes if c not in columns and meaning(c).quantity != "mass"]
        last = np.fmax.reduce(values, axis=1)
        reached = (reaches(last, rough_numbers(table.frame[c].take(rows))) for c in at_capture)
        if at_capture and set(ages) - set(columns) and not any(reached):
            continue  # the radii of a scale or an otolith
        # Beside an age and a size, only the staircase of fish caught young marks a back-calculation.
        staircase = len(np.unique(np.isnan(values).sum(axis=1))) > 1
        if staircase or not set(ages) - set(columns) or (len(columns) > 3 and not set(sizes) - set(columns)):
            return columns
    return ()


def reaches(last: np.ndarray, at_capture: np.ndarray) -> bool:
    """Say whether the size at each fish's last ring is of the order of its size at capture."""
    near = (last > at_capture / 3) & (last < at_capture * 1.5)
    return bool(near.sum() > np.sum((last > 0) & (at_capture > 0)) / 2)
