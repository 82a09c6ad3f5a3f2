"""Numbers and tables as people read them. Text that reaches HTML is escaped here."""

import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np

from .wording import for_screen


class Markup(str):
    """HTML that we wrote ourselves, which `html` passes through."""


def number(value: float, digits: int = 4) -> str:
    """Round to significant digits, but keep every digit before the point of an everyday number.

    >>> [number(x) for x in (0.361305, 592.656, 48391628.7, 6.0186e-8, math.inf, math.nan)]
    ['0.3613', '592.7', '48,391,629', '6.019e-08', '∞', '–']
    """
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if 10**digits - 0.5 <= abs(value) < 1e10:
        return f"{value:,.0f}"
    return f"{value + 0.0:,.{digits}g}"


def from_to(lower: float, upper: float, digits: int = 4) -> str:
    """An interval for a table, or one dash if it has neither end.

    >>> from_to(6.7213, math.inf, 3), from_to(math.nan, math.nan)
    ('6.72 to ∞', '–')
    """
    return "–" if math.isnan(lower) and math.isnan(upper) else f"{number(lower, digits)} to {number(upper, digits)}"


def decimals(value: float, places: int = 1) -> str:
    """A fixed number of places, for columns that are read by their differences."""
    return f"{value:,.{places}f}" if math.isfinite(value) else number(value)


def listed(words: Iterable[object], last: str = "and", *, total: int = 0) -> str:
    """Join words as in a sentence. If they are the first of a greater `total`, say how many more there are.

    >>> listed(["K", "L∞", "t₀"])
    'K, L∞ and t₀'
    """
    shown = [str(word) for word in words]
    if total > len(shown):
        shown.append(f"{total - len(shown):,} more")
    *head, tail = shown or [""]
    return f"{', '.join(head)} {last} {tail}" if head else tail


def plural(number: int, noun: str) -> str:
    """Write a number with its noun: '1 row', '1,200 rows'."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def quoted(value: Any) -> str:
    """Quote a cell or a column name, cut short if it is long."""
    text = " ".join(str(value).split())
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def names(items: Sequence[Any], most: int = 30) -> str:
    """List column names or labels, each in quotes."""
    return listed(map(quoted, items[:most]), total=len(items))


def places(word: str, lines: Sequence[Any] | np.ndarray) -> str:
    """Name places in a file: 'line 4', 'lines 4, 9 and 12'."""
    unique = np.unique(lines)
    ending = "s" if len(unique) > 1 else ""
    return f"{word}{ending} {listed(unique[:10], total=len(unique))}"


def html(text: object) -> Markup:
    """Make text safe for HTML. Dollars are set apart, since notebooks typeset ``$…$``."""
    if isinstance(text, Markup):
        return text
    return Markup(escape(str(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>"))


def html_table(header: Sequence[object], rows: Iterable[Sequence[object]], *, left: int = 1) -> Markup:
    """A table whose first ``left`` columns are words and whose others are numbers."""

    def line(tag: str, cells: Sequence[object]) -> str:
        sides = ("left" if i < left else "right" for i in range(len(cells)))
        inner = "".join(
            f'<{tag} style="text-align:{side}">{html(cell)}</{tag}>' for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{inner}</tr>"

    body = "".join(line("td", row) for row in rows)
    return Markup(f'<table class="gw-table"><thead>{line("th", header)}</thead><tbody>{body}</tbody></table>')


def html_notes(notes: Iterable[str]) -> Markup:
    """Notes in a widget, which name its controls."""
    return html_python_notes(map(for_screen, notes))


def html_python_notes(notes: Iterable[str]) -> Markup:
    """Notes beneath a result in Python, which name arguments."""
    return Markup("".join(f'<p class="gw-note">{html(note)}</p>' for note in notes))


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, … times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(m * power for m in (1, 2, 5, 10) if m * power >= least * (1 - 1e-9))
