"""Francis's (1988) likelihood for growth increments, with growth variability, bias, outliers and a season."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...models import Model, Parameter
from ...models.base import FormulaCurve
from ...models.coordinates import Coordinates
from ...models.curve import Means
from ...models.maths import Array, stretch
from ...models.parameter import Params
from ..likelihood import Expansion, Likelihood
from ..natural import natural_coordinates
from ..objective import Scores
from .recaptures import Recaptures

TERMS = {
    "nu": Parameter("nu", "number", "ν", "standard deviation of growth, as a share of the expected", lower=0),
    "m": Parameter("m", "size", "m", "mean error of measurement", lower=-math.inf),
    "p": Parameter("p", "number", "p", "share of outliers", lower=0, upper=0.9),
    "u": Parameter("u", "number", "u", "strength of the season", lower=0, upper=1),
    "w": Parameter("w", "number", "w", "share of the year at which growth is fastest", 0, 1, period=1),
}
_ALWAYS = (
    Parameter("g_alpha", "size", "gα", "growth in a year from the size α", lower=-math.inf),
    Parameter("g_beta", "size", "gβ", "growth in a year from the size β", lower=-math.inf),
    Parameter("s", "size", "s", "standard deviation of the error of measurement"),
)
_NARROW_SPREADS = (1.0, 0.03), (0.3, 0.15)  # starts for s, as a share of its guess, and for ν


@dataclass(frozen=True)
class Increments(Model):
    """The parameters. They give no size at age, so only `IncrementLikelihood` can use their "curve"."""

    alpha: float
    beta: float
    terms: tuple[str, ...]
    rough: tuple[float, ...]
    simpler_fits: tuple[Params, ...] = field(default=(), compare=False, repr=False)  # of models that this one contains

    name = "grotag"
    label = "Francis's increments"

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return *_ALWAYS, *(parameter for name, parameter in TERMS.items() if name in self.terms)

    def guess(self, ages: Array, sizes: Array) -> dict[str, float]:
        values = dict(zip(("g_alpha", "g_beta", "s"), self.rough, strict=True))
        values |= {"nu": 0.3, "m": 0.0, "p": 0.02, "u": 0.4, "w": 0.5}
        return {p.name: values[p.name] for p in self.parameters}

    def solver_coordinates(self, means: Means, held: Params) -> Coordinates:
        """The parameters themselves."""
        scaled = means._replace(size=np.full(len(means.age), 2 * max(np.abs(self.rough))))
        plain = natural_coordinates(self, scaled, held)

        def starts() -> list[Array]:
            assert plain.locate is not None
            return [plain.locate(self.curve_from(params, 0.0))[None] for params in self._starts(scaled)]

        axes = [axis._replace(may_wrap=False, at_lower="", at_upper=axis.at_upper) for axis in plain.axes]
        return replace(plain, axes=axes, starts=starts)

    def _starts(self, means: Means) -> list[Params]:
        """There is a maximum for each way to share the scatter between s, ν and outliers, and for several timings."""
        guess = self.guess(means.age, means.size)
        starts = [guess]
        if "w" in guess:
            starts += [guess | {"w": 1 / 6}, guess | {"w": 5 / 6}]
        if "p" in guess:
            starts += [guess | {"p": 0.1, "s": guess["s"] * share, "nu": nu} for share, nu in _NARROW_SPREADS]
        for simpler in self.simpler_fits:
            starts.append(guess | dict.fromkeys(("nu", "m", "p", "u"), 0.0) | dict(simpler))
        return [{name: start[name] for name in guess} for start in starts]

    def yearly_slope(self, params: Params) -> float:
        """Of the growth in a year against the size, which is e^(−K) − 1."""
        return (params["g_alpha"] - params["g_beta"]) / (self.alpha - self.beta)

    def expected(self, params: Params, release: Array, time: Array, released: Array | None = None) -> Array:
        if "u" in params and released is not None:
            phase = 2 * np.pi * (released - params["w"])
            time = time + params["u"] * (np.sin(phase + 2 * np.pi * time) - np.sin(phase)) / (2 * np.pi)
        slope = self.yearly_slope(params)
        rate = np.log1p(slope)
        return (params["g_alpha"] + slope * (release - self.alpha)) * stretch(rate, time) / stretch(rate, 1.0)


@dataclass(frozen=True, eq=False)
class IncrementLikelihood(Likelihood):
    """It predicts each fish's mean increment, then each one's standard deviation, and last the share of outliers."""

    tags: Recaptures
    released: Array | None
    count: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", self.tags.n)
        object.__setattr__(self, "spread_count", 0)  # they are among the model's parameters

    @property
    def means(self) -> Means:
        return self.tags.means

    @property
    def width(self) -> int:
        return 2 * self.n + 1

    @property
    def _increment(self) -> Array:
        return self.tags.rows.size - self.tags.release

    def predict(self, curve: Any) -> Array:
        assert isinstance(curve, FormulaCurve)
        assert isinstance(curve.model, Increments)
        params = curve.params
        growth = curve.model.expected(params, self.tags.release, self.tags.time, self.released)
        sd = np.hypot(params.get("nu", 0) * np.maximum(growth, 0), params["s"])
        return np.concatenate([growth + params.get("m", 0), sd, [params.get("p", 0)]])

    def _apart(self, values: Array) -> list[Array]:
        return np.split(values, [self.n, 2 * self.n], axis=-1)

    def _by_fish(self, predicted: Array) -> tuple[Array, Any]:
        """Each fish's log density, and a function from changes to its scores and two roots of its information."""
        mean, sd, p = self._apart(predicted)
        z = (self._increment - mean) / sd
        log_uniform = -math.log(np.ptp(self._increment))
        log_normal = -(z**2) / 2 - np.log(sd * math.sqrt(2 * math.pi))
        log_density = np.logaddexp(np.log1p(-p) + log_normal, np.log(p) + log_uniform)
        normal = np.exp(log_normal - log_density)
        regular = (1 - p) * normal  # the chance that the fish is no outlier
        by_p = normal - np.exp(np.minimum(log_uniform - log_density, 200))

        def derivatives(changes: Array) -> tuple[Array, Array, Array]:
            shift, widening, outliers = self._apart(changes)
            u = shift / sd
            v = widening / sd
            scores = regular * ((1 - z**2) * v - z * u) + by_p * outliers
            # A fish that is surely regular has the normal's information; for the others the score stands in.
            return scores, regular * u + (1 - regular) * scores, regular * math.sqrt(2) * v + by_p * outliers

        return log_density, derivatives

    def expand(self, predicted: Array, spread: Any) -> Expansion:
        log_density, derivatives = self._by_fish(predicted)

        def slopes(changes: Array) -> tuple[Array, Array]:
            scores, *roots = derivatives(changes)
            return (self.count * scores).sum(axis=-1), np.concatenate([np.sqrt(self.count) * r for r in roots], axis=-1)

        return Expansion(-2 * (self.count * log_density).sum(axis=-1), slopes, 2 * self.n, None)

    def scores(self, predicted: Array, changes: Array) -> Scores:
        scores, root, _ = self._by_fish(predicted)[1](changes)
        return Scores(scores.T, root.T, self.count, None)

    def sums_of_squares(self, predicted: Array) -> tuple[Array, float]:
        return ((self._increment - self._apart(predicted)[0]) ** 2).sum(axis=-1), 0.0

    def resample(self, predicted: Array, rng: np.random.Generator, many: int) -> "IncrementLikelihood":
        return replace(self, count=np.array([self.tags.rows.drawn_counts(rng) for _ in range(many)]))

    def take(self, samples: np.ndarray | int) -> "IncrementLikelihood":
        return replace(self, count=self.count[samples])
