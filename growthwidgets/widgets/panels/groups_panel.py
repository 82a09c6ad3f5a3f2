"""Do the groups differ? One curve each, and a switch per parameter."""

from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.groups import compare_groups
from ...analysis.groups.result import GroupComparison, interval_blocks, models_table, row_name, tests_table
from ...reporting.layout import as_html
from ...text import decimals, html, html_notes, number
from ..core import theme
from ..core.layout import row, styled
from ..core.panel import Panel
from ..core.state import GrowthState, snapshot_of
from ..plots.canvas import Canvas, Swarm, age_label, extent, place, size_label
from ..plots.cloud import cloud_of


class GroupsPanel(Panel):
    """Compare the groups in the state's data, such as the sexes, with the state's curve.

    The switches start at the model that the F tests select; flip them to see any of the other seven.
    Held parameters play no part here.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> panel = gw.GroupsPanel(gw.GrowthState(gw.datasets.load("simulated_walleye")))
    """

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._figure = Canvas(300)
        self._series: list[tuple[Swarm, Any]] = []
        self._switches = [ipw.Dropdown(options=[("shared", False), ("separate", True)]) for _ in range(3)]
        self._conclusion, self._figures = styled(ipw.HTML(), "gw-lead"), styled(ipw.HTML(), "gw-small")
        self._tests, self._estimates, self._models, self._notes = (ipw.HTML() for _ in range(4))
        for switch in self._switches:
            self.on_control(switch, lambda _: self._show_selected())
        tables = styled(row(self._estimates, self._tests, self._models), "gw-top")
        parts = self._conclusion, row(*self._switches, self._figures), self._figure, self._notes, tables
        self._results = ipw.VBox(parts)
        super().__init__(state, [self.status_bar, self._results], **kwargs)

    def refresh(self) -> None:
        now = snapshot_of(self.state)
        if self.inputs_differ(now.sample, now.model):
            work = partial(compare_groups, now.data, now.model, now.errors, now.weights)
            self.run_job("Fitting eight models", work, self._show, patience=0.02, results=self._results)

    def _show(self, comparison: GroupComparison) -> None:
        self._comparison, groups, data = comparison, comparison.fit.estimate.sharing, self.state.data
        self._conclusion.value = f"<p><b>{html(comparison.conclusion)}</b></p>"
        self._tests.value = "<h4>Step-down F tests</h4>" + tests_table(comparison).html()
        self._models.value = "<h4>All eight models</h4>" + models_table(comparison).html()
        self._notes.value = html_notes(comparison.notes)
        for switch, parameter in zip(self._switches, groups.model.main_parameters(), strict=True):
            switch.description, switch.value = parameter.symbol, parameter.name in comparison.selected
        if [curve.labels[0] for _, curve in self._series] != list(groups.labels):
            self._make_marks(groups.labels)
        cloud = cloud_of(data)
        members = data.frame["group"].to_numpy(object, na_value=None)[cloud.positions]
        for label, (swarm, _) in zip(groups.labels, self._series, strict=True):
            swarm.place(cloud.x[members == label], cloud.y[members == label])
        self._figure.frame(extent(groups.means.age), (0, 1.1 * cloud.y.max()), age_label(data), size_label(data))
        self._show_selected()

    def _make_marks(self, labels: tuple[str, ...]) -> None:
        self._figure.clear()
        colors = [theme.SERIES[i % len(theme.SERIES)] for i in range(len(labels))]
        swarms = [Swarm(self._figure, color, width=5, opacity=0.35) for color in colors]
        styles = ("solid", "dashed", "dotted")
        self._series = [
            (swarm, self._figure.line(color, label, 3, styles[i // len(theme.SERIES)]))
            for i, (swarm, color, label) in enumerate(zip(swarms, colors, labels, strict=True))
        ]

    def _show_selected(self) -> None:
        groups = self._comparison.fit.estimate.sharing
        name = row_name(
            [p.name for p, switch in zip(groups.model.main_parameters(), self._switches, strict=True) if switch.value]
        )
        fit, ages = self._comparison.fits[name], np.linspace(*self._figure.limits("x"), 100)
        for label, (_, curve) in zip(groups.labels, self._series, strict=True):
            place(curve, ages, self._figure.clip(fit.predict(ages, label)))
        self._figures.value = f"SSE {number(fit.sse, 5)}, ΔAIC {decimals(self._comparison.table.loc[name, 'delta'])}"
        self._estimates.value = ""

        def show_intervals(table: Any) -> None:
            self._estimates.value = "<h4>95% profile intervals</h4>" + as_html(interval_blocks(table))

        self.run_job("Profiling", partial(fit.intervals, "profile"), show_intervals, patience=0.02)
