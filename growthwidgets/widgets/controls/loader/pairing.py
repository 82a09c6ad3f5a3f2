"""Put ages and tag returns together for a joint fit, and take them apart."""

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw

from ....data import GrowthData
from ....data.recipe import Recipe
from ....data.tags import JointData, TagData
from ....data.tags.joint import parts_of
from ....text import html
from ...core.layout import button, show, styled
from ...core.panel import Panel
from ...core.state import FIRST_EXAMPLE, store_of


class Pairing(ipw.HBox):
    """Offers the last data of the other kind that the state had. In a joint fit, it says whose table is on show."""

    def __init__(self, panel: Panel, adopt: Callable[[Any], None], turn: Callable[[], None]) -> None:
        self._panel = panel
        self._words = ipw.HTML()
        self._join = button("Fit both together", panel.as_handler(lambda: adopt(self._joined())), button_style="info")
        self._shown = ipw.Dropdown(description="Show the table of", options=["the ages", "the tags"])
        self._parting = [
            button("Take the tags away", panel.as_handler(lambda: adopt(panel.state.data.ages))),
            button("Take the ages away", panel.as_handler(lambda: adopt(panel.state.data.tags))),
        ]
        panel.on_control(self._shown, lambda _: turn())
        super().__init__([self._join, self._shown, *self._parting, styled(self._words, "gw-small", "gw-grow")])
        self.add_class("gw-row")

    @property
    def part(self) -> GrowthData | TagData:
        """The data whose table the loader shows."""
        data = self._panel.state.data
        return (data.ages, data.tags)[self._shown.index] if isinstance(data, JointData) else data

    def in_place(self, new: GrowthData | TagData) -> GrowthData | TagData | JointData:
        """Another reading of one table of a joint fit keeps the other. A new table replaces both."""
        data = self._panel.state.data
        if isinstance(data, JointData):
            if isinstance(new, GrowthData) and new.origin.frame is data.ages.origin.frame:
                return JointData(new, data.tags)
            if isinstance(new, TagData) and new.origin.frame is data.tags.origin.frame:
                return JointData(data.ages, new)
        return new

    def _joined(self) -> JointData:
        data, other = self._panel.state.data, self._earlier()
        return JointData(other, data) if isinstance(data, TagData) else JointData(data, other)

    def _earlier(self) -> Any:
        """The example that the explorer opens with belongs to nobody's tags."""
        wanted = 0 if isinstance(self._panel.state.data, TagData) else 1
        past = (parts_of(step.snapshot.data)[wanted] for step in reversed(store_of(self._panel.state).history.past))
        return next((data for data in past if data is not None and Recipe.of(data).example != FIRST_EXAMPLE), None)

    def refresh(self) -> None:
        data = self._panel.state.data
        is_joint, is_tags = isinstance(data, JointData), isinstance(data, TagData)
        other = None if is_joint else self._earlier()
        for control in self._shown, *self._parting:
            show(control, is_joint)
        show(self._join, other)
        if other is not None:
            kind = "ages" if is_tags else "tags"
            self._words.value = f"Adds the {kind} of <b>{html(other.name)}</b>, if they are of the same population."
        elif is_joint:
            self._words.value = ""
        else:
            kind = "aged fish" if is_tags else "tag returns"
            self._words.value = f"To fit these together with {kind} of the same population, load those next."
