"""The regressions of Ford-Walford and of Gulland-Holt. Masses come as cube roots."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...data import GrowthData
from ...models.maths import Array
from ...text import number
from . import style


def walford_figure(
    data: GrowthData, earlier: Array, later: Array, a: float, b: float, step: float, L_inf: float, ax: Axes | None
) -> Figure:
    top = _reach(max(earlier.max(), later.max()), L_inf)
    ends = np.array([0, top])
    with style.drawing(ax, (4.2, 4.0)) as ax:
        (diagonal,) = ax.plot(ends, ends, color=style.GREY, linewidth=0.9, linestyle="dashed")
        (line,) = ax.plot(ends, a + b * ends, color=style.BLUE, linewidth=1.6, zorder=0.9)
        entries = [
            (style.points(ax, earlier, later, style.BLACK), "Pairs of means"),
            (line, f"L′ = {number(a, 3)} + {number(b, 3)} L"),
            (diagonal, "No growth"),
        ]
        if 0 < L_inf < top:
            entries.append(_asymptote(ax, L_inf, L_inf))
        ax.set(xlim=(0, top), ylim=(0, top))
        unit = data.age_unit if step == 1 else f"{data.age_unit}s"
        style.label(ax, _label(data, "{} at one age, L"), _label(data, f"{{}} {number(step)} {unit} later, L′"))
        style.legend(ax, entries, "lower right")
    return style.figure_of(ax)


def gulland_holt_figure(data: GrowthData, age: Array, size: Array, L_inf: float, ax: Axes | None) -> Figure:
    middle = (size[1:] + size[:-1]) / 2
    rate = np.diff(size) / np.diff(age)
    slope, intercept = np.polyfit(middle, rate, 1)
    ends = np.array([0, _reach(size.max(), L_inf)])
    with style.drawing(ax) as ax:
        ax.axhline(0, color=style.GREY, linewidth=0.9, linestyle="dashed")
        (line,) = ax.plot(ends, intercept + slope * ends, color=style.BLUE, linewidth=1.6, zorder=0.9)
        entries = [(style.points(ax, middle, rate, style.BLACK), "Successive ages"), (line, "Regression")]
        if 0 < L_inf < ends[1]:
            entries.append(_asymptote(ax, L_inf, 0))
        ax.set_xlim(*ends)
        style.label(ax, _label(data, "Mean {}"), _label(data, f"Gain in {{}} per {data.age_unit}"))
        style.legend(ax, entries)
    return style.figure_of(ax)


def _reach(largest: float, L_inf: float) -> float:
    """The axis goes as far as L∞, unless that would leave the points no room."""
    return 1.1 * (max(largest, L_inf) if math.isfinite(L_inf) and L_inf < 2.5 * largest else largest)


def _asymptote(ax: Axes, L_inf: float, y: float) -> tuple[object, str]:
    (mark,) = ax.plot(L_inf, y, "D", color=style.VERMILION, markerfacecolor="white", markeredgewidth=1.4)
    return mark, f"L∞ = {number(L_inf)}"


def _label(data: GrowthData, words: str) -> str:
    if data.quantity != "mass":
        return style.size_label(data, words)
    return words.format("∛mass") + (f" (∛{data.unit})" if data.unit else "")
