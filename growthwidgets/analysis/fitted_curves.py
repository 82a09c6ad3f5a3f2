"""What is read off fitted growth curves, whether there is one or one for each group."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..fitting.uncertainty.bands import for_each_group
from ..fitting.uncertainty.bootstrap import RESAMPLES
from ..fitting.uncertainty.indices import index_limits
from ..fitting.uncertainty.spreads import spread_limits
from ..references import GALLUCCI, PAULY
from ..reporting.layout import Intervals
from .fitted import Fitted
from .residuals import residual_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class FittedCurves(Fitted):
    @property
    def spread(self) -> dict[str, float]:
        return self.estimate.spread

    def spread_intervals(self, level: float = 0.95) -> Intervals:
        """The ``spread`` with its intervals, which take the errors to be as modelled.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> gw.fit(gw.datasets.load("simulated_walleye"), errors="proportional").spread_intervals().index.tolist()
        ['cv']
        """
        with np.errstate(all="ignore"):
            limits = for_each_group(self.estimate, partial(spread_limits, self.estimate, level))
        statement, *references = self.methods.splitlines()
        statement += f" The {100 * level:g}% limits of the spread are from a χ² distribution."
        return Intervals.of(limits, "spread", "\n".join([statement, *references]))

    def indices(
        self, method: str = "wald", level: float = 0.95, seed: int | None = None, resamples: int = RESAMPLES
    ) -> Intervals:
        """The values that biologists quote, with their intervals. The arguments are as for `age_intervals`.

        ``phi_prime`` is the growth performance index log₁₀ K + 2·log₁₀ L∞, with K per year and L∞ in cm.
        ``age_at_95`` is the age at 95% of the asymptote. ``fastest_size`` and ``fastest_age`` are where growth is
        fastest. ``omega`` is Gallucci and Quinn's K·L∞, the growth rate at size 0, in the data's units. A value that
        this curve does not have is left out, and the ``notes`` say why. Groups have their own, as in "omega F".

        Examples
        --------
        >>> import growthwidgets as gw
        >>> gw.fit(gw.datasets.load("turbot")).indices()["estimate"].round(2).to_dict()
        {'phi_prime': 2.48, 'age_at_95': 10.52, 'omega': 9.11}
        """
        by = self._uncertainty(method, level, resamples, seed)
        with np.errstate(all="ignore"):
            limits = for_each_group(self.estimate, partial(index_limits, self.estimate, level, by))
        cited = [PAULY, GALLUCCI] if any(name.startswith("omega") for name in limits.labels) else []
        return Intervals.of(limits, "index", "\n".join([self._interval_methods(method, level), *cited]))

    @property
    def residuals(self) -> pd.DataFrame:
        """By row id: the ``age``, the ``size``, the ``fitted`` size, the ``residual`` and the ``standardised`` one.

        The last is standard normal if the curve, the errors and any sampling design are right. Any group, count and
        ID come along. A tag return has its size at ``release`` and its ``time`` in place of an age.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> gw.fit(gw.datasets.load("turbot")).residuals.columns.tolist()
        ['age', 'size', 'fitted', 'residual', 'standardised']
        """
        return residual_table(self.estimate)

    def plot_residuals(self) -> "Figure":
        """The standardised residuals against age and against a normal distribution, as a matplotlib figure."""
        from ..reporting.figures.residuals import residuals_figure

        return residuals_figure(self.residuals, self.data)
