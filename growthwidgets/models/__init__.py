"""The curves: formula, parameters and equation."""

from ..errors import FitError
from .base import Model
from .chapman_richards import ChapmanRichards
from .krueger import Krueger
from .parameter import Parameter
from .putter import Putter
from .reference_ages import Francis, Schnute
from .sigmoid import Gompertz, Logistic
from .somers import Somers
from .unbounded import Linear, PowerLaw
from .von_bertalanffy import VonBertalanffy

__all__ = [
    "MODELS",
    "Francis",
    "Gompertz",
    "Logistic",
    "Schnute",
    "Model",
    "Parameter",
    "Putter",
    "VonBertalanffy",
    "as_model",
]

MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        VonBertalanffy(),
        Gompertz(),
        Logistic(),
        Putter(a=1),
        Krueger(),
        Linear(),
        PowerLaw(),
        Putter(0, 1),
        Putter(2 / 3, 1),
        Putter(3 / 4, 1),
        Putter(b=1),
        Putter(d=0),
        Putter(d=1 / 3),
        Putter(),
        ChapmanRichards(),
    )
}
# Not compared by default: two are the same curve again, and the last needs ages that show a season.
_OTHERS = {model.name: model for model in (Schnute(), Francis(), Somers())}


def name_for(model: Model) -> str | None:
    """The name that gives this model again, with any defaults that it takes from the data."""
    named = (MODELS | _OTHERS).get(model.name)
    is_same = named == model or (type(named) is type(model) and model.is_seasonal())
    return model.name if is_same else None


def as_model(model: object) -> Model:
    """The model that a name, a model or a model's class stands for."""
    if isinstance(model, type) and issubclass(model, Model):
        model = model()
    if isinstance(model, Model):
        if not model.parameters or not all(isinstance(p, Parameter) for p in model.parameters):
            raise FitError(f"{model.name} must list its parameters, as a tuple of Parameter objects.")
        if type(model).parameters is Putter.parameters and type(model).formula is not Putter.formula:
            raise FitError(
                f"{model.name} has a formula of its own but Putter's parameters, which depend on each other. "
                "Give the class its own tuple of parameters, one for each argument of its formula."
            )
        return model
    named = MODELS | _OTHERS
    if isinstance(model, str) and model in named:
        return named[model]
    raise FitError(f"There is no model {model!r}. Pass a Model, or one of these names: {', '.join(named)}.")
