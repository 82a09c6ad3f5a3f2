"""Simulated tag returns and seasonal catches of the population in `surveys`."""

import numpy as np
import pandas as pd
from support.samples import bertalanffy
from support.surveys import TRUTH

SEASON = TRUTH | {"C": 0.7, "ts": 0.97}
INCREMENTS = {"g_alpha": 70.0, "g_beta": 35.0, "s": 6.0, "nu": 0.2, "m": -2.0, "p": 0.03, "u": 0.6, "w": 0.3}


def released(seed, n):
    rng = np.random.default_rng(seed)
    return rng, rng.uniform(200, 520, n), rng.uniform(0.2, 3, n)


def fabens(release, time, L_inf, K, **_):
    return release + (L_inf - release) * (1 - np.exp(-K * time))


def tag_returns(seed, n=200, sd=12, grow=fabens, **curve):
    rng, release, time = released(seed, n)
    recapture = grow(release, time, **TRUTH | curve) + rng.normal(0, sd, n)
    return pd.DataFrame({"release": release, "recapture": recapture, "years_at_liberty": time})


def francis_mean(release, first, last, alpha, beta, g_alpha, g_beta, u=0, w=0, **_):
    time = last - first + u * (np.sin(2 * np.pi * (last - w)) - np.sin(2 * np.pi * (first - w))) / (2 * np.pi)
    asymptote = (beta * g_alpha - alpha * g_beta) / (g_alpha - g_beta)
    return (asymptote - release) * (1 - (1 + (g_alpha - g_beta) / (alpha - beta)) ** time)


def dated_returns(seed, n=300, alpha=280, beta=440, **terms):
    """From Francis's model. An outlier's increment is anywhere in the range of the others'."""
    values = INCREMENTS | terms
    rng, release, time = released(seed, n)
    first = 2010 + rng.random(n)
    mean = francis_mean(release, first, first + time, alpha, beta, **values)
    increment = rng.normal(mean + values["m"], np.hypot(values["nu"] * mean, values["s"]))
    increment = np.where(rng.random(n) < values["p"], rng.uniform(increment.min(), increment.max(), n), increment)
    return pd.DataFrame({"L1": release, "L2": release + increment, "T1": first, "T2": first + time})


def somers(age, L_inf, K, t0, C, ts):
    def clock(t):
        return t + C * np.sin(2 * np.pi * (t - ts)) / (2 * np.pi)

    return bertalanffy(clock(age), L_inf, K, clock(t0))


def seasonal_catch(seed, n=500, sd=10, **curve):
    rng = np.random.default_rng(seed)
    age = rng.integers(6, 72, n) / 12
    return pd.DataFrame({"age": age, "size": somers(age, **SEASON | curve) + rng.normal(0, sd, n)})
