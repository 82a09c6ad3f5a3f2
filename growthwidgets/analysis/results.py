"""Everything to take away from a fit: figure, tables, method, script and report. Each part is made when first asked."""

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
from ..reporting.report import html_report
from ..reporting.spreadsheet import as_csv
from ..text import decimals, number
from . import tables
from .comparison import compare
from .fit import Fit
from .groups import GroupComparison, compare_groups
from .groups.result import interval_blocks, models_table, overall_sentence, selected_intervals, tests_table
from .uncertainty import indices_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCRIPT_FILE = "growth_fit.py"


class Labels(NamedTuple):
    title: str
    x: str
    y: str


@dataclass(frozen=True, eq=False)
class Results:
    fit: Fit  # of all fish together
    groups: GroupComparison | None = None
    why_no_groups: str = ""

    @classmethod
    def of(cls, fit: Fit, by_group: bool) -> "Results":
        if not by_group:
            return cls(fit)
        try:
            return cls(fit, compare_groups(fit.data, fit.model, fit.errors, fit.weights, fixed=fit.fixed))
        except (DataError, FitError) as error:
            return cls(fit, None, f"The groups could not be compared, so this is one curve for all fish. {error}")

    @property
    def notes(self) -> tuple[str, ...]:
        notes = (self.why_no_groups, *self.fit.notes, *(self.groups.notes if self.groups else ()))
        return tuple(dict.fromkeys(filter(None, notes)))

    @property
    def method(self) -> tuple[list[str], list[str]]:
        """The statements, and the references with the credit for the data."""
        lines = [result.methods.splitlines() for result in (self.fit, self.groups) if result is not None]
        references = [line for own in lines for line in own[1:]]
        return [own[0] for own in lines], list(dict.fromkeys(filter(None, [*references, self.fit.data.source])))

    def script(self, from_data_file: bool = False) -> str:
        compared = (self.groups.fit.estimate, self.groups.alpha) if self.groups else None
        return script.as_python(self.fit.estimate, compared, from_data_file)

    def figure(self, labels: Labels) -> "Figure":
        from ..reporting.figures.style import label

        figure = (self.groups or self.fit).plot()
        label(figure.axes[0], labels.x, labels.y, labels.title)
        return figure

    def picture(self, labels: Labels, kind: str, dpi: int = 300) -> bytes:
        from ..reporting.figures.style import as_bytes

        return as_bytes(self.figure(labels), kind, dpi)

    @cached_property
    def _group_intervals(self) -> tuple[str, Intervals]:
        assert self.groups is not None
        return selected_intervals(self.groups)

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
            found["models.csv"] = compare(fit.data, models, "aicc", fit.errors, fit.weights).reset_index()
        if self.groups:
            with part(0.6, 1):
                found["group_estimates.csv"] = tables.group_estimates(self.groups.fit, *self._group_intervals)
            found["group_predictions.csv"] = tables.group_predictions(self.groups.fit)
            found["group_tests.csv"] = tables.group_tests(self.groups)
            found["group_models.csv"] = self.groups.table.reset_index()
            with suppress(FitError):
                found["group_differences.csv"] = self.groups.differences.reset_index()
        return found

    def files(self, labels: Labels) -> dict[str, bytes]:
        """The script among them reads the aged fish from the table among them, and holds any tag returns itself."""
        files = {name: as_csv(table) for name, table in self.tables.items()}
        for kind in "png", "svg", "pdf":
            checkpoint()
            files[f"figure.{kind}"] = self.picture(labels, kind)
        statements, references = self.method
        code = self.script(from_data_file=True)
        title = labels.title or self.fit.data.name
        ages, tags = parts_of(self.fit.data)
        if ages is not None:
            files[script.DATA_FILE] = as_csv(script.plain_table(ages))
        if tags is not None:
            files["tag_returns.csv"] = as_csv(tags.frame)
        return files | {
            "method.txt": "\n\n".join([*statements, *references]).encode("utf-8", "replace") + b"\n",
            SCRIPT_FILE: code.encode(),
            "report.html": html_report(title, files["figure.png"], self._sections(), code),
        }

    def _sections(self) -> dict[str, list[Block]]:
        estimate, data = self.fit.estimate, self.fit.data
        sections: dict[str, list[Block]] = {}
        if self.notes:
            sections["Notes"] = [Notes(self.notes)]
        if self.groups:
            method, intervals = self._group_intervals
            sections["Groups"] = [
                Sentence(self.groups.conclusion, bold=True),
                overall_sentence(self.groups),
                tests_table(self.groups),
                models_table(self.groups),
                Sentence(f"The selected model, with 95% {method} intervals:"),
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
        sections["Other curves, for all fish together"] = _ranking_blocks(self.tables["models.csv"])
        sections["Data"] = [Sentence(f"{data.name}: {summary_of_parts(data)}."), *map(Sentence, data.notes)]
        sections["Method"] = [Sentence(line) for lines in self.method for line in lines]
        return sections


def _ranking_blocks(ranking: pd.DataFrame) -> list[Block]:
    rows = [
        (row.model, number(row.k), number(row.sse, 6), decimals(row.aicc), decimals(row.delta), decimals(row.weight, 3))
        for row in ranking.itertuples()
    ]
    notes = [f"{row.model}: {row.note}" for row in ranking.itertuples() if row.note]
    return [Table(("curve", "k", "SSE", "AICc", "Δ", "weight"), rows), Notes(notes)]
