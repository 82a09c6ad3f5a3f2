"""The calls that lead from a source to the data."""

from typing import Any, NamedTuple

from growthwidgets.data.designs import DESIGNS, Design


class RecipeStep(NamedTuple):
    """One call in plain values. Only the model of a simulation may be an object."""

    call: str
    args: tuple[Any, ...]
    kwargs: dict[str, Any]

    @classmethod
    def sampled_by(cls, design: Design | None) -> "RecipeStep":
        if design is None:
            return cls("sampled_by", (None,), {})
        return cls("sampled_by", (type(design).__name__,), dict(vars(design)))

    def arguments(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """The arguments as the call takes them: a design is made from its name and numbers."""
        if self.call == "sampled_by" and self.args[0] is not None:
            return (DESIGNS[self.args[0]](**self.kwargs),), {}
        return self.args, self.kwargs
