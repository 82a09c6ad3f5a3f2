"""Where a sheet's cells lie, found before the reader sets aside memory for their whole rectangle.

The size that a sheet declares is never used: it may be absent, wrong, or stretched by formatting alone.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from typing import IO
from xml.etree import ElementTree

from growthwidgets.data.reading.files import limits
from growthwidgets.text import quoted

Cell = tuple[int, int]  # row and column, from 1

_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*)/>|c\b([^>]*)>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_REFERENCE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]*)(\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_VALUE = re.compile(rb"<(?:\w+:)?[vt]\b[^>/]*>([^<]+)")
_COMPUTED = re.compile(rb"(?:</f>|<f [^>]*/>)<v>(?!<)")
_REPEATED_ROWS = re.compile(rb"""number-rows-repeated=["'](\d+)""")
_REPEATED_COLUMNS = re.compile(rb"""number-columns-repeated=["'](\d+)""")
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell")
_ODS_SHEET = re.compile(rb"""<table:table\s[^>]*?table:name=(["'])(.*?)\1""")
_ODS_FORMULA = re.compile(rb"<table:table-cell(?![^>]*office:(?:\w+-)?value=)[^>]*table:formula=[^>]*>(?!\s*<text:p)")


@dataclass
class Extent:
    """The filled cells of a sheet, and its formulas that hold no result."""

    rows: list[int] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    uncomputed: list[Cell] = field(default_factory=list)
    width: int = 0  # the columns in use, where only the last cell of each row is listed

    def add(self, row: int, column: int) -> None:
        """Record a filled cell."""
        self.rows.append(row)
        self.columns.append(column)

    def check(self, sheet: str) -> None:
        """Refuse a sheet that is too large, or that one far cell makes so."""
        if not self.rows:
            return
        height = len(set(self.rows))
        width = max(self.width, len(set(self.columns)))
        limits.check_shape(height - 1, width)
        bottom = max(self.rows)
        right = max(self.columns)
        room = min(limits.MAX_CELLS, limits.MAX_EMPTY_CELLS + 3 * height * width)
        if bottom * right > room or right > limits.MAX_COLUMNS:
            far = self.rows.index(bottom) if bottom * width > right * height else self.columns.index(right)
            raise limits.TooLarge(
                f"The sheet {quoted(sheet)} is too large: it has a cell at "
                f"{_letters(self.columns[far])}{self.rows[far]}, far from the others. "
                "Delete that cell, or copy the table to a new workbook."
            )


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


def _pieces(stream: IO[bytes], end: bytes) -> Iterator[bytes]:
    """Give a stream in pieces of about 100 KB that stop at `end`."""
    held: list[bytes] = []
    while more := stream.read(100_000):
        before, found, after = more.rpartition(end)
        if found:
            yield b"".join([*held, before, found])
            held.clear()
        held.append(after)
    yield b"".join(held)


def xlsx_extent(archive: zipfile.ZipFile, position: int) -> Extent:
    """Scan one sheet of an .xlsx or .xlsm file."""
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    listing = next(part for part in parts if re.search(r"(?:^|/)_rels/workbook\w*\.xml\.rels$", part))
    folder, file = listing.removesuffix(".rels").split("_rels/")
    book = archive.read(parts[folder + file])
    listed = ElementTree.fromstring(book).findall(".//{*}sheets/{*}sheet")[position]
    key = next(value for name, value in listed.items() if name.endswith("}id"))
    relations = ElementTree.fromstring(archive.read(parts[listing]))
    target = next(relation.attrib["Target"] for relation in relations if relation.get("Id") == key)
    part = posixpath.normpath(posixpath.join(folder, target.removeprefix(folder))).lstrip("/")
    # Some writers store 0 for every formula, and ask the spreadsheet to compute them when it opens.
    doubt_zeros = re.search(rb'fullCalcOnLoad="(?:1|true)"', book) is not None
    extent = Extent()
    row = 0
    right = 0
    results: dict[Cell, bytes] = {}
    with archive.open(parts[part.lower()]) as stream:
        for piece in _pieces(stream, b"row>"):
            formulas = piece.count(b"<f")
            settled = not formulas or (not doubt_zeros and formulas == len(_COMPUTED.findall(piece)))
            if settled and (last := _continues_table(piece, row, right)):
                extent.rows += range(row + 1, last + 1)
                extent.columns += [right] * (last - row)
                row = last
            else:
                known = len(extent.columns)
                row = _add_cell_by_cell(piece, row, extent, results)
                right = max([right, *extent.columns[known:]])
    if doubt_zeros and set(results.values()) == {b"0"}:
        extent.uncomputed += results
    return extent


def _continues_table(piece: bytes, row: int, right: int) -> int | None:
    """Give the last row of a piece that only adds well-filled rows to the table; one search shows it."""
    place = _REFERENCE.search(piece, max(0, piece.rfind(b"<row ")))
    last = int(place[2]) if place else 0
    if not 0 < (last - row) * right <= 4 * piece.count(b"</c>") or b":c>" in piece:
        return None

    def up_to(text: str, low: str, high: str) -> str:
        """Match what is shorter than `text`, or as long and starts no higher."""
        return f"[{low}-{text[0]}]?[{low}-{high}]{{0,{len(text) - 1}}}"

    inside = up_to(_letters(right), "A", "Z") + up_to(str(last), "0", "9")
    return None if re.search(f'<c(?! r="{inside}")(?:>|\\s[^>]*[^/]>)'.encode(), piece) else last


def _add_cell_by_cell(piece: bytes, row: int, extent: Extent, results: dict[Cell, bytes]) -> int:
    """Add cells in any spelling, also those placed only by their order, and give the last row."""
    column = 0
    for tag in _ROW_OR_CELL.finditer(piece):
        of_row, of_empty, of_cell, content = tag.groups()
        place = _REFERENCE.search(of_row or of_empty or of_cell or b"")
        if of_row is not None:
            row = int(place[2]) if place else row + 1
            column = 0
            continue
        column += 1
        if place:
            column = 0
            for letter in place[1].upper():
                column = 26 * column + letter - ord("A") + 1
        if content:
            cell = (int(place[2]) if place else row, column)
            value = _VALUE.search(content)
            formula = _FORMULA.search(content)
            if value or formula or b"is" in content:
                extent.add(*cell)
            if formula and value:
                results[cell] = value[1]
            elif formula and b'"str"' not in of_cell:  # "str" marks a result that is empty text
                extent.uncomputed.append(cell)
    return row


def ods_extents(stream: IO[bytes]) -> dict[str, Extent]:
    """Scan the content of an .ods file, in which one tag can stand for many rows or columns."""
    extents = {}
    extent = Extent()
    row = 0
    for piece in _pieces(stream, b"</table:table-row>"):
        has_formulas = b"table:formula" in piece
        has_sheets = _ODS_SHEET.search(piece)
        for part in re.split(rb"<table:table-row(?=[\s>/])", piece):
            repeated = _REPEATED_ROWS.search(part, 0, part.find(b">"))
            if _ODS_CELL.search(part) or repeated or part.startswith(b"/>"):
                first = row + 1
                row = row + (int(repeated[1]) if repeated else 1)
                last = part.rfind(b"office:value")
                last = max(last, part.rfind(b"-value=", last + 1))
                if has_formulas:
                    last = max(last, part.rfind(b"table:formula"))
                    extent.uncomputed += [(first, _ods_column(part, f.end() - 1)) for f in _ODS_FORMULA.finditer(part)]
                if last >= 0:
                    extent.add(row, _ods_column(part, last))
                    if extent.columns[-1] > extent.width:
                        extent.width = max(extent.width, part.count(b"office:value-type"))
            for sheet in _ODS_SHEET.finditer(part) if has_sheets else ():
                extent = Extent()
                row = 0
                extents[unescape(sheet[2].decode())] = extent
    return extents


def _ods_column(row: bytes, position: int) -> int:
    """Give the last column of the cell whose tag holds this position."""
    end = row.find(b">", position)
    repeats = sum(int(times) - 1 for times in _REPEATED_COLUMNS.findall(row, 0, end))
    return len(_ODS_CELL.findall(row, 0, end)) + repeats


def xls_extents(raw: bytes) -> tuple[dict[str, Extent], bytes]:
    """Scan the records of an .xls file ([MS-XLS] 2.3), and give it back with no declared sizes."""
    import olefile

    copy = io.BytesIO(raw)
    file = olefile.OleFileIO(copy)
    name = "Workbook" if file.exists("Workbook") else "Book"
    stream = bytearray(file.openstream(name).read())
    names: dict[int, str] = {}
    extents: dict[str, Extent] = {}
    extent = Extent()
    position = 0
    computed = False
    while position + 8 <= len(stream):
        kind, size, row, column = struct.unpack_from("<4H", stream, position)
        if kind in (0x0203, 0x027E, 0x00FD, 0x0204, 0x00D6, 0x0205):  # numbers, texts and truth values
            extent.add(row + 1, column + 1)
        elif kind == 0x00BD:  # a run of numbers
            for offset in range((size - 6) // 6):
                extent.add(row + 1, column + offset + 1)
        elif kind == 0x0006:  # a formula
            extent.add(row + 1, column + 1)
            extent.uncomputed.append((row + 1, column + 1))
            # Writers that compute nothing store empty text as every result.
            computed = computed or stream[position + 10 : position + 18] != b"\x03\0\0\0\0\0\xff\xff"
        elif kind == 0x0200:  # the declared size, for all of which the reader would reserve memory
            stream[position + 4 : position + 4 + size] = bytes(size)
        elif kind == 0x0085:  # where a sheet starts
            names[row + (column << 16)] = _xls_name(bytes(stream[position + 10 : position + 4 + size]))
        elif kind == 0x0809 and position in names:
            extent = extents[names[position]] = Extent()
        elif kind == 0x002F:
            raise ValueError("The workbook has a password.")
        position += 4 + size
    if computed:
        for extent in extents.values():
            extent.uncomputed.clear()
    file.write_stream(name, bytes(stream))
    return extents, copy.getvalue()


def _xls_name(text: bytes) -> str:
    """Read a sheet's name: its length, a flag for two bytes a letter (since Excel 97), and the letters."""
    return text[2:].decode("utf-16-le", "replace") if text[1] == 1 else text[-text[0] :].decode("latin-1")


def xlsb_extent(data: bytes) -> Extent:
    """Scan the records of one sheet of an .xlsb file ([MS-XLSB] 2.1.4)."""
    extent = Extent()
    position = 0
    row = 0

    def number() -> int:
        nonlocal position
        value = 0
        for shift in range(0, 28, 7):
            value |= (data[position] & 0x7F) << shift
            position += 1
            if data[position - 1] < 0x80:
                break
        return value

    while position < len(data):
        kind = number()
        size = number()
        place = int.from_bytes(data[position : position + 4], "little") + 1
        if kind == 0:
            row = place
        elif 2 <= kind <= 11:
            extent.add(row, place)
        position += size
    return extent
