"""The example inputs, and the public files against an independent solver's counts."""

import json
from pathlib import Path

import pytest

import growthwidgets as gw
from growthwidgets.data import datasets, read
from growthwidgets.data.screening import screen
from growthwidgets.errors import DataError, FitError

INPUTS = Path(__file__).parents[1] / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", [name for name, case in EXPECTED.items() if "error" not in case])
def test_input_gives_the_expected_fit(name):
    case = EXPECTED[name]
    data = read(INPUTS / name, group="Sex" if "groups" in case else None)
    fit = gw.fit(data, "von_bertalanffy")
    assert data.n == fit.n == case["n"]
    assert fit.sse == pytest.approx(case["sse"], rel=1e-5, abs=0)
    assert fit.params["L_inf"] == pytest.approx(case["L_inf"] or float("inf"), rel=1e-4, abs=0)
    if case.get("noted"):
        assert data.notes
    if "groups" in case:
        assert data.frame["group"].value_counts().tolist() == [16, 16]


@pytest.mark.parametrize("name", [name for name, case in EXPECTED.items() if "error" in case])
def test_bad_input_names_its_cause(name):
    with pytest.raises((DataError, FitError)) as caught:
        gw.fit(read(INPUTS / name), "von_bertalanffy")
    assert all(word in str(caught.value) for word in EXPECTED[name]["error"])


def read_case(shared, case):
    return read(shared / "data" / case["file"], age=case["age"], size=case["size"], where=case["where"])


def test_public_files_give_the_reference_counts_and_duplicates(shared, reference):
    for case in reference["length_fits"]:
        assert read_case(shared, case).n == case["n"], case["file"]
    for case in reference["wild_caught"]:
        check = screen(read_case(shared, case))
        assert (check.n, check.ages) == (case["n"], case["ages"]), case["file"]
        assert check.duplicates == pytest.approx(case["duplicates"])
    walleye = reference["age_at_length"]["walleye_by_sex"]
    data = read(shared / "data" / walleye["file"], group="Sex", where=walleye["where"])
    assert data.frame["group"].value_counts().to_dict() == walleye["n"]


def test_merged_male_walleye_give_the_printed_classes(shared):
    males = read(shared / "data/WalleyeErie2.csv", size="w").where(sex="M")
    merged = males.merge_ages((9, 10), (12, 13), (14, 20)).by_age()
    printed = datasets.load("walleye_means").by_age()
    assert merged["n"].tolist() == printed["n"].tolist()
    assert merged[["age", "mean"]].to_numpy() == pytest.approx(printed[["age", "mean"]].to_numpy(), abs=0.051)


@pytest.mark.parametrize("name", ["SMBassWB.csv", "WalleyeRL.csv"])
def test_scale_radii_and_increments_are_not_lengths(shared, name):
    arguments = read(shared / "data" / name).origin.steps[0].kwargs
    assert (arguments["age"], arguments["size"]) == ("agecap", "lencap")


def test_every_public_example_loads_from_a_filled_cache(shared, monkeypatch):
    monkeypatch.setenv("GROWTHWIDGETS_DATA", str(shared / "data"))
    loaded = {name: datasets.load(name) for name in datasets.catalog().query("not bundled").index}
    assert all(data.unit and "licence" in data.source for data in loaded.values())
    assert loaded["AnchovetaChile"].age_unit == "month"
    assert loaded["size_at_age_BT_FM_1970-2004"].frame["individual"].nunique() == 12_786
