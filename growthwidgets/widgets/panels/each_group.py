"""Every group fitted alone: a plot of one estimate across them, and a table to sort and to pick from."""

import math
from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np
import pandas as pd

from ...analysis.each import EachFit, fit_each
from ...data.labels import as_numbers
from ...data.recipe import Recipe
from ...data.source import picked_group
from ...text import from_to, html, number
from ...wording import for_screen
from ..core import theme
from ..core.choices.settings import EACH_SHOWN
from ..core.layout import button, offer, row, set_class, show, styled
from ..core.lineup import Lineup
from ..core.note_list import NoteList
from ..core.panel import Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState
from ..plots.canvas import Canvas, Swarm, extent, place, sticks
from ..plots.hover import Hover
from .download_row import DownloadRow, ready

_ROWS = 12  # on a page
_REACH = 0.04


def _recipe_of_all(data: Any) -> Recipe:
    return Recipe.of(data).with_all_groups() or Recipe.of(data).changing()


def _fitted(now: Snapshot, model: Any) -> EachFit:
    data = now.data if picked_group(now.data) is None else _recipe_of_all(now.data).build()
    each = fit_each(data, model, fixed=now.held, **now.sample.arguments)
    _ = each.notes  # which belongs in the job
    return each


class EachGroupPanel(Panel):
    """The state's curve fitted to every group alone, as by `fit_each`: for many species, lakes or years.

    A plot shows any estimate with its 95% interval across the groups, along an axis if their labels are numbers.
    A click on a heading sorts the table. A click on a row or a point puts that group under the sliders.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> panel = gw.EachGroupPanel(gw.GrowthState(gw.datasets.load("simulated_lakes")))
    """

    data_kinds = ("ages", "tags")

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._each: EachFit | None = None
        self._sorted_by = ("group", True)
        self._page = 0
        self._x = np.empty(0)  # of each row of the table, in the plot
        self._shown = ipw.Dropdown(description="Plot")
        self._all = button(
            "All groups", self.as_handler(lambda: self._pick(None)), "Put all the fish under the sliders"
        )
        self._figure = Canvas(230)
        self._bars = self._figure.line(theme.SKY, width=2)
        self._dots = Swarm(self._figure, theme.BLUE, width=8, opacity=1)
        self._ring = self._figure.ring()
        self._hover = Hover(self._figure)
        self._figure.on_click(self.as_handler(self._pick_point))
        self._by_name = self._sorter("group")
        heads, lines = ipw.HBox(), ipw.VBox()
        self._sorters = Lineup(heads, self._sorter)
        self._lines = Lineup(lines, self._line)
        table = styled(ipw.VBox([styled(ipw.HBox([self._by_name, heads]), "gw-heads"), lines]), "gw-each")
        self._back = button("‹ Earlier", self.as_handler(partial(self._turn, -1)))
        self._on = button("Later ›", self.as_handler(partial(self._turn, 1)))
        self._where = styled(ipw.HTML(), "gw-small")
        self._notes = NoteList(self)
        self.on_control(self._shown, lambda name: state.choose(EACH_SHOWN.key, name))
        download = DownloadRow(state, lambda: ready(self._each), stylesheet=False)
        pager = row(self._back, self._on, self._where)
        self._results = ipw.VBox([self._figure, self._hover, table, pager, self._notes, download])
        top = row(self._shown, self._all, self.status_bar.progress)
        super().__init__(state, [top, self.status_bar.message, self._results], **kwargs)

    def refresh(self) -> None:
        now = self.state.snapshot
        show(self._all, picked_group(now.data) is not None)
        recipe = _recipe_of_all(now.data)
        fish = id(recipe.table.frame), recipe.arguments, recipe.steps
        if self.inputs_differ(fish, self.state.model, now.sample.arguments, now.held):
            self._each = None
            work = partial(_fitted, now, self.state.model)
            self.run_job("Fitting each group", work, self._use, patience=0.02, results=self._results)
        elif self._each is not None and self.state_changes & {"data", "settings"}:
            self._draw()

    def _use(self, each: EachFit) -> None:
        self._each = each
        self._page = 0
        self._notes.show(each.notes)
        self._draw()

    @property
    def _table(self) -> pd.DataFrame:
        """In the order on show."""
        assert self._each is not None
        table = self._each.table
        column, rising = self._sorted_by
        if column not in table:
            return table if rising else table.iloc[::-1]
        return table.sort_values(column, ascending=rising, kind="stable")

    def _draw(self) -> None:
        table = self._table
        estimates = [name for name in table if f"{name}_lower" in table]
        chosen = EACH_SHOWN.of(self.state.snapshot)
        name = chosen if chosen in estimates else next(iter(estimates), "n")
        offer(self._shown, [(self._heading(one), one) for one in estimates], name)
        self._plot(table, name)
        self._fill(table, estimates)

    def _heading(self, name: str) -> str:
        symbols = {parameter.name: parameter.symbol for parameter in self.state.model.parameters}
        return symbols.get(name) or for_screen(name)

    def _plot(self, table: pd.DataFrame, name: str) -> None:
        numbers = as_numbers(table.index)
        are_numbers = np.isfinite(numbers).all()
        self._x = x = numbers if are_numbers else np.arange(1.0, len(table) + 1)
        y, lower, upper = (np.asarray(table.get(name + end, table[name]), float) for end in ("", "_lower", "_upper"))
        known = np.isfinite(y)
        usual = np.nan_to_num(np.median((upper - lower)[known]) if known.any() else 0, posinf=0)
        low, high = extent(np.append(y - usual / 2, y + usual / 2), 0.1)
        across = self.state.data.origin.group_header if are_numbers else "The groups, in the order of the table"
        self._figure.frame(extent(np.append(x - 0.5, x + 0.5), 0.02), (low, high), across, self._heading(name))
        if are_numbers and abs(x).max() >= 1000:
            self._figure.axes[0].tick_format = "~r"  # years have no comma
        place(self._bars, sticks(x, x), sticks(np.clip(lower, low, high), np.clip(upper, low, high)))
        self._dots.place(x[known], y[known])
        is_picked = known & (table.index == picked_group(self.state.data))
        place(self._ring, x[is_picked], y[is_picked])
        words = [
            f"{label}: {number(own[0])} ({from_to(own[1], own[2])})"
            for label, *own in zip(table.index, y, lower, upper, strict=True)
        ]
        self._hover.name_points(x[known], y[known], [words[i] for i in np.flatnonzero(known)], _REACH)
        self._hover.follow_axes()

    def _fill(self, table: pd.DataFrame, estimates: list[str]) -> None:
        first = self._page * _ROWS
        columns = [*table.columns[:3], *estimates]
        sorted_by, rising = self._sorted_by
        arrows = {sorted_by: " ▲" if rising else " ▼"}
        for name, sorter in {"group": self._by_name, **self._sorters.show(columns)}.items():
            sorter.description = self._heading(name) + arrows.get(name, "")
        lines = self._lines.show(table.index[first : first + _ROWS])
        for label, line in lines.items():
            line.children[1].value = self._cells(label, table.loc[label], columns)
            set_class(line, "gw-selected", label == picked_group(self.state.data))
        self._back.disabled = first == 0
        self._on.disabled = first + _ROWS >= len(table)
        for pager in self._back, self._on:
            show(pager, len(table) > _ROWS)
        self._where.value = (
            f"{first + 1:,} to {first + len(lines):,} of {len(table):,} groups. Click one to see its curve."
        )

    def _sorter(self, name: str) -> ipw.Button:
        return button("", self.as_handler(partial(self._sort, name)), "Sort by this")

    def _line(self, label: str) -> ipw.HBox:
        use = button(label, self.as_handler(partial(self._pick, label)), label)
        return styled(ipw.HBox([use, ipw.HTML()]), "gw-rank")

    def _cells(self, label: str, own: pd.Series, columns: list[str]) -> str:
        assert self._each is not None
        failure = self._each.failures.get(label)
        notes = own["notes"] if failure is None else f"Not fitted. {for_screen(failure)}"
        cells = "".join(
            f"<span>{number(own[name], 3 if name in ('youngest', 'oldest') else 4)}</span>" for name in columns
        )
        remark = f'<p class="gw-small">⚠ {html(notes)}</p>' if notes else ""
        return f'<div class="gw-even">{cells}</div>{remark}'

    def _sort(self, name: str) -> None:
        self._sorted_by = name, self._sorted_by != (name, True)
        self._page = 0
        self._draw()

    def _turn(self, pages: int) -> None:
        self._page = min(max(self._page + pages, 0), math.ceil(len(self._table) / _ROWS) - 1)
        self._draw()

    def _pick_point(self, x: float, y: float) -> None:
        table = self._table
        hit = self._figure.nearest(self._x, table[self._shown.value].fillna(np.inf).to_numpy(), (x, y), _REACH)
        if hit is not None:
            self._page = hit // _ROWS
            self._pick(table.index[hit])

    def _pick(self, label: str | None) -> None:
        """With None, all the fish."""
        if self._each is None:
            return
        whole = self._each.data
        self.state.data = whole if label is None else whole.where(group=label)
        if label in self._each.fits:
            self.state.show_fit(self.state.snapshot.fitted())
