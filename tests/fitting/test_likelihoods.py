"""Spreads, sampling designs and sandwich errors, against reference fits and plain sums over every fish."""

import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats
from support.samples import REPORTS, bertalanffy, survey, table
from support.surveys import TRUTH, random_catch, repeated_rows, stratified

import growthwidgets as gw
from growthwidgets.models import MODELS

DESIGNS = {
    "none": (None, lambda y: 1 + 0 * y),
    "limit": (gw.SizeLimits(lower=280), lambda y: 1.0 * (y >= 280)),
    "slot": (gw.SizeLimits(250, 560), lambda y: 1.0 * ((y >= 250) & (y <= 560))),
    "trawl": (gw.Trawl(300, 60), lambda y: 1 / (1 + np.exp(-2 * math.log(3) * (y - 300) / 60))),
    "net": (gw.GillNet(400, 110), lambda y: np.exp(-((y - 400) ** 2) / (2 * 110**2))),
}


class Monod(gw.Model):
    parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("half", "age", lower=0))

    def formula(self, age, L_inf, half):
        return L_inf * age / (half + age)


@pytest.fixture(scope="module")
def cases(shared):
    return json.loads((shared / "likelihoods.json").read_text(encoding="utf-8"))


def caught(name, seed=0, n=500):
    design, chance = DESIGNS[name]
    frame = random_catch(seed, n)
    return gw.read(frame[np.random.default_rng(seed).random(n) < chance(frame["size"])]).sampled_by(design)


def plain_log_likelihood(data, errors, chance, L_inf, K, t0, *spread):
    """Over every fish, with each integral by quadrature."""
    total, ages = 0.0, data.frame["age"]
    ends = bertalanffy([ages.min(), ages.max()], L_inf, K, t0)
    for age, sizes in data.frame.groupby("age")["size"]:
        f = bertalanffy(age, L_inf, K, t0)
        sd = {"proportional": spread[0] * f, "varying": np.interp(f, ends, [spread[0], spread[-1]])}.get(
            errors, spread[0]
        )
        size_at = (
            (lambda z, f=f, sd=sd: f * np.exp(sd * z)) if errors == "lognormal" else (lambda z, f=f, sd=sd: f + sd * z)
        )
        law = stats.lognorm(sd, scale=f) if errors == "lognormal" else stats.norm(f, sd)
        edges = [(np.log(y / f) if errors == "lognormal" else y - f) / sd for y in (250, 280, 560)]
        kept = integrate.quad(
            lambda z, size_at=size_at: math.exp(-z * z / 2) * chance(size_at(z)),
            -12,
            12,
            points=np.clip(edges, -12, 12),
        )[0]
        total += (law.logpdf(sizes) + np.log(chance(sizes) * math.sqrt(2 * math.pi) / kept)).sum()
    return total


@pytest.mark.parametrize(
    ("kind", "design"),
    [
        ("spread", lambda case: None),
        ("size_limits", lambda case: gw.SizeLimits(lower=case["lower"])),
        ("length_strata", lambda case: gw.LengthStrata(case["width"], case["start"])),
        ("trawl", lambda case: gw.Trawl(case["L50"], case["selection_range"])),
    ],
)
def test_every_reference_likelihood_is_reached(shared, cases, kind, design):
    for case in cases[kind]:
        data = gw.read(shared / "data" / case["file"], age=case["age"], size=case["size"])
        fit, best = gw.fit(data.sampled_by(design(case)), errors=case["errors"]), dict(case["best"])
        assert fit.n == best.pop("n")
        assert fit.log_likelihood == pytest.approx(best.pop("log_likelihood"), abs=0.01)
        assert fit.params | fit.spread == pytest.approx(best, rel=1e-3)


def test_the_reference_sandwich_errors_are_reached(shared, cases):
    for case in cases["robust"]:
        columns = {"age": case["age"], "size": case["size"], "individual": case.get("individual", False)}
        intervals = gw.fit(gw.read(shared / "data" / case["file"], **columns)).intervals("robust")
        errors = (intervals["upper"] - intervals["estimate"]) / 1.96
        assert errors.to_dict() == pytest.approx(case["best"]["standard_errors"], rel=0.01)


def test_the_reference_chapman_richards_fits_are_reached(shared, cases):
    for case in cases["chapman_richards"]:
        data = gw.read(shared / "data" / case["file"], age=case["age"], size=case["size"], where=case.get("where"))
        fit, best = gw.fit(data, "chapman_richards"), dict(case["best"])
        assert (fit.n, fit.sse) == pytest.approx((best.pop("n"), best.pop("sse")), rel=1e-6)
        assert {name: fit.params[name] for name in best} == pytest.approx(best, rel=1e-3)


def test_richards_at_its_bound_names_the_curve_that_goes_on():
    data = gw.read(REPORTS / "chapman_richards.csv")
    assert gw.fit(data, "chapman_richards").sse == pytest.approx(889.10806)
    assert "chapman_richards" in " ".join(gw.fit(data, "richards").notes)


@pytest.mark.parametrize(("b", "name"), [(1, "von_bertalanffy"), (0, "gompertz"), (-1, "logistic")])
def test_chapman_richards_holds_the_three_named_curves(b, name):
    named, held = gw.fit(survey(), name), gw.fit(survey(), "chapman_richards", fixed={"b": b})
    assert [held.params["L_inf"], held.params["K"]] == pytest.approx([named.params["L_inf"], named.params["K"]], 1e-5)
    assert held.model.formula(np.array([2.5]), **held.params, start=1) == pytest.approx(named.predict([2.5]), 1e-5)


@pytest.mark.parametrize("errors", ["normal", "proportional", "varying", "lognormal"])
@pytest.mark.parametrize("name", DESIGNS)
def test_the_fit_is_the_top_of_the_likelihood_over_every_fish(name, errors):
    data = caught(name)
    fit = gw.fit(data, errors=errors)
    best = np.array([*fit.params.values(), *fit.spread.values()])
    top = plain_log_likelihood(data, errors, DESIGNS[name][1], *best)
    # Under lognormal errors a gear's curve is integrated in 120 steps.
    slack = 0.05 if errors == "lognormal" and name in ("trawl", "net") else 1e-5
    assert fit.log_likelihood == pytest.approx(top, abs=slack)
    assert fit.k == len(best)
    assert (
        fit.sse == pytest.approx(((data.frame["size"] - fit.predict(data.frame["age"])) ** 2).sum())
        or errors == "lognormal"
    )
    for step in np.diag(0.004 * np.maximum(np.abs(best), [0, 0, 2, *best[3:]])):
        ahead, behind = (plain_log_likelihood(data, errors, DESIGNS[name][1], *(best + s)) for s in (step, -step))
        assert abs(ahead - behind) < (0.01 + slack) * 40 * (2 * top - ahead - behind)


def test_standard_errors_and_profiles_follow_the_likelihood():
    data = caught("limit", n=4000)
    fit = gw.fit(data, errors="proportional")
    age, size = data.frame["age"].to_numpy(), data.frame["size"].to_numpy()

    def cost(p):
        f = bertalanffy(age, *p[:3])
        return -(stats.norm.logpdf(size, f, p[3] * f) - stats.norm.logsf(280, f, p[3] * f)).sum()

    best = np.array([*fit.params.values(), fit.spread["cv"]])
    steps = np.diag(1e-3 * np.abs(best))
    hessian = [
        [cost(best + a + b) - cost(best + a - b) - cost(best - a + b) + cost(best - a - b) for a in steps]
        for b in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(np.array(hessian) / 4))) * np.diag(steps)
    assert fit.standard_errors.to_numpy() == pytest.approx(errors[:3], rel=0.05)
    for end in fit.intervals("profile").loc["L_inf", ["lower", "upper"]]:
        held = optimize.minimize(lambda p, end=end: cost([end, *p]), best[1:], method="Nelder-Mead").fun
        assert 2 * (held - cost(best)) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)


@pytest.mark.parametrize("model", [*MODELS, "francis", Monod()], ids=str)
def test_every_curve_works_with_a_spread_and_a_design(model):
    data = caught("trawl")
    proportional, varying = gw.fit(data, model, "proportional"), gw.fit(data, model, "varying")
    assert varying.log_likelihood >= proportional.log_likelihood - 1e-4  # it holds the other
    first = varying.model.main_parameters()[0].name
    held = gw.fit(data, model, "varying", fixed={first: varying.params[first]})
    assert (held.log_likelihood, held.k) == pytest.approx((varying.log_likelihood, varying.k - 1), abs=1e-3)


@pytest.mark.parametrize(("name", "errors"), [("none", "varying"), ("limit", "proportional"), ("net", "lognormal")])
def test_all_methods_of_intervals_agree_on_plentiful_data(name, errors):
    fit = gw.fit(caught(name, n=6000), errors=errors)
    wald = fit.intervals()
    for method in "robust", "profile", "bootstrap":
        other = fit.intervals(method, seed=1, resamples=199)
        assert ((other - wald).abs().max(axis=1) < 0.2 * (wald["upper"] - wald["lower"])).all(), method


@pytest.mark.parametrize("method", ["wald", "robust", "bootstrap"])
@pytest.mark.parametrize("errors", ["proportional", "varying"])
def test_a_prediction_band_follows_the_spread_of_the_population(errors, method):
    fit, ages = gw.fit(caught("limit", n=6000), errors=errors), np.array([2, 5, 10])
    band = fit.size_intervals(ages, "prediction", method, seed=0, resamples=499)
    assert ((band["upper"] - band["lower"]) / bertalanffy(ages, **TRUTH)).tolist() == pytest.approx(
        [0.39] * 3, abs=0.06
    )


def test_length_strata_remove_the_bias_of_least_squares():
    data = gw.read(stratified(0))
    assert gw.fit(data).intervals().loc["L_inf", "lower"] > 600
    lower, upper = gw.fit(data.sampled_by(gw.LengthStrata(10)), errors="proportional").intervals().loc["L_inf"][1:]
    assert lower < 600 < upper


def test_sandwich_errors_are_hc3():
    data = gw.read(random_catch(0, 60))
    x, y = np.column_stack([np.ones(60), data.frame["age"] - 1]), data.frame["size"].to_numpy()
    pull = np.linalg.pinv(x) * (y - x @ np.linalg.pinv(x) @ y) / (1 - np.diag(x @ np.linalg.pinv(x)))
    intervals = gw.fit(data, "linear").intervals("robust")
    wanted = stats.t.ppf(0.975, 58) * np.sqrt(59 / 60 * (pull**2).sum(axis=1))
    assert (intervals["upper"] - intervals["estimate"]).tolist() == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize("errors", ["normal", "lognormal", "proportional"])
def test_a_frequency_table_has_the_sandwich_of_its_fish(errors):
    frame = random_catch(0, 80).assign(count=[1, 4] * 40)
    short, long = gw.read(frame), gw.read(frame.loc[frame.index.repeat(frame["count"]), ["age", "size"]])
    pd.testing.assert_frame_equal(*(gw.fit(d, errors=errors).intervals("robust") for d in (short, long)), rtol=1e-5)


@pytest.mark.parametrize(("errors", "weights"), [("normal", "fish"), ("normal", "age"), ("proportional", "fish")])
def test_every_method_allows_for_repeated_rows(errors, weights):
    frames = [repeated_rows(seed) for seed in range(60)]
    fits = [gw.fit(gw.read(frame, individual="id"), errors=errors, weights=weights) for frame in frames]
    scatter = np.std([fit.params["L_inf"] for fit in fits])
    for method in "wald", "robust", "profile", "bootstrap":
        found = fits[0].intervals(method, seed=0, resamples=199)
        assert np.ptp(found.loc["L_inf"]) == pytest.approx(2 * 1.96 * scatter, rel=0.3), method
        assert "fish" in found.methods.partition("limits are")[2]


def test_the_rows_of_one_fish_are_independent_about_its_own_curve():
    frame = repeated_rows(0).groupby("id").filter(lambda fish: len(fish) == 10)
    first, second = frame["id"].unique()[:2]
    one = gw.fit(gw.read(frame[frame["id"] == first], individual="id"))
    assert one.intervals().equals(gw.fit(one.data.frame[["age", "size"]]).intervals())
    both = gw.compare_groups(gw.read(frame[frame["id"].isin([first, second])], individual="id", group="id"))
    assert both.fits["L_inf+K+t0"].standard_errors.iloc[0] > one.standard_errors.iloc[0] / 2


def test_a_corrected_fit_says_so_and_its_script_repeats_it(tmp_path):
    random_catch(0).to_csv(tmp_path / "catch.csv", index=False)
    data = gw.read(tmp_path / "catch.csv", unit="mm").sampled_by(gw.SizeLimits(lower=280))
    fit = pickle.loads(pickle.dumps(gw.fit(data, errors="varying")))
    assert "by maximum likelihood" in fit.methods
    assert "a minimum size of 280 mm" in fit.methods
    assert "sd_young" in repr(fit)
    exec(fit.to_python(), names := {})
    assert names["fit"].log_likelihood == pytest.approx(fit.log_likelihood)


def test_a_correction_that_leaves_a_parameter_undetermined_says_so():
    fit = gw.fit(gw.read(random_catch(1, 400)).sampled_by(gw.SizeLimits(lower=520)), errors="proportional")
    assert "undetermined" in " ".join(fit.notes)


def test_methods_that_stay_least_squares_say_so():
    data = caught("limit")
    notes = " ".join(gw.exponent_map(data, [0.5], [1], "proportional").notes)
    assert "lognormal errors in place of proportional" in notes
    assert "does not allow for the sampling" in notes


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (gw.datasets.load("walleye_means"), {"errors": "proportional"}, "without its spread"),
        (gw.datasets.load("turbot").sampled_by(gw.SizeLimits(lower=5)), {}, "without its spread"),
        (survey(), {"errors": "varying", "weights": "age"}, 'weights="fish"'),
        (caught("limit"), {"errors": "relative"}, "proportional"),
        (table([0, 0, 1, 1, 2, 2], [2, 3, 8, 9, 11, 12]), {"errors": "proportional", "fixed": {"t0": 0}}, "above 0"),
    ],
)
def test_what_the_data_cannot_support_is_explained(data, options, words):
    with pytest.raises(gw.FitError, match=words):
        gw.fit(data, **options)
