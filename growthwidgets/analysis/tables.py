"""A fit's estimates and predictions, as tables to take away."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from ..errors import FitError
from ..models.holds import foreign_parameters
from ..reporting.summary import meaning_of, unit_of
from .fit import Fit
from .groups import GroupComparison, GroupFit
from .tag_growth import yearly_growth

_CONFIDENCE = {"lower": "confidence_95_lower", "upper": "confidence_95_upper"}


def estimates(fit: Fit) -> pd.DataFrame:
    """With standard errors and 95% profile intervals, where the data allow them."""
    model = fit.estimate.model
    shown = (*model.parameters, *foreign_parameters(model, fit.fixed), *fit.model.chosen_parameters())
    values = fit.model.chosen_values() | fit.params
    table = pd.DataFrame(
        [(p.name, meaning_of(p, fit.estimate.objective.start), unit_of(p, fit.data), values[p.name]) for p in shown],
        columns=["parameter", "meaning", "unit", "estimate"],
    ).join(fit.standard_errors, on="parameter")
    if fit.estimate.df > 0:
        table = table.join(fit.intervals("profile")[["lower", "upper"]].add_prefix("profile_95_"), on="parameter")
    return table.assign(held=~table["parameter"].isin(fit.estimate.estimated), model=fit.model.name, data=fit.data.name)


def predictions(fit: Fit) -> pd.DataFrame:
    """At the ages of the data, or at 101 even steps if these are many; with whichever 95% bands are possible."""
    ages = _ages(fit)
    table = pd.DataFrame({"age": ages, "size": fit.predict(ages)})
    for kind in "confidence", "prediction":
        with suppress(FitError):
            table = table.join(fit.size_intervals(ages, kind)[["lower", "upper"]].add_prefix(f"{kind}_95_"), on="age")
    return table


def increments(fit: Fit) -> pd.DataFrame:
    """For tag returns: the growth in a year from 21 even sizes at release, with its 95% band."""
    tags = fit.estimate.sample.tags
    assert tags is not None
    table = yearly_growth(fit.estimate, np.linspace(tags.release.min(), tags.release.max(), 21))
    return table.reset_index().rename(columns={"estimate": "growth_in_a_year", **_CONFIDENCE})


def indices(fit: Fit) -> pd.DataFrame:
    """The values to quote, with 95% Wald intervals and the notes that qualify them."""
    table = fit.indices()
    return table.reset_index().rename(columns=_CONFIDENCE).assign(notes=" ".join(table.notes))


def _ages(fit: Fit | GroupFit) -> np.ndarray:
    ages = fit.estimate.sample.objective.means.age
    return ages if len(ages) <= 101 else np.linspace(ages[0], ages[-1], 101)


def group_estimates(fit: GroupFit, method: str, intervals: pd.DataFrame) -> pd.DataFrame:
    """A row for each estimated parameter and group. A shared parameter has the same value in every group."""
    sharing, errors = fit.estimate.sharing, fit.standard_errors
    rows = []
    for key, (parameter, place) in sharing.keys.items():
        is_shared = key in sharing.shared
        for label in sharing.labels if is_shared else [sharing.labels[place]]:
            values = fit.params[key], errors[key], *intervals.loc[key, ["lower", "upper"]]
            rows.append((parameter.name, label, unit_of(parameter, fit.data), *values, is_shared))
    limits = [f"{method.lower()}_95_{end}" for end in ("lower", "upper")]
    return pd.DataFrame(rows, columns=["parameter", "group", "unit", "estimate", "se", *limits, "shared"])


def group_predictions(fit: GroupFit) -> pd.DataFrame:
    parts = [fit.size_intervals(_ages(fit), label).assign(group=label) for label in fit.estimate.sharing.labels]
    names = {"estimate": "size", **_CONFIDENCE}
    return pd.concat(parts).reset_index().rename(columns=names)[["group", "age", *names.values()]]


def group_tests(comparison: GroupComparison) -> pd.DataFrame:
    """The overall test, and then that of each parameter."""
    F, df1, df2, p, robust = comparison.overall
    overall = {"parameter": "any (robust test)" if robust else "any", "F": F, "df1": df1, "df2": df2, "p": p}
    tests = comparison.tests.reset_index()
    return pd.DataFrame([overall, *tests.to_dict("records")], columns=tests.columns)


def ages_at_size(size: float, ages: Mapping[str, tuple[pd.DataFrame, str]]) -> pd.DataFrame:
    """One row for each label, from its interval of the age at this size and the name of that interval's method."""
    rows = [(label, size, *table.iloc[0], method) for label, (table, method) in ages.items()]
    return pd.DataFrame(rows, columns=["fish", "size", "age", *_CONFIDENCE.values(), "method"])
