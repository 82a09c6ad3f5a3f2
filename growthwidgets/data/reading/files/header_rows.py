"""Which of a grid's first rows make its header."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import Any

import pandas as pd

from growthwidgets.data.labels import MISSING, as_text, words
from growthwidgets.data.reading.columns.headers import is_vocabulary, meaning, numbered
from growthwidgets.data.reading.numbers import in_steps, rough_numbers
from growthwidgets.data.units import AGE_UNITS, SIZE_UNITS
from growthwidgets.notes import Note
from growthwidgets.text import places, plural

NUMBER_LIKE = re.compile(r"""['="]*[-+−]?[.,]?\d(?:[\d.,'’]|\s\d{3})*(?:[eE][-+]?\d+)?[+"']?|(?i:yoy)""")
# The names that programs give to the types of columns, and the formats of dates.
_TYPE = re.compile(
    r"num(eric|ber)?|u?int(eger)?|float|double|dbl|real|decimal|(var)?char(acter)?|chr|str(ing)?|text|object|factor|fct"
    r"|categor\w+|nominal|ordinal|continuous|bool(ean)?|logi(cal)?|lgl|date(time)?|dttm|yyyy|dd|none|unitless"
)


def count_numbers(row: Sequence[str]) -> int:
    """Count the cells that look like numbers."""
    return sum(NUMBER_LIKE.fullmatch(cell.strip()) is not None for cell in row)


def _is_units(row: Sequence[str]) -> bool:
    cells = [words(cell) for cell in row if cell.casefold() not in MISSING]
    return bool(cells) and all(len(cell) == 1 and (cell[0] in SIZE_UNITS or cell[0] in AGE_UNITS) for cell in cells)


def heads_classes(cells: Sequence[str]) -> bool:
    """Say whether cells are rising ages or size classes, as above a table of counts, perhaps with a sum at the end."""
    if len(cells) < 3 or not re.match(r"[\d(\[]", cells[0]):
        return False
    numbers = rough_numbers(pd.Series(cells, dtype=object))
    numbers = numbers[:-1] if pd.isna(numbers[-1]) else numbers
    is_rising = len(numbers) > 2 and bool((numbers[1:] > numbers[:-1]).all())
    return is_rising and (len(numbers) > 10 or in_steps(numbers))


def _is_wide_header(row: Sequence[str]) -> bool:
    if len(row) < 3 or row[0][:1].isdigit():
        return False
    if meaning(row[0]).role == "size" and re.fullmatch("[0-5]", row[1]) and heads_classes(row[1:]):
        return True  # an age-length key, which may lack some ages
    if meaning(row[0]).role == "size" and _are_years(row[1:]):  # a length frequency
        return True
    ages = [found[1] for cell in row if (found := numbered(cell))]
    if not _count_up(ages):
        return False
    if meaning(row[0]).role == "size":  # an age-length key
        return ages[0] <= 5
    names_fish = any("individual" in (meaning(cell).role, meaning(cell).hint) for cell in row)
    return ages[0] <= 1 and (not count_numbers(row) or names_fish)


def _are_years(cells: Sequence[str]) -> bool:
    """Say whether cells are calendar years, a few apart at most, unlike the sizes of a table on its side."""
    years = [int(cell) for cell in cells if re.fullmatch(r"(19|20)\d\d", cell)]
    return len(years) == len(cells) and all(0 < later - earlier <= 5 for earlier, later in pairwise(years))


def _count_up(ages: list[float]) -> bool:
    return len(ages) > 2 and ages == [ages[0] + step for step in range(len(ages))]


def count_roles(row: Sequence[str]) -> int:
    """Count how many of age and size a row names."""
    return len({meaning(cell).role for cell in row} & {"age", "size"})


def _merit(row: Sequence[str], width: int) -> tuple[int, int]:
    """Score a row as the header: how many of age and size it names, then how many columns."""
    filled = [cell for cell in row if cell.casefold() not in MISSING]
    if _is_wide_header(filled):
        return 2, len(filled)
    named = count_roles(filled)
    if len(filled) < 2 or (named < 2 and count_numbers(filled)):
        return -1, 0
    return (0, 0) if _is_units(filled) else (named, min(len(filled), width))


def find_header(head: Sequence[Sequence[Any]], lines: Sequence[int]) -> tuple[list[str] | None, int, list[Note]]:
    """Give the header (None if there is none), the position of the first row of data, and notes."""
    texts = {i: [as_text(cell).strip("\u200b") for cell in row] for i, row in enumerate(head)}
    filled = [i for i, row in texts.items() if any(row)]
    if len(filled) > 3 and _has_empty_corner([texts[i] for i in filled[:4]]):
        return texts[filled[0]], filled[0] + 1, []
    numbers: list[int] = []
    for i in filled:
        numbers.append(0 if _is_wide_header(texts[i]) else count_numbers(texts[i]))
        if len(numbers) >= 3 and min(numbers[-3:]) >= 2:
            break
    starts = [k for k in range(len(numbers)) if min(numbers[k : k + 3]) >= 2]
    first = (starts or [k for k, n in enumerate(numbers) if n] or [1])[0]
    # Cells beyond the width of the data earn nothing, so a long title loses to the header below it.
    width = max((j + 1 for i in filled[first : first + 5] for j, cell in enumerate(texts[i]) if cell), default=0)
    describing = _describing_rows(texts, filled[:first], width)
    candidates = [i for i in filled[:first] if i not in describing]
    merit, position = max(((_merit(texts[i], width), i) for i in candidates), default=((-1, 0), 0))
    if merit[0] < 2:  # a block of figures may stand above the table
        later = (i for i in filled[first:-1] if not count_numbers(texts[i]) and _merit(texts[i], width)[0] == 2)
        if (found := next(later, None)) is not None:
            merit = (2, 0)
            position = found
    if merit[0] < 0 and 0 < first < len(filled):
        # One named column of decimal commas must not pass for two columns under a title.
        row = texts[filled[first - 1]]
        if len(row) == 1 and len(words(row[0])) <= 2 and meaning(row[0]).role in ("age", "size"):
            merit = (1, 1)
            position = filled[first - 1]
    header: list[str] | None = None
    notes = []
    if merit[0] < 0:
        position = start = next((i for i, n in zip(filled, numbers, strict=False) if n >= 2), 0)
    else:
        header = texts[position]
        start = position + 1
        if position and _qualifies(texts[position - 1], header):
            position -= 1
            header = _stacked(texts[position], header)
        while start in texts:
            if _continues(header, texts[start]):
                header = _stacked(header, texts[start])
            elif start in describing:
                header = _with_units(header, texts[start])
                notes.append(Note("row_of_types", f"Line {lines[start]} gives types or units, and no measurements."))
            else:
                break
            start = start + 1
    above = [lines[i] for i in filled if i < position]
    if above:
        skipped = f"Skipped {plural(len(above), 'line')} above the table ({places('line', above)})."
        notes.insert(0, Note("skipped_lines", skipped))
    return header, start, notes


def _has_empty_corner(rows: list[list[str]]) -> bool:
    """Say whether these are the first rows of a cross table, with classes above and row names at the left."""
    header, *below = rows
    return not header[0] and all(row[0] for row in below) and heads_classes([cell for cell in header if cell])


def _describing_rows(texts: dict[int, list[str]], above_data: list[int], width: int) -> set[int]:
    """Find the rows of types or units, each of which follows a full row of distinct names or another such row."""
    found: set[int] = set()
    header: list[str] = []
    for i in above_data:
        if header and i - 1 in above_data and _describes(texts[i], header):
            found.add(i)
            continue
        names = [cell for cell in texts[i] if cell]
        is_full = len(set(names)) == len(names) >= max(2, width - 1) and not count_numbers(names)
        header = texts[i] if is_full else []
    return found


def _describes(row: Sequence[str], header: Sequence[str]) -> bool:
    """Say whether most cells are units, types or remarks in brackets, or else are repeated, as no names are."""
    cells = [cell for cell in row if cell.casefold() not in MISSING]
    if len(cells) < 2 or len(cells) > sum(map(bool, header)) or count_numbers(cells):
        return False
    if count_roles(row) == 2 > count_roles(_with_units(header, row)):  # only this row says what the columns hold
        return False
    describing = [
        _is_units([cell])
        or any(map(_TYPE.fullmatch, words(cell)[:1]))
        or cell[0] in "([<%°"
        or (cells.count(cell) > 1 and not is_vocabulary(cell))
        for cell in cells
    ]
    return 2 * sum(describing) > len(cells) or (2 * sum(describing) == len(cells) and count_roles(header) == 2)


def _with_units(header: Sequence[str], row: Sequence[str]) -> list[str]:
    """Add to each name the unit below it, if there is one, and not the type."""
    names = []
    for name, cell in zip_longest(header, row, fillvalue=""):
        rest = [word for word in words(cell) if not _TYPE.fullmatch(word)]
        is_unit = len(rest) == 1 and _is_units(rest) and "yy" not in cell.casefold() and rest[0] not in words(name)
        names.append(f"{name} ({rest[0]})" if name and is_unit else name)
    return names


def _stacked(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Join two tiers of a header. A name over several columns, as in merged cells, belongs to each."""
    names = []
    spanning = ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        if bottom.casefold() in MISSING:
            names.append(top)
            spanning = ""
        elif _is_units([bottom]):
            spanning = top or spanning
            names.append(f"{spanning} ({bottom.strip('()[]')})".strip())
        else:
            spanning = top or spanning
            names.append(f"{spanning} {bottom}".strip())
    return names


def _qualifies(above: Sequence[str], header: Sequence[str]) -> bool:
    """Tell an upper tier, such as Fork and Total over two lengths, from a title."""
    cells = [cell for cell in above if cell]
    if len(cells) < 2 or len(above) > len(header) and any(above[len(header) :]):
        return False
    if count_numbers(cells) or not all(map(is_vocabulary, cells)) or count_roles(cells) == 2 or _is_units(cells):
        return False
    return count_roles(_stacked(above, header)) == 2


def _continues(header: Sequence[str], below: Sequence[str]) -> bool:
    """Tell a lower tier (units, kinds of length, or the ages under one heading) from a row of data."""
    filled = {position: cell for position, cell in enumerate(below) if cell.casefold() not in MISSING}
    if ages := {position: int(cell) for position, cell in filled.items() if cell.isdecimal()}:
        unnamed = not any(header[min(ages) + 1 : max(ages) + 1])
        words_only = count_numbers(list(filled.values())) == len(ages)
        return _count_up(list(ages.values())) and unnamed and words_only and 0 not in filled
    cells = list(filled.values())
    if not cells or count_numbers(cells) or not all(map(is_vocabulary, cells)):
        return False
    joined = _stacked(header, below)
    if not count_roles([joined[position] for position in filled]) and count_roles(
        header
    ):  # such as a fish with only its sex
        return False
    return _is_units(cells) or (count_roles(cells) < 2 and count_roles(joined) >= count_roles(header))
