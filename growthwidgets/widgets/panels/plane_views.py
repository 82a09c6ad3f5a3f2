"""The views that go with the exponent map."""

from typing import Any

import ipywidgets as ipw
import numpy as np
import pandas as pd

from ...analysis.fit import fit_sample
from ...analysis.plane import ExponentMap
from ...analysis.plane.surface import weights_against
from ...analysis.plane.valley import valley
from ...errors import FitError
from ...fitting.criteria import ACCEPTABLE
from ...models import Putter
from ...text import number
from ...wording import for_screen
from ..core import theme
from ..core.layout import row, show, styled
from ..core.panel import SAMPLE, Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState
from ..plots.canvas import Canvas, Swarm, age_label, extent, from_its_start, place, points, size_label
from ..plots.cloud import means_to_draw
from ..plots.handle import draw
from ..plots.metabolism_plot import MetabolismCanvas
from ..preview.drawing import Drawing
from ..preview.previews import preview

HEIGHT = 195
_NO_EXPONENTS = "This curve is not of the Pütter family. Click on the map to choose exponents."


class CurveView(Panel):
    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._figure = Canvas(HEIGHT)
        self._curve = self._figure.line(theme.VERMILION, width=3)
        self._means = self._figure.dots(theme.BLUE, size=44, stroke="white")
        super().__init__(state, [self._figure, self.status_bar], **kwargs)
        preview(self, self._drawing)

    def refresh(self) -> None:
        now = self.state.snapshot
        if self.state_changes & SAMPLE:
            means = means_to_draw(now.sample)
            self._figure.frame(
                extent(means.age), (0, 1.15 * means.size.max()), age_label(now.data), size_label(now.data)
            )
            place(self._means, means.age, means.size)
        draw(self._drawing(now))

    def _drawing(self, now: Snapshot) -> Drawing:
        ages = np.linspace(*self._figure.limits("x"), 90)
        ages = from_its_start(now.curve, ages, now.sizes(ages))
        return {self._curve: points(ages, np.minimum(now.sizes(ages), 3 * self._figure.limits("y")[1]))}


class WeightsView(Panel):
    """Pairwise weights along b = 1, as in Figure 4 of Renner-Martin et al. (2018)."""

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._figure = figure = Canvas(HEIGHT)
        self._within = figure.line(theme.BLUE, "against the best on b = 1", 2.5)
        self._overall = figure.line(theme.VERMILION, "against the optimum", 2.5, "dashed")
        figure.line(theme.GREEN, "acceptable: 2.5%", 1.5, x=[0, 1], y=[100 * ACCEPTABLE] * 2)
        figure.frame((0, 1), (0, 100), "Exponent a, with b = 1", "Weight (%)")
        super().__init__(state, [figure], **kwargs)

    def clear(self) -> None:
        place(self._within)
        place(self._overall)

    def show_map(self, plane: ExponentMap) -> None:
        line = plane.table[np.isclose(plane.table["b"], 1)]
        place(self._within, line["a"], 100 * weights_against(plane, line["sse"], line["sse"].min()))
        place(self._overall, line["a"], 100 * weights_against(plane, line["sse"]))


class ValleyView(Panel):
    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._figure = Canvas(HEIGHT - 30)
        self._triples = pd.DataFrame(columns=["m0", "p", "q"], dtype=float)
        self._cloud = Swarm(self._figure, theme.BLUE, width=4)
        pairs = [(for_screen(f"{y} against {x}"), (x, y)) for x, y in (("p", "q"), ("m0", "p"), ("m0", "q"))]
        self._axes = ipw.Dropdown(options=pairs)
        self._caption = styled(ipw.HTML(), "gw-small", "gw-grow")
        self.on_control(self._axes, lambda _: self._show(self._triples))
        super().__init__(
            state,
            [self._figure, row(self._axes, self._caption, self.status_bar.progress), self.status_bar.message],
            **kwargs,
        )

    def refresh(self) -> None:
        now = self.state.snapshot
        pair = now.exponents

        def work() -> pd.DataFrame:
            if pair is None:
                raise FitError(_NO_EXPONENTS)
            return valley(fit_sample(now.sample, Putter(*pair)))

        if self.inputs_differ(now.sample, pair):
            self._caption.value = ""
            self.run_job("Sampling", work, self._show, patience=0, results=self._figure)

    def _show(self, triples: pd.DataFrame) -> None:
        self._triples, (x, y) = triples, self._axes.value
        self._figure.frame(extent(triples[x]), extent(triples[y]), for_screen(x), for_screen(y))
        self._cloud.place(triples[x].to_numpy(), triples[y].to_numpy())
        correlation = number(triples[x].corr(triples[y]), 4) if len(triples) > 2 else "–"
        self._caption.value = f"Triples that fit (95% region); correlation {correlation}."


class MetabolismView(Panel):
    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._figure = MetabolismCanvas(HEIGHT)
        super().__init__(state, [self.status_bar, self._figure], **kwargs)

    def refresh(self) -> None:
        now = self.state.snapshot
        curve = now.curve.as_putter(now.objective.start)
        show(self._figure, curve is not None)
        if curve is None:
            raise FitError(_NO_EXPONENTS)
        self._figure.show(curve, now.data)
