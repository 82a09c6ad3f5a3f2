"""A note that names a remedy offers it as a button, which is one step of undo."""

import ipywidgets as ipw
import pytest
from support.late_jobs import LateJobs
from support.loading import perch, tagged_perch
from support.rules import in_force, unzipped
from support.samples import straight_line, survey
from support.widgets import control, downloads, errors, text

import growthwidgets as gw


def limited():
    frame = survey(n=900, sd=50).frame
    return gw.read(frame[frame["size"] > 370], unit="mm")


CASES = {
    "Use proportional errors": (lambda: gw.GrowthState(), "growing_spread"),
    "Set a size limit": (lambda: gw.GrowthState(limited()), "sharp_edge:lower"),
    "Hold L∞": (lambda: gw.GrowthState(straight_line()), "no_asymptote"),
    "Leave it out": (lambda: gw.GrowthState([gw.read(perch()), gw.read_tags(tagged_perch())]), "suspect_rows"),
    "Release the holds": (lambda: gw.GrowthState(survey(), fixed={"t0": 0.9}), "misfit"),
    "Use Bertalanffy for mass": (lambda: gw.GrowthState(survey().to_mass(0.01, 3)), "length_curve_for_mass"),
    "Hold t₀ at 0": (lambda: gw.GrowthState(survey(t0=-5, K=0.15), gw.Schnute()), "odd_origin"),
}


@pytest.mark.parametrize("is_late", [False, True])
@pytest.mark.parametrize("label", CASES)
def test_a_remedy_ends_its_note_and_one_undo_brings_it_back(label, is_late):
    make, code = CASES[label]
    state = make()
    button = gw.FitButton(state)
    button.click()
    before = state.snapshot
    assert code in [note.code for note in state.fit.notes]
    with LateJobs(lambda: is_late) as jobs:
        control(button, label, ipw.Button).click()
        jobs.end_all()
    assert not errors(button)
    assert "Best fit" in text(button)
    assert code not in [note.code for note in state.fit.notes]
    state.undo()
    assert state.snapshot is before


def test_a_first_value_says_that_it_is_one():
    explorer = gw.GrowthExplorer(straight_line())
    control(explorer, "Fit").click()
    control(explorer, "Hold L∞").click()
    assert "Type a published value" in text(explorer)


@pytest.mark.parametrize("kind", [gw.AICTable, gw.GroupsPanel, gw.ExportPanel])
def test_a_note_on_the_data_stands_once_with_its_button(kind):
    panel = kind(gw.GrowthState())
    assert text(panel).count("The spread grows") == 1
    control(panel, "Use proportional errors").click()
    assert panel.state.errors == "proportional"
    assert "The spread grows" not in text(panel)


def test_no_row_of_the_ranking_is_marked_for_a_fault_of_the_data():
    assert "⚠" not in text(gw.AICTable(gw.GrowthState(), ["von_bertalanffy", "gompertz", "logistic"]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "example", "table"),
    [
        (gw.AICTable, "turbot", "models.csv"),
        (gw.FordWalfordPlot, "turbot", "sizes.csv"),
        (gw.ExponentMapPlot, "turbot", "exponent_map.csv"),
        (gw.SigmoidPanel, "simulated_perch_mass", "curves.csv"),
        (gw.IndividualsPanel, "simulated_back_calculated", "individuals.csv"),
    ],
)
def test_each_panel_with_a_result_downloads_it_until_the_data_change(kind, example, table):
    panel = kind(gw.GrowthState(gw.datasets.load(example)))
    control(panel, "Download this result").click()
    assert table in unzipped(downloads(panel)["growth_results.zip"])
    panel.state.data = panel.state.data.without(0)
    assert not downloads(panel)


def test_a_mixed_fit_opens_as_it_was_saved(tmp_path):
    state = gw.GrowthState(gw.datasets.load("simulated_lakes"))
    panel = gw.MixedPanel(state)
    control(panel, "K").value = True
    state.save(tmp_path / "lakes.growth.json")
    opened = gw.GrowthState.load(tmp_path / "lakes.growth.json")
    assert in_force(opened) == in_force(state)
    assert "sd of ln K" in text(panel)
    assert text(gw.MixedPanel(opened)) == text(panel)
