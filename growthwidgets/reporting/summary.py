"""A fit as a table of its parameters, and as a statement of its method."""

from ..data import GrowthData
from ..fitting.estimate import CurveEstimate, Estimate
from ..fitting.sample import Sample
from ..fitting.tags.unplaced import original_of
from ..models import Parameter, Putter, VonBertalanffy
from ..models.holds import foreign_parameters
from ..models.krueger import Krueger
from ..models.somers import Somers
from ..text import decimals, listed, number
from . import citations
from .layout import Sentence, Table
from .provenance import sizes_in_words, which_rows

_SOURCES = {
    VonBertalanffy: citations.OGLE,
    Putter: citations.EXPONENTS,
    Krueger: citations.KRUEGER,
    Somers: citations.SOMERS,
}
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


def how_fitted(sample: Sample, n: int | None = None) -> str:
    """The clause of a methods statement that says what was minimised, over what. Groups give their own ``n``."""
    data, objective = sample.data, sample.objective
    if sample.tags is not None:
        return _how_tags_were_fitted(sample)
    n = objective.n if n is None else n
    observations = f"{n:,} {sizes_in_words(data)} at {len(objective.means.age):,} ages{which_rows(data)}"
    if sample.weights == "age" or data.counts == "means":
        weighted = "counted equally" if sample.weights == "age" else "weighted by their numbers of fish"
        observations = f"the mean {data.quantity} in {n:,} age classes{which_rows(data)}, {weighted},"
    method = "nonlinear least squares" if sample.is_least_squares else "maximum likelihood"
    sampling = f", allowing for {data.design.describe(data.unit)}" if data.design else ""
    return f"to {observations} by {method} with {sample.error_model.statement}{sampling}"


def _how_tags_were_fitted(sample: Sample) -> str:
    assert sample.tags is not None
    chosen = which_rows(sample.data.tags if sample.has_ages else sample.data)
    tags, errors = f"the sizes at recapture of {sample.tags.n:,} tagged fish{chosen}", sample.error_model
    if not sample.has_ages:
        return f"to {tags} by Fabens's method: nonlinear least squares with {errors.statement}"
    design = sample.data.ages.design
    sampling = f", allowing for {design.describe(sample.data.unit)}" if design else ""
    return (
        f"by maximum likelihood jointly to {sample.squares.n:,} sizes at age{which_rows(sample.data.ages)}, with "
        f"{errors.statement}{sampling}, and to {tags} by Fabens's method, with a constant spread of their own"
    )


def what_was_held(estimate: Estimate) -> str:
    held = estimate.model.chosen_values() | estimate.fixed
    return f", with {listed(f'{name} = {number(value)}' for name, value in held.items())} held" if held else ""


def methods(estimate: Estimate) -> str:
    model = estimate.model
    cited = [source for kind, source in _SOURCES.items() if isinstance(original_of(model), kind)]
    if estimate.sample.tags is not None:
        cited = [citations.FABENS, *(source for source in cited if source != citations.OGLE)]
    statement = f"The {model.label} growth curve was fitted {how_fitted(estimate.sample)}{what_was_held(estimate)}"
    return citations.methods(statement, *cited, data=estimate.sample.data)


def interval_methods(estimate: Estimate, fit_methods: str, method: str, level: float, kind: str) -> str:
    statement, *references = fit_methods.splitlines()
    independent, by_fish = _INTERVALS[method]
    how = by_fish if estimate.objective.repeated_fish else independent
    return "\n".join([f"{statement} The {100 * level:g}% {kind} limits are {how}.", *references])


def title(estimate: Estimate) -> Sentence:
    sample = estimate.sample
    words = f"{estimate.model.label} fit, {sample.errors} errors"
    if sample.weights == "age":
        words += ", each age counted once"
    if sample.data.design:
        words += f", allowing for {sample.data.design.describe(sample.data.unit)}"
    return Sentence(words, bold=True)


def figures(estimate: Estimate) -> Sentence:
    criteria = f"AIC = {decimals(estimate.aic, 2)}, AICc = {decimals(estimate.aicc, 2)}"
    if not estimate.sample.is_least_squares:
        criteria = f"log-likelihood = {decimals(estimate.log_likelihood, 2)}, {criteria}"
    if isinstance(estimate, CurveEstimate):
        criteria += "".join(f", {name} = {number(value)}" for name, value in estimate.spread.items())
    return Sentence(f"n = {estimate.objective.n:,}, k = {estimate.k}, SSE = {number(estimate.sse, 6)}, {criteria}")


def parameter_table(estimate: Estimate) -> Table:
    model, start, errors = estimate.model, estimate.sample.objective.start, estimate.standard_errors
    parameters = *model.parameters, *foreign_parameters(model, estimate.fixed), *model.chosen_parameters()
    known = estimate.estimated | {p.name: p for p in parameters}
    rows = [
        (
            name,
            meaning_of(known[name], start),
            unit_of(known[name], estimate.sample.data),
            number(value, 5),
            number(errors[name], 3) if name in errors else "held",
        )
        for name, value in (estimate.params | model.chosen_values()).items()
    ]
    return Table(("parameter", "meaning", "unit", "estimate", "SE"), rows, left=3)
