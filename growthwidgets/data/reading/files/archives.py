"""Compressed files and archives, unpacked within the limit on a file's size."""

import importlib
import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import IO

from growthwidgets.data.reading.files import limits
from growthwidgets.data.reading.files.decoding import check_not_r
from growthwidgets.errors import DataError

_COMPRESSED = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY": "bz2", rb"\xfd7zXZ": "lzma"}
_OF_WORKBOOKS = {"[content_types].xml", "xl/workbook.xml", "xl/workbook.bin", "mimetype"}
_TABLES = {"", ".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".gz", ".zip"}
_ABOUT = re.compile(r"read.?me|meta.?data|licen[cs]e|citation|manifest|disclaimer|dictionary|codebook", re.IGNORECASE)
_DAMAGED = "This compressed file is damaged or cut short. Download it again, or unpack it and give the table."


def decompressed(raw: bytes) -> bytes:
    """Undo gzip, bzip2 or xz; other bytes are given back."""
    for signature, name in _COMPRESSED.items():
        if re.match(signature, raw):
            module = importlib.import_module(name)  # not every Python is built with all three
            try:
                with module.open(io.BytesIO(raw)) as stream:
                    return _unpacked(stream)
            except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)):
                raise DataError(_DAMAGED) from None
    return raw


def _unpacked(stream: IO[bytes]) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(1 << 20):
        if not content.tell():
            check_not_r(piece)
        content.write(piece)
        limits.check_bytes(content.tell(), "unpacked file")
    return content.getvalue()


def is_archive(raw: bytes) -> bool:
    """Tell a .zip file from a workbook, which is one too."""
    return raw.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not _OF_WORKBOOKS & set(
        map(str.lower, open_zip(raw).namelist())
    )


def open_zip(raw: bytes) -> zipfile.ZipFile:
    """Open an archive or a workbook whose files can be unpacked piece by piece."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise DataError("This workbook or archive is damaged or cut short. Download or save it again.") from None
    for member in archive.infolist():
        if member.flag_bits & 1:
            raise DataError("This archive has a password. Unpack it, and give the table.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise DataError("This archive is compressed in an uncommon way. Unpack it, and give the table.")
    return archive


class Archive:
    """A .zip file. `tables` names the files in it that could be tables, with those about the data in `others`."""

    def __init__(self, raw: bytes) -> None:
        self._zip = open_zip(raw)
        paths = {member.filename: PurePosixPath(member.filename) for member in self._zip.infolist()}
        files = [
            name
            for name, path in paths.items()
            if not name.endswith("/") and "__MACOSX" not in path.parts and not path.name.startswith((".", "~$"))
        ]
        if not files:
            raise DataError("This archive is empty. Download it again.")
        likely = [name for name in files if paths[name].suffix.lower() in _TABLES]
        data = [name for name in files if not _ABOUT.search(paths[name].name)]
        self.tables = tuple([name for name in data if name in likely] or data or likely or files)
        self.others = tuple(name for name in files if name not in self.tables)
        limits.check_unpacked(sum(self._zip.getinfo(name).file_size for name in self.tables), "archive")

    def read(self, name: str) -> bytes:
        """Unpack one file."""
        try:
            with self._zip.open(name) as stream:
                return _unpacked(stream)
        except DataError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, ValueError):
            raise DataError(_DAMAGED) from None
