"""The third parameter of the Ford-Walford method: one line belongs to many curves."""

from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.walford.age_steps import AgeSteps
from ...analysis.walford.curves import curve_of, line_of
from ...analysis.walford.line import Line
from ...models import Parameter
from ...text import number
from ...typed_numbers import parse
from ..controls.slider_row import SliderRow
from ..core import theme
from ..core.layout import show, styled
from ..core.panel import Panel
from ..core.state import GrowthState
from ..plots.canvas import Canvas, age_label, broken, extent, place, size_label


def set_line(state: GrowthState, line: Line, l1: float) -> None:
    start = state.snapshot.objective.start
    model, curve = curve_of(line, l1, state.snapshot.model, start)
    state.update(model=model)
    state.suggest(model.params_of(curve, start) or {})


class StartView(Panel):
    """Works on the sliders' line if their curve is straight in the plane, and else on the regression."""

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._steps: AgeSteps | None = None
        self._regression: Line | None = None
        self._row = SliderRow(Parameter("l1", "size", "l₁"))
        show(self._row.hold, False)
        self._family_plot = Canvas(165)
        self._error_plot = Canvas(165)
        self._family = self._family_plot.line(theme.GREY, width=1)
        self._curve = self._family_plot.line(theme.VERMILION, width=2.5)
        self._means = self._family_plot.dots(theme.BLUE, size=30)
        self._error = self._error_plot.line(theme.BLUE)
        self._least = self._error_plot.dots(theme.GREEN, label_display_vertical_offset=10, names=["least"])
        self._here = self._error_plot.dots(theme.VERMILION, size=80, stroke="white")
        self.on_control(self._row.slider, self._drag)
        self.on_control(self._row.text, lambda text: self._start_at(parse(text)))
        plots = styled(ipw.Box([self._family_plot, self._error_plot]), "gw-columns")
        self._body = ipw.VBox([self._row, plots])
        super().__init__(state, [self._body, self.status_bar], **kwargs)

    def use(self, steps: AgeSteps, regression: Line | None) -> None:
        self._steps = steps
        self._regression = regression
        self.request_refresh()

    def _current(self) -> tuple[Line, float] | None:
        if self._steps is None or len(self._steps.age) < 4:
            return None
        fallback = (self._regression, self._regression.best_l1()) if self._regression else None
        now = self.state.snapshot
        return line_of(now.model, now.curve, self._steps) or fallback

    def _drag(self, _: float) -> None:
        current = self._current()
        if current and not self._row.is_at(current[1]):
            self._start_at(self._row.dragged)

    def _start_at(self, l1: float) -> None:
        current = self._current()
        if current:
            set_line(self.state, current[0], l1)

    def refresh(self) -> None:
        changed = self.state_changes
        current = self._current()
        data = self.state.data
        show(self._body, current)
        if current is None:
            return
        line, l1 = current
        steps = line.steps
        starts = steps.size[0] * np.linspace(0.4, 1.6, 41)
        if "controls" in changed:
            self._row.reset(starts[0], starts[-1], l1)
            sizes = steps.size**steps.power
            self._family_plot.frame(extent(steps.age), (0, 1.15 * sizes.max()), age_label(data), size_label(data))
            place(self._means, steps.age, sizes)
        self._row.show(l1)
        best = line.best_l1()
        errors = line.s_d(starts[:, None])
        self._row.describe(
            f"Start at age {number(steps.age[0])}: the deviation is {line.s_d(l1):.2f}%; "
            f"the least for this line is {line.s_d(best):.2f}%, at {number(best)}",
            "",
        )
        ages = np.linspace(steps.age[0], steps.age[-1], 40)
        place(self._family, broken(*[ages] * 5), broken(*line.series(starts[::10, None], ages) ** steps.power))
        place(self._curve, ages, line.series(l1, ages) ** steps.power)
        if not 0.5 < errors.max() / self._error_plot.limits("y")[1] <= 1 or "controls" in changed:
            self._error_plot.frame(extent(starts, 0), (0, 1.15 * errors.max()), "Starting size l₁", "Deviation (%)")
        place(self._error, starts, errors)
        place(self._least, [best], [line.s_d(best)])
        place(self._here, [l1], [line.s_d(l1)])
