"""One parameter's prior and posterior, as curves to draw."""

import numpy as np

from ...models.maths import Array
from .draws import Drawn

_BINS = 80
_SMOOTH = np.array([1, 4, 6, 4, 1]) / 16


def shapes(drawn: Drawn, name: str) -> tuple[Array, Array, Array]:
    """Even values, and the two densities there. That of a flat prior is NaN."""
    density = drawn.density
    place = [p.name for p in density.free].index(name)
    weight = drawn.weighted.weight
    values = density.axes[place].values(drawn.weighted.points[place])[0]
    order = np.argsort(values)
    ends = values[order[np.searchsorted(np.cumsum(weight[order]), [0.001, 0.998])]]
    prior = density.priors.get(name)
    if prior is not None:
        ends = np.clip(np.append(ends, prior.at(np.array([-2.8, 2.8]))), *density.free[place].limits)
    edges = np.linspace(ends.min(), ends.max(), _BINS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    after = np.convolve(np.histogram(values, edges, weights=weight)[0], _SMOOTH, "same") / (edges[1] - edges[0])
    return middles, np.exp(prior.log_density(middles)) if prior else middles * np.nan, after
