"""Every model, ranked."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import ipywidgets as ipw
import pandas as pd

from ...analysis.comparison import CRITERION_LABELS, Outcomes, fit_all, rank, repeats, shared_notes
from ...analysis.fit import Fit
from ...models import MODELS, Model, Putter, as_model
from ...models.von_bertalanffy import is_bertalanffy
from ...text import decimals, html, html_notes, number
from ..core.layout import button, close_tree, row, set_class, styled
from ..core.panel import Panel
from ..core.state import GrowthState, snapshot_of, store_of


def _cells(*cells: str) -> str:
    return f'<div class="gw-cells">{"".join(c if c.startswith("<") else f"<span>{c}</span>" for c in cells)}</div>'


def _row_name(model: Model) -> str:
    return "von_bertalanffy" if is_bertalanffy(model) else model.name


class AICTable(Panel):
    """Every model fitted to the state's data and ranked, with its Akaike weight as a bar.

    A click on a row selects that model at its best fit. Held parameters play no part here.

    Parameters
    ----------
    models
        The names or models to rank; by default all the built-in ones. A model of your own joins them
        when the state uses it.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> state = gw.GrowthState(gw.datasets.load("sturgeon"))
    >>> gw.AICTable(state, ["linear", "gompertz", "von_bertalanffy"]).table.index[0]
    'von_bertalanffy'
    """

    def __init__(self, state: GrowthState, models: Iterable[str | Model] | None = None, **kwargs: Any) -> None:
        self._models = [as_model(model) for model in (MODELS if models is None else models)]
        self._outcomes: Outcomes = {}
        self._rows: dict[str, ipw.HBox] = {}
        self._criterion = ipw.Dropdown(description="Rank by", options=[(v, k) for k, v in CRITERION_LABELS.items()])
        self._box, self._notes = ipw.VBox(), ipw.HTML()
        hint = ipw.HTML("Each model at its best; lower is better. Click a row to use it.")
        self.on_control(self._criterion, lambda _: self._fill(self._outcomes))
        super().__init__(
            state, [row(self._criterion, styled(hint, "gw-small")), self.status_bar, self._box, self._notes], **kwargs
        )

    @property
    def table(self) -> pd.DataFrame:
        """The ranking as `compare` gives it; empty while it is being computed."""
        return rank(self._outcomes, self._criterion.value)

    def refresh(self) -> None:
        now = snapshot_of(self.state)
        own = _row_name(now.model) not in MODELS and not isinstance(now.model, Putter)
        if own and now.model not in self._models:
            self._models = [model for model in self._models if model.name != now.model.name] + [now.model]
        if self.inputs_differ(now.sample, *self._models):
            self._fill({})
            work = partial(fit_all, [now.sample], self._models)
            self.run_job("Fitting every model", work, self._fill, patience=0.02)
        elif "model" in self.state_changes:
            self._mark_selected()

    def _fill(self, outcomes: Outcomes) -> None:
        self._outcomes, before = outcomes, self._box.children
        table, shared = self.table, shared_notes(outcomes)
        same = repeats(outcomes)
        self._rows = {name: self._row(name, figures, shared, name in same) for name, figures in table.iterrows()}
        heads = _cells("k", "SSE", self._criterion.label, "Δ", '<span style="text-align:left">weight</span>')
        header = [styled(ipw.HBox([ipw.HTML("Model"), ipw.HTML(heads)]), "gw-rank", "gw-small")] if outcomes else []
        self._box.children = (*header, *self._rows.values())
        close_tree(before)
        self._notes.value = html_notes(table.notes)
        self._mark_selected()

    def _row(self, name: str, figures: pd.Series, shared: list[str], is_repeat: bool) -> ipw.HBox:
        outcome = self._outcomes[name]
        model = self._models[list(self._outcomes).index(name)]
        note = figures["note"]
        for said in shared:
            note = note.replace(said, "").strip()
        cells: str = f'<span class="gw-small">{html(note)}</span>'
        if isinstance(outcome, Fit):
            share = "–" if math.isnan(figures["weight"]) else f"{figures['weight']:.1%}"
            label = "same curve" if is_repeat else share
            cells = _cells(
                str(outcome.k),
                number(outcome.sse, 5),
                decimals(figures[self._criterion.value]),
                decimals(figures["delta"]),
                f'<span class="gw-bar" style="--share:{share.replace("–", "0%")}">{label}</span>',
                "⚠" if note and not is_repeat else "",
            )
        use = button(model.label, self.as_handler(partial(self._select, name, model)), note)
        return styled(ipw.HBox([use, ipw.HTML(cells)]), "gw-rank")

    def _select(self, name: str, model: Model) -> None:
        outcome = self._outcomes[name]
        if not isinstance(outcome, Fit):
            self.state.model = model
        elif name == _row_name(self.state.model) and model != self.state.model:  # keep the form that is in use
            self.state.update(fixed=())
            store_of(self.state).show_fit(snapshot_of(self.state).fitted())
        else:
            store_of(self.state).show_fit(outcome)

    def _mark_selected(self) -> None:
        selected = _row_name(self.state.model)
        for name, line in self._rows.items():
            set_class(line, "gw-selected", name == selected)
