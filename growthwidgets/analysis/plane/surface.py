"""The least sum of squares over the plane of exponents, and its regions (Renner-Martin et al. 2018)."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...data import GrowthData
from ...data.kinds import as_ages
from ...data.provenance import method_statement
from ...errors import FitError
from ...fitting import criteria
from ...fitting.sample import Sample
from ...fitting.search import require_growth
from ...models import Putter
from ...models.maths import Array
from ...models.putter_coordinates import MAX_A, MAX_D
from ...models.putter_curve import PutterCurve
from ...notes import Note, reworded, without_remedy
from ...references import EXPONENTS
from ...reporting.layout import Block, Notes, Sentence
from ...reporting.result import Result
from ...reporting.script import DATA, Code, Script, call
from ...text import number
from ..fit import Fit, fit_sample
from .sweep import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_CELLS = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class ExponentMap(Result):
    """The result of `exponent_map`.

    Attributes
    ----------
    table
        One row per pair: ``a``, ``b``, ``sse``, ``lfss``, the best ``m0``, ``p`` and ``q``, and two regions.
        A pair is ``better`` if its AICc (k = 4) is below that of the optimum, which pays for its exponents. It
        is ``acceptable`` if its pairwise weight against the optimum is at least 2.5%, with k = 4 for both.
        A cell that could not be fitted is NaN.
    optimum
        The `Fit` with free exponents, which need not lie on the grid. On the diagonal it has one exponent.
    best_b
        For each ``a``, the row of ``table`` with the least sum of squares.
    failed, notes
        The number of NaN cells, and anything that needs care.
    """

    table: pd.DataFrame
    optimum: Fit
    notes: tuple[Note, ...]

    @property
    def data(self) -> GrowthData:
        return self.optimum.data

    def tables(self) -> dict[str, pd.DataFrame]:
        """``exponent_map``, which is ``table``, and ``best_b``."""
        return {"exponent_map": self.table.copy(), "best_b": self.best_b}

    def _script(self) -> Script:
        axes = {name: _as_code(np.unique(self.table[name])) for name in "ab"}
        line = call("plane = gw.exponent_map", DATA, **axes, errors=self.optimum.errors, weights=self.optimum.weights)
        return Script(self.data, [line, "print(plane)"])

    @property
    def failed(self) -> int:
        return int(self.table["sse"].isna().sum())

    @property
    def best_b(self) -> pd.DataFrame:
        fitted = self.table.dropna(subset="lfss")
        return fitted.loc[fitted.groupby("a")["lfss"].idxmin()].reset_index(drop=True)

    @property
    def methods(self) -> str:
        """How this result was made, in words for a report, followed by the citation."""
        return method_statement(
            f"For each of {len(self.table):,} pairs of exponents, the Pütter equation was fitted "
            f"{self.optimum.estimate.sample.statement()}. A pair is acceptable if its pairwise Akaike weight "
            "against the optimal pair is at least 2.5%",
            EXPONENTS,
            data=self.optimum.data,
        )

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The map, its regions and the named curves, as a matplotlib figure. ``ax`` is axes of your own."""
        from ...reporting.figures.plane import plane_figure

        return plane_figure(self.table, (self.optimum.params["a"], self.optimum.params["b"]), ax)

    def _blocks(self) -> list[Block]:
        return [Sentence(summary_of(self)), Notes(self.notes)]


def _as_code(axis: Array) -> Code:
    """Even steps from 0 need not be listed."""
    per_unit = round(1 / axis[1]) if len(axis) > 4 else 0
    if per_unit and np.array_equal(axis, np.arange(len(axis)) / per_unit):
        return Code(f"[i / {per_unit} for i in range({len(axis)})]")
    return Code(repr(axis.tolist()))


def holds_optimum(plane: ExponentMap) -> bool:
    return all(plane.table[name].min() <= plane.optimum.params[name] <= plane.table[name].max() for name in "ab")


def weights_against(plane: ExponentMap, sse: Any, against: float | None = None) -> Array:
    """Pairwise weights with the same k on both sides, against the optimum unless another SSE is given."""
    with np.errstate(all="ignore"):
        return criteria.pairwise_weights(plane.optimum.n * np.log(np.divide(sse, against or plane.optimum.sse)))


def curve_near(plane: ExponentMap, a: float, b: float) -> PutterCurve | None:
    """The curve of the nearest cell, from which a fit at (a, b) is a step away."""
    distance = np.hypot(plane.table["a"].to_numpy() - a, plane.table["b"].to_numpy() - b)
    return _curve_of(plane.table.iloc[int(np.argmin(distance))], plane.optimum.estimate.objective.start)


def summary_of(plane: ExponentMap) -> str:
    a, b = (number(plane.optimum.params[name], 3) for name in "ab")
    acceptable, better = plane.table[["acceptable", "better"]].sum()
    return (
        f"The best exponents are a = {a}, b = {b}, {'' if holds_optimum(plane) else 'outside this map, '}"
        f"with SSE {number(plane.optimum.sse, 6)}. "
        f"Of {len(plane.table):,} pairs, {acceptable:,} are acceptable and {better:,} are better than "
        "free exponents by AICc, which charges for estimating them."
    )


def exponent_map(
    data: GrowthData,
    a: ArrayLike | None = None,
    b: ArrayLike | None = None,
    errors: str = "normal",
    weights: str = "fish",
) -> ExponentMap:
    """Fit the Pütter equation for every pair of exponents with a ≤ b.

    Parameters
    ----------
    data, errors, weights
        As for `fit`.
    a, b
        The values to try. By default 0 to 1 and 0 to 3 in steps of 0.01: the grid of Renner-Martin et al.
        (2018) with the diagonal, 25,351 pairs.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> plane = gw.exponent_map(gw.datasets.load("walleye_means"), a=[0.5, 2 / 3], b=[0.5, 1], weights="age")
    >>> plane.table["sse"].round().tolist(), round(plane.optimum.params["a"], 3)
    ([25800.0, 21856.0, 23708.0], 0.685)
    """
    sample, notes = Sample.by_least_squares(as_ages(data), errors, weights, "The exponent map")
    squares = sample.squares
    require_growth(squares.means, "The exponent map", 3)
    across = _axis("a", a, 1, MAX_A)
    up = _axis("b", b, 3, MAX_D)
    if len(across) * len(up) > _MOST_CELLS:
        raise FitError(f"A grid of {len(across):,} × {len(up):,} exponents is too large. Use coarser steps.")
    rows, columns = np.nonzero(across[:, None] <= up + 1e-9)
    if not len(rows):
        raise FitError("No pair of these exponents has a ≤ b. Raise b, or lower a.")
    table = pd.DataFrame({"a": across[rows], "b": up[columns]})
    gap = up[columns] - across[rows]
    with np.errstate(all="ignore"):
        surface = Sweep(squares).surface(across[rows], np.where(gap > 1e-9, gap, 0.0))
        table = table.assign(sse=surface.lfss + squares.pure_error, **surface._asdict())
        optimum = _optimum(sample, table)
        delta = squares.n * np.log(table["sse"] / optimum.sse)
    penalty = [2 * k + criteria.small_sample_term(k, squares.n) for k in (4, optimum.k)]
    table["better"] = delta + penalty[0] < penalty[1]
    table["acceptable"] = criteria.pairwise_weights(delta) >= criteria.ACCEPTABLE

    where = ", ".join(f"{name} = {number(optimum.params[name], 3)}" for name in "ab")
    notes += [reworded(without_remedy(note), f"At the best exponents ({where}): " + note) for note in optimum.notes]
    if failed := int(table["sse"].isna().sum()):
        notes.append(
            Note("failed_cells", f"{failed:,} of the {len(table):,} cells could not be fitted, and are missing.")
        )
    if len(squares.age) < 5:
        notes.append(
            Note(
                "too_few_ages",
                "Free exponents need at least 5 distinct ages, so the best pair on the grid stands as the optimum.",
            )
        )
    if math.isnan(penalty[1]):
        notes.append(Note("too_few_for_criterion", "Without AICc there is no 'better' region."))
    return ExponentMap(table, optimum, tuple(notes))


def _axis(name: str, values: ArrayLike | None, usual: int, most: float) -> Array:
    try:
        axis = np.arange(100 * usual + 1) / 100 if values is None else np.unique(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        axis = np.empty(0)
    if not (len(axis) and axis[0] >= 0 and axis[-1] <= most):
        raise FitError(f"{name} must be one or more numbers from 0 to {most:g}, as in {name}=[0.5, 0.75, 1].")
    return axis


def _curve_of(cell: pd.Series, start: float) -> PutterCurve | None:
    a, b, m0, p, q = (float(cell[name]) for name in ("a", "b", "m0", "p", "q"))
    return None if math.isnan(m0) else PutterCurve.from_pq(start, m0, p, q, a, max(b - a, 0.0))


def _optimum(sample: Sample, table: pd.DataFrame) -> Fit:
    if len(sample.objective.means.age) < 5:
        cell = table.loc[table["lfss"].idxmin()]
        return fit_sample(sample, Putter(cell["a"], cell["b"]))
    best = fit_sample(sample, Putter())
    if table["lfss"].min() < best.lfss:
        near = _curve_of(table.loc[table["lfss"].idxmin()], sample.objective.start)
        best = min(best, fit_sample(sample, Putter(), near=near), key=lambda fit: fit.lfss)
    if best.params["a"] == best.params["b"]:
        return fit_sample(sample, Putter(d=0), near=best.estimate.curve)
    return best
