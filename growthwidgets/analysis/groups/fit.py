"""The curves of several groups, with some parameters shared."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import as_numbers, one_of
from ...data.provenance import method_statement
from ...errors import FitError
from ...fitting.groups import Curves, GroupEstimate
from ...fitting.uncertainty.bands import age_limits, curve_limits, fish_limits, limits_of
from ...fitting.uncertainty.bootstrap import RESAMPLES
from ...fitting.uncertainty.spreads import spread_limits
from ...models.maths import Array
from ...notes import Note
from ...references import OGLE
from ...reporting import summary
from ...reporting.layout import Intervals
from ...reporting.notes import notes_on_groups
from ...reporting.script import Script, fit_call
from ...text import listed, number
from ..fitted_curves import FittedCurves
from ..tables import CONFIDENCE, ages_of, indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_TOGETHER = 4
_MOST_PROFILED = 8  # estimates whose profiles are quick enough to wait for when a result is printed


@dataclass(frozen=True, eq=False, repr=False)
class GroupFit(FittedCurves):
    """Curves for several groups. A parameter that differs is named with its group, as in ``"L_inf F"``.

    It has the figures, ``standard_errors``, ``correlation``, ``intervals``, ``indices``, ``residuals``, ``notes`` and
    ``methods`` of a `Fit`. Its ``spread`` is each group's own, as in ``"sd F"``.
    """

    estimate: GroupEstimate

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return notes_on_groups(self.estimate)

    @property
    def methods(self) -> str:
        """How this fit was made, in a sentence for a report, followed by the citation."""
        statement = f"{curves_fitted(self.estimate)}, with {what_is_shared(self.estimate)}"
        return method_statement(statement, *summary.cited(self.estimate), OGLE, data=self.data)

    def plot(
        self, ax: "Axes | None" = None, *, band: str | None = "confidence", panels: bool | None = None
    ) -> "Figure":
        """Each group's fish and curve, as a matplotlib figure. ``ax`` and ``band`` are as for `Fit.plot`.

        With ``panels``, each group has its own. That is the default above four groups, unless ``ax`` is given.
        Tag returns always have panels.
        """
        from ...reporting.figures.growth import groups_figure
        from ...reporting.figures.panels import group_panels

        panels = True if self.data.kind == "tags" else panels
        if panels and ax is not None:
            raise FitError("Panels need a figure of their own. Leave out ax, or give panels=False.")
        if panels or (panels is None and ax is None and len(self.estimate.curve) > _MOST_TOGETHER):
            return group_panels(self.estimate, band)
        return groups_figure(self.estimate, ax, band)

    def tables(self) -> dict[str, pd.DataFrame]:
        """``group_estimates``, ``group_predictions``, ``group_indices`` and ``group_samples``."""
        tables = {"group_estimates": self._estimates()}
        with suppress(FitError):  # tag returns give no sizes at age
            tables["group_predictions"] = self._predictions()
        return tables | {"group_indices": indices(self), "group_samples": samples_table(self)}

    def _estimates(self) -> pd.DataFrame:
        """A shared parameter has the same value in every group."""
        sharing = self.estimate.sharing
        errors = self.standard_errors
        method, intervals = quick_intervals(self)
        rows = []
        for key, (parameter, place) in sharing.keys.items():
            is_shared = key in sharing.shared
            values = self.params[key], errors[key], *intervals.loc[key, ["lower", "upper"]]
            for label in sharing.labels if is_shared else [sharing.labels[place]]:
                rows.append((parameter.name, label, summary.unit_of(parameter, self.data), *values, is_shared))
        limits = [f"{method.lower()}_95_{end}" for end in ("lower", "upper")]
        return pd.DataFrame(rows, columns=["parameter", "group", "unit", "estimate", "se", *limits, "shared"])

    def _predictions(self) -> pd.DataFrame:
        parts = []
        ages = ages_of(self)
        for label in self.estimate.sharing.labels:
            table = self.size_intervals(ages, label).rename(columns={"estimate": "size", **CONFIDENCE})
            with suppress(FitError):  # means hide the spread
                band = self.size_intervals(ages, label, kind="prediction")
                table = table.join(band[["lower", "upper"]].add_prefix("prediction_95_"))
            parts.append(pd.DataFrame(table))
        return pd.concat(parts, keys=self.estimate.sharing.labels, names=["group"]).reset_index()

    def _script(self) -> Script:
        chosen = f"fit = groups.fits[{row_name(self.estimate.sharing.separate)!r}]"
        return Script(self.data, [fit_call("groups = gw.compare_groups", self), chosen, "print(fit)"], [self.model])

    @cached_property
    def _quick_intervals(self) -> tuple[str, Intervals]:
        if self.estimate.free <= _MOST_PROFILED:
            return "profile", self.intervals("profile")
        return "Wald", self.intervals()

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
        kind: str = "confidence",
    ) -> Intervals:
        """One group's size at each age with its interval; over many ages, a band of either ``kind``. See `Fit`.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> sexes = gw.compare_groups(gw.datasets.load("simulated_walleye")).fit
        >>> sexes.size_intervals([2, 5], "female").shape
        (2, 3)
        """
        values = as_numbers("ages", ages).ravel()
        place = self._place(group)
        one_of("kind", kind, ("confidence", "prediction"))
        by = self._uncertainty(method, level, resamples, seed)
        with np.errstate(all="ignore"):
            if kind == "prediction":
                limits = fish_limits(self.estimate, values, level, by, seed, place)
            else:
                limits = curve_limits(self.estimate, values, level, by, place)
        return Intervals.of(limits, "age", self._interval_methods(method, level, kind))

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
        values = as_numbers("sizes", sizes).ravel()
        place = self._place(group)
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
        at_ages = as_numbers("ages", ages).ravel()
        at_sizes = as_numbers("sizes", sizes).ravel()
        if len(at_ages) or len(at_sizes):
            self.estimate.sample.require_ages()
        sharing = self.estimate.sharing
        quantities = [*sharing.separate, *(f"size at age {number(age)}" for age in at_ages)]
        quantities += [f"age at size {number(size)}" for size in at_sizes]
        earlier, later = np.triu_indices(len(sharing.labels), 1)
        pairs = [f"{sharing.labels[j]} − {sharing.labels[i]}" for i, j in zip(earlier, later, strict=True)]
        keys = [f"{name} {label}" for name in sharing.separate for label in sharing.labels]

        def measure(curves: Curves) -> Array:
            read_off = [[*curve(at_ages), *(curve.age_at(y, sharing.means) for y in at_sizes)] for curve in curves]
            values = np.vstack([sharing.values(curves, keys).reshape(-1, len(curves)), np.transpose(read_off)])
            return (values[:, later] - values[:, earlier]).ravel()

        labels = [f"{quantity}: {pair}" for quantity in quantities for pair in pairs]
        with np.errstate(all="ignore"):
            limits = limits_of(self.estimate, measure, labels, level, self._uncertainty(method, level, resamples, seed))
        return Intervals.of(limits, "difference", self._interval_methods(method, level))

    def _place(self, group: str) -> int:
        """For whatever is read off its curve at an age."""
        self.estimate.sample.require_ages()
        labels = self.estimate.sharing.labels
        if str(group) not in labels:
            raise FitError(f"There is no group {group!r}. The groups are {listed(map(repr, labels))}.")
        return labels.index(str(group))


def curves_fitted(estimate: GroupEstimate) -> str:
    how = estimate.sample.terms[0].statement(is_alone=True, n=estimate.objective.n) + summary.what_was_held(estimate)
    return f"{estimate.model.label} curves for {len(estimate.sharing.labels)} groups were fitted {how}"


def samples_table(fit: GroupFit) -> pd.DataFrame:
    """Each group's number of observations, its range, and its own spread with a 95% interval."""
    rows = []
    for place, (term, _) in enumerate(fit.estimate.by_term()):
        with np.errstate(all="ignore"):
            spread = spread_limits(fit.estimate, 0.95, place)
        row = {"group": term.group, "n": term.objective.n, **term.extent}
        for name, value, lower, upper in zip(*spread[:4], strict=True):
            row |= {name: value, f"{name}_lower": lower, f"{name}_upper": upper}
        rows.append(row)
    return pd.DataFrame(rows)


def what_is_shared(estimate: GroupEstimate) -> str:
    """As in 'L_inf separate and K and t0 shared'."""
    parts = {"separate": estimate.sharing.separate, "shared": estimate.sharing.shared}
    return listed(f"{listed(names)} {word}" for word, names in parts.items() if names)


def row_name(separate: Sequence[str]) -> str:
    return "+".join(separate) or "none"


def quick_intervals(fit: GroupFit) -> tuple[str, Intervals]:
    """The best intervals that are worth waiting for, and the name of their method."""
    return fit._quick_intervals
