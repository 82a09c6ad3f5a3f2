"""Rank models by an information criterion."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arguments import as_numbers, one_of
from ..data import GrowthData
from ..data.kinds import as_any_data, leading_source
from ..data.provenance import method_statement
from ..data.tags import TagData
from ..errors import FitError
from ..fitting import criteria
from ..fitting.least_squares import LeastSquares
from ..fitting.method import Method
from ..fitting.sample import Sample
from ..fitting.search import require_growth
from ..models import Model, as_model
from ..models.base import ASYMPTOTES
from ..models.holds import for_any_curve
from ..notes import Note, once
from ..progress import checkpoint
from ..references import AKAIKE, BURNHAM, WILD_CAUGHT
from ..reporting import summary
from ..reporting.layout import Intervals, NotedFrame
from ..reporting.script import DATA, Code, Script, call, fit_call, literal
from ..text import from_to, listed, number
from ..wording import Message, sentences, worded
from .averaging import averaged_asymptote, averaged_sizes
from .fit import Fit, fit_sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Outcomes = Mapping[str, Fit | FitError]
CRITERION_LABELS = {"aicc": "AICc", "aic": "AIC", "bic": "BIC", "paic": "PAIC"}
_MOST_DRAWN = 6  # more curves could not be told apart


class _TablePlots(pd.plotting.PlotAccessor):
    """Pandas's own plots, with a word for whoever expects the curves."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if not (args or kwargs.keys() - {"ax"}):
            warnings.warn("plot() draws the columns of this table. For the curves, use plot_curves().", stacklevel=2)
        return super().__call__(*args, **kwargs)


class Comparison(NotedFrame):
    """The result of `compare`: a DataFrame, with the members of any result. `plot_curves` draws its curves.

    Attributes
    ----------
    fits
        The `Fit` of each row that has one, by its name.
    notes
        What holds for the data or for every row. What concerns one curve is in its row, under ``note``.
    """

    _metadata = ["fits"]
    fits: dict[str, Fit]

    @property
    def plot(self) -> Any:
        """That of any DataFrame. For the curves, use `plot_curves`."""
        return _TablePlots(self)

    @property
    def data(self) -> Any:
        """What was fitted."""
        return self._first_fit.data

    @property
    def _first_fit(self) -> Fit:
        if not self.fits:
            raise FitError("No model could be fitted. The column 'note' says why.")
        return next(iter(self.fits.values()))

    def plot_curves(self, ax: "Axes | None" = None) -> "Figure":
        """The six best curves over the fish, each with its weight, as a matplotlib figure for print.

        For tag returns alone, it shows the growth in a year by size.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> figure = gw.compare(gw.datasets.load("sturgeon"), ["von_bertalanffy", "gompertz"]).plot_curves()
        """
        from ..reporting.figures.growth import curves_figure
        from ..reporting.figures.tags import yearly_growth_figure

        source = leading_source(self.data)
        repeated = repeats(self.fits)
        curves = {}
        for name in [name for name in self.index if name in self.fits and name not in repeated][:_MOST_DRAWN]:
            fit = self.fits[name]
            weight = self.loc[name, "weight"]
            words = fit.model.label + name.removeprefix(fit.model.name)
            curves[words if math.isnan(weight) else f"{words} ({weight:.0%})"] = fit.estimate
        draw = curves_figure if source.kind == "ages" else yearly_growth_figure
        return draw(source, curves, ax)

    def tables(self) -> dict[str, pd.DataFrame]:
        """``models``, which is this table with the names as a column."""
        return {"models": self.reset_index()}

    def to_python(self, data: str = "source") -> str:
        """A short script that repeats the data choices and the rows that could be fitted. See `Fit.to_python`."""
        first = self._first_fit
        fits = self.fits.values()
        held = self.attrs["fixed"]
        arguments = first.estimate.sample.arguments
        is_plain = all(fit.estimate.sample.arguments == arguments and len(fit.fixed) == len(held) for fit in fits)
        rows = [literal(fit.model) if is_plain else fit_call("gw.fit", fit) for fit in fits]
        options = {"criterion": self.attrs["criterion"], **arguments}
        if held:
            options["fixed"] = held
        lines = [
            "models = [",
            *(f"    {row}," for row in rows),
            "]",
            call("ranking = gw.compare", DATA, Code("models"), **options),
            "print(ranking)",
        ]
        return Script(self.data, lines, [fit.model for fit in fits]).written(data)

    def average(self, ages: ArrayLike | str, level: float = 0.95) -> Intervals:
        """The model-averaged size at each age, with a band that includes the uncertainty between the models.

        With ``"L_inf"`` or ``"asymptote"`` in place of ages, it gives the average over the curves that have one.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> gw.compare(gw.datasets.load("sturgeon"), ["von_bertalanffy", "gompertz"]).average(5).shape
        (1, 3)
        """
        weights = self["weight"].dropna()
        if not weights.sum() > 0:
            raise FitError("No model has a weight here, so there is nothing to average. Rank by AIC, or add data.")
        fits = [self.fits[name] for name in weights.index]
        statement, *references = self.methods.splitlines()
        statement += " Curves were averaged by these weights, with unconditional standard errors."
        methods = "\n".join([statement, *references])
        if isinstance(ages, str) and ages in ASYMPTOTES:
            return Intervals.of(averaged_asymptote(fits, weights.to_numpy(), ages, level), "parameter", methods)
        values = as_numbers("ages", ages).ravel()
        fits[0].estimate.sample.require_ages()
        return Intervals.of(averaged_sizes(fits, weights.to_numpy(), values, level), "age", methods)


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
    kinds = _as_list(errors)
    if not kinds:
        raise FitError('There are no errors to fit with. Name at least one, such as "normal".')
    if not isinstance(fixed, Mapping | None):
        raise FitError("fixed must give a value for each held parameter, as in fixed={'L_inf': 600}.")
    method = Method.of(tag_method, ageing_error)
    rows = None if models is None else _as_list(models)
    if rows and not method.arguments and all(isinstance(row, Fit) for row in rows):
        method = rows[0].estimate.sample.method
    return rank(fit_all([Sample.of(fish, kind, weights, method) for kind in kinds], rows, fixed), criterion, fixed)


def usual_with(sample: Sample, model: Model) -> list[Model]:
    """The usual curves, and the built-in one that is in use if that is not among them."""
    usual = sample.usual_models()
    return usual + [
        other for other in sample.all_models() if other.name == model.usual_form().name and other not in usual
    ]


def asymptote_in_words(ranking: Comparison) -> str:
    """The averaged asymptote as a sentence, or why there is none."""
    try:
        averaged = ranking.average("L_inf")
    except FitError as error:
        return str(error)
    value, lower, upper = averaged.iloc[0]
    size = f"{number(value)} {ranking.data.unit or ''}".strip()
    return sentences(f"The averaged asymptote is {size} (95%: {from_to(lower, upper)}).", *averaged.notes)


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def fit_all(
    samples: Sequence[Sample], models: Iterable[str | Model | Fit] | None, fixed: Mapping[str, float] | None = None
) -> Outcomes:
    """Every model on every sample, all of which are of the same data."""
    require_growth(samples[0].objective.means)
    rows: list[tuple[Sample, Model, Fit | None]] = []
    for given in _as_list(samples[0].all_models() if models is None else models):
        if isinstance(given, Fit):
            given.estimate.sample.require_same_fish(samples[0])
            rows.append((given.estimate.sample, given.model, given))
        elif isinstance(given, str) and given == "usual":
            rows += [(sample, model, None) for model in samples[0].usual_models() for sample in samples]
        else:
            rows += [(sample, as_model(given), None) for sample in samples]
    if not rows:
        raise FitError("There are no models to compare. Name at least one, or leave models out for all.")
    errors_differ = _errors_differ([sample for sample, _, _ in rows])
    ageing_differs = len({sample.method for sample, _, _ in rows}) > 1
    outcomes: dict[str, Fit | FitError] = {}
    for i, (sample, model, fit) in enumerate(rows):
        checkpoint(i / len(rows))
        held = [f"{name} = {number(value)}" for name, value in fit.fixed.items()] if fit else []
        held += [f"ageing error {sample.method.ageing_error}"] if ageing_differs else []
        name = ", ".join([model.name, sample.errors, *held] if errors_differ else [model.name, *held])
        name = name if name not in outcomes else f"{name} ({i + 1})"
        try:
            outcomes[name] = fit = fit or fit_sample(
                sample, model, for_any_curve(model, fixed or {}, sample.objective.start)
            )
            _ = fit.notes  # now, so that a widget's job does this work too
        except FitError as error:
            outcomes[name] = error
        except Exception as error:  # a user's own model can fail in any way, and the other rows are still good
            outcomes[name] = FitError(f"{model.label} could not be fitted ({type(error).__name__}: {error}).")
    return outcomes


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
