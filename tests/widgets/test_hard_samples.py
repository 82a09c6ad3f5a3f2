"""Priors, Laslett's method and ageing error on the screen, where they meet the other features."""

import ipywidgets as ipw
import pandas as pd
import pytest
from support import hard
from support.rules import download_all, run_script
from support.widgets import choose, control, errors, open_tab, slider_rows, tab_titles, text, upload_to, visible, walk

import growthwidgets as gw

NEARBY = {"L_inf": (500.0, 700.0)}


def young():
    return gw.simulate("von_bertalanffy", {"L_inf": 600, "K": 0.15, "t0": -0.5}, n=60, oldest=3, unit="mm", seed=3)


def shown(widget, description):
    return [part for part in visible(widget) if getattr(part, "description", "") == description]


def test_all_of_it_waits_behind_more():
    explorer = gw.GrowthExplorer()
    assert not shown(explorer, "Prior") + shown(explorer, "Ages misread by")
    control(explorer, "More").value = True
    assert (len(shown(explorer, "Prior")), len(shown(explorer, "Ages misread by"))) == (3, 1)


def test_no_asymptote_offers_a_prior_as_one_step():
    explorer = gw.GrowthExplorer(gw.GrowthState(young(), errors="proportional"))
    control(explorer, "Fit", ipw.Button).click()
    control(explorer, "Give L∞ a prior").click()
    expected = gw.posterior(young(), priors=explorer.state.priors, errors="proportional")
    assert f"{expected.params['L_inf']:.4g}" in text(explorer)
    explorer.state.undo()
    assert not explorer.state.priors
    assert "credible" not in text(explorer)


def test_a_prior_and_a_hold_take_each_others_place():
    state = gw.GrowthState(fixed={"K": 0.3})
    row = slider_rows(gw.ParameterSliders(state))["K"]
    row.prior.value = True
    assert (state.fixed, state.priors) == (frozenset(), {"K": (0.15, 0.6)})
    row.hold.value = True
    assert (state.fixed, state.priors, row.prior.value) == ({"K"}, {}, False)
    state.undo()
    assert (row.prior.value, row.hold.value) == (True, False)


def test_a_range_can_be_typed_from_either_end():
    state = gw.GrowthState(priors=NEARBY)
    sliders = gw.ParameterSliders(state)
    low, high = (box for box in walk(sliders) if "of the prior" in (getattr(box, "tooltip", "") or ""))
    low.value = "900"
    high.value = "1100"
    assert state.priors == {"L_inf": (900, 1100)}
    low.value = "x"
    assert (low.value, bool(errors(sliders))) == ("900", True)


def test_priors_last_while_they_mean_the_same_and_are_named_when_they_go():
    state = gw.GrowthState(priors=NEARBY | {"t0": (-1, 0)})
    state.update(model=gw.VonBertalanffy(L_r=432), data=state.data.where(sex="f"))
    assert state.priors.keys() == {"L_inf", "t0"}
    assert "credible" in text(gw.GrowthPlot(state))
    state.model = "gompertz"
    assert (state.priors, "prior on t₀" in state.snapshot.notices[0]) == (NEARBY, True)
    state.data = young()
    assert (state.priors, "prior on L∞" in state.snapshot.notices[0]) == ({}, True)


def test_a_posterior_without_an_end_says_which_box_to_tick():
    plot = gw.GrowthPlot(gw.GrowthState(young(), priors={"t0": (-1, 0)}))
    assert "Tick Prior or Hold beside L∞" in text(plot)
    assert "credible" not in text(plot)


def test_the_slider_of_ageing_error_fits_again_and_gives_way_with_a_notice():
    data = gw.read(hard.misread(0, 200))
    explorer = gw.GrowthExplorer(gw.GrowthState(data, errors="varying"))
    state = explorer.state
    control(explorer, "More").value = True
    control(explorer, "Ages misread by").value = 0.15
    assert state.params == pytest.approx(gw.fit(data, errors="proportional", ageing_error=0.15).params, rel=1e-3)
    assert "errors are now proportional" in text(explorer)
    open_tab(explorer, "Ford-Walford")
    assert "does not use the ageing error" in text(explorer)
    state.data = data.merge_ages((8, None))
    assert (state.ageing_error, "no longer allowed for" in text(explorer)) == (None, True)


def test_the_note_on_fabens_offers_laslett_which_keeps_to_its_curve():
    tags = gw.read_tags(hard.tagged(0, 60))
    explorer = gw.GrowthExplorer(tags)
    control(explorer, "Fit", ipw.Button).click()
    control(explorer, "Use Laslett's method").click()
    assert explorer.state.params == pytest.approx(gw.fit(tags, tag_method="laslett").params, rel=1e-3)
    choose(explorer, "Model", "Gompertz")
    assert "first set Tags to Fabens" in text(explorer)
    assert control(explorer, "Model").value == "von Bertalanffy"


def test_readers_are_chosen_in_the_loader_and_compared_in_the_data_stage():
    frame = hard.misread(0, 200, 0.12, 2)
    explorer = gw.GrowthExplorer()
    open_tab(explorer, "Data")
    upload = next(part for part in walk(explorer._panels["Data"]) if isinstance(part, ipw.FileUpload))
    upload_to(upload, "fish.csv", frame.to_csv(index=False).encode())
    control(explorer, "Use all, as readers of one age").click()
    open_tab(explorer, "Readers")
    assert f"agree on {(frame['age1'] == frame['age2']).mean():.0%}" in " ".join(text(explorer).split())
    control(explorer, "Allow for ageing error").click()
    assert "ageing_cv" in explorer.state.fit.spread
    open_tab(explorer, "Data")
    choose(explorer, "Also read by", "nobody")
    assert (explorer.state.ageing_error, "Readers" in tab_titles(explorer)) == (None, False)


def test_the_simulator_corrects_ageing_error():
    state = gw.GrowthState()
    lake = gw.FishingSimulator(state)
    control(lake, "Ageing error").value = 0.15
    control(lake, "Go fishing").click()
    control(lake, "Correct for the sampling").value = True
    assert (state.ageing_error, state.fit.ageing_error) == (0.15, 0.15)
    control(lake, "Back to my data").click()
    assert state.ageing_error is None


def lakes(frame):
    return frame.assign(lake=["a", "b"] * (len(frame) // 2))


@pytest.mark.slow
@pytest.mark.parametrize("choice", [{"priors": NEARBY}, {"tag_method": "laslett"}, {"ageing_error": "readers"}])
def test_each_is_in_every_panel_the_saved_work_and_the_download(choice, tmp_path):
    if "tag_method" in choice:
        data = gw.read_tags(lakes(hard.tagged(0, 44)), group="lake")
    else:
        data = gw.read(lakes(hard.misread(0, 120, readers=2)), age=["age1", "age2"], group="lake")
    state = gw.GrowthState(data.without(3), fixed={"K": 0.25}, **choice)
    explorer = gw.GrowthExplorer(state)
    for title in {*tab_titles(explorer)} - {"Exponents", "Francis (grotag)"}:
        open_tab(explorer, title)
        assert not errors(explorer), title
    open_tab(explorer, "Export")
    files = download_all(explorer._panels["Export"])
    script = run_script(files)
    assert script["fit"].log_likelihood == pytest.approx(state.snapshot.fitted().log_likelihood, abs=1e-4)
    assert script["groups"].fit.tag_method == state.tag_method
    (tmp_path / "work.json").write_bytes(files["work.growth.json"])
    opened = gw.GrowthState.load(tmp_path / "work.json")
    assert {name: getattr(opened, name) for name in choice} == choice
    if "priors" in choice:
        (tmp_path / "table.csv").write_bytes(files["group_posteriors.csv"])
        table = pd.read_csv(tmp_path / "table.csv", index_col=["group", "parameter"])
        assert table.loc[("b", "L_inf"), "estimate"] == pytest.approx(script["posteriors"]["b"].params["L_inf"])
        assert "posterior.png" in files


def test_a_drag_is_followed_roughly_and_the_release_exactly():
    state = gw.GrowthState(young(), priors=NEARBY)
    plot = gw.GrowthPlot(state)
    layer = plot._posterior.layer
    mark = layer._handles[2].mark
    mark._drag_start_handlers(mark, {})
    mark.y = [640.0]
    rough = layer._band.y
    mark._drag_end_handlers(mark, {})
    assert (state.priors["L_inf"][0] * state.priors["L_inf"][1]) ** 0.5 == pytest.approx(640, rel=1e-3)
    assert rough.tolist() != layer._band.y.tolist()
    assert rough == pytest.approx(layer._band.y, rel=0.02)
    assert f"{gw.posterior(young(), priors=state.priors).params['L_inf']:.4g}" in text(plot)
