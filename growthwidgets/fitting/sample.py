"""From data and the choices ``errors`` and ``weights`` to an objective."""

from dataclasses import dataclass, field
from functools import cached_property

from ..arguments import one_of
from ..data import GrowthData
from ..errors import FitError
from .deviations import Lognormal, Normal, Relative
from .least_squares import LeastSquares
from .normal_sizes import NormalSizes
from .objective import Rows, SizesAtAge
from .spreads import Constant, Proportional, Varying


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

    data: GrowthData
    errors: str
    weights: str
    squares: LeastSquares = field(compare=False)
    objective: SizesAtAge = field(compare=False)

    @classmethod
    def of(cls, data: GrowthData, errors: str = "normal", weights: str = "fish", rows: Rows | None = None) -> "Sample":
        """With ``rows``, only that part of the data is used."""
        one_of("errors", errors, tuple(ERRORS))
        one_of("weights", weights, WEIGHTS)
        model = ERRORS[errors]
        squares = LeastSquares.of(rows or rows_of(data), model.deviations, weights == "age")
        if data.design is None and model.like is None:
            return cls(data, errors, weights, squares, squares)
        if model.spread is None:
            raise FitError(f'{errors.capitalize()} errors cannot allow for the sampling. Use errors="proportional".')
        _require_fish(squares, f"{errors} errors" if data.design is None else "a sampling design")
        if data.design is not None and rows is None and not squares.shows_fish:
            raise FitError(_NO_SPREAD.format(need="a sampling design"))
        likelihood = NormalSizes.of(squares, model.spread, data.rows.selection, model.like == "lognormal")
        return cls(data, errors, weights, squares, likelihood)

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
            f'Counting each age once hides the spread of the fish, and so rules out {need}. Use weights="fish".'
        )


def rows_of(data: GrowthData) -> Rows:
    return Rows(*data.rows.arrays, are_means=data.counts == "means", individual=data.rows.fish)
