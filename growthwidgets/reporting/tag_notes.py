"""What a reader must know before trusting a fit to tag returns."""

import math
from collections.abc import Iterator

from ..errors import FitError
from ..fitting.estimate import CurveEstimate
from ..fitting.tags.agreement import LEVEL, agreement
from ..text import number


def fabens_notes(fit: CurveEstimate) -> Iterator[str]:
    parameter, tags = fit.model.asymptote_parameter(), fit.sample.tags
    assert tags is not None
    if parameter and parameter.name not in fit.fixed and not fit.sample.has_ages:
        largest = max(tags.release.max(), tags.rows.size.max())
        if math.isinf(fit.curve.asymptote):
            yield (
                f"{parameter.symbol} cannot be estimated: the large fish grew no slower than the small ones, so these "
                "tags show no asymptote. The result is the limit without one. Add larger fish, hold "
                f"{parameter.symbol} at a published value, or report the growth at two sizes with grotag."
            )
        elif fit.curve.asymptote > 1.5 * largest and fit.sample.data.quantity != "mass":
            yield (
                f"{parameter.symbol} = {number(fit.curve.asymptote)} is far above the largest size observed "
                f"({number(largest)}), so it is an extrapolation. Add larger fish, or use grotag."
            )
    yield (
        "Fabens's method takes every fish to have the same L∞. Where fish differ in it, and they usually do, the "
        "estimates are biased: L∞ tends to come out too large and K too small. The intervals do not allow for that."
    )


def disagreement(fit: CurveEstimate) -> Iterator[str]:
    try:
        found = agreement(fit)
    except FitError:
        yield "The ages or the tags cannot be fitted alone, so it cannot be tested whether they agree."
        return
    if found.p < LEVEL:
        yield (
            f"The ages and the tags disagree (likelihood ratio {number(found.ratio, 3)} on {found.df} df, p = "
            f"{number(found.p, 2)}), so the joint curve is a compromise. Fit each alone, and look for a bias in "
            "ageing or an effect of the tags."
        )
