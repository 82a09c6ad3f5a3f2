"""The overall test where sandwich covariances will not do, and a verdict that claims no more than its tables."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.samples import bertalanffy
from support.surveys import TRUTH, random_catch, repeated_rows, sharks

import growthwidgets as gw

MORE = Path(__file__).parents[1] / "data" / "inputs" / "more"
BIRTH_HELD = {"model": gw.VonBertalanffy(t_r=0), "fixed": {"L_r": 600}}


def lakes(*catches, **options):
    table = pd.concat([catch.assign(lake=f"L{i}") for i, catch in enumerate(catches)], ignore_index=True)
    return gw.read(table, group="lake", **options)


def followed_fish(seed):
    first, second = (repeated_rows([seed, i], 6) for i in (0, 1))
    return lakes(first, second.assign(id=second["id"] + 6), individual="id")


def test_the_bootstrap_agrees_with_trying_every_sign():
    """With one free parameter that scales the curve, the linearisation is exact, and 12 fish have 4,096 samples."""
    age = np.tile([1.0, 2, 4, 6, 8, 10], 2)
    shape = bertalanffy(age, 1, TRUTH["K"], TRUTH["t0"])
    first = np.arange(12) < 6
    size = 600 * shape + np.array([40, -30, 35, 12, 20, 9, -45, 28, -20, -15, 6, -14])  # the spread does not grow
    data = gw.read(pd.DataFrame({"age": age, "size": size, "lake": first}), group="lake")
    found = gw.compare_groups(data, fixed={"K": TRUTH["K"], "t0": TRUTH["t0"]}).overall

    def sse(y, rows):
        return np.linalg.lstsq(shape[rows, None], y[rows], rcond=None)[1][0]

    def F(y):
        apart = sse(y, first) + sse(y, ~first)
        return (sse(y, slice(None)) - apart) / (apart / 10)

    residuals = (size - shape * (shape @ size) / (shape @ shape)) / np.sqrt(1 - shape**2 / (shape @ shape))
    exact = np.mean([F(residuals * signs) >= F(size) for signs in itertools.product([-1, 1], repeat=12)])
    assert found[:3] == pytest.approx((F(size), 1, 10))
    assert 0.02 < exact < 0.5
    assert found.p == pytest.approx(exact, abs=0.012)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda seed: lakes(random_catch([seed, 0], 9, cv=0.12), random_catch([seed, 1], 30, cv=0.06)), {}),
        (lambda seed: lakes(sharks([seed, 0]), sharks([seed, 1])), BIRTH_HELD),
        (followed_fish, {}),
    ],
    ids=["a small wide group", "sharks", "few fish with many rows"],
)
def test_groups_on_one_curve_are_seldom_called_different(make, options):
    results = [gw.compare_groups(make(seed), **options) for seed in range(40)]
    assert sum(result.overall.p < 0.05 for result in results) <= 5  # at a true 5%, more has a chance of 1.4%
    assert 0.3 < np.median([result.overall.p for result in results]) < 0.7


def test_sharks_that_differ_are_found_and_the_method_is_named():
    data = lakes(sharks(1), sharks(2, L_inf=2900))
    result = gw.compare_groups(data, **BIRTH_HELD)
    assert result.overall.p < 0.001
    assert result.overall == gw.compare_groups(data, **BIRTH_HELD).overall
    assert "wild bootstrap" in result.methods
    assert "by a wild bootstrap" in str(result)
    assert result.tables()["group_tests"]["parameter"][0] == "any (wild bootstrap)"
    assert not [note for note in result.notes if "few" in note or "t₀" in note]


def test_a_table_of_counts_gives_the_test_of_its_fish():
    catches = [random_catch(seed, 14).assign(count=2) for seed in (0, 1)]
    catches[0] = catches[0].head(7)
    counted = gw.compare_groups(lakes(*catches)).overall
    singly = gw.compare_groups(lakes(*(pd.concat([catch, catch]).drop(columns="count") for catch in catches))).overall
    assert counted[:3] == pytest.approx(singly[:3], rel=1e-5)


def test_very_few_fish_do_not_show_that_the_curves_are_the_same():
    result = gw.compare_groups(lakes(random_catch(3, 6), random_catch(4, 40)))
    assert result.selected == []
    assert "'L0' (6)" in next(note for note in result.notes if note.code == "few_for_test")


def test_a_difference_that_either_parameter_explains_is_not_pinned_on_one():
    result = gw.compare_groups(gw.read(MORE / "sexes_differ_somehow.csv", group="sex"))
    assert abs(result.table.loc["K", "aic"] - result.table.loc["L_inf", "aic"]) < 2
    assert "differ (overall p < 0.001), but these data cannot tell in which parameter" in result.conclusion
    assert "differ in" not in result.conclusion


@pytest.mark.parametrize("seed", range(8))
def test_the_verdict_names_no_parameter_whose_interval_spans_0(seed):
    n = 40 * 2 ** (seed % 4)
    result = gw.compare_groups(lakes(random_catch([seed, 0], n), random_catch([seed, 1], n, L_inf=700)))
    claim = result.conclusion.partition("differ in ")[2].partition(", but")[0].partition(". These")[0]
    for name, symbol in ("L_inf", "L∞"), ("K", "K"), ("t0", "t₀"):
        _, lower, upper = result.differences.loc[f"{name}: L1 − L0"]
        assert symbol not in claim or not lower < 0 < upper
    assert claim or "cannot tell" in result.conclusion


def test_under_a_likelihood_the_method_names_the_f_tests_that_decide():
    result = gw.compare_groups(lakes(random_catch(0), random_catch(1, L_inf=700)), errors="proportional")
    assert result.tests["F"].tolist() == pytest.approx((result.tests["lr"] / result.tests["df1"]).tolist())
    assert "with F tests, F being the likelihood ratio divided by its degrees of freedom" in result.methods
