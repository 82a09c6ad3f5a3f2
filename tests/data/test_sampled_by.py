import numpy as np
import pandas as pd
import pytest

import growthwidgets as gw
from growthwidgets.reporting.script import data_lines

STRATA = gw.LengthStrata(100)
# Only aged fish were sexed, but for one whose otolith could not be read.
CATCH = pd.DataFrame(
    [(1, 110, "F", 2020), (1, 120, "M", 2020), (2, 210, "F", 2020), (3, 250, "M", 2020), (4, 310, "F", 2020)]
    + [(None, 130, None, 2020)] * 6
    + [(None, 220, None, 2020), ("?", 230, "F", 2020)]
    + [(1, 140, "F", 2021), (2, 240, "M", 2021), (None, 150, None, 2021), (None, 260, None, 2021)],
    columns=["age", "tl_mm", "sex", "year"],
)


def shares(data, sizes=(150, 250)):
    return pytest.approx(np.exp(data.rows.selection.log_chance(np.array(sizes, float))).tolist())


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ({}, [3 / 10, 3 / 6]),
        ({"year": 2020}, [2 / 8, 2 / 4]),
        ({"sex": "F"}, [3 / 10, 3 / 6]),
        ({"sex": "F", "year": 2020}, [2 / 8, 2 / 4]),
    ],
)
def test_filters_sort_the_unaged_fish_only_by_what_is_known_of_them(where, expected):
    data = gw.read(CATCH)
    assert shares(data.sampled_by(STRATA).where(**where)) == expected
    assert shares(data.where(**where).sampled_by(STRATA)) == expected
    read = gw.read(CATCH, where=where).sampled_by(STRATA)
    assert shares(read) == expected
    assert any("lack 'sex'" in note for note in read.notes) == ("sex" in where)


def test_unaged_fish_that_were_sexed_are_filtered_by_sex():
    data = gw.read(CATCH.fillna({"sex": "M"}), group="sex").sampled_by(STRATA)
    assert shares(data.where(group="M")) == [1 / 8, 2 / 4]


def test_unaged_fish_have_the_same_codes_and_counts_and_a_plus_group_was_aged():
    aged = "".join(f"{1 + i // 4},{110 + 20 * i},1\n" for i in range(8))
    others = "3+,280,2\n-9,150,4\n,160,0\n,999,5\n,-1,5\nNA,250,3\nTotal,,28\n"
    data = gw.read("age,tl_mm,count\n" + aged + others).sampled_by(STRATA)
    assert shares(data) == [5 / 9, 5 / 8]
    assert "17 measured fish, of which 7 have no age" in " ".join(data.notes)


def test_a_bare_sum_of_the_sizes_is_no_unaged_fish():
    total = pd.DataFrame({"tl_mm": [CATCH["tl_mm"].sum()]})
    assert len(gw.read(pd.concat([CATCH, total], ignore_index=True)).sampled_by(STRATA).rows.others) == 10


def test_later_steps_keep_the_design():
    data = gw.read(CATCH).sampled_by(STRATA)
    assert shares(data.without(0)) == [2 / 9, 3 / 6]
    assert shares(data.without(0).merge_ages((2, None)).restore()) == [3 / 10, 3 / 6]


def test_fish_outside_the_limits_are_counted_and_can_be_drawn():
    data = gw.read("age,tl_mm,count\n1,100,4\n1,120,3\n2,200,2\n2,220,1\n").sampled_by(gw.SizeLimits(lower=150))
    assert (data.n, data.rows.outside["size"].tolist()) == (3, [100, 120])
    assert "Left out 7 fish outside the size limits." in data.notes
    assert "a minimum size of 150 mm" in repr(data)
    assert "a minimum size of 150 mm" in data._repr_html_()
    assert data.sampled_by(None).n == 10


def test_masses_and_means_are_refused_with_the_reason():
    with pytest.raises(gw.DataError, match="given in lengths"):
        gw.read(CATCH).sampled_by(STRATA).to_mass(0.01, 3)
    with pytest.raises(gw.DataError, match="now masses"):
        gw.read(CATCH).to_mass(0.01, 3).sampled_by(STRATA)
    with pytest.raises(gw.DataError, match="are means"):
        gw.datasets.load("walleye_means").sampled_by(gw.SizeLimits(lower=300))


@pytest.mark.parametrize("where", [{}, {"sex": "F"}])
@pytest.mark.parametrize("from_file", [False, True])
def test_the_script_repeats_the_design(where, from_file, tmp_path):
    CATCH.to_csv(tmp_path / "catch.csv", index=False)
    data = gw.read(tmp_path / "catch.csv" if from_file else CATCH, group="sex").where(**where)
    names = {"gw": gw}
    exec("\n".join(data_lines(data.sampled_by(STRATA))), names)
    assert (names["data"].design, names["data"].n) == (STRATA, data.n)
    assert shares(names["data"]) == [3 / 10, 3 / 6]
