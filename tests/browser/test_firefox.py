import json
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import curve_fit
from support.browser import RESULTS, SLOW_SCRIPT
from support.samples import bertalanffy
from support.servers import private_environment, serve
from support.site import host, pyodide_folder

from growthwidgets import cli

MODULES = Path(sys.prefix, "lib", "node_modules")


@contextmanager
def app(file):
    with serve("--app", str(file)) as server:
        yield server.url
        assert server.new_tracebacks() == []


@contextmanager
def site(file):
    folder = file.with_name("site")
    assert cli.main(["site", str(folder), str(file), "--pyodide", str(pyodide_folder())]) == 0
    with host(folder) as server:
        yield f"{server.origin}/?file={file.name}"


@pytest.mark.parametrize("offer", [app, site])
def test_open_drag_and_fit_in_firefox(offer, tmp_path):
    firefox = shutil.which("firefox-esr") or shutil.which("firefox")
    if not (firefox and (MODULES / "puppeteer-core").is_dir()):
        pytest.skip("Firefox or puppeteer-core is missing. tests/run installs them.")
    age = np.repeat(np.arange(1, 11), 4)
    length = (bertalanffy(age, 500, 0.3, -0.5) + np.random.default_rng(0).normal(0, 20, age.size)).round()
    np.savetxt(tmp_path / "fish.csv", np.c_[age, length], delimiter=",", fmt="%g", header="age,length", comments="")
    best, _ = curve_fit(bertalanffy, age, length, (500, 0.3, -0.5))

    RESULTS.mkdir(exist_ok=True)
    with offer(tmp_path / "fish.csv") as address:
        picture = RESULTS / f"firefox-{offer.__name__}.png"
        command = ["node", Path(__file__).with_name("firefox.cjs"), firefox, address, picture]
        environment = private_environment(tmp_path) | {"NODE_PATH": str(MODULES), "HOME": str(tmp_path)}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=400)
        assert done.returncode == 0, done.stderr

    seen = json.loads(done.stdout)
    # Firefox reports as an error that the app's policy has stopped Voilà from fetching its icons a second time.
    harmless = ("blocked a style (style-src-elem) at https://cdn.", SLOW_SCRIPT)
    assert [text for text in seen["problems"] if not any(words in text for words in harmless)] == []
    assert seen["fitted"]["curve"] != seen["opened"]["curve"]
    assert float(seen["dragged"]["L_inf"]) > float(seen["opened"]["L_inf"])
    least = np.sum((length - bertalanffy(age, *best)) ** 2)
    assert float(seen["fitted"]["sse"].removeprefix("SSE ").replace(",", "")) == pytest.approx(least, rel=1e-3)
    assert float(seen["fitted"]["L_inf"]) == pytest.approx(best[0], rel=1e-3)
