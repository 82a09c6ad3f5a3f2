"""Rank models by an information criterion."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ..arguments import one_of
from ..data import GrowthData
from ..errors import FitError
from ..fitting import criteria
from ..fitting.sample import Sample
from ..fitting.search import require_growth
from ..models import MODELS, Model, as_model
from ..progress import checkpoint
from ..reporting import citations
from ..reporting.layout import NotedFrame
from ..reporting.summary import how_fitted
from ..text import listed
from .fit import Fit, as_data, fit_sample

Outcomes = Mapping[str, Fit | FitError]
CRITERION_LABELS = {"aicc": "AICc", "aic": "AIC", "bic": "BIC", "paic": "PAIC"}


class Comparison(NotedFrame):
    """The result of `compare`: a DataFrame with ``notes`` and ``methods``."""


def compare(
    data: GrowthData,
    models: Iterable[str | Model] | None = None,
    criterion: str = "aicc",
    errors: str = "normal",
    weights: str = "fish",
) -> Comparison:
    """Fit several models to the same data and rank them.

    Parameters
    ----------
    data, errors, weights
        As for `fit`.
    models
        Names or models; by default all the built-in ones.
    criterion
        ``"aicc"``, ``"aic"``, ``"bic"`` or ``"paic"``, which counts ages instead of fish.

    Returns
    -------
    Comparison
        A DataFrame by model name, best first. ``delta`` is the distance from the best by the criterion,
        ``weight`` the Akaike weight among all rows, and ``pairwise_weight`` the weight against the best
        row alone (at most 0.5). A model that fails stays in the table, with its reason under ``note``.
        A second name for one curve keeps its row with a ``weight`` of 0, so that the curve counts once.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> table = gw.compare(gw.datasets.load("sturgeon"), ["logistic", "von_bertalanffy", "gompertz"])
    >>> list(table.index)
    ['von_bertalanffy', 'gompertz', 'logistic']
    """
    one_of("criterion", criterion, criteria.CRITERIA)
    return rank(fit_all(Sample.of(as_data(data), errors, weights), models), criterion)


def fit_all(sample: Sample, models: Iterable[str | Model] | None) -> Outcomes:
    require_growth(sample.objective.means)
    if isinstance(models, str | Model):
        models = [models]
    chosen = [as_model(model) for model in (MODELS if models is None else models)]
    if not chosen:
        raise FitError("There are no models to compare. Name at least one, or leave models out for all.")
    outcomes: dict[str, Fit | FitError] = {}
    for i, model in enumerate(chosen):
        checkpoint(i / len(chosen))
        name = model.name if model.name not in outcomes else f"{model.name} ({i + 1})"
        try:
            outcomes[name] = fit = fit_sample(sample, model)
            _ = fit.notes  # now, so that a widget's job does this work too
        except FitError as error:
            outcomes[name] = error
    return outcomes


def repeats(outcomes: Outcomes) -> dict[str, str]:
    """Each row that gives the very curve of an earlier one, from as many parameters, with the name of that one."""
    curves: dict[str, tuple[int, np.ndarray]] = {}
    found = {}
    for name, fit in outcomes.items():
        if not isinstance(fit, Fit):
            continue
        means = fit.estimate.objective.means
        sizes = fit.predict(means.age[0] + means.span * np.linspace(0, 1, 38))
        for first, (k, earlier) in curves.items():
            if k == fit.k and np.abs(sizes - earlier).max() < 1e-6 * means.size.max():
                found[name] = first
                break
        else:
            curves[name] = fit.k, sizes
    return found


def shared_notes(outcomes: Outcomes) -> list[str]:
    """What every fit says, and so is about the data."""
    notes = [outcome.notes for outcome in outcomes.values() if isinstance(outcome, Fit)]
    return [note for note in notes[0] if all(note in others for others in notes)] if notes else []


def rank(outcomes: Outcomes, criterion: str) -> Comparison:
    figures = ["k", "sse", "aic", "aicc", "bic", "paic"]
    table = pd.DataFrame(
        [[getattr(outcome, name, math.nan) for name in figures] for outcome in outcomes.values()],
        index=pd.Index(list(outcomes), name="model"),
        columns=figures,
    )
    delta, same_as = criteria.differences(table[criterion].to_numpy(float)), repeats(outcomes)
    table["delta"] = delta
    table["weight"] = criteria.akaike_weights(np.where(table.index.isin(same_as), delta + np.inf, delta))
    table["pairwise_weight"] = criteria.pairwise_weights(delta)
    table["note"] = [_note(outcome, criterion, same_as.get(name)) for name, outcome in outcomes.items()]
    # A second name follows the first, whichever of them rounding favours.
    order = table.loc[[same_as.get(name, name) for name in outcomes], ["delta", "sse"]].set_axis(table.index)
    order["sse"] = order["sse"].where(order["delta"].isna())
    ranked = Comparison(table.loc[order.sort_values(["delta", "sse"], kind="stable").index])
    fits = [outcome for outcome in outcomes.values() if isinstance(outcome, Fit)]
    if fits:
        ranked.attrs.update(notes=_notes(outcomes, ranked, criterion), methods=_methods(fits, criterion))
    return ranked


def _note(outcome: Fit | FitError, criterion: str, same_as: str | None) -> str:
    if isinstance(outcome, FitError):
        return str(outcome)
    notes = list(outcome.notes)
    if same_as:
        notes.insert(0, f"The same curve as {same_as}, whose row has its weight.")
    if criterion == "paic" and math.isnan(outcome.paic):
        ages = len(outcome.estimate.objective.means.age)
        notes.append(f"PAIC is undefined: it needs at least {outcome.k + 2} ages, and there are {ages}.")
    return " ".join(notes)


def _notes(outcomes: Outcomes, table: pd.DataFrame, criterion: str) -> tuple[str, ...]:
    notes = shared_notes(outcomes)
    if table["delta"].isna().all():
        notes.append(f"There are too few data for {CRITERION_LABELS[criterion]}. Rank by AIC instead.")
    return tuple(notes)


def _methods(fits: list[Fit], criterion: str) -> str:
    labels = listed(dict.fromkeys(fit.model.label for fit in fits))
    statement = (
        f"Growth curves ({labels}) were fitted {how_fitted(fits[0].estimate.sample)}, and ranked by "
        f"{CRITERION_LABELS[criterion]}. Akaike weights count each distinct curve once"
    )
    return citations.methods(statement, citations.WILD_CAUGHT) if criterion == "paic" else citations.methods(statement)
