"""What every widget shares: following the state, showing errors, running jobs, and closing cleanly."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

import ipywidgets as ipw
import traitlets

from . import theme
from .choices.kept import KeptControl
from .history import SliderDrags
from .jobs import Job
from .layout import Component, button, close_tree, descendants, show, styled, with_save_buttons, without_null_tooltips
from .overrides import Refresher, is_ours, reporting
from .stand_in import StandIn, why_other_kind
from .state import GrowthState, follow, store_of, unfollow
from .status import StatusBar

T = TypeVar("T")

SAMPLE = frozenset({"data", "errors", "weights", "tag_method", "ageing_error"})
"""What any fit depends on."""
FIT_INPUTS = SAMPLE | {"model", "fixed"}
"""What the best fit depends on."""
NESTED: dict[str, Any] = {"active": False, "stylesheet": False}
"""The arguments for a panel inside another, which makes it active when it is in view."""
_EVERYTHING = FIT_INPUTS | {"params", "priors", "fit", "live", "pinned", "fitted", "problem", "settings", "notices"}


class Panel(Component):
    """A view of a `GrowthState`. Subclass it for a widget of your own, to use alone or as a tab of the explorer.

    Build the controls, pass them to ``super().__init__`` as the last step, and write `refresh`. An error in
    `refresh`, in a handler or in a job is shown in the panel.

    Parameters
    ----------
    state
        The state to follow.
    children
        The widgets to show, from top to bottom. Each bqplot figure among them gets download buttons.
    stylesheet
        False spares the browser a second copy of the styles, in a panel that is only shown inside another.
    results
        The widget with the results, which is hidden if `refresh` raises an error.

    Attributes
    ----------
    data_kinds : tuple or None
        Set it on your class to the kinds of data that the panel takes: ``"ages"``, ``"tags"`` and ``"joint"``. On
        others it is not refreshed, and says what it needs. None is all kinds.
    active : bool
        While it is false, as in a hidden tab, changes are only noted. One refresh follows when it becomes true.
    state_changes : frozenset
        During `refresh`, the names of the state's traits that changed since the last one; at first, all of them.
        It also holds "controls" after `request_refresh`, and may hold other names.

    Examples
    --------
    >>> import ipywidgets
    >>> import growthwidgets as gw
    >>> class OldestFish(gw.Panel):
    ...     def __init__(self, state):
    ...         self.label = ipywidgets.Label()
    ...         super().__init__(state, children=[self.label])
    ...
    ...     def refresh(self):
    ...         self.label.value = f"{self.state.predict(20):.0f} at age 20"
    >>> panel = OldestFish(gw.GrowthState())
    >>> panel.state.params = {"L_inf": 600, "K": 0.1, "t0": 0}
    >>> panel.label.value
    '519 at age 20'
    """

    state: GrowthState
    active = traitlets.Bool(True)
    data_kinds: tuple[str, ...] | None = None
    state_changes: frozenset[str] = frozenset()
    _state_store: Any = None
    _quiet = True  # handlers rest until the panel is built, and while its own code runs
    _kept_controls: tuple[KeptControl, ...] = ()

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if is_ours(cls) and "refresh" in vars(cls):
            cls.refresh = reporting(cls.refresh)  # type: ignore[method-assign, assignment]

    def __init__(
        self,
        state: GrowthState,
        children: Iterable[ipw.Widget] = (),
        *,
        stylesheet: bool = True,
        results: ipw.Widget | None = None,
        **kwargs: Any,
    ) -> None:
        self.state = state
        self._state_store = store_of(state)
        self._job = Job(self._state_store.lock)
        self._pending = _EVERYTHING
        self._quiet = False
        self._error_was_raised = False
        self._asked: object = None
        self._awaited: ipw.Widget | None = None  # the results that the last job was to replace
        self._again: Callable[[], object] = lambda: None
        self._refresher = Refresher(self, Panel)
        self._stand_in = StandIn(self, self.make_stand_in)
        self._result_box = results
        children = [with_save_buttons(child) for child in children]
        if stylesheet:
            children.append(styled(ipw.HTML(theme.stylesheet()), "gw-style"))
        super().__init__(children, **kwargs)
        self.add_class("gw")
        without_null_tooltips(self)
        follow(state, self._on_event)
        self.observe(self._catch_up, "active")
        self._catch_up()

    @cached_property
    def status_bar(self) -> StatusBar:
        """The widget that shows progress and errors. It comes last, unless it is placed among the children."""
        return StatusBar()

    @property
    def stands_aside(self) -> bool:
        """Whether the data do not suit the panel, so that its own parts are not on show."""
        return self._stand_in.is_shown

    def refresh(self) -> None:
        """Bring the controls in line with the state. It is called at the start, and after each change while shown."""

    def why_unsuited(self) -> str:
        """A sentence to show in place of the panel, if it cannot work on the state's data. Extend it to ask for
        more."""
        return why_other_kind(self.data_kinds, self.state.data.kind)

    def make_stand_in(self) -> "Panel | ipw.HTML":
        """What is shown while the data do not suit the panel: by default that sentence, or else another panel."""
        return ipw.HTML()

    def request_refresh(self) -> None:
        """Refresh after a change to one of the panel's own controls: at once, or when the panel is next shown."""
        self._pending |= {"controls"}
        self._catch_up()

    def inputs_differ(self, *inputs: object) -> bool:
        """Whether these differ from the last ones given, or the job for those was dropped while hidden."""
        before = self._asked
        self._asked = inputs
        return inputs != before

    def as_handler(self, action: Callable[..., object]) -> Callable[..., None]:
        """Wrap a callback, so that its errors are shown and its changes to the state are one step of undo.

        It is skipped when it was the panel's own code, and not the user, that changed the control.
        """

        def handle(*args: Any) -> None:
            if self._state_store is None:
                return
            with self._state_store.lock:
                if not self._quiet:
                    self._clear_raised_error()
                    with self._own_code():
                        action(*args)

        return handle

    def on_control(self, control: ipw.Widget, action: Callable[[Any], object] | None = None) -> None:
        """When the user changes a control, call ``action`` with the new value; without an action, refresh."""
        handle = self.as_handler(action or (lambda _: self.request_refresh()))
        drags = SliderDrags()

        def on_change(change: Any) -> None:
            if self._quiet or not getattr(control, "continuous_update", False):
                handle(change["new"])
                return
            with drags.move() as gesture, self._state_store.changing(gesture):
                handle(change["new"])

        control.observe(on_change, "value")

    def keep_choice(self, control: ipw.Widget, key: str, default: Callable[[], Any] | None = None) -> None:
        """Make a control's value a choice that is undone and saved; see `GrowthState.choose`.

        Until the user sets it, the control shows what ``default`` gives, or else the value that it has now. The
        panel is refreshed after each change, as for `request_refresh`.
        """
        kept = KeptControl(control, key, default)
        self._kept_controls += (kept,)
        self.on_control(control, lambda value: self.state.choose(key, kept.as_choice(value)))

    def run_job(
        self,
        label: str,
        work: Callable[[], T],
        done: Callable[[T], object],
        *,
        patience: float = 0.15,
        results: ipw.Widget | None = None,
    ) -> bool:
        """Call ``work``, then ``done`` with its result; and return whether both have finished already.

        After ``patience`` seconds the work goes on in the background, with ``label``, a progress bar and Cancel. It
        must not touch widgets. A new job replaces the last. ``results`` is the widget with the last results: it is
        dimmed meanwhile, and hidden if the work fails or is cancelled. If the data, the model or the holds have
        changed by the end, ``done`` cannot change the state.
        """
        store = self._state_store
        inputs = store.now.fit_inputs
        gesture = store.gesture  # what a job changes is one step with the click or the drag that began it

        def finish(result: T) -> None:
            self.cancel_job()
            self._awaited = None
            if results is not None:
                show(results, True)
                results.remove_class("gw-stale")
            with store.changing(gesture), self._own_code(), store.refusing_changes(store.now.fit_inputs != inputs):
                done(result)

        def fail(error: Exception) -> None:
            self.cancel_job()
            self._withdraw(self._awaited)
            self._show_error(error)

        def start() -> bool:
            self.status_bar.clear_error()
            self._awaited = results
            self._result_box = self._result_box or results
            if self._job.run(work, finish, fail, self.status_bar.show_share, patience):
                return True
            if results is not None:
                results.add_class("gw-stale")
            self._place_status_bar()
            self.status_bar.show_running(label, self.as_handler(self._offer_restart))
            return False

        self._again = start
        with store.changing():
            return start()

    def cancel_job(self) -> None:
        """Drop the job that is running, if any."""
        self._job.cancel()
        self.status_bar.set_progress()

    def close(self) -> None:
        """Stop following the state, cancel any job, and release the controls."""
        if self.comm is None:
            return
        self._job.cancel()
        unfollow(self.state, self._on_event)
        super().close()
        self._stand_in.close()
        close_tree([self.children, self.layout, vars(self).get("status_bar")])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.state.data.name!r}>"

    def _on_event(self, change: Any) -> None:
        self._pending |= change["new"].names
        if not self.active and self._pending & FIT_INPUTS and self._job.running:
            self.cancel_job()
            self._asked = None
        self._catch_up()

    def _catch_up(self, _: Any = None) -> None:
        with self._state_store.lock:
            if not self.active:
                self._stand_in.set_active(False)
                return
            if reason := self.why_unsuited():
                self._step_aside(reason)
                return
            self._stand_in.hide()
            if not self._pending:
                return
            outer = self.state_changes  # a refresh that changes the state starts another
            self.state_changes = self._pending
            self._pending = frozenset()
            self._clear_raised_error()
            with self._own_code():
                try:
                    for kept in self._kept_controls:
                        if kept.follow(self._state_store.now):
                            self.state_changes |= {"controls"}
                    self._refresher()
                except Exception:
                    self._pending |= self.state_changes  # these are not drawn yet
                    self._asked = None
                    self.cancel_job()
                    self._withdraw(self._result_box)
                    raise
                finally:
                    self.state_changes = outer

    def _step_aside(self, reason: str) -> None:
        """Changes are only noted meanwhile, as when the panel is hidden."""
        if not self._stand_in.is_shown:
            self.cancel_job()
            self._asked = None
        self._stand_in.show(reason)

    @contextmanager
    def _own_code(self) -> Iterator[None]:
        """Errors are shown in the panel, because the traceback of a handler goes to a log that no one reads."""
        store = self._state_store
        with store.changing():
            before = self._quiet
            self._quiet = True
            notices = store.now.notices
            try:
                yield
                # With no board to show them, a choice that gave way is named where the user acted.
                if store.now.notices and store.now.notices != notices and not store.notice_boards:
                    self._place_status_bar()
                    self.status_bar.show_notes(store.now.notices)
                    self._error_was_raised = True
            except Exception as error:
                self._show_error(error)
                self._error_was_raised = True
            finally:
                self._quiet = before

    def _clear_raised_error(self) -> None:
        """The error of a job stays until the next job. That of a refresh or a handler stays until the next one."""
        if self._error_was_raised:
            self._error_was_raised = False
            self.status_bar.clear_error()

    def _withdraw(self, results: ipw.Widget | None) -> None:
        """Hide results that are not of the present inputs."""
        if results is not None:
            show(results, False)

    def _show_error(self, error: Exception) -> None:
        self._error_was_raised = False
        self._place_status_bar()
        self.status_bar.show_error(error)

    def _place_status_bar(self) -> None:
        if self.status_bar.message not in descendants(self):
            self.children: tuple[ipw.Widget, ...] = (*self.children, self.status_bar)

    def _offer_restart(self) -> None:
        self._job.cancel()
        self._withdraw(self._awaited)
        self.status_bar.set_progress(ipw.HTML("Cancelled."), button("Start again", self.as_handler(self._again)))
