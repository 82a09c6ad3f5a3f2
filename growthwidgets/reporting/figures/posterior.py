"""A posterior's curve, and each parameter's prior against its posterior."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...fitting.bayes.shapes import shapes
from ..summary import axis_label
from . import style
from .tags import segments


def posterior_figure(posterior: Any, ax: Axes | None) -> Figure:
    if ax is not None:
        with style.drawing(ax) as ax:
            _curve(ax, posterior)
        return style.figure_of(ax)
    free = posterior.drawn.density.free
    with style.drawing_grid(2, len(free), (5.5, 5.2)) as axes:
        figure = style.figure_of(axes[0])
        grid = axes[0].get_gridspec()
        assert grid is not None
        grid.set_height_ratios([3, 1])
        axes[0].set_subplotspec(grid[0, :])
        for spare in axes[1 : len(free)]:
            spare.remove()
        _curve(axes[0], posterior, with_key=bool(posterior.priors))
        for small, parameter in zip(axes[len(free) :], free, strict=True):
            values, before, after = shapes(posterior.drawn, parameter.name)
            small.fill_between(values, after, color=style.BLUE, alpha=0.5, linewidth=0)
            small.plot(values, before, color=style.VERMILION, linestyle="dashed", linewidth=1.2)
            small.set(yticks=[], ylim=(0, None))
            small.tick_params(labelsize=7)
            small.locator_params(axis="x", nbins=3)
            style.label(
                small,
                axis_label(parameter, posterior.data),
                "Density" if parameter is free[0] else "",
            )
    return figure


def _curve(ax: Axes, posterior: Any, with_key: bool = False) -> None:
    sample = posterior.drawn.best.sample
    density = posterior.drawn.density
    median = density.curve(np.array([posterior.params[p.name] for p in density.free])) or posterior.drawn.best.curve
    entries: list[tuple[Any, str]] = []
    ages = np.empty(0)
    if sample.term("tags"):
        ages = segments(ax, sample.recaptures, median)[..., 0].ravel()
        entries.append((ax.plot([], [], color=style.ORANGE)[0], "Release to recapture"))
    if sample.term("ages"):
        rows = sample.squares.rows
        entries.append((style.points(ax, rows.age, rows.size, count=rows.count), "Observed"))
        ages = np.append(ages, rows.age)
    ages = np.linspace(ages.min(), ages.max(), 100)
    sizes = median(ages)
    if sample.term("ages"):
        band = posterior.size_intervals(ages)
        sizes = band["estimate"]
        shade = ax.fill_between(ages, band["lower"], band["upper"], color=style.BLUE, alpha=0.25, linewidth=0)
        entries.append((shade, "95% credible band"))
    entries.append((ax.plot(ages, sizes, color=style.BLUE, linewidth=1.8)[0], "Posterior median"))
    ax.set_ylim(0, 1.1 * max(term.largest for term in sample.terms))
    style.label(ax, f"{sample.terms[0].age_label} ({sample.data.age_unit}s)", style.size_label(sample.data))
    if with_key:
        entries.append((ax.plot([], [], color=style.VERMILION, linestyle="dashed", linewidth=1.2)[0], "Prior, below"))
    style.legend(ax, entries, "lower right")
