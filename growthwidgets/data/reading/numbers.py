"""From a column of cells to numbers, keeping the reason why a cell gave none."""

import re
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from growthwidgets.data.labels import MISSING, as_text, distinct
from growthwidgets.data.table import Table
from growthwidgets.data.units import AGE_UNITS, SIZE_UNITS
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import listed, places, quoted
from growthwidgets.wording import worded

_MISSING = MISSING | {
    "none",
    "missing",
    "unknown",
    "unk",
    "nd",
    "n.d.",
    "n/d",
    "nr",
    "nm",
    "k.a.",
    "s/d",
    "x",
}
_CELL = re.compile(
    r"""(?:'|="|age[- ]?)?"""
    r"([-+]?[\d.,](?:[\d.,]|[ '’]\d{3}(?!\d))*(?:e[-+]?\d+)?)"  # the number
    r" ?(\+)? ?([^\W\d]+\.?)?"  # a plus, a unit
    r"""["']?"""
)
_PLAIN = r"\d+(?:[.,]\d+)?"
_WITH_SPREAD = re.compile(rf"(.+?) ?(?:±|\+/-) ?{_PLAIN}")
_CLASS = re.compile(rf"({_PLAIN}) ?[-–] ?({_PLAIN})")
_CUT = re.compile(r"[(\[]([\d.]+(?:e\+\d+)?), ?([\d.]+(?:e\+\d+)?)[)\]]")  # a class from R's cut()
_FRACTION = re.compile(r'(\d+)[ -](\d\d?)/(2|4|8|16)"?')
_CONVENTIONS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_YOUNG = frozenset({"yoy", "y-o-y", "y.o.y.", "young of year", "young of the year", "0-group", "0 group"})
_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (n // 10) + _ONES[n % 10]: float(n) for n in range(1, 40)}


class _Cell(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; NaN where it cannot be."""

    point: float = np.nan
    comma: float = np.nan
    is_text: bool = False
    plus: bool = False
    unit: str | None = None
    is_class: bool = False


@dataclass
class Numbers:
    """A column's numbers: NaN where a cell is missing, and where it `is_text`."""

    values: np.ndarray
    is_text: np.ndarray
    plus: np.ndarray
    unit: str | None = None
    notes: list[Note] = field(default_factory=list)


def _parse(value: Any, is_age: bool, roman: bool = False) -> _Cell:
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        number = float(value) if not isinstance(value, int) or abs(value) < 1e300 else np.inf
        return _Cell(number, number)
    text = as_text(value).casefold().replace("−", "-").replace("\u200b", "").replace("，", ",").replace("．", ".")
    if is_age and text in _YOUNG:
        return _Cell(0.0, 0.0)
    if roman and (age := _ROMAN.get(text.rstrip("+ "))):
        return _Cell(age, age, plus=text.endswith("+"))
    if text in _MISSING:
        return _Cell()
    if len(text) >= 60:
        return _Cell(is_text=True)
    found = _CELL.fullmatch(text)
    if found is None:
        return _Cell(is_text=True) if is_age else _parse_compound(text)
    digits, plus, suffix = found.groups()
    # One letter after a number is more often a reader's flag, or a sex, than metres or days.
    spellings = AGE_UNITS if is_age else SIZE_UNITS
    unit = spellings.get(suffix.rstrip(".")) if suffix and (len(suffix) > 1 or " " in text or suffix == "g") else None
    point, comma = (
        float(digits.translate(_TO_PLAIN[mark])) if _CONVENTIONS[mark].fullmatch(digits) else np.nan for mark in ".,"
    )
    if (
        (suffix and not unit)
        or ((plus or text.startswith("age")) and not is_age)
        or (point != point and comma != comma)
    ):
        return _Cell(is_text=True)
    return _Cell(point, comma, False, bool(plus), unit)


def _parse_compound(text: str) -> _Cell:
    """Read a size written with several numbers: '8 1/4', '219.8 ± 3.3' or the class '210-219'."""
    if (found := _FRACTION.fullmatch(text)) and int(found[2]) < int(found[3]):
        number = int(found[1]) + int(found[2]) / int(found[3])
        return _Cell(number, number)
    if found := _WITH_SPREAD.fullmatch(text):
        return _parse(found[1], False)
    if found := _CLASS.fullmatch(text) or _CUT.fullmatch(text):
        low, high = (_parse(end, False) for end in found.groups())
        if low.point < high.point or low.comma < high.comma:
            return _Cell((low.point + high.point) / 2, (low.comma + high.comma) / 2, is_class=True)
    return _Cell(is_text=True)


def _parse_distinct(values: list[Any], is_age: bool) -> list[_Cell]:
    # A lone I or X among Arabic ages is a code, not a numeral.
    texts = {value.strip("+ ").casefold() for value in values if isinstance(value, str)} if is_age else set()
    roman = "ii" in texts or len(texts & _ROMAN.keys()) > 3
    cells = [_parse(value, is_age, roman) for value in values]
    # A range among plain numbers is a doubtful measurement, not a class.
    if 0 < sum(cell.is_class for cell in cells) <= sum(cell.point > 0 or cell.comma > 0 for cell in cells) / 2:
        return [_Cell(is_text=True) if cell.is_class else cell for cell in cells]
    return cells


def glance(column: pd.Series, is_age: bool = False) -> np.ndarray:
    """Give a sample of a column's numbers without settling doubts; empty if it is mostly not numbers."""
    for cells in (column.iloc[:: max(1, len(column) // 300)], column):
        if column.dtype.kind in "iuf":
            numbers = cells.dropna().to_numpy(float)
            texts = 0
        else:
            codes, values = distinct(cells)
            parsed = _parse_distinct(values, is_age)
            numbers = np.array([cell.point if cell.point == cell.point else cell.comma for cell in parsed])[codes]
            numbers = numbers[~np.isnan(numbers)]
            texts = np.array([cell.is_text for cell in parsed])[codes].sum()
        if len(numbers) or texts:
            break
    return numbers if len(numbers) >= texts else numbers[:0]


def rough_numbers(column: pd.Series, is_age: bool = False) -> np.ndarray:
    """Give a number for every cell without settling doubts, and NaN where there is none."""
    if column.dtype.kind in "iuf":
        return column.to_numpy(float, na_value=np.nan, copy=True)
    codes, values = distinct(column)
    cells = _parse_distinct(values, is_age)
    return np.array([cell.comma if np.isnan(cell.point) else cell.point for cell in cells])[codes]


def in_steps(numbers: np.ndarray) -> bool:
    """Say whether numbers list classes: they mostly move by one step."""
    steps = np.diff(numbers[np.isfinite(numbers)]).round(6)
    times = np.unique(steps[steps != 0], return_counts=True)[1]
    return bool(times.max(initial=0) > len(steps) / 2)


def parse_column(table: Table, name: str, rows: np.ndarray, decimal: str | None, is_age: bool = False) -> Numbers:
    """Read these rows of a column as numbers, or say why the column cannot be."""
    if problem := table.uncomputed(name):
        raise DataError(problem)
    column = table.frame[name] if len(rows) == len(table.frame) else table.frame[name].take(rows)
    if column.dtype.kind in "iuf":
        nowhere = np.zeros(len(column), dtype=bool)
        return Numbers(column.to_numpy(float, na_value=np.nan, copy=True), nowhere, nowhere)
    codes, values = distinct(column)
    cells = _parse_distinct(values, is_age)
    point, comma, is_text, plus, units, classes = (np.array(part) for part in zip(*cells, strict=True))
    lines = table.lines[rows]

    def examples(which: np.ndarray) -> str:
        found = np.flatnonzero(which[codes])
        shown = [f"{quoted(values[codes[i]])} on {table.line_word} {lines[i]}" for i in found[:3]]
        return listed(shown, total=len(found))

    numbers = np.where(np.isnan(point), comma, point)
    if is_text[codes].sum() > (~np.isnan(numbers))[codes].sum():
        raise DataError(
            f"The column {quoted(name)} holds mostly text, not numbers: {examples(is_text)}. "
            "Choose another column, or correct these cells."
        )
    notes = (
        [Note(f"midpoints:{name}", f"Each class in {quoted(name)} was read as its midpoint.")] if classes.any() else []
    )
    doubtful = (point != comma) & ~np.isnan(point) & ~np.isnan(comma)
    if doubtful.any():
        mark = decimal or _decimal_mark(point, comma, doubtful, table)
        first = int(np.argmax(doubtful))
        if mark is None:
            raise DataError(
                f"In {quoted(name)}, {examples(doubtful)} could hold a decimal mark or a thousands separator: "
                f"{point[first]:g} or {comma[first]:g}. "
                + worded(
                    'Say which is the decimal mark, with decimal="." or decimal=",".',
                    "Say which is the decimal mark, under Decimals.",
                )
            )
        numbers = np.where(doubtful, point if mark == "." else comma, numbers)
        if mark == "," or (point > comma).any():
            notes.append(
                Note(
                    f"decimal_mark:{name}",
                    f"In {quoted(name)}, {quoted(values[first])} was read as {numbers[first]:g}.",
                )
            )
    written = Counter(unit for unit in units[codes].tolist() if unit) if any(units) else Counter()
    if len(written) > 1:
        rarest = written.most_common()[-1][0]
        raise DataError(
            f"The column {quoted(name)} mixes the units {listed(written)} "
            f"({rarest} on {places(table.line_word, lines[units[codes] == rarest])}). "
            "Convert them to one unit."
        )
    unit = next(iter(written), None)
    if unit and written[unit] < (~np.isnan(numbers))[codes].sum() / 2:
        # A unit on a few cells only suggests that they differ from the rest.
        odd = units == unit
        numbers = np.where(odd, np.nan, numbers)
        is_text = is_text | odd
        unit = None
    return Numbers(numbers[codes], is_text[codes], plus[codes], unit, notes)


def _decimal_mark(point: np.ndarray, comma: np.ndarray, doubtful: np.ndarray, table: Table) -> str | None:
    """Settle '1,234' or '1.234' from the column, then from the table; None if neither does."""
    by_point = (np.isnan(comma) & ~np.isnan(point)).any()
    by_comma = (np.isnan(point) & ~np.isnan(comma)).any()
    with_comma = (point > comma)[doubtful]
    if with_comma.any() != with_comma.all():  # '1,234' beside '1.234'
        return None if by_point == by_comma else "." if by_point else ","
    as_decimal, as_thousands = (",", ".") if with_comma.all() else (".", ",")
    if by_point and by_comma:
        return None
    if by_point or by_comma:
        return "." if by_point else ","
    plain = point[(point == comma) & (point > 0)]
    small = np.minimum(point, comma)[doubtful]
    if len(plain) and 100 <= plain.max() < 1000 and small.min() < plain.max() / 20 and small.max() < plain.max() / 2:
        return as_thousands  # 870, 950, 1,020: the marks begin just where the thousands do
    if table.decimal_mark:
        return table.decimal_mark
    return "." if as_decimal == "." and table.separator != ";" else None
