"""Fabens's method, joint fits and Francis's increments."""

import itertools
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import curve_fit, minimize
from support.samples import bertalanffy, integrate
from support.surveys import random_catch
from support.tagging import INCREMENTS, dated_returns, fabens, francis_mean, tag_returns

import growthwidgets as gw

COLUMNS = ("release", "recapture", "time", "release_date", "recapture_date")
GROWTH = {
    "von_bertalanffy": fabens,
    "gompertz": lambda release, time, L_inf, K, **_: L_inf * (release / L_inf) ** np.exp(-K * time),
    "logistic": lambda release, time, L_inf, K, **_: L_inf / (1 + (L_inf / release - 1) * np.exp(-K * time)),
}


class Plain(gw.Model):
    parameters = gw.VonBertalanffy().parameters

    def formula(self, age, L_inf, K, t0):
        return bertalanffy(age, L_inf, K, t0)


class Monod(gw.Model):
    parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("half", "age", lower=0))

    def formula(self, age, L_inf, half):
        return L_inf * age / (half + age)


def read(frame):
    return gw.read_tags(frame, release="release", recapture="recapture", time="years_at_liberty")


def read_dated(frame):
    return gw.read_tags(frame, release="L1", recapture="L2", release_date="T1", recapture_date="T2")


@pytest.fixture(scope="module")
def cases(shared):
    found = json.loads((shared / "likelihoods.json").read_text(encoding="utf-8"))
    for case in (*found["fabens"], *found["grotag"], *found["joint"]):
        case["tags"] = gw.read_tags(shared / "data" / case["file"], **{k: case[k] for k in COLUMNS if k in case})
    return found


def test_the_reference_fabens_fits_are_reached(cases):
    for case in cases["fabens"]:
        fit, best = gw.fit(case["tags"]), dict(case["best"])
        assert fit.n == best.pop("n")
        assert 1 - 1e-4 < fit.sse / best.pop("sse") < 1 + 1e-6
        assert fit.params == pytest.approx(best if best["L_inf"] else {"L_inf": math.inf, "K": 0}, rel=1e-4)
        assert ("no asymptote" in " ".join(fit.notes)) == (best["L_inf"] is None)


def test_tags_without_an_asymptote_give_the_line_through_the_origin():
    frame = tag_returns(0, grow=lambda release, time, **_: release * np.exp(0.1 * time))
    increment, time = frame["recapture"] - frame["release"], frame["years_at_liberty"]
    fit = gw.fit(read(frame))
    assert fit.params == {"L_inf": math.inf, "K": 0}
    assert fit.size_after(100, 1) == pytest.approx(100 + increment @ time / (time @ time))
    assert "no asymptote" in fit.notes[0]


def test_the_reference_grotag_fits_are_reached(cases):
    for case in cases["grotag"]:
        fit, best = gw.grotag(case["tags"], case["alpha"], case["beta"], case["terms"]), dict(case["best"])
        assert (fit.n, fit.log_likelihood) == pytest.approx((best.pop("n"), best.pop("log_likelihood")), abs=1e-3)
        assert fit.params == pytest.approx(best, rel=1e-3, abs=1e-6)


def test_the_reference_joint_fit_is_reached(shared, cases):
    (case,) = cases["joint"]
    ages, best = gw.read(shared / "data" / case["ages"]["file"], age="age", size="len"), dict(case["best"])
    fit = gw.fit([ages, case["tags"]])
    assert (fit.n, fit.log_likelihood) == pytest.approx((best.pop("n"), best.pop("log_likelihood")), abs=1e-3)
    assert fit.params == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("name", GROWTH)
def test_a_fit_agrees_with_curve_fit_even_for_fish_above_the_asymptote(name):
    frame = tag_returns(0, grow=GROWTH[name], L_inf=490)
    assert (frame["release"] > 500).any()
    sizes_and_times = frame["release"].to_numpy(), frame["years_at_liberty"].to_numpy()
    best, covariance = curve_fit(lambda x, *p: GROWTH[name](*x, *p), sizes_and_times, frame["recapture"], [500, 0.3])
    fit = gw.fit(read(frame), name)
    assert (fit.params, fit.k) == (pytest.approx({"L_inf": best[0], "K": best[1]}, rel=1e-5), 3)
    assert fit.standard_errors.to_numpy() == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    assert fit.size_after([300, 550], 2) == pytest.approx(GROWTH[name](np.array([300, 550]), 2, *best), rel=1e-5)


def test_a_putter_curve_grows_as_solve_ivp_does():
    fit = gw.fit(read(tag_returns(0, n=40, L_inf=490)), gw.Putter(0.4, 1.7))
    for size in 150, 480, 600:
        wanted = integrate(np.array([0.0, 1.5]), size, **fit.params)[-1]
        assert fit.size_after(size, 1.5) == pytest.approx(wanted, rel=1e-6)


def test_every_curve_is_ranked_and_the_forms_of_one_agree():
    tags = read(tag_returns(0, n=60))
    ranking = gw.compare(tags)
    assert ranking["aicc"].notna().all()
    assert ranking.loc["putter", "sse"] <= ranking.drop(["chapman_richards", "krueger"])["sse"].min() * (1 + 1e-6)
    for model in "schnute", gw.VonBertalanffy(L_r=400), "bounded_exponential", Plain():
        assert gw.fit(tags, model).sse == pytest.approx(ranking.loc["von_bertalanffy", "sse"], rel=1e-6)
    assert list(gw.fit(tags, Plain()).params) == ["L_inf", "K"]


def test_a_users_curve_without_a_position_keeps_all_its_parameters():
    def grow(release, time, **_):
        return Monod().formula(3 * release / (700 - release) + time, 700, 3)

    assert gw.fit(read(tag_returns(0, sd=0, grow=grow)), Monod()).params == pytest.approx({"L_inf": 700, "half": 3})


def test_a_joint_fit_is_the_top_of_both_likelihoods():
    aged, tagged = random_catch(0, 80, cv=0, sd=30), tag_returns(1)
    fit = gw.fit([read(tagged), gw.read(aged)])

    def cost(p):
        recaptures = fabens(tagged["release"], tagged["years_at_liberty"], p[0], p[1])
        of_ages = stats.norm.logpdf(aged["size"], bertalanffy(aged["age"], *p[:3]), p[3]).sum()
        return -of_ages - stats.norm.logpdf(tagged["recapture"], recaptures, p[4]).sum()

    found = np.array([*fit.params.values(), *fit.spread.values()])
    assert (fit.k, list(fit.spread)) == (5, ["sd_ages", "sd_tags"])
    assert fit.log_likelihood == pytest.approx(-cost(found))
    assert minimize(cost, found * 1.01, method="Nelder-Mead").fun > cost(found) - 1e-6
    assert "disagree" not in " ".join(fit.notes)
    assert "disagree" in " ".join(gw.fit([gw.read(aged), read(tag_returns(1, L_inf=750))]).notes)


def test_grotag_is_the_top_of_its_likelihood_and_recovers_the_truth():
    frame = dated_returns(0, 1500)
    fit = gw.grotag(read_dated(frame), 280, 440, ("nu", "m", "p", "u", "w"))
    increment = frame["L2"] - frame["L1"]

    def log_likelihood(s, nu, m, p, **rest):
        mean = francis_mean(frame["L1"], frame["T1"], frame["T2"], 280, 440, **rest)
        density = stats.norm.pdf(increment, mean + m, np.hypot(nu * np.maximum(mean, 0), s))
        return np.log((1 - p) * density + p / np.ptp(increment)).sum()

    assert fit.log_likelihood == pytest.approx(log_likelihood(**fit.params))
    for name, error in fit.standard_errors.items():
        assert fit.params[name] == pytest.approx(INCREMENTS[name], abs=3.5 * error)
        for side in -0.1, 0.1:
            assert log_likelihood(**fit.params | {name: fit.params[name] + side * error}) < fit.log_likelihood


@pytest.mark.parametrize("kind", ["fabens", "joint", "grotag"])
def test_each_kind_has_intervals_a_method_a_figure_and_a_script(kind):
    tags = read_dated(dated_returns(0, 200, m=0, p=0, u=0, nu=0.2 * (kind == "grotag")))
    ages = gw.read(random_catch(0, 150, cv=0, sd=25, L_inf=600, K=0.247))
    fit = {
        "fabens": lambda: gw.fit(tags),
        "joint": lambda: gw.fit([ages, tags]),
        "grotag": lambda: gw.grotag(tags, 280, 440),
    }[kind]()
    fit, wald = pickle.loads(pickle.dumps(fit)), fit.intervals()
    for method in "robust", "profile", "bootstrap":
        other = fit.intervals(method, seed=0, resamples=199)
        assert ((other - wald).abs().max(axis=1) < 0.3 * (wald["upper"] - wald["lower"])).all(), method
    assert "200 tag" in fit.methods
    assert ("biased" in repr(fit)) == (kind != "grotag")
    assert "elease" in " ".join(text.get_text() for text in fit.plot().findobj(lambda part: hasattr(part, "get_text")))
    exec(fit.to_python().replace('print(fit.intervals("profile"))', ""), names := {})
    assert names["fit"].params == pytest.approx(fit.params, rel=1e-6)


def test_grotag_gives_the_von_bertalanffy_curve_of_its_increments():
    fit = gw.grotag(read(tag_returns(0)), 280, 440, terms=())
    assert fit.von_bertalanffy()["estimate"].to_dict() == pytest.approx(gw.fit(fit.data).params, rel=1e-5)
    assert fit.size_after(280, 1) == pytest.approx(280 + fit.params["g_alpha"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda tags: gw.fit(tags).predict(3), "not how old"),
        (lambda tags: gw.fit(tags, fixed={"t0": 0}), "L_inf and K"),
        (lambda tags: gw.fit(tags, errors="varying"), "grotag"),
        (lambda tags: gw.fit(tags, "somers"), "grotag"),
        (lambda tags: gw.fit([tags, tags]), "one set of ages"),
        (lambda tags: gw.ford_walford(tags), "needs sizes at age"),
        (lambda tags: gw.compare(tags, [gw.fit(gw.read(random_catch(0)))]), "other fish"),
        (lambda tags: gw.grotag(tags, 440, 280), "not below"),
        (lambda tags: gw.grotag(tags, 280, 440, ["u", "w"]), "needs the dates"),
        (lambda tags: gw.grotag(tags, 280, 440, ["u"]), "together"),
        (lambda tags: gw.grotag(tags, 280, 440, ["x"]), "'nu', 'm'"),
    ],
)
def test_what_tags_cannot_give_is_explained(call, words):
    with pytest.raises(gw.FitError, match=words):
        call(read(tag_returns(0, n=30)))


def test_grotag_finds_the_better_of_two_optima_and_never_scores_below_a_model_that_it_contains():
    tags = gw.read_tags(Path(__file__).parents[1] / "data/inputs/more/grotag_two_optima.csv")
    subsets = [terms for size in range(4) for terms in itertools.combinations(("nu", "m", "p"), size)]
    fits = {terms: gw.grotag(tags, 32, 44, terms) for terms in subsets}
    fullest = fits["nu", "m", "p"]
    assert (fullest.log_likelihood, fullest.params["p"]) == pytest.approx((-94.498, 0.047), abs=1e-3)
    assert "no need for p" not in " ".join(fullest.notes)
    for fewer, more in itertools.combinations(subsets, 2):
        if set(fewer) < set(more):
            assert fits[more].log_likelihood > fits[fewer].log_likelihood - 1e-6
    held = gw.grotag(tags, 32, 44, ("nu", "m", "p"), fixed={"m": 0})
    assert held.log_likelihood == pytest.approx(fits["nu", "p"].log_likelihood, abs=1e-5)


def test_a_term_at_its_bound_has_a_profile_interval():
    release = np.linspace(150, 420, 40)
    error = np.resize([-1, 1], 40) * np.linspace(4, 9, 40)  # the fish that grow least vary most
    table = pd.DataFrame({"L1": release, "L2": fabens(release, 1.0, 500, 0.3) + error, "years": 1.0})
    tags = gw.read_tags(table, release="L1", recapture="L2", time="years")
    fit = gw.grotag(tags, 200, 400)
    intervals = fit.intervals()
    assert intervals.loc["nu", ["estimate", "lower"]].tolist() == pytest.approx([0, 0], abs=1e-3)
    at_end = gw.grotag(tags, 200, 400, fixed={"nu": intervals.loc["nu", "upper"]})
    assert 2 * (fit.log_likelihood - at_end.log_likelihood) == pytest.approx(3.841, abs=0.01)
    assert [note.code for note in intervals.notes] == ["profiled_at_bound"]
    assert np.isnan(fit.standard_errors["nu"])
    assert "at bound" in str(fit)
