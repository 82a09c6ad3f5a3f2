"""The snapshots to go back and forward to, one for each gesture."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple

from .snapshot import Snapshot

MOST_STEPS = 100
MOST_CELLS = 5_000_000  # of all the earlier data together, which only the history keeps in memory
_CELLS_OF_A_FISH = 5  # in use, beside its row of the table
DRAG_PAUSE = 1.0  # seconds

Kind = Literal["edit", "fit", "restore"]


class Gesture:
    """One act of the user. All changes that are made in the same gesture are one step."""


class SliderDrags:
    """Groups moves whose release nobody reports, such as key presses, into gestures. A pause ends one."""

    def __init__(self) -> None:
        self._gesture = Gesture()
        self._last_move = time.monotonic()

    @contextmanager
    def move(self) -> Iterator[Gesture]:
        if time.monotonic() - self._last_move >= DRAG_PAUSE:
            self._gesture = Gesture()
        yield self._gesture
        self._last_move = time.monotonic()


class UndoEntry(NamedTuple):
    snapshot: Snapshot  # the one to return to
    kind: Kind


class History:
    """The stacks are tuples, so that a shallow copy keeps the history as it was."""

    def __init__(self) -> None:
        self.past: tuple[UndoEntry, ...] = ()
        self.future: tuple[UndoEntry, ...] = ()
        self._gesture: Gesture | None = None

    def record(self, before: Snapshot, after: Snapshot, gesture: Gesture | None, kind: Kind) -> None:
        if gesture is not self._gesture:
            self._gesture = gesture
            self.past = _bounded((*self.past, UndoEntry(before, kind)), after)
            self.future = ()
        elif kind != "edit" and self.past and not self.future:
            self.past = (*self.past[:-1], UndoEntry(self.past[-1].snapshot, kind))

    def back(self, now: Snapshot, gesture: Gesture) -> Snapshot:
        """Take a step back. What observers change in the same gesture adds no step."""
        step = self.past[-1]
        self._gesture = gesture
        self.past, self.future = self.past[:-1], (*self.future, UndoEntry(now, step.kind))
        return step.snapshot

    def forward(self, now: Snapshot, gesture: Gesture) -> Snapshot:
        step = self.future[-1]
        self._gesture = gesture
        self.past, self.future = (*self.past, UndoEntry(now, step.kind)), self.future[:-1]
        return step.snapshot

    def before_fit(self, now: Snapshot) -> Snapshot | None:
        """What the last fit to the present sample replaced, unless that has been restored already."""
        for snapshot, kind in reversed(self.past):
            if kind == "restore" or snapshot.sample is not now.sample:
                return None
            if kind == "fit":
                return snapshot
        return None


def _bounded(steps: tuple[UndoEntry, ...], now: Snapshot) -> tuple[UndoEntry, ...]:
    """Drop the oldest steps. The last one stays, however large its data."""
    steps = steps[-MOST_STEPS:]
    counted = dict(_kept_by(now))
    in_use = sum(counted.values())
    for index in reversed(range(len(steps))):
        if id(steps[index].snapshot.sample) not in counted:
            counted |= _kept_by(steps[index].snapshot)
            if sum(counted.values()) - in_use > MOST_CELLS:
                return steps[index + 1 :] or steps[-1:]
    return steps


def _kept_by(snapshot: Snapshot) -> dict[int, int]:
    """The cells of each thing that it keeps in memory: its fish, and the whole tables from which they came."""
    terms = snapshot.sample.terms
    tables = {id(term.source.origin.frame): term.source.origin.frame.size for term in terms}
    return tables | {id(snapshot.sample): _CELLS_OF_A_FISH * sum(len(term.squares.position) for term in terms)}
