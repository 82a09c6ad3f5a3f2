"""A surface of sums of squares as a picture, with its colour bar."""

import bqplot as bq
import ipywidgets as ipw
import numpy as np

from ...models.maths import Array
from .canvas import Canvas, log_ticks, place
from .picture import png

_RAMP = np.array([(253, 231, 37), (94, 201, 98), (33, 145, 140), (59, 82, 139), (68, 1, 84)])  # viridis, best first
_MISSING = (150, 150, 150, 255)
_LEAST_EXCESS = 0.3  # percent


def _colours(share: Array) -> np.ndarray:
    channels = [np.interp(share, np.linspace(0, 1, len(_RAMP)), _RAMP[:, i]) for i in range(3)]
    return np.stack([*channels, np.full(share.shape, 255)], axis=-1)


def borders(centres: Array) -> Array:
    half = (centres[1] - centres[0]) / 2
    return np.append(centres - half, centres[-1] + half)


class HeatCanvas(Canvas):
    def __init__(self, height: int, bar_label: str) -> None:
        super().__init__(height)
        self.add_class("gw-heat")
        self.fig_margin = {"top": 10, "bottom": 46, "left": 60, "right": 66}
        scale = bq.LogScale(min=1, max=10, allow_padding=False)
        bar_axis = bq.Axis(scale=scale, orientation="vertical", side="right", grid_lines="none", tick_format=",~r")
        bar_axis.label = bar_label
        bar_axis.label_offset = "50px"
        self.axes: list[bq.Axis] = [*self.axes, bar_axis]
        self.axes[1].label_offset = "44px"
        self._surface, self._bar = (
            self.add(bq.Image, image=ipw.Image(value=png(picture)), x=np.array([1.0, 2]), y=np.array([1.0, 2]))
            for picture in (np.zeros((1, 1, 4)), _colours(np.linspace(1, 0, 64))[:, None])
        )

    def paint(self, x: Array, y: Array, ratio: Array, exists: np.ndarray, x_label: str, y_label: str) -> None:
        """Colour an even grid by its ratio to the best, indexed [y, x]. NaN is grey; what does not exist is clear."""
        excess = 100 * (ratio - 1)
        most = float(np.clip(np.nanmax(excess, initial=0), 10, 1e4))
        share = np.log(np.clip(excess, _LEAST_EXCESS, most) / _LEAST_EXCESS) / np.log(most / _LEAST_EXCESS)
        picture = np.where(np.isnan(share)[..., None], _MISSING, _colours(np.nan_to_num(share))) * exists[..., None]
        zoom = max(1, 200 // len(x))  # a browser would blur large cells, and with them the missing ones
        before = self._surface.image
        self._surface.image = ipw.Image(value=png(picture[::-1].repeat(zoom, 0).repeat(zoom, 1)))
        before.layout.close()
        before.close()

        width = x[-1] - x[0]
        self.frame((x[0] - 0.02 * width, x[-1] + 0.1 * width), (y[0], y[-1]), x_label, y_label)
        self.axes[0].tick_values = self.axes[0].tick_values[self.axes[0].tick_values <= x[-1] + 0.02 * width]
        place(self._surface, borders(x)[[0, -1]], borders(y)[[0, -1]])
        place(self._bar, x[-1] + width * np.array([0.065, 0.1]), y[[0, -1]])
        self.axes[2].scale.min = _LEAST_EXCESS
        self.axes[2].scale.max = most
        self.axes[2].tick_values = log_ticks(_LEAST_EXCESS, most, 5)
