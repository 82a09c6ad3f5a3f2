import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import curve_fit
from support.browser import RESULTS, SLOW_SCRIPT
from support.samples import bertalanffy
from support.servers import private_environment, serve

MODULES = Path(sys.prefix, "lib", "node_modules")


def test_open_drag_and_fit_in_firefox(tmp_path):
    firefox = shutil.which("firefox-esr") or shutil.which("firefox")
    if not (firefox and (MODULES / "puppeteer-core").is_dir()):
        pytest.skip("Firefox or puppeteer-core is missing. tests/run installs them.")
    age = np.repeat(np.arange(1, 11), 4)
    length = (bertalanffy(age, 500, 0.3, -0.5) + np.random.default_rng(0).normal(0, 20, age.size)).round()
    np.savetxt(tmp_path / "fish.csv", np.c_[age, length], delimiter=",", fmt="%g", header="age,length", comments="")
    best, _ = curve_fit(bertalanffy, age, length, (500, 0.3, -0.5))

    RESULTS.mkdir(exist_ok=True)
    with serve("--app", str(tmp_path / "fish.csv")) as server:
        command = ["node", Path(__file__).with_name("firefox.cjs"), firefox, server.url, RESULTS / "firefox.png"]
        environment = private_environment(tmp_path) | {"NODE_PATH": str(MODULES), "HOME": str(tmp_path)}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=400)
        assert done.returncode == 0, done.stderr
        assert server.new_tracebacks() == []

    seen = json.loads(done.stdout)
    # Firefox reports as an error that the app's policy has stopped Voilà from fetching its icons a second time.
    harmless = ("blocked a style (style-src-elem) at https://cdn.", SLOW_SCRIPT)
    assert [text for text in seen["problems"] if not any(words in text for words in harmless)] == []
    assert seen["fitted"]["curve"] != seen["opened"]["curve"]
    assert float(seen["dragged"]["L_inf"]) > float(seen["opened"]["L_inf"])
    least = np.sum((length - bertalanffy(age, *best)) ** 2)
    assert float(seen["fitted"]["sse"].removeprefix("SSE ").replace(",", "")) == pytest.approx(least, rel=1e-3)
    assert float(seen["fitted"]["L_inf"]) == pytest.approx(best[0], rel=1e-3)
