"""The pairs of age and size that both the headers and the values support. Several call for a question."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from growthwidgets.data.reading.columns.evidence import CLEAR_RISE, FEWEST, Evidence
from growthwidgets.data.reading.columns.headers import NAMED_LENGTHS, meaning, terms
from growthwidgets.data.reading.columns.recognition import with_hint, with_role
from growthwidgets.data.reading.columns.tag_returns import occasion
from growthwidgets.data.units import quantity_of


class Reading(NamedTuple):
    """One way to read a table."""

    age: str
    size: str


def individual_column(evidence: Evidence, ages: list[str], sizes: list[str]) -> str | None:
    """Find the ID under which rows follow one fish. A header such as 'shell_num' needs this evidence."""
    for column in (*with_role(evidence.table, "individual"), *with_hint(evidence.table, "individual")):
        if column in ages or column in sizes:
            continue
        if any(evidence.follows_fish(column, age, size) for age in ages[:4] for size in sizes[:4]):
            return column
    # Any other header may name a few sites or diets, whose mean sizes grow too, so it needs more evidence.
    for column in with_hint(evidence.table, None)[:10]:
        for age, size in product(ages[:4], sizes[:4]):
            if evidence.repeats_size(age, size, column):
                return column
            if not meaning(size).is_mean and evidence.are_many_series(column, age, size):
                return column
    return None


def rising(evidence: Evidence, age: str, *hints: str | None) -> list[str]:
    """Give the columns with no role but one of these hints that rise with age as a size does."""
    columns = [c for hint in hints for c in with_hint(evidence.table, hint)[:40] if c != age]
    return [c for c in columns if evidence.is_measurement(c) and evidence.rise(age, c) >= CLEAR_RISE]


def ring_columns(evidence: Evidence, ages: list[str], sizes: list[str], individual: str) -> list[str]:
    """Where sizes change within a fish but no age does, look for the column that numbers its rings."""
    if any(evidence.changes(c, individual) for c in ages) or not any(evidence.changes(c, individual) for c in sizes):
        return []
    others = [c for c in evidence.table.columns[:60] if c not in (individual, *ages, *sizes)]
    return [c for c in others if evidence.counts_rings(c, ages[0], individual)][:1]


def supported(
    evidence: Evidence, ages: list[str], sizes: list[str], individual: str | None, unit: str | None, settled: bool
) -> list[Reading]:
    """Give the readings that would give different fits. If the size is `settled`, only the age is open."""
    readings = _matching(evidence, ages, sizes, individual)
    if not settled:
        paired = {age: [size for other, size in readings if other == age] for age, _ in readings}
        readings = [Reading(age, size) for age in paired for size in _best_sizes(evidence, age, paired[age], unit)]
    return _best_ages(evidence, readings)


def _matching(evidence: Evidence, ages: list[str], sizes: list[str], individual: str | None) -> list[Reading]:
    """Pair each age with the sizes of the same occasion. A test that no pair passes decides nothing."""
    pairs = [Reading(age, size) for age in ages for size in sizes]
    if individual:  # both change from ring to ring, or both are those at capture
        changes = {column: evidence.changes(column, individual) for column in (*ages, *sizes)}
        pairs = [pair for pair in pairs if changes[pair.age] == changes[pair.size]] or pairs
    # Age2 goes with Length2, and the age at recapture with the length at recapture.
    alike = [pair for pair in pairs if occasion(pair.age) is not None and occasion(pair.age) == occasion(pair.size)]
    ages_taken = {pair.age for pair in alike}
    sizes_taken = {pair.size for pair in alike}
    return [pair for pair in pairs if pair in alike or (pair.age not in ages_taken and pair.size not in sizes_taken)]


def _best_sizes(evidence: Evidence, age: str, sizes: list[str], unit: str | None) -> list[str]:
    """Give the one size to read at this age, or else the rivals for it. `sizes` is in order of preference."""
    if unit:
        sizes = [c for c in sizes if meaning(c).quantity in (quantity_of(unit), "size")] or sizes
        sizes = [c for c in sizes if meaning(c).unit in (None, unit)] or sizes
    if max(evidence.filled(age, size) for size in sizes) < FEWEST:
        return sizes[:1]
    if len(sizes) > 1:
        rises = {size: evidence.rise(age, size) for size in sizes}
        if (best := max(rises.values())) >= CLEAR_RISE:
            sizes = [size for size in sizes if rises[size] >= best / 2]
    alike = [c for c in sizes if (meaning(c).quantity == "mass") == (meaning(sizes[0]).quantity == "mass")]
    lead = next((c for c in alike if meaning(c).is_plain), alike[0])
    body = [c for c in alike if c == lead or evidence.are_one_body(lead, c)]
    fullest = max(evidence.filled(age, c) for c in body)
    chosen = next(c for c in body if evidence.filled(age, c) >= fullest / 2)
    rivals = [c for c in alike if c not in body and _is_rival(evidence, lead, c)]
    return [chosen, *rivals, *_better_than(evidence, age, chosen, [c for c in sizes if c not in alike])]


def _is_rival(evidence: Evidence, lead: str, other: str) -> bool:
    """Say whether a size that is not of the same body as `lead` could be the animal's instead."""
    first = meaning(lead)
    second = meaning(other)
    if first.role != "size" or second.role != "size" or not first.is_plain:
        return True
    if {"class", "group", "bin"} & set(terms(other)):
        return False
    if first.quantity == "length" and second.rank[0] > NAMED_LENGTHS:  # the width or height of the same shell
        return False
    return second.is_plain or (first.rank[0] >= NAMED_LENGTHS and evidence.typical(other) > evidence.typical(lead))


def _better_than(evidence: Evidence, age: str, size: str, masses: list[str]) -> list[str]:
    """Give the columns that suit the ages much better than a size whose header or values leave doubt."""
    rise = evidence.rise(age, size)
    filled = evidence.filled(age, size)
    if meaning(size).is_plain and abs(rise) >= CLEAR_RISE / 2:
        return []
    others = [*(c for c in masses if evidence.rise(age, c) >= CLEAR_RISE), *rising(evidence, age, "size", None)]
    return [
        c for c in others if c != size and (evidence.rise(age, c) > rise + 0.25 or evidence.filled(age, c) > 2 * filled)
    ]


def _best_ages(evidence: Evidence, readings: list[Reading]) -> list[Reading]:
    """Drop the ages that size does not follow, such as a score of the reading, and copies of another age."""
    if len({reading.age for reading in readings}) < 2:
        return readings
    rises = {reading: evidence.rise(*reading) for reading in readings}
    best = max(readings, key=rises.__getitem__)
    kept: list[Reading] = []
    for reading in readings:
        less_plain = meaning(best.age).is_plain and not meaning(reading.age).is_plain
        least = rises[best] - 0.25 if less_plain else rises[best] / 2
        if rises[best] >= CLEAR_RISE and rises[reading] < least:
            continue
        if not any(reading.size == other.size and evidence.are_same_ages(reading.age, other.age) for other in kept):
            kept.append(reading)
    return kept


def unnamed_counts(evidence: Evidence, age: str, size: str) -> list[str]:
    """Give the columns that could count fish, where rows are classes: sizes recur, but never at the same age."""
    pairs = pd.DataFrame({"age": evidence.numbers(age), "size": evidence.sizes(size)}).dropna()
    if len(pairs) < 2 * FEWEST or pairs["size"].nunique() > 0.6 * len(pairs) or pairs.duplicated().any():
        return []
    counts = []
    for column in (*with_hint(evidence.table, None), *with_hint(evidence.table, "individual"))[:40]:
        values = evidence.numbers(column)
        whole = column not in (age, size) and np.all(values % 1 == 0)
        if whole and values.min() <= 3 and 5 < len(np.unique(values)) < len(values):
            counts.append(column)
    return counts


def without_longitude(evidence: Evidence, ages: list[str], sizes: list[str]) -> list[str]:
    """Beside a latitude, Spanish 'longitud' is a place, unless it is the only length and rises with age."""
    if not any({"lat", "latitud", "latitude"} & set(terms(column)) for column in evidence.table.columns):
        return sizes
    places = [c for c in sizes if "longitud" in terms(c) and meaning(c).rank[0] == NAMED_LENGTHS]
    places = [c for c in places if meaning(c).unit is None]
    if all(meaning(c).quantity == "mass" for c in sizes if c not in places):
        places = [c for c in places if not any(evidence.rise(age, c) >= CLEAR_RISE for age in ages)]
    return [c for c in sizes if c not in places]
