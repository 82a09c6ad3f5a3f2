"""The range of each prior, to type."""

from functools import partial

import ipywidgets as ipw

from ...fitting.natural import Scale, rough_params
from ...models import Parameter
from ...models.holds import general_name
from ...text import html
from ...typed_numbers import parse
from ..core.choices.priors import parameter_for
from ..core.layout import button, row, styled
from ..core.lineup import Lineup
from ..core.panel import Panel
from ..core.snapshot import Snapshot


def first_range(now: Snapshot, parameter: Parameter) -> tuple[float, float]:
    """About the slider's value, to be changed."""
    means = now.objective.means
    value = now.params[parameter.name]
    if not parameter.allows(value):
        value = rough_params(now.model, means)[parameter.name]
    if parameter.kind in ("size", "rate") and value > 0:
        factor = 1.25 if parameter.kind == "size" else 2
        ends = value / factor, value * factor
    else:
        reach = Scale(parameter, value, means).unit / 3
        ends = value - reach, value + reach
    low, high = (float(f"{end:.3g}") for end in ends)
    return (low, high) if low < high else ends


class PriorRows(ipw.VBox):
    """A prior on a parameter of another form of the curve has its row here too."""

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self._panel = panel
        self._rows: Lineup[tuple[str, str], ipw.HBox] = Lineup(self, lambda key: self._row(*key))

    def switch(self, name: str, is_on: bool) -> None:
        state = self._panel.state
        now = state.snapshot
        general = general_name(now.model, name)
        priors = {other: ends for other, ends in now.priors.items() if other != general}
        if is_on and (parameter := parameter_for(now.model, general)):
            priors[general] = first_range(now, parameter)
        state.priors = priors

    def show(self, now: Snapshot) -> None:
        symbols = {name: p.symbol for name in now.priors if (p := parameter_for(now.model, name))}
        for (name, _), line in self._rows.show(symbols.items()).items():
            boxes = [part for part in line.children if isinstance(part, ipw.Text)]
            for box, end in zip(boxes, now.priors[name], strict=True):
                box.value = f"{end:.6g}"

    def _row(self, name: str, symbol: str) -> ipw.HBox:
        tips = [f"The {side} end of the range that holds 95% of the prior on {symbol}" for side in ("lower", "upper")]
        low, high = [ipw.Text(continuous_update=False, tooltip=tip) for tip in tips]
        for side, box in enumerate([low, high]):
            self._panel.on_control(box, partial(self._type, name, side))
        remove = button("✕", self._panel.as_handler(partial(self.switch, name, False)), "Remove this prior")
        return styled(row(ipw.HTML(f"Prior on {html(symbol)}"), low, ipw.HTML("to"), high, remove), "gw-prior-range")

    def _type(self, name: str, side: int, typed: str) -> None:
        """An end that passes the other takes it along, so that a far range can be typed in either order."""
        state = self._panel.state
        try:
            ends = list(state.priors[name])
            value = parse(typed)
            if (value <= ends[0]) if side else (value >= ends[1]):
                is_ratio = min(value, ends[0]) > 0
                ends = [end * value / ends[side] if is_ratio else end + value - ends[side] for end in ends]
            ends[side] = value
            state.priors = {**state.priors, name: ends}
        finally:  # a refused number must not stay in its box
            self.show(state.snapshot)
