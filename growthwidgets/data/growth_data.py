"""Sizes at age, ready to fit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from growthwidgets.data import ages, labels
from growthwidgets.data.designs import Design, Sizes
from growthwidgets.data.origin import Origin
from growthwidgets.data.selection import Selection
from growthwidgets.data.steps import Step
from growthwidgets.data.suspects import Slips, find_slips
from growthwidgets.data.table import Table
from growthwidgets.data.units import CM_PER_UNIT
from growthwidgets.errors import DataError
from growthwidgets.text import html, names, places, plural


@dataclass(frozen=True, eq=False, repr=False)
class GrowthData:
    """Sizes at age, from `read` or `datasets.load`. Every method returns new data.

    Attributes
    ----------
    name, source : str
        A short title; the credit and licence, if any.
    quantity : {"length", "mass", "size"}
        What was measured; "size" when that is not known.
    unit : str or None
    age_unit : {"year", "month", "week", "day"}
    counts : {None, "fish", "means"}
        Whether a row is one fish, `count` fish of that size, or the mean of `count` fish.
    truth : dict or None
        The true parameters, for data from `simulate`.
    design : a sampling design or None
        How the fish were sampled, from `sampled_by`.

    Examples
    --------
    >>> from growthwidgets.data import datasets
    >>> datasets.load("turbot")
    <GrowthData 'Baltic turbot': 9 rows, ages 1 to 9 years, length in cm>
    """

    _rows: pd.DataFrame
    _origin: Origin
    name: str
    quantity: str = "size"
    unit: str | None = None
    age_unit: str = "year"
    counts: str | None = None
    source: str = ""
    truth: Mapping[str, float] | None = None
    design: Design | None = None
    _unaged: pd.DataFrame | None = None  # the `size` and `count` of fish that were measured but not aged, by row id
    _notes: tuple[str, ...] = ()
    _steps: tuple[Step, ...] = ()
    _omitted: tuple[int, ...] = ()
    # Applied late, so that a class stays at the mean age of the fish that remain in it.
    _merges: tuple[ages.AgeRange, ...] = ()
    _arrays: tuple[np.ndarray, np.ndarray, np.ndarray] = field(init=False)
    _included: pd.DataFrame = field(init=False)

    def __post_init__(self) -> None:
        rows = self._rows.drop(list(self._omitted)) if self._omitted else self._rows
        if self.design is not None and not rows.empty:
            rows = _kept_by(self.design, rows, self.unit)
        if rows.empty:
            raise DataError("No fish would be left. Restore some, or widen the filter.")
        count = rows["count"].to_numpy(float) if "count" in rows else np.ones(len(rows))
        if self._merges:
            rows = rows.assign(age=ages.merged_ages(rows["age"].to_numpy(), count, self._merges))
        arrays = tuple(np.array(values, dtype=float) for values in (rows["age"], rows["size"], count))
        for array in arrays:
            array.flags.writeable = False
        object.__setattr__(self, "_included", rows)
        object.__setattr__(self, "_arrays", arrays)

    @property
    def frame(self) -> pd.DataFrame:
        """A copy of the rows: `age`, `size`, and any `group`, `count` and `individual`, by row id."""
        return self._included.copy()

    @property
    def left_out(self) -> pd.DataFrame:
        """The rows that `without` has left out, as they were measured."""
        return self._rows.loc[list(self._omitted)].copy()

    @cached_property
    def n(self) -> int:
        """The number of measurements; for a table of means, the number of rows."""
        return round(self._arrays[2].sum()) if self.counts == "fish" else len(self._included)

    @cached_property
    def amount(self) -> str:
        """How much data there is, in words: '300 fish', '12 means' or '14,583 rows of 3,146 fish'."""
        rows = self._included
        if self.counts == "means":
            return plural(self.n, "mean")
        if self.counts is None and "individual" in rows and (fish := rows["individual"].nunique()) < self.n:
            return f"{plural(self.n, 'row')} of {fish:,} fish"
        if self._origin.width > 1 or (self.counts is None and rows["age"].nunique() == self.n):
            return plural(self.n, "row")
        return f"{self.n:,} fish"

    @cached_property
    def _fish(self) -> np.ndarray | None:
        """A number for each row's fish, if any fish has several rows."""
        if "individual" not in self._included:
            return None
        numbers, names = pd.factorize(self._included["individual"])
        return numbers if len(names) < len(numbers) else None

    @cached_property
    def selection(self) -> Selection | None:
        if self.design is None:
            return None
        unaged = Sizes(np.empty(0), np.empty(0)) if self._unaged is None else Sizes(*self._unaged.to_numpy().T)
        return self.design.selection(Sizes(*self._arrays[1:]), unaged)

    @cached_property
    def _slips(self) -> Slips:
        age, size, count = self._arrays
        return find_slips(age, size, np.ones(len(age)) if self.counts == "means" else count, self.quantity, self.unit)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out, in plain sentences."""
        notes = list(self._notes)
        if self._omitted:
            lines = places(self._origin.line_word, self._origin.lines_of(np.array(self._omitted)))
            notes.append(f"Left out {plural(len(self._omitted), 'row')} by choice ({lines}).")
        outside = len(self._rows) - len(self._omitted) - len(self._included)
        if outside:
            notes.append(f"Left out {plural(outside, 'row')} outside the size limits.")
        return tuple(notes)

    def where(self, /, **values: Any) -> "GrowthData":
        """Keep the rows with these values in `group` or in any column of the original table.

        Each value may be a list. Case, spaces and the spelling of a sex do not matter.

        Examples
        --------
        >>> from growthwidgets.data import datasets
        >>> datasets.load("simulated_walleye").where(sex="f").frame["group"].unique().tolist()
        ['female']
        """
        if not values:
            return self
        values = {name: labels.as_literal(wanted) for name, wanted in values.items()}
        ids = self._rows.index.to_numpy()
        keep = np.ones(len(ids), dtype=bool)
        original = list(self._origin.frame.columns)
        for name, wanted in values.items():
            if name in self._rows and (name == "group" or name not in original):
                header = self._origin.group_header if name == "group" else name
                keep &= labels.matches(self._rows[name], header, wanted)
            else:
                header = labels.find_column(name, original)
                keep &= labels.matches(self._origin.cells(header, ids), header, wanted)
        note = labels.filter_note(values, keep)
        rows = self._rows[keep]
        omitted = tuple(row for row in self._omitted if row in rows.index)
        return self._after(Step("where", (), values), note, _rows=rows, _omitted=omitted)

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
        table = ages.summarise(*self._arrays)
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
        step = Step("merge_ages", pairs, {})
        note = f"Ages merged, each class at its mean age: {'; '.join(ages.describe_ranges(pairs))}."
        if self.counts == "means":
            return self._after(step, note, _rows=ages.merged_means(self._rows, np.array(self._omitted), pairs))
        return self._after(step, note, _merges=self._merges + pairs)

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
        if self.unit not in CM_PER_UNIT:
            raise DataError('The unit of length is not known. Give it when reading, as in unit="mm".')
        advice = "Give the two positive numbers of g = coefficient · cm^exponent, such as 0.01 and 3."
        try:
            coefficient, exponent = float(coefficient), float(exponent)
        except (TypeError, ValueError):
            raise DataError(f"The coefficient and the exponent are not both numbers. {advice}") from None
        with np.errstate(all="ignore"):
            mass = coefficient * (self._rows["size"].to_numpy() * CM_PER_UNIT[self.unit]) ** exponent
        if not (exponent > 0 and np.all((mass > 0) & (mass < 1e100))):
            raise DataError(f"Coefficient {coefficient:g} and exponent {exponent:g} give no masses. {advice}")
        note = f"Lengths in {self.unit} converted to mass: g = {coefficient:g} · cm^{exponent:g}."
        if self.counts == "means":
            note += " The mass at the mean length is a little below the mean mass."
        step = Step("to_mass", (coefficient, exponent), {})
        return self._after(step, note, _rows=self._rows.assign(size=mass), quantity="mass", unit="g")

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
        data = self._after(Step("sampled_by", (design,), {}), design=design)
        _ = data.selection  # now, so that a design which the data cannot support is refused here
        return data

    def without(self, rows: int | Iterable[int]) -> "GrowthData":
        """Leave out rows by their id, the index of `frame`. `restore` brings them back.

        Examples
        --------
        >>> from growthwidgets.data import datasets
        >>> datasets.load("turbot").without([0, 8]).n
        7
        """
        ids = self._known(rows)
        return self._after(Step("without", (ids,), {}), _omitted=tuple(sorted({*self._omitted, *ids})))

    def restore(self, rows: int | Iterable[int] | None = None) -> "GrowthData":
        """Bring back these rows, or all that `without` has left out.

        Examples
        --------
        >>> from growthwidgets.data import datasets
        >>> datasets.load("turbot").without([0, 8]).restore(8).n
        8
        """
        if rows is None:
            return self._after(Step("restore", (), {}), _omitted=())
        ids = self._known(rows)
        return self._after(Step("restore", (ids,), {}), _omitted=tuple(sorted({*self._omitted} - {*ids})))

    def _known(self, rows: int | Iterable[int]) -> list[int]:
        ids = labels.as_list(rows)
        unknown = [row for row in ids if isinstance(row, bool) or row not in self._rows.index]
        if unknown:
            raise DataError(f"There is no row with the id {names(unknown, 5)}. Use the index of .frame.")
        return [int(row) for row in ids]

    def _after(self, step: Step, note: str | None = None, **changes: Any) -> "GrowthData":
        notes = self._notes if note is None else (*self._notes, note)
        return replace(self, _steps=(*self._steps, step), _notes=notes, **changes)

    def _summary(self) -> str:
        age = self._arrays[0]
        measure = self.quantity + (" in inches" if self.unit == "in" else f" in {self.unit}" if self.unit else "")
        return f"{self.amount}, ages {age.min():.4g} to {age.max():.4g} {self.age_unit}s, {measure}"

    def __repr__(self) -> str:
        return f"<GrowthData {self.name!r}: {self._summary()}>"

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{html(note)}</li>" for note in (*self.notes, self.source) if note)
        table = self.by_age().to_html(index=False, max_rows=24, na_rep="", float_format="{:.5g}".format)
        return f"<div><p><b>{html(self.name)}</b>: {html(self._summary())}</p>{table}<ul>{notes}</ul></div>"


def _kept_by(design: Design, rows: pd.DataFrame, unit: str | None) -> pd.DataFrame:
    kept = design.keeps(rows["size"].to_numpy())
    if not kept.any():
        raise DataError(
            f"No fish would be left with {design.describe(unit)}: their sizes run from {rows['size'].min():g} to "
            f"{rows['size'].max():g}. Check the limit, and give it in the unit of the sizes."
        )
    return rows if kept.all() else rows[kept]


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
    notes: Iterable[str] = (),
    steps: Iterable[Step] = (),
) -> GrowthData:
    """Make data from simulated numbers, taken as they are."""
    rows = pd.DataFrame({"age": np.array(age, dtype=float), "size": np.array(size, dtype=float)})
    if not (np.isfinite(rows.to_numpy()).all() and (rows["size"] > 0).all()):
        raise DataError("Some ages or sizes are not finite, or sizes are not above zero. Drop those fish.")
    for column, values in (("group", group), ("individual", individual)):
        if values is not None:
            rows[column] = labels.tidy_labels(pd.Series(np.asarray(values)), column)
    steps = tuple(steps)
    table = Table(rows, np.arange(len(rows)), name, line_word="row", source=source, steps=steps)
    arguments = {column: column for column in rows}
    if unit:
        arguments["unit"] = unit
    if age_unit != "year":
        arguments["age_unit"] = age_unit
    origin = Origin(table, arguments)
    return GrowthData(rows, origin, name, quantity, unit, age_unit, source=source, _notes=tuple(notes), _steps=steps)
