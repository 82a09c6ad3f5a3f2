"""The explorer's controls, with the rarer choices behind More."""

from typing import Any

import ipywidgets as ipw

from ..core.layout import row, show, styled
from ..core.panel import NESTED, Panel
from ..core.state import GrowthState
from .fit_button import FitButton
from .model_picker import CurvePicker, FitChoices
from .parameter_sliders import ParameterSliders, offer_priors
from .sampling_picker import SamplingPicker


class ControlColumn(Panel):
    """A choice that is not the usual one stays in view, since it changes the numbers."""

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._more = styled(ipw.ToggleButton(description="More"), "gw-more")
        self._sliders = ParameterSliders(state, **NESTED)
        offer_priors(self._sliders, False)
        self._sliders.active = True
        self._choices = FitChoices(state, usual_shown=False, stylesheet=False)
        self._sampling: SamplingPicker | None = None  # made when it is first in view
        self._rare = styled(ipw.VBox([self._choices]), "gw-later")
        self.on_control(self._more)
        children = [
            styled(CurvePicker(state, stylesheet=False), "gw-later"),
            self._sliders,
            FitButton(state, extras=["Live", "Reset"], stylesheet=False),
            styled(row(self._more, styled(ipw.HTML("form, errors, priors, sampling"), "gw-small")), "gw-later"),
            self._rare,
        ]
        super().__init__(state, children, **kwargs)

    def refresh(self) -> None:
        if self.state_changes & {"data", "controls"}:
            data = self.state.data
            self._choices.show_usual(self._more.value)
            offer_priors(self._sliders, self._more.value)
            wanted = data.design is not None or (self._more.value and data.counts != "means")
            if wanted and self._sampling is None:
                self._sampling = SamplingPicker(self.state, stylesheet=False)
                self._rare.children = self._choices, self._sampling
            if self._sampling is not None:
                show(self._sampling, wanted and not self._sampling.why_unsuited())
