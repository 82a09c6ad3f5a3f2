"""Samples from a known curve, with the flaws of real sampling."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from ..data import GrowthData, RecipeStep, from_arrays
from ..data.designs import Design, SizeLimits, Trawl
from ..data.units import quantity_of, size_unit
from ..errors import FitError
from ..fitting.natural import rough_params
from ..fitting.uncertainty.bootstrap import percentiles
from ..models import MODELS, Model, Parameter, as_model
from ..models.curve import Curve, Means
from ..models.maths import Array
from ..progress import checkpoint
from ..text import listed, number
from .fit import Fit, fit

_LIMITS = {
    "n": (1, 2_000_000),
    "spread": (0, 2),
    "ageing_error": (0, 1),
    "mortality": (0, 10),
    "net": (0, np.inf),
    "limit": (0, np.inf),
    "youngest": (0, 1000),
    "oldest": (0, 1000),
}
SURVEY_AGES = np.arange(1.0, 16)
SURVEY_SETTINGS = ("n", "spread", "ageing_error", "mortality", "net", "limit", "unit")
_NET_WIDTH = 0.08  # of the size at which half are caught: 5% are caught at 0.76 of it, and 95% at 1.24


def true_curve(model: Model, params: Mapping[str, float], ages: Array) -> tuple[dict[str, float], Curve]:
    """All the parameters, and the curve, from any one complete set of them."""
    views = [[p.name for p in view] for view in model.parameter_sets().values()]
    names = next((view for view in views if {*view} <= params.keys()), None)
    if names is None:
        raise FitError(f"{model.label} needs values for {listed(views[0])}. Give each in params.")
    known = {p.name for p in (*model.parameters, *model.chosen_parameters())}
    given = {name: value for name, value in params.items() if name in names or name not in known}
    model.checked_holds(given)
    rough = rough_params(model, Means(ages, np.linspace(1, 2, len(ages)), np.ones(len(ages))))
    complete = model.reconciled_params(
        rough | {name: float(value) for name, value in given.items()}, names, float(ages[0])
    )
    return complete, model.curve_from(complete, float(ages[0]))


def simulate(
    model: str | Model,
    params: Mapping[str, float],
    n: int = 200,
    spread: float = 0.1,
    ageing_error: float = 0.0,
    mortality: float = 0.25,
    net: float = 0.0,
    oldest: int = 15,
    youngest: int = 1,
    unit: str | None = None,
    seed: int | None = None,
    limit: float = 0.0,
) -> GrowthData:
    """Catch simulated fish from a population whose mean size follows a known curve.

    Parameters
    ----------
    model, params
        The true curve. A Pütter curve's ``m0`` is its size at age ``youngest``.
    n
        How many fish are caught.
    spread
        The coefficient of variation of size at an age. Sizes are lognormal.
    ageing_error
        The standard deviation of an age reading, as a share of the age. Readings are whole years.
    mortality
        The total mortality Z per year: each year class is e^(−Z) times the one before.
    net
        The size at which the net keeps half of the fish. It misses most smaller ones; 0 keeps all.
    oldest, youngest
        The ages in the population.
    unit, seed
        The unit of size, and a seed that makes the sample repeatable.
    limit
        A minimum size. Smaller fish are thrown back, and do not count towards ``n``.

    Returns
    -------
    GrowthData
        Its ``truth`` holds the true parameters.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> catch = gw.simulate("von_bertalanffy", {"L_inf": 600, "K": 0.3, "t0": -0.5}, n=2000, seed=1)
    >>> catch.truth["K"], round(gw.fit(catch).params["K"], 1)
    (0.3, 0.3)
    """
    given = {"n": n, "spread": spread, "ageing_error": ageing_error, "mortality": mortality, "net": net}
    given |= {"oldest": oldest, "youngest": youngest}
    if limit:
        given["limit"] = limit
    settings: dict[str, Any] = {k: Parameter(k, "number", "", "", *_LIMITS[k]).checked(v) for k, v in given.items()}
    settings |= {name: round(settings[name]) for name in ("n", "oldest", "youngest")}
    ages = np.arange(settings["youngest"], settings["oldest"] + 1.0)
    if len(ages) < 2:
        raise FitError(f"oldest is {oldest}, and must be above youngest, which is {youngest}. Raise it.")
    model = as_model(model).for_ages(ages)
    unit = size_unit(unit) if unit else unit
    with np.errstate(all="ignore"):
        truth, curve = true_curve(model, params, ages)
        means = curve(ages)
    impossible = ages[~(np.isfinite(means) & (means > 0))]
    if len(impossible):
        first = number(impossible[0])
        raise FitError(f"The true curve has no positive size at age {first}. Change it, or the range of ages.")

    seed = int(np.random.default_rng().integers(2**32) if seed is None else seed)
    rng = np.random.default_rng(seed)
    age, size = _catch(rng, ages, means, settings["n"], spread, mortality, net, settings.get("limit", 0))
    read_as = np.maximum(np.round(age * (1 + ageing_error * rng.normal(size=len(age)))), 0)
    named = model.name if MODELS.get(model.name) == model else model
    step = RecipeStep(
        "simulate", (named, {k: float(v) for k, v in params.items()}), settings | {"unit": unit, "seed": seed}
    )
    about: dict[str, Any] = {"name": "Simulated catch", "source": f"Simulated from a {model.label} curve."}
    return from_arrays(read_as, size, quantity=quantity_of(unit), unit=unit, steps=[step], truth=truth, **about)


def _catch(
    rng: np.random.Generator,
    ages: Array,
    means: Array,
    n: int,
    spread: float,
    mortality: float,
    net: float,
    limit: float,
) -> tuple[Array, Array]:
    abundance = np.exp(-mortality * (ages - ages[0]))
    sigma = np.sqrt(np.log1p(spread**2))
    caught = np.empty((2, 0))
    for _ in range(200):
        classes = rng.choice(len(ages), max(n, 500), p=abundance / abundance.sum())
        size = means[classes] * rng.lognormal(-(sigma**2) / 2, sigma, len(classes))
        kept = rng.random(len(size)) < (expit((size / net - 1) / _NET_WIDTH) if net else 1)
        kept &= size >= limit
        caught = np.hstack([caught, [ages[classes][kept], size[kept]]])
        if caught.shape[1] >= n:
            return caught[0, :n], caught[1, :n]
    if limit > net:
        raise FitError(f"Almost no fish here reach the limit of {number(limit)}. Lower it.")
    raise FitError(f"A net for fish of size {number(net)} catches almost nothing here. Use a finer one.")


def hidden_lake(lake: int) -> dict[str, float]:
    """A von Bertalanffy curve in mm that is the same for the same lake number."""
    L_inf, K, t0 = np.random.default_rng(lake).uniform([400, 0.15, -1], [800, 0.45, 0])
    # Adding 0.0 turns a t0 of −0.0 into 0.0.
    return {"L_inf": float(round(L_inf, -1)), "K": float(round(K, 2)), "t0": float(round(t0, 1)) + 0.0}


def true_design(net: float = 0.0, limit: float = 0.0) -> Design | None:
    """The design that describes a catch made with either of these settings of `simulate`."""
    if net and limit:
        raise FitError("One design cannot allow for both a net and a size limit. Use one of them.")
    if net:
        return Trawl(net, round(2 * np.log(3) * _NET_WIDTH * net, 6))
    return SizeLimits(lower=limit) if limit else None


class Survey(NamedTuple):
    """All that decides a simulated catch at the usual ages, but its seed."""

    model: Model
    params: dict[str, float]
    settings: dict[str, Any]  # the arguments of `simulate` that `SURVEY_SETTINGS` names

    @property
    def design(self) -> Design | None:
        return true_design(self.settings["net"], self.settings["limit"])

    @property
    def ageing_error(self) -> float | None:
        return float(self.settings["ageing_error"]) or None

    def catch(self, seed: int) -> GrowthData:
        return simulate(self.model, self.params, seed=seed, **self.settings)


def survey_behind(data: GrowthData) -> tuple[Survey, int] | None:
    """The survey and the seed that gave these fish, if they are such a catch and one design describes it."""
    steps = data.origin.table.steps
    if not steps or steps[0].call != "simulate":
        return None
    model, params = steps[0].args
    given = {"limit": 0.0, **steps[0].kwargs}
    at_usual_ages = (given["youngest"], given["oldest"]) == (SURVEY_AGES[0], SURVEY_AGES[-1])
    if not at_usual_ages or data.unit != given["unit"] or (given["net"] and given["limit"]):
        return None
    return Survey(as_model(model), params, {name: given[name] for name in SURVEY_SETTINGS}), steps[0].kwargs["seed"]


def repeat_survey(
    model: Model,
    params: Mapping[str, float],
    errors: str,
    seed: int,
    times: int,
    design: Design | None = None,
    weights: str = "fish",
    fixed: Mapping[str, float] | None = None,
    allowed_for: float | None = None,
    **settings: Any,
) -> list[Fit]:
    """The curves of mean size from many samples, less any that cannot be fitted. ``allowed_for`` is an ageing error."""
    fits = []
    for i in range(times):
        checkpoint(i / times)
        data = simulate(model, params, seed=seed + i, **settings)
        try:
            data = data if design is None else data.sampled_by(design)
            found = fit(data, model, errors, weights, fixed, ageing_error=allowed_for)
            fits.append(_of_mean_size(found) if errors == "lognormal" else found)
        except FitError:
            continue
    if not fits:
        raise FitError("None of the samples could be fitted. Catch more fish, or use a finer net.")
    return fits


def _of_mean_size(median: Fit) -> Fit:
    """Lognormal errors fit the median, but the true curve is the mean, which is e^(sd²/2) times as large."""
    data = median.data
    ages = median.estimate.objective.means.age
    ages = ages[median.predict(ages) > 0]  # which an age that was only misread need not be
    sizes = median.predict(ages) * np.exp(median.spread["sd"] ** 2 / 2)
    means = from_arrays(ages, sizes, quantity=data.quantity, unit=data.unit, name=data.name, truth=data.truth)
    return fit(means, median.model)


def bias_table(fits: list[Fit], truth: Mapping[str, float]) -> pd.DataFrame:
    """For each parameter the ``truth``, the ``median`` estimate, its ``bias``, and the range of 95% of estimates."""
    names = [p.name for p in fits[0].model.main_parameters()]
    values = np.array([[fit.params[name] for name in names] for fit in fits])
    table = pd.DataFrame({"truth": [truth[name] for name in names], "median": percentiles(values, 0)[0]}, names)
    lower, upper = percentiles(values, 0.95)
    return table.assign(bias=table["median"] - table["truth"], lower=lower, upper=upper)
