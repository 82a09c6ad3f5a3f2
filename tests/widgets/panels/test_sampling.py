"""Spreads and sampling designs, through every widget that shows them."""

import numpy as np
import pytest
from support.surveys import stratified
from support.widgets import choose, click_at, control, errors, text

import growthwidgets as gw
from growthwidgets.analysis.landscape import landscape
from growthwidgets.analysis.simulation import bias_table, repeat_survey, true_design

QUESTION = "How were these fish sampled?"
TRUTH = {"L_inf": 600, "K": 0.25, "t0": -0.5}


def limited(**traits):
    data = gw.datasets.load("simulated_walleye").sampled_by(gw.SizeLimits(lower=350))
    return gw.GrowthState(data, errors="proportional", **traits)


def test_the_gauge_the_band_and_the_sticks_follow_the_likelihood():
    state = limited()
    plot = gw.GrowthPlot(state)
    assert "below the best" in text(plot)
    gw.FitButton(state).click()
    best, marks = state.fit, plot._sampling
    assert "the best possible" in text(plot)
    assert f"log-likelihood {best.log_likelihood:,.1f}" in text(plot)
    assert f"SSE {best.sse:,.0f}" in text(plot)
    assert marks._band.y[0] == pytest.approx(best.predict(marks._band.x[0]) * (1 - 1.96 * best.spread["cv"]), rel=1e-4)
    assert marks._catch.y[0] > max(350, best.predict(marks._catch.x[0]))
    assert plot._residuals.y[1] == pytest.approx(marks._catch.y[0])
    assert np.nanmax(marks._outside.mark.y) < 350
    before, band = list(plot._figure.marks), marks._band.y
    state.params = {"K": 0.5}
    assert plot._figure.marks == before
    assert not np.array_equal(marks._band.y, band)


def test_dragging_a_limit_is_one_step_and_one_line_of_the_script_and_live_follows():
    state = limited(live=True)
    plot = gw.GrowthPlot(state)
    handle, axes = plot._sampling._handles[0], plot._figure.limits("x")
    handle._grab(True)
    for level in 370.0, 400.0, 431.7:
        handle.mark.y = [level]
    assert plot._figure.limits("x") == axes
    handle._grab(False)
    assert state.data.design == gw.SizeLimits(lower=432)
    assert state.params == pytest.approx(gw.fit(state.data, errors="proportional").params, rel=1e-4)
    assert state.fit.to_python().count("sampled_by") == 1
    assert state.undo()
    assert (state.data.design.lower, *handle.mark.y) == (350, 350)
    assert not state.undo()


def test_the_picker_offers_first_values_and_explains_what_the_data_cannot_support():
    state = gw.GrowthState()
    picker, smallest = gw.SamplingPicker(state), state.data.frame["size"].min()
    for index, kind in (3, gw.Trawl), (4, gw.GillNet), (1, gw.SizeLimits):
        control(picker, QUESTION).index = index
        assert isinstance(state.data.design, kind)
    control(picker, "Largest").value = "600"
    assert state.data.design == gw.SizeLimits(smallest, 600)
    control(picker, "Smallest").value = "700"
    assert "not below the upper" in errors(picker)
    choose(picker, QUESTION, "a few aged in each length class")
    assert "measured but not aged" in errors(picker)
    assert control(picker, QUESTION).label == "under a size limit"
    choose(picker, QUESTION, "at random")
    assert "sampled_by" not in gw.fit(state.data).to_python()


def test_length_strata_start_at_a_round_width_that_can_be_typed_over():
    state = gw.GrowthState(gw.read(stratified(0)), errors="proportional", params=TRUTH)
    picker, plot = gw.SamplingPicker(state), gw.GrowthPlot(state)
    choose(picker, QUESTION, "a few aged in each length class")
    assert state.data.design.width in (20, 50)
    control(picker, "Class width").value = "10"
    assert state.data.design == gw.LengthStrata(10)
    assert plot._sampling._catch.y[-1] > state.predict(plot._sampling._catch.x[-1])


def test_errors_and_weights_give_way_to_a_change_that_rules_them_out():
    state = gw.GrowthState(errors="proportional")
    picker, fish = gw.ModelPicker(state), state.data
    state.data = gw.datasets.load("walleye_means")
    assert state.errors == "normal"
    assert "The errors are now normal" in text(picker)
    control(picker, "Errors").value = "varying"
    assert "without its spread" in errors(picker)
    assert control(picker, "Errors").value == "normal"
    state.undo()
    assert (state.data, state.errors) == (fish, "proportional")
    assert "are now" not in text(picker)
    state.update(errors="relative", weights="age")
    state.data = fish.sampled_by(gw.Trawl(200, 40))
    assert (state.errors, state.weights) == ("proportional", "fish")


def test_the_residuals_follow_the_sliders_and_are_thinned():
    state = gw.GrowthState(gw.simulate("von_bertalanffy", TRUTH, 20_000, seed=0), errors="lognormal", params=TRUTH)
    plot = gw.ResidualPlot(state)
    line = plot._quantiles.mark
    assert np.nanmean(np.abs(line.y - line.x)) < 0.1
    assert np.isfinite(plot._by_age.mark.y).sum() <= 2 * 1000
    state.params = {"L_inf": 500}
    assert np.nanmean(line.y) > 0.5


@pytest.mark.parametrize("gear", [{"net": 350}, {"limit": 330}], ids=str)
def test_the_correction_removes_the_bias_even_where_median_and_mean_differ(gear):
    def bias(errors, design):
        fits = repeat_survey(gw.VonBertalanffy(), TRUTH, errors, 0, 40, design, n=4000, spread=0.25, **gear)
        return bias_table(fits, TRUTH)["bias"]

    assert bias("normal", None)["t0"] < -1
    corrected = bias("lognormal", true_design(**gear))
    assert abs(corrected["K"]) < 0.01
    assert abs(corrected["t0"]) < 0.1
    assert abs(corrected["L_inf"]) < 6  # the median's is 18 below the mean's


def test_the_switch_corrects_the_catch_in_view_and_takes_that_back():
    state = gw.GrowthState()
    lake = gw.FishingSimulator(state)
    control(lake, "Net misses").value = 0.6
    control(lake, "Go fishing").click()
    control(lake, "Correct for the sampling").value = True
    assert (type(state.data.design), state.errors) == (gw.Trawl, "lognormal")
    assert state.params == state.fit.params
    choose(lake, "Small fish", "are thrown back")
    control(lake, "Go fishing").click()
    assert state.data.design.lower <= state.data.rows.chosen["size"].min()
    control(lake, "Correct for the sampling").value = False
    assert (state.data.design, state.errors) == (None, "normal")


def test_groups_with_a_hold_give_the_overall_test_bands_ages_and_differences():
    state = gw.GrowthState(errors="proportional", fixed={"t0": -1})
    panel = gw.GroupsPanel(state)
    wanted = gw.compare_groups(state.data, errors="proportional", fixed={"t0": -1})
    assert [switch.description for switch in panel._switches.shown.values()] == ["L∞", "K"]
    assert f"= {wanted.overall.F:.4g}" in text(panel)
    control(panel, "Age at size").value = "450"
    assert f"male{wanted.fit.age_intervals(450, 'male')['estimate'].item():.4g}" in text(panel)
    assert f"L∞: male − female{wanted.differences['estimate'].iloc[0]:.4g}" in text(panel)
    band = panel._bands[0]
    assert band.y[0] == pytest.approx(wanted.fit.size_intervals(band.x[0], "female", "robust")["lower"].item())
    state.update(errors="normal", model="linear")
    assert not errors(panel)


def test_the_table_ranks_errors_and_the_held_fit_and_draws_the_average():
    state = gw.GrowthState(fixed={"L_inf": 700})
    table = gw.AICTable(state, ["von_bertalanffy", "gompertz"])
    for box in "All errors", "My held fit", "Averaged curve":
        control(table, box).value = True
    assert len(table.table) == 11
    assert table.table.loc["von_bertalanffy, normal, L_inf = 700", "k"] == 3
    curve = table._average._average
    assert curve.y == pytest.approx(table.table.average(curve.x)["estimate"].to_numpy())
    control(table, "Gompertz, proportional").click()
    assert state.errors == "proportional"
    assert state.params == pytest.approx(gw.fit(state.data, "gompertz", "proportional").params)


def test_the_landscape_is_of_the_likelihood():
    now = limited().snapshot
    axes = {"L_inf": np.array([600.0, 650]), "K": np.array([0.3])}
    held = gw.fit(now.data, errors="proportional", fixed={**now.params, "L_inf": 650, "K": 0.3})
    assert landscape(now.objective, now.model, now.params, axes)[0, 1] == pytest.approx(-held.log_likelihood)


@pytest.mark.slow
def test_the_other_panels_work_under_a_likelihood_and_say_what_they_show():
    state = limited()
    intervals = gw.UncertaintyPanel(state)
    lower, upper = gw.fit(state.data, errors="proportional").intervals("robust").loc["L_inf", ["lower", "upper"]]
    assert f"{lower:.4g} to {upper:.4g}" in text(intervals)
    assert "likelihood ratio" in intervals._profile_plot.axes[1].label
    intervals.close()
    export = gw.ExportPanel(state)
    assert "SizeLimits" in text(export)
    assert "Model comparison" in text(export)
    export.close()
    assert gw.FordWalfordPlot(state)._caveat.layout.display is None
    plane = gw.ExponentMapPlot(state)
    assert "describes the catch" in text(plane)
    click_at(plane._figure, 0.4, 1.6)
    best = gw.fit(state.data, gw.Putter(0.4, 1.6), "proportional")
    assert state.fit.log_likelihood == pytest.approx(best.log_likelihood, abs=0.01)
