"""A changing set of widgets, each of which lasts for as long as it is wanted."""

from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

import ipywidgets as ipw

from .layout import close_tree

Key = TypeVar("Key", bound=Hashable)
W = TypeVar("W", bound=ipw.Widget)


class Lineup(Generic[Key, W]):
    """Fills a box with one widget for each key, made by ``make(key)``.

    A control that was made anew would lose the keyboard's focus, and any click that was on its way to the kernel.
    """

    def __init__(self, box: ipw.Box, make: Callable[[Key], W]) -> None:
        self._box = box
        self._make = make
        self.shown: dict[Key, W] = {}

    def show(self, keys: Iterable[Key]) -> dict[Key, W]:
        """Keep the widgets of these keys, in this order, make those that are missing, and close the rest."""
        before = self.shown
        self.shown = {key: before[key] if key in before else self._make(key) for key in keys}
        self._box.children = tuple(self.shown.values())
        close_tree([widget for key, widget in before.items() if key not in self.shown])
        return self.shown
