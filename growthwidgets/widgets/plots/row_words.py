"""What a row of the data, or a mean at age, is called on the screen. The words are plain text."""

import numpy as np
import pandas as pd

from ...data import GrowthData
from ...text import number


def size_words(data: GrowthData, size: float) -> str:
    return f"{number(size)} {data.unit or ''}".rstrip()


def row_places(data: GrowthData, ids: np.ndarray) -> list[str]:
    """'line 12' for each of these row ids."""
    return [f"{data.origin.line_word} {line}" for line in data.origin.lines_of(ids)]


def row_facts(data: GrowthData, ids: np.ndarray) -> list[str]:
    """'age 3, 412 mm, sex F' for each of these row ids, as it was measured."""
    rows = data.rows.aged.loc[ids]
    mean = "mean " if data.counts == "means" else ""
    facts = [
        [f"age {number(age)}", mean + size_words(data, size)]
        for age, size in zip(rows["age"], rows["size"], strict=True)
    ]
    labels = {"group": data.origin.group_header, "individual": "fish"}
    if data.counts:
        labels["count"] = "count"
    for column, label in labels.items():
        if column in rows:
            for known, value in zip(facts, rows[column], strict=True):
                if not pd.isna(value):
                    known.append(f"{label} {number(value) if column == 'count' else value}")
    return [", ".join(known) for known in facts]


def row_words(data: GrowthData, ids: np.ndarray) -> list[str]:
    """'Line 12: age 3, 412 mm, sex F' for each of these row ids."""
    left_out = set(data.rows.omitted)
    return [
        f"{place.capitalize()}: {facts}{' (left out)' if row in left_out else ''}"
        for row, place, facts in zip(ids, row_places(data, ids), row_facts(data, ids), strict=True)
    ]
