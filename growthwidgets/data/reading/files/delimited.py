"""From delimited text to a grid of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from growthwidgets.data.reading.columns.headers import meaning, numbered
from growthwidgets.data.reading.files import limits
from growthwidgets.data.reading.files.datras import aged_records
from growthwidgets.data.reading.files.header_rows import count_numbers, count_roles, find_header, heads_classes
from growthwidgets.data.reading.files.layout import Grid, is_empty
from growthwidgets.data.reading.files.other_layouts import refuse_fixed_width, refuse_stacked_vectors
from growthwidgets.data.table import HEAD_ROWS
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import places, plural, quoted

_SPACES = " "
_WORD = re.compile(r'"([^"]*(?:""[^"]*)*)"|([^ \t\n]+)')
# A whole quoted cell, in which a quotation mark is doubled as in CSV, or follows a backslash as in R's write.table.
_WITH_DOUBLED = re.compile(r'(?<![^,;|\s])"(?:[^"\n]|"")*"(?![^,;|\s])')
_WITH_ESCAPED = re.compile(r'(?<![^,;|\s])"(?:[^"\n]|(?<=\\)")*(?<!\\)"(?![^,;|\s])')
_SHOWS_DECIMAL_POINT = re.compile(r"\d+\.(?:\d\d?|\d{4,})|(?:0|\d{4,})\.\d+")
_INTEGER = re.compile(r"0|[1-9]\d{0,14}")
_LARGE = 100_000  # characters; below it pandas saves nothing
_HEAD = 300_000

Record = tuple[int, list[str]]


class _OpenQuote(DataError):
    """Takes the number of the line."""

    def __str__(self) -> str:
        return (
            f'A cell on line {self.args[0]} runs on over the rows below it, probably from a quotation mark (") '
            "that is not closed. Remove or close the mark."
        )


def split_text(text: str) -> Grid:
    """Find the separator and the header, and split the text into cells."""
    if "\ufeff" in text:
        text = text.replace("\ufeff", "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = _unescaped(text.rstrip("\n"))
    refuse_stacked_vectors(text[:_HEAD])
    if stacked := aged_records(text):
        text, lines, note = stacked
        try:
            grid, width = _split(text)
        except _OpenQuote as error:
            raise _OpenQuote(lines[error.args[0] - 1]) from None
        grid.lines = lines[grid.lines - 1]
        grid.notes.append(note)
    else:
        grid, width = _split(text)
    bad = _misaligned(grid, width)
    if grid.separator == _SPACES and (_are_many(bad) or not grid.header or width < 2):
        refuse_fixed_width(text[:_HEAD], is_ragged=_are_many(bad))
    if bad.any():
        _drop_misaligned(grid, width, bad)
    return grid


def _unescaped(text: str) -> str:
    """Double the quotation marks that follow a backslash, if that leaves fewer of them outside whole cells."""
    first = text.find('\\"') if "\\" in text else -1
    if first < 0:
        return text
    start = text.rfind("\n", 0, first) + 1
    sample = text[start : first + 5000]
    doubled, escaped = (cell.sub("", sample).count('"') for cell in (_WITH_DOUBLED, _WITH_ESCAPED))
    return text.replace('\\"', '""') if escaped < doubled else text


def _split(text: str) -> tuple[Grid, int]:
    """Give the cells, and the number that a row should have."""
    line_count = text.count("\n") + 1
    limits.check_shape(line_count - 1)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        text = text[declared.end() - 1 :]
        separator = declared[1]
    else:
        text = _unwrapped(text)
        separator = _separator(text[:_HEAD])
    whole = len(text) < _LARGE
    records = list(islice(_records(text if whole else text[:_HEAD], separator), None if whole else HEAD_ROWS))
    head = [row for _, row in records[:HEAD_ROWS]]
    if separator == _SPACES:
        head = _spaced_head(head, text[:_HEAD].split("\n"))
    if len(head) > 3 and all(len(row) == len(head[0]) + 1 for row in head[1:4]) and heads_classes(head[0]):
        head[0] = ["", *head[0]]  # R writes no corner above a table's row names
    header, start, notes = find_header(head, [line for line, _ in records])
    sample = [row for row in head[start:] if count_numbers(row)]
    if header and sample:
        header = _aligned(header, sample, text[:_HEAD].split("\n")[records[start - 1][0] - 1], separator)
    width = len(header) if header else _usual_width(sample)
    body = None
    if not whole and len(records) > start + 1:
        first = records[start][0]
        limits.check_shape(line_count - first, _usual_width(sample))
        body = _split_fast(text, separator, first, head[start:-1], header or [])
        lines = np.arange(first, line_count + 1)
    if body is None or len(body) != len(lines):
        body, lines = _split_exactly(
            records[start:] if whole else islice(_records(text, separator), start, None), separator
        )
    return Grid(body, lines, header, notes, separator), width


def _records(text: str, separator: str) -> Iterator[Record]:
    """Give each row's cells with the line on which it starts."""
    contents = (
        found[0] for found in re.finditer(r".*\n|.+", text)
    )  # StringIO would copy the text, at four times its size
    if separator == _SPACES:
        for line, content in enumerate(contents, 1):
            yield line, [inside.replace('""', '"') or bare for inside, bare in _WORD.findall(content)]
        return
    reader = csv.reader(contents, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise _OpenQuote(line) from None


def _unwrapped(text: str) -> str:
    """Undo a spreadsheet's saving of whole lines as one quoted cell each."""
    whole_line = re.compile(r'^"((?:[^"\n]|"")*)"$', re.MULTILINE)
    lines = [line for line in text[:5000].split("\n")[:20] if line]
    if len(lines) > 1 and all(whole_line.fullmatch(line) for line in lines):
        return whole_line.sub(lambda found: found[1].replace('""', '"'), text)
    return text


def _usual_width(rows: list[list[str]]) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0] if rows else 0


def _separator(head: str) -> str:
    """Choose the separator that sets the most numbers apart."""
    head = "\n".join(line[:5000] for line in head.split("\n", 120)[:120])[:120_000]
    rows = {mark: [row for _, row in _records(head, mark) if len(row) > 1] for mark in "\t;|, "}
    numbers = {mark: sum(map(count_numbers, split)) for mark, split in rows.items()}
    best = max("\t;|,", key=lambda mark: (numbers[mark], len(rows[mark])))
    # '3 42,5' splits at the comma too, but then no header does.
    width = _usual_width(rows[best])
    has_header = any(len(row) >= width - 1 and not count_numbers(row) for row in rows[best][:30])
    has_header = has_header and not _has_spaced_header(rows[_SPACES][:30])
    rare = len(rows[best]) < len(rows[_SPACES]) / 2
    if numbers[_SPACES] > numbers[best] and (rare or (best == "," and not has_header)):
        return _SPACES
    return best if rows[best] else _SPACES


def _has_spaced_header(rows: list[list[str]]) -> bool:
    """Say whether words with no comma name age and size, and stand over numbers, or over units or a rule and those."""
    named = False
    for row in rows:
        if named and count_numbers(row) > 1:
            return True
        named = "," not in "".join(row) and (named or count_roles(row) == 2)
    return False


def _spaced_head(head: list[list[str]], lines: list[str]) -> list[list[str]]:
    """Tell titles from the header of a spaced table, where any sentence splits into cells."""
    shapes = [(len(row), count_numbers(row)) for row in head]
    head = [row if numbers > 1 else _joined_units(row) for row, (_, numbers) in zip(head, shapes, strict=True)]
    usual = Counter(shape for shape in shapes if shape[1] > 1).most_common(1)
    if not usual:
        return head
    first = shapes.index(usual[0][0])
    width = usual[0][0][0]
    for i in range(first):
        aligned = re.split(r"\s{2,}|\t", lines[i].strip())  # names may hold single spaces
        if len(head[i]) > width == len(aligned):
            head[i] = aligned
    header = max((i for i in range(first) if len(head[i]) == width and count_roles(head[i])), default=-1)
    for i, row in enumerate(head[:first]):
        is_prose = 2 * count_numbers(row) <= len(row) and not count_roles(row) and not any(map(numbered, row))
        if row and ((i < header and len(row) != width) or (header < 0 and len(row) > width and is_prose)):
            head[i] = ["title"]
    return head


def _joined_units(row: list[str]) -> list[str]:
    """Keep 'TL (cm)' together in a header that was split at spaces."""
    joined: list[str] = []
    for cell in row[1:] if row[:1] == ["#"] else row:
        if joined and cell.startswith(("(", "[")) and not joined[0].startswith(("(", "[")):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _aligned(header: list[str], sample: list[list[str]], line: str, separator: str) -> list[str]:
    """Mend a header that lacks a name for R's row names."""
    width = _usual_width(sample)
    rows = [row for row in sample if len(row) == width]
    if (
        len(header) > 1
        and width == len(header) + 1
        and len(rows) == len(sample)
        and any(row[-1].strip() for row in rows)
    ):
        first = [row[0] for row in rows]
        # Unquoted decimal commas in a table with one row per age would look the same.
        split_number = separator == "," and '"' not in line and all(c.isdigit() for r in rows for c in r[-2:])
        remark = not count_numbers([row[-1] for row in rows]) and all(
            count_numbers(row[:-1]) == width - 1 for row in rows
        )
        if len(set(first)) == len(first) and not split_number and (not remark or '"' in line):
            return ["row name", *header]
    return header


def _split_fast(
    text: str, separator: str, first_line: int, sample: list[list[str]], header: list[str]
) -> pd.DataFrame | None:
    """Split a large, regular file with pandas; None if it is not regular.

    Cells stay text, so that '1.250' and '007' are judged as they were written. Only a column
    whose first rows leave no doubt is converted here, where that is much quicker.
    """
    width = max(map(len, [header, *sample]))
    if not 0 < width <= 200 or any("\n" in cell for row in sample for cell in row):
        return None
    types: dict[int, object] = {}
    decimals = []
    integers = []
    for position in range(width):
        cells = [row[position] for row in sample if position < len(row)]
        is_id = position < len(header) and meaning(header[position]).role == "individual"
        # Between spaces, an empty last cell marks a short row, and NaN would hide the difference from NA.
        if separator == _SPACES and position == width - 1:
            types[position] = object
        elif not is_id and sum(bool(_SHOWS_DECIMAL_POINT.fullmatch(cell)) for cell in cells) > len(cells) / 2:
            decimals.append(position)
        elif all(_INTEGER.fullmatch(cell) for cell in cells):
            integers.append(position)
        else:
            types[position] = object if len(set(cells)) > 0.7 * len(cells) else "category"
    raw = text.split("\n", first_line - 1)[-1].encode("utf-8", "replace")

    def parse(dtype: dict[int, object]) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(raw),
            sep=r"\s+" if separator == _SPACES else separator,
            header=None,
            names=range(width),
            dtype=dtype,
            keep_default_na=False,
            na_values={position: ["", "NA"] for position in decimals},
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )

    try:
        body = parse(types)
        doubtful = [position for position in integers if body[position].dtype.kind == "f"]
        return parse(types | dict.fromkeys(doubtful, object)) if doubtful else body
    except (ValueError, OverflowError):
        return None


def _split_exactly(records: Iterator[Record] | list[Record], separator: str) -> tuple[pd.DataFrame, np.ndarray]:
    rows = []
    lines = []
    for line, row in records:
        while row and not row[-1]:
            row.pop()
        if len(row) > limits.MAX_COLUMNS:
            limits.check_shape(1, len(row))
        if "\n" in "".join(row):
            swallowed = [part.split(separator) for cell in row for part in cell.split("\n")[1:]]
            if any(count_numbers(part) > 1 for part in swallowed):
                raise _OpenQuote(line)
        if row:
            rows.append(row)
            lines.append(line)
    width = max(map(len, rows), default=0)
    limits.check_shape(len(rows), width)
    for row in rows:
        row.extend([""] * (width - len(row)))
    return pd.DataFrame(rows, dtype=object), np.array(lines, dtype=np.int64)


def _misaligned(grid: Grid, width: int) -> np.ndarray:
    """Mark the rows whose cells cannot be matched to columns."""
    body = grid.body
    bad = np.zeros(len(body), dtype=bool)
    if not width or body.empty:
        return bad
    for position in range(width, body.shape[1]):
        bad |= body[position].astype(str).str.match(r"\s*\d", na=False).to_numpy(bool)
    ragged_by_design = sum(numbered(name) is not None for name in grid.header or []) > 2
    if grid.separator == _SPACES and not ragged_by_design:
        if body.shape[1] < width:
            bad[:] = True
        elif width > 2:
            bad |= is_empty(body[width - 1]) & ~is_empty(body[1])
    return bad


def _are_many(bad: np.ndarray) -> bool:
    return bool(bad.any() and (bad.sum() > max(2, 0.05 * len(bad)) or bad.all()))


def _drop_misaligned(grid: Grid, width: int, bad: np.ndarray) -> None:
    """Leave out these rows, or refuse if they are many."""
    body = grid.body
    advice = "Put quotes around cells that hold the separator, such as decimal commas, and name every column."
    if grid.separator == _SPACES:
        advice = "Write NA in empty cells and no spaces within names or labels, or save the table as CSV."
    where = places("line", grid.lines[bad])
    if _are_many(bad):
        example = str(grid.separator).join(str(cell) for cell in body[bad].iloc[0].dropna() if cell != "")
        raise DataError(
            f"The table has {width} columns, but the number of cells differs on {where}, as in "
            f"{quoted(example)}. {advice}"
        )
    grid.notes.append(
        Note(
            "ragged_rows", f"Left out {plural(int(bad.sum()), 'row')} with other than {width} cells ({where}). {advice}"
        )
    )
    grid.body, grid.lines = body[~bad], grid.lines[~bad]
