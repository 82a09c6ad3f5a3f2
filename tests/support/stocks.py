"""Many simulated stocks, each with a curve of its own."""

import numpy as np
import pandas as pd

from .samples import bertalanffy


def stocks(groups, fish=200, seed=0, cv=0.0, sd=25.0, fractional=False, scales=1.0):
    """``scales`` is the ratio of the largest stock's sizes to the smallest's."""
    rng = np.random.default_rng(seed)
    group = np.repeat(np.arange(groups), fish)
    age = np.minimum(rng.geometric(0.25, len(group)), 14) + fractional * rng.random(len(group)).round(3)
    mean = bertalanffy(age, rng.uniform(500, 700, groups)[group], rng.uniform(0.2, 0.4, groups)[group], -0.5)
    size = np.abs(mean + rng.normal(size=len(group)) * (sd + cv * mean)) * (scales ** rng.random(groups))[group]
    sex = rng.choice(["F", "M"], len(group))
    return pd.DataFrame({"lake": 1980 + group, "sex": sex, "age": age, "length (mm)": size.round(1)})
