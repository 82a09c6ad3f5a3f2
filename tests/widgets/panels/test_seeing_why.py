import numpy as np
import pytest
from support.samples import bertalanffy, same_sizes, straight_line, survey
from support.widgets import choose, click_at, control, errors, open_tab, open_title, tab_titles, text

import growthwidgets as gw
from growthwidgets.analysis.landscape import landscape
from growthwidgets.models import MODELS


@pytest.fixture
def state():
    return gw.GrowthState(survey())


def drag(handle, x=None, y=None):
    handle.mark.set_state({"x": [handle.mark.x[0] if x is None else x], "y": [handle.mark.y[0] if y is None else y]})


def test_the_gauge_tells_the_distance_to_the_best_and_a_fit_can_be_undone(state):
    plot, button, by_hand = gw.GrowthPlot(state), gw.FitButton(state), state.params
    excess = 100 * (state.sse / gw.fit(state.data).sse - 1)
    assert f"{excess:.0f}% above the best" in text(plot)
    assert control(button, "Undo").disabled
    button.click()
    button.click()
    assert "the best possible" in text(plot)
    control(button, "Undo").click()
    assert (state.params, state.fit, control(button, "Undo").disabled) == (by_hand, None, True)


def test_the_areas_of_the_squares_are_the_squared_residuals(state):
    plot, means = gw.GrowthPlot(state), state.data.by_age()
    choose(plot, "Residuals", "squares")
    squared = (means["mean"] - bertalanffy(means["age"], **state.params)).to_numpy() ** 2
    assert plot._squares.size / plot._squares.size.sum() == pytest.approx(squared / squared.sum())


def test_the_handles_drag_the_asymptote_and_the_point(state):
    plot = gw.GrowthPlot(state)
    drag(plot._asymptote, y=640.0)
    drag(plot._point, x=-0.3)
    assert (state.params["L_inf"], state.params["t0"]) == (640, -0.3)
    state.model = gw.VonBertalanffy(L_r=400)
    drag(plot._point, 3.5, 450.0)
    assert (state.model.L_r, state.params["t_r"], state.params["L_inf"]) == (450, 3.5, pytest.approx(640))


def test_a_pinned_curve_stays_while_the_sliders_move(state):
    plot, pinned, sse = gw.GrowthPlot(state), state.params, state.sse
    control(plot, "Pin curve").click()
    state.model = "logistic"
    assert plot._pin.y[20:] == same_sizes(bertalanffy(plot._pin.x[20:], **pinned))
    assert plot._pin.labels == [f"pinned: SSE {sse:,.0f}"]
    control(plot, "Unpin").click()
    assert not len(plot._pin.x)


def test_the_landscape_holds_the_sse_and_a_click_moves_there(state):
    view = gw.SSELandscape(state)
    click_at(view._figure, 620.0, 0.28)
    assert (state.params["L_inf"], state.params["K"]) == (view._marker.mark.x[0], view._marker.mark.y[0]) == (620, 0.28)
    surface = landscape(
        state.snapshot.objective, state.model, state.params, {"L_inf": [500, 620], "K": [0.28, 0.4, 0.5]}
    )
    assert (surface.shape, surface[0, 1]) == ((3, 2), pytest.approx(state.sse))
    choose(view, "Across", "K")
    assert tuple(view._axes) == ("K", "L_inf")


@pytest.mark.parametrize("data", [survey(), straight_line()], ids=["survey", "line"])
def test_the_landscape_works_for_every_model(data, monkeypatch):
    monkeypatch.setattr("growthwidgets.widgets.panels.sse_landscape._CELLS", 6)
    state = gw.GrowthState(data)
    view, button = gw.SSELandscape(state), gw.FitButton(state)
    for name in MODELS:
        state.model = name
        button.click()
        click_at(view._figure, *(axis[2] for axis in view._axes.values()))
        assert not errors(view), name
        assert np.isfinite(state.sse), name


def test_each_lake_is_different_and_repeatable(state):
    def first_catch(seed):
        own = gw.GrowthState()
        control(gw.FishingSimulator(own, seed), "Go fishing").click()
        return own.data

    assert first_catch(4).frame.equals(first_catch(4).frame)
    assert first_catch(4).truth != first_catch(5).truth


def test_the_truth_is_hidden_until_revealed_and_ones_own_data_come_back(state):
    lake, own, params = gw.FishingSimulator(state), state.data, state.params
    control(lake, "Fish caught").value = 60
    control(lake, "Go fishing").click()
    first = state.data
    control(lake, "Go fishing").click()
    assert state.data.n == 60
    assert not state.data.frame.equals(first.frame)
    assert not len(lake._true.x)
    control(lake, "Reveal the truth").click()
    assert lake._true.y == same_sizes(bertalanffy(lake._true.x, **state.data.truth))
    control(lake, "Repeat 200 times").click()
    assert "200 of 200 fitted" in text(lake)
    control(lake, "Lake").value = 9
    assert not len(lake._true.x)
    control(lake, "Go fishing").click()
    control(lake, "Reveal the truth").click()
    assert lake._true.y == same_sizes(bertalanffy(lake._true.x, **state.data.truth))
    control(lake, "Back to my data").click()
    assert (state.data, state.params) == (own, params)


def test_the_sliders_curve_can_be_the_truth():
    state = gw.GrowthState(gw.datasets.load("walleye_means"), "west")
    lake, wanted = gw.FishingSimulator(state), state.predict([1, 5])
    choose(lake, "True curve", "the sliders' curve now")
    control(lake, "Spread").value = 0
    control(lake, "Go fishing").click()
    assert state.data.by_age().set_index("age").loc[[1, 5], "mean"].tolist() == pytest.approx(wanted)


def test_the_explorer_opens_on_the_curve_and_offers_individuals_only_for_repeats(state):
    explorer = gw.GrowthExplorer(state)
    assert open_title(explorer) == "Curve"
    assert "Individuals" not in tab_titles(explorer)
    open_tab(explorer, "Export")
    state.data = gw.datasets.load("simulated_back_calculated")
    assert ("Individuals" in tab_titles(explorer), open_title(explorer)) == (True, "Export")
