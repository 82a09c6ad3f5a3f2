import math

import numpy as np
import pytest
from support.samples import bertalanffy, straight_line, table

import growthwidgets as gw
from growthwidgets.analysis.walford.age_steps import age_steps
from growthwidgets.analysis.walford.method import side_by_side


def exact(ages, power=1, unit="cm"):
    return table(ages, bertalanffy(ages, 60, 0.3, -0.5) ** power, unit=unit)


@pytest.mark.parametrize("name", ["sturgeon", "turbot", "salmon_length", "salmon_mass"])
def test_kruegers_tables_give_the_reference_values(reference, name):
    wanted, data = reference["ford_walford"][name], gw.datasets.load(name)
    line = gw.ford_walford(data)
    for figure in "a", "b", "L_inf", "K", "c", "s_d":
        assert getattr(line, figure) == pytest.approx(wanted[figure], rel=1e-6), figure
    assert line.l1 == pytest.approx(wanted["best_l1"], rel=1e-6)
    observed = data.frame["size"].iloc[0] ** (1 / 3 if name == "salmon_mass" else 1)
    assert gw.ford_walford(data, l1=observed).s_d == pytest.approx(wanted["s_d_from_observed_l1"])
    other = gw.ford_walford(data, method="gulland_holt")
    assert {"K": other.K, "L_inf": other.L_inf} == pytest.approx(wanted["gulland_holt"])
    if "von_bertalanffy" in wanted:
        direct, methods = gw.fit(data), side_by_side(age_steps(data))
        assert direct.params | {"sse": direct.sse} == pytest.approx(wanted["von_bertalanffy"], rel=1e-5)
        assert methods["von Bertalanffy, least s_D"][2] == pytest.approx(wanted["von_bertalanffy_relative"]["s_d"])
        assert methods["Krüger, least s_D"][2] == pytest.approx(wanted["krueger_relative"]["s_d"])


def test_the_start_matters_as_krueger_shows():
    turbot = gw.datasets.load("turbot")
    assert [round(gw.ford_walford(turbot, c=c).s_d, 2) for c in (0.5548, 0.4689)] == [2.68, 1.52]


@pytest.mark.parametrize(("power", "unit"), [(1, "cm"), (3, "g")])
@pytest.mark.parametrize(
    "ages", [[1, 2, 3, 4, 5], [1, 2, 4, 5, 8, 9, 13], [0.5, 1, 1.5, 2, 2.5], [2, 4, 6, 8, 12]], ids=str
)
def test_exact_sizes_give_back_their_curve_whatever_the_gaps(ages, power, unit):
    line = gw.ford_walford(exact(ages, power, unit))
    assert (line.L_inf, line.K, line.t0) == pytest.approx((60, 0.3, -0.5))
    assert line.table["computed"].to_numpy() == pytest.approx(line.table["observed"].to_numpy())


def test_gulland_holt_takes_unequal_steps():
    line = gw.ford_walford(exact([1, 1.4, 2.5, 3.1, 4.4, 6]), method="gulland_holt")
    assert (line.L_inf, line.K) == pytest.approx((60, 0.3), rel=0.03)
    assert len(line.table) == 6


def test_fractional_ages_are_binned_by_the_step():
    data = exact(np.random.default_rng(0).uniform(0, 8, 4000))
    for step, classes in (None, 8), (0.5, 16):
        line = gw.ford_walford(data, step)
        assert (len(line.table), line.K) == (classes, pytest.approx(0.3, rel=0.03))
        assert "binned" in line.notes[-1]


def test_an_age_that_is_left_out_breaks_its_pairs():
    frame = exact(np.arange(1, 9)).frame
    frame.loc[3, "size"] = 20
    assert gw.ford_walford(table(frame["age"], frame["size"]), without=[4]).L_inf == pytest.approx(60)


def test_a_slope_of_one_or_more_has_no_asymptote():
    line = gw.ford_walford(straight_line())
    assert (line.b > 1, line.L_inf, line.K, math.isnan(line.t0)) == (True, math.inf, 0, True)
    assert "no asymptote" in str(line)


@pytest.mark.parametrize(
    ("data", "arguments", "words"),
    [
        (exact([1, 2, 4, 5, 7]), {}, "three pairs"),
        (table([1, 2, 3, 4, 5, 6], [10, 30, 11, 32, 12, 34]), {}, "above 0"),
        (table([1, 2, 3, 4, 5], [50, 40, 33, 28, 25]), {}, "falls with age"),
        (exact([1, 2, 3, 4]), {"l1": 10, "c": 0.5}, "one of them"),
        (exact([1, 2, 3, 4]), {"step": 0}, "positive"),
        (exact([1, 2, 3, 4]), {"without": [7]}, "no age class 7"),
    ],
)
def test_what_gives_no_line_is_explained(data, arguments, words):
    with pytest.raises(gw.FitError, match=words):
        gw.ford_walford(data, **arguments)
