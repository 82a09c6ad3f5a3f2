import ast
import inspect
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import growthwidgets as gw

PACKAGE = Path(gw.__file__).parent
OF_LIBRARIES = {"_replace", "_asdict", "_dom_classes"}
WIDGET_LIBRARIES = {"ipywidgets", "bqplot", "traitlets"}
FORBIDDEN = {
    "data": {"models", "fitting", "reporting", "analysis", "widgets", "labs", *WIDGET_LIBRARIES},
    "models": {"data", "fitting", "reporting", "analysis", "widgets", "labs", *WIDGET_LIBRARIES},
    "fitting": {"reporting", "analysis", "widgets", "labs", *WIDGET_LIBRARIES},
    "reporting": {"analysis", "widgets", "labs", *WIDGET_LIBRARIES},
    "analysis": {"widgets", "labs", *WIDGET_LIBRARIES},
    "labs": WIDGET_LIBRARIES,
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
    """By its source: a dataclass makes up a docstring of its signature, and a class can inherit one."""
    (definition,) = ast.parse(inspect.getsource(getattr(gw, name))).body
    assert ast.get_docstring(definition)


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")


def test_no_files_import_each_other_in_a_circle():
    paths = {module_name(path): path for path in PACKAGE.rglob("*.py")}
    uses = {}
    for name, path in paths.items():
        imported = {used if used in paths else used.rpartition(".")[0] for used in imported_by(path)}
        uses[name] = imported & paths.keys() - {name}
    TopologicalSorter(uses).prepare()  # raises CycleError, which names the circle
    assert uses["growthwidgets.analysis.fit"]


def test_modules_keep_to_their_own_underscored_names():
    found = []
    for path in PACKAGE.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        own |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
        names = [node.attr for node in attributes if ast.unparse(node.value) not in ("self", "cls", "super()")]
        names += [name.rpartition(".")[2] for name in imported_by(path)]
        private = [name for name in names if name.startswith("_") and not name.endswith("_")]
        found += [f"{path.name}: {name}" for name in private if name not in {*own, *OF_LIBRARIES}]
    assert found == []
