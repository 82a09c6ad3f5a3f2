import numpy as np
import pytest
from support.samples import same_sizes, straight_line, survey
from support.widgets import choose, control, errors, text

import growthwidgets as gw


def test_dragging_the_size_line_reads_off_the_age_with_its_profile_interval():
    state = gw.GrowthState(survey())
    plot = gw.GrowthPlot(state)
    control(plot, "Age at a size").value = True
    plot._layer._handle.mark.y = [432.0]
    assert state.model == gw.VonBertalanffy(L_r=432)
    age, lower, upper = gw.fit(state.data, state.model).intervals("profile").loc["t_r"]
    assert f"reaches 432 mm at {age:.3g} years (95% interval {lower:.3g} to {upper:.3g}, profile)" in text(plot)
    assert plot._layer._interval.x == pytest.approx([lower, upper])
    plot._layer._handle.mark.y = [660.0]
    assert "never reaches" in text(plot)
    control(plot, "Age at a size").value = False
    assert "reaches" not in text(plot)


def test_the_size_line_works_for_other_curves():
    state = gw.GrowthState(survey(), "gompertz")
    plot = gw.GrowthPlot(state)
    control(plot, "Age at a size").value = True
    plot._layer._handle.mark.y = [400.0]
    assert f"at {gw.fit(state.data, 'gompertz').age_at(400):.3g} years" in text(plot)


def test_bands_are_those_of_the_best_fit_and_means_explain_themselves():
    state = gw.GrowthState(survey())
    plot = gw.GrowthPlot(state)
    choose(plot, "Band", "both")
    band = plot._layer._bands["prediction"]
    assert band.y[0] == pytest.approx(gw.fit(state.data).size_intervals(band.x[0], "prediction")["lower"].item())
    state.data = gw.datasets.load("walleye_means")
    assert "needs individual fish" in text(plot)
    assert (len(band.x), len(plot._layer._bands["confidence"].x)) == (0, 160)


def test_the_chosen_size_changes_the_correlation_and_the_cloud_follows():
    state = gw.GrowthState(survey())
    panel, seen = gw.UncertaintyPanel(state), []
    for size in 50, 400:
        state.model = gw.VonBertalanffy(L_r=size)
        best = gw.fit(state.data, state.model)
        seen.append(best.correlation.loc["t_r", "K"])
        assert f"Correlation {seen[-1]:.2f}" in text(panel)
        assert panel._found.resampled.corr().loc["t_r", "K"] == pytest.approx(seen[-1], abs=0.08)
        lower, upper = best.intervals("profile").loc["L_inf", ["lower", "upper"]]
        assert f"{lower:.4g} to {upper:.4g}" in text(panel)
    assert seen[0] > 0.8 > 0 > seen[1]


@pytest.mark.parametrize("model", ["von_bertalanffy", gw.VonBertalanffy(L_r=20), "gompertz", "linear"], ids=str)
def test_every_parameter_can_be_plotted_without_an_asymptote(model):
    panel = gw.UncertaintyPanel(gw.GrowthState(straight_line(), model))
    for index in range(len(panel._across.options)):
        panel._across.index = index
        assert not errors(panel)
        assert np.isfinite(panel._profile.x).all()


def test_group_switches_start_at_the_selected_model_and_show_any_other():
    state = gw.GrowthState(model=gw.VonBertalanffy(L_r=432))
    panel, wanted = gw.GroupsPanel(state), gw.compare_groups(state.data, state.model)
    assert wanted.conclusion in text(panel)
    assert [switch.value for switch in panel._switches.shown.values()] == [
        name in wanted.selected for name in state.params
    ]
    female, male = (curve for _, curve in panel._series)
    assert female.y == same_sizes(wanted.fit.predict(female.x, "female"))
    for symbol in "L∞", "K", "tᵣ":
        choose(panel, symbol, "shared")
    assert male.y == same_sizes(gw.fit(state.data).predict(male.x), rel=1e-5)


def test_data_without_groups_hide_the_last_answer():
    state = gw.GrowthState()
    panel = gw.GroupsPanel(state)
    state.data = survey()
    assert "no groups" in errors(panel)
    assert panel._results.layout.display == "none"
