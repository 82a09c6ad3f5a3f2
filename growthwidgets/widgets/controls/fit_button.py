"""Fit on a click, or continuously while a slider is dragged."""

from collections.abc import Collection
from functools import partial
from typing import Any

import ipywidgets as ipw

from ...analysis.fit import Fit
from ...arguments import one_of
from ...data.recipe import same_measurements
from ...text import decimals, number
from ...wording import for_screen
from ..core.layout import button, row, show, styled
from ..core.note_list import NoteList
from ..core.panel import FIT_INPUTS, Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, store_of


class FitButton(Panel):
    """Fit what is not held, and move the sliders there.

    With Live ticked, the parameter that is being dragged is held and the others follow at their best.
    A slow fit runs in the background, and is dropped if the state changes meanwhile. Undo takes a fit back.

    Parameters
    ----------
    extras
        What stands beside Fit: any of "Live", "Undo" and "Reset". Reset returns the sliders that are not held to
        where they began for these data and this model.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> state = gw.GrowthState(gw.datasets.load("turbot"))
    >>> gw.FitButton(state).click()
    >>> round(state.params["L_inf"], 1)
    33.1
    """

    def __init__(self, state: GrowthState, *, extras: Collection[str] = ("Live", "Undo"), **kwargs: Any) -> None:
        for name in extras:
            one_of("extras", name, ("Live", "Undo", "Reset"))
        self._start = store_of(state).now
        fit = button("Fit", self.as_handler(self.click), "Find the curve that fits best", button_style="primary")
        self._live = ipw.Checkbox(description="Live", indent=False)
        self._live.tooltip = "While you drag one slider, the others follow at their best"
        self._undo = button("Undo", self.as_handler(self._undo_fit))
        self._undo.tooltip = "Put the sliders back where they were before the fit"
        self._result = ipw.HTML()
        self._notes = NoteList(self)
        self.on_control(self._live, lambda live: setattr(state, "live", live))
        reset = button("Reset", self.as_handler(self._reset), "Put the sliders back where they began")
        meaning = styled(ipw.HTML("refits the others as you drag a slider"), "gw-small")
        live = styled(ipw.HBox([self._live, meaning]), "gw-live")
        for name, control in {"Live": live, "Undo": self._undo, "Reset": reset}.items():
            show(control, name in extras)
        controls = row(styled(fit, "gw-fit"), live, self._undo, reset)
        super().__init__(state, [controls, self.status_bar, self._result, self._notes], **kwargs)

    def click(self) -> None:
        """Fit, as a click on the button does. An error is shown in the widget."""
        store = store_of(self.state)
        self.run_job("Fitting", partial(_with_notes, store.now), store.show_fit, patience=0.2)

    def _reset(self) -> None:
        store = store_of(self.state)
        store.restore(store.now.back_at(self._start))

    def _undo_fit(self) -> None:
        store = store_of(self.state)
        before = store.history.before_fit(store.now)
        if before is not None:
            store.restore(before)

    def refresh(self) -> None:
        changed = self.state_changes
        if changed & (FIT_INPUTS | {"params"}):
            self.cancel_job()
        store = store_of(self.state)
        if changed & {"data", "model"} and not _same_problem(store.now, self._start):
            self._start = store.now
        self._live.value = self.state.live
        self._undo.disabled = store.history.before_fit(store.now) is None
        if store.problem:
            self.status_bar.show_error(store.problem)
        elif changed - {"live", "priors", "pinned", "settings", "notices"}:
            self.status_bar.clear_error()
        fit = store.now.shown_fit
        if "fitted" in changed and fit is not None:
            figures = f"Best fit: SSE {number(fit.sse, 5)}, AICc {decimals(fit.aicc)}"
            if not fit.estimate.sample.is_least_squares:
                figures += "".join(f", {name} {number(value, 3)}" for name, value in fit.spread.items())
            self._result.value = f'<p class="gw-small">{for_screen(figures)}</p>'
            self._notes.show(fit.notes)
        elif changed & (FIT_INPUTS | {"params", "fit"}):
            self._result.value = ""
            self._notes.show([])


def _same_problem(one: Snapshot, other: Snapshot) -> bool:
    same_model = (one.model.name, one.model.parameters) == (other.model.name, other.model.parameters)
    return same_model and (one.data is other.data or same_measurements(one.data, other.data))


def _with_notes(snapshot: Snapshot) -> Fit:
    fit = snapshot.fitted()
    _ = fit.notes  # the first look passes over every fish, which belongs in the job
    return fit
