"""The Ford-Walford method with its third parameter, and what it costs against a direct fit (Krüger 1967)."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...arguments import check_level, one_of
from ...data import GrowthData, from_arrays
from ...data.kinds import as_ages
from ...data.provenance import method_statement, which_rows
from ...errors import FitError
from ...fitting.sample import Sample, design_ignored
from ...fitting.search import require_growth
from ...models import Parameter
from ...models.maths import regress
from ...notes import Note
from ...references import KRUEGER, WALFORD
from ...reporting.layout import Block, Intervals, Notes, Sentence, TableBlock
from ...reporting.result import Result
from ...reporting.script import DATA, Script, call
from ...text import decimals, listed, number
from ..fit import fit
from .age_steps import AgeSteps, age_steps
from .line import Line, gulland_holt_line, regression_limits, walford_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LINES = {"walford": walford_line, "gulland_holt": gulland_holt_line}


@dataclass(frozen=True, eq=False, repr=False)
class FordWalford(Result):
    """The result of `ford_walford`. For masses, ``a``, ``L_inf``, ``l1`` and ``L0`` are cube roots.

    Attributes
    ----------
    a, b, step
        The line l′ = a + b·l, and the step of age between l and l′.
    L_inf, K
        a/(1 − b) and −ln(b)/step; ``inf`` and 0 if the slope is 1 or more.
    l1, L0, c
        The size at the youngest age, the size one step before that, and L0/a.
    t0
        From the regression of ln(L∞ − L) on age; NaN without an asymptote.
    s_d
        The standard deviation of the percent deviations, with three degrees of freedom spent.
    table
        ``age``, ``n``, the ``observed`` and ``computed`` sizes, and the ``deviation`` in percent.
    notes
        Anything that needs care.
    """

    a: float
    b: float
    step: float
    L_inf: float
    K: float
    l1: float
    L0: float
    c: float
    t0: float
    s_d: float
    table: pd.DataFrame
    notes: tuple[Note, ...]
    _paired: bool
    _steps: AgeSteps
    _arguments: dict[str, Any] = field(default_factory=dict)

    @property
    def data(self) -> GrowthData:
        return self._steps.data

    @property
    def params(self) -> dict[str, float]:
        """``L_inf``, ``K`` and ``t0``."""
        return {"L_inf": self.L_inf, "K": self.K, "t0": self.t0}

    def intervals(self, *, level: float = 0.95) -> Intervals:
        """Rough intervals for L∞ and K, from the scatter of the points about the line. For a report, use `fit`."""
        check_level(level)
        limits = regression_limits(Line(self.a, self.b, self._steps), self._paired, level)
        return Intervals.of(limits, "parameter", self.methods)

    def tables(self) -> dict[str, pd.DataFrame]:
        """``estimates``, and ``sizes``, which is ``table``."""
        values = {name: getattr(self, name) for name in ("a", "b", "step", "L_inf", "K", "t0", "l1", "c", "s_d")}
        return {
            "estimates": pd.DataFrame(values.items(), columns=["parameter", "estimate"]),
            "sizes": self.table.copy(),
        }

    def _script(self) -> Script:
        return Script(self.data, [call("line = gw.ford_walford", DATA, **self._arguments), "print(line)"])

    @property
    def methods(self) -> str:
        """How this result was made, in words for a report, followed by the citation."""
        regression = f"each mean size on the mean size at an age {number(self.step)} less (Ford-Walford)"
        if not self._paired:
            regression = "the growth rate between successive ages on their mean size (Gulland-Holt)"
        return method_statement(
            f"L∞ and K were estimated from {len(self.table)} age classes{which_rows(self._steps.data)} by "
            f"regressing {regression}",
            WALFORD,
            KRUEGER,
            data=self._steps.data,
        )

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The regression that gave L∞ and K, as a matplotlib figure. ``ax`` is axes of your own."""
        from ...reporting.figures.walford import gulland_holt_figure, walford_figure

        steps = self._steps
        if not self._paired:
            return gulland_holt_figure(steps.data, steps.age, steps.size, self.L_inf, ax)
        earlier = steps.size[steps.earlier]
        later = steps.size[steps.later]
        return walford_figure(steps.data, earlier, later, self.a, self.b, self.step, self.L_inf, ax)

    def _blocks(self) -> list[Block]:
        figures = ", ".join(f"{name} = {number(getattr(self, name))}" for name in ("L_inf", "K", "t0", "l1", "c"))
        summary = f"l′ = {number(self.a)} + {number(self.b)}·l: {figures}, s_D = {number(self.s_d, 3)}%"
        return [Sentence(summary), series_table(self), Notes(self.notes)]


def series_table(result: FordWalford) -> TableBlock:
    rows = [(*map(number, values[:-1]), decimals(values[-1], 2)) for values in result.table.to_numpy()]
    return TableBlock((*result.table.columns[:-1], "deviation (%)"), rows, left=0)


def ford_walford(
    data: GrowthData,
    step: float | None = None,
    l1: float | None = None,
    c: float | None = None,
    method: str = "walford",
    without: Collection[float] = (),
) -> FordWalford:
    """Estimate L∞ and K from the line that relates each mean size to the one a step of age earlier.

    The line leaves open where the series of sizes starts. That start is chosen to minimise the percent deviations.

    Parameters
    ----------
    step
        Only ages exactly this far apart are paired, and fractional ages are binned by it. By default it is the
        spacing of the age classes.
    l1, c
        Hold the start, as the size at the youngest age or as Krüger's c = L0/a.
    method
        ``"walford"``, or ``"gulland_holt"`` for unequal steps, which regresses the growth rate on the mean size.
    without
        Ages to leave out.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> line = gw.ford_walford(gw.datasets.load("turbot"))
    >>> round(line.L_inf, 1), round(line.K, 3), round(line.s_d, 2)
    (33.3, 0.264, 1.52)
    """
    data = as_ages(data)
    one_of("method", method, tuple(_LINES))
    if l1 is not None and c is not None:
        raise FitError("l1 and c both say where the series starts. Give one of them.")
    require_growth(Sample.of(data.sampled_by(None) if data.design else data, weights="age").objective.means)
    line = _LINES[method](age_steps(data, step, unequal=method == "gulland_holt").without(without))
    given = {"step": step, "l1": l1, "c": c}
    arguments = {name: np.asarray(value).tolist() for name, value in given.items() if value is not None} | {
        "method": method,
        "without": [float(age) for age in np.ravel(list(without))],
    }
    if c is not None:
        l1 = line.a * (1 + line.b * Parameter("c").checked(c))
    elif l1 is not None:
        l1 = Parameter("l1", "size").checked(l1)
    return replace(described(line, l1, paired=method == "walford"), _arguments=arguments)


def described(line: Line, l1: float | None = None, paired: bool = True) -> FordWalford:
    steps = line.steps
    l1 = line.best_l1() if l1 is None else l1
    below = steps.size < line.L_inf
    t0 = math.nan
    if line.K and below.sum() >= 2:
        intercept, slope = regress(steps.age[below], np.log(line.L_inf - steps.size[below]))
        t0 = (math.log(line.L_inf) - intercept) / slope if slope < 0 else math.nan
    columns = steps.age, steps.n, steps.size**steps.power, line.series(l1) ** steps.power, 100 * line.deviations(l1)
    table = pd.DataFrame(dict(zip(("age", "n", "observed", "computed", "deviation"), columns, strict=True)))

    notes = [design_ignored("This line is a regression through the mean sizes")] if steps.data.design else []
    if not line.K:
        notes.append(
            Note("no_asymptote", "The slope is 1 or more, so the line never meets the diagonal: there is no asymptote.")
        )
    elif not below.all():
        notes.append(
            Note(
                "above_asymptote",
                f"The means at {(~below).sum()} of the ages are not below L∞, and play no part in t0.",
            )
        )
    if steps.power == 3:
        notes.append(
            Note(
                "cube_roots", f"Masses went in as cube roots, so the asymptotic mass is L∞³ = {number(line.L_inf**3)}."
            )
        )
    if steps.binned:
        notes.append(Note("binned_ages", f"Fractional ages were binned in steps of {number(steps.step)}."))
    alone = np.delete(steps.age, np.union1d(steps.earlier, steps.later))
    if paired and len(alone):
        notes.append(
            Note(
                "unpaired_ages",
                f"No class lies exactly one step from age {listed(map(number, alone[:8]), 'or')}: no pair there.",
            )
        )
    L0 = (l1 - line.a) / line.b
    c = L0 / line.a if line.a else math.nan
    s_d = float(line.s_d(l1))
    return FordWalford(
        line.a, line.b, steps.step, line.L_inf, line.K, l1, L0, c, t0, s_d, table, tuple(notes), paired, steps
    )


def side_by_side(steps: AgeSteps) -> dict[str, tuple[float, float, float] | FitError]:
    """The asymptote, K and s_D of four methods, all measured by percent deviations from the same means."""
    means = from_arrays(steps.age, steps.size**steps.power, quantity="size", unit=None, name="Means")

    def graphical(method: str) -> tuple[float, float, float]:
        line = _LINES[method](steps)
        return line.L_inf**steps.power, line.K, float(line.s_d(line.best_l1()))

    def direct(model: str) -> tuple[float, float, float]:
        best = fit(means, model, "relative")
        K = best.params.get("K", best.params.get("rate", math.nan))
        s_d = 100 * math.sqrt(best.sse / best.estimate.df) if best.estimate.df > 0 else math.nan
        return best.estimate.curve.asymptote, K, s_d

    methods = {
        "Ford-Walford": (graphical, "walford"),
        "Gulland-Holt": (graphical, "gulland_holt"),
        "von Bertalanffy, least s_D": (direct, "bertalanffy_mass" if steps.power == 3 else "von_bertalanffy"),
        "Krüger, least s_D": (direct, "krueger"),
    }
    found: dict[str, tuple[float, float, float] | FitError] = {}
    for label, (estimate, name) in methods.items():
        try:
            found[label] = estimate(name)
        except FitError as error:
            found[label] = error
    return found
