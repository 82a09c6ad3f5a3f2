"""Results as CSV files that a spreadsheet opens as they are."""

import csv
from typing import Any

import pandas as pd

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")


def _inert(cell: Any) -> Any:
    """A leading apostrophe makes a spreadsheet take a cell as text."""
    risky = isinstance(cell, str) and (
        cell.startswith(_STARTS_A_FORMULA) or cell.lstrip().startswith(_STARTS_A_FORMULA)
    )
    return f"'{cell}" if risky else cell


def as_csv(table: pd.DataFrame) -> bytes:
    """With a byte-order mark, without which Excel misreads accents. Text is quoted, whatever separator is tried."""
    texts = {name: table[name].astype(object).map(_inert) for name in table if table[name].dtype.kind not in "fiub"}
    safe = table.assign(**texts).rename(columns=_inert)
    return safe.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC).encode("utf-8-sig")
