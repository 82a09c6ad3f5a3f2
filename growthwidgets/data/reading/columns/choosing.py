"""Settle which columns to read, from the user's words and the candidates; or ask."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from growthwidgets.data.labels import as_list, find_column
from growthwidgets.data.reading.columns import candidates, questions, unnamed_sizes
from growthwidgets.data.reading.columns.evidence import Evidence
from growthwidgets.data.reading.columns.headers import meaning
from growthwidgets.data.reading.columns.recognition import Recognised, recognise, with_hint, with_role
from growthwidgets.data.reading.numbers import rough_numbers
from growthwidgets.data.table import Table
from growthwidgets.data.units import quantity_of
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import names, quoted
from growthwidgets.wording import sentences, worded


@dataclass
class ColumnChoice:
    """The columns to read. A wide table has no `age`, and several `sizes`."""

    age: str | None
    sizes: list[str]
    group: str | None = None
    count: str | None = None
    individual: list[str] = field(default_factory=list)
    unit: str | None = None
    mismatch: str | None = None  # a note, if one of age and size changes within a fish and the other does not
    notes: list[Note] = field(default_factory=list)
    readers: list[str] = field(default_factory=list)  # if several columns hold readings; the first is then `age`


def choose(
    table: Table, rows: np.ndarray, age: Any, size: Any, group: Any, count: Any, individual: Any, unit: str | None
) -> ColumnChoice:
    """Find the columns that were named, and recognise the others from these rows."""

    def named(value: Any) -> list[str]:
        return [] if value is None or value is False else [find_column(v, table.columns) for v in as_list(value)]

    def one(value: Any, role: str) -> str | None:
        if len(columns := named(value)) > 1:
            raise DataError(f"Only one column can be the {role}, not {names(columns)}. Choose one.")
        return next(iter(columns), None)

    ages = named(age)
    choice = ColumnChoice(next(iter(ages), None), named(size), group, one(count, "count"), named(individual), unit)
    choice.readers = ages if len(ages) > 1 else []
    found = recognise(table)
    fish = found.individual
    if choice.age is None and not choice.sizes and found.wide:
        choice.sizes = list(found.wide)
        fish = fish or next((c for c in with_hint(table, "individual") if table.frame[c].is_unique), None)
        if found.ages and found.sizes:
            choice.notes.append(
                Note(
                    "one_size_per_fish",
                    f"For one size per fish instead, choose {names([found.ages[0], found.sizes[0]])}.",
                )
            )
    if len(choice.sizes) > 1:
        if choice.age or choice.count:
            raise DataError("Several size columns make a wide table, with no age or count column. Choose one size.")
    else:
        counted = bool(choice.count or (count is None and found.count))
        fish = _choose_age_and_size(table, rows, found, choice, counted, may_count=count is None) or fish
        if count is None and found.count not in (choice.age, choice.group, *choice.sizes, *choice.individual):
            choice.count = found.count
        if count is None and choice.count is None:
            used = (choice.age, choice.group, *choice.sizes, *choice.individual)
            if unused := [c for c in with_role(table, "count") if c not in used]:
                choice.notes.append(
                    Note(
                        "not_counts",
                        f"{quoted(unused[0])} does not look like counts of fish, so each row is one fish. "
                        "Choose it as the count if it is.",
                    )
                )
    taken = [c for c in (choice.age, *ages[1:], *choice.sizes, choice.count) if c]
    if twice := [c for c in taken if taken.count(c) > 1]:
        raise DataError(f"The column {quoted(twice[0])} was chosen twice. Age, size and count each need their own.")
    if individual is None and fish and fish not in taken and not choice.count:
        choice.individual = [fish]
    return choice


def _choose_age_and_size(
    table: Table, rows: np.ndarray, found: Recognised, choice: ColumnChoice, counted: bool, may_count: bool
) -> str | None:
    """Fill in the age and the size. Give the column under which rows follow one fish, if there is one."""
    age_given = choice.age is not None
    size_given = bool(choice.sizes)
    ages = [choice.age] if choice.age else _ages(table, found, choice)
    evidence = Evidence(table, rows, ages)
    if not ages:
        if found.count:  # a cross table in long form lists every pair of classes, with or without fish
            evidence = Evidence(table, rows[rough_numbers(table.frame[found.count].take(rows)) != 0], ages)
        raise questions.no_age(evidence, rows, choice.sizes or list(found.sizes), size_given)
    sizes = choice.sizes or _sizes(evidence, found, ages, choice)
    fish = None if counted and not choice.individual else _repeated_id(evidence, found, choice, ages, sizes)
    if fish and not age_given:
        ages = ages + candidates.ring_columns(evidence, ages, sizes, fish)
    elif fish and not size_given and evidence.changes(ages[0], fish):
        are_at_capture = not any(evidence.changes(c, fish) for c in sizes)
        if are_at_capture:
            sizes = unnamed_sizes.sizes_at_rings(evidence, ages[0], fish, sizes) + sizes

    readings = candidates.supported(evidence, ages, sizes, fish, choice.unit, size_given or not table.has_header)
    if len(readings) > 1:
        raise questions.which_reading(readings, [c for c in sizes if fish and not evidence.changes(c, fish)])
    age, size = readings[0]
    choice.age = age
    choice.sizes = [size]
    if may_count and not counted and not fish and not (age_given and size_given):
        questions.ask_about_counts(evidence, age, size)

    if table.has_header:
        if not age_given:
            choice.notes += _choice_notes("age", age, ages)
        if not size_given:
            choice.notes += _choice_notes("size", size, sizes + _other_lengths(evidence, sizes))
            choice.notes += _ring_notes(evidence, age, sizes, fish)
    elif not (age_given and size_given):
        choice.notes.append(
            Note(
                "no_header",
                f"The table has no header: {quoted(age)} was taken as the age and {quoted(size)} as the size.",
            )
        )
    if fish and not choice.individual and meaning(fish).role is None and meaning(fish).hint is None:
        choice.notes.append(
            Note(
                "guessed_id",
                f"By its values, {quoted(fish)} identifies the fish. If it does not, "
                + worded("use individual=False.", "set Fish ID to none."),
            )
        )
    if fish and evidence.changes(age, fish) != evidence.changes(size, fish):
        steady, changing = (size, age) if evidence.changes(age, fish) else (age, size)
        choice.mismatch = (
            f"{quoted(steady)} stays the same while {quoted(changing)} changes within a fish, like a value at "
            "capture beside back-calculated ones. Check that the two columns belong together."
        )
    elif may_count and not counted and not fish and any(evidence.repeats_size(column, size) for column in ages):
        choice.mismatch = (
            f"{quoted(size)} is repeated while an age counts up, like a size at capture on the row of each ring, "
            "yet each row was taken as a fish. If so, add a column of fish IDs, or keep one row for each fish."
        )
    return fish


def _ages(table: Table, found: Recognised, choice: ColumnChoice) -> list[str]:
    """Give the columns that could be the age."""
    ages = [c for c in found.ages if c not in choice.sizes]
    if all(meaning(age).rank == (1,) for age in ages):  # 'days' may be the days at liberty
        questions.refuse_tag_returns(table)
    if not table.has_header and len(ages) > 1:
        raise questions.which_column("With no header, the age could be", "age", ages)
    return ages or with_role(table, "age")[:1]  # with no numbers in it, so that reading it can say what is wrong


def _repeated_id(
    evidence: Evidence, found: Recognised, choice: ColumnChoice, ages: list[str], sizes: list[str]
) -> str | None:
    """Give the column of IDs, if many rows share theirs with another."""
    if len(choice.individual) == 1:
        column: str | None = choice.individual[0]
    else:
        column = candidates.individual_column(evidence, ages, sizes)
        if column is None or column == choice.group:
            column = found.individual
    if column and len(evidence.steps(column)[0]) >= 0.3 * evidence.filled(ages[0], sizes[0]) > 0:
        return column
    return None


def _sizes(evidence: Evidence, found: Recognised, ages: list[str], choice: ColumnChoice) -> list[str]:
    """Give the columns that could be the size: by their headers, or else by a hint and their values."""
    table = evidence.table
    named = [c for c in found.sizes if c not in (*ages, choice.count)]
    if not table.has_header:
        if len(named) == 1:
            return named
        message = questions.not_found(table, "size")
        raise DataError(message, choices=[{"age": ages[0], "size": size} for size in named])
    if sizes := candidates.without_longitude(evidence, ages, named):
        if unnamed_sizes.names_a_length(sizes) or quantity_of(choice.unit) == "mass":
            return sizes
        lengths = [c for c in unnamed_sizes.lengths_by_mass(evidence, sizes) if c not in ages]
        return [c for c in lengths if evidence.filled(ages[0], c) >= evidence.filled(ages[0], sizes[0]) / 2][:1] + sizes
    if not named and (unusable := with_role(table, "size")):
        return unusable[:1]
    if hinted := candidates.rising(evidence, ages[0], "size"):
        return hinted
    if rings := unnamed_sizes.columns_of_rings(evidence, []):
        advice, choices = questions.about_rings(rings)
        others = [{"age": ages[0], "size": c} for c in candidates.rising(evidence, ages[0], None) if c not in rings]
        raise DataError(sentences(questions.not_found(table, "size"), advice), choices=choices + others)
    unnamed = candidates.rising(evidence, ages[0], None)
    offspring = with_hint(table, "offspring")
    if offspring and not unnamed:
        return offspring
    message = questions.not_found(table, "size")
    if unnamed:
        message += f" By their values, the size could be {names(unnamed + offspring, 6)}."
    raise DataError(message, choices=[{"age": ages[0], "size": size} for size in unnamed + offspring])


def _other_lengths(evidence: Evidence, sizes: list[str]) -> list[str]:
    """Give the columns that are lengths by their values alone, and were passed over."""
    return [c for c in unnamed_sizes.lengths_by_mass(evidence, sizes) if c not in sizes]


def _ring_notes(evidence: Evidence, age: str, sizes: list[str], fish: str | None) -> list[Note]:
    """Name back-calculated sizes that were passed over, whether they lie in a column for each ring or in one."""
    if fish is None:
        rings = unnamed_sizes.columns_of_rings(evidence, sizes)
        return [Note("rings", questions.about_rings(rings)[0])] if rings else []
    if any(evidence.changes(c, fish) for c in sizes):
        return []
    for ring in [c for c in (age, *with_hint(evidence.table, None)[:20]) if evidence.counts_up(c, fish)]:
        for size in unnamed_sizes.sizes_at_rings(evidence, ring, fish, sizes):
            cause = (
                f"By its values, {quoted(size)} could be each fish's size at the ring in {quoted(ring)}. To read it, "
            )
            advice = worded(f"give age={ring!r}, size={size!r}.", "choose them under Size and Age.")
            return [Note("rings", cause + advice)]
    return []


def _choice_notes(role: str, column: str, among: list[str]) -> list[Note]:
    if others := [c for c in among if c != column]:
        return [Note(f"guessed:{role}", f"The {role} is {quoted(column)}; the table also has {names(others, 6)}.")]
    if meaning(column).role != role or meaning(column).rank == (1,):
        return [Note(f"guessed:{role}", f"The column {quoted(column)} was taken as the {role}.")]
    return []
