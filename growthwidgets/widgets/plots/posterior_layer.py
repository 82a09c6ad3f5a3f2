"""What priors add to the growth plot: a band to drag for L∞, the posterior's band, and its shape and table."""

from functools import partial
from typing import Any, NamedTuple

import ipywidgets as ipw
import numpy as np
import traitlets

from ...analysis.posterior import Posterior, posterior_table, roughly_with
from ...fitting.bayes.shapes import shapes
from ...models.maths import Array
from ...models.parameter import L_INF
from ...notes import Note
from ...reporting.layout import Intervals, on_screen
from ...reporting.prior_notes import notes_on_priors
from ...reporting.summary import axis_label
from ...text import html_notes
from ..core import theme
from ..core.choices.priors import posterior_at
from ..core.layout import set_class, show, styled
from ..core.panel import NESTED, Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState
from .canvas import Canvas, ages_to_draw, extent, place, place_band
from .handle import Handle

_KEY = '<p class="gw-small">Dashed: the prior. Filled: the posterior.</p>'


class Found(NamedTuple):
    posterior: Posterior
    band: Intervals | None
    shape: tuple[Array, Array, Array]
    notes: list[Note]


def _found(now: Snapshot, ages: Array) -> Found:
    posterior = posterior_at(now)
    return _described(posterior, ages, notes_on_priors(posterior.drawn, posterior.draws, posterior.effective_draws))


def _described(posterior: Posterior, ages: Array, notes: list[Note]) -> Found:
    band = posterior.size_intervals(ages) if posterior.drawn.best.sample.term("ages") else None
    first = next(p.name for p in posterior.drawn.density.free if p.name in posterior.priors)
    return Found(posterior, band, shapes(posterior.drawn, first), notes)


def top_with_prior(now: Snapshot, top: float) -> float:
    """For an axis that reaches the prior on L∞, unless that would flatten the fish."""
    return max(top, min(1.1 * now.priors.get("L_inf", (0, 0))[1], 4 * top))


def oldest_with_prior(now: Snapshot) -> float:
    """Where the fish are far below the prior on L∞, it shows only at ages beyond theirs."""
    means = now.objective.means
    is_far = "L_inf" in now.priors and means.size.max() < 0.85 * np.mean(now.priors["L_inf"])
    return float(means.age[-1] + (3 * means.span if is_far else 0))


class PosteriorSlot(ipw.VBox):
    """A plot's place for the layer, which is made with the first prior, since most users set none."""

    def __init__(self, plot: Panel, canvas: Canvas) -> None:
        super().__init__()
        self._plot = plot
        self._canvas = canvas
        self.layer: PosteriorLayer | None = None

    @property
    def dragging(self) -> bool:
        return self.layer is not None and self.layer.dragging

    def follow_axes(self) -> None:
        if self.layer is not None:
            self.layer.request_refresh()
        elif self._plot.state.priors:
            self.layer = PosteriorLayer(self._plot.state, self._canvas)
            self.children = [self.layer]
            traitlets.dlink((self._plot, "active"), (self.layer, "active"))


class PosteriorLayer(Panel):
    """Its marks lie on the plot's canvas."""

    def __init__(self, state: GrowthState, canvas: Canvas) -> None:
        self._canvas = canvas
        self._exact: Found | None = None  # of the present inputs, but perhaps for an earlier place of a drag
        self._results = styled(ipw.Box(), "gw-columns", "gw-posterior")
        self._build()
        super().__init__(state, [self.status_bar, self._results], **NESTED)

    @property
    def dragging(self) -> bool:
        return any(handle.dragging for handle in self._handles)

    def _build(self) -> None:
        canvas = self._canvas
        self._prior = canvas.area(theme.ORANGE, "", 0.2)
        self._band = canvas.area(theme.BLUE, "posterior (95%)", 0.3)
        canvas.marks = [*canvas.marks[-2:], *canvas.marks[:-2]]  # beneath all that can be clicked
        self._median = canvas.line(theme.BLUE, width=2)
        self._handles = [Handle(self, canvas, theme.ORANGE, partial(self._drag, side), "y") for side in (0, 1, None)]
        for handle in self._handles:
            handle.mark.on_drag_end(lambda *_: self.request_refresh())
        self._small = Canvas(170)
        self._after = self._small.area(theme.BLUE, opacity=0.45)
        self._before = self._small.line(theme.ORANGE, width=2.5, style="dashed")
        self._table = ipw.HTML()
        self._results.children = [ipw.VBox([self._small, ipw.HTML(_KEY)]), self._table]

    def refresh(self) -> None:
        now = self.state.snapshot
        show(self, now.priors)
        set_class(self._canvas, "gw-over-posterior", bool(now.priors))
        self._draw_prior(now)
        if not self.inputs_differ(now.fit_inputs, now.priors, self._canvas.limits("x"), self.dragging):
            return
        self.cancel_job()
        self._is_up_to_date = False
        ages = ages_to_draw(now.curve, now.objective.start, self._canvas.limits("x")[1], 30)
        exact = self._exact if self.dragging else None
        if exact and (rough := roughly_with(exact.posterior, self._dragged_name(now), now.priors["L_inf"])):
            self._show(_described(rough, ages, exact.notes))
        elif now.priors:
            self._exact = None
            self.run_job("Drawing from the posterior", partial(_found, now, ages), self._use, results=self._results)
        if not self._is_up_to_date:
            place(self._band, display_legend=False)
            place(self._median)
            self._table.value = self._table.value if now.priors else ""

    @staticmethod
    def _dragged_name(now: Snapshot) -> str:
        return (now.model.asymptote_parameter() or L_INF).name

    def _use(self, found: Found) -> None:
        self._exact = found
        self._show(found)

    def _draw_prior(self, now: Snapshot) -> None:
        ends = now.priors.get("L_inf")
        left, right = self._canvas.limits("x")
        if ends is None:
            place(self._prior)
            spots: list[Any] = [None] * 3
        else:
            low, high = np.minimum(ends, self._canvas.limits("y")[1])
            place_band(self._canvas, self._prior, np.array([left, right]), [low, low], [high, high])
            x = right - 0.05 * (right - left)
            spots = [(x, low, ""), (x, high, ""), (x - 0.08 * (right - left), np.sqrt(low * high), "prior")]
        for handle, spot in zip(self._handles, spots, strict=True):
            handle.place(spot)

    def _drag(self, side: int | None, _: float, y: float) -> None:
        """An end, or the whole band."""
        low, high = self.state.priors["L_inf"]
        top = self._canvas.limits("y")[1]
        y = min(max(y, top / 100), top)
        if side is None:
            ends = y * (low / high) ** 0.5, y * (high / low) ** 0.5
        else:
            ends = (low, max(y, 1.02 * low)) if side else (min(y, high / 1.02), high)
        self.state.priors = {**self.state.priors, "L_inf": [float(f"{end:.4g}") for end in ends]}

    def _show(self, found: Found) -> None:
        self._is_up_to_date = True
        band = found.band
        if band is not None:
            ages = band.index.to_numpy()
            place_band(self._canvas, self._band, ages, band["lower"], band["upper"], display_legend=True)
            place(self._median, ages, self._canvas.clip(band["estimate"].to_numpy()))
        posterior = found.posterior
        parameter = next(p for p in posterior.drawn.density.free if p.name in posterior.priors)
        values, before, after = found.shape
        top = max(before.max(), after.max())
        low, high = self._small.limits("x")
        if not (self.dragging and low <= values[0] and values[-1] <= high):  # new axes cost the browser several frames
            span = extent(values, 0.4 if self.dragging else 0)
            self._small.frame(span, (0, 1.1), axis_label(parameter, posterior.data), "Density")
        place_band(self._small, self._after, values, 0 * after, after / top)
        place(self._before, values, before / top)
        self._table.value = on_screen([posterior_table(posterior)]) + html_notes(found.notes)
