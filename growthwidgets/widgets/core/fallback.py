"""What gives way when data, model, errors and weights cannot be combined."""

from collections.abc import Collection
from contextlib import suppress
from itertools import product

from ...data.kinds import AnyData, leading_source
from ...errors import FitError
from ...fitting.sample import TERMS, Sample
from ...models import Model, VonBertalanffy


def workable_sample(
    data: AnyData, errors: str, weights: str, chosen: Collection[str]
) -> tuple[Sample, tuple[str, ...]]:
    """The sample, and a note on each choice that gave way. Those named in ``chosen`` were just made, and do not."""
    try:
        return Sample.of(data, errors, weights), ()
    except FitError:
        nearest, _ = TERMS[leading_source(data).kind].nearest_errors(errors)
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
        why = sample.terms[-1].why_no_season
        return VonBertalanffy(), (f"The model is now von Bertalanffy's, since {why}.",)
    return model, ()


def _notes(sample: Sample, errors: str, weights: str) -> tuple[str, ...]:
    notes = []
    if sample.errors != errors:
        _, why = sample.terms[0].nearest_errors(errors)
        notes.append(f"The errors are now {sample.errors}, since {errors} errors {why}.")
    if sample.weights != weights:
        notes.append(f"Every fish now counts, since {sample.terms[-1].why_every_fish}.")
    return tuple(notes)
