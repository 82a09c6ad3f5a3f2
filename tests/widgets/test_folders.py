import ast
from importlib.util import resolve_name
from pathlib import Path

import ipywidgets
import pytest

import growthwidgets as gw

ROOT = Path(gw.__file__).parents[1]
WIDGETS = ROOT / "growthwidgets" / "widgets"
FOLDERS = ["core", "preview", "plots", "controls", "panels", "pages", "explorer", "lessons"]


@pytest.mark.parametrize("folder", FOLDERS[:-1])
def test_a_folder_imports_only_from_those_before_it(folder):
    later = tuple(f"growthwidgets.widgets.{name}" for name in FOLDERS[FOLDERS.index(folder) + 1 :])
    paths = [*WIDGETS.glob(f"{folder}/**/*.py"), *WIDGETS.glob(f"{folder}.py")]
    assert paths
    for path in paths:
        package = ".".join(path.relative_to(ROOT).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not resolve_name("." * node.level + (node.module or ""), package).startswith(later), path


def test_our_panels_use_no_more_of_the_state_and_of_panel_than_a_user_can():
    private = {name for name in (*dir(gw.Panel), *vars(gw.Panel(gw.GrowthState()))) if name.startswith("_")}
    private -= set(dir(ipywidgets.VBox()))
    assert "_state_store" in private
    for path in (ROOT / "growthwidgets/widgets/panels").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        assert not {node.attr for node in nodes if isinstance(node, ast.Attribute)} & private, path
        assert not {node.name for node in nodes if isinstance(node, ast.alias)} & {"store_of", "Store", "Job"}, path


def test_every_folder_has_its_place():
    assert {path.stem for path in WIDGETS.iterdir() if not path.name.startswith("_")} == set(FOLDERS)
