"""The model-averaged curve with its band, over the curves that it is made of."""

import numpy as np

from ...analysis.comparison import Comparison
from ..core import theme
from .canvas import Canvas, age_label, broken, extent, place, place_band, size_label
from .cloud import means_to_draw

_LEAST_WEIGHT = 0.01  # of a curve that is drawn


class AverageCanvas(Canvas):
    def __init__(self) -> None:
        super().__init__(260, "bottom-right")
        self._band = self.area(theme.VERMILION, "95% band", 0.25)
        self._curves = self.line(theme.GREY, "models", 1)
        self._means = self.dots(theme.BLUE, size=44, stroke="white")
        self._average = self.line(theme.VERMILION, "average", 3)

    def show(self, ranking: Comparison) -> None:
        sample = next(iter(ranking.fits.values())).estimate.sample
        means = means_to_draw(sample)
        ages = np.linspace(sample.objective.start, sample.objective.means.age[-1], 60)
        average = ranking.average(ages)
        top = max(means.size.max(), average["estimate"].max())
        self.frame(extent(ages), (0, 1.15 * top), age_label(sample.data), size_label(sample.data))
        curves = [ranking.fits[name].predict(ages) for name in ranking.index[ranking["weight"] > _LEAST_WEIGHT]]
        place(self._curves, broken(*(ages for _ in curves)), self.clip(broken(*curves)))
        place(self._means, means.age, means.size)
        place(self._average, ages, average["estimate"])
        place_band(self, self._band, ages, average["lower"], average["upper"])
