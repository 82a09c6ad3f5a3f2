"""Figure, tables, method and script are of the model on the screen, and each script runs in an empty folder."""

import io

import ipywidgets as ipw
import pandas as pd
import pytest
from support.loading import SLIP, perch, tagged_perch, upload_table, workbook
from support.rules import check_download, download_all, run_script
from support.samples import survey
from support.widgets import control, downloads, text

import growthwidgets as gw


def alone(script):
    return run_script({"growth_fit.py": script.encode()})["fit"]


def test_the_download_follows_the_switches_under_groups():
    state = gw.GrowthState(gw.read(perch(), group="sex").without(SLIP))
    groups = gw.GroupsPanel(state)
    for symbol in "L∞", "K", "t₀":
        control(groups, symbol, ipw.Dropdown).value = True
    panel = gw.ExportPanel(state)
    files = download_all(panel)
    females = gw.fit(state.data.where(sex="F")).params["K"]
    table = pd.read_csv(io.BytesIO(files["group_estimates.csv"]))
    assert table.query("parameter == 'K' and group == 'F'")["estimate"].item() == pytest.approx(females, rel=1e-4)
    assert run_script(files)["chosen"].predict(5, "F") == pytest.approx(gw.fit(state.data.where(sex="F")).predict(5))
    assert "by choice. The tests select" in files["method.txt"].decode()
    assert f"{females:.5g}"[:6] in text(panel)


def test_the_download_says_when_the_sliders_are_off_the_fit():
    state = gw.GrowthState(survey())
    panel = gw.ExportPanel(state)
    files = download_all(panel)
    for words in text(panel), files["method.txt"].decode(), files["report.html"].decode():
        assert "are not at the best fit" in words
    gw.FitButton(state).click()
    assert "not at the best fit" not in text(panel) + download_all(panel)["method.txt"].decode()


def test_a_joint_fit_of_two_uploads_repeats_from_its_zip():
    loader = gw.DataLoader(gw.GrowthState())
    upload_table(loader, perch())
    loader.state.data = loader.state.data.without(SLIP)
    upload_table(loader, tagged_perch(), "tags.csv")
    control(loader, "Fit both together").click()
    assert loader.state.data.n == 159
    assert check_download(gw.ExportPanel(loader.state))


@pytest.mark.parametrize("kind", [gw.MixedPanel, gw.GrotagPanel])
def test_the_other_scripts_need_no_upload(kind):
    loader = gw.DataLoader(gw.GrowthState())
    three_groups = perch().assign(sex=list("FMU") * 40).drop(SLIP)
    upload_table(loader, tagged_perch() if kind is gw.GrotagPanel else three_groups)
    (script,) = (content for name, content in downloads(kind(loader.state)).items() if name.endswith(".py"))
    assert alone(script.decode()).data.n == loader.state.data.n


def test_the_script_of_a_long_dataframe_needs_no_file():
    fit = gw.fit(survey(n=900))
    assert alone(fit.to_python()).params == pytest.approx(fit.params)


def test_a_script_does_not_guess_missing_codes_again():
    frame = survey(n=60, L_inf=100, sd=3, unit="cm").frame.round()
    frame.loc[[10, 11], "size"] = 99.9
    fit = gw.fit(gw.read(frame.assign(size=(frame["size"] * 10).round()), as_is=True))
    assert (fit.data.frame["size"] == 999).sum() == 2
    assert alone(fit.to_python()).n == fit.n == 60


def test_the_method_names_every_step_that_changed_the_fish(tmp_path):
    (tmp_path / "field.xlsx").write_bytes(workbook(Notes=pd.DataFrame(), Spring=perch().assign(date="2021-07-02")))
    data = gw.read(tmp_path / "field.xlsx", sheet="Spring", size="length_mm", date="date", birthday="1 April")
    methods = gw.fit(data.without(SLIP).to_mass(0.01, 3).merge_ages((9, None))).methods
    expected = [
        "'field.xlsx', sheet 'Spring'",
        "ages from 'age' and sizes from 'length_mm'",
        "on 1 April",
        "masses computed from length",
        "Ages were merged",
        f"1 row left out by choice: line {SLIP + 2}",
    ]
    assert [words for words in expected if words not in methods] == []
    assert "measurements of mass" not in methods
