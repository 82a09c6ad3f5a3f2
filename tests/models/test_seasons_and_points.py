"""Somers's curve, the sigmoid curves through a chosen point, and the values that are quoted from a curve."""

import json
import math

import numpy as np
import pytest
from scipy import stats
from support.samples import REPORTS, straight_line, survey, table
from support.tagging import SEASON, seasonal_catch, somers

import growthwidgets as gw


def test_the_reference_seasonal_fits_are_reached(shared):
    for case in json.loads((shared / "likelihoods.json").read_text(encoding="utf-8"))["somers"]:
        data = gw.read(shared / "data" / case["file"], age=case["age"], size=case["size"], where=case.get("where"))
        fit, best = gw.fit(data, "somers"), dict(case["best"])
        assert (fit.n, fit.sse) == pytest.approx((best.pop("n"), best.pop("sse")), rel=1e-6)
        assert {name: fit.params[name] for name in best} == pytest.approx(best, rel=1e-3)
        assert somers(data.frame["age"], **fit.params) == pytest.approx(fit.predict(data.frame["age"]))
        assert "shrink in winter" in " ".join(fit.notes)


def test_the_built_in_season_finds_the_phase_near_the_turn_of_the_year():
    fit = gw.fit(gw.read(REPORTS / "seasonal.csv"), "somers")
    assert (fit.sse, fit.params["ts"]) == pytest.approx((148.28729, 0.040), abs=1e-3)


@pytest.mark.parametrize("errors", ["normal", "lognormal"])
@pytest.mark.parametrize("ts", [0.02, 0.3, 0.55, 0.8])
def test_exact_seasonal_sizes_give_back_their_parameters_whatever_is_held(ts, errors):
    truth, data = SEASON | {"ts": ts}, gw.read(seasonal_catch(0, 120, sd=0, ts=ts))
    for held in (), *((name,) for name in truth), ("C", "ts"), ("L_inf", "K", "t0"):
        fit = gw.fit(data, "somers", errors, fixed={name: truth[name] for name in held})
        assert fit.params == pytest.approx(truth, rel=1e-5), held


def test_a_year_is_twelve_months():
    frame = seasonal_catch(0)
    years, months = gw.fit(frame, "somers"), gw.fit(gw.read(frame * [12, 1], age_unit="month"), "somers")
    assert (months.sse, months.params["ts"], months.params["K"]) == pytest.approx(
        (years.sse, years.params["ts"], years.params["K"] / 12)
    )
    exec(months.to_python().replace('print(fit.intervals("profile"))', ""), names := {})
    assert names["fit"].sse == pytest.approx(months.sse)


def test_the_interval_of_the_phase_does_not_break_at_the_turn_of_the_year():
    fit = gw.fit(gw.read(seasonal_catch(0, ts=0.995)), "somers")
    wald = fit.intervals().loc["ts"]
    assert wald["lower"] // 1 != wald["upper"] // 1
    assert not fit.intervals().notes
    for method in "profile", "bootstrap":
        assert fit.intervals(method, seed=0).loc["ts"].tolist() == pytest.approx(wald.tolist(), abs=0.005)
    held = gw.fit(fit.data, "somers", fixed={"ts": fit.intervals("profile").loc["ts", "upper"]})
    assert (held.sse / fit.sse - 1) * 495 == pytest.approx(stats.f.ppf(0.95, 1, 495), rel=1e-3)


def test_the_season_is_ranked_only_where_the_ages_can_show_it():
    assert gw.compare(gw.read(seasonal_catch(0, 100))).index[0] == "somers"
    assert "somers" not in gw.compare(survey(n=48, oldest=6)).index
    for data in survey(), table(survey().frame["age"] + 0.4, survey().frame["size"]):
        with pytest.raises(gw.FitError, match="cannot show a season"):
            gw.fit(data, "somers")
    assert "no clear season" in " ".join(gw.fit(seasonal_catch(0, C=0), "somers").notes)


@pytest.mark.parametrize("kind", [gw.Gompertz, gw.Logistic])
def test_a_sigmoid_curve_through_a_chosen_point_is_the_same_curve(kind):
    data = survey()
    usual, by_size, by_age = (gw.fit(data, model) for model in (kind(), kind(L_r=432), kind(t_r=5)))
    assert (by_size.sse, by_age.sse) == pytest.approx((usual.sse, usual.sse))
    assert by_size.intervals().loc["t_r"].tolist() == pytest.approx(usual.age_intervals(432).iloc[0].tolist(), 1e-5)
    assert by_age.intervals().loc["L_r"].tolist() == pytest.approx(usual.size_intervals(5).iloc[0].tolist(), 1e-5)
    for fit, name in (by_size, "t_r"), (by_age, "L_r"):
        assert fit.model.formula(np.array([3.0]), **fit.params) == pytest.approx(usual.predict([3]))
        held = gw.fit(data, fit.model, fixed={name: fit.intervals("profile").loc[name, "upper"]})
        assert (held.sse / fit.sse - 1) * 197 == pytest.approx(stats.f.ppf(0.95, 1, 197), rel=1e-3)
    assert gw.fit(data, kind(L_r=900)).params["t_r"] == math.inf
    assert f"gw.{kind.__name__}(L_r=432.0)" in by_size.to_python()


def test_the_indices_of_von_bertalanffys_curve_follow_their_formulas():
    fit = gw.fit(survey())
    L_inf, K, t0 = fit.params.values()
    indices = fit.indices()
    wanted = {"phi_prime": math.log10(K * (L_inf / 10) ** 2), "age_at_95": t0 + math.log(20) / K, "omega": K * L_inf}
    assert indices["estimate"].to_dict() == pytest.approx(wanted)
    slopes = np.array([2 / L_inf, 1 / K, 0]) / math.log(10) * fit.standard_errors
    half = stats.t.ppf(0.975, 197) * math.sqrt(slopes @ fit.correlation @ slopes)
    assert indices.loc["phi_prime", "upper"] == pytest.approx(wanted["phi_prime"] + half)
    assert "fastest at no inner point" in " ".join(indices.notes)
    assert gw.fit(straight_line()).indices().empty


@pytest.mark.parametrize(("name", "share"), [("gompertz", 1 / math.e), ("logistic", 0.5), ("krueger", math.e**-2)])
def test_growth_is_fastest_where_the_formula_says(name, share):
    fit = gw.fit(gw.datasets.load("simulated_perch_mass"), name, "lognormal")
    indices, (asymptote, *_) = fit.indices(), fit.intervals().to_numpy()
    assert indices.loc["fastest_size"].tolist() == pytest.approx(share * asymptote, rel=1e-3)
    assert fit.predict(indices.loc["fastest_age", "estimate"]) == pytest.approx(share * asymptote[0], rel=1e-3)
