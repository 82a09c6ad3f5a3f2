import io
import json
import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pandas as pd
import pytest
from support.samples import survey
from support.widgets import control, downloads, errors, markup, text

import growthwidgets as gw
from growthwidgets.reporting.data_files import plain_table
from growthwidgets.reporting.spreadsheet import as_csv
from growthwidgets.widgets.core.state import has_unsaved_work

HOSTILE = "=1+1 \"'); print('x') # $a$ <b>\\"


def rerun(script):
    exec(script.replace('print(fit.intervals("profile"))', ""), names := {})
    return names["fit"]


def test_the_script_repeats_every_choice_in_a_fresh_process(tmp_path):
    frame = survey().frame.assign(**{HOSTILE: [HOSTILE, "b"] * 100, "year": [2020] * 150 + [2021] * 50})
    frame.to_csv(tmp_path / "it's.csv", index=False)
    data = gw.read(tmp_path / "it's.csv", unit="mm", where={"year": 2020}).where(**{HOSTILE: HOSTILE})
    data = data.without([0]).to_mass(0.01, 3).merge_ages((9, None)).without([2, 4]).restore(0)
    state = gw.GrowthState(data, gw.Putter(0.6, 1.1), errors="lognormal", fixed={"asymptote": 2300})
    gw.FitButton(state).click()
    script = downloads(gw.ExportPanel(state))["growth_fit.py"].decode()
    (tmp_path / "again.py").write_text(script + "import json; print(json.dumps([fit.n, fit.sse, fit.params]))", "utf-8")
    printed = subprocess.check_output([sys.executable, "-X", "utf8", tmp_path / "again.py"], encoding="utf-8")
    assert json.loads(printed.splitlines()[-1]) == [state.fit.n, state.fit.sse, state.fit.params]


@pytest.mark.parametrize(
    "data",
    [
        gw.read(gw.datasets.load("simulated_walleye"), where={"sex": "F"}),
        gw.read(survey(n=24).frame.assign(site=HOSTILE, count=3), group="site", unit="cm"),
        gw.read("age_months\tTL\n12\t10\n24\t18\n36\t23\n48\t25\n"),
        gw.simulate(gw.VonBertalanffy(t_r=0), {"L_inf": 50, "K": 0.3, "L_r": 8}, unit="cm"),
    ],
    ids=["example", "frame", "pasted", "simulated"],
)
def test_data_without_a_file_are_repeated_too(data):
    fit = gw.fit(data, gw.Schnute())
    again = rerun(fit.to_python())
    assert again.params == pytest.approx(fit.params)
    assert (again.n, again.data.unit, again.data.age_unit) == (fit.n, data.unit, data.age_unit)


def test_many_rows_without_a_file_come_as_a_download(tmp_path, monkeypatch):
    state = gw.GrowthState(survey(n=900))
    files = downloads(gw.ExportPanel(state))
    (tmp_path / "growth_data.csv").write_bytes(files["growth_data.csv"])
    monkeypatch.chdir(tmp_path)
    assert rerun(files["growth_fit.py"].decode()).sse == pytest.approx(gw.fit(state.data).sse)


def test_the_tables_hold_the_results():
    state = gw.GrowthState(survey(), gw.VonBertalanffy(L_r=432))
    tables = {n: pd.read_csv(io.BytesIO(body)) for n, body in downloads(gw.ExportPanel(state)).items() if "csv" in n}
    best = gw.fit(state.data, state.model)
    found = tables["estimates.csv"].set_index("parameter")
    assert found.loc["t_r", ["estimate", "profile_95_lower", "profile_95_upper"]].tolist() == pytest.approx(
        best.intervals("profile").loc["t_r"].tolist()
    )
    assert found.loc["L_r", ["estimate", "held"]].tolist() == [432, True]
    assert tables["predictions.csv"]["size"].to_numpy() == pytest.approx(best.predict(range(1, 13)))
    assert tables["models.csv"]["model"].tolist() == list(gw.compare(state.data, "usual").index)


def test_labels_cannot_act_as_formulas_and_numbers_stay_numbers():
    table = pd.DataFrame({"=head": ["=1+1", " +2", "@x", "-3", "a;=4", None], "t0": [-0.5] * 6})
    lines = as_csv(table).decode("utf-8-sig").splitlines()
    assert [line.split(",")[0] for line in lines] == [
        '"\'=head"',
        '"\'=1+1"',
        '"\' +2"',
        '"\'@x"',
        '"\'-3"',
        '"a;=4"',
        '""',
    ]
    assert lines[1].endswith(",-0.5")


def test_the_download_is_the_best_fit_and_says_when_the_sliders_are_elsewhere(tmp_path):
    state = gw.GrowthState(survey(), live=True)
    panel = gw.ExportPanel(state)
    control(gw.ParameterSliders(state), "L∞").value = 650
    best = gw.fit(state.data).params
    assert rerun(downloads(panel)["growth_fit.py"].decode()).params == pytest.approx(best)
    assert f"{best['L_inf']:.2f}" in text(panel)
    read = unpacked(panel, tmp_path)
    for words in text(panel), read("report.html"), read("method.txt"):
        assert "The sliders, at L∞ = 650" in words
    gw.FitButton(state).click()
    assert "not at the best fit" not in text(panel)


def test_results_state_their_method_and_source():
    data, masses = gw.datasets.load("simulated_walleye"), gw.datasets.load("simulated_perch_mass")
    assert "300 measurements of length at 14 ages" in gw.fit(data, gw.VonBertalanffy(L_r=432)).methods
    assert "Ogle" in gw.compare_groups(data).methods
    assert "Gulland-Holt" in gw.ford_walford(data, method="gulland_holt").methods
    assert "PeerJ" in gw.exponent_map(masses, [0.5], [1]).methods
    assert "wild-caught" in gw.sigmoid_test(masses).methods


def unpacked(panel, folder):
    assert "growth_results.zip" not in downloads(panel)
    control(panel, "Download all").click()
    assert not errors(panel)
    zipfile.ZipFile(io.BytesIO(downloads(panel)["growth_results.zip"])).extractall(folder)
    return lambda name: (folder / name).read_text("utf-8-sig")


def test_with_groups_every_file_of_the_zip_holds_the_comparison_and_labels_stay_text(tmp_path, monkeypatch):
    frame = gw.datasets.load("simulated_walleye").frame
    frame = frame.assign(group=frame["group"].map({"female": HOSTILE, "male": "b"}), year=[1] * 280 + [2] * 20)
    frame.to_csv(tmp_path / "fish.csv", index=False)
    data = gw.read(tmp_path / "fish.csv", group="group", unit="mm", where={"year": 1}).without([0, 5])
    (tmp_path / "fish.csv").unlink()
    state, expected = gw.GrowthState(data), gw.compare_groups(data, fixed={"t0": -0.5})
    state.fixed = {"t0": -0.5}
    panel = gw.ExportPanel(state)
    control(panel, "Title").value = "</title><script>$x$"
    read = unpacked(panel, tmp_path)
    assert not has_unsaved_work(state)

    monkeypatch.chdir(tmp_path)
    exec(read("growth_fit.py"), names := {})
    assert names["groups"].table["sse"].tolist() == pytest.approx(expected.table["sse"].tolist())
    assert names["fit"].params == pytest.approx(gw.fit(data, fixed={"t0": -0.5}).params)
    assert gw.GrowthState.load("work.growth.json").sse == state.sse
    found = pd.read_csv("group_estimates.csv").set_index(["parameter", "group"])
    assert found.loc[("L_inf", f"'{HOSTILE}"), "estimate"] == pytest.approx(expected.fit.params[f"L_inf {HOSTILE}"])
    assert pd.read_csv("group_tests.csv")["F"].tolist() == pytest.approx([expected.overall.F, *expected.tests["F"]])
    sizes = pd.read_csv("group_predictions.csv").query("group == 'b'")
    assert sizes["size"].to_numpy() == pytest.approx(expected.fit.predict(sizes["age"], "b"))
    assert {HOSTILE, "</title><script>$x$"} <= set(ElementTree.fromstring(read("figure.svg")).itertext())
    assert "for 2 groups" in read("method.txt")
    assert read("method.txt").count("(only where 'year' is '1'; 2 rows left out by choice: lines 2 and 7)") == 3
    assert "differ in L∞" in read("report.html")
    assert not re.search(r'<script|<b>\\|<b><span|(src|href)="(?!data:)', read("report.html"))

    control(panel, "Compare the groups").value = False
    assert not {"group_tests.csv", "growth_results.zip"} & downloads(panel).keys()


@pytest.mark.parametrize(
    "data",
    [
        gw.datasets.load("walleye_means").merge_ages((9, None)),
        gw.read(survey(n=48).frame.assign(age=lambda f: f["age"].mask(f.index % 5 == 0))).sampled_by(
            gw.LengthStrata(200)
        ),
        gw.read(survey(n=48).frame.assign(fish=sorted("abcd" * 12)), individual="fish"),
    ],
    ids=["means", "strata", "individuals"],
)
def test_the_script_in_the_zip_needs_nothing_else(data, tmp_path, monkeypatch):
    fit = gw.fit(data)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "growth_data.csv").write_bytes(as_csv(plain_table(data).table))
    again = rerun(fit.to_python("file"))
    assert (again.aic, *again.standard_errors) == pytest.approx((fit.aic, *fit.standard_errors), rel=1e-5)


def test_a_comparison_that_cannot_be_made_is_explained(tmp_path):
    data = gw.datasets.load("simulated_walleye")
    males = data.where(sex="m").frame.index
    panel = gw.ExportPanel(gw.GrowthState(data.without(males[1:])))
    for words in text(panel), unpacked(panel, tmp_path)("report.html"):
        assert "could not be compared" in words
        assert "needs two groups" in words


def test_a_comparison_gives_its_own_script():
    data = gw.datasets.load("simulated_walleye").without(3)
    groups = gw.compare_groups(data, "gompertz", "lognormal", alpha=0.01, fixed={"K": 0.4})
    exec(groups.to_python().replace("print(groups)", ""), names := {})
    assert (names["groups"].fit.params, names["groups"].methods) == (groups.fit.params, groups.methods)


def test_edited_labels_last_until_the_units_change():
    state = gw.GrowthState(gw.datasets.load("turbot"))
    panel = gw.ExportPanel(state)
    before, control(panel, "y axis").value = markup(panel), "Total length (cm)"
    assert markup(panel) != before
    state.data = state.data.without(8)
    assert control(panel, "y axis").value == "Total length (cm)"
    state.data = state.data.to_mass(0.01, 3)
    assert control(panel, "y axis").value == "Mass (g)"
