"""Notes on a curve that is the best for some sizes at age, and still doubtful. Held values are not judged."""

import math
from collections.abc import Iterator, Sequence

from ...data.units import PER_YEAR
from ...models.base import FittedCurve
from ...models.maths import Array
from ...notes import Note, Remedy
from ...text import listed, number
from ..diagnostics import plain_misfit
from ..least_squares import LeastSquares
from .term import FAR_ASYMPTOTE, asymptote_symbol, hold_the_asymptote

_LOW_ASYMPTOTE = 0.5  # times the largest length
_FISH_RATES = 0.02, 10  # per year: a K outside this range more likely comes from ages in another unit
_GROWN_IN_ONE_STEP = 3  # K times the first step of age, at which 95% of the growth that was left is over
_FEW_NEWBORNS = 3


def asymptote(fit: FittedCurve, ages: Array) -> Iterator[Note]:
    parameter = fit.model.asymptote_parameter()
    symbol = asymptote_symbol(fit)
    value = fit.curve.asymptote
    is_bertalanffy = fit.curve.bertalanffy_K() is not None
    if math.isinf(value) and (parameter or is_bertalanffy) and fit.fixed.get("q") != 0:
        limit = "straight-line limit" if is_bertalanffy else "limit without an asymptote"
        yield Note(
            "no_asymptote",
            f"{symbol} cannot be estimated: mean {fit.quantity} is still rising steadily at age "
            f"{number(ages[-1])}, the oldest in these data, so they show no asymptote. "
            f"The curve shown is the {limit}. Add older fish, hold {symbol} at a published value, or give it a prior.",
            hold_the_asymptote(fit),
        )
    if not (math.isfinite(value) and fit.is_estimated(parameter)) or "L_inf" in fit.fixed:
        return
    # Masses are judged as the lengths that they stand for.
    ratio = (max(value, 0) / fit.largest) ** (1 / 3 if fit.quantity == "mass" else 1)
    if ratio > FAR_ASYMPTOTE:
        yield Note(
            "far_asymptote",
            f"{symbol} = {number(value)} is far above the largest size observed ({number(fit.largest)}): growth "
            f"has hardly begun to level off, so it is an extrapolation. Add older fish, or hold {symbol} at a "
            "published value.",
            hold_the_asymptote(fit),
        )
    elif ratio < _LOW_ASYMPTOTE:
        yield Note(
            "low_asymptote",
            f"{symbol} = {number(value)} is far below the largest size observed ({number(fit.largest)}). Look for "
            "typing errors or mixed units, and fit sexes or species that differ apart.",
        )


def misfit(fit: FittedCurve, squares: LeastSquares, expected: Array) -> Iterator[Note]:
    found = plain_misfit(squares.by_fish, expected, fit.free, fit.quantity == "mass")
    if found:
        advice = "Release a held parameter, or try" if fit.fixed else "Try"
        yield Note(
            "misfit",
            f"The curve plainly misses the mean sizes (lack of fit: F({found.df1}, {found.df2:,}) = "
            f"{number(found.F)}). At age {number(found.age, 3)} the mean is {number(found.observed)} and the curve "
            f"gives {number(found.fitted)}, so the estimates and their intervals mislead. {advice} another model. "
            "If size falls with age, look for mixed sexes, stocks or gears, or for wrong ages.",
            Remedy("Release the holds", release=tuple(fit.fixed)) if fit.fixed else None,
        )


def spread_at_limit(names: Sequence[str]) -> Iterator[Note]:
    if names:
        yield Note(
            "spread_at_limit",
            f"The data do not determine the spread: {listed(names)} ended at the limit of the search, as when one "
            "fish alone has the youngest or oldest age. The intervals and AIC mislead. Use a simpler spread.",
            None if {"sd", "cv"} & {*names} else Remedy("Use proportional errors", errors="proportional"),
        )


def odd_rate(fit: FittedCurve, ages: Array, age_unit: str) -> Iterator[Note]:
    K = fit.curve.bertalanffy_K() or fit.params.get("K", 0)
    if "K" in fit.fixed or not K > 0:
        return
    value = f"K = {number(K)} per {age_unit}"
    if K * (ages[1] - ages[0]) > _GROWN_IN_ONE_STEP:
        yield Note(
            "odd_rate",
            f"{value} is implausibly high: growth is almost over by age {number(ages[1])}, so the data hardly "
            "show its rate. Add younger fish, or age them more finely.",
        )
    elif age_unit == "year" and not _FISH_RATES[0] <= K <= _FISH_RATES[1]:
        yield Note(
            "odd_rate",
            f"{value} is implausibly {'low' if K < 1 else 'high'} for a fish. Check that the ages are in years, "
            "and that both young and old fish were caught.",
        )


def odd_origin(fit: FittedCurve, squares: LeastSquares, age_unit: str) -> Iterator[Note]:
    if not fit.curve.bertalanffy_K() or {"t0", "t_r", "L_r"} & fit.fixed.keys():
        return
    t0 = fit.curve.age_at(0, squares.means)
    ages = squares.age
    furthest = max(2, ages[-1] / 4) if age_unit == "year" else ages[-1] / 2
    if abs(t0) > furthest and not (t0 < 0 and _shows_size_at_birth(squares, age_unit)):
        born_large = " For a species that is born large, such as a shark, it is to be expected." if t0 < 0 else ""
        yield Note(
            "odd_origin",
            f"t₀ = {number(t0, 3)} is implausibly far from 0: young fish are missing, or the gear caught only the "
            f"largest of them. Do not use the curve below age {number(ages[0])}; add young fish, or hold t₀."
            + born_large,
            Remedy("Hold t₀ at 0", hold={"t0": 0.0}),
        )


def _shows_size_at_birth(squares: LeastSquares, age_unit: str) -> bool:
    """Then t₀ is far below 0 because the young are large, and no young fish are missing."""
    is_newborn = squares.rows.age < min(PER_YEAR[age_unit], squares.age[-1] / 10)
    return bool(squares.rows.count[is_newborn].sum() >= (_FEW_NEWBORNS if squares.shows_fish else 1))
