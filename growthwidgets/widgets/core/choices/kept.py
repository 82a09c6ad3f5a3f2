"""A control whose value is a setting of the snapshot."""

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw
import traitlets

from ..snapshot import Snapshot


class KeptControl:
    def __init__(self, control: ipw.Widget, key: str, default: Callable[[], Any] | None) -> None:
        first = control.value
        self._control = control
        self._key = key
        self._default = default or (lambda: first)
        self._shown = first

    def as_choice(self, value: Any) -> Any:
        """A return to the default takes the choice away, so that the control follows the default again."""
        return None if value == self._default() else value

    def follow(self, now: Snapshot) -> bool:
        """Show the setting, and say whether that differs from the last time."""
        value = now.settings.get(self._key)
        try:
            self._control.value = self._default() if value is None else value
        except traitlets.TraitError:  # an option that is not on offer now
            self._control.value = self._default()
        before = self._shown
        self._shown = self._control.value
        return self._shown != before
