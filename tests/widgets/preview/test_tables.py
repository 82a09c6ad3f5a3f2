import itertools

import bqplot as bq
import ipywidgets as ipw
import numpy as np
import pytest
from support.samples import bertalanffy
from support.tagging import tag_returns
from support.widgets import control

import growthwidgets as gw
from growthwidgets.widgets.core.state import store_of
from growthwidgets.widgets.preview import table as tables
from growthwidgets.widgets.preview.control import OwnControl
from growthwidgets.widgets.preview.drawing import Frame, Number
from growthwidgets.widgets.preview.previews import previews_of
from growthwidgets.widgets.preview.rough_table import RoughTable
from growthwidgets.widgets.preview.table import DragTable


class Waves(gw.Model):
    parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("K", "rate"))

    def formula(self, age, L_inf, K):
        return L_inf * -np.expm1(-K * (age + 1)) + 10 * np.sin(8 * K * age)


@pytest.fixture(autouse=True)
def _no_time_limit(monkeypatch):
    monkeypatch.setattr(tables, "MOST_SECONDS", np.inf)


def grown(table):
    table.grow(np.inf)
    return table


def stretch_at(table, position):
    return next((one for one in table.stretches if one.low <= position <= one.high), None)


def covered(table):
    return sum(one.high - one.low for one in table.stretches) / np.ptp(table.span)


def looks_the_same(row, frame):
    """Each number is within its tolerance of the frame's, as far as the axes reach."""
    rules = [rule[1:] for rule in frame.rules for _ in range(rule[0])]
    low, high, absolute, relative = np.transpose(rules)
    shown, exact = row.clip(low, high), frame.row.clip(low, high)
    return np.allclose(shown, exact, relative, absolute, equal_nan=True)


def table_of(function, span=(0.0, 1.0)):
    label = ipw.Label()
    return grown(DragTable(lambda x: Frame.of({label: {"value": Number(function(x), 1e-3)}}), span, span[0]))


def test_the_curve_and_the_sse_are_those_of_the_formula():
    state = gw.GrowthState(params={"L_inf": 600, "K": 0.3, "t0": -0.5})
    plot, sliders = gw.GrowthPlot(state), gw.ParameterSliders(state)
    previews, fish = previews_of(state), state.data.frame
    table = grown(previews.table_for(previews.controls()[control(sliders, "K").model_id]))
    assert covered(table) > 0.99
    top, ages = plot._figure.limits("y")[1], plot._curve.x
    for K in np.random.default_rng(0).uniform(*table.span, 200):
        stretch = stretch_at(table, K)
        sse = ((fish["size"] - bertalanffy(fish["age"], 600, K, -0.5)) ** 2).sum()
        assert stretch.layout[0][0] == plot._gauge._text.model_id  # its numbers come first
        row = stretch.row_at(K)
        assert row[0] == pytest.approx(sse, rel=2e-5)
        drawn = row[np.flatnonzero(np.isclose(row, ages[0], rtol=1e-6))[0] + len(ages) :][: len(ages)]
        np.testing.assert_allclose(drawn.clip(0, top), bertalanffy(ages, 600, K, -0.5).clip(0, top), atol=top / 1000)


@pytest.mark.parametrize(
    "choices",
    [
        {"model": "gompertz"},
        {"model": gw.VonBertalanffy(L_r=400)},
        {"model": Waves()},
        {"errors": "proportional"},
        {"data": gw.read_tags(tag_returns(0, 40))},
        pytest.param({"model": "putter"}, marks=pytest.mark.slow),
        pytest.param({"live": True}, marks=pytest.mark.slow),
    ],
    ids=["gompertz", "chosen size", "own curve", "spread", "tags", "putter", "live"],
)
def test_every_control_is_interpolated_as_a_move_would_draw_it(choices):
    state = gw.GrowthState(**choices)
    gw.GrowthPlot(state), gw.ParameterSliders(state)
    previews, start, rng = previews_of(state), state.snapshot, np.random.default_rng(1)
    for one in previews.controls().values():
        if isinstance(one, OwnControl) or (state.live and one.trait != "value"):
            continue
        table = grown(previews.table_for(one))
        assert covered(table) > (0.3 if "data" in choices else 0.7), one.name
        for position in rng.uniform(*one.span, 15):
            if stretch := stretch_at(table, position):
                store_of(state).move({one.name: position * one.scale}, one.keep, start)
                drawing = {}
                for view in previews._shown():
                    drawing |= view.draw(state.snapshot)
                exact = Frame.of(drawing)
                assert exact.layout == stretch.layout
                assert looks_the_same(stretch.row_at(position), exact), (one.name, position)
        store_of(state).restore(start)


def test_a_curve_that_leaves_size_zero_inside_the_plot_is_drawn_from_there_and_tabulated():
    state = gw.GrowthState(model=gw.Putter(), params={"a": 0, "b": 1})
    state.params = {"m0": 60, "asymptote": 600, "rate": 0.3}
    plot, sliders = gw.GrowthPlot(state), gw.ParameterSliders(state)
    t0 = state.data.frame["age"].min() + np.log(1 - 60 / 600) / 0.3  # these exponents give von Bertalanffy's curve
    assert plot._curve.x[0] == pytest.approx(t0, abs=1e-4)
    np.testing.assert_allclose(plot._curve.y, bertalanffy(plot._curve.x, 600, 0.3, t0), atol=0.01)
    previews = previews_of(state)
    assert covered(grown(previews.table_for(previews.controls()[control(sliders, "m₀").model_id]))) > 0.95


def test_a_jump_is_left_to_python():
    table = table_of(lambda x: x + (x > 0.3))
    assert stretch_at(table, 0.3) is None
    assert covered(table) > 0.98
    assert [stretch_at(table, x).row_at(x)[0] for x in (0.2, 0.4)] == pytest.approx([0.2, 1.4], abs=1e-6)


def test_a_mark_that_jumps_into_view_is_left_to_python():
    mark = bq.Lines(scales=dict.fromkeys("xy", bq.LinearScale(min=0, max=1)))
    table = grown(DragTable(lambda x: Frame.of({mark: {"y": np.array([0.5 if x > 0.99 else 5.0])}}), (0.0, 1.0), 0.0))
    assert covered(table) > 0.98
    assert all(one.row_at(x)[0] > 1 for x in np.linspace(0, 0.99, 500) if (one := stretch_at(table, x)))


def test_waves_are_not_missed_where_every_node_is_on_a_crest():
    table = table_of(lambda x: np.cos(2 * np.pi * x), (0.0, 8.0))
    assert stretch_at(table, 0.5).row_at(0.5)[0] == pytest.approx(-1, abs=1e-3)


def test_noise_costs_a_bounded_number_of_frames():
    rng, calls = np.random.default_rng(0), itertools.count()
    assert not table_of(lambda x: rng.normal(next(calls))).stretches
    assert next(calls) <= tables.MOST_FRAMES + 20


def test_a_slow_curve_is_given_up_after_one_frame(monkeypatch):
    calls = []
    monkeypatch.setattr(tables, "MOST_SECONDS", 0.8)
    monkeypatch.setattr(tables, "_clock", lambda: 0.5 * len(calls))
    table = DragTable(calls.append, (0.0, 1.0), 0.5)
    table.grow(0.03)
    assert table.finished
    assert len(calls) == 1


def drawn_now(state):
    drawing = {}
    for view in previews_of(state)._shown():
        drawing |= view.draw(state.snapshot)
    return Frame.of(drawing)


def assert_within_pixels(row, frame, pixels):
    rules = [rule[1:] for rule in frame.rules for _ in range(rule[0])]
    gauge = len(frame.row) - len(row)  # its numbers come first, and a table along a chosen exponent has none
    assert gauge in (0, 5)
    low, high, absolute, _ = np.transpose(rules[gauge:])
    on_axes = np.isfinite(high)
    apart = np.abs(row.clip(low, high) - frame.row[gauge:].clip(low, high))
    assert not (apart > 2.5 * pixels * absolute)[on_axes].any()


@pytest.mark.slow
@pytest.mark.parametrize(("model", "name"), [("putter", "rate"), ("putter", "a"), (gw.Putter(0.6, 1.2), "b")])
def test_slow_live_fits_are_interpolated_to_a_pixel(model, name):
    state = gw.GrowthState(model=model)
    state.show_fit(state.snapshot.fitted())
    gw.GrowthPlot(state), gw.ParameterSliders(state)
    state.live = True
    previews, start = previews_of(state), state.snapshot
    one = next(one for one in previews.controls().values() if one.name == name)
    table = grown(previews.table_for(one))
    places = np.clip(one.position(start) + np.ptp(one.span) * np.linspace(-0.1, 0.15, 20), *one.span)
    found = [(place, stretch) for place in places if (stretch := stretch_at(table, place))]
    assert len(found) >= 18
    for place, stretch in found:
        store_of(state).move({name: place}, one.keep, start)
        assert_within_pixels(stretch.row_at(place), drawn_now(state), 1.5)
        assert stretch.row_at(place)[0] == pytest.approx(state.sse, rel=2e-3)


@pytest.mark.parametrize(
    ("panel", "model", "name", "places"),
    [
        (gw.GrowthPlot, gw.VonBertalanffy(L_r=400), "legal_size", [250, 480]),
        (gw.FordWalfordPlot, "von_bertalanffy", "line 0", [290, 330]),
        (gw.ExponentMapPlot, gw.Putter(0.5, 1.2), "exponents", [(0.4, 0.9), (0.87, 1.31)]),
    ],
)
def test_a_handle_is_tabulated_as_its_drag_would_draw_it(panel, model, name, places):
    state = gw.GrowthState(model=model)
    state.show_fit(state.snapshot.fitted())
    panel(state), gw.ParameterSliders(state)
    previews, start = previews_of(state), state.snapshot
    one = next(one for one in previews.controls().values() if one.name == name)
    table = grown(previews.table_for(one))
    for place in places:
        if one.trait == "plane":
            with one.widget.hold_trait_notifications():
                one.widget.x, one.widget.y = [place[0]], [sum(place)]
        else:
            one.widget.y = [float(place)]
        assert one.position(state.snapshot) == pytest.approx(place)
        assert one.leads_to_the_same(start, state.snapshot, False)
        stretch = next(s for s in table.stretches if np.all((s.low <= np.array(place)) & (np.array(place) <= s.high)))
        assert_within_pixels(stretch.row_at(place), drawn_now(state), 3)


def test_a_table_that_ran_out_of_time_goes_on_where_the_hand_is(monkeypatch):
    label, calls = ipw.Label(), []

    def frame_at(x):
        calls.append(x)
        return Frame.of({label: {"value": Number(x**2, 1e-3)}})

    monkeypatch.setattr(tables, "MOST_SECONDS", 0.3)
    monkeypatch.setattr(tables, "_clock", lambda: 0.01 * len(calls))
    table = grown(RoughTable(frame_at, (0.0, 1.0), 0.0))
    assert (table.stops_short_of(0.1), table.stops_short_of(0.9)) == (False, True)
    table.go_on_from(0.9)
    assert stretch_at(grown(table), 0.9).row_at(0.9)[0] == pytest.approx(0.81)
