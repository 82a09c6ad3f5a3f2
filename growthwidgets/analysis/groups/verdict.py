"""Whether the groups differ and in what, in a sentence that claims no more than the tables show."""

from collections.abc import Collection, Sequence

import pandas as pd

from ...errors import FitError
from ...text import listed
from .fit import GroupFit

_ABOUT_AS_WELL = 2  # in AIC


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def p_is(p: float) -> str:
    return p_value(p) if p < 0.001 else f"= {p_value(p)}"


def verdict(
    selected: GroupFit, fits: Collection[GroupFit], tests: pd.DataFrame, overall_p: float, alpha: float, method: str
) -> str:
    """``method`` is that of the intervals for the differences."""
    sharing = selected.estimate.sharing
    symbols = {p.name: p.symbol for p in sharing.model.parameters}

    def named(names: Sequence[str]) -> str:
        return listed(symbols[name] for name in names)

    def with_p_values(names: Sequence[str], last: str) -> str:
        return listed((f"{symbols[name]} (p {p_is(tests.loc[name, 'p'])})" for name in names), last)

    who = f"The groups {listed(sharing.labels)}"
    overall = f"overall p {p_is(overall_p)}"
    if not overall_p < alpha:
        return f"{who} do not differ detectably ({overall}): one curve serves for all."
    if not sharing.separate:
        return f"{who} differ ({overall}), but these data cannot tell in which parameter: no test of one alone rejects."

    rivals = _rivals(selected, fits)
    needed = [name for name in sharing.separate if all(name in rival for rival in rivals)]
    sure = [name for name in needed if not _may_be_0(fits, name, alpha, method)]
    doubtful = [name for name in sharing.separate if name not in sure]
    if not doubtful:
        rest = f", but not detectably in {with_p_values(sharing.shared, 'or')}" if sharing.shared else ""
        return f"{who} differ in {with_p_values(sure, 'and')}{rest}."

    why = f"with nothing shared, the interval for a difference in {named(doubtful)} includes 0"
    if rivals:
        why = f"a difference in {named(rivals[0])} fits about as well as one in {named(sharing.separate)}"
    if sure:
        return f"{who} differ in {with_p_values(sure, 'and')}. These data cannot tell what else differs: {why}."
    return f"{who} differ ({overall}), but these data cannot tell in which parameter: {why}."


def _rivals(selected: GroupFit, fits: Collection[GroupFit]) -> list[tuple[str, ...]]:
    """What differs in the models that do about as well as the selected one without all of its differences."""
    close = [fit for fit in fits if fit.aic < selected.aic + _ABOUT_AS_WELL]
    separates = [fit.estimate.sharing.separate for fit in sorted(close, key=lambda fit: (fit.k, fit.aic))]
    return [names for names in separates if names and not {*selected.estimate.sharing.separate} <= {*names}]


def _may_be_0(fits: Collection[GroupFit], name: str, alpha: float, method: str) -> bool:
    """Whether no pair of groups has an interval for this difference that excludes 0, at the level of the tests."""
    fullest = max(fits, key=lambda fit: fit.k)
    try:
        table = fullest.differences(method=method, level=1 - alpha)
    except FitError:
        return False
    own = table[table.index.str.startswith(f"{name}: ")].dropna()
    return len(own) > 0 and bool(((own["lower"] <= 0) & (own["upper"] >= 0)).all())
