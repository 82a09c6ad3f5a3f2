"""The time that a Pütter curve takes from one size to another, as a table that is read in both directions.

The equation is separable, so this has a fixed cost and no stiffness, where an ODE solver has neither. In terms of the
gap to the asymptote, the equation depends on the exponents alone. So one table serves every curve that has these
exponents and starts about as far from its asymptote, and a fit makes few.

The table runs along s, which follows ``scale`` times ln size far from the asymptote, and minus the logarithm of the
gap near it. It changes from one to the other at ``turn``. Each curve starts between s = 0 and 1.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .maths import Array, stretch

_STEP = 1 / 32  # in e-folds of the integrand; the error is about 1e-8
_NEAR_STEP = 0.02
_NEAR_ASYMPTOTE = 2 * np.sinh(np.arange(-160, 161) * _NEAR_STEP)
_LARGEST = 80.0  # sizes over e^80 times the first count as infinite
_SMALLEST = 20.0  # and those under e^−20 times it as zero
# Past this gap in ln size, a curve has a table of its own, which starts where it does. The least step of a fit moves it
# across many nodes, so a shared table's error would drown the slopes.
_FAR = 15.0


def _size(s: Any, turn: float) -> Any:
    """``scale`` times ln size, but for a constant."""
    return -np.logaddexp(-s, -turn)


class Nodes(NamedTuple):
    s: Array
    width: Array
    numbers: Array
    zero: int  # the number of the node from which time is counted
    first_size: float  # at s = 0
    # At the nodes, and then midway between them:
    size: Array  # less the first
    gap: Array  # ``scale`` times that in ln size
    slope: Array  # of the size by s


@lru_cache(32)
def _nodes(turn: float, step: float, back: float, ahead: float) -> Nodes:
    """Even ones, and about the turn those of a fixed pattern, from where that is the closer."""
    last_even = turn - math.sqrt(max((step / _NEAR_STEP) ** 2 - 4, 0))
    last_even = min(max(last_even, turn + _NEAR_ASYMPTOTE[0]), ahead)
    s = step * np.arange(math.floor(min(-back, last_even) / step), math.floor(last_even / step) + 1)
    if ahead > last_even:
        near = turn + _NEAR_ASYMPTOTE
        s = np.concatenate([s, near[near > s[-1] + 1e-3], [max(near[-1], 0) + 25]])
    every = np.concatenate([s, (s[1:] + s[:-1]) / 2])
    first_size = _size(0.0, turn)
    size = _size(every, turn) - first_size
    gap = np.logaddexp(0, turn - every)
    zero = int(np.searchsorted(s, 0))
    return Nodes(s, np.diff(s), np.arange(float(len(s))), zero, first_size, size, gap, -np.expm1(-gap))


class Table(NamedTuple):
    """Times are in a unit of its own. Between nodes, s is the cubic in time that has the right slopes at both."""

    nodes: Nodes
    turn: float
    per_size: float  # the change of ln size for one of the table's size
    elapsed: Array
    cubics: Array  # a column for each node: s there, and the coefficients by the share of the time to the next
    reaches_asymptote: bool

    def place_of(self, V: float, v: Any = 0.0) -> Any:
        """Of a curve that starts with the gap V, once it has grown by v."""
        return self.turn - V / self.per_size + v / self.per_size - np.log(-np.expm1((v - V) / self.per_size))

    def time_at(self, s: Any) -> Any:
        """The exact inverse of the cubics, so that no time gives no growth."""
        i = self.nodes.s[1:-1].searchsorted(s, "right")
        first, linear, square, cube = self.cubics[:, i]
        u = (s - first) / linear
        for _ in range(3):
            u -= (first - s + u * (linear + u * (square + u * cube))) / (linear + u * (2 * square + 3 * u * cube))
        return self.elapsed[i] + u * (self.elapsed[i + 1] - self.elapsed[i])

    def growth(self, start: Any, times: Array, goes_back: bool) -> Array:
        """The change of ln size from the place ``start``, after these times."""
        t = self.time_at(start) + times
        u, whole = np.modf(np.interp(t, self.elapsed, self.nodes.numbers))
        first, linear, square, cube = self.cubics.take(whole.astype(np.intp), axis=1, mode="clip")
        size = _size(first + u * (linear + u * (square + u * cube)), self.turn) - _size(start, self.turn)
        if not self.reaches_asymptote:
            size = np.where(t > self.elapsed[-1], np.inf, size)
        return (np.where(t < self.elapsed[0], -np.inf, size) if goes_back else size) * self.per_size

    def speed(self, start: float, V: float, a: float, d: float) -> float:
        """The relative growth rate, in the table's time, at a place where the gap is V."""
        return np.exp((a - 1) * self.per_size * (_size(start, self.turn) - self.nodes.first_size)) * stretch(-d, V)


def table_for(V: float, a: float, d: float, most_growth: float, goes_back: bool) -> Table:
    """For a curve that starts with the gap V in ln size, and whose ln size changes by at most ``most_growth``."""
    scale = max(1.0, abs(1 - a), d)
    gap = scale * abs(V)
    turn = gap + math.log(-math.expm1(-gap))
    if abs(V) < _FAR:
        turn = float(math.ceil(turn))
    top = min(abs(V), most_growth + 0.1, _LARGEST)
    ahead = math.inf if top > abs(V) - 5 else 4.0 * math.ceil(scale * top / 4 + 1)
    return _table(a, d, math.copysign(1 / scale, V), turn, math.ceil(_SMALLEST * scale) if goes_back else 0, ahead)


@lru_cache(32)
def _table(a: float, d: float, per_size: float, turn: float, back: float, ahead: float) -> Table:
    steepness = abs(per_size) * max(1.0, abs(1 - a), -math.copysign(d, per_size))
    nodes = _nodes(turn, _STEP * 2.0 ** math.floor(1e-3 - math.log2(steepness)), back, ahead)
    dt_ds = nodes.slope * per_size * np.exp((1 - a) * per_size * nodes.size) / stretch(-d, per_size * nodes.gap)
    ends = dt_ds[: len(nodes.s)]
    taken = nodes.width / 6 * (ends[:-1] + 4 * dt_ds[len(nodes.s) :] + ends[1:])
    # Summed outwards from the start, so that the times near it keep their digits.
    elapsed = np.concatenate([-taken[: nodes.zero][::-1].cumsum()[::-1], [0.0], taken[nodes.zero :].cumsum()])
    cubics = np.zeros((4, len(nodes.s)))
    cubics[0] = nodes.s
    cubics[1, :-1] = leaving = taken / ends[:-1]
    cubics[3, :-1] = cube = leaving + taken / ends[1:] - 2 * nodes.width
    cubics[2, :-1] = nodes.width - leaving - cube
    return Table(nodes, turn, per_size, elapsed, cubics, math.isinf(ahead))
