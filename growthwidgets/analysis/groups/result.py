"""The answer of a comparison between groups, as a sentence and as tables."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from ...reporting import citations, script
from ...reporting.layout import Block, Intervals, Notes, Result, Sentence, Table
from ...text import decimals, listed, number
from .fit import GroupFit, curves_fitted
from .overall import OverallTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PROFILED = 8  # estimates whose profiles are quick enough to wait for when a result is printed


def row_name(separate: Sequence[str]) -> str:
    return "+".join(separate) or "none"


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def _is(p: float) -> str:
    return p_value(p) if p < 0.001 else f"= {p_value(p)}"


@dataclass(frozen=True, eq=False, repr=False)
class GroupComparison(Result):
    """The result of `compare_groups`.

    Attributes
    ----------
    table
        The nested models, indexed by the parameters that differ (``"none"``, ``"L_inf+K"``, …), with
        ``k``, ``sse``, ``aic``, ``aicc``, ``delta`` and ``weight`` (by AIC), and the likelihood-ratio test
        against the fullest model: ``lr``, ``lr_df`` and ``lr_p``.
    tests
        Each parameter's last test in the step-down: the ``full`` and ``reduced`` models, ``F``, ``df1``,
        ``df2``, ``p``, and the likelihood ratio ``lr`` with ``lr_p``.
    overall
        The test of whether the groups differ at all: its ``F``, ``df1``, ``df2`` and ``p``, and whether it is the
        ``robust`` one.
    selected
        The names of the parameters that differ; none unless the overall test rejects.
    differences
        Between each two groups in each parameter, with robust 95% intervals. They are of the fullest model, and
        so do not depend on the selection.
    fit, fits
        The selected model, and all of them by their names in ``table``.
    alpha
        The level of the tests.
    conclusion, notes
        The answer in a sentence, and anything that needs care.
    """

    table: pd.DataFrame
    tests: pd.DataFrame
    selected: list[str]
    fits: Mapping[str, GroupFit]
    notes: tuple[str, ...]
    overall: OverallTest
    alpha: float

    def __post_init__(self) -> None:
        _ = self.fit  # now, so that a caller who changes the list of names changes no result

    @cached_property
    def fit(self) -> GroupFit:
        return self.fits[row_name(self.selected)]

    @cached_property
    def differences(self) -> Intervals:
        return fullest_fit(self).differences(method=reading_method(self))

    @property
    def conclusion(self) -> str:
        sharing = self.fit.estimate.sharing
        symbols = {p.name: p.symbol for p in sharing.model.parameters}

        def with_p_values(names: Sequence[str], last: str) -> str:
            return listed((f"{symbols[name]} (p {_is(self.tests.loc[name, 'p'])})" for name in names), last)

        who = f"The groups {listed(sharing.labels)}"
        overall = f"overall p {_is(self.overall.p)}"
        if not self.overall.p < self.alpha:
            return f"{who} do not differ detectably ({overall}): one curve serves for all."
        if not sharing.separate:
            return f"{who} differ ({overall}), but not detectably in {with_p_values(sharing.shared, 'or')} alone."
        rest = f", but not detectably in {with_p_values(sharing.shared, 'or')}" if sharing.shared else ""
        return f"{who} differ in {with_p_values(sharing.separate, 'and')}{rest}."

    @property
    def methods(self) -> str:
        """How this result was made, in words for a report, followed by the citation."""
        tests = "extra-sum-of-squares F" if self.fit.estimate.sample.is_least_squares else "likelihood-ratio"
        first = "a test of one curve against a curve for each group"
        if self.overall.robust:
            first = "a Wald test of the groups' sizes at reference ages, with sandwich (HC3) covariances"
        return citations.methods(
            f"{curves_fitted(self.fit.estimate)}, with each parameter shared or separate. Any difference was first "
            f"tested by {first}. Where that rejected, a model was selected by stepping down from the fullest with "
            f"{tests} tests. All tests were at the level {self.alpha:g}",
            citations.OGLE,
            data=self.fit.data,
        )

    def to_python(self) -> str:
        """A short script that repeats the data choices and this comparison."""
        return script.as_python(None, (self.fit.estimate, self.alpha))

    def plot(self, ax: "Axes | None" = None, *, band: str | None = "confidence") -> "Figure":
        """The selected model as a matplotlib figure. See `GroupFit.plot`."""
        return self.fit.plot(ax, band=band)

    @cached_property
    def _intervals(self) -> list[Block]:
        method, table = quick_intervals(self.fit)
        heading = f"95% {method} intervals"
        if method != "profile":
            heading += ' (for profiles, use .fit.intervals("profile"))'
        return [Sentence(f"The selected model, with {heading}:"), *interval_blocks(table)]

    def _blocks(self) -> list[Block]:
        tables = tests_table(self), models_table(self)
        return [
            Sentence(self.conclusion, bold=True),
            overall_sentence(self),
            *tables,
            *self._intervals,
            Notes(self.notes),
        ]


def quick_intervals(fit: GroupFit) -> tuple[str, Intervals]:
    """The best intervals that are worth waiting for, and the name of their method."""
    if fit.estimate.free <= _MOST_PROFILED:
        return "profile", fit.intervals("profile")
    return "Wald", fit.intervals()


def fullest_fit(comparison: GroupComparison) -> GroupFit:
    return max(comparison.fits.values(), key=lambda fit: fit.k)


def reading_method(comparison: GroupComparison) -> str:
    """That of the intervals for values that are read off the groups' curves."""
    return "robust" if comparison.overall.robust else "wald"


def name_of_chosen(comparison: GroupComparison, separate: Collection[str] | None) -> str:
    """The row of the model in which these parameters differ; with None, that of the selected model."""
    if separate is None:
        return row_name(comparison.fit.estimate.sharing.separate)
    return row_name([name for name in fullest_fit(comparison).estimate.sharing.separate if name in separate])


def overall_sentence(comparison: GroupComparison) -> Sentence:
    F, df1, df2, p, robust = comparison.overall
    kind = "whatever the spreads" if robust else "if the spread is as modelled"
    return Sentence(f"Any difference at all, {kind}: F({df1}, {df2:,.0f}) = {number(F)}, p {_is(p)}.")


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
