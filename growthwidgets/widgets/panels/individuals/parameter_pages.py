"""The parameters: their cloud, their priors, and what they mean for metabolism."""

import math

import ipywidgets as ipw
import numpy as np

from ....analysis.individuals import distributions
from ....text import html, number
from ....wording import for_screen
from ...core import theme
from ...core.layout import show, styled
from ...plots.canvas import Canvas, Swarm, extent, place, size_label
from ...plots.cloud import MOST_POINTS
from ...plots.metabolism_plot import MetabolismCanvas
from .page import HEIGHT, On, Page, columns, place_density

_PRIORS = ("p", "q", "m0", "sigma", "sd_log_p", "sd_log_q", "correlation", "a", "b")


class CloudPage(Page):
    def _build(self, on: On) -> None:
        self._figure = figure = Canvas(HEIGHT, log_x=True, log_y=True)
        self._fish = Swarm(figure, theme.SKY, "fish", width=7, opacity=0.7)
        self._outline = figure.line(theme.BLUE, "95% of the population")
        self._median = figure.dots(theme.VERMILION, "median fish", stroke="white", size=100)
        self.children = [figure, self._caption]

    def _draw(self) -> None:
        fish = self._fit.individuals
        values = self._fit.population["estimate"]
        drawn = fish.iloc[:: math.ceil(len(fish) / MOST_POINTS)]
        (p, q) = distributions.outline(self._fit)
        x, y = (tuple(np.exp(extent(np.log(np.append(drawn[k], ring)), 0.06))) for k, ring in (("p", p), ("q", q)))
        self._figure.frame(x, y, "p (anabolism)", "q (catabolism)")
        self._fish.place(drawn["p"].to_numpy(), drawn["q"].to_numpy())
        place(self._outline, p, q)
        place(self._median, [values["p"]], [values["q"]])
        thinned = f" {len(drawn):,} of {len(fish):,} fish are drawn." if len(drawn) < len(fish) else ""
        self._caption.value = (
            f"Correlation {values['correlation']:.2f}, on log axes. A fish with few sizes is drawn towards the median, "
            f"so the dots spread less than the population does.{thinned}"
        )


class PriorsPage(Page):
    def _build(self, on: On) -> None:
        self._plots = {}
        for name in _PRIORS:
            figure = Canvas(160, log_x=distributions.on_log_scale(name))
            figure.axes[1].visible = False
            figure.fig_margin = {"top": 6, "bottom": 46, "left": 18, "right": 18}
            prior = figure.area(theme.GREY, opacity=0.3)
            posterior = figure.area(theme.BLUE, opacity=0.85)
            posterior.stroke_width = 2  # with many fish, it is narrower than a pixel
            self._plots[name] = figure, prior, posterior
        layout = ipw.Layout(grid_template_columns="repeat(auto-fill, minmax(180px, 1fr))")
        self.children = [ipw.GridBox([plot[0] for plot in self._plots.values()], layout=layout), self._caption]

    def _draw(self) -> None:
        found = distributions.prior_and_estimate(self._fit)
        for name, (figure, prior, posterior) in self._plots.items():
            show(figure, name in found)
            if name in found:
                x, before, after = found[name]
                label = f"m₀ at age {self._fit.youngest_age:g}" if name == "m0" else for_screen(name)
                figure.frame((x[0], x[-1]), (0, 1.05), label, "")
                place_density(prior, x, before)
                place_density(posterior, x, after)
        self._caption.value = (
            "<b>Grey</b>: the prior. <b>Blue</b>: the posterior. Where blue is much the narrower, the data decide."
            if self._fit.method == "bayes"
            else "<b>This fit used no priors.</b> Blue is the uncertainty of its estimates; grey is the prior that "
            "the Bayesian method would start from."
        ) + " Each is scaled to the same height."


class MetabolismPage(Page):
    def _build(self, on: On) -> None:
        self._rates = MetabolismCanvas(HEIGHT)
        self._figure = Canvas(HEIGHT, log_x=True)
        self._between = self._figure.area(theme.SKY, "between fish", 0.4)
        self._median = self._figure.area(theme.VERMILION, "uncertainty of the median", 0.6)
        hint = ipw.HTML("The median fish. Growth is the gap between the rates, and ends where they cross.")
        left = ipw.VBox([self._rates, styled(hint, "gw-small")])
        self.children = [columns(left, ipw.VBox([self._figure, self._caption]))]

    def _draw(self) -> None:
        fit = self._fit
        self._rates.show(fit.estimate.curve(), fit.data)
        x, between, median = distributions.asymptotes(fit)
        show(self._figure, len(x))
        if not len(x):
            self._caption.value = "These fish show no asymptote."
            return
        self._figure.frame((x[0], x[-1]), (0, 1.25), size_label(fit.data, "asymptotic {}"), "Relative density")
        place_density(self._between, x, between)
        place_density(self._median, x, median)
        estimate, lower, upper = (number(value, 3) for value in fit.population.loc["asymptote"])
        unit = html(f" {fit.data.unit}" if fit.data.unit else "")
        self._caption.value = f"The median asymptote is {estimate}{unit} (95% interval {lower} to {upper})."
