"""The sum of squares, or the likelihood, as a landscape over two parameters."""

from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.landscape import landscape
from ...errors import FitError
from ...fitting.natural import rough_params
from ...models import Parameter
from ...models.maths import Array
from ...reporting.summary import axis_label
from ...text import decimals, number
from ..controls.slider_row import usual_range
from ..core import theme
from ..core.layout import offer, row, styled
from ..core.panel import Panel
from ..core.state import GrowthState
from ..plots.handle import Handle
from ..plots.heat_canvas import HeatCanvas
from ..plots.hover import Hover

_CELLS = 70
_SSE_LABEL = "SSE, % above the lowest here"


class SSELandscape(Panel):
    """The SSE over any two parameters, with the others at their sliders. Click or drag on it to move there.

    Over L∞ and K it shows a long curved valley: a larger asymptote with a smaller rate fits almost as well.
    Where the fit is not by least squares, it shows the log-likelihood.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> landscape = gw.SSELandscape(gw.GrowthState())
    """

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._axes: dict[str, Array] = {}
        self._parameters: dict[str, Parameter] = {}
        self._figure = HeatCanvas(400, _SSE_LABEL)
        self._hover = Hover(self._figure)
        self._figure.on_click(self.as_handler(self._move))
        self._marker = Handle(self, self._figure, theme.VERMILION, self._move)
        self._across = ipw.Dropdown(description="Across")
        self._up = ipw.Dropdown(description="Up")
        self._sse = styled(ipw.HTML(), "gw-grow")
        self.on_control(self._across, partial(self._pick, self._up))
        self.on_control(self._up, partial(self._pick, self._across))
        hint = styled(ipw.HTML("Yellow is best. The diamond is where the sliders are; click to move it."), "gw-small")
        super().__init__(
            state,
            [
                row(self._sse, self._across, self._up),
                self.status_bar.message,
                self._figure,
                self._hover,
                row(hint, self.status_bar.progress),
            ],
            **kwargs,
        )

    def _pick(self, other: ipw.Dropdown, name: str) -> None:
        if other.value == name:
            other.value = next(key for key in self._parameters if key != name)
        self.request_refresh()

    def why_unsuited(self) -> str:
        if self.state.snapshot.sample.method.arguments:
            return (
                "This would take minutes with Laslett's method or with ageing error. See the profile under Intervals."
            )
        return super().why_unsuited()

    def refresh(self) -> None:
        now = self.state.snapshot
        parameters = {p.name: p for p in now.model.main_parameters()}
        if len(parameters) < 2:
            raise FitError("A landscape needs two parameters, and this model has one. Choose another.")
        if parameters != self._parameters:
            self._parameters = parameters
            names = list(parameters)
            first = min(names.index("asymptote"), len(names) - 2) if "asymptote" in names else 0
            for picker, name in (self._across, names[first]), (self._up, names[first + 1]):
                offer(picker, [(p.symbol, key) for key, p in parameters.items()], name)
        plotted = self._across.value, self._up.value
        at = [now.params[name] for name in plotted]
        inside = all(
            n in self._axes and self._axes[n][0] <= v <= self._axes[n][-1] or not np.isfinite(v)
            for n, v in zip(plotted, at, strict=True)
        )
        if self.state_changes & {"data", "controls"} or tuple(self._axes) != plotted or not inside:
            self._axes = {name: self._range(parameters[name]) for name in plotted}
        others = {name: now.params[name] for name in parameters if name not in plotted}
        ranges = [(name, axis[0], axis[-1]) for name, axis in self._axes.items()]
        if self.inputs_differ(now.sample, now.model, others, ranges):
            work = partial(landscape, now.objective, now.model, now.params, self._axes)
            self.run_job("Surveying", work, self._paint, patience=0, results=self._figure)
        self._marker.place((at[0], at[1], "") if np.isfinite(at).all() else None)
        figures = f'<span class="gw-sse">SSE {number(self.state.sse, 5)}</span> sum of squared errors'
        if not now.sample.is_least_squares:
            figures += f"; log-likelihood {decimals(now.log_likelihood)}"
        self._sse.value = figures

    def _range(self, parameter: Parameter) -> Array:
        now = self.state.snapshot
        rough = rough_params(now.model, now.objective.means)[parameter.name]
        value = now.params[parameter.name]
        low, high = usual_range(parameter, rough, now.objective.means)
        if parameter.positive:
            low, high = (0.55 * rough, 1.6 * rough) if parameter.kind == "size" else (0.15 * rough, 3 * rough)
        elif parameter.kind == "age":
            low = (low + rough) / 2
            high = (high + rough) / 2
        if np.isfinite(value) and parameter.allows(value):
            low = min(low, value - 0.1 * abs(value))
            high = max(high, value + 0.1 * abs(value))
        return np.linspace(max(low, parameter.limits[0]), min(high, parameter.limits[1]), _CELLS)

    def _paint(self, surface: Array) -> None:
        (first, x), (second, y) = self._axes.items()
        labels = [axis_label(self._parameters[name], self.state.data) for name in (first, second)]
        exists = np.isfinite(surface)
        if self.state.snapshot.sample.is_least_squares:
            ratio = surface / max(surface.min(), 1e-300)
            self._figure.axes[2].label = _SSE_LABEL
            measure = "SSE"
            values = surface
        else:  # the colour bar reads 100·(ratio − 1)
            ratio = 1 + (surface - surface.min()) / 100
            self._figure.axes[2].label = "Log-likelihood below the best here"
            measure = "log-likelihood below the best here by"
            values = surface - surface.min()
        self._figure.paint(x, y, np.where(exists, ratio, 1), exists, labels[0], labels[1])
        names = self._parameters[first].symbol, self._parameters[second].symbol, measure
        self._hover.name_cells(x, y, values, names, exists, [None, ""])

    def _move(self, x: float, y: float) -> None:
        axes = zip(self._axes.items(), (x, y), strict=True)
        values = {name: float(np.clip(value, axis[0], axis[-1])) for (name, axis), value in axes}
        self.state.suggest(values)
