"""One button that packs any result."""

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw

from ...errors import FitError
from ...reporting.download import as_zip, files_of
from ..core.download import download_link
from ..core.layout import button, row
from ..core.panel import SAMPLE, Panel
from ..core.state import GrowthState

_NAME = "growth_results.zip"


def ready(result: Any) -> Callable[[], Any]:
    """For a result that a job of the panel has made, and that is None until then."""
    if result is None:
        raise FitError("There is no result yet. Wait for it, and then download.")
    return lambda: result


class DownloadRow(Panel):
    """At a click, ``maker`` gives a function that gives the result. That one runs in the background."""

    def __init__(self, state: GrowthState, maker: Callable[[], Callable[[], Any]], **kwargs: Any) -> None:
        self._maker = maker
        self._link = ipw.HTML()
        tooltip = "One zip: figure, tables, method, script and report"
        download = button("Download this result", self.as_handler(self._pack), tooltip)
        super().__init__(
            state, [row(download, self._link, self.status_bar.progress), self.status_bar.message], **kwargs
        )

    def refresh(self) -> None:
        if self.state_changes & (SAMPLE | {"model", "fixed", "settings"}):
            self.cancel_job()
            self._link.value = ""

    def _pack(self) -> None:
        make = self._maker()
        self.run_job("Packing", lambda: as_zip(files_of(make())), self._offer, patience=0)

    def _offer(self, content: bytes) -> None:
        self._link.value = download_link(_NAME, _NAME, content, at_once=True)
