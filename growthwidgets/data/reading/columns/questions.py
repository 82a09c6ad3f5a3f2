"""The errors for columns that cannot be settled: questions with their choices, and tables of other kinds."""

from typing import Any

import numpy as np

from growthwidgets.data.reading.columns import candidates
from growthwidgets.data.reading.columns.candidates import Reading
from growthwidgets.data.reading.columns.capture_logs import repeated_tag
from growthwidgets.data.reading.columns.evidence import CLEAR_RISE, Evidence
from growthwidgets.data.reading.columns.headers import number_in, starts_like_age, terms
from growthwidgets.data.reading.columns.recognition import with_hint, with_role
from growthwidgets.data.reading.columns.tag_returns import tag_columns
from growthwidgets.data.reading.columns.unnamed_sizes import (
    columns_of_rings,
    lengths_by_mass,
    names_a_length,
    sizes_at_rings,
)
from growthwidgets.data.table import Table
from growthwidgets.errors import DataError
from growthwidgets.text import listed, names, quoted
from growthwidgets.wording import Message, sentences, worded

_TAG_ADVICE = worded(
    "Read them with gw.read_tags. If the ages are known, add a column of them, with one row for each capture.",
    "Set Rows are to tag returns. If the ages are known, choose their column under Age.",
)


def ask_about_counts(evidence: Evidence, age: str, size: str) -> None:
    """Raise a question if a column with an unknown header could count the fish."""
    if counts := candidates.unnamed_counts(evidence, age, size):
        raise DataError(
            f"Each pair of {quoted(age)} and {quoted(size)} occurs once, as in a frequency table, so "
            f"{names(counts)} could count the fish. "
            + worded(
                f"Choose count={counts[0]!r}, or count=False for one fish a row.",
                "Choose it under Count, or none for one fish a row.",
            ),
            choices=[{"count": count} for count in (*counts, False)],
        )


def which_column(cause: str, role: str, columns: list[str], more: str = "") -> DataError:
    """Ask which of these columns has the role."""
    message = f"{cause}: {names(columns)}. " + worded(f"Choose one, as in {role}={columns[0]!r}.", "Choose one.")
    return DataError(message + more, choices=[{role: column} for column in columns])


def one_date(table: Table, dates: list[list[str]], role: str) -> list[str]:
    """Give the columns of the only date, or ask."""
    if len(dates) > 1:
        raise which_column(f"Several columns could be the {role.replace('_', ' ')}", role, [date[0] for date in dates])
    if not dates:
        raise DataError(
            f"No date was recognised among {names(table.columns, 60)}. "
            + worded(f'Name it, as in {role}="...".', "Choose its column.")
        )
    return dates[0]


def which_reading(readings: list[Reading], at_capture: list[str]) -> DataError:
    """Ask for the age, the size or both. A size `at_capture` is offered once for each fish."""
    ages, sizes = (list(dict.fromkeys(columns)) for columns in zip(*readings, strict=True))
    if len(sizes) == 1:
        readers = worded(f" If they are readers of one age, give them all, as in age={ages[:6]!r}.", "")
        return which_column("Several columns could be the age", "age", ages, readers)
    if len(ages) == 1:
        return which_column("Several columns could be the size, and they are not measures of one body", "size", sizes)
    pairs = listed([f"{quoted(age)} with {quoted(size)}" for age, size in readings[:10]], total=len(readings))
    return DataError(
        f"Several columns could be the age and the size: {pairs}. "
        + worded(
            f"Choose one pair, as in age={readings[0].age!r}, size={readings[0].size!r}.",
            "Choose one pair, under Age and Size.",
        ),
        choices=[r._asdict() | ({"once": True} if r.size in at_capture else {}) for r in readings],
    )


def refuse_tag_returns(table: Table) -> None:
    """Raise an error that names tag returns, if the table holds them."""
    if tags := tag_columns(table):
        columns = [column for column in (tags.release, tags.recapture, *tags.times) if column]
        raise DataError(
            f"These look like tag returns ({names(columns)}): growth between release and recapture, with no ages. "
            + _TAG_ADVICE,
            reader="read_tags",
        )


def no_age(evidence: Evidence, rows: np.ndarray, sizes: list[str], size_given: bool) -> DataError:
    """Say what a table without ages seems to be, and offer the columns that its sizes rise with."""
    table = evidence.table
    message = not_found(table, "age")
    sizes = sizes or [c for c in with_hint(table, "size") if _lists_classes(evidence.sizes(c))]
    choices = [] if sizes and _lists_classes(evidence.sizes(sizes[0])) else _unnamed_ages(evidence, sizes, size_given)
    rings = [] if size_given else columns_of_rings(evidence, sizes)
    if rings:
        advice, choices = about_rings(rings)
        message = sentences(message, advice)
    elif choices:
        message += f" By their values, the age could be {names(list(dict.fromkeys(c['age'] for c in choices)), 6)}."
    if sizes and not rings and (tag := repeated_tag(table, rows, sizes[0])):
        message += f" Some fish in {quoted(tag)} were measured again, as in tag returns. " + _TAG_ADVICE
        return DataError(message, choices=choices, reader=None if choices else "read_tags")
    if sizes and table.has_header and not (choices or rings):
        message += (
            " Sizes without ages are length frequencies, to which no curve of size at age can be fitted. Age some of "
            "the fish, or use a method for length frequencies, such as ELEFAN."
        )
    return DataError(message, choices=choices)


def _unnamed_ages(evidence: Evidence, sizes: list[str], size_given: bool) -> list[dict[str, Any]]:
    """Pair each column that could be an age with the sizes of its occasion: at a ring, or at capture."""
    table = evidence.table
    unnamed = with_hint(table, None)[:20]
    lengths = [] if size_given or names_a_length(sizes) else lengths_by_mass(evidence, sizes)
    sizes = [*lengths, *sizes]
    likely = [c for c in unnamed if starts_like_age(c) and np.isfinite(evidence.numbers(c)).any()]
    identifiers = [*with_role(table, "individual"), *with_hint(table, "individual")]
    fish = next((c for c in identifiers if any(evidence.counts_up(age, c) for age in unnamed)), None)
    rings = [c for c in unnamed if fish and c not in likely and evidence.counts_up(c, fish)]
    ages = likely + rings if likely else [c for c in unnamed if c not in lengths]
    choices: list[dict[str, Any]] = []
    # An age has fewer distinct values than a measurement, and that of a ring goes before that at capture.
    for age in sorted(ages, key=lambda c: (not (fish and evidence.counts_up(c, fish)), _levels(evidence, c))):
        own = [c for c in sizes if not fish or evidence.changes(c, fish) == evidence.changes(age, fish)][:1]
        if fish and evidence.changes(age, fish):
            if evidence.counts_up(age, fish) or age in likely:
                own = own or ([] if size_given else sizes_at_rings(evidence, age, fish, sizes))
                choices += [{"age": age, "size": size} for size in own]
            continue
        for size in own if sizes else [c for c in (*with_hint(table, "size"), *unnamed) if c not in likely]:
            is_at_capture = fish is None or not evidence.changes(size, fish)
            rises = evidence.rise(age, size) >= CLEAR_RISE and evidence.typical(age) < evidence.typical(size)
            if is_at_capture and (rises or (age in likely and own)):
                choices.append({"age": age, "size": size} | ({"once": True} if fish else {}))
    return choices


def _levels(evidence: Evidence, column: str) -> int:
    return len(np.unique(evidence.numbers(column)))


def about_rings(rings: list[str]) -> tuple[Message, list[dict[str, Any]]]:
    """Name columns that could hold back-calculated sizes, say how to read them, and give that as a choice."""
    cause = f"By their values, {quoted(rings[0])} to {quoted(rings[-1])} could be each fish's size at each ring. "
    if any(number_in(column) is None for column in rings):
        return Message(cause + "To read them, name them by their ages, as L1, L2, L3."), []
    advice = worded(f"To read them, give size={rings!r}.", "To read them, choose them together under Size.")
    return cause + advice, [{"size": rings}]


def _lists_classes(sizes: np.ndarray) -> bool:
    steps = np.diff(sizes)
    return len(steps) > 2 and steps[0] != 0 and bool(np.allclose(steps, steps[0]))


def not_found(table: Table, role: str) -> str:
    """Say that no column has the role, and what to do."""
    if len(table.columns) == 1:
        return (
            "The table has only one column, and needs one of ages and one of sizes. Separate them with "
            "commas, semicolons, tabs or spaces."
        )
    place = f" on the sheet {quoted(table.sheet)}" if len(table.sheets) > 1 else ""
    message = f"No {role} column was recognised{place} among {names(table.columns, 60)}."
    if any({"anu", "inc", "rad", "radius", "increment"} & set(terms(column)) for column in table.columns):
        message += " Radii and increments of scales or otoliths are not lengths: back-calculate them first."
    return (
        message + worded(f' Choose it by name, as in {role}="...",', " Choose its column,") + " or add it to the table."
    )
