"""Which fish are in play, with Open, Save, Undo and Redo."""

import re
from typing import Any

import ipywidgets as ipw

from ...data import GrowthData
from ...data.kinds import AnyData, sources_of
from ...data.labels import as_list, in_words
from ...data.reading.files.sources import is_saved_work
from ...data.rows import counts_of
from ...data.tags import TagData
from ...errors import DataError
from ...text import html, listed
from ..core.download import download_link
from ..core.layout import button, row, set_class, styled
from ..core.panel import Panel
from ..core.saving.files import names_saved_work
from ..core.state import GrowthState, has_unsaved_work, open_from_bytes, save_to_bytes, store_of


def fish_in_play(data: AnyData) -> str:
    """As in '204 of 318 fish (sex = F; 1 left out)'."""
    return " and ".join(map(_in_play, sources_of(data).values()))


def _in_play(data: GrowthData | TagData) -> str:
    origin = data.origin
    clauses = []
    filters = [origin.arguments.get("where", {}), *(step.kwargs for step in origin.later_steps if step.call == "where")]
    for conditions in filters:
        for name, wanted in conditions.items():
            if isinstance(wanted, slice):
                clauses.append(f"{name} {in_words(wanted)}")
                continue
            values = ["empty" if value is None else value for value in as_list(wanted)]
            clauses.append(f"{name} = {listed(values[:4], 'or', total=len(values))}")
    if len(data.left_out):
        left_out = counts_of(data.left_out).sum() if data.counts == "fish" else len(data.left_out)
        clauses.append(f"{left_out:,.0f} left out")
    if data.design is not None:
        clauses.append(f"allowing for {data.design.describe(data.unit)}")
    return f"{_amount(data)} ({'; '.join(clauses)})" if clauses else _amount(data)


def _amount(data: GrowthData | TagData) -> str:
    """Out of the rows of the table, wherever a row is one measurement."""
    used = len(data.frame)
    rows = len(data.origin.frame)
    if data.origin.width > 1 or used >= rows:
        return data.amount
    if data.amount in (f"{used:,} fish", f"{used:,} rows", f"{used:,} tag returns") and data.counts is None:
        return data.amount.replace(" ", f" of {rows:,} ", 1)
    return f"{data.amount}, from {used:,} of {rows:,} rows"


class Header(Panel):
    """It has the class ``gw-unsaved`` while there is work to lose, which ``page.js`` looks for."""

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._fish = styled(ipw.HTML(), "gw-grow")
        self._link = styled(ipw.HTML(), "gw-unseen")
        self._open = styled(ipw.FileUpload(description="Open", accept=".json", tooltip="Open saved work"), "gw-open")
        save = button("Save", self.as_handler(self._save), "Download the data, the model and the sliders as one file")
        self._undo = button("Undo", self.as_handler(lambda: state.undo()), "Take back the last step")
        self._redo = button("Redo", self.as_handler(lambda: state.redo()), "Make the undone step again")
        self.on_control(self._open, self._open_file)
        actions = ipw.HBox([self._open, styled(save, "gw-keep"), self._undo, self._redo])
        super().__init__(state, [row(self._fish, actions), self._link, self.status_bar], **kwargs)
        self.add_class("gw-header")

    def refresh(self) -> None:
        data = self.state.data
        history = store_of(self.state).history
        if "data" in self.state_changes:
            self._fish.value = f"<b>{html(data.name)}</b> · {html(fish_in_play(data))}"
        self._undo.disabled = not history.past
        self._redo.disabled = not history.future
        self._link.value = ""
        set_class(self, "gw-unsaved", has_unsaved_work(self.state))

    def _save(self) -> None:
        stem = re.sub(r"\W+", "_", self.state.data.name)[:60].strip("_").lower() or "work"
        self._link.value = download_link("Saved work", f"{stem}.growth.json", save_to_bytes(self.state), at_once=True)
        self.remove_class("gw-unsaved")

    def _open_file(self, files: tuple[Any, ...]) -> None:
        if not files:
            return
        content = bytes(files[0]["content"])
        name = files[0]["name"]
        self._open.value = ()  # frees the memory, and lets the same file be chosen again
        if not (names_saved_work(name) or is_saved_work(content)):
            raise DataError("Open takes a file that Save wrote. For a table of fish, use Upload a file under Data.")
        open_from_bytes(self.state, content, name)
