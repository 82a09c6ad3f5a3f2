import base64
import io
import json
import re
import subprocess
import sys

import pandas as pd
import pytest
from support.samples import survey
from support.widgets import control, errors, markup, text

import growthwidgets as gw
from growthwidgets.reporting.spreadsheet import as_csv

HOSTILE = "=1+1 \"'); print('x') # $a$ <b>\\"


def downloads(panel):
    return {
        name: base64.b64decode(body) for name, body in re.findall(r'download="(.*?)" href=".*?,(.*?)"', markup(panel))
    }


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
    assert tables["models.csv"]["model"].tolist() == list(gw.compare(state.data).index)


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


def test_a_live_fit_is_exported_with_what_was_dragged_held():
    state = gw.GrowthState(survey(), live=True)
    panel = gw.ExportPanel(state)
    control(gw.ParameterSliders(state), "L∞").value = 650
    assert "fixed={'L_inf': 650.0}" in text(panel)
    assert not errors(panel)


def test_results_state_their_method_and_source():
    data, masses = gw.datasets.load("simulated_walleye"), gw.datasets.load("simulated_perch_mass")
    assert "300 measurements of length at 14 ages" in gw.fit(data, gw.VonBertalanffy(L_r=432)).methods
    assert "Ogle" in gw.compare_groups(data).methods
    assert "Gulland-Holt" in gw.ford_walford(data, method="gulland_holt").methods
    assert "PeerJ" in gw.exponent_map(masses, [0.5], [1]).methods
    assert "wild-caught" in gw.sigmoid_test(masses).methods
