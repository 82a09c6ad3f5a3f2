"""What a reader must know before trusting a posterior."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import chdtrc

from ..fitting.bayes.draws import Drawn
from ..fitting.bayes.priors import Z95
from ..models.maths import Array
from ..notes import Note
from ..text import from_to, listed, number
from .notes import notes_on

_CONFLICT = 0.01  # the p below which prior and data disagree
_MOSTLY_PRIOR = 0.5  # of the prior's variance that is left in the posterior
_FEW_DRAWS = 1000
_NOT_ANSWERED = ("misfit", "sources_disagree")  # by any prior; nor is a note about the data


@np.errstate(all="ignore")
def notes_on_posterior(drawn: Drawn, draws: Mapping[str, Array], effective: float) -> tuple[Note, ...]:
    of_fit = (note for note in notes_on(drawn.best) if note.about_data or note.code in _NOT_ANSWERED)
    return *notes_on_priors(drawn, draws, effective), *of_fit


@np.errstate(all="ignore")
def notes_on_priors(drawn: Drawn, draws: Mapping[str, Array], effective: float) -> list[Note]:
    notes = [*_disagreement(drawn), *_mostly_prior(drawn, draws)]
    if effective < _FEW_DRAWS:
        words = (
            f"The draws are worth only {effective:,.0f} independent ones, so the limits are rough. Give more "
            "parameters a prior, or use a simpler curve."
        )
        notes.append(Note("few_draws", words))
    return notes


def _disagreement(drawn: Drawn) -> Iterator[Note]:
    """By the likelihood ratio of one curve for both, against a curve for the data and another for the priors."""
    density = drawn.density
    values = density.values(drawn.peak.x[:, None])
    at_peak = dict(zip(density.free, values[:, 0], strict=False))
    z = {p: abs(float(density.priors[p.name].z(value))) for p, value in at_peak.items() if p.name in density.priors}
    ratio = 2 * (drawn.best.log_likelihood - density.log_likelihood(values)[0]) + sum(own**2 for own in z.values())
    if z and chdtrc(len(z), ratio) < _CONFLICT:
        worst = max(z, key=z.__getitem__)
        prior = density.priors[worst.name]
        yield Note(
            "prior_conflict",
            f"Prior and data disagree. The prior puts {worst.symbol} at {from_to(prior.at(-Z95), prior.at(Z95))}, and "
            f"the data alone at {number(drawn.best.params[worst.name])}. The posterior is a compromise that neither "
            "supports. Check the prior's source and unit, and how the fish were caught.",
        )


def _mostly_prior(drawn: Drawn, draws: Mapping[str, Array]) -> Iterator[Note]:
    priors = drawn.density.priors
    z = {p.symbol: priors[p.name].z(draws[p.name]) for p in drawn.density.free if p.name in priors}
    vague = [symbol for symbol, own in z.items() if own.var() > _MOSTLY_PRIOR and abs(own.mean()) < Z95]
    if vague:
        yield Note(
            "mostly_prior",
            f"The answer for {listed(vague)} is mostly the prior: the data have hardly narrowed it. Report it as an "
            "assumption, and try another range to see what depends on it.",
        )
