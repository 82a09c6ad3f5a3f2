"""Tag returns, joint fits and seasons in the state, the plots and the panels. The data are simulated."""

import io
import zipfile
from pathlib import Path

import ipywidgets as ipw
import numpy as np
import pandas as pd
import pytest
from support.tagging import fabens, somers
from support.widgets import choose, click_at, control, errors, markup, text, walk

import growthwidgets as gw
from growthwidgets.analysis.study import Study
from growthwidgets.reporting.download import as_zip, files_of
from growthwidgets.widgets.plots.canvas import Canvas

TAGS, AGES = gw.datasets.load("simulated_tags"), gw.datasets.load("simulated_aged_trout")
SEASONAL = gw.datasets.load("simulated_seasonal")
FOR_AGES = "DataCheck ExponentMapPlot FishingSimulator FordWalfordPlot IndividualsPanel MixedPanel"
FOR_AGES += " ResidualPlot SamplingPicker SigmoidPanel"


def mark(widget, label):
    figure = next(w for w in walk(widget) if isinstance(w, Canvas))
    return figure, next(m for m in figure.marks if m.labels == [label])


def fitted(data, model="von_bertalanffy", **traits):
    state = gw.GrowthState(data, model, **traits)
    gw.FitButton(state).click()
    return state


def test_the_state_measures_tags_by_fabens_and_live_follows(tmp_path):
    TAGS.origin.frame.to_csv(tmp_path / "tags.csv", index=False)
    state = gw.GrowthState(tmp_path / "tags.csv", params={"L_inf": 600, "K": 0.4})
    rows = TAGS.frame
    assert state.model == gw.VonBertalanffy()
    assert state.sse == pytest.approx(((rows.recapture - fabens(rows.release, rows.time, 600, 0.4)) ** 2).sum())
    state.live = True
    state.params = {"L_inf": 700}
    assert state.params == pytest.approx(gw.fit(TAGS, fixed={"L_inf": 700}).params)
    assert state.undo()
    assert state.params == {"L_inf": 600, "K": 0.4}
    with pytest.raises(gw.FitError, match="no sizes at age"):
        state.predict(3)


@pytest.mark.parametrize("model", ["von_bertalanffy", "gompertz", "bertalanffy_mass", "linear"])
def test_leaving_out_the_smallest_tagged_fish_keeps_the_curve(model):
    state = fitted(TAGS, model)
    before, fewer = state.fit, TAGS.without(TAGS.frame["release"].idxmin())
    state.data = fewer
    rows = fewer.frame
    assert state.sse == pytest.approx(((rows.recapture - before.size_after(rows.release, rows.time)) ** 2).sum())
    gw.FitButton(state).click()
    assert state.sse == pytest.approx(gw.fit(fewer, model).sse, rel=1e-5)


def test_tags_come_and_go_beside_ages_without_moving_the_sliders():
    state = gw.GrowthState(AGES, fixed={"K": 0.31})
    params = state.params
    for data in [AGES, TAGS], AGES:
        state.data = data
        assert (state.params, state.fixed) == (params, {"K"})


def test_what_the_new_data_cannot_take_gives_way_with_a_note():
    state = gw.GrowthState(SEASONAL, "somers", errors="proportional")
    picker = gw.ModelPicker(state)
    state.data = TAGS
    assert (state.model.name, state.errors) == ("von_bertalanffy", "lognormal")
    assert "does not take tag returns" in text(picker)
    assert "proportional errors need ages" in text(picker)
    assert "Somers (seasonal)" not in control(picker, "Model").options
    assert len(control(picker, "Errors").options) == 3
    state.undo()
    assert control(picker, "Model").value == "Somers (seasonal)"
    state.data = AGES
    assert "these ages cannot show a season" in text(picker)
    with pytest.raises(gw.FitError, match="season"):
        state.model = "somers"


def test_segments_start_on_the_curve_slide_with_it_and_can_be_left_out():
    state = gw.GrowthState(TAGS)
    plot = gw.GrowthPlot(state)
    figure, segments = mark(plot, "release to recapture")
    rows = TAGS.frame
    for K in 0.3, 0.5:
        state.params = {"L_inf": 650, "K": K}
        x, y = segments.x.reshape(-1, 3), segments.y.reshape(-1, 3)
        assert x[:, 0] == pytest.approx(-np.log((650 - rows.release) / (650 - rows.release.min())) / K, abs=0.01)
        assert x[:, 1] - x[:, 0] == pytest.approx(rows.time)
        assert y[:, :2] == pytest.approx(rows[["release", "recapture"]].to_numpy())
    click_at(figure, x[7, 1], y[7, 1])
    assert "Selected: Row 7" in text(plot)
    control(plot, "Leave out").click()
    assert list(state.data.left_out.index) == [rows.index[7]]
    state.data = [AGES, TAGS]
    assert mark(plot, "aged fish")[1].display_legend
    state.data = AGES
    assert mark(plot, "mean at age")
    assert not errors(plot)


@pytest.mark.parametrize("name", FOR_AGES.split())
def test_a_widget_that_needs_ages_says_so_and_comes_back(name, caplog):
    caplog.set_level("DEBUG", "growthwidgets")
    state = gw.GrowthState(TAGS)
    panel = getattr(gw, name)(state)
    assert text(panel).startswith("This needs sizes at age")
    state.data = gw.datasets.load("turbot")
    assert "This needs sizes at age" not in text(panel)
    state.data = [AGES, TAGS]
    assert text(panel).startswith("This is for sizes at age alone")
    assert not [record for record in caplog.records if record.exc_info]
    panel.close()


@pytest.mark.parametrize("data", [TAGS, [AGES, TAGS]], ids=["tags", "joint"])
def test_the_explorer_offers_what_suits_tags_and_all_of_it_works(data):
    explorer = gw.GrowthExplorer(data)
    titles = explorer._navigation.titles
    assert {"Gulland-Holt", "Landscape", "Intervals", "Models"} <= set(titles)
    assert not {"Ford-Walford", "Residuals", "Simulate"} & set(titles)
    assert ("Ages and tags" in titles) == isinstance(data, list)
    for title in set(titles) - {"Models", "Export", "Francis (grotag)"}:  # which are slow, and tested below
        explorer._navigation.turn_to(title)
        assert not errors(explorer), title
    assert "φ′, the growth performance index" in text(explorer)
    explorer.close()


def test_a_row_of_the_model_table_and_the_export_work_for_tags(monkeypatch):
    models, state = ["gompertz", "linear"], gw.GrowthState(TAGS, fixed={"K": 0.3})
    table = gw.AICTable(state, models)
    control(table, "My held fit").value = True
    assert list(table.table["aicc"].drop(models)) == pytest.approx([gw.fit(TAGS, fixed={"K": 0.3}).aicc])
    control(table, "Gompertz").click()
    assert (state.model, state.params) == (gw.Gompertz(), pytest.approx(gw.fit(TAGS, "gompertz").params))
    monkeypatch.setattr("growthwidgets.analysis.study.compare", lambda *_, **__: table.table)
    assert "Growth in a year (CSV)" in text(gw.ExportPanel(state))


def test_the_gulland_holt_line_is_the_regression_and_leaves_out_brief_times():
    rows = TAGS.frame.drop(columns="released")
    tags = gw.read_tags(pd.concat([rows, rows.head(2).assign(time=[0, 0.001])]), time_unit="year")
    rows = rows[rows.time >= 0.1 * tags.frame.query("time > 0").time.median()]
    slope, intercept = np.polyfit((rows.release + rows.recapture) / 2, (rows.recapture - rows.release) / rows.time, 1)
    state = gw.GrowthState(tags, "gompertz")
    plot = gw.GullandHoltPlot(state)
    assert f"Left out here: {tags.n - len(rows)} fish" in text(plot)
    control(plot, "Use these values").click()
    assert state.params == pytest.approx({"L_inf": -intercept / slope, "K": -slope})
    curve = mark(plot, "the sliders' curve")[1]
    assert curve.y == pytest.approx(intercept + slope * curve.x, rel=1e-3, abs=0.1)


def test_the_agreement_plot_tells_sources_apart():
    state = gw.GrowthState([AGES, TAGS])
    plot = gw.AgreementPlot(state)
    assert "no disagreement" in text(plot)
    rows = TAGS.frame.drop(columns="released")
    slow = gw.read_tags(rows.assign(time=2 * rows.time), time_unit="year", unit="mm")
    state.data = [AGES, slow]
    assert "tags disagree" in text(plot)
    line = mark(plot, "tags alone")[1]
    assert line.y == pytest.approx(fabens(line.x, 1, **gw.fit(slow).params) - line.x)


def test_the_grotag_panel_follows_its_controls():
    panel = gw.GrotagPanel(gw.GrowthState(TAGS))
    control(panel, "Size α").value, control(panel, "Size β").value = "900", "450"
    assert "α must be above 0 and below β" in errors(panel)
    control(panel, "Season (u, w)").value = True
    control(panel, "Size α").value = "300"
    assert f"AIC = {gw.grotag(TAGS, 300, 450, ('nu', 'u', 'w')).aic:,.2f}" in text(panel)


def test_the_mixed_panel_fits_what_is_ticked():
    lakes = gw.datasets.load("simulated_lakes")
    state = gw.GrowthState(lakes, errors="lognormal")
    panel = gw.MixedPanel(state)
    assert f"AIC = {gw.fit_mixed(lakes, errors='lognormal').aic:,.2f}" in text(panel)
    assert all(name in markup(panel) for name in ("mixed_fit.png", "mixed_fit.py", "mixed_fit_own_values.csv"))
    control(panel, "L∞").value = False
    assert "Tick one to three" in errors(panel)
    state.fixed = {"L_inf": 480}
    expected = gw.fit_mixed(lakes, random="K", errors="lognormal", fixed={"L_inf": 480})
    assert f"AIC = {expected.aic:,.2f}" in text(panel)


def test_the_explorer_opens_a_file_of_tags_or_of_seasons_with_its_model(tmp_path):
    for name, table, model in ("tags", TAGS.origin.frame, "gompertz"), ("ages", SEASONAL.frame, "somers"):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
        explorer = gw.GrowthExplorer(tmp_path / f"{name}.csv", model)
        assert (explorer.state.data.n, explorer.state.model.name) == (len(table), model)
        explorer.close()


def test_tags_with_no_asymptote_and_a_curve_of_ones_own_can_be_saved(tmp_path):
    class Own(gw.Model):
        parameters = gw.VonBertalanffy().parameters

        def formula(self, age, L_inf, K, t0):
            return L_inf * (1 - np.exp(-K * (age - t0)))

    rows = TAGS.frame.drop(columns="released")
    faster = gw.read_tags(rows.assign(recapture=rows.release * (1 + rows.time / 4)), time_unit="year")
    unbounded = fitted(faster)
    plot = gw.GrowthPlot(unbounded)
    unbounded.data = faster.without(rows.release.idxmin())
    assert (unbounded.params["L_inf"], errors(plot)) == (np.inf, "")
    for state, model in (unbounded, None), (gw.GrowthState(TAGS, Own()), Own()):
        state.save(tmp_path / "work.growth.json")
        again = gw.GrowthState.load(tmp_path / "work.growth.json", model)
        assert (again.params, again.sse) == (state.params, pytest.approx(state.sse))


def test_somers_is_offered_with_its_sliders_and_drawn_finely():
    state = gw.GrowthState(SEASONAL)
    picker, sliders, plot = gw.ModelPicker(state), gw.ParameterSliders(state), gw.GrowthPlot(state)
    choose(picker, "Model", "Somers (seasonal)")
    state.params = {"ts": 0.002, "C": 0.001}
    assert [(s.min, s.max) for s in walk(sliders) if isinstance(s, ipw.FloatSlider)][3:] == [(0, 2), (0, 1)]
    assert np.diff(mark(plot, "curve")[1].x).max() < 1 / 23
    table = gw.AICTable(state)
    assert table.table.index[0] == "somers"
    state.data = AGES
    assert "somers" not in table.table.index


@pytest.mark.parametrize("family", [gw.Gompertz, gw.Logistic])
def test_the_sigmoid_curves_go_through_a_chosen_point(family):
    state = fitted(AGES, family())
    picker, plot, sse = gw.ModelPicker(state), gw.GrowthPlot(state), state.sse
    control(plot, "Age at a size").value = True
    assert control(picker, "Form").value == "age tᵣ at a chosen size"
    assert state.params["t_r"] == pytest.approx(gw.fit(AGES, family()).age_at(state.model.L_r))
    assert "profile" in text(plot)
    choose(picker, "Form", "size Lᵣ at a chosen age")
    assert (type(state.model), state.sse) == (family, pytest.approx(sse))


def test_the_file_of_format_1_with_ages_and_tags_opens_as_it_always_has():
    """Never write this file again: it stands for the files that users have kept."""
    state = gw.GrowthState.load(Path(__file__).parent / "core" / "simulated_joint_format_1.growth.json")
    ages, tags, now = state.data.ages, state.data.tags, state.snapshot
    assert (ages.n, ages.origin.arguments["birthday"], tags.n, list(tags.left_out.index)) == (40, "05-01", 19, [2])
    assert (state.model, state.fixed, now.shown_fit) == (gw.Gompertz(L_r=150), {"K"}, state.fit)
    assert state.params == pytest.approx(gw.fit([ages, tags], state.model, fixed={"K": 0.8}).params, rel=1e-5)
    assert now.pinned.params == {"L_inf": 240, "K": 0.45, "t0": -0.1, "C": 0.9, "ts": 0.2}
    assert now.pinned.curve(np.array([1.3])) == pytest.approx(somers(1.3, **now.pinned.params))


WORK = [
    (TAGS.without([3]), "von_bertalanffy"),
    (TAGS, "gompertz"),
    ([AGES, TAGS], gw.Logistic(L_r=400)),
    (SEASONAL, "somers"),
]


@pytest.mark.parametrize(("data", "model"), WORK)
def test_saved_work_and_the_zip_repeat_the_fit(data, model, tmp_path, monkeypatch):
    state = fitted(data, model)
    state.save(tmp_path / "work.growth.json")
    again = gw.GrowthState.load(tmp_path / "work.growth.json")
    assert (again.model, again.params, again.fit.params) == (state.model, state.params, state.params)
    assert again.snapshot.model == state.snapshot.model
    results = Study(state.fit)
    monkeypatch.setattr("growthwidgets.analysis.study.compare", lambda d, *_, **__: gw.compare(d, [model]))
    zipfile.ZipFile(io.BytesIO(as_zip(files_of(results)))).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    scope = {}
    exec((tmp_path / "growth_fit.py").read_text(encoding="utf-8"), scope)
    assert scope["fit"].params == pytest.approx(state.params, rel=1e-5)
    assert list(pd.read_csv("indices.csv")["estimate"]) == pytest.approx(list(state.fit.indices()["estimate"]))
    if state.data is not SEASONAL:
        table = pd.read_csv("increments.csv")
        assert list(table["size"] + table["growth_in_a_year"]) == pytest.approx(state.fit.size_after(table["size"], 1))
