"""The steps from a table to the data, as plain values. The loader edits them, and a saved file holds them."""

import json
import operator
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from growthwidgets.data.designs import Design
from growthwidgets.data.growth_data import GrowthData
from growthwidgets.data.kinds import READERS, AnyData, sources_of
from growthwidgets.data.reading.columns.recognition import recognise
from growthwidgets.data.reading.files.sources import open_table
from growthwidgets.data.source import row_ids
from growthwidgets.data.steps import RecipeStep
from growthwidgets.data.table import Table
from growthwidgets.data.tags import TagData
from growthwidgets.errors import DataError
from growthwidgets.notes import Note, facts_of, from_facts

Data = TypeVar("Data", bound=GrowthData | TagData)

_READERS: dict[str, Callable[..., Any]] = {reader.__name__: reader for reader in READERS.values()}
_SETTLED = {"read": {"once": True}}  # the loader's pickers name both columns
_METHODS = {
    "read": ("where", "to_mass", "sampled_by", "without", "restore", "merge_ages"),
    "read_tags": ("where", "without", "restore"),
}
_MEASURED = (
    "age",
    "size",
    "date",
    "birthday",
    "release",
    "recapture",
    "increment",
    "time",
    "time_unit",
    "recapture_date",
)
_DESIGN_DROPPED = Note("design_dropped", "The sampling design was dropped, since it was given for other sizes.")


@dataclass(frozen=True)
class Recipe(Generic[Data]):
    """A table, the arguments of its `reader`, and the methods of the data to call after that.

    >>> from growthwidgets.data import datasets
    >>> recipe = Recipe.of(datasets.load("turbot").merge_ages((7, None)))
    >>> recipe.to_plain()["steps"]
    [['merge_ages', [[7, None]], {}]]
    >>> recipe.changing(omitted=[0]).build().n
    8
    """

    table: Table
    arguments: dict[str, Any] = field(default_factory=dict)
    steps: tuple[RecipeStep, ...] = ()
    # Those of the first reading, which tell of its guesses. Reading again by the settled arguments would not.
    notes: tuple[Note, ...] | None = None
    as_loaded: bool = False
    dropped_design: bool = False
    reader: str = "read"  # or "read_tags"
    is_guess: bool = False  # whether nobody has said yet that the table holds ages
    hidden_omitted: tuple[int, ...] = ()  # as in `Origin`
    width: int | None = None  # that of the reading in which the left-out rows got their ids, if it may differ

    @classmethod
    def of(cls, data: Data) -> "Recipe[Data]":
        origin = data.origin
        table = replace(origin.table, name=data.name, source=data.source, truth=data.truth)
        return cls(
            table,
            origin.arguments,
            origin.later_steps,
            origin.notes,
            origin.as_loaded,
            reader=origin.reader,
            hidden_omitted=origin.hidden_omitted,
            width=origin.width,
        )

    @classmethod
    def for_new(cls, table: Table) -> "Recipe":
        """Leave it to `read` to recognise the columns, but show the sexes apart if there are any."""
        sex = recognise(table).sex
        return cls(table, {"group": sex} if sex else {}, is_guess=True)

    def build(self) -> Data:
        data = _READERS[self.reader](self.table, **(_SETTLED.get(self.reader, {}) | self.arguments))
        notes = data.origin.notes
        if self.notes is not None:
            found_again = {note: note for note in notes}  # these have their codes, which an old file lacks
            notes = tuple(found_again.get(note, note) for note in self.notes)
        if self.dropped_design:
            notes = (*notes, _DESIGN_DROPPED)
        data = replace(data, origin=replace(data.origin, notes=notes, as_loaded=self.as_loaded))
        hidden = set(self.hidden_omitted)
        for step in self.steps:
            args, kwargs = step.arguments()
            if step.call == "without":  # a new filter or column may hide some of these rows
                wanted = _at_width(args[0], self.width or data.origin.width, data.origin.width)
                present = row_ids(data).intersection(wanted)
                hidden |= set(wanted) - set(present)
                args = (present,)
            data = getattr(data, step.call)(*args, **kwargs)
        return replace(data, origin=data.origin.hiding(hidden))

    def to_plain(self) -> dict[str, Any]:
        """Everything but the table's cells and line numbers, in the values of JSON."""
        table = self.table
        values: dict[str, Any] = {"name": table.name, "credit": table.source}
        values["truth"] = table.truth and dict(table.truth)
        if self.reader != "read":
            values["reader"] = self.reader
        if self.notes:
            values["note_facts"] = facts_of(self.notes)
        if self.hidden_omitted:
            values["hidden_omitted"] = self.hidden_omitted
        values |= {"read": self.arguments, "notes": self.notes, "steps": self.steps}
        plain = json.loads(json.dumps(values, default=_range_entry))
        try:
            return plain | {"start": json.loads(json.dumps(table.steps)), "as_loaded": self.as_loaded}
        except TypeError:  # simulated from a model object; the table stands in for it
            return plain | {"start": [], "as_loaded": False}

    @classmethod
    def from_plain(cls, values: dict[str, Any], table: Table) -> "Recipe":
        """The reverse of `to_plain`. Steps other than the methods of the data are refused."""
        try:
            values = json.loads(json.dumps(values), object_hook=_range_from)
            start = _checked_steps(values["start"], ("datasets.load", "simulate"))
            table = replace(table, name=values["name"], source=values["credit"], truth=values["truth"], steps=start)
            notes = None if values["notes"] is None else from_facts(values["notes"], values.get("note_facts"))
            reader = values.get("reader", "read")
            steps = _checked_steps(values["steps"], _METHODS[reader])
            hidden = tuple(map(operator.index, values.get("hidden_omitted", ())))
            as_loaded = bool(start and values["as_loaded"])
            return cls(table, dict(values["read"]), steps, notes, as_loaded, reader=reader, hidden_omitted=hidden)
        except (LookupError, TypeError, ValueError) as error:
            raise DataError(f"The record of how the data were read is damaged ({error}). Load the table.") from None

    @property
    def example(self) -> str | None:
        """The name of the example that the table is."""
        return next((step.args[0] for step in self.table.steps if step.call == "datasets.load"), None)

    @property
    def where(self) -> dict[str, Any]:
        """All the filters, by the table's columns."""
        filters = dict(self.arguments.get("where", {}))
        for step in self._calls("where"):
            for name, wanted in step.kwargs.items():
                is_role = name == "group" or name not in self.table.columns
                column = self.arguments.get(name) if is_role else None
                filters[column if isinstance(column, str) else name] = wanted
        return filters

    @property
    def mass(self) -> tuple[float, float] | None:
        return next(((step.args[0], step.args[1]) for step in self._calls("to_mass")), None)

    @property
    def merges(self) -> tuple[Any, ...]:
        return tuple(tuple(pair) for step in self._calls("merge_ages") for pair in step.args)

    @property
    def omitted(self) -> list[int]:
        """The ids of all rows that are left out by choice, whether or not the filters keep them."""
        steps = self._calls("without", "restore")
        in_view = steps[-1].args[0] if steps and steps[-1].call == "without" else []
        return sorted({*in_view, *self.hidden_omitted})

    @property
    def design(self) -> Design | None:
        steps = self._calls("sampled_by")
        return steps[-1].arguments()[0][0] if steps else None

    def _calls(self, *names: str) -> list[RecipeStep]:
        return [step for step in self.steps if step.call in names]

    def changing(self, **changes: Any) -> "Recipe":
        """Change `where`, `mass`, `design`, `omitted`, `merges`, or arguments of `read`. None takes one away.

        The steps are put in that order. A design is kept unless the sizes become other ones.
        """
        mass = changes.pop("mass", self.mass)
        design = changes.pop("design", self.design)
        omitted = changes.pop("omitted", self.omitted)
        merging = self._calls("merge_ages")  # a later call may merge the classes of an earlier one
        if "merges" in changes:
            merges = changes.pop("merges")
            merging = [RecipeStep("merge_ages", tuple(merges), {})] if merges else []
        changes["where"] = changes.get("where", self.where) or None
        arguments = {name: value for name, value in (self.arguments | changes).items() if value is not None}
        other_sizes = mass != self.mass or arguments.get("size") != self.arguments.get("size")
        dropped = other_sizes and design is not None and design == self.design
        steps = []
        if mass:
            steps.append(RecipeStep("to_mass", tuple(mass), {}))
        if design is not None and not dropped:
            steps.append(RecipeStep.sampled_by(design))
        if omitted:
            steps.append(RecipeStep("without", (list(omitted),), {}))
        steps += merging
        recipe = self if arguments == self.arguments else Recipe(self.table, arguments, reader=self.reader)
        dropped = dropped or self.dropped_design
        return replace(recipe, steps=tuple(steps), dropped_design=dropped, hidden_omitted=(), width=self.width)

    def with_all_groups(self) -> "Recipe | None":
        """Without the filter by which one group was picked out; None if there is none."""
        steps = tuple(step for step in self.steps if step.call != "where" or step.kwargs.keys() != {"group"})
        return None if steps == self.steps else replace(self, steps=steps).changing()

    def answering(self, choice: dict[str, Any]) -> "Recipe":
        """Take one of the `choices` of a `DataError`."""
        if "sheet" in choice:
            table = open_table(self.table, sheet=choice["sheet"])
            return Recipe.for_new(table) if self.reader == "read" else Recipe(table, reader=self.reader)
        return self.changing(**choice)


def _range_entry(wanted: slice) -> dict[str, Any]:
    return {"$range": [wanted.start, wanted.stop]}


def _range_from(entry: dict[str, Any]) -> Any:
    return slice(*entry["$range"]) if entry.keys() == {"$range"} else entry


def _at_width(ids: list[int], before: int, after: int) -> list[int]:
    """The ids of the same lines of the table, once each line gives ``after`` measurements and not ``before``."""
    if before == after:
        return ids
    lines = sorted({row // before for row in ids})
    return [line * after + position for line in lines for position in range(after)]


def _checked_steps(values: list[Any], allowed: tuple[str, ...]) -> tuple[RecipeStep, ...]:
    steps = tuple(RecipeStep(call, tuple(args), dict(kwargs)) for call, args, kwargs in values)
    for step in steps:
        # The names of arguments are written into scripts as they stand; those of `where` are quoted.
        if step.call not in allowed or (step.call != "where" and not all(map(str.isidentifier, step.kwargs))):
            raise ValueError(f"the step {step.call!r} is not known")
        step.arguments()
    return steps


def same_measurements(one: AnyData, other: AnyData) -> bool:
    """Whether both take the same measurements from the same tables, so that a curve carries over."""
    ours = sources_of(one)
    theirs = sources_of(other)
    return ours.keys() == theirs.keys() and all(_same_columns(ours[kind], theirs[kind]) for kind in ours)


def _same_columns(one: Data, other: Data) -> bool:
    first = Recipe.of(one)
    second = Recipe.of(other)
    same_columns = all(first.arguments.get(name) == second.arguments.get(name) for name in _MEASURED)
    return first.table.frame is second.table.frame and same_columns and first.mass == second.mass
