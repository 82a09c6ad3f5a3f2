import numpy as np
import pandas as pd
import pytest

import growthwidgets as gw
from growthwidgets.analysis.individuals.coordinates import Population
from growthwidgets.analysis.individuals.effects import effects_of
from growthwidgets.analysis.individuals.repeated_sizes import RepeatedSizes

TRUTH = {"p": 6.3, "q": 0.75, "m0": 5, "sd_log_p": 0.15, "sd_log_q": 0.2, "correlation": 0.6, "sigma": 0.05}
TRUTH |= {"sd_log_m0": 0.3, "correlation_p_m0": 0.6, "correlation_q_m0": 0.36}


@pytest.fixture(scope="module")
def simulated():
    """From the closed form at a = 2/3 and b = 1."""
    rng = np.random.default_rng(0)
    z = rng.normal(size=(3, 150))
    p, q = 6.3 * np.exp(0.15 * z[0]), 0.75 * np.exp(0.2 * (0.6 * z[0] + 0.8 * z[1]))
    m0 = 5 * np.exp(0.3 * (0.6 * z[0] + 0.8 * z[2]))
    fish, time = np.nonzero(np.arange(10) < rng.integers(3, 11, (150, 1)))
    mass = ((p / q)[fish] - (p / q - np.cbrt(m0))[fish] * np.exp(-q[fish] * time / 3)) ** 3
    table = pd.DataFrame({"id": fish, "age": time + 1, "mass_g": mass * np.exp(0.05 * rng.normal(size=len(mass)))})
    return gw.read(table, individual="id"), m0


def test_a_varying_m0_is_recovered_and_the_note_on_a_shared_one_names_it(simulated):
    data, m0 = simulated
    shared, result = gw.fit_individuals(data), gw.fit_individuals(data, vary_m0=True)
    assert any("vary_m0=True" in note for note in shared.notes)
    assert result.notes == ()
    assert result.diagnostics["aic"] < shared.diagnostics["aic"] - 100
    table = result.population.loc[list(TRUTH)]
    assert ((table["estimate"] - pd.Series(TRUTH)).abs() < table["upper"] - table["lower"]).all()
    assert np.corrcoef(result.individuals["m0"], m0)[0, 1] > 0.97
    own = result.individuals["m0"].iloc[7]
    assert [result.predict(1, 7), result.project(2, 7)["size"].iloc[0]] == pytest.approx([own, own])
    _, lower, upper = result.size_intervals(1, 7).iloc[0]
    assert np.log(upper / lower) == pytest.approx(4 * 0.05, rel=0.25)
    _, lower, upper = result.size_intervals(1, kind="prediction").iloc[0]
    assert np.log(upper / lower) == pytest.approx(4 * 0.3, rel=0.2)


def test_the_expansion_in_three_effects_matches_differences_of_its_cost(simulated):
    population = Population(1.8, -1.2, 1.6, 0.1, 0.1, 0.03, 0.1, 0.15, 0.7, 1.2, np.array([0.2, -0.1, 0.25]))
    effects = effects_of(RepeatedSizes.of(simulated[0]), population)
    z = np.random.default_rng(0).normal(size=effects.shape)
    here = effects.expand(z)
    for i, step in enumerate(1e-3 * np.eye(3)[:, :, None]):
        ahead, behind = effects.expand(z + step), effects.expand(z - step)
        assert (ahead.cost - behind.cost) / 2e-3 == pytest.approx(here.gradient[i], rel=1e-3, abs=0.01)
        assert (ahead.gradient - behind.gradient) / 2e-3 == pytest.approx(here.hessian[i], rel=1e-3, abs=0.01)


def test_the_bayesian_fit_refuses_it(simulated):
    with pytest.raises(gw.FitError, match='one m0. Use method="ml"'):
        gw.fit_individuals(simulated[0], "bayes", vary_m0=True)
