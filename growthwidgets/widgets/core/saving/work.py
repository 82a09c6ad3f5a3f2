"""From a snapshot to the bytes of a saved file, and back."""

import math
from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

from ....analysis.fit import Fit, fit_sample
from ....data.reading.files import limits
from ....errors import DataError, FitError
from ....fitting.method import METHOD_ARGUMENTS, Method
from ....fitting.sample import Sample
from ....fitting.tags.unplaced import original_of
from ....models import Model
from ....models.holds import foreign_parameters
from ....wording import sentences
from ..choices.priors import checked_priors
from ..choices.settings import SETTINGS
from ..snapshot import Snapshot
from .curves import OwnModelNeeded, curve_entries, curve_from
from .data import data_entry, data_from
from .values import as_number, from_json, named_numbers, of_type, texts, to_json

FORMAT = 1


class Work(NamedTuple):
    snapshot: Snapshot
    live: bool


def to_bytes(work: Work) -> bytes:
    """Refuses work that would not open again, so that nobody relies on such a file."""
    now = work.snapshot
    document = {"format": FORMAT, "program": f"growthwidgets {version('growthwidgets')}", "live": work.live}
    document |= _entries(now)
    content = to_json(document)
    limits.check_bytes(len(content), "saved work")
    try:
        from_bytes(content, models_of(now), refit=False)
    except DataError as error:
        raise DataError(sentences("This work was not saved, since the file would not open again:", error)) from error
    return content


def _entries(now: Snapshot) -> dict[str, Any]:
    pinned = now.pinned
    fit = now.shown_fit
    optional = {
        "carried": dict(now.carried),
        **method_entries(now),
        "settings": dict(now.settings),
        "before_fishing": now.before_fishing and _entries(now.before_fishing),
    }
    return {
        **curve_entries(now.model, now.params, now.curve),
        "errors": now.errors,
        "weights": now.weights,
        "fixed": sorted(now.fixed),
        "fit": fit and {"fixed": fit.fixed},
        "sse": now.objective.sse(now.curve),
        "pinned": pinned and {**curve_entries(pinned.model, pinned.params, pinned.curve), "start": pinned.start},
        **{name: value for name, value in optional.items() if value},
        "data": data_entry(now.data),
    }


def method_entries(now: Snapshot) -> dict[str, Any]:
    """Only those that are in use."""
    return now.sample.method.arguments | ({"priors": dict(now.priors)} if now.priors else {})


def sample_from(data: Any, entries: dict[str, Any]) -> Sample:
    method = Method.of(**{name: entries[name] for name in METHOD_ARGUMENTS if name in entries})
    return Sample.of(data, entries["errors"], entries["weights"], method)


def models_of(snapshot: Snapshot) -> list[Model]:
    models = [original_of(snapshot.model)]
    if snapshot.pinned is not None:
        models.append(snapshot.pinned.model)
    return models if snapshot.before_fishing is None else models + models_of(snapshot.before_fishing)


def from_bytes(content: bytes, own_models: Sequence[Model] = (), refit: bool = True) -> Work:
    """``own_models`` are the users' models that the file may name."""
    limits.check_bytes(len(content))
    document = _document(content)
    try:
        with np.errstate(all="ignore"):
            snapshot = _snapshot(document, own_models, refit)
        return Work(snapshot, of_type(bool, document["live"]))
    except OwnModelNeeded:
        raise
    except (DataError, FitError) as error:
        raise DataError(sentences("This saved work cannot be opened, and may be damaged.", error)) from error
    except Exception as error:  # a wrong value fails in whichever code first uses it
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise DataError(f"This saved work is damaged ({cause[:200]}). Open another copy of it.") from error


def _document(content: bytes) -> dict[str, Any]:
    try:
        document = from_json(content)
    except (ValueError, RecursionError, OverflowError) as error:
        raise DataError(
            f"This file is damaged or cut short, or is not saved work ({str(error)[:200]}). Open another copy of it."
        ) from None
    number = document.get("format") if isinstance(document, dict) else None
    if type(number) is not int or number < 1:
        raise DataError('This file is not saved work, since it has no "format" number. Choose a .growth.json file.')
    if document.get("kind") == "hand-in":
        raise DataError("This is a student's hand-in. Open its lab, and then open this file there.")
    if number > FORMAT:
        raise DataError(
            f"This work was saved in format {number} by a newer growthwidgets, and this one reads format {FORMAT}. "
            "Upgrade growthwidgets to open it."
        )
    return document


def _snapshot(document: dict[str, Any], own_models: Sequence[Model], refit: bool) -> Snapshot:
    snapshot = _data_and_curves(document, own_models)
    carried = named_numbers(document.get("carried", {}))
    if len(foreign_parameters(snapshot.model, carried)) < len(carried):
        raise ValueError("a hold is not of this curve")
    snapshot = replace(snapshot, carried=carried, settings=settings_from(document.get("settings", {})))
    snapshot = replace(snapshot, priors=checked_priors(snapshot.model, document.get("priors", {})))
    if "before_fishing" in document:
        snapshot = replace(snapshot, before_fishing=_snapshot(document["before_fishing"], own_models, refit))
    if document["fit"] is not None and refit:
        snapshot = _at_fit(snapshot, named_numbers(document["fit"]["fixed"]))
    return snapshot


def settings_from(entries: Any) -> dict[str, Any]:
    """Those of a user's own panel, or of a newer version, are kept if they are plain values."""

    def checked(kind: type, value: Any) -> Any:
        return as_number(value) if kind is float else of_type(kind, value)

    settings: dict[str, Any] = {}
    for key, value in of_type(dict, entries).items():
        setting = SETTINGS.get(key)
        if setting is not None and setting.is_list:
            settings[key] = tuple(checked(setting.kind, item) for item in of_type(list, value))
        elif setting is not None:
            settings[key] = checked(setting.kind, value)
        elif isinstance(value, str | int | float):
            settings[key] = value
    return settings


def _data_and_curves(document: dict[str, Any], own_models: Sequence[Model]) -> Snapshot:
    sample = sample_from(data_from(document["data"]), document)
    model, params, curve = curve_from(document, sample.objective.start, own_models, sample.suited)
    snapshot = Snapshot(sample, model, params, curve).with_fixed(texts(document["fixed"]))
    saved = as_number(document["sse"])
    found = sample.objective.sse(curve)
    if (math.isfinite(saved) or math.isfinite(found)) and not math.isclose(saved, found, rel_tol=1e-6, abs_tol=1e-12):
        raise DataError(
            f"Its sum of squares was {saved:.7g} and is now {found:.7g}, so the data or the model differ from those "
            "that were saved. Open another copy, and give any model of your own as it was then."
        )
    if document["pinned"] is None:
        return snapshot
    start = as_number(document["pinned"]["start"])
    model, params, curve = curve_from(document["pinned"], start, own_models)
    pinned = snapshot.as_pinned()._replace(model=model, params=params, start=start, curve=curve)
    return replace(snapshot, pinned=pinned)


def _at_fit(snapshot: Snapshot, held: dict[str, float]) -> Snapshot:
    """Fit again from the saved curve. The sliders stay exactly where they were, even if a better fit is found."""
    params = {**snapshot.params, **snapshot.carried}
    if any(params[name] != value for name, value in held.items()):
        raise ValueError("the values that the fit held are not those of the parameters")
    fit = fit_sample(snapshot.sample, snapshot.model, held, snapshot.curve)
    objective = snapshot.objective
    saved_cost = float(objective.cost(objective.predict(snapshot.curve)))
    if math.isclose(saved_cost, fit.estimate.solution.cost, rel_tol=1e-6, abs_tol=1e-20):
        fit = Fit(replace(fit.estimate, params=params, curve=snapshot.curve))
    return replace(snapshot, fit=fit)
