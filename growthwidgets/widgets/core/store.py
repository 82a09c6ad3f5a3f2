"""The present snapshot and its history. Every change to a state is made here."""

import threading
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...analysis.fit import Fit
from ...errors import FitError
from ...models.curve import Curve
from ...models.holds import general_name
from ...text import listed
from .choices.carrying import carried_over
from .history import Gesture, History, Kind
from .jobs import Job
from .snapshot import Snapshot

_LIVE_PATIENCE = 0.04  # seconds that a drag may wait for the other parameters to follow


class Store:
    """Calls ``publish`` after each change, with the names of what changed.

    Beside the fields of the snapshot there are "fitted" (a fit or an undo moved all sliders at once) and "problem".
    """

    def __init__(self, first: Snapshot, publish: Callable[[set[str]], None], is_live: Callable[[], bool]) -> None:
        self.now = first
        self.sse = first.objective.sse(first.curve)
        self.problem: Exception | None = None  # why Live could not follow the last move
        self.history = History()
        self.saved = first  # the last one that was saved or opened
        self.gesture: Gesture | None = None  # the one in progress
        self.lock = threading.RLock()  # JupyterLab runs handlers on another thread than cells
        self.notice_boards = 0  # how many widgets show the notices
        self._publish = publish
        self._is_live = is_live
        self._noticed_in: Gesture | None = None
        self._refuses_changes = False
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

    @contextmanager
    def refusing_changes(self, refuses: bool) -> Iterator[None]:
        """For the end of a job whose inputs have changed since it began."""
        before = self._refuses_changes
        self._refuses_changes = refuses
        try:
            yield
        finally:
            self._refuses_changes = before

    def move(
        self,
        values: Mapping[str, Any],
        keep: Collection[str] = (),
        start: Snapshot | None = None,
        released: Collection[str] = (),
        notices: Sequence[str] = (),
    ) -> None:
        """Set some parameters of ``start``, by default the present snapshot. With Live, the others follow.

        The holds that are ``released`` on purpose need no notice. ``notices`` tell of other choices that gave way.
        """
        with self.changing():
            self._require_open()
            start = start or self.now
            changes = start.differing(values)
            moved = start.moved(changes, keep)
            meant = {general_name(self.now.model, name) for name in (*values, *released)}
            if self._is_live() and moved.leaves_some_to_fit(changes):
                self.follow_live(moved, changes, moved.curve, partial(self._commit, meant=meant, notices=notices))
                return
            if moved.differences(self.now):
                self._live_job.cancel()
            self._commit(moved, meant=meant, notices=notices)

    def suggest(self, values: Mapping[str, float]) -> None:
        """As `move`, for values that a method gives together. A held one stays where it is."""
        free = {name: value for name, value in values.items() if name not in self.now.fixed}
        self.move(free, notices=self._kept_held(values))

    def _kept_held(self, wanted: Mapping[str, float]) -> list[str]:
        now = self.now
        kept = [p.symbol for p in now.model.parameters if p.name in now.fixed and p.name in wanted]
        if not kept:
            return []
        return [
            f"{listed(kept)} did not move, being held. Untick Hold to set {'it' if len(kept) == 1 else 'them'} here."
        ]

    def follow_live(
        self,
        moved: Snapshot,
        held: Collection[str] = (),
        near: Curve | None = None,
        commit: Callable[..., None] | None = None,
    ) -> None:
        """Go to ``moved`` with the parameters that are not held at their best; if that is slow, in two steps."""
        commit = commit or self._commit
        with self.changing() as gesture:

            def follow(fit: Fit) -> None:
                with self.changing(gesture):
                    commit(moved.showing(fit))

            def stay(problem: Exception) -> None:
                with self.changing(gesture):
                    commit(moved, problem=problem)

            work = partial(moved.fitted, held, near)
            if not self._live_job.run(work, follow, stay, patience=_LIVE_PATIENCE):
                commit(moved)

    def show_fit(self, fit: Fit) -> None:
        """Move the sliders to a fit of the present data."""
        with self.changing():
            self._live_job.cancel()
            self._commit(self.now.showing(fit), "fit")

    def refit(self, notices: Sequence[str] = ()) -> None:
        """Fit as Fit does, within the gesture in progress even if that ends late."""
        self.follow_live(self.now, commit=partial(self._commit, kind="fit", notices=notices))

    def restore(self, snapshot: Snapshot) -> None:
        """Return to an earlier curve, as a new step."""
        with self.changing():
            self._live_job.cancel()
            self._commit(snapshot, "restore")

    def replace_all(self, snapshot: Snapshot) -> None:
        """Go to exactly this snapshot, with its own settings and pinned curve, as one step."""
        with self.changing() as gesture:
            self._require_open()
            self.history.record(self.now, snapshot, gesture, "restore")
            self.reset(snapshot)

    def open(self, snapshot: Snapshot) -> None:
        """Go to saved work."""
        self._require_open()
        self.saved = snapshot
        self.replace_all(snapshot)

    def choose(self, key: str, value: Any) -> None:
        """Keep a choice in the snapshot. None takes it away."""
        with self.changing():
            settings = {**self.now.settings, key: value}
            if value is None:
                del settings[key]
            self.amend(settings=settings)

    def toggle_pin(self) -> None:
        with self.changing():
            self.amend(pinned=None if self.now.pinned else self.now.as_pinned())

    def amend(self, **fields: Any) -> None:
        """Change fields of the snapshot on which the curve does not depend."""
        with self.changing() as gesture:
            self._require_open()
            new = replace(self.now, **fields)
            changed = new.differences(self.now)
            if changed:
                self.history.record(self.now, new, gesture, "edit")
                self.now = new
                self._publish(changed)

    def start_here(self) -> None:
        """What led to the present snapshot is neither a step to undo nor work to save."""
        self.history, self.saved = History(), self.now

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
        changed = snapshot.differences(self.now) | {"params", "fitted", "notices"}
        self.now = snapshot
        self.sse = snapshot.objective.sse(snapshot.curve)
        self.problem = None
        self._publish(changed)

    def _require_open(self) -> None:
        if self._refuses_changes:
            raise FitError("The data or the model changed while this was running, so it was not used. Start it again.")

    def _commit(
        self,
        new: Snapshot,
        kind: Kind = "edit",
        problem: Exception | None = None,
        meant: Collection[str] = (),
        notices: Sequence[str] = (),
    ) -> None:
        self._require_open()
        new, lost = carried_over(self.now, new, meant)
        changed = new.differences(self.now)
        is_step = bool(changed - {"fit"})
        new = replace(new, notices=self._notices_after(new, changed, [*notices, *lost]))
        if new.notices != self.now.notices:
            changed.add("notices")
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
        self.now = new
        self.sse = sse
        self.problem = problem
        self._publish(changed)

    def _notices_after(self, new: Snapshot, changed: set[str], fresh: list[str]) -> tuple[str, ...]:
        """Those of one gesture add up. They outlast moves of the sliders, which would else shift under the hand."""
        earlier = self.now.notices
        other_curve = new.model.parameters != self.now.model.parameters if "model" in changed else False
        moves_on = (
            fresh or other_curve or changed & {"data", "errors", "weights", "tag_method", "ageing_error", "fixed"}
        )
        if moves_on and self.gesture is not self._noticed_in:
            earlier = ()
        if fresh:
            self._noticed_in = self.gesture
        return tuple(dict.fromkeys([*earlier, *fresh]))
