"""Everything to take away from a fit: figure, tables, method, script and report. Each part is made when first asked."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from ..data.tags.joint import parts_of, summary_of_parts
from ..errors import DataError, FitError
from ..progress import checkpoint, part
from ..reporting import script, summary
from ..reporting.layout import Block, Intervals, Notes, Sentence, Table
from ..reporting.own_model import is_own
from ..reporting.provenance import preparation
from ..reporting.report import html_report
from ..reporting.spreadsheet import as_csv
from ..text import decimals, from_to, number
from . import tables
from .comparison import CRITERION_LABELS, compare
from .fit import Fit
from .groups import GroupComparison, GroupFit, compare_groups
from .groups.fit import what_is_shared
from .groups.result import (
    interval_blocks,
    models_table,
    name_of_chosen,
    overall_sentence,
    quick_intervals,
    reading_method,
    tests_table,
)
from .uncertainty import age_with_interval, indices_table, with_age_as_parameter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCRIPT_FILE = "growth_fit.py"


class Labels(NamedTuple):
    title: str
    x: str
    y: str


class Choices(NamedTuple):
    """What the user has chosen beside the fit."""

    by_group: bool = False
    separate: tuple[str, ...] | None = None  # the parameters that differ between groups; None as the tests select
    legal_size: float | None = None
    criterion: str = "aicc"


@dataclass(frozen=True, eq=False)
class Results:
    fit: Fit  # of all fish together
    choices: Choices = Choices()
    groups: GroupComparison | None = None
    why_no_groups: str = ""

    @classmethod
    def of(cls, fit: Fit, choices: Choices) -> "Results":
        if not choices.by_group:
            return cls(fit, choices)
        try:
            return cls(fit, choices, compare_groups(fit.data, fit.model, fit.errors, fit.weights, fixed=fit.fixed))
        except (DataError, FitError) as error:
            why = f"The groups could not be compared, so this is one curve for all fish. {error}"
            return cls(fit, choices, why_no_groups=why)

    @property
    def group_fit(self) -> GroupFit | None:
        """The model of the groups that is on the screen."""
        if self.groups is None:
            return None
        return self.groups.fits[name_of_chosen(self.groups, self.choices.separate)]

    @property
    def _own_sharing(self) -> str:
        """Where the user has overruled the tests, a sentence that says so."""
        if self.groups is None or self.group_fit is None or self.group_fit is self.groups.fit:
            return ""
        chosen = what_is_shared(self.group_fit.estimate)
        selected = what_is_shared(self.groups.fit.estimate)
        return f"The groups' curves are reported with {chosen}, by choice. The tests select {selected}."

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [self.why_no_groups, self._own_sharing, *self.fit.notes]
        if self.groups and self.group_fit:
            notes += [*self.groups.notes, *self.group_fit.notes]
        return tuple(dict.fromkeys(filter(None, notes)))

    @property
    def method(self) -> tuple[list[str], list[str]]:
        """The statements, and the references with the credit for the data."""
        lines = [result.methods.splitlines() for result in (self.fit, self.groups) if result is not None]
        prepared = preparation(self.fit.data)
        statements = [prepared, *(own[0].removesuffix(f" {prepared}") for own in lines), self._own_sharing]
        references = [*(line for own in lines for line in own[1:]), self.fit.data.source]
        return list(filter(None, statements)), list(dict.fromkeys(filter(None, references)))

    @cached_property
    def estimates(self) -> list[Block]:
        """The numbers to quote, for the screen."""
        estimate = self.fit.estimate
        blocks: list[Block] = []
        if self.group_fit:
            blocks += [Sentence("The groups", bold=True), summary.parameter_table(self.group_fit.estimate)]
            blocks.append(Sentence("All fish together", bold=True))
        return [*blocks, summary.parameter_table(estimate), summary.figures(estimate), *self._age_blocks]

    @cached_property
    def _ages_at_size(self) -> pd.DataFrame | None:
        size = self.choices.legal_size
        if size is None or not self.fit.estimate.sample.has_ages or self.fit.estimate.df <= 0:
            return None
        ages = {"all": age_with_interval(self.fit, size)}
        if self.groups and self.group_fit:
            method = reading_method(self.groups)
            words = "delta method, robust" if method == "robust" else "delta method"
            for label in self.group_fit.estimate.sharing.labels:
                ages[f"group {label}"] = self.group_fit.age_intervals(size, label, method), words
        return tables.ages_at_size(size, ages)

    @property
    def _age_blocks(self) -> list[Block]:
        if self._ages_at_size is None:
            return []
        rows = [
            (fish, method, number(age), from_to(lower, upper))
            for fish, _, age, lower, upper, method in self._ages_at_size.itertuples(index=False)
        ]
        size = f"{self.choices.legal_size:.12g} {self.fit.data.unit or ''}".strip()
        header = "fish", "method", f"age ({self.fit.data.age_unit}s)", "95% interval"
        return [Sentence(f"Age at {size}", bold=True), Table(header, rows, left=2)]

    def script(self, data_from: script.DataFrom) -> str:
        compared = (self.groups.fit.estimate, self.groups.alpha) if self.groups else None
        lines = [script.as_python(self.fit.estimate, compared, data_from).rstrip(), *self._chosen_lines]
        return "\n".join(lines) + "\n"

    @cached_property
    def _chosen_lines(self) -> list[str]:
        """The script's lines for the user's own model of the groups, and for the legal size."""
        lines = []
        shown = "groups.fit"
        if self.groups and self._own_sharing:
            shown = "chosen"
            lines += [f"chosen = groups.fits[{name_of_chosen(self.groups, self.choices.separate)!r}]", "print(chosen)"]
        size = self.choices.legal_size
        if size is None or self._ages_at_size is None:
            return lines
        refitted = with_age_as_parameter(self.fit, size)
        if refitted is None:
            lines.append(f"print(fit.age_intervals({size!r}))")
        elif refitted is not self.fit:
            lines += [script.refit_line("at_size", refitted.estimate), 'print(at_size.intervals("profile"))']
        if self.groups and self.group_fit:
            for label in self.group_fit.estimate.sharing.labels:
                lines.append(
                    f"print({label!r}, {shown}.age_intervals({size!r}, {label!r}, {reading_method(self.groups)!r}))"
                )
        return lines

    def figure(self, labels: Labels) -> "Figure":
        from ..reporting.figures.style import label

        figure = (self.group_fit or self.fit).plot()
        label(figure.axes[0], labels.x, labels.y, labels.title)
        return figure

    def picture(self, labels: Labels, kind: str, dpi: int = 300) -> bytes:
        from ..reporting.figures.style import as_bytes

        return as_bytes(self.figure(labels), kind, dpi)

    @cached_property
    def _group_intervals(self) -> tuple[str, Intervals]:
        assert self.group_fit is not None
        return quick_intervals(self.group_fit)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files."""
        fit, sample = self.fit, self.fit.estimate.sample
        with part(0, 0.3):
            found = {"estimates.csv": tables.estimates(fit)}
            if sample.has_ages:
                found["predictions.csv"] = tables.predictions(fit)
            with suppress(FitError):  # too few observations for an interval
                if sample.tags is not None:
                    found["increments.csv"] = tables.increments(fit)
                found["indices.csv"] = tables.indices(fit)
        with part(0.3, 0.6):
            models = [*sample.usual_models(), fit.model] if is_own(fit.model) else None
            ranking = compare(fit.data, models, self.choices.criterion, fit.errors, fit.weights)
            found["models.csv"] = ranking.reset_index()
        if self._ages_at_size is not None:
            found["age_at_size.csv"] = self._ages_at_size
        if self.groups and self.group_fit:
            with part(0.6, 1):
                found["group_estimates.csv"] = tables.group_estimates(self.group_fit, *self._group_intervals)
            found["group_predictions.csv"] = tables.group_predictions(self.group_fit)
            found["group_tests.csv"] = tables.group_tests(self.groups)
            found["group_models.csv"] = self.groups.table.reset_index()
            with suppress(FitError):
                found["group_differences.csv"] = self.groups.differences.reset_index()
        return found

    def files(self, labels: Labels, remarks: Sequence[str] = ()) -> dict[str, bytes]:
        """The script among them reads the aged fish from the table among them, and holds any tag returns itself.

        ``remarks`` join the notes of the report, and the method.
        """
        files = {name: as_csv(table) for name, table in self.tables.items()}
        for kind in "png", "svg", "pdf":
            checkpoint()
            files[f"figure.{kind}"] = self.picture(labels, kind)
        statements, references = self.method
        code = self.script("data file")
        title = labels.title or self.fit.data.name
        ages, tags = parts_of(self.fit.data)
        if ages is not None:
            files[script.DATA_FILE] = as_csv(script.plain_table(ages))
        if tags is not None:
            files["tag_returns.csv"] = as_csv(tags.frame)
        return files | {
            "method.txt": "\n\n".join([*statements, *remarks, *references]).encode("utf-8", "replace") + b"\n",
            SCRIPT_FILE: code.encode(),
            "report.html": html_report(title, files["figure.png"], self._sections(remarks), code),
        }

    def _sections(self, remarks: Sequence[str]) -> dict[str, list[Block]]:
        estimate, data = self.fit.estimate, self.fit.data
        sections: dict[str, list[Block]] = {}
        if remarks or self.notes:
            sections["Notes"] = [Notes([*remarks, *self.notes])]
        if self.groups:
            method, intervals = self._group_intervals
            sections["Groups"] = [
                Sentence(self.groups.conclusion, bold=True),
                overall_sentence(self.groups),
                tests_table(self.groups),
                models_table(self.groups),
                Sentence(f"The {'chosen' if self._own_sharing else 'selected'} model, with 95% {method} intervals:"),
                *interval_blocks(intervals),
            ]
        blocks: list[Block] = [summary.title(estimate), summary.parameter_table(estimate), summary.figures(estimate)]
        if estimate.df > 0 and estimate.free:
            blocks += [Sentence("95% profile intervals:"), *interval_blocks(self.fit.intervals("profile"))]
            indices = self.fit.indices()
            blocks += [
                Sentence("Values to quote, with 95% Wald intervals:"),
                indices_table(indices, data),
                Notes(indices.notes),
            ]
        sections["All fish together" if self.groups else "The fit"] = blocks
        if self._age_blocks:
            sections["The age at a size"] = self._age_blocks
        ranking = _ranking_blocks(self.tables["models.csv"], self.choices.criterion)
        sections["Other curves, for all fish together"] = ranking
        sections["Data"] = [Sentence(f"{data.name}: {summary_of_parts(data)}."), *map(Sentence, data.notes)]
        sections["Method"] = [Sentence(line) for lines in self.method for line in lines]
        return sections


def _ranking_blocks(ranking: pd.DataFrame, criterion: str) -> list[Block]:
    columns = ranking[["model", "k", "sse", criterion, "delta", "weight"]]
    rows = [
        (model, number(k), number(sse, 6), decimals(score), decimals(delta), decimals(weight, 3))
        for model, k, sse, score, delta, weight in columns.itertuples(index=False)
    ]
    notes = [f"{row.model}: {row.note}" for row in ranking.itertuples() if row.note]
    return [Table(("curve", "k", "SSE", CRITERION_LABELS[criterion], "Δ", "weight"), rows), Notes(notes)]
