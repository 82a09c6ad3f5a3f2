"""Fit on a click, or continuously while a slider is dragged."""

from functools import partial
from typing import Any

import ipywidgets as ipw

from ...analysis.fit import Fit
from ...text import decimals, html_notes, number
from ..core.panel import QUESTION, Changed, Panel, row, styled
from ..core.snapshot import Snapshot
from ..core.state import GrowthState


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
        super().__init__(state, **kwargs)
        self._fit = self._button("Fit", self.click, "Find the curve with the least SSE", button_style="primary")
        self._live = ipw.Checkbox(state.live, description="Live", indent=False)
        self._live.tooltip = "While you drag one slider, the others follow at their best"
        self._undo = self._button("Undo", self._undo_fit, "Put the sliders back where they were before the fit")
        self._result = ipw.HTML()
        self._on(self._live, lambda live: setattr(state, "live", live))
        state.observe(self._follow_live, "live")
        self._lay_out(row(styled(self._fit, "gw-fit"), self._live, self._undo), self._status, self._result)

    def click(self) -> None:
        """Fit, as a click on the button does. An error is shown in the widget."""
        with self._reporting():
            self._run("Fitting", partial(_with_notes, self._now), self.state._show, patience=0.2)

    def _undo_fit(self) -> None:
        if self.state._before_fit is not None:
            self.state._restore(self.state._before_fit)

    def _follow_live(self, change: Any) -> None:
        self._live.value = change["new"]

    def _draw(self, changed: Changed) -> None:
        if changed & (QUESTION | {"params"}):
            self._stop()
        self._message.value = ""
        self._undo.disabled = self.state._before_fit is None
        if self.state._problem:
            self._fail(self.state._problem)
        fit = self._now.shown_fit
        if "fitted" in changed and fit is not None:
            figures = f"Best fit: SSE {number(fit.sse, 5)}, AICc {decimals(fit.aicc)}"
            self._result.value = f'<p class="gw-small">{figures}</p>{html_notes(fit.notes)}'
        elif changed & (QUESTION | {"params", "fit"}):
            self._result.value = ""

    def close(self) -> None:
        if self.comm is not None:
            self.state.unobserve(self._follow_live, "live")
        super().close()


def _with_notes(setting: Snapshot) -> Fit:
    fit = setting.fitted()
    _ = fit.notes  # the first look passes over every fish, which belongs in the job
    return fit
