"""The SSE or the likelihood, and how near it is to the best possible, without giving the parameters away."""

import math
from typing import Any

import ipywidgets as ipw

from ...analysis.fit import Fit, fit_sample
from ...models import VonBertalanffy
from ...models.von_bertalanffy import is_bertalanffy
from ...text import decimals, number
from ..core.jobs import Job
from ..core.panel import Panel
from ..core.state import GrowthState, snapshot_of, store_of

_BEST = "the best possible ✓"
_UNUSABLE = "as the curve has no usable size at some age"


class Gauge(Panel):
    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._best: Fit | None = None
        self._text = ipw.HTML()
        self._search = Job(store_of(state).lock)  # not the panel's job, since it shows neither progress nor errors
        super().__init__(state, [self._text], **kwargs)

    def refresh(self) -> None:
        now = snapshot_of(self.state)
        model = VonBertalanffy() if is_bertalanffy(now.model) else now.model
        if self.inputs_differ(now.sample, model):
            self._best = None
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

    def _write(self) -> None:
        now, sse, best, gauge = snapshot_of(self.state), self.state.sse, self._best, ""
        measure = f"sum of squared errors {now.sample.error_model.sse_of}".rstrip()
        if math.isinf(sse):
            measure = _UNUSABLE
        elif not now.sample.is_least_squares:
            likelihood = now.log_likelihood
            measure += f"; log-likelihood <b>{decimals(likelihood)}</b>"
            if not math.isfinite(likelihood):
                measure += f", {_UNUSABLE}"
            elif best is not None and math.isfinite(best.log_likelihood):
                gap = best.log_likelihood - likelihood
                # The bar is as full as it would be if least squares had lost this much likelihood.
                excess = 100 * math.expm1(min(2 * gap / best.n, 100))
                gauge = _bar(_BEST if gap < 0.005 else f"{number(gap, 2)} below the best", excess)
        elif best is not None and best.sse > 0:
            excess = 100 * (sse / best.sse - 1)
            words = _BEST if excess < 0.005 else f"{number(excess, 2)}% above the best"
            gauge = _bar(f"{number(sse / best.sse, 2)} times the best" if excess > 900 else words, excess)
        figure = f'<span class="gw-sse">SSE {number(sse, 5)}</span><span class="gw-small">{measure}</span>'
        self._text.value = f'<div class="gw-headline">{figure}{gauge}</div>'


def _bar(words: str, excess: float) -> str:
    full = 100 / (1 + math.log1p(max(excess, 0) / 10))
    return f'<span class="gw-gauge gw-bar" style="--share:{full:.1f}%">{words}</span>'
