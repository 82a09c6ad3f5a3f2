"""A fit as the Python that repeats it. Users' text enters the script only through ``repr``."""

from typing import Any

import pandas as pd

from ..data import GrowthData, Step
from ..fitting.estimate import CurveEstimate
from ..models import MODELS, Model
from .own_model import construction, definitions, is_own

DATA_FILE = "growth_data.csv"
_MOST_EMBEDDED = 500


def _literal(value: Any) -> str:
    if isinstance(value, Model):
        if is_own(value):
            return construction(value)
        return repr(value.name) if MODELS.get(value.name) == value else f"gw.{value!r}"
    return repr(value)


def _call(function: str, args: list[str], kwargs: dict[str, Any]) -> str:
    parts = [*args, *(f"{name}={_literal(value)}" for name, value in kwargs.items())]
    line = f"{function}({', '.join(parts)})"
    return line if len(line) < 85 else "".join([f"{function}(\n", *(f"    {part},\n" for part in parts), ")"])


def plain_table(data: GrowthData) -> pd.DataFrame:
    """The rows in use, under headers from which `read` recovers the units."""
    size = f"{data.quantity} ({data.unit})" if data.unit else data.quantity
    return data.frame.rename(columns={"age": f"age ({data.age_unit}s)", "size": size})


def has_source(data: GrowthData) -> bool:
    return bool(data._steps) and data._steps[0].args[0] is not None


def needs_data_file(data: GrowthData) -> bool:
    """Pasted cells and DataFrames have no path. A few rows go into the script, and more into a file."""
    return not has_source(data) and len(data._arrays[0]) > _MOST_EMBEDDED


def _data_lines(data: GrowthData) -> list[str]:
    if not has_source(data):
        table = plain_table(data)
        kwargs = dict(zip(("age", "size"), table.columns, strict=False)) | {name: name for name in table.columns[2:]}
        kwargs |= {"counts": data.counts} if data.counts else {}
        if needs_data_file(data):
            return ["# Save the data under this name first.", _call("data = gw.read", [repr(DATA_FILE)], kwargs)]
        cells = table.to_csv(index=False, lineterminator="\n")
        return [f"cells = {cells!r}", _call("data = gw.read", ["cells"], kwargs | {"decimal": "."})]

    steps = list(data._steps)
    while steps[-1].call in ("without", "restore"):  # one for each click, where their net effect is enough
        steps.pop()
    steps += [Step("restore", (), {})] * any(step.call == "without" for step in steps)
    steps += [Step("without", (list(data._omitted),), {})] * bool(data._omitted)
    lines = []
    for i, (call, args, kwargs) in enumerate(steps):
        texts = [_literal(value) for value in args]
        if call == "where":
            lines.append(f"data = data.where(**{kwargs!r})")
        elif call == "read" or i == 0:
            lines.append(_call(f"data = gw.{call}", texts or ["data"], kwargs))
        else:
            lines.append(_call(f"data = data.{call}", texts, kwargs))
    return lines


def as_python(fit: CurveEstimate) -> str:
    sample = fit.sample
    options: dict[str, Any] = {"errors": sample.errors, "weights": sample.weights}
    if fit.fixed:
        options["fixed"] = fit.fixed
    simulated_from = [value for step in sample.data._steps for value in step.args if isinstance(value, Model)]
    lines = ["import growthwidgets as gw"]
    lines += definitions([model for model in (*simulated_from, fit.model) if is_own(model)])
    lines += ["", *_data_lines(sample.data)]
    lines += [_call("fit = gw.fit", ["data", _literal(fit.model)], options), "print(fit)"]
    if fit.df > 0 and fit.free:
        lines.append('print(fit.intervals("profile"))')
    return "\n".join(lines) + "\n"
