"""The loader's choices as one value, which can be read back from data and built into data again."""

from dataclasses import dataclass, field, replace
from typing import Any

from ..data import GrowthData, open_table, read
from ..data.reading.columns.recognition import recognise
from ..data.table import Table


@dataclass(frozen=True)
class Recipe:
    table: Table
    arguments: dict[str, Any] = field(default_factory=dict)  # of read(), without where
    where: dict[str, Any] = field(default_factory=dict)
    mass: tuple[float, float] | None = None
    merges: tuple[Any, ...] = ()
    omitted: tuple[int, ...] = ()

    @classmethod
    def of(cls, data: GrowthData) -> "Recipe":
        arguments = dict(data._origin.arguments)
        recipe = cls(data._origin.table, arguments, arguments.pop("where", {}), omitted=data._omitted)
        for call, args, kwargs in data._steps:
            if call == "where":
                named = {arguments.get(k, k) if k == "group" else k: v for k, v in kwargs.items()}
                recipe = replace(recipe, where=recipe.where | named)
            elif call == "to_mass":
                recipe = replace(recipe, mass=(args[0], args[1]))
            elif call == "merge_ages":
                recipe = replace(recipe, merges=(*recipe.merges, *args))
        return recipe

    @classmethod
    def for_new(cls, table: Table) -> "Recipe":
        """Leave it to `read` to recognise the columns, but show the sexes apart if there are any."""
        sex = recognise(table).sex
        return cls(table, {"group": sex} if sex else {})

    def choosing(self, **arguments: Any) -> "Recipe":
        merged = {name: value for name, value in (self.arguments | arguments).items() if value is not None}
        return replace(self, arguments=merged)

    def answering(self, choice: dict[str, Any]) -> "Recipe":
        """Take one of the `choices` of a `DataError`."""
        if "sheet" in choice:
            return Recipe.for_new(open_table(self.table, sheet=choice["sheet"]))
        arguments = dict(choice)
        return replace(self, where=arguments.pop("where", self.where)).choosing(**arguments)

    def measures_as(self, other: "Recipe") -> bool:
        """Whether both give the same quantity on the same axes, so that a curve carries over."""
        same = all(self.arguments.get(name) == other.arguments.get(name) for name in ("age", "size"))
        return same and self.table.frame is other.table.frame and self.mass == other.mass

    def build(self) -> GrowthData:
        arguments: dict[str, Any] = {"once": True} | self.arguments  # the pickers name both columns
        data = read(self.table, **arguments, where=self.where or None)
        if self.mass:
            data = data.to_mass(*self.mass)
        if len(omitted := data.frame.index.intersection(self.omitted)):
            data = data.without(omitted)
        return data.merge_ages(*self.merges)
