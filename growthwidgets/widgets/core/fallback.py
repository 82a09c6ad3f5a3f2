"""What gives way when data, model, errors and weights cannot be combined."""

from collections.abc import Collection
from contextlib import suppress
from itertools import product

from ...data.tags import TagData
from ...errors import FitError
from ...fitting.sample import ERRORS, AnyData, Sample
from ...models import Model, VonBertalanffy


def workable_sample(
    data: AnyData, errors: str, weights: str, chosen: Collection[str]
) -> tuple[Sample, tuple[str, ...]]:
    """The sample, and a note on each choice that gave way. Those named in ``chosen`` were just made, and do not."""
    try:
        return Sample.of(data, errors, weights), ()
    except FitError:
        nearest = "proportional" if errors == "relative" else "normal"
        if isinstance(data, TagData):
            nearest = ERRORS[errors].like or errors
        other_errors = [errors] if "errors" in chosen else [errors, nearest]
        other_weights = [weights] if "weights" in chosen else [weights, "fish"]
        for new_errors, new_weights in product(other_errors, other_weights):
            with suppress(FitError):
                sample = Sample.of(data, new_errors, new_weights)
                return sample, _notes(sample, errors, weights)
        raise


def workable_model(sample: Sample, model: Model) -> tuple[Model, tuple[str, ...]]:
    """The model; or von Bertalanffy's with a note, in place of a seasonal one that this sample cannot show."""
    try:
        sample.suited(model)
    except FitError:
        why = "these ages cannot show a season" if sample.tags is None else "the seasonal one does not take tag returns"
        return VonBertalanffy(), (f"The model is now von Bertalanffy's, since {why}.",)
    return model, ()


def _notes(sample: Sample, errors: str, weights: str) -> tuple[str, ...]:
    notes = []
    if sample.errors != errors:
        why = "cannot allow for the sampling" if errors == "relative" else "need single fish, and not means at age"
        if not sample.has_ages:
            why = "need ages"
        notes.append(f"The errors are now {sample.errors}, since {errors} errors {why}.")
    if sample.weights != weights:
        why = "counting each age once hides the spread that this fit needs"
        notes.append(f"Every fish now counts, since {'tag returns have no age classes' if sample.tags else why}.")
    return tuple(notes)
