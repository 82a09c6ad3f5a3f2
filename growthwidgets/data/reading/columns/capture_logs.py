"""Tables with one row for each capture, in which a few of the fish may be tagged and come back."""

import numpy as np
import pandas as pd

from growthwidgets.data.labels import coded_labels
from growthwidgets.data.reading.columns.headers import terms
from growthwidgets.data.reading.columns.recognition import with_hint, with_role
from growthwidgets.data.reading.numbers import rough_numbers
from growthwidgets.data.table import Table

_MOST_CAPTURES = 10  # a label on more rows than this, and on thrice as many as any other, says "no tag"
_FEWEST_RETURNS = 5  # that can show a column to be the tag, if its header does not
_ERROR = 0.05  # of a measured size


def tagged_fish(table: Table, rows: np.ndarray, column: str) -> np.ndarray:
    """Number the fish by their tags, with -1 for an empty cell or a code such as 0 or 'untagged'."""
    fish, labels = coded_labels(table.frame[column].take(rows), column)
    fish = np.where(fish == len(labels) - 1, -1, fish)
    times = np.bincount(fish[fish >= 0])
    if len(times) > 2 and times.max() > max(_MOST_CAPTURES, 3 * np.sort(times)[-2]):
        fish[fish == times.argmax()] = -1
    return fish


def repeated_tag(table: Table, rows: np.ndarray, size: str) -> str | None:
    """Find the column whose labels come back: a tag by its header, or else by fish that do not shrink."""
    sizes = rough_numbers(table.frame[size].take(rows))
    identifiers = [*with_role(table, "individual"), *with_hint(table, "individual")]
    for column in [*identifiers, *with_hint(table, None)][:12]:
        fish = tagged_fish(table, rows, column)
        tagged = fish >= 0
        before = pd.Series(sizes[tagged]).groupby(fish[tagged]).shift()
        ratio = (sizes[tagged] / before).dropna()
        if len(ratio) and column in identifiers and {"tag", "pit"} & set(terms(column)):
            return column
        # Measurements that repeat, such as masses, go with like sizes too, but nearly every row has one.
        is_label = column in identifiers or tagged.mean() < 0.9 or not _holds_numbers(table, rows, column)
        if is_label and len(ratio) >= _FEWEST_RETURNS and len(np.unique(fish)) > _FEWEST_RETURNS:
            in_order = max(np.mean(ratio > 1 - _ERROR), np.mean(ratio < 1 + _ERROR))  # the newest may come first
            if in_order > 0.9 and np.mean(ratio != 1) > 0.5:
                return column
    return None


def _holds_numbers(table: Table, rows: np.ndarray, column: str) -> bool:
    return bool(np.isfinite(rough_numbers(table.frame[column].take(rows[:300]))).mean() > 0.5)
