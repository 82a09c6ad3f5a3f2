"""The single fish in the growth plot, where a click selects one and a button leaves it out or brings it back."""

import ipywidgets as ipw
import numpy as np

from ...data.rows import counts_of
from ...text import html, number
from ..core import theme
from ..core.layout import button, row, show, styled
from ..core.panel import NESTED, SAMPLE, Panel
from ..core.state import GrowthState
from .canvas import Canvas, Swarm, place
from .cloud import MOST_MEANS, cloud_of, means_to_draw, point_name, spread
from .hover import Hover
from .row_words import row_words, size_words

_MOST_CROSSES = 500


class FishLayer(Panel):
    """Its caption is its own child; its marks lie on the plot's canvas."""

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, canvas: Canvas, swarm: Swarm) -> None:
        """``swarm`` lies beneath the plot's other marks. The crosses and the area for clicks go above them."""
        self._canvas = canvas
        self._swarm = swarm
        self._caption = styled(ipw.HTML(), "gw-small", "gw-grow")
        self._restore = button("Bring all back", self.as_handler(lambda: state.update(data=state.data.restore())))
        self._left_out = canvas.dots(theme.PURPLE, "left out", size=110, marker="cross", stroke="white")
        self._selected: int | None = None
        self._rows: object = None
        self._ring = canvas.ring()
        self.hover = Hover(canvas)
        self._toggle = button("Leave out", self.as_handler(self._toggle_selected))
        canvas.on_click(self.as_handler(self._select))
        super().__init__(
            state, [row(self._caption, self._toggle, self._restore), self.hover, self.status_bar], **NESTED
        )

    def refresh(self) -> None:
        if "data" in self.state_changes:
            self._draw()
            self._show_selected()
        if self.state_changes & SAMPLE:
            self._name_points()

    def _draw(self) -> None:
        data = self.state.data
        if data.rows.aged is not self._rows:
            self._rows = data.rows.aged
            self._selected = None
        cloud = cloud_of(data)
        out = data.left_out
        ages = self.state.snapshot.objective.means.age
        if len(ages) == len(cloud.x) <= MOST_MEANS:  # the plot's means are then the rows themselves
            self._swarm.place()
        else:
            self._swarm.place(cloud.x, cloud.y)
        self._swarm.rename(point_name(data))
        ids = out.index.to_numpy()[:_MOST_CROSSES]
        x = spread(ids, out["age"].to_numpy()[: len(ids)], data)
        y = out["size"].to_numpy()[: len(ids)]
        place(self._left_out, x, y, display_legend=bool(len(out)))
        show(self._restore, len(out))
        drawn = data.rows.used.index.to_numpy()[cloud.positions]
        self._clickable = np.append(drawn, ids), np.append(cloud.x, x), np.append(cloud.y, y)
        hint = f"<b>{len(out):,} left out</b>, drawn as crosses." if len(out) else "Click one to select it."
        if len(data.rows.outside):
            hint += f" {counts_of(data.rows.outside).sum():,.0f} outside the limits are not fitted."
        self._summary = f"<b>{html(data.name)}</b>: {cloud.caption} {hint}"

    def _name_points(self) -> None:
        now = self.state.snapshot
        (ids, x, y) = self._clickable
        words = row_words(now.data, ids)
        means = means_to_draw(now.sample)
        if len(means.age) < len(now.data.rows.age):
            kind = now.sample.error_model.mean.capitalize()
            at = "at" if len(means.age) == len(now.objective.means.age) else "around"
            for age, size in zip(means.age, means.size, strict=True):
                words.append(f"{kind} {at} age {number(age)}: {size_words(now.data, size)}")
            x = np.append(x, means.age)
            y = np.append(y, means.size)
        self.hover.name_points(x, y, words)

    def _select(self, x: float, y: float) -> None:
        ids, across, up = self._clickable
        hit = self._canvas.nearest(across, up, (x, y))
        self._selected = None if hit is None else int(ids[hit])
        self._show_selected()

    def _show_selected(self) -> None:
        data = self.state.data
        (ids, x, y) = self._clickable
        place(self._ring, x[ids == self._selected], y[ids == self._selected])
        show(self._toggle, self._selected is not None)
        self._caption.value = self._summary
        if self._selected is not None:
            (words,) = row_words(data, np.array([self._selected]))
            self._caption.value = f'<span role="status">Selected: <b>{html(words)}</b></span>'
            self._toggle.description = "Bring back" if self._selected in data.rows.omitted else "Leave out"

    def _toggle_selected(self) -> None:
        data = self.state.data
        selected = self._selected
        if selected is not None:
            self.state.data = data.restore(selected) if selected in data.rows.omitted else data.without(selected)
