"""Says which of the user's choices gave way in the last change."""

from typing import Any

import ipywidgets as ipw

from ...text import html_notes
from ..core.layout import show
from ..core.panel import Panel
from ..core.state import GrowthState, store_of


class Notices(Panel):
    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._text = ipw.HTML()
        super().__init__(state, [self._text], **kwargs)
        self.add_class("gw-notices")
        store_of(state).notice_boards += 1

    def refresh(self) -> None:
        if "notices" in self.state_changes:
            notices = self.state.snapshot.notices
            self._text.value = f'<div role="status">{html_notes(notices)}</div>' if notices else ""
            show(self, notices)

    def close(self) -> None:
        if self.comm is not None:
            store_of(self.state).notice_boards -= 1
        super().close()
