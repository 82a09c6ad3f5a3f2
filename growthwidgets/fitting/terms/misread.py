"""Sizes at ages that were read with error."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...data import GrowthData
from ...errors import FitError
from ...models.base import FittedCurve
from ...models.curve import Curve
from ...models.maths import Array
from ...notes import Note
from ...wording import worded
from ..method import Method
from ..misread import LEAST_CV, MisreadAges
from ..normal_sizes import NormalSizes
from ..objective import totals
from .ages import AgesTerm
from .term import OTHER_FISH

_MOST_AGES = 150  # the work grows with the square of their number


@dataclass(frozen=True, eq=False)
class MisreadTerm(AgesTerm):
    objective: MisreadAges
    readings: Array  # a column for each reader

    usual_errors = ("normal", "proportional", "lognormal")

    @classmethod
    def of(cls, source: GrowthData, errors: str, weights: str, leads: bool, method: Method) -> "MisreadTerm":
        exact = AgesTerm.of(source, errors, weights, leads, method)
        rows = source.rows
        readings = rows.age[:, None] if rows.readings is None else rows.readings.loc[rows.used.index].to_numpy()
        if why := _why_not(exact, readings):
            raise FitError(f"Ageing error cannot be allowed for, since {why}.")
        if isinstance(method.ageing_error, str) and not _has_repeats(readings):
            raise FitError(
                "Ageing error cannot be estimated, since no fish was read twice. Give its size, or "
                + worded('name several readers, as in read(file, age=["age1", "age2"]).', "add a reader in Data.")
            )
        return cls._beside(exact, readings, None if isinstance(method.ageing_error, str) else method.ageing_error)

    @classmethod
    def _beside(cls, exact: AgesTerm, readings: Array, c: float | None) -> "MisreadTerm":
        model = exact.error_model
        assert model.spread is not None
        sizes = NormalSizes.of(exact.squares, model.spread, exact.source.rows.selection, model.like == "lognormal")
        objective = MisreadAges.of(sizes, readings, c)
        return cls(exact.source, exact.errors, objective, exact.squares, exact.group, exact.weights, readings)

    @classmethod
    def nearest_errors(cls, errors: str) -> tuple[str, str]:
        return errors if errors in cls.usual_errors else "proportional", "do not go with ageing error"

    def of_some(self, chosen: np.ndarray, group: str | None = None) -> "MisreadTerm":
        if self.objective.c is None and not _has_repeats(self.readings[chosen]):
            raise FitError(f"No fish of group {group!r} was read twice. Give the size of the ageing error.")
        return self._beside(super().of_some(chosen, group), self.readings[chosen], self.objective.c)

    def expected(self, curve: Curve) -> Array:
        mean, _ = self.objective.given_the_rest(self.objective.predict(curve))
        squares = self.squares
        return squares.deviations.unscaled(totals(squares.position, squares.rows.count * mean) / squares.weight)

    def _notes_on_ageing(self, fit: FittedCurve) -> Iterator[Note]:
        yield Note(
            "unbiased_readers",
            "The correction for ageing error assumes unbiased readers, who err independently. If old fish are read "
            "as too young, as is usual with scales, the curve is still wrong. Check against fish of known age.",
            about_data=True,
        )
        if self.objective.c is None and self.objective.at_limit(self.objective.predict(fit.curve))[1]:
            yield Note(
                "readers_agree",
                f"The readers agree so closely that the ageing error is at its lower limit of {LEAST_CV:.0%}. If they "
                "saw each other's readings, give a larger error instead.",
            )

    def statement(self, is_alone: bool, n: int | None = None) -> str:
        c = self.objective.c
        size = f"{100 * c:g}% of the age" if c else "an estimated share of the age"
        readers = self.readings.shape[1]
        return (
            f"{super().statement(is_alone, n)}, summing over each fish's true age, with free shares of the ages and "
            f"{f'{readers} independent readings' if readers > 1 else 'readings'} that are unbiased, rounded and "
            f"normal, with a standard deviation of {size}"
        )

    def require_same(self, other: "MisreadTerm") -> None:  # type: ignore[override]
        super().require_same(other)
        if not np.array_equal(self.readings, other.readings, equal_nan=True):
            raise FitError(OTHER_FISH)


def _has_repeats(readings: Array) -> bool:
    return bool((np.isfinite(readings).sum(axis=1) > 1).any())


def _why_not(exact: AgesTerm, readings: Array) -> str:
    source = exact.source
    if exact.errors not in MisreadTerm.usual_errors:
        return f"it does not go with {exact.errors} errors. Use normal, proportional or lognormal ones"
    if exact.squares.by_class or not exact.squares.shows_fish:
        return "it needs single fish, and not a mean for each age. Load the fish, and count every one"
    if source.rows.merges:
        return "merged ages are no readings. Undo the merging"
    if "birthday" in source.origin.arguments or (readings % 1 > 0).any():
        return "these ages are fractional, and a reading is a whole number of rings. Use the ages as they were read"
    if exact.squares.repeated_fish:
        return "the rows of one fish are not read independently. Use one row for each fish"
    if np.nanmax(readings) - np.nanmin(readings) > _MOST_AGES:
        return f"the readings span over {_MOST_AGES} ages. Look for a typing error, or use a longer unit of age"
    return ""
