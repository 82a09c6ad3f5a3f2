"""The relation of mass to length, g = coefficient · cm^exponent."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..arguments import check_level, one_of
from ..data import GrowthData
from ..data.kinds import as_ages
from ..data.provenance import method_statement
from ..data.reading.masses import Weighed, weighed_fish
from ..data.units import CM_PER_UNIT, GRAMS_PER_UNIT
from ..fitting.uncertainty.intervals import Limits
from ..models.maths import Array
from ..notes import Note
from ..references import FROESE
from ..reporting.layout import Block, Intervals, Notes, Sentence, TableBlock
from ..reporting.result import Result
from ..reporting.script import DATA, Script, call, embedded, has_file
from ..text import from_to, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_USUAL_EXPONENTS = (2.5, 3.5)  # Froese (2006)
_NAMES = ("coefficient", "exponent")


@dataclass(frozen=True, eq=False)
class LogLine:
    """The regression of ln g on ln cm."""

    x: Array
    y: Array

    @cached_property
    def design(self) -> Array:
        return np.column_stack([np.ones(len(self.x)), self.x])

    @cached_property
    def influence(self) -> Array:
        """The intercept and the slope are these two rows times y."""
        centred = self.x - self.x.mean()
        slope = centred / (centred @ centred)
        return np.array([1 / len(self.x) - self.x.mean() * slope, slope])

    @cached_property
    def values(self) -> Array:
        return self.influence @ self.y

    @cached_property
    def residuals(self) -> Array:
        return self.y - self.design @ self.values

    @property
    def sd(self) -> float:
        return float(np.sqrt(self.residuals @ self.residuals / (len(self.x) - 2)))

    def standard_errors(self, robust: bool, fish: Array | None) -> tuple[Array, int]:
        """With their degrees of freedom. Robust ones are HC3, summed within each fish if `fish` numbers them."""
        if not robust and fish is None:
            return self.sd * np.linalg.norm(self.influence, axis=1), len(self.x) - 2
        leverage = (self.design * self.influence.T).sum(axis=1)
        scores = self.influence * self.residuals / np.maximum(1 - leverage, 1e-12)
        if fish is None:
            return np.linalg.norm(scores, axis=1), len(self.x) - 2
        sums = np.array([np.bincount(fish.astype(int), row) for row in scores])
        return np.linalg.norm(sums, axis=1), sums.shape[1] - 1

    @cached_property
    def outliers(self) -> np.ndarray:
        """Mark masses over five robust standard deviations, and a factor of 1.5, from a line that they cannot tilt."""
        short = self.x <= np.quantile(self.x, 1 / 3)
        long = self.x >= np.quantile(self.x, 2 / 3)
        run = np.median(self.x[long]) - np.median(self.x[short])
        slope = (np.median(self.y[long]) - np.median(self.y[short])) / run if run > 0 else self.values[1]
        residuals = self.y - slope * self.x
        distance = np.abs(residuals - np.median(residuals))
        return distance > max(5 * 1.4826 * np.median(distance), np.log(1.5))


@dataclass(frozen=True, eq=False, repr=False)
class WeightLength(Result):
    """The result of `weight_length`: g = ``coefficient`` · cm^``exponent``, whatever the table's units.

    Attributes
    ----------
    coefficient, exponent
        As `GrowthData.to_mass` takes them. They give the median mass at a length.
    n, sd
        The number of weighed fish, and the standard deviation of ln mass about the line.
    data
        The lengths that were given.
    """

    coefficient: float
    exponent: float
    n: int
    sd: float
    data: GrowthData
    _weighed: Weighed
    _line: LogLine

    @cached_property
    def _fish(self) -> Array | None:
        """A number for each row's fish, if some were weighed more than once."""
        if self.data.rows.fish is None:
            return None
        weighed = self.data.rows.used.index.isin(self._weighed.fish.index)
        distinct, numbers = np.unique(self.data.rows.fish[weighed], return_inverse=True)
        return numbers.astype(float) if 1 < len(distinct) < self.n else None

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """Anything about this result that needs care."""
        line = self._line
        notes = list(self._weighed.notes)
        if line.outliers.any():
            ids = self._weighed.fish.index[line.outliers].to_numpy()
            kept = ~line.outliers
            note = f"Kept {len(ids):,} fish far too heavy or light for their length ({self.data.origin.places(ids)})."
            if np.ptp(line.x[kept]) > 0:
                note += f" Without them the exponent is {number(LogLine(line.x[kept], line.y[kept]).values[1])}."
            notes.append(Note("suspect_rows", f"{note} Check them for slips."))
        low, high = _USUAL_EXPONENTS
        if not low <= self.exponent <= high:
            notes.append(
                Note(
                    "odd_exponent",
                    f"The exponent is far from 3: most fish have {low} to {high}. A narrow range of lengths, larvae "
                    "among adults or mixed units can cause that. Do not use the relation beyond these lengths.",
                )
            )
        if (bias := np.expm1(min(self.sd**2 / 2, 100))) >= 0.001:
            notes.append(
                Note(
                    "median_mass",
                    f"The relation gives the median mass at a length. The mean is {number(100 * bias, 2)}% higher, by "
                    "the factor exp(sd²/2), which matters for a biomass.",
                )
            )
        if self.data.counts:
            notes.append(
                Note(
                    "counts_ignored",
                    "Each row counts once, whatever its count, and its mass was taken as that of one fish.",
                )
            )
        if self._fish is not None:
            notes.append(
                Note(
                    "repeated_fish",
                    "Some fish were weighed several times, so the intervals sum the errors within each fish.",
                )
            )
        return tuple(notes)

    @property
    def methods(self) -> str:
        """How this result was made, in words for a report, followed by the citation."""
        return method_statement(
            f"The relation W = a·L^b, with W in g and L in cm, was fitted to {self.n:,} pairs of length and mass by "
            "linear regression of ln W on ln L, with no correction for the back-transformation",
            FROESE,
            data=self.data,
        )

    def intervals(self, method: str = "wald", level: float = 0.95) -> Intervals:
        """Confidence intervals for the coefficient and the exponent.

        ``"wald"`` takes the regression's t intervals, which are exact if ln mass has one normal spread. ``"robust"``
        holds too where the spread changes with length, as when small fish are weighed to the nearest gram.
        """
        one_of("method", method, ("wald", "robust"))
        check_level(level)
        errors, df = self._line.standard_errors(method == "robust", self._fish)
        reach = stdtrit(df, (1 + level) / 2) * errors
        ends = self._line.values + np.outer([0, -1, 1], reach)
        with np.errstate(over="ignore"):
            ends[:, 0] = np.exp(ends[:, 0])
        kind = "sandwich (HC3)" if method == "robust" or self._fish is not None else "least-squares"
        statement = f"{100 * level:g}% intervals are t intervals for ln a and b, from {kind} standard errors"
        return Intervals.of(Limits(_NAMES, ends[0], ends[1], ends[2], []), "parameter", method_statement(statement))

    @property
    def params(self) -> dict[str, float]:
        return {"coefficient": self.coefficient, "exponent": self.exponent}

    def tables(self) -> dict[str, pd.DataFrame]:
        """``estimates`` with their intervals."""
        return {"estimates": self.intervals().reset_index()}

    def to_python(self, data: str = "source") -> str:
        """As for any result. The table of a download has no masses, so only a ``"source"`` is read from a file."""
        one_of("data", data, ("source", "script", "file"))
        weighed = self._weighed
        units = [weighed.length_unit, weighed.mass_unit]
        if data == "source" and has_file(self.data):
            unit = weighed.mass_unit if self.data.unit else units
            line = call("relation = gw.weight_length", DATA, mass=weighed.column, unit=unit)
            return Script(self.data, [line, "print(relation)"]).written(data)
        table = weighed.fish.join(self.data.frame.filter(["age", "individual"]))
        reading = embedded(table, "data = gw.read", {name: name for name in table.columns[2:]} | {"size": "length"})
        line = call("relation = gw.weight_length", DATA, mass="mass", unit=units)
        return "\n".join(["import growthwidgets as gw", "", *reading, line, "print(relation)\n"])

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The fish and the relation on logarithmic axes, as a matplotlib figure. ``ax`` is axes of your own."""
        from ..reporting.figures.weight_length import weight_length_figure

        line = self._line
        return weight_length_figure(np.exp(line.x), np.exp(line.y), line.outliers, self.coefficient, self.exponent, ax)

    def _blocks(self) -> list[Block]:
        heading = f"{self.data.name}: g = {number(self.coefficient)} · cm^{number(self.exponent)}, n = {self.n:,}"
        rows = [(name, number(value), from_to(low, high)) for name, value, low, high in self.intervals().itertuples()]
        return [
            Sentence(heading, bold=True),
            TableBlock(("parameter", "estimate", "95% interval"), rows),
            Notes(self.notes),
        ]


def weight_length(data: GrowthData, mass: str | None = None, unit: str | Sequence[str] | None = None) -> WeightLength:
    """Regress ln mass on ln length, for the fish in use whose table also gives a mass.

    Parameters
    ----------
    data
        Lengths, from `read` or `datasets.load`.
    mass
        The table's column of masses. By default it is recognised.
    unit
        The unit that the masses are in, such as "g", "kg" or "lb", if the table does not say. A unit of length is
        that of the lengths, if they were read without one; a list gives both.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> lengths = gw.datasets.load("simulated_weighed")
    >>> relation = gw.weight_length(lengths)
    >>> round(relation.exponent, 1)
    3.1
    >>> lengths.to_mass(relation.coefficient, relation.exponent).unit
    'g'
    """
    data = as_ages(data)
    weighed = weighed_fish(data, mass, unit)
    line = LogLine(
        np.log(weighed.fish["length"].to_numpy() * CM_PER_UNIT[weighed.length_unit]),
        np.log(weighed.fish["mass"].to_numpy() * GRAMS_PER_UNIT[weighed.mass_unit]),
    )
    with np.errstate(over="ignore"):
        coefficient = float(np.exp(line.values[0]))
    return WeightLength(coefficient, float(line.values[1]), len(line.x), line.sd, data, weighed, line)
