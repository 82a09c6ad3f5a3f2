"""Simulated surveys of one population, whose sizes vary by a tenth of the curve and whose ages thin out."""

import numpy as np
import pandas as pd
from support.samples import bertalanffy

TRUTH = {"L_inf": 600.0, "K": 0.25, "t0": -0.5}
AGES = np.arange(1.0, 13)


def random_catch(seed, n=300, cv=0.1, sd=0.0, **curve):
    rng = np.random.default_rng(seed)
    age = rng.choice(AGES, n, p=np.exp(-0.3 * AGES) / np.exp(-0.3 * AGES).sum())
    mean = bertalanffy(age, **TRUTH | curve)
    return pd.DataFrame({"age": age, "size": rng.normal(mean, cv * mean + sd)})


def stratified(seed, measured=4000, aged=10, width=10):
    """A few fish of each length class keep their age."""
    frame = random_catch(seed, measured)
    return frame.assign(age=frame["age"].where(frame.groupby(frame["size"] // width).cumcount() < aged))


def above_a_limit(seed, caught=1500, limit=300):
    frame = random_catch(seed, caught)
    return frame[frame["size"] >= limit]


def repeated_rows(seed, fish=150):
    """Each fish has an L∞ of its own, and a size at every age from 1 to between 3 and 10."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(3, 11, fish)
    which, age = np.repeat(np.arange(fish), rows), np.concatenate([AGES[:count] for count in rows])
    size = bertalanffy(age, **TRUTH) * rng.normal(1, 0.1, fish)[which] * rng.normal(1, 0.03, len(age))
    return pd.DataFrame({"id": which, "age": age, "size": size})


def sharks(seed, older=45, newborn=15, L_inf=2400.0):
    """Live-bearers that are born at 600 mm, and vary much less at birth than later."""
    rng = np.random.default_rng(seed)
    age = np.append(np.zeros(newborn), np.minimum(rng.geometric(0.12, older), 28))
    mean = L_inf - (L_inf - 600) * np.exp(-0.1 * age)
    return pd.DataFrame({"age": age, "size": rng.normal(mean, np.where(age == 0, 20, 0.09 * mean))})
