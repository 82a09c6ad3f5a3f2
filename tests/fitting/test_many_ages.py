"""Where every fish has an age of its own, what is smooth along the curve is computed at a few sizes only."""

import tracemalloc

import numpy as np
import pytest
from support.samples import bertalanffy, table

import growthwidgets as gw


def distinct_ages(n):
    rng = np.random.default_rng(0)
    age = rng.uniform(0.5, 14, n)
    return table(age, bertalanffy(age, 600, 0.3, -0.5) * rng.lognormal(0, 0.1, n))


@pytest.mark.parametrize(
    ("design", "errors"),
    [(gw.Trawl(300, 80), "lognormal"), (gw.GillNet(450, 120), "varying_cv"), (gw.SizeLimits(350), "proportional")],
)
def test_a_design_gives_the_fit_that_it_gives_age_by_age(design, errors, monkeypatch):
    data = distinct_ages(600).sampled_by(design)
    quick = gw.fit(data, errors=errors)
    quick_errors = quick.standard_errors.tolist()
    monkeypatch.setattr("growthwidgets.fitting.along_curve._MANY", np.inf)
    plain = gw.fit(data, errors=errors)
    assert quick.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-3)
    assert quick.params == pytest.approx(plain.params, rel=1e-3)
    assert quick_errors == pytest.approx(plain.standard_errors.tolist(), rel=1e-3)


def test_the_starts_of_a_fit_take_no_array_for_each_trial_and_age():
    data = distinct_ages(20_000)
    tracemalloc.start()
    gw.fit(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60 * 8 * data.n
