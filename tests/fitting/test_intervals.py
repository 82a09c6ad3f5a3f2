import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import curve_fit
from support.samples import bertalanffy, straight_line, survey, table

import growthwidgets as gw
from growthwidgets.fitting.solver import Solution
from growthwidgets.fitting.uncertainty import bootstrap
from growthwidgets.fitting.uncertainty.profile import Profile
from growthwidgets.models import MODELS

ERRORS = ["normal", "lognormal", "relative"]


def ends(intervals):
    return intervals[["lower", "upper"]].to_numpy()


def test_whitefish_agree_with_r(shared, reference):
    case = reference["age_at_length"]["whitefish"]
    result = gw.fit(gw.read(shared / "data" / case["file"], where=case["where"]), gw.VonBertalanffy(L_r=480))
    assert result.standard_errors.to_dict() == pytest.approx(case["se"], rel=1e-4)
    assert ends(result.intervals("profile")) == pytest.approx(np.array(list(case["profile_95"].values())), rel=1e-5)


@pytest.mark.parametrize("errors", ERRORS)
def test_standard_errors_and_correlation_agree_with_curve_fit(errors):
    data = survey()
    age, size = data.frame["age"], data.frame["size"]
    scale = np.log if errors == "lognormal" else np.asarray
    sigma = size if errors == "relative" else None
    covariance = curve_fit(lambda t, *p: scale(bertalanffy(t, *p)), age, scale(size), [600, 0.3, -1], sigma)[1]
    result, sd = gw.fit(data, errors=errors), np.sqrt(np.diag(covariance))
    assert result.standard_errors.to_numpy() == pytest.approx(sd, rel=1e-4)
    assert result.correlation.to_numpy() == pytest.approx(covariance / np.outer(sd, sd), abs=1e-4)
    assert np.diff(ends(result.intervals(level=0.9))).ravel() == pytest.approx(
        2 * stats.t.ppf(0.95, 197) * sd, rel=1e-4
    )


def test_a_straight_line_has_the_textbook_intervals_and_bands():
    data = straight_line()
    age, size = data.frame["age"] - 1, data.frame["size"]
    line, t, result = stats.linregress(age, size), stats.t.ppf(0.975, 30), gw.fit(data, "linear")
    exact = np.array([[line.intercept], [line.slope]]) + np.outer([line.intercept_stderr, line.stderr], [-t, t])
    for method in "wald", "profile":
        assert ends(result.intervals(method)) == pytest.approx(exact, rel=1e-5)
    leverage = 1 / 32 + (9 - age.mean()) ** 2 / ((age - age.mean()) ** 2).sum()
    for kind, own in ("confidence", 0), ("prediction", 1):
        half = t * math.sqrt(result.sse / 30 * (own + leverage))
        assert ends(result.size_intervals(10, kind))[0] == pytest.approx(result.predict(10) + np.array([-half, half]))


@pytest.mark.parametrize("name", [*MODELS, "schnute", "francis"])
@pytest.mark.slow
def test_every_model_has_all_three_intervals_and_profile_ends_meet_the_f_test(name):
    data, errors = survey(n=120, sd=15), ERRORS[len(name) % 3]
    result = gw.fit(data, name, errors)
    assert list(result.intervals().index) == [p.name for p in result.model.parameters]
    assert not result.intervals("bootstrap", seed=1, resamples=19).isna().any(axis=None)
    profile = result.intervals("profile")
    assert ((profile["lower"] <= profile["estimate"]) & (profile["estimate"] <= profile["upper"])).all()
    first = profile.index[0]
    for end in ends(profile)[0]:
        F = (gw.fit(data, name, errors, fixed={first: end}).sse - result.sse) / result.sse * (result.n - result.k + 1)
        assert pytest.approx(stats.f.ppf(0.95, 1, result.n - result.k + 1), rel=1e-3) == F


@pytest.mark.parametrize("weights", ["fish", "age"])
@pytest.mark.parametrize("errors", ERRORS)
def test_the_bootstrap_is_repeatable_and_near_wald_for_plentiful_data(errors, weights):
    rng = np.random.default_rng(2)
    age = np.repeat(np.linspace(1, 12, 150), 3)
    size = bertalanffy(age, 600, 0.3, -1)
    size = size + rng.normal(0, 25, 450) if errors == "normal" else size * rng.lognormal(0, 0.06, 450)
    result = gw.fit(table(age, size), errors=errors, weights=weights)
    drawn, wald = result.intervals("bootstrap", seed=1), result.intervals()
    assert drawn.equals(result.intervals("bootstrap", seed=1))
    assert not drawn.equals(result.intervals("bootstrap", seed=2))
    assert (np.abs(ends(drawn) - ends(wald)) < 0.12 * np.diff(ends(wald))).all()


def test_each_resample_is_fitted_as_well_as_on_its_own():
    result = gw.fit(survey(n=36, oldest=6, sd=40))
    estimate = result.estimate
    samples = estimate.objective.resample(estimate.predicted, np.random.default_rng(0), 40)
    with np.errstate(all="ignore"):
        points = bootstrap.refit_all(estimate.coordinates, samples, estimate.solution.x, 40)
    for point, mean in zip(points, samples.mean, strict=True):
        alone = gw.fit(table(samples.age, mean))
        assert estimate.coordinates.curve(point)(samples.age) == pytest.approx(alone.predict(samples.age), rel=1e-4)


def test_a_frequency_table_is_resampled_as_its_fish():
    frame = survey().frame
    counted = gw.fit(table(frame["age"], frame["size"], count=[2, 6] * 100))
    drawn, wald = counted.intervals("bootstrap", seed=0), counted.intervals()
    assert (np.abs(ends(drawn) - ends(wald)) < 0.12 * np.diff(ends(wald))).all()


def test_failed_resamples_are_counted(monkeypatch):
    real = bootstrap.minimise_many

    def every_third_fails(*args, **kwargs):
        found = real(*args, **kwargs)
        found.converged[::3] = False
        return found

    monkeypatch.setattr(bootstrap, "minimise_many", every_third_fails)
    monkeypatch.setattr(bootstrap, "descend", lambda chart, target, x, *_: Solution(1.0, x, converged=False))
    intervals = gw.fit(survey()).intervals("bootstrap", seed=0)
    assert "333 of the 999 resamples failed" in intervals.notes[0]
    assert intervals.notes[0] in repr(intervals)


def test_derived_values_agree_with_the_forms_that_have_them_as_parameters():
    data = survey()
    usual = gw.fit(data)
    for method in "wald", "bootstrap":
        age = gw.fit(data, gw.VonBertalanffy(L_r=432)).intervals(method, seed=3).loc["t_r"]
        size = gw.fit(data, gw.VonBertalanffy(t_r=5)).intervals(method, seed=3).loc["L_r"]
        assert usual.age_intervals(432, method, seed=3).to_numpy()[0] == pytest.approx(age.to_numpy(), rel=1e-5)
        assert usual.size_intervals(5, method=method, seed=3).to_numpy()[0] == pytest.approx(size.to_numpy(), rel=1e-5)


@pytest.mark.parametrize("method", ["wald", "bootstrap"])
@pytest.mark.parametrize("weights", ["fish", "age"])
@pytest.mark.parametrize("errors", ERRORS)
def test_a_prediction_band_holds_95_percent_of_the_fish(errors, weights, method):
    data = survey(n=2400)
    band = gw.fit(data, errors=errors, weights=weights).size_intervals(np.arange(1, 13), "prediction", method, seed=0)
    at = band.loc[data.frame["age"]]
    assert data.frame["size"].between(at["lower"].to_numpy(), at["upper"].to_numpy()).mean() == pytest.approx(
        0.95, abs=0.025
    )


@pytest.mark.parametrize("name", ["walleye_means", "turbot"])
def test_means_give_no_prediction_band(name):
    with pytest.raises(gw.FitError, match="needs individual fish"):
        gw.fit(gw.datasets.load(name)).size_intervals([1, 2], "prediction")


def test_a_profile_with_no_upper_end_is_infinite_and_says_so():
    result = gw.fit(survey(3, L_inf=2000, K=0.04, n=24, sd=40))
    intervals = result.intervals("profile")
    assert intervals.loc["L_inf", "lower"] < result.params["L_inf"] < intervals.loc["L_inf", "upper"] == math.inf
    assert intervals.loc["K", "lower"] == 0
    assert "no upper limit for L_inf" in intervals.notes[0]
    assert "impossible values" in result.intervals().notes[0]


def test_a_profile_searches_again_only_if_it_has_lost_the_best_valley():
    """Near 0 this statistic is so steep that the end is found only roughly. A second valley opens above 2."""
    searches = []

    def refit(value, near, thorough):
        searches.append(thorough)
        is_in_second = value > 2 and (thorough or near == "second")
        root = abs(math.log(value + 1e-300)) / (10 if value < 1 else 1 if is_in_second else 0.5)
        return root**2, "second" if is_in_second else "first"

    parameter = next(one for one in gw.Putter().parameters if one.name == "q")
    profile = Profile(parameter, 1.0, 0.5, gw.fit(survey(0)).estimate.objective.means, refit)
    assert profile.end(-1, 2.6)[0] < 1e-8
    assert sum(searches) == 1
    assert profile.end(1, 2.0)[0] == pytest.approx(math.exp(2), rel=1e-4)


def test_no_asymptote_still_has_a_lower_limit():
    data = straight_line()
    result = gw.fit(data)
    lower, upper = ends(result.intervals("profile"))[0]
    assert upper == math.inf
    assert gw.fit(data, fixed={"L_inf": lower}).sse == pytest.approx(result.sse * (1 + stats.f.ppf(0.95, 1, 29) / 29))
    assert np.isnan(ends(result.intervals())[0]).all()
    assert "L_inf is infinite in" in " ".join(result.intervals("bootstrap", seed=0).notes)


def test_a_size_above_the_asymptote_is_never_reached():
    result = gw.fit(survey(), gw.VonBertalanffy(L_r=900))
    assert result.intervals("profile").loc["t_r"].tolist() == [math.inf] * 3
    assert "never reached" in result.age_intervals([400, 900]).notes[0]
    barely = gw.fit(survey(), gw.VonBertalanffy(L_r=result.params["L_inf"] + 1)).intervals("profile").loc["t_r"]
    assert 12 < barely["lower"] < barely["estimate"] == math.inf


def test_held_parameters_have_no_interval():
    assert list(gw.fit(survey(), fixed={"t0": -1}).intervals("profile").index) == ["L_inf", "K"]
    measured = gw.fit(survey(), fixed={"L_inf": 600, "K": 0.3, "t0": -1})
    assert measured.intervals().empty
    assert "held" in str(measured)
    assert np.diff(ends(measured.size_intervals(3))) == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "bayes"}, "'profile'"),
        ({"level": 95}, "such as 0.95"),
        ({"method": "bootstrap", "resamples": 2}, "at least 19"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(gw.FitError, match=words):
        gw.fit(survey()).intervals(**arguments)


def test_a_curve_through_every_point_has_no_intervals():
    with pytest.raises(gw.FitError, match="more observations than parameters"):
        gw.fit(table([1, 2, 3], [10, 16, 19])).intervals()
