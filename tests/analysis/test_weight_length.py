"""The weight-length relation against SciPy's regression, and the tables that would mislead it."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import growthwidgets as gw
from growthwidgets.data.reading.masses import mass_columns

BASS = gw.datasets.load("simulated_weighed")
TABLE = BASS.origin.frame
X, Y = np.log(TABLE["tl_mm"].to_numpy() / 10), np.log(TABLE["weight_g"].to_numpy())


def test_estimates_and_intervals_are_those_of_the_regression():
    relation, line = gw.weight_length(BASS), stats.linregress(X, Y)
    steps = stats.t.ppf(0.95, 248) * np.array([0, -1, 1])
    expected = [np.exp(line.intercept + steps * line.intercept_stderr), line.slope + steps * line.stderr]
    assert relation.intervals(level=0.9).to_numpy() == pytest.approx(np.array(expected))
    assert (relation.coefficient, relation.exponent) == pytest.approx((np.exp(line.intercept), line.slope))
    assert relation.exponent == pytest.approx(3.1, abs=0.05)
    assert ["median mass" in note for note in relation.notes] == [True]
    assert "Froese" in relation.methods


def test_robust_errors_are_those_of_leaving_out_each_fish():
    slopes = np.array([np.polyfit(np.delete(X, i), np.delete(Y, i), 1)[0] for i in range(250)])
    estimate, _, upper = gw.weight_length(BASS).intervals("robust").loc["exponent"]
    assert upper - estimate == pytest.approx(stats.t.ppf(0.975, 248) * np.linalg.norm(slopes - estimate))


def test_weighing_a_fish_again_does_not_narrow_the_interval():
    twice = pd.concat([TABLE, TABLE.assign(age=TABLE["age"] + 1)]).rename_axis("fish_id").reset_index()
    widths = [np.ptp(gw.weight_length(d).intervals("robust").loc["exponent"]) for d in (BASS, gw.read(twice))]
    assert widths[1] == pytest.approx(widths[0], rel=0.03)


def test_the_result_is_in_grams_and_centimetres_whatever_the_units():
    expected = gw.weight_length(BASS).coefficient
    other = pd.DataFrame({"age": TABLE["age"], "tl": TABLE["tl_mm"] / 25.4, "w": TABLE["weight_g"] / 453.59237})
    inches = gw.read(other, unit="in")
    assert gw.weight_length(inches, unit="lb").coefficient == pytest.approx(expected)
    assert gw.weight_length(gw.read(other), "w", ["in", "lb"]).coefficient == pytest.approx(expected)
    with pytest.raises(gw.DataError, match="states no unit") as caught:
        gw.weight_length(inches)
    assert {"unit": "lb"} in caught.value.choices
    assert "Check the units" in gw.weight_length(inches, unit="g").notes[0]
    grams = gw.weight_length(gw.read(TABLE.rename(columns={"weight_g": "wt"})))
    assert (grams.coefficient, "taken to be in g" in grams.notes[0]) == (expected, True)


def test_slips_and_odd_exponents_are_noted_and_drawn():
    table = TABLE.copy()
    table.loc[[3, 7, 9], "weight_g"] *= [1000, np.nan, 0]
    relation = gw.weight_length(gw.read(table))
    assert relation.n == 248
    without = gw.weight_length(BASS.without([3, 7, 9])).exponent
    assert f"length (row 3). Without them the exponent is {without:.4g}." in " ".join(relation.notes)
    (ax,) = relation.plot().axes
    assert [len(points.get_offsets()) for points in ax.collections] == [247, 1]
    cm, grams = ax.lines[0].get_data()
    assert grams == pytest.approx(relation.coefficient * cm**relation.exponent)
    assert "far from 3" in repr(gw.weight_length(gw.read(TABLE.assign(weight_g=TABLE["weight_g"] ** 0.7))))


def test_only_masses_of_the_same_fish_are_offered():
    decoys = TABLE.assign(gonad_weight=TABLE["weight_g"] / 20, mass=np.resize([1.0, 7, 3], 250))
    assert mass_columns(gw.read(decoys)) == ["weight_g"]
    rings = pd.concat([TABLE.assign(age=age, tl_mm=TABLE["tl_mm"] * (7 + age) / 10) for age in (1, 2, 3)])
    rings = gw.read(rings.rename_axis("fish_id").reset_index())
    for data, words in (rings, "length at capture"), (BASS.to_mass(0.01, 3), "are masses"):
        assert mass_columns(data) == []
        with pytest.raises(gw.DataError, match=words):
            gw.weight_length(data, "weight_g")
    with pytest.raises(gw.DataError, match="No column of masses"):
        gw.weight_length(gw.datasets.load("turbot"))


@pytest.mark.parametrize("data", [BASS, gw.read(TABLE)], ids=["example", "no file"])
def test_the_script_repeats_it(data):
    relation, names = gw.weight_length(data.without(range(40))), {}
    exec(relation.to_python(), names)
    assert (names["relation"].n, names["relation"].coefficient) == (210, pytest.approx(relation.coefficient))


def test_the_reference_fit(shared):
    (entry,) = json.loads((shared / "likelihoods.json").read_text())["weight_length"]
    relation = gw.weight_length(gw.read(shared / "data" / entry["file"], size=entry["length"], unit="mm"))
    error = (relation.intervals().loc["exponent", "upper"] - relation.exponent) / stats.t.ppf(0.975, relation.n - 2)
    found = {"n": relation.n, "coefficient": relation.coefficient, "exponent": relation.exponent, "exponent_se": error}
    assert found == pytest.approx(entry["best"], rel=1e-6)
