"""From data and the choices ``errors`` and ``weights`` to an objective."""

from dataclasses import dataclass, field

from ..arguments import one_of
from ..data import GrowthData
from .deviations import Lognormal, Normal, Relative
from .least_squares import LeastSquares
from .objective import Rows


@dataclass(frozen=True)
class ErrorModel:
    deviations: Normal
    meaning: str  # in a few words, for a menu
    statement: str  # for the methods section of a report
    mean: str = "mean"  # what is fitted at each age
    sse_of: str = ""  # what the SSE sums, if not sizes
    needs_positive: bool = False  # whether the curve must be above 0 at every age


ERRORS = {
    "normal": ErrorModel(Normal(), "the same spread", "normal errors"),
    "lognormal": ErrorModel(
        Lognormal(), "spread grows with size", "lognormal errors", "geometric mean", "of log sizes", needs_positive=True
    ),
    "relative": ErrorModel(
        Relative(), "percent deviations", "errors relative to each size", "weighted mean", "of relative errors"
    ),
}
WEIGHTS = ("fish", "age")


@dataclass(frozen=True)
class Sample:
    """Data, and how a curve is measured against them."""

    data: GrowthData
    errors: str
    weights: str
    objective: LeastSquares = field(compare=False)

    @classmethod
    def of(cls, data: GrowthData, errors: str = "normal", weights: str = "fish", rows: Rows | None = None) -> "Sample":
        """With ``rows``, only that part of the data is used."""
        one_of("errors", errors, tuple(ERRORS))
        one_of("weights", weights, WEIGHTS)
        objective = LeastSquares.of(rows or rows_of(data), ERRORS[errors].deviations, weights == "age")
        return cls(data, errors, weights, objective)

    @property
    def error_model(self) -> ErrorModel:
        return ERRORS[self.errors]


def rows_of(data: GrowthData) -> Rows:
    return Rows(*data.rows.arrays, are_means=data.counts == "means")
