"""Columns are recognised by whole words, and doubt is a question."""

import pandas as pd
import pytest

from growthwidgets.data import open_table, read, recognise
from growthwidgets.errors import DataError


def table(*headers):
    return pd.DataFrame({name: [1 + i, 2 + i, 4 + i, 7 + i] for i, name in enumerate(headers)})


def chosen(source, **arguments):
    return read(source, **arguments).origin.steps[0].kwargs


@pytest.mark.parametrize(
    ("age", "size", "quantity", "unit", "age_unit"),
    [
        ("annuli", "TL(mm)", "length", "mm", "year"),
        ("AgeYrs", "TLmm", "length", "mm", "year"),
        ("age.mon", "weight_g", "mass", "g", "month"),
        ("Age at capture", "Length in cm", "length", "cm", "year"),
        ("age (d)", "SL_in", "length", "in", "day"),
        ("Âge (mois)", "Longueur totale [cm]", "length", "cm", "month"),
        ("Altersklasse", "Körpergewicht in kg", "mass", "kg", "year"),
        ("Edad (semanas)", "Talla", "length", None, "week"),
        ("Idade", "Peso (g)", "mass", "g", "year"),
        ("Age", "Mean length at age", "length", None, "year"),
        ("Age", "Length (0.1 mm)", "length", None, "year"),
        ("t", "L", "length", None, "year"),
    ],
)
def test_headers_give_the_columns_and_their_units(age, size, quantity, unit, age_unit):
    data = read(table("stage", "Year", "mesh size", "age reader", "gonad wt", size, "scale radius", age))
    assert (data.origin.steps[0].kwargs["age"], data.origin.steps[0].kwargs["size"]) == (age, size)
    assert (data.quantity, data.unit, data.age_unit) == (quantity, unit, age_unit)


def test_total_fork_standard_then_mass_and_the_choice_is_noted():
    sizes = ["wt", "std length", "Gabellänge", "TL"]
    while len(sizes) > 1:
        assert read(table("age", *sizes)).notes[0].startswith(f"The size is '{sizes.pop()}'")


def test_a_unit_of_mass_chooses_the_mass():
    assert chosen(table("age", "tl", "wt"), unit="grams")["size"] == "wt"


def test_two_ages_are_offered_without_an_error():
    found = recognise(open_table(table("scale_age", "oto_age", "FL_mm", "Sexe", "FishID")))
    assert (found.ages, found.age) == (("scale_age", "oto_age"), None)
    assert (found.size, found.unit, found.sex, found.individual) == ("FL_mm", "mm", "Sexe", "FishID")


def test_an_exact_name_beats_one_that_differs_in_case():
    assert chosen(table("age", "AGE", "Total length"), age="AGE", size="totallength ")["age"] == "AGE"
    with pytest.raises(DataError, match="'age' and 'AGE'"):
        read(table("age", "AGE", "tl"), age="Age")


@pytest.mark.parametrize("source", ["20.5 1\n21.5 1\n30.1 2\n", "1 1 20.5\n2 1 21.5\n3 2 30.1\n"])
def test_bare_columns_in_doubt_are_a_question(source):
    with pytest.raises(DataError, match="no header"):
        read(source)


def test_counts_are_fish_or_weights_of_means():
    frequencies, means = "age,tl,n\n1,20,5\n1,22,3\n2,30,2\n", "age,tl,n\n1,20,5\n2,30,3\n"
    assert (read(frequencies).counts, read(frequencies).n) == ("fish", 10)
    assert (read(means).counts, read(means).n) == ("means", 2)
    assert read(means, counts="fish").n == 8
    assert read(frequencies, count=False).n == 3
    assert read("age,mean tl,n,sex\n1,20,5,F\n1,22,3,M\n2,30,2,F\n").counts == "means"
    with pytest.raises(DataError, match="whole fish on line 3"):
        read("age,tl,freq\n1,20,5\n1,22,0.3\n")


@pytest.mark.parametrize("header", ["Number", "N", "No.", "Fish number", "egg count"])
def test_serial_numbers_and_other_tallies_are_not_counts(header):
    assert read(f"{header},age,tl\n1,1,20\n2,1,22\n3,2,30\n4,2,31\n5,3,36\n").n == 5


@pytest.mark.parametrize("header", ["L1,L2,L3", "Age 1,Age 2,Age 3", "1,2,3", "TL_1 (cm),TL_2 (cm),TL_3 (cm)"])
def test_a_wide_table_gives_a_row_per_fish_and_age(header):
    frame = read(f"fish,{header}\nA,10,18,24\nB,11,19,0\nC,9,,\n").frame
    assert frame["age"].tolist() == [1, 2, 3, 1, 2, 1]
    assert frame["size"].tolist() == [10, 18, 24, 11, 19, 9]
    assert "".join(frame["individual"]) == "AAABBC"


def test_a_gap_in_a_wide_row_is_noted():
    assert "line 3" in read("fish,L1,L2,L3\nA,10,18,24\nB,11,,25\nC,9,17,\n").notes[-1]


def test_numbered_readings_are_not_a_wide_table():
    with pytest.raises(DataError, match="'age1', 'age2' and 'age3'"):
        read("tl,age1,age2,age3\n20,1,1,2\n30,2,2,2\n40,4,3,3\n")
    with pytest.raises(DataError, match="not lengths"):
        read("fish,anu1,anu2,anu3\nA,1.1,2.0,2.6\nB,1.2,2.1,\n")


def test_a_size_at_capture_is_not_paired_with_back_calculated_ages():
    source = "id,bc_age,TL,bc_len\nA,1,30,10\nA,2,30,21\nB,1,33,12\nB,2,33,24\n"
    assert chosen(source)["size"] == "bc_len"
    assert read(source, size="TL").frame["age"].tolist() == [2, 2]
    assert "stays the same" in read(source, age="bc_age", size="TL").notes[0]
    assert "belong together" in read(source.replace(",1,", ",3,"), size="TL").notes[0]


def test_an_id_that_two_fish_share_is_never_silently_one_fish():
    source = "area,ID,age,tl\n" + "".join(
        f"{area},{fish},{age},{10 * age + shift}\n"
        for area, shift in [("N", 0), ("S", 1)]
        for fish in (1, 2)
        for age in (1, 2)
    )
    assert read(source).amount == "8 rows of 4 fish"
    assert "individual=['area', 'ID']" in read(source).notes[0]
    assert "not unique" in read(source, individual="ID").notes[0]
    both = read(source, individual=["area", "ID"])
    assert (both.frame["individual"].nunique(), both.notes) == (4, ())


def test_counts_that_only_rise_are_numbers_of_the_fish():
    assert read(pd.DataFrame({"Number": range(1001, 1141, 7), "age": [1, 2] * 10, "tl": range(20, 40)})).n == 20


@pytest.mark.parametrize("computed", ["Predicted length", "Fitted TL", "TL_pred"])
def test_a_computed_size_is_not_taken_for_a_measured_one(computed):
    assert chosen(table("age", computed, "length"))["size"] == "length"


def test_a_column_of_units_gives_the_unit_and_a_mix_is_refused():
    source = "age,age unit,length,unit,mesh unit\n1,months,20,cm,in\n2,months,30,cm,mm\n3,months,360,mm,mm\n"
    with pytest.raises(DataError, match="'length' mixes units: 'unit' holds 'cm' and 'mm'"):
        read(source)
    data = read(source, where={"unit": "cm"})
    assert (data.n, data.unit, data.age_unit) == (2, "cm", "month")
    with pytest.raises(DataError, match="'age' mixes units"):
        read(source.replace("2,months", "2,years"), where={"unit": "cm"})


@pytest.mark.parametrize(("column", "words"), [("Species", "2 species"), ("Length type", "2 kinds of measurement")])
def test_pooling_unlike_rows_is_noted_unless_they_are_set_apart(column, words):
    source = table("age", "length").assign(**{column: list("aabb"), "Gear type": list("cdcd")})
    assert [note[: len(words)] for note in read(source).notes] == [words]
    assert read(source, group=column).notes == ()
    assert len(read(source, where={column: "a"}).notes) == 1
