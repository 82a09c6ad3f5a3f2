"""Laslett's method and ageing error, against the reference fits and plain forms of their likelihoods."""

import json
import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import hard
from support.rules import run_script
from support.samples import bertalanffy

import growthwidgets as gw
from growthwidgets.cli import main
from growthwidgets.data.readers import agreement, biases
from growthwidgets.reporting.download import files_of

READERS = ["age1", "age2"]


def codes(result):
    return [note.code for note in result.notes]


@cache
def laslett():
    return gw.fit(gw.read_tags(hard.tagged(0, 120)), tag_method="laslett")


def two_readers(n=300, **options):
    return gw.read(hard.misread(1, n, 0.12, 2), age=READERS, **options)


def test_the_reference_fits_are_reached(shared):
    cases = json.loads((shared / "hard_samples.json").read_text())
    for case in cases["laslett"] + cases["ageing_error"]:
        best = case.pop("best")
        file = shared / case.pop("file")
        if "release" in case:
            fit = gw.fit(gw.read_tags(file, **case, time_unit="year"), tag_method="laslett")
        else:
            fit = gw.fit(gw.read(file, age=case.pop("age"), size=case.pop("size")), **case)
        assert fit.log_likelihood == pytest.approx(best.pop("log_likelihood"), abs=0.01)
        assert fit.params | fit.spread == pytest.approx(best, rel=2e-3)


def test_laslett_has_the_maximum_and_the_errors_of_the_plain_likelihood():
    fit = laslett()
    tags = hard.tagged(0, 120)
    best = np.array([*fit.params.values(), *fit.spread.values()])

    def at(shift):
        return hard.laslett_log_likelihood(tags, *best * (1 + 1e-3 * shift), nodes=1500)

    assert at(0) == pytest.approx(fit.log_likelihood, abs=1e-4)
    steps = np.eye(6)
    slopes = np.array([at(step) - at(-step) for step in steps]) / 2
    bends = np.array([[at(a + b) - at(a - b) - at(b - a) + at(-a - b) for a in steps] for b in steps]) / -4
    assert slopes @ np.linalg.solve(bends, slopes) < 1e-3
    errors = 1e-3 * best * np.sqrt(np.diag(np.linalg.inv(bends)))
    assert fit.standard_errors.tolist() == pytest.approx(errors[:2], rel=0.01)


def test_either_spread_of_laslett_may_be_best_at_zero():
    exact = gw.fit(gw.read_tags(hard.tagged(0, 60, error=0)), tag_method="laslett")
    assert (exact.spread["sd"], "measured_exactly" in codes(exact)) == (0, True)
    assert exact.params["K"] == pytest.approx(hard.K, rel=0.25)
    fits = [gw.fit(gw.read_tags(hard.tagged(seed, 60, cv=0, error=12)), tag_method="laslett") for seed in range(4)]
    alike = [fit for fit in fits if "fish_alike" in codes(fit)]
    assert {fit.spread["sd_L_inf"] for fit in alike} == {0}
    assert np.isfinite(alike[0].intervals().to_numpy()).all()


def test_laslett_finds_no_asymptote_where_there_is_none():
    tags = hard.tagged(2, 60)
    tags["L2_mm"] = tags["L1_mm"] * (1 + 0.3 * tags["years_at_liberty"]) + np.resize([3, -3], 60)
    fit = gw.fit(gw.read_tags(tags), tag_method="laslett")
    assert (fit.params["L_inf"], "no_asymptote" in codes(fit)) == (np.inf, True)


def test_with_aged_fish_the_log_likelihoods_add():
    ages = gw.read(hard.misread(0, 150, 0))
    joint = gw.fit([ages, laslett().data], errors="proportional", tag_method="laslett")
    spread = joint.spread
    mean = bertalanffy(ages.frame["age"], **joint.params)
    of_ages = stats.norm.logpdf(ages.frame["size"], mean, spread.pop("cv_ages") * mean).sum()
    of_tags = hard.laslett_log_likelihood(hard.tagged(0, 120), *list(joint.params.values())[:2], *spread.values())
    assert joint.log_likelihood == pytest.approx(of_ages + of_tags, abs=1e-3)


@pytest.mark.parametrize(
    ("model", "errors", "limit"),
    [("gompertz", "normal", 0), ("von_bertalanffy", "lognormal", 0), ("von_bertalanffy", "proportional", 200)],
)
def test_ageing_error_has_the_plain_likelihood(model, errors, limit):
    frame = hard.misread(3, 250, 0.12, 2).query("length_mm > @limit")
    frame.loc[frame.index[::7], "age1"] = np.nan
    data = gw.read(frame, age=READERS).sampled_by(gw.SizeLimits(lower=limit) if limit else None)
    fit = gw.fit(data, model, errors, ageing_error="readers")
    spread, c = fit.spread.values()

    def plain(scale=1.0, c=c):
        ages, chances = hard.reading_chances(frame[READERS].to_numpy(), c)
        f = scale * fit.predict(ages)
        sd = spread * f if errors == "proportional" else spread
        sizes = stats.lognorm(sd, scale=f) if errors == "lognormal" else stats.norm(f, sd)
        kept = sizes.sf(limit) if limit else 1
        return hard.with_best_shares(chances * sizes.pdf(frame[["length_mm"]].to_numpy()) / kept)

    assert plain() == pytest.approx(fit.log_likelihood, abs=5e-3)
    assert max(plain(0.995), plain(1.005), plain(c=0.95 * c), plain(c=1.05 * c)) < plain()


def test_wald_and_profile_intervals_agree_under_ageing_error():
    fit = gw.fit(gw.read(hard.misread(0)), errors="proportional", ageing_error=0.1)
    wald, profile, robust = (fit.intervals(kind).eval("upper - lower") for kind in ("wald", "profile", "robust"))
    assert wald.tolist() == pytest.approx(profile.tolist(), rel=0.05)
    assert wald.tolist() == pytest.approx(robust.tolist(), rel=0.25)
    assert fit.residuals["standardised"].std() == pytest.approx(1, abs=0.05)
    with pytest.raises(gw.FitError, match="no bootstrap"):
        fit.intervals("bootstrap")


def test_no_ageing_error_is_the_plain_fit():
    data = gw.read(hard.misread(0, 200))
    assert gw.fit(data, ageing_error=0).aic == gw.fit(data).aic
    assert gw.fit(data, ageing_error=0.005).params == pytest.approx(gw.fit(data).params, rel=1e-3)


def test_several_readers_are_fitted_at_their_median_with_a_note():
    data = gw.read("a,b,c,TL\n1,1,2,20\n2,3,,30\n,,,33\n4,3?,4,41\n6,5,6,47\n", age=["a", "b", "c"])
    assert data.frame["age"].tolist() == [1, 2.5, 4, 6]
    assert "1 reading where 'b' is not a plain number" in " ".join(data.notes)
    note = next(note for note in gw.fit(two_readers()).notes if note.code == "median_reading")
    assert note.remedy.ageing_error == "readers"


def test_agreement_is_as_counted_by_hand():
    data = gw.read("a,b,TL\n1,1,20\n2,3,30\n4,6,41\n5,,47\n0,0,9\n", age=["a", "b"])
    assert agreement(data) == pytest.approx((4, 0.5, 0.75, (0.5**0.5 / 2.5 + 2**0.5 / 5) / 4))
    frame = hard.misread(0, 300, 0.1, 2)
    assert not biases(gw.read(frame, age=READERS))["age2"].is_clear
    assert biases(gw.read(frame.assign(age2=np.minimum(frame["age2"], 5)), age=READERS))["age2"].is_clear


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: gw.fit(laslett().data, "gompertz", tag_method="laslett"), "cannot fit Gompertz"),
        (lambda: gw.fit(laslett().data, errors="lognormal", tag_method="laslett"), "spreads of its own"),
        (lambda: gw.fit(gw.read_tags(hard.tagged(0, 8)), tag_method="laslett"), "at least 10"),
        (lambda: gw.fit(two_readers(), tag_method="laslett"), "needs tag returns"),
        (lambda: gw.fit(laslett().data, ageing_error=0.1), "needs aged fish"),
        (lambda: gw.fit(two_readers(), ageing_error=10), "0.1 for 10%"),
        (lambda: gw.fit(two_readers(), errors="varying", ageing_error=0.1), "varying errors"),
        (lambda: gw.fit(two_readers(), weights="age", ageing_error=0.1), "single fish"),
        (lambda: gw.fit(two_readers().merge_ages((8, None)), ageing_error=0.1), "merged"),
        (lambda: gw.fit(gw.read(hard.misread(0).eval("age1 = age1 + 0.5")), ageing_error=0.1), "fractional"),
        (lambda: gw.fit(gw.read(hard.misread(0)), ageing_error="readers"), "read twice"),
        (lambda: gw.fit(gw.datasets.load("simulated_back_calculated"), ageing_error=0.1), "one fish"),
        (lambda: gw.compare(laslett().data, [laslett(), "gompertz"]), "AIC cannot compare"),
        (lambda: gw.compare(two_readers(), [gw.fit(two_readers()), "linear"], ageing_error=0.1), "AIC cannot compare"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(make, words):
    with pytest.raises(gw.FitError, match=words):
        make()


def two_lakes(make, n, **options):
    return pd.concat([make(0, n, **options).assign(lake="a"), make(1, n, L_inf=750, **options).assign(lake="b")])


def test_groups_of_tags_have_the_sums_of_squares_of_separate_and_pooled_fits():
    tags = gw.read_tags(two_lakes(hard.tagged, 60, cv=0.02), group="lake")
    groups = gw.compare_groups(tags)
    assert groups.table.loc["L_inf+K", "sse"] == pytest.approx(sum(f.sse for f in gw.fit_each(tags).fits.values()))
    assert groups.table.loc["none", "sse"] == pytest.approx(gw.fit(tags).sse)
    assert "L_inf" in groups.selected
    assert type(run_script(files_of(groups))["groups"]) is type(groups)
    with pytest.raises(gw.FitError, match="no sizes at age"):
        groups.fit.predict(3, "a")


def test_groups_of_tags_on_one_curve_are_seldom_called_different():
    frames = (hard.tagged(seed, 24).assign(lake=list("ab") * 12) for seed in range(40))
    assert sum(gw.compare_groups(gw.read_tags(frame, group="lake")).overall.p < 0.05 for frame in frames) <= 6


@pytest.mark.slow
@pytest.mark.parametrize("method", [{"tag_method": "laslett"}, {"ageing_error": "readers", "errors": "proportional"}])
def test_groups_and_the_download_keep_the_method(method):
    if "tag_method" in method:
        data = gw.read_tags(two_lakes(hard.tagged, 40), group="lake")
    else:
        data = gw.read(two_lakes(hard.misread, 120, readers=2), age=READERS, group="lake")
    each = gw.fit_each(data, **method)
    groups = gw.compare_groups(data, **method)
    fullest = groups.fits[groups.table["k"].idxmax()]
    assert fullest.log_likelihood == pytest.approx(sum(fit.log_likelihood for fit in each.fits.values()), abs=0.01)
    assert groups.overall.p < 0.05
    again = run_script(files_of(each))["each"]
    assert again.params == pytest.approx(each.params, rel=1e-4)


def test_a_fit_survives_pickling():
    assert pickle.loads(pickle.dumps(laslett())).spread == laslett().spread


def test_the_command_takes_each_method(tmp_path, capsys):
    def printed(frame, *flags):
        frame.to_csv(tmp_path / "fish.csv", index=False)
        assert not main(["fit", str(tmp_path / "fish.csv"), "--json", *flags])
        return json.loads(capsys.readouterr().out)["params"]

    assert printed(hard.tagged(0, 120), "--tag-method", "laslett") == pytest.approx(laslett().params)
    flags = "--age", "age1", "--age", "age2", "--ageing-error", "readers"
    expected = gw.fit(two_readers(), ageing_error="readers").params
    assert printed(hard.misread(1, 300, 0.12, 2), *flags) == pytest.approx(expected, rel=1e-5)
    expected = gw.posterior(gw.read(hard.misread(0, 90)), priors={"L_inf": (500, 700)}).params
    assert printed(hard.misread(0, 90), "--prior", "L_inf=500,700") == pytest.approx(expected, rel=1e-3)
