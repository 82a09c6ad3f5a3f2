"""The SSE, and how near it is to the best possible, without giving the parameters away."""

import math
from dataclasses import replace
from typing import Any

import ipywidgets as ipw

from ...models import VonBertalanffy
from ...models.von_bertalanffy import is_bertalanffy
from ...text import number
from ..core.panel import Changed, Panel
from ..core.state import GrowthState


class Gauge(Panel):
    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        super().__init__(state, **kwargs)
        self._best, self._text = math.nan, ipw.HTML()
        self._lay_out(self._text)

    def _draw(self, changed: Changed) -> None:
        now = self._now
        model = VonBertalanffy() if is_bertalanffy(now.model) else now.model
        if self._is_new(now.sample, model):
            self._best, unheld = math.nan, replace(now, model=model, fixed=frozenset())
            # No error is shown: where there is no best fit there is no gauge, and Fit says why.
            self._job.run(lambda: unheld.fitted().sse, self._use, lambda error: None, patience=0)
        self._write()

    def _use(self, best: float) -> None:
        self._best = best
        self._write()

    def _write(self) -> None:
        sse, gauge = self.state.sse, ""
        measure = (
            "as the curve has no usable size at some age" if math.isinf(sse) else self._now.sample.error_model.sse_of
        )
        if self._best > 0 and math.isfinite(sse):
            excess = 100 * (sse / self._best - 1)
            words = "the best possible ✓" if excess < 0.005 else f"{number(excess, 2)}% above the best"
            words = f"{number(sse / self._best, 2)} times the best" if excess > 900 else words
            full = 100 / (1 + math.log1p(max(excess, 0) / 10))
            gauge = f'<span class="gw-gauge gw-bar" style="--share:{full:.1f}%">{words}</span>'
        figure = f'<span class="gw-sse">SSE {number(sse, 5)}</span><span class="gw-small">{measure}</span>'
        self._text.value = f'<div class="gw-headline">{figure}{gauge}</div>'
