"""The priors of a snapshot. Like holds, they go by names that are the same in every form of a curve."""

from collections.abc import Mapping
from typing import Any

from ....analysis.posterior import Posterior, posterior_of
from ....errors import FitError
from ....fitting.bayes.priors import Range, as_prior
from ....models import Model, Parameter, holds
from ....text import listed
from ..snapshot import Snapshot, keeps_its_curve, units_of

Ranges = dict[str, tuple[float, float]]


def parameter_for(model: Model, general: str) -> Parameter | None:
    own = (p for p in model.parameters if holds.general_name(model, p.name) == general)
    return next(own, None) or holds.held_parameter(model, general)


def checked_priors(model: Model, given: Any) -> Ranges:
    if not isinstance(given, Mapping):
        raise FitError("priors must give a range for each parameter, as in {'L_inf': (500, 700)}.")
    priors = {}
    for name, ends in given.items():
        general = holds.general_name(model, name)
        parameter = parameter_for(model, general)
        if parameter is None:
            names = listed(p.name for p in model.parameters)
            raise FitError(f"{model.label} has no parameter {name!r} for a prior. Its parameters are {names}.")
        prior = as_prior(parameter, ends)
        if not isinstance(prior, Range):
            raise FitError("A state's prior is a range, which can be dragged and saved. For others, use posterior.")
        priors[general] = prior.low, prior.high
    return priors


def lasting_priors(before: Snapshot, after: Snapshot) -> tuple[Ranges, list[str]]:
    """Those that still mean the same, and the symbols of the rest. Only the asymptote is alike in every curve."""
    same_fish = after.data is before.data or keeps_its_curve(before.data, after.data)
    same_units = units_of(before.data) == units_of(after.data)
    same_curve = before.model.usual_form().name == after.model.usual_form().name
    held = {holds.general_name(after.model, name) for name in after.held}
    kept = {}
    lost = []
    for name, ends in before.priors.items():
        applies = parameter_for(after.model, name) and (same_curve or name == "L_inf")
        if same_fish and same_units and applies and name not in held:
            kept[name] = ends
        elif parameter := parameter_for(before.model, name):
            lost.append(parameter.symbol)
    return kept, lost


def own_priors(now: Snapshot) -> Ranges:
    """By the names that `posterior` takes."""
    return {p.name: ends for name, ends in now.priors.items() if (p := parameter_for(now.model, name))}


def posterior_at(now: Snapshot) -> Posterior:
    return posterior_of(now.sample, now.model, own_priors(now), now.held)
