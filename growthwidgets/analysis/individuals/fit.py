"""The entry point."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...arguments import check_seed, one_of
from ...data import GrowthData
from ...data.kinds import as_ages
from ...errors import FitError
from ...wording import worded
from .bayes import Posterior
from .coordinates import PopulationCoordinates
from .ml import MaximumLikelihood
from .priors import Priors
from .repeated_sizes import RepeatedSizes
from .result import IndividualsFit

METHODS = ("ml", "bayes")
_FEWEST_DRAWS = 20


def fit_individuals(
    data: Any,
    method: str = "ml",
    *,
    a: float | None = 2 / 3,
    b: float | None = 1,
    priors: Mapping[str, tuple[float, float]] | None = None,
    seed: int | None = 0,
    draws: int = 1000,
    vary_m0: bool = False,
) -> IndividualsFit:
    """Give every fish its own curve dm/dt = p·m^a − q·m^b, from repeated sizes.

    ln p and ln q are drawn from a correlated normal population. All fish share the exponents and, by default, m0,
    the size at the youngest age in the data. Errors are lognormal. A fish with few sizes borrows from the others.

    Parameters
    ----------
    data
        `GrowthData` with fish IDs, or anything that `read` takes, in long or wide form.
    method
        ``"ml"`` maximises the Laplace approximation to the likelihood. ``"bayes"`` samples the posterior with
        NUTS, and needs the ``bayes`` extra; it warns if the chains are not to be trusted.
    a, b
        The exponents, with b at least 0.05 above a. ``None`` estimates one.
    priors
        For ``"bayes"``: the range that holds 95% of a parameter's prior, as in ``{"q": (0.3, 1.5)}``. The
        defaults are wide and scaled to the data; the result's ``priors`` states them.
    seed, draws
        For ``"bayes"``: the seed, and the number of draws that each of the four chains keeps.
    vary_m0
        For ``"ml"``: give every fish its own m0 too, with ln m0 correlated with ln p and ln q.

    Returns
    -------
    IndividualsFit

    Examples
    --------
    >>> import growthwidgets as gw
    >>> result = gw.fit_individuals(gw.datasets.load("simulated_back_calculated"))
    >>> result.population.loc[["p", "q"], "estimate"].round(1).tolist()
    [6.5, 0.8]
    """
    one_of("method", method, METHODS)
    if method == "ml" and priors:
        raise FitError('Maximum likelihood uses no priors. Add method="bayes", or leave the priors out.')
    if not isinstance(draws, int | np.integer) or draws < _FEWEST_DRAWS:
        raise FitError(f"draws cannot be {draws!r}. Give a whole number of at least {_FEWEST_DRAWS}, such as 1000.")
    check_seed(seed)
    if not isinstance(vary_m0, bool | np.bool_):
        raise FitError(f"vary_m0 cannot be {vary_m0!r}. Use True or False.")
    result = fit_quietly(as_ages(data), method, a, b, priors, seed, int(draws), bool(vary_m0))
    if method == "bayes" and not result.diagnostics["converged"]:
        warnings.warn(" ".join(result.estimate.notes), UserWarning, stacklevel=2)
    return result


def fit_quietly(
    data: GrowthData,
    method: str,
    a: float | None,
    b: float | None,
    priors: Mapping[str, tuple[float, float]] | None = None,
    seed: int | None = 0,
    draws: int = 1000,
    vary_m0: bool = False,
) -> IndividualsFit:
    """Without the warning, for a widget that shows the notes itself."""
    if vary_m0 and method != "ml":
        raise FitError(
            "The Bayesian fit gives all fish one m0. "
            + worded(
                'Use method="ml" with vary_m0, or leave vary_m0 out.',
                "Set Method to maximum likelihood, or untick “m₀ varies between fish”.",
            )
        )
    with np.errstate(all="ignore"):
        observed = RepeatedSizes.of(data)
        coordinates = PopulationCoordinates.of(observed, a, b, vary_m0)
        arguments: dict[str, Any] = {"a": a, "b": b}
        if method == "ml":
            return IndividualsFit.of(
                data, MaximumLikelihood.of(observed, coordinates), arguments | {"vary_m0": vary_m0}
            )
        arguments |= {"priors": priors and dict(priors), "seed": seed, "draws": draws}
        posterior = Posterior.of(observed, Priors.of(observed, coordinates, priors), draws, seed)
        return IndividualsFit.of(data, posterior, arguments)
