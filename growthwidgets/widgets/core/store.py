"""The present snapshot and its history. Every change to a state is made here."""

import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...analysis.fit import Fit
from ...models import Model
from ...models.coordinates import Curve
from .history import Gesture, History, Kind
from .jobs import Job
from .snapshot import Snapshot

_LIVE_PATIENCE = 0.04  # seconds that a drag may wait for the other parameters to follow


class Store:
    """Calls ``publish`` after each change, with the names of what changed.

    Beside the fields of the snapshot there are "fitted" (a fit or an undo moved all sliders at once) and "problem".
    """

    def __init__(self, first: Snapshot, publish: Callable[[set[str]], None], is_live: Callable[[], bool]) -> None:
        self.now, self.sse = first, first.objective.sse(first.curve)
        self.problem: Exception | None = None  # why Live could not follow the last move
        self.history = History()
        self.saved = first  # the last one that was saved or opened
        self.gesture: Gesture | None = None  # the one in progress
        self.lock = threading.RLock()  # JupyterLab runs handlers on another thread than cells
        self._publish, self._is_live = publish, is_live
        self._live_job = Job(self.lock)

    @property
    def is_following(self) -> bool:
        """Whether a Live fit is still to come."""
        return self._live_job.running

    @contextmanager
    def changing(self, gesture: Gesture | None = None) -> Iterator[Gesture]:
        """Changes inside belong to the gesture in progress, or else to the one given, or else to a new one."""
        with self.lock, np.errstate(all="ignore"):
            outer = self.gesture
            self.gesture = outer or gesture or Gesture()
            try:
                yield self.gesture
            finally:
                self.gesture = outer

    def move(self, values: Mapping[str, Any], keep: Collection[str] = (), start: Snapshot | None = None) -> None:
        """Set some parameters of ``start``, by default the present snapshot. With Live, the others follow."""
        with self.changing():
            start = start or self.now
            changes = start.differing(values)
            moved = start.moved(changes, keep)
            if not (self._is_live() and moved.leaves_some_to_fit(changes)):
                if moved.differences(self.now):
                    self._live_job.cancel()
                self._commit(moved)
                return
            self.follow_live(moved, changes, moved.curve)

    def follow_live(self, moved: Snapshot, held: Collection[str] = (), near: Curve | None = None) -> None:
        """Go to ``moved`` with the parameters that are not held at their best; if that is slow, in two steps."""
        with self.changing() as gesture:

            def follow(fit: Fit) -> None:
                with self.changing(gesture):
                    self._commit(moved.showing(fit))

            def stay(problem: Exception) -> None:
                with self.changing(gesture):
                    self._commit(moved, problem=problem)

            work = partial(moved.fitted, held, near)
            if not self._live_job.run(work, follow, stay, patience=_LIVE_PATIENCE):
                self._commit(moved)

    def show_fit(self, fit: Fit, gesture: Gesture | None = None) -> None:
        """Move the sliders to a fit of the present data."""
        with self.changing(gesture):
            self._live_job.cancel()
            self._commit(self.now.showing(fit), "fit")

    def show_curve(self, model: Model, curve: Curve) -> None:
        with self.changing():
            self._live_job.cancel()
            self._commit(self.now.with_curve(model, curve))

    def restore(self, snapshot: Snapshot) -> None:
        """Return to an earlier snapshot, as a new step."""
        with self.changing():
            self._live_job.cancel()
            self._commit(snapshot, "restore")

    def open(self, snapshot: Snapshot) -> None:
        """Replace everything, the pinned curve too, as one step."""
        with self.changing() as gesture:
            self.history.record(self.now, snapshot, gesture, "edit")
            self.saved = snapshot
            self.reset(snapshot)

    def start_here(self) -> None:
        """What led to the present snapshot is neither a step to undo nor work to save."""
        self.history, self.saved = History(), self.now

    def toggle_pin(self) -> None:
        with self.changing():
            new = replace(self.now, pinned=None if self.now.pinned else self.now.as_pinned())
            self.history.record(self.now, new, self.gesture, "edit")
            self.now = new
            self._publish({"pinned"})

    def undo(self) -> bool:
        with self.changing() as gesture:
            if not self.history.past:
                return False
            self.reset(self.history.back(self.now, gesture))
            return True

    def redo(self) -> bool:
        with self.changing() as gesture:
            if not self.history.future:
                return False
            self.reset(self.history.forward(self.now, gesture))
            return True

    def reset(self, snapshot: Snapshot) -> None:
        """Make this the present snapshot, exactly as it is and without a step in the history."""
        self._live_job.cancel()
        changed = snapshot.differences(self.now) | {"params", "fitted"}
        self.now, self.sse, self.problem = snapshot, snapshot.objective.sse(snapshot.curve), None
        self._publish(changed)

    def _commit(self, new: Snapshot, kind: Kind = "edit", problem: Exception | None = None) -> None:
        new = new.keeping_pinned(self.now.pinned)
        changed = new.differences(self.now)
        is_step = bool(changed - {"fit"})
        if new.curve is not self.now.curve:
            changed.add("params")
        if kind != "edit":
            changed.add("fitted")
        if problem is not self.problem:
            changed.add("problem")
        if not changed:
            return
        sse = new.objective.sse(new.curve)  # first, so that a formula that fails changes nothing
        if is_step:
            self.history.record(self.now, new, self.gesture, kind)
        self.now, self.sse, self.problem = new, sse, problem
        self._publish(changed)
