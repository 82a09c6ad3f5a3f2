"""Shared by the benchmarks: timing in turns, the data, and one line per result."""

import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import growthwidgets as gw

sys.path.insert(0, str(Path(__file__).parents[1]))
BASELINE = "85d8c9e"
ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(__file__).resolve().parents[3] / "shared" / "data"


def public(name):
    """A public example, from ../shared/data if it is there, else from the cache or the network."""
    if SHARED.exists():
        import os

        os.environ["GROWTHWIDGETS_DATA"] = str(SHARED)
    return gw.datasets.load(name)


@contextmanager
def released():
    """A folder with the package as it was at the commit `BASELINE`, to put first on the path of another process."""
    archive = subprocess.run(["git", "archive", BASELINE, "growthwidgets"], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield folder


def some_of(data, n):
    frame = data.frame[["age", "size"]]
    return gw.read(frame.iloc[np.random.default_rng(0).choice(len(frame), n, replace=False)])


def seconds(*contenders, rounds=30):
    """The median time of each. They take turns, so that a busy machine slows all alike."""
    times = [[] for _ in contenders]
    for _ in range(rounds):
        for run, taken in zip(contenders, times, strict=True):
            start = time.perf_counter()
            run()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def duration(value):
    return f"{value * 1000:.3g} ms" if value < 1 else f"{value:.3g} s"


def report(what, ours, baseline_name, baseline, target):
    print(f"{what}: {duration(ours)}; {baseline_name}: {duration(baseline)}; {baseline / ours:.2f}× as fast ({target})")
