"""A fit's estimates and predictions, as tables to take away."""

from contextlib import suppress

import numpy as np
import pandas as pd

from ..errors import FitError
from ..reporting.summary import meaning_of, unit_of
from .fit import Fit


def estimates(fit: Fit) -> pd.DataFrame:
    """With standard errors and 95% profile intervals, where the data allow them."""
    shown = (*fit.model.parameters, *fit.model.chosen_parameters())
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
    ages = fit.estimate.objective.means.age
    ages = ages if len(ages) <= 101 else np.linspace(ages[0], ages[-1], 101)
    table = pd.DataFrame({"age": ages, "size": fit.predict(ages)})
    for kind in "confidence", "prediction":
        with suppress(FitError):
            table = table.join(fit.size_intervals(ages, kind)[["lower", "upper"]].add_prefix(f"{kind}_95_"), on="age")
    return table
