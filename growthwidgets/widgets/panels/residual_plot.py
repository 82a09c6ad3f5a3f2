"""What the curve leaves unexplained."""

from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.residuals import Residuals, evenly_chosen, normal_quantiles
from ...text import html
from ..core import theme
from ..core.layout import styled
from ..core.panel import SAMPLE, Panel
from ..core.state import GrowthState
from ..plots.canvas import Canvas, Swarm, age_label, broken, extent, place, size_label
from ..plots.cloud import cloud_of

_MOST_POINTS = 1000
_REACH = 4.5  # of the axes, in standard deviations
_HINT = (
    "<p>With the right curve and spread, the points form an even band about zero, with 95% between the dashed "
    "lines, and the Q-Q plot is straight.</p><p>An <b>arch</b> calls for another curve, and a <b>funnel</b> for "
    "other errors.</p>"
)


class ResidualPlot(Panel):
    """The residuals of the sliders' curve against age and against fitted size, with a Q-Q plot.

    They are in units of the spread. Under a sampling design they are quantile residuals of the fish that it keeps,
    so that a right model still gives an even band and a straight line.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> plot = gw.ResidualPlot(gw.GrowthState(errors="proportional"))
    """

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._figures = by_age, by_size, quantiles = Canvas(220), Canvas(220), Canvas(220)
        self._by_age, self._by_size, self._quantiles = (Swarm(f, theme.SKY, width=5) for f in self._figures)
        self._guides = [
            (figure.line(theme.VERMILION), figure.line(theme.GREY, width=1, style="dashed"))
            for figure in (by_age, by_size)
        ]
        reach = -_REACH, _REACH
        place(quantiles.line(theme.VERMILION), reach, reach)
        quantiles.frame(reach, reach, "Expected if normal (Q-Q)", "Residual")
        self._caption = styled(ipw.HTML(), "gw-small")
        plots = styled(ipw.Box([*self._figures, self._caption]), "gw-columns")
        super().__init__(state, [self.status_bar, plots], **kwargs)

    def refresh(self) -> None:
        if self.state_changes & SAMPLE:
            self._choose_fish()
        now = self.state.snapshot
        drawn = len(self._ages)
        fitted, residuals = self._residuals.about(now.objective.predict(now.curve))
        residuals = np.clip(residuals, -_REACH, _REACH)
        self._by_age.place(self._ages, residuals[:drawn])
        self._by_size.place(np.clip(fitted[:drawn], *self._figures[1].limits("x")), residuals[:drawn])
        self._quantiles.place(self._expected, np.sort(residuals[drawn:]))

    def _choose_fish(self) -> None:
        """The cloud favours rare ages and extremes, which would bend a Q-Q plot, so that has fish of its own."""
        now = self.state.snapshot
        cloud = cloud_of(now.data, _MOST_POINTS)
        even = evenly_chosen(now.sample, _MOST_POINTS)
        self._residuals = Residuals(now.sample, np.append(cloud.positions, even))
        self._ages = cloud.x
        self._expected = normal_quantiles(len(even))
        spans = extent(cloud.x), (0.6 * cloud.y.min(), 1.05 * cloud.y.max())
        labels = age_label(now.data), size_label(now.data, "fitted {}")
        for figure, (zero, limits), span, label in zip(self._figures[:2], self._guides, spans, labels, strict=True):
            figure.frame(span, (-_REACH, _REACH), label, "Residual")
            place(zero, span, (0, 0))
            place(limits, broken(span, span), broken((-1.96, -1.96), (1.96, 1.96)))
        kind = "Residuals are in standard deviations"
        if now.data.design is not None:
            kind = "These are quantile residuals, which allow for the sampling"
        self._caption.value = f"{_HINT}<p>{kind}. Any beyond an axis lie on its edge. {html(cloud.caption)}</p>"
