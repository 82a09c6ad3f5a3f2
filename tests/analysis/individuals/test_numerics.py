import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal, norm
from support.samples import integrate

from growthwidgets import fit_individuals
from growthwidgets.analysis.individuals.coordinates import PopulationCoordinates
from growthwidgets.analysis.individuals.curves import derivatives, log_growth
from growthwidgets.analysis.individuals.priors import Priors, to_normal
from growthwidgets.analysis.individuals.repeated_sizes import RepeatedSizes

pytestmark = pytest.mark.binder
EXPONENTS = [(2 / 3, 1.0), (0.0, 1.0), (0.75, 0.9), (0.0, 0.05), (0.7, 0.75), (1.0, 2.0), (1.3, 1.5), (0.2, 3.2)]


@pytest.mark.parametrize(("a", "b"), EXPONENTS)
@pytest.mark.parametrize("log_asymptote", [-1.0, 0.0, 0.3, 5.0, 12.0])
def test_curves_solve_the_equation_whether_fish_grow_or_shrink(a, b, log_asymptote):
    t, P = np.array([0, 0.01, 0.5, 1, 3, 10, 60]), 0.6 / (b - a)
    Q = P * np.exp((a - b) * log_asymptote)
    assert log_growth(t, P, Q, a, b) == pytest.approx(np.log(integrate(t, 1, P, Q, a, b)), abs=2e-5)


@pytest.mark.parametrize(("a", "b"), [(2 / 3, 1.0), (0.75, 0.9), (1.0, 2.0)])
def test_derivatives_match_differences_of_scipys_solution(a, b):
    t, h = np.array([0, 0.5, 2, 6.0]), 2e-3

    def v(i, j):
        return np.log(integrate(t, 1, 3 * np.exp(i * h), 0.8 * np.exp(j * h), a, b))

    first = (v(1, 0) - v(-1, 0)) / (2 * h), (v(0, 1) - v(0, -1)) / (2 * h)
    mixed = (v(1, 1) - v(1, -1) - v(-1, 1) + v(-1, -1)) / 4
    second = np.array([v(1, 0) + v(-1, 0) - 2 * v(0, 0), mixed, v(0, 1) + v(0, -1) - 2 * v(0, 0)]) / h**2
    assert np.array(derivatives(v(0, 0), t, 3, 0.8, a, b)) == pytest.approx(np.array([*first, *second]), abs=2e-3)


def test_the_laplace_likelihood_agrees_with_quadrature(simulate, read):
    table = simulate(fish=12, seed=1)[0]
    result = fit_individuals(read(table))
    v = result.population["estimate"]
    sd, rho = v[["sd_log_p", "sd_log_q"]].to_numpy(), v["correlation"]
    axes = np.log(v[["p", "q"]].to_numpy())[:, None] + sd[:, None] * np.linspace(-6, 6, 401)
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    weights = multivariate_normal(axes[:, 200], np.outer(sd, sd) * [[1, rho], [rho, 1]]).logpdf(grid)
    weights += np.log(np.prod(axes[:, 1] - axes[:, 0]))
    p, q = np.exp(grid.T)[..., None]
    exact = 0
    for _, rows in table.groupby("id"):
        mass = (p / q - (p / q - np.cbrt(v["m0"])) * np.exp(-q * (rows["age"].to_numpy() - 1) / 3)) ** 3
        observed = np.log(rows["mass_g"].to_numpy())
        exact += logsumexp(weights + (norm.logpdf(observed, np.log(mass), v["sigma"]) - observed).sum(axis=1))
    assert result.diagnostics["log_likelihood"] == pytest.approx(exact, abs=0.05)


def test_the_prior_density_carries_the_jacobian_of_the_coordinates(simulate, read):
    observed = RepeatedSizes.of(read(simulate(fish=12)[0]))
    coordinates = PopulationCoordinates.of(observed, None, None)
    priors = Priors.of(observed, coordinates, {"q": (0.1, 2)})

    def by_hand(x):
        normals = priors.normals(x[7], x[7] + x[8])

        def scaled(x):
            return np.array([to_normal(name, coordinates.values(x)[name]) for name in normals])

        jacobian = [(scaled(x + step) - scaled(x - step)) / 2e-6 for step in 1e-6 * np.eye(9)]
        return norm.logpdf(scaled(x), *np.transpose(list(normals.values()))).sum() + np.linalg.slogdet(jacobian)[1]

    points = np.random.default_rng(0).uniform(0.1, 0.9, (5, 9))
    assert np.ptp([priors.log_density(x) - by_hand(x) for x in points]) < 1e-5
