import pickle

import numpy as np
import pandas as pd
import pytest
from support.samples import integrate

import growthwidgets as gw
from growthwidgets import fit_individuals
from growthwidgets.progress import Cancelled, watched


@pytest.fixture(scope="module")
def known(simulate, read):
    table, truth, fish = simulate(fish=300)
    return fit_individuals(read(table)), table, truth, fish


def assert_recovered(result, truth):
    assert result.diagnostics["converged"]
    for name, (estimate, lower, upper) in result.population.iterrows():
        assert abs(estimate - truth[name]) < 0.85 * (upper - lower) < 0.7 * truth[name], name


def test_a_simulated_population_and_its_fish_are_recovered(known):
    result, _, truth, fish = known
    assert_recovered(result, truth)
    assert result.notes == ()
    assert np.corrcoef(result.individuals["p"], fish["p"])[0, 1] > 0.95
    assert np.corrcoef(result.individuals["q"], fish["q"])[0, 1] > 0.8


@pytest.mark.parametrize(
    ("truth", "given"),
    [
        ({"a": 0.75, "b": 1.2, "p": 5, "q": 0.25, "irregular": True}, {"a": 0.75, "b": 1.2}),
        ({"a": 0.5, "p": 14, "q": 0.6}, {"a": None}),
        ({"b": 1.3, "q": 0.11}, {"b": None}),
        ({"a": 0.6, "b": 1.5, "q": 0.03, "sigma": 0.01, "fish": 200}, {"a": None, "b": None}),
        ({"a": 0.0, "p": 150, "q": 0.3, "m0": 90}, {"a": 0}),
    ],
)
@pytest.mark.slow
def test_other_exponents_are_recovered_held_or_free(simulate, read, truth, given):
    table, truth, _ = simulate(**truth)
    result = fit_individuals(read(table), **given)
    assert_recovered(result, truth)
    assert {"a", "b"} & {*result.population.index} == {name for name in given if given[name] is None}
    ages, own = np.array([1, 2.5, 14]), result.individuals.loc["F3"]
    exact = integrate(ages, result.population.loc["m0", "estimate"], own["p"], own["q"], result.a, result.b)
    assert result.predict(ages, "F3") == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_units_row_order_and_the_origin_of_age_do_not_matter(known, read, factor):
    result, table, *_ = known
    moved = table.assign(age=12 * table["age"] + 3.5, mass_g=factor * table["mass_g"]).sample(frac=1, random_state=0)
    other = fit_individuals(read(moved))
    assert other.youngest_age == 15.5
    assert "size at age 15.5" in repr(other)
    assert other.predict(63.5, "F7") == pytest.approx(factor * result.predict(5, "F7"), rel=1e-4)
    assert other.population.loc["q"].to_numpy() == pytest.approx(result.population.loc["q"].to_numpy() / 12, rel=2e-3)


def test_a_wide_table_gives_the_same_fit(known):
    result, table, *_ = known
    wide = table.pivot(index="id", columns="age", values="mass_g").rename(columns="age{:.0f}".format).reset_index()
    assert fit_individuals(wide).population.to_numpy() == pytest.approx(result.population.to_numpy(), rel=2e-3)


@pytest.mark.slow
def test_bands_hold_what_they_claim(known, simulate):
    result, _, _, fish = known
    new = simulate(fish=2000, seed=5)[0].query("age == 3")["mass_g"]
    _, lower, upper = result.size_intervals(3, kind="prediction", level=0.8).iloc[0]
    assert new.between(lower, upper).mean() == pytest.approx(0.8, abs=0.05)
    inside = []
    for i, (p, q) in enumerate(fish.to_numpy()[:100]):
        _, lower, upper = result.size_intervals(8, f"F{i}", level=0.8).iloc[0]
        inside.append(lower < integrate([1, 8], 5, p, q, 2 / 3, 1)[1] < upper)
    assert np.mean(inside) == pytest.approx(0.8, abs=0.1)
    band = result.size_intervals([1, 1e4])
    assert band.to_numpy() == pytest.approx(result.population.loc[["m0", "asymptote"]].to_numpy(), rel=5e-3)
    assert "outside the data" in band.notes[0]


def test_predictions_have_the_shape_of_the_ages(known):
    result = pickle.loads(pickle.dumps(known[0]))
    assert isinstance(result.predict(3), float)
    assert result.predict([[1, 2], [3, 4]]).shape == (2, 2)
    assert result.predict(-5) == 0
    assert not hasattr(result, "draws")
    with pytest.raises(gw.FitError, match="no fish called 'nemo'"):
        result.predict(3, "nemo")


@pytest.mark.parametrize("season", [0, 0.8])
def test_the_projection_converges_to_the_equation_as_its_step_shrinks(known, season):
    result = known[0]
    m0, (p, q) = result.population.loc["m0", "estimate"], result.individuals.loc["F1", ["p", "q"]]
    # A factor on both rates only changes the clock, to the integral of the factor.
    clock = 3.3 + season * (1 - np.cos(2 * np.pi * 3.3)) / (2 * np.pi)
    exact = integrate([1, clock], m0, p, q, 2 / 3, 1)[1]
    gaps = [result.project(3.3, "F1", step=step, season=season)["size"].iloc[-1] / exact - 1 for step in (0.01, 0.001)]
    assert abs(gaps[1]) < 1e-3
    assert gaps[0] / gaps[1] == pytest.approx(10, rel=0.1)


def test_a_season_may_be_any_function_and_averages_out_over_a_whole_year(known):
    result = known[0]
    assert result.project(season=lambda age: age < 3).loc[3.01:, "size"].nunique() == 1
    assert result.project(step=1, season=1).to_numpy() == pytest.approx(result.project(step=1).to_numpy())


@pytest.mark.parametrize(
    "bad", [{"step": 0}, {"season": 2}, {"season": lambda age: -1}, {"until": 0}, {"until": 500, "step": 40}]
)
def test_a_projection_that_makes_no_sense_is_refused(known, bad):
    with pytest.raises(gw.FitError, match="(?i)" + list(bad)[-1]):
        known[0].project(**bad)


def test_data_without_repeats_are_told_why_the_model_needs_them(simulate, read):
    table = simulate(fish=30)[0]
    with pytest.raises(gw.DataError, match="no fish IDs.*several ages"):
        fit_individuals(gw.datasets.load("turbot"))
    with pytest.raises(gw.DataError, match="None of these 30 fish has repeated.*several ages"):
        fit_individuals(read(table.groupby("id").tail(1)))


def test_a_few_clashing_ids_are_named_and_many_are_refused(simulate, read):
    table = simulate(fish=40)[0]
    extra = pd.DataFrame({"id": ["F2", "lone"], "age": [1.0, 4.0], "mass_g": [5.3, 150]})
    result = fit_individuals(read(pd.concat([table, extra, table[:2]], ignore_index=True)))
    notes = " ".join(result.notes)
    assert "two sizes at one age: 'F2'" in notes
    assert "2 rows with the ID, age and size of another" in notes
    assert result.individuals["n"].sum() == len(table) + 2
    assert result.individuals.loc["lone", "n"] == 1
    with pytest.raises(gw.DataError, match="'F1'.*probably not unique"):
        fit_individuals(read(table.assign(id=table["id"].str[:2])))


def test_an_id_may_span_columns(simulate):
    table = simulate(fish=20)[0]
    number = table["id"].str[1:].astype(int)
    data = gw.read(table.assign(area=np.where(number < 10, "N", "S"), id=number % 10), individual=["area", "id"])
    result = fit_individuals(data)
    assert len(result.individuals) == 20
    assert result.predict(4, ("S", 3)) == result.predict(4, "S / 3") != result.predict(4, ("N", 3))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"method": "mcmc"}, "'ml' or 'bayes'"),
        ({"a": 1}, "b must exceed a"),
        ({"a": "x"}, "a cannot be"),
        ({"priors": {"q": (1, 2)}}, "uses no priors"),
        ({"method": "bayes", "priors": {"K": (1, 2)}}, "no prior for 'K'"),
        ({"method": "bayes", "priors": {"q": (0, 2)}}, "above 0"),
        ({"method": "bayes", "draws": 2.5}, "whole number"),
        ({"seed": -1}, "whole number"),
    ],
)
def test_bad_arguments_are_refused_with_the_next_step(known, given, words):
    with pytest.raises(gw.FitError, match=words):
        fit_individuals(known[0].data, **given)


def test_fish_that_shrink_or_have_two_ages_are_refused(known, read):
    table = known[1]
    with pytest.raises(gw.FitError, match="do not grow"):
        fit_individuals(read(table.assign(mass_g=1 / table["mass_g"])))
    with pytest.raises(gw.FitError, match="3 different ages"):
        fit_individuals(read(table.query("age < 3")))


def test_growth_without_an_asymptote_is_not_given_one(simulate, read):
    result = fit_individuals(read(simulate(fish=40, a=0.8, p=1, q=1e-9)[0]))
    assert result.population.loc["asymptote", "estimate"] == np.inf
    assert "no asymptote" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda t: t.assign(mass_g=t["mass_g"] * np.where(t.index == 2, 10, 1)), "own curve, in 'F0'"),
        (lambda t: t.assign(mass_g=t["mass_g"] * np.where(t["age"] == 4, 1.3, 1)), "at age 4, sizes are"),
        (lambda t: t.assign(mass_g=t["mass_g"] * np.exp(0.3 * np.sin(t["id"].str[1:].astype(int)))), "differ at age 1"),
        (lambda t: t.rename(columns={"mass_g": "length_mm"}), "meant for mass"),
    ],
)
def test_data_that_the_model_does_not_suit_are_noted(known, read, spoil, words):
    assert words in " ".join(fit_individuals(read(spoil(known[1]))).notes)


def test_a_fit_can_be_cancelled(known):
    def cancel(done):
        if done and done > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled), watched(cancel):
        fit_individuals(known[0].data)
