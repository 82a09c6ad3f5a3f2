"""What a panel shows in place of its own parts while the data do not suit it."""

from collections.abc import Callable, Collection
from typing import Any

import ipywidgets as ipw

from ...text import html
from .layout import Component, close_tree

# By the kinds that a panel takes, and then by the kind that it was given.
_REASONS = {
    ("ages",): {
        "tags": "This needs sizes at age, and the data are tag returns. It returns when aged fish are loaded.",
        "joint": "This is for sizes at age alone. It returns when the tags are taken away.",
    },
    ("joint", "tags"): {
        "ages": "This needs tag returns, and the data are sizes at age. It appears when tags are loaded.",
    },
    ("joint",): dict.fromkeys(
        ["ages", "tags"], "This compares aged fish with tag returns. It appears when both are fitted together."
    ),
}


def why_other_kind(taken: Collection[str] | None, kind: str) -> str:
    if taken is None or kind in taken:
        return ""
    return _REASONS.get(tuple(sorted(taken)), {}).get(kind, "This does not apply to the present kind of data.")


class StandIn:
    """It is a sentence, or the parts of another panel, which is then active in the first one's place."""

    def __init__(self, box: ipw.Box, make: Callable[[], Any]) -> None:
        self._box = box
        self._make = make
        self._substitute: Any = None
        self._own_children: tuple[ipw.Widget, ...] | None = None

    @property
    def is_shown(self) -> bool:
        return self._own_children is not None

    def show(self, reason: str) -> None:
        substitute = self._substitute = self._substitute or self._make()
        is_panel = isinstance(substitute, Component)
        if not is_panel:
            substitute.value = f"<p>{html(reason)}</p>"
        if self._own_children is None:
            self._own_children = self._box.children
            styles = [child for child in self._box.children if "gw-style" in child._dom_classes]
            self._box.children = (*(substitute.children if is_panel else [substitute]), *styles)
        self.set_active(True)

    def hide(self) -> None:
        self.set_active(False)
        if self._own_children is not None:
            self._box.children = self._own_children
            self._own_children = None

    def set_active(self, active: bool) -> None:
        if isinstance(self._substitute, Component):
            self._substitute.active = active

    def close(self) -> None:
        close_tree([self._own_children, self._substitute])
