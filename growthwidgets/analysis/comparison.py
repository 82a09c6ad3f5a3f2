"""Rank models by an information criterion."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arguments import as_numbers, one_of
from ..data import GrowthData
from ..data.tags import JointData, TagData
from ..errors import FitError
from ..fitting import criteria
from ..fitting.sample import AnyData, Sample, rows_of
from ..fitting.search import require_growth
from ..models import Model, as_model
from ..progress import checkpoint
from ..reporting import citations
from ..reporting.layout import Intervals, NotedFrame
from ..reporting.summary import how_fitted
from ..text import listed, number
from ..wording import worded
from .averaging import averaged_limits
from .fit import Fit, as_any_data, fit_sample

Outcomes = Mapping[str, Fit | FitError]
CRITERION_LABELS = {"aicc": "AICc", "aic": "AIC", "bic": "BIC", "paic": "PAIC"}
_FOR_MASS = {"bertalanffy_mass", "west", "generalized_bertalanffy", "parks_third"}
_OTHER_FISH = "One of these fits is of other fish, and AIC compares only fits of the same. Fit it again."


class Comparison(NotedFrame):
    """The result of `compare`: a DataFrame with ``notes`` and ``methods``.

    Attributes
    ----------
    fits
        The `Fit` of each row that has one, by its name.
    """

    _metadata = ["fits"]
    fits: dict[str, Fit]

    def average(self, ages: ArrayLike, level: float = 0.95) -> Intervals:
        """The model-averaged size at each age, with a band that includes the uncertainty between the models.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> gw.compare(gw.datasets.load("sturgeon"), ["von_bertalanffy", "gompertz"]).average(5).shape
        (1, 3)
        """
        weights = self["weight"].dropna()
        if not weights.sum() > 0:
            raise FitError("No model has a weight here, so there is nothing to average. Rank by AIC, or add data.")
        fits, values = [self.fits[name] for name in weights.index], as_numbers("ages", ages).ravel()
        if not fits[0].estimate.sample.has_ages:
            raise FitError("Tag returns give no sizes at age to average. Fit them together with aged fish.")
        statement, *references = self.methods.splitlines()
        statement += " Curves were averaged by these weights, with unconditional standard errors."
        limits = averaged_limits(fits, weights.to_numpy(), values, level)
        return Intervals.of(limits, "age", "\n".join([statement, *references]))


def compare(
    data: GrowthData | TagData | Sequence[GrowthData | TagData],
    models: Iterable[str | Model | Fit] | None = None,
    criterion: str = "aicc",
    errors: str | Iterable[str] = "normal",
    weights: str = "fish",
) -> Comparison:
    """Fit several models to the same data and rank them.

    Parameters
    ----------
    data, weights
        As for `fit`.
    models
        Names or models; by default all the built-in ones. A `Fit` of these data is ranked as it is, with its own
        errors and held parameters.
    criterion
        ``"aicc"``, ``"aic"``, ``"bic"`` or ``"paic"``, which counts ages instead of fish.
    errors
        As for `fit`; or several, to rank every model with each.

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
    fish, kinds = as_any_data(data), _as_list(errors)
    if not kinds:
        raise FitError('There are no errors to fit with. Name at least one, such as "normal".')
    return rank(fit_all([Sample.of(fish, kind, weights) for kind in kinds], models), criterion)


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def fit_all(samples: Sequence[Sample], models: Iterable[str | Model | Fit] | None) -> Outcomes:
    """Every model on every sample, all of which are of the same data."""
    require_growth(samples[0].objective.means)
    rows: list[tuple[Sample, Model, Fit | None]] = []
    for given in _as_list(samples[0].usual_models() if models is None else models):
        if isinstance(given, Fit):
            _require_same_fish(given.data, samples[0].data)
            rows.append((given.estimate.sample, given.model, given))
        else:
            rows += [(sample, as_model(given), None) for sample in samples]
    if not rows:
        raise FitError("There are no models to compare. Name at least one, or leave models out for all.")
    errors_differ = _errors_differ([sample for sample, _, _ in rows])
    outcomes: dict[str, Fit | FitError] = {}
    for i, (sample, model, fit) in enumerate(rows):
        checkpoint(i / len(rows))
        held = [f"{name} = {number(value)}" for name, value in fit.fixed.items()] if fit else []
        name = ", ".join([model.name, sample.errors, *held] if errors_differ else [model.name, *held])
        name = name if name not in outcomes else f"{name} ({i + 1})"
        try:
            outcomes[name] = fit = fit or fit_sample(sample, model)
            _ = fit.notes  # now, so that a widget's job does this work too
        except FitError as error:
            outcomes[name] = error
        except Exception as error:  # a user's own model can fail in any way, and the other rows are still good
            outcomes[name] = FitError(f"{model.label} could not be fitted ({type(error).__name__}: {error}).")
    return outcomes


def _require_same_fish(one: AnyData, other: AnyData) -> None:
    if one is other or (isinstance(one, TagData) and isinstance(other, TagData) and one.frame.equals(other.frame)):
        return
    if isinstance(one, JointData) and isinstance(other, JointData):
        _require_same_fish(one.ages, other.ages)
        _require_same_fish(one.tags, other.tags)
        return
    if not (isinstance(one, GrowthData) and isinstance(other, GrowthData)):
        raise FitError(_OTHER_FISH)
    ours, theirs = (np.array([rows.age, rows.size, rows.count]) for rows in (rows_of(one), rows_of(other)))
    if one.counts != other.counts or not np.array_equal(ours[:, np.lexsort(ours)], theirs[:, np.lexsort(theirs)]):
        raise FitError(_OTHER_FISH)
    chances = [
        np.empty(0) if data.rows.selection is None else data.rows.selection.log_chance(ours[1]) for data in (one, other)
    ]
    if one.design != other.design or not np.array_equal(chances[0], chances[1]):
        raise FitError("One of these fits allows for other sampling, and AIC does not compare designs. Fit it again.")


def _errors_differ(samples: Sequence[Sample]) -> bool:
    """Whether there are several error models. A `FitError` if their likelihoods are not of the same observations."""
    kinds = {sample.errors for sample in samples}
    if len({sample.weights for sample in samples}) > 1:
        raise FitError("Fits that count fish and fits that count ages cannot be compared. Use one kind of weights.")
    if len(kinds) > 1 and any(sample.error_model.spread is None for sample in samples):
        raise FitError(
            "Relative errors can be compared only with each other. "
            + worded('Use "proportional" in their place.', "Set Errors to proportional.")
        )
    if len(kinds) > 1 and samples[0].weights == "age":
        raise FitError(
            "With each age counted once, each error model fits other means. "
            + worded('Use weights="fish".', "Set Weights to every fish.")
        )
    return len(kinds) > 1


def repeats(outcomes: Outcomes) -> dict[str, str]:
    """Each row that gives the very curve of an earlier one, from as many parameters, with the name of that one."""
    curves: dict[str, tuple[tuple[int, str], np.ndarray]] = {}
    found = {}
    for name, fit in outcomes.items():
        if not isinstance(fit, Fit):
            continue
        means = fit.estimate.objective.means
        with np.errstate(all="ignore"):
            sizes = fit.estimate.curve(means.age[0] + means.span * np.linspace(0, 1, 38))
        for first, (kind, earlier) in curves.items():
            if kind == (fit.k, fit.errors) and np.abs(sizes - earlier).max() < 1e-6 * means.size.max():
                found[name] = first
                break
        else:
            curves[name] = (fit.k, fit.errors), sizes
    return found


def shared_notes(outcomes: Outcomes) -> list[str]:
    """What every fit says, and so is about the data."""
    notes = [outcome.notes for outcome in outcomes.values() if isinstance(outcome, Fit)]
    return [note for note in notes[0] if all(note in others for others in notes)] if notes else []


def rank(outcomes: Outcomes, criterion: str) -> Comparison:
    fits = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Fit)}
    if criterion == "paic" and len({fit.errors for fit in fits.values()}) > 1:
        raise FitError("PAIC cannot compare error models, since their sums of squares differ in kind. Rank by AICc.")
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
    ranked.fits = fits
    if fits:
        ranked.attrs.update(notes=_notes(outcomes, ranked, criterion), methods=_methods([*fits.values()], criterion))
    return ranked


def _note(outcome: Fit | FitError, criterion: str, same_as: str | None) -> str:
    if isinstance(outcome, FitError):
        return str(outcome)
    notes = list(outcome.notes)
    if same_as:
        python = f"The same curve as {same_as}, whose row has its weight."
        notes.insert(0, worded(python, "The same curve as the row above, which has its weight."))
    if criterion == "paic" and (outcome.estimate.sample.tags or not outcome.estimate.sample.is_least_squares):
        notes.append("PAIC is defined for least squares on sizes at age only.")
    elif criterion == "paic" and math.isnan(outcome.paic):
        ages = len(outcome.estimate.objective.means.age)
        notes.append(f"PAIC is undefined: it needs at least {outcome.k + 2} ages, and there are {ages}.")
    return " ".join(notes)


def is_mass_curve_on_lengths(fit: Fit) -> bool:
    return fit.model.name in _FOR_MASS and fit.estimate.sample.data.quantity == "length"


def _notes(outcomes: Outcomes, table: pd.DataFrame, criterion: str) -> tuple[str, ...]:
    notes = shared_notes(outcomes)
    for_mass = [fit.model.label for fit in outcomes.values() if isinstance(fit, Fit) and is_mass_curve_on_lengths(fit)]
    if for_mass:
        notes.append(
            f"These are lengths, and the exponents of {listed(dict.fromkeys(for_mass))} are meant for mass. Here they "
            "only give a shape, so their rank says nothing about metabolism."
        )
    if table["delta"].isna().all():
        notes.append(f"There are too few data for {CRITERION_LABELS[criterion]}. Rank by AIC instead.")
    return tuple(notes)


def _methods(fits: list[Fit], criterion: str) -> str:
    labels = listed(dict.fromkeys(fit.model.label for fit in fits))
    how = "; or ".join(dict.fromkeys(how_fitted(fit.estimate.sample) for fit in fits))
    statement = (
        f"Growth curves ({labels}) were fitted {how}, and ranked by "
        f"{CRITERION_LABELS[criterion]}. Akaike weights count each distinct curve once"
    )
    references = [citations.WILD_CAUGHT] if criterion == "paic" else []
    return citations.methods(statement, *references, data=fits[0].data)
