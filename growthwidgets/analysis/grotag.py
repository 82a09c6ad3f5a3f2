"""Francis's (1988) analysis of tag returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arguments import as_numbers, one_of, one_or_many
from ..data.provenance import method_statement, which_rows
from ..data.tags import TagData, read_tags
from ..errors import FitError
from ..fitting.estimate import CurveEstimate, checked_holds
from ..fitting.sample import Sample
from ..fitting.tags.francis import TERMS, IncrementLikelihood, Increments
from ..fitting.uncertainty.bands import limits_of
from ..fitting.uncertainty.bootstrap import RESAMPLES
from ..fitting.uncertainty.intervals import profile_limits, profile_of, wald_limits
from ..models import Parameter, VonBertalanffy
from ..models.maths import Array
from ..models.parameter import Params
from ..notes import Note
from ..references import FRANCIS
from ..reporting import summary
from ..reporting.layout import Block, Intervals, Notes, Sentence
from ..reporting.notes import search_notes
from ..reporting.script import DATA, Script, call
from ..text import listed, number
from ..wording import worded
from .fitted import Fitted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_OPTIONAL = ("nu",), ("m",), ("p",), ("u", "w")
_NEAR_BOUND = 0.01  # the likelihood is flat where s or ν is 0, so a search ends a little short of it
_NOTHING = 1e-3


@dataclass(frozen=True, eq=False, repr=False)
class GrotagFit(Fitted):
    """The result of `grotag`.

    Its ``params`` are ``g_alpha``, ``g_beta``, ``s`` and the terms that were asked for. It has the criteria,
    ``standard_errors``, ``correlation``, ``intervals``, ``notes`` and ``methods`` of a `Fit`.
    """

    estimate: CurveEstimate

    @property
    def _increments(self) -> Increments:
        assert isinstance(self.model, Increments)
        return self.model

    @cached_property
    def _at_bounds(self) -> list[str]:
        errors = self.estimate.standard_errors
        found: list[str] = []
        for name in ("s", "nu", "p", "u"):
            if name in errors:
                room = min(abs(self.params[name] - limit) for limit in self.estimate.estimated[name].limits)
                usual = self._increments.rough[2] if name == "s" else 1.0
                if room < _NEAR_BOUND * usual and not room > errors[name]:
                    found.append(name)
        return found

    @property
    def standard_errors(self) -> pd.Series:
        """Of each estimated parameter: ``inf`` if the data do not determine it, NaN if it lies at its bound."""
        errors = super().standard_errors
        return errors.mask(errors.index.isin(self._at_bounds))

    def intervals(
        self, method: str = "wald", level: float = 0.95, seed: int | None = None, resamples: int = RESAMPLES
    ) -> Intervals:
        """As `Fit.intervals`. A term at its bound has no standard error, and gets its profile interval instead."""
        table = super().intervals(method, level, seed, resamples)
        if method not in ("wald", "robust") or not self._at_bounds:
            return table
        estimate = self.estimate
        limits = wald_limits(
            estimate, level, estimate.robust_wald if method == "robust" else estimate.wald, self._at_bounds
        )
        profiled = profile_limits(estimate, level, {name: profile_of(estimate, name) for name in self._at_bounds})
        rows = table.index.get_indexer(self._at_bounds)
        limits.lower[rows] = profiled.lower
        limits.upper[rows] = profiled.upper
        said = f"For {listed(self._at_bounds)}, at a bound, the limits are profile intervals."
        limits.notes.append(Note("profiled_at_bound", said))
        statement, *references = table.methods.splitlines()
        return Intervals.of(limits, "parameter", "\n".join([f"{statement} {said}", *references]))

    def size_after(self, sizes: ArrayLike, times: ArrayLike) -> Any:
        """The size that a fish of each size is expected to reach after each time in years, without the season."""
        start = as_numbers("sizes", sizes)
        reached = start + self._increments.expected(self.params, start, as_numbers("times", times))
        return reached if reached.ndim else float(reached)

    def von_bertalanffy(
        self, method: str = "wald", level: float = 0.95, seed: int | None = None, resamples: int = RESAMPLES
    ) -> Intervals:
        """The ``L_inf`` and ``K`` that give the same increments. Those from ages do not mean quite the same."""
        model = self._increments

        def measure(curve: Any) -> Array:
            slope = model.yearly_slope(curve.params)
            asymptote = model.alpha - curve.params["g_alpha"] / slope if slope < 0 else np.inf
            return np.array([asymptote, -np.log1p(slope)])

        with np.errstate(all="ignore"):
            by = self._uncertainty(method, level, resamples, seed)
            limits = limits_of(self.estimate, measure, ["L_inf", "K"], level, by)
        return Intervals.of(limits, "parameter", self._interval_methods(method, level))

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        model = self._increments
        release = self.data.frame["release"]
        notes = []
        if model.yearly_slope(self.params) >= 0:
            notes.append(
                Note(
                    "no_asymptote", "The larger fish grew no slower than the smaller, so these tags show no asymptote."
                )
            )
        if not (release.min() <= model.alpha and model.beta <= release.max()):
            notes.append(
                Note(
                    "outside_sizes",
                    f"α and β are not both within the sizes at release ({number(release.min())} to "
                    f"{number(release.max())}), so growth there is an extrapolation. Choose sizes within that range.",
                )
            )
        vanished = [name for name in self._at_bounds if name != "s" and self.params[name] < _NOTHING]
        if vanished:
            notes.append(
                Note(
                    "unneeded_terms",
                    f"The data show no need for {listed(vanished)}, estimated at 0. "
                    + worded("Leave that out of terms.", "Untick that."),
                )
            )
        if self.params.get("p", 0) > 0.05:
            notes.append(
                Note(
                    "many_outliers",
                    f"{self.params['p']:.0%} of the fish count as outliers, which is many. Check the data.",
                )
            )
        return (*notes, *search_notes(self.estimate))

    @property
    def methods(self) -> str:
        """How this fit was made, in a sentence for a report, followed by the citation."""
        model = self._increments
        unit = f" {self.data.unit}" if self.data.unit else ""
        statement = (
            f"Yearly growth at {number(model.alpha)} and {number(model.beta)}{unit} was estimated from {self.n:,} tag "
            f"returns{which_rows(self.data)} by maximum likelihood, "
            f"with the terms {listed(['s', *model.terms])}"
        )
        return method_statement(statement + summary.what_was_held(self.estimate), FRANCIS, data=self.data)

    def tables(self) -> dict[str, pd.DataFrame]:
        """``estimates`` with Wald intervals, and the same growth as ``von_bertalanffy``'s L∞ and K."""
        return {"estimates": self.intervals().reset_index(), "von_bertalanffy": self.von_bertalanffy().reset_index()}

    def _script(self) -> Script:
        model = self._increments
        held = {"fixed": self.fixed} if self.fixed else {}
        line = call("fit = gw.grotag", DATA, model.alpha, model.beta, terms=model.terms, **held)
        return Script(self.data, [line, "print(fit)", 'print(fit.intervals("profile"))'])

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Growth in a year against the size at release, as a matplotlib figure for print."""
        from ..reporting.figures.tags import increments_figure

        return increments_figure(self.estimate, ax)

    def _blocks(self) -> list[Block]:
        model = self._increments
        title = Sentence(f"Francis's increments at α = {number(model.alpha)} and β = {number(model.beta)}", bold=True)
        figures = f"n = {self.n:,}, k = {self.k}, log-likelihood = {self.log_likelihood:,.2f}, AIC = {self.aic:,.2f}"
        return [
            title,
            summary.parameter_table(self.estimate, self._at_bounds),
            Sentence(figures),
            Notes(self.notes, self.data.notes),
        ]


def grotag(
    tags: TagData, alpha: float, beta: float, terms: Iterable[str] = ("nu",), fixed: Mapping[str, float] | None = None
) -> GrotagFit:
    """Estimate the growth in a year at two sizes from tag returns, by Francis's (1988) likelihood.

    An increment is normal, with the variance (ν·expected growth)² + s². No starting values are needed.

    Parameters
    ----------
    tags
        From `read_tags`.
    alpha, beta
        A small and a large size, within those at release.
    terms
        Any of ``"nu"`` (fish differ in growth), ``"m"`` (a bias of measurement), ``"p"`` (a share of outliers), and
        ``"u"`` with ``"w"`` (the strength and timing of a season, which need dates). Those not named are 0.
    fixed
        Parameters to hold, with their values.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> list(gw.grotag(gw.datasets.load("simulated_tags"), 300, 450).params)
    ['g_alpha', 'g_beta', 's', 'nu']
    """
    tags = tags if isinstance(tags, TagData) else read_tags(tags)
    alpha = Parameter("alpha", "size").checked(alpha)
    beta = Parameter("beta", "size").checked(beta)
    if alpha >= beta:
        raise FitError(f"alpha = {alpha:g} is not below beta = {beta:g}. Give a small size and a large one.")
    frame = tags.frame
    sample = Sample.of(tags)
    named = _checked_terms(terms, "released" in frame)
    fabens = CurveEstimate.of(sample, VonBertalanffy())
    yearly = fabens.curve.grown(np.array([alpha, beta]), np.ones(2), sample.objective.means) - [alpha, beta]
    scatter = max(1.48 * float(np.median(np.abs(frame["recapture"] - fabens.predicted))), 1e-4 * alpha)
    model = Increments(alpha, beta, named, (*yearly.tolist(), 0.7 * scatter))
    if len(frame) <= len(model.parameters) or frame["recapture"].sub(frame["release"]).nunique() < 2:
        raise FitError(
            f"{len(frame)} tag returns cannot determine {len(model.parameters)} parameters. Use fewer terms."
        )
    released = frame["released"].to_numpy(float) if "released" in frame else None
    likelihood = IncrementLikelihood(sample.recaptures, released, np.ones(len(frame)))
    return GrotagFit(_best(sample, likelihood, model, checked_holds(model, fixed)))


def _best(sample: Sample, likelihood: IncrementLikelihood, model: Increments, held: Params) -> CurveEstimate:
    """Each model also starts from the best fits of those with one term less, so it cannot score below them."""

    @cache
    def with_terms(terms: tuple[str, ...]) -> CurveEstimate:
        optional = [names for names in _OPTIONAL if names[0] in terms and not held.get(names[0])]
        simpler = [with_terms(tuple(term for term in terms if term not in names)).params for names in optional]
        nested = replace(model, terms=terms, simpler_fits=tuple(simpler))
        own_holds = {p.name: held[p.name] for p in nested.parameters if p.name in held}
        return CurveEstimate.for_objective(sample, likelihood, nested, own_holds)

    return with_terms(model.terms)


def usual_sizes(tags: TagData) -> tuple[float, float]:
    """An α and a β that are well within the sizes at release, and round."""
    small, large = tags.frame["release"].quantile([0.1, 0.9])
    digits = 2 if large > 1.5 * small else 3
    return float(f"{small:.{digits}g}"), float(f"{large:.{digits}g}")


def _checked_terms(terms: Iterable[str], has_dates: bool) -> tuple[str, ...]:
    given = one_or_many(terms)
    for term in given:
        one_of("A term", term, ("s", *TERMS))
    if ("u" in given) != ("w" in given):
        raise FitError('A season needs both its strength and its timing. Name "u" and "w" together.')
    if "u" in given and not has_dates:
        raise FitError(
            "A season needs the dates of release and recapture. Read them with release_date= and recapture_date=."
        )
    return tuple(name for name in TERMS if name in given)
