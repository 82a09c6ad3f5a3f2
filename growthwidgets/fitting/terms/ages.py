"""Sizes at age under an error model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...data import GrowthData
from ...data.provenance import sizes_in_words, which_rows
from ...data.units import PER_YEAR
from ...errors import FitError
from ...models import Model
from ...models.base import FittedCurve
from ...models.curve import Curve
from ...models.maths import Array
from ...notes import Note, Remedy
from ...wording import worded
from ..error_models import ERRORS
from ..least_squares import LeastSquares
from ..method import Method
from ..normal_sizes import NormalSizes
from ..objective import Rows, SizesAtAge
from . import curve_notes, sampling_notes
from .term import OTHER_FISH, Term, evenly_over

_NO_SPREAD = (
    "These data hold a mean for each age without its spread, and {need} cannot be fitted without that. "
    "Load the fish behind the means, or use least squares on the catch as it is."
)


@dataclass(frozen=True, eq=False)
class AgesTerm(Term):
    source: GrowthData
    objective: SizesAtAge
    squares: LeastSquares
    weights: str

    usual_errors = tuple(ERRORS)
    has_classes = True
    age_label = "Age"
    why_every_fish = "counting each age once hides the spread that this fit needs"
    why_no_other_curve = "these ages cannot show a season"

    @classmethod
    def of(cls, source: GrowthData, errors: str, weights: str, leads: bool, method: Method) -> "AgesTerm":
        term = AgesTerm.of_rows(source, errors, weights, rows_of(source))
        if source.design is not None and not term.squares.shows_fish:
            raise FitError(_NO_SPREAD.format(need="a sampling design"))
        return term

    def of_some(self, chosen: np.ndarray, group: str | None = None) -> "AgesTerm":
        return AgesTerm.of_rows(self.source, self.errors, self.weights, self.squares.rows.take(chosen), group)

    @classmethod
    def of_rows(cls, source: GrowthData, errors: str, weights: str, rows: Rows, group: str | None = None) -> "AgesTerm":
        """Of some of the source's rows. Least squares serves unless there is a design, or a spread that varies."""
        model = ERRORS[errors]
        squares = LeastSquares.of(rows, model.deviations, weights == "age")
        if source.design is None and model.like is None:
            return cls(source, errors, squares, squares, group, weights)
        if model.spread is None:
            raise FitError(
                f"{errors.capitalize()} errors cannot allow for the sampling. "
                + worded('Use errors="proportional".', "Set Errors to proportional.")
            )
        _require_fish(squares, f"{errors} errors" if source.design is None else "a sampling design")
        likelihood = NormalSizes.of(squares, model.spread, source.rows.selection, model.like == "lognormal")
        return cls(source, errors, likelihood, squares, group, weights)

    @classmethod
    def nearest_errors(cls, errors: str) -> tuple[str, str]:
        if errors == "relative":
            return "proportional", "cannot allow for the sampling"
        return "normal", "need single fish, and not means at age"

    @property
    def extent(self) -> dict[str, float]:
        return {"youngest": float(self.squares.age[0]), "oldest": float(self.squares.age[-1])}

    def suited(self, model: Model) -> Model:
        return model.for_ages(self.squares.age, PER_YEAR[self.source.age_unit])

    def expected(self, curve: Curve) -> Array:
        predicted = self.objective.predict(curve)
        return self.objective.in_catch(predicted, predicted)

    def readings_off(self, count: int) -> Callable[[Curve], Array]:
        ages = evenly_over(self.squares.rows.age, count)
        return lambda curve: curve(ages)

    def notes(self, fit: FittedCurve) -> Iterator[Note]:
        own = self.source if self.group is None else self.source.where(group=self.group)
        expected = self.expected(fit.curve)
        yield from sampling_notes.weighty_suspects(own, self.group)
        yield from curve_notes.asymptote(fit, self.squares.age)
        yield from curve_notes.misfit(fit, self.squares, expected)
        yield from curve_notes.spread_at_limit(self.objective.spread_at_limit(self.objective.predict(fit.curve)))
        yield from curve_notes.odd_rate(fit, self.squares.age, own.age_unit)
        yield from curve_notes.odd_origin(fit, self.squares, own.age_unit)
        yield from sampling_notes.repeated_fish(self.squares)
        if own.design is None and self.squares.shows_fish:
            yield from sampling_notes.selection(own, self.source, self.squares, expected)
            if (self.errors, self.weights) == ("normal", "fish"):
                yield from sampling_notes.spread(self.squares, expected)
        yield from sampling_notes.unsuited_errors(self.errors, self.squares)
        yield from self._notes_on_ageing(fit)

    def _notes_on_ageing(self, fit: FittedCurve) -> Iterator[Note]:
        if self.source.rows.readings is not None:
            yield Note(
                "median_reading",
                "Each fish is fitted at its median reading, as if that were its true age. Misread ages bias the "
                "estimates, and make the intervals too narrow. "
                + worded('Use ageing_error="readers" to allow for them.', "Allow for ageing error."),
                Remedy("Allow for ageing error", ageing_error="readers"),
                about_data=True,
            )

    def statement(self, is_alone: bool, n: int | None = None) -> str:
        data = self.source
        n = self.objective.n if n is None else n
        observations = f"{n:,} {sizes_in_words(data)} at {len(self.squares.age):,} ages{which_rows(data)}"
        if self.squares.by_class:
            weighted = "counted equally" if self.weights == "age" else "weighted by their numbers of fish"
            observations = f"the mean {data.quantity} in {n:,} age classes{which_rows(data)}, {weighted},"
        method = " by nonlinear least squares" if self.objective is self.squares else " by maximum likelihood"
        sampling = f", allowing for {data.design.describe(data.unit)}" if data.design else ""
        return f"to {observations}{method if is_alone else ''} with {self.error_model.statement}{sampling}"

    def require_same(self, other: "AgesTerm") -> None:
        ours = _in_order(self.squares.rows)
        if self.source.counts != other.source.counts or not np.array_equal(ours, _in_order(other.squares.rows)):
            raise FitError(OTHER_FISH)
        selections = self.source.rows.selection, other.source.rows.selection
        chances = [np.empty(0) if selection is None else selection.log_chance(ours[1]) for selection in selections]
        if self.source.design != other.source.design or not np.array_equal(chances[0], chances[1]):
            raise FitError(
                "One of these fits allows for other sampling, and AIC does not compare designs. Fit it again."
            )


def _in_order(rows: Rows) -> np.ndarray:
    table = np.array([rows.age, rows.size, rows.count])
    return table[:, np.lexsort(table)]


def _require_fish(squares: LeastSquares, need: str) -> None:
    if squares.rows.are_means:
        raise FitError(_NO_SPREAD.format(need=need))
    if squares.by_class:
        raise FitError(
            f"Counting each age once hides the spread of the fish, and so rules out {need}. "
            + worded('Use weights="fish".', "Set Weights to every fish.")
        )


def rows_of(data: GrowthData) -> Rows:
    age, size, count = data.rows.arrays
    return Rows(size, count, data.counts == "means", data.rows.fish, age=age)
