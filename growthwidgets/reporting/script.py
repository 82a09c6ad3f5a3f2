"""A fit as the Python that repeats it. Users' text enters the script only through ``repr``."""

import textwrap
from typing import Any, Literal

import pandas as pd

from ..data import GrowthData, Step
from ..data.designs import Design
from ..data.reading.masses import Weighed
from ..data.tags import JointData, TagData
from ..data.tags.joint import parts_of
from ..fitting.estimate import CurveEstimate, Estimate
from ..fitting.tags.unplaced import original_of
from ..models import MODELS, Model
from ..models.somers import Somers
from .own_model import construction, definitions, is_own
from .provenance import preparation, which_rows

DataFrom = Literal["source", "script", "data file"]
"""Where a script finds the fish: in the user's own file if there is one, in itself, or in `DATA_FILE` beside it."""

DATA_FILE = "growth_data.csv"
_MOST_SHOWN = 500  # rows that a script on the screen may hold
_FITTED = "fitted"
_AS_WRITTEN = {"decimal": ".", "as_is": True}  # our own tables need no guess, and a guess could fit other fish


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


def too_long_to_show(data: GrowthData | TagData | JointData) -> bool:
    """Pasted cells and DataFrames have no path, so their fish go into the script."""
    ages = parts_of(data)[0]
    return ages is not None and not has_source(ages) and len(ages.rows.used) + len(ages.rows.others) > _MOST_SHOWN


def data_lines(data: GrowthData | TagData | JointData, data_from: DataFrom = "source", name: str = "data") -> list[str]:
    """The lines that leave the data in the variable of this name. The data file holds aged fish only."""
    if isinstance(data, JointData):
        return [
            *data_lines(data.ages, data_from, "ages"),
            *data_lines(data.tags, data_from, "tags"),
            f"{name} = [ages, tags]",
        ]
    is_made_by_a_call = bool(data.origin.table.steps)  # an example or a simulation
    if has_source(data) and (data_from == "source" or (data_from == "script" and is_made_by_a_call)):
        return [_step_line(step, name, first=i == 0) for i, step in enumerate(data.origin.steps)]
    lines = _comment(f"The fish in use{which_rows(data)}, after every choice. {preparation(data)}")
    return lines + (_tag_lines(data, name) if isinstance(data, TagData) else _age_lines(data, data_from, name))


def _comment(words: str) -> list[str]:
    """Users' text is among the words, and must not be able to end the comment."""
    printable = "".join(character if character.isprintable() else " " for character in words)
    return [f"# {line}" for line in textwrap.wrap(printable, 100)]


def _embedded(table: pd.DataFrame, function: str, kwargs: dict[str, Any]) -> list[str]:
    cells = table.to_csv(index=False, lineterminator="\n")
    return [f"cells = {cells!r}", _call(function, ["cells"], kwargs | _AS_WRITTEN)]


def _tag_lines(tags: TagData, name: str) -> list[str]:
    kwargs = {"release": f"release {tags.quantity}", "recapture": f"recapture {tags.quantity}", "time": "time"}
    table = tags.frame.rename(columns=kwargs)
    if "released" in table:
        kwargs["release_date"] = "released"
    if tags.unit:
        kwargs["unit"] = tags.unit
    return _embedded(table, f"{name} = gw.read_tags", kwargs | {"time_unit": "year"})


def _age_lines(data: GrowthData, data_from: DataFrom, name: str) -> list[str]:
    table = plain_table(data)
    kwargs = dict(zip(("age", "size"), table.columns, strict=False)) | {name: name for name in table.columns[2:]}
    if kwargs.pop(_FITTED, None):
        kwargs["where"] = {_FITTED: "yes"}
    if data.counts:
        kwargs["counts"] = data.counts
    if data_from == "data file":
        comment = f"# Run this beside {DATA_FILE}, which comes with the download."
        lines = [comment, _call(f"{name} = gw.read", [repr(DATA_FILE)], kwargs | _AS_WRITTEN)]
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


def _opening(data: GrowthData | JointData, model: Model, data_from: DataFrom) -> list[str]:
    steps = (data.ages if isinstance(data, JointData) else data).origin.steps
    simulated_from = [value for step in steps for value in step.args if isinstance(value, Model)]
    lines = ["import growthwidgets as gw"]
    lines += definitions([one for one in (*simulated_from, original_of(model)) if is_own(one)])
    return [*lines, "", *data_lines(data, data_from)]


def fit_lines(function: str, data: GrowthData, model: Model, options: dict[str, Any], data_from: DataFrom) -> list[str]:
    """From the import to printing the result of a function that takes data and a model."""
    call = _call(f"fit = gw.{function}", ["data", _literal(model)], options)
    return [*_opening(data, model, data_from), call, "print(fit)"]


def refit_line(name: str, fit: CurveEstimate) -> str:
    """The call that makes this fit of the script's data."""
    return _call(f"{name} = gw.fit", ["data", _literal(fit.model)], _options(fit))


def as_python(
    fit: CurveEstimate | None, groups: tuple[Estimate, float] | None = None, data_from: DataFrom = "source"
) -> str:
    """One fit, a comparison of groups (its selected model and its level), or both on the same data."""
    estimate = groups[0] if groups else fit
    assert estimate is not None
    lines = _opening(estimate.sample.data, estimate.model, data_from)
    if fit:
        lines += [refit_line("fit", fit), "print(fit)"]
        if fit.df > 0 and fit.free:
            lines.append('print(fit.intervals("profile"))')
    if groups:
        options = _options(estimate) | {"alpha": float(groups[1])}
        lines += [_call("groups = gw.compare_groups", ["data", _literal(estimate.model)], options), "print(groups)"]
    return "\n".join(lines) + "\n"
