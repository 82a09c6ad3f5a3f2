"""The Python that a site holds: Pyodide, the workbook reader, and the pure packages that are installed here."""

import json
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from ..launch import PACKAGE

# From Pyodide: for the kernel; for the first screen, each imported while the next downloads; and on first import.
KERNEL = ("micropip", "ipython", "typing-extensions")
FIRST = ("numpy", "pandas", "scipy")
LATER = ("charset-normalizer", "matplotlib")
# pandas and matplotlib list pytz and work without it.
UNUSED = ("pytz",)
# From this environment, so that each widget library matches its JavaScript.
PURE = ("anywidget", "bqplot", "bqscales", "comm", "ipywidgets", "olefile", "psygnal", "traittypes")
EXTENSIONS = ("anywidget", "bqplot", "bqscales", "jupyterlab-widgets", "jupyterlite-pyodide-kernel")

# Those of the Pyodide that jupyterlite-pyodide-kernel 0.8.8 runs on.
PYTHON = "3.14"
ABI = "2026_0"
CALAMINE = "python-calamine>=0.6.2"
LOCK = "pyodide-lock.json"
RUNTIME = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")
_FOLDERS_LEFT_OUT = {"..", "__pycache__", "notebooks", "tests"}
# JavaScript is served apart, psygnal's compiled modules have their sources beside them, and bqplot opens one map only.
_FILES_LEFT_OUT = (".js", ".map", ".so", ".pyd", "EuropeMap.json", "USCountiesMap.json", "USStatesMap.json", "METADATA")


class SiteError(Exception):
    """The site cannot be built. The message gives the cause and the next step."""


def extension_folders() -> list[Path]:
    """The folders of the JupyterLab extensions that the site needs, wherever they are installed."""
    folders = []
    for name in EXTENSIONS:
        files = distribution(name).files or []
        found = [file for file in files if file.name == "package.json" and "labextensions" in file.parts]
        if not found:
            raise SiteError(f"{name} is installed without its JupyterLab extension. Install it again with pip.")
        folders.append(Path(min(found, key=lambda file: len(file.parts)).locate()).resolve().parent)
    return folders


def write_pure_packages(path: Path) -> None:
    """Write one zip of this package, the widget libraries and JupyterLite's kernel."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _pure_files():
            archive.writestr(name, content)


def _pure_files() -> Iterator[tuple[str, bytes]]:
    for path in sorted(PACKAGE.rglob("*")):
        inner = path.relative_to(PACKAGE.parent)
        if path.is_file() and not _FOLDERS_LEFT_OUT.intersection(inner.parts):
            yield inner.as_posix(), path.read_bytes()
    for name in ("growthwidgets", *PURE):
        installed = distribution(name)
        yield f"{name}-{installed.version}.dist-info/METADATA", (installed.read_text("METADATA") or "").encode()
    for name in PURE:
        for file in distribution(name).files or []:
            if not (file.name.endswith(_FILES_LEFT_OUT) or _FOLDERS_LEFT_OUT.intersection(file.parts)):
                yield file.as_posix(), file.read_binary()
    for folder in extension_folders():
        for wheel in sorted(folder.glob("static/pypi/*.whl")):
            if wheel.name.startswith(("ipykernel-", "piplite-", "pyodide_kernel-")):
                with zipfile.ZipFile(wheel) as archive:
                    yield from ((name, archive.read(name)) for name in archive.namelist())


def add_calamine(folder: Path, earlier: Path) -> str:
    """Put the workbook reader's wheel in `folder`, from an earlier build or else by pip, and give its name."""
    platform = f"pyemscripten_{ABI}_wasm32"
    pattern = f"python_calamine-*-{platform}.whl"
    if wheel := next(earlier.glob(pattern), None):
        shutil.copyfile(wheel, folder / wheel.name)
        return wheel.name
    options = ["--no-deps", "--only-binary=:all:", "--python-version", PYTHON, "--platform", platform]
    pip = run_module("pip", "download", "--quiet", *options, "--dest", str(folder), CALAMINE)
    if pip.returncode:
        raise SiteError(
            "pip could not download the workbook reader for the browser. A site's first build needs the internet. "
            f"pip said:\n{pip.stdout[-1000:]}"
        )
    return next(folder.glob(pattern)).name


def run_module(*arguments: str, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-X", "utf8", "-m", *arguments]
    return subprocess.run(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", errors="replace"
    )


def copy_pyodide(source: Path, folder: Path) -> None:
    """Copy the part of a Pyodide distribution that the site uses."""
    from jupyterlite_pyodide_kernel.constants import PYODIDE_VERSION

    advice = (
        f"Unpack pyodide-{PYODIDE_VERSION}.tar.bz2 from https://github.com/pyodide/pyodide/releases, "
        f"and name the folder that holds {LOCK}."
    )
    try:
        lock = json.loads((source / LOCK).read_text(encoding="utf-8"))
        if lock["info"]["abi_version"] != ABI:
            raise SiteError(f"The Pyodide in {source} is not one for Python {PYTHON}. {advice}")
        packages = _with_dependencies(lock["packages"], [*KERNEL, *FIRST, *LATER])
        names = [*RUNTIME, *(entry["file_name"] for entry in packages.values())]
    except (OSError, ValueError, KeyError, TypeError):
        raise SiteError(f"{source} is not a full copy of Pyodide. {advice}") from None
    folder.mkdir()
    for name in names:
        if not (source / name).is_file():
            raise SiteError(f"The Pyodide in {source} lacks {name}. {advice}")
        shutil.copyfile(source / name, folder / name)
    (folder / LOCK).write_text(json.dumps(lock | {"packages": packages}), encoding="utf-8")


def _with_dependencies(packages: dict[str, Any], waiting: list[str]) -> dict[str, Any]:
    found = {}
    while waiting:
        name = waiting.pop().replace("_", "-").lower()
        if name not in found:
            found[name] = packages[name]
            waiting += found[name]["depends"]
    return found
