"""What the spread and a sampling design add to the growth plot."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...analysis.residuals import spread_band
from ...models.maths import Array
from ..core import theme
from ..core.panel import Panel
from ..core.snapshot import Snapshot
from ..core.state import set_design
from ..preview.drawing import Drawing
from .canvas import Canvas, Swarm, band, broken, place, points
from .cloud import spread, thin
from .handle import Handle

_LINES = {"lower": "smallest", "upper": "largest", "L50": "L50", "mode": "mode"}  # by the fields of the designs
_MOST_OUTSIDE = 600


class SamplingMarks:
    """The spread's band, the fish outside the limits, the catch's curve, and the design's lines to drag."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._band = canvas.area(theme.SKY, "spread (95%)", 0.18)
        self._outside = Swarm(canvas, theme.GREY, "outside the limits", width=4, opacity=0.4)
        self._lines = canvas.line(theme.ORANGE, width=2)
        self._catch = canvas.line(theme.BLUE, "catch", 2.5, "dashed")
        self._band.display_legend = self._catch.display_legend = False
        self._fields: list[str] = []

    def add_handles(self, panel: Panel) -> None:
        """Call this once the plot has added the marks that lie beneath them."""
        self._panel = panel
        self._handles = [Handle(panel, self._canvas, theme.ORANGE, partial(self._drag, i), "y") for i in (0, 1)]

    @property
    def dragging(self) -> bool:
        return any(handle.dragging for handle in self._handles)

    def draw_design(self, now: Snapshot) -> None:
        design = now.data.design
        outside = now.data.rows.outside
        (left, right) = self._canvas.limits("x")
        age = outside["age"].to_numpy()
        size = outside["size"].to_numpy()
        kept = thin(age, size, _MOST_OUTSIDE)
        self._outside.place(spread(outside.index.to_numpy()[kept], age[kept], now.data), size[kept])
        self._fields = [name for name in _LINES if getattr(design, name, None) is not None]
        # A line beyond the axis waits at its end, from where it can be dragged back.
        levels = [float(np.clip(getattr(design, name), *self._canvas.limits("y"))) for name in self._fields]
        place(self._lines, broken(*((left, right) for _ in levels)), broken(*((y, y) for y in levels)))
        for i, handle in enumerate(self._handles):
            x = right - 0.03 * (right - left)
            handle.place((x, levels[i], _LINES[self._fields[i]]) if i < len(levels) else None)
        self._ages = np.linspace(now.objective.start, now.objective.means.age[-1], 50)
        all_ages = np.append(self._ages, age)
        self._band_ages = np.linspace(all_ages.min(), all_ages.max(), 50)

    def spread_drawing(self, now: Snapshot, wanted: bool) -> Drawing:
        if not wanted:
            return {self._band: points(display_legend=False)} if self._band.display_legend else {}
        lower, upper = spread_band(now.sample, now.objective.predict(now.curve), now.sizes(self._band_ages))
        return {self._band: band(self._canvas, self._band_ages, lower, upper, display_legend=True)}

    def catch_drawing(self, now: Snapshot, sizes: Array) -> tuple[Drawing, Array]:
        """The catch's curve, and what the catch makes of these sizes on the population's."""
        if now.data.design is None:
            return {self._catch: points(display_legend=False)} if self._catch.display_legend else {}, sizes
        both = now.sample.ages.objective.in_catch(
            now.objective.predict(now.curve), np.append(now.sizes(self._ages), sizes)
        )
        curve, caught = np.split(self._canvas.clip(both), [len(self._ages)])
        return {self._catch: points(self._ages, curve, display_legend=True)}, caught

    def _drag(self, index: int, _: float, y: float) -> None:
        design: Any = self._panel.state.data.design
        top = self._canvas.limits("y")[1]
        level = float(f"{min(max(y, top / 100), top):.3g}")
        set_design(self._panel.state, replace(design, **{self._fields[index]: level}))
