"""What the best fit adds to the growth plot: bands, and the age at a chosen size with its interval."""

import math
from typing import NamedTuple

import ipywidgets as ipw
import numpy as np

from ...analysis.forms import point_family, typical_size
from ...analysis.uncertainty import age_with_interval
from ...errors import FitError
from ...fitting.inverse import age_at
from ...models.maths import Array
from ...text import html, html_notes, number
from ..core import theme
from ..core.kinds import AgesPanel
from ..core.layout import row
from ..core.panel import NESTED
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, snapshot_of
from ..preview.drawing import Drawing
from ..preview.previews import discard_tables, preview
from .canvas import Canvas, ages_to_draw, broken, place, points
from .handle import Handle, draw


class Reading(NamedTuple):
    bands: dict[str, tuple[Array, Array]]
    age: tuple[float, float, float] | None
    method: str
    notes: list[str]


_NOTHING = Reading({}, None, "", [])


def _intervals_of_best_fit(now: Snapshot, kinds: tuple[str, ...], size: float | None) -> Reading:
    fit, bands, notes = now.fitted(), {}, []
    ages = ages_to_draw(now.curve, now.objective.start, now.objective.start + now.objective.means.span, 80)
    for kind in kinds:
        try:
            band = fit.size_intervals(ages, kind)
        except FitError as error:
            notes.append(str(error))
            continue
        edge = np.concatenate([band["lower"], band["upper"][::-1]])
        top = now.objective.means.size.max()
        bands[kind] = np.concatenate([ages, ages[::-1]]), np.clip(edge, -2 * top, 3 * top)
    if size is None:
        return Reading(bands, None, "", notes)
    table, method = age_with_interval(fit, size)
    return Reading(bands, tuple(table.iloc[0]), method, notes)


class BestFitLayer(AgesPanel):
    """Its controls and its sentence are its own children; its marks lie on the plot's canvas."""

    def __init__(self, state: GrowthState, canvas: Canvas) -> None:
        self._canvas, self._size = canvas, math.nan
        self._bands = {
            "prediction": canvas.area(theme.ORANGE, "95% of fish", 0.13),
            "confidence": canvas.area(theme.VERMILION, "95% band of the best fit", 0.25),
        }
        self._line = canvas.line(theme.GREEN, width=2)
        self._interval = canvas.line(theme.GREEN, width=9, apply_clip=False)
        kinds = {"none": (), "confidence": ("confidence",), "prediction": ("prediction",), "both": tuple(self._bands)}
        self._kinds = ipw.Dropdown(description="Band", options=list(kinds.items()))
        self._reading = ipw.Checkbox(description="Age at a size", indent=False)
        self._answer = ipw.HTML()
        self.controls = self._kinds, self._reading
        self.on_control(self._kinds)
        self.on_control(self._reading, self._switch_reading)
        super().__init__(state, [row(self._answer, self.status_bar.progress), self.status_bar.message], **NESTED)
        preview(self, self._drawing)

    def add_handle(self) -> None:
        """Call this before the layer becomes active, once the plot has added the marks that lie beneath it."""
        self._handle = Handle(self, self._canvas, theme.GREEN, lambda _, y: self._set_size(y), "y")

    def _switch_reading(self, on: bool) -> None:
        discard_tables(self.state)
        if on:
            self._set_size(typical_size(snapshot_of(self.state).objective.means))
            return
        self._size = math.nan
        family = point_family(self.state.model)
        if family is not None and type(self.state.model) is family:
            self.state.update(model=family())
        self.request_refresh()

    def _set_size(self, size: float) -> None:
        """For a curve that can pass through a chosen point the size is L_r, which all widgets share."""
        top = self._canvas.limits("y")[1]
        size = float(f"{min(max(size, top / 100), top):.3g}")
        family = point_family(self.state.model)
        if family is not None:
            self.state.update(model=family(L_r=size))
        else:
            self._size = size
            discard_tables(self.state)
            self.request_refresh()

    def refresh(self) -> None:
        now = snapshot_of(self.state)
        if point_family(now.model) is not None:
            self._size = getattr(now.model, "L_r", None) or math.nan
        elif "data" in self.state_changes and not math.isnan(self._size) and self._size > now.data.rows.size.max():
            self._size = typical_size(now.objective.means)
        size, kinds = None if math.isnan(self._size) else self._size, self._kinds.value
        self._reading.value = size is not None
        if size is not None or len(self._line.x):
            draw(self._drawing(now), self._handle)
        if not self.inputs_differ(now.fit_inputs, kinds, size, self._canvas.limits("x")):
            return
        self.cancel_job()
        if kinds or size is not None:
            if not self.run_job(
                "Finding the intervals", lambda: _intervals_of_best_fit(now, kinds, size), self._show, patience=0.06
            ):
                self._show(_NOTHING)
        else:
            self.status_bar.clear_error()
            self._show(_NOTHING)

    def _drawing(self, now: Snapshot) -> Drawing:
        """The line at the chosen size, and down from where the curve reaches it."""
        size = self._size if point_family(now.model) is None else getattr(now.model, "L_r", None) or math.nan
        if math.isnan(size):
            return {self._line: points(), self._handle.mark: Handle.traits_at(None)} if len(self._line.x) else {}
        left, right = self._canvas.limits("x")
        age = np.clip(age_at(now.curve, size, now.objective.means), 2 * left - right, 2 * right - left)
        return {
            self._line: points(broken((left, right), (age, age)), broken((size, size), (size, 0))),
            self._handle.mark: Handle.traits_at((right - 0.12 * (right - left), size, "drag")),
        }

    def _show(self, reading: Reading) -> None:
        for kind, mark in self._bands.items():
            place(mark, *reading.bands.get(kind, ()), display_legend=kind in reading.bands)
        sentence, ends = "", [math.nan] * 2
        if reading.age:
            (age, *ends), data = reading.age, self.state.data
            size = f"{number(self._size)} {data.unit or ''}".strip()
            sentence = f"The best fit reaches {html(size)} at <b>{number(age, 3)} {data.age_unit}s</b>"
            if age == math.inf:
                sentence = f"The best fit levels off below {html(size)}, and <b>never reaches it</b>"
            if np.isfinite(ends).any():
                sentence += f" (95% interval {number(ends[0], 3)} to {number(ends[1], 3)}, {reading.method})"
            sentence = f"<p>{sentence}.</p>"
        if np.isfinite(ends).any():
            place(self._interval, np.clip(ends, *self._canvas.limits("x")), (0, 0))
        else:
            place(self._interval)
        self._answer.value = sentence + html_notes(reading.notes)
