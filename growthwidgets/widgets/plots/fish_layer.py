"""The single fish in the growth plot, which a click leaves out or brings back."""

import ipywidgets as ipw
import numpy as np

from ...data.rows import counts_of
from ...text import html
from ..core import theme
from ..core.layout import button, row, show, styled
from ..core.panel import NESTED, Panel
from ..core.state import GrowthState, snapshot_of
from .canvas import Canvas, Swarm, place
from .cloud import MOST_MEANS, cloud_of, point_name, spread

_MOST_CROSSES = 500


class FishLayer(Panel):
    """Its caption is its own child; its marks lie on the plot's canvas."""

    def __init__(self, state: GrowthState, canvas: Canvas, swarm: Swarm) -> None:
        """``swarm`` lies beneath the plot's other marks. The crosses and the area for clicks go above them."""
        self._canvas, self._swarm = canvas, swarm
        self._caption = styled(ipw.HTML(), "gw-small", "gw-grow")
        self._restore = button("Bring all back", self.as_handler(lambda: state.update(data=state.data.restore())))
        self._left_out = canvas.dots(theme.PURPLE, "left out", size=110, marker="cross", stroke="white")
        canvas.on_click(self.as_handler(self._toggle))
        super().__init__(state, [row(self._caption, self._restore), self.status_bar], **NESTED)

    def refresh(self) -> None:
        if "data" not in self.state_changes:
            return
        data = self.state.data
        cloud, out = cloud_of(data), data.left_out
        ages = snapshot_of(self.state).objective.means.age
        if len(ages) == len(cloud.x) <= MOST_MEANS:  # the plot's means are then the rows themselves
            self._swarm.place()
        else:
            self._swarm.place(cloud.x, cloud.y)
        self._swarm.rename(point_name(data))
        ids = out.index.to_numpy()[:_MOST_CROSSES]
        x, y = spread(ids, out["age"].to_numpy()[: len(ids)], data), out["size"].to_numpy()[: len(ids)]
        place(self._left_out, x, y, display_legend=bool(len(out)))
        show(self._restore, len(out))
        drawn = data.rows.used.index.to_numpy()[cloud.positions]
        self._clickable = np.append(drawn, ids), np.append(cloud.x, x), np.append(cloud.y, y)
        hint = f"<b>{len(out):,} left out</b>; click a cross to undo." if len(out) else "Click one to leave it out."
        if len(data.rows.outside):
            hint += f" {counts_of(data.rows.outside).sum():,.0f} outside the limits are not fitted."
        self._caption.value = f"<b>{html(data.name)}</b>: {cloud.caption} {hint}"

    def _toggle(self, x: float, y: float) -> None:
        ids, across, up = self._clickable
        hit, data = self._canvas.nearest(across, up, (x, y)), self.state.data
        if hit is not None:
            self.state.data = data.restore(ids[hit]) if ids[hit] in data.left_out.index else data.without(ids[hit])
