"""Standardised residuals, against age and against a normal distribution."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtri

from ...data.kinds import AnyData
from . import style

_MOST_QUANTILES = 2000
_MOST_COLOURS = 4


def residuals_figure(table: pd.DataFrame, data: AnyData) -> Figure:
    """With tag returns among them, they stand against the fitted size."""
    table = table[np.isfinite(table["standardised"])]
    across = "age" if data.kind == "ages" else "fitted"
    groups = list(table.groupby("group")) if "group" in table and table["group"].notna().all() else []
    count = table["count"].to_numpy() if data.counts == "fish" else np.ones(len(table))
    with style.drawing_grid(1, 2, (7.0, 3.2)) as (left, right):
        if 1 < len(groups) <= _MOST_COLOURS:
            entries = []
            for place, (label, own) in enumerate(groups):
                colour, _, marker = style.series(place)
                entries.append((style.points(left, own[across], own["standardised"], colour, marker), str(label)))
            style.legend(left, entries, "upper right")
        else:
            style.points(left, table[across], table["standardised"], count=count)
        left.axhline(0, color=style.BLACK, linewidth=0.8)
        words = f"Age ({data.age_unit}s)" if across == "age" else style.size_label(data, "fitted {}")
        style.label(left, words, "Standardised residual")
        if len(table):
            expected, found = _quantiles(table["standardised"].to_numpy(), count)
            style.points(right, expected, found)
        right.axline((0, 0), slope=1, color=style.BLACK, linewidth=0.8)
        style.label(right, "Expected if normal", "Standardised residual")
    return style.figure_of(left)


def _quantiles(values: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each value at the middle of its share of the fish. Of many, those evenly spread along the axis are kept."""
    order = np.argsort(values)
    expected = ndtri((np.cumsum(count[order]) - count[order] / 2) / count.sum())
    kept = np.unique(np.searchsorted(expected, np.linspace(expected[0], expected[-1], _MOST_QUANTILES)))
    return (expected, values[order]) if len(values) <= _MOST_QUANTILES else (expected[kept], values[order][kept])
