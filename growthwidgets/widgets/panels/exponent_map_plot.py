"""The exponent plane: click on it, and the curve follows."""

from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.fit import Fit, fit_sample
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
from ..preview.control import EXPONENTS, OwnControl
from ..preview.drawing import Drawing, Number, Text
from ..preview.previews import discard_tables, preview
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


def _place_on_map(now: Snapshot) -> tuple[float, float]:
    a, b = now.exponents or (0.0, 0.0)
    return a, b - a


def _holds(now: Snapshot) -> dict[str, float]:
    return translated(now.model, now.held, Putter(0, 1))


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
        preview(self, self._drawing, self._controls)

    def refresh(self) -> None:
        now = self.state.snapshot
        wide = self._wide.value
        if self.inputs_differ(now.sample, wide):
            discard_tables(self.state)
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
        drawing = self._drawing(now)
        self._marker.show(drawing[self._marker.mark])
        self._sse.value = str(drawing[self._sse]["value"])
        self._rates.value = _rates_words(now) if now.exponents else ""

    def _drawing(self, now: Snapshot) -> Drawing:
        wide = self._wide.value
        pair = now.exponents
        where = Text("which is off the map")
        if pair:
            a, b = (Number(value, 1e-3, digits=3) for value in pair)
            where = Text("at a = ", a, ", b = ", b)
        sse = Number(now.objective.sse(now.curve), relative=1e-4, digits=5)
        fitted = "" if now.shown_fit else ", not fitted"
        held = "; it keeps your holds, and the map has none" if now.held else ""
        is_on_map = pair and pair[0] <= wide and pair[1] <= wide + 2
        return {
            self._marker.mark: Handle.traits_at((*pair, "") if pair and is_on_map else None),
            self._sse: {
                "value": Text('<span class="gw-sse">SSE ', sse, "</span> of your curve, ", where, fitted, held)
            },
        }

    def _controls(self) -> list[OwnControl]:
        wide = self._wide.value
        span = (0.0, 0.0), (wide, wide + 2.0)
        marker = OwnControl(self._marker.mark, "plane", EXPONENTS, span, _place_on_map, self._at_place, _holds)
        return [marker] if self._plane is not None and len(self._marker.mark.x) else []

    def _at_place(self, place: tuple[float, float], now: Snapshot) -> Snapshot:
        a, d = place
        return now.showing(self._fit_at(a, a + d, now))

    def _fit_at(self, a: float, b: float, now: Snapshot) -> Fit:
        model = Putter(a, b)
        plane = self._plane
        near = None if plane is None else curve_near(plane, a, b)
        return fit_sample(now.sample, model, translated(now.model, now.held, model), near)

    def _show(self, plane: ExponentMap) -> None:
        self._plane = plane
        discard_tables(self.state, spare=[EXPONENTS])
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
        self._mover.run_job("Fitting", partial(self._fit_at, a, b, now), self.state.show_fit, patience=0.1)
