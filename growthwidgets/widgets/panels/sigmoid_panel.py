"""Is growth in mass sigmoid, and do the exponents matter?"""

import math
from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.plane import ExponentMap, exponent_map
from ...analysis.sigmoid import SigmoidTest, sigmoid_test, weights_table
from ...data import GrowthData
from ...progress import part
from ...text import html, html_notes
from ..controls.loader.mass_offer import MassOffer
from ..core import theme
from ..core.layout import show, styled
from ..core.panel import Panel
from ..core.state import GrowthState
from ..plots.canvas import Canvas, age_label, extent, place, size_label
from ..plots.cloud import means_to_draw
from ..plots.plane_canvas import PlaneCanvas
from .as_read import AsRead
from .download_row import DownloadRow, ready
from .exponent_map_plot import even_grid


def _test_and_map(data: GrowthData) -> tuple[SigmoidTest, ExponentMap]:
    with part(0, 0.5):
        test = sigmoid_test(data)
    wide = min(max(math.ceil(test.exponents["a"].max()), 1), 3)
    with part(0.5, 1):
        return test, exponent_map(data, errors="lognormal", **even_grid(wide, 60 // wide))


class SigmoidPanel(Panel):
    """Run `sigmoid_test` on the state's data, and show its curves, its verdict and the exponent map.

    The test always uses lognormal errors. Given lengths, the panel offers to convert them.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> panel = gw.SigmoidPanel(gw.GrowthState(gw.datasets.load("simulated_perch_mass")))
    """

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._offer = MassOffer(self, "Sigmoid growth is a question about mass, and these are lengths.")
        self._figure = Canvas(300)
        self._map = PlaneCanvas(300)
        self._means = self._figure.dots(theme.BLUE, "geometric mean", stroke="white")
        self._curves = {
            "linear": self._figure.line(theme.GREY, "linear", 2, "dotted"),
            "bounded_exponential": self._figure.line(theme.GREEN, "bounded exponential", 2, "dashed"),
            "bertalanffy_mass": self._figure.line(theme.VERMILION, "Bertalanffy (sigmoid)", 3),
        }
        self._verdict = styled(ipw.HTML(), "gw-lead")
        self._screening = styled(ipw.HTML(), "gw-small")
        self._first = ipw.HTML()
        self._second = ipw.HTML()
        self._notes = ipw.HTML()
        halves = [ipw.VBox([self._figure, self._first]), ipw.VBox([self._map, self._second])]
        halves_box = styled(ipw.Box(halves), "gw-columns", "gw-roomy")
        self._test: SigmoidTest | None = None
        download = DownloadRow(state, lambda: ready(self._test), stylesheet=False)
        self._results = ipw.VBox([self._verdict, self._screening, halves_box, self._map.hover, self._notes, download])
        super().__init__(state, [self._offer, AsRead(state), self.status_bar, self._results], **kwargs)

    def refresh(self) -> None:
        data = self.state.data
        if not self.inputs_differ(data):
            return
        if self._offer.needed_for(data):
            self.cancel_job()
            self.status_bar.clear_error()
            show(self._results, False)
        else:
            self.run_job("Testing", partial(_test_and_map, data), self._show, patience=0, results=self._results)

    def _show(self, found: tuple[SigmoidTest, ExponentMap]) -> None:
        (test, plane) = found
        data = self.state.data
        self._test = test
        objective = plane.optimum.estimate.sample.objective
        self._verdict.value = f"<p><b>{html(test.conclusion)}</b></p>"
        self._screening.value = (
            f"Screened: {plane.optimum.data.n:,} measurements at {len(objective.means.age):,} ages, fitted by least "
            "squares on the log sizes of the catch. ✓ marks an acceptable curve. The lack-of-fit sum of squares "
            "(LFSS) measures how far a curve misses the means. PAIC is an Akaike information criterion made from it, "
            "which counts ages and not fish: lower is better, and Δ is the gap to the lowest."
        )
        self._first.value = "<h4>Is a sigmoid curve needed?</h4>" + weights_table(test.table).html()
        self._second.value = "<h4>Are other exponents needed?</h4>" + weights_table(test.exponents).html()
        self._notes.value = html_notes(test.notes)
        means = means_to_draw(plane.optimum.estimate.sample)
        ages = np.linspace(objective.start, objective.means.age[-1], 100)
        self._figure.frame(extent(ages), (0, 1.25 * means.size.max()), age_label(data), size_label(data))
        place(self._means, means.age, means.size)
        for name, mark in self._curves.items():
            place(mark, ages, test.fits[name].predict(ages))
        self._map.show(plane)
