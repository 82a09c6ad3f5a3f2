"""One small panel for each group, at the width of a journal's page."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...fitting.estimate import Estimate
from ...fitting.groups import GroupEstimate
from ...fitting.sample import TERMS
from ...fitting.terms.tags import TagsTerm
from . import style
from .growth import draw_bands, in_catch
from .tags import segments

MOST_PANELS = 60
_PAGE_WIDTH = 7.0  # inches
_ALIKE = 2.5  # groups share an axis if their largest values differ by less than this factor


class Subject(NamedTuple):
    """What one panel shows. A group that could not be fitted has no estimate."""

    label: str
    source: Any
    estimate: Estimate | None
    group: int | None = None  # its place in an estimate of several groups


def group_panels(estimate: GroupEstimate, band: str | None) -> Figure:
    data = estimate.sample.data
    labels = estimate.sharing.labels
    return panels([Subject(label, data.where(group=label), estimate, i) for i, label in enumerate(labels)], band)


def panels(subjects: Sequence[Subject], band: str | None, title: str | None = None) -> Figure:
    count = len(subjects)
    columns = min(count, 3) if count <= 9 and count != 4 else min(math.ceil(math.sqrt(count)), 6)
    rows = math.ceil(count / columns)
    width = min(_PAGE_WIDTH, 0.7 + 2.4 * columns)
    height = 0.5 + rows * min(2.2, 0.9 * width / columns)
    with style.drawing_grid(rows, columns, (width, height)) as axes:
        for ax, subject in zip(axes, subjects, strict=False):
            _draw(ax, subject, band)
            style.name_panel(ax, subject.label, round(12 * width / columns))
            ax.tick_params(labelsize=7, length=2, pad=1.5)
            ax.locator_params(nbins=4, integer=True)
        figure = style.figure_of(axes[0])
        for ax in axes[count:]:
            ax.remove()
        _share_limits(axes[:count], columns)
        data = subjects[0].source
        style.label_all(figure, f"{TERMS[data.kind].age_label} ({data.age_unit}s)", style.size_label(data), title)
    return figure


def _draw(ax: Axes, subject: Subject, band: str | None) -> None:
    source = subject.source
    estimate = subject.estimate
    ages = sizes = np.zeros(1)
    if source.kind == "ages":
        ages, sizes, count = source.rows.arrays
        style.points(ax, ages, sizes, count=count, scale=0.4)
    if estimate is None:
        ax.text(0.95, 0.05, "not fitted", fontsize=7, ha="right", transform=ax.transAxes)
    else:
        term, fit = estimate.by_term()[subject.group or 0]
        if isinstance(term, TagsTerm):
            ages, sizes = segments(ax, term.squares, fit.curve).reshape(-1, 2).T
        along = np.linspace(ages.min(), ages.max(), 60)
        ax.plot(along, fit.curve(along), color=style.BLUE, linewidth=1.3)
        if source.kind == "ages":
            draw_bands(ax, estimate, along, band, style.BLUE, subject.group)
        if source.design:
            ax.plot(along, in_catch(estimate, subject.group, fit.curve(along)), color=style.VERMILION, linewidth=0.7)
    oldest = ages.max() or 1.0
    ax.set(xlim=(min(ages.min(), 0) - 0.03 * oldest, 1.05 * oldest), ylim=(0, 1.1 * sizes.max() or 1.0))


def _share_limits(axes: Sequence[Axes], columns: int) -> None:
    """Lakes or years can then be compared by eye, while species of very different sizes keep their own scales."""
    x, y = np.array([[ax.get_xlim(), ax.get_ylim()] for ax in axes]).transpose(1, 0, 2)
    for place, ax in enumerate(axes):
        if x[:, 1].max() < _ALIKE * x[:, 1].min():
            ax.set_xlim(x.min(), x.max())
            ax.tick_params(labelbottom=place + columns >= len(axes))
        if y[:, 1].max() < _ALIKE * y[:, 1].min():
            ax.set_ylim(0, y.max())
            ax.tick_params(labelleft=place % columns == 0)
