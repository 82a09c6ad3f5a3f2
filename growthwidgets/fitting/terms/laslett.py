"""Tagged fish that differ from each other, and are measured with error."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...data.provenance import which_rows
from ...data.tags import TagData
from ...errors import FitError
from ...models import Model
from ...models.base import FittedCurve
from ...models.curve import Curve
from ...models.maths import Array
from ...models.von_bertalanffy import is_bertalanffy
from ...notes import Note
from ...references import LASLETT, OGLE
from ...wording import worded
from ..method import Method
from ..tags.laslett import BothSizes
from ..tags.recaptures import Recaptures
from .tags import TagsTerm

_FEWEST = 10  # fish, for its six parameters
_ENOUGH = 50
_AT_LIMIT = {  # by the place among the likelihood's own parameters
    0: ("fish_alike", "all fish have the same L∞, so all scatter is put down to errors of measurement"),
    1: ("measured_exactly", "there is no error of measurement, so all scatter is put down to differences between fish"),
    3: ("one_release_age", "all fish were of one age at release"),
}


@dataclass(frozen=True, eq=False)
class LaslettTerm(TagsTerm):
    objective: BothSizes

    usual_errors = ("normal",)
    why_no_other_curve = "Laslett's method takes no other"

    @classmethod
    def of(cls, source: TagData, errors: str, weights: str, leads: bool, method: Method) -> TagsTerm:
        if leads and errors != "normal":
            raise FitError(f"Laslett's method has spreads of its own, and takes no {errors} errors. Use normal ones.")
        return super().of(source, "normal", weights, leads, method)

    @staticmethod
    def _objective_for(recaptures: Recaptures) -> BothSizes:
        if recaptures.n < _FEWEST:
            raise FitError(
                f"Laslett's method needs at least {_FEWEST} tagged fish, and there are {recaptures.n}. Use Fabens's."
            )
        return BothSizes(recaptures, np.ones(recaptures.n))

    @classmethod
    def nearest_errors(cls, errors: str) -> tuple[str, str]:
        return "normal", "do not go with Laslett's method"

    def require_usable(self, model: Model) -> None:
        if not is_bertalanffy(model):
            raise FitError(
                f"Laslett's method is for von Bertalanffy's curve, and cannot fit {model.label}. "
                + worded('Use that curve, or tag_method="fabens".', "To use this curve, first set Tags to Fabens.")
            )

    def own_curves(self, curve: Curve) -> tuple[float, float]:
        reach = 1.96 * self.objective.cv_of_asymptotes(self.objective.predict(curve))
        return 1 - reach, 1 + reach

    def expected(self, curve: Curve) -> Array:
        return self.objective.given_the_rest(self.objective.predict(curve))[0]

    def cited(self, sources: tuple[str, ...]) -> tuple[str, ...]:
        return LASLETT, *(source for source in sources if source != OGLE)

    def _notes_on_method(self, fit: FittedCurve) -> Iterator[Note]:
        at_limit = self.objective.at_limit(self.objective.predict(fit.curve))
        for place, (code, words) in _AT_LIMIT.items():
            if at_limit[place]:
                advice = "That is a result, and no failure. Prefer profile intervals, which allow for other values."
                yield Note(code, f"The fit is best if {words}. {advice}")
        if self.squares.n < _ENOUGH:
            yield Note(
                "few_for_laslett",
                f"With only {self.squares.n} fish, differences between fish are hard to tell from errors of "
                "measurement, and Wald intervals are too narrow. Use profile intervals.",
            )

    def statement(self, is_alone: bool, n: int | None = None) -> str:
        return (
            f"to the sizes at release and recapture of {self.squares.n:,} tagged fish{which_rows(self.source)}"
            f"{' by maximum likelihood' if is_alone else ''}, following Laslett et al. (2002), with a normal "
            "asymptote and a lognormal age at release for each fish, and normal errors of measurement"
        )
