"""The entry point."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...arguments import one_of
from ...data.kinds import as_ages
from ...errors import FitError
from ...fitting.estimate import checked_holds
from ...models import Model, as_model
from ...models.holds import foreign_parameters
from ...text import listed
from ...wording import worded
from .effects import ERRORS
from .estimate import MixedEstimate
from .population import checked_random
from .result import MixedFit


def fit_mixed(
    data: Any,
    model: str | Model = "von_bertalanffy",
    random: str | Sequence[str] = ("L_inf",),
    by: str | None = None,
    errors: str = "normal",
    fixed: Mapping[str, float] | None = None,
) -> MixedFit:
    """Fit a curve whose parameters vary between fish, cohorts or lakes. No starting values are needed.

    Each of these units gets its own curve. One with few sizes borrows from the others, so that its curve is
    shrunk towards the population's.

    Parameters
    ----------
    data
        `GrowthData` with fish IDs or groups, or anything that `read` takes.
    model, fixed
        As for `fit`.
    random
        One to three parameters. Their logarithms are normal between units, and may be correlated. One that can
        be negative, such as ``t0``, is normal itself.
    by
        ``"individual"`` or ``"group"``. By default it is the fish, if any has several rows, and else the groups.
    errors
        About a unit's own curve: ``"normal"``, ``"lognormal"`` or ``"proportional"``.

    Returns
    -------
    MixedFit

    Raises
    ------
    DataError
        If the data have no IDs or groups.
    FitError
        If there are too few units or ages, if the data have a sampling design, or if an argument makes no sense.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> data = gw.datasets.load("simulated_back_calculated")
    >>> result = gw.fit_mixed(data, "gompertz", random=("L_inf",), errors="lognormal")
    >>> result.by, len(result.units), round(result.sd["L_inf"], 1)
    ('individual', 60, 0.2)
    """
    one_of("errors", errors, ERRORS)
    data = as_ages(data)
    model = as_model(model)
    if data.design is not None:
        raise FitError(
            "Random parameters cannot be fitted under a sampling design. "
            + worded(
                "Use fit() or compare_groups(), which allow for it, or describe the catch as it is with "
                "data.sampled_by(None).",
                "Compare the groups instead, or set the sampling to “at random”.",
            )
        )
    if foreign := foreign_parameters(model, checked_holds(model, fixed)):
        raise FitError(
            f"Random parameters need a form of the curve that has {listed(p.symbol for p in foreign)}, which is held. "
            "Choose that form, or release the hold."
        )
    with np.errstate(all="ignore"):
        return MixedFit(MixedEstimate.of(data, model, checked_random(model, random), by, errors, fixed))
