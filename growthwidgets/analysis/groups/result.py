"""The answer of a comparison between groups, as a sentence and as tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import as_numbers
from ...errors import FitError
from ...fitting.groups import GroupEstimate
from ...models.base import ASYMPTOTES
from ...reporting import citations, summary
from ...reporting.layout import Block, Intervals, Notes, Result, Sentence, Table
from ...reporting.notes import search_notes
from ...text import decimals, listed, number
from ..fitted import Fitted

_MOST_PROFILED = 8  # estimates whose profiles are quick enough to wait for when a result is printed


def row_name(separate: Sequence[str]) -> str:
    return "+".join(separate) or "none"


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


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
        sharing = self.estimate.sharing
        parts = {"separate": sharing.separate, "shared": sharing.shared}
        how = listed(f"{listed(names)} {word}" for word, names in parts.items() if names)
        return citations.methods(f"{_curves_fitted(self.estimate)}, with {how}", citations.OGLE)

    def predict(self, ages: ArrayLike, group: str) -> Any:
        """The size on one group's curve at one age, or an array of sizes at many."""
        values = as_numbers("ages", ages)
        with np.errstate(all="ignore"):
            sizes = self.estimate.curve[self._place(group)](values.ravel())
        return np.reshape(sizes, values.shape) if values.ndim else float(sizes[0])

    def _place(self, group: str) -> int:
        labels = self.estimate.sharing.labels
        if str(group) not in labels:
            raise FitError(f"There is no group {group!r}. The groups are {listed(map(repr, labels))}.")
        return labels.index(str(group))


def _curves_fitted(estimate: GroupEstimate) -> str:
    how = summary.how_fitted(estimate.sample, estimate.objective.n) + summary.what_was_held(estimate)
    return f"{estimate.model.label} curves for {len(estimate.sharing.labels)} groups were fitted {how}"


@dataclass(frozen=True, eq=False, repr=False)
class GroupComparison(Result):
    """The result of `compare_groups`.

    Attributes
    ----------
    table
        The eight nested models, indexed by the parameters that differ (``"none"``, ``"L_inf+K"``, …), with
        ``k``, ``sse``, ``aic``, ``aicc``, ``delta`` and ``weight`` (by AIC), and the likelihood-ratio test
        against the fullest model: ``lr``, ``lr_df`` and ``lr_p``.
    tests
        Each parameter's last test in the step-down: the ``full`` and ``reduced`` models, ``F``, ``df1``,
        ``df2``, ``p``, and the likelihood ratio ``lr`` with ``lr_p``.
    selected
        The names of the parameters that differ.
    fit, fits
        The selected model, and all eight by their names in ``table``.
    conclusion, notes
        The answer in a sentence, and anything that needs care.
    """

    table: pd.DataFrame
    tests: pd.DataFrame
    selected: list[str]
    fits: Mapping[str, GroupFit]
    notes: tuple[str, ...]
    _alpha: float

    @property
    def fit(self) -> GroupFit:
        return self.fits[row_name(self.selected)]

    @property
    def conclusion(self) -> str:
        sharing = self.fit.estimate.sharing
        symbols = {p.name: p.symbol for p in sharing.model.parameters}

        def with_p_values(names: Sequence[str], last: str) -> str:
            tested = {symbols[name]: p_value(self.tests.loc[name, "p"]) for name in names}
            return listed((f"{symbol} (p {p if '<' in p else '= ' + p})" for symbol, p in tested.items()), last)

        who = f"The groups {listed(sharing.labels)}"
        if not self.selected:
            return f"{who} do not differ detectably in {with_p_values(sharing.shared, 'or')}: one curve serves for all."
        rest = f", but not detectably in {with_p_values(sharing.shared, 'or')}" if sharing.shared else ""
        return f"{who} differ in {with_p_values(sharing.separate, 'and')}{rest}."

    @property
    def methods(self) -> str:
        """How this result was made, in words for a report, followed by the citation."""
        return citations.methods(
            f"{_curves_fitted(self.fit.estimate)}, with each parameter shared or separate. A model was selected by "
            f"stepping down from the fullest with extra-sum-of-squares F tests at the level {self._alpha:g}",
            citations.OGLE,
        )

    @cached_property
    def _intervals(self) -> list[Block]:
        if self.fit.estimate.free <= _MOST_PROFILED:
            heading, table = "95% profile intervals", self.fit.intervals("profile")
        else:
            heading, table = '95% Wald intervals (for profiles, use .fit.intervals("profile"))', self.fit.intervals()
        return [Sentence(f"The selected model, with {heading}:"), *interval_blocks(table)]

    def _blocks(self) -> list[Block]:
        tables = tests_table(self), models_table(self)
        return [Sentence(self.conclusion, bold=True), *tables, *self._intervals, Notes(self.notes)]


def tests_table(comparison: GroupComparison) -> Table:
    in_order_of_steps = comparison.tests.sort_values("df2", kind="stable")
    rows = [
        (test.Index, test.full, number(test.F), f"{test.df1}, {test.df2}", p_value(test.p), p_value(test.lr_p))
        for test in in_order_of_steps.itertuples()
    ]
    return Table(("can be shared?", "starting from", "F", "df", "p", "p by LR"), rows, left=2)


def models_table(comparison: GroupComparison) -> Table:
    rows = [
        (row.Index, row.k, number(row.sse, 6), decimals(row.aic), decimals(row.delta), decimals(row.weight, 3))
        for row in comparison.table.itertuples()
    ]
    return Table(("what differs", "k", "SSE", "AIC", "Δ", "weight"), rows)


def interval_blocks(table: Intervals) -> list[Block]:
    rows = [(name, *map(number, values)) for name, values in table.iterrows()]
    return [Table(("parameter", *table.columns), rows), Notes(table.notes)]
