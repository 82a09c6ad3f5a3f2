"""The data check points at slips, and at nothing in clean data."""

import numpy as np
import pandas as pd
import pytest

from growthwidgets.data import datasets, read
from growthwidgets.data.screening import screen


@pytest.mark.parametrize("name", datasets.catalog().query("bundled and kind == 'ages'").index)
def test_clean_data_raise_no_flag(name):
    assert screen(datasets.load(name)).flags.empty


def test_slips_are_flagged_by_row_and_line_and_kept():
    frame = datasets.load("simulated_walleye").frame.rename(columns={"size": "tl_mm"})
    frame.loc[100, "tl_mm"] /= 10
    frame.loc[150, "tl_mm"] /= 25.4
    frame.loc[280, "age"] = 1
    frame.loc[200, "age"] = 66
    check = screen(read(frame.to_csv(index=False)))
    assert check.n == 300
    assert check.flags["kind"].to_dict() == {100: "unit", 150: "unit", 200: "age", 280: "size"}
    assert "inches" in check.flags.loc[150, "reason"]
    assert "lines 102 and 152" in check.notes[0]


def test_a_whole_batch_in_another_unit_is_flagged():
    frame = datasets.load("simulated_walleye").frame.rename(columns={"size": "tl"})
    frame.loc[::4, "tl"] /= 10
    assert screen(read(frame)).flags.index.tolist() == list(range(0, 300, 4))


def test_fractional_ages_are_checked_against_their_neighbours():
    random = np.random.default_rng(0)
    age = random.uniform(0.2, 12, 10_000)
    length = 600 * -np.expm1(-0.3 * age) * random.lognormal(0, 0.07, len(age))
    length[7] *= 10
    assert screen(read(pd.DataFrame({"age": age, "tl": length}))).flags.index.tolist() == [7]


def test_the_pp_plot_is_straight_only_for_lognormal_sizes():
    def bend(sizes):
        points = screen(read(pd.DataFrame({"age": np.arange(2000) % 4, "wt": sizes}))).pp
        return (points["expected"] - points["observed"]).abs().max()

    random = np.random.default_rng(0)
    assert bend(random.lognormal(5, 0.4, 2000)) < 0.03 < bend(random.uniform(1, 300, 2000))


def test_a_frequency_table_is_screened_as_its_fish():
    check = screen(read("age,tl,count\n1,10,2\n1,40,2\n2,50,1\n"))
    assert (check.n, check.duplicates, check.enough_fish, check.enough_ages) == (5, 0.4, False, False)
    assert check.by_age.loc[0].tolist() == pytest.approx([1, 4, 2, 25, 20])
