"""The sum of squares over the plane of exponents, with its regions."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, SymLogNorm
from matplotlib.figure import Figure

from ...models.maths import Array
from . import style

_NAMED = {
    "Bertalanffy, length": (0, 1, "s"),
    "Bertalanffy, mass": (2 / 3, 1, "o"),
    "West": (0.75, 1, "^"),
    "Gompertz": (1, 1, "D"),
    "Logistic": (1, 2, "v"),
}
_PALE_TO_MID_GREY = ListedColormap(np.linspace(0.97, 0.45, 128)[:, None] * np.ones(3))


def plane_figure(table: pd.DataFrame, optimum: tuple[float, float], ax: Axes | None) -> Figure:
    (a, column), (b, row) = (np.unique(table[name], return_inverse=True) for name in "ab")
    across = _borders(a)
    up = _borders(b)

    def grid(values: pd.Series, empty: float) -> np.ndarray:
        cells = np.full((len(b), len(a)), empty)
        cells[row, column] = values
        return cells

    def is_inside(x: float, y: float) -> bool:
        return bool(across[0] <= x <= across[-1] and up[0] <= y <= up[-1])

    with style.drawing(ax, (6.5, 4.0)) as ax:
        excess = grid(100 * (table["sse"] / max(table["sse"].min(), 1e-300) - 1), np.nan)
        top = float(np.clip(np.nanmax(excess), 1e-6, 1e4))
        norm = SymLogNorm(10 ** np.floor(np.log10(top) - 2), vmin=0, vmax=top)
        mesh = ax.pcolormesh(across, up, excess, cmap=_PALE_TO_MID_GREY, norm=norm, rasterized=True)
        bar = ax.figure.colorbar(mesh, ax=ax, location="top", format="%g", aspect=35)
        bar.set_label("Sum of squares, % above the lowest", **style.AS_TEXT)
        entries: list[tuple[object, str]] = []
        regions = ("acceptable", "Acceptable", style.BLUE, 1.8), ("better", "Better by AICc", style.VERMILION, 0.9)
        for name, words, colour, width in regions:
            if table[name].any():
                edges = _outline(grid(table[name], 0), across, up)
                lines = LineCollection(edges, colors=colour, linewidths=width, capstyle="projecting")
                entries.append((ax.add_collection(lines), words))
        for words, (x, y, marker) in _NAMED.items():
            if is_inside(x, y):
                mark = ax.plot(x, y, marker, color=style.BLACK, markerfacecolor="white", markersize=5, clip_on=False)
                entries.append((mark[0], words))
        if is_inside(*optimum):
            mark = ax.plot(*optimum, "*", color=style.BLACK, markersize=9, clip_on=False)
            entries.append((mark[0], "Optimum"))
        ax.set(xlim=(across[0], across[-1]), ylim=(up[0], up[-1]))
        style.label(ax, "Exponent a (anabolism)", "Exponent b (catabolism)")
        style.legend(ax, entries, "beside")
    return style.figure_of(ax)


def _borders(centres: Array) -> Array:
    if len(centres) == 1:
        return centres[0] + np.array([-0.05, 0.05])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _outline(inside: np.ndarray, x: Array, y: Array) -> list[list[tuple[float, float]]]:
    """The edges between the cells of a region, indexed [y, x], and the rest."""
    padded = np.pad(inside, 1)
    upright = [[(x[j], y[i]), (x[j], y[i + 1])] for i, j in np.argwhere(np.diff(padded, axis=1)[1:-1])]
    level = [[(x[j], y[i]), (x[j + 1], y[i])] for i, j in np.argwhere(np.diff(padded, axis=0)[:, 1:-1])]
    return upright + level
