"""Says what lies under the pointer. The browser looks it up, in `hover.js`, so a mouse move sends no message."""

import json
import uuid
from base64 import b64encode
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...models.maths import Array
from .canvas import REACH, Canvas

# A script element in an HTML widget does not run, but the load event of an empty picture does.
_START = (
    '<img alt="" src="data:image/svg+xml,%3Csvg xmlns=\'http://www.w3.org/2000/svg\'/%3E" '
    f'onload="{escape(files(__package__).joinpath("hover.js").read_text(encoding="utf-8"))}">'
)


class Hover(ipw.VBox):
    """A hidden widget that carries the words for one canvas with linear axes. Put it among the panel's children."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._name = f"gw-hover-{uuid.uuid4().hex}"
        self._limits = ipw.HTML()
        self._content = ipw.HTML()
        super().__init__([ipw.HTML(_START), self._limits, self._content], layout={"display": "none"})
        canvas.add_class(self._name)

    def follow_axes(self) -> None:
        """Call this after the canvas is framed."""
        self._limits.value = self._holder("limits", [self._canvas.limits("x"), self._canvas.limits("y")])

    def name_points(self, x: Array, y: Array, words: Sequence[str], reach: float = REACH) -> None:
        """Of points in one place, the first is named."""
        across, up = ([float(f"{value:.7g}") for value in values] for values in (x, y))
        self._content.value = self._holder("content", {"x": across, "y": up, "words": list(words), "reach": reach})

    def name_cells(
        self, x: Array, y: Array, values: Array, names: Sequence[str], kinds: np.ndarray, remarks: Sequence[str | None]
    ) -> None:
        """An even grid, indexed [y, x]. ``names`` are those of x, y and the values.

        ``kinds`` picks each cell's remark, which follows its value. A cell whose remark is None does not exist.
        """
        with np.errstate(over="ignore"):
            packed = {"values": values.astype("<f4"), "kinds": kinds.astype(np.uint8)}
        grid = {name: b64encode(array.tobytes()).decode() for name, array in packed.items()}
        axes = {"x": x.tolist(), "y": y.tolist(), "names": list(names), "remarks": list(remarks)}
        self._content.value = self._holder("content", grid | axes)
        self.follow_axes()

    def _holder(self, part: str, content: Any) -> str:
        text = escape(json.dumps(content)).replace("$", "&#36;")
        return f'<span data-for="{self._name}-{part}" data-json="{text}"></span>'
