"""What the built-in curves share. Each is a formula, like a user's, with shortcuts that hold for that formula."""

import copy
from typing import Any

import numpy as np

from .base import Model
from .maths import Array

_SHORTCUTS = (
    "curve_from",
    "params_of",
    "solver_coordinates",
    "parameter_sets",
    "reconciled_params",
    "checked_holds",
    "count_estimated",
    "marked_point",
    "marked_point_names",
    "cited_sources",
    "notes_on_fit",
    "is_meant_for_mass",
)


def is_built_in(kind: type) -> bool:
    return kind.__module__.startswith(f"{__package__}.")


def _written_by_user(kind: type, name: str) -> bool:
    return not is_built_in(next(base for base in kind.__mro__ if name in vars(base)))


class BuiltIn(Model):
    """A subclass that changes the formula or the parameters loses the shortcuts, and is fitted as it is written."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if _written_by_user(cls, "formula") or _written_by_user(cls, "parameters"):
            for name in _SHORTCUTS:
                if not _written_by_user(cls, name):
                    setattr(cls, name, getattr(Model, name))
        if _written_by_user(cls, "formula") and not _written_by_user(cls, "equation"):
            cls.equation = ""  # type: ignore[method-assign, assignment]

    def rough_values(self, ages: Array, sizes: Array) -> dict[str, float]:
        """A guess at the built-in parameters."""
        raise NotImplementedError

    def guess(self, ages: Array, sizes: Array) -> dict[str, float]:
        limits = {p.name: p.limits for p in (*self.parameters, *self.chosen_parameters())}
        rough = self.rough_values(ages, sizes)
        if is_built_in(type(self)):
            return rough
        return {name: float(np.clip(value, *limits[name])) for name, value in rough.items() if name in limits}

    def through_first_size(self) -> tuple[Model, Model, str] | None:
        has_m0 = any(parameter.name == "m0" for parameter in self.parameters)
        return (self, self, "m0") if has_m0 and is_built_in(type(self)) else None

    def _changed(self, **values: float | None) -> Any:
        """A copy with other chosen values. It keeps its class, and whatever a subclass has added."""
        other = copy.copy(self)
        vars(other).update(values)
        other.__post_init__()
        return other

    def __post_init__(self) -> None:
        """Check the chosen values."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BuiltIn) or type(self) is not type(other):
            return False
        ours = vars(self)
        theirs = vars(other)
        return ours.keys() == theirs.keys() and all(
            ours[name] is theirs[name] or np.array_equal(ours[name], theirs[name]) for name in ours
        )

    def __hash__(self) -> int:
        return hash(type(self))


def rough_passage(ages: Array, sizes: Array) -> tuple[float, float, float, float]:
    """A plausible asymptote, the first size, a size halfway up, and the time taken to get there."""
    first = float(sizes[0])
    largest = float(sizes.max())
    first = min(first, 0.9 * largest)
    middle = (first + largest) / 2
    reached = float(np.interp(middle, np.maximum.accumulate(sizes), ages) - ages[0])
    return 1.15 * largest, first, middle, max(reached, float(ages[-1] - ages[0]) / 20) or 1.0
