"""Recognise tag returns: a size at release, a size at recapture, and the time between."""

from typing import NamedTuple

from growthwidgets.data.reading.columns.headers import meaning, number_in, terms
from growthwidgets.data.table import Table

_RELEASE = frozenset({"release", "released", "rel", "tag", "tagging", "tagged", "mark", "marking", "marked"})
_RECAPTURE = frozenset({"recapture", "recaptured", "recap", "rec", "recovery", "recovered", "return"})
_FIRST = _RELEASE | {"1", "initial", "first", "start"}
_SECOND = _RECAPTURE | {"2", "final", "second", "end"}
_AT_LIBERTY = frozenset({"liberty", "large", "dt", "delta", "deltat", "δt", "elapsed", "dal", "tal"})
_TIME = frozenset({"t", "time", "days", "weeks", "months", "years", "yrs", "interval", "duration"})
_SHORT = {
    "lm": ["l", "mark"],
    "lr": ["l", "rec"],
    "lrel": ["l", "rel"],
    "lrec": ["l", "rec"],
    "lenrel": ["l", "rel"],
    "lenrec": ["l", "rec"],
}


class TagColumns(NamedTuple):
    """The columns of tag returns. `times` is the time at liberty, or the two dates, or empty."""

    release: str
    recapture: str | None
    times: tuple[str, ...]


def occasion(header: str) -> float | str | None:
    """Say when a column was measured, if its header does: at "release", at "recapture", or on a numbered occasion."""
    parts = set(terms(header))
    if parts & _RECAPTURE:
        return "recapture"
    return "release" if parts & _RELEASE else number_in(header)


def tag_columns(table: Table) -> TagColumns | None:
    """Give the columns of a table of tag returns, or None if its headers do not show one."""
    parts = {c: {word for term in terms(c) for word in _SHORT.get(term, [term])} for c in table.columns}
    sizes = [c for c in parts if meaning(" ".join(sorted(parts[c] - _FIRST - _SECOND))).role == "size"]
    if any("3" in parts[c] for c in sizes):  # L1, L2, L3 are sizes at three ages
        return None
    others = [c for c in parts if c not in sizes]
    release = next((c for c in sizes if parts[c] & _FIRST and not parts[c] & _RECAPTURE), None)
    recapture = next((c for c in sizes if parts[c] & _SECOND and c != release), None)
    dated = [c for c in others if parts[c] & (_TIME | {"date", "year"})]
    dates = [c for which in (_FIRST, _SECOND) for c in [c for c in dated if parts[c] & which][:1]]
    liberty = [c for c in others if parts[c] & _AT_LIBERTY]
    times = liberty[:1] or (dates if len(dates) == 2 else [c for c in others if parts[c] & _TIME][:1])
    if release and recapture and (times or parts[recapture] & _RECAPTURE):
        return TagColumns(release, recapture, tuple(times))
    if release and liberty:  # with the growth in place of the second size
        return TagColumns(release, None, tuple(times))
    return None
