import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp
from scipy.stats import lognorm, multivariate_normal, norm
from scipy.stats import t as student
from support.populations import MEDIANS, bertalanffy, by_fish, by_group, population

import growthwidgets as gw
from growthwidgets import progress
from growthwidgets.analysis.mixed.curves import one_by_one

SPREADS = {"normal": 15, "lognormal": 0.05, "proportional": 0.05}


@pytest.fixture(scope="module")
def lakes():
    table = population(8, {"L_inf": 0.08}, per_group=12)[0]
    return table, gw.fit_mixed(by_group(table), errors="lognormal")


def exact_log_likelihood(table, L_inf, K, t0, between, within):
    """With a random ln L∞ and lognormal errors, each unit's log sizes are multivariate normal."""
    total = 0
    for age, size in (rows[["age", "length_mm"]].to_numpy().T for _, rows in table.groupby("unit")):
        normal = multivariate_normal(np.log(bertalanffy(age, L_inf, K, t0)), between**2 + within**2 * np.eye(len(age)))
        total += normal.logpdf(np.log(size)) - np.log(size).sum()
    return total


@pytest.mark.parametrize(("entry", "by"), [(0, "individual"), (1, "group")])
def test_the_reference_fits_are_reached(shared, entry, by):
    case = json.loads((shared / "likelihoods.json").read_text(encoding="utf-8"))["mixed"][entry]
    data = gw.read(shared / "data" / case["file"], age=case["age"], size=case["size"], **{by: case["by"]})
    result, best = gw.fit_mixed(data, errors="lognormal"), case["best"]
    assert (result.by, result.n, len(result.units), result.k) == (by, best["n"], best["units"], 5)
    assert result.log_likelihood == pytest.approx(best["log_likelihood"], abs=0.01)
    found = result.params | result.spread | {"sd_ln_L_inf": result.sd["L_inf"]}
    assert found == pytest.approx({name: best[name] for name in found}, rel=1e-3)


def test_a_random_asymptote_has_its_closed_form_likelihood_and_shrinkage(lakes):
    table, result = lakes
    between, within = result.sd["L_inf"], result.spread["sd"]
    assert result.log_likelihood == pytest.approx(exact_log_likelihood(table, *result.params.values(), between, within))
    misses = np.log(table["length_mm"] / result.predict(table["age"])).groupby(table["unit"]).mean()
    shrunk = np.exp(misses * between**2 / (between**2 + within**2 / 12))
    assert result.units["L_inf"].to_numpy() == pytest.approx(result.params["L_inf"] * shrunk.to_numpy())
    assert result.predict([2, 7], "U00003") == pytest.approx(result.predict([2, 7]) * shrunk["U00003"])
    assert result.notes == ()


def test_the_interval_of_a_standard_deviation_ends_where_the_exact_profile_does(lakes):
    table, result = lakes
    age, y = (table[column].to_numpy().reshape(8, 12) for column in ("age", "length_mm"))

    def cost(x, between):
        normal = multivariate_normal(cov=between**2 + np.exp(2 * x[3]) * np.eye(12))
        return np.log(y).sum() - normal.logpdf(np.log(y / bertalanffy(age, *np.exp(x[:2]), x[2]))).sum()

    for end in result.intervals().loc["sd_ln_L_inf", ["lower", "upper"]]:
        least = minimize(cost, [6.4, -1.2, -0.5, -3], (end,), "Nelder-Mead").fun
        assert np.sqrt(2 * (result.log_likelihood + least)) == pytest.approx(student.ppf(0.975, 7), abs=0.02)
    wald, profile = result.intervals(), result.intervals("profile")
    assert profile.loc[["K", "sd"]].to_numpy() == pytest.approx(wald.loc[["K", "sd"]].to_numpy(), rel=0.02)


@pytest.mark.parametrize("errors", SPREADS)
@pytest.mark.parametrize("sd", [{"L_inf": 0.1}, {"K": 0.2}, {"t0": 0.2}])
def test_the_laplace_likelihood_agrees_with_quadrature(errors, sd):
    table = population(6, sd, errors, SPREADS[errors], per_group=15, seed=1)[0]
    result = gw.fit_mixed(by_group(table), random=tuple(sd), errors=errors)
    ((name, between),), (spread,) = result.sd.items(), result.spread.values()
    z, median, exact = np.linspace(-5, 5, 801), result.params[name], 0
    values = median + between * z if name == "t0" else median * np.exp(between * z)
    for _, rows in table.groupby("unit"):
        f = bertalanffy(rows["age"].to_numpy(), **result.params | {name: values[:, None]})
        density = {"normal": norm(f, spread), "proportional": norm(f, spread * f), "lognormal": lognorm(spread, 0, f)}
        given_z = np.nan_to_num(density[errors].logpdf(rows["length_mm"].to_numpy()).sum(axis=1), nan=-np.inf)
        exact += logsumexp(given_z + norm.logpdf(z)) + np.log(z[1] - z[0])
    assert result.log_likelihood == pytest.approx(exact, abs=0.1)
    assert any("own scale" in note for note in result.notes) == (name == "t0")


def test_three_random_parameters_are_recovered():
    sd = {"L_inf": 0.1, "K": 0.15, "t0": 0.2}
    table, own = population(200, sd, "normal", 4)
    result = gw.fit_mixed(by_fish(table), random=tuple(sd))
    assert result.params == pytest.approx(MEDIANS, rel=0.08)
    assert result.sd == pytest.approx(sd, rel=0.2)
    assert result.spread["sd"] == pytest.approx(4, rel=0.08)
    assert result.random_correlation.to_numpy() == pytest.approx(np.eye(3), abs=0.25)
    assert np.corrcoef(result.units["K"], own["K"])[0, 1] > 0.85
    assert result.k == 10


def test_a_correlation_is_recovered():
    table, own = population(150, {"K": 0.25}, spread=0.02)
    factor = (own["K"] / 0.3) ** -0.4 * np.exp(0.075 * np.random.default_rng(1).normal(size=150))
    table["length_mm"] *= factor.to_numpy()[pd.factorize(table["unit"])[0]]
    result = gw.fit_mixed(by_fish(table), random=("L_inf", "K"), errors="lognormal")
    assert result.random_correlation.loc["L_inf", "K"] == pytest.approx(-0.8, abs=0.1)


def test_bands_hold_what_they_claim():
    table, own = population(150, {"L_inf": 0.1}, "proportional")
    result = gw.fit_mixed(by_fish(table), errors="proportional")
    new = population(2000, {"L_inf": 0.1}, "proportional", seed=1)[0].query("age == 3")["length_mm"]
    _, lower, upper = result.size_intervals(3, kind="prediction", level=0.8).iloc[0]
    assert new.between(lower, upper).mean() == pytest.approx(0.8, abs=0.06)
    bands = pd.concat([result.size_intervals(5, unit, level=0.8) for unit in result.units.index[:80]])
    truth = bertalanffy(5, *own.to_numpy()[:80].T)
    assert np.mean((bands["lower"] < truth) & (truth < bands["upper"])) == pytest.approx(0.8, abs=0.12)
    assert "outside the data" in result.size_intervals([np.nan, 30]).notes[0]


@pytest.mark.parametrize("errors", SPREADS)
def test_units_that_do_not_differ_give_the_plain_fit_and_a_note(errors):
    one = population(1, {}, per_group=30)[0]
    data = by_group(pd.concat([one.assign(unit=name) for name in "ABCDE"]))
    result, plain = gw.fit_mixed(data, errors=errors), gw.fit(data, errors=errors)
    assert result.sd == {"L_inf": 0}
    assert "estimated as zero" in result.notes[0]
    assert result.params == pytest.approx(plain.params, rel=1e-3)
    assert result.aic == pytest.approx(plain.aic + 2, abs=0.01)
    _, lower, upper = result.intervals().loc["sd_ln_L_inf"]
    assert 0 == lower < upper < 0.1


def test_data_with_no_asymptote_give_curves_and_a_note():
    table, own = population(8, {"L_inf": 0.1}, per_group=20)
    factor = own["L_inf"].to_numpy()[pd.factorize(table["unit"])[0]] / 600
    table["length_mm"] *= factor * (60 + 40 * table["age"] ** 1.1) / bertalanffy(table["age"], 600 * factor, 0.3, -0.5)
    result = gw.fit_mixed(by_group(table), errors="lognormal")
    assert result.params["L_inf"] == np.inf
    assert "no asymptote" in result.notes[0]
    assert result.predict(5) == pytest.approx(np.median(factor) * (60 + 40 * 5**1.1), rel=0.08)
    assert result.intervals().loc["sd_ln_L_inf", "lower"] > 0.02
    assert "∞" in repr(result)


class Own(gw.Model):
    parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("K", "rate"), gw.Parameter("t0", "age"))

    def formula(self, age, L_inf, K, t0):
        return L_inf * (1 - np.exp(-K * (age - t0)))


class ScalarsOnly(Own):
    def formula(self, age, L_inf, K, t0):
        return L_inf * (1 - np.exp(-float(K) * (age - t0)))


class WrongOnArrays(Own):
    def formula(self, age, L_inf, K, t0):
        return L_inf * (1 - np.exp(-np.max([np.max(K), 1e-9]) * (age - t0)))


@pytest.mark.parametrize("model", [Own, ScalarsOnly, WrongOnArrays])
def test_a_users_formula_gives_the_built_in_fit_however_it_treats_arrays(model):
    data = by_group(population(5, {"K": 0.2}, per_group=15)[0])
    ours, theirs = (gw.fit_mixed(data, one, "K", fixed={"t0": -0.5}) for one in ("von_bertalanffy", model))
    assert theirs.log_likelihood == pytest.approx(ours.log_likelihood, abs=1e-3)
    assert theirs.units["K"].to_numpy() == pytest.approx(ours.units["K"].to_numpy(), rel=1e-3)
    assert (theirs.estimate.way is one_by_one) == (model is not Own)


@pytest.mark.parametrize(
    ("model", "random", "same", "its_random"),
    [
        ("bounded_exponential", "rate", gw.VonBertalanffy(t_r=1), "K"),
        ("bounded_exponential", "asymptote", gw.VonBertalanffy(t_r=1), "L_inf"),
        (gw.Putter(0.5, 1), "rate", "chapman_richards", "K"),
    ],
)
def test_forms_of_one_population_agree_and_need_no_loop(lakes, model, random, same, its_random):
    data = lakes[1].data
    first = gw.fit_mixed(data, model, random)
    second = gw.fit_mixed(data, same, its_random, fixed={"b": 0.5} if same == "chapman_richards" else None)
    assert first.log_likelihood == pytest.approx(second.log_likelihood, abs=0.01)
    assert one_by_one not in (first.estimate.way, second.estimate.way)


def test_counts_of_fish_and_means_stand_for_their_rows(lakes):
    table = lakes[0].assign(length_mm=lambda rows: rows["length_mm"].round(-1))
    counted = table.value_counts().rename("count").reset_index()
    rows, counts = gw.fit_mixed(by_group(table)), gw.fit_mixed(by_group(counted, count="count", counts="fish"))
    assert (counts.n, counts.log_likelihood) == (96, pytest.approx(rows.log_likelihood))

    means = table.groupby(["unit", "age"], as_index=False)["length_mm"].agg(length_mm="mean", count="size")
    result = gw.fit_mixed(by_group(means, count="count", counts="means"))
    z, exact = np.linspace(-6, 6, 1201)[:, None], 0
    for _, own in means.groupby("unit"):
        f = result.predict(own["age"]) * np.exp(result.sd["L_inf"] * z)
        given_z = norm.logpdf(own["length_mm"].to_numpy(), f, result.spread["sd"] / np.sqrt(own["count"].to_numpy()))
        exact += logsumexp(given_z.sum(axis=1) + norm.logpdf(z[:, 0])) + np.log(0.01)
    assert (result.n, result.log_likelihood) == (len(means), pytest.approx(exact, abs=0.02))


def test_rows_without_a_label_are_left_out_and_counted(lakes):
    table, result = lakes
    other = gw.fit_mixed(by_group(pd.concat([table, table.head(3).assign(unit=None)])), errors="lognormal")
    assert other.log_likelihood == pytest.approx(result.log_likelihood)
    assert "Left out 3 rows" in other.notes[0]


def test_the_result_prints_pickles_draws_and_writes_its_script(lakes):
    table = lakes[0].replace({"unit": {"U00000": "<b>'"}})
    result = pickle.loads(pickle.dumps(gw.fit_mixed(by_group(table), Own(), "K", fixed={"t0": -0.5})))
    assert "K varying between 8 groups" in repr(result)
    assert "ln K varied normally between 8 groups" in result.methods
    assert "t0 = -0.5 held" in result.methods
    space = {}
    exec(result.to_python(), space)
    assert space["fit"].aic == pytest.approx(result.aic)
    figure = result.plot()
    figure.savefig(io.BytesIO(), dpi=30)
    drawn = figure.axes[0].collections[1].get_segments()
    assert len(drawn) == 8
    assert drawn[0][:, 1] == pytest.approx(result.predict(drawn[0][:, 0], "<b>'"))


def test_a_fit_can_be_cancelled(lakes):
    def cancel(done):
        if done:
            raise progress.Cancelled

    with pytest.raises(progress.Cancelled), progress.watched(cancel):
        gw.fit_mixed(lakes[1].data)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"errors": "relative"}, "'normal', 'lognormal' or 'proportional'"),
        ({"random": ()}, "one to three"),
        ({"random": ("K", "K")}, "different"),
        ({"random": 3}, "Name the parameters"),
        ({"random": "Linf"}, "choose from L_inf, K and t0"),
        ({"fixed": {"L_inf": 600}}, "both held and random"),
        ({"by": "lake"}, "'individual' or 'group'"),
        ({"by": "individual"}, "no fish IDs"),
        ({"model": "west", "random": ("p", "rate")}, "cannot be used together"),
    ],
)
def test_bad_arguments_are_refused(lakes, options, words):
    with pytest.raises((gw.FitError, gw.DataError), match=words):
        gw.fit_mixed(lakes[1].data, **options)


def test_unsuitable_data_are_refused(lakes):
    table, result = lakes
    for data, words in [
        (by_group(table.head(24)), "Too few groups: at least 3"),
        (by_fish(table.assign(unit=range(96))), "Too few fish have more than one size"),
        (gw.datasets.load("turbot"), "neither fish IDs nor groups"),
        (result.data.sampled_by(gw.SizeLimits(lower=200)), "sampling design"),
    ]:
        with pytest.raises((gw.FitError, gw.DataError), match=words):
            gw.fit_mixed(data)
    with pytest.raises(gw.FitError, match="no group called 'Erie'"):
        result.predict(3, "Erie")


def test_sizes_without_error_on_straight_lines_give_the_spread_of_the_lines():
    table, factor = population(10, {}, per_group=30)[0], np.random.default_rng(0).normal(0, 0.1, 10)
    table["length_mm"] = (50 + 40 * table["age"]) * np.exp(factor)[pd.factorize(table["unit"])[0]]
    assert gw.fit_mixed(by_group(table)).sd["L_inf"] == pytest.approx(factor.std(), rel=0.05)


def test_a_free_exponent_stays_below_the_held_one(lakes):
    table = lakes[0].assign(
        length_mm=lambda rows: (
            rows["length_mm"] / bertalanffy(rows["age"], **MEDIANS) * 600 / (1 + 60 / 2.5 ** rows["age"])
        )
    )
    result = gw.fit_mixed(by_group(table), "generalized_bertalanffy", "asymptote", errors="lognormal")
    assert result.params["a"] == pytest.approx(1)
    assert "limit of a" in result.notes[0]


def test_a_season_is_recovered_and_the_interval_of_its_timing_may_pass_the_new_year():
    rng = np.random.default_rng(0)
    unit, age = np.repeat(np.arange(8), 60), rng.uniform(0.5, 4, 480)
    clock = age + 0.8 * np.sin(2 * np.pi * age) / (2 * np.pi)
    size = bertalanffy(clock, 200 * np.exp(rng.normal(0, 0.1, 8))[unit], 0.6, 0) * np.exp(rng.normal(0, 0.03, 480))
    data = by_group(pd.DataFrame({"unit": unit, "age": age, "length_mm": size}))
    table = gw.fit_mixed(data, "somers", errors="lognormal").intervals(level=0.999)
    assert table.loc["C", "lower"] < 0.8 < table.loc["C", "upper"]
    ts, lower, upper = table.loc["ts"]
    assert round(ts) - 0.05 < lower < round(ts) < upper < round(ts) + 0.05
