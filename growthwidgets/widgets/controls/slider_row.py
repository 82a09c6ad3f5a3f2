"""One parameter's row: meaning and unit, slider, typed value, and the boxes Hold and Prior."""

import math
from collections.abc import Callable, Collection
from typing import Any

import ipywidgets as ipw

from ...models import Parameter
from ...models.curve import Means
from ...text import html, round_step
from ..core.layout import set_class, show, styled
from ..preview.control import Control
from ..preview.drawing import Drawing, Number, Text


def usual_range(parameter: Parameter, rough: float, means: Means) -> tuple[float, float]:
    """A range from the data, in which the best value is likely to lie and a pixel is a small step."""
    largest = float(means.size.max())
    if parameter.kind == "size":
        return 0.0, min(2 * largest, max(5 * abs(rough), largest / 20))
    if parameter.kind == "age":
        return rough - means.span / 2, rough + means.span / 2
    if parameter.kind == "exponent":
        return 0.0, 1.5 if parameter.name == "a" else 3.0
    reach = 4 * abs(rough) or 1.0
    return 0.0 if rough > 0 or parameter.limits[0] >= 0 else -reach, reach


def _typed(value: float) -> Number:
    return Number(value, 1e-12, 1e-3, style="typed")


class Slider(ipw.FloatSlider):
    def get_state(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        """The value last. The browser applies a message key by key, and would cut a value that came before its
        range down to the old range, and report that as a move."""
        return dict(sorted(super().get_state(*args, **kwargs).items(), key=lambda item: item[0] == "value"))


class SliderRow(ipw.Box):
    """Shows a value that lives elsewhere. The slider sits at the nearest step; the value is not rounded."""

    def __init__(self, parameter: Parameter, *, chosen: bool = False) -> None:
        self.parameter = parameter
        self.caption = styled(ipw.HTML(), "gw-small")
        self.slider = Slider(description=parameter.symbol, readout=False, tooltip=f"Drag to change {parameter.symbol}")
        self.text = ipw.Text(continuous_update=False, tooltip=f"Type a value for {parameter.symbol}")
        self.hold = ipw.Checkbox(description="Hold", indent=False, disabled=chosen)
        self.hold.tooltip = f"Fit leaves {parameter.symbol} as it is"
        show(self.hold, not chosen)  # a chosen value is part of the model, and no fit moves it
        self.prior: ipw.Checkbox | None = None  # made when it is first in view
        super().__init__([self.slider, self.text, self.hold, self.caption])
        self.add_class("gw-parameter")
        self.magnitude = 1.0
        self._usual = 0.0, 1.0  # the range to return to, after a value that lay outside it
        self._is_stretched = False

    def show_prior(self, is_offered: bool, is_set: bool, on_made: Callable[[ipw.Checkbox], None]) -> None:
        is_shown = is_set or (is_offered and not self.hold.disabled)
        if self.prior is None and is_shown:
            self.prior = styled(ipw.Checkbox(description="Prior", indent=False), "gw-prior")
            self.prior.tooltip = f"Say what is known of {self.parameter.symbol} already"
            self.children: tuple[ipw.Widget, ...] = (*self.children, self.prior)
            on_made(self.prior)
        if self.prior is not None:
            self.prior.value = is_set
            show(self.prior, is_shown)
            set_class(self, "gw-with-prior", is_shown)

    def describe(self, meaning: str, unit: str) -> None:
        self.caption.value = html(f"{meaning} ({unit})" if meaning and unit else meaning or unit)

    def reset(self, low: float, high: float, value: float) -> None:
        """A new range and value in one message. Given the range alone, the browser would snap the old value to
        it and report that as a move."""
        self._usual = low, high
        with self.slider.hold_sync():
            self._set_range(low, high)
            self.slider.value = self._position(0.0 if math.isnan(value) else value)
            self.show(value)

    def _set_range(self, low: float, high: float) -> None:
        self._is_stretched = (low, high) != self._usual
        least, most = self.parameter.limits
        low = max(low, least)
        high = min(high, most)
        if not low < high:
            low, high = max(least, min(low, high) - 1), min(most, max(low, high) + 1)
        # The browser's slider keeps seven decimals, so very small or large values travel scaled.
        width = high - low
        self.magnitude = 1.0 if 1e-2 <= width < 1e7 else 10.0 ** math.floor(math.log10(width))
        step = round_step(width / self.magnitude / 1000)
        first = max(math.ceil(low / self.magnitude / step - 1e-9), 1 if self.parameter.positive else -math.inf)
        last = math.floor(high / self.magnitude / step + 1e-9)
        with self.slider.hold_sync(), self.slider.hold_trait_notifications():
            self.slider.min = round(first * step, 10)
            self.slider.max = round(last * step, 10)
            self.slider.step = step

    def _position(self, value: float) -> float:
        slider = self.slider
        inside = min(max(value / self.magnitude, slider.min), slider.max)
        return round(round(inside / slider.step) * slider.step, 10)

    def is_at(self, value: float) -> bool:
        """Whether the slider shows this value already. The browser echoes what we set, which is no move."""
        return not math.isnan(value) and abs(self.slider.value - self._position(value)) < 1e-4 * self.slider.step

    @property
    def dragged(self) -> float:
        return float(f"{self.slider.value * self.magnitude:.12g}")

    def control(self, keep: Collection[str]) -> Control:
        span = self.slider.min, self.slider.max
        return Control(self.slider, "value", self.parameter.name, span, self.magnitude, keep)

    def drawing(self, value: float) -> Drawing:
        """The browser's slider finds the nearest step by itself."""
        drawing: Drawing = {self.text: {"value": Text(_typed(value))}}
        if math.isfinite(value):
            drawing[self.slider] = {"value": Number(value / self.magnitude, self.slider.step, 1e-3)}
        return drawing

    def show(self, value: float, after_jump: bool = False) -> None:
        """A slider that is at the value may be under the hand, so its range changes only ``after_jump``."""
        self.text.value = str(_typed(value))
        if math.isnan(value) or (value == self.dragged and not after_jump):
            return
        with self.slider.hold_sync():
            if math.isfinite(value):
                self._make_room_for(value)
            self.slider.value = self._position(value)

    def _make_room_for(self, value: float) -> None:
        if self._is_stretched and self._range_for(value, *self._usual) is None:
            self._set_range(*self._usual)
        elif wider := self._range_for(value, self.slider.min * self.magnitude, self.slider.max * self.magnitude):
            self._set_range(*wider)

    def _range_for(self, value: float, low: float, high: float) -> tuple[float, float] | None:
        """A range in which this value can be dragged; None if the one given will do."""
        if value == 0:
            return None
        if value > high or (value < low and not self.parameter.positive):
            margin = 0.4 * max(value - low, high - value)
            return value - margin if value < low else low, value + margin if value > high else high
        is_unbounded = self.parameter.kind != "exponent" and math.isinf(self.parameter.upper)
        if low >= 0 and value < high / 100 and is_unbounded:
            return 0.0, 10 * value
        return None
