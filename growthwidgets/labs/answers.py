"""What a question can ask for, and how its key is computed from a student's fish."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, NamedTuple

from ..analysis.fit import Fit, fit_sample
from ..analysis.groups.compare import overall_p
from ..analysis.walford import ford_walford
from ..arguments import check_level, one_of
from ..data.kinds import AnyData, as_ages
from ..errors import DataError, FitError
from ..fitting.sample import Sample
from ..models import Model, Parameter, VonBertalanffy, as_model
from ..text import listed, number, quoted

Asks = Literal["number", "choice", "text", "curve"]

_TIE = 0.1  # in AICc, which the screen shows to one decimal
_INDICES = {"phi_prime": "number", "omega": "speed", "age_at_95": "age", "fastest_size": "size", "fastest_age": "age"}
_FIGURES = {"sse": 5, "aicc": 4}  # with the digits that the screen shows
_WALFORD = {"slope": ("b", "number"), "intercept": ("a", "size"), "L_inf": ("L_inf", "size"), "K": ("K", "rate")}


class Setup(NamedTuple):
    """What a question fits."""

    model: Model = VonBertalanffy()
    errors: str = "normal"
    weights: str = "fish"
    fixed: tuple[tuple[str, float], ...] = ()


@dataclass
class Fits:
    """One student's fish, with each fit made once."""

    data: AnyData
    _samples: dict[tuple[str, str], Sample] = field(default_factory=dict)
    _fits: dict[Setup, Fit] = field(default_factory=dict)

    def sample(self, errors: str, weights: str) -> Sample:
        if (errors, weights) not in self._samples:
            self._samples[errors, weights] = Sample.of(self.data, errors, weights)
        return self._samples[errors, weights]

    def best(self, setup: Setup) -> Fit:
        if setup not in self._fits:
            self._fits[setup] = fit_sample(self.sample(setup.errors, setup.weights), setup.model, dict(setup.fixed))
        return self._fits[setup]


@dataclass(frozen=True)
class Answer:
    """All but ``compute`` may be shown to a student.

    ``compute`` gives a number; the options that are right; or, for a curve, the greatest SSE that passes.
    """

    asks: Asks
    compute: Callable[[Fits, Setup], Any] | None = None  # None for text, and in the students' copy
    unit: str = ""
    options: tuple[str, ...] = ()
    panel: str = "Curve"  # on which it can be read
    digits: int | None = 4  # as it is shown there; None if it is not
    remark: str = ""
    read_off: str = ""  # "size" or "age", if the student reads that off the curve
    models: tuple[str, ...] = ()  # to rank


def answer_from(given: Any, options: tuple[str, ...], setup: Setup, data: AnyData) -> Answer:
    """From what the teacher wrote after ``answer =``."""
    if given == "best_model":
        return _ranking(options, setup, data)
    if options:
        return _choice(given, options)
    if isinstance(given, bool):
        return _choice("Yes" if given else "No", ("Yes", "No"))
    if isinstance(given, int | float):
        value = _finite(given)
        return Answer("number", lambda fits, setup: value, digits=None)
    if isinstance(given, dict):
        return _from_table(given, setup, data)
    if given == "text":
        return Answer("text")
    if given == "groups_differ":
        return Answer("choice", _groups_differ, options=("Yes", "No"), panel="Groups")
    if isinstance(given, str) and given in _FIGURES:
        return Answer("number", lambda fits, setup: getattr(fits.best(setup), given), digits=_FIGURES[given])
    if isinstance(given, str) and given in _INDICES:
        return Answer("number", partial(_index, given), _unit(_INDICES[given], data), panel="Intervals")
    parameter = _parameter(given, setup, also=[*_FIGURES, *_INDICES, "best_model", "groups_differ", "text"])
    unit = parameter.unit(data.unit, data.age_unit)
    return Answer("number", partial(_estimate, parameter.name), unit)


def share_of(given: Any) -> float | None:
    """0.02 for "2%", and None for anything that is no percentage."""
    try:
        share = float(given.strip().removesuffix("%").replace(",", ".")) / 100
    except (AttributeError, ValueError):
        return None
    return share if given.strip().endswith("%") and 0 <= share < math.inf else None


def _finite(given: Any) -> float:
    if isinstance(given, bool) or not isinstance(given, int | float) or not math.isfinite(given):
        raise DataError(f"{quoted(given)} is not a number. Write one without quotes, such as 4 or 0.25.")
    return float(given)


def _unit(kind: str, data: AnyData) -> str:
    size = data.unit or ""
    age = data.age_unit
    return {"size": size, "age": f"{age}s", "rate": f"per {age}", "speed": f"{size} per {age}".strip()}.get(kind, "")


def _parameter(name: Any, setup: Setup, also: list[str]) -> Parameter:
    for parameter in setup.model.parameters:
        if parameter.name == name:
            return parameter
    known = [*(parameter.name for parameter in setup.model.parameters), *also]
    raise DataError(f"{quoted(name)} is not known for the {setup.model.label} curve. Use {listed(known, 'or')}.")


def _estimate(name: str, fits: Fits, setup: Setup) -> float:
    params = fits.best(setup).params
    if name not in params:
        raise FitError(f"These data do not give {name}.")
    return params[name]


def _index(name: str, fits: Fits, setup: Setup) -> float:
    indices = fits.best(setup).indices()
    if name not in indices.index:
        raise FitError(" ".join([f"This curve has no {name}.", *indices.notes]))
    return indices.loc[name, "estimate"]


def _choice(given: Any, options: tuple[str, ...]) -> Answer:
    right = tuple(map(str, given)) if isinstance(given, list) else (str(given),)
    if not right or not {*right} <= {*options}:
        raise DataError(f"The answer {quoted(given)} is not among the options. Write it exactly as it stands there.")
    return Answer("choice", lambda fits, setup: right, options=options)


def _ranking(names: tuple[str, ...], setup: Setup, data: AnyData) -> Answer:
    models = [*map(as_model, names)] or Sample.of(data, setup.errors, setup.weights).usual_models()
    labels = tuple(model.label for model in models)
    named = tuple(model.name for model in models)
    return Answer("choice", partial(_best_models, models), options=labels, panel="Models", models=named)


def _best_models(models: list[Model], fits: Fits, setup: Setup) -> tuple[str, ...]:
    scores = {}
    for model in models:
        try:
            scores[model.label] = fits.best(setup._replace(model=model, fixed=())).aicc
        except FitError:  # it has no place in the ranking either
            continue
    best = min(filter(math.isfinite, scores.values()), default=None)
    if best is None:
        raise FitError("No curve has an AICc on these fish.")
    return tuple(label for label, score in scores.items() if score <= best + _TIE)


def _groups_differ(fits: Fits, setup: Setup) -> tuple[str, ...]:
    p = overall_p(fits.data, setup.model, setup.errors, setup.weights, dict(setup.fixed))
    return ("Yes",) if p < 0.05 else ("No",)


def _from_table(given: dict[str, Any], setup: Setup, data: AnyData) -> Answer:
    if given.keys() & {"lower", "upper"}:
        return _interval_end(given, setup, data)
    kind, value = next(iter(given.items())) if len(given) == 1 else ("", None)
    if kind == "size_at":
        age = _finite(value)
        return Answer("number", lambda fits, setup: fits.best(setup).predict(age), _unit("size", data), read_off="size")
    if kind == "age_at":
        size = _finite(value)
        return Answer("number", lambda fits, setup: fits.best(setup).age_at(size), _unit("age", data), read_off="age")
    if kind == "sse_within":
        share = share_of(value)
        if not share:
            raise DataError('Give sse_within as a percentage above 0, as in { sse_within = "10%" }.')
        return Answer("curve", lambda fits, setup: (1 + share) * fits.best(setup).sse)
    if kind == "ford_walford":
        one_of("ford_walford", value, tuple(_WALFORD))
        name, measure = _WALFORD[str(value)]
        unit = (
            "" if data.quantity == "mass" and measure == "size" else _unit(measure, data)
        )  # the line is of cube roots
        compute = partial(_of_the_line, name)
        return Answer("number", compute, unit, panel="Ford-Walford", digits=3 if name == "K" else 4)
    raise DataError("An answer in braces is one of size_at, age_at, lower, upper, ford_walford and sse_within.")


def _of_the_line(name: str, fits: Fits, setup: Setup) -> float:
    return getattr(ford_walford(as_ages(fits.data)), name)


def _interval_end(given: dict[str, Any], setup: Setup, data: AnyData) -> Answer:
    end = "lower" if "lower" in given else "upper"
    if not given.keys() <= {end, "method", "level"}:
        raise DataError('Write the end of an interval as in { upper = "K", method = "profile", level = 0.95 }.')
    parameter = _parameter(given[end], setup, also=[])
    method = given.get("method", "wald")
    level = given.get("level", 0.95)
    one_of("method", method, ("wald", "robust", "profile"))
    check_level(level)
    if level not in (0.9, 0.95, 0.99):
        raise DataError("The screen has intervals at the levels 0.9, 0.95 and 0.99. Use one of those.")

    def compute(fits: Fits, setup: Setup) -> float:
        intervals = fits.best(setup).intervals(method, level)
        if parameter.name not in intervals.index:
            raise FitError(f"{parameter.name} is not estimated, and so has no interval.")
        return intervals.loc[parameter.name, end]

    remark = f"Use the {number(100 * level)}% {'Wald' if method == 'wald' else method} interval."
    return Answer("number", compute, parameter.unit(data.unit, data.age_unit), panel="Intervals", remark=remark)
