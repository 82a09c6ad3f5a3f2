"""Posteriors, against the reference and against sums on a grid."""

import json
from functools import cache

import numpy as np
import pytest
from scipy import stats
from support import hard
from support.rules import run_script
from support.samples import bertalanffy

import growthwidgets as gw

TRUTH = {"L_inf": 600, "K": 0.15, "t0": -0.5}
NEARBY = {"L_inf": (500, 700)}


@cache
def catch(oldest=3, n=60, **options):
    return gw.simulate("von_bertalanffy", TRUTH, n=n, oldest=oldest, unit="mm", seed=3, **options)


def codes(result):
    return [note.code for note in result.notes]


def assert_close(posterior, truth):
    for name, points in truth.items():
        ours = posterior.intervals().loc[name, ["lower", "estimate", "upper"]].tolist()
        assert ours == pytest.approx(points, abs=(points[2] - points[0]) / 20), name


def lognormal(low, high):
    return stats.lognorm(np.log(high / low) / 3.92, scale=np.sqrt(low * high))


def test_the_reference_posteriors_are_reached_with_any_seed(shared):
    for case in json.loads((shared / "hard_samples.json").read_text())["priors"]:
        data = gw.read(shared / case["file"], age=case["age"], size=case["size"], where=case.get("where"))
        for seed in range(5):
            found = gw.posterior(data, gw.VonBertalanffy(t_r=0), case["priors"], seed=seed)
            assert_close(found, {name: list(points.values()) for name, points in case["best"].items()})
            assert found.effective_draws > 2000


@pytest.mark.parametrize("prior", [stats.uniform(300, 700), stats.norm(600, 100), lognormal(400, 900)])
def test_a_scipy_prior_gives_the_posterior_of_a_grid(prior):
    age, size = catch().frame.to_numpy().T

    def log_posterior(L_inf, K):
        sse = sum((y - bertalanffy(a, L_inf, K, -0.5)) ** 2 for a, y in zip(age, size, strict=True))
        return prior.logpdf(L_inf) - len(age) / 2 * np.log(sse)

    truth = hard.quantiles_on_grid(log_posterior, L_inf=np.arange(201, 1500, 2.0), K=np.geomspace(0.04, 0.9, 900))
    found = gw.posterior(catch(), priors={"L_inf": prior}, fixed={"t0": -0.5})
    assert_close(found, truth)
    assert run_script({"growth_fit.py": found.to_python().encode()})["posterior"].params == found.params


def test_the_far_end_of_a_bent_ridge_is_found_with_any_seed():
    data = catch(6, 40)
    prior = stats.lognorm(1, scale=700)

    def log_posterior(L_inf, omega, t0):
        """By ω = K·L∞, in which the ridge is wide enough for a grid."""
        sse = 0
        for age, fish in data.frame.groupby("age")["size"]:
            missed = fish.mean() - bertalanffy(age, L_inf, omega / L_inf, t0)
            sse = sse + len(fish) * (missed**2 + fish.var(ddof=0))
        return prior.logpdf(L_inf) - np.log(L_inf) - data.n / 2 * np.log(sse)

    axes = {"L_inf": np.geomspace(300, 30000, 200), "omega": np.linspace(40, 220, 120), "t0": np.linspace(-2, 0.7, 60)}
    truth = hard.quantiles_on_grid(log_posterior, **axes)
    for seed in range(4):
        assert_close(gw.posterior(data, priors={"L_inf": prior}, seed=seed), {"L_inf": truth["L_inf"]})


def test_a_spread_and_a_design_give_the_posterior_of_a_grid():
    data = catch(8, 50, limit=200).sampled_by(gw.SizeLimits(lower=200))

    def log_posterior(L_inf, K, cv):
        total = lognormal(500, 700).logpdf(L_inf) - np.log(cv)
        for age, fish in data.frame.groupby("age")["size"]:
            f = bertalanffy(age, L_inf, K, -0.5)
            squares = len(fish) * ((fish.mean() - f) ** 2 + fish.var(ddof=0)) / (cv * f) ** 2
            total = total - squares / 2 - len(fish) * (np.log(cv * f) + stats.norm.logsf(200, f, cv * f))
        return total

    axes = {"L_inf": np.linspace(400, 850, 90), "K": np.linspace(0.08, 0.3, 150), "cv": np.linspace(0.05, 0.2, 40)}
    found = gw.posterior(data, priors=NEARBY, errors="proportional", fixed={"t0": -0.5})
    assert_close(found, hard.quantiles_on_grid(log_posterior, **axes))


@pytest.mark.parametrize(
    ("model", "errors"),
    [("gompertz", "varying"), ("chapman_richards", "lognormal"), ("francis", "normal"), ("bertalanffy_mass", "normal")],
)
def test_with_many_fish_and_no_priors_it_is_the_wald_interval(model, errors):
    data = catch(15, 8000)
    wald = gw.fit(data, model, errors).intervals()
    found = gw.posterior(data, model, errors=errors, draws=1000)
    assert_close(found, {name: wald.loc[name, ["lower", "estimate", "upper"]].tolist() for name in found.params})


def test_tags_with_ages_and_a_curve_of_ones_own_have_a_posterior():
    class Own(gw.Model):
        parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("K", "rate"), gw.Parameter("t0", "age"))

        def formula(self, age, L_inf, K, t0):
            return np.array([L_inf * (1 - np.exp(-K * (one - t0))) for one in age])

    ours = gw.posterior(catch(), priors=NEARBY).intervals()[["lower", "estimate", "upper"]]
    assert_close(gw.posterior(catch(), Own(), NEARBY), ours.T.to_dict("list"))
    joint = [gw.datasets.load("simulated_aged_trout"), gw.datasets.load("simulated_tags")]
    found = gw.posterior(joint, priors={"K": (0.01, 5)})
    assert found.params == pytest.approx(gw.fit(joint).params, rel=0.03)
    assert found.plot().axes


def test_bands_and_ages_are_the_percentiles_of_the_draws():
    found = gw.posterior(catch(), priors=NEARBY, errors="proportional")
    L_inf, K, t0, cv = (own.ravel() for own in found.draws.values())
    assert found.draws["K"].shape == (4, 1000)
    sizes = bertalanffy(8, L_inf, K, t0)
    assert found.size_intervals(8).iloc[0].tolist() == pytest.approx(np.percentile(sizes, [50, 2.5, 97.5]), rel=2e-3)
    ages = t0 - np.log(1 - 300 / L_inf) / K
    assert found.age_intervals(300).iloc[0].tolist() == pytest.approx(np.percentile(ages, [50, 2.5, 97.5]), rel=2e-3)
    fish = sizes * (1 + cv * np.random.default_rng(1).normal(size=(50, len(cv))))
    band = found.size_intervals(8, "prediction").iloc[0].tolist()
    assert band == pytest.approx(np.percentile(fish, [50, 2.5, 97.5]), rel=0.02)


def test_a_seed_repeats_the_draws():
    one, same, other = (gw.posterior(catch(), priors=NEARBY, seed=seed).draws["K"] for seed in (1, 1, 2))
    assert (one == same).all()
    assert (one != other).any()


def test_the_notes_say_when_the_prior_is_the_answer_or_is_at_odds_with_the_data():
    def notes(data, prior):
        return codes(gw.posterior(data, priors={"L_inf": prior}, errors="proportional"))

    assert notes(catch(), (500, 700)) == ["mostly_prior"]
    assert notes(catch(15, 300), (500, 700)) == []
    assert notes(catch(15, 300), (900, 1100)) == ["prior_conflict"]


def test_the_size_at_birth_takes_a_prior_or_a_hold_in_any_form():
    found = gw.posterior(catch(), priors=NEARBY | {"L0": (40, 50)})
    assert (found.model, 40 < found.params["L_r"] < 50) == (gw.VonBertalanffy(t_r=0), True)
    assert gw.posterior(catch(), priors=NEARBY, fixed={"L0": 45}).predict(0) == pytest.approx(45)


def test_each_group_has_the_posterior_that_it_has_alone():
    data = gw.datasets.load("simulated_walleye")
    each = gw.posterior(data, priors=NEARBY).each_group()
    assert each["male"].params == gw.posterior(data.where(sex="m"), priors=NEARBY).params


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "Give L_inf a prior"),
        ({"priors": {"t0": (-1, 0)}}, "Give L_inf a prior"),
        ({"priors": {"L_inf": (700, 500)}}, "the lower first"),
        ({"priors": {"K": (0, 1)}}, "above 0"),
        ({"priors": {"L_inf": 600}}, "two ends"),
        ({"priors": {"Linf": (1, 2)}}, "no parameter 'Linf'"),
        ({"priors": {"L_inf": stats.norm(-600, 10)}}, "possible values"),
        ({"priors": NEARBY, "fixed": {"L_inf": 600}}, "both be held"),
        ({"priors": NEARBY | {"t0": (-1, 0), "L0": (9, 99)}}, "No form"),
        ({"priors": NEARBY, "draws": 10}, "multiple of 4"),
        ({"data": gw.datasets.load("simulated_back_calculated")}, "several rows"),
    ],
)
def test_what_has_no_posterior_is_refused_with_the_reason(arguments, words):
    with pytest.raises(gw.FitError, match=words):
        gw.posterior(**({"data": catch()} | arguments))
