"""Data of any kind as the sources that they are made of. A joint fit has two, and other data are their own source."""

from collections.abc import Callable, Iterable
from typing import Any

from growthwidgets.data.growth_data import GrowthData
from growthwidgets.data.reading.reader import read
from growthwidgets.data.source import Source
from growthwidgets.data.tags import JointData, TagData, read_tags
from growthwidgets.errors import FitError

AnyData = GrowthData | TagData | JointData

READERS: dict[str, Callable[..., Any]] = {"ages": read, "tags": read_tags}
"""By kind, in the order in which the sources of a joint fit stand."""


def sources_of(data: AnyData) -> dict[str, Any]:
    """By their kinds. The first leads: the curve is placed, scaled and drawn by it."""
    return {data.kind: data} if isinstance(data, Source) else {kind: getattr(data, kind) for kind in READERS}


def leading_source(data: AnyData) -> Any:
    return next(iter(sources_of(data).values()))


def combined(sources: Iterable[Any]) -> AnyData:
    """The reverse of `sources_of`, from sources in any order."""
    given = list(sources)
    if len(given) == 1:
        return given[0]
    by_kind = {getattr(source, "kind", None): source for source in given}
    if len(by_kind) < len(given) or by_kind.keys() != READERS.keys():
        raise FitError("A joint fit takes one set of ages and one of tag returns, as in fit([ages, tags]).")
    return JointData(*(by_kind[kind] for kind in READERS))


def with_source(data: AnyData, source: Source) -> AnyData:
    """These data with the source in place of theirs of that kind, or else beside them."""
    return combined((sources_of(data) | {source.kind: source}).values())


def as_any_data(given: Any) -> AnyData:
    """Data that are read already, a list of them, or whatever `read` takes."""
    if isinstance(given, list | tuple) and any(isinstance(part, AnyData) for part in given):
        return combined(given)
    return given if isinstance(given, AnyData) else read(given)


def as_ages(given: Any) -> GrowthData:
    """For methods that need ages alone."""
    data = as_any_data(given)
    if not isinstance(data, GrowthData):
        raise FitError(
            "This method needs sizes at age, and these are tag returns. Use fit, compare or grotag for tags."
        )
    return data


def with_own_groups(given: Any) -> Any:
    """For methods that take the groups of one table."""
    data = as_any_data(given)
    if len(sources_of(data)) > 1:
        raise FitError(
            "Ages and tag returns are in two tables, with groups of their own. Fit each table's groups apart."
        )
    return data
