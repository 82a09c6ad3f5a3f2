"""Prepares Python in the browser. It runs before this package is there, and so imports nothing of it.

Pyodide's own installer compiles every extension module of a wheel at once. Here each is compiled when it is imported.
"""

import io
import numbers
import os
import sys
import sysconfig
import zipfile
from collections.abc import Callable, Mapping, Sequence
from importlib import invalidate_caches
from pathlib import Path
from typing import Any


def unpack(content: bytes, folder: str | None = None) -> None:
    """Unzip a wheel, by default among the installed packages."""
    folder = folder or sysconfig.get_path("purelib")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.infolist():
            if member.is_dir() or member.filename.endswith((".pyi", ".pxd", ".pyx", ".h", ".a")):
                continue
            path = archive.extract(member, folder)
            # Bytecode is valid while its source has the same time. With the checksum as the time, the bytecode
            # of an earlier visit serves exactly as long as the source is unchanged.
            checksum = member.CRC % 2**31
            os.utime(path, (checksum, checksum))
    invalidate_caches()


def keep_bytecode(folder: str) -> None:
    """Keep all bytecode in `folder`. That of the standard library can be kept only once it is out of its zip."""
    sys.pycache_prefix, sys.dont_write_bytecode = folder, False
    archive = next(entry for entry in sys.path if entry.endswith(".zip"))
    unpack(Path(archive).read_bytes(), sysconfig.get_path("stdlib"))
    sys.path.remove(archive)


class OnDemand:
    """An import hook that installs a module's wheels when it is first imported."""

    def __init__(self, wheels: Mapping[str, Sequence[str]], download: Callable[[str], bytes]) -> None:
        self._wheels, self._download = dict(wheels), download

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        """Install, and leave the finding to Python's own finders."""
        if name not in self._wheels:
            return
        try:
            contents = [self._download(address) for address in self._wheels[name]]
        except Exception as error:
            raise ImportError(f"{name} could not be downloaded. Check the connection, and try again.") from error
        for content in contents:
            unpack(content)
        del self._wheels[name]


def mend_widget_messages() -> None:
    """The kernel sends None as JavaScript's `undefined`, which is dropped: a hidden widget would never come back."""
    from pyodide.ffi import jsnull
    from pyodide_kernel.comm import Comm

    def plain(value: Any) -> Any:
        if value is None:
            return jsnull
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        if isinstance(value, numbers.Real) and not isinstance(value, int | float):
            return float(value)  # one of NumPy's
        return value

    publish = Comm.publish_msg

    def publish_plainly(comm: Any, msg_type: str, data: Any = None, **others: Any) -> None:
        publish(comm, msg_type, plain(data or {}), **others)

    Comm.publish_msg = publish_plainly
