"""Headers of several tiers, tables on their side and age-length keys give the fish that they hold."""

import pandas as pd
import pytest
from support.samples import survey

import growthwidgets as gw
from growthwidgets.errors import DataError

FISH = [(1, 210), (1, 220), (2, 305), (3, 360), (3, 385), (4, 410)]


def pairs(data):
    return list(zip(data.frame["age"], data.frame["size"], strict=True))


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Fish,Age,Length (mm),\n,,Fork,Total", "mm"),
        ("Fish,Age,Length,\n,(yr),Fork,Total", None),
        ("Fish,Otolith,Fork,Total\nnumber,age,length,length\n,(yr),(mm),(mm)", "mm"),
        ("Fish,,Otolith,Total\nnumber,age,length,length", None),
        ("Lake survey\nFish,Age,Fork,Total\n,,length,length", None),
    ],
)
def test_the_tiers_of_a_header_are_joined(header, unit):
    data = gw.read(header + "".join(f"\n{i},{age},{size - 20},{size}" for i, (age, size) in enumerate(FISH)))
    assert (pairs(data), data.unit) == (FISH, unit)
    assert not any("Left out" in note for note in data.notes)


@pytest.mark.parametrize("title", ["Total length, mm", "Age, length", "Species,Walleye"])
def test_a_title_of_two_cells_is_no_tier(title):
    source = f"{title}\nage,tl" + "".join(f"\n{age},{size}" for age, size in FISH)
    assert pairs(gw.read(source, age="age", size="tl")) == FISH


def test_ages_under_one_heading_make_a_wide_table():
    data = gw.read("Fish,Length at age,,\n,1,2,3\nA,10,18,24\nB,11,19,\n")
    assert pairs(data) == [(1, 10), (2, 18), (3, 24), (1, 11), (2, 19)]


@pytest.mark.parametrize("above", ["", "Fish,1,2,3,4,5,6\n", "Tag,a,b,c,d,e,f\n", "Lake survey\n\n"])
def test_a_table_on_its_side_is_turned(above):
    ages, sizes = (",".join(map(str, values)) for values in zip(*FISH, strict=True))
    data = gw.read(f"{above}Age,{ages}\nLength (mm),{sizes}\n")
    assert (pairs(data), data.unit) == (FISH, "mm")
    assert any("on its side" in note for note in data.notes)


def test_a_flag_in_a_turned_table_is_named_by_column():
    assert "'30?' on column 3" in gw.read("Age,1,2,3,4\nTL,21,30?,36,41\n").notes[-1]


def key_and_fish():
    fish = survey(oldest=6).frame
    fish["size"] = fish["size"] // 20 * 20
    key = pd.crosstab(fish["size"].rename("TL").astype(int), fish["age"].astype(int))
    return key.rename_axis(columns=None), gw.fit(fish)


@pytest.mark.parametrize(
    "write",
    [
        lambda key: key,
        lambda key: key.to_csv(),
        lambda key: key.add_prefix("Age ").mask(key.to_numpy() == 0).to_csv(),
        lambda key: key.assign(Total=key.sum(axis=1)).to_csv() + "Total," + ",".join(map(str, key.sum())),
        lambda key: "TL,Age,,,,,\n" + key.to_csv().removeprefix("TL"),
        lambda key: key.rename(index=lambda middle: f"{middle - 10}-{middle + 10}").to_csv(),
    ],
    ids=["DataFrame", "bare ages", "blanks", "totals", "two tiers", "classes"],
)
def test_an_age_length_key_gives_the_fit_of_its_fish(write):
    key, expected = key_and_fish()
    data = gw.read(write(key))
    assert (data.n, gw.fit(data).sse) == (200, pytest.approx(expected.sse))
    assert gw.fit(data).params == pytest.approx(expected.params, rel=1e-5)
    assert any("age-length key" in note for note in data.notes)


@pytest.mark.parametrize("whole", [1, 100])
def test_a_key_of_shares_is_refused(whole):
    key, _ = key_and_fish()
    with pytest.raises(DataError, match="key of shares"):
        gw.read((whole * key.div(key.sum(axis=1), axis=0)).round(2 if whole == 1 else 0).to_csv())


def test_back_calculations_sorted_by_length_are_no_key():
    data = gw.read("TL,Age 1,Age 2,Age 3\n20,10,,\n30,11,21,\n40,9,20,31\n50,12,23,35\n")
    assert data.frame["size"].tolist() == [10, 11, 21, 9, 20, 31, 12, 23, 35]


def test_a_first_fish_with_only_its_sex_is_no_tier():
    data = gw.read("age,tl,sex\nNA,NA,M\n1,20,F\n2,30,M\n", group="sex")
    assert "line 2" in data.notes[0]


def test_a_table_of_statistics_is_not_turned():
    with pytest.raises(DataError, match="No age column"):
        gw.read("Variable,Min,Mean,Max\nAge,1,4,8\nLength,200,400,600\n")


@pytest.mark.parametrize(
    "title",
    [
        "Age and length",
        "Table 1. Age and length of 6 fish, 2019 to 2021",
        "Table 2: Age, length, and sex",
        "Reef fish, simulated\nSizes are total lengths, in millimetres\n",
        "Station 12 depth 30 m\nLat 45.2 Lon 12.1",
    ],
)
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("age tl", "{} {}"),
        ("Age (years)   Total length (mm)\n-----   -----", "{}   {}"),
        ("Age   Length\n(yr)   (mm)", "{}   {},0"),
        ("Age,TL", "{},{}"),
    ],
)
def test_a_title_is_not_taken_for_the_header(title, header, row):
    data = gw.read("\n".join([title, header, *(row.format(*fish) for fish in FISH)]))
    assert pairs(data) == FISH
    assert "above the table" in data.notes[0]


def test_a_spaced_table_needs_no_header_between_a_title_and_a_source():
    rows = "".join(f"{age}  {size}\n" for age, size in FISH)
    assert pairs(gw.read(f"Growth of a reef fish\n{rows}\nSource: Smith, 2003, table 4")) == FISH


def test_a_length_frequency_by_year_is_named_as_one():
    with pytest.raises(DataError, match="length frequencies"):
        gw.read("Length (cm),2019,2020\n10,3,4\n11,5,6\n12,9,8\n13,4,2\n")


@pytest.mark.parametrize("stretched", ["STL", "STL (cm)", "stl_cm"])
def test_the_length_that_is_passed_over_is_named(stretched):
    data = gw.read(f"Age,{stretched},FL\n" + "".join(f"{age},{61 + 11 * age},{50 + 9 * age}\n" for age in range(12)))
    assert f"The size is 'FL'; the table also has '{stretched}'." in data.notes
