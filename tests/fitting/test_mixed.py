"""The Laplace approximation is exact for a linear model, whose likelihood is a multivariate normal."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from growthwidgets import FitError
from growthwidgets.fitting.mixed.laplace import Expansion, find_modes
from growthwidgets.fitting.mixed.maximum import maximise


@dataclass
class Linear:
    """Each row of y is one unit: design @ z, plus errors of standard deviation 1."""

    y: np.ndarray
    design: np.ndarray

    @property
    def shape(self):
        return self.design.shape[1], len(self.y)

    @property
    def constant(self):
        return np.full(len(self.y), len(self.design) * np.log(2 * np.pi) / 2)

    def take(self, chosen):
        return replace(self, y=self.y[chosen])

    def expand(self, z):
        residuals = self.design @ z - self.y.T
        hessian = np.repeat((self.design.T @ self.design + np.eye(len(z)))[:, :, None], len(self.y), axis=2)
        cost = ((residuals**2).sum(axis=0) + (z**2).sum(axis=0)) / 2
        return Expansion(cost, self.design.T @ residuals + z, hessian, hessian.copy())


@pytest.mark.parametrize("effects", [1, 2, 3])
def test_the_likelihood_is_exact_for_any_number_of_linear_effects(effects):
    rng = np.random.default_rng(effects)
    model = Linear(rng.normal(0, 8, (30, 5)), rng.normal(size=(5, effects)))
    modes = find_modes(model, np.zeros(model.shape))
    exact = multivariate_normal(cov=model.design @ model.design.T + np.eye(5))
    assert modes.converged.all()
    assert modes.log_likelihood == pytest.approx(exact.logpdf(model.y))


def test_a_random_intercept_has_its_closed_form_estimates_and_error():
    rng = np.random.default_rng(0)
    y = 3 + rng.normal(0, 2, (50, 1)) + rng.normal(size=(50, 4))
    bounds = np.array([[-10.0, 0.0], [10.0, 10.0]])
    found = maximise(lambda x: Linear(y - x[0], np.full((4, 1), x[1])), np.array([0.0, 1.0]), bounds, "")
    variance = y.mean(axis=1).var()
    assert found.converged
    assert found.x == pytest.approx([y.mean(), np.sqrt(variance - 1 / 4)], rel=1e-3)
    assert found.covariance[0, 0] == pytest.approx(variance / 50, rel=1e-2)


def test_a_start_without_a_likelihood_is_refused_in_the_callers_words():
    model = Linear(np.full((3, 2), np.nan), np.ones((2, 1)))
    with pytest.raises(FitError, match="Check the sizes"):
        maximise(lambda x: model, np.zeros(1), np.array([[-1.0], [1.0]]), "Check the sizes.")
