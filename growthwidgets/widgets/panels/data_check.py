"""What to look at before trusting any fit."""

import math
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...data.screening import ENOUGH_AGES, ENOUGH_FISH, Screening, screen
from ...text import html_notes
from ..core import theme
from ..core.layout import button, row, show, styled
from ..core.panel import Panel
from ..core.state import GrowthState
from ..plots.canvas import Canvas, Swarm, age_label, place, sticks
from ..plots.cloud import point_name
from .row_table import RowTable


class DataCheck(Panel):
    """Screen the data as Renner-Martin et al. (2019) do, and flag likely typing errors and mixed units.

    It shows the numbers of fish and ages, the share of duplicate rows, the count at each age, arithmetic
    against geometric means, and a P-P plot of log residuals. A table lists every row, the suspect ones first,
    with a box that leaves it out. Nothing is removed unless you ask.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> check = gw.DataCheck(gw.GrowthState())
    """

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._summary = ipw.HTML()
        self._table = RowTable(self)
        self._counts = Canvas(230)
        self._means = Canvas(230)
        self._pp = Canvas(230)
        self._all = self._counts.line(theme.SKY, width=7)
        self._distinct = self._counts.line(theme.BLUE, width=3)
        self._gap = Swarm(self._means, theme.BLUE, width=8, opacity=1)
        self._pp.line(theme.GREY, width=1.5, x=[0, 1], y=[0, 1])
        self._pp_line = self._pp.line(theme.BLUE, width=2.5)
        self._pp.frame((0, 1), (0, 1), "Expected if lognormal", "Observed share")
        self._flagged: list[int] = []
        self._leave_out = button("Leave out the flagged rows", self.as_handler(self._leave_out_flagged))
        captions = (
            "Pale: all sizes. Dark: distinct ones. Few sizes give an unreliable mean.",
            "A wide gap points to a few very small or very large fish.",
            "On the diagonal, sizes at an age are lognormal.",
        )
        figures = [
            ipw.VBox([figure, styled(ipw.HTML(caption), "gw-small")])
            for figure, caption in zip((self._counts, self._means, self._pp), captions, strict=True)
        ]
        plots = styled(ipw.Box(figures), "gw-columns")
        super().__init__(state, [self._summary, self.status_bar, row(self._leave_out), self._table, plots], **kwargs)

    def refresh(self) -> None:
        if "data" in self.state_changes:
            check = screen(self.state.data)
            self._describe(check)
            self._plot(check)

    def _describe(self, check: Screening) -> None:
        facts = [
            f"{'✓' if check.enough_fish else '✗'} <b>{check.n:,}</b> measurements (about {ENOUGH_FISH} are needed)",
            f"{'✓' if check.enough_ages else '✗'} <b>{check.ages:,}</b> ages (at least {ENOUGH_AGES})",
        ]
        if not math.isnan(check.duplicates):
            facts.append(f"<b>{check.duplicates:.0%}</b> repeat another's age and size, as rounding makes likely")
        if check.flags.empty:
            facts.append("✓ no likely typing errors or mixed units")
        self._summary.value = "".join(f"<p>{fact}</p>" for fact in facts) + html_notes(check.notes)
        self._flagged = check.flags.index.tolist()
        show(self._leave_out, self._flagged)
        self._table.show_rows(check.flags)

    def _plot(self, check: Screening) -> None:
        table = check.by_age
        label = age_label(self.state.data)
        age = table["age"].to_numpy()
        margin = 0.05 * (np.ptp(age) or 1)
        ages = age[0] - margin, age[-1] + margin
        counts = table[["n", "distinct"]]
        if len(table) > 60:  # fractional ages
            counts = counts.groupby(np.round((age - age[0]) / margin * 2) * margin / 2 + age[0]).sum()
        at = counts.index.to_numpy() if len(table) > 60 else age
        place(self._all, sticks(at, at), sticks(0, counts["n"]))
        place(self._distinct, sticks(at, at), sticks(0, counts["distinct"]))
        self._counts.frame(ages, (0, 1.1 * counts["n"].max()), label, point_name(self.state.data).capitalize())
        gap = (100 * (table["mean"] / table["geometric_mean"] - 1)).to_numpy()[table["n"] > 1]
        self._gap.place(age[table["n"] > 1], gap)
        self._means.frame(ages, (0, 1.15 * np.nanmax(gap, initial=1)), label, "Mean over geometric (%)")
        place(self._pp_line, check.pp["expected"], check.pp["observed"])

    def _leave_out_flagged(self) -> None:
        self.state.data = self.state.data.without(self._flagged)
