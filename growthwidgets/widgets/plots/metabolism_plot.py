"""Anabolism against catabolism: growth is the gap between them, and stops where they cross."""

import numpy as np

from ...data import GrowthData
from ...models.putter_curve import PutterCurve
from ..core import theme
from .canvas import Canvas, place, size_label


class MetabolismCanvas(Canvas):
    def __init__(self, height: int = 300) -> None:
        super().__init__(height)
        self._growth = self.area(theme.SKY, "growth", 0.3)
        self._anabolism = self.line(theme.BLUE, "anabolism", 3)
        self._catabolism = self.line(theme.VERMILION, "catabolism", 3, "dashed")
        self._points = self.dots(theme.GREEN, size=90, stroke="white", label_display_horizontal_offset=-20)
        self._points.label_display_vertical_offset = -22

    def show(self, curve: PutterCurve, data: GrowthData) -> None:
        largest = float(data.rows.size.max())
        with np.errstate(all="ignore"):
            right = 1.2 * max(largest, curve.asymptote if curve.asymptote < 4 * largest else 0)
            marked = {"asymptote": curve.asymptote, "fastest": curve.fastest}
            marked = {name: size for name, size in marked.items() if 0 < size < right}
            sizes = right * np.linspace(0.002, 1, 80) ** 1.5
            (gain, loss) = curve.metabolism(sizes)
            heights = curve.metabolism(np.array(list(marked.values())))[0]
        top = 1.15 * np.nanmax(gain)
        bottom = min(0.0, 1.1 * np.nanmin(gain), max(np.nanmin(loss), -np.nanmax(gain)))
        if not np.isfinite(top - bottom):
            return
        unit = f" ({data.unit} per {data.age_unit})" if data.unit else ""
        low, high = self.limits("y")
        # A frame that still suits is kept, so that the curves are seen to move rather than the axes.
        steady = low <= bottom and 0.4 * high < top <= high and 0.7 < right / self.limits("x")[1] <= 1
        if not steady or size_label(data) != self.axes[0].label:
            self.frame((0, right), (bottom, max(1.2 * top, 0)), size_label(data), f"Rate{unit}")
        loss = np.clip(loss, 3 * min(bottom, -abs(top)), 3 * abs(top))
        place(self._anabolism, sizes, gain)
        place(self._catabolism, sizes, loss)
        place(self._growth, np.append(sizes, sizes[::-1]), np.append(gain, np.minimum(gain, loss)[::-1]))
        place(self._points, list(marked.values()), heights, names=np.array(list(marked), dtype=str))
