"""Tag returns: as segments laid along the curve, and as growth rates against size."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...data.tags import TagData
from ...errors import FitError
from ...fitting.estimate import CurveEstimate
from ...fitting.tags.agreement import agreement
from ...fitting.tags.francis import Increments
from ...fitting.tags.recaptures import Recaptures
from ...models.curve import Curve
from ...models.maths import Array
from . import style
from .growth import draw_bands


def tags_figure(estimate: CurveEstimate, ax: Axes | None, band: str | None) -> Figure:
    """Each fish starts on the curve at its size at release. A joint fit also shows the curve of each source alone."""
    sample = estimate.sample
    tags = estimate.sample.recaptures
    aged = sample.term("ages")
    with style.drawing(ax) as ax:
        ends = segments(ax, tags, estimate.curve)
        entries: list[tuple[Any, str]] = [
            (ax.plot([], [], color=style.ORANGE)[0], f"Release to recapture ({tags.n:,} fish)")
        ]
        shown = ends[..., 0].ravel()
        top = ends[..., 1].max()
        if aged:
            rows = sample.squares.rows
            entries.append((style.points(ax, rows.age, rows.size, count=rows.count), f"Aged ({sample.squares.n:,})"))
            shown = np.append(shown, rows.age)
            top = max(top, rows.size.max())
        ages = np.linspace(shown.min(), shown.max(), 120)
        sizes = estimate.curve(ages)
        entries.append((ax.plot(ages, sizes, color=style.BLUE, linewidth=1.8)[0], estimate.model.label))
        if reach := sample.term("tags").own_curves(estimate.curve):
            shade = ax.fill_between(ages, *np.outer(reach, sizes), color=style.BLUE, alpha=0.12, linewidth=0)
            entries.append((shade, "95% of the fish's own curves"))
        if aged:
            entries += draw_bands(ax, estimate, ages, band, style.BLUE)[0]
            with suppress(FitError):
                alone = agreement(estimate)
                first = np.full(len(ages), max(sizes[0], 1e-3 * top))
                by_tags = alone.tags.curve.grown(first, ages - ages[0], tags.means)
                for i, (words, own) in enumerate({"Ages alone": alone.ages.curve(ages), "Tags alone": by_tags}.items()):
                    colour, dashes, _ = style.series(i + 1)
                    entries.append((ax.plot(ages, own, color=colour, linestyle=dashes, linewidth=1.1)[0], words))
        ax.set_ylim(0, 1.06 * top)
        style.label(ax, f"{sample.terms[0].age_label} (years)", style.size_label(sample.data))
        style.legend(ax, entries, "lower right")
    return style.figure_of(ax)


def segments(ax: Axes, tags: Recaptures, curve: Curve) -> Array:
    """Lay each fish along the curve. Returns the (age, size) of its two ends."""
    start = curve.ages_to_draw_at(tags.release, tags.means)
    ends = np.transpose([[start, tags.release], [start + tags.time, tags.rows.size]], (2, 0, 1))
    alpha = float(np.interp(np.log10(tags.n), [1.5, 3.5], [0.8, 0.15]))
    ax.add_collection(
        LineCollection(list(ends), colors=style.ORANGE, linewidths=0.7, alpha=alpha, rasterized=tags.n > 1000)
    )
    return ends


def increments_figure(estimate: CurveEstimate, ax: Axes | None) -> Figure:
    """Each fish at the expected growth in a year plus its own deviation, which a short time cannot inflate."""
    model = estimate.model
    tags = estimate.sample.recaptures
    params = estimate.params
    assert isinstance(model, Increments)
    with style.drawing(ax) as ax:
        deviation = tags.rows.size - tags.release - estimate.predicted[: tags.n]
        yearly = model.expected(params, tags.release, np.ones(tags.n)) + deviation
        entries = [(style.points(ax, tags.release, yearly), f"Expected plus each fish's deviation ({tags.n:,})")]
        sizes = np.array([min(tags.release.min(), model.alpha), max(tags.release.max(), model.beta)])
        (line,) = ax.plot(sizes, model.expected(params, sizes, np.ones(2)), color=style.BLUE, linewidth=1.8)
        names = "g_alpha", "g_beta"
        errors = [1.96 * estimate.standard_errors.get(name, 0.0) for name in names]
        bars = ax.errorbar(
            [model.alpha, model.beta], [params[name] for name in names], errors, fmt="s", color=style.VERMILION
        )
        style.legend(ax, [*entries, (line, "Expected"), (bars, "gα and gβ, ± 1.96 SE")])
        data = estimate.sample.data
        style.label(ax, style.size_label(data, "{} at release"), style.size_label(data, "growth in a year"))
    return style.figure_of(ax)


def yearly_growth_figure(data: TagData, curves: Mapping[str, CurveEstimate], ax: Axes | None) -> Figure:
    """Several curves of the same tag returns, as the growth in a year from each size."""
    release = data.frame["release"]
    sizes = np.linspace(release.min(), release.max(), 120)
    year = np.ones(len(sizes))
    with style.drawing(ax, (6.5, 3.8)) as ax:
        growth = {words: fit.curve.grown(sizes, year, fit.objective.means) - sizes for words, fit in curves.items()}
        style.legend(ax, style.lines(ax, sizes, growth), "beside")
        style.label(ax, style.size_label(data, "{} at release"), style.size_label(data, "growth in a year"))
    return style.figure_of(ax)
