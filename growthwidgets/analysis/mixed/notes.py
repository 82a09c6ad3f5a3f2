"""What a reader must know before trusting a fit with random parameters."""

from collections.abc import Iterator

import numpy as np

from ...fitting.terms.sampling_notes import weighty_suspects
from ...fitting.terms.term import FAR_ASYMPTOTE
from ...notes import Note
from ...text import listed, names, number
from ...wording import worded
from ..populations import groups_ignored
from .estimate import MixedEstimate
from .population import times_largest, varies_in_log

_FEW_UNITS = 8


def notes_on(fit: MixedEstimate) -> Iterator[Note]:
    yield from fit.units.notes
    yield from weighty_suspects(fit.data)
    if fit.units.by == "individual":
        yield from groups_ignored(fit.data)
    for check in _asymptote, _season, _search, _variation, _rows:
        yield from check(fit)


def _asymptote(fit: MixedEstimate) -> Iterator[Note]:
    parameter = fit.model.asymptote_parameter()
    largest = fit.data.rows.size.max()
    symbol = parameter.symbol if parameter else "L∞"
    if fit.unbounded:
        vague = "medians" if len(fit.sd) == 1 else "medians, and the standard deviations between units,"
        yield Note(
            "no_asymptote",
            f"{symbol} cannot be estimated: growth has not slowed by age {number(fit.data.rows.age.max())}, so these "
            f"data show no asymptote. The curves hold within the ages sampled, but the other {vague} are only where "
            f"the search stopped. Add older fish, or hold {symbol} at a published value.",
        )
    elif fit.estimates_asymptote and fit.curve().asymptote > times_largest(fit.coordinates.pooled, FAR_ASYMPTOTE):
        yield Note(
            "far_asymptote",
            f"{symbol} = {number(fit.curve().asymptote)} is far above the largest size observed ({number(largest)}), "
            f"so the asymptote is an extrapolation. Add older fish, or hold {symbol} at a published value.",
        )


def _season(fit: MixedEstimate) -> Iterator[Note]:
    if fit.curve().season_length() and "C" not in fit.fixed and fit.params["C"] > 1:
        yield Note(
            "shrinks_in_winter",
            f"C = {number(fit.params['C'], 3)} is above 1, so fish shrink in winter. To forbid it, hold C at 1.",
        )


def _search(fit: MixedEstimate) -> Iterator[Note]:
    maximum = fit.maximum
    coordinates = fit.coordinates
    if not (maximum.converged and maximum.modes.converged.all()):
        yield Note(
            "not_converged",
            "The search did not converge, so these may not be the best estimates. Look for wrong sizes or labels, "
            "hold a parameter, or let fewer vary.",
        )
    if not (maximum.definite or fit.unbounded):
        yield Note(
            "undetermined",
            "The data do not determine all the parameters, so there are no standard errors or bands. Hold a "
            "parameter, or let fewer vary.",
        )
    stuck = [scale.parameter.symbol for scale, flag in zip(coordinates.scales, maximum.inactive, strict=False) if flag]
    if stuck and not fit.unbounded:
        yield Note(
            "at_bound",
            f"The fit lies at a limit of {listed(stuck)}, or does not depend on it. Hold it, or use a simpler model.",
        )
    if maximum.inactive[coordinates.spread_place]:
        yield Note(
            "no_error", "The sizes lie on the curves almost without error. Check that they are not fitted values."
        )


def _variation(fit: MixedEstimate) -> Iterator[Note]:
    nouns = fit.units.nouns
    count = fit.units.sums.count
    for scale in fit.coordinates.random:
        p = scale.parameter
        if fit.sd[p.name] == 0:
            advice = (
                "Take it out of random."
                if len(fit.sd) > 1
                else (worded("The curve is that of fit().", "The curve is that of an ordinary fit."))
            )
            how_large = worded("intervals() says how large", "Its interval says how large")
            yield Note(
                f"no_variance:{p.name}",
                f"The variance of {p.symbol} between {nouns} is estimated as zero: they differ no more than chance "
                f"would make them, so all have the same value. " + how_large + " it could be. " + advice,
            )
        if not varies_in_log(p):
            yield Note(
                f"own_scale:{p.name}",
                f"{p.symbol} varies on its own scale, not in its logarithm, so its sd is in its own unit.",
            )
        own = fit.own_values[p.name]
        beyond = fit.units.labels[(own < p.limits[0]) | (own > p.limits[1])]
        if len(beyond) and not p.period:
            yield Note(
                f"beyond_limits:{p.name}",
                f"{p.symbol} lies beyond its limits for {names(list(beyond), 5)}. Let another parameter vary.",
            )
    varying = np.array(list(fit.sd.values())) > 0
    if varying.sum() > 1 and np.linalg.eigvalsh(fit.correlation[np.ix_(varying, varying)])[0] < 1e-3:
        yield Note(
            "fewer_ways",
            f"The {nouns} differ in fewer ways than there are random parameters: one of these follows from the rest "
            "(as with a correlation of ±1), and its own variance is zero. Let fewer vary, and compare the AIC.",
        )
    if count < _FEW_UNITS:
        yield Note(
            "few_units",
            f"With only {count} {nouns}, the variation between them is rough, and tends to be underestimated.",
        )


def _rows(fit: MixedEstimate) -> Iterator[Note]:
    units = fit.units
    sums = fit.units.sums
    if units.by == "group" and fit.data.rows.fish is not None:
        yield Note(
            "repeated_fish",
            "Some fish have several rows, which this fit treats as independent within a group, so its "
            "intervals are too narrow. Keep one row for each fish, "
            + worded('or use by="individual".', "or let the parameters vary between fish."),
        )
    twice = units.labels[np.unique(sums.unit[sums.n > 1])]
    already_noted = any(note.code == "id_not_unique" for note in fit.data.notes)
    if units.by == "individual" and len(twice) and not already_noted:
        yield Note(
            "two_sizes_at_one_age",
            f"{len(twice):,} of {sums.count:,} fish with several rows at one age: {names(list(twice), 5)}. All were "
            "kept. If an ID stands for two fish, or a row was entered twice, correct it.",
        )
    if fit.data.counts == "means":
        yield Note(
            "means",
            "The rows are means, each weighted by its number of fish. Use the individual fish if you have them.",
        )
