"""From data and the choices ``errors`` and ``weights`` to terms, and to the objective that they make together."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..arguments import one_of
from ..data import GrowthData
from ..data.kinds import AnyData, sources_of
from ..errors import FitError
from ..models import MODELS, Model, Putter, Somers
from ..notes import Note
from ..wording import worded
from .error_models import ERRORS, WEIGHTS, ErrorModel
from .least_squares import LeastSquares
from .likelihood import OneCurve
from .method import USUAL, Method
from .objective import Objective
from .tags.recaptures import Recaptures
from .tags.unplaced import original_of
from .terms.ages import AgesTerm
from .terms.laslett import LaslettTerm
from .terms.misread import MisreadTerm
from .terms.tags import TagsTerm
from .terms.term import OTHER_FISH, Term

TERMS: dict[str, type[Term]] = {"ages": AgesTerm, "tags": TagsTerm}
"""By the kind of source."""
_USUAL_FOR_LENGTHS = ("von_bertalanffy", "gompertz", "logistic", "chapman_richards", "linear")


class Instead(NamedTuple):
    """The term that a field of `Method` puts in the place of the usual one."""

    kind: str
    term: type[Term]
    why_not: str  # for data without that kind


_INSTEAD = {
    "tag_method": Instead("tags", LaslettTerm, "Laslett's method needs tag returns, and these are sizes at age."),
    "ageing_error": Instead("ages", MisreadTerm, "Ageing error needs aged fish, and these are tag returns."),
}


def term_for(kind: str, method: Method) -> type[Term]:
    return next((_INSTEAD[name].term for name in method.arguments if _INSTEAD[name].kind == kind), TERMS[kind])


@dataclass(frozen=True)
class Sample:
    """Data, and how one curve is measured against them. There is a term for each source, and the first leads."""

    data: Any  # `AnyData`
    errors: str
    weights: str
    terms: tuple[Term, ...] = field(compare=False)
    objective: Objective = field(compare=False)
    method: Method = USUAL

    @classmethod
    def of(cls, data: AnyData, errors: str = "normal", weights: str = "fish", method: Method = USUAL) -> "Sample":
        one_of("errors", errors, tuple(ERRORS))
        one_of("weights", weights, WEIGHTS)
        sources = sources_of(data)
        for name in method.arguments:
            if _INSTEAD[name].kind not in sources:
                raise FitError(_INSTEAD[name].why_not)
        terms = tuple(
            term_for(kind, method).of(source, errors, weights, place == 0, method)
            for place, (kind, source) in enumerate(sources.items())
        )
        if len(terms) == 1:
            return cls.alone(terms[0], weights, method)
        objective = OneCurve(tuple(term.objective for term in terms), tuple(sources))
        return cls(data, errors, weights, terms, objective, method)

    @classmethod
    def alone(cls, term: Term, weights: str, method: Method = USUAL) -> "Sample":
        return cls(term.source, term.errors, weights, (term,), term.objective, method)

    def of_some(self, chosen: np.ndarray, group: str | None = None) -> "Sample":
        """Of those rows of the only source that ``chosen`` marks."""
        return self.alone(self.terms[0].of_some(chosen, group), self.weights, self.method)

    @property
    def arguments(self) -> dict[str, Any]:
        """Those of `fit` that measure data in this way."""
        return {"errors": self.errors, "weights": self.weights, **self.method.arguments}

    @classmethod
    def by_least_squares(cls, data: GrowthData, errors: str, weights: str, what: str) -> tuple["Sample", list[Note]]:
        """The nearest sample that is least squares, for methods that know no other, and notes that say so."""
        one_of("errors", errors, tuple(ERRORS))
        like = ERRORS[errors].like
        notes = []
        if like is not None:
            words = f"{what} is by least squares, so it uses {like} errors in place of {errors} ones."
            notes.append(Note("other_errors", words))
        if data.design is not None:
            notes.append(design_ignored(f"{what} is by least squares"))
            data = data.sampled_by(None)
        return cls.of(data, like or errors, weights), notes

    def term(self, kind: str) -> Any:
        """The term of this kind, or None."""
        return next((term for term in self.terms if term.source.kind == kind), None)

    @property
    def ages(self) -> AgesTerm:
        return self.require_ages()

    def require_ages(self) -> AgesTerm:
        """For whatever is read off the curve at an age. Without aged fish, the curve has no place in age."""
        term = self.term("ages")
        if term is None:
            raise FitError(
                "Tag returns give no sizes at age: they say how fast fish grow, but not how old they are. "
                + worded(
                    "Use size_after(sizes, times), or fit them together with aged fish, as in fit([ages, tags]).",
                    "Load aged fish too, and fit both together.",
                )
            )
        return term

    @property
    def squares(self) -> LeastSquares:
        """Those of the aged fish."""
        return self.ages.squares

    @property
    def recaptures(self) -> Recaptures:
        return self.term("tags").squares

    def suited(self, model: Model) -> Model:
        """The model with its defaults filled in from these data; for tags alone, without its place in age."""
        model = original_of(model)
        for term in self.terms:
            term.require_usable(model)
        return self.terms[0].suited(model)

    def all_models(self) -> list[Model]:
        """The built-in curves that these data can show."""
        models = self._usable(MODELS.values())
        with suppress(FitError):
            self.suited(Somers())
            return [*models, Somers()]
        return models

    def _usable(self, models: Iterable[Model]) -> list[Model]:
        usable = []
        for model in models:
            with suppress(FitError):
                for term in self.terms:
                    term.require_usable(model)
                usable.append(model)
        return usable

    def usual_models(self) -> list[Model]:
        """The few curves that a paper would compare on these data."""
        for_mass = self._usable(model for model in MODELS.values() if isinstance(model, Putter))
        if self.data.quantity == "mass" and for_mass:
            return for_mass
        return self._usable(model for name, model in MODELS.items() if name in _USUAL_FOR_LENGTHS)

    def statement(self) -> str:
        """The clause of a methods statement that follows "was fitted": to what, and how."""
        if len(self.terms) == 1:
            return self.terms[0].statement(is_alone=True)
        return "by maximum likelihood jointly " + ", and ".join(term.statement(is_alone=False) for term in self.terms)

    def require_same_fish(self, other: "Sample") -> None:
        if sources_of(self.data).keys() != sources_of(other.data).keys():
            raise FitError(OTHER_FISH)
        if [type(term) for term in self.terms] != [type(term) for term in other.terms]:
            raise FitError(
                "AIC cannot compare these fits: with Laslett's method or with ageing error, the likelihood is of "
                "more than it is without. Fit them all in the same way."
            )
        if self.data is other.data:
            return
        for ours, theirs in zip(self.terms, other.terms, strict=True):
            ours.require_same(theirs)

    @property
    def error_model(self) -> ErrorModel:
        return ERRORS[self.errors]

    @property
    def is_least_squares(self) -> bool:
        return self.objective is self.terms[0].squares


def design_ignored(cause: str) -> Note:
    """For a method that was given data with a sampling design, and cannot allow for it."""
    return Note("design_ignored", f"{cause}: it describes the catch, and does not allow for the sampling.")
