"""The package, installed from a git URL into a clean environment outside the checkout."""

import json
import math
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from support.servers import private_environment, serve

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb"))
TRUTH = {"L_inf": 500, "K": 0.3, "t0": -0.5}

MAIN_JOB = """
import json, re, sys
from pathlib import Path

import ipywidgets as ipw
from IPython.core.interactiveshell import InteractiveShell
from ipywidgets.widgets.widget import _instances

import growthwidgets as gw

data = gw.read("fish.csv")
explorer = gw.GrowthExplorer(data)
gw.FitButton(explorer.state).click()

# One process for all the notebooks. With no event loop, the widgets' jobs run in place.
shell, ran = InteractiveShell.instance(), []
for path in sorted(Path("growthwidgets-notebooks").glob("*.ipynb")):
    shell.reset()
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            shell.run_cell("".join(cell["source"])).raise_error()
    ran.append(path.name)

markup = " ".join(w.value for w in _instances.values() if isinstance(w, ipw.HTML))
found = {
    "package": gw.__file__,
    "fit": dict(gw.fit(data).params),
    "best": gw.compare(data, ["linear", "gompertz", "von_bertalanffy"]).index[0],
    "sliders": explorer.state.params,
    "styled": ".gw-frame" in markup,
    "examples": list(gw.datasets.catalog().index),
    "ran": ran,
    "errors": re.findall(r'class="gw-error"[^>]*>(.*?)</p>', markup),
}
Path("found.json").write_text(json.dumps(found), encoding="utf-8")
"""


class Installation(NamedTuple):
    home: Path
    venv: Path

    def run(self, program, *arguments):
        return run(self.venv / "bin" / program, *arguments, cwd=self.home, env=private_environment(self.home))


def run(*command, cwd, env=os.environ):
    env = {name: value for name, value in env.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")}
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout


def uv(*arguments, cwd):
    return run(sys.executable, "-m", "uv", "--quiet", *arguments, cwd=cwd)


def source(home):
    """The README's git URL, or a wheel where this copy is not a checkout. Either way a wheel is built and installed."""
    if (ROOT / ".git").exists():
        return f"git+{ROOT.as_uri()}@{run('git', 'rev-parse', 'HEAD', cwd=ROOT).strip()}"
    uv("build", "--wheel", "--python", sys.executable, "--out-dir", home / "dist", ROOT, cwd=home)
    (built,) = (home / "dist").glob("*.whl")
    return built.as_uri()


def install(home):
    venv = home / "venv"
    uv("venv", "--python", sys.executable, venv, cwd=home)
    uv("pip", "install", "--python", venv, f"growthwidgets[app] @ {source(home)}", cwd=home)
    return Installation(home, venv)


@pytest.mark.slow
def test_a_clean_install_fits_a_file_serves_the_notebooks_and_runs_them(tmp_path):
    installed = install(tmp_path)
    sizes = {age: TRUTH["L_inf"] * (1 - math.exp(-TRUTH["K"] * (age - TRUTH["t0"]))) for age in range(1, 11)}
    rows = [f"{age},{size + error:.4f}" for age, size in sizes.items() for error in (-5, 0, 5)]
    (tmp_path / "fish.csv").write_text("\n".join(["age,length_mm", *rows]), encoding="utf-8")
    truth = pytest.approx(TRUTH, rel=1e-4)

    assert json.loads(installed.run("growthwidgets", "fit", "fish.csv", "--json"))["params"] == truth

    with serve(command=[str(installed.venv / "bin/growthwidgets")], home=tmp_path, env={"PYTHONPATH": ""}) as server:
        served = json.loads(server.request("/api/contents"))["content"]
        assert sorted(entry["name"] for entry in served) == [*NOTEBOOKS, "example.lab.toml"]
        assert b'"bqplot"' in server.request("/lab")

    installed.run("python", "-c", MAIN_JOB)
    found = json.loads((tmp_path / "found.json").read_text(encoding="utf-8"))
    package = Path(found["package"]).parent
    assert package.is_relative_to(installed.venv)
    assert (package / "app/app.ipynb").is_file()
    assert (package / "app/labconfig/default_setting_overrides.json").is_file()
    assert (package / "py.typed").is_file()
    assert (found["fit"], found["sliders"], found["best"]) == (truth, truth, "von_bertalanffy")
    assert found["styled"]
    assert {"turbot", "WalleyeErie2"} <= set(found["examples"])
    assert (found["ran"], found["errors"]) == (NOTEBOOKS, [])


def test_no_advice_asks_pypi_for_the_name_growthwidgets():
    """The project is not on PyPI, so the name would fetch nothing, or someone else's code."""
    by_name = re.compile(r"""(install|uv add|uvx)( +-\S+)* +[\\"']*growthwidgets(?![\w\[\],]* @)(?![/-])(?! in )""")
    patterns = ["README.md", "run", "binder/*", "docs/**/*.md", "growthwidgets/**/*.py", "notebooks/*.ipynb"]
    files = [path for pattern in patterns for path in ROOT.glob(pattern) if path.is_file()]
    assert by_name.search('pip install -U "growthwidgets[bayes]"')
    assert [path.name for path in files if by_name.search(path.read_text(encoding="utf-8"))] == []
