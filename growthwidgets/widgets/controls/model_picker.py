"""Choose the curve, its form and the error model."""

from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets as ipw
import traitlets

from ...fitting.sample import ERRORS
from ...models import MODELS, Francis, Model, Putter, Schnute, Somers, VonBertalanffy, as_model
from ...models.coordinates import Means
from ...models.von_bertalanffy import is_bertalanffy
from ...text import html_notes
from ..core.layout import show, styled
from ..core.panel import NESTED, Panel
from ..core.rounding import typical_size
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, snapshot_of

_CHOSEN_EXPONENTS = "Pütter, chosen exponents"


FORMS: dict[str, Callable[[Means], Model]] = {
    "with t₀ (the usual one)": lambda means: VonBertalanffy(),
    "with L₀ (the original)": lambda means: VonBertalanffy(t_r=0),
    "age tᵣ at a chosen size": lambda means: VonBertalanffy(L_r=typical_size(means)),
    "size Lᵣ at a chosen age": lambda means: VonBertalanffy(t_r=float(f"{means.age[0] + means.span / 3:.1g}")),
    "Schnute: two sizes and K": lambda means: Schnute(),
    "Francis: three sizes": lambda means: Francis(),
}


def form_of(model: Model, means: Means) -> str | None:
    return next((name for name, make in FORMS.items() if make(means).parameters == model.parameters), None)


def suited(model: Model, means: Means) -> Model:
    """The model for new data. A chosen size or age that they do not cover is chosen again."""
    form = form_of(model, means) if is_bertalanffy(model) else None
    covered = {"size": means.size, "age": means.age}
    if form is None or all(
        covered[p.kind].min() <= v <= covered[p.kind].max() for p, v in model.chosen_parameters().items()
    ):
        return model
    return FORMS[form](means)


class ModelPicker(Panel):
    """Choose the curve and the error model, and see the equation.

    Between forms of one curve, the curve stays where it is.

    Parameters
    ----------
    models
        The names or models to offer; by default all the built-in ones. The state's model is always offered.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> picker = gw.ModelPicker(gw.GrowthState(), models=["von_bertalanffy", "gompertz"])
    """

    def __init__(self, state: GrowthState, models: Iterable[str | Model] | None = None, **kwargs: Any) -> None:
        parts = CurvePicker(state, models, **NESTED), FitChoices(state, **NESTED)
        super().__init__(state, parts, **kwargs)
        for part in parts:
            traitlets.dlink((self, "active"), (part, "active"))


def _present_form(now: Snapshot) -> str | None:
    return form_of(now.model, now.objective.means) if is_bertalanffy(now.model) else None


class CurvePicker(Panel):
    """The model and its equation."""

    def __init__(self, state: GrowthState, models: Iterable[str | Model] | None = None, **kwargs: Any) -> None:
        self._offered = {model.label: model for model in map(as_model, MODELS if models is None else models)}
        self._offers_usual = models is None
        self._curve = ipw.Dropdown(description="Model")
        self._equation = styled(ipw.HTMLMath(), "gw-equation")
        self.on_control(self._curve, lambda label: state.update(model=self._offered[label]))
        super().__init__(state, [self._curve, self._equation], **kwargs)
        self.add_class("gw-picker")

    def refresh(self) -> None:
        if not self.state_changes & {"data", "model"}:
            return
        model, form = self.state.model, _present_form(snapshot_of(self.state))
        if self._offers_usual and "data" in self.state_changes:
            self._offered.pop(Somers.label, None)  # only some ages can show a season
            for usual in snapshot_of(self.state).sample.usual_models():
                self._offered.setdefault(usual.label, usual)
        label = VonBertalanffy.label if form else model.label
        if isinstance(model, Putter) and model.name not in MODELS:
            label = _CHOSEN_EXPONENTS
        if label not in self._offered or not form:
            self._offered[label] = model
        if tuple(self._offered) != tuple(self._curve.options):
            self._curve.options = tuple(self._offered)
        self._curve.value = label
        self._equation.value = "${}$".format(model.equation.replace("<", r"\lt ")) if model.equation else ""


class FitChoices(Panel):
    """The form, the errors and the weights, with a note on any that had to give way."""

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._usual_shown = True
        self._form = ipw.Dropdown(description="Form", options=list(FORMS), tooltip="Ways to write the same curve")
        self._errors = ipw.Dropdown(
            description="Errors",
            options=[(f"{name}: {errors.meaning}", name) for name, errors in ERRORS.items()],
            tooltip="How fish scatter about the curve",
        )
        self._weights = ipw.Dropdown(
            description="Weights",
            options=[("every fish", "fish"), ("each age class once", "age")],
            tooltip="What counts equally in the fit",
        )
        self.on_control(
            self._form, lambda form: state.update(model=FORMS[form](snapshot_of(self.state).objective.means))
        )
        self.on_control(self._errors, lambda errors: self._measure_by(errors=errors))
        self.on_control(self._weights, lambda weights: self._measure_by(weights=weights))
        self._fallbacks = ipw.HTML()
        super().__init__(state, [self._form, self._errors, self._weights, self._fallbacks], **kwargs)
        self.add_class("gw-picker")

    def show_usual(self, shown: bool) -> None:
        """Whether to show the boxes that are at their first, usual choice."""
        self._usual_shown = shown
        self.request_refresh()

    def _measure_by(self, **choice: str) -> None:
        try:
            self.state.update(**choice)
        finally:  # a refused choice must not stay in its box
            self._errors.value, self._weights.value = self.state.errors, self.state.weights

    def refresh(self) -> None:
        if not self.state_changes & {"data", "model", "errors", "weights", "controls"}:
            return
        now = snapshot_of(self.state)
        form = _present_form(now)
        self._form.value, self._errors.value, self._weights.value = form or self._form.value, now.errors, now.weights
        self._fallbacks.value = html_notes(now.fallbacks)
        show(self._fallbacks, now.fallbacks)
        show(self._form, form and (self._usual_shown or self._form.index))
        for box in self._errors, self._weights:
            show(box, self._usual_shown or box.index)
