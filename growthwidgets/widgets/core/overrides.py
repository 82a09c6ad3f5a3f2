"""Keeps a built-in widget drawing under a subclass whose ``refresh`` is meant for something else.

Version 0.1 left that name free, so a subclass may use it for a method of its own. Such a method does not go on to the
widget's ``refresh``. The first call shows that, and it is not called again.
"""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any
from weakref import WeakSet

_DRAWN: WeakSet[Any] = WeakSet()  # the panels whose built-in ``refresh`` has run


def is_ours(kind: type) -> bool:
    return kind.__module__.startswith("growthwidgets.")


def reporting(refresh: Callable[[Any], None]) -> Callable[[Any], None]:
    """Wrap the ``refresh`` of a built-in widget, so that a `Refresher` knows when it has run."""

    @wraps(refresh)
    def report_and_refresh(panel: Any) -> None:
        _DRAWN.add(panel)
        refresh(panel)

    return report_and_refresh


class Refresher:
    def __init__(self, panel: Any, base: type) -> None:
        self._panel = panel
        built_in: Any = next(kind for kind in type(panel).__mro__ if is_ours(kind))
        self._built_in = None if built_in.refresh is base.refresh else built_in.refresh  # type: ignore[attr-defined]
        self._is_extended = self._built_in is None or _takes_no_arguments(panel.refresh)

    def __call__(self) -> None:
        if self._is_extended:
            self._panel.refresh()
            self._is_extended = self._built_in is None or self._panel in _DRAWN
        if not self._is_extended and self._built_in is not None:
            self._built_in(self._panel)


def _takes_no_arguments(method: Any) -> bool:
    try:
        signature(method).bind()
    except TypeError:
        return False
    return True
