"""The answer of a comparison between groups, as a sentence and as tables."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...data import GrowthData
from ...data.provenance import method_statement
from ...errors import FitError
from ...notes import Note, once
from ...references import DAVIDSON, OGLE
from ...reporting import summary
from ...reporting.layout import Block, Intervals, Notes, Sentence, TableBlock, interval_blocks
from ...reporting.result import Result
from ...reporting.script import Script, fit_call
from ...text import decimals, number
from ..tables import frame_block
from .fit import GroupFit, curves_fitted, quick_intervals, row_name, samples_table
from .overall import BootstrapTest, OverallTest
from .verdict import p_is, p_value, verdict
from .wild_bootstrap import SAMPLES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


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
        The test of whether the groups differ at all: its ``F``, ``df1``, ``df2`` and ``p``. It is
        ``robust``: it holds whatever the spreads. For small groups, ``p`` is from a seeded wild bootstrap.
    selected
        The parameters that the step-down leaves separate; none unless the overall test rejects. Others may do as
        well in their place, and then the ``conclusion`` says so.
    differences
        Between each two groups in each parameter, with robust 95% intervals. They are of the fullest model, and
        so do not depend on the selection.
    fit, fits, params
        The selected model; all of them by their names in ``table``; and the estimates of the selected one.
    alpha
        The level of the tests.
    conclusion, notes
        The answer in a sentence, and anything that needs care.
    """

    table: pd.DataFrame
    tests: pd.DataFrame
    selected: list[str]
    fits: Mapping[str, GroupFit]
    _own_notes: tuple[Note, ...]
    overall: OverallTest
    alpha: float
    _reading_method: str = "wald"

    def __post_init__(self) -> None:
        _ = self.fit  # now, so that a caller who changes the list of names changes no result

    @cached_property
    def fit(self) -> GroupFit:
        return self.fits[row_name(self.selected)]

    @property
    def data(self) -> GrowthData:
        return self.fit.data

    @property
    def params(self) -> dict[str, float]:
        return self.fit.params

    def intervals(self, *args: Any, **kwargs: Any) -> Intervals:
        """Those of the selected model. See `Fit.intervals`."""
        return self.fit.intervals(*args, **kwargs)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return notes_beside(self, self.fit)

    @cached_property
    def differences(self) -> Intervals:
        return fullest_fit(self).differences(method=reading_method(self))

    @cached_property
    def conclusion(self) -> str:
        return verdict(self.fit, self.fits.values(), self.tests, self.overall.p, self.alpha, self._reading_method)

    @property
    def methods(self) -> str:
        """How this result was made, in words for a report, followed by the citation."""
        tests = "extra-sum-of-squares F tests"
        if not self.fit.estimate.sample.is_least_squares:
            tests = "F tests, F being the likelihood ratio divided by its degrees of freedom"
        compared = "sizes at reference ages" if self.data.kind == "ages" else "growth from reference sizes"
        first = f"a Wald test of the groups' {compared}, with sandwich (HC3) covariances"
        cited = [*summary.cited(self.fit.estimate), OGLE]
        if isinstance(self.overall, BootstrapTest):
            first = (
                f"a wild bootstrap ({SAMPLES:,} samples) of the F statistic for one curve against one for each group"
            )
            cited.append(DAVIDSON)
        return method_statement(
            f"{curves_fitted(self.fit.estimate)}, with each parameter shared or separate. Any difference was first "
            f"tested by {first}. Where that rejected, a model was selected by stepping down from the fullest with "
            f"{tests}. All tests were at the level {self.alpha:g}",
            *cited,
            data=self.fit.data,
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        """Those of the selected model, and ``group_tests``, ``group_models`` and ``group_differences``."""
        return self.fit.tables() | tables_of_tests(self)

    def _script(self) -> Script:
        lines = [fit_call("groups = gw.compare_groups", self.fit, alpha=float(self.alpha)), "print(groups)"]
        return Script(self.data, lines, [self.fit.model])

    def plot(
        self, ax: "Axes | None" = None, *, band: str | None = "confidence", panels: bool | None = None
    ) -> "Figure":
        """The selected model as a matplotlib figure. See `GroupFit.plot`."""
        return self.fit.plot(ax, band=band, panels=panels)

    def indices(self, *args: Any, **kwargs: Any) -> Intervals:
        """Those of each group in the selected model. See `Fit.indices`."""
        return self.fit.indices(*args, **kwargs)

    @property
    def residuals(self) -> pd.DataFrame:
        """Those of the selected model. See `Fit.residuals`."""
        return self.fit.residuals

    def plot_residuals(self) -> "Figure":
        """Those of the selected model. See `Fit.plot_residuals`."""
        return self.fit.plot_residuals()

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
            frame_block(samples_table(self.fit)),
            Notes(self.notes),
        ]


def notes_beside(comparison: GroupComparison, fit: GroupFit) -> tuple[Note, ...]:
    """Those on the groups and the tests, and those of one of the models."""
    return once([*comparison._own_notes, *fit.notes])


def tables_of_tests(comparison: GroupComparison) -> dict[str, pd.DataFrame]:
    """The overall test comes first, and then that of each parameter."""
    F, df1, df2, p, _ = comparison.overall
    name = "any (wild bootstrap)" if isinstance(comparison.overall, BootstrapTest) else "any (robust test)"
    overall = {"parameter": name, "F": F, "df1": df1, "df2": df2, "p": p}
    tests = comparison.tests.reset_index()
    tables = {
        "group_tests": pd.DataFrame([overall, *tests.to_dict("records")], columns=tests.columns),
        "group_models": comparison.table.reset_index(),
    }
    with suppress(FitError):
        tables["group_differences"] = comparison.differences.reset_index()
    return tables


def fullest_fit(comparison: GroupComparison) -> GroupFit:
    return max(comparison.fits.values(), key=lambda fit: fit.k)


def reading_method(comparison: GroupComparison) -> str:
    """That of the intervals for values that are read off the groups' curves."""
    return comparison._reading_method


def name_of_chosen(comparison: GroupComparison, separate: Collection[str] | None) -> str:
    """The row of the model in which these parameters differ; with None, that of the selected model."""
    if separate is None:
        return row_name(comparison.fit.estimate.sharing.separate)
    return row_name([name for name in fullest_fit(comparison).estimate.sharing.separate if name in separate])


def overall_sentence(comparison: GroupComparison) -> Sentence:
    F, df1, df2, p, _ = comparison.overall
    how = " by a wild bootstrap" if isinstance(comparison.overall, BootstrapTest) else ""
    return Sentence(
        f"Any difference at all, whatever the spreads: F({df1}, {df2:,.0f}) = {number(F)}, p {p_is(p)}{how}."
    )


def tests_table(comparison: GroupComparison) -> TableBlock:
    in_order_of_steps = comparison.tests.sort_values("df2", kind="stable")
    shown = partial(summary.shown_name, model=comparison.fit.model)
    rows = [
        (
            shown(test.Index),
            shown(test.full),
            number(test.F),
            f"{test.df1}, {test.df2}",
            p_value(test.p),
            p_value(test.lr_p),
        )
        for test in in_order_of_steps.itertuples()
    ]
    return TableBlock(("can be shared?", "starting from", "F", "df", "p", "p by LR"), rows, left=2)


def models_table(comparison: GroupComparison) -> TableBlock:
    rows = [
        (
            summary.shown_name(row.Index, comparison.fit.model),
            row.k,
            number(row.sse, 6),
            decimals(row.aic),
            decimals(row.delta),
            decimals(row.weight, 3),
        )
        for row in comparison.table.itertuples()
    ]
    return TableBlock(("what differs", "k", "SSE", "AIC", "Δ", "weight"), rows)
