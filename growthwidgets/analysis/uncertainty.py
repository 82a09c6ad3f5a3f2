"""Every kind of interval for one fit, with the profile curves and the resamples behind them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..data.kinds import AnyData
from ..errors import FitError
from ..fitting.uncertainty.bootstrap import RESAMPLES, Resamples
from ..fitting.uncertainty.intervals import bootstrap_limits, profile_cutoff, profile_limits, profile_of
from ..models import Parameter
from ..models.holds import point_family, translated
from ..models.maths import Array
from ..progress import part
from ..reporting.layout import Intervals, TableBlock
from ..text import from_to, number
from .fit import Fit, fit_sample


class Uncertainty(NamedTuple):
    fit: Fit
    parameters: dict[str, Parameter]
    intervals: dict[str, Intervals]  # by method
    traces: dict[str, tuple[Array, Array]]  # values of a parameter, and the root of the test statistic at each
    resampled: pd.DataFrame
    cutoff: float
    indices: Intervals
    spread: Intervals

    def wald_trace(self, name: str, low: float, high: float) -> tuple[Array, Array]:
        """The profile as Wald takes it to be: a V whose slope is one over the standard error."""
        estimate = self.fit.params[name]
        corners = np.array([low, estimate, high])
        with np.errstate(all="ignore"):
            roots = np.abs(corners - estimate) / self.fit.estimate.standard_errors[name]
        return (corners, roots) if np.isfinite(roots).all() else (np.empty(0), np.empty(0))

    def cloud(self, x: str, y: str) -> tuple[Array, Array]:
        """The resampled values of two parameters, where both are finite."""
        pairs = self.resampled[[x, y]].to_numpy()
        pairs = pairs[np.isfinite(pairs).all(axis=1)]
        return pairs[:, 0], pairs[:, 1]


def central_range(values: Array) -> Array:
    """The ends of the central 99% of resampled values; nothing if there are none."""
    return np.quantile(values, [0.005, 0.995]) if len(values) else values


def assess(fit: Fit, level: float) -> Uncertainty:
    """For the first set of parameters that includes the held ones. The bootstrap has seed 0."""
    estimate = fit.estimate
    sets = estimate.model.parameter_sets().values()
    shown = next((found for found in sets if fit.fixed.keys() <= {p.name for p in found}), estimate.model.parameters)
    parameters = {p.name: p for p in shown if p.name in estimate.estimated}
    if not parameters:
        raise FitError("Every parameter is held, so none has an interval. Untick a Hold box.")
    with np.errstate(all="ignore"), part(0, 0.4):
        profiles = {name: profile_of(estimate, name) for name in parameters}
        ends = Intervals.of(profile_limits(estimate, level, profiles), "parameter")
        traces = {name: p.trace(*ends.loc[name, ["lower", "upper"]]) for name, p in profiles.items() if p}
    intervals = {"Wald": fit.intervals("wald", level), "robust": fit.intervals("robust", level), "profile": ends}
    resampled = pd.DataFrame(columns=list(parameters), dtype=float)
    if not estimate.sample.method.arguments:  # whose bootstrap would take minutes
        with part(0.4, 1):
            drawn = Resamples.of(estimate, RESAMPLES, seed=0)
        intervals["bootstrap"] = Intervals.of(bootstrap_limits(estimate, level, drawn), "parameter")
        resampled = pd.DataFrame(drawn.values(estimate.measure(list(parameters))), columns=list(parameters))
    cutoff = profile_cutoff(estimate, level)
    return Uncertainty(
        fit, parameters, intervals, traces, resampled, cutoff, fit.indices(level=level), fit.spread_intervals(level)
    )


def indices_table(indices: Intervals, data: AnyData) -> TableBlock:
    """The result of `Fit.indices`, in words."""
    size = f" ({data.unit})" if data.unit else ""
    age = f" ({data.age_unit}s)"
    words = {
        "phi_prime": "φ′, the growth performance index",
        "age_at_95": f"age at 95% of the asymptote{age}",
        "fastest_size": f"size at fastest growth{size}",
        "fastest_age": f"age at fastest growth{age}",
        "omega": f"ω = K·L∞ ({data.unit or 'size'} per {data.age_unit})",
    }
    rows = []
    for key, value, low, high in indices.itertuples():
        name, _, group = key.partition(" ")
        rows.append((f"{group}: {words[name]}" if group else words[name], number(value), from_to(low, high)))
    return TableBlock(("", "estimate", "Wald"), rows)


def spread_table(spread: Intervals) -> TableBlock:
    rows = [(name, number(value), from_to(low, high)) for name, value, low, high in spread.itertuples()]
    return TableBlock(("spread", "estimate", "interval"), rows)


def with_age_as_parameter(fit: Fit, size: float) -> Fit | None:
    """The same fit in the form whose t_r is the age at this size, if the curve has one and reaches the size."""
    family = point_family(fit.estimate.model)
    if family is None:
        return None
    form = family(L_r=size)
    if form != fit.model:
        if not size < fit.estimate.curve.asymptote:
            return None
        fit = fit_sample(fit.estimate.sample, form, translated(fit.model, fit.fixed, form), fit.estimate.curve)
    return fit if "t_r" in fit.estimate.estimated and fit.estimate.can_hold("t_r") else None


def age_with_interval(fit: Fit, size: float) -> tuple[Intervals, str]:
    """The age at a size, by its profile if that age can be a parameter of the fit; and the name of the method."""
    fit.estimate.sample.require_ages()
    refitted = with_age_as_parameter(fit, size)
    if refitted is None:
        return fit.age_intervals(size), "delta method"
    limits = profile_limits(refitted.estimate, 0.95, {"t_r": profile_of(refitted.estimate, "t_r")})
    return Intervals.of(limits, "parameter"), "profile"
