"""Do the groups differ? One curve each, and a switch per parameter."""

from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.forms import typical_size
from ...analysis.groups import GroupFit, compare_groups
from ...analysis.groups.fit import samples_table
from ...analysis.groups.result import (
    GroupComparison,
    fullest_fit,
    models_table,
    name_of_chosen,
    notes_beside,
    overall_sentence,
    reading_method,
    tests_table,
)
from ...analysis.tables import frame_block
from ...analysis.uncertainty import indices_table
from ...models.maths import Array
from ...notes import once
from ...reporting.layout import Intervals, interval_blocks, on_screen
from ...reporting.summary import shown_name
from ...text import decimals, from_to, html, html_notes, html_table, number
from ...typed_numbers import parse
from ...wording import for_screen
from ..core import theme
from ..core.choices.settings import SEPARATE, legal_size
from ..core.layout import button, row, show, styled
from ..core.lineup import Lineup
from ..core.note_list import NoteList
from ..core.panel import NESTED, Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, set_legal_size
from ..plots.canvas import Canvas, Swarm, age_label, extent, place, place_band, size_label
from ..plots.cloud import cloud_of
from .tags.tagged_groups import TaggedGroups

_KEY = (
    '<p class="gw-small">SSE is the sum of squared errors. Lower is better for Akaike’s information criterion (AIC), '
    "and Δ is the gap to the lowest.</p>"
)
_INTERVALS = {"wald": "Wald interval", "robust": "robust interval"}


def _table(heading: str, rows: list[tuple[str, Any]], method: str) -> str:
    cells = [(name, number(r["estimate"]), from_to(r["lower"], r["upper"])) for name, r in rows]
    return f"<h4>{html(heading)}</h4>" + html_table(("", "estimate", f"95% {_INTERVALS[method]}"), cells)


def _compared(now: Snapshot) -> GroupComparison:
    comparison = compare_groups(now.data, now.model, fixed=now.held, **now.sample.arguments)
    _ = comparison.notes, comparison.conclusion  # they pass over every fish, which belongs in the job
    return comparison


def _read_off(
    comparison: GroupComparison, fit: GroupFit, ages: Array, size: float
) -> tuple[list[Intervals], str, str, str]:
    """Each group's band and age at the size, in ``fit``; and the differences, which do not depend on the switches."""
    labels = fit.estimate.sharing.labels
    method = reading_method(comparison)
    bands = [fit.size_intervals(ages, label, method) for label in labels]
    reached = [(label, fit.age_intervals(size, label, method).iloc[0]) for label in labels]
    differences = fullest_fit(comparison).differences(sizes=size, method=method)
    named = [(for_screen(shown_name(str(name), fit.model)), values) for name, values in differences.iterrows()]
    return (
        bands,
        _table(f"Age at size {number(size)}", reached, method)
        + html_notes(once(note for band in bands for note in band.notes)),
        _table("Differences, with nothing shared", named, method) + html_notes(differences.notes),
        "<h4>Each group's fish, with 95% intervals</h4>"
        + on_screen([frame_block(samples_table(fit)), indices_table(fit.indices(method), fit.data)]),
    )


class GroupsPanel(Panel):
    """Compare the groups in the state's data, such as the sexes, with the state's curve.

    An overall test comes first. The switches start at the model that the tests select; flip them to see any
    other, with each group's band and its age at a size. A held parameter has its value in every group. The
    switches and the size are saved with the work, and the download follows them. For tag returns it shows the
    tests and the selected model.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> panel = gw.GroupsPanel(gw.GrowthState(gw.datasets.load("simulated_walleye")))
    """

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._figure = Canvas(300)
        self._series: list[tuple[Swarm, Any]] = []
        self._bands: list[Any] = []
        switch_row = row()
        self._switches = Lineup(switch_row, self._switch)
        self._drawn_for: object = None
        self._as_tested = button("As the tests select", self.as_handler(lambda: state.choose(SEPARATE.key, None)))
        self._size_box = ipw.Text(description="Age at size", continuous_update=False)
        self._conclusion = styled(ipw.HTML(), "gw-lead")
        self._figures = styled(ipw.HTML(), "gw-small")
        self._tests, self._estimates, self._models, self._ages = (ipw.HTML() for _ in range(4))
        self._notes = NoteList(self)
        self._differences = styled(ipw.HTML(), "gw-tall")
        self._samples = styled(ipw.HTML(), "gw-tall")
        self.on_control(self._size_box, self._set_size)
        tables = styled(
            row(self._estimates, self._ages, self._differences, self._tests, self._models, self._samples), "gw-top"
        )
        controls = row(switch_row, self._as_tested, self._figures)
        self._results = ipw.VBox([self._conclusion, controls, self._figure, self._notes, tables])
        super().__init__(
            state, [row(self._size_box, self.status_bar.progress), self.status_bar.message, self._results], **kwargs
        )

    def make_stand_in(self) -> Panel:
        return TaggedGroups(self.state, **NESTED)

    def refresh(self) -> None:
        now = self.state.snapshot
        self._size_box.value = f"{self._size:.12g}"
        if self.inputs_differ(now.fit_inputs):
            self._outdated = True
            work = partial(_compared, now)
            self.run_job("Fitting the nested models", work, self._show, patience=0.02, results=self._results)
        elif (SEPARATE.of(now), self._size) != self._drawn_for:
            self._show_selected()

    @property
    def _size(self) -> float:
        now = self.state.snapshot
        return legal_size(now) or typical_size(now.objective.means)

    def _set_size(self, typed: str) -> None:
        try:
            set_legal_size(self.state, parse(typed))
        finally:  # a refused size must not stay in its box
            self._size_box.value = f"{self._size:.12g}"

    def _flip(self, _: bool) -> None:
        separate = tuple(name for name, switch in self._switches.shown.items() if switch.value)
        self.state.choose(SEPARATE.key, separate)

    def _switch(self, _name: str) -> ipw.Dropdown:
        switch = ipw.Dropdown(options=[("shared", False), ("separate", True)])
        self.on_control(switch, self._flip)
        return switch

    def _show(self, comparison: GroupComparison) -> None:
        self._comparison, groups, data = comparison, comparison.fit.estimate.sharing, self.state.data
        self._outdated = False
        overall = on_screen([overall_sentence(comparison)])
        self._conclusion.value = f"<p><b>{html(comparison.conclusion)}</b></p>{overall}"
        self._tests.value = "<h4>Step-down tests</h4>" + on_screen([tests_table(comparison)])
        self._models.value = f"<h4>All {len(comparison.fits)} models</h4>{_KEY}{on_screen([models_table(comparison)])}"
        symbols = {p.name: p.symbol for p in groups.model.parameters}
        for name, switch in self._switches.show(fullest_fit(comparison).estimate.sharing.separate).items():
            switch.description = symbols[name]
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
        self._bands = [self._figure.area(color, opacity=0.25) for color in colors]
        swarms = [Swarm(self._figure, color, width=5, opacity=0.35) for color in colors]
        styles = ("solid", "dashed", "dotted")
        self._series = [
            (swarm, self._figure.line(color, label, 3, styles[i // len(theme.SERIES)]))
            for i, (swarm, color, label) in enumerate(zip(swarms, colors, labels, strict=True))
        ]

    def _show_selected(self) -> None:
        if self._outdated:  # a job for these results would replace the one for new ones
            return
        groups = self._comparison.fit.estimate.sharing
        separate = SEPARATE.of(self.state.snapshot)
        self._drawn_for = separate, self._size
        name = name_of_chosen(self._comparison, separate)
        fit = self._comparison.fits[name]
        ages = np.linspace(*self._figure.limits("x"), 100)
        for parameter, switch in self._switches.shown.items():
            switch.value = parameter in fit.estimate.sharing.separate
        self._notes.show(notes_beside(self._comparison, fit))
        show(self._as_tested, separate is not None)
        for label, (_, curve), band in zip(groups.labels, self._series, self._bands, strict=True):
            place(curve, ages, self._figure.clip(fit.predict(ages, label)))
            place(band)
        self._figures.value = f"SSE {number(fit.sse, 5)}, ΔAIC {decimals(self._comparison.table.loc[name, 'delta'])}"
        self._estimates.value = self._ages.value = self._differences.value = self._samples.value = ""
        within = np.linspace(groups.means.age[0], groups.means.age[-1], 40)

        def show_intervals(table: Intervals) -> None:
            self._estimates.value = "<h4>95% profile intervals</h4>" + on_screen(interval_blocks(table))

        def show_readings(readings: tuple[list[Intervals], str, str, str]) -> None:
            bands, self._ages.value, self._differences.value, self._samples.value = readings
            for mark, band in zip(self._bands, bands, strict=True):
                place_band(self._figure, mark, within, band["lower"], band["upper"])
            self.run_job("Profiling", partial(fit.intervals, "profile"), show_intervals, patience=0.02)

        work = partial(_read_off, self._comparison, fit, within, self._size)
        self.run_job("Finding the bands", work, show_readings, patience=0.02)
