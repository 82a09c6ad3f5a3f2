"""Do the ages and the tags of a joint fit tell of one curve?"""

from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from ....analysis.tag_growth import yearly_growth
from ....fitting.estimate import CurveEstimate
from ....fitting.tags.agreement import LEVEL, Agreement, agreement
from ....reporting.layout import Intervals
from ....text import html_table, number
from ...core import theme
from ...core.layout import styled
from ...core.panel import Panel
from ...core.snapshot import Snapshot
from ...core.state import GrowthState
from ...plots.canvas import Canvas, extent, place, place_band, size_label

_COLORS = {"ages alone": theme.GREEN, "tags alone": theme.BLUE, "together": theme.VERMILION}

Found = tuple[Agreement, list[CurveEstimate], list[Intervals]]


def _each_source(now: Snapshot) -> Found:
    """The test; and the fits and their growth over the sizes at release, in the order of the colours."""
    joint = now.fitted().estimate
    test = agreement(joint)
    release = now.data.tags.frame["release"]
    fits = [test.ages, test.tags, joint]
    sizes = np.linspace(release.min(), release.max(), 40)
    return test, fits, [yearly_growth(fit, sizes) for fit in fits]


class AgreementPlot(Panel):
    """For a joint fit: the growth in a year by the ages alone and by the tags alone, and a test of the difference.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> sources = [gw.datasets.load("simulated_aged_trout"), gw.datasets.load("simulated_tags")]
    >>> plot = gw.AgreementPlot(gw.GrowthState(sources))
    """

    data_kinds = ("joint",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._figure = figure = Canvas(300, "bottom-left")
        self._bands = [figure.area(color, opacity=0.22) for color in list(_COLORS.values())[:2]]
        self._lines = [figure.line(color, label, 2.5) for label, color in _COLORS.items()]
        self._lines[-1].line_style = "dashed"
        self._verdict = styled(ipw.HTML(), "gw-lead")
        self._table = ipw.HTML()
        caption = styled(ipw.HTML("Each source at its own best fit, with its 95% band."), "gw-small")
        self._results = ipw.VBox([self._verdict, figure, caption, self._table])
        super().__init__(state, [self.status_bar, self._results], **kwargs)

    def refresh(self) -> None:
        now = self.state.snapshot
        if self.inputs_differ(now.fit_inputs):
            self.run_job("Fitting each alone", partial(_each_source, now), self._show, results=self._results)

    def _show(self, found: Found) -> None:
        (test, fits, growths) = found
        data = self.state.data
        verdict = "The ages and the tags disagree" if test.p < LEVEL else "The ages and the tags show no disagreement"
        self._verdict.value = (
            f"<p><b>{verdict}</b> at the {LEVEL:.0%} level: likelihood ratio {number(test.ratio, 3)} on {test.df} df, "
            f"p = {number(test.p, 2)}.</p>"
        )
        sizes = growths[0].index.to_numpy()
        heights = np.concatenate([[0], *(growth["estimate"] for growth in growths)])
        labels = size_label(data, "{} at the start"), size_label(data, "growth in a year")
        self._figure.frame(extent(sizes, 0), extent(heights, 0.12), *labels)
        for line, growth in zip(self._lines, growths, strict=True):
            place(line, sizes, growth["estimate"])
        for band, growth in zip(self._bands, growths, strict=False):
            place_band(self._figure, band, sizes, growth["lower"], growth["upper"])
        shared = test.tags.model.main_parameters()
        shared = tuple(p for p in shared if p.name in test.ages.params)
        rows = [(name, *(number(fit.params[p.name]) for p in shared)) for name, fit in zip(_COLORS, fits, strict=True)]
        self._table.value = html_table(("", *(p.symbol for p in shared)), rows)
