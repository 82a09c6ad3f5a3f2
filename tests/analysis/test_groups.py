import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import curve_fit
from support.samples import REPORTS, bertalanffy, straight_line, survey
from support.surveys import random_catch

import growthwidgets as gw


def grouped(**samples):
    frames = [data.frame.assign(site=None if label == "nowhere" else label) for label, data in samples.items()]
    return gw.read(pd.concat(frames, ignore_index=True), group="site")


def test_walleye_sexes_agree_with_r(shared, reference):
    case = reference["age_at_length"]["walleye_by_sex"]
    data = gw.read(shared / "data" / case["file"], group="Sex", where=case["where"])
    result = gw.compare_groups(data, gw.VonBertalanffy(L_r=432))
    assert result.table["sse"].to_dict() == pytest.approx(case["sse_by_differing_parameters"], rel=1e-7)
    assert (result.selected, result.fit.n) == (case["selected"], sum(case["n"].values()))
    for name, test in case["tests"].items():
        found = result.tests.loc[name, ["F", "df1", "df2", "p"]].tolist()
        assert found == pytest.approx([test["F"], *test["df"], test["p"]], rel=1e-4, abs=0)
    intervals = result.fit.intervals("profile")
    for name, wanted in case["final"].items():
        assert intervals.loc[name].tolist() == pytest.approx([wanted["estimate"], *wanted["profile_95"]], rel=1e-5)
    assert result.conclusion == (
        "The groups F and M differ in L∞ (p < 0.001) and tᵣ (p < 0.001), but not detectably in K (p = 0.074)."
    )


def test_a_shared_model_agrees_with_curve_fit():
    data = grouped(a=survey(1), b=survey(2, L_inf=680), c=survey(3, L_inf=520))
    age, size, code = data.frame["age"], data.frame["size"], pd.factorize(data.frame["group"])[0]
    best, covariance = curve_fit(
        lambda t, *p: bertalanffy(t, np.array(p[:3])[code], *p[3:]), age, size, [600] * 3 + [0.3, -1]
    )
    result = gw.compare_groups(data)
    assert result.selected == ["L_inf"]
    assert result.fit.params == pytest.approx(
        dict(zip(["L_inf a", "L_inf b", "L_inf c", "K", "t0"], best, strict=True)), rel=1e-5
    )
    assert result.fit.standard_errors.to_numpy() == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    assert result.fit.predict(4, "b") == pytest.approx(bertalanffy(4, *best[[1, 3, 4]]))
    ratio = 600 * math.log(result.table.loc["none", "sse"] / result.table.loc["L_inf", "sse"])
    assert result.tests.loc["L_inf", ["lr", "lr_p"]].tolist() == pytest.approx([ratio, stats.chi2.sf(ratio, 2)])
    drawn, wald = result.fit.intervals("bootstrap", seed=0, resamples=199), result.fit.intervals()
    assert ((drawn - wald).abs().max(axis=1) < 0.2 * (wald["upper"] - wald["lower"])).all()


def test_groups_from_one_curve_do_not_differ():
    result = gw.compare_groups(grouped(a=survey(1), b=survey(2)))
    assert result.selected == []
    assert "one curve serves for all" in result.conclusion


@pytest.mark.parametrize("errors", ["normal", "lognormal", "relative"])
@pytest.mark.parametrize("model", ["gompertz", "krueger", "francis", "west", "power_law", gw.Putter(0.3, 0.5)], ids=str)
def test_the_outer_models_are_the_pooled_fit_and_the_separate_fits(model, errors):
    older = survey(2, K=0.2).frame.query("age > 2")
    data = grouped(a=survey(1), b=gw.read(older))
    sse = gw.compare_groups(data, model, errors).table["sse"]
    assert sse.iloc[0] == pytest.approx(gw.fit(data, model, errors).sse, rel=1e-6)
    assert sse.iloc[-1] == pytest.approx(sum(gw.fit(data.where(group=g), model, errors).sse for g in "ab"), rel=1e-6)
    assert sse.between(sse.iloc[-1] * (1 - 1e-9), sse.iloc[0] * (1 + 1e-9)).all()


def test_thin_groups_are_named_and_unlabelled_fish_counted():
    result = gw.compare_groups(grouped(a=survey(1), b=survey(2), young=survey(n=9, oldest=2), nowhere=survey(n=7)))
    assert result.fit.n == 400
    assert "7 fish with no group label" in result.notes[0]
    assert "'young' cannot be fitted" in result.notes[1]


def test_a_group_without_an_asymptote_says_so():
    line = straight_line()
    result = gw.compare_groups(grouped(a=survey(1, L_inf=40, sd=1), b=line))
    assert result.table["sse"].iloc[-1] == pytest.approx(
        gw.fit(survey(1, L_inf=40, sd=1)).sse + gw.fit(line).sse, rel=1e-6
    )
    assert result.fit.params["L_inf b"] == math.inf
    assert "Group 'b': L∞ cannot be estimated" in result.notes[0]
    assert result.fit.intervals("profile").loc["L_inf b", "upper"] == math.inf


def test_labels_stay_text_in_the_table():
    page = gw.compare_groups(grouped(**{"<b>$1": survey(1), "b": survey(2, L_inf=700)}))._repr_html_()
    assert "&lt;b&gt;<span>$</span>1" in page
    assert "<b>$" not in page


@pytest.mark.parametrize(
    ("data", "model", "words"),
    [
        (survey(), "gompertz", "no groups"),
        (grouped(a=survey(), young=survey(oldest=2)), "gompertz", "needs two groups.*'young'"),
        (grouped(a=survey(1), b=survey(2, L_inf=400)), gw.VonBertalanffy(L_r=450), "'b' never reaches"),
    ],
)
def test_what_cannot_be_compared_is_explained(data, model, words):
    with pytest.raises((gw.DataError, gw.FitError), match=words):
        gw.compare_groups(data, model)


def test_a_group_without_an_asymptote_has_a_finite_limit_for_its_rate():
    data = gw.read(REPORTS / "groups_without_asymptote.csv", group="g")
    fit = gw.compare_groups(data).fit
    intervals = fit.intervals("profile")
    assert intervals.loc["K B"].tolist() == pytest.approx([0, 0, 0.03848], abs=1e-5)
    assert "no upper limit for K" not in " ".join(intervals.notes)


def test_many_groups_are_printed_without_profiles(monkeypatch):
    result = gw.compare_groups(gw.read(REPORTS / "twelve_groups.csv", group="year"))
    monkeypatch.setattr("growthwidgets.analysis.fitted.profile_limits", None)
    assert "95% Wald intervals" in repr(result)


def test_a_fit_of_groups_has_notes_and_methods():
    fit = gw.compare_groups(grouped(a=survey(1), b=survey(2, L_inf=680))).fit
    assert fit.notes == ()
    assert "2 groups were fitted to 400 measurements" in fit.methods
    assert "with L_inf separate and K and t0 shared" in fit.methods


def test_the_overall_test_is_welchs_for_one_parameter():
    """With only L∞ free the curve is a regression through the origin, whose HC3 variance is a plain sum."""
    data, held = grouped(a=survey(1, n=40), b=survey(2, n=90, sd=70, L_inf=620)), {"K": 0.3, "t0": -1}
    estimates, variances = [], []
    for _, fish in data.frame.groupby("group"):
        x, y = bertalanffy(fish["age"], 1, **held), fish["size"].to_numpy()
        estimates.append(x @ y / (x @ x))
        pulls = x * (y - estimates[-1] * x) / (x @ x - x**2)
        variances.append((1 - 1 / len(x)) * pulls @ pulls)
    F, df = np.diff(estimates)[0] ** 2 / sum(variances), sum(variances) ** 2 / np.sum(np.square(variances) / [39, 89])
    result = gw.compare_groups(data, fixed=held)
    assert result.overall[:4] == pytest.approx((F, 1, df, stats.f.sf(F, 1, df)), rel=1e-5)
    assert list(result.table.index) == ["none", "L_inf"]
    assert result.differences.loc["L_inf: b − a", "estimate"] == pytest.approx(np.diff(estimates)[0])
    assert "K = 0.3 and t0 = -1 held" in result.methods


def test_nothing_is_selected_unless_the_overall_test_rejects():
    wide, narrow = gw.read(random_catch(6, 60, cv=0.2)), gw.read(random_catch(7, 600, cv=0.02))
    result = gw.compare_groups(grouped(a=wide, b=narrow))
    assert result.tests["p"].min() < 0.05 < result.overall.p
    assert result.selected == []
    assert result.fit is result.fits["none"]


@pytest.mark.parametrize("model", ["linear", "chapman_richards", "richards", "parks_third", "putter"])
def test_curves_with_any_number_of_parameters_are_compared(model):
    data = grouped(a=survey(1, n=96), b=survey(2, n=96, L_inf=700))
    result, pooled = gw.compare_groups(data, model), gw.fit(data, model)
    sse = result.table["sse"]
    assert len(sse) == 2 ** (pooled.k - 1)
    assert sse.iloc[0] == pytest.approx(pooled.sse, rel=1e-6)
    assert sse.iloc[-1] == pytest.approx(sum(gw.fit(data.where(group=g), model).sse for g in "ab"), rel=1e-5)
    assert (sse <= sse.iloc[0] * (1 + 1e-6)).all()
    assert "do not differ" not in result.conclusion


@pytest.mark.parametrize("design", [None, gw.SizeLimits(lower=250)], ids=repr)
def test_groups_under_a_likelihood_each_have_their_own_spread(design):
    catches = gw.read(random_catch(1, 400)), gw.read(random_catch(2, 400, cv=0.05, L_inf=680))
    data = grouped(a=catches[0], b=catches[1]).sampled_by(design)
    result = gw.compare_groups(data, errors="proportional")
    alone = [gw.fit(data.where(group=label), errors="proportional") for label in "ab"]
    fullest = result.fits["L_inf+K+t0"]
    assert (fullest.log_likelihood, fullest.k) == pytest.approx((sum(fit.log_likelihood for fit in alone), 8))
    assert result.selected == ["L_inf"]
    for method in "wald", "robust", "profile":
        found, wanted = (f.intervals(method).iloc[0].tolist() for f in (fullest, alone[0]))
        assert found == pytest.approx(wanted, rel=1e-3), method
    drawn = result.fit.intervals("bootstrap", seed=0, resamples=99)
    assert drawn.to_numpy() == pytest.approx(result.fit.intervals().to_numpy(), rel=0.15)


def test_each_group_has_bands_ages_and_differences():
    data = grouped(a=survey(1), b=survey(2, L_inf=680))
    fullest = gw.compare_groups(data).fits["L_inf+K+t0"]
    alone = {label: gw.fit(data.where(group=label)) for label in "ab"}
    ages = {label: fit.age_intervals(450, "robust").iloc[0] for label, fit in alone.items()}
    assert fullest.age_intervals(450, "b", "robust").iloc[0].tolist() == pytest.approx(ages["b"].tolist(), rel=1e-3)
    band = fullest.size_intervals([2, 9], "a", "robust")
    assert band.to_numpy() == pytest.approx(alone["a"].size_intervals([2, 9], method="robust").to_numpy(), rel=1e-3)
    difference = fullest.differences(ages=5, sizes=450, method="robust").loc["age at size 450: b − a"]
    assert difference["estimate"] == pytest.approx(ages["b"]["estimate"] - ages["a"]["estimate"])
    assert np.ptp(difference) == pytest.approx(np.hypot(*map(np.ptp, ages.values())), rel=0.01)
