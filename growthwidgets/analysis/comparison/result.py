"""A ranking of models, with the members of any result."""

import math
import warnings
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import as_numbers
from ...data.kinds import leading_source
from ...errors import FitError
from ...models.base import ASYMPTOTES
from ...reporting.layout import Intervals, NotedFrame
from ...reporting.script import DATA, Code, Script, call, fit_call, literal
from ...text import from_to, number
from ...wording import sentences
from ..averaging import averaged_asymptote, averaged_sizes
from ..fit import Fit
from .rows import repeats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DRAWN = 6  # more curves could not be told apart


class _TablePlots(pd.plotting.PlotAccessor):
    """Pandas's own plots, with a word for whoever expects the curves."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if not (args or kwargs.keys() - {"ax"}):
            warnings.warn("plot() draws the columns of this table. For the curves, use plot_curves().", stacklevel=2)
        return super().__call__(*args, **kwargs)


class Comparison(NotedFrame):
    """The result of `compare`: a DataFrame, with the members of any result. `plot_curves` draws its curves.

    Attributes
    ----------
    fits
        The `Fit` of each row that has one, by its name.
    notes
        What holds for the data or for every row. What concerns one curve is in its row, under ``note``.
    """

    _metadata = ["fits"]
    fits: dict[str, Fit]

    @property
    def plot(self) -> Any:
        """That of any DataFrame. For the curves, use `plot_curves`."""
        return _TablePlots(self)

    @property
    def data(self) -> Any:
        """What was fitted."""
        return self._first_fit.data

    @property
    def _first_fit(self) -> Fit:
        if not self.fits:
            raise FitError("No model could be fitted. The column 'note' says why.")
        return next(iter(self.fits.values()))

    def plot_curves(self, ax: "Axes | None" = None) -> "Figure":
        """The six best curves over the fish, each with its weight, as a matplotlib figure for print.

        For tag returns alone, it shows the growth in a year by size.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> figure = gw.compare(gw.datasets.load("sturgeon"), ["von_bertalanffy", "gompertz"]).plot_curves()
        """
        from ...reporting.figures.growth import curves_figure
        from ...reporting.figures.tags import yearly_growth_figure

        source = leading_source(self.data)
        repeated = repeats(self.fits)
        curves = {}
        for name in [name for name in self.index if name in self.fits and name not in repeated][:_MOST_DRAWN]:
            fit = self.fits[name]
            weight = self.loc[name, "weight"]
            words = fit.model.label + name.removeprefix(fit.model.name)
            curves[words if math.isnan(weight) else f"{words} ({weight:.0%})"] = fit.estimate
        draw = curves_figure if source.kind == "ages" else yearly_growth_figure
        return draw(source, curves, ax)

    def tables(self) -> dict[str, pd.DataFrame]:
        """``models``, which is this table with the names as a column."""
        return {"models": self.reset_index()}

    def to_python(self, data: str = "source") -> str:
        """A short script that repeats the data choices and the rows that could be fitted. See `Fit.to_python`."""
        first = self._first_fit
        fits = self.fits.values()
        held = self.attrs["fixed"]
        arguments = first.estimate.sample.arguments
        is_plain = all(fit.estimate.sample.arguments == arguments and len(fit.fixed) == len(held) for fit in fits)
        rows = [literal(fit.model) if is_plain else fit_call("gw.fit", fit) for fit in fits]
        options = {"criterion": self.attrs["criterion"], **arguments}
        if held:
            options["fixed"] = held
        lines = [
            "models = [",
            *(f"    {row}," for row in rows),
            "]",
            call("ranking = gw.compare", DATA, Code("models"), **options),
            "print(ranking)",
        ]
        return Script(self.data, lines, [fit.model for fit in fits]).written(data)

    def average(self, ages: ArrayLike | str, level: float = 0.95) -> Intervals:
        """The model-averaged size at each age, with a band that includes the uncertainty between the models.

        With ``"L_inf"`` or ``"asymptote"`` in place of ages, it gives the average over the curves that have one.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> gw.compare(gw.datasets.load("sturgeon"), ["von_bertalanffy", "gompertz"]).average(5).shape
        (1, 3)
        """
        weights = self["weight"].dropna()
        if not weights.sum() > 0:
            raise FitError("No model has a weight here, so there is nothing to average. Rank by AIC, or add data.")
        fits = [self.fits[name] for name in weights.index]
        statement, *references = self.methods.splitlines()
        statement += " Curves were averaged by these weights, with unconditional standard errors."
        methods = "\n".join([statement, *references])
        if isinstance(ages, str) and ages in ASYMPTOTES:
            return Intervals.of(averaged_asymptote(fits, weights.to_numpy(), ages, level), "parameter", methods)
        values = as_numbers("ages", ages).ravel()
        fits[0].estimate.sample.require_ages()
        return Intervals.of(averaged_sizes(fits, weights.to_numpy(), values, level), "age", methods)


def asymptote_in_words(ranking: Comparison) -> str:
    """The averaged asymptote as a sentence, or why there is none."""
    try:
        averaged = ranking.average("L_inf")
    except FitError as error:
        return str(error)
    value, lower, upper = averaged.iloc[0]
    size = f"{number(value)} {ranking.data.unit or ''}".strip()
    return sentences(f"The averaged asymptote is {size} (95%: {from_to(lower, upper)}).", *averaged.notes)
