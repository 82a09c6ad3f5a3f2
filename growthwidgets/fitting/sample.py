"""From data and the choices ``errors`` and ``weights`` to an objective."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..arguments import one_of
from ..data import GrowthData
from ..data.tags import JointData, TagData
from ..data.units import PER_YEAR
from ..errors import FitError
from ..models import MODELS, Model
from ..models.somers import Somers, shows_season
from ..wording import worded
from .deviations import Lognormal, Normal, Relative
from .least_squares import LeastSquares
from .normal_sizes import NormalSizes
from .objective import Rows, SizesAtAge
from .spreads import Constant, Proportional, Varying
from .tags.recaptures import AgesAndTags, Recaptures
from .tags.unplaced import Unplaced, original_of

AnyData = GrowthData | TagData | JointData


@dataclass(frozen=True)
class ErrorModel:
    deviations: Normal
    meaning: str  # in a few words, for a menu
    statement: str  # for the methods section of a report
    spread: Constant | None = field(default_factory=Constant)  # None if it has no likelihood to correct for sampling
    like: str | None = None  # for one that is not least squares, the nearest that is
    mean: str = "mean"  # what is fitted at each age
    sse_of: str = ""  # what the SSE sums, if not sizes
    needs_positive: bool = False  # whether the curve must be above 0 at every age


ERRORS = {
    "normal": ErrorModel(Normal(), "the same spread", "normal errors"),
    "proportional": ErrorModel(
        Normal(),
        "spread grows with size",
        "normal errors whose standard deviation is proportional to the curve",
        Proportional(),
        like="lognormal",
        needs_positive=True,
    ),
    "varying": ErrorModel(
        Normal(),
        "young and old differ",
        "normal errors whose standard deviation is linear in the curve",
        Varying(),
        like="normal",
    ),
    "lognormal": ErrorModel(
        Lognormal(),
        "even in log size",
        "lognormal errors",
        mean="geometric mean",
        sse_of="of log sizes",
        needs_positive=True,
    ),
    "relative": ErrorModel(
        Relative(),
        "percent deviations",
        "errors relative to each size",
        spread=None,
        mean="weighted mean",
        sse_of="of relative errors",
    ),
}
WEIGHTS = ("fish", "age")


@dataclass(frozen=True)
class Sample:
    """Data, and how a curve is measured against them. ``squares`` gives the SSE, whatever the objective."""

    data: Any  # `GrowthData`, `TagData` or `JointData`
    errors: str
    weights: str
    squares: LeastSquares = field(compare=False)
    objective: SizesAtAge = field(compare=False)
    tags: Recaptures | None = field(default=None, compare=False)

    @classmethod
    def of(cls, data: AnyData, errors: str = "normal", weights: str = "fish", rows: Rows | None = None) -> "Sample":
        """With ``rows``, only that part of the data is used."""
        one_of("errors", errors, tuple(ERRORS))
        one_of("weights", weights, WEIGHTS)
        if not isinstance(data, GrowthData):
            return cls._with_tags(data, errors, weights)
        model = ERRORS[errors]
        squares = LeastSquares.of(rows or rows_of(data), model.deviations, weights == "age")
        if data.design is None and model.like is None:
            return cls(data, errors, weights, squares, squares)
        if model.spread is None:
            raise FitError(
                f"{errors.capitalize()} errors cannot allow for the sampling. "
                + worded('Use errors="proportional".', "Set Errors to proportional.")
            )
        _require_fish(squares, f"{errors} errors" if data.design is None else "a sampling design")
        if data.design is not None and rows is None and not squares.shows_fish:
            raise FitError(_NO_SPREAD.format(need="a sampling design"))
        likelihood = NormalSizes.of(squares, model.spread, data.rows.selection, model.like == "lognormal")
        return cls(data, errors, weights, squares, likelihood)

    @classmethod
    def _with_tags(cls, data: TagData | JointData, errors: str, weights: str) -> "Sample":
        if weights != "fish":
            raise FitError(
                "Tag returns have no age classes to count. "
                + worded('Use weights="fish".', "Set Weights to every fish.")
            )
        if isinstance(data, JointData):
            ages = cls.of(data.ages, errors)
            tags = Recaptures.of_tags(data.tags.frame, ERRORS[errors].deviations)
            return cls(data, errors, weights, ages.squares, AgesAndTags((ages.objective, tags)), tags)
        if ERRORS[errors].like:
            raise FitError(
                f"Tag returns are fitted by least squares, which rules out {errors} errors. Use normal or lognormal "
                "ones; for a spread that grows with the increment, use grotag."
            )
        tags = Recaptures.of_tags(data.frame, ERRORS[errors].deviations)
        return cls(data, errors, weights, tags, tags, tags)

    @classmethod
    def by_least_squares(cls, data: GrowthData, errors: str, weights: str, what: str) -> tuple["Sample", list[str]]:
        """The nearest sample that is least squares, for methods that know no other, and notes that say so."""
        one_of("errors", errors, tuple(ERRORS))
        notes, like = [], ERRORS[errors].like
        if like is not None:
            notes.append(f"{what} is by least squares, so it uses {like} errors in place of {errors} ones.")
        if data.design is not None:
            notes.append(f"{what} is by least squares: it describes the catch, and does not allow for the sampling.")
            data = data.sampled_by(None)
        return cls.of(data, like or errors, weights), notes

    @property
    def has_ages(self) -> bool:
        return self.objective is not self.tags

    def suited(self, model: Model) -> Model:
        """The model with its defaults filled in from these data; for tags alone, without its place in age."""
        model = original_of(model)
        if self.tags is not None and isinstance(model, Somers):
            raise FitError(
                "Seasonal growth depends on the date as well as the size. For tags, use grotag with u and w."
            )
        if self.tags is not None and not self.has_ages:
            return Unplaced.of(model, self.tags)
        return model.for_ages(self.objective.means.age, PER_YEAR[self.data.age_unit])

    def usual_models(self) -> list[Model]:
        """The built-in curves that these data can show."""
        seasonal = self.tags is None and shows_season(self.objective.means.age, PER_YEAR[self.data.age_unit])
        return [*MODELS.values(), Somers()] if seasonal else list(MODELS.values())

    @property
    def error_model(self) -> ErrorModel:
        return ERRORS[self.errors]

    @cached_property
    def plain_squares(self) -> LeastSquares:
        """Of the sizes as they are, with every fish counted."""
        if type(self.squares.deviations) is Normal:
            return self.squares.by_fish
        return LeastSquares.of(self.squares.rows, Normal())

    @property
    def is_least_squares(self) -> bool:
        return self.objective is self.squares


_NO_SPREAD = (
    "These data hold a mean for each age without its spread, and {need} cannot be fitted without that. "
    "Load the fish behind the means, or use least squares on the catch as it is."
)


def _require_fish(squares: LeastSquares, need: str) -> None:
    if squares.rows.are_means:
        raise FitError(_NO_SPREAD.format(need=need))
    if squares.by_class:
        raise FitError(
            f"Counting each age once hides the spread of the fish, and so rules out {need}. "
            + worded('Use weights="fish".', "Set Weights to every fish.")
        )


def rows_of(data: GrowthData) -> Rows:
    return Rows(*data.rows.arrays, are_means=data.counts == "means", individual=data.rows.fish)
