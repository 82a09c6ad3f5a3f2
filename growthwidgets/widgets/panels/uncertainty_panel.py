"""How sure are the estimates? Four kinds of interval, and the pictures behind two of them."""

from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.uncertainty import Uncertainty, assess, central_range, indices_table, spread_table
from ...reporting.layout import on_screen
from ...reporting.summary import axis_label
from ...text import from_to, html, html_notes, html_table, number
from ...wording import sentences
from ..core import theme
from ..core.choices.settings import LEVEL
from ..core.layout import offer, row, show, styled
from ..core.panel import Panel
from ..core.state import GrowthState
from ..plots.canvas import Canvas, Swarm, extent, place


class UncertaintyPanel(Panel):
    """Wald, robust, profile and bootstrap intervals of the best fit, its profile curves and its bootstrap cloud.

    Choose the form with a size L_r and drag it, to see the correlation between the parameters change.
    The bootstrap has 999 resamples and seed 0. Beneath are the values to quote, from `Fit.indices`.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> panel = gw.UncertaintyPanel(gw.GrowthState(model=gw.VonBertalanffy(L_r=432)))
    """

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._found: Uncertainty | None = None
        self._level = ipw.Dropdown(
            description="Intervals of the best fit, at", options=[(f"{p}%", p / 100) for p in (90, 95, 99)], value=0.95
        )
        self._across = ipw.Dropdown(description="Profile of")
        self._up = ipw.Dropdown(description="Resamples, with")
        self._table = ipw.HTML()
        self._notes = ipw.HTML()
        self._correlation = styled(ipw.HTML(), "gw-small")
        self._profile_plot = Canvas(260, "top")
        self._cloud_plot = Canvas(260)
        self._cutoff = self._profile_plot.line(theme.GREEN, width=1.5, style="dashed")
        self._wald = self._profile_plot.line(theme.GREY, "Wald", 1.5)
        self._profile = self._profile_plot.line(theme.BLUE, "profile", 3)
        self._cloud = Swarm(self._cloud_plot, theme.SKY, width=4)
        self._estimate = self._cloud_plot.dots(theme.VERMILION, stroke="white", size=80)
        caption = styled(ipw.HTML("The interval is where the curve is below the dashed line."), "gw-small")
        left = ipw.VBox([row(self._across), self._profile_plot, caption])
        self._right = right = ipw.VBox([row(self._up), self._cloud_plot, self._correlation])
        self._indices = ipw.HTML()
        plots = styled(ipw.Box([left, right]), "gw-columns")
        self._results = ipw.VBox([self._table, plots, self._notes, self._indices])
        self.keep_choice(self._level, LEVEL.key)
        self.on_control(self._across, lambda _: self._plot())
        self.on_control(self._up, lambda _: self._plot())
        super().__init__(
            state, [row(self._level, self.status_bar.progress), self.status_bar.message, self._results], **kwargs
        )

    def refresh(self) -> None:
        now = self.state.snapshot
        level = self._level.value
        if self.inputs_differ(now.fit_inputs, level):
            self.run_job(
                "Profiling and resampling",
                lambda: assess(now.fitted(), level),
                self._show,
                patience=0.02,
                results=self._results,
            )

    def _show(self, found: Uncertainty) -> None:
        self._found = found
        errors = found.fit.standard_errors
        tables = []
        for name, parameter in found.parameters.items():
            rows = [("SE", number(errors[name], 3))]
            rows += [(kind, from_to(*table.loc[name, ["lower", "upper"]])) for kind, table in found.intervals.items()]
            tables.append(html_table((parameter.symbol, number(found.fit.params[name])), rows))
        self._table.value = f'<div class="gw-tables">{"".join(tables)}</div>'
        notes = dict.fromkeys(note for table in found.intervals.values() for note in table.notes)
        reassuring = [note for note in notes if note.code == "no_failed_resamples"]
        quiet = "".join(f'<p class="gw-small">{note}</p>' for note in reassuring)
        show(self._right, "bootstrap" in found.intervals)
        if "bootstrap" not in found.intervals:
            quiet = '<p class="gw-small">There is no bootstrap for this method, since it would take minutes.</p>'
        self._notes.value = html_notes(note for note in notes if note not in reassuring) + quiet
        quoted = indices_table(found.indices, found.fit.data).html() if len(found.indices) else ""
        quoted += on_screen([spread_table(found.spread)])
        remarks = html(sentences(*found.indices.notes, *found.spread.notes).screen)
        self._indices.value = f'<h4>Values to quote</h4>{quoted}<p class="gw-small">{remarks}</p>'
        names = list(found.parameters)
        options = [(p.symbol, name) for name, p in found.parameters.items()]
        across, up = (names[2], names[1]) if len(names) > 2 else (names[-1], names[0])
        for picker, default in (self._across, across), (self._up, up):
            offer(picker, options, picker.value if tuple(options) == picker.options else default)
        show(self._up, len(names) > 1)
        self._plot()

    def _plot(self) -> None:
        found = self._found
        x = self._across.value
        y = self._up.value
        if found is None:
            return
        fit = found.fit

        def label(name: str) -> str:
            return axis_label(found.parameters[name], fit.data)

        values, roots = found.traces.get(x, (np.empty(0), np.empty(0)))
        span = extent(values, 0)
        top = 1.7 * found.cutoff
        evidence = "Evidence against (√F)" if fit.estimate.sample.is_least_squares else "Evidence (√ likelihood ratio)"
        self._profile_plot.frame(span, (0, top), label(x), evidence)
        place(self._profile, values, np.minimum(roots, 3 * top))
        place(self._cutoff, span, [found.cutoff] * 2)
        place(self._wald, *found.wald_trace(x, *span))

        across, up = found.cloud(x, y)
        self._cloud_plot.frame(extent(central_range(across), 0.12), extent(central_range(up), 0.12), label(x), label(y))
        self._cloud.place(across, up)
        finite = np.isfinite([fit.params[x], fit.params[y]]).all()
        if finite:
            place(self._estimate, [fit.params[x]], [fit.params[y]])
        else:
            place(self._estimate)
        self._correlation.value = f"Correlation {fit.correlation.loc[x, y]:.2f}." if finite and x != y else ""
