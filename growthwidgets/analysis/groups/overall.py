"""One test of whether the groups differ at all, which holds whatever their spreads.

Each group is fitted alone. Its sizes at a few reference ages, one for each parameter, have a sandwich covariance.
A Wald statistic compares them, and Johansen's approximation for unequal covariances turns that into an F.
Where that cannot be done, a wild bootstrap stands in.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from ...fitting.estimate import CurveEstimate
from ...fitting.groups import GroupEstimate
from ...fitting.terms.term import Term
from .wild_bootstrap import wild_test

_FEWEST_DF = 15  # in each group; with fewer, a sandwich covariance is too rough


class OverallTest(NamedTuple):
    F: float
    df1: int
    df2: float
    p: float
    robust: bool  # whether it holds whatever the spreads, as both of our tests do


class BootstrapTest(OverallTest):
    """Its p-value is from resamples, and not from the F distribution."""


def overall_test(groups: Sequence[CurveEstimate], one_curve: GroupEstimate) -> OverallTest:
    """``groups`` are each fitted alone."""
    by_wald = _wald_test(groups, one_curve.sample.terms[0]) if suit_a_sandwich(groups) else None
    return by_wald or BootstrapTest(*wild_test(one_curve), robust=True)


def suit_a_sandwich(groups: Sequence[CurveEstimate]) -> bool:
    return min(group.independent_df for group in groups) >= _FEWEST_DF


def _wald_test(groups: Sequence[CurveEstimate], pooled: Term) -> OverallTest | None:
    """None where some group does not determine its own curve, or the size at a reference age is held."""
    size = groups[0].free
    dfs = [group.independent_df for group in groups]
    read = pooled.readings_off(size)
    sizes = []
    precisions = []
    for group in groups:
        wald = group.robust_wald
        unit = read(groups[0].curve).max()
        # The covariance of the sizes is loadings · loadingsᵀ.
        loadings = wald.gradients(read) @ wald.covariance.factor / unit
        if loadings.shape[1] < size or not np.isfinite(loadings).all() or np.linalg.cond(loadings) > 1e6:
            return None
        sizes.append(read(group.curve) / unit)
        precisions.append(np.linalg.inv(loadings @ loadings.T))
    # If there is one curve, the best estimate of its sizes is the groups' mean, weighted by their precisions.
    shares = [np.linalg.solve(sum(precisions), precision) for precision in precisions]
    common = sum(share @ own for share, own in zip(shares, sizes, strict=True))
    statistic = sum((own - common) @ w @ (own - common) for own, w in zip(sizes, precisions, strict=True))
    # Johansen's (1980) A measures how rough the covariances are, and sets the scale and the df of F.
    rests = [np.eye(size) - share for share in shares]
    A = sum((np.trace(rest @ rest) + np.trace(rest) ** 2) / df for rest, df in zip(rests, dfs, strict=True)) / 2
    df1 = size * (len(groups) - 1)
    F = statistic / (df1 + 2 * A - 6 * A / (df1 + 2))
    df2 = df1 * (df1 + 2) / (3 * A)
    return OverallTest(float(F), df1, float(df2), float(fdtrc(df1, df2, F)), robust=True)
