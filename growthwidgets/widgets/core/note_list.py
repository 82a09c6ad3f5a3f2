"""Notes on the screen, each with a button for its remedy."""

from collections.abc import Iterable
from functools import partial

import ipywidgets as ipw

from ...notes import Note, Remedy, once
from ...text import html_notes
from .layout import button, close_tree, styled
from .panel import Panel


class NoteList(ipw.VBox):
    """For the notes of a fit with the state's own choices, which a remedy changes."""

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self._panel = panel
        self._offers: list[tuple[Note, list[Remedy]]] = []

    def show(self, notes: Iterable[Note]) -> None:
        offers = [(note, self._remedies(note)) for note in once(notes)]
        if offers == self._offers:
            return
        self._offers = offers
        before = self.children
        offered = set()
        parts: list[ipw.Widget] = []
        for note, remedies in offers:
            parts.append(ipw.HTML(html_notes([note])))
            for remedy in remedies:
                if remedy.leave_out or remedy.label not in offered:
                    offered.add(remedy.label)
                    apply = self._panel.as_handler(partial(self._panel.state.apply, remedy))
                    parts.append(styled(button(remedy.label, apply, "Do this and fit again"), "gw-remedy"))
        self.children: tuple[ipw.Widget, ...] = tuple(parts)
        close_tree(before)

    def _remedies(self, note: Note) -> list[Remedy]:
        """A first prior must not replace the user's own."""
        both = note.remedy, note.remedy and note.remedy.other
        return [remedy for remedy in both if remedy and not (remedy.priors and self._panel.state.priors)]
