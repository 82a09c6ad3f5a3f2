"""Choose and fit the rows of a ranking."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...arguments import one_or_many
from ...errors import FitError
from ...fitting.sample import Sample
from ...fitting.search import require_growth
from ...models import Model, as_model
from ...models.holds import for_any_curve
from ...progress import checkpoint
from ...text import number
from ...wording import worded
from ..fit import Fit, fit_sample

Outcomes = Mapping[str, Fit | FitError]


def usual_with(sample: Sample, model: Model) -> list[Model]:
    """The usual curves, and the built-in one that is in use if that is not among them."""
    usual = sample.usual_models()
    return usual + [
        other for other in sample.all_models() if other.name == model.usual_form().name and other not in usual
    ]


def fit_all(
    samples: Sequence[Sample], models: Iterable[str | Model | Fit] | None, fixed: Mapping[str, float] | None = None
) -> Outcomes:
    """Every model on every sample, all of which are of the same data."""
    require_growth(samples[0].objective.means)
    rows: list[tuple[Sample, Model, Fit | None]] = []
    for given in one_or_many(samples[0].all_models() if models is None else models):
        if isinstance(given, Fit):
            given.estimate.sample.require_same_fish(samples[0])
            rows.append((given.estimate.sample, given.model, given))
        elif isinstance(given, str) and given == "usual":
            rows += [(sample, model, None) for model in samples[0].usual_models() for sample in samples]
        else:
            rows += [(sample, as_model(given), None) for sample in samples]
    if not rows:
        raise FitError("There are no models to compare. Name at least one, or leave models out for all.")
    errors_differ = _errors_differ([sample for sample, _, _ in rows])
    ageing_differs = len({sample.method for sample, _, _ in rows}) > 1
    outcomes: dict[str, Fit | FitError] = {}
    for i, (sample, model, fit) in enumerate(rows):
        checkpoint(i / len(rows))
        held = [f"{name} = {number(value)}" for name, value in fit.fixed.items()] if fit else []
        held += [f"ageing error {sample.method.ageing_error}"] if ageing_differs else []
        name = ", ".join([model.name, sample.errors, *held] if errors_differ else [model.name, *held])
        name = name if name not in outcomes else f"{name} ({i + 1})"
        try:
            outcomes[name] = fit = fit or fit_sample(
                sample, model, for_any_curve(model, fixed or {}, sample.objective.start)
            )
            _ = fit.notes  # now, so that a widget's job does this work too
        except FitError as error:
            outcomes[name] = error
        except Exception as error:  # a user's own model can fail in any way, and the other rows are still good
            outcomes[name] = FitError(f"{model.label} could not be fitted ({type(error).__name__}: {error}).")
    return outcomes


def _errors_differ(samples: Sequence[Sample]) -> bool:
    """Whether there are several error models. A `FitError` if their likelihoods are not of the same observations."""
    kinds = {sample.errors for sample in samples}
    if len({sample.weights for sample in samples}) > 1:
        raise FitError("Fits that count fish and fits that count ages cannot be compared. Use one kind of weights.")
    if len(kinds) > 1 and any(sample.error_model.spread is None for sample in samples):
        raise FitError(
            "Relative errors can be compared only with each other. "
            + worded('Use "proportional" in their place.', "Set Errors to proportional.")
        )
    if len(kinds) > 1 and samples[0].weights == "age":
        raise FitError(
            "With each age counted once, each error model fits other means. "
            + worded('Use weights="fish".', "Set Weights to every fish.")
        )
    return len(kinds) > 1


def repeats(outcomes: Outcomes) -> dict[str, str]:
    """Each row that gives the very curve of an earlier one, from as many parameters, with the name of that one."""
    curves: dict[str, tuple[tuple[int, str], np.ndarray]] = {}
    found = {}
    for name, fit in outcomes.items():
        if not isinstance(fit, Fit):
            continue
        means = fit.estimate.objective.means
        with np.errstate(all="ignore"):
            sizes = fit.estimate.curve(means.age[0] + means.span * np.linspace(0, 1, 38))
        for first, (kind, earlier) in curves.items():
            if kind == (fit.k, fit.errors) and np.abs(sizes - earlier).max() < 1e-6 * means.size.max():
                found[name] = first
                break
        else:
            curves[name] = (fit.k, fit.errors), sizes
    return found
