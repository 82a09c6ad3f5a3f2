"""Random parameters at full size. Arguments choose among the parts: speed, several, quadrature, coverage, perch."""

import resource
import sys
import time

import numpy as np
import pandas as pd
from harness import duration, public, report, seconds
from scipy.optimize import minimize
from scipy.special import logsumexp
from support.populations import MEDIANS, bertalanffy, by_fish, by_group, population

import growthwidgets as gw
from growthwidgets.analysis.individuals.repeated_sizes import some_fish


def by_scipy(frame):
    """The baseline: the closed-form likelihood of a random ln L∞, maximised by L-BFGS-B from good starts."""
    unit = pd.factorize(frame["individual"])[0]
    age, y, n = frame["age"].to_numpy(), np.log(frame["size"].to_numpy()), np.bincount(unit)

    def cost(x):
        residual = y - np.log(bertalanffy(age, np.exp(x[0]), np.exp(x[1]), x[2]))
        between, within = np.exp(2 * x[3:])
        shared = between * np.bincount(unit, residual) ** 2 / (within + n * between)
        volume = len(y) * np.log(2 * np.pi * within) + np.log1p(n * between / within).sum()
        return ((residual @ residual - shared.sum()) / within + volume) / 2 + y.sum()

    start, bounds = (
        [np.log(650), np.log(0.25), 0.2, np.log(0.1), np.log(0.1)],
        [(5, 8), (-3, 0), (-2, 0.9), (-5, 0), (-5, 0)],
    )
    return -minimize(cost, start, method="L-BFGS-B", bounds=bounds).fun


def speed():
    data = public("WalleyeML")
    frame = data.frame[["individual", "age", "size"]]
    copies = pd.concat([frame.assign(individual=frame["individual"] + f" {i}") for i in range(10)])
    tenfold = gw.read(copies, age="age", size="size", individual="individual")
    ours, baseline, large, normal = seconds(
        lambda: gw.fit_mixed(data, errors="lognormal"),
        lambda: by_scipy(frame),
        lambda: gw.fit_mixed(tenfold, errors="lognormal"),
        lambda: gw.fit_mixed(data),
        rounds=3,
    )
    report("random L∞, 3,146 walleye", ours, "SciPy", baseline, "must take about 0.5 s")
    start = time.process_time()
    found = gw.fit_mixed(data, errors="lognormal").log_likelihood
    print(f"processor time {duration(time.process_time() - start)}; log-likelihoods {found:.3f}, {by_scipy(frame):.3f}")
    print(f"normal errors take {normal / ours:.1f} times as long, and ten times the fish {large / ours:.1f} times")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"peak memory of the process: {peak:.0f} MB (must be under 500)")


def several():
    lake = public("WalleyeErie2")
    years = gw.read(lake.origin.table.frame, age="age", size="tl", group="year")
    for data in public("WalleyeML"), years:
        for random in ("L_inf",), ("L_inf", "K"), ("L_inf", "K", "t0"):
            start = time.process_time()
            result = gw.fit_mixed(data, random=random, errors="lognormal")
            taken = duration(time.process_time() - start)
            print(f"{data.amount}, {random}: {taken} of processor time, AIC {result.aic:,.1f}", *result.notes)


def quadrature():
    data = some_fish(public("WalleyeML"), 100)
    result = gw.fit_mixed(data, random=("L_inf", "K"), errors="lognormal")
    z = np.stack(np.meshgrid(*[np.linspace(-7, 7, 281)] * 2)).reshape(2, -1)
    root = np.array(list(result.sd.values()))[:, None] * np.linalg.cholesky(result.random_correlation)
    L_inf, K = (np.array([[result.params["L_inf"]], [result.params["K"]]]) * np.exp(root @ z))[..., None]
    weights, sd, exact = np.log(0.05**2 / (2 * np.pi)) - (z**2).sum(axis=0) / 2, result.spread["sd"], 0
    for _, rows in data.frame.groupby("individual"):
        size = np.log(rows["size"].to_numpy())
        misses = (np.log(bertalanffy(rows["age"].to_numpy(), L_inf, K, result.params["t0"])) - size) / sd
        exact += logsumexp(weights - (misses**2 / 2 + size + np.log(sd * np.sqrt(2 * np.pi))).sum(axis=1))
    print(f"100 walleye, random L∞ and K: Laplace {result.log_likelihood:.2f}, quadrature {exact:.2f}")


def coverage():
    designs = {
        "60 fish, L∞": (60, {"L_inf": 0.1}, None, 200),
        "12 cohorts of 100, L∞": (12, {"L_inf": 0.05}, 100, 200),
        "60 fish, L∞ and K": (60, {"L_inf": 0.1, "K": 0.2}, None, 100),
    }
    for name, (units, sd, per_group, surveys) in designs.items():
        truth, inside = pd.Series(MEDIANS | {f"sd_ln_{key}": value for key, value in sd.items()} | {"sd": 0.05}), []
        for seed in range(surveys):
            table, own = population(units, sd, per_group=per_group, seed=seed)
            result = gw.fit_mixed((by_group if per_group else by_fish)(table), random=tuple(sd), errors="lognormal")
            limits = result.intervals()
            found = truth.between(limits["lower"], limits["upper"])
            for band, unit, values in ("median curve", None, MEDIANS), ("own curve", "U00000", own.iloc[0]):
                _, lower, upper = result.size_intervals(5, unit).iloc[0]
                found[band] = lower < bertalanffy(5, **values) < upper
            new = population(200, sd, seed=200 + seed)[0].query("age == 3")["length_mm"]
            _, lower, upper = result.size_intervals(3, kind="prediction").iloc[0]
            inside.append({**found, "new size": new.between(lower, upper).mean()})
        print(f"{name}: share of {surveys} simulated surveys whose 95% interval holds the truth")
        print(pd.DataFrame(inside).mean().round(3).to_string(), flush=True)


def perch():
    data = public("size_at_age_BT_FM_1970-2004").to_mass(0.01, 3)
    for vary_m0 in False, True:
        start = time.process_time()
        result = gw.fit_individuals(data, vary_m0=vary_m0)
        print(f"{result}\n{duration(time.process_time() - start)} of processor time", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, several, quadrature, coverage, perch)}
    for name in sys.argv[1:] or parts:
        parts[name]()
