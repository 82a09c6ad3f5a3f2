"""A point in a plot that can be dragged."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.history import Gesture
from ..core.panel import Panel
from ..core.state import store_of
from ..preview.drawing import Drawing
from .canvas import Canvas, points, set_traits


class Handle:
    """Calls ``moved(x, y)`` while it is dragged along the ``axes`` given, as a handler of ``panel``.

    Placing it during a drag would make it stutter, so that waits until the drag ends.
    """

    def __init__(
        self, panel: Panel, canvas: Canvas, color: str, moved: Callable[[float, float], None], axes: str = "xy"
    ) -> None:
        self.mark = canvas.dots(
            color,
            size=170,
            marker="diamond",
            stroke="white",
            apply_clip=False,
            enable_move=True,
            update_on_move=True,
            restrict_x=axes == "x",
            restrict_y=axes == "y",
            drag_size=1.5,
            label_display_vertical_offset=12,
        )
        self._panel = panel
        self._moved = panel.as_handler(moved)
        self.dragging = False
        self._gesture = Gesture()
        self._wanted = self.traits_at(None)
        self._at: tuple[float, ...] = ()
        self.mark.observe(self._on_change, ["x", "y"])
        self.mark.on_drag_start(lambda *_: self._grab(True))
        self.mark.on_drag_end(lambda *_: self._grab(False))

    @staticmethod
    def traits_at(point: tuple[float, float, str] | None) -> dict[str, Any]:
        x, y, names = ([point[0]], [point[1]], [point[2]]) if point else ([], [], [])
        # Above and to the left, where a rising curve is not.
        offset = -4.0 - 6.5 * len("".join(names))
        return points(x, y, names=np.array(names, dtype=str), label_display_horizontal_offset=offset)

    def place(self, point: tuple[float, float, str] | None) -> None:
        """Show it at (x, y, label), or hide it."""
        self.show(self.traits_at(point))

    def show(self, traits: dict[str, Any]) -> None:
        self._wanted = traits
        if self.dragging:
            return
        self._at = ()
        set_traits(self.mark, traits)
        self._at = (*traits["x"], *traits["y"])

    def _grab(self, dragging: bool) -> None:
        self.dragging = dragging
        if dragging:
            self._gesture = Gesture()
        else:
            self.show(self._wanted)

    def _on_change(self, _: Any) -> None:
        at = (*map(float, self.mark.x), *map(float, self.mark.y))
        if self._at and len(at) == 2 and at != self._at:
            self._at = at
            with store_of(self._panel.state).changing(self._gesture):
                self._moved(*at)


def draw(drawing: Drawing, *handles: Handle) -> None:
    """Give marks their traits. Those of these handles wait while they are dragged."""
    of_mark = {handle.mark: handle for handle in handles}
    for mark, traits in drawing.items():
        if mark in of_mark:
            of_mark[mark].show(traits)
        else:
            set_traits(mark, traits)
