"""From whatever the user has (a path, an upload, pasted cells, a DataFrame) to a `Table`."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from growthwidgets.data.labels import find_column
from growthwidgets.data.reading.columns.headers import meaning
from growthwidgets.data.reading.columns.recognition import recognise
from growthwidgets.data.reading.columns.tag_returns import tag_columns
from growthwidgets.data.reading.files import limits
from growthwidgets.data.reading.files.archives import Archive, decompressed, is_archive
from growthwidgets.data.reading.files.decoding import checked_encoding, decode
from growthwidgets.data.reading.files.delimited import split_text
from growthwidgets.data.reading.files.layout import Grid
from growthwidgets.data.reading.files.reshaping import upright, without_key
from growthwidgets.data.reading.files.tables import from_frame, from_grid
from growthwidgets.data.reading.files.workbook import Workbook, is_workbook
from growthwidgets.data.table import Table
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import names, quoted
from growthwidgets.wording import sentences, worded


class SeveralTables(DataError):
    """An archive holds several tables. `table` is the first, and its `sheets` name them all."""

    def __init__(self, message: str, table: Table | None = None, files: Sequence[str] = ()) -> None:
        super().__init__(message, choices=[{"sheet": file} for file in files])
        self.table = table


class _Needs(NamedTuple):
    """What a sheet must hold to be chosen."""

    columns: Sequence[str] = ()
    tag_returns: bool = False

    @property
    def full_merit(self) -> int:
        return 3 * len(self.columns) + 2


def open_table(
    source: Any,
    *,
    sheet: str | int | None = None,
    name: str | None = None,
    needs: Sequence[str] = (),
    encoding: str | None = None,
    tag_returns: bool = False,
) -> Table:
    """Parse anything that `read` takes, so that it can be read many times over.

    Without `sheet`, a workbook gives its first sheet that has the columns in `needs`, and ages and sizes or,
    if asked for, `tag_returns`.
    A `Table` is given back as it is, or opened again at another sheet or in another `encoding`;
    ``encoding="auto"`` returns to the guess. Only the bytes of a text file have an encoding.
    """
    if isinstance(source, Table):
        return replace(_reopened(source, sheet, encoding), name=name or source.name)
    encoding = checked_encoding(encoding)
    if isinstance(source, pd.DataFrame):
        return replace(without_key(from_frame(source)), name=name or "Table")
    content, path, title = _content(source)
    limits.check_bytes(len(content))
    if isinstance(content, bytes):
        try:
            table = replace(_from_bytes(content, sheet, _Needs(needs, tag_returns), encoding), raw=content)
        except SeveralTables as question:
            if question.table:
                question.table = replace(question.table, raw=content, name=name or title, path=path)
            raise
    else:
        limits.check_lines(content, "\n", "\r")
        table = _from_text(content.replace("\x00", ""), sheet)
    return replace(table, name=name or title, path=path)


def is_saved_work(content: bytes) -> bool:
    return re.match(rb'(\xef\xbb\xbf)?\s*\{\s*"format"\s*:\s*\d', content) is not None


def _reopened(table: Table, sheet: str | int | None, encoding: str | None) -> Table:
    encoding = table.encoding if encoding is None else checked_encoding(encoding)
    if sheet is None or not table.sheets:
        sheet = table.sheet
    if table.raw is None or (sheet, encoding) == (table.sheet, table.encoding):
        return table
    opened = _from_bytes(table.raw, sheet, _Needs(), encoding)
    return replace(opened, raw=table.raw, path=table.path, source=table.source, steps=table.steps)


def _from_bytes(raw: bytes, sheet: str | int | None, needs: _Needs, encoding: str | None, depth: int = 0) -> Table:
    raw = decompressed(raw)
    if is_saved_work(raw):
        raise DataError(
            "This is saved work, and not a table. "
            + worded(
                "Open it with GrowthExplorer(path) or GrowthState.load(path), whose .data are the fish.",
                "Use Open for it.",
            )
        )
    if is_archive(raw):
        if depth > 1:
            raise DataError("This file holds archives within archives. Unpack it, and give the table.")
        return _from_archive(Archive(raw), sheet, needs, encoding, depth + 1)
    if is_workbook(raw):
        return _from_workbook(raw, sheet, needs)
    text, guess = decode(raw, encoding)
    table = replace(_from_text(text, sheet), encoding=encoding, guessed_encoding=guess)
    if guess:
        advice = worded("name another with encoding=.", "choose another under Encoding.")
        note = Note("encoding", f"The file is not plain UTF-8 and was read as {guess}. If labels look wrong, " + advice)
        table = replace(table, notes=(note, *table.notes))
    return table


def _from_text(text: str, sheet: str | int | None) -> Table:
    table = _from_grid(split_text(text))
    if sheet is not None:
        note = Note("sheet_ignored", f"This is a text file, which has no sheets; sheet {quoted(sheet)} was ignored.")
        table = replace(table, notes=(note, *table.notes))
    return table


def _from_grid(grid: Grid) -> Table:
    return without_key(upright(from_grid(grid)))


def _content(source: Any) -> tuple[str | bytes, str | None, str]:
    """Give a source's text or bytes, its path if it has one, and a title."""
    if isinstance(source, str) and ("\n" in source or "\r" in source):
        return source, None, "Pasted table"
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source), None, "Table"
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        return file_bytes(path), path, Path(path.removesuffix(".gz")).stem
    if not callable(getattr(source, "read", None)):
        raise DataError(
            f"A {type(source).__name__} cannot be read. Give a path, a file's bytes, pasted cells or a DataFrame."
        )
    try:
        content = source.read(limits.MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise DataError(f"The open file cannot be read ({error}). Give its path instead.") from error
    title = getattr(source, "name", None)
    return content, None, Path(title).stem if isinstance(title, str) else "Table"


def file_bytes(path: str) -> bytes:
    if "://" in path:
        raise DataError(f"{path} is a web address. Download the file, and give its path.")
    try:
        with open(os.path.expanduser(path), "rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check_bytes(size)
            return file.read(size or limits.MAX_BYTES + 1)  # a pipe reports no size
    except FileNotFoundError:
        raise DataError(f"There is no file {path[:300]!r}. Check its name and folder.") from None
    except DataError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DataError(f"{path[:300]!r} cannot be opened: {cause}. Give a readable file.") from None


def _from_archive(archive: Archive, sheet: str | int | None, needs: _Needs, encoding: str | None, depth: int) -> Table:
    """Open the one table, or the one with ages and sizes. `sheet` names a file, or 'file.xlsx/sheet'."""

    def opened(file: str, inner: str | int | None = None) -> Table:
        content = archive.read(file)
        try:
            table = _from_bytes(content, inner, needs, encoding, depth)
        except DataError as error:
            kind = limits.TooLarge if isinstance(error, limits.TooLarge) else DataError
            raise kind(sentences(f"{quoted(file)} in the archive:", error)) from None
        if len(archive.tables) == 1 and file in archive.tables:
            return table
        within = [f"{file}/{name}" for name in table.sheets] or [file]
        sheets = (*within, *(other for other in archive.tables if other != file))
        return replace(table, sheet=f"{file}/{table.sheet}" if table.sheet else file, sheets=tuple(sorted(sheets)))

    files = (*archive.tables, *archive.others)
    for file in files:
        if isinstance(sheet, str) and (sheet == file or sheet.startswith(f"{file}/")):
            return opened(file, sheet[len(file) + 1 :] or None)
    if len(archive.tables) == 1:
        table = opened(archive.tables[0], sheet)
    elif sheet is not None:
        return opened(_named(sheet, files, "file"))
    else:
        table = _only_usable(archive.tables, opened, needs)
    if len(files) > 1:
        chosen = archive.tables[0] if len(archive.tables) == 1 else table.sheet
        note = Note("archive", f"Read {quoted(chosen)}, of the {len(files):,} files in the archive.")
        table = replace(table, notes=(note, *table.notes))
    return table


def _only_usable(files: Sequence[str], opened: Callable[[str], Table], needs: _Needs) -> Table:
    """Give the only table with ages and sizes, or ask. A file that cannot be read could be a second one."""
    first = None
    usable: list[str] = []
    unread: list[str] = []
    for file in files:
        try:
            table = opened(file)
        except DataError:
            if Path(file).suffix.lower() not in ("", ".txt"):  # which may well be prose
                unread.append(file)
            continue
        if _merit(table, needs)[0] == needs.full_merit:
            first = first if usable else table
            usable.append(file)
        first = first or table
    if first is None:
        return opened(files[0])  # to say what is wrong with it
    if len(usable) == 1 and not unread:
        return first
    candidates = usable + unread if usable else files
    message = f"The archive holds several tables: {names(candidates)}. " + worded(
        f"Choose one, as in sheet={candidates[0]!r}.", "Choose one under Sheet."
    )
    raise SeveralTables(message, first, candidates)


def _named(sheet: str | int, sheets: Sequence[str], noun: str) -> str:
    if isinstance(sheet, int | np.integer) and 0 <= sheet < len(sheets):
        return sheets[sheet]
    return find_column(sheet, sheets, noun)


def _from_workbook(raw: bytes, sheet: str | int | None, needs: _Needs) -> Table:
    book = Workbook(raw)
    if sheet is None:
        chosen, table = _first_usable(book, needs)
        if len(book.sheets) > 1:
            others = names([other for other in book.sheets if other != chosen], 10)
            note = Note(
                "guessed:sheet", f"Read the sheet {quoted(chosen)}, the first with usable data; there is also {others}."
            )
            table = replace(table, notes=(note, *table.notes))
    else:
        chosen = _named(sheet, book.sheets, "sheet")
        try:
            table = _from_grid(book.grid(chosen))
        except DataError as error:
            raise DataError(
                sentences(f"Sheet {quoted(chosen)}:", error, f"The sheets are {names(book.sheets)}.")
            ) from None
    table = replace(table, sheet=chosen, sheets=book.sheets)
    if book.has_uncomputed:
        table = replace(table, notes=(*table.notes, *filter(None, map(table.uncomputed, table.columns))))
    return table


def _first_usable(book: Workbook, needs: _Needs) -> tuple[str, Table]:
    best: tuple[tuple[int, bool], str, Table] | None = None
    failure = DataError("The workbook has no sheet of cells. Put the table on a sheet.")
    for name in sorted(book.sheets, key=book.hidden.__contains__):
        try:
            table = _from_grid(book.grid(name))
        except limits.TooLarge:
            raise
        except DataError as error:
            failure = error
            continue
        merit = _merit(table, needs)
        if merit == (needs.full_merit, True):
            return name, table
        if best is None or merit > best[0]:
            best = merit, name, table
    if best is None:
        raise failure
    return best[1:]


def _merit(table: Table, needs: _Needs) -> tuple[int, bool]:
    """Score a table by the columns that were asked for, by having ages and sizes, and by having a few rows."""
    found = recognise(table)
    roles = 2 if found.wide else bool(found.ages) + bool(found.sizes)
    if needs.tag_returns:
        roles = 2 if tag_columns(table) else bool(found.sizes)
    elif roles == 2 and all(meaning(age).rank == (1,) for age in found.ages) and tag_columns(table):
        roles = 1  # 'days' are the days at liberty
    held = sum(_has(table, column) for column in needs.columns)
    few = 8 if table.line_word == "column" else 2  # a data dictionary can pass for a short table on its side
    return 3 * held + min(2, roles + held) * table.has_header, len(table.frame) > few


def _has(table: Table, column: str) -> bool:
    try:
        find_column(column, table.columns)
    except DataError:
        return False
    return True
