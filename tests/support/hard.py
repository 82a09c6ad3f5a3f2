"""Simulated hard samples, and their likelihoods and posteriors written plainly, as a truth to test against."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import ndtr
from support.samples import bertalanffy

L_INF = 600
K = 0.25
T0 = -0.5
RELEASE_AGES = {
    "lognormal": lambda rng, n: rng.lognormal(np.log(2.8), 0.35, n),
    "uniform": lambda rng, n: rng.uniform(1.5, 4.5, n),
    "year classes": lambda rng, n: rng.choice(np.arange(1.5, 7), n, p=thinning(np.arange(6))),
}


def thinning(ages):
    return np.exp(-0.3 * ages) / np.exp(-0.3 * ages).sum()


def tagged(seed, n=200, cv=0.1, error=3, ages="lognormal", liberty=(0.3, 3), L_inf=L_INF):
    rng = np.random.default_rng(seed)
    own = L_inf * (1 + cv * rng.normal(size=n))
    age = RELEASE_AGES[ages](rng, n)
    time = rng.uniform(*liberty, n)
    first, second = (bertalanffy(at, own, K, 0) + error * rng.normal(size=n) for at in (age, age + time))
    return pd.DataFrame({"L1_mm": first, "L2_mm": second, "years_at_liberty": time})


def misread(seed, n=1000, c=0.1, readers=1, L_inf=L_INF):
    rng = np.random.default_rng(seed)
    age = rng.choice(np.arange(1, 13), n, p=thinning(np.arange(1, 13)))
    size = bertalanffy(age, L_inf, K, T0) * (1 + 0.1 * rng.normal(size=n))
    readings = {f"age{i + 1}": np.maximum(np.round(age * (1 + c * rng.normal(size=n))), 0) for i in range(readers)}
    return pd.DataFrame({**readings, "length_mm": size})


def pair_density(tags, age, L_inf, K, sd_L_inf, sd):
    """Of both sizes, at ages that are indexed [node, fish]."""
    first, second, time = tags.to_numpy()[:, :3].astype(float).T
    g1 = 1 - np.exp(-K * age)
    g2 = 1 - np.exp(-K * (age + time))
    v1 = sd_L_inf**2 * g1**2 + sd**2
    v2 = sd_L_inf**2 * g2**2 + sd**2
    both = sd_L_inf**2 * g1 * g2
    e1 = first - L_inf * g1
    e2 = second - L_inf * g2
    determinant = v1 * v2 - both**2
    distance = (v2 * e1**2 - 2 * both * e1 * e2 + v1 * e2**2) / determinant
    return np.exp(-distance / 2) / (2 * np.pi * np.sqrt(determinant))


def laslett_log_likelihood(tags, L_inf, K, sd_L_inf, sd, release_age, sd_release_age, nodes=4000):
    z = np.linspace(-8, 8, nodes)[:, None]
    density = pair_density(tags, release_age * np.exp(sd_release_age * z), L_inf, K, sd_L_inf, sd)
    return np.log((density * stats.norm.pdf(z)).sum(axis=0) * (z[1] - z[0]) + 1e-300).sum()


def reading_chances(readings, c):
    """The true ages, and the chance of each fish's readings at each."""
    ages = np.arange(np.nanmin(readings), np.nanmax(readings) + 1)
    edges = np.concatenate([[-np.inf], ages[:-1] + 0.5, [np.inf]])
    table = np.diff(ndtr((edges[:, None] - ages) / (c * np.maximum(ages, 1))), axis=0)
    table = np.vstack([table, np.ones(len(ages))])
    return ages, table[np.nan_to_num(readings - ages[0], nan=-1).astype(int)].prod(axis=1)


def with_best_shares(by_true_age):
    """The log-likelihood, by the EM algorithm."""
    shares = np.full(by_true_age.shape[1], 1 / by_true_age.shape[1])
    for _ in range(5000):
        shares = shares * (by_true_age.T @ (1 / (by_true_age @ shares))) / len(by_true_age)
    return np.log(by_true_age @ shares).sum()


def quantiles_on_grid(log_posterior, **axes):
    """The 2.5%, 50% and 97.5% points of each parameter."""
    logs = log_posterior(*np.meshgrid(*axes.values(), indexing="ij", sparse=True))
    weight = np.exp(logs - np.nanmax(logs))
    for widths in np.meshgrid(*map(np.gradient, axes.values()), indexing="ij", sparse=True):
        weight = weight * widths
    found = {}
    for place, (name, values) in enumerate(axes.items()):
        own = np.nansum(weight, axis=tuple(i for i in range(len(axes)) if i != place))
        found[name] = np.interp([0.025, 0.5, 0.975], (np.cumsum(own) - own / 2) / own.sum(), values)
    return found
