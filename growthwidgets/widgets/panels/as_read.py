"""For a panel whose method knows nothing of ageing error or of priors: a note that says so."""

from typing import Any

import ipywidgets as ipw

from ...text import html_notes, listed
from ..core.layout import show
from ..core.panel import Panel
from ..core.state import GrowthState


class AsRead(Panel):
    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._note = ipw.HTML()
        super().__init__(state, [self._note], stylesheet=False, **kwargs)

    def refresh(self) -> None:
        chosen = {"ageing error": self.state.ageing_error, "priors": self.state.priors}
        unused = listed(f"the {words}" for words, value in chosen.items() if value)
        self._note.value = html_notes([f"This method does not use {unused} that you have set."] if unused else [])
        show(self, unused)
