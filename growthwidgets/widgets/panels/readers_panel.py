"""How well the readers of age agree."""

from typing import Any

import ipywidgets as ipw
import numpy as np

from ...data.readers import agreement, biases
from ...notes import Note, Remedy
from ...text import html, number, quoted
from ..core import theme
from ..core.layout import show, styled
from ..core.note_list import NoteList
from ..core.panel import SAMPLE, Panel
from ..core.state import GrowthState
from ..plots.canvas import Canvas, extent, place, sticks

_CAPTION = (
    "The age-bias plot: each reader's mean difference from the first, with its 95% interval. Near the youngest and "
    "the oldest ages, chance alone pulls it towards the middle."
)
_AT_MEDIAN = Note(
    "median_reading",
    "Each fish is now fitted at its median reading, as if that were its true age.",
    Remedy("Allow for ageing error", ageing_error="readers"),
)


class ReadersPanel(Panel):
    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._summary = styled(ipw.HTML(), "gw-lead")
        self._notes = NoteList(self)
        self._figure = Canvas(300)
        results = ipw.VBox([self._summary, self._notes, self._figure, styled(ipw.HTML(_CAPTION), "gw-small")])
        self._results = results
        super().__init__(state, [self.status_bar, results], results=results, **kwargs)

    def refresh(self) -> None:
        if not self.state_changes & SAMPLE:
            return
        data = self.state.data
        found = agreement(data)
        show(self._results, True)
        self._summary.value = (
            f"<p>Of {found.fish:,} fish that were read more than once, the readers agree on <b>{found.exact:.0%}</b>, "
            f"and within one {html(data.age_unit)} on <b>{found.within_one:.0%}</b>. Their average coefficient of "
            f"variation (CV) is <b>{found.average_cv:.1%}</b>.</p>"
        )
        first = data.rows.readings.columns[0]
        notes = [] if self.state.ageing_error else [_AT_MEDIAN]
        ages = extent(data.rows.readings.loc[data.rows.used.index, first].to_numpy(), 0.06)
        reach = 1.0
        self._figure.clear()
        place(self._figure.line(theme.GREY, width=1.5, style="dashed"), ages, (0, 0))
        for order, (reader, bias) in enumerate(biases(data).items()):
            table = bias.by_age
            colour = theme.SERIES[order % len(theme.SERIES)]
            x = table.index.to_numpy() + 0.012 * order * (ages[1] - ages[0])
            place(self._figure.line(colour), sticks(x, x), sticks(table["lower"], table["upper"]))
            place(self._figure.dots(colour, reader), x, table["mean"])
            reach = max(reach, 1.4 * float(np.abs(table["mean"]).max()))
            if bias.is_clear:
                words = (
                    f"{quoted(reader)} reads {number(abs(bias.mean), 2)} {data.age_unit}s "
                    f"{'older' if bias.mean > 0 else 'younger'} than {quoted(first)}, on average. Allowing for ageing "
                    "error assumes unbiased readers, so find out who is right, and use that one."
                )
                notes.append(Note(f"reader_bias:{reader}", words))
        self._figure.frame(ages, (-reach, reach), f"Age by {first}", f"Difference ({data.age_unit}s)")
        self._notes.show(notes)
