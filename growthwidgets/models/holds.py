"""A held value is a fact about the curve, and means the same in every form of that curve.

Each hold has a general name: ``L_inf``, ``K``, ``t0`` or ``t_i``; ``L(3)`` for the size at age 3; and ``t(432)`` for
the age at size 432. ``L0`` is another way to write ``L(0)``. A form takes such a name even if it has no parameter for
it.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..errors import FitError
from ..text import listed, number
from .base import ASYMPTOTES, Model
from .chosen_point import ThroughChosenPoint
from .parameter import Parameter, Params
from .reference_ages import AtChosenAges, Francis, Schnute, reference_ages
from .sigmoid import Gompertz, Logistic
from .von_bertalanffy import VonBertalanffy, is_bertalanffy

_POINT = re.compile(r"([Lt])\((-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)\)")


def point_family(model: Model) -> type[ThroughChosenPoint] | None:
    """The class that draws this model's curves through a chosen point. A user's subclass has none."""
    if is_bertalanffy(model):
        return VonBertalanffy
    return next((family for family in (Gompertz, Logistic) if type(model) is family), None)


def general_name(model: Model, name: str) -> str:
    """The name by which a hold on this parameter is known in every form."""
    if name in ASYMPTOTES:
        return "L_inf"
    if point_family(model) is None:
        return name
    if name == "L0":
        return "L(0)"
    if isinstance(model, AtChosenAges):
        ages = reference_ages(model)
        return f"L({ages[name]:.12g})" if name in ages else name
    chosen = model.chosen_values()
    if name == "L_r" and "t_r" in chosen:
        return f"L({chosen['t_r']:.12g})"
    if name == "t_r" and "L_r" in chosen:
        return f"t({chosen['L_r']:.12g})" if chosen["L_r"] else "t0"
    return name


def held_parameter(model: Model, name: str) -> Parameter | None:
    """What a hold of this name is a value of, in this form or another; None if the curve has no such value."""
    family = point_family(model)
    for parameter in (*model.parameters, *(family().parameters if family else ())):
        if parameter.name == name:
            return parameter
    if family and name in ("L0", "L(0)"):
        return Parameter(
            name, "size", "L₀", "size at birth, at age 0", lower=-math.inf if family is VonBertalanffy else None
        )
    point = _POINT.fullmatch(str(name))
    if family is None or point is None:
        return None
    where = number(float(point[2]))
    if point[1] == "L":
        return Parameter(name, "size", f"L({where})", f"size at age {where}", lower=-math.inf)
    return Parameter(name, "age", f"t({where})", f"age at size {where}")


def foreign_parameters(model: Model, held: Params) -> list[Parameter]:
    """What is held without being a parameter of this form."""
    found = (held_parameter(model, name) for name in held)
    return [parameter for parameter in found if parameter is not None and parameter not in model.parameters]


def translated(model: Model, held: Params, other: Model) -> dict[str, float]:
    """The holds of one model under the names of another. Those that it cannot take are left out."""
    own = {general_name(other, parameter.name): parameter.name for parameter in other.parameters}
    same_curve = point_family(model) is not None and point_family(model) is point_family(other)
    found = {}
    for name, value in held.items():
        general = general_name(model, name)
        if general in own or same_curve:
            found[own.get(general, name if name == "L0" else general)] = value
    return found


def for_any_curve(model: Model, fixed: Params, start: float) -> dict[str, float]:
    """Holds that are meant for several curves, under the names of this one. ``start`` is the youngest age."""
    own = {general_name(model, parameter.name): parameter.name for parameter in model.parameters}
    if "m0" in own:
        own[f"L({start:.12g})"] = "m0"
    general = {"L0": "L(0)"} | dict.fromkeys(ASYMPTOTES, "L_inf")
    return {own.get(general.get(name, name), name): value for name, value in fixed.items()}


def checked(model: Model, fixed: Mapping[str, Any]) -> dict[str, float]:
    """As `Model.checked_holds`, with the holds of the curve's other forms too."""
    if not fixed or point_family(model) is None:
        return model.checked_holds(fixed)
    held: dict[str, float] = {}
    for name, value in fixed.items():
        parameter = held_parameter(model, name)
        held |= model.checked_holds({name: value}) if parameter is None else {name: parameter.checked(value)}
    renamed = translated(model, held, model)
    if len({general_name(model, name) for name in held}) < len(held):
        raise _cannot_hold(model, held)
    return renamed


def form_for(model: Model, held: Params) -> tuple[Model, Params]:
    """A form of the same curve whose own parameters are all that is held, and the holds under its names."""
    family = point_family(model)
    if family is None or held.keys() <= {parameter.name for parameter in model.parameters}:
        return model, held
    points = []
    others = {}
    for name, value in held.items():
        point = _point_of(general_name(model, name), value)
        if point is None:
            others[name] = value
        else:
            points.append(point)
    if not points:
        return family(), others
    if len(points) == 1 and "t_i" not in others:
        age, size = points[0]
        return family(t_r=age), others | {"L_r": size}
    found = _through_points(sorted(points), others) if family is VonBertalanffy else None
    if found is None:
        raise _cannot_hold(model, held)
    return found


def forms_with(model: Model, names: Iterable[str]) -> Iterator[Model]:
    """The model, and then the other forms of its curve that may have these general names as parameters."""
    yield model
    if family := point_family(model):
        yield family()
        for point in filter(None, map(_POINT.fullmatch, names)):
            yield family(t_r=float(point[2])) if point[1] == "L" else family(L_r=float(point[2]))


def _point_of(name: str, value: float) -> tuple[float, float] | None:
    """The age and the size through which this hold makes the curve pass."""
    if name == "t0":
        return value, 0.0
    point = _POINT.fullmatch(name)
    if point is None:
        return None
    return (float(point[2]), value) if point[1] == "L" else (value, float(point[2]))


def _through_points(points: list[tuple[float, float]], others: Params) -> tuple[Model, Params] | None:
    """Von Bertalanffy's curve through two or three points, youngest first; None if no form has them all."""
    (young, small) = points[0]
    (old, large) = points[-1]
    if len(points) + len(others) > 3 or not (young < old and small < large):
        return None
    if len(points) == 3:
        age, size = points[1]
        is_midway = math.isclose(age, (young + old) / 2)
        return (Francis(young, old), {"L1": small, "L2": size, "L3": large}) if is_midway else None
    if "L_inf" not in others:
        return Schnute(young, old), {**others, "L1": small, "L2": large}
    asymptote = others["L_inf"]
    if large >= asymptote:
        return None
    K = math.log((asymptote - small) / (asymptote - large)) / (old - young)
    return VonBertalanffy(t_r=young), {"L_inf": asymptote, "K": K, "L_r": small}


def _cannot_hold(model: Model, held: Params) -> FitError:
    parameters = (held_parameter(model, name) for name in held)
    values = listed(f"{p.symbol} = {number(held[p.name])}" for p in parameters if p is not None)
    return FitError(f"A {model.label} curve cannot be fitted with {values} all held. Release one of them.")
