"""Sound samples that look like faulty ones, each beside the fault that must still be noted."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.surveys import random_catch, sharks
from support.widgets import control, text, visible

import growthwidgets as gw

MORE = Path(__file__).parents[1] / "data" / "inputs" / "more"


def codes(result):
    return {note.code for note in result.notes}


def test_newborns_explain_a_t0_far_below_0():
    age = np.repeat(np.arange(13.0), 5)
    table = pd.DataFrame({"age": age, "size": 1500 - 950 * np.exp(-0.1 * age) + np.resize([-20, 0, 20, 9, -9], 65)})
    with_newborns = gw.fit(gw.read(table))
    assert with_newborns.params["t0"] < -4
    assert "odd_origin" not in codes(with_newborns)

    older = gw.read(table[table["age"] > 2])
    assert "born large" in next(note for note in gw.fit(older).notes if note.code == "odd_origin")
    assert "odd_origin" not in codes(gw.fit(older, gw.VonBertalanffy(t_r=0), fixed={"L_r": 550}))


def test_newborns_of_one_size_are_no_sharp_edge():
    assert not [seed for seed in range(20) if "sharp_edge:lower" in codes(gw.fit(gw.read(sharks(seed, 30))))]


@pytest.mark.parametrize(("column", "power"), [("length_mm", 1), ("mass_g", 3)])
def test_a_steep_start_is_no_typing_error(column, power):
    table = pd.read_csv(MORE / "steep_start_is_no_outlier.csv")
    table = pd.DataFrame({"age_days": table["age_days"], column: table["length_mm"] ** power})
    assert "suspect_rows" not in codes(gw.fit(gw.read(table), "logistic"))


def test_a_slipped_decimal_in_the_youngest_mean_is_still_found():
    table = pd.DataFrame({"age": range(1, 9), "length_mm": [18.8, 279, 350, 405, 448, 482, 508, 528]})
    assert "suspect_rows" in codes(gw.fit(gw.read(table)))


def test_one_sex_is_not_said_to_be_beyond_comparison():
    panel = gw.ExportPanel(gw.GrowthState(gw.datasets.load("simulated_walleye").where(group="male")))
    assert "The estimates" in text(panel)
    assert "could not be compared" not in text(panel)
    assert control(panel, "Compare the groups") not in list(visible(panel))


@pytest.mark.parametrize("kind", ["confidence", "prediction"])
def test_a_band_that_is_nan_says_why(kind):
    fit = gw.fit(gw.read(random_catch(0)), errors="lognormal")
    band = fit.size_intervals([-3, -2, 4], kind)
    assert band["lower"].isna().tolist() == [True, True, False]
    (note,) = band.notes
    assert note.startswith("There is no band at ages -3 to -2: the curve is not above 0")
    assert not fit.size_intervals([4], kind).notes
