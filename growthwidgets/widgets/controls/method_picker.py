"""Choose the method for tags, and the ageing error."""

from typing import Any

import ipywidgets as ipw

from ...data.kinds import sources_of
from ..core.layout import show
from ..core.panel import SAMPLE, Panel
from ..core.state import GrowthState, store_of

_MOST_ERROR = 0.3


class MethodPicker(Panel):
    """Neither moves a curve by itself, so each change fits again, and shows at once how much it matters."""

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._usual_shown = True
        methods = [("Fabens: all fish alike", "fabens"), ("Laslett: fish differ", "laslett")]
        self._tags = ipw.Dropdown(description="Tags", options=methods, tooltip="How tagged fish are fitted")
        self._error = ipw.FloatSlider(max=_MOST_ERROR, step=0.01, description="Ages misread by", readout_format=".0%")
        self._error.tooltip = "The ageing error: a reading's standard deviation, as a share of the age"
        self._error.add_class("gw-long-label")
        self._estimated = ipw.Checkbox(description="Estimate ageing error from the readers", indent=False)
        self.on_control(self._tags, lambda method: self._change(tag_method=method))
        self.on_control(self._error, lambda error: self._change(ageing_error=round(error, 6)))
        self.on_control(self._estimated, lambda is_on: self._change(ageing_error="readers" if is_on else None))
        super().__init__(state, [self._tags, self._error, self._estimated], **kwargs)
        self.add_class("gw-picker")

    def show_usual(self, shown: bool) -> None:
        """Whether to show the controls that are at their usual choice."""
        self._usual_shown = shown
        self.request_refresh()

    def _change(self, **choice: Any) -> None:
        store = store_of(self.state)
        before = store.now.sample
        try:
            self.state.update(**choice)
        finally:  # a refused choice must not stay in its control
            self._show_choices()
        if store.now.sample is not before:
            store.refit()

    def _show_choices(self) -> None:
        now = self.state.snapshot
        self._tags.value = now.tag_method
        self._estimated.value = now.ageing_error == "readers"
        error = now.ageing_error if isinstance(now.ageing_error, float) else 0.0
        self._error.max = max(_MOST_ERROR, error)
        self._error.value = error

    def refresh(self) -> None:
        if not self.state_changes & (SAMPLE | {"controls"}):
            return
        self._show_choices()
        sources = sources_of(self.state.data)
        ages = sources.get("ages")
        has_readers = ages is not None and ages.rows.readings is not None
        show(self._tags, "tags" in sources and (self._usual_shown or self._tags.index))
        show(self._error, ages is not None and not self._estimated.value and (self._usual_shown or self._error.value))
        show(self._estimated, has_readers and (self._usual_shown or self._estimated.value))
