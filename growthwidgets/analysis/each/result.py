"""`fit_each`, and its result."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ...arguments import one_of
from ...data import GrowthData
from ...data.kinds import with_own_groups
from ...data.labels import as_list, as_text
from ...data.provenance import method_statement
from ...data.tags import TagData
from ...data.units import CM_PER_UNIT
from ...errors import FitError
from ...fitting.error_models import ERRORS, WEIGHTS
from ...fitting.estimate import checked_holds
from ...fitting.method import USUAL, Method
from ...fitting.sample import Sample
from ...fitting.uncertainty.indices import UNKNOWN_UNIT
from ...models import Model, VonBertalanffy, as_model
from ...notes import Note, Remedy
from ...progress import checkpoint
from ...references import PAULY
from ...reporting import summary
from ...reporting.layout import Block, Intervals, Notes, Sentence
from ...reporting.result import Result
from ...reporting.script import Script, fit_call
from ...text import names, plural, quoted
from ...wording import sentences
from ..fit import Fit, fit
from ..tables import frame_block
from .stocks import Fits, Stocks
from .table import each_table, in_brief

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PRINTED = 60


class _Asked(NamedTuple):
    """As they were given, before any group filled in a default of its own."""

    model: Model
    errors: str
    weights: str
    fixed: dict[str, float]
    tag_method: str
    ageing_error: float | str | None


@dataclass(frozen=True, eq=False, repr=False)
class EachFit(Result):
    """The result of `fit_each`.

    Attributes
    ----------
    table
        A row for each group: ``n``, the ``youngest`` and ``oldest`` age, each parameter, the spread, ``phi_prime``,
        and its ``notes`` in a few words. ``K_se``, ``K_lower`` and ``K_upper`` go with ``K``, at 95%. A group that
        cannot be fitted has the reason under ``notes``.
    fits
        The `Fit` of each group that has one, by its label. It has the notes in full.
    failures
        The error of each other group, by its label.
    params
        The estimates, by names such as ``"K North"``.
    """

    table: pd.DataFrame
    fits: Mapping[str, Fit]
    failures: Mapping[str, FitError]
    _stocks: Stocks
    _codes: Mapping[str, tuple[str, ...]]
    _method: str
    _asked: _Asked

    @property
    def data(self) -> Any:
        return self._stocks.data

    @cached_property
    def _first(self) -> Fit:
        return next(iter(self.fits.values()))

    @property
    def params(self) -> dict[str, float]:
        return self.intervals()["estimate"].to_dict()

    def intervals(self) -> Intervals:
        """Those of the table, with a row for each parameter and group."""
        rows = {
            f"{name} {label}": [row.get(name + end) for end in ("", "_lower", "_upper")]
            for name in self._first.estimate.estimated
            for label, row in self.table.loc[list(self.fits)].to_dict("index").items()
        }
        table = Intervals(rows.values(), pd.Index(rows, name="parameter"), ["estimate", "lower", "upper"], dtype=float)
        table.attrs.update(notes=(), methods=self.methods)
        return table

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """Each kind once, in the words of the first group that has it."""
        return tuple(self._notes())

    def _notes(self) -> Iterator[Note]:
        if self._stocks.unlabelled:
            yield Note("unlabelled", f"Left out {plural(self._stocks.unlabelled, 'row')} with no group label.")
        if self.failures:
            first, error = next(iter(self.failures.items()))
            words = f"Not fitted: {names(list(self.failures), 6)}. For {quoted(first)}:"
            yield Note("not_fitted", sentences(words, error))
        if "phi_prime" in self.table and self.data.unit not in CM_PER_UNIT:
            yield UNKNOWN_UNIT
        by_code = defaultdict(list)
        for label, codes in self._codes.items():
            for code in codes:
                by_code[code].append(label)
        for code, (first, *others) in by_code.items():
            also = f" The same goes for {names(others, 6)}." if others else ""
            for note in self.fits[first].notes:
                if note.code == code:
                    remedy = note.remedy if note.remedy and _suits_all(note.remedy) else None
                    yield Note(code, f"Group {quoted(first)}: " + note + also, remedy, note.about_data)

    @property
    def methods(self) -> str:
        """How these fits were made, in words for a report, followed by the citations."""
        estimate = self._first.estimate
        whole = Sample.of(self.data, self._first.errors, self._first.weights, estimate.sample.method)
        statement = (
            f"The {estimate.model.label} growth curve was fitted separately for each of {len(self.fits):,} groups, in "
            f"all {whole.statement()}{summary.what_was_held(estimate)}. The 95% limits are "
            f"{summary.interval_words(estimate, self._method)}"
        )
        cited = [*summary.cited(estimate), *([PAULY] if "phi_prime" in self.table else [])]
        return method_statement(statement, *cited, data=self.data)

    def tables(self) -> dict[str, pd.DataFrame]:
        """``each_group``, which is the table with the labels as a column."""
        return {"each_group": self.table.reset_index()}

    def plot(self, groups: Iterable[Any] | None = None, *, band: str | None = "confidence") -> "Figure":
        """A panel for each of these groups, as a matplotlib figure; by default for all, or the first 60.

        ``band`` is as for `Fit.plot`. Panels share their axes unless the groups differ greatly in size or age.
        """
        from ...reporting.figures.panels import MOST_PANELS, Subject, panels

        labels = list(self.table.index) if groups is None else [as_text(label) for label in as_list(groups)]
        if not labels or not {*labels} <= {*self.table.index}:
            raise FitError(f"Those are not all groups. Choose from {names(list(self.table.index), 20)}.")
        labels = [label for label in labels if self.table.loc[label, "n"]]
        subjects = [
            Subject(label, self._stocks.fish(label), self.fits[label].estimate if label in self.fits else None)
            for label in labels[:MOST_PANELS]
        ]
        title = f"The first {MOST_PANELS} of {len(labels):,} groups" if len(labels) > MOST_PANELS else None
        return panels(subjects, band, title)

    @property
    def residuals(self) -> pd.DataFrame:
        """Each group's about its own curve. See `Fit.residuals`."""
        parts = []
        for own in self.fits.values():
            checkpoint()
            parts.append(own.residuals)
        return pd.concat(parts)

    def plot_residuals(self) -> "Figure":
        """Those of all groups together. See `Fit.plot_residuals`."""
        from ...reporting.figures.residuals import residuals_figure

        return residuals_figure(self.residuals, self.data)

    def _script(self) -> Script:
        more = {} if self._method == "wald" else {"intervals": self._method}
        call = fit_call("each = gw.fit_each", self._asked, **more)
        return Script(self.data, [call, "print(each)"], [self._asked.model])

    def _blocks(self) -> list[Block]:
        title = (
            f"{summary.title(self._first.estimate).words}, for each of {len(self.table):,} groups, with 95% intervals"
        )
        return [Sentence(title, bold=True), *rows_in_print(self), Notes(self.notes, self.data.notes)]


def _suits_all(remedy: Remedy) -> bool:
    """A hold, a design or a row to leave out suits one group only."""
    return bool(remedy.errors or remedy.tag_method or remedy.ageing_error)


def rows_in_print(each: EachFit) -> list[Block]:
    """The notes follow the table, which would else be too wide."""
    blocks: list[Block] = [frame_block(each.table.head(_MOST_PRINTED).drop(columns="notes").reset_index())]
    if len(each.table) > _MOST_PRINTED:
        blocks.append(Sentence(f"The table has {len(each.table) - _MOST_PRINTED:,} more rows."))
    return blocks


def fit_each(
    data: GrowthData | TagData,
    model: str | Model = "von_bertalanffy",
    errors: str = "normal",
    weights: str = "fish",
    fixed: Mapping[str, float] | None = None,
    *,
    intervals: str = "wald",
    tag_method: str = "fabens",
    ageing_error: float | str | None = None,
) -> EachFit:
    """Fit every group alone, such as each species, lake or year. To test whether they differ, use `compare_groups`.

    Parameters
    ----------
    data
        Ages or tag returns that were read with ``group=``, in up to 10,000 groups.
    model, errors, weights, fixed, tag_method, ageing_error
        As for `fit`.
    intervals
        A method of `Fit.intervals`. The bootstrap has seed 0.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> each = gw.fit_each(gw.datasets.load("simulated_walleye"))
    >>> each.table.index.tolist(), each.fits["male"].model.name
    (['female', 'male'], 'von_bertalanffy')
    """
    source = with_own_groups(data)
    model = as_model(model)
    one_of("errors", errors, tuple(ERRORS))
    one_of("weights", weights, WEIGHTS)
    one_of("intervals", intervals, ("wald", "robust", "profile", "bootstrap"))
    held = checked_holds(model, fixed)
    stocks = Stocks(source)
    asked = _Asked(model, errors, weights, held, *Method.of(tag_method, ageing_error))
    fits = Fits(stocks, partial(fit, **asked._asdict()))
    is_plain = asked == (VonBertalanffy(), "normal", "fish", {}, *USUAL) and intervals == "wald"
    table, failures = each_table(stocks, fits, intervals, is_plain)
    if not fits:
        label, error = next(iter(failures.items()))
        raise FitError(sentences(f"No group can be fitted. For {quoted(label)}:", error))
    codes = table.pop("codes").to_dict()
    table = table[_in_order(table.columns)]
    table["notes"] = [
        f"Not fitted. {failures[label]}" if label in failures else "; ".join(dict.fromkeys(map(in_brief, own)))
        for label, own in codes.items()
    ]
    return EachFit(table, fits, failures, stocks, codes, intervals, asked)


def _in_order(columns: pd.Index) -> list[str]:
    """Each estimate with its own columns after it, and φ′ last."""
    ends = ("_se", "_lower", "_upper")
    own = sorted((name for name in columns if not name.endswith(ends)), key=lambda name: name == "phi_prime")
    return [name + end for name in own for end in ("", *ends) if name + end in columns]
