"""Sentences for a methods section: where the fish came from, and what was done to them before the fit."""

import calendar
from functools import cache
from importlib.metadata import version
from pathlib import PurePath

import numpy as np

from growthwidgets.data import GrowthData, ages
from growthwidgets.data.kinds import AnyData, sources_of
from growthwidgets.data.labels import as_list, in_words
from growthwidgets.data.reading.birthdays import month_and_day
from growthwidgets.data.source import Source, omitted_ids
from growthwidgets.text import listed, names, plural, quoted

_SUBJECTS = {"ages": "The sizes at age", "tags": "The tag returns"}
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


def is_computed_mass(data: Source) -> bool:
    return any(step.call == "to_mass" for step in data.origin.later_steps)


def sizes_in_words(data: GrowthData) -> str:
    """What follows a number of fish in a statement, as in '300 measurements of length'."""
    return "masses computed from length" if is_computed_mass(data) else f"measurements of {data.quantity}"


def which_rows(data: Source) -> str:
    """The filters and the rows left out by choice, in brackets; or nothing."""
    origin = data.origin
    clauses = []
    filters = [origin.arguments.get("where", {}), *(step.kwargs for step in origin.later_steps if step.call == "where")]
    conditions = [f"{quoted(name)} is {in_words(wanted)}" for one in filters for name, wanted in one.items()]
    if conditions:
        clauses.append(f"only where {listed(conditions)}")
    omitted = omitted_ids(data)
    if omitted:
        clauses.append(f"{plural(len(omitted), 'row')} left out by choice: {origin.places(np.array(omitted))}")
    return f" ({'; '.join(clauses)})" if clauses else ""


def preparation(data: AnyData) -> str:
    """The source and the columns, and each step that changed an age or a size."""
    parts = list(sources_of(data).values())
    return " ".join(sentence for part in parts for sentence in (_source(part), *_changes(part)))


def _source(data: Source) -> str:
    origin = data.origin
    table = origin.table
    subject = _SUBJECTS[data.kind]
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


def _changes(data: Source) -> list[str]:
    origin = data.origin
    sentences = []
    if origin.unusable:
        sentences.append(f"The reading left out {plural(origin.unusable, 'row')} with a missing or unusable value.")
    if len(as_list(origin.arguments.get("age"))) > 1:
        sentences.append("Wherever one age was needed for a fish, it was the median of its readings.")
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


@cache
def _version() -> str:
    return version("growthwidgets")


def method_statement(statement: str, *references: str, data: AnyData | None = None) -> str:
    """A statement, given without its full stop, for the methods section of a report. The first line is the text."""
    text = f"{statement} (growthwidgets {_version()})."
    if data is not None:
        text += f" {preparation(data)}"
    return "\n".join([text, *dict.fromkeys(references)])
