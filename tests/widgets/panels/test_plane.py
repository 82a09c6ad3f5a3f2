import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread
from support.samples import survey
from support.widgets import click_at, control, errors, text

import growthwidgets as gw
from growthwidgets.widgets.plots.plane_canvas import PlaneCanvas


@pytest.fixture(scope="module")
def plot():
    return gw.ExponentMapPlot(gw.GrowthState(gw.datasets.load("walleye_means"), weights="age"))


def test_a_click_or_a_drag_sets_the_exponents_at_their_best(plot):
    state = plot.state
    click_at(plot._figure, 0.301, 1.404)
    assert (state.model, state.sse) == (gw.Putter(0.3, 1.4), pytest.approx(22604.7, abs=0.06))
    plot._marker.mark.set_state({"x": [0.7], "y": [0.2]})
    assert (state.model, state.sse) == (gw.Putter(0.7, 0.7), pytest.approx(21529.3, abs=0.06))
    click_at(plot._figure, 0.67, 1.01)
    assert state.model.name == "bertalanffy_mass"


def test_the_sliders_move_the_marker(plot):
    plot.state.model = "putter"
    control(gw.ParameterSliders(plot.state), "b").value = 2.5
    assert (plot._marker.mark.x[0], plot._marker.mark.y[0]) == pytest.approx((2 / 3, 2.5))


def test_the_companion_views_follow(plot):
    click_at(plot._figure, 2 / 3, 1)
    asymptote = plot.state.params["asymptote"]
    assert plot._views.turn_to("Metabolism")._figure._points.x == pytest.approx([asymptote, 8 / 27 * asymptote])
    assert "correlation 0.9" in text(plot._views.turn_to("Valley"))
    weights = plot._views.turn_to("Weights on b = 1")._within
    assert (weights.x[np.argmax(weights.y)], weights.y.max()) == pytest.approx((0.44, 50), rel=1e-9)
    plot.state.model = "krueger"
    assert "not of the Pütter family" in errors(plot._views.turn_to("Valley"))


def test_a_failed_cell_is_drawn_grey(plot):
    table = plot._plane.table.copy()
    table.loc[(table["a"] == 0) & (table["b"] == 3), ["sse", "lfss"]] = np.nan
    canvas = PlaneCanvas(300)
    canvas.show(replace(plot._plane, table=table))
    picture = (255 * imread(io.BytesIO(canvas._surface.image.value))).round()
    assert picture[0, 0].tolist() == [150, 150, 150, 255] != picture[0, 1].tolist()
    assert picture[-1, -1, 3] == 0


def test_the_sigmoid_panel_offers_to_convert_lengths():
    state = gw.GrowthState(survey())
    panel, wanted = gw.SigmoidPanel(state), gw.sigmoid_test(state.data.to_mass(0.01, 3))
    assert wanted.conclusion not in text(panel)
    control(panel, "Convert to mass").click()
    assert state.data.unit == "g"
    assert wanted.conclusion in text(panel)
