import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.samples import bertalanffy
from support.surveys import stratified

import growthwidgets as gw
from growthwidgets.analysis.residuals import Residuals, evenly_chosen, normal_quantiles, spread_band
from growthwidgets.fitting.sample import Sample


def population(errors, n=100_000):
    rng = np.random.default_rng(0)
    age = rng.integers(1, 9, n).astype(float)
    f, z = bertalanffy(age, 600, 0.25, -0.5), rng.normal(size=n)
    size = {"normal": f + 30 * z, "proportional": f * (1 + 0.1 * z), "lognormal": f * np.exp(0.1 * z)}[errors]
    return pd.DataFrame({"age": age, "length": size}), rng.random(n)


def about_the_truth(data, errors):
    sample = Sample.of(data, errors)
    return sample, bertalanffy(sample.squares.age, 600, 0.25, -0.5)


CHANCES = {
    None: lambda y: 1,
    gw.SizeLimits(300, 520): lambda y: (y > 300) & (y < 520),
    gw.Trawl(330, 40): lambda y: 1 / (1 + 9 ** (-(y - 330) / 40)),
    gw.GillNet(380, 50): lambda y: np.exp(-(((y - 380) / 50) ** 2) / 2),
}


@pytest.mark.parametrize("errors", ["normal", "proportional", "lognormal"])
@pytest.mark.parametrize("design", CHANCES, ids=str)
def test_the_right_model_gives_a_straight_line_and_ignoring_the_design_does_not(errors, design):
    fish, luck = population(errors)
    data = gw.read(fish[luck < CHANCES[design](fish["length"])])

    def distance(data):
        sample, predicted = about_the_truth(data, errors)
        found = np.sort(Residuals(sample, evenly_chosen(sample, 1000)).about(predicted)[1])
        return np.abs(found - normal_quantiles(1000)).mean()

    assert distance(data.sampled_by(design)) < 0.025
    assert design is None or distance(data) > 0.05


def test_the_same_holds_for_fish_aged_by_length_class():
    data, distances = gw.read(stratified(0, 100_000, 250)), []
    for design in gw.LengthStrata(10), None:
        sample, predicted = about_the_truth(data.sampled_by(design), "proportional")
        found = np.sort(Residuals(sample, evenly_chosen(sample, 1000)).about(predicted)[1])
        distances.append(np.abs(found - normal_quantiles(1000)).mean())
    assert distances[0] < 0.025 < 0.05 < distances[1]


def test_under_a_limit_they_are_those_of_the_truncated_normal_and_finite_on_the_limit():
    fish = population("normal", 400)[0].round()
    data = gw.read(fish)
    limit = fish["length"][fish["length"] > 300].min()
    sample, predicted = about_the_truth(data.sampled_by(gw.SizeLimits(lower=limit)), "normal")
    size, sd = sample.data.rows.size, sample.objective.spread(predicted)["sd"]
    f, found = Residuals(sample, np.arange(len(size))).about(predicted)
    wanted = stats.norm.ppf(stats.truncnorm.cdf(size, (limit - f) / sd, np.inf, f, sd))
    assert found[size > limit] == pytest.approx(wanted[size > limit], abs=1e-6)
    assert np.isfinite(found).all()


@pytest.mark.parametrize("errors", ["normal", "proportional", "lognormal"])
def test_the_band_holds_95_percent_of_fish(errors):
    sample, predicted = about_the_truth(gw.read(population(errors)[0]), errors)
    lower, upper = spread_band(sample, predicted, predicted[sample.squares.position])
    size = sample.data.rows.size
    assert ((size > lower) & (size < upper)).mean() == pytest.approx(0.95, abs=0.01)


def test_a_mean_of_many_fish_has_a_smaller_spread():
    best = gw.fit(gw.datasets.load("walleye_means")).estimate
    residuals = Residuals(best.sample, np.arange(best.sample.data.n)).about(best.predicted)[1]
    assert (residuals**2).mean() == pytest.approx(1)
