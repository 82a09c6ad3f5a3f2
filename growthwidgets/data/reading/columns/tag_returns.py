"""Recognise tag returns: a size at release, a size at recapture, and the time between."""

import re
from typing import NamedTuple

from growthwidgets.data.labels import MISSING, as_text
from growthwidgets.data.reading.columns.headers import Header, meaning, number_in, terms
from growthwidgets.data.table import Table

_RELEASE = frozenset({"release", "released", "rel", "tag", "tagging", "tagged", "mark", "marking", "marked"})
_RECAPTURE = frozenset(
    {"recapture", "recaptured", "recap", "rec", "recovery", "recovered", "return", "recaptura", "wiederfang"}
)
_FIRST = _RELEASE | {"1", "initial", "first", "start", "marquage", "marcado", "markierung"}
_SECOND = _RECAPTURE | {"2", "final", "second", "end"}
_AT_LIBERTY = frozenset({"liberty", "large", "dt", "deltat", "δt", "elapsed", "dal", "tal", "liberte", "libertad"})
_TIME = frozenset({"t", "time", "days", "weeks", "months", "years", "yrs", "interval", "duration"}) | frozenset(
    {"quarters", "qtrs", "hours", "tage", "jours", "dias", "zeit", "temps", "tiempo"}
)
_DATE = frozenset({"date", "datum", "fecha", "dato"})
_DATE_PARTS = ({"year", "yr"}, {"month", "mon", "mo"}, {"day"})
_GROWTH = frozenset({"growth", "increment", "inc", "incr", "gain", "change", "delta", "δ", "diff"})
_SPAN = _GROWTH | {"since", "after", "between"}
_SHORT = {"lm": ["l", "mark"], "lr": ["l", "rec"], "dl": ["delta", "l"], "δl": ["delta", "l"]}
_OCCASION = "|".join(sorted(_RELEASE | _RECAPTURE, key=len, reverse=True))
_MEASURE = "length|len|tl|fl|sl|l|size|weight|wt|date|year|month|day|time"
_COMPOUND = re.compile(rf"({_OCCASION})({_MEASURE})|({_MEASURE})({_OCCASION})")


class TagColumns(NamedTuple):
    """The columns of tag returns. `times` is the time at liberty, or the two dates, or empty."""

    release: str
    recapture: str | None
    times: tuple[str, ...]


class TagHeaders(NamedTuple):
    """The columns that each role could have, by their headers. A date is one column, or a year, a month and any day."""

    release: list[str]
    recapture: list[str]
    size: list[str]  # of no stated occasion
    increment: list[str]
    liberty: list[str]
    time: list[str]  # which may be the time at liberty
    release_date: list[list[str]]
    recapture_date: list[list[str]]
    date: list[list[str]]  # of no stated occasion


def occasion(header: str) -> float | str | None:
    """Say when a column was measured, if its header does: at "release", at "recapture", or on a numbered occasion."""
    parts = set(terms(header))
    if parts & _RECAPTURE:
        return "recapture"
    return "release" if parts & _RELEASE else number_in(header)


def _words(header: str) -> list[str]:
    """Give a header's words, with 'Lm' and 'reldate' taken apart."""
    found: list[str] = []
    for term in terms(header):
        compound = _COMPOUND.fullmatch(term)
        found += filter(None, compound.groups()) if compound else _SHORT.get(term, [term])
    return found


def measure(header: str) -> Header:
    """Say what a column measures, whatever the occasion."""
    stem = meaning(" ".join(word for word in _words(header) if word not in _FIRST | _SECOND | _GROWTH))
    whole = meaning(header)
    return stem._replace(unit=whole.unit, quantity=whole.quantity) if whole.unit else stem


def _dates(parts: dict[str, set[str]]) -> list[list[str]]:
    """Give the likeliest dates among these columns: whole dates, or else their parts, or else times."""
    if whole := [[c] for c in parts if parts[c] & _DATE]:
        return whole
    split = [c for words in _DATE_PARTS for c in [c for c in parts if parts[c] & words][:1]]
    if len(split) == 3 or (len(split) == 2 and "day" not in parts[split[1]]):
        return [split]
    timed = [[c] for c in parts if parts[c] & (_TIME | {"year", "day"})]
    return timed or [[c] for c in parts if parts[c] <= (_RELEASE | _RECAPTURE | {"start", "end"}) - {"tag", "mark"}]


def _without_scores(table: Table, parts: dict[str, set[str]]) -> dict[str, set[str]]:
    """Beside real dates, drop the columns that are about a date and hold none, such as a score of its reliability."""
    dated = [c for c in parts if parts[c] & (_DATE | {"year", "yr"})]
    if len(dated) < 2:
        return parts
    holds_dates = {c: _holds_dates(table, c) for c in dated}
    if not any(holds_dates.values()):  # they may count the days of a study
        return parts
    about_dates = [c for c in dated if parts[c] & _DATE and not parts[c] & (_TIME | _SPAN | {"month", "day"})]
    return {c: words for c, words in parts.items() if c not in about_dates or holds_dates[c] is not False}


def _holds_dates(table: Table, column: str) -> bool | None:
    """Say whether many cells are years, serial numbers or several numbers in one; None if no cell is seen."""
    cells = map(as_text, table.frame[column].iloc[:: max(1, len(table.frame) // 100)])
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    dates = [cell for cell in filled if re.search(r"\d{4}|\d\D+\d+\D+\d|\d\W*[^\W\d]{3,}\W*\d", cell)]
    return len(dates) > len(filled) / 10 if filled else None


def date_columns(table: Table) -> list[list[str]]:
    """Give each date that may tell the time of year: one column, or a year, a month and any day."""
    parts = _without_scores(table, {c: set(_words(c)) for c in table.columns})
    whole = [c for c in parts if parts[c] & _DATE or table.frame[c].dtype.kind == "M"]
    split = _dates({c: words for c, words in parts.items() if c not in whole and "age" not in words})
    return [[c] for c in whole] + [date for date in split if len(date) > 1]


def tag_headers(table: Table) -> TagHeaders:
    """Sort the columns by what their headers say."""
    parts = _without_scores(table, {c: set(words) for c in table.columns if (words := _words(c))})
    measured = sorted((c for c in parts if measure(c).role == "size"), key=lambda c: measure(c).rank)
    grown = [c for c in parts if parts[c] & _GROWTH and (c in measured or parts[c] <= _GROWTH)]
    sizes = [c for c in measured if c not in grown]
    recapture = [c for c in sizes if parts[c] & _RECAPTURE or (parts[c] & _SECOND and not parts[c] & _FIRST)]
    release = [c for c in sizes if parts[c] & _FIRST and c not in recapture]
    if not recapture and (from_zero := [c for c in sizes if "0" in parts[c]]):  # L0 and L1
        release, recapture = from_zero, release
    if not measured:  # as in the frame of TagData
        release, recapture = ([c for c in parts if parts[c] == {word}] for word in ("release", "recapture"))
        measured = release + recapture
    others = {c: words for c, words in parts.items() if c not in measured and c not in grown and "age" not in words}
    liberty = [c for c, words in others.items() if words & _AT_LIBERTY or (words & _SPAN and words & _TIME)]
    liberty = [c for c in liberty if not (parts[c] & {"dt"} and parts[c] & (_FIRST | _SECOND))]  # 'rel_dt' is a date
    others = {c: words | {"date"} if "dt" in words else words for c, words in others.items() if c not in liberty}
    second = {c: words for c, words in others.items() if words & _SECOND}
    first = {c: words for c, words in others.items() if words & _FIRST and c not in second}
    plain = {c: words for c, words in others.items() if c not in first and c not in second}
    release_date = _dates(first)
    spans = [c for c in (plain if release_date else plain | second) if parts[c] & _TIME and not parts[c] & _DATE]
    return TagHeaders(
        release,
        recapture,
        [c for c in sizes if c not in (*release, *recapture)],
        grown,
        liberty,
        spans,
        release_date,
        [date for date in _dates(second) if date[0] not in spans],
        [date for date in _dates(plain) if date[0] not in spans],
    )


def tag_columns(table: Table) -> TagColumns | None:
    """Give the columns of a table of tag returns, or None if its headers do not show one."""
    found = tag_headers(table)
    if any("3" in _words(c) for c in found.size):  # L1, L2, L3 are sizes at three ages
        return None
    starts = found.release_date or found.date
    dates = [*starts[0], *found.recapture_date[0]] if starts and found.recapture_date else []
    times = tuple(found.liberty[:1] or dates or found.time[:1])
    recaptured = [c for c in found.recapture if _RECAPTURE & set(_words(c))]
    if found.release and found.recapture and (times or recaptured):
        return TagColumns(found.release[0], found.recapture[0], times)
    if found.size and recaptured and (times or found.recapture_date):
        return TagColumns(found.size[0], recaptured[0], times)
    if found.release and (found.liberty or (found.increment and times)):  # the growth in place of the second size
        return TagColumns(found.release[0], None, times)
    return None
