"""Sizes at age, ready to fit."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from growthwidgets.data import ages, labels
from growthwidgets.data.designs import Design, LengthStrata
from growthwidgets.data.origin import Origin
from growthwidgets.data.rows import DataRows, counts_of
from growthwidgets.data.source import Source
from growthwidgets.data.steps import RecipeStep
from growthwidgets.data.table import Table
from growthwidgets.data.units import CM_PER_UNIT, measure_in_words
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import names, plural
from growthwidgets.wording import worded

_LEAST_UNAGED = 0.1  # of the measured fish; with fewer, the share aged is near 1 in almost every class


@dataclass(frozen=True, eq=False, repr=False)
class GrowthData(Source):
    """Sizes at age, from `read` or `datasets.load`. Every method returns new data.

    Attributes
    ----------
    kind : "ages"
    name, source : str
        A short title; the credit and licence, if any.
    quantity : {"length", "mass", "size"}
        What was measured; "size" when that is not known.
    unit : str or None
    age_unit : {"year", "quarter", "month", "week", "day", "hour"}
    counts : {None, "fish", "means"}
        Whether a row is one fish, `count` fish of that size, or the mean of `count` fish.
    truth : dict or None
        The true parameters, for data from `simulate`.
    design : a sampling design or None
        How the fish were sampled, from `sampled_by`.
    rows, origin
        The package's own view of the rows, and of where they came from. Their members may change.

    Examples
    --------
    >>> from growthwidgets.data import datasets
    >>> datasets.load("turbot")
    <GrowthData 'Baltic turbot': 9 rows, ages 1 to 9 years, length in cm>
    """

    kind: ClassVar[str] = "ages"

    rows: DataRows
    origin: Origin
    name: str
    quantity: str = "size"
    unit: str | None = None
    age_unit: str = "year"
    counts: str | None = None
    source: str = ""
    truth: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        self.rows.check(self.unit)

    @property
    def design(self) -> Design | None:
        return self.rows.design

    @property
    def frame(self) -> pd.DataFrame:
        """A copy of the rows: `age`, `size`, and any `group`, `count` and `individual`, by row id."""
        return self.rows.used.copy()

    @cached_property
    def n(self) -> int:
        """The number of measurements; for a table of means, the number of rows."""
        return round(self.rows.count.sum()) if self.counts == "fish" else len(self.rows.used)

    @cached_property
    def amount(self) -> str:
        """How much data there is, in words: '300 fish', '12 means' or '14,583 rows of 3,146 fish'."""
        rows = self.rows.used
        if self.counts == "means":
            return plural(self.n, "mean")
        if self.counts is None and "individual" in rows and (fish := rows["individual"].nunique()) < self.n:
            return f"{plural(self.n, 'row')} of {fish:,} fish"
        if self.origin.width > 1 or (self.counts is None and rows["age"].nunique() == self.n):
            return plural(self.n, "row")
        return f"{self.n:,} fish"

    @property
    def summary(self) -> str:
        measure = measure_in_words(self.quantity, self.unit)
        line = f"{self.amount}, ages {self.rows.age.min():.4g} to {self.rows.age.max():.4g} {self.age_unit}s, {measure}"
        return line if self.design is None else f"{line}, allowing for {self.design.describe(self.unit)}"

    def by_age(self) -> pd.DataFrame:
        """Give `age`, the number of fish `n`, and the `mean` and `sd` of size, youngest first.

        `sd` is NaN for a single fish, and in a table of means.

        Examples
        --------
        >>> from growthwidgets.data import datasets
        >>> datasets.load("walleye_means").by_age().head(2)
           age     n   mean  sd
        0  0.0    14  192.1 NaN
        1  1.0  4009  423.7 NaN
        """
        table = ages.summarise(*self.rows.arrays)
        return table.assign(sd=np.nan) if self.counts == "means" else table

    def merge_ages(self, *ranges: Any) -> "GrowthData":
        """Merge each inclusive (low, high) range of ages into one class at its mean age.

        `high` may be None, for all older fish. One list of pairs is accepted too.

        Examples
        --------
        >>> from growthwidgets.data import datasets
        >>> datasets.load("turbot").merge_ages((5, 6), (7, None)).by_age()["age"].tolist()
        [1.0, 2.0, 3.0, 4.0, 5.5, 8.0]
        """
        pairs = ages.checked_ranges(ranges)
        if not pairs:
            return self
        step = RecipeStep("merge_ages", pairs, {})
        note = f"Ages merged, each class at its mean age: {'; '.join(ages.describe_ranges(pairs))}."
        if self.counts == "means":
            return self._after(step, note, aged=ages.merged_means(self.rows.aged, np.array(self.rows.omitted), pairs))
        return self._after(step, note, merges=self.rows.merges + pairs)

    def to_mass(self, coefficient: float, exponent: float) -> "GrowthData":
        """Convert lengths to grams, as ``coefficient * cm ** exponent``, whatever their unit.

        Examples
        --------
        >>> from growthwidgets.data import datasets
        >>> datasets.load("turbot").to_mass(0.01, 3).frame["size"].round(1).tolist()[:2]
        [11.9, 37.2]
        """
        if self.quantity == "mass":
            raise DataError("These sizes are masses already. Read a length column to convert it.")
        if self.design is not None:
            raise DataError(
                "The sampling design is given in lengths, and does not say how fish of each mass were kept. "
                "Fit the lengths, or "
                + worded("drop the design first with sampled_by(None).", "first set the sampling to “at random”.")
            )
        if self.unit not in CM_PER_UNIT:
            raise DataError(
                "The unit of length is not known. "
                + worded('Give it when reading, as in unit="mm".', "Choose it under Unit, in Data.")
            )
        advice = "Give the two positive numbers of g = coefficient · cm^exponent, such as 0.01 and 3."
        try:
            coefficient = float(coefficient)
            exponent = float(exponent)
        except (TypeError, ValueError):
            raise DataError(f"The coefficient and the exponent are not both numbers. {advice}") from None
        with np.errstate(all="ignore"):
            mass = coefficient * (self.rows.aged["size"].to_numpy() * CM_PER_UNIT[self.unit]) ** exponent
        if not (exponent > 0 and np.all((mass > 0) & (mass < 1e100))):
            raise DataError(f"Coefficient {coefficient:g} and exponent {exponent:g} give no masses. {advice}")
        note = f"Lengths in {self.unit} converted to mass: g = {coefficient:g} · cm^{exponent:g}."
        if self.counts == "means":
            note += " The mass at the mean length is a little below the mean mass."
        step = RecipeStep("to_mass", (coefficient, exponent), {})
        return replace(self._after(step, note, aged=self.rows.aged.assign(size=mass)), quantity="mass", unit="g")

    def sampled_by(self, design: Design | None) -> "GrowthData":
        """Say how the fish were sampled, so that a fit gives the curve of the population and not of the catch.

        The design is `SizeLimits`, `LengthStrata`, `Trawl` or `GillNet`, and replaces any earlier one. None is a
        random sample at each age.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> gw.datasets.load("simulated_walleye").sampled_by(gw.SizeLimits(lower=400)).notes
        (... outside the size limits.',)
        """
        if not isinstance(design, Design | None):
            raise DataError(f"{design!r} is not a sampling design. Give one such as SizeLimits(lower=380), or None.")
        if design is not None and self.counts == "means":
            raise DataError(
                "A sampling design needs the size of each fish, and these rows are means. Read the single "
                "fish, or "
                + worded(
                    'give counts="fish" if this is a frequency table.',
                    "set “A row is” to fish of one size, if this is a frequency table.",
                )
            )
        if isinstance(design, LengthStrata):
            if any(step.call == "to_mass" for step in self.origin.later_steps):
                raise DataError("Length strata are classes of length, and these are now masses. Fit the lengths.")
            if self.origin.arguments.get("once"):
                raise DataError("Length strata count rows, and this table repeats its fish. Give one row per fish.")
            if any(note.code == "datras:lengths" for note in self.origin.table.notes):
                raise DataError(
                    "The measured fish of an ICES DATRAS file are in its HL records, which are not read, so length "
                    "strata would correct nothing. Make one table of the CA records and, as rows with a count and "
                    "no age, the HL numbers at length less the aged fish."
                )
        return self._after(RecipeStep.sampled_by(design), design=design)

    @property
    def _filtered(self) -> pd.DataFrame:
        return self.rows.aged

    @property
    def _omitted(self) -> tuple[int, ...]:
        return self.rows.omitted

    def _with_rows(self, filtered: pd.DataFrame, omitted: tuple[int, ...], origin: Origin) -> "GrowthData":
        return replace(self, rows=replace(self.rows, aged=filtered, omitted=omitted), origin=origin)

    def _column(self, name: str) -> tuple[str, pd.Series]:
        """A filter may also name a column of `frame`."""
        if name != "group" and name in self.rows.aged and name not in self.origin.table.columns:
            return name, self.rows.aged[name]
        return super()._column(name)

    def _after_filter(
        self, filters: list[tuple[str, Any]], filtered: pd.DataFrame, omitted: tuple[int, ...], origin: Origin
    ) -> "GrowthData":
        """The filters apply to the fish without an age too, which length strata count."""
        catch = self.rows.catch
        if catch is not None:
            table = origin.table
            in_table = [(header, wanted) for header, wanted in filters if table.parts_of(header)[0] in table.frame]
            catch = replace(catch, filters=(*catch.filters, *in_table))
        return replace(self, rows=replace(self.rows, aged=filtered, omitted=omitted, catch=catch), origin=origin)

    def _own_notes(self) -> Iterator[Note]:
        rows = self.rows
        if self.design is not None and len(rows.outside):
            outside = counts_of(rows.outside).sum()
            yield Note("outside_limits", f"Left out {outside:,.0f} fish outside the size limits.")
        if isinstance(self.design, LengthStrata) and rows.catch is not None:
            measured = rows.count.sum() + rows.others["count"].sum()
            unaged = rows.others.loc[rows.others["age"].isna(), "count"].sum()
            yield Note(
                "strata", f"The length strata hold {measured:,.0f} measured fish, of which {unaged:,.0f} have no age."
            )
            if unaged < _LEAST_UNAGED * measured:
                yield Note(
                    "strata_idle",
                    "Too few fish lack an age for length strata to correct anything. The table needs every fish "
                    "that was measured (in ICES DATRAS, the HL records), as rows with a size and no age.",
                )
            if columns := rows.catch.aged_only:
                yield Note(
                    "strata_unfiltered",
                    f"Unaged fish lack {names(columns)}, so the shares aged are taken without that filter.",
                )

    def _after(self, step: RecipeStep, note: str | None = None, **changes: Any) -> "GrowthData":
        """The data after a step that makes these changes to `rows`."""
        origin = self.origin.after(step, None if note is None else Note(step.call, note))
        return replace(self, rows=replace(self.rows, **changes), origin=origin)

    def _overview(self) -> str:
        return self.by_age().to_html(index=False, max_rows=24, na_rep="", float_format="{:.5g}".format)


def from_arrays(
    age: ArrayLike,
    size: ArrayLike,
    *,
    individual: ArrayLike | None = None,
    group: ArrayLike | None = None,
    quantity: str,
    unit: str | None,
    age_unit: str = "year",
    name: str,
    source: str = "",
    steps: Iterable[RecipeStep] = (),
    truth: Mapping[str, float] | None = None,
) -> GrowthData:
    """Make data from simulated numbers, taken as they are."""
    rows = pd.DataFrame({"age": np.array(age, dtype=float), "size": np.array(size, dtype=float)})
    if not (np.isfinite(rows.to_numpy()).all() and (rows["size"] > 0).all()):
        raise DataError("Some ages or sizes are not finite, or sizes are not above zero. Drop those fish.")
    for column, values in (("group", group), ("individual", individual)):
        if values is not None:
            rows[column] = labels.tidy_labels(pd.Series(np.asarray(values)), column)
    table = Table(rows, np.arange(len(rows)), name, line_word="row", source=source, steps=tuple(steps), truth=truth)
    arguments: dict[str, Any] = {column: column for column in rows}
    if unit:
        arguments["unit"] = unit
    if age_unit != "year":
        arguments["age_unit"] = age_unit
    origin = Origin(table, arguments, as_loaded=bool(table.steps))
    return GrowthData(DataRows(rows), origin, name, quantity, unit, age_unit, source=source, truth=truth)
