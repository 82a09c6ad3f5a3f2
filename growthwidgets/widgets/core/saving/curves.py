"""A model, its parameters and its curve in saved work. Only the classes that are listed here are ever made."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ....errors import DataError
from ....fitting.tags.unplaced import original_of
from ....models import MODELS, Francis, Model, Schnute
from ....models.chapman_richards import RichardsCurve
from ....models.curve import Curve
from ....models.krueger import KruegerCurve
from ....models.putter_curve import PutterCurve
from ....models.sigmoid import InflectedCurve
from ....models.somers import SeasonalCurve, Somers
from ....models.von_bertalanffy import BertalanffyCurve
from ....text import names, quoted
from ....wording import worded
from ..snapshot import sizes_of
from .values import as_number, named_numbers, of_type

# These names, and the fields of these classes, are part of the format.
_MODELS = {kind.__name__: kind for kind in (*map(type, MODELS.values()), Schnute, Francis, Somers)}
_CURVES: dict[str, type] = {
    "bertalanffy": BertalanffyCurve,
    "inflected": InflectedCurve,
    "krueger": KruegerCurve,
    "putter": PutterCurve,
    "richards": RichardsCurve,
    "seasonal": SeasonalCurve,
}


Suiting = Callable[[Model], Model]


class OwnModelNeeded(DataError):
    """The work uses a user's own model, which was not supplied."""


def curve_entries(model: Model, params: dict[str, float], curve: Curve) -> dict[str, Any]:
    """The curve is kept beside the parameters, which cannot give it back at a limit such as L∞ = ∞."""
    model = original_of(model)
    is_own = type(model) not in _MODELS.values()
    settings = model.chosen_values() if is_own else vars(model)
    return {
        "model": {"class": type(model).__name__, "own": is_own, "settings": settings},
        "params": {name: float(value) for name, value in params.items()},
        "curve": _curve_entry(curve),
    }


def _curve_entry(curve: Curve) -> dict[str, Any] | None:
    """None for a user's formula. A value is a number, or the curve that this one is built on."""
    for kind, known in _CURVES.items():
        if type(curve) is known:
            values = {name: _curve_entry(value) or float(value) for name, value in vars(curve).items()}
            return {"kind": kind, "values": values}
    return None


def _curve_of(entry: dict[str, Any]) -> Curve:
    values = {name: _curve_of(v) if isinstance(v, dict) else as_number(v) for name, v in entry["values"].items()}
    return _CURVES[entry["kind"]](**values)


def curve_from(
    entries: dict[str, Any], start: float, own_models: Sequence[Model], suited: Suiting = original_of
) -> tuple[Model, dict[str, float], Curve]:
    """``suited`` fits the model to the data: for tags alone, it takes away the place in age."""
    params = named_numbers(entries["params"])
    model = _model_from(entries["model"], params, own_models, suited)
    curve = model.curve_from(params, start) if entries["curve"] is None else _curve_of(entries["curve"])
    if not _agree(model, params, curve, start):
        raise ValueError("the parameters are not those of the curve")
    return model, params, curve


def _model_from(entry: dict[str, Any], params: dict[str, float], own_models: Sequence[Model], suited: Suiting) -> Model:
    name = of_type(str, entry["class"])
    settings = {key: as_number(value) for key, value in entry["settings"].items() if value is not None}
    if not of_type(bool, entry["own"]):
        if name not in _MODELS:
            raise DataError(f"Its model {quoted(name)} is not known, and may need a newer growthwidgets.")
        return suited(_MODELS[name](**settings))
    for model in own_models:
        if type(model).__name__ == name:
            for key, value in settings.items():
                model = model.with_choice(key, value)
            model = suited(model)
            if params.keys() >= {p.name for p in model.parameters}:
                return model
    raise OwnModelNeeded(
        f"This work uses a model of its author's own, the class {quoted(name)} with the parameters "
        f"{names(list(params))}, and a saved file holds no code. "
        + worded(
            "Define that class in Python, and pass it as in GrowthState.load(path, model=MyModel()).",
            "Ask its author for the notebook that defines the model.",
        )
    )


def _agree(model: Model, params: dict[str, float], curve: Curve, start: float) -> bool:
    """Either the curve was made from the parameters, or they were read off it."""
    read_off = model.params_of(curve, start)
    if read_off is not None:
        if read_off.keys() != params.keys():
            return False
        if not all(map(math.isfinite, params.values())) and "m0" in params:
            read_off["m0"] = params["m0"]  # at a limit, it does not follow a change of the youngest age
        if np.allclose([read_off[name] for name in params], list(params.values()), rtol=1e-6, atol=0, equal_nan=True):
            return True
    ages = start + np.array([0, 0.1, 1, 10, 100])
    made = sizes_of(model.curve_from(params, start), ages)
    return np.allclose(made, sizes_of(curve, ages), rtol=1e-6, atol=0, equal_nan=True)
