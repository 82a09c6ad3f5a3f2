"""What a reader must know before trusting a fit. Each note names the problem, its cause and the next step."""

import math
from collections.abc import Iterator

from ..fitting.diagnostics import plain_misfit
from ..fitting.estimate import CurveEstimate, Estimate
from ..models.somers import SeasonalCurve
from ..models.von_bertalanffy import BertalanffyCurve
from ..text import listed, number
from ..wording import worded
from .plausibility import far_asymptote, inseparable, odd_origin, odd_rate, repeated_fish, weighty_suspects
from .sampling import sampling_notes
from .tag_notes import disagreement, fabens_notes


def notes_on(fit: CurveEstimate) -> Iterator[str]:
    sample = fit.sample
    checks = [_length_curve, search_notes, _wider_family, inseparable]
    if sample.has_ages:
        yield from weighty_suspects(sample.data if sample.tags is None else sample.data.ages)
        checks[1:1] = [_asymptote, _unreached, _misfit]
        checks += [_undetermined, _season, odd_rate, odd_origin, repeated_fish]
    if sample.tags is None:
        checks += [far_asymptote, sampling_notes]
    else:
        checks += [disagreement, fabens_notes] if sample.has_ages else [fabens_notes]
    for check in (*checks, _sample):
        yield from check(fit)


def _season(fit: CurveEstimate) -> Iterator[str]:
    if not isinstance(fit.curve, SeasonalCurve) or "C" in fit.fixed:
        return
    if fit.params["C"] > 1:
        yield (
            f"C = {number(fit.params['C'], 3)} is above 1, so the curve has fish shrink in winter. Fish seldom do: the "
            "larger ones may be dying or leaving, or smaller ones joining. To forbid it, hold C at 1."
        )
    elif fit.df > 0 and fit.params["C"] < 2 * fit.standard_errors["C"]:
        yield "These data show no clear season, so its timing tₛ means little. Use von Bertalanffy's curve."


def _length_curve(fit: CurveEstimate) -> Iterator[str]:
    if isinstance(fit.curve, BertalanffyCurve) and fit.sample.data.quantity == "mass":
        yield (
            "These are masses, and this is the von Bertalanffy curve for length, which cannot speed up "
            "before it slows. Its counterpart is "
            + worded("Bertalanffy for mass (bertalanffy_mass).", "“Bertalanffy for mass”, under Model.")
        )


def _asymptote(fit: CurveEstimate) -> Iterator[str]:
    parameter, straight = fit.model.asymptote_parameter(), isinstance(fit.curve, BertalanffyCurve)
    if (parameter is None and not straight) or fit.fixed.get("q") == 0:
        return
    symbol = parameter.symbol if parameter else "L∞"
    if math.isinf(fit.curve.asymptote):
        limit = "straight-line limit" if straight else "limit without an asymptote"
        yield (
            f"{symbol} cannot be estimated: mean {fit.sample.data.quantity} is still rising steadily at age "
            f"{number(fit.objective.means.age[-1])}, the oldest in these data, so they show no asymptote. "
            f"The curve shown is the {limit}. Add older fish, or hold {symbol} at a published value."
        )


def _unreached(fit: CurveEstimate) -> Iterator[str]:
    size = getattr(fit.model, "L_r", None)
    if size is not None and fit.params["t_r"] == math.inf:
        yield (
            f"The chosen size {number(size)} is never reached: it is not below L∞ = "
            f"{number(fit.curve.asymptote)}, so tᵣ is infinite. Choose a smaller size."
        )


def _misfit(fit: CurveEstimate) -> Iterator[str]:
    expected = fit.sample.objective.in_catch(fit.predicted, fit.sample.squares.predict(fit.curve))
    found = plain_misfit(fit.sample.squares.by_fish, expected, fit.free, fit.sample.data.quantity == "mass")
    if found:
        advice = "Release a held parameter, or try" if fit.fixed else "Try"
        yield (
            f"The curve plainly misses the mean sizes (lack of fit: F({found.df1}, {found.df2:,}) = "
            f"{number(found.F)}). At age {number(found.age, 3)} the mean is {number(found.observed)} and the curve "
            f"gives {number(found.fitted)}, so the estimates and their intervals mislead. {advice} another model. "
            "If size falls with age, look for mixed sexes, stocks or gears, or for wrong ages."
        )


def search_notes(fit: Estimate) -> Iterator[str]:
    reasons = fit.bounds_reached()
    if reasons:
        yield (
            f"The fit lies at a bound: {'; '.join(reasons)}. Standard errors do not apply there; "
            "use profile intervals, or a simpler model."
        )
    if not fit.solution.converged:
        yield (
            "The search stopped in a very flat valley before it had fully converged: quite different "
            "parameters fit about as well. Hold one of them, or use a simpler model."
        )


def _wider_family(fit: CurveEstimate) -> Iterator[str]:
    edges = {
        "richards": fit.params.get("a") == fit.params.get("b"),
        "generalized_bertalanffy": fit.params.get("a") == 0,
    }
    if edges.get(fit.model.name) and not fit.fixed.keys() & {"a", "b"}:
        yield worded(
            "The Chapman-Richards curve (chapman_richards) goes on beyond that bound, and may fit better.",
            "The Chapman-Richards curve goes on beyond that bound, and may fit better.",
        )


def _undetermined(fit: CurveEstimate) -> Iterator[str]:
    at_limit = fit.sample.objective.spread_at_limit(fit.predicted)
    if at_limit:
        yield (
            f"The data do not determine the spread: {listed(at_limit)} ended at the limit of the search, as when one "
            "fish alone has the youngest or oldest age. The intervals and AIC mislead. Use a simpler spread."
        )
    if fit.sample.data.design is None or not fit.free or fit.df < 1:
        return
    span, vague = fit.objective.means.span, []
    for p in fit.model.main_parameters():
        if p.name in fit.estimated:
            scale = {"age": span, "exponent": 1.0}.get(p.kind, abs(fit.params[p.name]))
            if not fit.standard_errors[p.name] < scale / 2:
                vague.append(p.symbol)
    if vague:
        yield (
            f"Allowing for the sampling leaves {listed(vague)} undetermined: too little is known of the sizes that "
            "were not kept. Add fish of those sizes, or hold a parameter at a published value."
        )


def _sample(fit: CurveEstimate) -> Iterator[str]:
    if fit.df < 1:
        yield (
            "There are as many parameters as observations, so nothing is left to judge the fit by. "
            "Add data, or hold a parameter."
        )
    elif math.isnan(fit.aicc):
        yield f"AICc is undefined: it needs at least {fit.k + 2} observations, and there are {fit.objective.n}."
    objective = fit.sample.squares
    # The shift is about 1.5σ² and the standard error σ/√n, so the shift matters once nσ² passes 1.
    if fit.sample.errors == "relative" and objective.pure_error > 1:
        shift = -math.expm1(-1.5 * objective.pure_error / objective.n)
        yield (
            f"Relative errors favour the small fish of each age: the curve lies roughly {100 * shift:.2g}% below the "
            "typical size, which its intervals do not allow for. For single fish, prefer lognormal errors."
        )
    if fit.sample.errors == "lognormal" and fit.sample.data.counts == "means":
        yield (
            "The sizes are arithmetic means, while lognormal errors describe geometric means, which are "
            "smaller. Use the individual fish if you have them."
        )
