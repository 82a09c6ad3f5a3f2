"""Keeps the browser's tables in step with a state, and takes the moves that the script reports."""

import asyncio
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core.history import Gesture
from ..core.jobs import Job
from ..core.layout import close_tree
from ..core.panel import Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, follow, store_of, unfollow
from .control import AnyControl
from .drawing import Drawing, Frame
from .rough_table import RoughTable
from .table import DragTable

_REST = 0.3  # seconds without a change, after which tables are made
_SOON = 0.03  # the same, where no further change is expected
_SLICE = 0.03  # seconds of work at a time. Without threads, messages wait this long.
_CHEAP = 0.05  # seconds. A table that took longer is made again only when the user comes to its control.
_OF_STATE: dict[GrowthState, "Previews"] = {}


class View(NamedTuple):
    draw: Callable[[Snapshot], Drawing]
    controls: Callable[[], Iterable[AnyControl]]


class Source(NamedTuple):
    """What a table is made from."""

    control: AnyControl
    base: Snapshot
    live: bool

    def holds(self, now: Snapshot, live: bool) -> bool:
        return live == self.live and self.control.leads_to_the_same(self.base, now, live)

    def costs_the_same(self, now: Snapshot, live: bool) -> bool:
        return live == self.live and now.sample is self.base.sample and now.fixed == self.base.fixed

    def outlasts(self, control: AnyControl) -> bool:
        """Whether it will hold after a move of another control, which the script must know before the kernel does."""
        given = self.base.fixed | {parameter.name for parameter in self.base.model.chosen_parameters()}
        return self.control.refits(self.base, self.live) and control.name not in given


class Sent(NamedTuple):
    """A control's table, as the browser has it."""

    source: Source
    table: DragTable
    sharing: dict[str, Source]  # all the controls that use this table


def preview(
    panel: Panel, draw: Callable[[Snapshot], Drawing], controls: Callable[[], Iterable[AnyControl]] = tuple
) -> None:
    """Let a panel that is built follow drags in the browser, while it is active.

    ``draw`` says what it would show for a snapshot; it runs in a job, so it must change nothing. ``controls`` lists
    its own sliders and handles. Call `discard_tables` when anything but the snapshot changes what either returns.
    """
    if panel.state not in _OF_STATE:
        _OF_STATE[panel.state] = Previews(panel.state)
    _OF_STATE[panel.state].add(panel, View(draw, controls))


def discard_tables(state: GrowthState, spare: Collection[str] = ()) -> None:
    """Have the tables made again, but for those along the values named in ``spare``."""
    if state in _OF_STATE:
        _OF_STATE[state].discard(spare)


def previews_of(state: GrowthState) -> "Previews":
    return _OF_STATE[state]


class Previews:
    """One for each state that has views. It makes no table until a script has said that it is running."""

    def __init__(self, state: GrowthState) -> None:
        self._state = state
        self._store = store_of(state)
        self._views: dict[Panel, View] = {}
        self._job = Job(self._store.lock)
        self._timer = object()
        self.link: Any = None
        self._has_script = False
        self._held: str | None = None  # the control that is in the user's hand
        self._near: str | None = None  # the last that had the pointer or the focus
        self._controls: dict[str, AnyControl] = {}  # by model ID: all that the script has taken over
        self._offered: set[str] = set()  # to the newest page
        self._sent: dict[str, Sent] = {}
        self._costly: dict[str, Source] = {}  # the controls whose last table was not cheap
        self._making: dict[str, Source] = {}  # the controls that will share the table of the running job
        self._drag: tuple[object, Gesture] = None, Gesture()
        self._unfinished: dict[str, Any] | None = None  # the answer to a move whose Live fit is still running
        follow(state, self._on_event)
        with suppress(RuntimeError):  # no kernel
            asyncio.get_running_loop().call_later(_SOON, self.connect)  # the first screen does not wait for this

    def add(self, panel: Panel, view: View) -> None:
        self._views[panel] = view
        panel.observe(lambda _: self.discard(), "active")
        panel.observe(lambda _: self._remove(panel), "comm")
        self.discard()

    def _remove(self, panel: Panel) -> None:
        self._views.pop(panel, None)
        self.discard()
        if not self._views and _OF_STATE.get(self._state) is self:
            del _OF_STATE[self._state]
            unfollow(self._state, self._on_event)
            self._has_script = False
            self._timer = object()
            close_tree(self.link)

    def connect(self) -> None:
        with self._store.lock, suppress(ImportError):  # without anywidget, every move goes to the kernel
            if self._views and self.link is None:
                from .link import Link

                self.link = Link()
                self.link.on_msg(lambda _, message, buffers: self.receive(message))

    def discard(self, spare: Collection[str] = ()) -> None:
        with self._store.lock:
            self._withdraw(lambda source: source.control.name not in spare)

    def _on_event(self, _: Any) -> None:
        self._withdraw(lambda source: not source.holds(self._store.now, self._state.live))

    def _withdraw(self, is_stale: Callable[[Source], bool]) -> None:
        if not self._has_script:
            return
        stale = [key for key, sent in self._sent.items() if is_stale(sent.source)]
        for key in stale:
            del self._sent[key]
        if stale:
            self.link.send({"kind": "drop", "controls": stale})
        if self._job.running and any(map(is_stale, self._making.values())):
            self._job.cancel()
        self._rest(_REST)

    def _rest(self, seconds: float) -> None:
        self._timer = timer = object()
        with suppress(RuntimeError):  # a user's own thread has no loop, and the next move will do this
            asyncio.get_running_loop().call_later(seconds, self._after_rest, timer)

    def receive(self, message: dict[str, Any]) -> None:
        with self._store.lock:
            if message["kind"] == "hello":  # from each new page
                self._has_script = True
                self._held = None
                self._offered = set()
                self.discard()
                self._rest(_SOON)
                return
            if message["kind"] == "near":
                self._near = message["control"]
                self._rest(_SOON)
                return
            self._held = message["held"]
            try:
                self._move(message)
            finally:
                answer = {"kind": "answer", "page": message["page"], "serial": message["serial"], "exact": True}
                self._unfinished = answer if self._store.is_following else None
                self.link.send(answer | {"exact": self._unfinished is None})
                self._rest(_REST if message["drag"] is None else _SOON)

    def _move(self, message: dict[str, Any]) -> None:
        """Set the widget as the browser would have. A key press has no drag, and `on_control` groups those."""
        control = self._controls.get(message["control"])
        if control is None or control.widget.comm is None:
            return
        widget = control.widget
        values = message["values"]
        drag = (message["page"], message["drag"])
        if message["drag"] is None:
            _set(widget, values)
            return
        if drag != self._drag[0]:
            self._drag = drag, Gesture()
        with self._store.changing(self._drag[1]):
            _set(widget, values)

    def _after_rest(self, timer: object) -> None:
        with self._store.lock:
            if timer is not self._timer:
                return
            if self._store.is_following:
                self._rest(_SOON)
                return
            if self._unfinished is not None:
                self.link.send(self._unfinished)
                self._unfinished = None
            self._next_table()

    def _shown(self) -> list[View]:
        return [view for panel, view in self._views.items() if panel.active and not panel.stands_aside]

    def controls(self) -> dict[str, AnyControl]:
        return {control.widget.model_id: control for view in self._shown() for control in view.controls()}

    def _next_table(self) -> None:
        controls = self.controls()
        if controls.keys() - self._offered:
            self._offered = set(controls)
            self.link.send({"kind": "controls", "controls": {key: _traits(c) for key, c in controls.items()}})
        self._controls = {key: c for key, c in self._controls.items() if c.widget.comm is not None} | controls
        missing = [key for key, control in controls.items() if not self._has_table(key, control)]
        if self._held in controls and self._held not in missing:
            self._extend(self._held)
        wanted = self._wanted(missing)
        if not wanted or (self._job.running and self._making.keys() & wanted):
            return
        first = controls[wanted[0]]
        now = self._store.now
        others = [controls[key] for key in missing if key != wanted[0]]
        group = [first, *(other for other in others if other.acts_like(first, now))]
        self._making = {control.widget.model_id: Source(control, now, self._state.live) for control in group}
        self._grow(self.table_for(*group))

    def _has_table(self, key: str, control: AnyControl) -> bool:
        sent = self._sent.get(key)
        return sent is not None and sent.source.control == control and sent.table.finished

    def _extend(self, key: str) -> None:
        """The hand may go further than a costly table had time to."""
        if self._job.running:
            return
        source, table, sharing = self._sent[key]
        position = source.control.position(self._store.now)
        if table.stops_short_of(position):
            table.go_on_from(position)
            self._making = sharing
            self._grow(table)

    def _wanted(self, missing: list[str]) -> list[str]:
        """Which of the controls without a table should get one now."""
        if self._held:  # the next move would make the others stale
            return [self._held] if self._held in missing else []
        if self._near in missing:
            return [self._near]
        now = self._store.now
        live = self._state.live
        self._costly = {key: source for key, source in self._costly.items() if source.costs_the_same(now, live)}
        return [key for key in missing if key not in self._costly]

    def table_for(self, control: AnyControl, *alike: AnyControl) -> DragTable:
        """An empty table from the present snapshot."""
        now = self._store.now
        live = self._state.live
        views = self._shown()

        kind = control.kind_of_table(now, live)
        passed: dict[float, Snapshot] = {}  # a slow fit is quicker from the nearest one

        def frame_at(position: Any) -> Frame | None:
            drawing: Drawing = {}
            try:
                with np.errstate(all="ignore"):
                    near = passed[min(passed, key=lambda other: abs(other - position))] if passed else None
                    moved = control.snapshot_at(position, now, live, near)
                    if kind is RoughTable:
                        passed[position] = moved
                    for view in views:
                        drawing |= view.draw(moved)
                return Frame.of(drawing)
            except Exception:  # the move itself will show the error
                return None

        ends = [end for one in (control, *alike) for end in one.span]
        return kind(frame_at, (min(ends), max(ends)), control.position(now))

    def _grow(self, table: DragTable) -> None:
        if table.finished:
            self._send(table)
            self._costly = {key: one for key, one in self._costly.items() if key not in self._making}
            if table.seconds > _CHEAP:
                self._costly |= self._making
            self._next_table()
            return
        if table.has_news and self._making.keys() & {self._held, self._near}:
            self._send(table)  # the hand need not wait for the stretches that are far from it
        self._job.run(partial(table.grow, _SLICE), lambda _: self._grow(table), lambda error: None, patience=0)

    def _send(self, table: DragTable) -> None:
        made = self._making
        parts, buffers = table.packed()
        source = next(iter(made.values()))
        message = {
            "kind": "table",
            "controls": {key: (one.control.trait, *one.control.span) for key, one in made.items()},
            "parts": parts,
            "unaffected": [key for key, other in self._controls.items() if key in made or source.outlasts(other)],
        }
        self._sent |= {key: Sent(one, table, made) for key, one in made.items()}
        self.link.send(message, buffers)


def _traits(control: AnyControl) -> list[str]:
    return ["value"] if control.trait == "value" else ["x", "y"]


def _set(widget: Any, values: dict[str, Any]) -> None:
    with widget.hold_sync(), widget.hold_trait_notifications():
        for name in values.keys() & {"value", "x", "y"}:
            setattr(widget, name, values[name] if name == "value" else np.array(values[name], float))
