"""Fit every cell: a sparse grid from many starts, a denser one from that, and the cells from the denser one.

The best coordinates vary smoothly with the exponents, so most cells are converged at their interpolated start.
Where they do not vary smoothly there may be two local minima, and each neighbour's solution is tried too.
"""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...fitting.batch import Solutions, minimise_many
from ...fitting.least_squares import LeastSquares
from ...fitting.search import best_curve
from ...models import Putter
from ...models.maths import Array
from ...models.putter_coordinates import size_frame, start_power
from ...progress import checkpoint, part
from .cells import Cells

_FEW_CELLS = 400
_MOST_AGES = 120
_BLOCK = 150_000  # residuals held at a time


class Surface(NamedTuple):
    lfss: Array
    m0: Array
    p: Array
    q: Array


class Grid(NamedTuple):
    a: Array
    d: Array
    x: Array  # (coordinates, a, d)


def condensed(squares: LeastSquares, bins: int = 28, nodes: int = 4) -> tuple[LeastSquares, float]:
    """About a hundred ages, and a constant, that give the same LFSS for any curve that is cubic within each bin.

    They are the nodes of each bin's Gaussian quadrature, with the sizes projected onto them.
    """
    if len(squares.age) <= _MOST_AGES:
        return squares, 0.0
    edges = squares.start + squares.means.span * np.linspace(0, 1, bins + 1)[1:-1] ** 2
    pieces = []
    constant = 0.0
    for rows in np.split(np.arange(len(squares.age)), np.searchsorted(squares.age, [squares.age[1], *edges]).clip(1)):
        age = squares.age[rows]
        mean = squares.mean[rows]
        weight = squares.weight[rows]
        if len(rows) > nodes:
            root = np.sqrt(weight)
            centred = (age - age.mean()) / np.ptp(age)
            basis = np.linalg.qr(root[:, None] * np.vander(centred, nodes, increasing=True))[0]
            age, turn = np.linalg.eigh(basis.T @ (age[:, None] * basis))
            share = root @ basis @ turn
            projected = (root * mean) @ basis @ turn
            constant += float(((root * mean - basis @ turn @ projected) ** 2).sum())
            mean = projected / share
            weight = share**2
        pieces.append((age, mean, weight))
    age, mean, weight = (np.concatenate(values) for values in zip(*pieces, strict=True))
    return replace(squares, age=age, mean=mean, weight=weight), constant


class Sweep:
    def __init__(self, squares: LeastSquares) -> None:
        self.full = squares
        self.squares, self.constant = condensed(squares)
        self.base, self.extent = size_frame(squares.means)

    def cells(self, a: Array, d: Array) -> Cells:
        return Cells(self.squares, self.base, self.extent, self.full.start, a, d)

    def descend(self, a: Array, d: Array, start: Array, tolerance: float, iterations: int = 60) -> Solutions:
        size = max(1, _BLOCK // len(self.squares.age))
        parts = []
        for first in range(0, len(a), size):
            checkpoint(first / len(a))
            cells = self.cells(a[first : first + size], d[first : first + size])
            x = start[:, first : first + size]
            parts.append(minimise_many(cells.evaluate, x, cells.lower, cells.upper, tolerance, iterations))
        return Solutions(*(np.concatenate(values, axis=-1) for values in zip(*parts, strict=True)))

    def best_of(self, a: Array, d: Array, starts: list[Array], tolerance: float) -> Solutions:
        """Descend a short way from every start, then finish from each cell's best."""
        trials = self.descend(np.tile(a, len(starts)), np.tile(d, len(starts)), np.hstack(starts), 1e-4, 25)
        best = trials.cost.reshape(len(starts), -1).argmin(axis=0) * len(a) + np.arange(len(a))
        return self.descend(a, d, trials.x[:, best], tolerance)

    def from_usual_starts(self, a: Array, d: Array, tolerance: float) -> Solutions:
        first = min(self.full.means.size[0] / self.base, np.exp(self.extent / 2)) ** start_power(a)
        trials = (0.0, 0.2), (1.0, 0.9), (2.2, 1.2)
        starts = [np.array(np.broadcast_arrays(first, log_g, kappa)) for log_g, kappa in trials]
        return self.best_of(a, d, starts, tolerance)

    def from_grid(self, grid: Grid, a: Array, d: Array, tolerance: float) -> Solutions:
        from scipy.interpolate import RectBivariateSpline  # slow to import, and only the map needs it

        start = np.array([RectBivariateSpline(grid.a, grid.d, values).ev(a, d) for values in grid.x])
        found = self.descend(a, d, start, tolerance)
        i, j = (np.clip(np.searchsorted(nodes, v) - 1, 0, len(nodes) - 2) for nodes, v in ((grid.a, a), (grid.d, d)))
        rough = _rough_squares(grid)[i, j] | ~found.converged
        if rough.any():
            corners = [grid.x[:, i[rough] + up, j[rough] + on] for up, on in itertools.product((0, 1), (0, 1))]
            again = self.best_of(a[rough], d[rough], [found.x[:, rough], *corners], tolerance)
            found.x[:, rough], found.cost[rough], found.converged[rough] = again
        return found

    def surface(self, a: Array, d: Array) -> Surface:
        if len(a) <= _FEW_CELLS:
            found = self.from_usual_starts(a, d, 1e-9)
        else:
            with part(0, 0.15):
                nodes, pairs = _lattice(a, d, 0.2)
                grid = Grid(*nodes, self.from_usual_starts(*pairs, 1e-7).x.reshape(3, len(nodes[0]), -1))
            with part(0.15, 0.3):
                nodes, pairs = _lattice(a, d, 0.06)
                grid = Grid(*nodes, self.from_grid(grid, *pairs, 1e-8).x.reshape(3, len(nodes[0]), -1))
            with part(0.3, 0.95):
                found = self.from_grid(grid, a, d, 2e-6)
        cells = self.cells(a, d)
        columns = np.array([found.cost * cells.norm + self.constant, *cells.parameters(found.x)])
        for i in np.flatnonzero(~found.converged):
            columns[:, i] = self.fit_singly(a[i], d[i], columns[:, i])
        return Surface(*columns)

    def fit_singly(self, a: float, d: float, batched: Array) -> Array:
        """A cell that did not converge is given to the ordinary fit. If that fails too, it is missing."""
        curve, solution = best_curve(self.full, Putter(a, a + d), {})
        if not (solution.converged and np.isfinite(solution.cost)):
            return np.full(4, np.nan)
        lfss = solution.cost * self.full.unit
        if batched[0] < lfss:
            return batched
        params = Putter().params_of(curve, self.full.start) or {}
        return np.array([lfss, params["m0"], params["p"], params["q"]])


def _lattice(a: Array, d: Array, step: float) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """Nodes that cover these cells, and the same as a list of pairs."""

    def along(values: Array) -> Array:
        reach = max(np.ptp(values), 0.03)
        return values.min() + np.linspace(0, reach, int(np.clip(np.ceil(reach / step) + 1, 4, 5 / step)))

    nodes = along(a), along(d)
    return nodes, (np.repeat(nodes[0], len(nodes[1])), np.tile(nodes[1], len(nodes[0])))


def _rough_squares(grid: Grid) -> np.ndarray:
    """The squares at whose corners the solution jumps, as seen in its second differences."""
    jumps = np.zeros(grid.x.shape[1:], dtype=bool)
    jumps[1:-1] |= (np.abs(np.diff(grid.x, 2, axis=1)) > 0.1).any(axis=0)
    jumps[:, 1:-1] |= (np.abs(np.diff(grid.x, 2, axis=2)) > 0.1).any(axis=0)
    return jumps[:-1, :-1] | jumps[1:, :-1] | jumps[:-1, 1:] | jumps[1:, 1:]
