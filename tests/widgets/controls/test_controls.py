import asyncio
import math
import threading

import ipywidgets as ipw
import numpy as np
import pytest
from support.samples import bertalanffy, same_sizes, straight_line, survey, table
from support.widgets import choose, control, errors, open_tab, slider_rows, tab_titles, text, until, walk

import growthwidgets as gw
from growthwidgets.models import MODELS
from growthwidgets.widgets.plots.cloud import thin


@pytest.fixture
def state():
    return gw.GrowthState(survey())


def test_a_slider_moves_the_state_the_plot_and_its_twin(state):
    one, two, plot = gw.ParameterSliders(state), gw.ParameterSliders(state), gw.GrowthPlot(state)
    control(one, "L∞").value = 650
    assert state.params["L_inf"] == control(two, "L∞").value == 650
    shown = plot._curve.x >= 0
    assert plot._curve.y[shown] == same_sizes(bertalanffy(plot._curve.x[shown], **state.params))
    assert f"SSE {state.sse:,.0f}" in text(plot)


def test_a_fit_is_not_rounded_by_the_sliders_and_the_next_move_counts(state):
    sliders = gw.ParameterSliders(state)
    gw.FitButton(state).click()
    assert state.params == pytest.approx(gw.fit(state.data).params, rel=1e-9)
    slider = control(sliders, "K")
    slider.value += slider.step
    assert state.params["K"] == pytest.approx(slider.value)
    assert state.sse > state.fit.sse


def test_a_typed_value_widens_the_range_and_nonsense_is_refused(state):
    sliders = gw.ParameterSliders(state)
    line = sliders._rows["L_inf"]
    line.text.value = "5000,5"
    assert state.params["L_inf"] == 5000.5 < line.slider.max
    for typed, words in ("big", "not a number"), ("-4", "above 0"), ("1,234", "could be"):
        line.text.value = typed
        assert words in errors(sliders)
        assert (state.params["L_inf"], line.text.value) == (5000.5, "5000")


def test_hold_keeps_a_parameter_through_a_fit(state):
    sliders = gw.ParameterSliders(state)
    sliders._rows["t0"].text.value = "0"
    sliders._rows["t0"].hold.value = True
    gw.FitButton(state).click()
    assert state.params == pytest.approx(gw.fit(state.data, fixed={"t0": 0}).params, rel=1e-9)


def test_the_chosen_length_is_a_slider_that_leaves_the_curve_alone(state):
    picker, sliders = gw.ModelPicker(state), gw.ParameterSliders(state)
    sse, before = state.sse, state.params
    choose(picker, "Form", "age tᵣ at a chosen size")
    control(sliders, "Lᵣ").value = 300
    assert (state.model, state.sse) == (gw.VonBertalanffy(L_r=300), pytest.approx(sse, rel=1e-12))
    assert bertalanffy(state.params["t_r"], **before) == pytest.approx(300)
    assert control(sliders, "tᵣ").value == pytest.approx(state.params["t_r"], abs=0.02)


def test_putter_can_be_dragged_by_p_and_q(state):
    state.model = "putter"
    sliders = gw.ParameterSliders(state)
    choose(sliders, "Drag", "p and q")
    p, q = state.params["p"], state.params["q"]
    control(sliders, "a").value = 0.5
    assert (state.params["p"], state.params["q"]) == (p, q)
    assert state.params["asymptote"] == pytest.approx((p / q) ** 2)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_sliders_have_usable_steps_at_any_scale(scale):
    frame = survey().frame
    state = gw.GrowthState(table(frame["age"], frame["size"] * scale))
    slider, before = control(gw.ParameterSliders(state), "L∞"), state.params["L_inf"]
    slider.value += 10 * slider.step
    assert 1e-4 <= slider.step < slider.max < 1e7
    assert 1 < state.params["L_inf"] / before < 1.1


@pytest.mark.parametrize(
    "data", [survey(), straight_line(), gw.datasets.load("salmon_mass")], ids=["survey", "line", "five"]
)
def test_every_model_can_be_picked_dragged_and_fitted_in_the_explorer(data):
    explorer = gw.GrowthExplorer(data)
    for model in MODELS.values():
        choose(explorer, "Model", model.label)
        control(explorer, "Fit").click()
        assert explorer.state.sse == pytest.approx(gw.fit(data, model).sse, abs=1e-9)
        for line in slider_rows(explorer).values():
            line.slider.value = 0.6 * line.slider.max + 0.4 * line.slider.min
            assert not errors(explorer)


def test_no_asymptote_is_shown_as_infinite_with_its_note():
    explorer = gw.GrowthExplorer(straight_line())
    control(explorer, "Fit").click()
    assert slider_rows(explorer)["L_inf"].text.value == "∞"
    assert "L∞ cannot be estimated" in text(explorer)


def test_a_failed_fit_is_shown_and_the_sliders_stay():
    state = gw.GrowthState(table([1, 2, 3, 4], [9, 7, 6, 2]))
    button, before = gw.FitButton(state), state.params
    button.click()
    assert "falls with age" in errors(button)
    assert state.params == before


def test_a_row_of_the_table_selects_its_model_at_its_best(state):
    ranking = gw.AICTable(state)
    assert list(ranking.table.index) == list(gw.compare(state.data).index)
    control(ranking, "Gompertz").click()
    assert state.params == pytest.approx(gw.fit(state.data, "gompertz").params, rel=1e-9)
    state.errors = "lognormal"
    assert ranking.table.loc["gompertz", "sse"] == pytest.approx(
        gw.fit(state.data, "gompertz", "lognormal").sse, rel=1e-9
    )


def test_a_slider_move_refits_nothing_and_hidden_tabs_wait(monkeypatch):
    explorer = gw.GrowthExplorer(survey())
    assert not any(isinstance(widget, gw.AICTable | gw.DataLoader) for widget in walk(explorer))
    ranking = open_tab(explorer, "Models")
    assert len(ranking.table) == 5
    monkeypatch.setattr("growthwidgets.fitting.search.solve", None)
    monkeypatch.setattr("growthwidgets.fitting.least_squares.LeastSquares.of", None)
    control(explorer, "K").value = 0.4
    assert explorer.state.params["K"] == 0.4
    assert not errors(explorer)


def test_thinning_keeps_rare_ages_and_extremes():
    rng = np.random.default_rng(0)
    age = np.append(rng.integers(1, 6, 30_000), [19.0, 19.0])
    size = rng.normal(100 * age, 20)
    kept = thin(age, size)
    assert 1500 < len(kept) <= 2000
    assert {30_000, 30_001, np.argmin(size), np.argmax(np.where(age == 3, size, 0))} <= set(kept)


class Gated(gw.Model):
    """A model whose fit waits, in its worker thread, until the test lets it go on."""

    parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("K", "rate"))

    def __init__(self):
        self.gate = threading.Event()

    def formula(self, age, L_inf, K):
        if threading.current_thread() is not threading.main_thread():
            assert self.gate.wait(30)
        return L_inf * -np.expm1(-K * (age + 1))


def no_job_is_running():
    return not any(thread.name == "growthwidgets job" for thread in threading.enumerate())


@pytest.mark.parametrize("meanwhile", ["nothing", "slider", "cancel", "close"])
def test_a_slow_fit_leaves_the_sliders_free_and_a_stale_result_is_dropped(meanwhile):
    async def scenario():
        state = gw.GrowthState(survey(), Gated())
        button, sliders = gw.FitButton(state), gw.ParameterSliders(state)
        button.click()
        assert "Fitting" in text(button)
        if meanwhile == "slider":
            control(sliders, "K").value = 0.9
        elif meanwhile == "cancel":
            control(button, "Cancel").click()
        elif meanwhile == "close":
            button.close()
        before = state.params
        state.model.gate.set()
        await until(no_job_is_running)
        await asyncio.sleep(0)
        assert state.params == (gw.fit(state.data, state.model).params if meanwhile == "nothing" else before)
        assert meanwhile == "close" or "Fitting" not in text(button)

    asyncio.run(scenario())


def test_a_slow_live_step_moves_the_dragged_value_at_once():
    async def scenario():
        state = gw.GrowthState(survey(), Gated(), live=True)
        asymptote = state.params["L_inf"]
        for K in 0.5, 0.4:
            state.params = {**state.params, "K": K}
            assert state.params == {"L_inf": asymptote, "K": K}
        state.model.gate.set()
        await until(lambda: state.fit)
        assert state.params == pytest.approx(gw.fit(state.data, state.model, fixed={"K": 0.4}).params)

    asyncio.run(scenario())


def test_a_model_of_ones_own_works_in_every_widget():
    explorer = gw.GrowthExplorer(survey(), Gated())
    open_tab(explorer, "Models")
    control(explorer, "Gated", ipw.Button).click()
    assert math.isfinite(explorer.state.fit.aicc)
    assert control(explorer, "Model", ipw.Dropdown).value == "Gated"


def test_closing_releases_every_widget_and_observer(state):
    before = set(ipw.widgets.widget._instances)
    explorer = gw.GrowthExplorer(state)
    for title in tab_titles(explorer):
        open_tab(explorer, title)
    state.model = "gompertz"
    explorer.close()
    assert not any(handlers.get("change") for handlers in state._trait_notifiers.values())
    left = [w for key, w in ipw.widgets.widget._instances.items() if key not in before]
    assert not left


def test_the_model_table_says_once_what_holds_for_every_model():
    state = gw.GrowthState(gw.datasets.load("simulated_back_calculated"))
    table = gw.AICTable(state, ["west", "gompertz", "von_bertalanffy"])
    assert (text(table).count("treated as independent"), text(table).count("⚠")) == (1, 1)
    assert "no asymptote" in control(table, "von Bertalanffy").tooltip


def test_a_slider_sends_its_value_after_its_range():
    slider = control(gw.ParameterSliders(gw.GrowthState()), "K")
    assert list(slider.get_state(["value", "max", "step"])) == ["max", "step", "value"]
