"""The ways in which fish may scatter about a curve, by the names that ``errors`` takes."""

from dataclasses import dataclass, field

from .deviations import Lognormal, Normal, Relative
from .spreads import Constant, Proportional, Varying, VaryingCV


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
    "varying_cv": ErrorModel(
        Normal(),
        "the cv of young and old differs",
        "normal errors whose coefficient of variation is linear in the curve",
        VaryingCV(),
        like="lognormal",
        needs_positive=True,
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
