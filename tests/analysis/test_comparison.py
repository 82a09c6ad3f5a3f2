import pickle

import numpy as np
import pytest
from scipy import stats
from support.samples import survey, table
from support.surveys import random_catch

import growthwidgets as gw
from growthwidgets.models import MODELS


def test_every_model_is_ranked_and_the_true_one_is_acceptable():
    ranking = gw.compare(survey(n=600))
    assert set(ranking.index) == set(MODELS)
    assert list(ranking) == [
        "k",
        "sse",
        "aic",
        "aicc",
        "bic",
        "paic",
        "delta",
        "weight",
        "pairwise_weight",
        "note",
    ]
    assert (np.diff(ranking["aicc"]) > -1e-5).all()
    assert ranking.loc["von_bertalanffy", "pairwise_weight"] > 0.025 > ranking.loc["linear", "pairwise_weight"]


@pytest.mark.parametrize("criterion", ["aic", "aicc", "bic", "paic"])
def test_weights_follow_their_definitions(criterion):
    data = survey()
    ranking = gw.compare(data, ["gompertz", "von_bertalanffy", "richards"], criterion, errors="lognormal")
    values = np.array([getattr(gw.fit(data, name, "lognormal"), criterion) for name in ranking.index])
    likelihood = np.exp(-(values - values.min()) / 2)
    assert ranking["weight"].to_numpy() == pytest.approx(likelihood / likelihood.sum())
    assert ranking["pairwise_weight"].to_numpy() == pytest.approx(likelihood / (1 + likelihood))


def test_a_model_that_fails_stays_with_its_reason():
    ranking = gw.compare(survey(oldest=4), ["putter", "von_bertalanffy"])
    assert list(ranking.index) == ["von_bertalanffy", "putter"]
    assert "at least 5 distinct ages" in ranking.loc["putter", "note"]
    assert ranking["weight"].sum() == 1


def test_an_undefined_criterion_ranks_last():
    ranking = gw.compare(gw.datasets.load("salmon_length"), ["von_bertalanffy", "linear"])
    assert list(ranking.index) == ["linear", "von_bertalanffy"]
    assert "undefined" in ranking.loc["von_bertalanffy", "note"]


def test_two_forms_of_one_curve_both_get_a_row():
    ranking = gw.compare(survey(), ["von_bertalanffy", gw.VonBertalanffy(L_r=400)])
    assert ranking["weight"].tolist() == [1, 0]
    assert "The same curve as von_bertalanffy" in ranking["note"].iloc[1]


@pytest.mark.parametrize("errors", ["normal", "lognormal", "relative"])
@pytest.mark.parametrize("name", ["simulated_walleye", "turbot"])
def test_a_second_name_changes_no_other_weight(name, errors):
    data = gw.datasets.load(name)
    once = gw.compare(data, [model for model in MODELS if model != "bounded_exponential"], errors=errors)
    twice = gw.compare(data, [*MODELS, "schnute"], errors=errors)
    assert twice.loc[once.index, "weight"].tolist() == pytest.approx(once["weight"].tolist(), abs=1e-6)
    assert list(twice.index[twice.index.get_loc("von_bertalanffy") :][:3]) == [
        "von_bertalanffy",
        "bounded_exponential",
        "schnute",
    ]


def test_different_curves_through_the_same_means_each_count():
    ranking = gw.compare(survey(oldest=3), ["von_bertalanffy", "gompertz"])
    assert ranking["weight"].tolist() == pytest.approx([0.5, 0.5])


def test_a_ranking_has_notes_and_methods():
    ranking = gw.compare(table([1, 2, 3, 4], [10, 17, 21, 24]), ["von_bertalanffy", "gompertz"])
    assert "too few data for AICc" in ranking.notes[-1]
    assert ranking.notes[-1] in repr(ranking)
    assert "(von Bertalanffy and Gompertz) were fitted to 4 measurements" in ranking.methods


def test_data_that_no_model_fits_are_an_error():
    with pytest.raises(gw.FitError, match="falls with age"):
        gw.compare(table([1, 2, 3, 4], [9, 7, 6, 2]))


def test_error_models_and_held_fits_are_ranked_as_rows():
    data = gw.read(random_catch(0))
    held = gw.fit(data, errors="proportional", fixed={"t0": -0.5})
    ranking = gw.compare(data, ["von_bertalanffy", held], errors=["normal", "proportional", "varying", "lognormal"])
    assert ranking.loc["von_bertalanffy, proportional, t0 = -0.5", "aicc"] == held.aicc
    assert ranking.loc["von_bertalanffy, varying", "aicc"] == gw.fit(data, errors="varying").aicc
    assert ranking.index[-1] == "von_bertalanffy, normal"
    assert ranking["weight"].sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("other", "options", "words"),
    [
        (lambda data: gw.fit(data.without(0)), {}, "other fish"),
        (lambda data: gw.fit(data.sampled_by(gw.Trawl(100, 50))), {}, "other sampling"),
        (lambda data: gw.fit(data, weights="age"), {}, "one kind of weights"),
        (lambda data: gw.fit(data, errors="relative"), {}, "only with each other"),
        (lambda data: gw.fit(data, errors="lognormal"), {"criterion": "paic"}, "PAIC cannot"),
        (lambda data: "linear", {"errors": ["normal", "lognormal"], "weights": "age"}, "other means"),
    ],
)
def test_criteria_that_do_not_compare_are_refused(other, options, words):
    data = survey()
    with pytest.raises(gw.FitError, match=words):
        gw.compare(data, ["gompertz", other(data)], **options)


def test_the_averaged_band_includes_the_distance_between_the_curves():
    ranking = gw.compare(survey(n=36, oldest=6), ["von_bertalanffy", "logistic", "bounded_exponential"])
    weights = ranking["weight"].to_numpy()
    own = np.array([ranking.fits[name].size_intervals(20).iloc[0] for name in ranking.index])
    average = weights @ own[:, 0]
    half = np.sqrt(weights @ ((own[:, 2] - own[:, 0]) ** 2 + (stats.t.ppf(0.975, 33) * (own[:, 0] - average)) ** 2))
    band = pickle.loads(pickle.dumps(ranking)).average(20)
    assert band.iloc[0].tolist() == pytest.approx([average, average - half, average + half])
    assert "outside the data" in band.notes[0]
