"""Simulated von Bertalanffy sizes of fish or cohorts that differ."""

import numpy as np
import pandas as pd

import growthwidgets as gw

MEDIANS = {"L_inf": 600.0, "K": 0.3, "t0": -0.5}


def bertalanffy(age, L_inf, K, t0):
    return L_inf * -np.expm1(-K * (age - t0))


def population(units, sd, errors="lognormal", spread=0.05, per_group=None, seed=0):
    """A table of fish with 3 to 10 yearly sizes, or of groups of ``per_group`` fish; and each unit's true values."""
    rng = np.random.default_rng(seed)
    shift = {name: sd.get(name, 0) * rng.normal(size=units) for name in MEDIANS}
    own = pd.DataFrame({name: MEDIANS[name] * np.exp(shift[name]) for name in ("L_inf", "K")})
    own["t0"] = MEDIANS["t0"] + shift["t0"]
    if per_group:
        unit, years = np.repeat(np.arange(units), per_group), rng.integers(0, 10, units * per_group)
    else:
        unit, years = np.nonzero(np.arange(10) < rng.integers(3, 11, (units, 1)))
    curve, noise = bertalanffy(years + 1, *own.to_numpy()[unit].T), spread * rng.normal(size=len(unit))
    size = {"normal": curve + noise, "lognormal": curve * np.exp(noise), "proportional": curve * (1 + noise)}[errors]
    return pd.DataFrame({"unit": [f"U{i:05}" for i in unit], "age": years + 1, "length_mm": size}), own


def by_fish(table):
    return gw.read(table, age="age", size="length_mm", individual="unit")


def by_group(table, **options):
    return gw.read(table, age="age", size="length_mm", group="unit", **options)
