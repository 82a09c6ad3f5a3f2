"""A fit with random parameters as a table, and as a statement of its method."""

from itertools import combinations

from ...data.provenance import method_statement, sizes_in_words, which_rows
from ...fitting.error_models import ERRORS
from ...reporting.layout import Sentence, TableBlock
from ...reporting.summary import meaning_of, unit_of, what_was_held
from ...text import decimals, listed, number
from .estimate import MixedEstimate
from .limits import standard_errors
from .population import varies_in_log


def _varying(fit: MixedEstimate) -> list[str]:
    parameters = [scale.parameter for scale in fit.coordinates.random]
    return [f"ln {p.symbol}" if varies_in_log(p) else p.symbol for p in parameters]


def methods(fit: MixedEstimate) -> str:
    units = fit.units
    varying = _varying(fit)
    observations = f"means of {fit.data.quantity}" if fit.data.counts == "means" else sizes_in_words(fit.data)
    return method_statement(
        f"The {fit.model.label} growth curve was fitted to {units.n:,} {observations}{which_rows(fit.data)} as a "
        f"nonlinear mixed model, by maximum likelihood with the Laplace approximation and "
        f"{ERRORS[fit.errors].statement}{what_was_held(fit.coordinates.pooled)}; {listed(varying)} varied normally "
        f"between {units.sums.count:,} {units.nouns}{', with free correlations' if len(varying) > 1 else ''}",
        *fit.model.cited_sources(),
        data=fit.data,
    )


def title(fit: MixedEstimate) -> Sentence:
    between = f"{listed(fit.sd)} varying between {fit.units.sums.count:,} {fit.units.nouns}"
    return Sentence(f"{fit.model.label} fit, {fit.errors} errors, {between}", bold=True)


def parameter_table(fit: MixedEstimate) -> TableBlock:
    errors = dict.fromkeys(fit.fixed, "held")
    for scale, error in zip(fit.coordinates.scales, standard_errors(fit), strict=False):
        p = scale.parameter
        errors[p.name] = number(error * (fit.params[p.name] if p.positive else scale.unit), 3)
    between = {
        name: f"{number(sd, 3)} (of {what})" for (name, sd), what in zip(fit.sd.items(), _varying(fit), strict=True)
    }
    rows = [
        (
            p.name,
            meaning_of(p, fit.population.start),
            unit_of(p, fit.data),
            number(fit.params[p.name], 5),
            errors.get(p.name, ""),
            between.get(p.name, ""),
        )
        for p in fit.model.parameters
    ]
    return TableBlock(("parameter", "meaning", "unit", "median", "SE", f"sd between {fit.units.nouns}"), rows, left=3)


def figures(fit: MixedEstimate) -> Sentence:
    parts = [f"n = {fit.units.n:,}", f"k = {fit.k}", f"log-likelihood = {decimals(fit.log_likelihood, 2)}"]
    parts.append(f"AIC = {decimals(fit.aic, 2)}")
    parts += [f"{name} = {number(value)}" for name, value in fit.spread.items()]
    for (i, first), (j, second) in combinations(enumerate(_varying(fit)), 2):
        parts.append(f"correlation of {first} and {second} = {decimals(fit.correlation[i, j], 2)}")
    return Sentence(", ".join(parts))
