"""What the best fit adds to the growth plot: bands, and the age at a chosen size with its interval."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import ipywidgets as ipw
import numpy as np

from ...analysis.forms import typical_size
from ...analysis.uncertainty import age_with_interval
from ...errors import FitError
from ...models.holds import point_family
from ...models.maths import Array
from ...text import html, html_notes, number
from ...typed_numbers import parse
from ...wording import message_of
from ..core import theme
from ..core.choices.settings import AGE_AT_SIZE, LEGAL_SIZE, legal_size, size_of_the_form
from ..core.layout import row, show
from ..core.panel import NESTED, Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, set_legal_size, store_of
from ..preview.control import OwnControl
from ..preview.drawing import Drawing
from ..preview.previews import discard_tables, preview
from .canvas import Canvas, ages_to_draw, broken, place, points
from .handle import Handle, draw


class BestFitIntervals(NamedTuple):
    bands: dict[str, tuple[Array, Array]]
    age: tuple[float, float, float] | None
    method: str
    notes: Sequence[str]


_NOTHING = BestFitIntervals({}, None, "", [])


def _intervals_of_best_fit(now: Snapshot, kinds: tuple[str, ...], size: float | None) -> BestFitIntervals:
    fit = now.fitted()
    bands = {}
    notes: list[str] = []
    ages = ages_to_draw(now.curve, now.objective.start, now.objective.start + now.objective.means.span, 80)
    for kind in kinds:
        try:
            band = fit.size_intervals(ages, kind)
        except FitError as error:
            notes.append(message_of(error))
            continue
        notes += [note for note in band.notes if note not in notes]
        edge = np.concatenate([band["lower"], band["upper"][::-1]])
        top = now.objective.means.size.max()
        bands[kind] = np.concatenate([ages, ages[::-1]]), np.clip(edge, -2 * top, 3 * top)
    if size is None:
        return BestFitIntervals(bands, None, "", notes)
    table, method = age_with_interval(fit, size)
    return BestFitIntervals(bands, tuple(table.iloc[0]), method, notes)


def _size_to_read(now: Snapshot) -> float | None:
    return legal_size(now) if AGE_AT_SIZE.of(now) or size_of_the_form(now) else None


def _at_size(size: float, now: Snapshot) -> Snapshot:
    """What `set_legal_size` makes of it."""
    if size_of_the_form(now) is not None:
        now = now.with_model(now.model.with_choice("L_r", size))
    return replace(now, settings={**now.settings, LEGAL_SIZE.key: size})


def _but_size(now: Snapshot) -> tuple[Any, ...]:
    return now.curve, now.model.parameters, _size_to_read(now) is None


class BestFitLayer(Panel):
    """Its controls and its sentence are its own children; its marks lie on the plot's canvas."""

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, canvas: Canvas) -> None:
        self._canvas = canvas
        self._size: float | None = None
        self._is_up_to_date = True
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
        self._size_box = ipw.Text(continuous_update=False, tooltip="Type the size whose age you want")
        self.controls = self._kinds, self._reading, self._size_box
        self.on_control(self._size_box, self._type_size)
        self.on_control(self._kinds)
        self.on_control(self._reading, self._switch_reading)
        super().__init__(state, [row(self._answer, self.status_bar.progress), self.status_bar.message], **NESTED)
        preview(self, self._drawing, self._controls)

    def add_handle(self) -> None:
        """Call this before the layer becomes active, once the plot has added the marks that lie beneath it."""
        self._handle = Handle(self, self._canvas, theme.GREEN, lambda _, y: self._drag_size(y), "y")

    def _switch_reading(self, on: bool) -> None:
        """The usual form gives way to the one in which that age is a parameter, unless its own third one is held."""
        store = store_of(self.state)
        now = store.now
        family = point_family(now.model)
        if on:
            size = legal_size(now) or typical_size(now.objective.means)
            self.state.choose(AGE_AT_SIZE.key, True)  # first, or the tick would go and come back
            set_legal_size(self.state, size)
            if family is not None and now.model == family() and now.model.parameters[-1].name not in now.fixed:
                self.state.update(model=family(L_r=size))
            return
        with self.state.hold_trait_notifications():  # the size that the form hands on must not bring the tick back
            if family is not None and size_of_the_form(now) is not None:
                self.state.update(model=family())
            self.state.choose(AGE_AT_SIZE.key, None)

    def _drag_size(self, size: float) -> None:
        top = self._canvas.limits("y")[1]
        set_legal_size(self.state, float(f"{min(max(size, top / 100), top):.3g}"))

    def _type_size(self, typed: str) -> None:
        try:
            set_legal_size(self.state, parse(typed))
        finally:  # a refused size must not stay in its box
            self._show_size()

    def _show_size(self) -> None:
        self._reading.value = self._size is not None
        self._size_box.value = "" if self._size is None else f"{self._size:.12g}"
        show(self._size_box, self._size is not None)

    def refresh(self) -> None:
        now = self.state.snapshot
        size = _size_to_read(now)
        kinds = self._kinds.value
        if size != self._size and (self._size is None or size_of_the_form(now) is None):
            discard_tables(self.state, spare=[LEGAL_SIZE.key] if None not in (size, self._size) else [])
        self._size = size
        self._show_size()
        if size is not None or len(self._line.x):
            draw(self._drawing(now), self._handle)
        if not self.inputs_differ(now.fit_inputs, kinds, size, self._canvas.limits("x")):
            return
        self.cancel_job()
        self._is_up_to_date = False
        if kinds or size is not None:
            work = partial(_intervals_of_best_fit, now, kinds, size)
            self.run_job("Finding the intervals", work, self._show, patience=0.06)
        else:
            self.status_bar.clear_error()
        if not self._is_up_to_date:
            self._show(_NOTHING)

    def _drawing(self, now: Snapshot) -> Drawing:
        """The line at the chosen size, and down from where the curve reaches it."""
        size = _size_to_read(now)
        if size is None:
            return {self._line: points(), self._handle.mark: Handle.traits_at(None)} if len(self._line.x) else {}
        left, right = self._canvas.limits("x")
        age = np.clip(now.curve.age_at(size, now.objective.means), 2 * left - right, 2 * right - left)
        return {
            self._line: points(broken((left, right), (age, age)), broken((size, size), (size, 0))),
            self._handle.mark: Handle.traits_at((right - 0.12 * (right - left), size, "drag")),
        }

    def _controls(self) -> list[OwnControl]:
        top = self._canvas.limits("y")[1]
        line = OwnControl(self._handle.mark, "y", LEGAL_SIZE.key, (top / 100, top), _size_to_read, _at_size, _but_size)
        return [] if self._size is None else [line]

    def _show(self, reading: BestFitIntervals) -> None:
        self._is_up_to_date = True
        for kind, mark in self._bands.items():
            place(mark, *reading.bands.get(kind, ()), display_legend=kind in reading.bands)
        sentence = ""
        ends = [math.nan] * 2
        if reading.age and self._size is not None:
            (age, *ends) = reading.age
            data = self.state.data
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
