"""The data of saved work: the whole table, and the recipe that makes the data of it."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ....data import datasets
from ....data.kinds import READERS, AnyData, combined, sources_of
from ....data.reading.files import limits
from ....data.recipe import Recipe
from ....data.table import Table
from ....data.tags import JointData
from ....errors import DataError
from ....notes import facts_of, from_facts
from ....text import quoted
from .values import OnePerLine, named_numbers, of_type, plain, texts

# The types of column that come back as they were. In any other, each cell keeps its own type.
_TYPES = re.compile(r"(u?int|U?Int|float|Float)(8|16|32|64)|bool(ean)?|category|(datetime|timedelta)64\[[num]?s\]")


def data_entry(data: AnyData) -> dict[str, Any]:
    sources = sources_of(data)
    if len(sources) > 1:
        return {"kind": data.kind, **{kind: data_entry(source) for kind, source in sources.items()}}
    recipe = Recipe.of(sources[data.kind])
    return {"kind": data.kind, "recipe": recipe.to_plain(), "table": table_entry(recipe.table)}


def data_from(entry: dict[str, Any]) -> AnyData:
    if of_type(str, entry["kind"]) == JointData.kind:
        if any(entry[kind]["kind"] != kind for kind in READERS):
            raise ValueError("the two tables are not ages and tag returns")
        return combined(data_from(entry[kind]) for kind in READERS)
    if entry["kind"] not in READERS:
        raise DataError(f"Its data are of the kind {quoted(entry['kind'])}, which needs a newer growthwidgets.")
    values = entry["recipe"]
    texts([values["name"], values["credit"], *(values["notes"] or [])])
    if values["truth"] is not None:
        named_numbers(values["truth"])
    table = table_from(entry["table"])
    recipe = Recipe.from_plain(values, table)
    if recipe.reader != READERS[entry["kind"]].__name__:
        raise ValueError("the data are not of their stated kind")
    if recipe.example is not None and recipe.example not in datasets.catalog().index:
        recipe = Recipe.from_plain(values | {"start": []}, table)
    return recipe.build()


def table_entry(table: Table) -> dict[str, Any]:
    """Without the path, which means nothing on another computer and may name its owner."""
    columns = [table.frame[name] for name in table.columns]
    return {
        "line_word": table.line_word,
        "has_header": bool(table.has_header),
        "separator": table.separator,
        "notes": table.notes,
        "note_facts": facts_of(table.notes),
        "columns": OnePerLine(map(_column_entry, columns)),
        "rows": OnePerLine(zip(table.lines.tolist(), *map(_cells, columns), strict=True)),
    }


def _cells(column: pd.Series) -> list[Any]:
    return [None if empty else plain(cell) for cell, empty in zip(column.tolist(), column.isna().tolist(), strict=True)]


def _column_entry(column: pd.Series) -> dict[str, Any]:
    kind = str(column.dtype)
    entry = {"name": column.name, "type": kind if _TYPES.fullmatch(kind) else "any"}
    if kind == "category":  # their order decides between equally common spellings of a label
        entry["categories"] = [plain(value) for value in column.cat.categories]
    return entry


def table_from(entry: dict[str, Any]) -> Table:
    columns = of_type(list, entry["columns"])
    rows = of_type(list, entry["rows"])
    limits.check_shape(len(rows), len(columns))
    lines, *cells = zip(*(of_type(list, row) for row in rows), strict=True)
    names = texts([column["name"] for column in columns])
    if len(set(names)) < len(names):
        raise ValueError("two columns have one name")
    frame = pd.DataFrame({column["name"]: _column(column, own) for column, own in zip(columns, cells, strict=True)})
    return Table(
        frame,
        np.array([of_type(int, line) for line in lines], dtype=np.int64),
        notes=from_facts(texts(entry["notes"]), entry.get("note_facts")),
        line_word=of_type(str, entry["line_word"]),
        has_header=of_type(bool, entry["has_header"]),
        separator=None if entry["separator"] is None else of_type(str, entry["separator"]),
    )


def _column(entry: dict[str, Any], cells: tuple[Any, ...]) -> pd.Series:
    if {list, dict} & set(map(type, cells)):
        raise ValueError("a cell holds several values")
    column = pd.Series(cells, dtype=object)
    kind = entry["type"]
    if kind == "any":
        return column
    if not _TYPES.fullmatch(kind):
        raise ValueError(f"a column has the unknown type {quoted(kind)}")
    if kind != "category":
        return column.astype(kind)
    categories = pd.Index(of_type(list, entry["categories"]))
    codes = categories.get_indexer(column)
    if ((codes < 0) & column.notna()).any():
        raise ValueError("a cell is none of its column's categories")
    return pd.Series(pd.Categorical.from_codes(codes, categories))
