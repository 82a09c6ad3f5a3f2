"""Saved work on a disk."""

import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from ....data.reading.files.sources import file_bytes, is_saved_work
from ....errors import DataError


def names_saved_work(source: Any) -> bool:
    """Any ``.json`` counts, since a browser renames a second download to ``fish.growth (1).json``."""
    return isinstance(source, str | os.PathLike) and os.fsdecode(source).lower().endswith(".json")


def _as_path(path: Any) -> str:
    if not isinstance(path, str | os.PathLike):
        raise DataError(f'Saved work needs a path, such as "walleye.growth.json", and not a {type(path).__name__}.')
    return os.fsdecode(path)


def read_file(path: Any) -> bytes:
    return file_bytes(_as_path(path))


def write_file(path: Any, content: bytes) -> None:
    """Write beside the target and then rename, so that a failure leaves any earlier file whole."""
    name = _as_path(path)
    try:
        target = Path(os.path.realpath(os.path.expanduser(name)))
        if target.exists() and not _may_replace(target):
            raise DataError(f"{name!r} exists, and is not saved work. Choose a name that ends in .growth.json.")
        draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
        try:
            with open(draft, "xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):  # there is no earlier file, or the disk has no permissions
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except DataError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DataError(f"The work was not saved as {name[:300]!r}: {cause}. Choose another place.") from error


def _may_replace(target: Path) -> bool:
    """A slip of the hand must not overwrite the table of fish."""
    if not target.is_file():
        return False
    with open(target, "rb") as file:
        head = file.read(200)
    return names_saved_work(target) or not head or is_saved_work(head)
