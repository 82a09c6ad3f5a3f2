"""Individual growth at full size. Arguments choose among the parts: ml, bayes, exponents, quadrature, coverage."""

import resource
import sys
import time
import warnings

import numpy as np
import pandas as pd
from harness import duration, public, report, seconds
from scipy.optimize import curve_fit
from scipy.special import logsumexp

import growthwidgets as gw
from growthwidgets import fit_individuals
from growthwidgets.analysis.individuals.repeated_sizes import some_fish

TRUTH = {"p": 6.3, "q": 0.75, "m0": 5, "sd_log_p": 0.14, "sd_log_q": 0.18, "correlation": 0.7, "sigma": 0.06}


def perch():
    return public("size_at_age_BT_FM_1970-2004").to_mass(0.01, 3)


def log_mass(age, p, q, m0):
    return 3 * np.log(p / q - (p / q - np.cbrt(m0)) * np.exp(-q * (age - 1) / 3))


def one_by_one(frame, m0):
    """The baseline: each fish's own p and q, from good starts and with m0 given. Counts the fish that get none."""
    failed = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        age, size = frame["age"].to_numpy(), np.log(frame["size"].to_numpy())
        for rows in frame.groupby("individual").indices.values():
            try:
                found, _ = curve_fit(lambda t, p, q: log_mass(t, p, q, m0), age[rows], size[rows], [3.8, 0.45])
                failed += len(rows) < 3 or min(found) <= 0
            except (RuntimeError, TypeError):
                failed += 1
    return failed


def ml():
    data = perch()
    result = fit_individuals(data)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"{result}\npeak memory of the process: {peak:.0f} MB (must be under 1,000)")
    frame, m0, quarter = data.frame, result.population.loc["m0", "estimate"], some_fish(data, 3200)
    ours, loop, small = seconds(
        lambda: fit_individuals(data), lambda: one_by_one(frame, m0), lambda: fit_individuals(quarter), rounds=3
    )
    report("ml, 12,786 perch", ours, "one curve_fit per fish", loop, "must take about 20 s or less")
    print(f"the loop leaves {one_by_one(frame, m0):,} fish without a determined, positive p and q")
    print(f"3,200 perch: {duration(small)}; 4 times the fish take {ours / small:.1f} times as long (linear is 4)")
    (integrated,) = seconds(lambda: fit_individuals(data, a=0.75, b=1.2), rounds=1)
    print(f"with b = 1.2, which has no closed form: {duration(integrated)}, or {integrated / ours:.1f} times as long")


def bayes():
    data = some_fish(perch(), 100)
    start = time.perf_counter()
    result = fit_individuals(data, "bayes")
    report("bayes, 100 perch", time.perf_counter() - start, "the limit", 120, "must reach 1×, compilation included")
    print(result.diagnostics, "(must reach R-hat 1.01, 400 effective draws and no divergences)")
    ours, other = result.population, fit_individuals(data).population
    gap = (other["estimate"] - ours["estimate"]) / (ours["upper"] - ours["lower"]) * 3.92
    print(pd.concat({"bayes": ours, "ml": other, "gap": gap.rename("in sd")}, axis=1).round(3).to_string())


def exponents():
    data = gw.datasets.load("simulated_back_calculated")
    start = time.perf_counter()
    result = fit_individuals(data, "bayes", b=None)
    print(f"{result}\nbayes with b free (the truth is 1): {duration(time.perf_counter() - start)}")


def quadrature():
    data = some_fish(perch(), 100)
    result = fit_individuals(data)
    v, z = result.population["estimate"], np.stack(np.meshgrid(*[np.linspace(-7, 7, 281)] * 2)).reshape(2, -1, 1)
    p = v["p"] * np.exp(v["sd_log_p"] * z[0])
    q = v["q"] * np.exp(v["sd_log_q"] * (v["correlation"] * z[0] + np.sqrt(1 - v["correlation"] ** 2) * z[1]))
    weights, exact = np.log(0.05**2 / (2 * np.pi)) - (z**2).sum(axis=(0, 2)) / 2, 0
    for _, rows in data.frame.groupby("individual"):
        size = np.log(rows["size"].to_numpy())
        misses = (log_mass(rows["age"].to_numpy(), p, q, v["m0"]) - size) / v["sigma"]
        exact += logsumexp(weights - (misses**2 / 2 + size + np.log(v["sigma"] * np.sqrt(2 * np.pi))).sum(axis=1))
    print(f"log-likelihood of 100 perch: Laplace {result.diagnostics['log_likelihood']:.2f}, quadrature {exact:.2f}")


def coverage(populations=200, fish=60):
    truth, rng, inside = pd.Series(TRUTH | {"asymptote": (6.3 / 0.75) ** 3}), np.random.default_rng(0), []
    for _ in range(populations):
        first, second = rng.normal(size=(2, fish))
        p, q = 6.3 * np.exp(0.14 * first), 0.75 * np.exp(0.18 * (0.7 * first + np.sqrt(0.51) * second))
        ids, since = np.nonzero(np.arange(10) < rng.integers(3, 11, (fish, 1)))
        mass = np.exp(log_mass(since + 1, p[ids], q[ids], 5) + 0.06 * rng.normal(size=len(ids)))
        data = gw.read(pd.DataFrame({"id": ids, "age": since + 1, "mass_g": mass}), individual="id")
        table = fit_individuals(data).population
        inside.append(truth.between(table["lower"], table["upper"]))
    print(f"share of {populations} simulated populations whose 95% interval holds the truth:")
    print(pd.DataFrame(inside).mean().to_string())


if __name__ == "__main__":
    parts = {part.__name__: part for part in (ml, bayes, exponents, quadrature, coverage)}
    for name in sys.argv[1:] or parts:
        parts[name]()
