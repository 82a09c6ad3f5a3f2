"""Fish in a lake whose true curve is known, to see what sampling does to the estimates."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import ipywidgets as ipw
import numpy as np

from ...analysis.fit import Fit
from ...analysis.simulation import (
    SURVEY_AGES,
    Survey,
    bias_table,
    hidden_lake,
    repeat_survey,
    survey_behind,
    true_curve,
)
from ...data.designs import Design
from ...data.first_designs import with_design
from ...errors import FitError
from ...fitting.error_models import ERRORS
from ...models import Model, VonBertalanffy
from ...models.holds import held_parameter, translated
from ...text import from_to, html, html_table, listed, number
from ..core import theme
from ..core.choices.settings import FISHING, suits_any_data
from ..core.layout import button, row, show, styled
from ..core.panel import Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState
from ..plots.canvas import Canvas, Swarm, age_label, broken, place, size_label
from ..plots.cloud import cloud_of

_REPEATS = 200
_SEEDS_PER_LAKE = 1000
_HIDDEN = "hidden"
_SLIDERS = "the sliders' curve now"
_AS_BEFORE = "that of this catch"
_NOT_CAUGHT_YET = "These are the fish that this gear would catch. Press Go fishing to put them under the sliders."
_RAISED = " Lognormal errors fit the median size, so each repeat was raised to the mean, which the truth describes."


class Fitting(NamedTuple):
    """How each repeat is fitted."""

    errors: str
    design: Design | None
    weights: str
    held: dict[str, float]
    ageing_error: float | None

    def describe(self, survey: Survey) -> str:
        parts = [f"with {self.errors} errors"]
        if self.weights == "age":
            parts.append("with each age counted once")
        if self.design is not None:
            parts.append(f"allowing for {self.design.describe(survey.settings['unit'])}")
        if self.ageing_error:
            parts.append(f"allowing for an ageing error of {self.ageing_error:.0%} by unbiased readers")
        for name, value in self.held.items():
            if parameter := held_parameter(survey.model, name):
                parts.append(f"with {parameter.symbol} held at {number(value)}")
        return f"Each was fitted {listed(parts)}." + (_RAISED if self.errors == "lognormal" else "")


class FishingSimulator(Panel):
    """Draw a sample from a simulated lake into the state, fit it, reveal the truth, and repeat to see the bias.

    Only Go fishing replaces the state's data, and Back to my data returns them. The repeats are fitted with the
    state's errors, design and holds. The correction fits with lognormal errors, and with the design and the ageing
    error that made the catch.

    Parameters
    ----------
    seed
        The lake's number. Each has its own hidden curve, and gives the same samples in the same order.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> lake = gw.FishingSimulator(gw.GrowthState(), seed=7)
    """

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, seed: int = 1, **kwargs: Any) -> None:
        self._surveyed: Survey | None = None  # the one that the plot and the results are of
        self._drawn: object = None
        self._repeated = False
        self._gear = ipw.Dropdown(description="Small fish", options=[("escape", "net"), ("are thrown back", "limit")])
        self._correct = ipw.Checkbox(description="Correct for the sampling", indent=False)
        self._lake = ipw.BoundedIntText(seed, min=0, max=10**9, description="Lake")
        self._source = ipw.Dropdown(description="True curve", options=[_HIDDEN, _SLIDERS, _AS_BEFORE])
        self._settings = {
            "n": ipw.IntSlider(200, min=10, max=2000, step=10, description="Fish caught"),
            "spread": ipw.FloatSlider(0.1, max=0.4, step=0.01, description="Spread", readout_format=".0%"),
            "ageing_error": ipw.FloatSlider(0, max=0.4, step=0.01, description="Ageing error", readout_format=".0%"),
            "mortality": ipw.FloatSlider(0.25, max=1.5, step=0.05, description="Mortality Z"),
            "net": ipw.FloatSlider(0, max=0.8, step=0.05, description="Net misses", readout_format=".0%"),
        }
        self._settings["net"].tooltip = "Small fish are those below this share of the size at age 15"
        self._figure = figure = Canvas(290)
        self._repeats = figure.line(theme.GREY, "repeated fits", 0.7, opacities=[0.6])
        self._fish = Swarm(figure, theme.SKY, "fish")
        self._true = figure.line(theme.GREEN, "the truth", 3, "dashed")
        self._curve = figure.line(theme.VERMILION, "the sliders' curve", 3)
        self._caption = styled(ipw.HTML(), "gw-small")
        self._answer = ipw.HTML()
        self._results = ipw.VBox([figure, self._answer, self._caption])
        self._back = button("Back to my data", self.as_handler(self._go_back))
        buttons = row(
            button("Go fishing", self.as_handler(self._go_fishing), button_style="primary"),
            button("Reveal the truth", self.as_handler(self._reveal)),
            button(f"Repeat {_REPEATS} times", self.as_handler(self._repeat)),
            self._correct,
            self._back,
        )
        for name, control in {"lake": self._lake, "source": self._source, "gear": self._gear, **self._settings}.items():
            self.keep_choice(control, FISHING[name].key)
        self.on_control(self._correct, self._switch_correction)
        settings = styled(ipw.Box(list(self._settings.values())), "gw-columns", "gw-settings")
        children = [row(self._lake, self._source, self._gear), settings, buttons, self.status_bar, self._results]
        super().__init__(state, children, results=self._results, **kwargs)

    def _truth(self, now: Snapshot) -> tuple[Model, dict[str, float], str | None]:
        """The model, its parameters and the unit of size."""
        if self._source.value == _HIDDEN:
            return VonBertalanffy(), hidden_lake(self._lake.value), "mm"
        if self._source.value == _SLIDERS:
            start = {"m0": float(now.sizes(SURVEY_AGES[:1])[0])} if "m0" in now.params else {}
            return now.model, now.params | start, now.data.unit
        caught = survey_behind(now.data)
        if caught is None:
            raise FitError("These fish are not a catch from this simulator. Choose another True curve.")
        return caught[0].model, caught[0].params, now.data.unit

    def _survey(self, now: Snapshot) -> Survey:
        """The one that the controls describe."""
        model, params, unit = self._truth(now)
        settings = {name: slider.value for name, slider in self._settings.items()}
        largest = float(true_curve(model, params, SURVEY_AGES)[1](SURVEY_AGES)[-1])
        small = round(settings["net"] * largest, 6)
        return Survey(model, params, settings | {"net": 0.0, "limit": 0.0, self._gear.value: small, "unit": unit})

    def _next_seed(self, now: Snapshot) -> int:
        first = _SEEDS_PER_LAKE * self._lake.value
        caught = survey_behind(now.data)
        return caught[1] + 1 if caught and first <= caught[1] < first + _SEEDS_PER_LAKE else first

    def _is_corrected(self, now: Snapshot) -> bool:
        """The tick goes if the catch has since been given other errors or another design."""
        caught = survey_behind(now.data)
        in_use = now.errors, now.data.design, now.ageing_error
        is_undone = caught is not None and in_use != ("lognormal", caught[0].design, caught[0].ageing_error)
        return FISHING["correct"].of(now, False) and not is_undone

    def _fitting(self, now: Snapshot, survey: Survey) -> Fitting:
        """As the state's data are fitted. A design or a hold means nothing for sizes in another unit."""
        same_unit = now.data.unit == survey.settings["unit"]
        held = translated(now.model, now.held, survey.model) if same_unit else {}
        if self._is_corrected(now):
            return Fitting("lognormal", survey.design, "fish", held, survey.ageing_error)
        ageing_error = now.ageing_error if isinstance(now.ageing_error, float) else None  # a catch is read once
        return Fitting(now.errors, now.data.design if same_unit else None, now.weights, held, ageing_error)

    def _switch_correction(self, on: bool) -> None:
        """A catch under the sliders is fitted again. Other data stay as they are."""
        now = self.state.snapshot
        self.state.choose(FISHING["correct"].key, on)
        if on:
            self.state.choose(FISHING["plain_errors"].key, now.errors)
        caught = survey_behind(now.data)
        if caught is not None:
            plain = FISHING["plain_errors"].of(now)
            errors = "lognormal" if on else plain if plain in ERRORS else "normal"
            data = with_design(now.data, caught[0].design if on else None)
            self.state.update(data=data, errors=errors, ageing_error=caught[0].ageing_error if on else None)
            self.state.show_fit(self.state.snapshot.fitted())

    def _go_fishing(self) -> None:
        now = self.state.snapshot
        survey = self._survey(now)
        data = survey.catch(self._next_seed(now))
        changes: dict[str, Any] = {"data": data, "model": survey.model}
        if survey_behind(now.data) is not None and now.data.unit == data.unit:  # it is fitted as the last one was
            changes = {"data": with_design(data, now.data.design), "model": now.model, "fixed": now.held}
        if self._is_corrected(now):
            changes |= {
                "data": with_design(data, survey.design),
                "errors": "lognormal",
                "ageing_error": survey.ageing_error,
            }
        self.state.update(**changes)
        self.state.restore(replace(self.state.snapshot, before_fishing=now.before_fishing or now))
        if self._source.value == _SLIDERS:  # the sliders are about to be fitted, and the truth must not go with them
            self.state.choose(FISHING["source"].key, _AS_BEFORE)

    def _go_back(self) -> None:
        now = self.state.snapshot
        own = now.before_fishing
        if own is None:
            return
        of_any_data = {key: value for key, value in now.settings.items() if suits_any_data(key)}
        if self._source.value == _AS_BEFORE:
            of_any_data[FISHING["source"].key] = _SLIDERS
        self._clear_results()
        self.state.restore(replace(own, settings={**own.settings, **of_any_data}, notices=()))

    def _clear_results(self) -> None:
        self.cancel_job()
        self._repeated = False
        self._answer.value = ""
        for mark in self._true, self._repeats:
            place(mark, display_legend=False)

    def _reveal(self) -> None:
        survey = self._survey(self.state.snapshot)
        truth, curve = true_curve(survey.model, survey.params, SURVEY_AGES)
        ages = np.linspace(SURVEY_AGES[0], SURVEY_AGES[-1], 80)
        place(self._true, ages, curve(ages), display_legend=True)
        values = (f"{p.symbol} = {number(truth[p.name])}" for p in survey.model.main_parameters())
        self._answer.value = f"<p>The truth: <b>{html(listed(values))}</b>.</p>"

    def _repeat(self) -> None:
        now = self.state.snapshot
        survey = self._survey(now)
        fitting = self._fitting(now, survey)
        self._clear_results()
        self._repeated = True
        work = partial(
            repeat_survey,
            survey.model,
            survey.params,
            fitting.errors,
            _SEEDS_PER_LAKE * self._lake.value,
            _REPEATS,
            fitting.design,
            fitting.weights,
            fitting.held,
            fitting.ageing_error,
            **survey.settings,
        )
        self.run_job("Fishing", work, partial(self._show_repeats, fitting.describe(survey)), patience=0)

    def _show_repeats(self, how: str, fits: list[Fit]) -> None:
        self._reveal()
        ages = np.linspace(SURVEY_AGES[0], SURVEY_AGES[-1], 30)
        curves = [self._figure.clip(fit.predict(ages)) for fit in fits[:50]]
        place(self._repeats, broken(*[ages] * len(curves)), broken(*curves), display_legend=True)
        symbols = {p.name: p.symbol for p in fits[0].model.parameters}
        rows = [
            (symbols[name], number(truth), number(median), number(bias, 2), from_to(lower, upper, 3))
            for name, truth, median, bias, lower, upper in bias_table(fits, fits[0].data.truth or {}).itertuples()
        ]
        header = f"{len(fits)} of {_REPEATS} fitted", "truth", "median", "bias", "95% of estimates"
        self._answer.value = html_table(header, rows) + f'<p class="gw-small">{html(how)}</p>'

    def refresh(self) -> None:
        now = self.state.snapshot
        self._settings["net"].description = "Net misses" if self._gear.value == "net" else "Size limit"
        self._correct.value = self._is_corrected(now)
        show(self._back, now.before_fishing)
        survey = self._survey(now)
        caught = survey_behind(now.data)
        if survey != self._surveyed or ("data" in self.state_changes and caught is None):
            self._surveyed = survey
            self._clear_results()
            self.status_bar.clear_error()
        self._draw(now, survey, is_caught=caught is not None and caught[0] == survey)
        if self.inputs_differ(survey, self._fitting(now, survey)) and self._repeated:
            self._repeat()

    def _draw(self, now: Snapshot, survey: Survey, is_caught: bool) -> None:
        """The fish are always of the lake and the gear that the controls state, so the truth lies over no others."""
        subject = now.data if is_caught else (survey, self._next_seed(now))
        if subject != self._drawn:
            data = now.data if is_caught else survey.catch(self._next_seed(now))
            cloud = cloud_of(data)
            self._fish.place(cloud.x, cloud.y)
            oldest = max(data.rows.age.max(), SURVEY_AGES[-1])
            self._figure.frame((0, 1.03 * oldest), (0, 1.25 * cloud.y.max()), age_label(data), size_label(data))
            self._caption.value = "" if is_caught else _NOT_CAUGHT_YET
            self._drawn = subject
        show(self._results, True)
        if is_caught or self._source.value == _SLIDERS:
            ages = np.linspace(*self._figure.limits("x"), 90)
            place(self._curve, ages, self._figure.clip(now.sizes(ages)), display_legend=True)
        else:
            place(self._curve, display_legend=False)
