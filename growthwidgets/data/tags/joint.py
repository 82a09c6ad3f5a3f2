"""Ages and tag returns of one population, to be fitted together."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from growthwidgets.data.designs import Design
from growthwidgets.data.growth_data import GrowthData
from growthwidgets.data.tags.tag_data import TagData
from growthwidgets.data.units import measure_in_words
from growthwidgets.errors import DataError
from growthwidgets.notes import Note, reworded
from growthwidgets.wording import worded

_FURTHEST_APART = 5  # as a ratio of median sizes; mm and cm are 10 apart


@dataclass(frozen=True, eq=False, repr=False)
class JointData:
    """Both sources, described as one. A unit that only one of them states is taken for both, with a note."""

    ages: GrowthData
    tags: TagData

    kind: ClassVar[str] = "joint"
    age_unit: ClassVar[str] = "year"

    def __post_init__(self) -> None:
        ages = self.ages
        tags = self.tags
        if ages.age_unit != "year":
            raise DataError(
                f"The ages are in {ages.age_unit}s, and the times of tag returns are in years. Add a column of ages in "
                "years to the table, and read that."
            )
        measures = (
            f"The aged fish have {measure_in_words(ages.quantity, ages.unit)}, and the tagged fish "
            f"{measure_in_words(tags.quantity, tags.unit)}."
        )
        if {ages.quantity, tags.quantity} == {"length", "mass"}:
            raise DataError(
                f"{measures} "
                + worded(
                    "Read the same measure from both tables, with size=, release= and recapture=.",
                    "Choose the same measure in both tables.",
                )
            )
        if ages.unit and tags.unit and ages.unit != tags.unit:
            raise DataError(
                f"{measures} Convert the sizes of one table, and "
                + worded("read it again; unit= converts nothing.", "load it again; Unit converts nothing.")
            )
        aged = ages.rows.used["size"].median()
        tagged = tags.measured["release"].median()
        limit = _FURTHEST_APART ** (3 if self.quantity == "mass" else 1)
        if not (ages.unit and tags.unit) and not 1 / limit < aged / tagged < limit:
            raise DataError(
                f"The median size is {aged:g} among the aged fish and {tagged:g} among the tagged, which suggests "
                "different units. Convert one table, or confirm the unit "
                + worded("by giving unit= when reading both.", "of both under Unit.")
            )

    @property
    def name(self) -> str:
        return " and ".join(dict.fromkeys((self.ages.name, self.tags.name)))

    @property
    def quantity(self) -> str:
        return self.tags.quantity if self.ages.quantity == "size" else self.ages.quantity

    @property
    def unit(self) -> str | None:
        return self.ages.unit or self.tags.unit

    @property
    def source(self) -> str:
        return " ".join(dict.fromkeys(filter(None, (self.ages.source, self.tags.source))))

    @property
    def truth(self) -> Mapping[str, float] | None:
        """The true parameters, if both were simulated from the same ones."""
        ages = self.ages.truth
        tags = self.tags.truth
        if not ages or not tags or any(ages[name] != tags[name] for name in ages if name in tags):
            return None
        return {**tags, **ages}

    @property
    def design(self) -> Design | None:
        """That of the ages."""
        return self.ages.design

    @property
    def counts(self) -> str | None:
        """Those of the ages."""
        return self.ages.counts

    @property
    def n(self) -> int:
        return self.ages.n + self.tags.n

    @property
    def amount(self) -> str:
        return f"{self.ages.amount} and {self.tags.amount}"

    @property
    def summary(self) -> str:
        return f"{self.ages.summary}; and {self.tags.summary}"

    @property
    def notes(self) -> tuple[Note, ...]:
        parts = self.ages, self.tags
        notes = [reworded(note, f"{part.kind.capitalize()}: " + note) for part in parts for note in part.notes]
        if self.ages.unit != self.tags.unit:
            notes.append(
                Note(
                    "one_unit", f"Only one table states its unit, so the sizes of both were taken to be in {self.unit}."
                )
            )
        return tuple(notes)

    def __repr__(self) -> str:
        return f"<JointData {self.name!r}: {self.amount}, {measure_in_words(self.quantity, self.unit)}>"
