import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import growthwidgets as gw

ROOT = Path(gw.__file__).parents[1]
FOLDERS = ["core", "plots", "controls", "panels", "explorer"]


@pytest.mark.parametrize("folder", FOLDERS[:-1])
def test_a_folder_imports_only_from_those_before_it(folder):
    later = tuple(f"growthwidgets.widgets.{name}" for name in FOLDERS[FOLDERS.index(folder) + 1 :])
    paths = list((ROOT / "growthwidgets" / "widgets" / folder).rglob("*.py"))
    assert paths
    for path in paths:
        package = ".".join(path.relative_to(ROOT).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not resolve_name("." * node.level + (node.module or ""), package).startswith(later), path
