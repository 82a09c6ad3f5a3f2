"""One consistent snapshot of data, model and parameters, and the rules that lead to the next."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..data import GrowthData
from ..errors import FitError
from ..fitting import Fit
from ..fitting.engine import fit_target
from ..fitting.natural import rough_params
from ..fitting.target import Target
from ..models import Model
from ..models.chart import Curve
from ..text import listed


def same_measurements(one: GrowthData, other: GrowthData) -> bool:
    """Whether both come from one reading and have the same axes, so that a curve carries over."""

    def conversions(data: GrowthData) -> list[Any]:
        return [step.args for step in data._steps if step.call == "to_mass"]

    return one._origin is other._origin and conversions(one) == conversions(other)


@dataclass(frozen=True)
class Setting:
    data: GrowthData
    errors: str
    weights: str
    target: Target
    model: Model
    params: dict[str, float]
    curve: Curve
    fixed: frozenset[str] = frozenset()
    fit: Fit | None = None

    @property
    def sample(self) -> tuple[Any, ...]:
        """What any fit depends on."""
        return self.data, self.errors, self.weights

    @property
    def question(self) -> tuple[Any, ...]:
        """What the best fit depends on."""
        return *self.sample, self.model, {name: self.params[name] for name in self.fixed}

    @property
    def shown_fit(self) -> Fit | None:
        """The last fit, if the sliders are still at it."""
        return self.fit if self.fit is not None and self.fit._curve is self.curve else None

    @classmethod
    def rough(cls, data: GrowthData, errors: str, weights: str, target: Target, model: Model) -> "Setting":
        """A curve near the data but not fitted to them, which leaves something to improve."""
        model = model._for_ages(target.age)
        params = rough_params(model, target.means)
        return cls(data, errors, weights, target, model, params, model._curve(params, target.start))

    def on_data(self, data: GrowthData, errors: str, weights: str) -> "Setting":
        """The same parameters, measured against other data or in another way."""
        target = Target.of(data, errors, weights)
        setting = replace(self, data=data, errors=errors, weights=weights, target=target, fit=None)
        finite = all(math.isfinite(value) for value in self.params.values())
        if finite and target.start != self.target.start:  # m0 belongs to the youngest age
            return replace(setting, curve=self.model._curve(self.params, target.start))
        return setting

    def on_other_rows(self, data: GrowthData, errors: str, weights: str) -> "Setting":
        """The same curve. If the youngest age changes, m0 follows it along the curve unless it is held."""
        setting = self.on_data(data, errors, weights)
        start = setting.target.start
        if setting.curve is self.curve or "m0" not in self.params.keys() - self.fixed:
            return setting
        params = {**self.params, "m0": float(self.sizes([start])[0])}
        if not params["m0"] > 0 or np.allclose(setting.sizes([start]), params["m0"], rtol=1e-12, atol=0):
            return setting
        return replace(setting, params=params, curve=self.model._curve(params, start))

    def with_model(self, model: Model) -> "Setting":
        """The curve stays where it is if the new model can draw it."""
        model = model._for_ages(self.target.age)
        params = model._read(self.curve, self.target.start)
        if params is None:
            return self.rough(self.data, self.errors, self.weights, self.target, model)
        same = {p.name for p in model.parameters if math.isclose(params[p.name], self.params.get(p.name, math.nan))}
        return replace(self, model=model, params=params, fixed=self.fixed & same, fit=None)

    def with_curve(self, model: Model, curve: Curve) -> "Setting":
        same = self if model == self.model else replace(self, model=model, fixed=frozenset(), fit=None)
        return replace(same, curve=curve, params=model._read(curve, self.target.start) or {})

    def with_fixed(self, names: Collection[str]) -> "Setting":
        known = [p.name for p in self.model.parameters]
        for name in {*names} - {*known} - self.params.keys():
            raise FitError(f"{self.model.label} has no parameter {name!r} to hold. It has {listed(known)}.")
        return replace(self, fixed=frozenset(names) & {*known})

    def differing(self, values: Mapping[str, Any]) -> dict[str, float]:
        """The entries that are not the present values, checked."""
        known = {p.name: p for p in (*self.model.parameters, *self.model._choices())}
        for name in values.keys() - known.keys():
            raise FitError(f"{self.model.label} has no parameter {name!r}. Its parameters are {listed(known)}.")
        now = self.model._chosen() | self.params
        return {k: known[k].checked(v) for k, v in values.items() if v is not now[k] and v != now[k]}

    def moved(self, changes: Mapping[str, float], keep: Collection[str] = ()) -> "Setting":
        """Change some values. Those in ``keep`` stay put where parameters depend on each other."""
        model, start = self.model, self.target.start
        for name in changes.keys() & {p.name for p in model._choices()}:
            model = model._choose(name, changes[name])
        if not changes.keys() <= self.params.keys():  # such as L_r, which renames the curve but does not move it
            rest = {name: value for name, value in changes.items() if name in self.params}
            return self.with_model(model).moved(rest, keep)
        if not changes:
            return self
        params = {**self.params, **changes}
        keep = {*changes, *keep, *self.fixed - {"a", "b"}}
        # A limit such as L∞ = ∞, K = 0 is no place to move from, unless p and q say where the curve is.
        lost = [p.name for p in next(iter(model._views().values())) if not p.allows(params[p.name])]
        if lost and not keep & {"p", "q"}:
            rough = rough_params(model, self.target.means)
            params |= {name: rough[name] for name in lost}
        params = model._reconcile(params, keep, start)
        fit = self.fit if model is self.model else None
        return replace(self, model=model, params=params, curve=model._curve(params, start), fit=fit)

    def fitted(self, also_held: Collection[str] = (), near: Curve | None = None) -> Fit:
        names = [p.name for p in self.model.parameters if p.name in self.fixed or p.name in also_held]
        held = {name: self.params[name] for name in names}
        return fit_target(self.data, self.target, self.model, self.errors, self.weights, held, near)

    def showing(self, fit: Fit) -> "Setting":
        fixed = self.fixed if fit.model == self.model and fit.fixed else frozenset()
        return replace(self, model=fit.model, params=dict(fit.params), curve=fit._curve, fixed=fixed, fit=fit)

    def sizes(self, ages: Any) -> Any:
        """The curve at these ages, with NaN where it cannot be drawn."""
        with np.errstate(all="ignore"):
            sizes = self.curve(np.asarray(ages, dtype=float))
        return np.where(np.isfinite(sizes), sizes, np.nan)
