"""Notes on estimates that are mathematically best but biologically doubtful. Held values are not judged."""

import math
from collections.abc import Iterator

import numpy as np

from ..data import GrowthData
from ..data.suspects import suspects_in
from ..fitting.estimate import CurveEstimate, Estimate
from ..models.von_bertalanffy import BertalanffyCurve
from ..text import listed, number, places, plural
from ..wording import worded


def far_asymptote(fit: CurveEstimate) -> Iterator[str]:
    parameter, asymptote = fit.model.asymptote_parameter(), fit.curve.asymptote
    if not math.isfinite(asymptote) or (parameter and parameter.name in fit.fixed):
        return
    symbol, largest = parameter.symbol if parameter else "L∞", fit.sample.data.rows.size.max()
    ratio = (asymptote / largest) ** (1 / 3 if fit.sample.data.quantity == "mass" else 1) if asymptote > 0 else 0
    if ratio > 1.5:
        yield (
            f"{symbol} = {number(asymptote)} is far above the largest size observed ({number(largest)}): growth "
            f"has hardly begun to level off, so it is an extrapolation. Add older fish, or hold {symbol} at a "
            "published value."
        )
    elif ratio < 0.5:
        yield (
            f"{symbol} = {number(asymptote)} is far below the largest size observed ({number(largest)}). Look for "
            "typing errors or mixed units, and fit sexes or species that differ apart."
        )


def odd_rate(fit: CurveEstimate) -> Iterator[str]:
    K = fit.curve.K if isinstance(fit.curve, BertalanffyCurve) else fit.params.get("K", 0)
    ages = fit.objective.means.age
    if "K" in fit.fixed or not K > 0:
        return
    value = f"K = {number(K)} per {fit.sample.data.age_unit}"
    if K * (ages[1] - ages[0]) > 3:
        yield (
            f"{value} is implausibly high: growth is almost over by age {number(ages[1])}, so the data hardly "
            "show its rate. Add younger fish, or age them more finely."
        )
    elif fit.sample.data.age_unit == "year" and not 0.02 <= K <= 10:
        yield (
            f"{value} is implausibly {'low' if K < 1 else 'high'} for a fish. Check that the ages are in years, "
            "and that both young and old fish were caught."
        )


def odd_origin(fit: CurveEstimate) -> Iterator[str]:
    if not isinstance(fit.curve, BertalanffyCurve) or fit.curve.K == 0 or "t0" in fit.fixed:
        return
    t0, oldest = fit.curve.age_at(0), fit.objective.means.age[-1]
    if abs(t0) > (max(2, oldest / 4) if fit.sample.data.age_unit == "year" else oldest / 2):
        yield (
            f"t₀ = {number(t0, 3)} is implausibly far from 0: young fish are missing, or the gear caught only the "
            f"largest of them. Do not use the curve below age {number(fit.objective.start)}; "
            "add young fish, or hold t₀."
        )


def inseparable(fit: CurveEstimate) -> Iterator[str]:
    """Parameters whose errors are large and almost wholly each other's."""
    free = [p for p in fit.model.main_parameters() if p.name not in fit.fixed]
    free = [p for p in free if math.isfinite(fit.params[p.name])]
    if fit.free < 2 or fit.df < 1 or len(free) < 2 or math.isinf(fit.curve.asymptote):
        return
    gradients = fit.plain_wald.gradients(fit.measure([p.name for p in free]))
    scale = {"age": fit.objective.means.span, "exponent": 1.0}
    errors = fit.plain_wald.covariance.errors(gradients)
    vague = errors > [0.5 * scale.get(p.kind, abs(fit.params[p.name])) for p in free]
    if not vague.any():
        return
    tied = np.abs(fit.plain_wald.covariance.correlation(gradients) - np.eye(len(free))) > 0.95
    involved = tied[vague].any(axis=0) | (vague & tied.any(axis=0)) | np.isinf(errors)
    tangled = [free[i].symbol for i in np.flatnonzero(involved)]
    if tangled:
        verb = f"cannot separate {listed(tangled)}" if len(tangled) > 1 else f"do not determine {tangled[0]}"
        yield (
            f"These data {verb}: quite different values give almost the same curve. Trust the curve within the "
            "ages sampled, not the values; hold one of them, or use a simpler model."
        )


def repeated_fish(fit: Estimate) -> Iterator[str]:
    fish = fit.sample.squares.repeated_fish
    if fish:
        yield (
            f"The {len(fit.sample.squares.position):,} rows come from {fish:,} fish, and so are not "
            "independent. Standard errors and intervals allow for that; in AIC and F tests the rows are "
            "treated as independent, which favours complex models. For a curve for each fish, "
            + worded("use fit_mixed or fit_individuals.", "open Individuals.")
        )


def weighty_suspects(data: GrowthData) -> Iterator[str]:
    """Rows that the data check flags, if they are enough to steer a fit."""
    suspects = suspects_in(data)
    if suspects.share < 0.25 and "age" not in suspects.kind:
        return
    age, size = (values[suspects.rows] for values in data.rows.arrays[:2])
    worst = int(np.argmax(np.where(suspects.kind == "age", np.inf, np.abs(np.log(size / suspects.typical)))))
    lines = data.origin.lines_of(data.rows.used.index.to_numpy()[suspects.rows])
    yield (
        f"{plural(len(lines), 'row')} far from the rest can steer this fit ({places(data.origin.line_word, lines)}): "
        f"the fish of {number(size[worst])} at age {number(age[worst])} is {suspects.reason[worst].partition(':')[0]}. "
        "Look for typing errors, codes and mixed units; correct those rows or leave them out."
    )
