"""Strict JSON that people can read, with tags for the values that JSON lacks."""

import datetime
import json
import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")

_TAGS: dict[str, Callable[[str], Any]] = {
    "$number": float,
    "$datetime": pd.Timestamp,
    "$date": datetime.date.fromisoformat,
    "$time": datetime.time.fromisoformat,
    "$duration": pd.Timedelta,
}
_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False)


class OnePerLine(list[Any]):
    """A list that is plain already, and is written with one item on each line."""


def plain(value: Any) -> Any:
    """One value in JSON's terms. Anything that has no tag becomes its text."""
    if isinstance(value, np.number | np.bool_) and not isinstance(value, np.timedelta64):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"$number": repr(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    for kind, tag in (datetime.datetime, "$datetime"), (datetime.date, "$date"), (datetime.time, "$time"):
        if isinstance(value, kind):
            return {tag: value.isoformat()}
    if isinstance(value, datetime.timedelta):
        return {"$duration": str(pd.Timedelta(value))}
    return str(value)


def _written(value: Any, indent: str) -> str:
    inner = indent + " "
    if isinstance(value, OnePerLine):
        return "[\n" + ",\n".join(inner + _ENCODER.encode(row) for row in value) + f"\n{indent}]"
    if isinstance(value, dict) and value:
        entries = (f"{inner}{_ENCODER.encode(key)}: {_written(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(entries) + f"\n{indent}}}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_written(item, indent) for item in value) + "]"
    return "{}" if isinstance(value, dict) else _ENCODER.encode(plain(value))


def to_json(document: dict[str, Any]) -> bytes:
    # Half of a surrogate pair has no UTF-8, and its backslash form is also JSON's.
    return (_written(document, "") + "\n").encode("utf-8", "backslashreplace")


def _untagged(entries: dict[str, Any]) -> Any:
    if len(entries) == 1:
        ((tag, text),) = entries.items()
        if tag in _TAGS:
            return _TAGS[tag](of_type(str, text))
    return entries


def from_json(content: bytes) -> Any:
    return json.loads(content.decode("utf-8-sig"), object_hook=_untagged)


def of_type(kind: type[T], value: Any) -> T:
    if type(value) is not kind:
        raise ValueError(f"a {type(value).__name__} stands where a {kind.__name__} belongs")
    return value


def as_number(value: Any) -> float:
    return float(value) if type(value) is int else of_type(float, value)


def named_numbers(values: Any) -> dict[str, float]:
    return {name: as_number(value) for name, value in of_type(dict, values).items()}


def texts(values: Any) -> tuple[str, ...]:
    return tuple(of_type(str, value) for value in of_type(list, values))
