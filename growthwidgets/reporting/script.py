"""A fit as the Python that repeats it. Users' text enters the script only through ``repr``."""

from typing import Any

import pandas as pd

from ..data import GrowthData, Step
from ..data.designs import Design
from ..data.reading.masses import Weighed
from ..data.tags import JointData, TagData
from ..fitting.estimate import CurveEstimate, Estimate
from ..fitting.tags.unplaced import original_of
from ..models import MODELS, Model
from ..models.somers import Somers
from .own_model import construction, definitions, is_own

DATA_FILE = "growth_data.csv"
_MOST_EMBEDDED = 500
_FITTED = "fitted"


def _literal(value: Any) -> str:
    if isinstance(value, Model):
        value = original_of(value)
        if is_own(value):
            return construction(value)
        return repr(value.name) if isinstance(value, Somers) or MODELS.get(value.name) == value else f"gw.{value!r}"
    return f"gw.{value!r}" if isinstance(value, Design) else repr(value)


def _call(function: str, args: list[str], kwargs: dict[str, Any]) -> str:
    parts = [*args, *(f"{name}={_literal(value)}" for name, value in kwargs.items())]
    line = f"{function}({', '.join(parts)})"
    return line if len(line) < 85 else "".join([f"{function}(\n", *(f"    {part},\n" for part in parts), ")"])


def plain_table(data: GrowthData | JointData) -> pd.DataFrame:
    """The aged fish in use, under headers from which `read` recovers the units, and the other fish of length strata."""
    data = data.ages if isinstance(data, JointData) else data
    table, others = data.frame, data.rows.others
    if len(others):
        if others["age"].notna().any():  # left blank for the unaged, so that a filter by it keeps the shares
            table[_FITTED] = "yes"
            others = others.assign(**{_FITTED: others["age"].notna().map({True: "no", False: None})})
        table = pd.concat([table, others[others.columns.intersection(table.columns)]])
    size = f"{data.quantity} ({data.unit})" if data.unit else data.quantity
    return table.rename(columns={"age": f"age ({data.age_unit}s)", "size": size})


def has_source(data: GrowthData | TagData) -> bool:
    return data.origin.steps[0].args[0] is not None


def needs_data_file(data: GrowthData | TagData | JointData) -> bool:
    """Pasted cells and DataFrames have no path. Tags and a few ages go into the script, and more into a file."""
    if isinstance(data, JointData):
        return needs_data_file(data.ages)
    if isinstance(data, TagData):
        return False
    return not has_source(data) and len(data.rows.used) + len(data.rows.others) > _MOST_EMBEDDED


def data_lines(data: GrowthData | TagData | JointData, from_data_file: bool = False, name: str = "data") -> list[str]:
    """The lines that leave the data in the variable of this name. The data file holds aged fish only."""
    if isinstance(data, JointData):
        return [
            *data_lines(data.ages, from_data_file, "ages"),
            *data_lines(data.tags, name="tags"),
            f"{name} = [ages, tags]",
        ]
    if has_source(data) and not from_data_file:
        return [_step_line(step, name, first=i == 0) for i, step in enumerate(data.origin.steps)]
    return _tag_lines(data, name) if isinstance(data, TagData) else _age_lines(data, from_data_file, name)


def _embedded(table: pd.DataFrame, function: str, kwargs: dict[str, Any]) -> list[str]:
    cells = table.to_csv(index=False, lineterminator="\n")
    return [f"cells = {cells!r}", _call(function, ["cells"], kwargs | {"decimal": "."})]


def _tag_lines(tags: TagData, name: str) -> list[str]:
    kwargs = {"release": f"release {tags.quantity}", "recapture": f"recapture {tags.quantity}", "time": "time"}
    table = tags.frame.rename(columns=kwargs)
    if "released" in table:
        kwargs["release_date"] = "released"
    if tags.unit:
        kwargs["unit"] = tags.unit
    return _embedded(table, f"{name} = gw.read_tags", kwargs | {"time_unit": "year"})


def _age_lines(data: GrowthData, from_data_file: bool, name: str) -> list[str]:
    table = plain_table(data)
    kwargs = dict(zip(("age", "size"), table.columns, strict=False)) | {name: name for name in table.columns[2:]}
    if kwargs.pop(_FITTED, None):
        kwargs["where"] = {_FITTED: "yes"}
    if data.counts:
        kwargs["counts"] = data.counts
    if from_data_file or needs_data_file(data):
        comment = "# Run this in the folder that has the file below: the fish in use, after every choice."
        lines = [comment, _call(f"{name} = gw.read", [repr(DATA_FILE)], kwargs | {"decimal": "."})]
    else:
        lines = _embedded(table, f"{name} = gw.read", kwargs)
    if data.design is not None:
        lines.append(_step_line(Step.sampled_by(data.design), name, first=False))
    return lines


def _step_line(step: Step, name: str, first: bool) -> str:
    args, kwargs = step.arguments()
    texts = [_literal(value) for value in args]
    if step.call == "where":
        return f"{name} = {name}.where(**{kwargs!r})"
    if step.call in ("read", "read_tags") or first:
        return _call(f"{name} = gw.{step.call}", texts or [name], kwargs)
    return _call(f"{name} = {name}.{step.call}", texts, kwargs)


def weight_length_script(data: GrowthData, weighed: Weighed) -> str:
    """Without a file to name, the script holds the weighed fish."""
    if has_source(data):
        lines, column = data_lines(data), weighed.column
    else:
        table = weighed.fish.join(data.frame.filter(["age", "individual"]))
        kwargs = {name: name for name in table.columns[2:]} | {"size": "length"}
        lines, column = _embedded(table, "data = gw.read", kwargs), "mass"
    unit = weighed.mass_unit if data.unit and has_source(data) else [weighed.length_unit, weighed.mass_unit]
    call = _call("relation = gw.weight_length", ["data"], {"mass": column, "unit": unit})
    return "\n".join(["import growthwidgets as gw", "", *lines, call, "print(relation)"]) + "\n"


def _options(estimate: Estimate) -> dict[str, Any]:
    options: dict[str, Any] = {"errors": estimate.sample.errors, "weights": estimate.sample.weights}
    if estimate.fixed:
        options["fixed"] = estimate.fixed
    return options


def _opening(data: GrowthData | JointData, model: Model, from_data_file: bool = False) -> list[str]:
    steps = (data.ages if isinstance(data, JointData) else data).origin.steps
    simulated_from = [value for step in steps for value in step.args if isinstance(value, Model)]
    lines = ["import growthwidgets as gw"]
    lines += definitions([one for one in (*simulated_from, original_of(model)) if is_own(one)])
    return [*lines, "", *data_lines(data, from_data_file)]


def fit_lines(function: str, data: GrowthData, model: Model, options: dict[str, Any]) -> list[str]:
    """From the import to printing the result of a function that takes data and a model."""
    return [*_opening(data, model), _call(f"fit = gw.{function}", ["data", _literal(model)], options), "print(fit)"]


def as_python(
    fit: CurveEstimate | None, groups: tuple[Estimate, float] | None = None, from_data_file: bool = False
) -> str:
    """One fit, a comparison of groups (its selected model and its level), or both on the same data."""
    estimate = groups[0] if groups else fit
    assert estimate is not None
    lines = _opening(estimate.sample.data, estimate.model, from_data_file)
    if fit:
        lines += [_call("fit = gw.fit", ["data", _literal(fit.model)], _options(fit)), "print(fit)"]
        if fit.df > 0 and fit.free:
            lines.append('print(fit.intervals("profile"))')
    if groups:
        options = _options(estimate) | {"alpha": float(groups[1])}
        lines += [_call("groups = gw.compare_groups", ["data", _literal(estimate.model)], options), "print(groups)"]
    return "\n".join(lines) + "\n"
