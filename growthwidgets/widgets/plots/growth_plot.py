"""The fish, the curve and the sum of squares between them."""

from typing import Any

import bqplot as bq
import ipywidgets as ipw
import numpy as np
import traitlets

from ...text import number
from ..core import theme
from ..core.panel import SAMPLE, Changed, Panel, row
from ..core.snapshot import Snapshot
from ..core.state import GrowthState
from .best_fit_layer import BestFitLayer
from .canvas import Canvas, age_label, broken, place, size_label, sticks
from .fish_layer import FishLayer
from .gauge import Gauge
from .handle import Handle

_HEIGHT = 390


class GrowthPlot(Panel):
    """The fish, their means at age, the curve of the sliders, its residuals and its SSE.

    A gauge tells how far the SSE is above the best possible. The diamonds at the asymptote and at the marked point
    can be dragged. Clicking a fish leaves it out of the state's data, and clicking its cross undoes that. Bands, the
    age at a size, and a pinned curve to compare with are switched on beneath the plot.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> plot = gw.GrowthPlot(gw.GrowthState())
    """

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        super().__init__(state, **kwargs)
        self._pinned: Snapshot | None = None
        self._figure = figure = Canvas(_HEIGHT)
        self._layer = BestFitLayer(state, figure)
        self._fish = FishLayer(state, figure)
        self._residuals = figure.line(theme.PURPLE, width=2.5)
        # bqplot maps this scale onto 0 to the default size, so a size is an area in pixels.
        area = {"size": bq.LinearScale(min=0, max=1000)}
        self._squares = figure.dots(theme.PURPLE, "", 1000, 0.4, marker="square", scales=area)
        self._means = figure.dots(theme.BLUE, "mean at age", size=64, stroke="white", stroke_width=1)
        self._guides = figure.line(theme.GREEN, width=1.5, style="dashed")
        self._pin = figure.line(theme.GREY, width=2.5)
        self._curve = figure.line(theme.VERMILION, "curve", width=3.5)
        self._fish.finish()
        self._layer.finish()
        self._asymptote = Handle(figure, theme.GREEN, self._handler(self._drag_asymptote), "y")
        self._point = Handle(figure, theme.GREEN, self._handler(self._drag_point))
        self._gauge = Gauge(state, active=False)
        self._residual_style = ipw.Dropdown(description="Residuals", options=["sticks", "squares", "none"])
        self._pin_button = self._button("Pin curve", self._toggle_pin, "Keep this curve in the plot, to compare")
        self._on(self._residual_style, lambda _: self._draw_curve())
        options = row(self._residual_style, *self._layer.controls, self._pin_button)
        self._lay_out(self._gauge, figure, self._layer, options, self._fish, self._status)
        for part in self._gauge, self._layer, self._fish:
            traitlets.dlink((self, "active"), (part, "active"))

    def _draw(self, changed: Changed) -> None:
        self._message.value = ""
        if changed & SAMPLE:
            self._draw_means()
        if changed & {"data", "fitted"} or ("model" in changed and self._now.model.parameters != self._framed):
            self._frame()
        if changed & (SAMPLE | {"fitted", "model"}):
            self._draw_pin()
        if changed & (SAMPLE | {"params", "model", "fitted"}):
            self._draw_curve()

    def _draw_means(self) -> None:
        now = self._now
        self._at_age = means = now.objective.coarse(60).means
        kind = now.sample.error_model.mean
        label = f"{kind} at age" if len(means.age) == len(now.objective.means.age) else f"{kind} of nearby ages"
        place(
            self._means,
            means.age,
            means.size,
            labels=["observed" if len(means.age) == len(now.data._arrays[0]) else label],
        )

    def _frame(self) -> None:
        """Axes stay still during a drag. They take in the marked points if these are near the data."""
        now = self._now
        self._framed = now.model.parameters
        young, old, span = now.objective.means.age[0], now.objective.means.age[-1], now.objective.means.span
        left, right = min(young, 0 if young < span else young), old
        top = now.data._arrays[1].max()
        landmark = now.model.marked_point(now.params, young)
        if landmark and young - span / 2 < landmark[0] < old + span / 2:
            left, right = min(left, landmark[0]), max(right, landmark[0])
        if now.curve.asymptote < 1.6 * top:
            top = max(top, now.curve.asymptote)
        x = left - 0.05 * span, right + 0.04 * span
        self._figure.frame(x, (0, 1.1 * top), age_label(now.data), size_label(now.data))
        self._grid = np.linspace(*x, 140)
        self._layer.reframe()

    def _visible(self, setting: Snapshot, ages: Any) -> Any:
        top = self._figure.limits("y")[1]
        return np.clip(setting.sizes(ages), -2 * top, 3 * top)

    def _draw_curve(self) -> None:
        means, grid, style = self._at_age, self._grid, self._residual_style.value
        sizes, at_age = np.split(self._visible(self._now, np.concatenate([grid, means.age])), [len(grid)])
        place(self._curve, grid, sizes)
        place(
            self._residuals, *((sticks(means.age, means.age), sticks(means.size, at_age)) if style == "sticks" else ())
        )
        if style == "squares":
            side = np.nan_to_num(at_age - means.size)
            pixels = side / self._figure.limits("y")[1] * (_HEIGHT - 56)
            place(self._squares, means.age, means.size + side / 2, size=pixels**2)
        else:
            place(self._squares)
        self._draw_marks()

    def _draw_marks(self) -> None:
        now, (left, right), top = self._now, self._figure.limits("x"), self._figure.limits("y")[1]
        across: list[Any] = []
        up: list[Any] = []
        level, parameter, asymptote = now.curve.asymptote, now.model.asymptote_parameter(), None
        if parameter and 0 < level <= top:
            asymptote = left + 0.45 * (right - left), level, parameter.symbol
            across, up = [(left + 0.38 * (right - left), right)], [(level, level)]
        point = now.model.marked_point(now.params, now.objective.start)
        if point and left <= point[0] <= right and 0 <= point[1] <= top:
            across.append((left, point[0], point[0]))
            up.append((point[1], point[1], 0))
        else:
            point = None
        place(self._guides, broken(*across), broken(*up))
        age, size = now.model.marked_point_names()
        self._point.mark.restrict_x, self._point.mark.restrict_y = size is None, age is None
        self._asymptote.place(asymptote)
        self._point.place(point)

    def _drag_asymptote(self, _: float, y: float) -> None:
        if parameter := self._now.model.asymptote_parameter():
            top = self._figure.limits("y")[1]
            self.state._set({parameter.name: min(max(y, top / 100), top)})

    def _drag_point(self, x: float, y: float) -> None:
        now, (left, right), top = self._now, self._figure.limits("x"), self._figure.limits("y")[1]
        at = min(max(x, left), right), min(max(y, top / 1000), top, 0.995 * now.curve.asymptote)
        self.state._set({name: value for name, value in zip(now.model.marked_point_names(), at, strict=True) if name})

    def _toggle_pin(self) -> None:
        self._pinned = None if self._pinned else self._now
        self._draw_pin()

    def _draw_pin(self) -> None:
        pinned, now = self._pinned, self._now
        if pinned and (size_label(pinned.data), age_label(pinned.data)) != (size_label(now.data), age_label(now.data)):
            pinned = self._pinned = None
        self._pin_button.description = "Unpin" if pinned else "Pin curve"
        if pinned is None:
            place(self._pin, display_legend=False)
            return
        label = f"pinned: SSE {number(now.objective.sse(pinned.curve), 5)}"
        place(self._pin, self._grid, self._visible(pinned, self._grid), labels=[label], display_legend=True)
