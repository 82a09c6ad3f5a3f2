"""Do the ages and the tags of a joint fit tell of one curve?"""

from typing import NamedTuple

from scipy.special import chdtrc

from ..estimate import CurveEstimate
from ..sample import Sample

LEVEL = 0.01  # a p below this is a disagreement


class Agreement(NamedTuple):
    """Each source fitted alone, and the likelihood-ratio test of the joint fit against these two."""

    ages: CurveEstimate
    tags: CurveEstimate
    ratio: float
    df: int
    p: float


def agreement(joint: CurveEstimate) -> Agreement:
    """A `FitError` if either source cannot be fitted alone."""
    sample = joint.sample
    ages = CurveEstimate.of(Sample.of(sample.data.ages, sample.errors), joint.model, joint.fixed)
    of_tags = Sample.of(sample.data.tags, "normal" if sample.error_model.like else sample.errors)
    names = {p.name for p in of_tags.suited(joint.model).parameters}
    tags = CurveEstimate.of(of_tags, joint.model, {name: v for name, v in joint.fixed.items() if name in names})
    ratio = max(2 * (ages.log_likelihood + tags.log_likelihood - joint.log_likelihood), 0.0)
    df = ages.k + tags.k - joint.k
    return Agreement(ages, tags, ratio, df, float(chdtrc(df, ratio)))
