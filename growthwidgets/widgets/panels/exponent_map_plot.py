"""The exponent plane: click on it, and the curve follows."""

from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.fit import fit_sample
from ...analysis.plane import ExponentMap, exponent_map
from ...analysis.plane.surface import curve_near, summary_of
from ...models import Putter
from ...models.holds import translated
from ...text import html, html_notes, number
from ..core import theme
from ..core.choices.settings import MAP_WIDTH
from ..core.layout import row, styled
from ..core.panel import FIT_INPUTS, NESTED, Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState
from ..core.tabs import LazyTabs
from ..plots.handle import Handle
from ..plots.plane_canvas import NAMED_PAIRS, PlaneCanvas
from .as_read import AsRead
from .download_row import DownloadRow, ready
from .plane_views import CurveView, MetabolismView, ValleyView, WeightsView

_KEY = (
    "Click or drag on the map to move your curve, the diamond; the cross marks the best exponents. Colour is the "
    "lack-of-fit sum of squares (LFSS): the part of the sum of squared errors (SSE) that comes from missing the means."
)


def _rates_words(now: Snapshot) -> str:
    """The equation has p and q, which the sliders set through other parameters."""
    curve = now.curve.as_putter(now.objective.start)
    if curve is None:
        return ""
    return (
        f"In the Pütter equation, your curve has p = {number(curve.p)} and q = {number(curve.q)}. They follow from its "
        "asymptote and rate, which are easier to slide, since p and q must move together."
    )


def even_grid(wide: float, steps_per_unit: int) -> dict[str, Any]:
    """a from 0 to ``wide``, and b to 2 more."""
    return {
        name: np.arange(round(top * steps_per_unit) + 1) / steps_per_unit
        for name, top in (("a", wide), ("b", wide + 2))
    }


class Mover(Panel):
    """Runs the fit of a click while the map may still be sharpening. It stays active, to drop a fit that is
    overtaken."""

    def refresh(self) -> None:
        if self.state_changes & (FIT_INPUTS | {"params"}):
            self.cancel_job()


class ExponentMapPlot(Panel):
    """The best fit for every pair of Pütter exponents, as a map to click and drag on.

    A click sets the state's exponents, with the other three parameters at their best; the exponent sliders move
    the marker in turn. Beside the map are the curve, the weights along b = 1, the valley in (m0, p, q), and
    anabolism against catabolism. The map is of fits with nothing held; a click keeps each hold that the new
    curve has a parameter for.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> plot = gw.ExponentMapPlot(gw.GrowthState(gw.datasets.load("walleye_means"), "bertalanffy_mass"))
    """

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._plane: ExponentMap | None = None
        self._mover = Mover(state, stylesheet=False)
        self._figure = PlaneCanvas(305)
        self._figure.on_click(self.as_handler(self._set_exponents))
        self._marker = Handle(self, self._figure, theme.ORANGE, self._set_exponents)
        self._wide = ipw.Dropdown(description="a up to", options=[1, 2, 3])
        self._sse = ipw.HTML()
        self._summary = styled(ipw.HTML(), "gw-small")
        self._rates = styled(ipw.HTML(), "gw-small")
        self._weights = WeightsView(state, **NESTED)
        self._views = LazyTabs(
            {
                "Its curve": partial(CurveView, state, **NESTED),
                "Weights on b = 1": self._weights,
                "Valley": partial(ValleyView, state, **NESTED),
                "Metabolism": partial(MetabolismView, state, **NESTED),
            }
        )
        self.keep_choice(self._wide, MAP_WIDTH.key)
        views = styled(ipw.Box([self._figure, self._views]), "gw-columns", "gw-roomy")
        download = DownloadRow(state, lambda: ready(self._plane), stylesheet=False)
        self._results = ipw.VBox([views, self._figure.hover, self._rates, self._summary, download])
        super().__init__(
            state,
            [
                row(self._sse, self.status_bar.progress, self._wide),
                AsRead(state),
                self.status_bar.message,
                self._results,
                self._mover,
            ],
            **kwargs,
        )
        self._views.follow(self)

    def refresh(self) -> None:
        now = self.state.snapshot
        wide = self._wide.value
        pair = now.exponents
        if self.inputs_differ(now.sample, wide):
            work = partial(exponent_map, now.data, errors=now.errors, weights=now.weights)

            def sharpen(coarse: ExponentMap) -> None:
                self._show(coarse)
                self.run_job(
                    "Sharpening", partial(work, **even_grid(wide, 100 if wide == 1 else 50)), self._show, patience=0
                )

            self._plane = None
            self._summary.value = ""
            self._weights.clear()
            self.run_job(
                "Mapping",
                partial(work, **even_grid(wide, 10 if wide == 1 else 5)),
                sharpen,
                patience=0,
                results=self._results,
            )
        self._marker.place((*pair, "") if pair and pair[0] <= wide and pair[1] <= wide + 2 else None)
        where = f"at a = {number(pair[0], 3)}, b = {number(pair[1], 3)}" if pair else "which is off the map"
        if not now.shown_fit:
            where += ", not fitted"
        if now.held:
            where += "; it keeps your holds, and the map has none"
        self._sse.value = f'<span class="gw-sse">SSE {number(self.state.sse, 5)}</span> of your curve, {where}'
        self._rates.value = _rates_words(now) if pair else ""

    def _show(self, plane: ExponentMap) -> None:
        self._plane = plane
        self._figure.show(plane)
        self._weights.show_map(plane)
        self._summary.value = f"<p>{_KEY}</p><p>{html(summary_of(plane))}</p>{html_notes(plane.notes)}"

    def _set_exponents(self, x: float, y: float) -> None:
        if self._plane is None:
            return
        now = self.state.snapshot
        wide = self._wide.value
        named = NAMED_PAIRS
        hit = self._figure.nearest(named[:, 0], named[:, 1], (x, y), reach=0.02)
        a = round(min(max(x, 0), wide), 2)
        a, b = (a, round(min(max(y, a), wide + 2), 2)) if hit is None else named[hit]
        near = curve_near(self._plane, a, b)
        model = Putter(a, b)
        work = partial(fit_sample, now.sample, model, translated(now.model, now.held, model), near)
        self._mover.run_job("Fitting", work, self.state.show_fit, patience=0.1)
