"""Notes on signs that the fish are not a random sample with one spread. Each names its remedy."""

from collections.abc import Iterator

from ..fitting.diagnostics import chosen_by_size, growing_spread, sharp_edges
from ..fitting.estimate import CurveEstimate
from ..text import number
from ..wording import worded


def sampling_notes(fit: CurveEstimate) -> Iterator[str]:
    sample, data = fit.sample, fit.sample.data
    if data.design is not None or not sample.squares.shows_fish:
        return
    aged, unaged = data.rows.measured
    stratified = chosen_by_size(aged, unaged)
    if stratified:
        yield (
            f"{unaged.count.sum():,.0f} measured fish have no age, and the aged ones look chosen by "
            "length. That biases the curve, most often towards too large an L∞. If a set number was aged "
            "in each length class, "
            + worded(
                "allow for it with data.sampled_by(LengthStrata(width)).",
                "say so under “How were these fish sampled?”, behind More.",
            )
        )
    # Equal numbers from every length class end abruptly too, with no limit behind it.
    edges = {} if stratified else sharp_edges(sample.plain_squares, fit.predicted)
    for side, size in edges.items():
        yield (
            f"The sizes end at a sharp edge, at {number(size)}, as if "
            f"{'smaller' if side == 'lower' else 'larger'} fish were not kept. That biases the curve. "
            + worded(
                f"If there was a limit, allow for it with data.sampled_by(SizeLimits({side}={size:g})); for "
                "the edge of a net, use Trawl.",
                "If there was a limit or a net, say so under “How were these fish sampled?”, behind More.",
            )
        )
    if sample.errors == "normal" and sample.weights == "fish":
        ratio = growing_spread(sample.squares, fit.predicted)
        if ratio:
            yield (
                f"The spread grows with size: it is about {number(ratio, 2)} times as wide for large fish as "
                "for small ones. Intervals that assume one spread mislead. "
                + worded(
                    'Use errors="proportional", or "varying".', "Set Errors, behind More, to proportional or varying."
                )
            )
