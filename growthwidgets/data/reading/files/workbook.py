"""From the sheets of a workbook to grids of cells."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd

from growthwidgets.data.reading.files import extents, limits
from growthwidgets.data.reading.files.archives import open_zip
from growthwidgets.data.reading.files.delimited import split_text
from growthwidgets.data.reading.files.header_rows import find_header
from growthwidgets.data.reading.files.layout import Grid
from growthwidgets.data.table import HEAD_ROWS, UNCOMPUTED
from growthwidgets.errors import DataError

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, ParseError, OSError, EOFError, RuntimeError, ValueError)


def is_workbook(raw: bytes) -> bool:
    """Tell a workbook by its content, since a file's ending often lies."""
    return raw.startswith((_ZIP, _OLE))


@contextmanager
def _readable() -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except DataError:
        raise
    except BaseException as error:
        damage = (CalamineError, LookupError, StopIteration, *_DAMAGE)
        # A Rust panic arrives as a BaseException whose class cannot be imported.
        if not isinstance(error, damage) and type(error).__name__ != "PanicException":
            raise
        raise DataError(
            "This file cannot be opened as a workbook: it is damaged, has a password, or is another kind of "
            "document. Open it in a spreadsheet and save it again as .xlsx or CSV."
        ) from error


class Workbook:
    """An Excel or OpenDocument file, whose sheets are read on demand."""

    def __init__(self, raw: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.has_uncomputed = False
        self._extents: dict[str, extents.Extent] = {}
        self._xlsx: zipfile.ZipFile | None = None
        with _readable():
            if raw.startswith(_OLE):
                self._extents, raw = extents.xls_extents(raw)
            else:
                self._scan(open_zip(raw))
            # Only an .xlsx file is read one sheet at a time.
            for name, extent in self._extents.items():
                extent.check(name)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = tuple(sheet.name for sheet in sheets)
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def _scan(self, archive: zipfile.ZipFile) -> None:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()), "workbook")
        parts = archive.namelist()
        if "content.xml" in parts:
            with archive.open("content.xml") as stream:
                self._extents = extents.ods_extents(stream)
        elif "xl/workbook.bin" in parts:
            sheets = [part for part in parts if part.startswith("xl/worksheets/") and part.endswith(".bin")]
            self._extents = {part: extents.xlsb_extent(archive.read(part)) for part in sheets}
        else:
            self._xlsx = archive

    def grid(self, name: str) -> Grid:
        """Read one sheet."""
        with _readable():
            if self._xlsx:
                extent = extents.xlsx_extent(self._xlsx, self._book.sheet_names.index(name))
                extent.check(name)
            else:
                extent = self._extents.get(name, extents.Extent())
            sheet = self._book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            limits.check_shape(last_row, last_column + 1)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            merged = sheet.merged_cell_ranges or []
        self.has_uncomputed |= bool(extent.uncomputed)
        _mark_uncomputed(rows, extent.uncomputed)
        if (
            sheet.width == 1 and not extent.uncomputed and all(isinstance(row[-1], str) for row in rows)
        ):  # a CSV pasted into one column
            return split_text("\n".join(str(row[-1]) for row in rows))
        lines = np.arange(1, len(rows) + 1)
        header, start, notes = find_header(rows[:HEAD_ROWS], lines[:HEAD_ROWS].tolist())
        # A label or an age merged down a column belongs to every row that it spans.
        for (top, left), (bottom, right) in merged:
            if left == right <= last_column and start <= top < len(rows):
                for row in rows[top + 1 : bottom + 1]:
                    row[left] = rows[top][left]
        if len(rows) > 2 * len(extent.rows):  # mostly the empty rows above a far cell
            kept = [i for i in range(start, len(rows)) if rows[i].count("") < len(rows[i])]
            return Grid(pd.DataFrame([rows[i] for i in kept], dtype=object), lines[kept], header, notes)
        return Grid(pd.DataFrame(rows[start:], dtype=object), lines[start:], header, notes)


def _mark_uncomputed(rows: list[list[Any]], cells: list[extents.Cell]) -> None:
    """Keep a formula without a result from passing for an empty cell."""
    if not cells:
        return
    width = max(len(rows[0]) if rows else 0, *(column for _, column in cells))
    rows.extend([] for _ in range(len(rows), max(cells)[0]))
    for row in rows:
        row.extend([""] * (width - len(row)))
    for line, column in cells:
        rows[line - 1][column - 1] = UNCOMPUTED
    for line, column in cells:
        if rows[line - 1].count("") == width - 1:  # alone in its row it is no fish, but a sum or a spare formula
            rows[line - 1][column - 1] = ""
