"""The slowest and the largest jobs, against the released package. Each runs in a process of its own, in turns.
The quick ones take five turns, of which the best counts.

python tests/benchmarks/slow_paths.py [CASE ...]
"""

import os
import resource
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import psutil
from harness import BASELINE, ROOT, SHARED, public, released, seconds, some_of
from support.samples import bertalanffy
from support.widgets import control, downloads, open_tab, tab_titles

import growthwidgets as gw


def once(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def distinct_ages(n):
    rng = np.random.default_rng(0)
    age = rng.uniform(0.5, 14, n)
    return gw.read(pd.DataFrame({"age": age, "length_mm": bertalanffy(age, 600, 0.3, -0.5) * rng.lognormal(0, 0.1, n)}))


def tag_profiles():
    tags = gw.read_tags(gw.datasets.load("simulated_tags").frame.head(20), time="time", time_unit="year")
    fit = gw.fit(tags, "putter", errors="lognormal")
    return once(lambda: fit.intervals("profile"))


def results():
    state = gw.GrowthState(distinct_ages(2000).sampled_by(gw.Trawl(300, 80)), errors="lognormal")

    def work():
        panel = gw.ExportPanel(state)
        control(panel, "Download all").click()
        assert downloads(panel)["growth_results.zip"]

    return once(work)


def mixed():
    data = public("WalleyeML")
    return seconds(lambda: gw.fit_mixed(data, random=("L_inf", "K"), errors="lognormal"), rounds=3)[0]


def compare():
    data = public("WalleyeErie2")
    return seconds(lambda: gw.compare(data), rounds=9)[0]


def plain_fit():
    data = some_of(public("WalleyeErie2"), 300)
    return seconds(lambda: gw.fit(data), rounds=500)[0]


def first_screen():
    return seconds(lambda: gw.GrowthExplorer().close(), rounds=15)[0]


def explorer_memory():
    explorer = gw.GrowthExplorer(distinct_ages(100_000))
    control(explorer, "Fit").click()
    for title in tab_titles(explorer):
        open_tab(explorer, title)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def history_memory():
    state = gw.GrowthState()
    for i in range(100):
        state.data = gw.read(SHARED / "WalleyeErie2.csv", age="age", size="tl", where={"year": 2003 + i % 12})
    return psutil.Process().memory_info().rss / 2**20


CASES = [tag_profiles, results, mixed, compare, plain_fit, first_screen, explorer_memory, history_memory]


def in_a_process(case, package):
    environment = os.environ | {"PYTHONPATH": str(package)}
    command = [sys.executable, __file__, "--here", case]
    return float(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--here"]:
        print(globals()[sys.argv[2]]())
        sys.exit()
    with released() as before:
        for name in sys.argv[1:] or [case.__name__ for case in CASES]:
            rounds = 5 if name in ("compare", "plain_fit", "first_screen") else 1
            turns = [[in_a_process(name, package) for package in (ROOT, before)] for _ in range(rounds)]
            ours, theirs = np.min(turns, axis=0)
            unit = "MB" if name.endswith("memory") else "s"
            print(
                f"{name}: {ours:.4g} {unit}; {BASELINE}: {theirs:.4g} {unit}, {theirs / ours:.2f}× as much", flush=True
            )
