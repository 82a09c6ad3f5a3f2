"""The files that a course system exports: a folder or a zip, with or without a folder or a zip for each student."""

import os
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from ..data.reading.files.archives import is_archive, open_zip
from ..errors import DataError
from ..text import quoted
from . import limits

_DEEPEST = 2  # zips within zips
_SYSTEM_FILES = {"thumbs.db", "desktop.ini", "__macosx"}


class Submitted(NamedTuple):
    name: str
    content: bytes = b""  # cut off just beyond the limit of a hand-in
    problem: str = ""


def submitted_files(path: Path, skipped: Collection[Path] = ()) -> Iterator[Submitted]:
    """Every file in turn. Nothing is unpacked to the disk, and no link is followed."""
    collector = _Collector()
    if path.is_file():
        yield from collector.from_file(path.name, partial(_opened, path), 0)
        return
    if not path.is_dir():
        raise DataError(f"There is no folder or zip {quoted(path)}. Check its name.")
    for folder, folders, names in os.walk(path):
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        for file in (Path(folder, name) for name in sorted(names) if not _is_hidden(name)):
            name = file.relative_to(path).as_posix()
            if file.is_symlink() or not file.is_file():
                yield Submitted(name, problem="It is a link or a device, and was not read. Copy the file itself.")
            elif file.resolve() not in skipped:
                yield from collector.from_file(name, partial(_opened, file), 0)


def _opened(path: Path) -> IO[bytes]:
    return path.open("rb")


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_FILES


class _Collector:
    """Counts what has been read against the limits."""

    def __init__(self) -> None:
        self._files = 0
        self._bytes = 0

    def from_file(self, name: str, opened: Callable[[], IO[bytes]], depth: int) -> Iterator[Submitted]:
        self._files += 1
        if self._files > limits.FILES or self._bytes > 2 * limits.ALL_BYTES:
            raise DataError(
                f"There are over {limits.FILES:,} files, or over {limits.ALL_BYTES >> 20} MB of them. "
                "Mark them in parts, and leave out what is no hand-in."
            )
        try:
            content = self._read(opened, depth)
            archive = _as_archive(content) if depth < _DEEPEST else None
        except (DataError, OSError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
            yield Submitted(name, problem=f"It cannot be read: {error}")
            return
        if archive is None:
            yield Submitted(name, content)
            return
        for member in archive.infolist():
            parts = PurePosixPath(member.filename).parts
            if not member.is_dir() and not any(part != ".." and _is_hidden(part) for part in parts):
                yield from self.from_file(f"{name}/{member.filename}", partial(archive.open, member), depth + 1)

    def _read(self, opened: Callable[[], IO[bytes]], depth: int) -> bytes:
        with opened() as stream:
            content = stream.read(limits.HAND_IN_BYTES + 1)
            if content.startswith(b"PK") and depth == 0:
                content += stream.read(limits.ALL_BYTES)
        self._bytes += len(content)
        if content.startswith(b"PK") and len(content) > (limits.HAND_IN_BYTES if depth else limits.ALL_BYTES):
            raise DataError("it is too large a zip. Unpack it, and give the hand-ins.")
        return content


def _as_archive(content: bytes) -> zipfile.ZipFile | None:
    return open_zip(content) if is_archive(content) else None
