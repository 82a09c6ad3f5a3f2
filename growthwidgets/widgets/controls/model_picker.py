"""Choose the curve, its form and the error model."""

from collections.abc import Iterable
from typing import Any

import ipywidgets as ipw
import traitlets

from ...analysis.forms import form_of, forms_of
from ...fitting.error_models import ERRORS
from ...models import MODELS, Model, Somers, as_model
from ..core.choices.settings import legal_size
from ..core.layout import offer, show, styled
from ..core.panel import NESTED, SAMPLE, Panel
from ..core.state import GrowthState
from .method_picker import MethodPicker
from .notices import Notices

_OTHER_NAMES = {
    "chapman_richards": "Most people call this Richards's curve, or Schnute's general one.",
    "richards": "This is Pütter's curve with a = 1. What most people call Richards's is Chapman-Richards.",
    "schnute": "This is von Bertalanffy's curve. Schnute's general one is Chapman-Richards.",
}


class ModelPicker(Panel):
    """Choose the curve and the error model, and see the equation.

    Between forms of one curve, the curve stays where it is.

    Parameters
    ----------
    models
        The names or models to offer; by default the built-in ones that the data can show. The state's model is
        always offered.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> picker = gw.ModelPicker(gw.GrowthState(), models=["von_bertalanffy", "gompertz"])
    """

    def __init__(self, state: GrowthState, models: Iterable[str | Model] | None = None, **kwargs: Any) -> None:
        parts = CurvePicker(state, models, **NESTED), FitChoices(state, **NESTED), Notices(state, **NESTED)
        super().__init__(state, parts, **kwargs)
        for part in parts:
            traitlets.dlink((self, "active"), (part, "active"))


class CurvePicker(Panel):
    """The model and its equation."""

    def __init__(self, state: GrowthState, models: Iterable[str | Model] | None = None, **kwargs: Any) -> None:
        self._offered = {model.label: model for model in map(as_model, MODELS if models is None else models)}
        self._offers_usual = models is None
        self._curve = ipw.Dropdown(description="Model")
        self._other_name = styled(ipw.HTML(), "gw-small")
        self._equation = styled(ipw.HTMLMath(), "gw-equation")
        self.on_control(self._curve, self._choose)
        super().__init__(state, [self._curve, self._other_name, self._equation], **kwargs)
        self.add_class("gw-picker")

    def _choose(self, label: str) -> None:
        try:
            self.state.update(model=self._offered[label])
        finally:  # a refused curve must not stay in its box
            self._curve.value = self.state.model.menu_label()

    def refresh(self) -> None:
        if not self.state_changes & {"data", "model"}:
            return
        now = self.state.snapshot
        model = self.state.model
        form = form_of(model, now.objective.means)
        if self._offers_usual and "data" in self.state_changes:
            self._offered.pop(Somers.label, None)  # only some ages can show a season
            for usual in (*MODELS.values(), *now.sample.all_models()):
                self._offered.setdefault(usual.label, usual)
        label = model.menu_label()
        if label not in self._offered or not form:
            self._offered[label] = model
        if tuple(self._offered) != tuple(self._curve.options):
            self._curve.options = tuple(self._offered)
        self._other_name.value = _OTHER_NAMES.get(model.name, "")
        show(self._other_name, self._other_name.value)
        self._curve.value = label
        equation = now.model.equation.replace("<", r"\lt ")
        self._equation.value = f"${equation}$" if equation else ""


class FitChoices(Panel):
    """The form, the errors and the weights."""

    def __init__(self, state: GrowthState, usual_shown: bool = True, **kwargs: Any) -> None:
        self._usual_shown = usual_shown
        self._form = ipw.Dropdown(description="Form", tooltip="Ways to write the same curve")
        self._errors = ipw.Dropdown(
            description="Errors",
            tooltip="How fish scatter about the curve",
        )
        self._weights = ipw.Dropdown(
            description="Weights",
            options=[("every fish", "fish"), ("each age class once", "age")],
            tooltip="What counts equally in the fit",
        )
        self.on_control(self._form, lambda form: state.update(model=self._forms()[form]))
        self.on_control(self._errors, lambda errors: self._measure_by(errors=errors))
        self.on_control(self._weights, lambda weights: self._measure_by(weights=weights))
        self._method: MethodPicker | None = None  # made when it is first in view
        super().__init__(state, [self._form, self._errors, self._weights], **kwargs)
        self.add_class("gw-picker")

    def show_usual(self, shown: bool) -> None:
        """Whether to show the boxes that are at their first, usual choice."""
        self._usual_shown = shown
        self.request_refresh()

    def _forms(self) -> dict[str, Model]:
        now = self.state.snapshot
        return forms_of(now.model, now.objective.means, legal_size(now))

    def _measure_by(self, **choice: str) -> None:
        try:
            self.state.update(**choice)
        finally:  # a refused choice must not stay in its box
            self._errors.value, self._weights.value = self.state.errors, self.state.weights

    def refresh(self) -> None:
        if not self.state_changes & (SAMPLE | {"model", "controls"}):
            return
        now = self.state.snapshot
        if self._method is None and (self._usual_shown or now.sample.method.arguments):
            self._method = MethodPicker(self.state, stylesheet=False)
            self.children = (*self.children, self._method)
        if self._method is not None:
            self._method.show_usual(self._usual_shown)
        form = form_of(now.model, now.objective.means)
        if form:
            offer(self._form, [(name, name) for name in self._forms()], form)
        possible = {name: ERRORS[name] for name in now.sample.terms[0].usual_errors}
        offer(self._errors, [(f"{name}: {kind.meaning}", name) for name, kind in possible.items()], now.errors)
        self._weights.value = now.weights
        show(self._form, form and (self._usual_shown or self._form.index))
        show(self._errors, self._usual_shown or self._errors.index)
        show(
            self._weights,
            all(term.has_classes for term in now.sample.terms) and (self._usual_shown or self._weights.index),
        )
