"""Notes on the screen, each with a button for its remedy."""

from collections.abc import Iterable
from functools import partial

import ipywidgets as ipw

from ...notes import Note, once
from ...text import html_notes
from .layout import button, close_tree, styled
from .panel import Panel


class NoteList(ipw.VBox):
    """For the notes of a fit with the state's own choices, which a remedy changes."""

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self._panel = panel
        self._notes: tuple[Note, ...] = ()

    def show(self, notes: Iterable[Note]) -> None:
        notes = once(notes)
        if [(note, note.remedy) for note in notes] == [(note, note.remedy) for note in self._notes]:
            return
        self._notes = notes
        before = self.children
        offered = set()
        parts: list[ipw.Widget] = []
        for note in notes:
            parts.append(ipw.HTML(html_notes([note])))
            if note.remedy and (note.remedy.leave_out or note.remedy.label not in offered):
                offered.add(note.remedy.label)
                apply = self._panel.as_handler(partial(self._apply, note))
                parts.append(styled(button(note.remedy.label, apply, "Do this and fit again"), "gw-remedy"))
        self.children: tuple[ipw.Widget, ...] = tuple(parts)
        close_tree(before)

    def _apply(self, note: Note) -> None:
        if note.remedy is not None:
            self._panel.state.apply(note.remedy)
