"""What every kind of observation has in common: rows of a table, which can be filtered and left out."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd

from growthwidgets.data import labels
from growthwidgets.data.origin import Origin, known_ids
from growthwidgets.data.steps import RecipeStep
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import html, plural
from growthwidgets.wording import worded

Self = TypeVar("Self", bound="Source")


class Source(ABC):
    """A subclass is a frozen dataclass. It says which rows it has, and how to make itself again with others."""

    kind: ClassVar[str]
    origin: Origin
    name: str
    quantity: str
    unit: str | None
    source: str
    truth: Mapping[str, float] | None

    @property
    @abstractmethod
    def _filtered(self) -> pd.DataFrame:
        """All the rows that the filters keep, by row id, whether or not they are left out."""

    @property
    @abstractmethod
    def _omitted(self) -> tuple[int, ...]:
        """The ids of those that are left out."""

    @abstractmethod
    def _with_rows(self: Self, filtered: pd.DataFrame, omitted: tuple[int, ...], origin: Origin) -> Self: ...

    @abstractmethod
    def _overview(self) -> str:
        """A short HTML table for a notebook."""

    @property
    @abstractmethod
    def frame(self) -> pd.DataFrame:
        """A copy of the rows in use, by row id."""

    @property
    @abstractmethod
    def summary(self) -> str:
        """The amount, the range and the measure, in a line."""

    @property
    def left_out(self) -> pd.DataFrame:
        """The rows that `without` has left out, as they were measured."""
        return self._filtered.loc[list(self._omitted)].copy()

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed or left out, in plain sentences."""
        notes = [*self.origin.notes, *self.origin.later_notes]
        if self._omitted:
            lines = self.origin.places(np.array(self._omitted))
            notes.append(Note("left_out", f"Left out {plural(len(self._omitted), 'row')} by choice ({lines})."))
        return (*notes, *self._own_notes())

    def _own_notes(self) -> Iterable[Note]:
        return ()

    def where(self: Self, /, **values: Any) -> Self:
        """Keep the rows with these values in any column of the original table, or in `group`.

        Each value may be a list, or a range such as ``slice(2005, 2010)``, with both its ends. Case, spaces and the
        spelling of a sex do not matter.

        Examples
        --------
        >>> from growthwidgets.data import datasets
        >>> datasets.load("simulated_walleye").where(sex="f").frame["group"].unique().tolist()
        ['female']
        """
        if not values:
            return self
        values = {name: labels.as_literal(wanted) for name, wanted in values.items()}
        keep = np.ones(len(self._filtered), dtype=bool)
        by_header = []
        for name, wanted in values.items():
            header, cells = self._column(name)
            keep &= labels.matches(cells, header, wanted)
            by_header.append((header, wanted))
        return self._keeping(np.flatnonzero(keep), values, by_header)

    def _keeping(self: Self, places: np.ndarray, values: dict[str, Any], by_header: list[tuple[str, Any]]) -> Self:
        note = labels.filter_note(values, len(places), len(self._filtered))
        origin = self.origin.after(RecipeStep("where", (), values), note)
        filtered = self._filtered.take(places)
        omitted = tuple(row for row in self._omitted if row in filtered.index)
        return self._after_filter(by_header, filtered, omitted, origin.hiding({*self._omitted} - {*omitted}))

    def _column(self, name: str) -> tuple[str, pd.Series]:
        """The header that a filter's name stands for, and its cells in the filtered rows."""
        if name == "group" and name in self._filtered:
            return self.origin.group_header, self._filtered[name]
        header = self.origin.table.find(name)
        return header, self.origin.cells(header, self._filtered.index.to_numpy())

    def _after_filter(
        self: Self, filters: list[tuple[str, Any]], filtered: pd.DataFrame, omitted: tuple[int, ...], origin: Origin
    ) -> Self:
        return self._with_rows(filtered, omitted, origin)

    def without(self: Self, rows: int | Iterable[int]) -> Self:
        """Leave out rows by their id, the index of `frame`. `restore` brings them back.

        Examples
        --------
        >>> from growthwidgets.data import datasets
        >>> datasets.load("turbot").without([0, 8]).n
        7
        """
        return self._omitting({*self._omitted, *known_ids(rows, self._filtered.index)})

    def restore(self: Self, rows: int | Iterable[int] | None = None) -> Self:
        """Bring back these rows, or all that `without` has left out.

        Examples
        --------
        >>> from growthwidgets.data import datasets
        >>> datasets.load("turbot").without([0, 8]).restore(8).n
        8
        """
        return self._omitting(set() if rows is None else {*self._omitted} - known_ids(rows, self._filtered.index))

    def _omitting(self: Self, ids: set[int]) -> Self:
        return self._with_rows(self._filtered, tuple(sorted(ids)), self.origin.omitting(ids))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {self.summary}>"

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{html(note)}</li>" for note in (*self.notes, self.source) if note)
        return f"<div><p><b>{html(self.name)}</b>: {html(self.summary)}</p>{self._overview()}<ul>{notes}</ul></div>"


def row_ids(source: Source) -> pd.Index:
    """Of all the rows that the filters keep, whether or not they are left out."""
    return source._filtered.index


def omitted_ids(source: Source) -> tuple[int, ...]:
    return source._omitted


def group_labels(source: Source) -> pd.Series:
    """Of all the rows that the filters keep. A `DataError` if there are none."""
    if "group" not in source._filtered:
        advice = worded(
            'Choose a group column in the loader, or read with group="Sex".', "Choose a column under Group, in Data."
        )
        raise DataError("These data have no groups. " + advice)
    return source._filtered["group"]


def one_group(source: Self, label: str, places: np.ndarray) -> Self:
    """As ``where(group=label)``, without a search through all the rows: ``places`` are those of its own."""
    return source._keeping(places, {"group": label}, [(source.origin.group_header, label)])


def picked_group(source: Source) -> Any:
    """The label by which one group was picked out after the reading, or None."""
    filters = [step.kwargs for step in source.origin.later_steps if step.call == "where"]
    return next((own["group"] for own in reversed(filters) if own.keys() == {"group"}), None)


def has_several_groups(data: object) -> bool:
    """Also while one of them is picked out."""
    if not isinstance(data, Source) or "group" not in data._filtered:
        return False
    return picked_group(data) is not None or data._filtered["group"].nunique() > 1
