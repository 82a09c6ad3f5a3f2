"""Simulated files with the faults that real ones showed, and other spellings of each."""

import gzip
import json
import tracemalloc
from pathlib import Path

import pandas as pd
import pytest

import growthwidgets as gw

MORE = Path(__file__).parents[1] / "inputs" / "more"
CASES = json.loads((MORE / "expected.json").read_text(encoding="utf-8"))
REFUSED = {"stacked_vectors.dat": "stacked vectors, one column", "fixed_width_rings.txt": "fixed-width"}
ASKED = {"age_glued_to_a_suffix.csv": {"age": "Agei", "size": "Li"}}


def respelled(name, **changes):
    text = (MORE / name).read_text(encoding="utf-8")
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "sse" in case and name not in REFUSED])
def test_a_file_gives_the_expected_fit(name):
    case = CASES[name]
    data = getattr(gw, case.get("reader", "read"))(MORE / name, **case.get("read", {}), **ASKED.get(name, {}))
    fit = gw.fit(data, case.get("model", "von_bertalanffy"))
    said = " ".join([*data.notes, *fit.notes])
    assert data.n == case["n"]
    assert fit.sse == pytest.approx(case["sse"], rel=1e-4)
    assert all(word in said for word in case.get("note", []))
    assert not any(word in said for word in case.get("not_note", []))


@pytest.mark.parametrize(("name", "cause"), [*REFUSED.items(), ("captures_mostly_untagged.csv", "read_tags")])
def test_an_error_says_what_a_file_is(name, cause):
    with pytest.raises(gw.DataError, match=cause):
        gw.read(MORE / name)


@pytest.mark.parametrize("ring", ["Agei", "Agex", "zon"])
def test_a_question_offers_the_age_of_the_ring_first(ring):
    with pytest.raises(gw.DataError) as caught:
        gw.read(respelled("age_glued_to_a_suffix.csv", Agei=ring))
    assert caught.value.choices[0] == {"age": ring, "size": "Li"}


@pytest.mark.parametrize("word", ["Rok", "vuosi_", "Z"])
def test_rings_are_known_by_their_values(word):
    text = respelled("rings_beside_capture_swedish.csv", År=word)
    assert any(f"'{word}1'" in note for note in gw.read(text).notes)


@pytest.mark.parametrize("width", ["AD", "Bredde", "X7"])
def test_a_width_is_known_by_the_masses_beside_it(width):
    assert gw.read(respelled("rays_by_disc_width.csv", DW=width)).origin.arguments["size"] == width


@pytest.mark.parametrize(("header", "unit"), [("Age (quarters)", "quarter"), ("age_h", "hour"), ("hpf", "hour")])
def test_quarters_and_hours_are_units(header, unit):
    assert gw.read(f"{header},TL\n1,20\n2,30\n3,36\n4,39\n").age_unit == unit


@pytest.mark.parametrize("row", ["years,cm", "integer,numeric (cm)", "<int>,<dbl>"])
def test_a_row_of_types_leaves_the_header(row):
    data = gw.read(f"Age,TL\n{row}\n1,20\n2,30\n3,36\n4,39\n", age="Age", size="TL")
    assert data.frame["size"].tolist() == [20, 30, 36, 39]


def test_a_key_from_r_is_read_either_way_round():
    key = pd.read_csv(MORE / "key_from_r_table.csv", index_col=0)
    for text in key.T.to_csv(), key.to_csv(sep=" ", index_label=False):
        assert gw.fit(gw.read(text)).sse == pytest.approx(CASES["key_from_r_table.csv"]["sse"], rel=1e-5)


def test_a_filter_by_one_of_two_codes_says_what_it_loses():
    data = gw.read(MORE / "survey_one_species_two_codes.csv", where={"SpecCode": 126436})
    assert any("16 rows under another 'SpecCode'" in note for note in data.notes)


def test_two_accepted_species_are_still_a_question():
    text = respelled("survey_one_species_two_codes.csv") + "CA,1,W,126437,.,300,2,1,126437\n"
    with pytest.raises(gw.DataError, match="2 species") as caught:
        gw.read(text)
    assert gw.read(text, **caught.value.choices[0]).n == 32


def test_length_strata_do_not_take_a_surveys_unaged_records_for_its_catch():
    aged = respelled("survey_one_species_two_codes.csv") + "CA,1,W,126436,.,300,-9,1,126436\n"
    with pytest.raises(gw.DataError, match="HL records"):
        gw.read(aged + "RecordType,HaulNo,LngtClass,HLNoAtLngt\nHL,1,200,9000\n").sampled_by(gw.LengthStrata(10))
    assert "strata_idle" in [note.code for note in gw.read(aged).sampled_by(gw.LengthStrata(10)).notes]


@pytest.mark.parametrize(("unaged", "is_idle"), [(2, True), (40, False)])
def test_length_strata_say_when_too_few_fish_lack_an_age(unaged, is_idle):
    text = "age,tl\n" + "1,20\n2,30\n3,36\n4,39\n" * 10 + ",21\n" * unaged
    notes = gw.read(text).sampled_by(gw.LengthStrata(5)).notes
    assert any(note.code == "strata_idle" for note in notes) == is_idle


def test_one_huge_line_is_refused_without_splitting_it():
    size = 20 * 2**20
    packed = gzip.compress(b"1," * (size // 2), 1)
    tracemalloc.start()
    with pytest.raises(gw.DataError, match="Line 1 is too long"):
        gw.read(packed)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2.5 * size
