"""The curves of several groups, with some parameters shared."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import as_numbers
from ...errors import FitError
from ...fitting.groups import Curves, GroupEstimate
from ...fitting.inverse import age_at
from ...fitting.uncertainty.bands import age_limits, curve_limits, limits_of
from ...fitting.uncertainty.bootstrap import RESAMPLES
from ...models.base import ASYMPTOTES
from ...models.maths import Array
from ...reporting import citations, summary
from ...reporting.layout import Intervals
from ...reporting.notes import search_notes
from ...text import listed, number
from ..fitted import Fitted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class GroupFit(Fitted):
    """Curves for several groups. A parameter that differs is named with its group, as in ``"L_inf F"``.

    It has the figures, ``standard_errors``, ``correlation``, ``intervals``, ``notes`` and ``methods`` of a `Fit`.
    """

    estimate: GroupEstimate

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes = []
        estimated = self.estimate.estimated
        unbounded = [key for key, p in estimated.items() if p.name in ASYMPTOTES and math.isinf(self.params[key])]
        if unbounded:
            notes.append(
                f"{listed(unbounded)} cannot be estimated: size is still rising steadily at the oldest age, so the "
                "curve is its limit without an asymptote. Add older fish."
            )
        return (*notes, *search_notes(self.estimate))

    @property
    def methods(self) -> str:
        """How this fit was made, in a sentence for a report, followed by the citation."""
        statement = f"{curves_fitted(self.estimate)}, with {what_is_shared(self.estimate)}"
        return citations.methods(statement, citations.OGLE, data=self.data)

    def plot(self, ax: "Axes | None" = None, *, band: str | None = "confidence") -> "Figure":
        """Each group's fish and curve, as a matplotlib figure. ``band`` is ``"confidence"`` or None. See `Fit`."""
        from ...reporting.figures.growth import groups_figure

        return groups_figure(self.estimate, ax, band)

    def predict(self, ages: ArrayLike, group: str) -> Any:
        """The size on one group's curve at one age, or an array of sizes at many."""
        values = as_numbers("ages", ages)
        with np.errstate(all="ignore"):
            sizes = self.estimate.curve[self._place(group)](values.ravel())
        return np.reshape(sizes, values.shape) if values.ndim else float(sizes[0])

    def size_intervals(
        self,
        ages: ArrayLike,
        group: str,
        method: str = "wald",
        level: float = 0.95,
        seed: int | None = None,
        resamples: int = RESAMPLES,
    ) -> Intervals:
        """One group's size at each age with its interval; over many ages, a confidence band. See `Fit`.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> sexes = gw.compare_groups(gw.datasets.load("simulated_walleye")).fit
        >>> sexes.size_intervals([2, 5], "female").shape
        (2, 3)
        """
        values, place = as_numbers("ages", ages).ravel(), self._place(group)
        with np.errstate(all="ignore"):
            limits = curve_limits(
                self.estimate, values, level, self._uncertainty(method, level, resamples, seed), place
            )
        return Intervals.of(limits, "age", self._interval_methods(method, level))

    def age_intervals(
        self,
        sizes: ArrayLike,
        group: str,
        method: str = "wald",
        level: float = 0.95,
        seed: int | None = None,
        resamples: int = RESAMPLES,
    ) -> Intervals:
        """The age at which one group reaches each size, with its interval. See `Fit`."""
        values, place = as_numbers("sizes", sizes).ravel(), self._place(group)
        with np.errstate(all="ignore"):
            limits = age_limits(self.estimate, values, level, self._uncertainty(method, level, resamples, seed), place)
        return Intervals.of(limits, "size", self._interval_methods(method, level))

    def differences(
        self,
        ages: ArrayLike = (),
        sizes: ArrayLike = (),
        method: str = "wald",
        level: float = 0.95,
        seed: int | None = None,
        resamples: int = RESAMPLES,
    ) -> Intervals:
        """Each later group less each earlier one, with its interval, which is not widened for the number of pairs.

        There are rows for each separate parameter, for the size at each of ``ages``, and for the age at each of
        ``sizes``. The rest is as for `size_intervals`.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> sexes = gw.compare_groups(gw.datasets.load("simulated_walleye")).fit
        >>> sexes.differences(sizes=400).index[-1]
        'age at size 400: male − female'
        """
        at_ages, at_sizes = as_numbers("ages", ages).ravel(), as_numbers("sizes", sizes).ravel()
        sharing = self.estimate.sharing
        quantities = [*sharing.separate, *(f"size at age {number(age)}" for age in at_ages)]
        quantities += [f"age at size {number(size)}" for size in at_sizes]
        earlier, later = np.triu_indices(len(sharing.labels), 1)
        pairs = [f"{sharing.labels[j]} − {sharing.labels[i]}" for i, j in zip(earlier, later, strict=True)]
        keys = [f"{name} {label}" for name in sharing.separate for label in sharing.labels]

        def measure(curves: Curves) -> Array:
            read_off = [[*curve(at_ages), *(age_at(curve, y, sharing.means) for y in at_sizes)] for curve in curves]
            values = np.vstack([sharing.values(curves, keys).reshape(-1, len(curves)), np.transpose(read_off)])
            return (values[:, later] - values[:, earlier]).ravel()

        labels = [f"{quantity}: {pair}" for quantity in quantities for pair in pairs]
        with np.errstate(all="ignore"):
            limits = limits_of(self.estimate, measure, labels, level, self._uncertainty(method, level, resamples, seed))
        return Intervals.of(limits, "difference", self._interval_methods(method, level))

    def _place(self, group: str) -> int:
        labels = self.estimate.sharing.labels
        if str(group) not in labels:
            raise FitError(f"There is no group {group!r}. The groups are {listed(map(repr, labels))}.")
        return labels.index(str(group))


def curves_fitted(estimate: GroupEstimate) -> str:
    how = summary.how_fitted(estimate.sample, estimate.objective.n) + summary.what_was_held(estimate)
    return f"{estimate.model.label} curves for {len(estimate.sharing.labels)} groups were fitted {how}"


def what_is_shared(estimate: GroupEstimate) -> str:
    """As in 'L_inf separate and K and t0 shared'."""
    parts = {"separate": estimate.sharing.separate, "shared": estimate.sharing.shared}
    return listed(f"{listed(names)} {word}" for word, names in parts.items() if names)
