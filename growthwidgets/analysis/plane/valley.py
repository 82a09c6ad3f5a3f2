"""The thin valley in (m0, p, q) that makes the Pütter equation hard to fit."""

import numpy as np
import pandas as pd
from scipy.special import fdtri

from ...fitting.uncertainty.intervals import student_t
from ...progress import checkpoint
from ..fit import Fit


def valley(fit: Fit, trials: int = 900) -> pd.DataFrame:
    """Random triples from the joint 95% confidence region of a fit with held exponents."""
    estimate = fit.estimate
    rng = np.random.default_rng(0)
    student_t(estimate, 0.95)
    coordinates = estimate.coordinates
    objective = estimate.objective
    (best, x, _) = estimate.solution
    limit = 3 * fdtri(3, estimate.df, 0.95)
    factor = estimate.plain_wald.covariance.factor
    ball = rng.normal(size=(trials, factor.shape[1]))
    ball *= 1.25 * np.sqrt(limit) * rng.random((trials, 1)) ** (1 / 3) / np.linalg.norm(ball, axis=1, keepdims=True)
    kept = []
    with np.errstate(all="ignore"):
        for point in np.clip(x + ball @ factor.T, *coordinates.bounds):
            checkpoint()
            curve = coordinates.curve(point)
            if objective.statistic(float(objective.cost(objective.predict(curve))), best, estimate.df) <= limit:
                kept.append(estimate.measure(["m0", "p", "q"])(curve))
    return pd.DataFrame(kept, columns=["m0", "p", "q"], dtype=float)
