"""What every widget shares: following the state, showing errors, running jobs, and closing cleanly."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import bqplot as bq
import ipywidgets as ipw
import traitlets

from ...errors import DataError, FitError
from ...text import html
from .jobs import Job
from .snapshot import Snapshot
from .state import GrowthState
from .theme import stylesheet

T = TypeVar("T")
Changed = frozenset[str]

SAMPLE = frozenset({"data", "errors", "weights"})
"""What any fit depends on."""
QUESTION = SAMPLE | {"model", "fixed"}
"""What the best fit depends on."""
EVERYTHING = QUESTION | {"params", "fit", "fitted", "problem"}

_log = logging.getLogger("growthwidgets")


def show(widget: ipw.Widget, visible: object) -> None:
    widget.layout.display = None if visible else "none"


def styled(widget: T, *classes: str) -> T:
    for name in classes:
        widget.add_class(name)  # type: ignore[attr-defined]
    return widget


def row(*children: ipw.Widget) -> ipw.HBox:
    """Controls side by side, wrapping where the panel is narrow."""
    return styled(ipw.HBox(children), "gw-row")


def close_tree(widget: Any) -> None:
    """Close a widget and all that it is made of. ipywidgets leaves the parts open in the kernel."""
    if isinstance(widget, list | tuple | dict):
        for part in widget.values() if isinstance(widget, dict) else widget:
            close_tree(part)
    elif isinstance(widget, Panel):
        widget.close()
    elif isinstance(widget, ipw.Widget) and widget.comm is not None:
        widget.close()
        close_tree([widget._trait_values.get(name) for name in widget.keys])


class Panel(ipw.VBox):
    """A view of a `GrowthState`.

    A subclass builds its controls, passes them to `_lay_out`, and writes `_draw`. While ``active`` is
    false, as in a hidden tab, changes are only noted, and are drawn when it becomes true.
    """

    active = traitlets.Bool(True)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        if not isinstance(state, GrowthState):
            raise TypeError(f"{type(self).__name__} takes a GrowthState, as in GrowthState(data).")
        self.state = state
        self._pending, self._quiet = EVERYTHING, False
        self._asked: object = None
        self._stale: ipw.Widget | None = None
        self._job = Job(state._lock)
        self._again: Callable[[], object] = lambda: None
        self._parts: list[Any] = []  # widgets to close that are not always among the children
        self._message = styled(ipw.HTML(), "gw-message")
        self._busy = styled(ipw.HBox(), "gw-busy")
        self._status = styled(ipw.VBox([self._busy, self._message]), "gw-status")
        super().__init__(**kwargs)
        self.add_class("gw")

    @property
    def _now(self) -> Snapshot:
        return self.state._now

    def _lay_out(self, *children: ipw.Widget) -> None:
        self.children = (*map(self._savable, children), styled(ipw.HTML(stylesheet()), "gw-style"))
        self.state.observe(self._on_event, "_event")
        self.observe(self._catch_up, "active")
        self._catch_up()

    def _savable(self, widget: ipw.Widget) -> ipw.Widget:
        """Give every plot among these controls its download buttons."""
        if isinstance(widget, bq.Figure):
            png = self._button("PNG", lambda: widget.save_png("growth_plot.png", 3), "Download this plot as PNG")
            svg = self._button("SVG", lambda: widget.save_svg("growth_plot.svg"), "Download this plot as SVG")
            return styled(ipw.VBox([widget, styled(ipw.HBox([png, svg]), "gw-save")]), "gw-savable")
        if isinstance(widget, ipw.Box) and not isinstance(widget, Panel):
            widget.children = tuple(map(self._savable, widget.children))
        return widget

    def _draw(self, changed: Changed) -> None:
        """Bring the controls in line with the state. Handlers do not fire meanwhile."""

    def _on_event(self, change: Any) -> None:
        self._pending |= change["new"][1]
        if not self.active and self._pending & QUESTION and self._job.running:
            self._stop()
            self._asked = None
        self._catch_up()

    def _redraw(self) -> None:
        """Draw after a change to one of the panel's own controls."""
        self._pending |= {"controls"}
        self._catch_up()

    def _is_new(self, *question: object) -> bool:
        """Whether this differs from what was last asked, so that the work must be done again."""
        before, self._asked = self._asked, question
        return question != before

    def _catch_up(self, _: Any = None) -> None:
        with self.state._lock:
            if self.active and self._pending:
                changed, self._pending = self._pending, frozenset()
                with self._reporting(), self._silently():
                    self._draw(changed)

    @contextmanager
    def _silently(self) -> Iterator[None]:
        """Change controls without their handlers taking it for the user's doing."""
        before, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = before

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Show an error in the widget: the traceback of a handler goes to a log that no one reads."""
        try:
            with self.state._changing():
                yield
        except Exception as error:
            self._fail(error)

    def _handler(self, action: Callable[..., object]) -> Callable[..., None]:
        def handle(*args: Any) -> None:
            with self._reporting():
                if not self._quiet:
                    action(*args)

        return handle

    def _on(self, control: ipw.Widget, action: Callable[[Any], None]) -> None:
        """Call ``action`` with the new value when the user changes a control."""
        control.observe(self._handler(lambda change: action(change["new"])), "value")

    def _button(self, label: str, action: Callable[[], object], tooltip: str = "", **kwargs: Any) -> ipw.Button:
        button = ipw.Button(description=label, tooltip=tooltip, **kwargs)
        button.on_click(self._handler(lambda _: action()))
        return button

    def _fail(self, error: Exception) -> None:
        self._stop()
        if self._stale is not None:
            show(self._stale, False)
        text = str(error)
        if not isinstance(error, DataError | FitError):
            _log.debug("unexpected error in %s", type(self).__name__, exc_info=error)
            text = f"Something unexpected went wrong ({type(error).__name__}: {error}). Your data are unchanged."
        self._message.value = f'<p class="gw-error" role="alert">{html(text)}</p>'

    def _run(
        self,
        label: str,
        work: Callable[[], T],
        done: Callable[[T], None],
        patience: float = 0.15,
        stale: ipw.Widget | None = None,
    ) -> bool:
        """Do ``work``, then ``done``; if it is slow, in the background with a progress bar and Cancel.

        ``stale`` holds the last results: it is dimmed meanwhile, and hidden if the work fails.
        Returns whether the work is done already.
        """
        self._message.value, self._stale = "", stale
        self._again = lambda: self._run(label, work, done, stale=stale)

        def finish(result: T) -> None:
            self._stop()
            if stale is not None:
                show(stale, True)
                stale.remove_class("gw-stale")
            with self._reporting(), self._silently():
                done(result)

        def progress(share: float) -> None:
            self._busy.children[1].value = share

        if self._job.run(work, finish, self._fail, progress, patience):
            return True
        if stale is not None:
            stale.add_class("gw-stale")
        if len(self._busy.children) != 3:
            self._set_busy(ipw.HTML(), ipw.FloatProgress(max=1), self._button("Cancel", self._cancel))
        self._busy.children[0].value, self._busy.children[1].value = f"{html(label)}…", 0.05
        return False

    def _cancel(self) -> None:
        self._job.cancel()
        self._set_busy(ipw.HTML("Cancelled."), self._button("Start again", self._again))

    def _stop(self) -> None:
        self._job.cancel()
        self._set_busy()

    def _set_busy(self, *children: ipw.Widget) -> None:
        before = self._busy.children
        if before or children:
            self._busy.children = children
            close_tree(before)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self._now.data.name!r}>"

    def close(self) -> None:
        """Stop following the state, cancel any job, and release the controls."""
        if self.comm is None or not hasattr(self, "_status"):
            return
        self._job.cancel()
        if self._on_event in self.state._trait_notifiers.get("_event", {}).get("change", ()):
            self.state.unobserve(self._on_event, "_event")
        super().close()
        close_tree([self.children, self.layout, self._status, self._parts])
