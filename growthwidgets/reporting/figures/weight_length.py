"""Mass against length, on logarithmic axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ...models.maths import Array
from ...text import number
from . import style


def weight_length_figure(
    cm: Array, grams: Array, outliers: np.ndarray, coefficient: float, exponent: float, ax: Axes | None
) -> Figure:
    ends = np.array([cm.min(), cm.max()])
    with style.drawing(ax) as ax:
        entries = [(style.points(ax, cm[~outliers], grams[~outliers]), "Fish")]
        if outliers.any():
            entries.append((style.points(ax, cm[outliers], grams[outliers], style.VERMILION, "^"), "Outliers, kept"))
        (line,) = ax.plot(ends, coefficient * ends**exponent, color=style.BLUE, linewidth=1.6)
        entries.append((line, f"g = {number(coefficient, 3)} · cm^{number(exponent, 3)}"))
        ax.set(xscale="log", yscale="log")
        for axis, values in (ax.xaxis, cm), (ax.yaxis, grams):
            span = values.max() / values.min()
            steps = (1,) if span > 1000 else (1, 2, 5) if span > 12 else (1, 1.5, 2, 3, 4, 5, 7)
            axis.set_major_locator(LogLocator(subs=steps))
            axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
            axis.set_minor_formatter(NullFormatter())
        style.label(ax, "Length (cm)", "Mass (g)")
        style.legend(ax, entries)
    return style.figure_of(ax)
