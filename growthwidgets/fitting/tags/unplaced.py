"""A curve without the parameter that places it in age, of which tag returns say nothing."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...models import Model, Parameter, VonBertalanffy
from ...models.base import FittedCurve
from ...models.coordinates import Coordinates
from ...models.curve import Curve, Means
from ...models.maths import Array
from ...models.parameter import Params
from ...notes import Note
from ..natural import coordinates_for, rough_params
from .recaptures import Recaptures

_FABENS = r"L_2 = L_1 + (L_\infty - L_1)(1 - e^{-K\,\Delta t})"


@dataclass(frozen=True, repr=False)
class Unplaced(Model):
    """``placed`` with ``position`` held out of sight. For our curves, time 0 is at the smallest size at release."""

    original: Model
    placed: Model
    position: tuple[tuple[str, float], ...]

    @classmethod
    def of(cls, model: Model, tags: Recaptures) -> "Unplaced":
        known = model.through_first_size()
        if known is None:
            return cls(model, model, _without_effect(model, tags))
        usual, placed, first_size = known
        return cls(usual, placed, ((first_size, float(tags.means.size[0])),))

    @property
    def name(self) -> str:
        return self.original.name

    @property
    def label(self) -> str:
        return self.original.label

    @property
    def equation(self) -> str:
        return _FABENS if self.original == VonBertalanffy() else self.original.equation

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self._visible(self.placed.parameters)

    def __repr__(self) -> str:
        return repr(self.original)

    def _visible(self, parameters: tuple[Parameter, ...]) -> tuple[Parameter, ...]:
        return tuple(p for p in parameters if p.name not in dict(self.position))

    def _without(self, params: Params) -> dict[str, float]:
        return {name: value for name, value in params.items() if name not in dict(self.position)}

    def _with(self, params: Params) -> dict[str, float]:
        return {**params, **dict(self.position)}

    def guess(self, ages: Array, sizes: Array) -> dict[str, float]:
        return self._without(rough_params(self.placed, Means(ages, sizes, np.ones(len(ages)))))

    def curve_from(self, params: Params, start: float) -> Curve:
        return self.placed.curve_from(self._with(params), start)

    def params_of(self, curve: Curve, start: float) -> dict[str, float] | None:
        params = self.placed.params_of(curve, start)
        return None if params is None else self._without(params)

    def solver_coordinates(self, means: Means, held: Params) -> Coordinates:
        return coordinates_for(self.placed, means, self._with(held))

    def parameter_sets(self) -> dict[str, tuple[Parameter, ...]]:
        return {name: self._visible(parameters) for name, parameters in self.placed.parameter_sets().items()}

    def chosen_parameters(self) -> dict[Parameter, float]:
        return self.original.chosen_parameters()

    def with_choice(self, name: str, value: float) -> Model:
        other = self.original.with_choice(name, value)
        return replace(self, original=other, placed=other)

    def reconciled_params(self, params: Params, keep: Collection[str], start: float) -> dict[str, float]:
        return self._without(self.placed.reconciled_params(self._with(params), keep, start))

    def checked_holds(self, fixed: Mapping[str, Any]) -> dict[str, float]:
        known = {p.name for p in (*self.parameters, *self.chosen_parameters())}
        if fixed.keys() - known:
            Model.checked_holds(self, fixed)  # which names the parameters that there are
        return self._without(self.placed.checked_holds(self._with(fixed)))

    def notes_on_fit(self, fit: FittedCurve) -> Iterator[Note]:
        return self.original.notes_on_fit(fit)

    def count_estimated(self) -> int:
        return self.placed.count_estimated() - len(self.position)


def original_of(model: Model) -> Model:
    return model.original if isinstance(model, Unplaced) else model


def _without_effect(model: Model, tags: Recaptures) -> tuple[tuple[str, float], ...]:
    """The parameter that moves the curve but changes no fish's growth, if there is one, with its rough value."""
    rough = rough_params(model, tags.means)
    with np.errstate(all="ignore"):
        usual = tags.predict(model.curve_from(rough, 0.0))
        for parameter in model.parameters:
            name = parameter.name
            step = tags.means.span / 20 if parameter.kind == "age" else abs(rough[name]) / 20
            moved = model.curve_from(rough | {name: rough[name] - step}, 0.0)
            if step and np.median(np.abs(tags.predict(moved) / usual - 1)) < 1e-8:
                return ((name, rough[name]),)
    return ()
