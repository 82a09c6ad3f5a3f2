"""The rows of the data, a page at a time, each with a box that leaves it out."""

from collections.abc import Callable
from functools import partial

import ipywidgets as ipw
import numpy as np
import pandas as pd

from ...text import html, number
from ...typed_numbers import parse
from ..core.layout import button, row, show, styled
from ..core.panel import Panel
from ..plots.row_words import row_facts, row_places

_PAGE = 8


class RowTable(ipw.VBox):
    """Flagged rows come first, then those that were left out elsewhere. A tick moves no row, so the focus stays put."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._page = 0
        self._rows = pd.DataFrame()
        self._remarks: dict[int, str] = {}
        self._first: dict[int, None] = {}
        self._ticked_here: set[int] = set()
        self._shown = np.empty(0, dtype=int)
        self._line = ipw.Text(description="Find line", continuous_update=False)
        self._age = ipw.Text(description="Find age", continuous_update=False)
        self._count = styled(ipw.HTML(), "gw-small")
        self._boxes = [ipw.Checkbox(indent=False) for _ in range(_PAGE)]
        self._lines = [styled(ipw.HBox([box, ipw.HTML()]), "gw-data-row") for box in self._boxes]
        for position, box in enumerate(self._boxes):
            panel.on_control(box, partial(self._tick, position))
        for search in self._line, self._age:
            panel.on_control(search, lambda _: self._turn(-self._page))
        turn: Callable[[int], None] = panel.as_handler(self._turn)
        pages = button("Previous rows", lambda: turn(-1)), button("Next rows", lambda: turn(1))
        super().__init__([row(self._line, self._age, *pages, self._count), *self._lines])

    def show_rows(self, flags: pd.DataFrame) -> None:
        """Follow the state's data, whose suspect rows are ``flags``."""
        rows = self._panel.state.data.rows
        if rows.aged is not self._rows:
            self._rows = rows.aged
            self._page = 0
            self._remarks = {}
            self._first = {}
            self._ticked_here = set()
            self._line.value = self._age.value = ""
        for row_id, reason, typical in zip(flags.index, flags["reason"], flags["typical"], strict=True):
            usual = f" (usual size {number(typical)})" if np.isfinite(typical) else ""
            self._remarks[row_id] = reason + usual
        self._first |= dict.fromkeys(i for i in (*flags.index, *rows.omitted) if i not in self._ticked_here)
        self._turn(0)

    def _matches(self) -> np.ndarray:
        ids = self._rows.index.to_numpy()
        wanted = np.ones(len(ids), dtype=bool)
        if self._line.value.strip():
            wanted &= self._panel.state.data.origin.lines_of(ids) == parse(self._line.value)
        if self._age.value.strip():  # to the four digits that are shown
            wanted &= np.isclose(self._rows["age"], parse(self._age.value), rtol=5e-4)
        ids = ids[wanted]
        first = np.array(list(self._first), dtype=int)
        return np.append(first[np.isin(first, ids)], ids[~np.isin(ids, first)])

    def _turn(self, pages: int) -> None:
        data = self._panel.state.data
        ids = self._matches()
        self._page = max(0, min(self._page + pages, (len(ids) - 1) // _PAGE))
        start = self._page * _PAGE
        self._shown = shown = ids[start : start + _PAGE]
        self._count.value = f"{start + 1:,} to {start + len(shown):,} of {len(ids):,}" if len(ids) else "No such row."
        for position, line in enumerate(self._lines):
            show(line, position < len(shown))
        for line, row_id, place, facts in zip(
            self._lines, shown, row_places(data, shown), row_facts(data, shown), strict=False
        ):
            box, words = line.children
            box.description = f"Leave out {place}"
            box.value = bool(row_id in data.rows.omitted)
            remark = self._remarks.get(row_id)
            words.value = html(facts) + (f" <b>⚠ {html(remark)}</b>" if remark else "")

    def _tick(self, position: int, leave_out: bool) -> None:
        state = self._panel.state
        row_id = int(self._shown[position])
        self._ticked_here.add(row_id)
        try:
            state.data = state.data.without(row_id) if leave_out else state.data.restore(row_id)
        finally:  # a refused tick must not stay in its box
            self._boxes[position].value = row_id in state.data.rows.omitted
