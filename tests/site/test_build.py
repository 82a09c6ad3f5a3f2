"""The site's folder, with JupyterLite's own build left out. tests/browser/test_site.py builds and runs it whole."""

import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from growthwidgets import cli
from growthwidgets.site import build, packages

WHEEL = f"python_calamine-0.6.2-cp314-cp314-pyemscripten_{packages.ABI}_wasm32.whl"


@pytest.fixture
def failing(monkeypatch, tmp_path):
    """Stands in for pip and JupyterLite. Those named in the set fail."""
    modules = set()

    def run_module(module, *arguments, folder=None):
        if module == "pip":
            Path(arguments[arguments.index("--dest") + 1], WHEEL).touch()
        else:
            config = json.loads((folder / "jupyter_lite_config.json").read_text())
            page = Path(config["LiteBuildConfig"]["output_dir"], "repl", "index.html")
            page.parent.mkdir(parents=True)
            page.write_text("<head></head>")
        return subprocess.CompletedProcess([], int(module in modules), "no luck")

    monkeypatch.setattr(packages, "run_module", run_module)
    monkeypatch.setattr(packages, "write_pure_packages", Path.touch)
    monkeypatch.setattr(packages, "extension_folders", list)
    monkeypatch.chdir(tmp_path)
    Path("pike.csv").write_text("age,length\n1,20\n")
    Path("perch #2.csv").write_text("age,length\n1,9\n")
    return modules


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


def settings():
    return json.loads(Path("www", build.OURS, "settings.json").read_text())


def make_pyodide(folder, abi=packages.ABI):
    folder.mkdir()
    names = [*packages.KERNEL, *packages.FIRST, *packages.LATER, "pure-eval", "astropy"]
    entries = {name: {"file_name": f"{name}.whl", "depends": ["pure_eval"]} for name in names}
    (folder / packages.LOCK).write_text(json.dumps({"info": {"abi_version": abi}, "packages": entries}))
    for name in [*packages.RUNTIME, *(f"{name}.whl" for name in names)]:
        (folder / name).touch()


def test_building_again_keeps_what_the_teacher_added_and_needs_no_download(failing):
    make_pyodide(Path("pyodide"))
    assert cli.main(["site", "www", "--pyodide", "pyodide", "pike.csv"]) == 0
    assert Path("www/pyodide/pure-eval.whl").exists()
    assert not Path("www/pyodide/astropy.whl").exists()
    Path("www/CNAME").write_text("fish.example")
    Path("www/files/by hand.csv").write_text("age,length\n")

    failing.add("pip")
    assert cli.main(["site", "www", "perch #2.csv"]) == 0
    first = settings()["files"]
    assert list(first) == ["by hand.csv", "perch #2.csv", "pike.csv", "example.lab.toml"]
    assert first["perch #2.csv"].startswith("../../files/perch%20%232.csv?")
    assert settings()["pyodide"] == "../../pyodide/"
    assert Path("www/CNAME").read_text() == "fish.example"

    Path("pike.csv").write_text("corrected")
    assert cli.main(["site", "www", "pike.csv", "www/files/by hand.csv"]) == 0
    assert Path("www/files/pike.csv").read_text() == "corrected"
    assert [name for name, address in settings()["files"].items() if address != first[name]] == ["pike.csv"]


def test_pyodide_comes_from_its_makers_by_default(failing):
    assert cli.main(["site", "www"]) == 0
    assert re.fullmatch(r"https://cdn\.jsdelivr\.net/pyodide/v314[\d.]+/full/", settings()["pyodide"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["."], "is not a growthwidgets site"),
        (["pyodide"], "is not a growthwidgets site"),
        (["pike.csv"], "is a file"),
        (["www", "carp.csv"], "There is no file carp.csv"),
        (["www", "pyodide"], "is a folder"),
        (["www", "pike.csv", "pyodide/pike.csv"], "have the same name"),
        (["www", "broken.ipynb"], "broken.ipynb is not a Jupyter notebook"),
        (["www", "--pyodide", "nowhere"], "is not a full copy of Pyodide"),
        (["www", "--pyodide", "older"], "is not one for Python"),
        (["www", "--pyodide", "pyodide"], "lacks scipy.whl"),
        (["www"], "pip could not download"),
    ],
)
def test_a_refusal_gives_its_cause_and_changes_nothing(failing, capsys, arguments, words):
    make_pyodide(Path("older"), abi="2025_0")
    make_pyodide(Path("pyodide"))
    Path("pyodide/scipy.whl").rename("pyodide/pike.csv")
    Path("broken.ipynb").write_text("[]")
    failing.add("pip")
    before = contents(".")
    assert cli.main(["site", *arguments]) == 1
    assert words in capsys.readouterr().err
    assert contents(".") == before


@pytest.mark.parametrize("fault", ["build", "move"])
def test_a_failed_build_leaves_the_old_site_whole(failing, monkeypatch, fault):
    assert cli.main(["site", "www", "pike.csv"]) == 0
    before, rename = contents("www"), Path.rename

    def refuse_the_last_move(source, target):
        if source.name == "pike.csv" and source.read_text() == "corrected":
            raise PermissionError("in use")
        return rename(source, target)

    if fault == "build":
        failing.add("jupyterlite_core")
    else:
        monkeypatch.setattr(Path, "rename", refuse_the_last_move)
    Path("pike.csv").write_text("corrected")
    assert cli.main(["site", "www", "pike.csv"]) == 1
    assert contents("www") == before


def test_a_missing_extra_is_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "jupyterlite_core", None)
    assert cli.main(["site", "www"]) == 1
    assert capsys.readouterr().err.endswith('-m pip install "jupyterlite-core==0.8.8"\n')


def test_a_kernel_that_was_never_run_is_refused(monkeypatch, capsys):
    monkeypatch.setattr(cli, "version", lambda name: "0.9.0" if name == "jupyterlite-pyodide-kernel" else "0.8.8")
    assert cli.main(["site", "www"]) == 1
    assert capsys.readouterr().err.endswith('-m pip install "jupyterlite-pyodide-kernel==0.8.8"\n')
    assert not Path("www").exists()


def test_every_dependency_has_a_way_into_the_browser(tmp_path):
    project = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
    needed = set(re.findall(r'^    "([\w-]+)', project.partition("dependencies = [")[2].partition("\n]")[0], re.M))
    by_other_means = {"python-calamine", "tomli", "traitlets"}  # the browser's Python has tomllib
    only_for_downloads = {"pooch", "requests"}
    assert (
        needed - {*packages.KERNEL, *packages.FIRST, *packages.LATER, *packages.PURE}
        == by_other_means | only_for_downloads
    )

    packages.write_pure_packages(tmp_path / "packages.zip")
    names = zipfile.ZipFile(tmp_path / "packages.zip").namelist()
    assert len(names) == len(set(names))
    assert {"growthwidgets/widgets/core/page.js", "bqplot/marks.py", "pyodide_kernel/comm.py"} <= set(names)
    assert not [name for name in names if name.endswith((".so", ".pyc"))]
