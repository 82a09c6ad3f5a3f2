"""The single fish in the growth plot, which a click leaves out or brings back."""

import ipywidgets as ipw
import numpy as np

from ...data import GrowthData
from ...text import html
from ..core import theme
from ..core.panel import Changed, Panel, row, show, styled
from ..core.state import GrowthState
from .canvas import Canvas, Swarm, place
from .cloud import cloud_of, point_name, spread

_MOST_CROSSES = 500


class FishLayer(Panel):
    """Its caption is its own child; its marks lie on the plot's canvas."""

    def __init__(self, state: GrowthState, canvas: Canvas) -> None:
        super().__init__(state, active=False)
        self._canvas, self._swarm = canvas, Swarm(canvas, theme.SKY, "fish")
        self._caption = styled(ipw.HTML(), "gw-small", "gw-grow")
        self._restore = self._button("Bring all back", lambda: self._use(self._now.data.restore()))

    def finish(self) -> None:
        """Add the crosses and take the clicks, above whatever the plot has drawn since."""
        self._left_out = self._canvas.dots(theme.PURPLE, "left out", size=110, marker="cross", stroke="white")
        self._canvas.on_click(self._handler(self._toggle))
        self._lay_out(row(self._caption, self._restore), self._status)

    def _draw(self, changed: Changed) -> None:
        if "data" not in changed:
            return
        self._message.value = ""
        data = self._now.data
        cloud, out = cloud_of(data), data.left_out
        alone = len(self._now.objective.means.age) == len(data._arrays[0]) <= 60  # then the plot's means are the rows
        self._swarm.place(*(() if alone else (cloud.x, cloud.y)))
        self._swarm.rename(point_name(data))
        ids = out.index.to_numpy()[:_MOST_CROSSES]
        x, y = spread(ids, out["age"].to_numpy()[: len(ids)], data), out["size"].to_numpy()[: len(ids)]
        place(self._left_out, x, y, display_legend=bool(len(out)))
        show(self._restore, len(out))
        drawn = data._included.index.to_numpy()[cloud.positions]
        self._clickable = np.append(drawn, ids), np.append(cloud.x, x), np.append(cloud.y, y)
        hint = f"<b>{len(out):,} left out</b>; click a cross to undo." if len(out) else "Click one to leave it out."
        self._caption.value = f"<b>{html(data.name)}</b>: {cloud.caption} {hint}"

    def _toggle(self, x: float, y: float) -> None:
        ids, across, up = self._clickable
        hit, data = self._canvas.nearest(across, up, (x, y)), self._now.data
        if hit is not None:
            self._use(data.restore(ids[hit]) if ids[hit] in data._omitted else data.without(ids[hit]))

    def _use(self, data: GrowthData) -> None:
        self.state.data = data
