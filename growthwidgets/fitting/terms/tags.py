"""Tag returns under an error model."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...data.provenance import which_rows
from ...data.tags import TagData
from ...errors import FitError
from ...models import Model
from ...models.base import FittedCurve
from ...models.curve import Curve
from ...models.maths import Array
from ...notes import Note, Remedy
from ...references import FABENS, OGLE
from ...text import number
from ...wording import worded
from ..error_models import ERRORS
from ..method import Method
from ..objective import Objective
from ..tags.recaptures import Recaptures
from ..tags.unplaced import Unplaced
from .term import FAR_ASYMPTOTE, OTHER_FISH, Term, evenly_over, hold_the_asymptote


@dataclass(frozen=True, eq=False)
class TagsTerm(Term):
    source: TagData
    objective: Objective
    squares: Recaptures

    usual_errors = tuple(name for name, model in ERRORS.items() if model.like is None)
    has_classes = False
    age_label = "Time along the curve"
    why_every_fish = "tag returns have no age classes"
    why_no_other_curve = "the seasonal one does not take tag returns"

    @classmethod
    def of(cls, source: TagData, errors: str, weights: str, leads: bool, method: Method) -> "TagsTerm":
        if weights != "fish":
            raise FitError(
                "Tag returns have no age classes to count. "
                + worded('Use weights="fish".', "Set Weights to every fish.")
            )
        if ERRORS[errors].like and leads:
            raise FitError(
                f"Tag returns are fitted by least squares, which rules out {errors} errors. Use normal or lognormal "
                "ones; for a spread that grows with the increment, use grotag."
            )
        errors = "normal" if ERRORS[errors].like else errors
        return cls._of_rows(source, errors, source.frame, None)

    @classmethod
    def _of_rows(cls, source: TagData, errors: str, rows: pd.DataFrame, group: str | None) -> "TagsTerm":
        recaptures = Recaptures.of_tags(rows, ERRORS[errors].deviations)
        return cls(source, errors, cls._objective_for(recaptures), recaptures, group)

    @staticmethod
    def _objective_for(recaptures: Recaptures) -> Objective:
        return recaptures

    def of_some(self, chosen: np.ndarray, group: str | None = None) -> "TagsTerm":
        return self._of_rows(self.source, self.errors, self.source.frame[chosen], group)

    def readings_off(self, count: int) -> Callable[[Curve], Array]:
        """The sizes that are reached in the usual time at liberty."""
        sizes = evenly_over(self.squares.release, count)
        times = np.full(count, self.squares.time.mean())
        return lambda curve: curve.grown(sizes, times, self.squares.means)

    @classmethod
    def nearest_errors(cls, errors: str) -> tuple[str, str]:
        return ERRORS[errors].like or errors, "need ages"

    @property
    def largest(self) -> float:
        return max(super().largest, float(self.squares.release.max()))

    @property
    def extent(self) -> dict[str, float]:
        return {"smallest": float(self.squares.release.min()), "largest": self.largest}

    def require_usable(self, model: Model) -> None:
        if model.is_seasonal():
            raise FitError(
                "Seasonal growth depends on the date as well as the size. For tags, use grotag with u and w."
            )

    def suited(self, model: Model) -> Model:
        return Unplaced.of(model, self.squares)

    def cited(self, sources: tuple[str, ...]) -> tuple[str, ...]:
        return FABENS, *(source for source in sources if source != OGLE)  # whose subject is the age at a size

    def own_curves(self, curve: Curve) -> tuple[float, float] | None:
        """The factors of the curve between which 95% of the fish have their own; None if they are taken as alike."""
        return None

    def notes(self, fit: FittedCurve) -> Iterator[Note]:
        parameter = fit.model.asymptote_parameter()
        value = fit.curve.asymptote
        if parameter and fit.is_estimated(parameter) and math.isinf(value):
            yield Note(
                "no_asymptote",
                f"{parameter.symbol} cannot be estimated: the large fish grew no slower than the small ones, so these "
                "tags show no asymptote. The result is the limit without one. Add larger fish, hold "
                f"{parameter.symbol} at a published value, or report the growth at two sizes with grotag.",
                hold_the_asymptote(fit),
            )
        elif (
            parameter and fit.is_estimated(parameter) and fit.quantity != "mass" and value > FAR_ASYMPTOTE * fit.largest
        ):
            yield Note(
                "far_asymptote",
                f"{parameter.symbol} = {number(value)} is far above the largest size observed "
                f"({number(fit.largest)}), so it is an extrapolation. Add larger fish, or use grotag.",
            )
        yield from self._notes_on_method(fit)

    def _notes_on_method(self, fit: FittedCurve) -> Iterator[Note]:
        yield Note(
            "fabens_bias",
            "Fabens's method takes every fish to have the same L∞, and to be measured exactly at release. Otherwise "
            "the estimates are biased. Where fish differ, L∞ tends to come out too large and K too small; errors of "
            "measurement push both the other way. The intervals allow for neither; Laslett's method allows for both.",
            None if fit.quantity == "mass" else Remedy("Use Laslett's method", tag_method="laslett"),
            about_data=True,
        )

    def statement(self, is_alone: bool, n: int | None = None) -> str:
        fish = f"to the sizes at recapture of {self.squares.n:,} tagged fish{which_rows(self.source)}"
        if is_alone:
            return f"{fish} by Fabens's method: nonlinear least squares with {self.error_model.statement}"
        return f"{fish} by Fabens's method, with a constant spread of their own"

    def require_same(self, other: "TagsTerm") -> None:
        if not self.source.frame.equals(other.source.frame):
            raise FitError(OTHER_FISH)
