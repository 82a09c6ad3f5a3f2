"""Tags, joint fits and seasons: speed beside plain SciPy, and how often 95% intervals cover the truth.

Name parts to run only those, as in: tags_and_seasons.py speed
"""

import math
import sys
from collections import Counter
from itertools import cycle
from statistics import median
from time import process_time

import numpy as np
from harness import SHARED, report, seconds
from scipy.optimize import curve_fit, minimize
from support.samples import bertalanffy
from support.surveys import TRUTH, random_catch
from support.tagging import INCREMENTS, SEASON, dated_returns, fabens, francis_mean, seasonal_catch, somers, tag_returns
from support.widgets import control

import growthwidgets as gw
from growthwidgets.analysis.fit import fit_sample

SURVEYS = 500
ALL_TERMS = ("nu", "m", "p", "u", "w")


def read(frame):
    return gw.read_tags(frame, release="release", recapture="recapture", time="years_at_liberty")


def read_dated(source):
    return gw.read_tags(source, release="L1", recapture="L2", release_date="T1", recapture_date="T2")


def live_step(fit):
    """The refit that follows a move of the L∞ slider."""
    return lambda: fit_sample(fit.estimate.sample, fit.model, {"L_inf": 1.01 * fit.params["L_inf"]}, fit.estimate.curve)


def whole_step(fit):
    """A move of the L∞ slider in an explorer with Live on: the refit, and the arrays of every mark."""
    explorer = gw.GrowthExplorer(fit.data, fit.model)
    explorer.state.update(params=fit.params)
    explorer.state.live = True
    slider, shares = control(explorer, "L∞"), cycle([1.01, 1.02, 1.03, 1.02])
    return lambda: setattr(slider, "value", next(shares) * fit.params["L_inf"])


def live():
    """In CPU time, since other work on the machine would count against a frame."""
    for name, (fit, _) in live_cases().items():
        step, times = whole_step(fit), []
        for _ in range(60):
            start = process_time()
            step()
            times.append(process_time() - start)
        report(f"A whole Live step, {name}, 500 fish", median(times), "one frame", 1 / 60, "must reach 1×")


def live_cases():
    """Each fit, with the same refit in plain SciPy."""
    tagged, aged, seasonal = tag_returns(0, 500), random_catch(0, 500, cv=0, sd=30), seasonal_catch(0, 500)
    (release, recapture, time), (age, size) = tagged.to_numpy().T, aged.to_numpy().T

    def joint_cost(p):
        ages = ((size - bertalanffy(age, 606, *p)) ** 2).sum()
        return 250 * np.log(ages * ((recapture - fabens(release, time, 606, p[0])) ** 2).sum())

    return {
        "Fabens": (
            gw.fit(read(tagged)),
            lambda: curve_fit(lambda _, K: fabens(release, time, 606, K), time, recapture, [0.25]),
        ),
        "Somers": (
            gw.fit(seasonal, "somers"),
            lambda: curve_fit(lambda t, *p: somers(t, 606, *p), *seasonal.to_numpy().T, [0.25, -0.5, 0.7, 0.97]),
        ),
        "ages and tags": (gw.fit([gw.read(aged), read(tagged)]), lambda: minimize(joint_cost, [0.25, -0.5])),
    }


def speed():
    for name, (fit, plain) in live_cases().items():
        ours, scipy = seconds(live_step(fit), plain)
        report(f"Live step's fit, {name}, 500 fish", ours, "SciPy from good starts", scipy, "must be under 16.7 ms")

    tags = read_dated(SHARED / "bonito_tags.csv")
    frame = tags.frame
    first, increment = frame["released"].to_numpy(), (frame["recapture"] - frame["release"]).to_numpy()
    last, release = first + frame["time"].to_numpy(), frame["release"].to_numpy()

    def cost(x):
        g_alpha, g_beta, s, nu, m, p, u, w = x
        mean = francis_mean(release, first, last, 35, 55, g_alpha, g_beta, u, w)
        variance = (nu * np.maximum(mean, 0)) ** 2 + s**2
        density = np.exp(-((increment - mean - m) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
        return -np.log((1 - abs(p)) * density + abs(p) / np.ptp(increment)).sum()

    def restarted():
        """Again from each result, until that gains under 1e-6."""
        x, before, best = [10, 7, 1, 0.4, 0, 0.01, 0.5, 0.6], math.inf, 1e9
        while before - best > 1e-6:
            found = minimize(cost, x, method="Nelder-Mead", options={"maxfev": 20_000, "xatol": 1e-7, "fatol": 1e-9})
            x, before, best = found.x, best, found.fun
        return best

    assert gw.grotag(tags, 35, 55, ALL_TERMS).log_likelihood > -restarted() - 0.01
    ours, simplex = seconds(lambda: gw.grotag(tags, 35, 55, ALL_TERMS), restarted, rounds=7)
    report("grotag with all terms, the bonito", ours, "restarted Nelder-Mead", simplex, "must reach 10×")


def coverage():
    indices = {"phi_prime": math.log10(0.25 * 60**2), "age_at_95": -0.5 + math.log(20) / 0.25}
    fastest = {"fastest_size": 600 / math.e, "fastest_age": 3.0}

    def gompertz(seed):
        frame = random_catch(seed, cv=0, sd=15)
        return frame.assign(
            size=frame["size"] - bertalanffy(frame["age"], **TRUTH) + 600 * np.exp(-np.exp(-0.4 * (frame["age"] - 3)))
        )

    def own_asymptotes(seed):
        """Fish of 1 to 4 years whose L∞ differ by a tenth."""
        rng = np.random.default_rng(seed)
        L_inf, age, frame = rng.normal(600, 60, 200), rng.uniform(1, 4, 200), tag_returns(seed)
        sizes = [bertalanffy(at, L_inf, 0.25, -0.5) for at in (age, age + frame["years_at_liberty"].to_numpy())]
        return read(frame.assign(release=sizes[0], recapture=sizes[1] + rng.normal(0, 3, 200)))

    cases = {
        "Fabens, 200 fish": (TRUTH, lambda seed: gw.fit(read(tag_returns(seed))).intervals()),
        "Fabens where fish differ in L∞": (TRUTH, lambda seed: gw.fit(own_asymptotes(seed)).intervals()),
        "100 ages and 200 tags": (
            TRUTH,
            lambda seed: gw.fit(
                [gw.read(random_catch(seed, 100, cv=0, sd=30)), read(tag_returns([seed, 1]))]
            ).intervals(),
        ),
        "Somers, 500 fish": (SEASON, lambda seed: gw.fit(seasonal_catch(seed), "somers").intervals()),
        "grotag, 300 fish": (
            INCREMENTS,
            lambda seed: gw.grotag(read_dated(dated_returns(seed)), 280, 440, ALL_TERMS).intervals(),
        ),
        "indices, 300 fish": (
            indices,
            lambda seed: gw.fit(gw.read(random_catch(seed), unit="mm"), errors="proportional").indices(),
        ),
        "fastest growth, Gompertz, 300 fish": (fastest, lambda seed: gw.fit(gompertz(seed), "gompertz").indices()),
    }
    print_coverage(cases, SURVEYS)


def profiles():
    """The two cases in which a Wald interval falls well short."""
    cases = {
        "Somers, profile": (SEASON, lambda seed: gw.fit(seasonal_catch(seed), "somers").intervals("profile")),
        "grotag, profile": (
            INCREMENTS,
            lambda seed: gw.grotag(read_dated(dated_returns(seed)), 280, 440, ALL_TERMS).intervals("profile"),
        ),
    }
    print_coverage(cases, 100)


def print_coverage(cases, surveys):
    for name, (truth, intervals) in cases.items():
        hits, estimates = Counter(), []
        for seed in range(surveys):
            table = intervals(seed)
            estimates.append(table["estimate"])
            for key in table.index.intersection(list(truth)):
                turns = (-1, 0, 1) if key in ("ts", "w") else (0,)
                hits[key] += any(table["lower"][key] < truth[key] + turn < table["upper"][key] for turn in turns)
        medians = {key: float(f"{np.median([e.get(key, np.nan) for e in estimates]):.4g}") for key in hits}
        print(
            f"coverage, {name}:", {key: f"{n / surveys:.1%}" for key, n in hits.items()}, "medians", medians, flush=True
        )


if __name__ == "__main__":
    for part in speed, live, coverage, profiles:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
