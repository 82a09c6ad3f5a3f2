import ast
import re
import subprocess
import sys
from pathlib import Path

import ipywidgets
import pytest
from support.widgets import walk

import growthwidgets as gw

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.S | re.M)
OUTPUT = re.compile(r"^```output\n(.*?)^```", re.S | re.M)


def read(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if EXAMPLE.search(read(page))], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in EXAMPLE.findall(read(page)):
        exec(compile(example, page.name, "exec"), names)
    printed = capsys.readouterr().out
    for output in OUTPUT.findall(read(page)):
        assert output in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_exist(page):
    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\((?!http)(.*?)\)", read(page))):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(file), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_api_page_names_everything_public():
    page = read(ROOT / "docs" / "api.md")
    assert [name for name in gw.__all__ if not re.search(rf"`{name}\b", page)] == []


def run_module(*arguments, cwd):
    done = subprocess.run([sys.executable, "-m", *arguments], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_site_describes_everything_public_and_loads_nothing_from_outside(tmp_path):
    run_module("mkdocs", "build", "--strict", "--site-dir", tmp_path, cwd=ROOT)

    described = re.findall(r'<h\d id="growthwidgets\.([\w.]+)"', read(tmp_path / "reference.html"))
    members = ["Fit.intervals", "Panel.refresh", "Model.formula", "datasets.load"]
    assert [name for name in [*gw.__all__, *members] if name not in described] == []
    assert "Model.solver_coordinates" not in described

    outside = re.compile(r"""(?:\bsrc=|<link[^>]*href=|url\(|@import )["']?(?:https?:)?//[^\s"')]*""")
    assert outside.search('<link rel="stylesheet" href="https://example.org/font.css">')
    files = [*tmp_path.rglob("*.html"), *tmp_path.rglob("*.css")]
    assert [address for file in files for address in outside.findall(read(file))] == []


@pytest.mark.slow
def test_a_type_checker_knows_every_public_name_although_widgets_load_lazily(tmp_path):
    program = tmp_path / "program.py"
    program.write_text("\n".join(["import growthwidgets as gw", *(f"reveal_type(gw.{name})" for name in gw.__all__)]))
    types = re.findall(r'Revealed type is "(.*)"', run_module("mypy", program, cwd=ROOT))
    assert [name for name, found in zip(gw.__all__, types, strict=True) if found == "Any"] == []


@pytest.mark.parametrize(
    ("marker", "words"),
    [
        ("ipw.HBox([controls", "SSE"),
        ("class OldestFish", "at age 20"),
        ('tabs=["Curve", "Data", OldestFish]', "OldestFish"),
        ('"Age 20"', "Age 20"),
        ("class Resampled", "L_inf"),
    ],
)
def test_an_example_of_widgets_ends_with_what_a_notebook_is_to_show(marker, words, shown_by_examples):
    (shown,) = (value for example, value in shown_by_examples.items() if marker in example)
    assert isinstance(shown, ipywidgets.Widget)
    said = [str(getattr(part, name, "")) for part in walk(shown) for name in ("value", "titles")]
    assert words in " ".join(said)


@pytest.fixture(scope="module")
def shown_by_examples():
    """A cell shows the value of its last line, and of no other."""
    names, shown = {}, {}
    for example in EXAMPLE.findall(read(ROOT / "docs/widgets.md")):
        *lines, last = ast.parse(example).body
        exec(compile(ast.Module(lines, []), "widgets.md", "exec"), names)
        shown[example] = eval(ast.unparse(last), names)
    return shown
