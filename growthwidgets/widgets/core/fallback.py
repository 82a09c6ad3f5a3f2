"""What gives way when data, errors and weights cannot be combined."""

from collections.abc import Collection
from contextlib import suppress
from itertools import product

from ...data import GrowthData
from ...errors import FitError
from ...fitting.sample import Sample


def workable_sample(
    data: GrowthData, errors: str, weights: str, chosen: Collection[str]
) -> tuple[Sample, tuple[str, ...]]:
    """The sample, and a note on each choice that gave way. Those named in ``chosen`` were just made, and do not."""
    try:
        return Sample.of(data, errors, weights), ()
    except FitError:
        nearest = "proportional" if errors == "relative" else "normal"
        other_errors = [errors] if "errors" in chosen else [errors, nearest]
        other_weights = [weights] if "weights" in chosen else [weights, "fish"]
        for new_errors, new_weights in product(other_errors, other_weights):
            with suppress(FitError):
                sample = Sample.of(data, new_errors, new_weights)
                return sample, _notes(sample, errors, weights)
        raise


def _notes(sample: Sample, errors: str, weights: str) -> tuple[str, ...]:
    notes = []
    if sample.errors != errors:
        why = "cannot allow for the sampling" if errors == "relative" else "need single fish, and not means at age"
        notes.append(f"The errors are now {sample.errors}, since {errors} errors {why}.")
    if sample.weights != weights:
        notes.append("Every fish now counts, since counting each age once hides the spread that this fit needs.")
    return tuple(notes)
