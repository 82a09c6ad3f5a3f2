"""Repeated sizes per fish, checked and laid out for the fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...data import GrowthData
from ...errors import DataError, FitError
from ...models.maths import Array
from ...notes import Note
from ...text import names, plural
from ...wording import sentences, worded

_FEWEST_FISH = 3
_NEED = "This model tells differences between fish from measurement error by following each fish over several ages."


@dataclass(frozen=True)
class RepeatedSizes:
    """Rows in order of fish and age. ``time`` counts from ``start``, the youngest age."""

    labels: pd.Index
    fish: np.ndarray
    time: Array
    log_size: Array
    start: float
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, data: GrowthData) -> "RepeatedSizes":
        rows = data.rows.used
        if "individual" not in rows:
            why = [note for note in data.notes if note.code == "id_not_unique"]
            advice = worded(
                "Name the ID column, as in read(file, individual='ID'), or use fit() for one size per fish.",
                "Choose their column under Fish ID, in Data.",
            )
            raise DataError(sentences("These data have no fish IDs.", _NEED, advice, *why))
        if data.counts == "means" or (data.rows.count != 1).any():
            raise DataError(f"These rows are means or counts of several fish. {_NEED} Read one size per row.")
        codes, labels = pd.factorize(rows["individual"].to_numpy())
        age, size, _ = data.rows.arrays
        order = np.lexsort((size, age, codes))
        fish = codes[order]
        age = age[order]
        size = size[order]
        same_age = np.append(False, (np.diff(fish) == 0) & (np.diff(age) == 0))
        copy = same_age & np.append(False, np.diff(size) == 0)
        notes = _conflicts(labels[np.unique(fish[same_age & ~copy])], len(labels), bool(data.rows.merges))
        if copy.any():
            notes.append(
                Note(
                    "copied_rows",
                    f"{plural(int(copy.sum()), 'row')} with the ID, age and size of another: counted once.",
                )
            )
        followed = int((np.bincount(fish[~same_age]) > 1).sum())
        if followed < _FEWEST_FISH:
            raise DataError(
                f"{'Only ' + str(followed) if followed else 'None'} of these {len(labels):,} fish "
                f"{'have' if followed > 1 else 'has'} repeated sizes, at more than one age. {_NEED} It needs "
                f"repeats of at least {_FEWEST_FISH} fish. "
                + worded("Check the ID column, or use fit() for one size per fish.", "Check Fish ID, in Data.")
            )
        start = float(age.min())
        index = pd.Index(labels, name="individual")
        observed = cls(index, fish[~copy], age[~copy] - start, np.log(size[~copy]), start, tuple(notes))
        if not observed.trend > 1e-12 / observed.time.max():
            raise FitError("These fish do not grow with age, on the whole. Check the age, size and ID columns.")
        return observed

    @property
    def count(self) -> int:
        return len(self.labels)

    @cached_property
    def rows(self) -> np.ndarray:
        """Of each fish."""
        return np.bincount(self.fish, minlength=self.count)

    @property
    def trend(self) -> float:
        """The slope of log size on age within fish."""
        centred = self.time - (self.total(self.time) / self.rows)[self.fish]
        return float(np.sum(centred * (self.log_size - self.log_size[0])) / np.sum(centred**2))

    @property
    def first_log_size(self) -> float:
        """Typical of the youngest rows."""
        return float(np.median(self.log_size[self.time <= np.quantile(self.time, 0.02)]))

    def total(self, values: Array) -> Array:
        """Sum a value of each row by fish."""
        return np.bincount(self.fish, values, self.count).astype(float, copy=False)

    def take(self, chosen: np.ndarray) -> "RepeatedSizes":
        """The fish that a mask marks."""
        rows = chosen[self.fish]
        fish = (np.cumsum(chosen) - 1)[self.fish[rows]]
        labels = pd.RangeIndex(np.count_nonzero(chosen))
        return RepeatedSizes(labels, fish, self.time[rows], self.log_size[rows], self.start)

    def find(self, individual: object) -> int:
        return place_of(individual, self.labels, "fish", ".individuals")


def place_of(label: object, labels: pd.Index, noun: str, table: str) -> int:
    """Of a fish or a group. An ID of several columns may be given as a tuple, and a number for its text."""
    text = " / ".join(map(str, label)) if isinstance(label, tuple) else str(label)
    found = np.flatnonzero(labels.astype(str) == text)
    if not len(found):
        raise FitError(
            f"There is no {noun} called {names([text])}. Give one ID from the index of {table}, "
            f"such as {names(list(labels[:1]))}."
        )
    return int(found[0])


def _conflicts(conflicting: np.ndarray, fish: int, merged: bool) -> list[Note]:
    if not len(conflicting):
        return []
    finding = f"{len(conflicting):,} of {fish:,} fish with two sizes at one age"
    if len(conflicting) <= max(0.02 * fish, min(3, 0.2 * fish)):
        return [
            Note(
                "two_sizes_at_one_age",
                f"{finding}: {names(list(conflicting), 12)}. All their rows were kept. If an ID stands for two fish, "
                "correct it or leave its rows out.",
            )
        ]
    if merged:
        raise DataError(
            f"With ages merged, there are {finding}. "
            + worded("Use the data as they were before merge_ages.", "Empty “Merge ages”, in Data.")
        )
    raise DataError(
        f"There are {finding}, such as {names(list(conflicting), 5)}, so the ID is probably not "
        "unique. "
        + worded(
            "Name all the columns that together identify a fish, as in read(file, individual=['area', 'ID']).",
            "Choose a second column under “ID within”, in Data.",
        )
    )


def some_fish(data: GrowthData, most: int) -> GrowthData:
    """All rows of at most this many fish, chosen at random but always the same."""
    if "individual" not in data.rows.used:
        return data
    codes, labels = pd.factorize(data.rows.used["individual"].to_numpy())
    if len(labels) <= most:
        return data
    chosen = np.random.RandomState(0).permutation(len(labels))[:most]
    return data.without(data.rows.used.index[~np.isin(codes, chosen)].tolist())
