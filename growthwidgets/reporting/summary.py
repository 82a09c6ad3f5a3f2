"""A fit as a table of its parameters, and as a statement of its method."""

from collections.abc import Sequence

from ..data import GrowthData
from ..data.provenance import method_statement
from ..fitting.estimate import Estimate
from ..fitting.tags.unplaced import original_of
from ..models import Model, Parameter
from ..models.holds import foreign_parameters
from ..text import decimals, listed, number
from ..wording import worded
from .layout import Sentence, TableBlock

_INTERVALS = {  # for independent rows, and for fish with several
    "wald": ("Wald intervals, by linearisation", "Wald intervals from sandwich errors, with scores summed by fish"),
    "robust": ("Wald intervals from sandwich (HC3) errors", "Wald intervals from sandwich errors, summed by fish"),
    "profile": ("profile intervals", "profile intervals, scaled by sandwich errors with scores summed by fish"),
    "bootstrap": ("percentiles of bootstrap resamples", "percentiles of bootstrap resamples of whole fish"),
}


def meaning_of(parameter: Parameter, start: float) -> str:
    """m0 is the size at the youngest age, so that age is always shown with it."""
    return parameter.meaning.replace("{start}", number(start))


def unit_of(parameter: Parameter, data: GrowthData) -> str:
    return parameter.unit(data.unit, data.age_unit)


def axis_label(parameter: Parameter, data: GrowthData) -> str:
    unit = unit_of(parameter, data)
    return f"{parameter.symbol} ({unit})" if unit else parameter.symbol


def what_was_held(estimate: Estimate) -> str:
    held = estimate.model.chosen_values() | estimate.fixed
    if _is_from_birth(estimate.model):
        held = {"L0" if name == "L_r" else name: value for name, value in estimate.fixed.items()}
    form = " in the form with L0, the size at age 0" if _is_from_birth(estimate.model) and "L0" not in held else ""
    values = listed(f"{name} = {number(value)}" for name, value in held.items())
    return form + (f", with {values} held" if held else "")


def _is_from_birth(model: Model) -> bool:
    return model.chosen_values() == {"t_r": 0}


def shown_name(name: str, model: Model) -> str:
    """The size at birth is ``L_r`` to a program, and L₀ on the screen. ``name`` may hold more, as in "K+L_r"."""
    return worded(name, name.replace("L_r", "L0")) if _is_from_birth(model) else name


def cited(estimate: Estimate) -> tuple[str, ...]:
    sources = original_of(estimate.model).cited_sources()
    for term in estimate.sample.terms:
        sources = term.cited(sources)
    return sources


def methods(estimate: Estimate) -> str:
    model = estimate.model
    statement = f"The {model.label} growth curve was fitted {estimate.sample.statement()}{what_was_held(estimate)}"
    return method_statement(statement, *cited(estimate), data=estimate.sample.data)


def interval_words(estimate: Estimate, method: str) -> str:
    independent, by_fish = _INTERVALS[method]
    return by_fish if estimate.objective.repeated_fish else independent


def interval_methods(estimate: Estimate, fit_methods: str, method: str, level: float, kind: str) -> str:
    statement, *references = fit_methods.splitlines()
    how = interval_words(estimate, method)
    return "\n".join([f"{statement} The {100 * level:g}% {kind} limits are {how}.", *references])


def title(estimate: Estimate) -> Sentence:
    sample = estimate.sample
    words = f"{estimate.model.label} fit, {sample.errors} errors"
    if sample.weights == "age":
        words += ", each age counted once"
    if sample.method.tag_method == "laslett":
        words += ", by Laslett's method"
    if sample.method.ageing_error:
        words += ", with ageing error"
    if sample.data.design:
        words += f", allowing for {sample.data.design.describe(sample.data.unit)}"
    return Sentence(words, bold=True)


def figures(estimate: Estimate) -> Sentence:
    criteria = f"AIC = {decimals(estimate.aic, 2)}, AICc = {decimals(estimate.aicc, 2)}"
    if not estimate.sample.is_least_squares:
        criteria = f"log-likelihood = {decimals(estimate.log_likelihood, 2)}, {criteria}"
    criteria += "".join(f", {name} = {number(value)}" for name, value in estimate.spread.items())
    return Sentence(f"n = {estimate.objective.n:,}, k = {estimate.k}, SSE = {number(estimate.sse, 6)}, {criteria}")


def parameter_table(estimate: Estimate, at_bounds: Sequence[str] = ()) -> TableBlock:
    model = estimate.model
    start = estimate.sample.objective.start
    errors = {name: number(error, 3) for name, error in estimate.standard_errors.items()}
    errors |= dict.fromkeys(at_bounds, "at bound")
    parameters = *model.parameters, *foreign_parameters(model, estimate.fixed), *model.chosen_parameters()
    known = estimate.estimated | {p.name: p for p in parameters}
    rows = [
        (
            shown_name(name, model),
            meaning_of(known[name], start),
            unit_of(known[name], estimate.sample.data),
            number(value, 5),
            errors.get(name, "held"),
        )
        for name, value in (estimate.params | model.chosen_values()).items()
    ]
    return TableBlock(("parameter", "meaning", "unit", "estimate", "SE"), rows, left=3)
