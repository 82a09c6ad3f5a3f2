"""`posterior`, and its result."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arguments import as_numbers, check_level, check_seed, one_of
from ..data import GrowthData
from ..data.kinds import as_any_data, with_own_groups
from ..data.provenance import method_statement
from ..data.tags import TagData
from ..errors import DataError, FitError
from ..fitting.bayes.draws import Drawn, draw
from ..fitting.bayes.priors import Z95, Frozen, as_prior
from ..fitting.sample import Sample
from ..fitting.tags.unplaced import original_of
from ..fitting.uncertainty.intervals import Limits
from ..models import Model, as_model
from ..models.maths import Array
from ..notes import Note
from ..progress import checkpoint, part
from ..references import CORNUET
from ..reporting import summary
from ..reporting.layout import Block, Intervals, Notes, Sentence, TableBlock
from ..reporting.prior_notes import notes_on_posterior
from ..reporting.result import Result
from ..reporting.script import DATA, Code, Script, call
from ..text import from_to, number
from ..wording import for_screen
from .each.stocks import Stocks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DRAWS = 4000
_CHAINS = 4
_ROUGH = 400  # draws
_CREDIBLE = {"lower": "credible_95_lower", "upper": "credible_95_upper"}


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Result):
    """The result of `posterior`.

    Attributes
    ----------
    params, spread
        The medians, and any held values.
    draws
        For each parameter and spread, an array of equally weighted draws with the shape (chain, draw), which ArviZ's
        ``from_dict`` takes as the posterior. The chains are only a shape: the draws are in a random order.
    effective_draws
        How many independent draws they are worth, at least.
    data, model, priors, errors, weights, fixed, seed
        What was asked for. The model is in the form whose parameters have the priors and the holds.
    """

    drawn: Drawn  # the numbers behind the result, for the rest of the package
    priors: Mapping[str, Any]
    seed: int
    _chosen: np.ndarray  # the places of the equally weighted draws

    @property
    def _sample(self) -> Sample:
        return self.drawn.best.sample

    @property
    def data(self) -> Any:
        return self._sample.data

    @property
    def model(self) -> Model:
        return original_of(self.drawn.density.model)

    @property
    def errors(self) -> str:
        return self._sample.errors

    @property
    def weights(self) -> str:
        return self._sample.weights

    @property
    def fixed(self) -> dict[str, float]:
        return dict(self.drawn.density.held)

    @cached_property
    def _values(self) -> Array:
        """Of all the weighted draws: a row for each free parameter, and for the logarithm of each spread."""
        with np.errstate(all="ignore"):
            return self.drawn.density.values(self.drawn.weighted.points)

    @cached_property
    def _named(self) -> dict[str, Array]:
        free = [p.name for p in self.drawn.density.free]
        with np.errstate(all="ignore"):
            spreads = np.exp(self._values[len(free) :])
        return dict(zip([*free, *self.drawn.best.spread], [*self._values[: len(free)], *spreads], strict=True))

    @property
    def draws(self) -> dict[str, Array]:
        return {name: values[self._chosen].reshape(_CHAINS, -1) for name, values in self._named.items()}

    @property
    def effective_draws(self) -> float:
        return 1 / (1 / self.drawn.weighted.effective + 1 / len(self._chosen))

    @cached_property
    def _usual(self) -> Intervals:
        return self.intervals()

    @property
    def params(self) -> dict[str, float]:
        return {p.name: float(self._usual["estimate"][p.name]) for p in self.drawn.density.free} | self.fixed

    @property
    def spread(self) -> dict[str, float]:
        return {name: float(self._usual["estimate"][name]) for name in self.drawn.best.spread}

    def intervals(self, level: float = 0.95) -> Intervals:
        """The median of each parameter and spread as ``estimate``, in its central credible interval."""
        check_level(level)
        rows = []
        for values in self._named.values():
            order = np.argsort(values)
            places = np.searchsorted(
                np.cumsum(self.drawn.weighted.weight[order]), [0.5, 0.5 - level / 2, 0.5 + level / 2]
            )
            rows.append(values[order[np.minimum(places, len(order) - 1)]])
        median, lower, upper = np.transpose(rows)
        table = Intervals.of(Limits(list(self._named), median, lower, upper, []), "parameter", self.methods)
        table.attrs["shown_names"] = {name: summary.shown_name(name, self.model) for name in table.index}
        return table

    def _summarised(self, labels: Array, name: str, draws: Array, level: float) -> Intervals:
        check_level(level)
        ordered = np.sort(draws.T)  # and not interpolated, which would turn an infinite age into NaN
        places = np.outer([0.5, 0.5 - level / 2, 0.5 + level / 2], (~np.isnan(ordered)).sum(axis=1)).astype(np.intp)
        median, lower, upper = ordered[np.arange(len(ordered)), places]
        return Intervals.of(Limits(labels, median, lower, upper, []), name, self.methods)

    def _sizes(self, ages: Array) -> Array:
        return self.drawn.density.read_off(self._values[:, self._chosen], lambda curve: curve(ages))

    @np.errstate(all="ignore")
    def size_intervals(self, ages: ArrayLike, kind: str = "confidence", level: float = 0.95) -> Intervals:
        """The median size at each age, in a credible band: of the curve, or with ``"prediction"`` of single fish."""
        term = self._sample.require_ages()
        one_of("kind", kind, ("confidence", "prediction"))
        values = as_numbers("ages", ages).ravel()
        if kind == "confidence":
            return self._summarised(values, "age", self._sizes(values), level)
        pattern = term.error_model.spread
        if pattern is None or term.squares.by_class or not term.squares.shows_fish:
            raise FitError("A prediction band needs the spread of single fish. Use the band of the curve.")
        deviations = term.squares.deviations
        f = deviations.scaled(self._sizes(np.append(term.squares.age[[0, -1]], values)))
        spreads = np.exp(self._values[len(self.drawn.density.free) :, self._chosen][: len(pattern.names)])
        sd = (pattern.terms(f[:, 2:], f[:, :2]) * spreads.T[:, None]).sum(axis=-1)
        fish = f[:, 2:] + sd * np.random.default_rng(self.seed).normal(size=(len(f), 1))
        return self._summarised(values, "age", deviations.unscaled(fish), level)

    def predict(self, ages: ArrayLike) -> Any:
        """The median size at one age, or an array of those at many."""
        sizes = self.size_intervals(ages)["estimate"].to_numpy()
        return sizes.reshape(np.shape(ages)) if np.ndim(ages) else float(sizes[0])

    @np.errstate(all="ignore")
    def age_intervals(self, sizes: ArrayLike, level: float = 0.95) -> Intervals:
        """The median age at which each size is reached, in its credible interval; ``inf`` where it never is."""
        means = self._sample.require_ages().objective.means
        values = as_numbers("sizes", sizes).ravel()
        ages = []
        for count, column in enumerate(self._values[:, self._chosen].T):
            checkpoint(count / len(self._chosen))
            curve = self.drawn.density.curve(column)
            ages.append([curve.age_at(size, means) if curve else np.nan for size in values])
        return self._summarised(values, "size", np.array(ages), level)

    def each_group(self) -> dict[str, "Posterior | FitError"]:
        """The posterior of each group alone, with the same priors; or why it has none."""
        stocks = Stocks(with_own_groups(self.data))
        found: dict[str, Posterior | FitError] = {}
        for count, label in enumerate(stocks.labels):
            try:
                with part(count / len(stocks.labels), (count + 1) / len(stocks.labels)):
                    found[label] = posterior(stocks.fish(label), self.model, **self._arguments)
            except (FitError, DataError) as error:
                found[label] = FitError(*error.args)
        return found

    @property
    def _arguments(self) -> dict[str, Any]:
        held = {"fixed": self.fixed} if self.fixed else {}
        many = {} if len(self._chosen) == DRAWS else {"draws": len(self._chosen)}
        return {"priors": dict(self.priors), **self._sample.arguments, **held, "seed": self.seed, **many}

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """On the priors, and then those of the best fit that a prior does not answer."""
        return notes_on_posterior(self.drawn, self.draws, self.effective_draws)

    @cached_property
    def methods(self) -> str:
        """How this posterior was found, in words for a report, followed by the citations."""
        best = self.drawn.best
        fitted = ", and ".join(term.statement(is_alone=False) for term in self._sample.terms)
        priors = [
            f"The prior on {for_screen(summary.shown_name(name, self.model))} was {prior.describe()}. "
            for name, prior in self.drawn.density.priors.items()
        ]
        statement = (
            f"A Bayesian {best.model.label} growth curve was fitted {fitted}{summary.what_was_held(best)}. "
            f"{''.join(priors)}Any other parameter had a flat prior within its limits, and the spread one that is flat "
            "in its logarithm. Estimates are posterior medians with central credible intervals, from adaptive "
            f"importance sampling with seed {self.seed} ({self.effective_draws:,.0f} effective draws)"
        )
        return method_statement(statement, *summary.cited(best), CORNUET, data=self.data)

    def tables(self) -> dict[str, pd.DataFrame]:
        """``posterior``, ``posterior_draws``, and with aged fish ``posterior_predictions``."""
        priors = self.drawn.density.priors
        ends = {name: prior.at(np.array([-Z95, Z95])) for name, prior in priors.items()}
        before = pd.DataFrame.from_dict(ends, "index", float, ["prior_95_lower", "prior_95_upper"])
        tables = {
            "posterior": self._usual.rename(columns=_CREDIBLE).join(before).rename_axis("parameter").reset_index()
        }
        with suppress(FitError):
            ages = self._sample.require_ages().squares.age
            band = self.size_intervals(ages if len(ages) <= 101 else np.linspace(ages[0], ages[-1], 101))
            tables["posterior_predictions"] = band.rename(columns={"estimate": "size", **_CREDIBLE}).reset_index()
        return tables | {"posterior_draws": pd.DataFrame({name: own.ravel() for name, own in self.draws.items()})}

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The fish and the curve with its band, above each prior and posterior. On ``ax``, the curve alone."""
        from ..reporting.figures.posterior import posterior_figure

        return posterior_figure(self, ax)

    def _script(self) -> Script:
        arguments = self._arguments
        is_frozen = {name: hasattr(given, "logpdf") for name, given in self.priors.items()}
        written = (
            f"{name!r}: " + (f"stats.{Frozen(given).shape}" if is_frozen[name] else repr(tuple(map(float, given))))
            for name, given in self.priors.items()
        )
        arguments["priors"] = Code(f"{{{', '.join(written)}}}")
        lines = [call("posterior = gw.posterior", DATA, self.model, **arguments), "print(posterior)"]
        return Script(
            self.data, ["from scipy import stats", *lines] if any(is_frozen.values()) else lines, [self.model]
        )

    def _blocks(self) -> list[Block]:
        title = summary.title(self.drawn.best).words.replace(" fit,", " posterior,", 1)
        effective = f"n = {self._sample.objective.n:,}; {self.effective_draws:,.0f} effective draws"
        return [
            Sentence(title, bold=True),
            posterior_table(self),
            Sentence(effective),
            Notes(self.notes, self.data.notes),
        ]


def posterior_table(found: Posterior) -> TableBlock:
    priors = found.drawn.density.priors
    rows = [
        (
            summary.shown_name(name, found.model),
            from_to(priors[name].at(-Z95), priors[name].at(Z95)) if name in priors else "flat",
            number(median),
            from_to(lower, upper),
        )
        for name, median, lower, upper in found.intervals().itertuples()
    ]
    rows += [(summary.shown_name(name, found.model), "held", number(value), "") for name, value in found.fixed.items()]
    return TableBlock(("parameter", "prior (95%)", "median", "95% credible"), rows, left=2)


def posterior(
    data: GrowthData | TagData | Sequence[GrowthData | TagData],
    model: str | Model = "von_bertalanffy",
    priors: Mapping[str, Any] | None = None,
    errors: str = "normal",
    fixed: Mapping[str, float] | None = None,
    *,
    weights: str = "fish",
    seed: int = 0,
    draws: int = DRAWS,
) -> Posterior:
    """Combine the data with what is known already, as for L∞ where no old fish were caught.

    Parameters
    ----------
    data, model, errors, fixed, weights
        As for `fit`. Groups are pooled; `Posterior.each_group` takes each alone.
    priors
        By parameter, the range that holds 95% of the prior: lognormal for a size or a rate, and otherwise normal.
        A frozen ``scipy.stats`` distribution serves too. ``"L0"`` is the size at birth. Other parameters are flat.
    seed, draws
        The same seed gives the same draws. Their number is a multiple of 4.

    Raises
    ------
    FitError
        If a flat prior leaves the posterior without an end. It names the parameter that needs a prior.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> young = gw.datasets.load("simulated_young_trout")
    >>> found = gw.posterior(young, priors={"L_inf": (400, 700)})
    >>> 500 < found.params["L_inf"] < 1000
    True
    """
    sample = Sample.of(as_any_data(data), errors, weights)
    return posterior_of(sample, as_model(model), priors, fixed, seed, draws)


@np.errstate(all="ignore")
def posterior_of(sample: Sample, model: Model, priors: Any, fixed: Any, seed: int = 0, draws: int = DRAWS) -> Posterior:
    """`posterior` on data that are already summarised."""
    check_seed(seed)
    if not isinstance(draws, int | np.integer) or not 400 <= draws <= 100_000 or draws % _CHAINS:
        raise FitError(f"draws cannot be {draws!r}. Give a multiple of {_CHAINS} from 400 to 100,000.")
    seed = int(np.random.default_rng().integers(2**32) if seed is None else seed)
    rng = np.random.default_rng(seed)
    drawn = draw(sample, model, priors, fixed, round(1.5 * draws), rng)
    given = dict(zip(drawn.density.priors, (priors or {}).values(), strict=True))
    return Posterior(drawn, given, seed, drawn.weighted.resampled(int(draws), rng))


@np.errstate(all="ignore")
def roughly_with(found: Posterior, name: str, ends: tuple[float, float]) -> Posterior | None:
    """For a drag: the same draws, weighted for another range of one prior. None once too few of them count."""
    density = found.drawn.density
    place = [p.name for p in density.free].index(name)
    prior = as_prior(density.free[place], ends)
    values = found._values[place]
    weight = found.drawn.weighted.weight * np.exp(prior.log_density(values) - density.priors[name].log_density(values))
    weighted = found.drawn.weighted._replace(weight=weight / weight.sum())
    if not weighted.effective > _ROUGH:
        return None
    drawn = found.drawn._replace(density=replace(density, priors={**density.priors, name: prior}), weighted=weighted)
    chosen = weighted.resampled(_ROUGH, np.random.default_rng(found.seed))
    return Posterior(drawn, {**found.priors, name: ends}, found.seed, chosen)
