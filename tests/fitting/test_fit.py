import math
import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import curve_fit
from support.samples import bertalanffy, integrate, straight_line, survey, table

import growthwidgets as gw
from growthwidgets.models import MODELS

AGES = np.arange(1.0, 16)
FORMULAS = {
    "von_bertalanffy": (bertalanffy, {"L_inf": 600, "K": 0.3, "t0": -1}),
    "gompertz": (
        lambda t, L_inf, K, t_i: L_inf * np.exp(-np.exp(-K * (t - t_i))),
        {"L_inf": 60, "K": 0.4, "t_i": 3},
    ),
    "logistic": (
        lambda t, L_inf, K, t_i: L_inf / (1 + np.exp(-K * (t - t_i))),
        {"L_inf": 6, "K": 0.6, "t_i": 5},
    ),
    "krueger": (
        lambda t, y_max, ln_N, xi: y_max * np.exp(-ln_N / (t + xi)),
        {"y_max": 43, "ln_N": 3.4, "xi": 1.4},
    ),
    "linear": (lambda t, m0, p: m0 + p * (t - 1), {"m0": 12, "p": 3}),
    "power_law": (
        lambda t, m0, p, a: (m0 ** (1 - a) + (1 - a) * p * (t - 1)) ** (1 / (1 - a)),
        {"m0": 12, "p": 3, "a": 0.4},
    ),
}


class Monod(gw.Model):
    parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("half", "age", lower=0))

    def formula(self, age, L_inf, half):
        return L_inf * age / (half + age)


@pytest.mark.parametrize("errors", ["normal", "lognormal", "relative"])
@pytest.mark.parametrize("name", FORMULAS)
def test_exact_sizes_give_back_their_parameters(name, errors):
    formula, truth = FORMULAS[name]
    result = gw.fit(table(AGES, formula(AGES, **truth)), name, errors)
    assert result.params == pytest.approx(truth, rel=1e-6)


@pytest.mark.parametrize(("a", "b", "p", "q"), [(0.5, 1.2, 20, 0.08), (0.7, 0.7, 21, 2.7), (1.2, 1.5, 0.5, 0.05)])
def test_free_exponents_are_recovered_from_solve_ivp(a, b, p, q):
    result = gw.fit(table(AGES, integrate(AGES, 30, p, q, a, b)), "putter", "lognormal")
    assert (result.params["a"], result.params["b"]) == pytest.approx((a, b), abs=5e-3)
    assert result.sse < 1e-10


def test_walleye_means_reach_the_papers_optimum_on_the_diagonal():
    data = gw.datasets.load("walleye_means")
    result = gw.fit(data, "putter", weights="age")
    assert result.sse == pytest.approx(21503.95, abs=0.01)
    assert result.params["a"] == result.params["b"] == pytest.approx(0.6853, abs=1e-3)
    assert result.predict(data.frame["age"]) == pytest.approx(integrate(data.frame["age"].to_numpy(), **result.params))


@pytest.mark.parametrize("errors", ["normal", "lognormal", "relative"])
def test_sums_and_likelihood_equal_those_over_every_fish(errors):
    data = survey()
    result = gw.fit(data, errors=errors)
    y, f = data.frame["size"], result.predict(data.frame["age"])
    deviations = {"normal": y - f, "lognormal": np.log(y / f), "relative": (f - y) / y}[errors]
    sd = np.sqrt((deviations**2).mean())
    density = {
        "normal": stats.norm(f, sd),
        "lognormal": stats.lognorm(sd, scale=f),
        "relative": stats.norm(f, sd * y),
    }
    assert result.sse == pytest.approx((deviations**2).sum())
    assert result.log_likelihood == pytest.approx(density[errors].logpdf(y).sum())
    assert result.aicc == pytest.approx(-2 * result.log_likelihood + 8 + 40 / 195)
    assert result.paic == pytest.approx(12 * math.log(result.lfss / 200) + 8 + 40 / 7)


def test_weights_by_age_fit_the_class_means():
    data = gw.datasets.load("simulated_walleye")
    means = data.by_age()
    by_age, on_means = gw.fit(data, weights="age"), gw.fit(table(means["age"], means["mean"]))
    assert by_age.n == len(means)
    assert (by_age.sse, by_age.aic) == pytest.approx((on_means.sse, on_means.aic))


def test_a_frequency_table_equals_its_fish():
    age, size, count = (
        np.repeat(AGES, 2),
        np.repeat(bertalanffy(AGES, 60, 0.3, 0), 2) + [-2, 3] * 15,
        [3, 1, 2] * 10,
    )
    short, long = gw.fit(table(age, size, count=count)), gw.fit(table(age.repeat(count), size.repeat(count)))
    assert (short.n, short.sse, short.bic) == pytest.approx((long.n, long.sse, long.bic))


def test_counts_of_means_are_weights():
    data = gw.datasets.load("walleye_means")
    age, size, count = (data.frame[name] for name in ("age", "size", "count"))
    best = curve_fit(bertalanffy, age, size, [2300, 0.2, 0], sigma=count**-0.5, ftol=1e-14)[0]
    result = gw.fit(data)
    assert result.n == 13
    assert list(result.params.values()) == pytest.approx(best, rel=1e-5)
    assert any("geometric" in note for note in gw.fit(data, errors="lognormal").notes)


@pytest.mark.parametrize("name", ["von_bertalanffy", "gompertz", "logistic", "krueger", "power_law"])
@pytest.mark.parametrize("position", range(3))
def test_a_held_parameter_gives_the_best_of_the_others(name, position):
    formula, truth = FORMULAS[name]
    sizes = formula(AGES, **truth) * np.random.default_rng(1).lognormal(0, 0.02, len(AGES))
    held = list(truth)[position]
    value, others = 1.15 * truth[held], [key for key in truth if key != held]

    def reduced(t, *values):
        return formula(t, **dict(zip(others, values, strict=True)), **{held: value})

    best = curve_fit(reduced, AGES, sizes, [truth[key] for key in others])[0]
    result = gw.fit(table(AGES, sizes), name, fixed={held: value})
    assert (result.params[held], result.k) == (value, 3)
    assert result.sse == pytest.approx(((reduced(AGES, *best) - sizes) ** 2).sum(), rel=1e-6)


@pytest.mark.parametrize("model", ["bertalanffy_mass", "parks_third", "generalized_gompertz", "putter"])
@pytest.mark.slow
def test_holding_any_putter_parameter_at_its_best_changes_nothing(model):
    data = gw.datasets.load("simulated_perch_mass")
    best = gw.fit(data, model, "lognormal")
    for names in (*((p.name,) for p in best.model.parameters), ("p", "q"), ("asymptote", "rate")):
        held = gw.fit(data, model, "lognormal", fixed={name: best.params[name] for name in names})
        assert held.lfss == pytest.approx(best.lfss, rel=1e-5), names
        assert held.k == best.k - len(names)


def test_holding_everything_only_measures_the_curve():
    data = survey()
    result = gw.fit(data, fixed={"L_inf": 590, "K": 0.3, "t0": -1})
    assert result.k == 1
    assert result.sse == pytest.approx(((data.frame["size"] - bertalanffy(data.frame["age"], 590, 0.3, -1)) ** 2).sum())


@pytest.mark.parametrize("model", ["von_bertalanffy", gw.VonBertalanffy(L_r=20), gw.VonBertalanffy(t_r=0)])
def test_no_asymptote_gives_the_straight_line_and_says_so(model):
    data = straight_line()
    line = np.polynomial.Polynomial.fit(data.frame["age"], data.frame["size"], 1)
    result = gw.fit(data, model)
    assert (result.params["L_inf"], result.params["K"]) == (math.inf, 0)
    assert result.predict([0, 30]) == pytest.approx(line(np.array([0, 30])))
    assert "L∞ cannot be estimated" in result.notes[0]


@pytest.mark.parametrize("name", ["gompertz", "logistic", "krueger", "richards"])
def test_exponential_growth_is_the_limit_of_the_sigmoid_curves(name):
    result = gw.fit(table(AGES, np.exp(0.2 * AGES + 0.002 * AGES**2)), name, "lognormal")
    slope = np.polyfit(AGES, 0.2 * AGES + 0.002 * AGES**2, 1)[0]
    assert np.diff(np.log(result.predict(AGES))) == pytest.approx(slope)
    assert math.inf in result.params.values()
    assert "no asymptote" in result.notes[0]


def test_a_size_above_the_asymptote_is_never_reached():
    result = gw.fit(survey(), gw.VonBertalanffy(L_r=900))
    assert result.params["t_r"] == result.age_at(900) == math.inf
    assert result.sse == pytest.approx(gw.fit(survey()).sse)
    assert "never reached" in result.notes[0]


@pytest.mark.parametrize("name", MODELS)
def test_age_at_inverts_predict(name):
    result = gw.fit(survey(), name)
    assert result.age_at(result.predict([0.5, 3, 9])) == pytest.approx([0.5, 3, 9], abs=1e-5)


def test_a_model_of_ones_own_needs_no_starts():
    result = gw.fit(table(AGES, 5e4 * AGES / (7 + AGES)), Monod())
    assert result.params == pytest.approx({"L_inf": 5e4, "half": 7})
    assert result.age_at(2.5e4) == pytest.approx(7)


def test_a_formula_that_fails_is_named():
    class Broken(Monod):
        def formula(self, age, L_inf, half):
            return math.exp(age)

    with pytest.raises(gw.FitError, match="formula of Broken failed"):
        gw.fit(survey(), Broken())


def test_aicc_is_undefined_for_too_few_observations():
    result = gw.fit(gw.datasets.load("salmon_length"))
    assert math.isnan(result.aicc)
    assert any("AICc is undefined" in note for note in result.notes)


def test_a_fit_prints_and_survives_pickling():
    result = pickle.loads(pickle.dumps(gw.fit(survey(), "bertalanffy_mass")))
    assert "size at age 1" in str(result)
    assert "size at age 1" in result._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"data": table([1, 1, 2, 2], [3, 4, 6, 7])}, "at least 3 distinct ages"),
        ({"data": table(AGES, 50 - AGES)}, "falls with age"),
        ({"data": table(AGES, 0 * AGES + 5)}, "does not change with age"),
        ({"model": "bertalanfy"}, "von_bertalanffy, gompertz"),
        ({"errors": "gaussian"}, "'normal', 'proportional', 'varying', 'varying_cv', 'lognormal' or 'relative'"),
        ({"weights": "none"}, "'fish' or 'age'"),
        ({"fixed": {"Linf": 600}}, "L_inf, K and t0"),
        ({"fixed": {"K": -1}}, "above 0"),
        ({"fixed": ["K"]}, "a value for each"),
        ({"fixed": {"t0": 3}, "errors": "lognormal"}, "sizes above 0"),
        ({"model": "west", "fixed": {"a": 0.5}}, "a = 0.75"),
        ({"model": "west", "fixed": {"p": 5, "rate": 0.2}}, "one pair only"),
    ],
)
def test_bad_input_names_its_cause(arguments, words):
    with pytest.raises(gw.FitError, match=words):
        gw.fit(**{"data": survey()} | arguments)


def test_a_faint_asymptote_is_not_lost_to_the_limit_without_one():
    data = straight_line()
    known = integrate(np.arange(1.0, 9), m0=9.0976, p=2.98436, q=3.4e-5, a=0.13, b=2.15)
    assert gw.fit(data, gw.Putter(0.13, 2.15)).lfss <= 4 * ((data.by_age()["mean"] - known) ** 2).sum()


@pytest.mark.parametrize("method", ["predict", "age_at", "size_intervals", "age_intervals"])
@pytest.mark.parametrize("value", ["x", [1, "two"], {"age": 1}])
def test_text_in_place_of_numbers_is_named(method, value):
    with pytest.raises(gw.FitError, match="not all numbers"):
        getattr(gw.fit(survey()), method)(value)
