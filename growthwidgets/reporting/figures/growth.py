"""Size against age, with one fitted curve or one for each group."""

from collections.abc import Collection, Mapping
from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...arguments import one_of
from ...data import GrowthData
from ...errors import FitError
from ...fitting.estimate import CurveEstimate, Estimate
from ...fitting.groups import GroupEstimate
from ...fitting.objective import SizesAtAge
from ...fitting.uncertainty.bands import curve_limits, fish_limits
from ...models.maths import Array
from . import style

_LEVEL = 0.95
_STEPS = 300
_CONFIDENCE = "95% confidence band"
_PREDICTION = "95% prediction band"


def fit_figure(estimate: CurveEstimate, ax: Axes | None, band: str | None) -> Figure:
    data = estimate.sample.data
    age, size, count = data.rows.arrays
    ages = np.linspace(age.min(), age.max(), _STEPS)
    with style.drawing(ax) as ax:
        sizes = np.array(estimate.curve(ages))
        entries = [(style.points(ax, age, size, count=count), _observed(data))]
        (line,) = ax.plot(ages, sizes, color=style.BLUE, linewidth=1.8)
        entries.append((line, estimate.model.label + (", population" if data.design else "")))
        if data.design:
            caught = estimate.sample.ages.objective.in_catch(estimate.predicted, sizes)
            (line,) = ax.plot(ages, caught, color=style.VERMILION, linewidth=1.5, linestyle=style.series(1).dashes)
            entries.append((line, "Expected in the catch"))
        keys, reach = draw_bands(ax, estimate, ages, band, style.BLUE)
        entries += keys
        _frame(ax, data, np.nanmax([size.max(), np.fmin(reach, 1.5 * size.max()), np.max(sizes)]))
        style.legend(ax, entries, _free_corner(ax, ages, sizes))
    return style.figure_of(ax)


def groups_figure(estimate: GroupEstimate, ax: Axes | None, band: str | None) -> Figure:
    """Each curve spans the ages of its own group. Where all parameters are shared, there is one curve."""
    data = estimate.sample.data
    sharing = estimate.sharing
    age, size, count = data.rows.arrays
    groups = data.rows.used["group"].to_numpy(object, na_value=None)
    members = [groups == label for label in sharing.labels]
    fitted = np.any(members, axis=0)
    with style.drawing(ax) as ax:
        entries: list[tuple[Any, str]] = []
        bands: set[str] = set()
        reaches = [size[fitted].max()]

        def draw_curve(group: int, rows: np.ndarray, colour: str, dashes: Any) -> Any:
            ages = np.linspace(age[rows].min(), age[rows].max(), _STEPS)
            sizes = np.array(estimate.curve[group](ages))
            keys, reach = draw_bands(
                ax, estimate, ages, band if sharing.separate else _confidence_only(band), colour, group
            )
            bands.update(words for _, words in keys)
            reaches.append(np.fmin(reach, 1.5 * reaches[0]))
            if data.design:
                ax.plot(ages, in_catch(estimate, group, sizes), color=colour, linewidth=0.6)
            return ax.plot(ages, sizes, color=colour, linestyle=dashes, linewidth=1.8)[0]

        for group, (label, rows) in enumerate(zip(sharing.labels, members, strict=True)):
            colour, dashes, marker = style.series(group)
            key = style.points(ax, age[rows], size[rows], colour, marker, count[rows])
            entries.append(((draw_curve(group, rows, colour, dashes), key) if sharing.separate else key, label))
        if not sharing.separate:
            entries.append((draw_curve(0, fitted, style.BLACK, "solid"), "All groups"))
            for group, rows in enumerate(members if band in ("prediction", "both") else ()):
                ages = np.linspace(age[rows].min(), age[rows].max(), _STEPS)
                keys, _ = draw_bands(ax, estimate, ages, "prediction", style.series(group).colour, group)
                bands.update(words for _, words in keys)
        if data.design:
            entries.append((ax.plot([], [], color=style.GREY, linewidth=0.6)[0], "Expected in the catch"))
        entries += grey_keys(bands)
        _frame(ax, data, max(reaches))
        ages = np.linspace(age[fitted].min(), age[fitted].max(), _STEPS)
        style.legend(ax, entries, _free_corner(ax, ages, estimate.curve[0](ages)))
    return style.figure_of(ax)


def units_figure(data: GrowthData, median: pd.DataFrame, curves: list[Array], words: str, ax: Axes | None) -> Figure:
    """The median curve with its limits by age, over the curves of single fish or groups as rows of (age, size)."""
    age, size, count = data.rows.arrays
    ages = median.index.to_numpy()
    sizes = median["estimate"].to_numpy()
    with style.drawing(ax) as ax:
        entries = [(style.points(ax, age, size, count=count), _observed(data))]
        own = LineCollection(curves, colors=style.VERMILION, linewidths=0.6, alpha=0.9 if len(curves) <= 20 else 0.4)
        entries.append((ax.add_collection(own), words))
        entries.append((ax.plot(ages, sizes, color=style.BLUE, linewidth=2.2)[0], "Median curve"))
        if np.isfinite(median["upper"] - median["lower"]).any():
            shade = ax.fill_between(ages, median["lower"], median["upper"], color=style.BLUE, alpha=0.25, linewidth=0)
            entries.append((shade, "95% confidence band"))
        _frame(ax, data, np.fmax(size.max(), sizes.max()))
        style.legend(ax, entries, _free_corner(ax, ages, sizes))
    return style.figure_of(ax)


def in_catch(estimate: Estimate, group: int | None, sizes: Array) -> Array:
    """Under a sampling design, each group has a spread of its own."""
    term, fit = estimate.by_term()[group or 0]
    own = cast(SizesAtAge, term.objective)
    return own.in_catch(own.predict(fit.curve), sizes)


def _confidence_only(band: str | None) -> str | None:
    return {"both": "confidence", "prediction": None}.get(band or "", band)


def draw_bands(
    ax: Axes, estimate: Estimate, ages: Array, band: str | None, colour: str, group: int | None = None
) -> tuple[list[tuple[Any, str]], float]:
    """Returns the entries of a legend, and the greatest size that a prediction band reaches."""
    if band is not None:
        one_of("band", band, ("confidence", "prediction", "both"))
    entries = []
    if band in ("confidence", "both") and (shade := _confidence_band(ax, estimate, ages, colour, group)):
        entries.append((shade, _CONFIDENCE))
    if band not in ("prediction", "both"):
        return entries, 0.0
    limits = fish_limits(estimate, ages, _LEVEL, estimate.wald, None, group)
    lines = ax.plot(ages, np.transpose([limits.lower, limits.upper]), color=colour, linewidth=0.9, linestyle="dotted")
    return [*entries, (lines[0], _PREDICTION)], float(np.fmax.reduce(limits.upper, initial=0))


def grey_keys(drawn: Collection[str]) -> list[tuple[Any, str]]:
    """For the bands of several colours."""
    keys = {
        _CONFIDENCE: Patch(color=style.GREY, alpha=0.25, linewidth=0),
        _PREDICTION: Line2D([], [], color=style.GREY, linewidth=0.9, linestyle="dotted"),
    }
    return [(key, words) for words, key in keys.items() if words in drawn]


def _observed(data: GrowthData) -> str:
    if data.counts is None or np.ptp(data.rows.count) == 0:
        return f"Observed ({data.amount})"
    return f"Observed ({data.amount}; larger points hold more fish)"


def _confidence_band(ax: Axes, estimate: Estimate, ages: Array, colour: str, group: int | None = None) -> Any:
    """None where the fit has no such band, as with no more observations than parameters."""
    try:
        limits = curve_limits(estimate, ages, _LEVEL, estimate.wald, group)
    except FitError:
        return None
    if not (estimate.free and np.isfinite(limits.upper - limits.lower).any()):
        return None
    return ax.fill_between(ages, limits.lower, limits.upper, color=colour, alpha=0.25, linewidth=0)


def _frame(ax: Axes, data: GrowthData, top: float) -> None:
    """From size 0, and tall enough for anything that was drawn on these axes before."""
    before = 0.0 if ax.get_autoscaley_on() else ax.get_ylim()[1]
    ax.set_ylim(0, max(1.06 * top, before))
    ages = data.rows.age
    if (ages == ages.round()).all():
        ax.locator_params(axis="x", integer=True)
    style.label(ax, f"Age ({data.age_unit}s)", style.size_label(data))


def _free_corner(ax: Axes, ages: Array, sizes: Array) -> str:
    """Matplotlib's own search for a free place is slow with many fish."""
    return "lower right" if sizes[len(ages) // 2] > 0.45 * ax.get_ylim()[1] else "upper left"


def curves_figure(data: Any, curves: Mapping[str, CurveEstimate], ax: Axes | None) -> Figure:
    """Several curves of the same aged fish, by their words in the legend."""
    age, size, count = data.rows.arrays
    ages = np.linspace(age.min(), age.max(), _STEPS)
    with style.drawing(ax, (6.5, 3.8)) as ax:
        entries = [(style.points(ax, age, size, count=count), _observed(data))]
        entries += style.lines(ax, ages, {words: fit.curve(ages) for words, fit in curves.items()})
        _frame(ax, data, size.max())
        style.legend(ax, entries, "beside")
    return style.figure_of(ax)
