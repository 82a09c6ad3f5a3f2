import sys

import numpy as np
import pytest
from support.samples import integrate

import growthwidgets as gw
from growthwidgets.analysis import individuals
from growthwidgets.analysis.individuals import distributions, fit_individuals
from growthwidgets.analysis.individuals.curves import log_growth
from growthwidgets.progress import Cancelled, watched


@pytest.fixture
def nuts():
    pytest.importorskip("numpyro", reason="the bayes extra is not installed")
    from growthwidgets.analysis.individuals import nuts

    return nuts


@pytest.mark.binder
def test_without_numpyro_the_error_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, f"{individuals.__name__}.nuts", None)
    monkeypatch.delattr(individuals, "nuts", raising=False)
    with pytest.raises(gw.FitError, match="-m pip install --upgrade numpyro"):
        fit_individuals(gw.datasets.load("simulated_back_calculated"), "bayes")


@pytest.mark.slow
def test_the_posterior_holds_the_truth_agrees_with_the_likelihood_and_obeys_a_prior(nuts, simulate, read):
    table, truth, _ = simulate(fish=40)
    data = read(table)
    result, ml = fit_individuals(data, "bayes", priors={"m0": (4.999, 5.001)}), fit_individuals(data)
    assert result.diagnostics["converged"]
    assert result.priors.loc["m0"].tolist() == pytest.approx([4.999, 5.001])
    assert result.population.loc["m0"].tolist() == pytest.approx([5, 4.999, 5.001], abs=2e-4)
    for name, (estimate, lower, upper) in result.population.drop("m0").iterrows():
        other = ml.population.loc[name]
        assert abs(estimate - truth[name]) < 0.85 * (upper - lower), name
        assert abs(estimate - other["estimate"]) < 0.25 * (upper - lower), name
        assert upper - lower == pytest.approx(other["upper"] - other["lower"], rel=0.25), name
    assert result.individuals["p"].to_numpy() == pytest.approx(ml.individuals["p"].to_numpy(), rel=0.02)
    for fish, kind in (None, "confidence"), (None, "prediction"), ("F3", "confidence"), ("F3", "prediction"):
        ours, theirs = (fit.size_intervals([3, 8], fish, kind=kind) for fit in (result, ml))
        widths = [(band["upper"] - band["lower"]).to_numpy() for band in (ours, theirs)]
        assert widths[0] == pytest.approx(widths[1], rel=0.2)
    x, prior, posterior = distributions.prior_and_estimate(result)["q"]
    assert x[posterior.argmax()] == pytest.approx(result.population.loc["q", "estimate"], rel=0.05)
    assert prior.sum() > 10 * posterior.sum()
    assert (result.draws["q"].shape, result.draws["individual_q"].shape) == ((4, 1000), (4, 1000, 40))
    assert np.median(result.draws["individual_q"][..., 3]) == pytest.approx(result.individuals["q"].iloc[3], rel=0.02)


@pytest.mark.slow
def test_jax_integrates_the_equation_with_slopes_by_its_exponents(nuts):
    t, switches = np.array([0.0, 4.0]), nuts.jax if hasattr(nuts.jax, "enable_x64") else nuts.jax.experimental

    def by_scipy(b):
        return np.log(integrate(t, 1, 2, 0.4, 0.7, b))[1]

    with switches.enable_x64(True):
        solve = nuts.jax.jit(nuts.jax.value_and_grad(lambda b: log_growth(t, 2.0, 0.4, 0.7, b, nuts.jnp)[1]))
        found = [float(value) for value in solve(1.2)]
    assert found == pytest.approx([by_scipy(1.2), (by_scipy(1.201) - by_scipy(1.199)) / 0.002], rel=1e-4)


@pytest.mark.slow
def test_sampling_is_seeded_warns_of_short_chains_and_can_be_cancelled(nuts, simulate, read, monkeypatch):
    # A normal distribution in the posterior's place, which compiles quickly.
    monkeypatch.setattr(nuts, "_model", lambda *_: lambda u: (50 * u @ u, (centre + u[:8] / 9, u[8:].reshape(2, -1))))
    centre = np.array([0, -2, 1.6, -3, 0.2, 0.1, 0.2, 0.6])
    data = read(simulate(fish=10)[0])
    with pytest.warns(UserWarning, match="have not mixed"):
        first, again = (fit_individuals(data, "bayes", b=None, seed=3, draws=20) for _ in range(2))
    assert not first.diagnostics["converged"]
    assert (first.draws["p"] == again.draws["p"]).all()
    assert (first.draws["p"][0] != first.draws["p"][1]).all()
    assert first.b == pytest.approx(2 / 3 + 0.6, abs=0.01)
    estimate, lower, upper = first.size_intervals(3).iloc[0]
    assert 0.8 * estimate < lower < estimate < upper < 1.2 * estimate

    def cancel(done):
        if done and done > 0.06:
            raise Cancelled

    with pytest.raises(Cancelled), watched(cancel):
        fit_individuals(data, "bayes", b=None)
    assert nuts.jnp.ones(1).dtype == np.float32


def test_the_diagnostics_know_good_chains_from_bad(nuts):
    good = np.random.default_rng(0).normal(size=(3, 4, 1000))
    r_hat, effective = nuts.mixing(good)
    assert r_hat < 1.005
    assert effective == pytest.approx(4000, rel=0.15)
    odd = np.array([1, 0, 0, 0])[:, None]
    assert nuts.mixing(good + odd)[0] > 1.05
    assert nuts.mixing(good * (1 + 2 * odd))[0] > 1.05
    assert nuts.mixing(np.repeat(good[..., :100], 10, axis=-1))[1] < 500


def test_the_samplers_coordinates_carry_their_jacobian(nuts):
    coordinates = nuts.PopulationCoordinates(None, None, 2.0)

    def gap(u):
        columns = [np.subtract(*(nuts.constrain(coordinates, u + s)[0] for s in (h, -h))) for h in 1e-6 * np.eye(9)]
        return np.linalg.slogdet(columns)[1] - nuts.constrain(coordinates, u)[1]

    assert np.ptp([gap(u) for u in np.random.default_rng(0).normal(size=(5, 9))]) < 1e-6
