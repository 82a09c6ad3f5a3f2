"""One consistent snapshot of data, model and parameters, and the rules that lead to the next."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...analysis.fit import Fit, fit_sample
from ...data.recipe import same_measurements
from ...data.tags.joint import parts_of
from ...errors import FitError
from ...fitting.natural import rough_params
from ...fitting.objective import Objective
from ...fitting.sample import AnyData, Sample
from ...models import Model
from ...models.coordinates import Curve
from ...text import listed

INPUTS = ("data", "errors", "weights", "model", "fixed", "params")


def sizes_of(curve: Curve, ages: Any) -> Any:
    """A curve at these ages, with NaN where it cannot be drawn."""
    with np.errstate(all="ignore"):
        sizes = curve(np.asarray(ages, dtype=float))
    return np.where(np.isfinite(sizes), sizes, np.nan)


def _carries_over(before: AnyData, after: AnyData) -> bool:
    """Whether a curve for these data still suits those. Tags may come and go beside the same ages."""
    return same_measurements(parts_of(before)[0] or before, parts_of(after)[0] or after)


def _units(data: AnyData) -> tuple[str | None, ...]:
    return data.quantity, data.unit, data.age_unit


class Pinned(NamedTuple):
    """A curve that is kept in the plot for comparison. Model, parameters and youngest age can make it again."""

    model: Model
    params: dict[str, float]
    start: float
    curve: Curve
    units: tuple[str | None, ...]


@dataclass(frozen=True)
class Snapshot:
    sample: Sample
    model: Model  # for tags alone, `Unplaced`
    params: dict[str, float]
    curve: Curve
    fixed: frozenset[str] = frozenset()
    fit: Fit | None = None
    pinned: Pinned | None = None
    fallbacks: tuple[str, ...] = ()  # notes on the choices that gave way when the sample last changed

    @property
    def data(self) -> Any:
        return self.sample.data

    @property
    def errors(self) -> str:
        return self.sample.errors

    @property
    def weights(self) -> str:
        return self.sample.weights

    @property
    def objective(self) -> Objective:
        return self.sample.objective

    @property
    def log_likelihood(self) -> float:
        """Of the curve, with the spread that suits it best."""
        with np.errstate(all="ignore"):
            return self.objective.log_likelihood_of(self.objective.predict(self.curve))

    @property
    def fit_inputs(self) -> tuple[Any, ...]:
        """What the best fit depends on."""
        return self.sample, self.model, self.held

    @property
    def held(self) -> dict[str, float]:
        return {name: value for name, value in self.params.items() if name in self.fixed}

    @property
    def values(self) -> dict[str, float]:
        """The parameters, and the values that the model takes as given."""
        return self.model.chosen_values() | self.params

    def leaves_some_to_fit(self, moved: Collection[str]) -> bool:
        """Whether Live has anything to do after a move of these."""
        return 0 < len(self.params.keys() & moved) < self.model.count_estimated()

    @property
    def shown_fit(self) -> Fit | None:
        """The last fit, if the sliders are still at it."""
        return self.fit if self.fit is not None and self.fit.estimate.curve is self.curve else None

    @classmethod
    def rough(cls, sample: Sample, model: Model) -> "Snapshot":
        """A curve near the data but not fitted to them, which leaves something to improve."""
        model = sample.suited(model)
        params = rough_params(model, sample.objective.means)
        return cls(sample, model, params, model.curve_from(params, sample.objective.start))

    def on_new_data(self, sample: Sample, model: Model, same_params: bool = False) -> "Snapshot":
        """With the same curve, or the ``same_params``, where they still mean something; and else a rough one."""
        try:
            same_names = sample.suited(self.model).parameters == self.model.parameters
        except FitError:
            same_names = False
        if same_names and (same_params or sample.data is self.data):
            return self.on_data(sample)
        if same_names and _carries_over(self.data, sample.data):
            return self.on_other_rows(sample)
        return self.rough(sample, model)

    def on_data(self, sample: Sample) -> "Snapshot":
        """The same parameters, measured against other data or in another way."""
        model = sample.suited(self.model)
        snapshot = replace(self, sample=sample, model=self.model if model == self.model else model, fit=None)
        finite = all(math.isfinite(value) for value in self.params.values())
        other_start = sample.objective.start != self.objective.start  # m0 belongs to the youngest age
        if finite and (other_start or model != self.model):
            return replace(snapshot, curve=model.curve_from(self.params, sample.objective.start))
        return snapshot

    def on_other_rows(self, sample: Sample) -> "Snapshot":
        """The same curve. If the youngest age changes, m0 follows it along the curve unless it is held."""
        snapshot = self.on_data(sample)
        start = snapshot.objective.start
        if snapshot.curve is self.curve or "m0" not in self.params.keys() - self.fixed:
            return snapshot
        params = {**self.params, "m0": float(self.sizes([start])[0])}
        if not params["m0"] > 0 or np.allclose(snapshot.sizes([start]), params["m0"], rtol=1e-12, atol=0):
            return snapshot
        return replace(snapshot, params=params, curve=self.model.curve_from(params, start))

    def with_model(self, model: Model) -> "Snapshot":
        """The curve stays where it is if the new model can draw it."""
        model = self.sample.suited(model)
        if model == self.model:
            return self
        params = model.params_of(self.curve, self.objective.start)
        if params is None:
            return self.rough(self.sample, model)
        same = {p.name for p in model.parameters if math.isclose(params[p.name], self.params.get(p.name, math.nan))}
        return replace(self, model=model, params=params, fixed=self.fixed & same, fit=None)

    def with_curve(self, model: Model, curve: Curve) -> "Snapshot":
        same = self if model == self.model else replace(self, model=model, fixed=frozenset(), fit=None)
        return replace(same, curve=curve, params=model.params_of(curve, self.objective.start) or {})

    def with_fixed(self, names: Collection[str]) -> "Snapshot":
        names, known = frozenset(names), [p.name for p in self.model.parameters]
        unknown = [name for name in names if name not in known and name not in self.params]
        if unknown:
            raise FitError(f"{self.model.label} has no parameter {unknown[0]!r} to hold. It has {listed(known)}.")
        return replace(self, fixed=names.intersection(known))

    def differing(self, values: Mapping[str, Any]) -> dict[str, float]:
        """The entries that are not the present values, checked."""
        known = {p.name: p for p in (*self.model.parameters, *self.model.chosen_parameters())}
        unknown = [name for name in values if name not in known]
        if unknown:
            raise FitError(f"{self.model.label} has no parameter {unknown[0]!r}. Its parameters are {listed(known)}.")
        now = self.values
        return {k: known[k].checked(v) for k, v in values.items() if v is not now[k] and v != now[k]}

    def moved(self, changes: Mapping[str, float], keep: Collection[str] = ()) -> "Snapshot":
        """Change some values. Those in ``keep`` stay put where parameters depend on each other."""
        model, start = self.model, self.objective.start
        for name in changes.keys() & {p.name for p in model.chosen_parameters()}:
            model = model.with_choice(name, changes[name])
        if not changes.keys() <= self.params.keys():  # such as L_r, which renames the curve but does not move it
            rest = {name: value for name, value in changes.items() if name in self.params}
            return self.with_model(model).moved(rest, keep)
        if not changes:
            return self
        params = {**self.params, **changes}
        keep = {*changes, *keep, *self.fixed - {"a", "b"}}
        # A limit such as L∞ = ∞, K = 0 is no place to move from, unless p and q say where the curve is.
        lost = [p.name for p in model.main_parameters() if not p.allows(params[p.name])]
        if lost and not keep & {"p", "q"}:
            rough = rough_params(model, self.objective.means)
            params |= {name: rough[name] for name in lost}
        params = model.reconciled_params(params, keep, start)
        fit = self.fit if model is self.model else None
        return replace(self, model=model, params=params, curve=model.curve_from(params, start), fit=fit)

    def fitted(self, also_held: Collection[str] = (), near: Curve | None = None) -> Fit:
        names = [p.name for p in self.model.parameters if p.name in self.fixed or p.name in also_held]
        held = {name: self.params[name] for name in names}
        return fit_sample(self.sample, self.model, held, near)

    def showing(self, fit: Fit) -> "Snapshot":
        fixed = self.fixed if fit.estimate.model == self.model and fit.fixed else frozenset()
        return replace(
            self, model=fit.estimate.model, params=dict(fit.params), curve=fit.estimate.curve, fixed=fixed, fit=fit
        )

    def as_pinned(self) -> Pinned:
        return Pinned(self.model, self.params, self.objective.start, self.curve, _units(self.data))

    def keeping_pinned(self, pinned: Pinned | None) -> "Snapshot":
        """With this pinned curve, unless it is in other units than the data."""
        if pinned is not None and pinned.units != _units(self.data):
            pinned = None
        return self if pinned is self.pinned else replace(self, pinned=pinned)

    def differences(self, other: "Snapshot") -> set[str]:
        names = {name for name in (*INPUTS, "fit") if getattr(self, name) != getattr(other, name)}
        if self.pinned is not other.pinned:
            names.add("pinned")
        return names

    def sizes(self, ages: Any) -> Any:
        return sizes_of(self.curve, ages)
