"""Rank fitted models by an information criterion, with the notes and the method."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import one_of, one_or_many
from ...data import GrowthData
from ...data.kinds import as_any_data
from ...data.provenance import method_statement
from ...data.tags import TagData
from ...errors import FitError
from ...fitting import criteria
from ...fitting.least_squares import LeastSquares
from ...fitting.method import Method
from ...fitting.sample import Sample
from ...models import Model
from ...notes import Note, once
from ...references import AKAIKE, BURNHAM, WILD_CAUGHT
from ...reporting import summary
from ...text import listed, number
from ...wording import Message, sentences, worded
from ..fit import Fit
from .result import Comparison
from .rows import Outcomes, fit_all, repeats

CRITERION_LABELS = {"aicc": "AICc", "aic": "AIC", "bic": "BIC", "paic": "PAIC"}


def compare(
    data: GrowthData | TagData | Sequence[GrowthData | TagData],
    models: Iterable[str | Model | Fit] | None = None,
    criterion: str = "aicc",
    errors: str | Iterable[str] = "normal",
    weights: str = "fish",
    fixed: Mapping[str, float] | None = None,
    *,
    tag_method: str = "fabens",
    ageing_error: float | str | None = None,
) -> Comparison:
    """Fit several models to the same data and rank them.

    Parameters
    ----------
    data, weights, tag_method, ageing_error
        As for `fit`.
    models
        Names or models; by default all the built-in ones. ``"usual"`` is a short list: von Bertalanffy, Gompertz,
        logistic, Chapman-Richards and a line for lengths, and the Pütter curves for masses. A `Fit` of these data is
        ranked as it is, with its own errors and held parameters.
    criterion
        ``"aicc"``, ``"aic"``, ``"bic"`` or ``"paic"``, which counts ages instead of fish.
    errors
        As for `fit`; or several, to rank every model with each.
    fixed
        Values that every curve holds, such as ``{"L0": 600}``. A curve that cannot hold them is not ranked.

    Returns
    -------
    Comparison
        A DataFrame by model name, best first. ``delta`` is the distance from the best by the criterion,
        ``weight`` the Akaike weight among all rows, and ``pairwise_weight`` the weight against the best
        row alone (at most 0.5). A model that fails stays in the table, with its reason under ``note``.
        A second name for one curve keeps its row with a ``weight`` of 0, so that the curve counts once.

    Raises
    ------
    FitError
        If the rows' criteria cannot be compared, as between different fish or sampling designs.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> table = gw.compare(gw.datasets.load("sturgeon"), ["logistic", "von_bertalanffy", "gompertz"])
    >>> list(table.index)
    ['von_bertalanffy', 'gompertz', 'logistic']
    >>> walleye = gw.datasets.load("simulated_walleye")
    >>> gw.compare(walleye, "von_bertalanffy", errors=["normal", "proportional"]).index[0]
    'von_bertalanffy, proportional'
    """
    one_of("criterion", criterion, criteria.CRITERIA)
    fish = as_any_data(data)
    kinds = one_or_many(errors)
    if not kinds:
        raise FitError('There are no errors to fit with. Name at least one, such as "normal".')
    if not isinstance(fixed, Mapping | None):
        raise FitError("fixed must give a value for each held parameter, as in fixed={'L_inf': 600}.")
    method = Method.of(tag_method, ageing_error)
    rows = None if models is None else one_or_many(models)
    if rows and not method.arguments and all(isinstance(row, Fit) for row in rows):
        method = rows[0].estimate.sample.method
    return rank(fit_all([Sample.of(fish, kind, weights, method) for kind in kinds], rows, fixed), criterion, fixed)


def rank(outcomes: Outcomes, criterion: str, fixed: Mapping[str, float] | None = None) -> Comparison:
    fits = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Fit)}
    if criterion == "paic" and len({fit.errors for fit in fits.values()}) > 1:
        raise FitError("PAIC cannot compare error models, since their sums of squares differ in kind. Rank by AICc.")
    figures = ["k", "sse", "aic", "aicc", "bic", "paic"]
    names = list(outcomes)
    columns: dict[str, Any] = {
        figure: np.array([getattr(outcome, figure, math.nan) for outcome in outcomes.values()]) for figure in figures
    }
    delta = criteria.differences(columns[criterion])
    same_as = repeats(outcomes)
    columns["delta"] = delta
    columns["weight"] = criteria.akaike_weights(np.where([name in same_as for name in names], delta + np.inf, delta))
    columns["pairwise_weight"] = criteria.pairwise_weights(delta)
    columns["note"] = [str(row_note(outcomes, name, criterion, same_as)) for name in names]
    # A second name follows the first, whichever of them rounding favours. Rows without a delta go last, by their SSE.
    first = [names.index(same_as.get(name, name)) for name in names]
    order = np.lexsort([np.where(np.isnan(delta), columns["sse"], 0)[first], delta[first]])
    ranked = Comparison(pd.DataFrame(columns, index=pd.Index(names, name="model")).take(order))
    ranked.fits = fits
    if fits:
        best_first = [fits[name] for name in ranked.index if name in fits]
        notes = _notes(best_first, ranked, criterion)
        held = {name: float(value) for name, value in (fixed or {}).items()}
        ranked.attrs.update(
            notes=notes, methods=_methods([*fits.values()], criterion, held), criterion=criterion, fixed=held
        )
    return ranked


def _said_by_all(fits: Sequence[Fit]) -> list[Note]:
    return [note for note in fits[0].notes if all(note in fit.notes for fit in fits)]


def row_note(outcomes: Outcomes, name: str, criterion: str, same_as: Mapping[str, str]) -> Message:
    """What concerns this row alone."""
    outcome = outcomes[name]
    if isinstance(outcome, FitError):
        return sentences(outcome)
    fits = [other for other in outcomes.values() if isinstance(other, Fit)]
    shared = _said_by_all(fits) if len(fits) > 1 else []
    notes: list[str] = [note for note in outcome.notes if not note.about_data and note not in shared]
    if name in same_as:
        python = f"The same curve as {same_as[name]}, whose row has its weight."
        notes.insert(0, worded(python, "The same curve as the row above, which has its weight."))
    if criterion == "paic" and not isinstance(outcome.estimate.objective, LeastSquares):
        notes.append("PAIC is defined for least squares on sizes at age only.")
    elif criterion == "paic" and math.isnan(outcome.paic):
        ages = len(outcome.estimate.objective.means.age)
        notes.append(f"PAIC is undefined: it needs at least {outcome.k + 2} ages, and there are {ages}.")
    return sentences(*notes)


def is_mass_curve_on_lengths(fit: Fit) -> bool:
    return fit.model.is_meant_for_mass() and fit.estimate.sample.data.quantity == "length"


def _notes(best_first: Sequence[Fit], table: pd.DataFrame, criterion: str) -> tuple[Note, ...]:
    """The best curve judges the data: beside a poor one, its misfit would pass for a fault of the sample."""
    notes = [*(note for note in best_first[0].notes if note.about_data), *_said_by_all(best_first)]
    for_mass = [fit.model.label for fit in sorted(best_first, key=lambda fit: fit.k) if is_mass_curve_on_lengths(fit)]
    if for_mass:
        notes.append(
            Note(
                "mass_exponents",
                f"These are lengths, and the exponents of {listed(dict.fromkeys(for_mass))} are meant for mass. "
                "Here they only give a shape, so their rank says nothing about metabolism.",
            )
        )
    if table["delta"].isna().all():
        notes.append(
            Note(
                "too_few_for_criterion",
                f"There are too few data for {CRITERION_LABELS[criterion]}. Rank by AIC instead.",
            )
        )
    return once(notes)


def _methods(fits: list[Fit], criterion: str, held: Mapping[str, float]) -> str:
    labels = listed(dict.fromkeys(fit.model.label for fit in fits))
    how = "; or ".join(dict.fromkeys(fit.estimate.sample.statement() for fit in fits))
    if held:
        how += f", with {listed(f'{name} = {number(value)}' for name, value in held.items())} held"
    statement = (
        f"Growth curves ({labels}) were fitted {how}, and ranked by "
        f"{CRITERION_LABELS[criterion]}. Akaike weights count each distinct curve once"
    )
    references = [source for fit in fits for source in summary.cited(fit.estimate)] + [AKAIKE, BURNHAM]
    if criterion == "paic":
        references.append(WILD_CAUGHT)
    return method_statement(statement, *references, data=fits[0].data)
