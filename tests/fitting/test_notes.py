import numpy as np
import pytest
from support.samples import REPORTS, bertalanffy, survey, table
from support.surveys import above_a_limit, random_catch, stratified

import growthwidgets as gw


def notes(*args, **kwargs):
    return " ".join(gw.fit(*args, **kwargs).notes)


def test_a_sound_fit_has_no_notes():
    assert notes(survey()) == ""


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (survey(L_inf=2000, K=0.04, sd=5), "far above the largest size"),
        (survey(L_inf=2000, K=0.012, sd=0.2), "implausibly low"),
        (survey(K=4, t0=0.7, sd=2), "implausibly high"),
        (survey(K=0.1, t0=-7, sd=3), "implausibly far from 0"),
        (survey(3, L_inf=2000, K=0.04, n=24, sd=40), "cannot separate L∞ and K"),
        (gw.datasets.load("simulated_back_calculated"), "treated as independent"),
        (gw.datasets.load("simulated_perch_mass"), "bertalanffy_mass"),
    ],
    ids=["far", "slow", "fast", "t0", "ridge", "repeats", "masses"],
)
def test_a_doubtful_estimate_is_noted(data, words):
    assert words in notes(data)


def test_a_typing_error_puts_the_asymptote_far_below_the_largest_fish():
    frame = survey().frame
    frame.loc[5, "size"] *= 10
    assert "far below the largest size" in notes(table(frame["age"], frame["size"]))


def test_a_held_value_is_not_doubted():
    assert "far above" not in notes(survey(L_inf=2000, K=0.04, sd=5), fixed={"L_inf": 2000})


def test_a_parameter_at_a_bound_is_noted():
    age = np.arange(1.0, 12)
    assert "at a bound: the size at the youngest age" in notes(table(age, bertalanffy(age, 10, 0.1, 0) ** 3), "linear")


@pytest.mark.parametrize(
    ("rows", "column", "factor", "words"),
    [
        ([5], "size", 10, "1 row far from the rest can steer this fit (row 5)"),
        (range(0, 120, 5), "size", 0.1, "24 rows far from the rest"),
        ([11, 23], "age", 8, "at age 96 is far older"),
    ],
)
def test_slips_that_can_steer_the_fit_are_named(rows, column, factor, words):
    frame = survey().frame.assign(sex=["F"] * 120 + ["M"] * 80)
    frame.loc[rows, column] *= factor
    data = gw.read(frame, group="sex")
    assert words in notes(data)
    assert words in " ".join(gw.compare_groups(data, "von_bertalanffy").notes)
    assert notes(data.without(rows)) == ""


def test_one_odd_fish_among_thousands_is_left_to_the_data_check():
    frame = survey(n=5000).frame
    frame.loc[5, "size"] *= 1.6
    assert notes(frame) == ""


def test_a_printed_fit_says_what_was_left_out_of_its_data():
    fit = gw.fit(survey().frame.to_csv(index=False) + "3?,400\n")
    assert "on line 202" in repr(fit)
    assert "on line 202" in fit._repr_html_()


def test_relative_errors_say_how_far_they_pull_the_curve_down():
    age = 1.0 + np.arange(20_000) % 10
    data = table(age, bertalanffy(age, 600, 0.3, -1) * np.random.default_rng(0).lognormal(0, 0.1, len(age)))
    fit = gw.fit(data, errors="relative")
    assert fit.predict(5) / bertalanffy(5, 600, 0.3, -1) == pytest.approx(0.985, abs=0.002)
    assert "roughly 1.5% below" in " ".join(fit.notes)
    assert notes(gw.datasets.load("turbot"), errors="relative") == ""


@pytest.mark.parametrize("weights", ["fish", "age"])
@pytest.mark.parametrize("errors", ["normal", "lognormal", "relative"])
def test_means_that_rise_and_fall_are_a_lack_of_fit(errors, weights):
    data = gw.read(REPORTS / "rise_then_fall.csv")
    assert "lack of fit" in notes(data, errors=errors, weights=weights)
    assert "F(7, 20) = 199.7" in notes(data)


def test_a_lack_of_fit_is_found_without_replicates_too():
    means = gw.read(REPORTS / "rise_then_fall.csv").by_age()
    assert "lack of fit" in notes(table(means["age"], means["mean"]))
    rng = np.random.default_rng(0)
    age = rng.uniform(1, 10, 80)
    assert "lack of fit" in notes(table(age, np.interp(age, means["age"], means["mean"]) + rng.normal(0, 10, 80)))


def test_a_small_lack_of_fit_in_many_fish_is_not_noted():
    data = survey(n=30_000)
    assert gw.fit(data, "gompertz").lfss > 100 * 25**2  # F is above 10
    assert notes(data, "gompertz") == ""


@pytest.mark.parametrize(
    ("data", "remedy", "cured"),
    [
        (gw.read(REPORTS / "spread_grows.csv"), 'errors="proportional"', {"errors": "proportional"}),
        (gw.read(stratified(0)), "LengthStrata(width)", {"design": gw.LengthStrata(10)}),
        (gw.read(above_a_limit(0).round()), "SizeLimits(lower=300)", {"design": gw.SizeLimits(lower=299.5)}),
        (
            gw.read(random_catch(0, 3000).round().query("size <= 480")),
            "SizeLimits(upper=480)",
            {"design": gw.SizeLimits(upper=480)},
        ),
    ],
    ids=["spread", "strata", "lower", "upper"],
)
def test_signs_of_the_sampling_name_their_remedy(data, remedy, cured):
    assert remedy in notes(data)
    assert remedy not in notes(data.sampled_by(cured.get("design")), errors=cured.get("errors", "normal"))


@pytest.mark.parametrize("seed", range(5))
def test_a_random_sample_with_one_spread_shows_no_such_signs(seed):
    frame = random_catch(seed, 1000, cv=0, sd=30)
    assert notes(frame.assign(age=frame["age"].where(frame.index % 3 == 0))) == ""
