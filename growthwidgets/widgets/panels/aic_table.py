"""Every model, ranked."""

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import ipywidgets as ipw
import pandas as pd

from ...analysis.comparison.ranking import CRITERION_LABELS, is_mass_curve_on_lengths, rank, row_note
from ...analysis.comparison.result import asymptote_in_words
from ...analysis.comparison.rows import Outcomes, fit_all, repeats, usual_with
from ...analysis.fit import Fit
from ...errors import FitError
from ...fitting.error_models import ERRORS
from ...fitting.sample import Sample
from ...fitting.tags.unplaced import original_of
from ...models import MODELS, Model, as_model
from ...models.holds import held_parameter
from ...reporting.own_model import is_own
from ...text import decimals, html, listed, number
from ..core.choices.settings import ALL_CURVES, ALL_ERRORS, CRITERION, RANK_HELD_FIT
from ..core.layout import button, row, set_class, show, styled, with_save_buttons
from ..core.lineup import Lineup
from ..core.note_list import NoteList
from ..core.panel import Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState
from ..plots.average_plot import AverageCanvas
from .download_row import DownloadRow, ready

_MEANINGS = {
    "aicc": "Akaike's information criterion, corrected for small samples",
    "aic": "Akaike's information criterion",
    "bic": "the Bayesian information criterion",
    "paic": "an Akaike criterion that counts ages and not fish, from the lack-of-fit sum of squares (LFSS)",
}


def _cells(*cells: str) -> str:
    return f'<div class="gw-cells">{"".join(c if c.startswith("<") else f"<span>{c}</span>" for c in cells)}</div>'


def _row_name(model: Model) -> str:
    return model.usual_form().name


class Entry(NamedTuple):
    """What a row of the table was fitted with."""

    label: str
    model: Model
    errors: str
    held: bool = False


def _fit_rows(
    now: Snapshot, models: list[Model], all_errors: bool, with_held: bool
) -> tuple[Outcomes, dict[str, Entry]]:
    samples = []
    if all_errors:
        for errors in (name for name, kind in ERRORS.items() if kind.spread is not None):
            with suppress(FitError):  # these data rule it out
                samples.append(Sample.of(now.data, errors, now.weights, now.sample.method))
    samples = samples or [now.sample]
    entries = [
        Entry(f"{model.label}, {sample.errors}" if all_errors else model.label, model, sample.errors)
        for model in models
        for sample in samples
    ]
    if not with_held:
        outcomes = fit_all(samples, models)
    else:
        held = listed(p.symbol for name in now.held if (p := held_parameter(now.model, name)))
        entries.append(Entry(f"{now.model.label}, {held} held", original_of(now.model), now.errors, held=True))
        try:
            outcomes = fit_all(samples, [*models, now.fitted()])
        except FitError as error:
            outcomes = {**fit_all(samples, models), f"{now.model.name}, held": error}
    return outcomes, dict(zip(outcomes, entries, strict=True))


class AICTable(Panel):
    """Every model fitted to the state's data and ranked, with its Akaike weight as a bar.

    A click on a row selects that model at its best fit. Tick boxes add a row for each error model, a
    row for the state's fit with its held parameters, and a plot of the model-averaged curve.

    Parameters
    ----------
    models
        The names or models to rank; by default the built-in ones that suit the data. ``"usual"`` is the short list
        of `compare`, with a box for all curves. A model of your own joins them when the state uses it.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> state = gw.GrowthState(gw.datasets.load("sturgeon"))
    >>> gw.AICTable(state, ["linear", "gompertz", "von_bertalanffy"]).table.index[0]
    'von_bertalanffy'
    """

    _shows_notes = True

    def __init__(self, state: GrowthState, models: Iterable[str | Model] | None = None, **kwargs: Any) -> None:
        self._all_curves = ipw.Checkbox(models != "usual", description="All curves", indent=False)
        show(self._all_curves, models == "usual")
        if models == "usual":
            self.keep_choice(self._all_curves, ALL_CURVES.key)
        self._given = None if models is None or models == "usual" else [as_model(model) for model in models]
        self._own: list[Model] = []
        self._outcomes: Outcomes = {}
        self._entries: dict[str, Entry] = {}
        self._criterion = ipw.Dropdown(description="Rank by", options=[(v, k) for k, v in CRITERION_LABELS.items()])
        self._heads = styled(ipw.HBox([ipw.HTML("Model"), ipw.HTML()]), "gw-rank", "gw-small")
        lines = ipw.VBox()
        self._rows = Lineup(lines, self._row)
        self._box = ipw.VBox([self._heads, lines])
        self._notes = NoteList(self)
        self._hint = styled(ipw.HTML(), "gw-small")
        self.keep_choice(self._criterion, CRITERION.key)
        self._all_errors, self._with_held, self._averaged = (
            ipw.Checkbox(description=label, indent=False) for label in ("All errors", "My held fit", "Averaged curve")
        )
        self._average: AverageCanvas | None = None
        self._asymptote = ipw.HTML()
        self._plot = ipw.VBox([self._asymptote])
        self.keep_choice(self._all_errors, ALL_ERRORS.key)
        self.keep_choice(self._with_held, RANK_HELD_FIT.key)
        self.on_control(self._averaged, lambda _: self._draw_average())
        options = row(self._criterion, self._all_curves, self._all_errors, self._with_held, self._averaged)
        parts = [options, self.status_bar, self._plot, self._hint, self._box, self._notes]
        if self._shows_notes:
            parts.append(DownloadRow(state, lambda: ready(self.table if self._outcomes else None), stylesheet=False))
        super().__init__(state, parts, **kwargs)

    @property
    def table(self) -> pd.DataFrame:
        """The ranking as `compare` gives it; empty while it is being computed."""
        return rank(self._outcomes, self._criterion.value)

    def refresh(self) -> None:
        now = self.state.snapshot
        used = self.state.model
        usual = now.sample.all_models() if self._given is None else self._given
        if not self._all_curves.value:
            usual = usual_with(now.sample, used)
        # A built-in curve with chosen exponents would add a row at every move of their sliders.
        is_unlisted = is_own(used) or (_row_name(used) not in MODELS and not used.chosen_parameters())
        if is_unlisted and used not in (*usual, *self._own):
            self._own = [model for model in self._own if model.name != used.name] + [used]
        own_names = {model.name for model in self._own}
        models = [model for model in usual if model.name not in own_names] + self._own
        has_ages = now.sample.term("ages") is not None
        self._averaged.value = self._averaged.value and has_ages
        show(self._averaged, has_ages)
        show(self._with_held, now.held)
        all_errors = self._all_errors.value
        with_held = self._with_held.value and bool(now.held)
        sample = (now.data, now.weights, now.sample.method) if all_errors else now.sample
        if self.inputs_differ(sample, with_held and now.fit_inputs, *models):
            self._fill({})
            work = partial(_fit_rows, now, models, all_errors, with_held)
            self.run_job("Fitting every model", work, self._use, patience=0.02)
        elif "controls" in self.state_changes:
            self._fill(self._outcomes)
        elif self.state_changes & {"model", "errors"}:
            self._mark_selected()

    def _use(self, found: tuple[Outcomes, dict[str, Entry]]) -> None:
        outcomes, self._entries = found
        set_class(self._box, "gw-long-names", self._all_errors.value or self._with_held.value)
        self._fill(outcomes)

    def _draw_average(self) -> None:
        show(self._plot, False)
        if self._averaged.value and any(isinstance(outcome, Fit) for outcome in self._outcomes.values()):
            if self._average is None:
                self._average = AverageCanvas()
                self._plot.children = [with_save_buttons(self._average), self._asymptote]
            self._average.show(self.table)
            self._asymptote.value = f"<p>{html(asymptote_in_words(self.table))}</p>"
            show(self._plot, True)

    def _fill(self, outcomes: Outcomes) -> None:
        self._outcomes = outcomes
        try:
            table = self.table
        except FitError as error:  # this criterion cannot rank these rows
            self._fill({})
            self._outcomes = outcomes
            self.status_bar.show_error(error)
            return
        if outcomes:
            self.status_bar.clear_error()
        same = repeats(outcomes)
        self._hint.value = (
            f"Each model at its best; click a row to use it. {self._criterion.label} is "
            f"{_MEANINGS[self._criterion.value]}: lower is better, and Δ is the gap to the lowest. k counts the "
            "parameters, SSE is the sum of squared errors, and the weight is a model's share of the support."
        )
        weight = '<span style="text-align:left">weight</span>'
        self._heads.children[1].value = _cells("k", "SSE", self._criterion.label, "Δ", weight)
        show(self._heads, outcomes)
        for name, line in self._rows.show(table.index).items():
            self._write_row(line, name, table.loc[name], same)
        self._notes.show(table.notes if self._shows_notes else ())
        self._mark_selected()
        self._draw_average()

    def _row(self, name: str) -> ipw.HBox:
        use = button(self._entries[name].label, self.as_handler(partial(self._select, name)))
        return styled(ipw.HBox([use, ipw.HTML()]), "gw-rank")

    def _write_row(self, line: ipw.HBox, name: str, figures: pd.Series, same_as: dict[str, str]) -> None:
        outcome = self._outcomes[name]
        is_repeat = name in same_as
        note = row_note(self._outcomes, name, self._criterion.value, same_as).screen if self._shows_notes else ""
        cells: str = f'<span class="gw-small">{html(note)}</span>'
        if isinstance(outcome, Fit):
            share = "–" if math.isnan(figures["weight"]) else f"{figures['weight']:.1%}"
            label = "same curve" if is_repeat else share
            if is_mass_curve_on_lengths(outcome):
                label += " · for mass"
            cells = _cells(
                str(outcome.k),
                number(outcome.sse, 5),
                decimals(figures[self._criterion.value]),
                decimals(figures["delta"]),
                f'<span class="gw-bar" style="--share:{share.replace("–", "0%")}">{label}</span>',
                "⚠" if note and not is_repeat else "",
            )
        use, words = line.children
        use.tooltip = note
        words.value = cells

    def _select(self, name: str) -> None:
        outcome = self._outcomes[name]
        (_, model, errors, held) = self._entries[name]
        self.state.update(errors=errors)
        if not isinstance(outcome, Fit):
            self.state.model = model
        elif not held and model != self.state.model and _row_name(model) == _row_name(self.state.model):
            self.state.show_fit(self.state.snapshot.holding({}).fitted())  # in the form that is in use
        else:
            self.state.show_fit(outcome)

    def _mark_selected(self) -> None:
        has_held = any(self._entries[name].held for name in self._rows.shown)
        selected = _row_name(self.state.model), self.state.errors, has_held
        for name, line in self._rows.shown.items():
            _, model, errors, held = self._entries[name]
            set_class(line, "gw-selected", (_row_name(model), errors, held) == selected)


class UsualTable(AICTable):
    """The explorer's, which opens on the usual curves."""

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        super().__init__(state, "usual", **kwargs)
