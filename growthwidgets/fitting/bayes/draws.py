"""From a sample, a model and priors to weighted draws; or a refusal, where the posterior has no end."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import FitError
from ...models import Model, Parameter, holds
from ...models.maths import Array
from ...text import listed
from ...wording import worded
from ..estimate import CurveEstimate, checked_holds, no_usable_size
from ..sample import Sample
from ..search import best_curve
from ..tags.unplaced import original_of
from .density import Density
from .priors import Prior, as_prior
from .ridge import Peak, along_the_ridge, climb
from .sampler import Weighted, sample

_FAR = 100  # times a parameter's usual scale
_NEGLIGIBLE = 7  # the fall of the log posterior from which a far plateau holds too little to matter
_BEYOND_HELP = 20  # a fall of the log-likelihood that no prior makes up for
_FEWEST_EFFECTIVE = 100


class Drawn(NamedTuple):
    density: Density
    best: CurveEstimate  # by the likelihood alone
    peak: Peak
    weighted: Weighted


def draw(data: Sample, model: Model, priors: Any, fixed: Any, wanted: int, rng: np.random.Generator) -> Drawn:
    _require_plain(data)
    model, known, held = _in_one_form(data, model, priors, fixed)
    best = CurveEstimate.of(data, model, held)
    density = Density(data.objective, best.model, _free(best.model, known, held), known, held, best.params)
    starts = [density.place(params) for params in _starts(density, best)]
    starts = [x for x in starts if np.isfinite(x).all()]
    if not starts:
        raise no_usable_size(data, model, bool(held))
    # A best fit may lie on the edge of what is possible, as at a = b, so places beside it are tried too.
    points = np.hstack([x[:, None] + 0.02 * rng.normal(size=(len(x), 8)) * np.arange(8) for x in starts])
    heights = density(points)
    if not np.isfinite(heights.max()):
        raise FitError("The priors allow no curve that could give these sizes. Check their units, or widen them.")
    peak = climb(density, points[:, heights.argmax()])
    _require_an_end(density, peak)
    density, peak = _past_the_priors_ends(density, peak, rng)
    weighted = sample(density, along_the_ridge(density, peak, rng), wanted, rng)
    for place, parameter, far in _open_ends(density):
        is_beyond = density.axes[place].values(weighted.points[place])[0] / far > 0.5
        if weighted.weight @ is_beyond > 0.005:
            raise _endless(parameter)
    if not weighted.effective >= _FEWEST_EFFECTIVE:
        raise FitError(
            f"The posterior of this {model.label} curve is too vague to be drawn from. Give more parameters a prior, "
            "hold some, or use a simpler curve."
        )
    return Drawn(density, best, peak, weighted)


def _past_the_priors_ends(density: Density, peak: Peak, rng: np.random.Generator) -> tuple[Density, Peak]:
    """Coordinates that end with a prior suit the search. But they bend a ridge so sharply that draws lose its tail."""
    plain = replace(density, within_priors=False)
    if plain.axes == density.axes:
        return density, peak
    values = density.values(np.vstack([peak.x, rng.multivariate_normal(peak.x, peak.covariance, 100)]).T)
    points = np.array([[axis.place(value) for value in own] for axis, own in zip(plain.axes, values, strict=True)])
    return plain, peak._replace(x=points[:, 0], covariance=np.cov(points))


def _require_plain(data: Sample) -> None:
    if data.method.arguments:
        raise FitError("Priors cannot be combined with Laslett's method or with ageing error. Use one or the other.")
    if data.objective.repeated_fish:
        raise FitError(
            "Some fish have several rows, which a posterior would count as separate fish. Keep one row of each, or "
            + worded('use fit_individuals(data, method="bayes").', "use the Bayesian method under Individuals.")
        )


def _in_one_form(
    data: Sample, model: Model, priors: Any, fixed: Any
) -> tuple[Model, dict[str, Prior], dict[str, float]]:
    """The form of the curve in which all that is held or has a prior is a parameter, and these under its names."""
    if not isinstance(priors, Mapping | None):
        raise FitError("priors must give a range for each parameter, as in {'L_inf': (500, 700)}.")
    priors = priors or {}
    model = data.suited(model)
    held = checked_holds(model, fixed)
    for name in priors:
        if holds.held_parameter(model, name) is None:
            names = listed(p.name for p in model.parameters)
            raise FitError(f"{model.label} has no parameter {name!r} for a prior. Its parameters are {names}.")
    general = {name: holds.general_name(model, name) for name in (*priors, *held)}
    if len({*general.values()}) < len(priors) + len(held):
        raise FitError("A parameter cannot both be held and have a prior, nor have two. Give it one of them.")
    for form in holds.forms_with(model, general.values()):
        own = {holds.general_name(form, p.name): p for p in form.parameters}
        if {*general.values()} <= own.keys():
            known = {own[general[name]].name: as_prior(own[general[name]], given) for name, given in priors.items()}
            return original_of(form), known, {own[general[name]].name: value for name, value in held.items()}
    raise FitError(f"No form of this curve has {listed(general)} all as parameters. Take one of them away.")


def _free(model: Model, priors: Mapping[str, Prior], held: Mapping[str, float]) -> tuple[Parameter, ...]:
    for parameters in model.parameter_sets().values():
        if {*priors, *held} <= {p.name for p in parameters}:
            free = [p for p in parameters if p.name not in held]
            free.sort(key=lambda p: p.name not in priors)
            free = free[: model.count_estimated() - len(held)]
            if not free:
                raise FitError("Every parameter is held, so there is no posterior. Release one.")
            if priors.keys() <= {p.name for p in free}:
                return tuple(p for p in parameters if p in free)
    raise FitError(f"{listed([*priors, *held])} determine each other. Take the prior or the hold off one of them.")


def _holding(density: Density, values: Mapping[str, float]) -> tuple[dict[str, float], float] | None:
    """The best parameters with these values held too, and their log-likelihood; None if there are none."""
    objective = density.objective
    with suppress(FitError):
        held = holds.checked(density.model, {**density.held, **values})
        curve, solution = best_curve(objective, density.model, held)
        params = density.model.params_of(curve, objective.start)
        if params is not None and math.isfinite(solution.cost):
            return params | held, objective.log_likelihood(solution.cost)
    return None


def _starts(density: Density, best: CurveEstimate) -> Iterator[Mapping[str, float]]:
    """What the data alone say, and what they say where the priors are surest."""
    yield best.params
    medians = {name: float(prior.at(0)) for name, prior in density.priors.items()}
    if medians and (found := _holding(density, medians)):
        yield found[0]
    yield density.rough | medians


def _open_ends(density: Density) -> Iterator[tuple[int, Parameter, float]]:
    """For each side on which a parameter has neither a prior nor a limit: its place, itself, and a far value."""
    for place, (parameter, axis) in enumerate(zip(density.free, density.axes, strict=False)):
        for side, limit in ((1, axis.high), (-1, axis.low)):
            if parameter.name not in density.priors and math.isinf(limit):
                yield place, parameter, side * (abs(density.rough[parameter.name]) + _FAR * axis.unit)


def _require_an_end(density: Density, peak: Peak) -> None:
    """Far out, a growth curve becomes a line or a step, which has some likelihood. A flat prior never cuts that off."""
    likelihood = density.log_likelihood(density.values(peak.x[:, None]))[0]
    for place, parameter, far in _open_ends(density):
        found = _holding(density, {parameter.name: far})
        if found is None or found[1] < likelihood - _BEYOND_HELP:
            continue
        x: Array = density.place(found[0])
        if np.isfinite(x).all() and climb(density, x, place).height > peak.height - _NEGLIGIBLE:
            raise _endless(parameter)


def _endless(parameter: Parameter) -> FitError:
    return FitError(
        f"These data set no end to {parameter.symbol}, and without a prior neither has its posterior. "
        + worded(
            f"Give {parameter.name} a prior, as in priors={{{parameter.name!r}: (low, high)}}, or hold it.",
            f"Tick Prior or Hold beside {parameter.symbol}.",
        )
    )
