"""The SSE or the likelihood, and how near it is to the best possible, without giving the parameters away."""

import math
from typing import Any

import ipywidgets as ipw

from ...analysis.fit import Fit, fit_sample
from ..core.jobs import Job
from ..core.layout import styled
from ..core.panel import Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, store_of
from ..preview.control import EXPONENTS
from ..preview.drawing import Drawing, Either, Number, Text
from ..preview.previews import discard_tables, preview

_BEST = "the best possible ✓"
_UNUSABLE = "as the curve has no usable size at some age"


class Gauge(Panel):
    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._best: Fit | None = None
        self._text = styled(ipw.HTML(), "gw-readout")
        self._search = Job(store_of(state).lock)  # not the panel's job, since it shows neither progress nor errors
        super().__init__(state, [self._text], **kwargs)
        preview(self, self._drawing)

    def refresh(self) -> None:
        now = self.state.snapshot
        model = now.model.usual_form()
        if self.inputs_differ(now.sample, model):
            self._best = None
            self._best_of = model
            # Where there is no best fit there is no gauge, and Fit says why.
            self._search.run(lambda: fit_sample(now.sample, model), self._use, lambda error: None, patience=0)
        self._write()

    def close(self) -> None:
        if self.comm is not None:
            self._search.cancel()
        super().close()

    def _use(self, best: Fit) -> None:
        self._best = best
        self._write()
        # Along a chosen value, each place has a best fit of its own, and the table has no gauge.
        discard_tables(self.state, spare=[*self._best_of.chosen_values(), EXPONENTS])

    def _write(self) -> None:
        self._text.value = str(self._headline(self.state.snapshot, self.state.sse, self._best))

    def _drawing(self, now: Snapshot) -> Drawing:
        best = self._best if now.model.usual_form() == self._best_of else None
        return {self._text: {"value": self._headline(now, now.objective.sse(now.curve), best)}}

    def _headline(self, now: Snapshot, sse: float, best: Fit | None) -> Text:
        gauge = Text()
        measure = Text(f"sum of squared errors {now.sample.error_model.sse_of}".rstrip())
        if math.isinf(sse):
            measure = Text(_UNUSABLE)
        elif not now.sample.is_least_squares:
            likelihood = now.log_likelihood
            figure = Number(likelihood, 0.1, 1e-5, digits=1, style="decimals")
            measure = Text(measure, "; log-likelihood <b>", figure, "</b>")
            if not math.isfinite(likelihood):
                measure = Text(measure, f", {_UNUSABLE}")
            elif best is not None and math.isfinite(best.log_likelihood):
                gap = _rough(best.log_likelihood - likelihood)
                # The bar is as full as it would be if least squares had lost this much likelihood.
                excess = 100 * math.expm1(min(2 * gap.value / best.n, 100))
                gauge = _bar(Either(gap, 0.005, _BEST, Text(gap, " below the best")), excess)
        elif best is not None and best.sse > 0:
            above = _rough(100 * (sse / best.sse - 1))
            far = Either(above, 900, Text(above, "% above the best"), Text(_rough(sse / best.sse), " times the best"))
            gauge = _bar(Either(above, 0.005, _BEST, far), above.value)
        total = Text('<span class="gw-sse">SSE ', Number(sse, relative=1e-4, digits=5), "</span>")
        return Text('<div class="gw-headline">', total, '<span class="gw-small">', measure, "</span>", gauge, "</div>")


def _rough(value: float) -> Number:
    return Number(value, 0.01, 0.01, digits=2)


def _bar(words: Either, excess: float) -> Text:
    """The style takes the logarithm, since the excess is smooth along a slider and the bar has a narrow peak."""
    percent = Number(min(excess, 1e30), 0.05, 0.01, digits=3, style="typed")
    full = Text("calc(100% / (1 + log(1 + max(0, ", percent, ") / 10)))")
    return Text('<span class="gw-gauge gw-bar" style="--share:', full, '">', words, "</span>")
