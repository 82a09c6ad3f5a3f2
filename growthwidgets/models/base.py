"""What every growth model is: parameters, a formula and an equation to show."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import FitError
from ..notes import Note
from ..text import listed
from .coordinates import Coordinates
from .curve import Curve, Means
from .maths import Array
from .parameter import Parameter, Params

ASYMPTOTES = ("L_inf", "asymptote", "y_max")


class Model:
    """A growth curve. Subclass it to fit, compare and drag a curve of your own.

    Set ``parameters`` and write `formula`. ``name``, ``label``, ``equation`` (LaTeX) and `guess`
    are optional. A parameter called ``L_inf`` or ``asymptote`` is drawn as the asymptote.
    A subclass of a built-in curve can change its ``formula`` or its ``parameters`` in the same way.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> class Monod(gw.Model):
    ...     parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("half_age", "age", lower=0))
    ...     def formula(self, age, L_inf, half_age):
    ...         return L_inf * age / (half_age + age)
    >>> round(gw.fit(gw.datasets.load("turbot"), Monod()).params["L_inf"])
    42
    """

    if TYPE_CHECKING:  # read-only for the type checker, so that a subclass may use a property or a constant

        @property
        def name(self) -> str: ...
        @property
        def label(self) -> str: ...
        @property
        def equation(self) -> str: ...
        @property
        def parameters(self) -> tuple[Parameter, ...]: ...

    else:
        equation = ""
        parameters = ()

        def __init_subclass__(cls) -> None:
            if "name" not in vars(cls):
                cls.name = cls.__name__
            if "label" not in vars(cls):
                cls.label = cls.name

    def formula(self, age: Array, *args: Any, **params: Any) -> Array:
        """The sizes at an array of ages, for parameters given by name."""
        raise FitError(f"{self.name} has no formula. Give its class a method formula(self, age, ...).")

    def guess(self, ages: Array, sizes: Array) -> dict[str, float]:
        """Rough parameters from the mean size at each age: where the sliders and the search begin."""
        span = float(ages[-1] - ages[0]) or 1.0
        typical = {"size": float(sizes.max()), "rate": 2 / span, "age": float(ages[0]) + span / 4}
        return {p.name: float(np.clip(typical.get(p.kind, 1.0), *p.limits)) for p in self.parameters}

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    # The rest of the package calls the methods below. Built-in curves override them; a user's curve need not.

    def for_ages(self, ages: Array, year: float = 1.0) -> "Model":
        """The model with any default that depends on the data filled in. A year is ``year`` units of age."""
        return self

    def curve_from(self, params: Params, start: float) -> Curve:
        """The curve for these parameters. ``start`` is the youngest age in the data."""
        return FormulaCurve(self, dict(params))

    def params_of(self, curve: Curve, start: float) -> dict[str, float] | None:
        """The parameters of a curve, or None if it is not one of this model's."""
        return dict(curve.params) if isinstance(curve, FormulaCurve) and curve.model == self else None

    def solver_coordinates(self, means: Means, held: Params) -> Coordinates | None:
        """Coordinates for the solver. With None it works on the parameters themselves."""
        return None

    def parameter_sets(self) -> dict[str, tuple[Parameter, ...]]:
        """The sets of parameters that each fix the curve. The first is the one to drag."""
        return {"": self.parameters}

    def main_parameters(self) -> tuple[Parameter, ...]:
        return next(iter(self.parameter_sets().values()))

    def chosen_parameters(self) -> dict[Parameter, float]:
        """The values that are chosen, not estimated, such as L_r."""
        return {}

    def chosen_values(self) -> dict[str, float]:
        """The same by name."""
        return {p.name: value for p, value in self.chosen_parameters().items()}

    def with_choice(self, name: str, value: float) -> "Model":
        """The model with another value for one of its chosen parameters."""
        raise FitError(f"{self.label} has no setting called {name}.")

    def reconciled_params(self, params: Params, keep: Collection[str], start: float) -> dict[str, float]:
        """Bring dependent parameters in line with those named in ``keep``."""
        return dict(params)

    def checked_holds(self, fixed: Mapping[str, Any]) -> dict[str, float]:
        """Check the values to hold. Each entry of the result removes one degree of freedom."""
        known = {p.name: p for p in self.parameters}
        for name in fixed.keys() - known.keys():
            raise FitError(f"{self.label} has no parameter {name!r}. Its parameters are {listed(known)}.")
        return {name: known[name].checked(value) for name, value in fixed.items()}

    def count_estimated(self) -> int:
        """How many parameters are estimated when none is held."""
        return len(self.parameters)

    def asymptote_parameter(self) -> Parameter | None:
        return next((p for p in self.parameters if p.name in ASYMPTOTES), None)

    def usual_form(self) -> "Model":
        """The model that stands for all forms of this curve, in a menu or a ranking."""
        return self

    def menu_label(self) -> str:
        return self.usual_form().label

    def is_meant_for_mass(self) -> bool:
        return False

    def is_seasonal(self) -> bool:
        return False

    def cited_sources(self) -> tuple[str, ...]:
        return ()

    def notes_on_fit(self, fit: "FittedCurve") -> Iterator[Note]:
        """What only this model can tell about its estimates."""
        yield from ()

    def through_first_size(self) -> "tuple[Model, Model, str] | None":
        """For data without ages: the usual form, a form in which one parameter is the size at time 0, and its name."""
        return None

    def marked_point(self, params: Params, start: float) -> tuple[float, float, str] | None:
        """The point (age, size, label) that the parameters name."""
        return None

    def marked_point_names(self) -> tuple[str | None, str | None]:
        """The values that dragging that point sets: by its age, and by its size."""
        return None, None


@dataclass(frozen=True)
class FittedCurve:
    """One curve of a fit, as the model and the data see it when they make their notes."""

    model: Model
    curve: Curve
    params: Params
    fixed: Params
    free: int  # how many of its parameters were estimated
    quantity: str  # "length", "mass" or "size"
    largest: float  # of all the sizes that it was fitted to
    standard_error: Callable[[str], float]  # by parameter, and NaN where there is none

    def is_estimated(self, parameter: Parameter | None) -> bool:
        return parameter is None or parameter.name not in self.fixed


@dataclass(frozen=True)
class FormulaCurve(Curve):
    model: Model
    params: Params

    @property
    def asymptote(self) -> float:
        return next((self.params[name] for name in ASYMPTOTES if name in self.params), math.nan)

    def __call__(self, ages: Array) -> Array:
        try:
            sizes = self.model.formula(ages, **{k: np.float64(v) for k, v in self.params.items()})
            shape = np.broadcast_shapes(np.shape(ages), *map(np.shape, self.params.values()))
            return np.broadcast_to(np.asarray(sizes, dtype=float), shape)
        except FitError:
            raise
        except Exception as error:
            raise FitError(
                f"The formula of {self.model.label} failed ({type(error).__name__}: {error}). "
                "It must take an array of ages and each parameter by name, and return one size per age."
            ) from error
