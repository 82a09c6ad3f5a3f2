"""Next year's size against this year's."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import bqplot as bq
import ipywidgets as ipw
import numpy as np

from ...analysis.walford import FordWalford, ford_walford
from ...analysis.walford.age_steps import AgeSteps, age_steps
from ...analysis.walford.curves import curve_of, line_of
from ...analysis.walford.line import Line, walford_line
from ...analysis.walford.method import described, series_table, side_by_side
from ...errors import FitError
from ...reporting.layout import TableBlock, on_screen
from ...text import html, html_notes, listed, number
from ...typed_numbers import parse
from ..core import theme
from ..core.choices.settings import WALFORD_STEP, WALFORD_WITHOUT
from ..core.layout import button, offer, row, show, styled
from ..core.panel import NESTED, Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState
from ..core.tabs import LazyTabs
from ..plots.canvas import Canvas, place, points, size_label
from ..plots.handle import Handle, draw
from ..plots.hover import Hover
from ..plots.row_words import size_words
from ..preview.control import OwnControl
from ..preview.drawing import Drawing
from ..preview.previews import discard_tables, preview
from .as_read import AsRead
from .download_row import DownloadRow
from .walford_start import StartView, set_line

_HANDLES_AT = np.array([0.12, 0.55])  # where the line's two handles sit, as shares of the axis
_AGES = np.sinh(np.linspace(-4, 7, 110)) / 50  # in spans of the data, closest together at the youngest age
_STAIRS = 25
_REACH = 0.035
_CAVEAT = "This regression is by least squares on the catch. It allows for neither the spread nor the sampling."
_HINT = "Drag a diamond to move the line. Click a point to select the age of its two that has less data."


class TextView(Panel):
    """A page of HTML in the tabs beneath the plot."""

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState) -> None:
        self.page = styled(ipw.HTML(), "gw-tall")
        super().__init__(state, [self.page], **NESTED)


class FordWalfordPlot(Panel):
    """The mean size one step later against the mean size now. The regression crosses the diagonal at L∞.

    The curve of the sliders is drawn in the same plane, with a staircase that shows a fish growing along it. Drag
    it by its handles, and L∞ and K follow. Points are sized by the fish behind them; a click on one selects
    the thinner of its two ages, which a button leaves out, here only. Beneath are four methods side by side, and the
    starting size.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> plot = gw.FordWalfordPlot(gw.GrowthState(gw.datasets.load("turbot")))
    """

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._without: set[float] = set()
        self._line: Line | None = None
        self._figure = figure = Canvas(height=290)
        self._diagonal = figure.line(theme.GREY, "no growth", 1.5)
        self._stairs = figure.line(theme.ORANGE, "a fish, step by step", 1.5)
        self._regression = figure.line(theme.BLUE, "regression", 2, "dashed")
        self._curve = figure.line(theme.VERMILION, "the sliders' curve", 3)
        self._pairs = figure.dots(
            theme.BLUE, "", 200, 0.8, stroke="white", scales={"size": bq.LinearScale(min=0, max=1)}
        )
        self._dropped = figure.dots(theme.PURPLE, size=90, marker="cross")
        self._crossing = figure.dots(theme.GREEN, size=60, label_display_horizontal_offset=-28)
        self._crossing.label_display_vertical_offset = 12
        self._ring = figure.ring()
        self._hover = Hover(figure)
        figure.on_click(self.as_handler(self._select_age))
        self._age = ipw.Dropdown(description="Age class", tooltip="An age to leave out of this plot, or to bring back")
        self._toggle = button("Leave out", self.as_handler(self._toggle_age))
        self.on_control(self._age, lambda _: self._show_selected())
        self._handles = [Handle(self, figure, theme.VERMILION, partial(self._drag, i), "y") for i in (0, 1)]
        self._step = ipw.Text(description="Step", continuous_update=False, tooltip="The gap in age within a pair")
        self._adopt = button(
            "Use on the sliders", self.as_handler(self._use_regression), "Set the sliders to the regression"
        )
        self._summary = styled(ipw.HTML(), "gw-grow")
        self._hint = styled(ipw.HTML(), "gw-small")
        self._caveat = ipw.HTML(html_notes([_CAVEAT]))
        self._methods = TextView(state)
        self._start = StartView(state, **NESTED)
        self._series = TextView(state)
        self._views = LazyTabs({"Methods": self._methods, "Starting size": self._start, "Sizes": self._series})
        self.on_control(self._step, self._set_step)
        plot = ipw.VBox([figure, row(self._age, self._toggle), self._hint, self._hover])
        self._results = styled(ipw.Box([plot, self._views]), "gw-columns", "gw-roomy")
        top = row(self._summary, self._step, self._adopt)
        download = DownloadRow(state, self._result_maker, stylesheet=False)
        parts = [top, AsRead(state), self.status_bar, self._caveat, self._results, download]
        super().__init__(state, parts, results=self._results, **kwargs)
        self._views.follow(self)
        preview(self, self._drawing, self._controls)

    def refresh(self) -> None:
        now = self.state.snapshot
        chosen = WALFORD_STEP.of(now), WALFORD_WITHOUT.of(now, ())
        if self.inputs_differ(now.data, chosen):
            discard_tables(self.state)
            self._draw_data(*chosen)
        show(self._caveat, not now.sample.is_least_squares)
        draw(self._drawing(now), *self._handles)

    def _line_to_drag(self, now: Snapshot) -> tuple[Line, float] | None:
        """The sliders' own if their curve is straight here, and else the regression; with its starting size."""
        own = line_of(now.model, now.curve, self._steps)
        return own or (None if self._line is None else (self._line, self._line.best_l1()))

    def _drawing(self, now: Snapshot) -> Drawing:
        steps = self._steps
        top = self._top
        ages = now.objective.start + now.objective.means.span * _AGES
        sizes = now.sizes(np.concatenate([ages, ages + steps.step, steps.age[0] + steps.step * np.arange(_STAIRS)]))
        sizes = np.minimum(np.where(sizes > 0, sizes, np.nan) ** (1 / steps.power), 3 * top)
        corners = np.repeat(sizes[-_STAIRS:], 2)
        drawing = {
            self._stairs: points(corners[:-1], corners[1:]),
            self._curve: points(*sizes[:-_STAIRS].reshape(2, -1)),
        }
        if own := line_of(now.model, now.curve, steps):
            drawing[self._curve] = points([0, top], [own[0].a, own[0].a + own[0].b * top])
        for which, handle in enumerate(self._handles):
            y = self._height(which, now)
            spot = (top * _HANDLES_AT[which], float(f"{min(max(y, 0), top):.9g}"), "") if y else None
            drawing[handle.mark] = Handle.traits_at(spot)
        return drawing

    def _height(self, which: int, now: Snapshot) -> float | None:
        found = self._line_to_drag(now)
        return None if found is None else found[0].a + found[0].b * self._top * _HANDLES_AT[which]

    def _controls(self) -> Iterator[OwnControl]:
        for which, handle in enumerate(self._handles):
            if len(handle.mark.x):
                parts = partial(self._height, which), partial(self._turned, which), partial(self._kept_by_a_turn, which)
                yield OwnControl(handle.mark, "y", f"line {which}", (0.0, self._top), *parts)

    def _turned(self, which: int, y: float, now: Snapshot) -> Snapshot:
        """What `set_line` makes of a drag."""
        start = now.objective.start
        model, curve = curve_of(*self._line_through(which, y, now), now.model, start)
        now = now.with_model(model)
        params = model.params_of(curve, start) or {}
        return now.moved(now.differing({name: value for name, value in params.items() if name not in now.fixed}))

    def _kept_by_a_turn(self, which: int, now: Snapshot) -> tuple[Any, ...]:
        found = self._line_to_drag(now)
        kept = (self._height(1 - which, now), found[1]) if found else ()
        return now.model, now.held, [f"{value:.6g}" for value in kept]

    def _result_maker(self) -> Callable[[], FordWalford]:
        return partial(ford_walford, self.state.data, self._steps.step, without=sorted(self._without))

    def _draw_data(self, step: float | None, without: tuple[float, ...]) -> None:
        data = self.state.data
        self._summary.value = ""
        self._all = age_steps(data, step)
        self._without = set(without) & set(self._all.age.tolist())  # a filter may have taken the others
        show(self._results, True)
        self._steps = steps = self._all.without(self._without)
        self.status_bar.clear_error()
        self._step.value, self._top = f"{steps.step:g}", 1.15 * self._all.size.max()
        fish = np.minimum(steps.n[steps.earlier], steps.n[steps.later])
        share = np.sqrt(fish / fish.max()) if len(set(fish)) > 1 else np.full(len(fish), 0.25)
        place(self._pairs, steps.size[steps.earlier], steps.size[steps.later], size=share)
        gone = np.isin(self._all.age, list(self._without))
        gone = gone[self._all.earlier] | gone[self._all.later]
        place(self._dropped, *(values[gone] for values in self._all_pairs()))
        left_out = listed(map(number, sorted(self._without)))
        self._hint.value = f"<b>Left out: age {left_out}.</b> Select it to bring it back." if self._without else _HINT
        self._draw_regression(steps)
        self._start.use(steps, self._line)
        self._methods.page.value = self._methods_html(steps) + self._methods.page.value

        place(self._diagonal, [0, self._top], [0, self._top])
        unit = data.age_unit if steps.step == 1 else f"{data.age_unit}s"
        later = f"{number(steps.step)} {unit} later"
        labels = [size_label(data, "{} " + when) for when in ("now", later)]
        labels = [f"∛ {label}" if steps.power == 3 else label for label in labels]
        self._figure.frame((0, self._top), (0, self._top), labels[0], labels[1])
        self._name_ages()

    def _name_ages(self) -> None:
        steps = self._all
        ages = self._all.age.tolist()
        options = [(number(age) + (" (left out)" if age in self._without else ""), age) for age in ages]
        offer(self._age, [("choose…", None), *options], self._age.value if self._age.value in ages else None)
        self._show_selected()
        means = [
            f"age {label}: {size_words(steps.data, size**steps.power)} (n = {n:,.0f})"
            for (label, _), size, n in zip(options, steps.size, steps.n, strict=True)
        ]
        words = [f"Mean at {means[i]}; at {means[j]}" for i, j in zip(steps.earlier, steps.later, strict=True)]
        self._hover.name_points(*self._all_pairs(), words, _REACH)
        self._hover.follow_axes()

    def _show_selected(self) -> None:
        is_selected = self._all.age == self._age.value
        in_pair = is_selected[self._all.earlier] | is_selected[self._all.later]
        place(self._ring, *(values[in_pair] for values in self._all_pairs()))
        self._toggle.disabled = self._age.value is None
        self._toggle.description = "Bring back" if self._age.value in self._without else "Leave out"

    def _draw_regression(self, steps: AgeSteps) -> None:
        place(self._regression)
        place(self._crossing)
        self._line = None
        self._summary.value = ""
        self._series.page.value = ""
        self._methods.page.value = ""
        try:
            self._line = line = walford_line(steps)
        except FitError as error:
            self.status_bar.show_error(error)
            show(self._adopt, False)
            return
        if 0 < line.L_inf < 2 * self._top:
            self._top = max(self._top, 1.1 * line.L_inf)
            place(self._crossing, [line.L_inf], [line.L_inf], names=np.array(["L∞"]))
        place(self._regression, [0, self._top], [line.a, line.a + line.b * self._top])
        found = f"L∞ = {number(line.L_inf)}, K = {number(line.K, 3)}" if line.K else "no asymptote"
        self._summary.value = f"l′ = {number(line.a)} + {number(line.b)}·l<br><b>{html(found)}</b>"
        show(self._adopt, line.K)
        result = described(line)
        self._series.page.value = on_screen([series_table(result)])
        self._methods.page.value = html_notes(result.notes)

    def _methods_html(self, steps: AgeSteps) -> str:
        rows = [
            (label, "–", "–", "–")
            if isinstance(found, FitError)
            else (label, *(number(v, d) for v, d in zip(found, (4, 3, 3), strict=True)))
            for label, found in side_by_side(steps).items()
        ]
        return on_screen([TableBlock(("method", "asymptote", "K", "deviation (%)"), rows)])

    def _all_pairs(self) -> tuple[np.ndarray, np.ndarray]:
        return self._all.size[self._all.earlier], self._all.size[self._all.later]

    def _select_age(self, x: float, y: float) -> None:
        """Of the two ages of a point, the one that is left out, or else the thinner."""
        steps = self._all
        age = None
        hit = self._figure.nearest(*self._all_pairs(), (x, y), _REACH)
        if hit is not None:
            pair = steps.later[hit], steps.earlier[hit]
            age = float(steps.age[min(pair, key=lambda i: (steps.age[i] not in self._without, steps.n[i]))])
        offer(self._age, self._age.options, age)
        self._show_selected()

    def _toggle_age(self) -> None:
        if self._age.value is not None:
            without = set(WALFORD_WITHOUT.of(self.state.snapshot, ())) ^ {self._age.value}
            self.state.choose(WALFORD_WITHOUT.key, tuple(sorted(without)) or None)

    def _set_step(self, text: str) -> None:
        self.state.choose(WALFORD_STEP.key, age_steps(self.state.data, parse(text)).step)

    def _drag(self, which: int, _: float, y: float) -> None:
        set_line(self.state, *self._line_through(which, y, self.state.snapshot))

    def _line_through(self, which: int, y: float, now: Snapshot) -> tuple[Line, float]:
        """Turned about its other handle."""
        found = self._line_to_drag(now)
        if found is None:
            raise FitError("There is no line to drag. Choose von Bertalanffy's curve.")
        line, l1 = found
        x, pivot = self._top * _HANDLES_AT[[which, 1 - which]]
        b = (y - line.a - line.b * pivot) / (x - pivot)
        if b <= 0:
            raise FitError("A slope of 0 or less is no growth curve. Make the line rise to the right.")
        return Line(float(y - b * x), float(b), self._steps), l1

    def _use_regression(self) -> None:
        if self._line is not None:
            set_line(self.state, self._line, self._line.best_l1())
