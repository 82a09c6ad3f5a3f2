"""Where a panel shows its progress and its errors."""

import logging
from collections.abc import Callable, Iterable

import ipywidgets as ipw

from ...errors import DataError, FitError
from ...text import html, html_notes
from ...wording import for_screen
from .layout import button, close_tree, styled

_log = logging.getLogger("growthwidgets")


def error_html(error: Exception) -> str:
    text = for_screen(error)
    if not isinstance(error, DataError | FitError):
        _log.debug("unexpected error in a widget", exc_info=error)
        text = f"Something unexpected went wrong ({type(error).__name__}: {error}). Your data are unchanged."
    return f'<p class="gw-error" role="alert">{html(text)}</p>'


class StatusBar(ipw.VBox):
    """A panel may place the whole bar, or ``progress`` and ``message`` apart."""

    def __init__(self) -> None:
        self.progress = styled(ipw.HBox(), "gw-busy")
        self.message = styled(ipw.HTML(), "gw-message")
        self._bar: ipw.FloatProgress | None = None
        super().__init__([self.progress, self.message])
        self.add_class("gw-status")

    def show_error(self, error: Exception) -> None:
        self.message.value = error_html(error)

    def show_notes(self, notes: Iterable[str]) -> None:
        self.message.value = html_notes(notes)

    def clear_error(self) -> None:
        self.message.value = ""

    def show_running(self, label: str, cancel: Callable[[], None]) -> None:
        if self._bar is None:
            bar = ipw.FloatProgress(max=1)
            self.set_progress(ipw.HTML(), bar, button("Cancel", cancel))
            self._bar = bar
        self.progress.children[0].value = f"{html(label)}…"
        self.show_share(0.05)

    def show_share(self, share: float) -> None:
        if self._bar is not None:
            self._bar.value = share

    def set_progress(self, *children: ipw.Widget) -> None:
        before = self.progress.children
        self._bar = None
        if before or children:
            self.progress.children = children
            close_tree(before)
