"""Labels (sex, site, year, fish ID): which spellings are the same, and which rows hold one."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import listed, names, plural, quoted

_MISSING_MARKS = ("", ".", "..", "-", "--", "---", "–", "—", "?", "\\n")
MISSING = frozenset({*_MISSING_MARKS, "na", "n/a", "n.a.", "<na>", "nan", "null", "#n/a", "#na", "#nv", "#n/d", "#n/v"})
_MISSING_IN_ONE_CASE = MISSING | {code.upper() for code in MISSING}
SEX_HEADERS = frozenset({"sex", "gender", "sexe", "geschlecht", "sexo", "kon", "køn", "kjønn", "sukupuoli"})

_SEXES_ANYWHERE = {"female": "f", "females": "f", "♀": "f", "male": "m", "males": "m", "♂": "m"}
# Only under a header that says sex: elsewhere H and W may well be sites.
_SEXES = (
    _SEXES_ANYWHERE
    | dict.fromkeys(["fem", "femelle", "w", "weiblich", "weibchen", "rogner", "h", "hembra", "femea"], "f")
    | dict.fromkeys(["hona", "hun", "hunn", "naaras"], "f")
    | dict.fromkeys(["hane", "han", "hann", "koiras"], "m")
    | dict.fromkeys(["mal", "mannlich", "maennlich", "mannchen", "milchner", "macho"], "m")
)
_WHOLE = re.compile(r"(-?\d+)[.,]0{1,2}")


def unaccented(text: str) -> str:
    """Drop accents, so that 'Âge' and 'Länge' can be looked up."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def words(header: str) -> list[str]:
    """Split a header into lower-case words and numbers: 'TotalLen_mm2' is total, len, mm, 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unaccented(header))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def as_text(value: Any) -> str:
    """Write a cell as it would be typed: 2012.0 is '2012', and an empty cell is ''."""
    if isinstance(value, str):
        return " ".join((value if value.isascii() else unicodedata.normalize("NFC", value)).split())
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.0f}" if float(value).is_integer() else str(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)


def distinct(column: pd.Series) -> tuple[np.ndarray, list[Any]]:
    """Give each cell's position among the distinct values, and those values; empty cells are last."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy(np.intp)
        categories = column.cat.categories
        if len(codes) and codes.min() >= 0 and np.bincount(codes, minlength=len(categories)).all():
            return codes, [*categories.tolist(), None]
    try:
        codes, values = pd.factorize(column.to_numpy() if column.dtype == object else column)
    except TypeError:  # cells that hold lists or dicts
        codes, values = pd.factorize(np.array([as_text(cell) for cell in column], dtype=object))
    return np.where(codes < 0, len(values), codes), [*values.tolist(), None]


def _key(text: str, sex: bool) -> str:
    key = text.casefold()
    if key in MISSING:
        return ""
    if sex:
        return _SEXES.get(unaccented(key).rstrip("."), key)
    return _SEXES_ANYWHERE.get(key, key)


def _is_sex(header: str) -> bool:
    return not SEX_HEADERS.isdisjoint(words(header))


def _is_tidy(values: list[Any]) -> bool:
    """Say quickly whether many distinct tags are surely distinct labels: one case, no spaces, no codes."""
    try:
        joined = ",".join(values)
    except TypeError:
        return False
    one_case = joined.isascii() and joined.isprintable() and joined in (joined.upper(), joined.lower())
    return one_case and " " not in joined and _MISSING_IN_ONE_CASE.isdisjoint(values)


def coded_labels(column: pd.Series, header: str) -> tuple[np.ndarray, np.ndarray]:
    """Give each cell's position among the labels, and the labels in their commonest spelling.

    The last label is None, for the cells that have none.
    """
    codes, values = distinct(column)
    if column.dtype.kind in "iu":
        return codes, np.array([*map(str, values[:-1]), None], dtype=object)
    if len(values) > 1000 and _is_tidy(values[:-1]):
        return codes, np.array(values, dtype=object)
    texts = [as_text(value) for value in values]
    sex = _is_sex(header)
    keys = [_key(text, sex) for text in texts]
    spelling: dict[str, str] = {}
    for position in np.argsort(-np.bincount(codes, minlength=len(values)), kind="stable").tolist():
        if keys[position]:
            spelling.setdefault(keys[position], texts[position])
    number = {key: position for position, key in enumerate([*spelling, ""])}
    return np.array([number[key] for key in keys])[codes], np.array([*spelling.values(), None], dtype=object)


def tidy_labels(column: pd.Series, header: str) -> np.ndarray:
    """Give every spelling of a label as its commonest one, and None where there is no label."""
    codes, labels = coded_labels(column, header)
    return labels[codes]


def as_list(wanted: Any) -> list[Any]:
    """Give one value or many as a list of plain Python literals."""
    many = isinstance(wanted, Iterable) and not isinstance(wanted, str | bytes)
    values = [v.item() if isinstance(v, np.generic) else v for v in (wanted if many else [wanted])]
    return [v if isinstance(v, str | int | float) and as_text(v) else as_text(v) or None for v in values]


def as_literal(wanted: Any) -> Any:
    """Give a filter's value in the shortest form that can be written into a script."""
    if isinstance(wanted, slice):
        return _checked_range(wanted)
    values = as_list(wanted)
    return values[0] if len(values) == 1 else values


def _checked_range(wanted: slice) -> slice:
    ends = as_list([wanted.start, wanted.stop])
    are_numbers = all(end is None or (isinstance(end, int | float) and math.isfinite(end)) for end in ends)
    if not are_numbers or wanted.step is not None or ends == [None, None]:
        raise DataError(f"{wanted} is no range. Give one or two numbers, as in slice(2005, 2010) or slice(2005, None).")
    return slice(*ends)


def in_words(wanted: Any, write: Callable[[Any], str] = quoted) -> str:
    """A filter's value, to follow "is"."""
    if not isinstance(wanted, slice):
        return listed(("empty" if value is None else write(value) for value in as_list(wanted)), "or")
    if None in (wanted.start, wanted.stop):
        return f"at least {wanted.start}" if wanted.stop is None else f"at most {wanted.stop}"
    return f"from {wanted.start} to {wanted.stop}"


def crossed(columns: pd.DataFrame) -> pd.Series:
    """One label for each combination, such as 'F / North'; None where any part is missing."""
    parts = [coded_labels(columns[header], header) for header in columns]
    codes, combinations = pd.MultiIndex.from_arrays([codes for codes, _ in parts]).factorize()
    words = ([labels[code] for (_, labels), code in zip(parts, own, strict=True)] for own in combinations)
    joined = np.array([None if None in own else " / ".join(own) for own in words], dtype=object)
    return pd.Series(joined[codes], columns.index, dtype=object)


def natural(label: str) -> list[str | float]:
    """The key that sorts 'lake 9' before 'lake 10'."""
    parts = re.split(r"(\d+(?:\.\d+)?)", label.casefold())
    return [float(part) if position % 2 else part for position, part in enumerate(parts)]


def as_numbers(labels: Iterable[Any]) -> np.ndarray:
    """NaN for a label that is no number."""
    texts = pd.Series([as_text(label).replace(",", ".") for label in labels], dtype=object)
    return pd.to_numeric(texts, errors="coerce").to_numpy(float)


def _within(values: list[Any], header: str, wanted: slice) -> np.ndarray:
    numbers = as_numbers(values)
    if np.isnan(numbers).all():
        raise DataError(f"{quoted(header)} holds no numbers, and so has no range. Give a list of its values.")
    low = -math.inf if wanted.start is None else wanted.start
    high = math.inf if wanted.stop is None else wanted.stop
    inside = (numbers >= low) & (numbers <= high)
    if not inside.any():
        span = f"{np.nanmin(numbers):g} to {np.nanmax(numbers):g}"
        raise DataError(f"No row has {quoted(header)} {in_words(wanted)}. Choose a range within {span}.")
    return inside


def matches(column: pd.Series, header: str, wanted: Any) -> np.ndarray:
    """Mark the rows that hold one of the wanted labels; None asks for the rows with no label.

    A slice asks for the numbers between its ends, which are both included.
    """
    codes, values = distinct(column)
    if isinstance(wanted, slice):
        return _within(values, header, wanted)[codes]
    sex = _is_sex(header)

    def key(value: Any) -> str:
        text = as_text(value)
        return _key(whole[1] if (whole := _WHOLE.fullmatch(text)) else text, sex)

    keys = [key(value) for value in values]
    asked = as_list(wanted)
    targets = {key(value) for value in asked}
    numbers = {float(value) for value in asked if isinstance(value, int | float) and abs(value) < 2**53}
    if numbers:  # 7 finds '07', and 2.5 finds '2,5'
        targets.update(keys[position] for position in np.flatnonzero(np.isin(as_numbers(keys), list(numbers))))
    found = np.array([k in targets for k in keys])[codes]
    if not found.any():
        present = [label for label in pd.unique(tidy_labels(column, header)) if isinstance(label, str)]
        raise DataError(
            f"No row has {quoted(header)} equal to {names(asked) or 'anything in an empty list'}. "
            f"Choose from its values: {names(sorted(present), 20) or 'it has none'}."
        )
    return found


def filter_note(values: dict[str, Any], kept: int, among: int) -> Note:
    """Say what a filter kept, and refuse one that keeps nothing."""
    condition = " and ".join(f"{name} is {in_words(wanted)}" for name, wanted in values.items())
    if not kept:
        raise DataError(f"There is no row where {condition}. Drop one of the conditions.")
    return Note("filter", f"Kept the {plural(kept, 'row')} where {condition}; {among - kept:,} left out.")


def find_column(name: Any, columns: Sequence[str], noun: str = "column") -> str:
    """Find a column by its exact name, or else by a name that differs only in case, spaces or a unit in brackets."""
    if str(name) in columns:
        return str(name)
    plain = "".join(as_text(name).casefold().split())
    spelled = {column: "".join(as_text(column).casefold().split()) for column in columns}
    close = [column for column in columns if spelled[column] == plain]
    # A unit from the row below the header is no part of the name that the user sees in the file.
    close = close or [column for column in columns if re.sub(r"\([^\W\d]+\)$", "", spelled[column]) == plain]
    if len(close) == 1:
        return close[0]
    if close:
        raise DataError(f"{quoted(name)} could be the {noun}s {names(close)}. Give the exact name.")
    raise DataError(f"There is no {noun} {quoted(name)}. Choose from: {names(columns, 60)}.")
