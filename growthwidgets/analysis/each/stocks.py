"""The groups of some data, each with its own fish and its own fit, which are made when they are asked for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...data.labels import as_text, natural
from ...data.source import group_labels, omitted_ids, one_group, row_ids
from ...errors import FitError
from ..fit import Fit

MOST_GROUPS = 10_000


class Stocks:
    """``labels`` are in natural order, and each has a fish that was not left out."""

    def __init__(self, data: Any) -> None:
        codes, labels = pd.factorize(group_labels(data))
        if len(labels) > MOST_GROUPS:
            raise FitError(
                f"There are {len(labels):,} groups, and at most {MOST_GROUPS:,} can be fitted. Check that the group "
                "is not a column of IDs, or filter the rows."
            )
        in_use = np.bincount(codes[~row_ids(data).isin(omitted_ids(data))] + 1, minlength=len(labels) + 1)
        self.unlabelled = int(in_use[0])
        self.data = data
        self._order = np.argsort(codes.astype(np.int16), kind="stable")
        self._ends = np.cumsum(np.bincount(codes + 1, minlength=len(labels) + 1))
        self._codes = {label: code for code, label in enumerate(labels.tolist()) if in_use[code + 1]}
        self.labels = sorted(self._codes, key=natural)
        if not self.labels:
            raise FitError("No fish has a group label. Choose another column as the group.")
        # With no unaged fish, no group need search the whole table for its own.
        self.unaged = data.rows.measured[1].count.sum() if data.kind == "ages" else 0
        is_all_aged = data.kind == "ages" and not self.unaged
        self._whole = replace(data, rows=replace(data.rows, catch=None)) if is_all_aged else data

    def places(self, label: str) -> np.ndarray:
        """Of the group's rows, among all that the filters keep."""
        code = self._codes[label]
        return self._order[self._ends[code] : self._ends[code + 1]]

    def fish(self, label: str) -> Any:
        return one_group(self._whole, label, self.places(label))


class Fits(Mapping[str, Fit]):
    """Only the last few are kept, since thousands would take much memory."""

    _KEPT = 100

    def __init__(self, stocks: Stocks, fit: Callable[[Any], Fit]) -> None:
        self._stocks = stocks
        self._fit = fit
        self._labels = dict.fromkeys(stocks.labels)
        self._made: dict[str, Fit] = {}

    def discard(self, label: str) -> None:
        del self._labels[label]

    def __getitem__(self, label: Any) -> Fit:
        label = label if label in self._labels else as_text(label)  # so that 2012 finds "2012"
        if label not in self._labels:
            raise KeyError(label)
        if label not in self._made:
            if len(self._made) >= self._KEPT:
                del self._made[next(iter(self._made))]
            self._made[label] = self._fit(self._stocks.fish(label))
        return self._made[label]

    def __contains__(self, label: Any) -> bool:
        return label in self._labels or as_text(label) in self._labels

    def __iter__(self) -> Iterator[str]:
        return iter(self._labels)

    def __len__(self) -> int:
        return len(self._labels)

    def __repr__(self) -> str:
        return f"<the fits of {len(self):,} groups>"
