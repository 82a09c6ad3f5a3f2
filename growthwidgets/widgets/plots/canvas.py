"""A bqplot figure in our style, whose marks are made once and then only given new arrays."""

import math
from collections.abc import Callable
from typing import Any

import bqplot as bq
import ipywidgets as ipw
import numpy as np

from ...data import GrowthData
from ...data.kinds import leading_source
from ...data.tags import TagData
from ...fitting.sample import TERMS
from ...models.curve import Curve
from ...models.maths import Array
from ...text import round_step
from ..core import theme
from ..core.snapshot import sizes_of
from .picture import png

NOTHING = np.empty(0)
REACH = 0.025  # how near to a point the pointer must be, as a share of the height


def age_label(data: GrowthData | TagData) -> str:
    return f"{TERMS[leading_source(data).kind].age_label} ({data.age_unit}s)"


def ages_to_draw(curve: Curve, first: float, last: float, usual: int) -> Array:
    """The usual number of even ages; for a seasonal curve, more where that gives 24 to a year."""
    years = (last - first) / (curve.season_length() or math.inf)
    return np.linspace(first, last, max(usual, min(round(24 * years), 1200)))


def from_its_start(curve: Curve, ages: Array, sizes: Array) -> Array:
    """As many ages, from the one at which the curve leaves size 0 if it lies there at first. It has ``sizes`` at these.

    At fixed ages that corner would pass through one point after another, and no table could follow a drag.
    `age_at` would find it in eight calls of the curve. This runs on every move, and a drawing needs only two.
    """
    first = int(np.argmax(sizes != 0))
    if first == 0:
        return ages
    near = ages
    for _ in range(2):
        near = np.linspace(near[first - 1], near[first], len(ages))
        first = 1 + int(np.argmax(sizes_of(curve, near[1:]) != 0))
    return np.linspace(near[first - 1], ages[-1], len(ages))


def size_label(data: GrowthData, text: str = "{}") -> str:
    return text.format(data.quantity).capitalize() + (f" ({data.unit})" if data.unit else "")


def broken(*pieces: Any) -> Array:
    """Join pieces of a line with gaps, so that one mark, and one message, draws them all."""
    return np.concatenate([np.append(piece, np.nan) for piece in pieces]) if pieces else NOTHING


def sticks(*corners: Any) -> Array:
    """For each i, a short line through corners[0][i], corners[1][i], …; with gaps between the lines."""
    return np.column_stack([*np.broadcast_arrays(*corners), np.full(np.broadcast(*corners).shape, np.nan)]).ravel()


def extent(values: Any, margin: float = 0.04) -> tuple[float, float]:
    """The range of the finite values, with a margin on both sides."""
    finite = np.asarray(values, float)[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    return low - margin * (high - low), high + margin * (high - low)


def points(x: Any = NOTHING, y: Any = NOTHING, **more: Any) -> dict[str, Any]:
    """The traits of a mark at these points."""
    x = np.asarray(x, float)
    y = np.asarray(y, float)
    if x.shape == y.shape:  # bqplot makes a gap at a missing y, but loses the whole line at a missing x
        y = np.where(np.isfinite(x), y, np.nan)
    return {"x": x, "y": y, **more}


def place(mark: bq.Mark, x: Any = NOTHING, y: Any = NOTHING, **more: Any) -> None:
    """Give a mark new arrays in one message, or in none if they are the same."""
    set_traits(mark, points(x, y, **more))


def set_traits(mark: bq.Mark, traits: dict[str, Any]) -> None:
    with mark.hold_sync():
        for name, value in traits.items():
            old = getattr(mark, name)
            if not isinstance(old, np.ndarray) or old.tobytes() != np.asarray(value).tobytes():
                setattr(mark, name, value)


def _tick_format(low: float, high: float) -> str:
    return ",~r" if 1e-3 <= max(abs(low), abs(high)) < 1e5 else "~e" if high < 1 else "~s"


class Canvas(bq.Figure):
    """Axes with fixed limits. If marks set the limits, moving one would make bqplot redraw them all.

    ``height`` is in pixels on a small screen. In a ``gw-frame`` of frame.css it grows with the room.
    """

    marks: list[bq.Mark]

    def __init__(self, height: int = 400, legend: str = "top-left", log_x: bool = False, log_y: bool = False) -> None:
        x, y = ((bq.LogScale if log else bq.LinearScale)(min=1, max=2, allow_padding=False) for log in (log_x, log_y))
        self.scales = {"x": x, "y": y}
        ticks = max(4, height // 70)
        super().__init__(
            axes=[
                bq.Axis(scale=x, label_offset="38px"),
                bq.Axis(scale=y, label_offset="50px", orientation="vertical"),
            ],
            fig_margin={"top": 10, "bottom": 46, "left": 66, "right": 14},
            padding_y=0,
            legend_location=legend,
            legend_style={"stroke": "none", "fill": "none"},
            display_toolbar=False,
            layout=ipw.Layout(height=f"var(--gw-height, calc({height} * var(--gw-plot-px, 1px)))"),
        )
        self._ticks = ticks + 3 if height >= 300 else 4, ticks
        self.click_area: bq.Image | None = None
        self.add_class("gw-figure")

    def frame(self, x: tuple[float, float], y: tuple[float, float], x_label: str, y_label: str) -> None:
        for axis, (low, high), label, ticks in zip(self.axes[:2], (x, y), (x_label, y_label), self._ticks, strict=True):
            low, high = float(low), float(high if high > low else low + (abs(low) or 1))
            with axis.scale.hold_sync():
                axis.scale.min = low
                axis.scale.max = high
            values = log_ticks(low, high, ticks) if isinstance(axis.scale, bq.LogScale) else _ticks(low, high, ticks)
            with axis.hold_sync():
                axis.label = label
                axis.tick_format = _tick_format(low, high)
                axis.tick_values = values

        if self.click_area is not None:
            place(self.click_area, self.limits("x"), self.limits("y"))

    def on_click(self, action: Callable[[float, float], None]) -> None:
        """Report where the plot is clicked. Marks that are added later lie on top, and take their own clicks."""
        clear = ipw.Image(value=png(np.zeros((1, 1, 4))), format="png")
        self.click_area = self.add(bq.Image, image=clear, x=np.array([1.0, 2]), y=np.array([1.0, 2]))
        self.click_area.on_element_click(lambda _, event: action(event["data"]["click_x"], event["data"]["click_y"]))

    def nearest(self, x: Array, y: Array, click: tuple[float, float], reach: float = REACH) -> int | None:
        """The point under a click. ``reach`` is a share of the height; figures are about 1.5 times as wide."""
        width, height = (np.ptp(self.limits(axis)) for axis in "xy")
        distance = np.hypot(1.5 * (x - click[0]) / width, (y - click[1]) / height)
        return int(np.argmin(distance)) if len(distance) and distance.min() <= reach else None

    def limits(self, axis: str) -> tuple[float, float]:
        return self.scales[axis].min, self.scales[axis].max

    def clip(self, y: Any) -> Array:
        """Limit values far outside an axis that starts at 0, which the browser could not draw."""
        top = self.limits("y")[1]
        return np.clip(y, -top, 3 * top)

    def add(self, kind: type, label: str = "", **traits: Any) -> Any:
        scales = self.scales | traits.pop("scales", {})
        traits = {"x": NOTHING, "y": NOTHING, "labels": [label], "display_legend": bool(label)} | traits
        mark = kind(scales=scales, preserve_domain=dict.fromkeys(scales, True), **traits)
        self.marks = [*self.marks, mark]
        return mark

    def clear(self) -> None:
        """Remove and close the marks. Their scales stay open, since the axes share them."""
        before = self.marks
        self.marks = []
        for mark in before:
            mark.close()

    def line(self, color: str, label: str = "", width: float = 2, style: str = "solid", **traits: Any) -> bq.Lines:
        return self.add(bq.Lines, label, colors=[color], stroke_width=width, line_style=style, **traits)

    def area(self, color: str, label: str = "", opacity: float = 0.2) -> bq.Lines:
        fill: dict[str, Any] = {"fill": "inside", "fill_colors": [color], "fill_opacities": [opacity]}
        return self.line(color, label, 0 if not label else 0.5, **fill)

    def dots(self, color: str, label: str = "", size: int = 50, opacity: float = 1, **traits: Any) -> bq.Scatter:
        return self.add(bq.Scatter, label, colors=[color], default_size=size, opacities=[opacity], **traits)

    def ring(self) -> bq.Scatter:
        """A mark for the point that is selected."""
        return self.dots(theme.PURPLE, size=300, fill=False, stroke_width=3)


def band(canvas: Canvas, x: Array, lower: Any, upper: Any, **more: Any) -> dict[str, Any]:
    """The traits of an area between two curves, wherever both exist."""
    lower = canvas.clip(np.asarray(lower))
    upper = canvas.clip(np.asarray(upper))
    drawn = np.isfinite(lower + upper)
    return points(np.append(x[drawn], x[drawn][::-1]), np.append(lower[drawn], upper[drawn][::-1]), **more)


def place_band(canvas: Canvas, mark: bq.Mark, x: Array, lower: Any, upper: Any, **more: Any) -> None:
    set_traits(mark, band(canvas, x, lower, upper, **more))


class Swarm:
    """Many dots, drawn as a few paths of zero-length strokes with round ends.

    A scatter mark makes three page elements per dot, and the browser walks them all for every frame of a drag.
    Several paths, not one, so that overlapping dots darken.
    """

    _LAYERS = 4

    def __init__(self, canvas: Canvas, color: str, label: str = "", width: float = 6, opacity: float = 0.5) -> None:
        self.mark = canvas.line(color, width=width, opacities=[opacity] * self._LAYERS)
        self.key = canvas.dots(color, label) if label else None

    def rename(self, label: str) -> None:
        if self.key is not None:
            self.key.labels = [label]

    def traits_at(self, x: Any, y: Any) -> dict[str, Any]:
        def layers(values: Any) -> Array:
            padded = np.append(values, np.full(-len(values) % self._LAYERS, np.nan))
            return sticks(*[padded.reshape(-1, self._LAYERS).T.ravel()] * 2).reshape(self._LAYERS, -1)

        return points(layers(x), layers(y)) if len(x) else points()

    def place(self, x: Any = NOTHING, y: Any = NOTHING) -> None:
        set_traits(self.mark, self.traits_at(x, y))
        if self.key is not None:
            self.key.display_legend = bool(len(x))


def _ticks(low: float, high: float, most: int) -> Array:
    step = round_step((high - low) / (most + 1))
    return step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) + 0.0


def log_ticks(low: float, high: float, most: int) -> Array:
    powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = np.outer(powers, (1, 2, 5) if len(powers) <= 4 else (1,)).ravel()
    values = values[(values >= low) & (values <= high)]
    fewest = 3 if high < 4 * low else 2  # a short range reads better in even steps
    return values[:: math.ceil(len(values) / (most + 1))] if len(values) >= fewest else _ticks(low, high, most)
