"""Panels for one kind of data, which step aside while the state has another."""

from typing import Any

import ipywidgets as ipw

from ...data import GrowthData
from ...data.tags import JointData
from ...text import html
from .layout import close_tree
from .panel import Panel


class ChoosyPanel(Panel):
    """While the data do not suit it, it only notes changes, and shows a sentence or the parts of another panel."""

    _own_children: tuple[ipw.Widget, ...] | None = None  # while they are set aside
    _substitute: Panel | ipw.HTML | None = None

    @property
    def stands_aside(self) -> bool:
        return self._own_children is not None

    def _objection(self) -> str:
        """Why the state's data do not suit this panel; empty if they do."""
        raise NotImplementedError

    def _make_substitute(self) -> Panel | ipw.HTML:
        return ipw.HTML()

    def _catch_up(self, _: Any = None) -> None:
        with self._state_store.lock:
            objection = self._objection() if self.active else ""
            if objection:
                self._step_aside(objection)
            if isinstance(self._substitute, Panel):
                self._substitute.active = bool(objection)
            if objection or not self.active:
                return
            if self._own_children is not None:
                self.children, self._own_children = self._own_children, None
            super()._catch_up()

    def _step_aside(self, objection: str) -> None:
        substitute = self._substitute = self._substitute or self._make_substitute()
        if isinstance(substitute, ipw.HTML):
            substitute.value = f"<p>{html(objection)}</p>"
        if self._own_children is None:
            self.cancel_job()
            self._asked, self._own_children = None, self.children
            styles = [child for child in self.children if "gw-style" in child._dom_classes]
            self.children = (*(substitute.children if isinstance(substitute, Panel) else [substitute]), *styles)

    def close(self) -> None:
        if self.comm is not None:
            super().close()
            close_tree([self._own_children, self._substitute])


class AgesPanel(ChoosyPanel):
    def _objection(self) -> str:
        if isinstance(self.state.data, GrowthData):
            return ""
        if isinstance(self.state.data, JointData):
            return "This is for sizes at age alone. It returns when the tags are taken away."
        return "This needs sizes at age, and the data are tag returns. It returns when aged fish are loaded."


class TagsPanel(ChoosyPanel):
    def _objection(self) -> str:
        if isinstance(self.state.data, GrowthData):
            return "This needs tag returns, and the data are sizes at age. It appears when tags are loaded."
        return ""
