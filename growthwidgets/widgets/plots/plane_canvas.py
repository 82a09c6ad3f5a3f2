"""The exponent plane as a picture: the surface, its regions, its valley and the named curves."""

import bqplot as bq
import numpy as np

from ...analysis.plane import ExponentMap
from ...analysis.plane.surface import holds_optimum
from ...models.maths import Array
from ..core import theme
from .canvas import broken, place, sticks
from .heat_canvas import HeatCanvas, borders
from .hover import Hover

NAMED_PAIRS = np.array([(0, 1), (2 / 3, 1), (0.75, 1), (1, 1), (1, 2)])
# For a cell that does not exist, and then by acceptable + 2·better.
_BETTER = "better than free exponents by AICc"
_REMARKS = None, "", "; acceptable", f"; {_BETTER}", f"; acceptable, and {_BETTER}"


def outline(inside: np.ndarray, a: Array, b: Array) -> tuple[Array, Array]:
    """The edges between the cells of a region, indexed [b, a], and the rest. ``a`` and ``b`` are cell borders."""
    padded = np.pad(inside, 1)
    row, column = np.nonzero(np.diff(padded, axis=1)[1:-1])
    upright = sticks(a[column], a[column]), sticks(b[row], b[row + 1])
    row, column = np.nonzero(np.diff(padded, axis=0)[:, 1:-1])
    return np.append(upright[0], sticks(a[column], a[column + 1])), np.append(upright[1], sticks(b[row], b[row]))


class PlaneCanvas(HeatCanvas):
    """Draws an `ExponentMap` on an even grid. Grey cells could not be fitted."""

    def __init__(self, height: int) -> None:
        super().__init__(height, "Lack of fit, % above the lowest")
        self.hover = Hover(self)
        self._families = self.line("#CCCCCC", width=1.2, style="dashed")
        self._acceptable = self.line(theme.PURPLE, "acceptable", 2.5)
        self._better = self.line(theme.VERMILION, "better than free exponents", 2.5)
        self._valley_edge = self.line("#000000", width=3.5)  # for the pale parts of the map
        self._valley = self.line("#FFFFFF", "best b for each a", 1.5)
        self._pairs = self.dots("#FFFFFF", size=36, stroke="black")
        self._optimum = self.dots(theme.VERMILION, "optimum", size=130, marker="cross", stroke="white")
        self._names = self.add(bq.Label, align="middle", default_size=12, font_weight="normal", colors=["#FFFFFF"])

    def show(self, plane: ExponentMap) -> None:
        table = plane.table
        (a, column), (b, row) = (np.unique(table[name], return_inverse=True) for name in "ab")
        ratio = np.ones((len(b), len(a)))
        exists = np.zeros((len(b), len(a)), dtype=bool)
        ratio[row, column] = table["lfss"] / max(table["lfss"].min(), 1e-300)
        exists[row, column] = True
        self.paint(a, b, ratio, exists, "Exponent a (anabolism)", "Exponent b (catabolism)")
        sse = np.zeros_like(ratio)
        kinds = np.zeros(ratio.shape, dtype=int)
        sse[row, column] = table["sse"]
        kinds[row, column] = 1 + table["acceptable"] + 2 * table["better"]
        self.hover.name_cells(a, b, sse, ("a", "b", "SSE"), kinds, _REMARKS)
        for name, mark in ("acceptable", self._acceptable), ("better", self._better):
            inside = np.zeros_like(exists)
            inside[row, column] = table[name]
            place(mark, *outline(inside, borders(a), borders(b)))
        valley = plane.best_b
        for mark in self._valley_edge, self._valley:
            place(mark, valley["a"], valley["b"])
        best = plane.optimum.params
        if holds_optimum(plane):
            place(self._optimum, [best["a"]], [best["b"]])
        else:
            place(self._optimum)
        self._draw_names(a[-1], b[-1])

    def _draw_names(self, wide: float, high: float) -> None:
        place(self._pairs, *NAMED_PAIRS.T)
        place(self._families, broken((0, 1), (1, 1), (0, wide)), broken((1, 1), (1, high), (1 / 3, wide + 1 / 3)))
        x = 0.01 * wide  # a label is as many pixels wide whatever the axes span
        y = 0.048 * high
        names = {"West": (0.75 + 2 * x, 1 + y), "logistic": (1 - 7 * x, 2)}
        if wide <= 1:
            names |= {
                "Bertalanffy: length": (17 * x, 1 + y),
                "Bertalanffy: mass": (2 / 3 - 11 * x, 1 - y),
                "Gompertz": (1 - 7 * x, 1 - 2 * y),
                "a = 1: Richards": (1 - 16 * x, 0.6 * high + y * 3),
                "b = a + 1/3: Parks": (19 * x, 1 / 3 + 14 * x + y),
                "a = b: generalized Gompertz": (0.6 * wide, 0.6 * wide - 3.6 * y),
            }
        else:
            names |= {
                "Bertalanffy": (10 * x, 1 + y),
                "Bertalanffy: mass": (max(2 / 3 - 11 * x, 18 * x), 1 - y),
                "Gompertz": (1 + 11 * x, 1),
                "a = 1: Richards": (1 + 15 * x, 0.68 * high),
                "b = a + 1/3: Parks": (0.78 * wide, 0.78 * wide + 0.45),
                "a = b: generalized Gompertz": (0.68 * wide, 2 * y),
            }
        place(self._names, *zip(*names.values(), strict=True), text=np.array(list(names)))
