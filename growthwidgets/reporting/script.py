"""A result as the Python that repeats it. Users' text enters the script only through ``repr``."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..arguments import one_of
from ..data import RecipeStep
from ..data.designs import Design
from ..data.kinds import AnyData, sources_of
from ..data.provenance import preparation, which_rows
from ..data.source import Source
from ..fitting.method import Method
from ..fitting.tags.unplaced import original_of
from ..models import Model, name_for
from .data_files import AS_WRITTEN, DATA_FILES, plain_table
from .own_model import construction, definitions, is_own

_MOST_SHOWN = 500  # rows that a script on the screen may hold
_WIDTH = 85


class Code(str):
    """An argument that is written as it stands, such as the name of a variable."""


DATA = Code("data")


class Script(NamedTuple):
    """What a result does with its data, once they are in the variable `DATA`."""

    data: AnyData
    lines: Sequence[str]
    models: Sequence[Model] = ()  # those that the lines use; a user's own must be defined first

    def written(self, data_from: str) -> str:
        one_of("data", data_from, ("source", "script", "file"))
        steps = [step for source in sources_of(self.data).values() for step in source.origin.steps]
        simulated_from = [value for step in steps for value in step.args if isinstance(value, Model)]
        own = [model for model in (*simulated_from, *map(original_of, self.models)) if is_own(model)]
        lines = ["import growthwidgets as gw", *definitions(own), "", *data_lines(self.data, data_from), *self.lines]
        return "\n".join(lines) + "\n"


def call(function: str, /, *args: Any, **kwargs: Any) -> str:
    """On one line, or else with a line for each argument."""
    parts = [*map(literal, args), *(f"{name}={literal(value)}" for name, value in kwargs.items())]
    line = f"{function}({', '.join(parts)})"
    return line if len(line) < _WIDTH else "".join([f"{function}(\n", *(f"    {part},\n" for part in parts), ")"])


def literal(value: Any) -> str:
    if isinstance(value, Code):
        return value
    if isinstance(value, Model):
        value = original_of(value)
        if is_own(value):
            return construction(value)
        return repr(value.name) if name_for(value) else f"gw.{value!r}"
    return f"gw.{value!r}" if isinstance(value, Design) else repr(value)


def fit_call(function: str, fit: Any, **more: Any) -> str:
    """For a function that takes the arguments of `fit`, with those of this fit."""
    held = {"fixed": fit.fixed} if fit.fixed else {}
    method = Method(fit.tag_method, fit.ageing_error).arguments
    return call(function, DATA, fit.model, errors=fit.errors, weights=fit.weights, **held, **method, **more)


def has_file(source: Source) -> bool:
    """Pasted cells and DataFrames have no path, so their fish go into the script."""
    return source.origin.steps[0].args[0] is not None


def too_long_to_show(data: AnyData) -> bool:
    sources = sources_of(data).values()
    return any(not has_file(source) and len(plain_table(source).table) > _MOST_SHOWN for source in sources)


def data_lines(data: AnyData, data_from: str = "source") -> list[str]:
    sources = sources_of(data)
    if len(sources) == 1:
        return _source_lines(sources[data.kind], data_from, DATA)
    lines = [line for kind, source in sources.items() for line in _source_lines(source, data_from, kind)]
    return [*lines, f"{DATA} = [{', '.join(sources)}]"]


def _source_lines(source: Any, data_from: str, name: str) -> list[str]:
    """The lines that leave the source in the variable of this name."""
    is_made_by_a_call = bool(source.origin.table.steps)  # an example or a simulation
    if has_file(source) and (data_from == "source" or (data_from == "script" and is_made_by_a_call)):
        return [_step_line(step, name, first=i == 0) for i, step in enumerate(source.origin.steps)]
    table, arguments = plain_table(source)
    function = f"{name} = gw.{source.origin.reader}"
    lines = _comment(f"The fish in use{which_rows(source)}, after every choice. {preparation(source)}")
    if data_from == "file":
        file = DATA_FILES[source.kind]
        lines += [f"# Run this beside {file}, which comes with the download."]
        lines += [call(function, file, **arguments, **AS_WRITTEN)]
    else:
        lines += embedded(table, function, arguments)
    if source.design is not None:
        lines.append(_step_line(RecipeStep.sampled_by(source.design), name, first=False))
    return lines


def _comment(words: str) -> list[str]:
    """Users' text is among the words, and must not be able to end the comment."""
    printable = "".join(character if character.isprintable() else " " for character in words)
    return [f"# {line}" for line in textwrap.wrap(printable, 100)]


def embedded(table: pd.DataFrame, function: str, arguments: dict[str, Any]) -> list[str]:
    cells = table.to_csv(index=False, lineterminator="\n")
    return [f"cells = {cells!r}", call(function, Code("cells"), **arguments, **AS_WRITTEN)]


def _step_line(step: RecipeStep, name: str, first: bool) -> str:
    args, kwargs = step.arguments()
    if step.call == "where":
        return f"{name} = {name}.where(**{kwargs!r})"
    if step.call in ("read", "read_tags") or first:
        return call(f"{name} = gw.{step.call}", *(args or [Code(name)]), **kwargs)
    return call(f"{name} = {name}.{step.call}", *args, **kwargs)
