import math

import numpy as np
import pytest
from support.samples import bertalanffy, straight_line, survey, table
from support.widgets import click_at, control, errors, text

import growthwidgets as gw


@pytest.fixture
def plot():
    return gw.FordWalfordPlot(gw.GrowthState(gw.datasets.load("turbot")))


def test_the_sliders_move_the_line_and_its_staircase(plot):
    plot.state.params = {"L_inf": 35, "K": 0.25, "t0": -0.4}
    assert np.polyfit(plot._curve.x, plot._curve.y, 1) == pytest.approx([math.exp(-0.25), 35 * (1 - math.exp(-0.25))])
    assert plot._stairs.x[:6:2] == pytest.approx(bertalanffy([1, 2, 3], 35, 0.25, -0.4))


def test_dragging_the_line_sets_the_asymptote_and_k_and_keeps_the_start(plot):
    left, right = (handle.mark for handle in plot._handles)
    start, pivot = bertalanffy(1, **plot.state.params), left.y[0]
    right.y = right.y - 0.5
    b, a = np.polyfit([left.x[0], right.x[0]], [pivot, right.y[0]], 1)
    assert (plot.state.params["L_inf"], plot.state.params["K"]) == pytest.approx((a / (1 - b), -math.log(b)))
    assert bertalanffy(1, **plot.state.params) == pytest.approx(start)
    for y, words in (40.0, "no asymptote"), (2.0, "0 or less"):
        before, right.y = plot.state.params, [y]
        assert words in errors(plot)
        assert plot.state.params == before


@pytest.mark.parametrize("name", ["turbot", "salmon_mass"])
def test_the_button_hands_over_the_estimates(name):
    state = gw.GrowthState(gw.datasets.load(name), "logistic", errors="relative")
    plot, line = gw.FordWalfordPlot(state), gw.ford_walford(state.data)
    assert len(plot._curve.x) > 2
    control(plot, "Use on the sliders").click()
    assert 100 * math.sqrt(state.sse / (state.data.n - 3)) == pytest.approx(line.s_d)
    assert np.polyfit(plot._curve.x, plot._curve.y, 1) == pytest.approx([line.b, line.a])


def test_the_starting_size_changes_the_curve_but_not_the_line(plot):
    control(plot, "Use on the sliders").click()
    view, before = plot._views.turn_to("Starting size"), plot.state.params
    control(view, "l₁").value = 12
    assert plot.state.params == pytest.approx(before | {"t0": plot.state.params["t0"]})
    assert bertalanffy(1, **plot.state.params) == pytest.approx(12)
    assert (
        f"the deviation is {gw.ford_walford(plot.state.data, l1=12).s_d:.2f}%; the least for this line is 1.52%"
        in text(view)
    )


def test_a_thin_age_is_drawn_small_and_can_be_left_out():
    frame = survey(n=60, oldest=6, sd=5).frame
    plot = gw.FordWalfordPlot(gw.GrowthState(table([*frame["age"], 7], [*frame["size"], 600])))
    assert plot._pairs.size[-1] < plot._pairs.size[0]
    point = plot._pairs.x[-1], plot._pairs.y[-1]
    click_at(plot._figure, *point)
    assert len(plot._pairs.x) == 6
    control(plot, "Leave out").click()
    assert "Left out: age 7" in text(plot)
    assert plot._line.L_inf == pytest.approx(gw.ford_walford(table(frame["age"], frame["size"])).L_inf)
    control(plot, "Age class").label = "2"
    control(plot, "Leave out").click()
    assert "Left out: age 2 and 7" in text(plot)
    control(plot, "Bring back").click()
    click_at(plot._figure, *point)
    control(plot, "Bring back").click()
    assert len(plot._pairs.x) == 6


def test_the_step_can_be_changed_and_trouble_is_shown_in_the_plot(plot):
    control(plot, "Step").value = "2"
    assert pytest.approx(gw.ford_walford(plot.state.data, step=2).K, rel=1e-12) == plot._line.K
    control(plot, "Step").value = "7"
    plot.state.params = {**plot.state.params, "K": 0.3}
    assert "three pairs" in errors(plot)
    plot.state.data = straight_line()
    assert "no asymptote" in text(plot)
