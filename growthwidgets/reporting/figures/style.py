"""What all figures share: one light style, series that differ in grey too, and labels that stay text."""

import io
import re
import textwrap
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...data.kinds import AnyData
from ...errors import FitError

# The palette of Okabe and Ito, without its yellow.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
BLACK = "#000000"
GREY = "#707070"
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}

_COLOURS = (BLUE, VERMILION, GREEN, BLACK, PURPLE, ORANGE, SKY)
_DASHES = ("solid", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1.2, 1, 1.2)), (0, (8, 2)))
_MARKERS = "o^sDv<>P"
_MOST_VECTOR_POINTS = 1000  # more are one image inside an SVG or PDF, which keeps the file small
_MOST_ENTRIES_INSIDE = 6
_FONTS_FOR_OTHER_SCRIPTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Hiragino Sans", "Microsoft YaHei", "Yu Gothic")
_STYLE = {
    "figure.figsize": (5.5, 3.8),  # inches: one and a half columns of a journal
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "axes.labelsize": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.fonttype": "none",  # so that labels can be edited
}
_LOCK = threading.RLock()  # matplotlib has one set of settings for all threads


class Series(NamedTuple):
    colour: str
    dashes: Any
    marker: str


def series(index: int) -> Series:
    return Series(_COLOURS[index % len(_COLOURS)], _DASHES[index % len(_DASHES)], _MARKERS[index % len(_MARKERS)])


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FONTS_FOR_OTHER_SCRIPTS if name in installed), "sans-serif"]


@contextmanager
def _styled() -> Iterator[None]:
    with _LOCK, matplotlib.style.context(["default", _STYLE | {"font.family": _fonts()}]):
        yield


class JournalFigure(Figure):
    """Keeps its style when it is drawn or saved. It is unknown to pyplot, and so shows itself in a notebook."""

    def draw(self, renderer: Any) -> None:
        with _styled():
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with _styled():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return as_bytes(self, "png", dpi=200), {"width": round(100 * self.get_figwidth())}


def as_bytes(figure: Figure, kind: str, dpi: int = 300) -> bytes:
    """As a "png", "svg" or "pdf" file."""
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=dpi)
    return file.getvalue()


@contextmanager
def drawing(ax: Axes | None, size: tuple[float, float] | None = None) -> Iterator[Axes]:
    """New axes in our style, or the user's own in theirs."""
    if not isinstance(ax, Axes | None):
        raise FitError(f"ax must be one matplotlib Axes, as from plt.subplots(), and not a {type(ax).__name__}.")
    with np.errstate(all="ignore"):
        if ax is not None:
            yield ax
            return
        with _styled():
            ax = JournalFigure(figsize=size).add_subplot()
            yield ax
            ax.tick_params(colors=BLACK)
            for axis in ax.xaxis, ax.yaxis:
                axis.get_major_ticks()  # made now, and not later under the user's settings


@contextmanager
def drawing_grid(rows: int, columns: int, size: tuple[float, float]) -> Iterator[list[Axes]]:
    """Several axes in our style, row by row."""
    with np.errstate(all="ignore"), _styled():
        figure = JournalFigure(figsize=size)
        yield list(figure.subplots(rows, columns, squeeze=False).flat)
        for ax in figure.axes:
            for axis in ax.xaxis, ax.yaxis:
                axis.get_major_ticks()


def figure_of(ax: Axes) -> Figure:
    return ax.figure.figure


def _printable(text: str, width: int) -> str:
    """Control characters would make an SVG unreadable."""
    return textwrap.fill(re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text), width, max_lines=3)


def label(ax: Axes, x: str, y: str, title: str | None = None) -> None:
    ax.set_xlabel(_printable(x, 60), **AS_TEXT)
    ax.set_ylabel(_printable(y, 45), **AS_TEXT)
    if title is not None:
        with _styled():
            ax.set_title(_printable(title, 60), **AS_TEXT)


def label_all(figure: Figure, x: str, y: str, title: str | None = None) -> None:
    """One pair of labels for all the panels."""
    with _styled():
        figure.supxlabel(_printable(x, 90), fontsize=10, **AS_TEXT)
        figure.supylabel(_printable(y, 45), fontsize=10, **AS_TEXT)
        if title:
            figure.suptitle(_printable(title, 80), fontsize=10, **AS_TEXT)


def name_panel(ax: Axes, words: str, width: int) -> None:
    ax.set_title(_printable(words, width), fontsize=8, pad=3, **AS_TEXT)


def legend(ax: Axes, entries: Sequence[tuple[Any, str]], place: str = "best") -> None:
    """Of (artist, words) pairs. A long one stands "beside" the axes, whatever the place."""
    options: dict[str, Any] = {"loc": place, "frameon": False, "handlelength": 2.8}
    if place == "beside" or len(entries) > _MOST_ENTRIES_INSIDE:
        options |= {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
    if len(entries) > 2 * _MOST_ENTRIES_INSIDE:
        options |= {"fontsize": 7, "labelspacing": 0.25}
    # The words are set afterwards, since matplotlib drops an entry that starts with an underscore.
    box = ax.legend([artist for artist, _ in entries], ["entry"] * len(entries), **options)
    for text, (_, words) in zip(box.get_texts(), entries, strict=True):
        text.set(text=_printable(words, 36), **AS_TEXT)


def points(ax: Axes, x: Any, y: Any, colour: str = GREY, marker: str = "o", count: Any = None, scale: float = 1) -> Any:
    """Fainter and smaller the more there are. With unequal counts, larger for more fish. Returns a legend's key."""
    many = len(x)
    area = scale * float(np.interp(np.log10(max(many, 1)), [1.3, 2.5, 4], [24, 11, 5]))
    alpha = float(np.interp(np.log10(max(many, 1)), [1.3, 2.5, 4], [0.9, 0.5, 0.2]))
    areas = area
    if count is not None and many and np.ptp(count) > 0:
        areas = area * (0.4 + 3 * np.sqrt(count / np.max(count)))
    ax.scatter(x, y, areas, colour, marker=marker, alpha=alpha, linewidths=0, rasterized=many > _MOST_VECTOR_POINTS)
    return Line2D([], [], color=colour, marker=marker, markersize=4, linestyle="none")


def lines(ax: Axes, x: Any, heights: Mapping[str, Any]) -> list[tuple[Any, str]]:
    """One series for each entry, the first on top. Returns the entries of a legend."""
    entries = []
    for index, (words, y) in enumerate(heights.items()):
        colour, dashes, _ = series(index)
        (line,) = ax.plot(x, y, color=colour, linestyle=dashes, linewidth=1.5, zorder=3 - index / 100)
        entries.append((line, words))
    return entries


def size_label(data: AnyData, words: str = "{}") -> str:
    words = words.format(data.quantity)
    return words[0].upper() + words[1:] + (f" ({data.unit})" if data.unit else "")
