"""Fit the nested models, and step down through them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from ...arguments import check_level
from ...data import GrowthData
from ...data.kinds import with_own_groups
from ...data.source import group_labels
from ...data.tags import TagData
from ...errors import FitError
from ...fitting import criteria
from ...fitting.estimate import CurveEstimate, checked_holds, no_usable_size
from ...fitting.groups import GroupEstimate, Sharing, objective_of_groups
from ...fitting.method import Method
from ...fitting.sample import Sample
from ...fitting.search import require_growth
from ...models import Model, as_model
from ...notes import Note
from ...progress import checkpoint
from ...text import listed, number, plural
from ...wording import sentences, worded
from .fit import GroupFit, row_name
from .overall import overall_test, suit_a_sandwich
from .result import GroupComparison

MOST_GROUPS = 24
_FEW_FISH = 8


def compare_groups(
    data: GrowthData | TagData,
    model: str | Model = "von_bertalanffy",
    errors: str = "normal",
    weights: str = "fish",
    alpha: float = 0.05,
    fixed: Mapping[str, float] | None = None,
    *,
    tag_method: str = "fabens",
    ageing_error: float | str | None = None,
) -> GroupComparison:
    """Find whether two or more groups differ, and in which parameters.

    One overall test comes first, and holds whatever the spreads. Then each parameter is shared or separate, which
    for three parameters gives eight nested models. From the fullest, the search steps down to the best nested
    model, for as long as the F test does not reject it.

    Parameters
    ----------
    data
        Ages or tag returns that were read with ``group=``. Fish with no label, and groups that cannot be fitted, are
        left out and noted.
    model, errors, weights, fixed, tag_method, ageing_error
        As for `fit`. A held parameter has that value in every group.
    alpha
        The level of the tests.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> sexes = gw.compare_groups(gw.datasets.load("simulated_walleye"), gw.VonBertalanffy(L_r=432))
    >>> "L_inf" in sexes.selected
    True
    """
    data = with_own_groups(data)
    model = as_model(model)
    check_level(alpha, "alpha", 0.05)
    held = checked_holds(model, fixed)
    whole = Sample.of(data, errors, weights, Method.of(tag_method, ageing_error))
    names = _compared_parameters(whole.suited(model), held)
    pooled, samples, notes = _split(whole, len(names))
    model = pooled.suited(model)
    with np.errstate(all="ignore"):
        alone = [_alone(label, sample, model, held) for label, sample in samples.items()]
        fits = _fit_nested(pooled, alone, names, len(names))
        selected, tests = _step_down(fits, alpha)
        overall = overall_test(alone, fits[()].estimate)
    if not overall.p < alpha:
        selected = ()
        notes += _too_few_to_tell(alone)
    named = {row_name(separate): fit for separate, fit in fits.items()}
    reading = "robust" if suit_a_sandwich(alone) else "wald"
    return GroupComparison(_table(named), tests, list(selected), named, tuple(notes), overall, alpha, reading)


def overall_p(data: Any, model: Model, errors: str, weights: str, fixed: Mapping[str, float]) -> float:
    """The p-value of `compare_groups`'s overall test, without the other nested models."""
    held = checked_holds(model, fixed)
    whole = Sample.of(with_own_groups(data), errors, weights)
    names = _compared_parameters(whole.suited(model), held)
    pooled, samples, _ = _split(whole, len(names))
    with np.errstate(all="ignore"):
        alone = [_alone(label, sample, pooled.suited(model), held) for label, sample in samples.items()]
        return overall_test(alone, _fit_nested(pooled, alone, names, most_separate=0)[()].estimate).p


def _too_few_to_tell(groups: Sequence[CurveEstimate]) -> Iterator[Note]:
    fish = {str(group.sample.terms[0].group): group.objective.repeated_fish or group.objective.n for group in groups}
    few = [f"{label!r} ({count})" for label, count in fish.items() if count < _FEW_FISH]
    if few:
        yield Note(
            "few_for_test",
            f"There are very few independent observations in {listed(few)}, so even a large difference may go "
            "undetected. Add fish before you conclude that the curves are the same.",
        )


def _compared_parameters(model: Model, held: Mapping[str, float]) -> tuple[str, ...]:
    """The first set of parameters that includes the held ones, less those and any that follow from the rest."""
    sets = [[p.name for p in parameters] for parameters in model.parameter_sets().values()]
    names = next((names for names in sets if held.keys() <= {*names}), sets[0])
    free = [name for name in names if name not in held][: model.count_estimated() - len(held)]
    if not free:
        raise FitError("Every parameter is held, so the groups have nothing to differ in. Release one.")
    return tuple(free)


def _split(whole: Sample, free: int) -> tuple[Sample, dict[str, Sample], list[Note]]:
    """The groups that can be fitted, together and by label, and notes on the fish that are left out."""
    data = whole.data
    group_labels(data)
    codes, labels = pd.factorize(data.frame["group"], sort=True)
    if len(labels) > MOST_GROUPS:
        advice = worded("Filter the rows, or use fit_each.", "Filter the rows, or open Each group.")
        raise FitError(f"There are {len(labels):,} groups, and at most {MOST_GROUPS} can be compared. " + advice)
    rows = whole.terms[0].squares.rows
    notes = []
    unlabelled = int((codes < 0).sum() if rows.are_means else rows.count[codes < 0].sum())
    if unlabelled:
        amount = f"{unlabelled:,} fish" if rows.individual is None else plural(unlabelled, "row")
        notes.append(
            Note("unlabelled", f"{amount} with no group label {'was' if unlabelled == 1 else 'were'} left out.")
        )
    samples = {}
    used = np.zeros(len(codes), dtype=bool)
    for code, label in enumerate(labels):
        try:
            sample = whole.of_some(codes == code, label)
            require_growth(sample.objective.means, "It", free)
            if sample.objective.n < free:
                raise FitError(f"It has only {plural(sample.objective.n, 'row')}.")
        except FitError as error:
            notes.append(
                Note(
                    f"group_left_out:{label}", sentences(f"Group {label!r} cannot be fitted, and was left out.", error)
                )
            )
            continue
        samples[label] = sample
        used |= codes == code
    if len(samples) < 2:
        problem = f"A comparison needs two groups, and there is {listed(map(repr, samples)) or 'none'} only."
        raise FitError(sentences(problem, *notes))
    if sum(sample.objective.n for sample in samples.values()) <= free * len(samples):
        raise FitError("There are no more observations than parameters, so nothing can be tested. Add data.")
    return whole if used.all() else whole.of_some(used), samples, notes


def _alone(label: str, sample: Sample, model: Model, held: Mapping[str, float]) -> CurveEstimate:
    estimate = CurveEstimate.of(sample, model, held)
    if estimate.params.get("t_r") == math.inf:
        raise FitError(
            f"Group {label!r} never reaches the chosen size, since its L∞ is {number(estimate.params['L_inf'])}. "
            "Choose a smaller size."
        )
    return estimate


def _fit_nested(
    pooled: Sample, alone: Sequence[CurveEstimate], names: tuple[str, ...], most_separate: int
) -> dict[tuple[str, ...], GroupFit]:
    """Simplest first. Each starts from the groups' own fits and from its best submodel, so it cannot be worse."""
    model = pooled.suited(alone[0].model)
    held = alone[0].fixed
    terms = tuple(group.sample.terms[0] for group in alone)
    labels = tuple(str(term.group) for term in terms)
    objective = objective_of_groups(terms)
    own = tuple(group.curve for group in alone)
    together = (CurveEstimate.of(pooled, model, held).curve,) * len(labels)
    fits: dict[tuple[str, ...], GroupFit] = {}
    for size in range(most_separate + 1):
        for separate in combinations(names, size):
            checkpoint(len(fits) / 2 ** len(names))
            shared = tuple(name for name in names if name not in separate)
            sharing = Sharing(model, pooled.objective.means, labels, separate, shared, (held,) * len(labels))
            within = [fit.estimate for subset, fit in fits.items() if {*subset} < {*separate}]
            starts = [own, min(within, key=lambda e: e.solution.cost).curve] if within else [together]
            solution = sharing.best(objective, starts)
            if not math.isfinite(solution.cost):
                raise no_usable_size(pooled, model, bool(held))
            fits[separate] = GroupFit(GroupEstimate.of(pooled, terms, objective, sharing, solution))
    return fits


def _likelihood_ratio(reduced: GroupFit, full: GroupFit) -> tuple[float, int, float]:
    ratio = max(2 * (full.log_likelihood - reduced.log_likelihood), 0.0)
    df = full.k - reduced.k
    return (ratio, df, float(chdtrc(df, ratio))) if df else (math.nan, 0, math.nan)


def _test(reduced: GroupFit, full: GroupFit) -> dict[str, Any]:
    ratio, df1, ratio_p = _likelihood_ratio(reduced, full)
    estimate = full.estimate
    statistic = estimate.objective.statistic(reduced.estimate.solution.cost, estimate.solution.cost, estimate.df)
    F = statistic / df1 if statistic > 0 else 0.0
    return {"F": F, "df1": df1, "df2": estimate.df, "p": fdtrc(df1, estimate.df, F), "lr": ratio, "lr_p": ratio_p}


def _step_down(fits: Mapping[tuple[str, ...], GroupFit], alpha: float) -> tuple[tuple[str, ...], pd.DataFrame]:
    """From the fullest model, share the parameter that costs least, until a test rejects that."""
    current = max(fits, key=len)
    tests = {}
    while current:
        nested = {name: tuple(other for other in current if other != name) for name in current}
        for name, subset in nested.items():
            tests[name] = {"full": row_name(current), "reduced": row_name(subset), **_test(fits[subset], fits[current])}
        weakest = min(nested, key=lambda name: fits[nested[name]].estimate.solution.cost)
        if tests[weakest]["p"] < alpha:
            break
        current = nested[weakest]
    return current, pd.DataFrame.from_dict(tests, "index").rename_axis("parameter")


def _table(fits: Mapping[str, GroupFit]) -> pd.DataFrame:
    fullest = max(fits.values(), key=lambda fit: fit.k)
    rows = [(fit.k, fit.sse, fit.aic, fit.aicc, *_likelihood_ratio(fit, fullest)) for fit in fits.values()]
    table = pd.DataFrame(
        rows, pd.Index(list(fits), name="differing"), ["k", "sse", "aic", "aicc", "lr", "lr_df", "lr_p"]
    )
    table.insert(4, "delta", criteria.differences(table["aic"].to_numpy()))
    table.insert(5, "weight", criteria.akaike_weights(table["delta"].to_numpy()))
    return table
