"""Tag returns, ready to fit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from growthwidgets.data import labels
from growthwidgets.data.origin import Origin, known_ids
from growthwidgets.data.steps import Step
from growthwidgets.data.units import measure_in_words
from growthwidgets.errors import DataError
from growthwidgets.text import html, plural


@dataclass(frozen=True, eq=False, repr=False)
class TagData:
    r"""Sizes at release and at recapture, from `read_tags` or `datasets.load`. Every method returns new data.

    Attributes
    ----------
    name, source : str
        A short title; the credit and licence, if any.
    quantity : {"length", "mass", "size"}
        What was measured; "size" when that is not known.
    unit : str or None
    age_unit : "year"
        Times are always converted to years.
    truth : dict or None
        The true parameters, for simulated data.
    measured, omitted, origin
        The package's own view of the rows, and of where they came from. Their members may change.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> gw.read_tags("L1 (cm),L2 (cm),days at liberty\n31,38,400\n45,47,210\n")
    <TagData 'Pasted table': 2 tag returns, 0.575 to 1.1 years at liberty, length in cm>
    """

    measured: pd.DataFrame  # all that the filters keep, by row id; shared, so copy it before changing it
    origin: Origin
    name: str
    quantity: str = "size"
    unit: str | None = None
    source: str = ""
    truth: Mapping[str, float] | None = None
    omitted: tuple[int, ...] = ()

    age_unit: ClassVar[str] = "year"
    design: ClassVar[None] = None
    counts: ClassVar[None] = None

    def __post_init__(self) -> None:
        if not self.n:
            raise DataError("No fish would be left. Restore some, or widen the filter.")

    @property
    def frame(self) -> pd.DataFrame:
        """A copy of the rows, by row id.

        The columns are the sizes `release` and `recapture`, the `time` between them in years, and, if dates are
        known, the decimal year in which the fish was `released`.
        """
        return self.measured.drop(list(self.omitted))

    @property
    def left_out(self) -> pd.DataFrame:
        """The rows that `without` has left out."""
        return self.measured.loc[list(self.omitted)].copy()

    @property
    def n(self) -> int:
        """The number of recaptures."""
        return len(self.measured) - len(self.omitted)

    @property
    def amount(self) -> str:
        """How much data there is, in words: '138 tag returns'."""
        return plural(self.n, "tag return")

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out, in plain sentences."""
        rows, notes = self.frame, [*self.origin.notes, *self.origin.later_notes]
        if self.omitted:
            lines = self.origin.places(np.array(self.omitted))
            notes.append(f"Left out {plural(len(self.omitted), 'row')} by choice ({lines}).")
        if shrank := int((rows["recapture"] < rows["release"]).sum()):
            notes.append(
                f"Kept {shrank:,} fish that shrank. Errors of measurement go both ways, so leaving out such fish "
                "would overstate growth."
            )
        if len(at_once := rows.index[rows["time"] == 0].to_numpy()):
            notes.append(
                f"Kept {len(at_once):,} fish with a time at liberty of zero ({self.origin.places(at_once)}). Such "
                "fish show the error of measurement, and no growth."
            )
        return tuple(notes)

    def where(self, /, **values: Any) -> "TagData":
        """Keep the rows with these values in any column of the original table. Each value may be a list."""
        if not values:
            return self
        values = {name: labels.as_literal(wanted) for name, wanted in values.items()}
        keep = np.ones(len(self.measured), dtype=bool)
        for name, wanted in values.items():
            header = labels.find_column(name, self.origin.table.columns)
            keep &= labels.matches(self.origin.cells(header, self.measured.index.to_numpy()), header, wanted)
        origin = self.origin.after(Step("where", (), values), labels.filter_note(values, keep))
        measured = self.measured[keep]
        omitted = tuple(row for row in self.omitted if row in measured.index)
        return replace(self, measured=measured, omitted=omitted, origin=origin.hiding({*self.omitted} - {*omitted}))

    def without(self, rows: int | Iterable[int]) -> "TagData":
        """Leave out rows by their id, the index of `frame`. `restore` brings them back."""
        return self._omitting({*self.omitted, *known_ids(rows, self.measured.index)})

    def restore(self, rows: int | Iterable[int] | None = None) -> "TagData":
        """Bring back these rows, or all that `without` has left out."""
        return self._omitting(set() if rows is None else {*self.omitted} - known_ids(rows, self.measured.index))

    def _omitting(self, ids: set[int]) -> "TagData":
        return replace(self, omitted=tuple(sorted(ids)), origin=self.origin.omitting(ids))

    def __repr__(self) -> str:
        return f"<TagData {self.name!r}: {summary_of_tags(self)}>"

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{html(note)}</li>" for note in (*self.notes, self.source) if note)
        table = self.frame.to_html(index=False, max_rows=10, na_rep="", float_format="{:.6g}".format)
        return f"<div><p><b>{html(self.name)}</b>: {html(summary_of_tags(self))}</p>{table}<ul>{notes}</ul></div>"


def summary_of_tags(tags: TagData) -> str:
    """The amount, the times and the measure, in a line."""
    time = tags.frame["time"]
    measure = measure_in_words(tags.quantity, tags.unit)
    return f"{tags.amount}, {time.min():.3g} to {time.max():.3g} years at liberty, {measure}"
