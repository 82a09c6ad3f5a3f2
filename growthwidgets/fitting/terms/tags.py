"""Tag returns under an error model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ...data.provenance import which_rows
from ...data.tags import TagData
from ...errors import FitError
from ...models import Model
from ...models.base import FittedCurve
from ...notes import Note
from ...references import FABENS, OGLE
from ...text import number
from ...wording import worded
from ..error_models import ERRORS
from ..tags.recaptures import Recaptures
from ..tags.unplaced import Unplaced
from .term import FAR_ASYMPTOTE, OTHER_FISH, Term, hold_the_asymptote


@dataclass(frozen=True, eq=False)
class TagsTerm(Term):
    source: TagData
    objective: Recaptures
    squares: Recaptures

    usual_errors = tuple(name for name, model in ERRORS.items() if model.like is None)
    has_classes = False
    age_label = "Time along the curve"
    why_every_fish = "tag returns have no age classes"
    why_no_season = "the seasonal one does not take tag returns"

    @classmethod
    def of(cls, source: TagData, errors: str, weights: str, leads: bool) -> "TagsTerm":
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
        recaptures = Recaptures.of_tags(source.frame, ERRORS[errors].deviations)
        return cls(source, errors, recaptures, recaptures, None)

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
        yield Note(
            "fabens_bias",
            "Fabens's method takes every fish to have the same L∞, and to be measured exactly at release. Otherwise "
            "the estimates are biased. Where fish differ, L∞ tends to come out too large and K too small; errors of "
            "measurement push both the other way. The intervals allow for neither.",
            about_data=True,
        )

    def statement(self, is_alone: bool) -> str:
        fish = f"to the sizes at recapture of {self.squares.n:,} tagged fish{which_rows(self.source)}"
        if is_alone:
            return f"{fish} by Fabens's method: nonlinear least squares with {self.error_model.statement}"
        return f"{fish} by Fabens's method, with a constant spread of their own"

    def require_same(self, other: "TagsTerm") -> None:
        if not self.source.frame.equals(other.source.frame):
            raise FitError(OTHER_FISH)
