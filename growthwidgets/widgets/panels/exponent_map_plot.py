"""The exponent plane: click on it, and the curve follows."""

from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.fit import fit_sample
from ...analysis.plane import ExponentMap, exponent_map
from ...analysis.plane.surface import curve_near, summary_of
from ...models import Putter
from ...text import html, html_notes, number
from ..core import theme
from ..core.jobs import Job
from ..core.panel import Changed, Panel, row, styled
from ..core.state import GrowthState
from ..core.tabs import LazyTabs
from ..plots.handle import Handle
from ..plots.plane_canvas import NAMED_PAIRS, PlaneCanvas
from .plane_views import CurveView, MetabolismView, ValleyView, WeightsView, exponents_of


def even_grid(wide: float, steps_per_unit: int) -> dict[str, Any]:
    """a from 0 to ``wide``, and b to 2 more."""
    return {
        name: np.arange(round(top * steps_per_unit) + 1) / steps_per_unit
        for name, top in (("a", wide), ("b", wide + 2))
    }


class ExponentMapPlot(Panel):
    """The best fit for every pair of Pütter exponents, as a map to click and drag on.

    A click sets the state's exponents, with the other three parameters at their best; the exponent sliders move
    the marker in turn. Beside the map are the curve, the weights along b = 1, the valley in (m0, p, q), and
    anabolism against catabolism. Held parameters play no part here.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> plot = gw.ExponentMapPlot(gw.GrowthState(gw.datasets.load("walleye_means"), "bertalanffy_mass"))
    """

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        super().__init__(state, **kwargs)
        self._plane: ExponentMap | None = None
        self._move = Job(state._lock)
        self._figure = PlaneCanvas(305)
        self._figure.on_click(self._handler(self._choose))
        self._marker = Handle(self._figure, theme.ORANGE, self._handler(self._choose))
        self._wide = ipw.Dropdown(description="a up to", options=[1, 2, 3])
        self._sse, self._summary = ipw.HTML(), styled(ipw.HTML(), "gw-small")
        self._weights = WeightsView(state, active=False)
        self._views = LazyTabs(
            {
                "Its curve": partial(CurveView, state),
                "Weights on b = 1": self._weights,
                "Valley": partial(ValleyView, state),
                "Metabolism": partial(MetabolismView, state),
            }
        )
        self._views.follow(self)
        self._on(self._wide, lambda _: self._redraw())
        views = styled(ipw.Box([self._figure, self._views]), "gw-columns", "gw-roomy")
        self._lay_out(row(self._sse, self._busy, self._wide), self._message, views, self._summary)

    def _draw(self, changed: Changed) -> None:
        now, pair, wide = self._now, exponents_of(self._now), self._wide.value
        if changed & {"data", "errors", "weights", "params", "model"}:
            self._move.cancel()
        if self._is_new(now.sample, wide):
            work = partial(exponent_map, now.data, errors=now.errors, weights=now.weights)

            def sharpen(coarse: ExponentMap) -> None:
                self._show(coarse)
                self._run("Sharpening", partial(work, **even_grid(wide, 100 if wide == 1 else 50)), self._show, 0)

            self._plane, self._summary.value = None, ""
            self._run(
                "Mapping", partial(work, **even_grid(wide, 10 if wide == 1 else 5)), sharpen, 0, stale=self._figure
            )
        self._marker.place((*pair, "") if pair and pair[0] <= wide and pair[1] <= wide + 2 else None)
        where = f"at a = {number(pair[0], 3)}, b = {number(pair[1], 3)}" if pair else "off the map"
        where += "" if now.shown_fit else ", not fitted"
        self._sse.value = f'<span class="gw-sse">SSE {number(self.state.sse, 5)}</span> {where}'

    def _show(self, plane: ExponentMap) -> None:
        self._plane = plane
        self._figure.show(plane)
        self._weights.show_map(plane)
        self._summary.value = f"<p>Click or drag on the map. {html(summary_of(plane))}</p>{html_notes(plane.notes)}"

    def _choose(self, x: float, y: float) -> None:
        if self._plane is None:
            return
        now, wide, named = self._now, self._wide.value, NAMED_PAIRS
        hit = self._figure.nearest(named[:, 0], named[:, 1], (x, y), reach=0.02)
        a = round(min(max(x, 0), wide), 2)
        a, b = (a, round(min(max(y, a), wide + 2), 2)) if hit is None else named[hit]
        near = curve_near(self._plane, a, b)
        work = partial(fit_sample, now.sample, Putter(a, b), near=near)
        self._move.run(work, self.state._show, self._fail, patience=0.1)

    def close(self) -> None:
        if self.comm is not None:
            self._move.cancel()
        super().close()
