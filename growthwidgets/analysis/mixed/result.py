"""The result of `fit_mixed`."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import as_numbers, check_level, one_of
from ...data import GrowthData
from ...errors import FitError
from ...models import Model
from ...notes import Note, once
from ...reporting.layout import Block, Intervals, Notes
from ...reporting.result import Result
from ...reporting.script import DATA, Script, call
from ..individuals.repeated_sizes import place_of
from ..populations import band_table, population_figure
from . import summary
from .estimate import MixedEstimate
from .limits import band, parameter_limits
from .notes import notes_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class MixedFit(Result):
    """A population of curves, as returned by `fit_mixed`. A unit is one fish, or one group.

    Attributes
    ----------
    params
        The medians over units, and the held values, by name.
    sd
        By random parameter, the standard deviation of its logarithm between units; of the parameter itself, if
        it can be negative.
    random_correlation : DataFrame
        Of the random parameters between units, on those scales.
    spread
        Of sizes about their unit's curve: the ``sd`` (of the logarithms, under lognormal errors) or the ``cv``.
    units : DataFrame
        By unit: its own values of the random parameters, shrunk towards the medians, and its number of sizes ``n``.
    n, k, log_likelihood, aic
        The likelihood is the marginal one, so the AIC compares with that of `fit` on the same rows.
    notes
        Anything about this result that needs care.
    data, model, by, errors, fixed
        What was fitted, and how.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> result = gw.fit_mixed(gw.datasets.load("simulated_back_calculated"), "gompertz", errors="lognormal")
    >>> round(result.predict(5), -1), round(result.predict(5, unit="P01"), -1)
    (230.0, 250.0)
    """

    estimate: MixedEstimate  # the numbers behind the result, for the rest of the package

    @property
    def data(self) -> GrowthData:
        return self.estimate.data

    @property
    def model(self) -> Model:
        return self.estimate.model

    @property
    def by(self) -> str:
        return self.estimate.units.by

    @property
    def errors(self) -> str:
        return self.estimate.errors

    @property
    def fixed(self) -> dict[str, float]:
        return dict(self.estimate.fixed)

    @property
    def params(self) -> dict[str, float]:
        return dict(self.estimate.params)

    @property
    def sd(self) -> dict[str, float]:
        return dict(self.estimate.sd)

    @property
    def random_correlation(self) -> pd.DataFrame:
        return pd.DataFrame(self.estimate.correlation, pd.Index(list(self.sd), name="parameter"), list(self.sd))

    @property
    def spread(self) -> dict[str, float]:
        return dict(self.estimate.spread)

    @property
    def units(self) -> pd.DataFrame:
        estimate = self.estimate
        table = pd.DataFrame(estimate.own_values, estimate.units.labels, copy=True)
        table[[name for name in table if np.isinf(estimate.params[name])]] = np.inf
        table.insert(len(self.sd), "n", estimate.units.sums.unit_n.round().astype(int), allow_duplicates=True)
        return table

    @property
    def n(self) -> int:
        return self.estimate.units.n

    @property
    def k(self) -> int:
        return self.estimate.k

    @property
    def log_likelihood(self) -> float:
        return self.estimate.log_likelihood

    @property
    def aic(self) -> float:
        return self.estimate.aic

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        with np.errstate(all="ignore"):
            return once(notes_on(self.estimate))

    @property
    def methods(self) -> str:
        """How this fit was made, in words for a report."""
        return summary.methods(self.estimate)

    def predict(self, ages: ArrayLike, unit: object = None) -> Any:
        """The size on the median curve, or on one unit's, at one age; or an array of sizes at many."""
        values = as_numbers("ages", ages)
        with np.errstate(all="ignore"):
            sizes = np.array(self.estimate.curve(self._find(unit))(values.ravel())).reshape(values.shape)
        return sizes if sizes.ndim else float(sizes)

    def intervals(self, method: str = "wald", level: float = 0.95) -> Intervals:
        """Confidence intervals for the medians, the standard deviations between units, and the spread.

        Those between units, such as ``sd_ln_L_inf``, are always from the profile of the likelihood, since they
        may reach zero. The others are by ``method``: ``"wald"``, or the slower ``"profile"``.
        """
        one_of("method", method, ("wald", "profile"))
        check_level(level)
        with np.errstate(all="ignore"):
            limits = parameter_limits(self.estimate, level, method == "profile")
        how = "profile intervals"
        if method == "wald":
            how += " for the standard deviations between units, and otherwise Wald intervals"
        return Intervals.of(limits, "parameter", f"{self.methods} The {100 * level:g}% confidence limits are {how}.")

    def size_intervals(
        self, ages: ArrayLike, unit: object = None, *, kind: str = "confidence", level: float = 0.95
    ) -> Intervals:
        """The size at each age with its interval; over many ages, a band.

        A ``"confidence"`` band holds the true median curve, or that of ``unit``. A ``"prediction"`` band holds a
        measured size: in a new unit from the population, or in ``unit``.
        """
        one_of("kind", kind, ("confidence", "prediction"))
        check_level(level)
        if kind == "prediction" and self.data.counts == "means":
            raise FitError("A prediction band holds single fish, and these rows are means. Load the fish behind them.")
        values = as_numbers("ages", ages).ravel()
        ends_at = partial(band, self.estimate, unit=self._find(unit), predictive=kind == "prediction", level=level)
        return band_table(self, values, self.predict(values, unit), ends_at)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The sizes, the curves of up to 100 units, and the median curve with its band, as a matplotlib figure.

        ``ax`` is axes of your own.
        """
        units = self.estimate.units
        return population_figure(
            self, units.data, units.sums.unit, units.sums.age, self.estimate.curve, units.nouns, ax
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        """``estimates`` with their intervals, and the ``own_values`` of the units."""
        return {
            "estimates": self.intervals().reset_index(),
            "own_values": self.units.reset_index(allow_duplicates=True),
        }

    def _script(self) -> Script:
        held = {"fixed": self.fixed} if self.fixed else {}
        line = call(
            "fit = gw.fit_mixed", DATA, self.model, random=tuple(self.sd), by=self.by, errors=self.errors, **held
        )
        return Script(self.data, [line, "print(fit)", "print(fit.intervals())"], [self.model])

    def _find(self, unit: object) -> int | None:
        units = self.estimate.units
        return None if unit is None else place_of(unit, units.labels, units.noun, ".units")

    def _blocks(self) -> list[Block]:
        parts = summary.title, summary.parameter_table, summary.figures
        return [*(part(self.estimate) for part in parts), Notes(self.notes, self.data.notes)]
