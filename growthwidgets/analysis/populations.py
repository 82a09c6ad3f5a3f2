"""What the two fits with a curve for each unit have in common: bands, the figure, and notes on what they ignore."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..data import GrowthData
from ..fitting.uncertainty.bands import explained
from ..fitting.uncertainty.intervals import Limits
from ..models.maths import Array
from ..notes import Note
from ..reporting.layout import Intervals
from ..text import quoted
from ..wording import worded

_MOST_DRAWN = 100


def band_table(result: Any, ages: Array, sizes: Array, ends_at: Callable[[Array], Any]) -> Intervals:
    """``ends_at`` gives the lower and the upper ends at finite ages."""
    ends = np.full((2, len(ages)), np.nan)
    known = np.isfinite(ages)
    if known.any():
        with np.errstate(all="ignore"):
            ends[:, known] = ends_at(ages[known])
    sampled = result.data.rows.age
    notes = []
    if ((ages < sampled.min()) | (ages > sampled.max() * (1 + 1e-9))).any():
        words = "Some of these ages lie outside the data, where the sizes rest on the equation alone."
        notes.append(Note("outside_ages", words))
    return Intervals.of(explained(Limits(ages, sizes, ends[0], ends[1], notes)), "age", result.methods)


def population_figure(
    result: Any, data: GrowthData, unit: np.ndarray, age: Array, curve_of: Callable[[int], Any], nouns: str, ax: Any
) -> Any:
    """``unit`` and ``age`` are those of each size. Each unit's curve ends at its own oldest age."""
    from ..reporting.figures.growth import units_figure

    count = int(unit.max()) + 1
    ages = np.linspace(age.min(), age.max(), 120)
    curves = []
    for place in np.sort(np.random.default_rng(0).permutation(count)[:_MOST_DRAWN]):
        own = np.linspace(ages[0], age[unit == place].max(), 60)
        with np.errstate(all="ignore"):
            curves.append(np.column_stack([own, curve_of(place)(own)]))
    share = f"{len(curves)} of " if len(curves) < count else ""
    return units_figure(data, result.size_intervals(ages), curves, f"Own curves ({share}{count:,} {nouns})", ax)


def groups_ignored(data: GrowthData) -> Iterator[Note]:
    """For a fit whose units are the fish."""
    if "group" in data.rows.used and data.rows.used["group"].nunique() > 1:
        yield Note(
            "groups_ignored",
            f"The groups in {quoted(data.origin.group_header)} play no part: all fish are taken to come from one "
            "population, so any difference between the groups counts as variation between fish. To fit one group, "
            + worded("use data.where(group=...).", "choose it under “Keep only”, in Data."),
            about_data=True,
        )
