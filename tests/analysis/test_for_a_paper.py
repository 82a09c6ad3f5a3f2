"""The forms, spreads, rankings and figures that journals expect."""

import json

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize
from support.loading import tagged_perch
from support.samples import bertalanffy
from support.stocks import stocks

import growthwidgets as gw
from growthwidgets.analysis.study import Choices, Study
from growthwidgets.reporting.download import Labels, figure_of, files_of
from growthwidgets.reporting.layout import interval_blocks, on_screen


@pytest.fixture(scope="module")
def walleye():
    return gw.datasets.load("simulated_walleye")


@pytest.mark.parametrize("design", [None, gw.SizeLimits(lower=250)])
def test_a_varying_cv_has_scipys_likelihood(walleye, design):
    data = walleye.sampled_by(design)
    age, size = data.frame["age"], data.frame["size"]

    def cost(x):
        f = bertalanffy(age, *x[:3])
        sd = f * (x[3] + (x[4] - x[3]) * (f - f.min()) / np.ptp(f))
        return -(stats.norm.logpdf(size, f, sd) - stats.norm.logsf(250 if design else -np.inf, f, sd)).sum()

    best = minimize(cost, [620, 0.3, -0.5, 0.1, 0.1], method="Nelder-Mead", options={"maxiter": 5000, "fatol": 1e-8})
    fit = gw.fit(data, errors="varying_cv")
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-3)
    assert [*fit.params.values(), *fit.spread.values()] == pytest.approx(best.x, rel=5e-3)


def test_a_varying_cv_reaches_the_reference(shared):
    for case in json.loads((shared / "hard_samples.json").read_text())["varying_cv"]:
        fit = gw.fit(gw.read(shared / case["file"], age=case["age"], size=case["size"]), errors="varying_cv")
        assert fit.log_likelihood > case["best"].pop("log_likelihood") - 0.01
        assert fit.params | fit.spread == pytest.approx(case["best"], rel=2e-3)


@pytest.mark.parametrize(
    ("errors", "truth"), [("normal", {"sd": 25}), ("proportional", {"cv": 0.1}), ("varying_cv", {"cv": 0.1})]
)
def test_intervals_hold_the_true_spread(errors, truth):
    frame = stocks(150, 80, **({"sd": 0} | truth))
    table = gw.fit_each(gw.read(frame, group="lake"), errors=errors).table
    (value,) = truth.values()
    for name in [name for name in table if name.startswith(("sd", "cv")) and f"{name}_lower" in table]:
        assert 0.89 < ((table[f"{name}_lower"] < value) & (value < table[f"{name}_upper"])).mean() < 0.995


@pytest.mark.parametrize("family", [gw.VonBertalanffy, gw.Gompertz, gw.Logistic])
def test_the_size_at_birth_can_be_held_in_any_form_and_is_shown_as_L0(walleye, family):
    plain = gw.fit(walleye, family(t_r=0), fixed={"L_r": 120})
    for model in family(), family(t_r=0), family(L_r=400):
        fit = gw.fit(walleye, model, fixed={"L0": 120})
        assert (fit.predict(0), fit.sse, fit.k) == pytest.approx((120, plain.sse, 3))
        assert "L0 = 120 held" in fit.methods
    assert gw.GrowthState(walleye, family(), fixed={"L0": 120}).snapshot.fitted().sse == pytest.approx(plain.sse)
    shown = on_screen(interval_blocks(gw.fit(walleye, family(t_r=0)).intervals()))
    assert "L₀" in shown
    assert "Lᵣ" not in shown


def test_groups_have_their_own_indices_spreads_and_prediction_bands():
    frame = stocks(2, 3000, sd=10)
    frame.loc[frame["lake"] == 1981, "length (mm)"] += np.random.default_rng(0).normal(0, 30, 3000)
    fit = gw.compare_groups(gw.read(frame, group="lake")).fits["L_inf+K+t0"]
    for label, own in frame.groupby("lake"):
        alone = gw.fit(gw.read(own))
        band = fit.size_intervals(own["age"], label, kind="prediction")
        assert own["length (mm)"].between(band["lower"].to_numpy(), band["upper"].to_numpy()).mean() == pytest.approx(
            0.95, abs=0.012
        )
        assert fit.spread[f"sd {label}"] == pytest.approx(alone.spread["sd"], rel=1e-5)
        assert fit.indices().loc[f"omega {label}", "estimate"] == pytest.approx(
            alone.params["K"] * alone.params["L_inf"], rel=1e-5
        )
    assert fit.residuals.groupby("group")["standardised"].std().tolist() == pytest.approx([1, 1], abs=0.01)


def test_residuals_are_of_the_fitted_curve_and_the_fitted_spread(walleye):
    fit = gw.fit(walleye.without(3), errors="proportional")
    table = fit.residuals
    fitted = bertalanffy(table["age"], *fit.params.values())
    assert table.index.equals(fit.data.frame.index)
    assert table["residual"].to_numpy() == pytest.approx((table["size"] - fitted).to_numpy())
    assert table["standardised"].to_numpy() == pytest.approx((table["residual"] / fitted / fit.spread["cv"]).to_numpy())
    joint = gw.fit([walleye, gw.datasets.load("simulated_tags")])
    assert (joint.residuals["residual"] ** 2).sum() == pytest.approx(joint.sse)
    assert "95% prediction band" in [
        text.get_text() for text in joint.plot(band="both").axes[0].get_legend().get_texts()
    ]
    assert len(gw.fit(gw.read_tags(tagged_perch())).plot_residuals().axes) == 2


def test_the_usual_curves_suit_the_data_and_all_hold_what_is_fixed(walleye):
    assert set(gw.compare(walleye, "usual").index) == {
        "von_bertalanffy",
        "gompertz",
        "logistic",
        "chapman_richards",
        "linear",
    }
    assert all(isinstance(fit.model, gw.Putter) for fit in gw.compare(walleye.to_mass(0.01, 3), "usual").fits.values())
    held = gw.compare(walleye, ["usual", "west"], fixed={"L_inf": 700})
    assert [fit.estimate.curve.asymptote for fit in held.fits.values()] == pytest.approx([700] * 5)
    assert "no parameter 'L_inf'" in held.loc["linear", "note"]
    names = {}
    exec(held.to_python(), names)
    assert names["ranking"]["aicc"].to_dict() == pytest.approx(held["aicc"].dropna().to_dict())


def test_the_averaged_asymptote_is_burnham_and_andersons(walleye):
    ranking = gw.compare(walleye, ["von_bertalanffy", "gompertz", "chapman_richards"])
    weight = ranking["weight"].to_numpy()
    value, error = np.array(
        [[ranking.fits[name].params["L_inf"], ranking.fits[name].standard_errors["L_inf"]] for name in ranking.index]
    ).T
    half = stats.t.ppf(0.975, 297) * np.sqrt(weight @ (error**2 + (value - weight @ value) ** 2))
    assert ranking.average("L_inf").loc["L_inf"].tolist() == pytest.approx(
        weight @ value + np.array([0, -half, half]), rel=1e-4
    )
    with pytest.raises(gw.FitError, match="no asymptote"):
        gw.compare(gw.datasets.load("simulated_young_trout"), ["von_bertalanffy", "linear"]).average("L_inf")


@pytest.mark.parametrize(
    ("model", "author"), [("gompertz", "Gompertz B"), ("chapman_richards", "Richards FJ"), ("schnute", "Schnute J")]
)
def test_a_curve_cites_its_own_source(walleye, model, author):
    methods = gw.fit(walleye, model).methods
    assert author in methods
    assert "Ogle" not in methods


def test_more_than_four_groups_are_drawn_in_panels_with_the_users_labels():
    fit = gw.compare_groups(gw.read(stocks(5, 40), group="lake"), fixed={"t0": -0.5}).fit
    assert [len(fit.plot(**options).axes) for options in ({}, {"panels": False}, {"band": "both"})] == [5, 1, 5]
    figure = figure_of(fit, Labels("", "Years", "TL"))
    assert (figure.get_supxlabel(), figure.axes[0].get_title()) == ("Years", "1980")


@pytest.mark.slow
def test_the_download_has_every_group_although_they_are_too_many_to_compare():
    files = files_of(Study.of(gw.fit(gw.read(stocks(26, 40), group="lake")), Choices(by_group=True)))
    assert files["each_group.csv"].count(b"\n") == 27
    assert files["models.csv"].count(b"\n") == 6
    assert b"gw.fit_each(" in files["growth_fit.py"]
    assert all(f"<h2>{heading}</h2>".encode() in files["report.html"] for heading in ("Each group alone", "Residuals"))
