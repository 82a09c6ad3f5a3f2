"""Settle which columns of tag returns to read, from the user's words, the headers and the values; or ask."""

from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import Any

import numpy as np

from growthwidgets.data.reading.columns.capture_logs import repeated_tag, tagged_fish
from growthwidgets.data.reading.columns.evidence import FEWEST, Evidence, rank_correlation
from growthwidgets.data.reading.columns.headers import meaning
from growthwidgets.data.reading.columns.questions import one_date, which_column
from growthwidgets.data.reading.columns.recognition import recognise, with_hint, with_role
from growthwidgets.data.reading.columns.tag_returns import TagHeaders, measure, tag_headers
from growthwidgets.data.reading.numbers import glance
from growthwidgets.data.table import Table
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import names, quoted
from growthwidgets.wording import worded


@dataclass
class TagChoice:
    """The columns to read. Where each row is one capture, release and recapture have the same size and date."""

    release: str = ""
    recapture: str = ""
    increment: str = ""
    time: str = ""
    release_date: list[str] = field(default_factory=list)
    recapture_date: list[str] = field(default_factory=list)
    tag: str = ""

    @property
    def by_capture(self) -> bool:
        return self.release == self.recapture

    @property
    def taken(self) -> list[str]:
        columns = (self.release, self.recapture, self.increment, self.time, *self.release_date, *self.recapture_date)
        return [column for column in columns if column]


def choose_tag_columns(table: Table, rows: np.ndarray, named: TagChoice) -> tuple[TagChoice, list[Note]]:
    """Recognise the columns that were not named. Give all, and notes."""
    if named.recapture and named.increment:
        raise DataError("An increment stands for the size at recapture. Give recapture= or increment=, not both.")
    if named.time and named.recapture_date:
        raise DataError("A date of recapture stands for the time. Give time= or recapture_date=, not both.")
    if not (named.release or named.recapture or named.increment) and (wide := recognise(table).wide):
        raise _are_ages(wide)
    evidence = Evidence(table, rows, [])
    found = tag_headers(table)
    choice = replace(named)
    notes = []
    choice.tag = named.tag or _tag_column(table, named)
    if not (named.release and (named.recapture or named.increment)):
        choice = replace(choice, **_sizes(evidence, rows, found, choice, is_tag_given=bool(named.tag)))
        second = choice.recapture or choice.increment
        others = [c for c in (*found.release, *found.recapture) if c not in (choice.release, second)]
        if others:
            notes.append(
                Note(
                    "guessed:size",
                    f"The sizes are {names([choice.release, second])}; the table also has {names(others, 6)}.",
                )
            )
    if choice.by_capture:
        if not choice.tag or choice.time:
            raise DataError(
                f"{quoted(choice.release)} was chosen for both sizes. If each row is one capture, name the columns of "
                + worded("tags and dates, with tag= and release_date=.", "tags and dates, under Tag and Release date.")
                + " Otherwise choose two columns."
            )
        date = choice.release_date or choice.recapture_date or one_date(table, found.date, "release_date")
        return replace(choice, release_date=date, recapture_date=date), notes
    _choose_times(table, found, choice)
    if twice := [column for column in choice.taken if choice.taken.count(column) > 1]:
        raise DataError(f"The column {quoted(twice[0])} was chosen twice. Each size and time needs its own.")
    return choice, notes


def _tag_column(table: Table, named: TagChoice) -> str:
    return next((column for column in with_role(table, "individual") if column not in named.taken), "")


def _grows(evidence: Evidence, first: str, second: str) -> bool:
    """Say whether the second size could be the first one, some time later. A few rows show nothing."""
    ratio = evidence.sizes(second) / evidence.sizes(first)
    ratio = ratio[np.isfinite(ratio)]
    if len(ratio) < FEWEST:
        return len(ratio) > 0
    most = 4**3 if measure(first).quantity == "mass" else 4
    return bool((ratio < 1).sum() <= (ratio > 1).sum() and np.median(ratio) < most)


def _sizes(
    evidence: Evidence, rows: np.ndarray, found: TagHeaders, named: TagChoice, is_tag_given: bool
) -> dict[str, Any]:
    """Give the size at release, and the size at recapture or the increment."""
    table = evidence.table

    def candidates(given: str, columns: list[str]) -> list[str]:
        return [given] if given else [c for c in columns if c not in named.taken and len(glance(table.frame[c]))]

    releases = candidates(named.release, found.release or found.size)
    recaptures = candidates(named.recapture, found.recapture or (found.size if found.release else []))
    pairs = [] if named.increment else [(a, b) for a in releases for b in recaptures if a != b]
    pairs = [(a, b) for a, b in pairs if measure(a).rank[:1] == measure(b).rank[:1]] or [
        (a, b) for a, b in pairs if {measure(a).quantity, measure(b).quantity} != {"length", "mass"}
    ]
    supported = [pair for pair in pairs if _grows(evidence, *pair)]
    if supported:
        fullest = max(evidence.filled(*pair) for pair in supported)
        supported = [pair for pair in supported if evidence.filled(*pair) >= fullest / 2]
        best = [(a, b) for a, b in supported if measure(a).rank == measure(supported[0][0]).rank]
        return _only([{"release": a, "recapture": b} for a, b in best])
    increments = [] if named.recapture else candidates(named.increment, found.increment)
    if releases and increments:
        best_releases = [c for c in releases if measure(c).rank == measure(releases[0]).rank]
        alike = [c for c in increments if measure(c).quantity in ("size", measure(releases[0]).quantity)]
        if alike or named.increment:
            return _only([{"release": a, "increment": b} for a in best_releases for b in alike or increments])
    if pairs:
        a, b = pairs[0]
        raise DataError(
            f"By their values, {quoted(b)} (median {evidence.typical(b):g}) is not {quoted(a)} (median "
            f"{evidence.typical(a):g}) after some growth. Check their units"
            + worded(
                ", or name them with release= and recapture=; or with increment=, if one is the growth.",
                ", or say which is which.",
            ),
            choices=[{"release": b, "recapture": a}, {"release": a, "increment": b}, {"release": a, "recapture": b}],
        )
    ages = recognise(table)
    has_ages = bool(ages.sizes) and any(meaning(age).rank == (0,) for age in ages.ages)
    is_dated = named.release_date or (found.date and (named.release or not has_ages))
    if releases and is_dated:
        tag = named.tag if is_tag_given else repeated_tag(table, rows, releases[0]) or named.tag
        if tag and np.bincount(tagged_fish(table, rows, tag) + 1)[1:].max(initial=0) > 1:
            return {"release": releases[0], "recapture": releases[0], "tag": tag}
    if has_ages:
        raise _are_ages((ages.ages[0], ages.sizes[0]))
    unnamed = [*found.release, *found.size, *with_hint(table, "size"), *with_hint(table, None)][:12]
    choices = [
        {"release": a, "recapture": b}
        for a, b in permutations(unnamed, 2)
        if named.release in ("", a) and named.recapture in ("", b) and _grows(evidence, a, b)
        if rank_correlation(evidence.sizes(a), evidence.sizes(b)) > 0.3
    ]
    raise DataError(
        f"No sizes at release and at recapture were recognised among {names(table.columns, 60)}. "
        + worded(
            'Choose them by name, as in release="...", recapture="...".', "Choose a Release size and a Recapture size."
        ),
        choices=choices,
    )


def _are_ages(columns: tuple[str, ...]) -> DataError:
    return DataError(
        f"These look like sizes at age ({names(columns)}), not tag returns. "
        + worded(
            "Use gw.read for them, or name the columns with release= and recapture=.",
            "Set Rows are to sizes at age, or choose a Release size and a Recapture size.",
        ),
        reader="read",
    )


def _only(readings: list[dict[str, Any]]) -> dict[str, Any]:
    if len(readings) > 1:
        columns = list(dict.fromkeys(column for reading in readings for column in reading.values()))
        example = ", ".join(f"{role}={column!r}" for role, column in readings[0].items())
        raise DataError(
            f"Several columns could be the sizes: {names(columns)}. "
            + worded(f"Choose a pair, as in {example}.", "Choose a pair."),
            choices=readings,
        )
    return readings[0]


def _choose_times(table: Table, found: TagHeaders, choice: TagChoice) -> None:
    """Fill in two dates, or else the time at liberty. Dates need no unit, so they go first."""

    def free(dates: list[list[str]]) -> list[list[str]]:
        return [date for date in dates if not set(date) & set(choice.taken)]

    starts = [choice.release_date] if choice.release_date else free(found.release_date or found.date)
    ends = [choice.recapture_date] if choice.recapture_date else free(found.recapture_date)
    spans = [c for c in found.liberty or found.time if c not in choice.taken and _holds_times(table, c)]
    # Two columns of whole years are too coarse beside a time at liberty.
    coarse = bool(starts and spans) and not choice.recapture_date and _are_whole_years(table, starts[0])
    if not choice.time and (choice.recapture_date or (starts and ends and not coarse)):
        choice.release_date = one_date(table, starts, "release_date")
        choice.recapture_date = one_date(table, ends, "recapture_date")
        return
    if not choice.time:
        if len(spans) != 1:
            unnamed = [c for c in with_hint(table, None) if c not in choice.taken and _holds_times(table, c)]
            if spans or unnamed:
                raise which_column("The time at liberty could be", "time", spans or unnamed[:12])
            raise DataError(
                f"No time at liberty, nor two dates, were recognised among {names(table.columns, 60)}. "
                + worded("Name them with time=, or with release_date= and recapture_date=.", "Choose their columns.")
            )
        choice.time = spans[0]


def _holds_times(table: Table, column: str) -> bool:
    return table.frame[column].dtype.kind == "m" or len(glance(table.frame[column], is_age=True)) > 0


def _are_whole_years(table: Table, date: list[str]) -> bool:
    values = glance(table.frame[date[0]])
    return len(date) == 1 and len(values) > 0 and bool(np.all((values % 1 == 0) & (values < 2200)))
