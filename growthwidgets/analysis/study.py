"""A fit with all that the user has chosen beside it: the groups, the legal size and the ranking. One result."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ..data import GrowthData
from ..data.kinds import AnyData
from ..data.provenance import preparation
from ..data.source import Source
from ..errors import DataError, FitError
from ..models import Model
from ..notes import Note, once
from ..progress import part
from ..reporting import summary
from ..reporting.layout import Block, Heading, Notes, Sentence, TableBlock, interval_blocks
from ..reporting.own_model import is_own
from ..reporting.result import Result, script_of
from ..reporting.script import DATA, Code, Script, call, fit_call, literal
from ..text import decimals, from_to, listed, number
from ..wording import sentences
from .comparison.ranking import CRITERION_LABELS, compare
from .comparison.result import Comparison, asymptote_in_words
from .comparison.rows import usual_with
from .each import EachFit, fit_each
from .each.result import rows_in_print
from .fit import Fit
from .groups import GroupComparison, GroupFit, compare_groups
from .groups.fit import quick_intervals, samples_table, what_is_shared
from .groups.result import (
    models_table,
    name_of_chosen,
    notes_beside,
    overall_sentence,
    reading_method,
    tables_of_tests,
    tests_table,
)
from .tables import CONFIDENCE, frame_block
from .uncertainty import age_with_interval, indices_table, spread_table, with_age_as_parameter
from .with_priors import NO_PRIORS, WithPriors

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Choices(NamedTuple):
    """What the user has chosen beside the fit."""

    by_group: bool = False
    separate: tuple[str, ...] | None = None  # the parameters that differ between groups; None as the tests select
    legal_size: float | None = None
    criterion: str = "aicc"
    all_curves: bool = False
    priors: tuple[tuple[str, tuple[float, float]], ...] = ()


def has_groups(data: AnyData) -> bool:
    """Whether there is anything to compare. After a filter to one sex, there is not."""
    if not isinstance(data, Source):
        return False
    rows = data.rows.used if isinstance(data, GrowthData) else data.frame
    return "group" in rows and rows["group"].nunique() > 1


@dataclass(frozen=True, eq=False, repr=False)
class Study(Result):
    """Each part is made when it is first asked for."""

    fit: Fit  # of all fish together
    choices: Choices = Choices()
    groups: GroupComparison | None = None
    why_no_groups: tuple[Note, ...] = ()
    each: EachFit | None = None
    priors: WithPriors = NO_PRIORS

    @classmethod
    def of(cls, fit: Fit, choices: Choices) -> "Study":
        study = cls._without_priors(fit, choices)
        if not choices.priors:
            return study
        by_group = choices.by_group and has_groups(fit.data)
        return replace(study, priors=WithPriors.of(fit, dict(choices.priors), by_group, choices.legal_size))

    @classmethod
    def _without_priors(cls, fit: Fit, choices: Choices) -> "Study":
        if not (choices.by_group and has_groups(fit.data)):
            return cls(fit, choices)
        arguments = {"model": fit.model, "fixed": fit.fixed, **fit.estimate.sample.arguments}
        each = None
        with suppress(DataError, FitError), part(0, 0.3):
            each = fit_each(fit.data, **arguments)
        try:
            with part(0.3, 1):
                return cls(fit, choices, compare_groups(fit.data, **arguments), each=each)
        except (DataError, FitError) as error:
            shown = "each is fitted alone" if each else "this is one curve for all fish"
            why = sentences(f"The groups could not be compared, so {shown}.", error)
            return cls(fit, choices, why_no_groups=(Note("no_groups", why),), each=each)

    @property
    def data(self) -> Any:
        return self.fit.data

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

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        notes = [*self.why_no_groups]
        if self._own_sharing:
            notes.append(Note("own_sharing", self._own_sharing))
        if self.groups and self.group_fit:
            notes += notes_beside(self.groups, self.group_fit)
        elif self.each:
            notes += self.each.notes
        # A group names its own suspect rows, and more surely than all fish together can.
        kinds = {note.code.partition(":")[0] for note in notes if note.remedy and note.remedy.leave_out}
        return once([*self.priors.notes, *notes, *(note for note in self.fit.notes if note.code not in kinds)])

    @property
    def methods(self) -> str:
        """How the fish were prepared is said once, and first."""
        prepared = preparation(self.data)
        results = self.fit, self.groups, self.each, self.priors.posterior
        lines = [result.methods.splitlines() for result in results if result is not None]
        statements = [prepared, *(own[0].removesuffix(f" {prepared}") for own in lines), self._own_sharing]
        references = dict.fromkeys(line for own in lines for line in own[1:])
        return "\n".join([sentences(*statements), *references])

    def plot(self) -> "Figure":
        return (self.group_fit or self.each or self.priors.posterior or self.fit).plot()

    def other_figures(self) -> dict[str, "Figure"]:
        """For the download, by name."""
        is_crowded_out = self.group_fit or self.each
        return {"posterior": self.priors.posterior.plot()} if self.priors.posterior and is_crowded_out else {}

    @property
    def residuals(self) -> pd.DataFrame:
        return (self.group_fit or self.each or self.fit).residuals

    def plot_residuals(self) -> "Figure":
        return (self.group_fit or self.each or self.fit).plot_residuals()

    @cached_property
    def estimates(self) -> list[Block]:
        """The numbers to quote, for the screen."""
        estimate = self.fit.estimate
        blocks: list[Block] = []
        if self.group_fit:
            blocks += [Sentence("The groups", bold=True), summary.parameter_table(self.group_fit.estimate)]
        elif self.each:
            blocks += [Sentence("Each group alone", bold=True), *rows_in_print(self.each)]
        if blocks:
            blocks.append(Sentence("All fish together", bold=True))
        blocks += [summary.parameter_table(estimate), summary.figures(estimate), *self._age_blocks]
        if self.priors.blocks:
            return [*self.priors.blocks, Sentence("Without the priors", bold=True), *blocks]
        return blocks

    @cached_property
    def _ages_at_size(self) -> pd.DataFrame | None:
        size = self.choices.legal_size
        if size is None:
            return None
        try:
            ages = {"all": age_with_interval(self.fit, size)}
        except FitError:  # there are no ages, or too few observations for an interval
            return None
        if self.groups and self.group_fit:
            method = reading_method(self.groups)
            words = "delta method, robust" if method == "robust" else "delta method"
            for label in self.group_fit.estimate.sharing.labels:
                ages[f"group {label}"] = self.group_fit.age_intervals(size, label, method), words
        rows = [(label, size, *table.iloc[0], method) for label, (table, method) in ages.items()]
        return pd.DataFrame(rows, columns=["fish", "size", "age", *CONFIDENCE.values(), "method"])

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
        return [Sentence(f"Age at {size}", bold=True), TableBlock(header, rows, left=2)]

    def _script(self) -> Script:
        parts = [script_of(result) for result in (self.fit, self.groups, self.each) if result is not None]
        return parts[0]._replace(
            lines=[
                *(line for script in parts for line in script.lines),
                *self._chosen_lines,
                *self._last_lines,
                *self.priors.lines,
            ]
        )

    @property
    def _last_lines(self) -> list[str]:
        shown = "chosen" if self._own_sharing else "groups" if self.groups else "each" if self.each else "fit"
        fit = self.fit
        is_usual = self._models == fit.estimate.sample.usual_models()
        models = "usual" if is_usual else Code(f"[{', '.join(map(literal, self._models))}]")
        options = {"criterion": self.choices.criterion, **fit.estimate.sample.arguments}
        return [
            f"residuals = {shown}.residuals  # {shown}.plot_residuals() draws them",
            call("ranking = gw.compare", DATA, models, **options),
            "print(ranking)",
        ]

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
            lines += [fit_call("at_size = gw.fit", refitted), 'print(at_size.intervals("profile"))']
        if self.groups and self.group_fit:
            for label in self.group_fit.estimate.sharing.labels:
                lines.append(
                    f"print({label!r}, {shown}.age_intervals({size!r}, {label!r}, {reading_method(self.groups)!r}))"
                )
        return lines

    @property
    def _models(self) -> list[Model]:
        sample = self.fit.estimate.sample
        models = sample.all_models() if self.choices.all_curves else usual_with(sample, self.fit.model)
        return [*models, self.fit.model] if is_own(self.fit.model) else models

    @cached_property
    def _ranking(self) -> Comparison:
        return compare(self.data, self._models, self.choices.criterion, **self.fit.estimate.sample.arguments)

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        with part(0, 0.3):
            tables = self.fit.tables()
        with part(0.3, 0.6):
            tables |= self._ranking.tables()
        if self._ages_at_size is not None:
            tables["age_at_size"] = self._ages_at_size
        if self.groups and self.group_fit:
            with part(0.6, 1):
                tables |= self.group_fit.tables() | tables_of_tests(self.groups)
        return tables | (self.each.tables() if self.each else {}) | self.priors.tables()

    def tables(self) -> dict[str, pd.DataFrame]:
        return self._tables

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = [Heading("Notes"), Notes(self.notes)] if self.notes else []
        if self.priors.blocks:
            blocks += [Heading("With the priors"), *self.priors.blocks, Sentence("All that follows is without them.")]
        blocks += self._group_blocks()
        if self.each:
            blocks += [Heading("Each group alone"), *rows_in_print(self.each)]
        blocks += [Heading("All fish together" if self.groups or self.each else "The fit"), *self._fit_blocks()]
        if self._age_blocks:
            blocks += [Heading("The age at a size"), *self._age_blocks]
        return [*blocks, Heading("Other curves, for all fish together"), *self._ranking_blocks()]

    def _group_blocks(self) -> list[Block]:
        if not (self.groups and self.group_fit):
            return []
        method, intervals = quick_intervals(self.group_fit)
        return [
            Heading("Groups"),
            Sentence(self.groups.conclusion, bold=True),
            overall_sentence(self.groups),
            tests_table(self.groups),
            models_table(self.groups),
            Sentence(f"The {'chosen' if self._own_sharing else 'selected'} model, with 95% {method} intervals:"),
            *interval_blocks(intervals),
            frame_block(samples_table(self.group_fit)),
            indices_table(self.group_fit.indices(), self.data),
        ]

    def _fit_blocks(self) -> list[Block]:
        estimate = self.fit.estimate
        blocks: list[Block] = [summary.title(estimate), summary.parameter_table(estimate), summary.figures(estimate)]
        if estimate.df > 0 and estimate.free:
            indices = self.fit.indices()
            blocks += [Sentence("95% profile intervals:"), *interval_blocks(self.fit.intervals("profile"))]
            blocks += [Sentence("Values to quote, with 95% Wald intervals:"), indices_table(indices, self.data)]
            blocks += [Notes(indices.notes), spread_table(self.fit.spread_intervals())]
        return blocks

    def _ranking_blocks(self) -> list[Block]:
        """A note that several curves have is given once, with their names."""
        criterion = self.choices.criterion
        columns = self._ranking[["k", "sse", criterion, "delta", "weight"]]
        rows = [
            (model, number(k), number(sse, 6), decimals(score), decimals(delta), decimals(weight, 3))
            for model, k, sse, score, delta, weight in columns.itertuples()
        ]
        said = {note.code for note in self.notes}
        notes: list[str] = [note for note in self._ranking.notes if note.code not in said]
        by_code: dict[str, dict[str, str]] = {}
        for name in self._ranking.index:
            fit = self._ranking.fits.get(name)
            if fit is None:
                notes.append(f"{name}: {self._ranking.loc[name, 'note']}")
                continue
            for note in fit.notes:
                if not (note.about_data or note in self.notes or note in self._ranking.notes):
                    by_code.setdefault(note.code, {})[name] = note
        for by_name in by_code.values():
            first, *others = by_name
            also = f" The same goes for {listed(others)}." if others else ""
            notes.append(f"{first}: {by_name[first]}{also}")
        table = TableBlock(("curve", "k", "SSE", CRITERION_LABELS[criterion], "Δ", "weight"), rows)
        return [table, Sentence(asymptote_in_words(self._ranking)), Notes(notes)]
