"""Do the ages and the tags of a joint fit tell of one curve?"""

from typing import NamedTuple

from scipy.special import chdtrc

from ...models.holds import held_parameter
from ..estimate import CurveEstimate
from ..sample import Sample
from ..terms.term import Term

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
    ages, tags = (_alone(term, joint) for term in joint.sample.terms)
    ratio = max(2 * (ages.log_likelihood + tags.log_likelihood - joint.log_likelihood), 0.0)
    df = ages.k + tags.k - joint.k
    return Agreement(ages, tags, ratio, df, float(chdtrc(df, ratio)))


def _alone(term: Term, joint: CurveEstimate) -> CurveEstimate:
    """A hold on the curve's place in age is dropped where the term gives it none."""
    sample = Sample.alone(term, joint.sample.weights)
    model = sample.suited(joint.model)
    held = {name: value for name, value in joint.fixed.items() if held_parameter(model, name)}
    return CurveEstimate.of(sample, joint.model, held)
