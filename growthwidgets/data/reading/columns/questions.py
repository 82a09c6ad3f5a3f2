"""The errors for columns that cannot be settled: questions with their choices, and tables of other kinds."""

import numpy as np

from growthwidgets.data.reading.columns import candidates
from growthwidgets.data.reading.columns.candidates import Reading
from growthwidgets.data.reading.columns.evidence import CLEAR_RISE, Evidence
from growthwidgets.data.reading.columns.headers import terms
from growthwidgets.data.reading.columns.recognition import with_hint
from growthwidgets.data.reading.columns.tag_returns import tag_columns
from growthwidgets.data.table import Table
from growthwidgets.errors import DataError
from growthwidgets.text import listed, names, quoted
from growthwidgets.wording import worded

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


def which_column(cause: str, role: str, columns: list[str]) -> DataError:
    """Ask which of these columns has the role."""
    message = f"{cause}: {names(columns)}. " + worded(f"Choose one, as in {role}={columns[0]!r}.", "Choose one.")
    return DataError(message, choices=[{role: column} for column in columns])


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
        return which_column("Several columns could be the age", "age", ages)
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


def no_age(evidence: Evidence, sizes: list[str]) -> DataError:
    """Say what a table without ages seems to be, and offer the columns that its sizes rise with."""
    table = evidence.table
    message = not_found(table, "age")
    unnamed = with_hint(table, None)[:12]
    sizes = sizes or [c for c in with_hint(table, "size") if _lists_classes(evidence.sizes(c))]
    readings = [
        Reading(age, size)
        for age in unnamed
        for size in sizes[:1] or [*with_hint(table, "size"), *unnamed]
        if evidence.rise(age, size) >= CLEAR_RISE and evidence.typical(age) < evidence.typical(size)
    ]
    if sizes and _lists_classes(evidence.sizes(sizes[0])):
        readings = []
    if readings:
        message += f" By their values, the age could be {names(list(dict.fromkeys(r.age for r in readings)), 6)}."
    elif sizes and any("tag" in terms(c) and len(evidence.steps(c)[0]) > len(evidence.rows) / 4 for c in table.columns):
        return DataError(message + " Repeated tags look like tag returns. " + _TAG_ADVICE, reader="read_tags")
    elif sizes and table.has_header:
        message += (
            " Sizes without ages are length frequencies, to which no curve of size at age can be fitted. Age some of "
            "the fish, or use a method for length frequencies, such as ELEFAN."
        )
    return DataError(message, choices=[reading._asdict() for reading in readings])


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
