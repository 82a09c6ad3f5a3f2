"""Where the fish came from, and what was done to them before the fit, in sentences for a methods section."""

import calendar
from pathlib import PurePath

import numpy as np

from ..data import GrowthData, ages
from ..data.labels import as_list
from ..data.reading.birthdays import month_and_day
from ..data.tags import JointData, TagData
from ..data.tags.joint import parts_of
from ..text import listed, names, plural, quoted

# By the readers' arguments, what each column holds.
_COLUMNS = {
    "age": "ages",
    "size": "sizes",
    "count": "numbers of fish",
    "group": "groups",
    "individual": "fish IDs",
    "release": "sizes at release",
    "recapture": "sizes at recapture",
    "increment": "growth",
    "time": "times at liberty",
    "release_date": "dates of release",
    "recapture_date": "dates of recapture",
}


def is_computed_mass(data: GrowthData | TagData) -> bool:
    return any(step.call == "to_mass" for step in data.origin.later_steps)


def sizes_in_words(data: GrowthData) -> str:
    """What follows a number of fish in a statement, as in '300 measurements of length'."""
    return "masses computed from length" if is_computed_mass(data) else f"measurements of {data.quantity}"


def which_rows(data: GrowthData | TagData) -> str:
    """The filters and the rows left out by choice, in brackets; or nothing."""
    origin = data.origin
    clauses = []
    filters = [origin.arguments.get("where", {}), *(step.kwargs for step in origin.later_steps if step.call == "where")]
    conditions = [
        f"{quoted(name)} is {listed(('empty' if value is None else quoted(value) for value in as_list(wanted)), 'or')}"
        for one in filters
        for name, wanted in one.items()
    ]
    if conditions:
        clauses.append(f"only where {listed(conditions)}")
    omitted = data.omitted if isinstance(data, TagData) else data.rows.omitted
    if omitted:
        clauses.append(f"{plural(len(omitted), 'row')} left out by choice: {origin.places(np.array(omitted))}")
    return f" ({'; '.join(clauses)})" if clauses else ""


def preparation(data: GrowthData | TagData | JointData) -> str:
    """The source and the columns, and each step that changed an age or a size."""
    parts = [part for part in parts_of(data) if part is not None]
    return " ".join(sentence for part in parts for sentence in (_source(part), *_changes(part)))


def _source(data: GrowthData | TagData) -> str:
    origin = data.origin
    table = origin.table
    subject = "The tag returns" if isinstance(data, TagData) else "The sizes at age"
    if origin.as_loaded:
        return f"{subject} are those of {quoted(data.name)}."
    place = quoted(PurePath(table.path).name if table.path else data.name)
    if sheet := origin.arguments.get("sheet"):
        place += f", sheet {quoted(sheet)}"
    columns = [
        f"{holds} from {names(as_list(origin.arguments[role]))}"
        for role, holds in _COLUMNS.items()
        if origin.arguments.get(role)
    ]
    return f"{subject} were read from {place}, with {listed(columns)}."


def _changes(data: GrowthData | TagData) -> list[str]:
    origin = data.origin
    sentences = []
    if origin.unusable:
        sentences.append(f"The reading left out {plural(origin.unusable, 'row')} with a missing or unusable value.")
    if origin.arguments.get("once"):
        sentences.append("A fish whose size was repeated on several rows was counted once.")
    if "birthday" in origin.arguments:
        month, day = month_and_day(origin.arguments["birthday"])
        sentences.append(
            f"The time from the last birthday, on {day} {calendar.month_name[month]}, to the date in "
            f"{names(as_list(origin.arguments['date']))} was added to each whole age."
        )
    for step in origin.later_steps:
        if step.call == "to_mass":
            coefficient, exponent = step.args
            sentences.append(f"Masses were computed from lengths, as g = {coefficient:g} · cm^{exponent:g}.")
        elif step.call == "merge_ages":
            merged = "; ".join(ages.describe_ranges(ages.checked_ranges(step.args)))
            sentences.append(f"Ages were merged, each class at its mean age: {merged}.")
    return sentences
