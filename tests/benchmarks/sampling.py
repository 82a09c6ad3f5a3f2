"""Spreads and sampling designs: speed, coverage, false alarms between groups, and how often the notes fire.

Name parts to run only those, as in: sampling.py speed coverage
"""

import sys
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd
from fitting import dragging
from harness import public, report, seconds, some_of
from scipy.optimize import minimize
from scipy.special import fdtrc
from support.samples import bertalanffy
from support.surveys import TRUTH, above_a_limit, random_catch, repeated_rows, sharks, stratified

import growthwidgets as gw

SURVEYS = 1000


def speed():
    haddock = public("otoliths_had")
    age, size = haddock.frame["age"].to_numpy(), haddock.frame["size"].to_numpy()

    def cost(p):
        f = bertalanffy(age, *p[:3])
        return np.sum(np.log(p[3] * f) + ((size - f) / (p[3] * f)) ** 2 / 2)

    def plain():
        """Without bounds, the first step reaches negative sizes and the search stops where it began."""
        return minimize(cost, [75, 0.25, 0, 0.1], bounds=[(50, 100), (0.1, 0.5), (-1, 0.5), (0.05, 0.3)])

    assert abs(plain().x[0] / gw.fit(haddock, errors="proportional").params["L_inf"] - 1) < 1e-3
    ours, scipy = seconds(lambda: gw.fit(haddock, errors="proportional"), plain, rounds=15)
    report("proportional fit to 40,364 haddock", ours, "minimize from good starts", scipy, "must reach 10×; aim 50×")

    few = some_of(haddock, 300)
    for design in None, gw.SizeLimits(lower=29.5), gw.Trawl(20, 8), gw.GillNet(45, 25):
        for errors in "proportional", "varying":
            for live in False, True:
                states = [gw.GrowthState(data.sampled_by(design), errors=errors) for data in (haddock, few)]
                large, small = seconds(*(dragging(state, None, "L_inf", live) for state in states), rounds=60)
                what = f"{'Live step' if live else 'slider move'}, {errors}, {design}"
                report(what, large, "300 fish", small, "the same, and under 16.7 ms")
    strata = [gw.read(stratified(0, n, aged)).sampled_by(gw.LengthStrata(10)) for n, aged in ((80_000, 1500), (600, 8))]
    states = [gw.GrowthState(data, errors="varying") for data in strata]
    large, small = seconds(*(dragging(state, None, "L_inf", True) for state in states), rounds=60)
    report(f"Live step, varying, strata, {strata[0].n:,} aged", large, f"{strata[1].n} aged", small, "under 16.7 ms")


def coverage():
    surveys = {
        "300 fish at random": lambda seed: gw.read(random_catch(seed)),
        "10 aged in each 10 mm class": lambda seed: gw.read(stratified(seed)).sampled_by(gw.LengthStrata(10)),
        "none under 300 mm": lambda seed: gw.read(above_a_limit(seed)).sampled_by(gw.SizeLimits(lower=300)),
        "150 fish with 3 to 10 rows": lambda seed: gw.read(repeated_rows(seed), individual="id"),
    }
    for name, make in surveys.items():
        hits = Counter()
        for seed in range(SURVEYS):
            data = make(seed)
            fits = {"least squares": gw.fit(data.frame[["age", "size"]]), "ours": gw.fit(data, errors="proportional")}
            for method, fit in fits.items():
                found = fit.intervals()
                hits.update((method, p) for p in ("L_inf", "K") if found["lower"][p] < TRUTH[p] < found["upper"][p])
        shares = {m: [f"{hits[m, p] / SURVEYS:.1%}" for p in ("L_inf", "K")] for m in ("least squares", "ours")}
        print(f"coverage of L∞ and K, {name}: {shares} (ours must be 92 to 99%)", flush=True)


def groups():
    constant, growing, narrow, wide = {"cv": 0, "sd": 30}, {"cv": 0.1}, {"cv": 0.05}, {"cv": 0.15}
    cases = {
        "constant spread": [constant] * 2,
        "growing spread": [growing] * 2,
        "unequal spreads": [narrow, wide],
        "constant spread, four groups": [constant] * 4,
        "growing spread, four groups": [growing] * 4,
        "unequal spreads, four groups": [narrow, wide, growing, constant],
        "L∞ 5% apart": [growing, growing | {"L_inf": 630}],
    }
    for name, settings in cases.items():
        hits = Counter()
        for seed in range(SURVEYS):
            catches = [random_catch([seed, i], 150, **own).assign(lake=i) for i, own in enumerate(settings)]
            result = gw.compare_groups(gw.read(pd.concat(catches, ignore_index=True), group="lake"))
            hits["overall test"] += result.overall.p < 0.05
            hits["selected"] += bool(result.selected)
            hits["step-down alone"] += result.tests["p"].min() < 0.05
        target = "at least 88%" if "apart" in name else "at most 7.5%"
        print(f"groups of 150, {name}:", {k: f"{n / SURVEYS:.1%}" for k, n in hits.items()}, f"({target})", flush=True)


def small_groups():
    """The ordinary F test of the same fits is the baseline, for false alarms and for power."""
    held = {"model": gw.VonBertalanffy(t_r=0), "fixed": {"L_r": 600}}
    fifteen = partial(random_catch, n=15)
    few_sharks = partial(sharks, older=10, newborn=5)
    cases = {
        "three of 15": ([fifteen] * 3, {}),
        "three of 15, proportional errors": ([fifteen] * 3, {"errors": "proportional"}),
        "three of 15, unequal spreads": ([partial(fifteen, cv=cv) for cv in (0.05, 0.1, 0.15)], {}),
        "9 fish with twice the spread of 30 others": (
            [partial(random_catch, n=9, cv=0.12), partial(random_catch, n=30, cv=0.06)],
            {},
        ),
        "three of 20": ([partial(random_catch, n=20)] * 3, {}),
        "two of 60 sharks, size at birth held": ([sharks] * 2, held),
        "three of 15 sharks, size at birth held": ([few_sharks] * 3, held),
        "three of 15, L∞ 15% apart": ([fifteen, fifteen, partial(fifteen, L_inf=690)], {}),
        "two of 60 sharks, L∞ 10% apart": ([sharks, partial(sharks, L_inf=2640)], held),
    }
    for name, (makers, options) in cases.items():
        hits = Counter()
        for seed in range(SURVEYS):
            catches = [make([seed, i]).assign(lake=i) for i, make in enumerate(makers)]
            result = gw.compare_groups(gw.read(pd.concat(catches, ignore_index=True), group="lake"), **options)
            one, each = result.fits["none"], max(result.fits.values(), key=lambda fit: fit.k)
            df1, df2 = each.k - one.k, each.estimate.df
            hits["overall test"] += result.overall.p < 0.05
            hits["ordinary F"] += fdtrc(df1, df2, (one.sse / each.sse - 1) * df2 / df1) < 0.05
        target = "as high as the ordinary test's" if "apart" in name else "at most 7.5%"
        print(f"{name}:", {k: f"{n / SURVEYS:.1%}" for k, n in hits.items()}, f"({target})", flush=True)


def notes():
    words = {"spread": "spread grows", "edge": "sharp edge", "strata": "chosen by length", "misfit": "lack of fit"}

    def skewed(seed):
        frame = random_catch(seed, 3000, cv=0)
        return frame.assign(size=frame["size"] * np.random.default_rng(seed).lognormal(0, 0.15, 3000))

    def fractional(seed):
        rng = np.random.default_rng(seed)
        age = 0.5 + rng.exponential(3, 400)
        return pd.DataFrame({"age": age, "size": bertalanffy(age, **TRUTH) + rng.normal(0, 25, 400)})

    def third_aged(seed):
        frame = random_catch(seed, 1000, cv=0, sd=30)
        return frame.assign(age=frame["age"].where(frame.index % 3 == 0))

    cases = {
        "40 fish, one spread": lambda seed: random_catch(seed, 40, cv=0, sd=30),
        "30 sharks and 15 newborn": lambda seed: sharks(seed, 30),
        "300 fish, one spread": lambda seed: random_catch(seed, cv=0, sd=30),
        "3,000 fish, one spread, to 2 cm": lambda seed: (random_catch(seed, 3000, cv=0, sd=30) / [1, 20]).round(),
        "400 fractional ages, one spread": fractional,
        "a random third of 1,000 aged": third_aged,
        "300 fish, growing spread": random_catch,
        "3,000 lognormal fish": skewed,
        "10 aged in each class": stratified,
        "1,500 caught, none kept under 300": above_a_limit,
        "300 caught, none kept under 300": lambda seed: above_a_limit(seed, 300),
    }
    for name, make in cases.items():
        hits = Counter()
        for seed in range(SURVEYS):
            said = " ".join(gw.fit(gw.read(make(seed), age="age", size="size")).notes)
            hits.update(note for note, phrase in words.items() if phrase in said)
        print(f"notes, {name}:", {note: f"{hits[note] / SURVEYS:.1%}" for note in words}, flush=True)


if __name__ == "__main__":
    for part in speed, coverage, groups, small_groups, notes:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
