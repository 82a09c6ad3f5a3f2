"""The browser's storage, for progress that must outlast the kernel."""

import hashlib
import uuid
from collections.abc import Callable
from importlib.resources import files
from typing import Any, NamedTuple

import anywidget
import traitlets

from ...labs.pool import id_key


class Found(NamedTuple):
    in_tab: str | None  # a browser forgets this when the tab is closed
    on_computer: str | None
    draft: str | None  # the last text that was typed, if Python did not hear of it


class Keeper(anywidget.AnyWidget):
    """It has no view, so a page that cannot load it loses only the keeping."""

    _esm = files(__package__).joinpath("keeper.js").read_text(encoding="utf-8")

    slot = traitlets.Unicode().tag(sync=True)
    entry = traitlets.Dict().tag(sync=True)
    index = traitlets.Int().tag(sync=True)  # of the question on show
    box = traitlets.Unicode().tag(sync=True)  # the class of the box in which its answer is typed
    works = traitlets.Bool(False)

    def __init__(self, on_found: Callable[[Found], None]) -> None:
        super().__init__(box=f"gw-answer-{uuid.uuid4().hex}")
        self._on_found: Callable[[Found], None] = on_found
        self.on_msg(self._hear)

    def look_for(self, title: str, student: str) -> None:
        """The slot's name does not show whose it is."""
        self.slot = "growthwidgets:" + hashlib.sha256(ascii([title, id_key(student)]).encode()).hexdigest()[:24]

    def keep(self, text: str, given: str | None = None) -> None:
        """An empty text removes what was kept. ``given`` is the answer in it to the question on show."""
        self.entry = {"slot": self.slot, "text": text, "index": self.index, "given": given or ""}

    def _hear(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        if message.get("slot") != self.slot:
            return
        self.works = bool(message.get("works"))
        if self.works:
            self._on_found(Found(message.get("in_tab"), message.get("on_computer"), message.get("draft")))
