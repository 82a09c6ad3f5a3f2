"""What a model tells the solver: coordinates in which its fit is an easy problem."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from .maths import Array


class Observed(Protocol):
    def predict(self, curve: Any) -> Array: ...


class Coordinate(NamedTuple):
    """A coordinate of order one. ``at_lower`` and ``at_upper`` say what a fit that ends there means.

    If it ``may_wrap``, its two bounds could be one curve, as they are for a phase.
    """

    name: str
    lower: float = -np.inf
    upper: float = np.inf
    at_lower: str = ""
    at_upper: str = ""
    may_wrap: bool = False


@dataclass(frozen=True)
class Coordinates:
    """Maps a vector of coordinates to a curve.

    ``starts`` gives groups of candidate vectors: the solver runs once from the best of each group.
    ``locate`` finds the coordinates nearest to a curve, for a warm start.
    If ``broadcasts``, ``curve`` also takes an array of shape (coordinates, many, 1).
    """

    axes: Sequence[Coordinate]
    curve: Callable[[Any], Any]
    starts: Callable[[], Sequence[Array]]
    locate: Callable[[Any], Array] | None = None
    broadcasts: bool = False

    @property
    def bounds(self) -> tuple[Array, Array]:
        return np.array([c.lower for c in self.axes]), np.array([c.upper for c in self.axes])

    def predictions(self, points: Array, observed: Observed) -> Array:
        """What the curve says of the observations, in one row for each row of ``points``."""
        if self.broadcasts and self.axes:
            return observed.predict(self.curve(points.T[:, :, None]))
        return np.array([observed.predict(self.curve(point)) for point in points])
