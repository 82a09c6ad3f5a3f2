"""Fit on a click, or continuously while a slider is dragged."""

from functools import partial
from typing import Any

import ipywidgets as ipw

from ...analysis.fit import Fit
from ...text import decimals, html_notes, number
from ..core.layout import button, row, styled
from ..core.panel import FIT_INPUTS, Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, store_of


class FitButton(Panel):
    """Fit what is not held, and move the sliders there.

    With Live ticked, the parameter that is being dragged is held and the others follow at their best.
    A slow fit runs in the background, and is dropped if the state changes meanwhile. Undo takes a fit back.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> state = gw.GrowthState(gw.datasets.load("turbot"))
    >>> gw.FitButton(state).click()
    >>> round(state.params["L_inf"], 1)
    33.1
    """

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        fit = button("Fit", self.as_handler(self.click), "Find the curve that fits best", button_style="primary")
        self._live = ipw.Checkbox(description="Live", indent=False)
        self._live.tooltip = "While you drag one slider, the others follow at their best"
        self._undo = button("Undo", self.as_handler(self._undo_fit))
        self._undo.tooltip = "Put the sliders back where they were before the fit"
        self._result = ipw.HTML()
        self.on_control(self._live, lambda live: setattr(state, "live", live))
        controls = row(styled(fit, "gw-fit"), self._live, self._undo)
        super().__init__(state, [controls, self.status_bar, self._result], **kwargs)

    def click(self) -> None:
        """Fit, as a click on the button does. An error is shown in the widget."""
        store = store_of(self.state)
        self.run_job("Fitting", partial(_with_notes, store.now), store.show_fit, patience=0.2)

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
        self._live.value = self.state.live
        self._undo.disabled = store.history.before_fit(store.now) is None
        if store.problem:
            self.status_bar.show_error(store.problem)
        elif changed - {"live", "pinned"}:
            self.status_bar.clear_error()
        fit = store.now.shown_fit
        if "fitted" in changed and fit is not None:
            figures = f"Best fit: SSE {number(fit.sse, 5)}, AICc {decimals(fit.aicc)}"
            if not fit.estimate.sample.is_least_squares:
                figures += "".join(f", {name} {number(value, 3)}" for name, value in fit.spread.items())
            self._result.value = f'<p class="gw-small">{figures}</p>{html_notes(fit.notes)}'
        elif changed & (FIT_INPUTS | {"params", "fit"}):
            self._result.value = ""


def _with_notes(snapshot: Snapshot) -> Fit:
    fit = snapshot.fitted()
    _ = fit.notes  # the first look passes over every fish, which belongs in the job
    return fit
