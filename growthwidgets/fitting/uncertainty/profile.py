"""Profile intervals, as R's ``confint``: where the root of the objective's test statistic meets its cutoff."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ...models import Parameter
from ...models.curve import Means

Refit = Callable[[float, Any, bool], tuple[float, Any]]
"""From (held value, a start or None, whether to search thoroughly) to (the statistic, a start for next time)."""

_REACH = 16.0  # e-folds from a parameter's usual scale; an end beyond them does not exist


@dataclass
class Profile:
    """The best fit as a function of one held parameter, walked on a scale that is logarithmic far out."""

    parameter: Parameter
    estimate: float
    error: float
    means: Means
    refit: Refit
    seen: dict[float, tuple[float, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        usual = {"size": float(self.means.size.max()), "rate": 1 / self.means.span, "age": self.means.span}
        self._unit = usual.get(self.parameter.kind, 1.0)
        self._centre = float(self.means.age[0]) if self.parameter.kind == "age" else 0.0
        own = abs(self.estimate) if math.isfinite(self.estimate) else 0.0
        # A rate such as p has a unit of its own. One that is practically zero says nothing of its scale.
        if self.parameter.kind == "number" or (self.parameter.kind == "rate" and own > 1e-5 * self._unit):
            self._unit = (own or 1.0) * (1 if self.parameter.positive else 1e-4)
        self._reach = _REACH + 10 if self.parameter.kind == "number" else _REACH
        self._start = self._place(self.estimate)

    def _place(self, value: float) -> float:
        """A value on the scale of the walk: its logarithm if it must be positive, and else its arcsinh."""
        scaled = (value - self._centre) / self._unit
        place = np.log(max(scaled, 1e-300)) if self.parameter.positive else np.arcsinh(scaled)
        return float(np.clip(place, -self._reach, self._reach))

    def _value(self, place: float) -> float:
        value = self._centre + self._unit * (math.exp(place) if self.parameter.positive else math.sinh(place))
        return float(np.clip(value, *self.parameter.limits))

    def _root(self, place: float, thorough: bool) -> float:
        """The root of the test statistic with the parameter held here, from the nearest fit on the way to it."""
        if thorough or place not in self.seen:
            inside = [p for p in self.seen if abs(p - self._start) <= abs(place - self._start) and self.seen[p][1]]
            near = self.seen[min(inside, key=lambda p: abs(p - place))][1] if inside else None
            statistic, start = self.refit(self._value(place), near, thorough)
            self.seen[place] = math.sqrt(min(max(statistic, 0.0), 1e6)), start
        return self.seen[place][0]

    def end(self, side: int, cutoff: float) -> tuple[float, bool]:
        """The end on this side (−1 or 1), and whether the data set it. If not, it is the parameter's own limit."""
        for thorough in False, False, False, True:
            place = self._search(side, cutoff, thorough)
            if thorough or place is None:
                break
            walked = min(self._root(place, thorough=False), cutoff)
            if self._root(place, thorough=True) > walked - 1e-3:
                break
            # Walking from neighbour to neighbour has lost the best valley, and so ended too soon. Go on in that one.
            self.seen = {p: found for p, found in self.seen.items() if side * (p - place) <= 0}
        if place is None:
            return self.parameter.limits[side > 0], False
        return self.estimate if place == self._start else self._value(place), True

    def _search(self, side: int, cutoff: float, thorough: bool) -> float | None:
        """Step outwards, first to about the Wald limit, until the cutoff is passed; then close in on it."""
        last = self._place(self.parameter.limits[side > 0])
        inner = self._start
        if inner != last and not self.parameter.allows(self.estimate) and self._root(inner, thorough) > cutoff:
            return inner  # the estimate is a limit such as ∞, and no finite value comes near it
        step = abs(self._place(self.estimate + 1.1 * cutoff * self.error) - inner)
        step = min(step, 0.5) if step > 1e-12 else 0.5
        known = {self._start: -cutoff}

        def excess(place: float) -> float:
            # A second refit starts elsewhere and may end elsewhere, but the ends of a bracket must stay put.
            if place not in known:
                known[place] = self._root(place, thorough) - cutoff
            return known[place]

        while inner != last:
            outer = min(inner + step, last) if side > 0 else max(inner - step, last)
            if excess(outer) > 0:
                return brentq(excess, inner, outer, xtol=1e-6 * step)
            inner = outer
            step = min(2 * step, 2.0)
        return None

    def trace(self, low: float, high: float, points: int = 25) -> tuple[np.ndarray, np.ndarray]:
        """Values across an interval and a little beyond, with the root of the statistic at each."""
        ends = np.clip([self._place(low), self._place(high)], self._start - 2, self._start + 2)
        if not self.parameter.allows(self.estimate):
            finite = self._place(low if self.estimate > low else high)
            ends = np.array([finite, finite + (2 if self.estimate > low else -2)])
        places = ends[0] + (ends[1] - ends[0]) * np.linspace(-0.25, 1.25, points)
        if self.parameter.allows(self.estimate):
            places = np.append(places, self._start)
        places = np.unique(
            np.clip(places, self._place(self.parameter.limits[0]), self._place(self.parameter.limits[1]))
        )
        found = {place: self._root(place, False) for place in sorted(places, key=lambda p: abs(p - self._start))}
        return np.array([self._value(place) for place in places]), np.array([found[place] for place in places])
