"""The result of `fit_individuals`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import as_numbers, check_level, one_of
from ...data import GrowthData
from ...data.provenance import method_statement
from ...errors import FitError
from ...fitting.uncertainty.bootstrap import percentiles
from ...fitting.uncertainty.intervals import Limits
from ...models.maths import Array
from ...notes import Note, once
from ...references import LINDMARK
from ...reporting.layout import Block, Intervals, Notes, Sentence, TableBlock
from ...reporting.result import Result
from ...reporting.script import DATA, Script, call
from ...text import from_to, number
from ..populations import band_table, population_figure
from .bayes import Posterior
from .curves import log_sizes
from .estimate import PopulationEstimate
from .notes import notes_on
from .priors import from_normal
from .projection import YEAR, Season, project

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class IndividualsFit(Result):
    """A population of Pütter curves, as returned by `fit_individuals`.

    Attributes
    ----------
    population : DataFrame
        ``estimate``, and ``lower`` and ``upper`` of a 95% interval, for: ``p`` and ``q`` of the median fish; ``m0``,
        the size at ``youngest_age``; the spreads between fish ``sd_log_p`` and ``sd_log_q``, and their
        ``correlation``; ``sigma``, the error of log size; the median ``asymptote``; and any freed exponent.
        With ``vary_m0``, m0 is a median too, with ``sd_log_m0``, ``correlation_p_m0`` and ``correlation_q_m0``.
    individuals : DataFrame
        By fish: its ``p``, ``q`` and ``asymptote``, and its number of sizes ``n``; with ``vary_m0``, its ``m0``.
    diagnostics : dict
        ``converged``; for ``"ml"``, ``log_likelihood`` and ``aic``; for ``"bayes"``, the worst ``r_hat`` and
        ``effective_draws`` of any parameter or fish, and the number of ``divergences``.
    notes
        Anything about this result that needs care.
    data, method, a, b, youngest_age
        What was fitted, and how. The exponents are as held or as estimated.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> result = gw.fit_individuals(gw.datasets.load("simulated_back_calculated"))
    >>> round(result.predict(5)), result.predict([2, 5], individual="P01").round().tolist()
    (219, [37.0, 241.0])
    """

    data: GrowthData
    method: str
    a: float
    b: float
    youngest_age: float
    population: pd.DataFrame
    individuals: pd.DataFrame
    diagnostics: dict[str, Any]
    notes: tuple[Note, ...]
    estimate: PopulationEstimate
    _arguments: dict[str, Any]

    @classmethod
    def of(cls, data: GrowthData, source: PopulationEstimate, arguments: dict[str, Any]) -> "IndividualsFit":
        """``arguments`` are those of the call, for its script."""
        observed = source.observed
        values = source.values
        a, b = source.exponents
        population = _percentile_table(source, 0.95)
        log_p, log_q = source.fish
        asymptotes = np.exp((log_p - log_q) / (b - a)) if np.isfinite(values["asymptote"]) else np.inf
        own = {"p": np.exp(log_p), "q": np.exp(log_q), "asymptote": asymptotes, "n": observed.rows}
        if source.coordinates.vary_m0:
            own = {"m0": np.exp(source.log_starts)} | own
        log_m0, log_p, log_q = (logs[observed.fish] for logs in (source.log_starts, log_p, log_q))
        fitted = log_sizes(observed.time, log_m0, log_p, log_q, a, b)
        notes = once([*source.notes, *notes_on(data, observed, population, observed.log_size - fitted, a)])
        individuals = pd.DataFrame(own, observed.labels)
        diagnostics = dict(source.diagnostics)
        return cls(
            data, source.method, a, b, observed.start, population, individuals, diagnostics, notes, source, arguments
        )

    @property
    def params(self) -> dict[str, float]:
        """The estimates of ``population``, by name."""
        return {name: float(value) for name, value in self.estimate.values.items()}

    def intervals(self, *, level: float = 0.95) -> Intervals:
        """As ``population``, at any level: percentiles of the posterior, or of draws from the likelihood's
        curvature."""
        check_level(level)
        table = _percentile_table(self.estimate, level)
        limits = Limits(list(table.index), table["estimate"], table["lower"], table["upper"], [])
        return Intervals.of(limits, "parameter", self.methods)

    def tables(self) -> dict[str, pd.DataFrame]:
        """``population`` and ``individuals``."""
        return {"population": self.population.reset_index(), "individuals": self.individuals.reset_index()}

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The sizes, the curves of up to 100 fish, and the median fish with its band, as a matplotlib figure."""
        observed = self.estimate.observed
        ages = observed.start + observed.time
        return population_figure(self, self.data, observed.fish, ages, self.estimate.curve, "fish", ax)

    def _script(self) -> Script:
        return Script(self.data, [call("fit = gw.fit_individuals", DATA, self.method, **self._arguments), "print(fit)"])

    @property
    def methods(self) -> str:
        """How this result was made, in words for a report, followed by the citation."""
        how = "maximum likelihood with the Laplace approximation" if self.method == "ml" else "NUTS (NumPyro)"
        exponents = ", ".join(
            f"{name} {'estimated' if name in self.population.index else f'= {getattr(self, name):.3g}'}"
            for name in "ab"
        )
        varying = "p and q for each fish, a shared starting size"
        if self.estimate.coordinates.vary_m0:
            varying = "p, q and starting size for each fish,"
        return method_statement(
            f"The Pütter equation ({exponents}) was fitted to repeated sizes of {len(self.individuals):,} fish "
            f"by {how}, with correlated lognormal {varying} and lognormal errors",
            LINDMARK,
            data=self.data,
        )

    def predict(self, ages: ArrayLike, individual: object = None) -> Any:
        """The size of the median fish, or of one fish, at one age; or an array of sizes at many."""
        t = self._times(ages)
        (log_m0, log_p, log_q) = np.log(self.estimate.m0_p_q(self._find(individual)))
        with np.errstate(all="ignore"):
            sizes = np.exp(log_sizes(t.ravel(), log_m0, log_p, log_q, self.a, self.b)).reshape(t.shape)
        return sizes if sizes.ndim else float(sizes)

    def size_intervals(
        self, ages: ArrayLike, individual: object = None, *, kind: str = "confidence", level: float = 0.95
    ) -> Intervals:
        """The size at each age with its interval; over many ages, a band.

        A ``"confidence"`` band holds the true curve of the median fish, or of ``individual``. A ``"prediction"``
        band holds a measured size: of a new fish from the population, or of ``individual``.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> result = gw.fit_individuals(gw.datasets.load("simulated_back_calculated"))
        >>> result.size_intervals(5).round(-1).values.tolist()
        [[220.0, 200.0, 240.0]]
        """
        one_of("kind", kind, ("confidence", "prediction"))
        check_level(level)
        values = as_numbers("ages", ages).ravel()
        fish = self._find(individual)

        def ends_at(ages: Array) -> Array:
            return np.exp(self.estimate.band(ages - self.youngest_age, fish, kind == "prediction", level))

        return band_table(self, values, self.predict(values, individual), ends_at)

    def project(
        self, until: float | None = None, individual: object = None, *, step: float | None = None, season: Season = 0.0
    ) -> pd.DataFrame:
        """Grow the median fish, or one fish, step by step from m0: m ← m + step·(anabolism − catabolism).

        Parameters
        ----------
        until
            The last age; by default the oldest in the data.
        step
            In the unit of the ages; by default a day. As it shrinks, the sizes approach those of `predict`.
        season
            A factor on both rates: a function of age, or the amplitude A, from 0 to 1, of 1 + A·sin(2π·years).

        Returns
        -------
        DataFrame
            By age: ``size``, and the rates ``anabolism`` and ``catabolism`` of the step that starts there.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> result = gw.fit_individuals(gw.datasets.load("simulated_back_calculated"))
        >>> result.project(3, step=1)["size"].round().tolist()
        [5.0, 20.0, 53.0]
        """
        year = YEAR[self.data.age_unit]
        until = self.youngest_age + float(self.estimate.observed.time.max()) if until is None else until
        with np.errstate(all="ignore"):
            curve = self.estimate.curve(self._find(individual))
            return project(curve, until, year / 365.25 if step is None else step, season, year)

    @property
    def priors(self) -> pd.DataFrame:
        """For ``"bayes"``: the ``lower`` and ``upper`` ends of the range that holds 95% of each prior."""
        normals = self._posterior("priors").priors.normals(self.a, self.b)
        ends = [from_normal(name, mean + 1.959964 * sd * np.array([-1, 1])) for name, (mean, sd) in normals.items()]
        return pd.DataFrame(ends, pd.Index(list(normals), name="parameter"), ["lower", "upper"])

    @property
    def draws(self) -> dict[str, Array]:
        """For ``"bayes"``: the posterior, as ``arviz.from_dict`` takes it.

        Each row of ``population`` is an array of (chain, draw). ``individual_p`` and ``individual_q`` are arrays of
        (chain, draw, fish), in the order of ``individuals``.
        """
        posterior = self._posterior("draws")
        p, q = np.exp(np.moveaxis(posterior.fish_draws, 1, -1))
        shared = {name: values.reshape(p.shape[:2]).copy() for name, values in posterior.draws.items()}
        return shared | {"individual_p": p, "individual_q": q}

    def _posterior(self, wanted: str) -> Posterior:
        if not isinstance(self.estimate, Posterior):
            raise _NotBayesian(f'A maximum-likelihood fit has no {wanted}. Fit with method="bayes".')
        return self.estimate

    def _find(self, individual: object) -> int | None:
        return None if individual is None else self.estimate.observed.find(individual)

    def _times(self, ages: ArrayLike) -> Array:
        return np.asarray(as_numbers("ages", ages) - self.youngest_age)

    def _blocks(self) -> list[Block]:
        return [Sentence(heading(self)), population_table(self), Notes(self.notes)]


def _percentile_table(source: PopulationEstimate, level: float) -> pd.DataFrame:
    best = np.array(list(source.values.values()))
    lower, upper = percentiles(np.transpose([source.draws[name] for name in source.values]), level)
    # An estimate at the edge of its range, such as a correlation of 1, lies beyond every percentile.
    columns = {"estimate": best, "lower": np.minimum(lower, best), "upper": np.maximum(upper, best)}
    return pd.DataFrame(columns, pd.Index(list(source.values), name="parameter"))


def heading(fit: IndividualsFit) -> str:
    facts = fit.diagnostics
    how = (
        f"Maximum likelihood, AIC {facts['aic']:,.1f}."
        if fit.method == "ml"
        else f"Bayesian: R-hat {facts['r_hat']:.3f}, {facts['effective_draws']:,.0f} effective draws, "
        f"{facts['divergences']:,} divergences."
    )
    sizes = fit.individuals["n"].sum()
    return f"{fit.data.name}: {sizes:,} sizes of {len(fit.individuals):,} fish; a = {fit.a:.3g}, b = {fit.b:.3g}. {how}"


def population_table(fit: IndividualsFit) -> TableBlock:
    unit = f" ({fit.data.unit})" if fit.data.unit else ""
    meanings = {
        "p": "median anabolism",
        "q": "median catabolism",
        "m0": f"size at age {fit.youngest_age:g}{unit}",
        "sd_log_p": "spread of ln p",
        "sd_log_q": "spread of ln q",
        "correlation": "of ln p and ln q",
        "sd_log_m0": "spread of ln m0",
        "correlation_p_m0": "of ln p and ln m0",
        "correlation_q_m0": "of ln q and ln m0",
        "sigma": "error of ln size",
        "asymptote": f"median{unit}",
        "a": "exponent of anabolism",
        "b": "exponent of catabolism",
    }
    rows = [
        (name, meanings[name], number(estimate), from_to(lower, upper, 3))
        for name, estimate, lower, upper in fit.population.itertuples()
    ]
    return TableBlock(("", "", "estimate", "95% interval"), rows, left=2)


class _NotBayesian(FitError, AttributeError):
    """Also an AttributeError, so that ``hasattr`` and tab completion work on any result."""
