"""A slider for each parameter of the model."""

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as ipw

from ...fitting.natural import rough_params
from ...models import Parameter
from ...models.holds import foreign_parameters, general_name
from ...reporting.summary import meaning_of, unit_of
from ...text import html, number
from ...typed_numbers import parse
from ..core.layout import button, close_tree, row, set_class, show, styled
from ..core.lineup import Lineup
from ..core.panel import Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, store_of
from ..preview.control import Control
from ..preview.drawing import Drawing
from ..preview.previews import discard_tables, preview
from .prior_rows import PriorRows
from .slider_row import SliderRow, usual_range

_WITHOUT_PRIORS = "gw-without-priors"


class ParameterSliders(Panel):
    """One row per parameter: drag it, type it, hold it so that a fit leaves it alone, or give it a prior.

    Values that the model takes as given, such as a chosen L_r or the exponents of a named Pütter curve,
    have sliders too. Ranges come from the data, and widen for as long as a typed or fitted value needs it.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> sliders = gw.ParameterSliders(gw.GrowthState(model=gw.VonBertalanffy(L_r=432)))
    """

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._rows: dict[str, SliderRow] = {}
        self._built_for: object = None
        self._magnitudes: dict[SliderRow, float] = {}
        self._box = ipw.VBox()
        carried = ipw.VBox()
        self._carried = Lineup(carried, self._carried_row)
        self._priors = PriorRows(self)
        self._view = ipw.Dropdown(description="Drag", tooltip="Two ways to describe the same curve")
        self._view_row = row(self._view)
        self.on_control(self._view, lambda _: self._switch_view())
        super().__init__(state, [self._box, carried, self._priors, self._view_row, self.status_bar], **kwargs)
        preview(self, self._drawing, self._controls)

    def refresh(self) -> None:
        changed = self.state_changes
        if changed & {"data", "model", "fixed"}:
            self._build(force="data" in changed)
            self._show_carried()
        if changed & {"data", "model", "fixed", "priors", "controls"}:
            self._show_priors()
        self._show_values()

    def _show_priors(self) -> None:
        now = self.state.snapshot
        self._priors.show(now)
        for name, line in self._rows.items():
            is_set = general_name(now.model, name) in now.priors and not line.hold.disabled
            on_made = partial(self.on_control, action=partial(self._priors.switch, name))
            line.show_prior(_WITHOUT_PRIORS not in self._dom_classes, is_set, on_made)

    def _show_carried(self) -> None:
        """A hold that was set in another form of the curve still binds the fit, and so must be in sight."""
        now = self.state.snapshot
        parameters = {parameter.name: parameter for parameter in foreign_parameters(now.model, now.carried)}
        for name, line in self._carried.show(parameters).items():
            parameter = parameters[name]
            value = f"{number(now.carried[name])} {unit_of(parameter, now.data)}".strip()
            line.children[0].value = html(f"Fit also holds {parameter.symbol}, the {parameter.meaning}, at {value}.")

    def _carried_row(self, name: str) -> ipw.HBox:
        release = button("Release", self.as_handler(partial(self._hold, name, False)))
        return row(styled(ipw.HTML(), "gw-small", "gw-grow"), release)

    def _hold(self, name: str, held: bool) -> None:
        store = store_of(self.state)
        now = store.now
        if held and general_name(now.model, name) in now.priors:
            self._priors.switch(name, False)
            now = store.now
        carried = {other: value for other, value in now.carried.items() if other != name}
        fixed = now.fixed | {name} if held else now.fixed - {name}
        store.move({}, start=replace(now, fixed=fixed, carried=carried), released=[name])

    def _show_values(self) -> None:
        for name, value in self._values().items():
            if name in self._rows:
                self._rows[name].show(value, after_jump="fitted" in self.state_changes)
        for name, line in self._rows.items():
            if not line.hold.disabled:
                line.hold.value = name in self.state.fixed
        magnitudes = {line: line.magnitude for line in self._rows.values()}
        if magnitudes != self._magnitudes:
            self._magnitudes = magnitudes
            discard_tables(self.state)

    def _values(self) -> dict[str, float]:
        return self.state.snapshot.values

    def _kept(self) -> set[str]:
        return self._rows.keys() - {"a", "b"}

    def _controls(self) -> list[Control]:
        return [line.control(self._kept()) for line in self._rows.values()]

    def _drawing(self, now: Snapshot) -> Drawing:
        drawing: Drawing = {}
        values = now.values
        for name, line in self._rows.items():
            if name in values:  # a click on the exponent map leads to another curve
                drawing |= line.drawing(values[name])
        return drawing

    def _build(self, force: bool = False) -> None:
        now = self.state.snapshot
        views = now.model.parameter_sets()
        choices = now.model.chosen_parameters()
        if tuple(views) != tuple(self._view.options):
            self._view.options = tuple(views)
            self._view.index = 0
            show(self._view_row, len(views) > 1)
        # A held parameter must be in sight, or the user could not tell why a fit differs.
        fitting = [name for name, view in views.items() if now.fixed <= {p.name for p in view}]
        if fitting and self._view.value not in fitting:
            self._view.value = fitting[0]
        wanted = [*views[self._view.value], *choices]
        wanted.sort(key=lambda p: p.name if p.kind == "exponent" else "")
        rebuilt = (wanted, list(choices)) != self._built_for
        if not (rebuilt or force):
            return
        if rebuilt:
            self._built_for, self._rows = (wanted, list(choices)), {p.name: self._row(p, p in choices) for p in wanted}
        rough = {p.name: value for p, value in choices.items()} | rough_params(now.model, now.objective.means)
        for name, line in self._rows.items():
            line.describe(meaning_of(line.parameter, now.objective.start), unit_of(line.parameter, now.data))
            line.reset(*usual_range(line.parameter, rough[name], now.objective.means), self._values()[name])
        if rebuilt:
            before = self._box.children
            self._box.children = tuple(self._rows.values())
            close_tree(before)

    def _row(self, parameter: Parameter, chosen: bool) -> SliderRow:
        line = SliderRow(parameter, chosen=chosen)
        name = parameter.name

        def move(value: float) -> None:
            store_of(self.state).move({name: value}, keep=self._kept())

        def drag(_: float) -> None:
            if not line.is_at(self._values()[name]):
                move(line.dragged)

        def type_in(text: str) -> None:
            try:
                move(parse(text))
            finally:
                line.show(self._values()[name])

        self.on_control(line.slider, drag)
        self.on_control(line.text, type_in)
        self.on_control(line.hold, partial(self._hold, name))
        return line

    def _switch_view(self) -> None:
        store = store_of(self.state)
        in_view = {p.name for p in store.now.model.parameter_sets()[self._view.value]}
        store.move({}, start=store.now.with_fixed(store.now.fixed & in_view))
        self._build()
        self._show_priors()
        self._show_values()


def offer_priors(sliders: ParameterSliders, offered: bool) -> None:
    """Whether Prior stands beside a parameter that has none."""
    set_class(sliders, _WITHOUT_PRIORS, not offered)
    sliders.request_refresh()
