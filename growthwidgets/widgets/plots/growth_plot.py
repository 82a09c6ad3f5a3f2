"""The fish, the curve and the sum of squares between them."""

from collections.abc import Iterator
from typing import Any

import bqplot as bq
import ipywidgets as ipw
import numpy as np
import traitlets

from ...models.curve import Curve
from ...text import number
from ..core import theme
from ..core.layout import button, row, show, styled
from ..core.panel import NESTED, SAMPLE, Panel
from ..core.snapshot import Snapshot, sizes_of
from ..core.state import GrowthState, store_of
from ..preview.control import Control
from ..preview.drawing import Drawing
from ..preview.previews import discard_tables, preview
from .best_fit_layer import BestFitLayer
from .canvas import Canvas, Swarm, age_label, ages_to_draw, broken, from_its_start, place, points, size_label, sticks
from .cloud import means_to_draw
from .fish_layer import FishLayer
from .gauge import Gauge
from .handle import Handle, draw
from .posterior_layer import PosteriorSlot, oldest_with_prior, top_with_prior
from .sampling_marks import SamplingMarks

_HEIGHT = 390  # theme.css scales the residual squares from this height to the true one
_EMPTY = points()


class GrowthPlot(Panel):
    """The fish, their means at age, the curve of the sliders, its residuals and its SSE.

    A gauge tells how far the SSE is above the best possible. The diamonds at the asymptote and at the marked point
    can be dragged. Pointing at a fish names it, a click selects it, and a button then leaves it out of the state's
    data. Bands, the age at a size, and a pinned curve to compare with are switched on beneath the plot.

    Under a sampling design, the curve is the population's, the catch's is dashed, and a limit is a line to drag.
    With tag returns, each fish is a segment laid along the curve, beside any aged fish. A prior on L∞ is a band to
    drag, and the band of the posterior follows it.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> plot = gw.GrowthPlot(gw.GrowthState())
    """

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._figure = figure = Canvas(_HEIGHT)
        self._layer = BestFitLayer(state, figure)
        self._sampling = SamplingMarks(figure)
        swarm = Swarm(figure, theme.SKY, "fish")
        self._residuals = figure.line(theme.PURPLE, width=2.5)
        # bqplot maps this scale onto 0 to the default size, so a size is an area in pixels.
        area = {"size": bq.LinearScale(min=0, max=1000)}
        self._squares = figure.dots(theme.PURPLE, "", 1000, 0.4, marker="square", scales=area)
        self._means = figure.dots(theme.BLUE, "mean at age", size=64, stroke="white", stroke_width=1)
        self._guides = figure.line(theme.GREEN, width=1.5, style="dashed")
        self._pin = figure.line(theme.GREY, width=2.5)
        self._curve = figure.line(theme.VERMILION, "curve", width=3.5)
        self._fish = FishLayer(state, figure, swarm)
        self._layer.add_handle()
        self._sampling.add_handles(self)
        self._asymptote = Handle(self, figure, theme.GREEN, self._drag_asymptote, "y")
        self._point = Handle(self, figure, theme.GREEN, self._drag_point)
        self._gauge = Gauge(state, **NESTED)
        self._residual_style = ipw.Dropdown(description="Residuals", options=["sticks", "squares", "none"])
        self._spread = ipw.Checkbox(description="Spread", indent=False)
        self._spread.tooltip = "The band about the sliders' curve that holds 95% of fish"
        self._spread_model: tuple[str, bool] | None = None
        self.on_control(self._spread, lambda _: self._restyle())
        toggle_pin = self.as_handler(store_of(state).toggle_pin)
        self._pin_button = button("Pin curve", toggle_pin, "Keep this curve in the plot, to compare")
        self.on_control(self._residual_style, lambda _: self._restyle())
        options = styled(row(self._residual_style, *self._layer.controls, self._spread, self._pin_button), "gw-tight")
        self._posterior = PosteriorSlot(self, figure)
        children = [self._gauge, figure, self._posterior, self._layer, options, self._fish, self.status_bar]
        super().__init__(state, children, **kwargs)
        for part in self._gauge, self._layer, self._fish:
            traitlets.dlink((self, "active"), (part, "active"))
        preview(self, self._drawing, self._controls)

    def make_stand_in(self) -> Panel:
        from .tag_plot import TagPlot

        return TagPlot(self.state, **NESTED)

    def refresh(self) -> None:
        changed = self.state_changes
        if changed & SAMPLE:
            self._draw_means()
            self._offer_spread()
        if "priors" in changed and not self._posterior.dragging:
            changed |= {"fitted"}  # as after a fit, the axes make room
        if changed & {"data", "fitted"} or ("model" in changed and self.state.model.parameters != self._framed):
            if not self._sampling.dragging:
                self._frame()
            self._sampling.draw_design(self.state.snapshot)
        if changed & (SAMPLE | {"fitted", "model", "pinned"}):
            self._draw_pin()
        if changed & (SAMPLE | {"params", "model", "fitted"}):
            self._draw_curve()

    def _draw_means(self) -> None:
        now = self.state.snapshot
        self._at_age = means = means_to_draw(now.sample)
        kind = now.sample.error_model.mean
        label = f"{kind} at age" if len(means.age) == len(now.objective.means.age) else f"{kind} of nearby ages"
        if len(means.age) == len(now.data.rows.age):
            label = "observed"
        place(self._means, means.age, means.size, labels=[label])
        self._curve.labels = ["curve" if now.data.design is None else "population"]

    def _offer_spread(self) -> None:
        """The band comes on when the user chooses a spread or a design. Means have none."""
        now = self.state.snapshot
        spread_model = (now.errors, now.data.design is None)
        has_fish = not now.sample.squares.rows.are_means
        if spread_model != self._spread_model or not has_fish:
            self._spread.value = has_fish and spread_model != ("normal", True)
        self._spread_model = spread_model
        show(self._spread, has_fish)

    def _frame(self) -> None:
        """Axes stay still during a drag. They take in the marked points if these are near the data."""
        now = self.state.snapshot
        self._framed = now.model.parameters
        young = now.objective.means.age[0]
        old = now.objective.means.age[-1]
        span = now.objective.means.span
        outside = now.data.rows.outside
        left = min(young, 0) if young < span else young
        right = oldest_with_prior(now)
        top = now.data.rows.size.max()
        if len(outside):
            left = min(left, outside["age"].min())
            right = max(right, outside["age"].max())
            top = max(top, outside["size"].max())
        landmark = now.model.marked_point(now.params, young)
        if landmark and young - span / 2 < landmark[0] < old + span / 2:
            left = min(left, landmark[0])
            right = max(right, landmark[0])
        if now.curve.asymptote < 1.6 * top:
            top = max(top, now.curve.asymptote)
        top = top_with_prior(now, top)
        x = left - 0.05 * span, right + 0.04 * max(span, oldest_with_prior(now) - young)
        before = self._figure.limits("x"), self._figure.limits("y")
        self._figure.frame(x, (0, 1.1 * top), age_label(now.data), size_label(now.data))
        self._fish.hover.follow_axes()
        self._grid = ages_to_draw(now.curve, *x, 140)
        self._layer.request_refresh()
        self._posterior.follow_axes()
        if before != (self._figure.limits("x"), self._figure.limits("y")):
            discard_tables(self.state)

    def _visible(self, curve: Curve, ages: Any) -> Any:
        top = self._figure.limits("y")[1]
        return np.clip(sizes_of(curve, ages), -2 * top, 3 * top)

    def _restyle(self) -> None:
        self._draw_curve()
        discard_tables(self.state)

    def _draw_curve(self) -> None:
        now = self.state.snapshot
        age, size = now.model.marked_point_names()
        self._point.mark.restrict_x = size is None
        self._point.mark.restrict_y = age is None
        draw(self._drawing(now), self._asymptote, self._point)

    def _drawing(self, now: Snapshot) -> Drawing:
        """All that moves with the curve."""
        means = self._at_age
        grid = self._grid
        style = self._residual_style.value
        both = self._visible(now.curve, np.concatenate([grid, means.age]))
        catch, at_age = self._sampling.catch_drawing(now, both[len(grid) :])
        sizes = both[: len(grid)]
        ages = from_its_start(now.curve, grid, sizes)
        line = points(ages, sizes if ages is grid else self._visible(now.curve, ages))
        drawing = {self._curve: line, self._residuals: _EMPTY, self._squares: _EMPTY}
        if style == "sticks":
            drawing[self._residuals] = points(sticks(means.age, means.age), sticks(means.size, at_age))
        if style == "squares":
            side = np.nan_to_num(at_age - means.size)
            pixels = side / self._figure.limits("y")[1] * (_HEIGHT - 56)
            drawing[self._squares] = points(means.age, means.size + side / 2, size=pixels**2)
        return drawing | catch | self._sampling.spread_drawing(now, self._spread.value) | self._markers(now)

    def _markers(self, now: Snapshot) -> Drawing:
        (left, right) = self._figure.limits("x")
        top = self._figure.limits("y")[1]
        across: list[Any] = []
        up: list[Any] = []
        level = now.curve.asymptote
        parameter = now.model.asymptote_parameter()
        asymptote = None
        if parameter and 0 < level <= top:
            asymptote = left + 0.45 * (right - left), level, parameter.symbol
            across = [(left + 0.38 * (right - left), right)]
            up = [(level, level)]
        point = now.model.marked_point(now.params, now.objective.start)
        if point and left <= point[0] <= right and 0 <= point[1] <= top:
            across.append((left, point[0], point[0]))
            up.append((point[1], point[1], 0))
        else:
            point = None
        return {
            self._guides: points(broken(*across), broken(*up)),
            self._asymptote.mark: Handle.traits_at(asymptote),
            self._point.mark: Handle.traits_at(point),
        }

    def _controls(self) -> Iterator[Control]:
        """The handles that set one value, over the range in which their drags below take them as they are."""
        now = self.state.snapshot
        top = self._figure.limits("y")[1]
        parameter = now.model.asymptote_parameter()
        (age, size) = now.model.marked_point_names()
        if parameter and len(self._asymptote.mark.x):
            yield Control(self._asymptote.mark, "y", parameter.name, (top / 100, top))
        if age and not size and len(self._point.mark.x):
            yield Control(self._point.mark, "x", age, self._figure.limits("x"))
        if size and not age and len(self._point.mark.x):
            yield Control(self._point.mark, "y", size, (top / 1000, min(top, 0.995 * now.curve.asymptote)))

    def _drag_asymptote(self, _: float, y: float) -> None:
        parameter = self.state.model.asymptote_parameter()
        if parameter:
            top = self._figure.limits("y")[1]
            store_of(self.state).move({parameter.name: min(max(y, top / 100), top)})

    def _drag_point(self, x: float, y: float) -> None:
        now = self.state.snapshot
        (left, right) = self._figure.limits("x")
        top = self._figure.limits("y")[1]
        at = min(max(x, left), right), min(max(y, top / 1000), top, 0.995 * now.curve.asymptote)
        values = zip(now.model.marked_point_names(), at, strict=True)
        store_of(self.state).move({name: value for name, value in values if name})

    def _draw_pin(self) -> None:
        now = self.state.snapshot
        pinned = now.pinned
        self._pin_button.description = "Unpin" if pinned else "Pin curve"
        if pinned is None:
            place(self._pin, display_legend=False)
            return
        label = f"pinned: SSE {number(now.objective.sse(pinned.curve), 5)}"
        place(self._pin, self._grid, self._visible(pinned.curve, self._grid), labels=[label], display_legend=True)
