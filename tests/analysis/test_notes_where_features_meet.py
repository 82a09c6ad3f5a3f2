"""No warning is lost when data are joined, grouped, ranked or given to a method that cannot use all of them."""

import numpy as np
import pytest
from support.loading import tagged_perch
from support.samples import survey

import growthwidgets as gw
from growthwidgets.analysis.study import Study
from growthwidgets.fitting.sample import Sample


def codes(result):
    return [note.code for note in result.notes]


def cut_walleye():
    frame = gw.simulate("von_bertalanffy", {"L_inf": 520, "K": 0.25, "t0": -0.7}, n=900, unit="mm", seed=1).frame
    return gw.read(frame[frame["size"] > 230], unit="mm")


def test_a_joint_fit_keeps_the_warnings_of_the_ages():
    ages = cut_walleye()
    alone = codes(gw.fit(ages))
    assert {"sharp_edge:lower", "growing_spread"} <= set(alone)
    assert {*alone, "fabens_bias"} <= set(codes(gw.fit([ages, gw.read_tags(tagged_perch())])))


def test_a_comparison_keeps_the_warnings_of_each_group(shared):
    data = gw.read(shared / "data/WalleyeErie2.csv", size="tl", group="sex", where={"year": 2014})
    assert "misfit" in codes(gw.fit(data.where(sex="male"), fixed={"t0": 0}))
    (misfit,) = (note for note in gw.compare_groups(data, fixed={"t0": 0}).notes if note.code == "misfit")
    assert "'male'" in misfit


def test_what_holds_for_several_groups_is_said_once():
    (note,) = gw.compare_groups(gw.datasets.load("simulated_walleye")).notes
    assert note.code == "growing_spread"
    assert note.startswith("Group 'female'")
    assert note.endswith("The same goes for 'male'.")


def test_a_note_on_the_data_stands_once_in_a_ranking_and_in_its_report():
    data = gw.datasets.load("simulated_walleye")
    ranking = gw.compare(data)
    assert "growing_spread" in codes(ranking)
    assert not ranking["note"].str.contains("spread grows").any()
    assert Study(gw.fit(data))._repr_html_().count("The spread grows") == 1


def test_methods_name_the_design_and_the_groups_that_they_ignore():
    fish = gw.datasets.load("simulated_back_calculated").frame
    data = gw.read(fish.assign(half=fish["individual"] < "P30"), individual="individual", group="half")
    assert "groups_ignored" in codes(gw.fit_mixed(data))
    assert {"groups_ignored", "design_ignored"} <= set(codes(gw.fit_individuals(data.sampled_by(gw.Trawl(3, 1)))))


def test_a_users_model_is_not_taken_for_one_of_ours():
    class Own(gw.Model):
        name = "richards"
        L_r = 400
        parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("half_age", "age", lower=0))

        def formula(self, age, L_inf, half_age):
            return L_inf * age / (half_age + age)

    fit = gw.fit(survey(), Own())
    assert "half_age" in str(fit)
    assert "wider_family" not in codes(fit)


@pytest.mark.parametrize("errors", ["normal", "lognormal", "proportional"])
def test_objectives_add_their_log_likelihoods(errors):
    curve = gw.fit(survey()).estimate.curve
    parts = [Sample.of(survey(seed), kind).objective for seed, kind in enumerate(["normal", errors, "relative"])]
    expected = sum(part.log_likelihood_of(part.predict(curve)) for part in parts)
    for total in parts[0] + parts[1] + parts[2], parts[0] + (parts[1] + parts[2]):
        assert total.log_likelihood_of(total.predict([curve] * 3)) == pytest.approx(expected)


def test_a_ranking_draws_its_curves_and_points_there_from_plot():
    data = gw.datasets.load("sturgeon")
    ranking = gw.compare(data, ["linear", "von_bertalanffy"])
    best, _ = ranking.plot_curves().axes[0].lines
    assert best.get_ydata() == pytest.approx(gw.fit(data).predict(best.get_xdata()))
    with pytest.warns(UserWarning, match="plot_curves"):
        ranking.plot()


@pytest.mark.parametrize("method", ["walford", "gulland_holt"])
def test_ford_walfords_rough_intervals_seldom_miss_the_truth(method):
    tables = [gw.ford_walford(survey(seed, n=400, oldest=8), method=method).intervals() for seed in range(40)]
    for name, truth in {"L_inf": 600, "K": 0.3}.items():
        assert np.mean([table.loc[name, "lower"] < truth < table.loc[name, "upper"] for table in tables]) >= 0.9
        assert np.median([table.loc[name, "upper"] - table.loc[name, "lower"] for table in tables]) < 0.5 * truth
