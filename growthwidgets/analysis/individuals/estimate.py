"""What maximum likelihood and the posterior both provide."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...models.maths import Array
from ...models.putter_curve import PutterCurve
from ...notes import Note
from .coordinates import PopulationCoordinates
from .repeated_sizes import RepeatedSizes


@dataclass(frozen=True)
class PopulationEstimate(ABC):
    """A fish is given by its place in ``observed``, and the median fish by None."""

    method: ClassVar[str]
    observed: RepeatedSizes
    coordinates: PopulationCoordinates

    @property
    @abstractmethod
    def values(self) -> dict[str, float]: ...

    @property
    @abstractmethod
    def draws(self) -> dict[str, Array]:
        """Of each of the values, from its uncertainty."""

    @property
    @abstractmethod
    def fish(self) -> tuple[Array, Array]:
        """ln p and ln q of every fish."""

    @property
    @abstractmethod
    def diagnostics(self) -> dict[str, Any]: ...

    @property
    @abstractmethod
    def notes(self) -> list[Note]: ...

    @abstractmethod
    def band(self, t: Array, fish: int | None, predictive: bool, level: float) -> tuple[Array, Array]:
        """Limits of log size, at the times t after the youngest age."""

    @property
    def log_starts(self) -> Array:
        """ln m0 of every fish."""
        return np.full(self.observed.count, np.log(self.values["m0"]))

    @property
    def exponents(self) -> tuple[float, float]:
        """a and b, as held or as estimated."""
        a = self.coordinates.a
        b = self.coordinates.b
        return self.values["a"] if a is None else a, self.values["b"] if b is None else b

    def m0_p_q(self, fish: int | None) -> tuple[float, float, float]:
        values = self.values
        p, q = (values["p"], values["q"]) if fish is None else (np.exp(logs[fish]) for logs in self.fish)
        shared = fish is None or not self.coordinates.vary_m0
        return values["m0"] if shared else float(np.exp(self.log_starts[fish])), p, q

    def curve(self, fish: int | None = None) -> PutterCurve:
        a, b = self.exponents
        return PutterCurve.from_pq(self.observed.start, *self.m0_p_q(fish), a, b - a)
