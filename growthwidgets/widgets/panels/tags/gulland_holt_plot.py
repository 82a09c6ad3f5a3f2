"""The growth rate of each tagged fish against its size."""

import math
from typing import Any

import ipywidgets as ipw
import numpy as np

from ....analysis.tag_growth import GullandHolt, growth_rates
from ....models import VonBertalanffy
from ....text import html, number
from ...core import theme
from ...core.layout import button, row, styled
from ...core.panel import Panel
from ...core.state import GrowthState
from ...plots.canvas import Canvas, Swarm, extent, place, size_label
from ...plots.cloud import thin

_MEANING = (
    "Von Bertalanffy's growth rate is K·(L∞ − size): a line with the slope −K that reaches zero at L∞. It is a first "
    "look, which makes K too small where fish were at liberty for long. Fit allows for that."
)


class GullandHoltPlot(Panel):
    """For tag returns: each fish's growth per year against its mean size, with the regression and the sliders' curve.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> plot = gw.GullandHoltPlot(gw.GrowthState(gw.datasets.load("simulated_tags")))
    """

    data_kinds = ("tags", "joint")

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._figure = figure = Canvas(340, "bottom-left")
        self._zero = figure.line(theme.GREY, width=1)
        self._fish = Swarm(figure, theme.SKY, "tagged fish")
        self._regression = figure.line(theme.BLUE, "regression", 2.5, "dashed")
        self._sliders = figure.line(theme.VERMILION, "the sliders' curve", 3)
        self._estimates = styled(ipw.HTML(), "gw-grow")
        self._caption = styled(ipw.HTML(), "gw-small")
        self._use = button("Use these values", self.as_handler(self._use_line), "Move the sliders to this L∞ and K")
        super().__init__(state, [row(self._estimates, self._use), self.status_bar, figure, self._caption], **kwargs)

    def refresh(self) -> None:
        now = self.state.snapshot
        if "data" in self.state_changes:
            self._use.disabled = True
            self._estimates.value = ""
            for mark in self._regression, self._sliders:
                place(mark)
            self._fish.place()
            self._line = GullandHolt.of(now.sample.recaptures)
            self._draw_line(now.sample.recaptures.n)
        sizes = np.linspace(*self._figure.limits("x"), 60)
        place(self._sliders, sizes, self._figure.clip(growth_rates(now.curve, sizes, now.sample.recaptures)))

    def _draw_line(self, fish: int) -> None:
        line = self._line
        data = self.state.data
        drawn = thin(line.size, line.rate)
        levels_off = 0 < line.L_inf < math.inf
        reach = min(line.L_inf, 2 * line.size.max()) if levels_off else line.size.max()
        span = np.array(extent(np.append(line.size, reach)))
        labels = size_label(data, "mean {} at liberty"), size_label(data, "growth per year")
        self._figure.frame((max(span[0], span[1] / 1000), span[1]), extent(np.append(line.rate, 0)), *labels)
        self._fish.place(line.size[drawn], line.rate[drawn])
        place(self._zero, span, (0, 0))
        place(self._regression, span, line.intercept + line.slope * span)
        self._use.disabled = not levels_off
        self._estimates.value = "The line does not fall to zero, so it shows <b>no asymptote</b>."
        if levels_off:
            size = html(f"{number(line.L_inf)} {data.unit or ''}".strip())
            self._estimates.value = f"The line gives <b>L∞ = {size}</b> and <b>K = {number(line.K, 3)}</b> per year."
        self._caption.value = _MEANING
        if len(line.size) < fish:
            self._caption.value += (
                f" Left out here: {fish - len(line.size):,} fish at liberty for under {number(line.shortest, 2)} years."
            )

    def _use_line(self) -> None:
        model = self.state.model
        if model.usual_form() != VonBertalanffy() or "L_inf" not in self.state.params:
            model = VonBertalanffy()
        self.state.update(model=model)
        self.state.suggest({"L_inf": self._line.L_inf, "K": self._line.K})
