import asyncio
import gc
import threading
import weakref

import numpy as np
import pytest
import traitlets
from support.samples import survey
from support.widgets import choose, click_at, control, errors, until

import growthwidgets as gw
from growthwidgets.widgets.core import history


@pytest.fixture
def state(monkeypatch):
    monkeypatch.setattr(history, "DRAG_PAUSE", np.inf)
    return gw.GrowthState(survey())


def seen(state):
    inputs = state.data, state.model, state.errors, state.weights, state.fixed, state.params
    return *inputs, state.sse, state.fit, state.snapshot.pinned


def undo_all(state):
    steps = 0
    while state.undo():
        steps += 1
    return steps


def drag(slider):
    for _ in range(5):
        slider.value += 3 * slider.step


def leave_out(plot, position):
    click_at(plot._figure, *(values[position] for values in plot._fish._clickable[1:]))
    control(plot, "Leave out").click()


def test_every_kind_of_change_is_one_step_back_and_forward(state):
    explorer = gw.GrowthExplorer(state)
    plot = explorer._plot
    gestures = [
        lambda: drag(control(explorer, "K")),
        lambda: drag(control(explorer, "L∞")),
        lambda: control(explorer, "Pin curve").click(),
        lambda: control(explorer, "Fit").click(),
        lambda: leave_out(plot, 7),
        lambda: leave_out(plot, 40),
        lambda: setattr(control(explorer, "Hold"), "value", True),
        lambda: choose(explorer, "Model", "Gompertz"),
        lambda: state.update(errors="lognormal"),
        lambda: state.update(weights="age"),
        lambda: state.update(params={"K": 0.5}),
        lambda: state.update(params={"K": 0.6}),
        lambda: state.update(data=gw.datasets.load("salmon_mass")),
    ]
    stages = [seen(state)]
    for gesture in gestures:
        gesture()
        assert seen(state) != stages[-1]
        stages.append(seen(state))
    assert not len(plot._pin.x)  # the last data are in other units
    for stage in reversed(stages[:-1]):
        assert state.undo()
        assert seen(state) == stage
        assert bool(len(plot._pin.x)) == (stage[-1] is not None)
        assert control(explorer, "K").value == pytest.approx(state.params["K"], abs=0.005)
    assert not state.undo()
    for stage in stages[1:]:
        assert state.redo()
        assert seen(state) == stage
    assert not state.redo()
    assert not errors(explorer)


def test_a_change_after_undo_ends_redo_and_no_change_is_no_step(state):
    button = gw.FitButton(state)
    state.model = "gompertz"
    state.undo()
    button.click()
    assert not state.redo()
    button.click()
    state.errors = "normal"
    with pytest.raises(gw.FitError):
        state.params = {"K": -1}
    assert undo_all(state) == 1


def test_a_pause_or_a_release_ends_a_drag(state, monkeypatch):
    handle = gw.GrowthPlot(state)._asymptote.mark
    for heights in (600.0, 610.0), (620.0, 630.0):
        handle._drag_start_handlers(handle, {})
        for height in heights:
            handle.y = [height]
        handle._drag_end_handlers(handle, {})
    assert undo_all(state) == 2
    monkeypatch.setattr(history, "DRAG_PAUSE", 0)
    drag(control(gw.ParameterSliders(state), "K"))
    assert undo_all(state) == 5


def test_a_late_live_fit_belongs_to_its_drag(state):
    gate = threading.Event()

    class Slow(gw.Model):
        parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("K", "rate"))

        def formula(self, age, L_inf, K):
            assert threading.current_thread() is threading.main_thread() or gate.wait(30)
            return L_inf * -np.expm1(-K * (age + 1))

    async def session():
        live = gw.GrowthState(state.data, Slow(), live=True)
        drag(control(gw.ParameterSliders(live), "K"))
        gate.set()
        await until(lambda: live.fit)
        return undo_all(live)

    assert asyncio.run(session()) == 1


def test_what_an_observer_changes_belongs_to_the_same_step(state):
    state.observe(lambda _: state.update(weights="age"), "errors")
    state.errors = "lognormal"
    assert undo_all(state) == 1
    assert state.redo()


def test_a_block_of_assignments_is_one_step_and_none_if_it_fails(state):
    def assign(**values):
        with state.hold_trait_notifications():
            for name, value in values.items():
                setattr(state, name, value)

    assign(errors="lognormal", weights="age")
    with pytest.raises(traitlets.TraitError):
        assign(model="gompertz", live="very")
    assert undo_all(state) == 1


def test_the_first_arguments_are_no_step():
    assert not gw.GrowthState(errors="lognormal").undo()
    assert not gw.GrowthExplorer(survey().frame, "gompertz").state.undo()


def test_the_fit_buttons_undo_returns_to_before_the_fit_once(state):
    button, before = gw.FitButton(state), state.params
    undo = control(button, "Undo")
    assert undo.disabled
    button.click()
    state.params = {"K": 0.9}
    undo.click()
    assert (state.params, undo.disabled) == (before, True)
    button.click()
    state.weights = "age"
    assert undo.disabled


def test_the_history_is_bounded_in_steps_and_in_cells(state, monkeypatch):
    for K in np.linspace(0.1, 1, 120):
        state.params = {"K": K}
    assert undo_all(state) == 100
    monkeypatch.setattr(history, "MOST_CELLS", 3 * 7 * 200)  # two in the table and five beside it, for each fish
    loaded = []
    for seed in range(1, 8):
        state.data = survey(seed=seed)
        loaded.append(weakref.ref(state.data))
    gc.collect()
    assert [data() is not None for data in loaded] == [False] * 3 + [True] * 4
    assert undo_all(state) == 3


def test_the_history_counts_the_whole_table_behind_a_few_fish(state, monkeypatch):
    monkeypatch.setattr(history, "MOST_CELLS", 25_000)
    for seed in range(6):
        state.data = gw.read(survey(seed=seed, n=5000).frame, where={"age": [1, 2, 3]}, size="size")
    assert undo_all(state) == 1
