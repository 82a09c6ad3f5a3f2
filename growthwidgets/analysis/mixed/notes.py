"""What a reader must know before trusting a fit with random parameters."""

from collections.abc import Iterator

import numpy as np

from ...models.somers import SeasonalCurve
from ...reporting.plausibility import weighty_suspects
from ...text import listed, names, number
from ...wording import worded
from .estimate import MixedEstimate
from .population import times_largest, varies_in_log

_FEW_UNITS = 8


def notes_on(fit: MixedEstimate) -> Iterator[str]:
    yield from fit.units.notes
    yield from weighty_suspects(fit.data)
    for check in _asymptote, _season, _search, _variation, _rows:
        yield from check(fit)


def _asymptote(fit: MixedEstimate) -> Iterator[str]:
    parameter, largest = fit.model.asymptote_parameter(), fit.data.rows.size.max()
    symbol = parameter.symbol if parameter else "L∞"
    if fit.unbounded:
        vague = "medians" if len(fit.sd) == 1 else "medians, and the standard deviations between units,"
        yield (
            f"{symbol} cannot be estimated: growth has not slowed by age {number(fit.data.rows.age.max())}, so these "
            f"data show no asymptote. The curves hold within the ages sampled, but the other {vague} are only where "
            f"the search stopped. Add older fish, or hold {symbol} at a published value."
        )
    elif fit.estimates_asymptote and fit.curve().asymptote > times_largest(fit.coordinates.pooled, 1.5):
        yield (
            f"{symbol} = {number(fit.curve().asymptote)} is far above the largest size observed ({number(largest)}), "
            f"so the asymptote is an extrapolation. Add older fish, or hold {symbol} at a published value."
        )


def _season(fit: MixedEstimate) -> Iterator[str]:
    if isinstance(fit.curve(), SeasonalCurve) and "C" not in fit.fixed and fit.params["C"] > 1:
        yield f"C = {number(fit.params['C'], 3)} is above 1, so fish shrink in winter. To forbid it, hold C at 1."


def _search(fit: MixedEstimate) -> Iterator[str]:
    maximum, coordinates = fit.maximum, fit.coordinates
    if not (maximum.converged and maximum.modes.converged.all()):
        yield (
            "The search did not converge, so these may not be the best estimates. Look for wrong sizes or labels, "
            "hold a parameter, or let fewer vary."
        )
    if not (maximum.definite or fit.unbounded):
        yield (
            "The data do not determine all the parameters, so there are no standard errors or bands. Hold a "
            "parameter, or let fewer vary."
        )
    stuck = [scale.parameter.symbol for scale, flag in zip(coordinates.scales, maximum.inactive, strict=False) if flag]
    if stuck and not fit.unbounded:
        yield f"The fit lies at a limit of {listed(stuck)}, or does not depend on it. Hold it, or use a simpler model."
    if maximum.inactive[coordinates.spread_place]:
        yield "The sizes lie on the curves almost without error. Check that they are not fitted values."


def _variation(fit: MixedEstimate) -> Iterator[str]:
    nouns, count = fit.units.nouns, fit.units.sums.count
    for scale in fit.coordinates.random:
        p = scale.parameter
        if fit.sd[p.name] == 0:
            advice = (
                "Take it out of random."
                if len(fit.sd) > 1
                else (worded("The curve is that of fit().", "The curve is that of an ordinary fit."))
            )
            how_large = worded("intervals() says how large", "Its interval says how large")
            yield (
                f"The variance of {p.symbol} between {nouns} is estimated as zero: they differ no more than chance "
                f"would make them, so all have the same value. {how_large} it could be. {advice}"
            )
        if not varies_in_log(p):
            yield f"{p.symbol} varies on its own scale, not in its logarithm, so its sd is in its own unit."
        own = fit.own_values[p.name]
        beyond = fit.units.labels[(own < p.limits[0]) | (own > p.limits[1])]
        if len(beyond) and not p.period:
            yield f"{p.symbol} lies beyond its limits for {names(list(beyond), 5)}. Let another parameter vary."
    varying = np.array(list(fit.sd.values())) > 0
    if varying.sum() > 1 and np.linalg.eigvalsh(fit.correlation[np.ix_(varying, varying)])[0] < 1e-3:
        yield (
            f"The {nouns} differ in fewer ways than there are random parameters: one of these follows from the rest "
            "(as with a correlation of ±1), and its own variance is zero. Let fewer vary, and compare the AIC."
        )
    if count < _FEW_UNITS:
        yield f"With only {count} {nouns}, the variation between them is rough, and tends to be underestimated."


def _rows(fit: MixedEstimate) -> Iterator[str]:
    units, sums = fit.units, fit.units.sums
    if units.by == "group" and fit.data.rows.fish is not None:
        yield (
            "Some fish have several rows, which this fit treats as independent within a group, so its "
            "intervals are too narrow. Keep one row for each fish, "
            + worded('or use by="individual".', "or let the parameters vary between fish.")
        )
    twice = units.labels[np.unique(sums.unit[sums.n > 1])]
    already_noted = any("is not unique" in note for note in fit.data.notes)
    if units.by == "individual" and len(twice) and not already_noted:
        yield (
            f"{len(twice):,} of {sums.count:,} fish with several rows at one age: {names(list(twice), 5)}. All were "
            "kept. If an ID stands for two fish, or a row was entered twice, correct it."
        )
    if fit.data.counts == "means":
        yield "The rows are means, each weighted by its number of fish. Use the individual fish if you have them."
