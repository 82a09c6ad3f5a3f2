"""What the pages of the panel share."""

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw
import numpy as np

from ....analysis.individuals import IndividualsFit
from ....models.maths import Array
from ...core.layout import styled
from ...plots.canvas import Canvas, age_label, place, size_label

On = Callable[[ipw.Widget, Callable[[Any], None]], None]
HEIGHT = 340


class Page(ipw.VBox):
    """Draws a fit when first seen with it. ``on`` connects a control so that its errors show in the panel."""

    def __init__(self, on: On) -> None:
        super().__init__()
        self._shown: IndividualsFit | None = None
        self._caption = styled(ipw.HTML(), "gw-small")
        self._build(on)

    def show(self, fit: IndividualsFit) -> None:
        if fit is not self._shown:
            self._fit = fit
            self._draw()
            self._shown = fit

    def _build(self, on: On) -> None:
        raise NotImplementedError

    def _draw(self) -> None:
        raise NotImplementedError


def columns(*children: ipw.Widget) -> ipw.Box:
    return styled(ipw.Box(children), "gw-columns")


def age_grid(fit: IndividualsFit, points: int = 40) -> Array:
    return np.linspace(fit.youngest_age, fit.data.rows.age.max(), points)


def frame_growth(figure: Canvas, fit: IndividualsFit, top: float) -> None:
    young, old = age_grid(fit, 2)
    margin = 0.03 * (old - young)
    figure.frame((young - margin, old + margin), (0, 1.08 * top), age_label(fit.data), size_label(fit.data))


def place_band(mark: Any, band: Any, figure: Canvas) -> None:
    band = band.dropna()
    sizes = np.minimum(np.append(band["lower"], band["upper"].to_numpy()[::-1]), 3 * figure.limits("y")[1])
    place(mark, np.append(band.index, band.index[::-1]), sizes)


def place_density(mark: Any, x: Array, height: Array) -> None:
    if len(x) and np.isfinite(height).all():
        place(mark, np.r_[x[0], x, x[-1]], np.r_[0, height, 0])
    else:
        place(mark)
