"""Notes on signs that aged fish are not a clean random sample with one spread. They hold for any curve."""

import math
from collections.abc import Iterator

import numpy as np

from ...data import GrowthData
from ...data.designs import LengthStrata, SizeLimits
from ...data.first_designs import first_design
from ...data.suspects import suspects_in
from ...models.maths import Array
from ...notes import Note, Remedy
from ...text import number, places, plural
from ...wording import worded
from ..deviations import Normal
from ..diagnostics import chosen_by_size, growing_spread, sharp_edges
from ..least_squares import LeastSquares

_STEERING_SHARE = 0.25  # of the sum of squares; suspect rows with less than this hardly move the curve
_UNDER_MORE = "say so under “How were these fish sampled?”, behind More."


def weighty_suspects(data: GrowthData, group: str | None = None) -> Iterator[Note]:
    """Rows that the data check flags, if they are enough to steer a fit. Each group names its own."""
    suspects = suspects_in(data)
    if suspects.share < _STEERING_SHARE and "age" not in suspects.kind:
        return
    age = data.rows.age[suspects.rows]
    size = data.rows.size[suspects.rows]
    worst = int(np.argmax(np.where(suspects.kind == "age", np.inf, np.abs(np.log(size / suspects.typical)))))
    ids = data.rows.used.index.to_numpy()[suspects.rows]
    lines = places(data.origin.line_word, data.origin.lines_of(ids))
    yield Note(
        "suspect_rows" if group is None else f"suspect_rows:{group}",
        f"{plural(len(ids), 'row')} far from the rest can steer this fit ({lines}): "
        f"the fish of {number(size[worst])} at age {number(age[worst])} is {suspects.finding[worst]}. "
        "Look for typing errors, codes and mixed units; correct those rows or leave them out.",
        Remedy("Leave it out" if len(ids) == 1 else "Leave them out", leave_out=tuple(ids.tolist())),
        about_data=True,
    )


def repeated_fish(squares: LeastSquares) -> Iterator[Note]:
    if fish := squares.repeated_fish:
        yield Note(
            "repeated_fish",
            f"The {len(squares.position):,} rows come from {fish:,} fish, and so are not "
            "independent. Standard errors and intervals allow for that; in AIC and F tests the rows are "
            "treated as independent, which favours complex models. For a curve for each fish, "
            + worded("use fit_mixed or fit_individuals.", "open Individuals."),
            about_data=True,
        )


def selection(own: GrowthData, whole: GrowthData, squares: LeastSquares, predicted: Array) -> Iterator[Note]:
    """``own`` are the fish of ``squares``, which may be one group. A remedy's design is for the ``whole``."""
    aged, unaged = own.rows.measured
    if chosen_by_size(aged, unaged):
        yield Note(
            "length_strata",
            f"{unaged.count.sum():,.0f} measured fish have no age, and the aged ones look chosen by "
            "length. That biases the curve, most often towards too large an L∞. If a set number was aged "
            "in each length class, " + worded("allow for it with data.sampled_by(LengthStrata(width)).", _UNDER_MORE),
            Remedy(
                "Allow for length classes",
                design=first_design(LengthStrata, whole),
                remark="The width of the classes is a guess. Type the one that was used in the field.",
            ),
            about_data=True,
        )
        return  # equal numbers from every length class end abruptly too, with no limit behind it
    is_plain = type(squares.deviations) is Normal
    edges = sharp_edges(squares.by_fish if is_plain else LeastSquares.of(squares.rows, Normal()), predicted)
    for side, size in edges.items():
        ends = {"lower": float(whole.rows.size.min()), "upper": float(whole.rows.size.max())}
        yield Note(
            f"sharp_edge:{side}",
            f"The sizes end at a sharp edge, at {number(size)}, as if "
            f"{'smaller' if side == 'lower' else 'larger'} fish were not kept. That biases the curve. "
            + worded(
                f"If there was a limit, allow for it with data.sampled_by(SizeLimits({side}={size:g})); for "
                "the edge of a net, use Trawl.",
                f"If there was a limit or a net, {_UNDER_MORE}",
            ),
            Remedy(
                "Set a size limit",
                design=SizeLimits(**{edge: ends[edge] for edge in edges}),
                remark="The limit stands at the last fish that was kept. Type the true one.",
            ),
            about_data=True,
        )


def spread(squares: LeastSquares, predicted: Array) -> Iterator[Note]:
    if ratio := growing_spread(squares, predicted):
        yield Note(
            "growing_spread",
            f"The spread grows with size: it is about {number(ratio, 2)} times as wide for large fish as "
            "for small ones. Intervals that assume one spread mislead. "
            + worded(
                'Use errors="proportional", or "varying".', "Set Errors, behind More, to proportional or varying."
            ),
            Remedy("Use proportional errors", errors="proportional"),
            about_data=True,
        )


def unsuited_errors(errors: str, squares: LeastSquares) -> Iterator[Note]:
    # The shift is about 1.5σ² and the standard error σ/√n, so the shift matters once nσ² passes 1.
    if errors == "relative" and squares.pure_error > 1:
        shift = -math.expm1(-1.5 * squares.pure_error / squares.n)
        yield Note(
            "relative_bias",
            f"Relative errors favour the small fish of each age: the curve lies roughly {100 * shift:.2g}% below the "
            "typical size, which its intervals do not allow for. For single fish, prefer lognormal errors.",
            Remedy("Use lognormal errors", errors="lognormal"),
            about_data=True,
        )
    if errors == "lognormal" and squares.rows.are_means:
        yield Note(
            "means",
            "The sizes are arithmetic means, while lognormal errors describe geometric means, which are "
            "smaller. Use the individual fish if you have them.",
            about_data=True,
        )
