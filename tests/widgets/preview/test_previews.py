import asyncio
import itertools
import sys

import numpy as np
import pytest
from support.widgets import choose, control, until

import growthwidgets as gw
from growthwidgets.widgets.core import history
from growthwidgets.widgets.preview import previews as module
from growthwidgets.widgets.preview import table


class Page:
    """Stands in for the script: it keeps the tables that it is sent, and reports moves."""

    def __init__(self, state):
        self.plot, self.sliders = gw.GrowthPlot(state), gw.ParameterSliders(state)
        self.previews, self.tables, self.answers = module.previews_of(state), {}, []
        self.previews.connect()
        self.previews.link.send = self._receive
        self.previews.receive({"kind": "hello", "page": "one"})

    def _receive(self, message, buffers=()):
        if message["kind"] == "table":
            self.tables |= dict.fromkeys(message["controls"], message)
        if message["kind"] == "drop":
            self.tables = {key: kept for key, kept in self.tables.items() if key not in message["controls"]}
        if message["kind"] == "answer":
            self.answers.append(message["serial"])

    def has_table(self, symbol):
        return control(self.sliders, symbol).model_id in self.tables

    async def ready(self):
        await until(lambda: self.plot._gauge._best and self.tables.keys() == self.previews.controls().keys())

    def move(self, symbol, value, drag=1, held=False):
        key, serial = control(self.sliders, symbol).model_id, len(self.answers) + 1
        move = {"control": key, "values": {"value": value}, "drag": drag, "held": key if held else None}
        self.previews.receive({"kind": "move", "page": "one", "serial": serial, **move})
        assert self.answers[-1] == serial


@pytest.fixture(autouse=True)
def _small_tables(monkeypatch):
    monkeypatch.setattr(table, "MOST_FRAMES", 10)
    monkeypatch.setattr(module, "_REST", 0)
    monkeypatch.setattr(module, "_CHEAP", np.inf)


def in_a_kernel(session, **choices):
    async def run():
        state = gw.GrowthState(**choices)
        page = Page(state)
        await page.ready()
        await session(state, page)

    asyncio.run(run())


def test_a_move_keeps_its_own_table_and_withdraws_the_others():
    async def session(state, page):
        page.move("K", 0.5)
        assert state.params["K"] == 0.5
        assert [page.has_table(symbol) for symbol in ("L∞", "K", "t₀")] == [False, True, False]
        await page.ready()

    in_a_kernel(session)


def test_a_costly_table_is_made_again_only_when_the_user_comes_to_its_control(monkeypatch):
    monkeypatch.setattr(module, "_CHEAP", -1)

    async def session(state, page):
        page.move("K", 0.5)
        near = control(page.sliders, "t₀").model_id
        page.previews.receive({"kind": "near", "page": "one", "control": near})
        await until(lambda: page.has_table("t₀"))
        assert not page.previews._job.running
        assert [page.has_table(symbol) for symbol in ("L∞", "K")] == [False, True]
        state.live = True  # these are other tables, whose cost is not known
        await page.ready()

    in_a_kernel(session)


def test_a_table_in_the_making_outlasts_moves_of_its_own_slider(monkeypatch):
    async def session(state, page):
        begun, table_for = [], page.previews.table_for
        monkeypatch.setattr(module, "_SLICE", 0)
        monkeypatch.setattr(module, "_SOON", 0)
        monkeypatch.setattr(page.previews, "table_for", lambda *group: begun.append(group) or table_for(*group))
        state.params = {"L_inf": 700}
        values = itertools.cycle([0.3, 0.4])
        await until(lambda: page.move("K", next(values), held=True) or page.has_table("K"))
        assert [group[0].name for group in begun] == ["K"]

    in_a_kernel(session)


def test_the_control_at_hand_gets_its_table_in_parts_and_a_stale_part_is_withdrawn(monkeypatch):
    async def session(state, page):
        monkeypatch.setattr(table, "MOST_FRAMES", 400)
        monkeypatch.setattr(table, "MOST_SECONDS", np.inf)
        monkeypatch.setattr(table, "_NEWS", -1)
        monkeypatch.setattr(table.DragTable, "_first_stretches", lambda _: [(0.0, 0.5), (0.5, 1.0)])
        monkeypatch.setattr(module, "_SLICE", 0)
        key = control(page.sliders, "K").model_id
        stretches = []

        def receive(message, buffers=()):
            page._receive(message)
            if message["kind"] == "table" and key in message["controls"]:
                stretches.append(sum(len(part["stretches"]) for part in message["parts"]))
                if len(stretches) == 1:
                    asyncio.get_running_loop().call_soon(outdate)

        def outdate():
            state.params = {"L_inf": 650}
            stretches.append("kept" if page.has_table("K") else "withdrawn")

        page.previews.link.send = receive
        page.previews.receive({"kind": "near", "page": "one", "control": key})
        state.params = {"L_inf": 700}
        await until(lambda: len(stretches) > 2 and page.has_table("t₀"))
        assert stretches[:4] == [1, "withdrawn", 1, 2]

    in_a_kernel(session)


def test_live_tables_outlast_moves_of_all_that_is_not_held():
    async def session(state, page):
        page.move("K", 0.3)
        assert page.has_table("L∞")
        page.move("t₀", -1.0)
        assert [page.has_table(symbol) for symbol in ("L∞", "K", "t₀")] == [False, False, True]

    in_a_kernel(session, live=True, fixed={"t0": -0.5})


def test_whatever_else_changes_the_picture_withdraws_every_table():
    async def session(state, page):
        for change in (
            lambda: state.update(data=state.data.without(state.data.frame.index[0])),
            lambda: state.update(params={"L_inf": 700, "K": 0.2}),
            lambda: state.update(errors="lognormal"),
            lambda: state.update(model="gompertz"),
            lambda: setattr(state, "live", True),
            lambda: choose(page.plot, "Residuals", "squares"),
            state.undo,
            lambda: setattr(page.plot, "active", False),
        ):
            await page.ready()
            change()
            assert not page.tables
        await page.ready()
        assert page.plot._curve.model_id not in str(page.tables)

    in_a_kernel(session)


def test_a_drag_is_one_step_however_long_it_pauses(monkeypatch):
    monkeypatch.setattr(history, "DRAG_PAUSE", 0)

    async def session(state, page):
        first = state.params["K"]
        for drag, value in (1, 0.3), (1, 0.4), (2, 0.5), (2, 0.6):
            page.move("K", value, drag)
        state.undo()
        assert state.params["K"] == 0.4
        state.undo()
        assert state.params["K"] == first

    in_a_kernel(session)


def test_the_link_closes_with_the_last_view():
    async def session(state, page):
        page.plot.close()
        assert page.previews.link.comm is not None
        page.sliders.close()
        assert page.previews.link.comm is None
        assert state not in module._OF_STATE

    in_a_kernel(session)


def test_without_anywidget_the_sliders_still_draw(monkeypatch):
    monkeypatch.setitem(sys.modules, "anywidget", None)
    monkeypatch.delitem(sys.modules, "growthwidgets.widgets.preview.link", raising=False)
    state = gw.GrowthState()
    plot, sliders = gw.GrowthPlot(state), gw.ParameterSliders(state)
    module.previews_of(state).connect()
    assert module.previews_of(state).link is None
    control(sliders, "K").value = 0.5
    np.testing.assert_allclose(plot._curve.y[-9:], state.predict(plot._curve.x[-9:]))
