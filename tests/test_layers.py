import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import growthwidgets as gw

PACKAGE = Path(gw.__file__).parent
WIDGET_LIBRARIES = {"ipywidgets", "bqplot", "traitlets"}
FORBIDDEN = {
    "data": {"models", "fitting", "reporting", "analysis", "widgets", *WIDGET_LIBRARIES},
    "models": {"data", "fitting", "reporting", "analysis", "widgets", *WIDGET_LIBRARIES},
    "fitting": {"reporting", "analysis", "widgets", *WIDGET_LIBRARIES},
    "reporting": {"analysis", "widgets", *WIDGET_LIBRARIES},
    "analysis": {"widgets", *WIDGET_LIBRARIES},
    "widgets": {"scipy"},
}


def imported_by(path):
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_imports_run_one_way(layer):
    paths = list((PACKAGE / layer).rglob("*.py"))
    assert paths
    for path in paths:
        used = {name.removeprefix("growthwidgets.").split(".")[0] for name in imported_by(path)}
        assert not used & FORBIDDEN[layer], path


def test_widgets_load_on_first_use():
    script = (
        "import sys, growthwidgets as gw; a = 'bqplot' in sys.modules; gw.GrowthPlot; print(a, 'bqplot' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["False", "True"]


@pytest.mark.parametrize("name", [name for name in gw.__all__ if name != "datasets"])
def test_every_public_name_is_documented(name):
    assert getattr(gw, name).__doc__
