"""What a reader must know before trusting a fit. Each note names the problem, its cause and the next step.

The terms and the model give their own. Those made here are about the search, and about the estimates together.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..errors import FitError
from ..fitting.estimate import CurveEstimate, Estimate
from ..fitting.tags.agreement import LEVEL, agreement
from ..models import Parameter
from ..notes import Note, once, reworded
from ..text import listed, names, number

_VAGUE = 0.5  # a standard error above this share of a parameter's scale leaves it undetermined
_TIED = 0.95  # the correlation from which two estimates can stand in for each other


@np.errstate(all="ignore")
def notes_on(fit: CurveEstimate) -> tuple[Note, ...]:
    pairs = fit.by_term()
    notes = [note for term, curve in pairs for note in term.notes(curve)]
    notes += search_notes(fit)
    notes += fit.model.notes_on_fit(pairs[0][1])
    for check in _inseparable, _vague_under_design, _disagreement, _too_few:
        notes += check(fit)
    return _in_order(notes)


@np.errstate(all="ignore")
def notes_on_groups(fit: Estimate) -> tuple[Note, ...]:
    """What holds for several groups is said once, with the figures of the first."""
    by_code: dict[str, dict[str, Note]] = defaultdict(dict)
    for term, curve in fit.by_term():
        for note in (*term.notes(curve), *fit.model.notes_on_fit(curve)):
            by_code[note.code].setdefault(str(term.group), note)
    notes = []
    for by_group in by_code.values():
        first, *others = by_group
        also = f" The same goes for {names(others, 6)}." if others else ""
        notes.append(reworded(by_group[first], f"Group {names([first])}: " + by_group[first] + also))
    return _in_order([*search_notes(fit), *notes])


def _in_order(notes: list[Note]) -> tuple[Note, ...]:
    """Rows that are to be left out come first, since they can cause any of the rest; then the curve; then the data."""

    def rank(note: Note) -> int:
        return 0 if note.remedy and note.remedy.leave_out else 1 + note.about_data

    return once(sorted(notes, key=rank))


def search_notes(fit: Estimate) -> Iterator[Note]:
    if reasons := fit.bounds_reached():
        yield Note(
            "at_bound",
            f"The fit lies at a bound: {'; '.join(reasons)}. Standard errors do not apply there; "
            "use profile intervals, or a simpler model.",
        )
    if not fit.solution.converged:
        yield Note(
            "not_converged",
            "The search stopped in a very flat valley before it had fully converged: quite different "
            "parameters fit about as well. Hold one of them, or use a simpler model.",
        )


def _scale_of(fit: CurveEstimate, parameter: Parameter) -> float:
    """What a standard error is judged against. An age or an exponent may well be 0, so its own value will not do."""
    return {"age": fit.objective.means.span, "exponent": 1.0}.get(parameter.kind, abs(fit.params[parameter.name]))


def _inseparable(fit: CurveEstimate) -> Iterator[Note]:
    """Parameters whose errors are large and almost wholly each other's."""
    free = [p for p in fit.model.main_parameters() if p.name not in fit.fixed and math.isfinite(fit.params[p.name])]
    if fit.free < 2 or fit.df < 1 or len(free) < 2 or math.isinf(fit.curve.asymptote):
        return
    gradients = fit.plain_wald.gradients(fit.measure([p.name for p in free]))
    errors = fit.plain_wald.covariance.errors(gradients)
    vague = errors > [_VAGUE * _scale_of(fit, p) for p in free]
    if not vague.any():
        return
    tied = np.abs(fit.plain_wald.covariance.correlation(gradients) - np.eye(len(free))) > _TIED
    involved = tied[vague].any(axis=0) | (vague & tied.any(axis=0)) | np.isinf(errors)
    tangled = [free[i].symbol for i in np.flatnonzero(involved)]
    if tangled:
        verb = f"cannot separate {listed(tangled)}" if len(tangled) > 1 else f"do not determine {tangled[0]}"
        yield Note(
            "inseparable",
            f"These data {verb}: quite different values give almost the same curve. Trust the curve within the "
            "ages sampled, not the values; hold one of them, or use a simpler model.",
        )


def _vague_under_design(fit: CurveEstimate) -> Iterator[Note]:
    if fit.sample.data.design is None or not fit.free or fit.df < 1:
        return
    estimated = [p for p in fit.model.main_parameters() if p.name in fit.estimated]
    vague = [p.symbol for p in estimated if not fit.standard_errors[p.name] < _VAGUE * _scale_of(fit, p)]
    if vague:
        yield Note(
            "vague_under_design",
            f"Allowing for the sampling leaves {listed(vague)} undetermined: too little is known of the sizes that "
            "were not kept. Add fish of those sizes, or hold a parameter at a published value.",
        )


def _disagreement(fit: CurveEstimate) -> Iterator[Note]:
    if len(fit.sample.terms) == 1:
        return
    try:
        found = agreement(fit)
    except FitError:
        yield Note(
            "agreement_untested",
            "The ages or the tags cannot be fitted alone, so it cannot be tested whether they agree.",
        )
        return
    if found.p < LEVEL:
        yield Note(
            "sources_disagree",
            f"The ages and the tags disagree (likelihood ratio {number(found.ratio, 3)} on {found.df} df, p = "
            f"{number(found.p, 2)}), so the joint curve is a compromise. Fit each alone, and look for a bias in "
            "ageing or an effect of the tags.",
        )


def _too_few(fit: CurveEstimate) -> Iterator[Note]:
    if fit.df < 1:
        yield Note(
            "no_freedom",
            "There are as many parameters as observations, so nothing is left to judge the fit by. "
            "Add data, or hold a parameter.",
        )
    elif math.isnan(fit.aicc):
        needed = f"it needs at least {fit.k + 2} observations, and there are {fit.objective.n}"
        yield Note("no_aicc", f"AICc is undefined: {needed}.")
