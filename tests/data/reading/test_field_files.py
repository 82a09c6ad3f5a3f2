"""Simulated files of the kinds that public archives hold, against an independent solver's results."""

import json
import re
from pathlib import Path

import pytest

import growthwidgets as gw

INPUTS = Path(__file__).parents[1] / "inputs"
CASES = {
    f"{folder}/{name}": case
    for folder in ("field", "reports")
    for name, case in json.loads((INPUTS / folder / "expected.json").read_text(encoding="utf-8")).items()
}
# This file may be read, or refused by the name of its far cell.
CASES["field/one_far_cell.xlsx"] = {"error": CASES["field/one_far_cell.xlsx"]["or_error"]}
# Their sums of squares are not those of one von Bertalanffy curve.
OTHER_FITS = ("seasonal", "chapman_richards", "groups_without_asymptote", "twelve_groups")
ASKED = {"reports/otolith_total_length.csv": {"size": "Length"}}


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "n" in case])
def test_a_field_file_gives_the_expected_fit(name):
    case = CASES[name]
    data = gw.read(INPUTS / name, **case.get("read", {}), **ASKED.get(name, {}))
    assert data.n == case["n"]
    if Path(name).stem not in OTHER_FITS:
        assert gw.fit(data, "von_bertalanffy").sse == pytest.approx(case["sse"], rel=1e-5)
    if "individuals" in case:
        assert len(set(data.frame.get("individual", []))) == case["individuals"]
    if "labels" in case:
        assert set(data.frame["group"]) == set(case["labels"])
    if "not_unit" in case:
        assert data.unit is None
    assert all(word in " ".join(data.notes) for word in case.get("note", []))

    (step,) = data.origin.steps
    assert gw.read(*step.args, **step.kwargs).frame.equals(data.frame)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "error" in case])
def test_a_file_of_another_kind_is_named(name):
    with pytest.raises(gw.DataError, match=CASES[name]["error"][0]):
        gw.read(INPUTS / name)


@pytest.mark.parametrize("name", ASKED)
def test_a_question_offers_the_right_answer(name):
    with pytest.raises(gw.DataError) as caught:
        gw.read(INPUTS / name)
    assert ASKED[name] in caught.value.choices


def test_no_note_offers_a_size_as_part_of_the_id():
    assert not re.search("individual=.*Length", " ".join(gw.read(INPUTS / "reports/size_offered_as_id.csv").notes))


def test_the_classes_of_a_key_are_not_taken_for_rings():
    notes = gw.read(INPUTS / "reports/key_with_A_headers.csv").notes
    assert [note.split(".")[0].split(":")[0] for note in notes] == [
        "Read as an age-length key",
        "Read as a frequency table",
    ]


def test_ages_in_the_hundreds_are_doubted_until_their_unit_is_given():
    path = INPUTS / "reports/ages_in_days.csv"
    assert "age_unit=" in gw.read(path).notes[0]
    assert gw.read(path, age_unit="year").notes == ()
    data = gw.read(path, age_unit="Days")
    assert (data.age_unit, data.notes, data.frame["age"].max()) == ("day", (), 960)
    assert "age_unit='day'" in gw.fit(data).to_python()
    with pytest.raises(gw.DataError, match="year, month, week, day"):
        gw.read(path, age_unit="moons")


def test_the_exported_script_keeps_the_encoding():
    data = gw.read(INPUTS / "field/labels_cp1250.csv", where={"Lake": "Třeboň"}, encoding="cp1250")
    names = {}
    exec(gw.fit(data).to_python(), names)
    assert names["data"].frame.equals(data.frame)


def test_public_files_open_with_no_question_unless_they_have_two_ages(shared):
    refused = {}
    for path in sorted({*(shared / "data").iterdir()} - {shared / "data/catalog.csv"}):
        try:
            gw.read(path)
        except gw.DataError as error:
            refused[path.stem] = len(error.choices) or "tag returns" in str(error)
    tags = dict.fromkeys(["RBTroutKenai", "bonito_tags", "tags_skj"], True)
    assert refused == {"Mosquitofish": 2, "PygmyWFBC": 2, "WalleyeML": 2} | tags


def test_perch_are_told_apart_by_area_and_the_fit_says_that_rows_are_not_independent(shared):
    data = gw.read(shared / "data/size_at_age_BT_FM_1970-2004.csv")
    assert data.amount == "52,435 rows of 12,786 fish"
    assert any("treated as independent" in note for note in gw.fit(data).notes)


def test_walleye_are_offered_at_capture_and_back_calculated(shared):
    path = shared / "data/WalleyeML.csv"
    with pytest.raises(gw.DataError) as caught:
        gw.read(path)
    amounts = [gw.read(path, **choice).amount for choice in caught.value.choices]
    assert amounts == ["3,151 rows of 3,146 fish", "14,583 rows of 3,146 fish"]  # five IDs have two sizes
