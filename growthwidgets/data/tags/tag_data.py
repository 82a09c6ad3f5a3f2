"""Tag returns, ready to fit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import pandas as pd

from growthwidgets.data.origin import Origin
from growthwidgets.data.source import Source
from growthwidgets.data.units import measure_in_words
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import plural


@dataclass(frozen=True, eq=False, repr=False)
class TagData(Source):
    r"""Sizes at release and at recapture, from `read_tags` or `datasets.load`. Every method returns new data.

    Attributes
    ----------
    kind : "tags"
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

    kind: ClassVar[str] = "tags"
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
        known, the decimal year in which the fish was `released`; and any `group`.
        """
        return self.measured.drop(list(self.omitted))

    @property
    def n(self) -> int:
        """The number of recaptures."""
        return len(self.measured) - len(self.omitted)

    @property
    def amount(self) -> str:
        """How much data there is, in words: '138 tag returns'."""
        return plural(self.n, "tag return")

    @property
    def summary(self) -> str:
        time = self.frame["time"]
        measure = measure_in_words(self.quantity, self.unit)
        return f"{self.amount}, {time.min():.3g} to {time.max():.3g} years at liberty, {measure}"

    @property
    def _filtered(self) -> pd.DataFrame:
        return self.measured

    @property
    def _omitted(self) -> tuple[int, ...]:
        return self.omitted

    def _with_rows(self, filtered: pd.DataFrame, omitted: tuple[int, ...], origin: Origin) -> "TagData":
        return replace(self, measured=filtered, omitted=omitted, origin=origin)

    def _own_notes(self) -> Iterator[Note]:
        rows = self.frame
        if shrank := int((rows["recapture"] < rows["release"]).sum()):
            yield Note(
                "shrank",
                f"Kept {shrank:,} fish that shrank. Errors of measurement go both ways, so leaving out such fish "
                "would overstate growth.",
            )
        if len(at_once := rows.index[rows["time"] == 0].to_numpy()):
            yield Note(
                "no_time",
                f"Kept {len(at_once):,} fish with a time at liberty of zero ({self.origin.places(at_once)}). Such "
                "fish show the error of measurement, and no growth.",
            )

    def _overview(self) -> str:
        return self.frame.to_html(index=False, max_rows=10, na_rep="", float_format="{:.6g}".format)
