"""A result goes when its inputs change, and a job that ends late writes nothing."""

import ipywidgets as ipw
import numpy as np
import pytest
from support.late_jobs import LateJobs
from support.loading import SLIP, perch, tagged_perch, upload_table
from support.rules import results_in_view
from support.samples import survey
from support.widgets import choose, control, errors, text, visible

import growthwidgets as gw


def press(widget, label):
    control(widget, label, ipw.Button).click()


@pytest.fixture
def lake(monkeypatch):
    monkeypatch.setattr("growthwidgets.widgets.panels.fishing_simulator._REPEATS", 10)
    return gw.FishingSimulator(gw.GrowthState(survey()))


@pytest.mark.parametrize("kind", [gw.MixedPanel, gw.GroupsPanel, gw.UncertaintyPanel, gw.AICTable, gw.ExportPanel])
def test_after_new_data_and_cancel_the_old_results_are_gone(kind):
    panel = kind(gw.GrowthState(gw.read(perch().assign(lake=list("abcd") * 30), group="lake").without(SLIP)))
    assert results_in_view(panel)
    with LateJobs():
        panel.state.data = gw.read(perch().assign(lake=list("xyz") * 40), group="lake").without(SLIP)
        press(panel, "Cancel")
    assert not results_in_view(panel)
    press(panel, "Start again")
    assert results_in_view(panel) == results_in_view(kind(panel.state))


def test_the_maps_weights_go_with_the_map():
    plot = gw.ExponentMapPlot(gw.GrowthState(gw.datasets.load("turbot")))
    plot._views.turn_to("Weights on b = 1")
    assert plot._weights in visible(plot)
    with LateJobs():
        plot.state.data = survey()
        press(plot, "Cancel")
    assert plot._weights not in visible(plot)


def test_a_job_that_ends_after_a_change_writes_nothing_and_says_so():
    loader = gw.DataLoader(gw.GrowthState())
    with LateJobs() as jobs:
        upload_table(loader, perch())
        loader.state.model = "gompertz"
        before = loader.state.snapshot
        jobs.end_all()
    assert loader.state.snapshot is before
    assert "Start it again" in errors(loader)


def test_edited_labels_stay_with_their_data():
    state = gw.GrowthState(survey())
    panel = gw.ExportPanel(state)
    control(panel, "Title").value = "Perch"
    control(panel, "y axis").value = "Fork length (mm)"
    state.data = state.data.without(0)
    assert [control(panel, name).value for name in ("Title", "y axis")] == ["Perch", "Fork length (mm)"]
    state.data = gw.datasets.load("turbot")
    assert [control(panel, name).value for name in ("Title", "y axis")] == ["", "Length (cm)"]


def test_nothing_in_the_simulator_but_go_fishing_replaces_the_users_fish(lake):
    own = lake.state.data
    control(lake, "Correct for the sampling").value = True
    press(lake, "Go fishing")
    press(lake, "Reveal the truth")
    with LateJobs() as jobs:
        press(lake, "Repeat 10 times")
        press(lake, "Back to my data")
        jobs.end_all()
    control(lake, "Correct for the sampling").value = False
    assert lake.state.data is own
    assert not len(lake._true.x)


def test_the_way_back_outlasts_the_simulator(lake):
    own = lake.state.data
    press(lake, "Go fishing")
    press(lake, "Go fishing")
    lake.close()
    press(gw.FishingSimulator(lake.state), "Back to my data")
    assert lake.state.data is own


def test_the_repeats_allow_for_a_limit_that_was_set_elsewhere(lake):
    control(lake, "Net misses").value = 0.6
    choose(lake, "Small fish", "are thrown back")
    press(lake, "Go fishing")
    press(lake, "Repeat 10 times")
    plain = results_in_view(lake)
    lake.state.data = lake.state.data.sampled_by(gw.SizeLimits(lake.state.data.frame["size"].min()))
    assert "allowing for" in text(lake)
    assert results_in_view(lake) != plain


def test_the_sliders_curve_is_the_one_that_they_have_now(lake):
    choose(lake, "True curve", "the sliders' curve now")
    lake.state.params = {"L_inf": 777, "K": 0.2, "t0": 0}
    press(lake, "Go fishing")
    assert lake.state.data.truth["L_inf"] == 777


def test_the_fish_that_are_drawn_are_from_the_gear_that_is_stated(lake):
    press(lake, "Go fishing")
    smallest = np.nanmin(lake._fish.mark.y)
    control(lake, "Net misses").value = 0.8
    choose(lake, "Small fish", "are thrown back")
    assert np.nanmin(lake._fish.mark.y) > 1.5 * smallest


def test_one_curve_that_fails_leaves_the_other_rows():
    class Broken(gw.Model):
        parameters = (gw.Parameter("L_inf", "size"),)

        def formula(self, age, L_inf):
            raise ZeroDivisionError("no curve")

    table = gw.AICTable(gw.GrowthState(survey()), ["gompertz", Broken(), "linear"])
    assert table.table["sse"].notna().sum() == 2
    assert "no curve" in text(table)


def test_the_landscape_takes_tags_with_a_putter_curve():
    landscape = gw.SSELandscape(gw.GrowthState(gw.read_tags(tagged_perch()), "west"))
    assert not errors(landscape)
    assert control(landscape, "Across").value != control(landscape, "Up").value
