"""Read a size or an age off the sliders' curve."""

from typing import Any

import ipywidgets as ipw

from ...text import html, number
from ...typed_numbers import parse
from ..core.layout import row
from ..core.panel import Panel
from ..core.state import GrowthState


class CurveReader(Panel):
    """``wanted`` is "size" or "age"; the student types the other."""

    data_kinds = ("ages", "joint")

    def __init__(self, state: GrowthState, wanted: str, **kwargs: Any) -> None:
        self._wants_size = wanted == "size"
        self._typed = ipw.Text(
            description="Size at age" if self._wants_size else "Age at size", continuous_update=False
        )
        self._found = ipw.HTML()
        self.on_control(self._typed)
        super().__init__(state, [row(self._typed, self._found), self.status_bar], **kwargs)

    def refresh(self) -> None:
        now = self.state.snapshot
        self._found.value = ""
        if not self._typed.value.strip():
            return
        typed = parse(self._typed.value)
        if self._wants_size:
            found = f"{number(self.state.predict(typed))} {now.data.unit or ''}"
        else:
            found = f"{number(now.curve.age_at(typed, now.objective.means))} {now.data.age_unit}s"
        self._found.value = f"<b>{html(found)}</b> on this curve"
