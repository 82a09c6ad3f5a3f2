"""Simulated data and independent solutions for the tests."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import growthwidgets as gw

REPORTS = Path(__file__).parents[1] / "data" / "inputs" / "reports"


def table(age, size, *, unit=None, **columns):
    return gw.read(pd.DataFrame({"age": age, "size": size, **columns}), age="age", size="size", unit=unit)


def same_sizes(expected, rel=1e-6):
    """Like `pytest.approx`, for a curve that may come near 0, where rounding is all that is left of a size."""
    return pytest.approx(expected, rel=rel, abs=1e-3 * rel * np.nanmax(np.abs(expected)))


def bertalanffy(age, L_inf, K, t0):
    return L_inf * (1 - np.exp(-K * (np.asarray(age, dtype=float) - t0)))


def survey(seed=0, n=200, L_inf=600.0, K=0.3, t0=-1.0, sd=25.0, oldest=12, unit="mm"):
    """Simulated fish about a von Bertalanffy curve, with normal errors."""
    rng = np.random.default_rng(seed)
    age = 1.0 + np.arange(n) % oldest
    return table(age, bertalanffy(age, L_inf, K, t0) + rng.normal(0, sd, n), unit=unit)


def odd_survey(seed):
    """Simulated lengths or masses of any shape: few or many ages, little or much noise, any youngest age."""
    rng = np.random.default_rng(seed)
    ages, youngest = rng.integers(6, 22), rng.integers(0, 4)
    since = np.concatenate([np.arange(ages), np.minimum(rng.geometric(2 / ages, 60) - 1, ages - 1)]).astype(float)
    since += rng.random(len(since)) * (seed % 4 == 0)
    length = bertalanffy(since, 500, rng.uniform(0.3, 6) / ages, -rng.uniform(0.2, 4))
    size = (length * rng.lognormal(0, rng.uniform(0.02, 0.15), len(since))) ** rng.choice([1, 3])
    return table(youngest + since, size)


def straight_line():
    """Simulated sizes that curve slightly upwards, and so have no asymptote."""
    age = np.repeat(np.arange(1.0, 9), 4)
    return table(age, 5 + 4 * age + 0.05 * age**2 + np.tile([-1, -0.3, 0.3, 1], 8), unit="cm")


def integrate(ages, m0, p, q, a, b, **_):
    """The Pütter equation by SciPy, from m0 at the first age."""

    def slope(t, log_m):
        m = np.exp(log_m)
        return m ** (a - 1) * (p - q * (log_m if a == b else m ** (b - a)))

    span = (ages[0], ages[-1])
    return np.exp(solve_ivp(slope, span, [np.log(m0)], "LSODA", ages, rtol=1e-11, atol=1e-11).y[0])
