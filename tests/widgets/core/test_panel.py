import asyncio
import threading

import ipywidgets
import numpy as np
import pytest
from support.samples import bertalanffy, survey
from support.widgets import control, errors, open_tab, tab_titles, text, until, walk

import growthwidgets as gw


class OldestFish(gw.Panel):
    """The length that the sliders predict at age 20."""

    def __init__(self, state: gw.GrowthState) -> None:
        self.label = ipywidgets.Label()
        super().__init__(state, children=[self.label])

    def refresh(self) -> None:
        self.label.value = f"{self.state.predict(20):.0f} at age 20"


@pytest.fixture
def state():
    return gw.GrowthState(survey(), params={"L_inf": 600, "K": 0.1, "t0": 0})


def test_predict_keeps_the_shape_of_the_ages(state):
    ages = np.arange(1, 7).reshape(2, 3)
    assert state.predict(ages) == pytest.approx(bertalanffy(ages, 600, 0.1, 0))
    assert isinstance(state.predict(2), float)
    with pytest.raises(gw.FitError, match="ages"):
        state.predict("old")


def test_a_panel_follows_the_state_until_it_is_closed(state):
    panel = OldestFish(state)
    assert panel.label.value == "519 at age 20"
    state.params = {"K": 1}
    assert panel.label.value == "600 at age 20"
    panel.close()
    state.undo()
    assert (panel.label.value, panel.label.comm) == ("600 at age 20", None)


@pytest.mark.parametrize("as_instance", [False, True])
@pytest.mark.parametrize("title", ["OldestFish", "Age 20"])
def test_a_panel_as_a_tab_waits_while_hidden(state, as_instance, title):
    tab = OldestFish(state) if as_instance else OldestFish
    explorer = gw.GrowthExplorer(state, tabs={"Curve": "Curve", title: tab} if title == "Age 20" else ["Curve", tab])
    assert tab_titles(explorer) == ("Curve", title)
    panel = open_tab(explorer, title)
    open_tab(explorer, "Curve")
    state.params = {"K": 1}
    assert panel.label.value == "519 at age 20"
    open_tab(explorer, title)
    assert panel.label.value == "600 at age 20"


def test_bad_tabs_are_named(state):
    with pytest.raises(gw.FitError, match="'Curves'.*'Curve', 'Data'"):
        gw.GrowthExplorer(tabs=["Curves"])
    with pytest.raises(TypeError, match="subclass of Panel"):
        gw.GrowthExplorer(tabs=[ipywidgets.Label()])
    for tabs, words in ([], "empty"), (["Data", "Data"], "Two tabs"), ([OldestFish(state)], "another state"):
        with pytest.raises(ValueError, match=words):
            gw.GrowthExplorer(tabs=tabs)


def test_an_error_in_refresh_is_shown_until_a_refresh_succeeds(state):
    class Fussy(gw.Panel):
        def refresh(self):
            if self.state.errors == "lognormal":
                raise ValueError("<b>no logs</b>")
            self.drawn = self.state_changes

    panel = Fussy(state)
    state.errors = "lognormal"
    assert "ValueError: <b>no logs</b>" in errors(panel)
    state.update(errors="normal", weights="age")
    assert (errors(panel), panel.drawn) == ("", {"errors", "weights"})


def test_a_tab_that_cannot_be_built_says_why(state):
    class Broken(gw.Panel):
        def __init__(self, state):
            raise KeyError("depth")

    assert "depth" in errors(gw.GrowthExplorer(state, tabs=[Broken]))


def test_a_job_shows_progress_and_its_error(state):
    async def session():
        panel, gate = gw.Panel(state), threading.Event()
        panel.run_job("Dividing", lambda: gate.wait(30) / 0, print, patience=0)
        assert "Dividing" in text(panel)
        gate.set()
        await until(lambda: errors(panel))
        state.params = {"K": 1}
        assert "ZeroDivisionError" in errors(panel)
        assert "Dividing" not in text(panel)

    asyncio.run(session())


def test_a_subclass_of_a_built_in_widget_may_extend_refresh_under_any_decorator(state):
    calls = []

    def counted(method):
        def wrapper(self):
            calls.append(method.__name__)
            method(self)

        return wrapper

    class Extended(gw.ParameterSliders):
        @counted
        def refresh(self):
            super().refresh()

    extended = Extended(state)
    state.params = {"L_inf": 650}
    assert control(extended, "L∞").value == 650
    assert calls == ["refresh"] * 2


def test_a_refresh_that_is_meant_for_something_else_does_not_stop_a_built_in_widget(state):
    calls = []

    class Own(gw.ParameterSliders):
        def refresh(self):
            calls.append("own")

    class WithArgument(gw.ParameterSliders):
        def refresh(self, path):
            calls.append(path)

    widgets = Own(state), WithArgument(state)
    calls.clear()
    state.params = {"L_inf": 650}
    assert [(control(widget, "L∞").value, errors(widget)) for widget in widgets] == [(650, "")] * 2
    assert calls == []


def test_a_users_panel_declares_its_data_and_keeps_its_choice_as_ours_do(state, tmp_path):
    class SizeAt(gw.Panel):
        data_kinds = ("ages",)

        def __init__(self, state):
            self.age = ipywidgets.IntText(5)
            self.answer = ipywidgets.HTML()
            self.keep_choice(self.age, "size_at.age")
            super().__init__(state, [self.age, self.answer])

        def refresh(self):
            self.answer.value = f"{self.state.snapshot.fitted().predict(self.age.value):.0f} mm"

    panel = SizeAt(state)
    panel.age.value = 9
    state.data = gw.datasets.load("simulated_tags")
    assert "needs sizes at age" in text(panel)
    state.undo()
    state.save(tmp_path / "own.growth.json")
    opened = SizeAt(gw.GrowthState.load(tmp_path / "own.growth.json"))
    assert opened.answer.value == panel.answer.value == f"{gw.fit(state.data).predict(9):.0f} mm"
    state.undo()
    assert panel.age.value == 5


def test_the_explorer_has_one_stylesheet(state):
    explorer = gw.GrowthExplorer(state)
    open_tab(explorer, "Ford-Walford")
    assert sum("gw-style" in widget._dom_classes for widget in walk(explorer)) == 1
