"""Is growth in mass sigmoid? The procedure of Renner-Martin et al. (2019)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ..data import GrowthData
from ..data.kinds import as_ages
from ..data.provenance import method_statement
from ..data.screening import ENOUGH_AGES, screen
from ..errors import DataError, FitError
from ..fitting import criteria
from ..fitting.diagnostics import plain_misfit
from ..fitting.estimate import CurveEstimate
from ..fitting.sample import Sample
from ..fitting.terms.sampling_notes import repeated_fish
from ..models import MODELS
from ..notes import Note
from ..progress import checkpoint
from ..references import WILD_CAUGHT
from ..reporting.layout import Block, Notes, Sentence, TableBlock
from ..reporting.result import Result
from ..reporting.script import DATA, Script, call
from ..text import decimals, listed, number
from ..wording import worded
from .fit import Fit, fit_sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TEST_MODELS = {"linear": 3, "bounded_exponential": 4, "bertalanffy_mass": 4}  # with their k
_EXPONENT_MODELS = {"bertalanffy_mass": 4, "parks_third": 5, "putter": 6}


@dataclass(frozen=True, eq=False, repr=False)
class SigmoidTest(Result):
    """The result of `sigmoid_test`.

    Attributes
    ----------
    sigmoid
        The paper's verdict: whether only Bertalanffy's sigmoid curve has a pairwise weight of 2.5% or more.
    conclusion
        The same in a sentence, which also says if growth was not seen to slow.
    table
        For ``linear``, ``bounded_exponential`` and ``bertalanffy_mass``: ``k``, ``lfss``, ``paic``,
        ``pairwise_weight``, ``acceptable`` and the ``asymptote``, which is kept near the data.
        A curve that plainly misses the means is not acceptable, whatever its weight.
    exponents
        The same for ``bertalanffy_mass``, ``parks_third`` and ``putter``, unbounded, with ``a`` and ``b``.
    fits
        The `Fit` of each curve in ``table``.
    notes
        What the screening found, and anything else that needs care.
    """

    table: pd.DataFrame
    exponents: pd.DataFrame
    notes: tuple[Note, ...]
    fits: Mapping[str, Fit]
    _slows: bool

    @property
    def sigmoid(self) -> bool:
        return self._favoured == ["bertalanffy_mass"]

    @property
    def _favoured(self) -> list[str]:
        return list(self.table.index[self.table["pairwise_weight"] >= criteria.ACCEPTABLE])

    @property
    def conclusion(self) -> str:
        if self.sigmoid:
            verdict = (
                "Growth in mass is sigmoid: it speeds up before it slows, and neither simpler curve is acceptable."
            )
            if not self._slows:
                verdict = (
                    "Growth in mass counts as sigmoid by this test: it speeds up, and neither simpler curve is "
                    "acceptable. But no slowing was observed at these ages."
                )
            if not self.table.loc["bertalanffy_mass", "acceptable"]:
                verdict += " Bertalanffy's curve plainly misses the means too."
            return verdict
        simpler = [MODELS[name].label.lower() for name in self.table.index[:2] if self.table.loc[name, "acceptable"]]
        if not simpler:
            return (
                "These data do not show sigmoid growth: a simpler curve does about as well as the sigmoid one, "
                "although it plainly misses the means."
            )
        return f"These data do not show sigmoid growth: a {listed(simpler, 'or a')} curve describes them acceptably."

    @property
    def methods(self) -> str:
        """How this result was made, in words for a report, followed by the citation."""
        how = self.fits["linear"].estimate.sample.statement()
        return method_statement(
            f"Linear, bounded exponential and Bertalanffy curves were fitted {how}, with "
            "any asymptote between half and twice the largest mean mass. Growth was taken as sigmoid if only the last "
            "had a pairwise PAIC weight of at least 2.5%",
            WILD_CAUGHT,
            data=self.fits["linear"].data,
        )

    @property
    def data(self) -> GrowthData:
        return self.fits["linear"].data

    def tables(self) -> dict[str, pd.DataFrame]:
        """``curves``, which is ``table``, and ``exponents``."""
        return {"curves": self.table.reset_index(), "exponents": self.exponents.reset_index()}

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The masses and the three curves of the test, as a matplotlib figure. ``ax`` is axes of your own."""
        from ..reporting.figures.growth import curves_figure

        return curves_figure(self.data, {fit.model.label: fit.estimate for fit in reversed([*self.fits.values()])}, ax)

    def _script(self) -> Script:
        return Script(self.data, [call("test = gw.sigmoid_test", DATA), "print(test)"])

    def _blocks(self) -> list[Block]:
        tables = weights_table(self.table), weights_table(self.exponents)
        return [Sentence(self.conclusion, bold=True), *tables, Notes(self.notes)]


def weights_table(table: pd.DataFrame) -> TableBlock:
    """The ``table`` or the ``exponents`` of a `SigmoidTest`, with a tick for each acceptable curve."""
    exponents = [name for name in "ab" if name in table]
    rows = []
    for name, row in table.iterrows():
        weight = "–" if np.isnan(row["pairwise_weight"]) else f"{row['pairwise_weight']:.1%}"
        figures = number(row["lfss"]), decimals(row["paic"]), f"{weight} ✓" if row["acceptable"] else weight
        rows.append((MODELS[name].label, *(number(row[exponent], 3) for exponent in exponents), *figures))
    return TableBlock(("curve", *exponents, "LFSS", "PAIC", "weight"), rows)


def sigmoid_test(data: GrowthData) -> SigmoidTest:
    """Test whether masses at age need a sigmoid curve, and then whether they need other exponents than 2/3 and 1.

    Three curves are fitted with lognormal errors: a line, a bounded exponential and Bertalanffy's curve for mass,
    the last two with the asymptote between half and twice the largest mean mass. Growth is sigmoid if, by PAIC,
    only the last has a pairwise weight of 2.5% or more.

    Raises
    ------
    DataError
        For lengths, which `GrowthData.to_mass` converts.
    FitError
        For fewer than six ages.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> gw.sigmoid_test(gw.datasets.load("simulated_perch_mass")).sigmoid
    True
    """
    data = as_ages(data)
    if data.quantity == "length":
        raise DataError(
            "Sigmoid growth is a question about mass, and these are lengths. "
            + worded(
                "Convert them with the species' length-mass relation, as in data.to_mass(0.01, 3), or read a "
                "column of masses.",
                "Tick “Convert length to mass” in Data, or choose a column of masses under Size.",
            )
        )
    check = screen(data)
    if not check.enough_ages:
        raise FitError(
            f"PAIC needs at least {ENOUGH_AGES} distinct ages for these curves, and the data have {check.ages}. "
            "Add fish of other ages, or undo any merging of ages."
        )
    notes = list(check.notes)
    if data.quantity != "mass":
        notes.append(
            Note(
                "taken_as_mass",
                "The sizes were taken to be masses. If they are lengths, "
                + worded(
                    "give their unit and use to_mass.", "choose their Unit in Data, and tick “Convert length to mass”."
                ),
            )
        )
    largest = float(check.by_age["mean"].max())
    sample, on_sampling = Sample.by_least_squares(data, "lognormal", "fish", "The sigmoid test")
    notes += on_sampling
    free = {}
    names = [*(_TEST_MODELS | _EXPONENT_MODELS), "power_law"]
    for i, name in enumerate(names):
        checkpoint(i / len(names))
        free[name] = fit_sample(sample, MODELS[name])
    bounded = {name: _within(free[name], largest / 2, 2 * largest) for name in _TEST_MODELS}
    for result in bounded.values():
        if result.fixed:
            side = "twice" if result.fixed["asymptote"] > largest else "half"
            notes.append(
                Note(
                    f"at_bound:{result.model.name}",
                    f"{result.model.label}: the asymptote is at its bound, {side} the largest mean mass.",
                )
            )
    notes += repeated_fish(sample.squares)
    if data.counts == "means":
        notes.append(Note("means", "The sizes are arithmetic means, while the test is made for single fish."))
    if short := [f"{MODELS[name].label} ({k + 2})" for name, k in _EXPONENT_MODELS.items() if check.ages < k + 2]:
        notes.append(
            Note(
                "too_few_for_criterion",
                f"There are too few ages for the PAIC of {listed(short)}; the number needed is in brackets.",
            )
        )
    exponents = _rank(free, _EXPONENT_MODELS)
    exponents = exponents.assign(**{e: [free[name].params[e] for name in exponents.index] for e in "ab"})
    table = _rank(bounded, _TEST_MODELS)
    slows = _slows(free["putter"], free["power_law"])
    if not slows:
        notes.append(
            Note(
                "no_asymptote",
                "No slowing of growth was observed, so any asymptote is an extrapolation. Add older fish.",
            )
        )
    return SigmoidTest(table, exponents, tuple(notes), bounded, slows)


def _slows(best: Fit, power_law: Fit) -> bool:
    """Whether catabolism improves the fit, by an F test at 5%, and growth is past its fastest at the oldest age."""
    estimate = best.estimate
    curve = estimate.curve.as_putter(estimate.objective.start)
    with np.errstate(all="ignore"):
        gain = estimate.objective.statistic(power_law.estimate.solution.cost, estimate.solution.cost, estimate.df)
        return bool(fdtrc(2, estimate.df, max(gain, 0) / 2) < 0.05 and curve.fastest < estimate.predicted[-1])


def _within(free: Fit, low: float, high: float) -> Fit:
    """The best fit with the asymptote between these bounds."""
    if low <= free.params.get("asymptote", low) <= high:
        return free
    edges = (fit_sample(free.estimate.sample, free.model, {"asymptote": bound}) for bound in (low, high))
    return min(edges, key=lambda edge: edge.lfss)


def _passes_near_the_means(estimate: CurveEstimate) -> bool:
    return plain_misfit(estimate.sample.squares.by_fish, estimate.predicted, estimate.free, is_mass=True) is None


def _rank(fits: Mapping[str, Fit], k: Mapping[str, int]) -> pd.DataFrame:
    """An asymptote that ends at its bound was still estimated, so k is the model's own."""
    table = pd.DataFrame({"k": k, "lfss": {name: fits[name].lfss for name in k}}).rename_axis("model")
    table["paic"] = [
        criteria.paic(fits[name].lfss, k[name], fits[name].n, len(fits[name].estimate.predicted)) for name in k
    ]
    table["pairwise_weight"] = criteria.pairwise_weights(criteria.differences(table["paic"].to_numpy()))
    near = np.array([_passes_near_the_means(fits[name].estimate) for name in k])
    table["acceptable"] = (table["pairwise_weight"] >= criteria.ACCEPTABLE) & near
    table["asymptote"] = [fits[name].params.get("asymptote", np.inf) for name in k]
    return table
