"""The data files that lie beside the notebook, such as a teacher's."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".zip", ".gz")
_SAVED_WORK = re.compile(r".*\.growth ?(\(\d+\))?\.json")  # a browser numbers a second download
_NOT_DATA = re.compile(r"[.~]|(readme|requirements|licen[cs]e|runtime)\b.*\.txt$")  # ~ starts Excel's lock files


def _holds_data(name: str) -> bool:
    return bool(name.endswith(TABLE_SUFFIXES) or _SAVED_WORK.fullmatch(name))


def nearby_files(is_wanted: Callable[[str], bool] = _holds_data) -> list[Path]:
    """The files of the folders in ``GROWTHWIDGETS_FILES``, or else of the working folder, each name once."""
    found: dict[str, Path] = {}
    for folder in os.environ.get("GROWTHWIDGETS_FILES", "").split(os.pathsep):
        with suppress(OSError):  # a folder that is missing or closed to us offers nothing
            for path in Path(folder).iterdir():
                if is_wanted(path.name.lower()) and not _NOT_DATA.match(path.name.lower()) and path.is_file():
                    found.setdefault(path.name, path)
    return [found[name] for name in sorted(found, key=str.lower)]
