"""Public data files: listed in the package, downloaded on first use and checked against their hash."""

import csv
import hashlib
import os
import sys
import tempfile
import uuid
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from growthwidgets.errors import DataError

_TIMEOUT = 15  # seconds of silence from the server


class ServerUnavailable(DataError):
    """A download failed for a reason that would stop those of other files too."""


class PublicFile(NamedTuple):
    """A row of public_catalog.csv. `individual` is column names separated by spaces.

    For tag returns, `size` is the columns at release and at recapture, and `age` is the years at liberty.
    """

    file: str
    title: str
    age: str
    size: str
    unit: str
    group: str
    individual: str
    what: str
    licence: str
    credit: str
    sha256: str
    url: str

    @property
    def kind(self) -> str:
        return "tags" if len(self.size.split()) == 2 else "ages"

    def arguments(self) -> dict[str, Any]:
        """Those with which `read` or `read_tags` takes the file."""
        if self.kind == "tags":
            release, recapture = self.size.split()
            return {
                "release": release,
                "recapture": recapture,
                "time": self.age,
                "time_unit": "year",
                "unit": self.unit,
            }
        columns = {"age": self.age, "size": self.size, "group": self.group or None}
        return columns | {"unit": self.unit, "count": False, "individual": self.individual.split() or False}


@cache
def public_files() -> dict[str, PublicFile]:
    """Give the public files by their name without its ending."""
    text = files("growthwidgets.data.examples").joinpath("public_catalog.csv").read_text(encoding="utf-8")
    return {Path(row["file"]).stem: PublicFile(**row) for row in csv.DictReader(text.splitlines())}


def cache_folder() -> Path:
    """Give the folder that GROWTHWIDGETS_DATA names, or else the user's cache."""
    if folder := os.environ.get("GROWTHWIDGETS_DATA"):
        return Path(folder).expanduser()
    import pooch

    return Path(pooch.os_cache("growthwidgets"))


def cached(entry: PublicFile) -> bytes | None:
    """Give a file's content if the cache holds it with the right hash."""
    return _look_in_cache(entry)[0]


def fetch(entry: PublicFile) -> bytes:
    """Give a file's checked content. A cache that cannot be written is read, and otherwise left alone."""
    folder = cache_folder()
    content, cache_fault = _look_in_cache(entry)
    if content is not None:
        # A copy that only its owner can read is of no use in a shared folder.
        _add_permissions(folder / entry.file, 0o044)
        return content
    if sys.platform == "emscripten":
        raise ServerUnavailable(
            f"This site downloads no public examples. Save {entry.url} to your computer and upload it, "
            "or choose a bundled example."
        )
    try:
        content = _download(entry)
    except (OSError, ValueError) as error:
        status = getattr(getattr(error, "response", None), "status_code", None)
        this_file_only = status in (404, 410) or not isinstance(error, OSError)
        raise (DataError if this_file_only else ServerUnavailable)(
            f"{cache_fault}{entry.file} could not be downloaded from {entry.url}: {_cause(error)} "
            f"If you can get the file another way, put it, unchanged, in {folder} "
            "(GROWTHWIDGETS_DATA can name another folder). The bundled examples need no download."
        ) from error
    with suppress(OSError):
        _store(content, folder / entry.file)
    return content


def _look_in_cache(entry: PublicFile) -> tuple[bytes | None, str]:
    """Give the cached content, or else None and what is wrong with the copy, if there is one."""
    path = cache_folder() / entry.file
    try:
        content = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None, ""
    except PermissionError:
        return None, f"{path} cannot be read: permission is denied. Its owner can run: chmod -R a+rX '{path.parent}'. "
    except OSError as error:
        return None, f"{path} cannot be read ({error.strerror}). "
    if hashlib.sha256(content).hexdigest() != entry.sha256:
        return None, "The copy in the cache has the wrong hash, and "
    return content, ""


def _download(entry: PublicFile) -> bytes:
    import pooch

    # A notebook would show the progress messages in red, like errors.
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("WARNING")
    try:
        with tempfile.TemporaryDirectory() as scratch:
            downloader = pooch.HTTPDownloader(timeout=_TIMEOUT)
            path = pooch.retrieve(entry.url, f"sha256:{entry.sha256}", entry.file, scratch, downloader=downloader)
            return Path(path).read_bytes()
    finally:
        logger.setLevel(level)


def _cause(error: Exception) -> str:
    from requests import exceptions

    if isinstance(error, exceptions.HTTPError) and error.response is not None:
        return _meaning_of_status(error.response.status_code)
    if isinstance(error, exceptions.SSLError):
        return "no secure connection could be made. The network may want a login, or use a certificate of its own."
    if isinstance(error, exceptions.ProxyError):
        return "the proxy made no connection. Are you offline?"
    if isinstance(error, exceptions.ReadTimeout):
        return f"the server was silent for {_TIMEOUT:g} s. Try again later."
    if isinstance(error, exceptions.ChunkedEncodingError):
        return "the download broke off. Try again."
    if isinstance(error, exceptions.ConnectionError):
        return "the connection failed. Are you offline?"
    if isinstance(error, OSError):
        return f"{error}."
    # pooch reports a wrong hash as a plain ValueError.
    return "what arrived has the wrong hash."


def _meaning_of_status(status: int) -> str:
    if status in (404, 410):
        return f"the file is no longer at that address (HTTP {status})."
    if status == 429:
        return "the server has had too many requests from this network (HTTP 429). Try again in a few minutes."
    if status >= 500:
        return f"the server has a fault (HTTP {status}). Try again later."
    return f"the request was refused (HTTP {status})."


def _store(content: bytes, path: Path) -> None:
    """Write a file that everyone can read, whatever the umask: it is public, and a class may share the folder."""
    new_folders = [folder for folder in path.parents if not folder.exists()]
    path.parent.mkdir(parents=True, exist_ok=True)
    # The folders above the default one, such as ~/.cache, are the user's own.
    for folder in new_folders if os.environ.get("GROWTHWIDGETS_DATA") else new_folders[:1]:
        _add_permissions(folder, 0o055)
    # Under another name first, so that no one reads half a file.
    partial = path.with_name(f".{uuid.uuid4().hex}")
    try:
        partial.write_bytes(content)
        _add_permissions(partial, 0o044)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _add_permissions(path: Path, bits: int) -> None:
    # The file may be another user's, or on a file system without permissions.
    with suppress(OSError):
        mode = path.stat().st_mode
        if mode & bits != bits:
            path.chmod(mode | bits)
