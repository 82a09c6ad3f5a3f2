"""What gives way when data, model, errors and weights cannot be combined."""

from collections.abc import Collection
from contextlib import suppress
from itertools import combinations, product

from ...data.kinds import AnyData, leading_source
from ...errors import FitError
from ...fitting.method import USUAL, Method
from ...fitting.sample import Sample, term_for
from ...models import Model, VonBertalanffy
from ...wording import sentences

_GONE = {"tag_method": "Laslett's method is no longer used.", "ageing_error": "Ageing error is no longer allowed for."}


def workable_sample(
    data: AnyData, errors: str, weights: str, method: Method, chosen: Collection[str]
) -> tuple[Sample, tuple[str, ...]]:
    """The sample, and a note on each choice that gave way. Those named in ``chosen`` were just made, and do not."""
    try:
        return _with_other_errors(data, errors, weights, method, chosen)
    except FitError as error:
        loose = [name for name in method.arguments if name not in chosen]
        for names in (*combinations(loose, 1), *combinations(loose, 2)):
            plainer = method._replace(**{name: getattr(USUAL, name) for name in names})
            with suppress(FitError):
                sample, notes = _with_other_errors(data, errors, weights, plainer, chosen)
                return sample, (*notes, sentences(*(_GONE[name] for name in names), error))
        raise


def _with_other_errors(
    data: AnyData, errors: str, weights: str, method: Method, chosen: Collection[str]
) -> tuple[Sample, tuple[str, ...]]:
    try:
        return Sample.of(data, errors, weights, method), ()
    except FitError:
        nearest, _ = term_for(leading_source(data).kind, method).nearest_errors(errors)
        other_errors = [errors] if "errors" in chosen else [errors, nearest]
        other_weights = [weights] if "weights" in chosen else [weights, "fish"]
        for new_errors, new_weights in product(other_errors, other_weights):
            with suppress(FitError):
                sample = Sample.of(data, new_errors, new_weights, method)
                return sample, _notes(sample, errors, weights)
        raise


def workable_model(sample: Sample, model: Model) -> tuple[Model, tuple[str, ...]]:
    """The model; or von Bertalanffy's with a note, in place of one that this sample cannot take."""
    try:
        sample.suited(model)
    except FitError:
        why = sample.terms[-1].why_no_other_curve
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
