import numpy as np
import pytest
from support.samples import REPORTS, bertalanffy, survey, table

import growthwidgets as gw

UNITS = {0.1: "mm", 1: "cm", 2.54: "in"}


@pytest.mark.parametrize("number", range(15))
def test_the_wild_caught_verdicts_and_sums(shared, reference, number):
    case = reference["wild_caught"][number]
    conversion = case["to_mass"]
    unit = UNITS[conversion["cm_per_unit"]] if conversion else "g"
    data = gw.read(shared / "data" / case["file"], age=case["age"], size=case["size"], where=case["where"], unit=unit)
    result = gw.sigmoid_test(data.to_mass(conversion["coefficient"], conversion["exponent"]) if conversion else data)
    wanted = case["sigmoid_test"]
    assert result.sigmoid is wanted["sigmoid"]
    assert result.table["lfss"].to_dict() == pytest.approx(wanted["lfss"], rel=1e-5)
    assert result.table["pairwise_weight"].to_dict() == pytest.approx(wanted["pprob"], rel=1e-3)
    for name in case.keys() & set(result.exponents.index):
        assert result.exponents.loc[name, "lfss"] == pytest.approx(case[name]["lfss"], rel=1e-5)


def masses(power, ages=12):
    age = 1.0 + np.arange(360) % ages
    return table(
        age, bertalanffy(age, 10, 0.25, -0.3) ** power * np.random.default_rng(0).lognormal(0, 0.1, 360), unit="g"
    )


def test_simulated_shapes_get_their_verdicts():
    assert "is sigmoid: it speeds up before it slows" in gw.sigmoid_test(masses(3)).conclusion
    assert "a bounded exponential curve describes" in gw.sigmoid_test(masses(1)).conclusion


def test_an_asymptote_at_its_bound_is_noted_and_still_counts():
    data = masses(3)
    result = gw.sigmoid_test(data)
    row = result.table.loc["bounded_exponential"]
    assert (row["k"], row["asymptote"]) == (4, pytest.approx(2 * data.by_age()["mean"].max(), rel=1e-12))
    assert "at its bound" in " ".join(result.notes)


def test_too_few_ages_say_how_many_are_needed():
    with pytest.raises(gw.FitError, match="at least 6 distinct ages.*have 5"):
        gw.sigmoid_test(masses(3, ages=5))
    assert "Parks-1/3 (7)" in " ".join(gw.sigmoid_test(masses(3, ages=6)).notes)


def test_lengths_are_offered_the_conversion():
    with pytest.raises(gw.DataError, match="about mass.*to_mass"):
        gw.sigmoid_test(survey())


@pytest.mark.parametrize("seed", range(4))
def test_growth_that_only_speeds_up_is_not_said_to_slow(seed):
    age = 1.0 + np.arange(200) % 10
    result = gw.sigmoid_test(table(age, 10 * age**2 * np.random.default_rng(seed).lognormal(0, 0.1, 200), unit="g"))
    assert result.sigmoid
    assert "no slowing was observed" in result.conclusion
    assert "before it slows" not in result.conclusion


def test_a_curve_that_plainly_misses_the_means_is_not_acceptable():
    result = gw.sigmoid_test(gw.read(REPORTS / "rise_then_fall.csv", unit="mm").to_mass(0.01, 3))
    assert not result.table["acceptable"].any()
    assert "plainly misses the means" in result.conclusion
