"""One consistent snapshot of data, model and parameters, and the rules that lead to the next."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...analysis.fit import Fit, fit_sample
from ...data.kinds import AnyData, leading_source
from ...data.recipe import Recipe, same_measurements
from ...errors import FitError
from ...fitting.natural import rough_params
from ...fitting.objective import Objective
from ...fitting.sample import Sample
from ...models import Model, holds
from ...models.curve import Curve
from ...text import listed

INPUTS = ("data", "errors", "weights", "tag_method", "ageing_error", "model", "fixed", "params", "priors")


def sizes_of(curve: Curve, ages: Any) -> Any:
    """A curve at these ages, with NaN where it cannot be drawn."""
    with np.errstate(all="ignore"):
        sizes = curve(np.asarray(ages, dtype=float))
    return np.where(np.isfinite(sizes), sizes, np.nan)


def keeps_its_curve(before: AnyData, after: AnyData) -> bool:
    """Whether a curve for these data still suits those. Tags may come and go beside the same ages."""
    return same_measurements(leading_source(before), leading_source(after))


def units_of(data: AnyData) -> tuple[str | None, ...]:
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
    """A `GrowthState` at one moment.

    Attributes
    ----------
    data, errors, weights, tag_method, ageing_error, params, fixed, priors
        As on the state.
    held : dict
        The values that a fit holds, by name.
    settings : mapping
        The panels' choices, by the keys that were given to `GrowthState.choose`.
    fit_inputs : tuple
        All that the best fit depends on, for `Panel.inputs_differ`.

    Of its methods, `fitted` and `sizes` are public. The rest is the package's own, and may change.
    """

    sample: Sample
    model: Model  # for tags alone, `Unplaced`
    params: dict[str, float]
    curve: Curve
    fixed: frozenset[str] = frozenset()
    fit: Fit | None = None
    pinned: Pinned | None = None
    carried: Mapping[str, float] = field(default_factory=dict)  # holds for which this form has no parameter
    settings: Mapping[str, Any] = field(default_factory=dict)  # see choices/settings.py
    before_fishing: "Snapshot | None" = None  # what a simulated catch replaced
    readings: tuple[Recipe, ...] = ()  # the choices on the file's other sheets, for when the user returns to them
    notices: tuple[str, ...] = ()  # about the choices that gave way in the last change
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # by the general names of holds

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
    def tag_method(self) -> str:
        return self.sample.method.tag_method

    @property
    def ageing_error(self) -> float | str | None:
        return self.sample.method.ageing_error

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
        return {name: value for name, value in self.params.items() if name in self.fixed} | dict(self.carried)

    @property
    def values(self) -> dict[str, float]:
        """The parameters, and the values that the model takes as given."""
        return self.model.chosen_values() | self.params

    @property
    def exponents(self) -> tuple[float, float] | None:
        """Where the curve lies on the exponent map. A model that can have no asymptote is not on it."""
        has_asymptote = self.model.usual_form().asymptote_parameter() is not None
        return self.curve.exponents() if has_asymptote else None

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
        if same_names and keeps_its_curve(self.data, sample.data):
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
        held = holds.translated(self.model, self.held, model)
        if holds.point_family(model) is None:  # elsewhere, one name may have two meanings
            held = {name: value for name, value in held.items() if math.isclose(value, params[name])}
        return replace(self, model=model, params=params, fit=None).holding(held)

    def holding(self, held: Mapping[str, float]) -> "Snapshot":
        """With exactly these holds. The curve moves if it does not have their values."""
        own = {name: value for name, value in held.items() if name in self.params}
        carried = {name: value for name, value in held.items() if name not in own}
        snapshot = replace(self, fixed=frozenset(own), carried=carried)
        if all(math.isclose(value, self.params[name], abs_tol=1e-12) for name, value in own.items()):
            return replace(snapshot, params=self.params | own)
        return snapshot.moved(own)

    def back_at(self, earlier: "Snapshot") -> "Snapshot":
        """With the curve of an earlier snapshot of the same problem, and all of the present choices."""
        start = earlier.holding({})
        if start.sample is not self.sample:
            start = start.on_other_rows(self.sample)
        if holds.point_family(self.model) is not None:  # its chosen size or age is no part of the curve
            start = start.with_model(self.model)
        return start.holding(self.held)

    def with_fixed(self, names: Collection[str]) -> "Snapshot":
        names = frozenset(names)
        known = [p.name for p in self.model.parameters]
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
        model = self.model
        start = self.objective.start
        for name in changes.keys() & {p.name for p in model.chosen_parameters()}:
            model = model.with_choice(name, changes[name])
        if not changes.keys() <= self.params.keys():  # such as L_r, which renames the curve but does not move it
            rest = {name: value for name, value in changes.items() if name in self.params}
            # A held point that is dragged is held at its new place.
            renamed = replace(self, fixed=self.fixed - rest.keys()).with_model(model)
            return replace(renamed, fixed=renamed.fixed | (self.fixed & rest.keys())).moved(rest, keep)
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
        """The best fit with the holds. It may be slow, and touches no widget."""
        names = [p.name for p in self.model.parameters if p.name in self.fixed or p.name in also_held]
        held = {name: self.params[name] for name in names} | dict(self.carried)
        return fit_sample(self.sample, self.model, held, near)

    def showing(self, fit: Fit) -> "Snapshot":
        """At a fit of the present sample. What a Live fit held beyond the user's holds is not held afterwards."""
        model = fit.estimate.model
        foreign = {p.name: fit.fixed[p.name] for p in holds.foreign_parameters(model, fit.fixed)}
        params = {name: value for name, value in fit.params.items() if name not in foreign}
        fixed = self.fixed if model == self.model and fit.fixed else frozenset(fit.fixed.keys() - foreign.keys())
        return replace(
            self, model=model, params=params, curve=fit.estimate.curve, fixed=fixed, carried=foreign, fit=fit
        )

    def as_pinned(self) -> Pinned:
        return Pinned(self.model, self.params, self.objective.start, self.curve, units_of(self.data))

    def differences(self, other: "Snapshot") -> set[str]:
        names = {name for name in (*INPUTS, "fit", "settings") if getattr(self, name) != getattr(other, name)}
        if self.carried != other.carried:
            names.add("fixed")
        if self.pinned is not other.pinned:
            names.add("pinned")
        if self.before_fishing is not other.before_fishing:
            names.add("settings")
        return names

    def sizes(self, ages: Any) -> Any:
        """The sliders' curve at an array of ages, with NaN where it cannot be drawn."""
        return sizes_of(self.curve, ages)
