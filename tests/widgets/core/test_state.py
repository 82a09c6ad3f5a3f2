import math

import numpy as np
import pytest
import traitlets
from support.samples import bertalanffy, straight_line, survey
from support.widgets import control

import growthwidgets as gw
from growthwidgets.models import MODELS

AGES = np.arange(1.0, 13)


@pytest.fixture
def state():
    return gw.GrowthState(survey())


def test_sse_is_that_of_the_parameters(state):
    state.params = {"L_inf": 580, "K": 0.25, "t0": -1.5}
    frame = state.data.frame
    assert state.sse == pytest.approx(((frame["size"] - bertalanffy(frame["age"], 580, 0.25, -1.5)) ** 2).sum())


@pytest.mark.parametrize("name", MODELS)
def test_every_model_starts_near_the_data_and_its_sliders_reproduce_its_fit(state, name):
    state.update(model=name, errors="lognormal")
    best = gw.fit(state.data, name, "lognormal")
    assert best.sse < state.sse < 30 * best.sse
    state.params = dict(best.params)
    assert state.sse == pytest.approx(best.sse)


def test_results_are_read_only(state):
    with pytest.raises(traitlets.TraitError):
        state.sse = 0


def test_observers_see_all_traits_in_agreement(state):
    seen = []
    state.observe(lambda change: seen.append((set(state.params), state.fit)), "model")
    gw.FitButton(state).click()
    state.model = "gompertz"
    assert seen == [({"L_inf", "K", "t_i"}, None)]


@pytest.mark.parametrize(
    "change",
    [
        {"params": {"K": -1}},
        {"params": {"Linf": 3}},
        {"params": {"K": "x"}},
        {"model": "x"},
        {"errors": "x"},
        {"fixed": ["x"]},
    ],
)
def test_a_bad_value_changes_nothing(state, change):
    before = state.params, state.sse, state.model, state.weights
    with pytest.raises(gw.FitError):
        state.update(weights="age", **change)
    assert (state.params, state.sse, state.model, state.weights) == before


def test_the_curve_stays_between_forms(state):
    before = state.predict(AGES)
    for model in (
        gw.VonBertalanffy(L_r=432),
        gw.VonBertalanffy(L_r=5000),
        gw.VonBertalanffy(t_r=0),
        "von_bertalanffy",
    ):
        state.model = model
        assert state.predict(AGES) == pytest.approx(before)


def test_putter_views_stay_in_step(state):
    state.model = "bertalanffy_mass"
    state.params = {**state.params, "asymptote": 1000, "rate": 0.2}
    assert (state.params["p"], state.params["q"]) == pytest.approx((6, 0.6))
    state.params = {**state.params, "p": 12}
    assert (state.params["asymptote"], state.params["rate"]) == pytest.approx((8000, 0.2))


def test_moving_an_exponent_keeps_the_asymptote_and_a_at_most_b(state):
    state.model = "west"
    asymptote = state.params["asymptote"]
    state.params = {**state.params, "a": 1.2}
    assert state.model == gw.Putter(1.2, 1.2)
    assert state.params["asymptote"] == asymptote


def test_live_holds_what_moved_and_fits_the_rest(state):
    state.live = True
    state.params = {**state.params, "L_inf": 700}
    assert state.params == pytest.approx(gw.fit(state.data, fixed={"L_inf": 700}).params, rel=1e-4)
    state.fixed = {"L_inf"}
    state.params = {**state.params, "K": 0.2}
    assert state.params == pytest.approx(gw.fit(state.data, fixed={"L_inf": 700, "K": 0.2}).params, rel=1e-4)


@pytest.mark.parametrize("model", ["von_bertalanffy", "gompertz", "bounded_exponential", "krueger", "putter"])
def test_the_sliders_can_leave_a_limit_without_an_asymptote(model):
    state = gw.GrowthState(straight_line(), model)
    button = gw.FitButton(state)
    for parameter in state.model.parameters:
        button.click()
        assert state.sse == pytest.approx(state.fit.sse)
        value = 0.9 * state.params[parameter.name] if 0 < abs(state.params[parameter.name]) < math.inf else 2.0
        state.params = {**state.params, parameter.name: value}
        assert state.params[parameter.name] == value
        assert math.isfinite(state.sse)


def test_two_states_can_be_linked(state):
    other = gw.GrowthState(survey(seed=1))
    traitlets.link((state, "params"), (other, "params"))
    state.params = {**state.params, "K": 0.5}
    assert other.params["K"] == 0.5


def test_p_and_q_stay_when_they_are_given_with_a_new_exponent(state):
    state.model = "putter"
    given = {name: state.params[name] for name in ("m0", "p", "q", "b")} | {"a": 0.6}
    state.params = given
    assert given.items() <= state.params.items()


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data.without(0),
        lambda data: data.restore(),
        lambda data: data.where(sex="f"),
        lambda data: data.merge_ages((8, None)),
    ],
)
def test_the_same_measurements_keep_the_holds_and_the_curve(change):
    state = gw.GrowthState(gw.datasets.load("simulated_walleye").without(5))
    state.fixed = {"K": 0.2}
    before = state.params
    state.data = change(state.data)
    assert (state.fixed, state.params) == ({"K"}, before)
    frame = state.data.frame
    assert state.sse == pytest.approx(((frame["size"] - bertalanffy(frame["age"], **before)) ** 2).sum())


@pytest.mark.parametrize("name", MODELS)
def test_the_curve_stays_when_the_youngest_fish_go_and_come_back(name):
    state = gw.GrowthState(survey(), name)
    before = state.predict(AGES[1:])
    for data in state.data.without(state.data.frame.query("age == 1").index), state.data:
        state.data = data
        assert state.predict(AGES[1:]) == pytest.approx(before)


@pytest.mark.parametrize("change", [lambda data: survey(seed=1), lambda data: data.to_mass(0.01, 3)])
def test_other_measurements_reset_the_holds_and_the_curve(state, change):
    state.fixed = {"K": 0.2}
    state.data = change(state.data)
    assert (state.fixed, state.params) == (set(), gw.GrowthState(state.data).params)


def by_set_trait(state, name, value):
    state.set_trait(name, value)


def in_a_hold(state, name, value):
    with state.hold_trait_notifications():
        setattr(state, name, value)


def by_a_link(state, name, value, link=traitlets.link):
    source = gw.GrowthState(state.data)
    link((source, name), (state, name))
    setattr(source, name, value)


def by_a_dlink(state, name, value):
    by_a_link(state, name, value, traitlets.dlink)


@pytest.mark.parametrize("route", [by_set_trait, in_a_hold, by_a_link, by_a_dlink])
def test_every_way_to_set_an_input_is_assignment(route):
    values = {"data": survey(seed=1), "errors": "lognormal", "weights": "age", "model": "gompertz"}
    for name, value in (values | {"fixed": ["K"], "params": {"K": 0.2}}).items():
        state = gw.GrowthState(survey())
        assigned = gw.GrowthState(state.data)
        route(state, name, value)
        setattr(assigned, name, value)
        assert (getattr(state, name), state.sse) == (getattr(assigned, name), assigned.sse)
        assert state.snapshot.fit_inputs == assigned.snapshot.fit_inputs


def test_widgets_hear_of_every_change_in_a_hold(state):
    picker = gw.ModelPicker(state)
    with state.hold_trait_notifications():
        state.errors = "lognormal"
        state.params = {"K": 0.2}
    assert control(picker, "Errors").value == "lognormal"


def test_a_hold_that_traitlets_rolls_back_leaves_the_state_as_it_was(state):
    state.fixed = {"K": 0.2}
    before = state.model, state.params, state.fixed, state.sse

    def change():
        with state.hold_trait_notifications():
            state.model = "gompertz"
            state.live = "very"

    with pytest.raises(traitlets.TraitError):
        change()
    assert (state.model, state.params, state.fixed, state.sse) == before
    now = state.snapshot
    assert (now.model, now.params, now.fixed) == before[:3]


def test_states_linked_by_model_and_params_change_model_together(state):
    other = gw.GrowthState(state.data)
    for name in "params", "model":
        traitlets.dlink((state, name), (other, name))
    state.update(model="gompertz", params={"t_i": 2})
    assert (other.model, other.params) == (state.model, state.params)


@pytest.mark.parametrize("model", ["gompertz", "logistic"])
def test_live_comes_back_from_an_inflection_far_beyond_the_data(model):
    state = gw.GrowthState(model=model, params={"t_i": 3000}, live=True)
    state.params = {**state.params, "K": 0.5}
    assert state.sse == pytest.approx(gw.fit(state.data, model, fixed={"K": 0.5}).sse)
