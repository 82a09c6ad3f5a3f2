"""How much is read before a file is refused."""

from typing import AnyStr

from growthwidgets.errors import DataError

MAX_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_LINE_BYTES = 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 50_000_000
MAX_EMPTY_CELLS = 1_200_000  # between a table and a far cell; each takes up to 150 bytes

ADVICE = "Keep only the rows and columns that you need, or make a frequency table (age, size, count)."


class TooLarge(DataError):
    """A limit is passed, so no other sheet or file is quietly read instead."""


def check_bytes(size: int, what: str = "file") -> None:
    """Refuse a file that is too large."""
    if size > MAX_BYTES:
        raise TooLarge(f"The {what} is too large: the limit is {MAX_BYTES / 2**20:g} MB. {ADVICE}")


def check_unpacked(size: int, what: str) -> None:
    """Refuse a workbook or an archive whose parts are too large together."""
    if size > MAX_UNPACKED_BYTES:
        raise TooLarge(
            f"The {what} is too large: it unpacks to {size / 2**20:,.0f} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES / 2**20:g} MB. Save the one table that you need as CSV."
        )


def check_lines(content: AnyStr, newline: AnyStr, carriage_return: AnyStr) -> None:
    """Refuse an overlong line without copying it, since splitting one takes ten times its size."""
    start = 0
    while (stop := start + MAX_LINE_BYTES) < len(content):
        end = max(content.rfind(newline, start, stop), content.rfind(carriage_return, start, stop))
        if end < 0:
            line = max(content.count(newline, 0, start), content.count(carriage_return, 0, start)) + 1
            raise TooLarge(
                f"Line {line:,} is too long for a row of a table: the limit is {MAX_LINE_BYTES / 2**20:g} MB. "
                "Save the table as CSV, with each row on its own line."
            )
        start = end + 1


def check_shape(rows: int, columns: int = 1) -> None:
    """Refuse a table that is too large."""
    for size, limit, noun in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise TooLarge(f"The table is too large: {size:,} {noun}, and the limit is {limit:,}. {ADVICE}")
