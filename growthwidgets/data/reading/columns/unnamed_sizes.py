"""Sizes whose headers are not understood, found by how their values go with those of other columns."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from growthwidgets.data.reading.columns.evidence import FEWEST, Evidence
from growthwidgets.data.reading.columns.headers import meaning, number_in
from growthwidgets.data.reading.columns.recognition import reaches, with_hint
from growthwidgets.data.table import Table
from growthwidgets.data.units import CM_PER_UNIT, GRAMS_PER_UNIT

_MOST_COLUMNS = 40
_EXPONENTS = (2.4, 3.6)  # of mass against length
_CLOSE_FIT = 0.9  # a correlation of their logarithms
_CONDITIONS = (0.1, 6)  # Fulton's 100·g/cm³, from an eel to a stingray
_NEARLY_ALWAYS = 0.9


def _unnamed(evidence: Evidence) -> list[str]:
    return [*with_hint(evidence.table, "size"), *with_hint(evidence.table, None)][:_MOST_COLUMNS]


def names_a_length(sizes: list[str]) -> bool:
    return any(meaning(size).quantity != "mass" for size in sizes)


def lengths_by_mass(evidence: Evidence, sizes: list[str]) -> list[str]:
    """Give the columns as whose cube a mass among `sizes` rises, in a plausibly plump body; the largest first."""
    mass = next((c for c in sizes if meaning(c).quantity == "mass" and meaning(c).role == "size"), None)
    if mass is None:
        return []
    found = [c for c in _unnamed(evidence) if _spans_body(evidence, c, mass)]
    return sorted(found, key=lambda c: (meaning(c).hint is None, -evidence.typical(c)))


def _spans_body(evidence: Evidence, length: str, mass: str) -> bool:
    x = np.log(evidence.sizes(length))
    y = np.log(evidence.sizes(mass))
    both = np.isfinite(x + y)
    x = x[both]
    y = y[both]
    if len(x) < FEWEST or np.ptp(x) == 0 or np.ptp(y) == 0 or meaning(length).quantity == "mass":
        return False
    correlation = np.corrcoef(x, y)[0, 1]
    if correlation < _CLOSE_FIT or not _EXPONENTS[0] < correlation * y.std() / x.std() < _EXPONENTS[1]:
        return False
    length_unit = meaning(length).unit
    mass_unit = meaning(mass).unit
    conditions = [
        100 * np.exp(np.median(y - 3 * x)) * GRAMS_PER_UNIT[grams] / CM_PER_UNIT[cm] ** 3
        for cm in ([length_unit] if length_unit else ["mm", "cm"])
        for grams in ([mass_unit] if mass_unit else ["g", "kg"])
    ]
    return any(_CONDITIONS[0] < condition < _CONDITIONS[1] for condition in conditions)


def sizes_at_rings(evidence: Evidence, age: str, individual: str, sizes: list[str]) -> list[str]:
    """Give the columns that grow with this age within each fish, and end near any length at capture in `sizes`."""
    before, after = evidence.steps(individual, by=age)
    last = np.setdiff1d(after, before)
    lengths = [c for c in sizes if meaning(c).quantity != "mass"]
    found = []
    for column in _unnamed(evidence):
        values = evidence.sizes(column)
        if column == age or not _grows(values[before], values[after]) or evidence.counts_up(column, individual):
            continue
        if not lengths or any(reaches(values[last], evidence.sizes(c)[last]) for c in lengths):
            found.append(column)
    return sorted(found, key=lambda c: -evidence.typical(c))


def _grows(earlier: np.ndarray, later: np.ndarray) -> bool:
    known = np.isfinite(earlier + later)
    return bool(known.any() and np.mean(later[known] > earlier[known]) > _NEARLY_ALWAYS)


def columns_of_rings(evidence: Evidence, sizes: list[str]) -> list[str]:
    """Give the columns along which each fish grows until its capture, and ends near any length in `sizes`."""
    lengths = [c for c in sizes if meaning(c).quantity != "mass"]
    families: dict[str, list[str]] = defaultdict(list)
    for column in evidence.table.columns[:200]:
        # A header that seems to name something else, such as 'Ring 1', needs the evidence of a length.
        is_open = meaning(column).hint != "other" or (lengths and number_in(column) is not None)
        if meaning(column).role in (None, "age") and is_open:
            families[re.sub(r"\d+", "#", column) if number_in(column) is not None else ""].append(column)
    for family in families.values():
        rings = _staircase(evidence, family[:_MOST_COLUMNS]) if len(family) > 2 else []
        if len(rings) < 3:
            continue
        last = np.fmax.reduce([evidence.sizes(column) for column in rings])
        at_capture = [evidence.sizes(c) for c in lengths]
        at_capture += [10 * evidence.sizes(c) for c in lengths if meaning(c).unit == "cm"]
        if not lengths or any(reaches(last, length) for length in at_capture):
            return rings
    return []


def numbered_rings(table: Table, sizes: Sequence[str]) -> tuple[str, ...]:
    """Give a table's columns of rings, if each has its age in its name, so that they can be read."""
    if sum(number_in(column) is not None for column in table.columns) < 3:
        return ()
    rings = columns_of_rings(Evidence(table, np.arange(len(table.frame)), []), list(sizes))
    return tuple(rings) if all(number_in(column) is not None for column in rings) else ()


def _staircase(evidence: Evidence, columns: list[str]) -> list[str]:
    """Give the longest run of columns in which each holds larger values than the one before, for no more fish."""
    runs = [columns[:1]]
    for first, second in pairwise(columns):
        earlier = evidence.sizes(first)
        later = evidence.sizes(second)
        if _grows(earlier, later) and np.mean(earlier[later > 0] > 0) > _NEARLY_ALWAYS:
            runs[-1].append(second)
        else:
            runs.append([second])
    run = max(runs, key=len)
    first_count, last_count = (np.sum(evidence.sizes(column) > 0) for column in (run[0], run[-1]))
    return run if last_count < _NEARLY_ALWAYS * first_count else []
