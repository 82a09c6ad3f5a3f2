"""The SSE, and how near it is to the best possible, without giving the parameters away."""

import math
from typing import Any

import ipywidgets as ipw

from ...analysis.fit import fit_sample
from ...models import VonBertalanffy
from ...models.von_bertalanffy import is_bertalanffy
from ...text import number
from ..core.jobs import Job
from ..core.panel import Panel
from ..core.state import GrowthState, snapshot_of, store_of


class Gauge(Panel):
    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._best, self._text = math.nan, ipw.HTML()
        self._search = Job(store_of(state).lock)  # not the panel's job, since it shows neither progress nor errors
        super().__init__(state, [self._text], **kwargs)

    def refresh(self) -> None:
        now = snapshot_of(self.state)
        model = VonBertalanffy() if is_bertalanffy(now.model) else now.model
        if self.inputs_differ(now.sample, model):
            self._best = math.nan
            # Where there is no best fit there is no gauge, and Fit says why.
            self._search.run(lambda: fit_sample(now.sample, model).sse, self._use, lambda error: None, patience=0)
        self._write()

    def close(self) -> None:
        if self.comm is not None:
            self._search.cancel()
        super().close()

    def _use(self, best: float) -> None:
        self._best = best
        self._write()

    def _write(self) -> None:
        sse, gauge = self.state.sse, ""
        measure = snapshot_of(self.state).sample.error_model.sse_of
        if math.isinf(sse):
            measure = "as the curve has no usable size at some age"
        if self._best > 0 and math.isfinite(sse):
            excess = 100 * (sse / self._best - 1)
            words = "the best possible ✓" if excess < 0.005 else f"{number(excess, 2)}% above the best"
            words = f"{number(sse / self._best, 2)} times the best" if excess > 900 else words
            full = 100 / (1 + math.log1p(max(excess, 0) / 10))
            gauge = f'<span class="gw-gauge gw-bar" style="--share:{full:.1f}%">{words}</span>'
        figure = f'<span class="gw-sse">SSE {number(sse, 5)}</span><span class="gw-small">{measure}</span>'
        self._text.value = f'<div class="gw-headline">{figure}{gauge}</div>'
