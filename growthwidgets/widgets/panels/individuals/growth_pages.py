"""Size against age: the population, one fish, and the step-by-step projection."""

import ipywidgets as ipw
import numpy as np

from ....analysis.individuals.projection import YEAR
from ....analysis.individuals.result import heading, population_table
from ....errors import FitError
from ....reporting.layout import on_screen
from ....text import html, number
from ...core import theme
from ...core.layout import row, styled
from ...plots.canvas import Canvas, broken, place
from .page import HEIGHT, On, Page, age_grid, columns, frame_growth, place_band

_MOST_LINES = 200
_MOST_VERTICES = 1500
_STEPS = {"a year": 1, "6 months": 2, "3 months": 4, "a month": 12, "a week": 365.25 / 7, "a day": 365.25}


class PopulationPage(Page):
    def _build(self, on: On) -> None:
        self._figure = figure = Canvas(HEIGHT)
        self._lines = figure.line(theme.GREY, "fish, as measured", 1, opacities=[0.8])
        self._spread = figure.area(theme.SKY, "95% of fish", 0.25)
        self._band = figure.area(theme.VERMILION, opacity=0.3)
        self._median = figure.line(theme.VERMILION, "median fish, 95% interval", 3)
        self._table = ipw.HTML()
        self.children = [columns(figure, ipw.VBox([self._table, self._caption]))]

    def _draw(self) -> None:
        fit = self._fit
        sample = self._fit.estimate.observed
        ages = age_grid(self._fit)
        spread = fit.size_intervals(ages, kind="prediction")
        # Evenly spaced in the number of sizes, so that the oldest fish are among them.
        ranks = np.linspace(sample.count - 1, 0, min(sample.count, _MOST_LINES)).round().astype(int)
        drawn = [sample.fish == fish for fish in np.argsort(sample.rows, kind="stable")[ranks]]
        x = sample.time + sample.start
        y = np.exp(sample.log_size)
        frame_growth(self._figure, fit, max(spread["estimate"].max(), *(y[rows].max() for rows in drawn)))
        place(self._lines, broken(*(x[rows] for rows in drawn)), broken(*(y[rows] for rows in drawn)))
        place_band(self._spread, spread, self._figure)
        place_band(self._band, fit.size_intervals(ages), self._figure)
        place(self._median, ages, spread["estimate"])
        self._table.value = on_screen([population_table(fit)])
        thinned = f" {len(drawn):,} of the fish are drawn." if len(drawn) < sample.count else ""
        self._caption.value = f"{html(heading(fit))}{thinned}"


class FishPage(Page):
    def _build(self, on: On) -> None:
        self._figure = figure = Canvas(HEIGHT - 40)
        self._spread = figure.area(theme.SKY, "95% of fish", 0.2)
        self._median = figure.line(theme.VERMILION, "median fish", 2, "dashed")
        self._band = figure.area(theme.BLUE, opacity=0.3)
        self._curve = figure.line(theme.BLUE, "this fish, 95% interval", 3)
        self._sizes = figure.dots(theme.ORANGE, "its sizes", stroke="white", size=70)
        # A list of many thousands of IDs would be slow to send and useless to scroll.
        self._place = ipw.IntSlider(1, min=1, description="Fish", readout=False, continuous_update=False)
        self._name = ipw.Text(description="ID", continuous_update=False, layout={"width": "220px"})
        on(self._place, lambda _: self._draw_fish())
        on(self._name, self._look_up)
        self.children = [row(self._place, ipw.Box([self._name])), figure, self._caption]

    def _draw(self) -> None:
        fit = self._fit
        self._population = fit.size_intervals(age_grid(fit), kind="prediction")
        self._place.max = len(fit.individuals)
        same = np.flatnonzero(fit.individuals.index.astype(str) == self._name.value)
        self._place.value = int(same[0] if len(same) else fit.individuals["n"].argmax()) + 1
        self._draw_fish()

    def _look_up(self, name: str) -> None:
        try:
            self._place.value = self._fit.estimate.observed.find(name.strip()) + 1
        except FitError:
            self._caption.value = f'<p class="gw-error" role="alert">No fish here has the ID {html(name)}.</p>'
        else:
            self._draw_fish()

    def _draw_fish(self) -> None:
        fit = self._fit
        sample = self._fit.estimate.observed
        fish = self._place.value - 1
        ages = self._population.index
        rows = sample.fish == fish
        band = fit.size_intervals(ages, sample.labels[fish])
        sizes = np.exp(sample.log_size[rows])
        top = min(np.exp(sample.log_size.max()), self._population["upper"].max())
        frame_growth(self._figure, fit, max(top, sizes.max(), band["estimate"].max()))
        place_band(self._spread, self._population, self._figure)
        place(self._median, ages, self._population["estimate"])
        place_band(self._band, band, self._figure)
        place(self._curve, ages, band["estimate"])
        place(self._sizes, sample.time[rows] + sample.start, sizes)
        self._name.value = str(sample.labels[fish])
        own = fit.individuals.iloc[fish]
        median = fit.population["estimate"]
        facts = ", ".join(f"{k} {number(own[k], 3)} ({number(median[k], 3)})" for k in own.index.drop("n"))
        self._caption.value = (
            f"<b>{html(own.name)}</b>: {facts}, with the median fish in brackets. "
            "Beyond its last size, its curve leans on the population."
        )


class ProjectionPage(Page):
    def _build(self, on: On) -> None:
        self._figure = figure = Canvas(HEIGHT - 40)
        self._band = figure.area(theme.VERMILION, opacity=0.2)
        self._exact = figure.line(theme.VERMILION, "the equation, 95% interval", 2, "dashed")
        self._path = figure.line(theme.BLUE, "step by step", 3)
        self._corners = figure.dots(theme.BLUE, stroke="white")
        self._step = ipw.SelectionSlider(options=list(_STEPS), description="Step")
        self._season = ipw.FloatSlider(0, max=1, step=0.05, description="Season", readout_format=".0%")
        for control in self._step, self._season:
            on(control, lambda _: self._project())
        self.children = [row(styled(self._step, "gw-grow"), self._season), figure, self._caption]

    def _draw(self) -> None:
        band = self._fit.size_intervals(age_grid(self._fit))
        frame_growth(self._figure, self._fit, 1.15 * band["estimate"].max())
        place_band(self._band, band, self._figure)
        place(self._exact, band.index, band["estimate"])
        self._project()

    def _project(self) -> None:
        fit = self._fit
        step = YEAR[self._fit.data.age_unit] / _STEPS[self._step.value]
        try:
            sizes = fit.project(step=step, season=self._season.value)["size"]
        except FitError as error:
            place(self._path)
            place(self._corners)
            self._caption.value = f'<p class="gw-error" role="alert">{html(error)}</p>'
            return
        drawn = sizes.iloc[:: 1 + len(sizes) // _MOST_VERTICES].clip(upper=3 * self._figure.limits("y")[1])
        place(self._path, drawn.index, drawn)
        if len(drawn) <= 45:
            place(self._corners, drawn.index, drawn)
        else:
            place(self._corners)
        gap = np.max(np.abs(sizes / fit.predict(sizes.index) - 1))
        self._caption.value = (
            f"Each step adds anabolism and takes away catabolism; Season swings both through the year. The median "
            f"fish strays <b>{gap:.1%}</b> from the equation at most."
        )
