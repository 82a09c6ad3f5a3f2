"""Prepares Python in the browser. It runs before this package is there, and so imports nothing of it.

Pyodide's own installer compiles every extension module of a wheel at once. Here each is compiled when it is imported.
"""

import gc
import io
import numbers
import os
import sys
import sysconfig
import zipfile
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module, invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

# Modules that the libraries import and the explorer does not use, each with the functions that are taken from it.
POSTPONED = {
    "IPython.terminal.embed": ["embed"],
    "numpy.f2py": [],
    "numpy.testing": [],
    "scipy.optimize._basinhopping": ["basinhopping"],
    "scipy.optimize._differentialevolution": ["differential_evolution"],
    "scipy.optimize._dual_annealing": ["dual_annealing"],
    "scipy.optimize._linprog": ["linprog", "linprog_verbose_callback"],
    "scipy.optimize._milp": ["milp"],
    "scipy.optimize._shgo": ["shgo"],
}
_FOR_COMPILERS = (".pyi", ".pxd", ".pyx", ".h", ".a")


def begin(bytecode: str, later: Mapping[str, Sequence[str]], download: Callable[[str], bytes]) -> "Unpacker":
    """Set up the imports, with all bytecode in the folder `bytecode`. Wheels go to the result, and then comes `end`."""
    gc.disable()  # imports make many objects and little garbage
    unpacker = Unpacker()
    sys.meta_path[:0] = [OnDemand(later, download, unpacker), unpacker, Postponer(POSTPONED)]
    sys.pycache_prefix = bytecode
    sys.dont_write_bytecode = False
    # The standard library's bytecode can be kept only once it is out of its zip. Its folder then takes the zip's place.
    archive = next(entry for entry in sys.path if entry.endswith(".zip"))
    folder = sysconfig.get_path("stdlib")
    unpacker.add(Path(archive).read_bytes(), folder)
    sys.path[sys.path.index(archive)] = folder
    return unpacker


def end() -> None:
    _mend_widget_messages()
    import_module("growthwidgets.widgets.explorer")
    gc.freeze()
    gc.enable()


class Unpacker:
    """An import hook that unzips each package of a wheel when it is first imported. Most of SciPy's never are."""

    def __init__(self) -> None:
        self._waiting: dict[str, list[Callable[[], None]]] = {}

    def add(self, content: bytes, folder: str | None = None) -> None:
        """Install a wheel, by default among the installed packages."""
        folder = folder or sysconfig.get_path("purelib")
        archive = zipfile.ZipFile(io.BytesIO(content))
        packages = {name.removesuffix("/__init__.py") for name in archive.namelist() if name.endswith("/__init__.py")}
        for package in packages:  # Python remembers what a folder holds, so these must not appear later
            os.makedirs(f"{folder}/{package}", exist_ok=True)
        for member in archive.infolist():
            if member.is_dir() or member.filename.endswith(_FOR_COMPILERS):
                continue
            owner = member.filename
            while owner and owner not in packages:
                owner = owner.rpartition("/")[0]
            self._waiting.setdefault(owner.replace("/", "."), []).append(partial(_extract, archive, member, folder))
        self.find_spec("")  # the files of no package
        invalidate_caches()

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        """Unzip, and leave the finding to Python's own finders."""
        for extract in self._waiting.pop(name, ()):
            extract()


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo, folder: str) -> None:
    path = archive.extract(member, folder)
    # Bytecode is valid while its source has the same time. With the checksum as the time, the bytecode
    # of an earlier visit serves exactly as long as the source is unchanged.
    checksum = member.CRC % 2**31
    os.utime(path, (checksum, checksum))


class Postponer:
    """An import hook that runs these modules only once a function is called, or any other name is asked of them."""

    def __init__(self, functions: Mapping[str, Sequence[str]]) -> None:
        self._functions = functions

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in self._functions else None
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _LateLoader(name, spec.origin, self._functions[name])
        return spec


class _LateLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, functions: Sequence[str]) -> None:
        super().__init__(name, path)
        self._functions = functions

    def exec_module(self, module: ModuleType) -> None:
        def real(name: str) -> Any:
            if name == "__path__":  # every `from … import` asks whether this is a package
                raise AttributeError(name)
            if vars(module).get("__getattr__") is real:
                for stand_in in ("__getattr__", *self._functions):
                    delattr(module, stand_in)
                SourceFileLoader.exec_module(self, module)
            return getattr(module, name)

        def call(name: str, /, *args: Any, **kwargs: Any) -> Any:
            return real(name)(*args, **kwargs)

        vars(module).update({name: partial(call, name) for name in self._functions}, __getattr__=real)


class OnDemand:
    """An import hook that installs a module's wheels when it is first imported."""

    def __init__(
        self, wheels: Mapping[str, Sequence[str]], download: Callable[[str], bytes], unpacker: Unpacker
    ) -> None:
        self._wheels = dict(wheels)
        self._download = download
        self._unpacker = unpacker

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        """Install, and leave the finding to Python's own finders."""
        if name not in self._wheels:
            return
        try:
            contents = [self._download(address) for address in self._wheels[name]]
        except Exception as error:
            raise ImportError(f"{name} could not be downloaded. Check the connection, and try again.") from error
        for content in contents:
            self._unpacker.add(content)
        del self._wheels[name]


def _mend_widget_messages() -> None:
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
