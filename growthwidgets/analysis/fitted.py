"""What every fit offers: criteria and intervals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arguments import one_of
from ..fitting.estimate import Estimate
from ..fitting.tags.unplaced import original_of
from ..fitting.uncertainty.bootstrap import RESAMPLES, Resamples
from ..fitting.uncertainty.intervals import Limits, bootstrap_limits, profile_limits, student_t, wald_limits
from ..fitting.uncertainty.wald import Wald
from ..models import Model
from ..notes import Note
from ..reporting import summary
from ..reporting.layout import Block, Intervals, Notes
from ..reporting.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class Fitted(Result):
    estimate: Estimate  # the numbers behind the result, for the rest of the package

    @property
    def data(self) -> Any:
        return self.estimate.sample.data

    @property
    def model(self) -> Model:
        return original_of(self.estimate.model)

    @property
    def errors(self) -> str:
        return self.estimate.sample.errors

    @property
    def weights(self) -> str:
        return self.estimate.sample.weights

    @property
    def tag_method(self) -> str:
        return self.estimate.sample.method.tag_method

    @property
    def ageing_error(self) -> float | str | None:
        return self.estimate.sample.method.ageing_error

    @property
    def params(self) -> dict[str, float]:
        return dict(self.estimate.params)

    @property
    def fixed(self) -> dict[str, float]:
        return dict(self.estimate.fixed)

    @property
    def sse(self) -> float:
        return self.estimate.sse

    @property
    def lfss(self) -> float:
        return self.estimate.lfss

    @property
    def n(self) -> int:
        return self.estimate.objective.n

    @property
    def k(self) -> int:
        return self.estimate.k

    @property
    def log_likelihood(self) -> float:
        return self.estimate.log_likelihood

    @property
    def aic(self) -> float:
        return self.estimate.aic

    @property
    def aicc(self) -> float:
        return self.estimate.aicc

    @property
    def bic(self) -> float:
        return self.estimate.bic

    @property
    def methods(self) -> str:
        """How this fit was made, in a sentence for a report, followed by the citation."""
        return summary.methods(self.estimate)

    @property
    def standard_errors(self) -> pd.Series:
        """Of each estimated parameter: ``inf`` if the data do not determine it, NaN if it is infinite."""
        return pd.Series(self.estimate.standard_errors, dtype=float, name="se").rename_axis("parameter")

    @property
    def correlation(self) -> pd.DataFrame:
        """The correlation between the estimates."""
        names = list(self.estimate.estimated)
        wald = self.estimate.wald
        with np.errstate(all="ignore"):
            matrix = wald.covariance.correlation(wald.gradients(self.estimate.measure(names)))
        return pd.DataFrame(matrix, pd.Index(names, name="parameter"), names)

    def intervals(
        self, method: str = "wald", level: float = 0.95, seed: int | None = None, resamples: int = RESAMPLES
    ) -> Intervals:
        """Confidence intervals for the estimated parameters.

        Parameters
        ----------
        method
            ``"wald"`` is the estimate ± t standard errors: instant, but symmetric even where the uncertainty
            is not. ``"robust"`` is the same with sandwich errors, which hold whatever the spread. ``"profile"``
            keeps every value that an F or likelihood-ratio test would not reject, as R's ``confint`` does; it is
            the one to publish. ``"bootstrap"`` takes percentiles of refits to resamples. Where a fish has several
            rows, every method allows for that.
        level
            The confidence level.
        seed, resamples
            For the bootstrap. A seed makes it repeatable.

        Returns
        -------
        Intervals
            ``estimate``, ``lower`` and ``upper`` by parameter. Its ``notes`` name any end that the data do not
            set, and count the resamples that failed.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> gw.fit(gw.datasets.load("turbot")).intervals("profile").loc["L_inf"].round(1).to_dict()
        {'estimate': 33.1, 'lower': 32.0, 'upper': 34.5}
        """
        one_of("method", method, ("wald", "robust", "profile", "bootstrap"))
        estimate = self.estimate
        student_t(estimate, level)
        if not estimate.free:
            limits = Limits([], np.empty(0), np.empty(0), np.empty(0), [Note("all_held", "Every parameter is held.")])
        elif method == "bootstrap":
            limits = bootstrap_limits(estimate, level, Resamples.of(estimate, resamples, seed))
        elif method == "profile":
            limits = profile_limits(estimate, level)
        else:
            limits = wald_limits(estimate, level, estimate.robust_wald if method == "robust" else estimate.wald)
        table = Intervals.of(limits, "parameter", self._interval_methods(method, level))
        table.attrs["shown_names"] = {name: summary.shown_name(name, estimate.model) for name in table.index}
        return table

    def _interval_methods(self, method: str, level: float, kind: str = "confidence") -> str:
        return summary.interval_methods(self.estimate, self.methods, method, level, kind)

    def _uncertainty(self, method: str, level: float, resamples: int, seed: int | None) -> Wald | Resamples:
        """What gives intervals to values that are read off the curve."""
        one_of("method", method, ("wald", "robust", "bootstrap"))
        student_t(self.estimate, level)
        if method == "bootstrap":
            return Resamples.of(self.estimate, resamples, seed)
        return self.estimate.robust_wald if method == "robust" else self.estimate.wald

    def _blocks(self) -> list[Block]:
        parts = summary.title, summary.parameter_table, summary.figures
        return [*(part(self.estimate) for part in parts), Notes(self.notes, self.data.notes)]
