"""A user's model as Python: its class, what the class needs, and a call that makes this very instance.

Whatever cannot be written out leaves a name undefined, so the script stops there and never gives other numbers.
"""

import ast
import inspect
import math
import sys
import textwrap
from collections.abc import Iterable
from dataclasses import astuple
from typing import Any

import numpy as np

from ..models import Model, Parameter
from ..models.built_in import is_built_in

_PACKAGE = __package__.partition(".")[0]


class _NoLiteral(Exception):
    """A value cannot be written as Python."""


def is_own(model: Model) -> bool:
    return not is_built_in(type(model))


def _literal(value: Any) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return f"float('{value}')"
    if value is None or type(value) in (bool, int, float, str):
        return repr(value)
    if type(value) is list:
        return f"[{', '.join(map(_literal, value))}]"
    if type(value) is tuple:
        return f"({''.join(f'{_literal(item)}, ' for item in value).rstrip()})"
    if type(value) is dict:
        return "{" + ", ".join(f"{_literal(key)}: {_literal(item)}" for key, item in value.items()) + "}"
    if type(value) is np.ndarray:
        return f"np.array({_literal(value.tolist())})"
    if type(value) is Parameter:
        return f"gw.Parameter{_literal(astuple(value))}"
    raise _NoLiteral


def construction(model: Model) -> str:
    """A call of the class where that is seen to give the same attributes; otherwise they are set directly."""
    kind = type(model)
    try:
        attributes = _literal(vars(model))
    except _NoLiteral:
        return f"YOUR_{kind.__name__}_WITH_ITS_ARGUMENTS"
    arguments = {}
    for name in inspect.signature(kind).parameters:
        for kept_as in (name, f"_{name}"):
            if vars(model).get(kept_as) is not None:
                arguments[name] = vars(model)[kept_as]
    try:
        if _literal(vars(kind(**arguments))) == attributes:
            return f"{kind.__name__}({', '.join(f'{name}={_literal(value)}' for name, value in arguments.items())})"
    except Exception:  # the user's constructor wants other arguments
        pass
    return f"rebuilt({kind.__name__}, {attributes})"


_REBUILT = """def rebuilt(kind, attributes):
    model = kind.__new__(kind)
    vars(model).update(attributes)
    return model"""


def definitions(models: Iterable[Model]) -> list[str]:
    """The lines that must stand before the `construction` of these models."""
    found: dict[str, str] = {}
    for model in models:
        found.setdefault("np", "import numpy as np")
        _define(type(model).__name__, type(model), found)
        call = construction(model)
        if call.startswith("rebuilt("):
            found["rebuilt"] = _REBUILT
        elif call.startswith("YOUR_"):
            found[call] = f"# Replace {call} below with the call that made your model."
    return [f"\n\n{text}\n" if "\n" in text else text for name, text in found.items() if name != "gw"]


def _define(name: str, value: Any, found: dict[str, str]) -> None:
    """Add the definition of one name, after those of the names that it uses."""
    if name in found:
        return
    found[name] = ""
    text = _definition(name, value, found)
    del found[name]
    found[name] = text


def _definition(name: str, value: Any, found: dict[str, str]) -> str:
    if inspect.ismodule(value):
        return f"import {value.__name__} as {name}".removesuffix(f" as {value.__name__}")
    try:
        return f"{name} = {_literal(value)}"
    except _NoLiteral:
        pass
    home = "numpy" if isinstance(value, np.ufunc) else getattr(value, "__module__", None) or ""
    library = home.partition(".")[0]
    if library in (_PACKAGE, "numpy", "scipy", *sys.stdlib_module_names):
        original = getattr(value, "__name__", name)
        for module in (library, home, "scipy.special"):
            if getattr(sys.modules.get(module), original, None) is value:
                return f"from {module} import {original} as {name}".removesuffix(f" as {original}")
    try:
        source = textwrap.dedent(inspect.getsource(value)).strip()
        used = {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}
    except (OSError, TypeError, SyntaxError):
        return f"# Copy your definition of {name} here."
    visible = _names_visible_to(value)
    for other in sorted(used & visible.keys()):
        _define(other, visible[other], found)
    return source


def _names_visible_to(value: Any) -> dict[str, Any]:
    names = dict(getattr(sys.modules.get(value.__module__), "__dict__", {}))
    functions = vars(value).values() if inspect.isclass(value) else [value]
    for function in filter(inspect.isfunction, functions):
        names |= inspect.getclosurevars(function).nonlocals
    return names | {base.__name__: base for base in getattr(value, "__bases__", ())}
