"""`fit_each` with its table, against a loop of `curve_fit` from good starts that gives the same Wald intervals."""

import resource
import sys
import timeit
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
from scipy.optimize import curve_fit
from scipy.special import stdtrit
from support.samples import bertalanffy
from support.stocks import stocks

import growthwidgets as gw


def loop(frame):
    for _, own in frame.groupby("lake"):
        best, covariance = curve_fit(
            bertalanffy, own["age"].to_numpy(), own["length (mm)"].to_numpy(), [600, 0.3, -0.5]
        )
        _ = best + stdtrit(len(own) - 3, 0.975) * np.sqrt(np.diag(covariance))


def seconds(work, *arguments, repeat=5):
    return np.median(timeit.repeat(lambda: work(*arguments), number=1, repeat=repeat))


if __name__ == "__main__":
    cases = {
        "one spread": {},
        "a cv of 0.1": {"cv": 0.1, "sd": 0},
        "fractional ages": {"fractional": True},
    }
    for name, groups in [*((name, 500) for name in cases), ("one spread", 5000)]:
        frame = stocks(groups, **cases[name])
        ours = seconds(gw.fit_each, gw.read(frame, group="lake"))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"{groups} groups, {name}: {1000 * ours:.0f} ms, {seconds(loop, frame) / ours:.1f}x as fast, peak "
            f"{peak:.0f} MB"
        )
    data = gw.read(stocks(500), group="lake")
    for options in {"errors": "proportional"}, {"model": "gompertz"}:
        print(f"500 groups, {options}: {seconds(lambda own=options: gw.fit_each(data, **own), repeat=1):.1f} s")
