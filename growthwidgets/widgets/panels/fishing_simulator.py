"""Fish in a lake whose true curve is known, to see what sampling does to the estimates."""

from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.first_designs import with_design
from ...analysis.fit import Fit
from ...analysis.simulation import bias_table, hidden_lake, repeat_survey, simulate, true_curve, true_design
from ...data import GrowthData
from ...data.designs import Design
from ...data.recipe import same_measurements
from ...models import Model, VonBertalanffy
from ...text import html, html_table, listed, number
from ..core import theme
from ..core.kinds import AgesPanel
from ..core.layout import button, row, show, styled
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, snapshot_of, store_of
from ..plots.canvas import Canvas, Swarm, age_label, broken, place, size_label
from ..plots.cloud import cloud_of

_REPEATS = 200
_AGES = np.arange(1.0, 16)
_CORRECTED = (
    '<p class="gw-small">Corrected, with lognormal errors. These fit the median size, so each repeat was raised to '
    "the mean, which the truth describes. Ageing error is not corrected.</p>"
)


class FishingSimulator(AgesPanel):
    """Draw a sample from a simulated lake into the state, fit it, reveal the truth, and repeat to see the bias.

    The correction fits with lognormal errors and the design that made the catch.

    Parameters
    ----------
    seed
        The lake's number. Each has its own hidden curve, and gives the same samples in the same order.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> lake = gw.FishingSimulator(gw.GrowthState(), seed=7)
    """

    def __init__(self, state: GrowthState, seed: int = 1, **kwargs: Any) -> None:
        self._before_fishing: Snapshot | None = None  # what the first catch replaced
        self._trip = 0
        self._catch: tuple[GrowthData, Design | None] | None = None  # the last one, and how it was sampled
        self._plain_errors = "normal"  # those that the correction replaced
        self._repeated = False
        self._gear = ipw.Dropdown(description="Small fish", options=[("escape", "net"), ("are thrown back", "limit")])
        self._correct = ipw.Checkbox(description="Correct for the sampling", indent=False)
        self._lake = ipw.BoundedIntText(seed, min=0, max=10**9, description="Lake")
        self._source = ipw.Dropdown(description="True curve", options=["hidden", "the sliders' curve now"])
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
        self._answer = ipw.HTML()
        self._back = button("Back to my data", self.as_handler(self._go_back))
        buttons = row(
            button("Go fishing", self.as_handler(self._go_fishing), button_style="primary"),
            button("Reveal the truth", self.as_handler(self._reveal)),
            button(f"Repeat {_REPEATS} times", self.as_handler(self._repeat)),
            self._correct,
            self._back,
        )
        self.on_control(self._lake, lambda _: self._choose_truth())
        self.on_control(self._source, lambda _: self._choose_truth())
        self.on_control(self._gear, self._choose_gear)
        self.on_control(self._correct, self._switch_correction)
        for slider in self._settings.values():
            self.on_control(slider, lambda _: self._clear_results())
        settings = styled(ipw.Box(list(self._settings.values())), "gw-columns", "gw-settings")
        super().__init__(
            state,
            [row(self._lake, self._source, self._gear), settings, buttons, self.status_bar, figure, self._answer],
            **kwargs,
        )
        self._choose_truth()

    def _choose_truth(self) -> None:
        self._trip, now = 0, snapshot_of(self.state)
        self._model: Model = VonBertalanffy()
        self._params, self._unit = hidden_lake(self._lake.value), "mm"
        if self._source.index:
            self._model, self._unit = now.model, now.data.unit or ""
            self._params = now.params | ({"m0": float(now.sizes(_AGES[:1])[0])} if "m0" in now.params else {})
        self._clear_results()

    def _choose_gear(self, gear: str) -> None:
        self._settings["net"].description = "Net misses" if gear == "net" else "Size limit"
        self._clear_results()

    def _switch_correction(self, on: bool) -> None:
        """The catch in view is fitted again, and so are the repeats."""
        if on:
            self._plain_errors = self.state.errors
        if self._catch is not None and same_measurements(self._catch[0], self.state.data):
            data = with_design(self.state.data, self._catch[1] if on else None)
            self.state.update(data=data, errors="lognormal" if on else self._plain_errors)
            store_of(self.state).follow_live(snapshot_of(self.state))
        if self._repeated:
            self._repeat()

    def _clear_results(self) -> None:
        self.cancel_job()
        self._repeated = False
        self._answer.value = ""
        for mark in self._true, self._repeats:
            place(mark, display_legend=False)

    def _arguments(self) -> dict[str, Any]:
        settings = {name: slider.value for name, slider in self._settings.items()}
        largest = float(true_curve(self._model, self._params, _AGES)[1](_AGES)[-1])
        small = round(settings.pop("net") * largest, 6)
        return settings | {self._gear.value: small, "unit": self._unit or None}

    def _design(self) -> Design | None:
        return true_design(**{self._gear.value: self._arguments()[self._gear.value]})

    def _go_fishing(self) -> None:
        data = simulate(self._model, self._params, seed=1000 * self._lake.value + self._trip, **self._arguments())
        self._trip += 1
        if self._before_fishing is None or self.state.data.truth is None:
            self._before_fishing = snapshot_of(self.state)
        self._catch = data, self._design()
        changes: dict[str, Any] = {"data": data, "model": self.state.model if self._source.index else self._model}
        if self._correct.value:
            changes |= {"data": with_design(data, self._design()), "errors": "lognormal"}
        self.state.update(**changes)

    def _go_back(self) -> None:
        if self._before_fishing is not None:
            own, self._before_fishing = self._before_fishing, None
            store_of(self.state).restore(own)

    def _reveal(self) -> None:
        truth, curve = true_curve(self._model, self._params, _AGES)
        if self.state.data.truth != truth:  # the truth would be drawn over fish from elsewhere
            self._go_fishing()
        ages = np.linspace(_AGES[0], _AGES[-1], 80)
        place(self._true, ages, curve(ages), display_legend=True)
        values = (f"{p.symbol} = {number(truth[p.name])}" for p in next(iter(self._model.parameter_sets().values())))
        self._answer.value = f"<p>The truth: <b>{html(listed(values))}</b>.</p>"

    def _repeat(self) -> None:
        self._repeated = True
        errors, design = ("lognormal", self._design()) if self._correct.value else (self.state.errors, None)
        arguments = self._model, self._params, errors, 1000 * self._lake.value, _REPEATS, design
        self.run_job("Fishing", partial(repeat_survey, *arguments, **self._arguments()), self._show_repeats, patience=0)

    def _show_repeats(self, fits: list[Fit]) -> None:
        self._reveal()
        ages = np.linspace(_AGES[0], _AGES[-1], 30)
        curves = [self._figure.clip(fit.predict(ages)) for fit in fits[:50]]
        place(self._repeats, broken(*[ages] * len(curves)), broken(*curves), display_legend=True)
        symbols = {p.name: p.symbol for p in self._model.parameters}
        rows = [
            (
                symbols[name],
                number(r["truth"]),
                number(r["median"]),
                number(r["bias"], 2),
                f"{number(r['lower'], 3)} to {number(r['upper'], 3)}",
            )
            for name, r in bias_table(fits, fits[0].data.truth or {}).iterrows()
        ]
        header = f"{len(fits)} of {_REPEATS} fitted", "truth", "median", "bias", "95% of estimates"
        self._answer.value = html_table(header, rows) + (_CORRECTED if self._correct.value else "")

    def refresh(self) -> None:
        now = snapshot_of(self.state)
        if "data" in self.state_changes:
            self.status_bar.clear_error()
            cloud = cloud_of(now.data)
            self._fish.place(cloud.x, cloud.y)
            oldest = max(now.objective.means.age[-1], _AGES[-1])
            self._figure.frame((0, 1.03 * oldest), (0, 1.25 * cloud.y.max()), age_label(now.data), size_label(now.data))
            show(self._back, self._before_fishing and now.data.truth)
        ages = np.linspace(*self._figure.limits("x"), 90)
        place(self._curve, ages, self._figure.clip(now.sizes(ages)))
