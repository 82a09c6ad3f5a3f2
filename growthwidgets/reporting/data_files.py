"""The fish in use as a plain table, with the arguments by which their reader gives the same fish again."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from ..data import GrowthData
from ..data.kinds import AnyData, sources_of
from ..data.source import Source
from ..data.tags import TagData

DATA_FILES = {"ages": "growth_data.csv", "tags": "tag_returns.csv"}
AS_WRITTEN = {"decimal": ".", "as_is": True}  # our own tables need no guess, and a guess could fit other fish
_FITTED = "fitted"


class PlainTable(NamedTuple):
    table: pd.DataFrame
    arguments: dict[str, Any]


def _of_ages(data: GrowthData) -> PlainTable:
    """The headers hold the units. The other fish of length strata follow those in use."""
    table = data.frame
    others = data.rows.others
    arguments: dict[str, Any] = {name: name for name in table.columns}
    if len(others):
        if others["age"].notna().any():  # left blank for the unaged, so that a filter by it keeps the shares
            table[_FITTED] = "yes"
            others = others.assign(**{_FITTED: others["age"].notna().map({True: "no", False: None})})
            arguments["where"] = {_FITTED: "yes"}
        table = pd.concat([table, others[others.columns.intersection(table.columns)]])
    if data.counts:
        arguments["counts"] = data.counts
    size = f"{data.quantity} ({data.unit})" if data.unit else data.quantity
    headers = {"age": f"age ({data.age_unit}s)", "size": size}
    readings = data.rows.readings
    if readings is not None and not (data.rows.merges or "birthday" in data.origin.arguments):
        readers = [f"reading {i + 1} ({data.age_unit}s)" for i in range(readings.shape[1])]
        table = table.join(readings.set_axis(readers, axis=1))
        table[readers[0]] = table[readers[0]].where(table[readers].notna().any(axis=1), table["age"])
        return PlainTable(table.rename(columns=headers), arguments | headers | {"age": readers})
    return PlainTable(table.rename(columns=headers), arguments | headers)


def _of_tags(tags: TagData) -> PlainTable:
    """Without a unit, only the headers can say what was measured."""
    measure = "" if tags.unit else f" {tags.quantity}"
    headers = {"release": f"release{measure}", "recapture": f"recapture{measure}", "time": "time"}
    table = tags.frame.rename(columns=headers)
    arguments = headers | {"time_unit": "year"}
    if "released" in table:
        arguments["release_date"] = "released"
    if "group" in table:
        arguments["group"] = "group"
    if tags.unit:
        arguments["unit"] = tags.unit
    return PlainTable(table, arguments)


_TABLES: dict[str, Callable[[Any], PlainTable]] = {"ages": _of_ages, "tags": _of_tags}


def plain_table(source: Source) -> PlainTable:
    return _TABLES[source.kind](source)


def data_tables(data: AnyData) -> dict[str, pd.DataFrame]:
    """By the names of their files."""
    return {DATA_FILES[kind]: plain_table(source).table for kind, source in sources_of(data).items()}
