"""A row for each group: its sample, its estimates and its notes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...errors import DataError, FitError
from ...fitting.uncertainty.indices import index_limits
from ...fitting.uncertainty.intervals import wald_limits
from ...fitting.uncertainty.spreads import spread_limits
from ...progress import checkpoint, part
from ...wording import message_of
from ..fit import Fit
from .at_once import can_be_fitted_at_once, fit_at_once
from .stocks import Fits, Stocks

_BLOCK = 500  # groups at a time
_IN_BRIEF = {
    "no_asymptote": "no asymptote",
    "far_asymptote": "asymptote far above the fish",
    "low_asymptote": "asymptote far below the largest fish",
    "odd_rate": "implausible K",
    "odd_origin": "implausible t₀",
    "misfit": "misses the means",
    "inseparable": "parameters cannot be separated",
    "at_bound": "at a bound",
    "suspect_rows": "rows far from the rest",
    "growing_spread": "spread grows with size",
    "sharp_edge": "sizes end at a sharp edge",
    "length_strata": "aged fish look chosen by length",
    "repeated_fish": "several rows for each fish",
    "no_freedom": "too few fish",
    "no_aicc": "too few fish",
    "fabens_bias": "Fabens's bias",
    "unbiased_readers": "assumes unbiased readers",
    "few_for_laslett": "few fish",
}


def in_brief(code: str) -> str:
    kind = code.partition(":")[0]
    return _IN_BRIEF.get(kind, kind.replace("_", " "))


def each_table(stocks: Stocks, fits: Fits, method: str, is_plain: bool) -> tuple[pd.DataFrame, dict[str, FitError]]:
    """The table, with each group's ``codes`` of notes; and why any group could not be fitted.

    ``is_plain`` says that the fit is von Bertalanffy's by least squares, with nothing held and Wald intervals.
    """
    with part(0, 0.1):
        parts = list(_at_once(stocks)) if is_plain and _has_plain_rows(stocks.data) else []
    done = {label for table in parts for label in table.index}
    left = [label for label in stocks.labels if label not in done]
    rows = {}
    failures = {}
    for count, label in enumerate(left):
        try:
            with part(0.1 + 0.9 * count / len(left), 0.1 + 0.9 * (count + 1) / len(left)):
                rows[label] = _row(fits[label], method)
        except (FitError, DataError) as error:
            failures[label] = FitError(message_of(error))
            fits.discard(label)
            rows[label] = _sample_alone(stocks, label)
    if rows:
        parts.append(pd.DataFrame(rows.values(), list(rows)))
    return pd.concat(parts).loc[stocks.labels].astype({"n": int}).rename_axis("group"), failures


def _has_plain_rows(data: Any) -> bool:
    if data.kind != "ages" or data.counts or data.design or data.quantity == "mass":
        return False
    return not data.rows.merges and data.rows.fish is None and data.rows.readings is None


def _at_once(stocks: Stocks) -> Iterator[pd.DataFrame]:
    rows = stocks.data.rows
    age = rows.aged["age"].to_numpy()
    size = rows.aged["size"].to_numpy()
    in_use = ~rows.aged.index.isin(rows.omitted)
    for first in range(0, len(stocks.labels), _BLOCK):
        checkpoint(first / len(stocks.labels))
        labels = np.array(stocks.labels[first : first + _BLOCK], dtype=object)
        places = [own[in_use[own]] for own in map(stocks.places, labels)]
        count = np.array([len(own) for own in places])
        chosen = np.flatnonzero(can_be_fitted_at_once(count) & (stocks.unaged < np.maximum(20, count / 4)))
        if len(chosen):
            fish = np.concatenate([places[i] for i in chosen])
            group = np.repeat(np.arange(len(chosen)), count[chosen].astype(np.intp))
            table = fit_at_once(stocks.data, group, age[fish], size[fish])
            yield table.set_axis(labels[chosen][table.index])


def _row(fit: Fit, method: str) -> dict[str, Any]:
    estimate = fit.estimate
    row: dict[str, Any] = {"n": fit.n, **estimate.sample.terms[0].extent}
    row |= {parameter.name: fit.params[parameter.name] for parameter in estimate.model.parameters} | fit.spread
    if estimate.df > 0:
        row |= {f"{name}_se": error for name, error in estimate.standard_errors.items()}
        for name, value, lower, upper in _intervals(fit, method):
            if name in row or name == "phi_prime":
                row |= {name: value, f"{name}_lower": lower, f"{name}_upper": upper}
    return row | {"codes": tuple(note.code for note in fit.notes)}


@np.errstate(all="ignore")
def _intervals(fit: Fit, method: str) -> list[tuple[str, float, float, float]]:
    """Without a DataFrame for each, which would take longer than the fit."""
    estimate = fit.estimate
    wald = estimate.robust_wald if method == "robust" else estimate.wald
    found = [spread_limits(estimate, 0.95)]
    if estimate.free and estimate.curve.without_season().bertalanffy_K() is not None:
        found.append(index_limits(estimate, 0.95, wald))
    if estimate.free and method in ("wald", "robust"):
        found.append(wald_limits(estimate, 0.95, wald))
    slow = list(fit.intervals(method, seed=0).itertuples()) if method in ("profile", "bootstrap") else []
    return [row for limits in found for row in zip(*limits[:4], strict=True)] + slow


def _sample_alone(stocks: Stocks, label: str) -> dict[str, Any]:
    try:
        fish = stocks.fish(label)
    except DataError:  # the design leaves none
        return {"n": 0, "codes": ()}
    ages = {"youngest": fish.rows.age.min(), "oldest": fish.rows.age.max()} if fish.kind == "ages" else {}
    return {"n": fish.n, **ages, "codes": ()}
