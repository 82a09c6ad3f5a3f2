"""What a view shows for a snapshot, in a form that Python can draw and the browser can interpolate."""

import math
from typing import Any, NamedTuple

import ipywidgets as ipw
import numpy as np

from ...models.maths import Array
from ...text import decimals, number

Drawing = dict[ipw.Widget, dict[str, Any]]
"""Values for the traits of widgets: a mark's arrays on linear scales, `Number`, `Text`, or plain JSON."""

PIXELS = 1000  # along an axis


class Number(NamedTuple):
    """A number that may be off by ``absolute`` plus ``relative`` times itself.

    In a `Text` it has this many ``digits`` in a ``style``: "number" or "decimals" as in `text`, or "typed".
    """

    value: float
    absolute: float = 0.0
    relative: float = 0.0
    digits: int = 4
    style: str = "number"

    def __str__(self) -> str:
        if self.style == "decimals":
            return decimals(self.value, self.digits)
        if self.style == "typed" and 1e7 <= abs(self.value) < math.inf:
            return f"{self.value:.{self.digits}g}"
        written = number(self.value, self.digits)
        return written.replace(",", "") if self.style == "typed" else written


class Text:
    """Strings, numbers and choices, one after another."""

    def __init__(self, *parts: "str | Number | Text | Either") -> None:
        self.parts = parts

    def __str__(self) -> str:
        return "".join(map(str, self.parts))


class Either(NamedTuple):
    """Words that depend on a number. An ``if`` in the view does the same, but splits the table at the limit."""

    number: Number
    limit: float
    below: "str | Text | Either"
    otherwise: "str | Text | Either"

    def __str__(self) -> str:
        return str(self.below if self.number.value < self.limit else self.otherwise)


class Frame(NamedTuple):
    """A drawing's numbers in one row, and all the rest of it. Only frames with equal layouts can be interpolated."""

    layout: tuple[Any, ...]
    row: Array
    rules: list[tuple[int, float, float, float, float]]  # for each run of numbers: count, low, high, and tolerances

    @classmethod
    def of(cls, drawing: Drawing) -> "Frame":
        numbers: list[Any] = []
        rules = []

        def describe(value: Any, scale: Any = None) -> tuple[Any, ...]:
            """The script reads the row in the same order."""
            if isinstance(value, str):
                return "plain", value
            if isinstance(value, Text):
                return "text", *map(describe, value.parts)
            if isinstance(value, Either):
                return "choice", value.limit, describe(value.number), describe(value.below), describe(value.otherwise)
            if isinstance(value, Number):
                if not math.isfinite(value.value):
                    return "plain", str(value)
                numbers.append([value.value])
                rules.append((1, -math.inf, math.inf, value.absolute, value.relative))
                return "number", value.style, value.digits
            if scale is not None and value.ndim > 1:
                return "list", *(describe(line, scale) for line in value)
            if scale is not None:
                low = scale.min
                high = scale.max
                numbers.append(value)
                rules.append((len(value), low, high, (high - low) / PIXELS, 0.0))
                return "array", len(value)
            return "plain", value.tolist() if isinstance(value, np.ndarray) else value

        layout = []
        for widget, traits in drawing.items():
            scales = getattr(widget, "scales", {})
            described = [(name, describe(value, scales.get(name))) for name, value in traits.items()]
            layout.append((widget.model_id, described))
        return cls(tuple(layout), np.concatenate([[], *numbers]), rules)

    def is_predicted(self, rows: np.ndarray, weights: Array, margin: float, in_print: float | None = None) -> bool:
        """Whether these weights of rows of its layout give its own, within ``margin`` times the tolerances.

        Numbers that lie on no axis may have a margin of their own, ``in_print``.
        A number is excused only if it is beyond the same end of its axis in all the rows. One that comes into
        view elsewhere must be right here too, since an error here is the sign of a jump there.
        """
        counts, *columns = zip(*self.rules, strict=True) if self.rules else [()] * 5
        low, high, absolute, relative = np.repeat(np.array(columns), np.array(counts, int), axis=1)
        guessed = weights @ rows
        exact = self.row
        margins = np.where(np.isinf(high), in_print or margin, margin)
        near = np.abs(guessed - exact) <= margins * (absolute + relative * np.abs(exact))
        known = np.vstack([rows, guessed, exact])
        unseen = (known < low).all(axis=0) | (known > high).all(axis=0)
        return bool(np.all(near | unseen | (np.isnan(guessed) & np.isnan(exact))))
