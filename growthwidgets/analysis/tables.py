"""A fit's estimates and predictions, as tables to take away."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..errors import FitError
from ..models.holds import foreign_parameters
from ..reporting.layout import TableBlock
from ..reporting.summary import meaning_of, unit_of
from ..text import from_to, number
from .fitted import Fitted
from .tag_growth import yearly_growth

CONFIDENCE = {"lower": "confidence_95_lower", "upper": "confidence_95_upper"}


def estimates(fit: Fitted) -> pd.DataFrame:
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


def predictions(fit: Any) -> pd.DataFrame:
    """At the ages of the data, or at 101 even steps if these are many; with whichever 95% bands are possible."""
    ages = ages_of(fit)
    table = pd.DataFrame({"age": ages, "size": fit.predict(ages)})
    for kind in "confidence", "prediction":
        with suppress(FitError):
            table = table.join(fit.size_intervals(ages, kind)[["lower", "upper"]].add_prefix(f"{kind}_95_"), on="age")
    return table


def increments(fit: Any) -> pd.DataFrame:
    """For tag returns: the growth in a year from 21 even sizes at release, with its 95% band."""
    tags = fit.estimate.sample.recaptures
    table = yearly_growth(fit.estimate, np.linspace(tags.release.min(), tags.release.max(), 21))
    return table.reset_index().rename(columns={"estimate": "growth_in_a_year", **CONFIDENCE})


def indices(fit: Any) -> pd.DataFrame:
    """The values to quote, with 95% Wald intervals and the notes that qualify them."""
    table = fit.indices()
    return table.reset_index().rename(columns=CONFIDENCE).assign(notes=" ".join(table.notes))


def spread(fit: Any) -> pd.DataFrame:
    return fit.spread_intervals().reset_index().rename(columns=CONFIDENCE)


def frame_block(table: pd.DataFrame) -> TableBlock:
    """For print. The columns ``K``, ``K_lower`` and ``K_upper`` become one, and standard errors are left out."""
    words = [name for name in table if table[name].dtype.kind not in "fiu"]
    numbers = [name for name in table if name not in words and not name.endswith(("_lower", "_upper", "_se"))]

    def cell(row: Mapping[str, Any], name: str) -> str:
        interval = from_to(row.get(f"{name}_lower", np.nan), row.get(f"{name}_upper", np.nan), 3)
        return number(row[name]) + ("" if interval == "–" else f" ({interval})")

    rows = [
        [*(row[name] for name in words), *(cell(row, name) for name in numbers)] for row in table.to_dict("records")
    ]
    return TableBlock([*words, *numbers], rows, left=len(words))


def ages_of(fit: Fitted) -> np.ndarray:
    ages = fit.estimate.sample.objective.means.age
    return ages if len(ages) <= 101 else np.linspace(ages[0], ages[-1], 101)


_OF_KIND = {"ages": predictions, "tags": increments}


def of_fit(fit: Any) -> dict[str, pd.DataFrame]:
    """A table that needs intervals is left out where the observations are too few for them."""
    tables = {"estimates": estimates(fit)}
    for make in *(_OF_KIND[term.source.kind] for term in fit.estimate.sample.terms), indices, spread:
        with suppress(FitError):
            tables[make.__name__] = make(fit)
    return tables
