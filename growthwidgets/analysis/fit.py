"""One curve fitted to data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arguments import as_numbers, one_of
from ..data import GrowthData
from ..data.kinds import as_any_data
from ..data.tags import TagData
from ..errors import FitError
from ..fitting import criteria
from ..fitting.estimate import CurveEstimate
from ..fitting.least_squares import LeastSquares
from ..fitting.method import Method
from ..fitting.sample import Sample
from ..fitting.uncertainty.bands import age_limits, curve_limits, fish_limits
from ..fitting.uncertainty.bootstrap import RESAMPLES
from ..models import Model, as_model
from ..models.curve import Curve
from ..notes import Note
from ..reporting.layout import Intervals
from ..reporting.notes import notes_on
from ..reporting.script import Script, fit_call
from . import tables
from .fitted_curves import FittedCurves

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Fit(FittedCurves):
    """A fitted curve, as returned by `fit`.

    Attributes
    ----------
    params
        The estimates and held values, by name.
    sse, lfss
        The sum of squares, and its lack-of-fit part: what is left when each age is taken at its mean.
    n, k
        The number of observations, and of estimated parameters, those of the spread included.
    spread
        The maximum-likelihood ``sd`` (of the logarithms, under lognormal errors), ``cv``, or a pair such as
        ``sd_young`` and ``sd_old``, as the errors have them.
    log_likelihood, aic, aicc, bic, paic
        As in R. A criterion that the data are too few for is NaN.
    standard_errors, correlation
        Of the estimates, by linearisation.
    notes
        Anything about this result that needs care.
    data, model, errors, weights, fixed, tag_method, ageing_error
        What was fitted, and how.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> result = gw.fit(gw.datasets.load("turbot"))
    >>> result.predict([1, 5]).round(1).tolist(), round(result.age_at(25), 2), result.age_at(40)
    ([10.4, 25.5], 4.75, inf)
    """

    estimate: CurveEstimate

    @property
    def paic(self) -> float:
        if not (isinstance(self.estimate.objective, LeastSquares)):
            return math.nan
        return criteria.paic(self.lfss, self.k, self.n, len(self.estimate.objective.means.age))

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return notes_on(self.estimate)

    def tables(self) -> dict[str, pd.DataFrame]:
        """``estimates`` with profile intervals, ``predictions`` or ``increments``, ``indices`` and ``spread``."""
        return tables.of_fit(self)

    def _script(self) -> Script:
        lines = [fit_call("fit = gw.fit", self), "print(fit)"]
        if self.estimate.df > 0 and self.estimate.free:
            lines.append('print(fit.intervals("profile"))')
        return Script(self.data, lines, [self.model])

    def plot(self, ax: "Axes | None" = None, *, band: str | None = "confidence") -> "Figure":
        """The fish and the curve, as a matplotlib figure for print. Keep it with ``savefig``.

        ``ax`` is axes of your own to draw on. ``band`` is ``"confidence"``, ``"prediction"``, ``"both"`` or None;
        see `size_intervals`. Under a sampling design, the curve of the catch is drawn beside the population's.
        Tagged fish are segments laid along the curve, which has a band only if some fish are aged.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> gw.fit(gw.datasets.load("turbot")).plot().axes[0].get_ylabel()
        'Length (cm)'
        """
        from ..reporting.figures.growth import fit_figure
        from ..reporting.figures.tags import tags_figure

        return fit_figure(self.estimate, ax, band) if self.data.kind == "ages" else tags_figure(self.estimate, ax, band)

    def predict(self, ages: ArrayLike) -> Any:
        """The size on the curve at one age, or an array of sizes at many."""
        self.estimate.sample.require_ages()
        values = as_numbers("ages", ages)
        with np.errstate(all="ignore"):
            sizes = np.array(self.estimate.curve(values.ravel())).reshape(values.shape)
        return sizes if sizes.ndim else float(sizes)

    def age_at(self, size: ArrayLike) -> Any:
        """The age at which the curve reaches a size, or each of several; ``inf`` if it never does."""
        self.estimate.sample.require_ages()
        sizes = as_numbers("sizes", size)
        with np.errstate(all="ignore"):
            ages = np.array([self.estimate.curve.age_at(one, self.estimate.objective.means) for one in sizes.ravel()])
        return ages.reshape(sizes.shape) if sizes.ndim else float(ages[0])

    def size_intervals(
        self,
        ages: ArrayLike,
        kind: str = "confidence",
        method: str = "wald",
        level: float = 0.95,
        seed: int | None = None,
        resamples: int = RESAMPLES,
    ) -> Intervals:
        """The size at each age with its interval; over many ages, a band.

        A ``"confidence"`` band holds the true curve, and narrows with more fish. A ``"prediction"`` band holds
        single fish, and so needs individual fish, not means. ``method`` is ``"wald"`` (the delta method),
        ``"robust"`` or ``"bootstrap"``; the rest is as for `intervals`.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> gw.fit(gw.datasets.load("turbot")).size_intervals(5).round(1).values.tolist()
        [[25.5, 25.2, 25.9]]
        """
        self.estimate.sample.require_ages()
        one_of("kind", kind, ("confidence", "prediction"))
        values = as_numbers("ages", ages).ravel()
        by = self._uncertainty(method, level, resamples, seed)
        with np.errstate(all="ignore"):
            if kind == "prediction":
                limits = fish_limits(self.estimate, values, level, by, seed)
            else:
                limits = curve_limits(self.estimate, values, level, by)
        return Intervals.of(limits, "age", self._interval_methods(method, level, kind))

    def age_intervals(
        self,
        sizes: ArrayLike,
        method: str = "wald",
        level: float = 0.95,
        seed: int | None = None,
        resamples: int = RESAMPLES,
    ) -> Intervals:
        """The age at which each size is reached, with its interval.

        ``method`` is ``"wald"`` (the delta method), ``"robust"`` or ``"bootstrap"``; the rest is as for `intervals`.
        For a profile interval, fit ``VonBertalanffy(L_r=size)``, in which that age is a parameter.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> gw.fit(gw.datasets.load("turbot")).age_intervals(25).round(1).values.tolist()
        [[4.7, 4.6, 4.9]]
        """
        self.estimate.sample.require_ages()
        values = as_numbers("sizes", sizes).ravel()
        by = self._uncertainty(method, level, resamples, seed)
        with np.errstate(all="ignore"):
            limits = age_limits(self.estimate, values, level, by)
        return Intervals.of(limits, "size", self._interval_methods(method, level))

    def size_after(self, sizes: ArrayLike, times: ArrayLike) -> Any:
        """The size that a fish of each size reaches after each time. Unlike `predict`, it needs no ages.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> round(gw.fit(gw.datasets.load("turbot")).size_after(20, 1), 1)
        23.2
        """
        if self.estimate.curve.season_length():
            raise FitError("Seasonal growth depends on the date as well as the size. Use predict, with ages.")
        start, time = np.broadcast_arrays(as_numbers("sizes", sizes), as_numbers("times", times))
        with np.errstate(all="ignore"):
            reached = self.estimate.curve.grown(start.ravel(), time.ravel(), self.estimate.objective.means)
        return reached.reshape(start.shape) if start.ndim else float(reached[0])


def fit(
    data: GrowthData | TagData | Sequence[GrowthData | TagData],
    model: str | Model = "von_bertalanffy",
    errors: str = "normal",
    weights: str = "fish",
    fixed: Mapping[str, float] | None = None,
    *,
    tag_method: str = "fabens",
    ageing_error: float | str | None = None,
) -> Fit:
    """Fit a growth curve by least squares or maximum likelihood. No starting values are needed.

    Parameters
    ----------
    data
        From `read` or `datasets.load`. After `GrowthData.sampled_by`, the curve is that of the population.
        Tag returns from `read_tags` are fitted by Fabens's method, alone or as ``[ages, tags]``.
    model
        A name such as ``"gompertz"``, or a model such as ``VonBertalanffy(L_r=480)``.
    errors
        ``"normal"`` minimises Σ(y − f)². ``"proportional"`` lets the standard deviation grow in proportion to the
        curve, and ``"varying"`` along a straight line of its own; ``"varying_cv"`` does that for the cv.
        ``"lognormal"`` minimises Σ(ln y − ln f)², and the
        curve is then the median. ``"relative"`` minimises Σ((f − y)/y)².
    weights
        ``"fish"`` counts every fish; ``"age"`` counts each age class once.
    fixed
        Parameters to hold, with their values. A form of a curve also takes those of its other forms, such as ``"t0"``
        with ``VonBertalanffy(L_r=480)``; ``"L0"`` is the size at birth, ``"L(3)"`` that at age 3, and ``"t(480)"``
        the age at size 480.
    tag_method
        ``"laslett"`` lets tagged fish differ in L∞ and be measured with error, under von Bertalanffy's curve. Its
        ``spread`` has ``sd_L_inf``, the error ``sd``, the median ``release_age`` and ``sd_release_age``.
    ageing_error
        The standard deviation of a reading as a share of the age, such as 0.1. ``"readers"`` estimates it, as
        ``ageing_cv`` in the ``spread``, from data that were read with several ``age`` columns.

    Returns
    -------
    Fit
        Read its ``notes``: data with no asymptote, for one, give the limiting curve and say so there.

    Raises
    ------
    FitError
        If there are too few ages, if size falls with age, or if an argument makes no sense.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> result = gw.fit(gw.datasets.load("turbot"), "von_bertalanffy")
    >>> {name: round(value, 3) for name, value in result.params.items()}
    {'L_inf': 33.111, 'K': 0.275, 't0': -0.364}
    """
    sample = Sample.of(as_any_data(data), errors, weights, Method.of(tag_method, ageing_error))
    return fit_sample(sample, as_model(model), fixed)


def fit_sample(
    sample: Sample, model: Model, fixed: Mapping[str, float] | None = None, near: Curve | None = None
) -> Fit:
    """`fit` on data that are already summarised. With ``near``, the search starts from that curve."""
    return Fit(CurveEstimate.of(sample, model, fixed, near))
