"""The best population as numbers, from which the result, its intervals and its figure follow."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...data import GrowthData
from ...errors import FitError
from ...fitting.estimate import CurveEstimate
from ...fitting.mixed.laplace import find_modes
from ...fitting.mixed.maximum import Maximum, maximise
from ...fitting.sample import Sample
from ...models import Model
from ...models.curve import Curve
from ...models.maths import Array
from ...models.von_bertalanffy import BertalanffyCurve
from ...wording import worded
from .curves import Way, agrees, one_by_one, quickest_way
from .effects import CurveEffects, effects_of
from .population import MixedCoordinates, Population, times_largest, varies_in_log
from .sums import Units

_NEGLIGIBLE = 1e-3  # a loss of log-likelihood
_NO_ASYMPTOTE = 20  # times the largest length


@dataclass(frozen=True, eq=False)
class MixedEstimate:
    """A unit is given by its place in ``units``, and the median unit by None."""

    data: GrowthData
    units: Units
    errors: str
    coordinates: MixedCoordinates
    way: Way
    maximum: Maximum

    @classmethod
    def of(
        cls,
        data: GrowthData,
        model: Model,
        random: Sequence[str],
        by: str | None,
        errors: str,
        fixed: Mapping[str, float] | None,
    ) -> "MixedEstimate":
        units = Units.of(data, by, errors == "lognormal")
        _require_units(units, len(random))
        sample = Sample.of(units.data, "normal" if errors == "normal" else "lognormal")
        coordinates = MixedCoordinates.of(CurveEstimate.of(sample, model, fixed), random)
        sums = units.sums
        x = coordinates.start
        if units.n <= len(x):
            raise FitError(f"{units.n} sizes are too few for {len(x)} parameters. Add fish, or let fewer vary.")

        def search(way: Way) -> "MixedEstimate":
            def model_at(x: Array) -> CurveEffects:
                return effects_of(sums, coordinates.population(x), errors, way)

            bad_start = f"{model.label} gives no usable size at some age. Try normal errors, or another model."
            maximum = maximise(model_at, x, coordinates.bounds, bad_start, large_units=True)
            if not (maximum.converged and maximum.definite):  # with precise sizes it can stray to a huge variance
                again = coordinates.recentred(maximum.x, maximum.modes.z)
                with suppress(FitError):
                    other = maximise(model_at, again, coordinates.bounds, bad_start, large_units=True)
                    maximum = max(maximum, other, key=lambda one: one.modes.log_likelihood.sum())
            return cls(data, units, errors, coordinates, way, maximum)

        shifts = np.zeros((len(random), sums.count))
        found = search(quickest_way(coordinates.population(x), shifts, sums.unit, sums.age))
        if not agrees(found.way, found.population, found.shifts, sums.unit, sums.age):
            found = search(one_by_one)
        return found._with_exact_zeros()

    def _with_exact_zeros(self) -> "MixedEstimate":
        maximum = self.maximum
        for place in self.coordinates.sd_places:
            x = maximum.x.copy()
            x[place] = 0
            modes = find_modes(self.model_at(x), maximum.modes.z)
            if modes.log_likelihood.sum() > maximum.modes.log_likelihood.sum() - _NEGLIGIBLE:
                maximum = maximum._replace(x=x, modes=modes)
        return replace(self, maximum=maximum)

    def model_at(self, x: Array) -> CurveEffects:
        return effects_of(self.units.sums, self.coordinates.population(x), self.errors, self.way)

    @property
    def model(self) -> Model:
        return self.coordinates.pooled.model

    @property
    def fixed(self) -> dict[str, float]:
        return self.coordinates.pooled.fixed

    @cached_property
    def population(self) -> Population:
        return self.coordinates.population(self.maximum.x)

    @property
    def shifts(self) -> Array:
        return self.population.root @ self.maximum.modes.z

    @cached_property
    def own_values(self) -> dict[str, Array]:
        """Of the random parameters, for every unit."""
        return self.population.shifted(self.shifts)

    def curve(self, unit: int | None = None) -> Curve:
        if unit is None:
            return self.population.curve
        return self.population.curve_with({name: values[unit] for name, values in self.own_values.items()})

    @property
    def estimates_asymptote(self) -> bool:
        parameter = self.model.asymptote_parameter()
        if parameter is None:
            return isinstance(self.curve(), BertalanffyCurve)
        return parameter.name not in self.fixed and self.fixed.get("q") != 0

    @cached_property
    def unbounded(self) -> bool:
        """Whether the asymptote is so far off that the curve is practically its limit without one."""
        farthest = times_largest(self.coordinates.pooled, _NO_ASYMPTOTE)
        return self.estimates_asymptote and bool(self.curve().asymptote > farthest)

    @cached_property
    def params(self) -> dict[str, float]:
        population = self.population
        asymptote = self.model.asymptote_parameter()
        values = population.medians
        if len(self.model.parameters) > self.model.count_estimated():
            values = values | (self.model.params_of(population.curve, population.start) or {}) | self.fixed
        if self.unbounded and asymptote is not None:
            values = values | {asymptote.name: math.inf}
        return {p.name: float(values[p.name]) for p in self.model.parameters}

    @property
    def sd_units(self) -> Array:
        """What one unit of each standard deviation's coordinate stands for."""
        return np.array([1.0 if varies_in_log(scale.parameter) else scale.unit for scale in self.coordinates.random])

    @property
    def sd(self) -> dict[str, float]:
        values = np.abs(self.maximum.x[self.coordinates.sd_places]) * self.sd_units
        return dict(zip(self.own_values, values.tolist(), strict=True))

    @property
    def correlation(self) -> Array:
        """Between units, of the random parameters. It is NaN for one that does not vary."""
        sds = self.maximum.x[self.coordinates.sd_places, None]
        rows = np.where(sds == 0, np.nan, np.sign(sds)) * self.coordinates.directions(self.maximum.x)
        return np.clip(rows @ rows.T, -1, 1)

    @property
    def spread(self) -> dict[str, float]:
        return {"cv" if self.errors == "proportional" else "sd": self.population.spread}

    @property
    def k(self) -> int:
        return len(self.maximum.x)

    @property
    def log_likelihood(self) -> float:
        return float(self.maximum.modes.log_likelihood.sum() + self.units.log_jacobian)

    @property
    def aic(self) -> float:
        return 2 * self.k - 2 * self.log_likelihood


def _require_units(units: Units, effects: int) -> None:
    needed = effects + 2
    count = units.sums.count
    what = "a random parameter" if effects == 1 else f"{effects} random parameters"
    if count < needed:
        other = worded("use compare_groups()", "see Groups") if units.by == "group" else worded("use fit()", "use Fit")
        raise FitError(
            f"Too few {units.nouns}: at least {needed} are needed for {what}, and these data have {count}. "
            f"Add {units.nouns}, or " + other + "."
        )
    repeated = int((units.sums.unit_n > 1).sum())
    if repeated < needed:
        raise FitError(
            f"Too few {units.nouns} have more than one size: at least {needed} are needed for {what}, and "
            f"these data have {repeated}. Without repeats, differences between {units.nouns} cannot be "
            f"told from errors. Check the {units.by} column" + worded(", or use fit().", ", in Data.")
        )
