"""A first design of each kind for some data, and the change from one design to the next."""

from dataclasses import replace

import numpy as np

from growthwidgets.data.designs import Design, GillNet, LengthStrata, SizeLimits, Trawl
from growthwidgets.data.growth_data import GrowthData
from growthwidgets.data.rows import counts_of

_CLASSES = 20  # about how many length classes a survey has


def first_design(kind: type[Design], data: GrowthData) -> Design:
    """Values that the data allow. They are a place to start from, and no estimate of the gear."""
    rows = data.rows.chosen
    size = rows["size"].to_numpy()
    count = counts_of(rows)
    if kind is SizeLimits:
        return SizeLimits(lower=size.min())
    if kind is LengthStrata:
        wanted = (np.ptp(size) or size.max()) / _CLASSES
        widths = 10.0 ** np.floor(np.log10(wanted)) * np.array([1, 2, 5, 10])
        return LengthStrata(_rounded(widths[np.argmin(np.abs(np.log(widths / wanted)))]))
    order = np.argsort(size)
    small, middle = size[order][np.searchsorted(np.cumsum(count[order]) / count.sum(), [0.05, 0.5])]
    if kind is Trawl:
        return Trawl(_rounded(small), _rounded(small / 5))
    sd = np.sqrt(np.average((size - middle) ** 2, weights=count))
    return GillNet(_rounded(middle), _rounded(max(1.5 * sd, middle / 10)))


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def with_design(data: GrowthData, design: Design | None) -> GrowthData:
    """As `sampled_by`, but earlier designs leave no step behind, so that a drag adds one line to a script."""
    if design == data.design:
        return data
    changed = data.sampled_by(design)
    steps = [step for step in data.origin.later_steps if step.call != "sampled_by"]
    if design is not None:
        steps.append(changed.origin.later_steps[-1])
    return replace(changed, origin=replace(changed.origin, later_steps=tuple(steps)))
