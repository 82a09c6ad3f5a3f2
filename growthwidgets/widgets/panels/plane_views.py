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
from ...models.putter_curve import PutterCurve
from ...models.von_bertalanffy import BertalanffyCurve
from ...text import number
from ..core import theme
from ..core.panel import SAMPLE, Changed, Panel, row, show, styled
from ..core.snapshot import Snapshot
from ..core.state import GrowthState
from ..plots.canvas import Canvas, Swarm, age_label, extent, place, size_label
from ..plots.metabolism_plot import MetabolismCanvas

HEIGHT = 195
_NO_EXPONENTS = "This curve is not of the Pütter family. Click on the map to choose exponents."


def exponents_of(now: Snapshot) -> tuple[float, float] | None:
    """Where the state's curve lies in the plane."""
    if isinstance(now.curve, BertalanffyCurve):
        return 0.0, 1.0
    if isinstance(now.curve, PutterCurve) and (now.model.asymptote_parameter() is not None):
        return now.curve.a, now.curve.a + now.curve.d
    return None


class CurveView(Panel):
    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        super().__init__(state, **kwargs)
        self._figure = Canvas(HEIGHT)
        self._curve = self._figure.line(theme.VERMILION, width=3)
        self._means = self._figure.dots(theme.BLUE, size=44, stroke="white")
        self._lay_out(self._figure, self._status)

    def _draw(self, changed: Changed) -> None:
        now = self._now
        if changed & SAMPLE:
            means = now.objective.coarse(60).means
            self._figure.frame(
                extent(means.age), (0, 1.15 * means.size.max()), age_label(now.data), size_label(now.data)
            )
            place(self._means, means.age, means.size)
        ages = np.linspace(*self._figure.limits("x"), 90)
        place(self._curve, ages, np.minimum(now.sizes(ages), 3 * self._figure.limits("y")[1]))


class WeightsView(Panel):
    """Pairwise weights along b = 1, as in Figure 4 of Renner-Martin et al. (2018)."""

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        super().__init__(state, **kwargs)
        self._figure = figure = Canvas(HEIGHT)
        self._within = figure.line(theme.BLUE, "against the best on b = 1", 2.5)
        self._overall = figure.line(theme.VERMILION, "against the optimum", 2.5, "dashed")
        figure.line(theme.GREEN, "acceptable: 2.5%", 1.5, x=[0, 1], y=[100 * ACCEPTABLE] * 2)
        figure.frame((0, 1), (0, 100), "Exponent a, with b = 1", "Weight (%)")
        self._lay_out(figure)

    def show_map(self, plane: ExponentMap) -> None:
        line = plane.table[np.isclose(plane.table["b"], 1)]
        place(self._within, line["a"], 100 * weights_against(plane, line["sse"], line["sse"].min()))
        place(self._overall, line["a"], 100 * weights_against(plane, line["sse"]))


class ValleyView(Panel):
    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        super().__init__(state, **kwargs)
        self._figure, self._triples = Canvas(HEIGHT - 30), pd.DataFrame(columns=["m0", "p", "q"], dtype=float)
        self._cloud = Swarm(self._figure, theme.BLUE, width=4)
        pairs = [(f"{y} against {x}", (x, y)) for x, y in (("p", "q"), ("m0", "p"), ("m0", "q"))]
        self._axes, self._caption = ipw.Dropdown(options=pairs), styled(ipw.HTML(), "gw-small", "gw-grow")
        self._on(self._axes, lambda _: self._show(self._triples))
        self._lay_out(self._figure, row(self._axes, self._caption, self._busy), self._message)

    def _draw(self, changed: Changed) -> None:
        now, pair = self._now, exponents_of(self._now)

        def work() -> pd.DataFrame:
            if pair is None:
                raise FitError(_NO_EXPONENTS)
            return valley(fit_sample(now.sample, Putter(*pair)))

        if self._is_new(now.sample, pair):
            self._run("Sampling", work, self._show, 0, stale=self._figure)

    def _show(self, triples: pd.DataFrame) -> None:
        self._triples, (x, y) = triples, self._axes.value
        self._figure.frame(extent(triples[x]), extent(triples[y]), x, y)
        self._cloud.place(triples[x].to_numpy(), triples[y].to_numpy())
        correlation = number(triples[x].corr(triples[y]), 4) if len(triples) > 2 else "–"
        self._caption.value = f"Triples that fit (95% region); correlation {correlation}."


class MetabolismView(Panel):
    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        super().__init__(state, **kwargs)
        self._figure = MetabolismCanvas(HEIGHT)
        self._lay_out(self._status, self._figure)

    def _draw(self, changed: Changed) -> None:
        now, curve = self._now, self._now.curve
        if isinstance(curve, BertalanffyCurve) and 0 < curve.asymptote < np.inf:
            curve = PutterCurve.from_rate(now.objective.start, curve.asymptote / 2, curve.asymptote, curve.K, 0.0, 1.0)
        show(self._figure, isinstance(curve, PutterCurve))
        if not isinstance(curve, PutterCurve):
            raise FitError(_NO_EXPONENTS)
        self._message.value = ""
        self._figure.show(curve, now.data)
