"""Put ages and tag returns together for a joint fit, and take them apart."""

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw

from ....data import GrowthData
from ....data.kinds import READERS, AnyData, sources_of, with_source
from ....data.recipe import Recipe
from ....data.tags import TagData
from ....text import html
from ...core.layout import button, show, styled
from ...core.panel import Panel
from ...core.state import FIRST_EXAMPLE, store_of

_NOUNS = {"ages": "aged fish", "tags": "tag returns"}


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
        sources = list(sources_of(self._panel.state.data).values())
        return sources[min(self._shown.index, len(sources) - 1)]

    def in_place(self, new: GrowthData | TagData) -> AnyData:
        """Another reading of one table of a joint fit keeps the other. A new table replaces both."""
        data = self._panel.state.data
        old = sources_of(data).get(new.kind)
        return with_source(data, new) if old is not None and old.origin.frame is new.origin.frame else new

    def _joined(self) -> AnyData:
        return with_source(self._panel.state.data, self._earlier())

    @property
    def _missing_kind(self) -> str | None:
        return next((kind for kind in READERS if kind not in sources_of(self._panel.state.data)), None)

    def _earlier(self) -> Any:
        """The example that the explorer opens with belongs to nobody's tags."""
        for entry in reversed(store_of(self._panel.state).history.past):
            source = sources_of(entry.snapshot.data).get(self._missing_kind or "")
            if source is not None and Recipe.of(source).example != FIRST_EXAMPLE:
                return source
        return None

    def refresh(self) -> None:
        missing = self._missing_kind
        other = self._earlier()
        for control in self._shown, *self._parting:
            show(control, missing is None)
        show(self._join, other)
        if missing is None:
            self._words.value = ""
        elif other is None:
            self._words.value = f"To fit these together with {_NOUNS[missing]} of the same population, load those next."
        else:
            self._words.value = f"Adds the {missing} of <b>{html(other.name)}</b>, if they are of the same population."
