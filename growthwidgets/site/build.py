"""Builds a site beside the old one, and then exchanges the parts that are ours."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..errors import DataError
from ..labs.handout import handout_files
from ..labs.lab import ENDING
from ..labs.lab_file import read_lab
from ..launch import UPLOAD_MB, copy_missing, shipped_notebooks
from . import packages
from .packages import SiteError

HERE = Path(__file__).parent
MARKER = "growthwidgets-site.txt"
MARKER_TEXT = "Built by `growthwidgets site`. Building again replaces index.html and jupyter/, and keeps the rest.\n"
OURS = Path("jupyter", "growthwidgets")
DATA_ENDINGS = (
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".zip",
    ".gz",
    ".json",
    ".toml",
)
_SCRATCH = ".growthwidgets-build-"
_KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel"
# The kernel installs whichever of these it is not told that it has. Completion works without jedi.
_KERNEL_PACKAGES = ["micropip", "piplite", "ipykernel", "comm", "pyodide-kernel", "jedi", "ipython"]


def build(folder: Path, files: Sequence[Path] = (), pyodide: Path | None = None) -> None:
    """Build or renew the site in `folder`, adding `files` to those that it has. A failure changes nothing."""
    _check_folder(folder)
    _check_files(files)
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        # Inside the folder, so that its parts can be moved into place and need not be copied.
        with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=folder) as scratch:
            new = Path(scratch, "new").resolve()
            _assemble(new, folder, files, pyodide)
            _exchange(new, folder, Path(scratch, "old"))
    except BaseException:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise


def _check_folder(folder: Path) -> None:
    if not folder.exists() or (folder / MARKER).is_file():
        return
    if not folder.is_dir():
        raise SiteError(f"{folder} is a file. Name the site's folder first, and then the files to put in it.")
    if any(not path.name.startswith(_SCRATCH) for path in folder.iterdir()):
        raise SiteError(f"{folder} is not empty, and is not a growthwidgets site. Name a new or an empty folder.")


def _check_files(files: Sequence[Path]) -> None:
    by_name: dict[str, Path] = {}
    for file in files:
        if file.is_dir():
            raise SiteError(f"{file} is a folder. Name the files in it, as in {file / '*.csv'}.")
        if not file.is_file():
            raise SiteError(f"There is no file {file}. Check the name.")
        other = by_name.setdefault(file.name.casefold(), file)
        if not other.samefile(file):
            raise SiteError(f"{other} and {file} have the same name. Rename one.")


def _assemble(new: Path, old: Path, files: Sequence[Path], pyodide: Path | None) -> None:
    """Write into `new` all that is to be added to the old site, or to replace a part of it."""
    from jupyterlite_pyodide_kernel.constants import PYODIDE_CDN_URL

    (new / "files").mkdir(parents=True)
    for file in files:
        if file.suffix != ".toml":
            shutil.copyfile(file, new / "files" / file.name)
    for name, content in _students_copies([file for file in files if file.suffix == ".toml"]).items():
        (new / "files" / name).write_bytes(content)
    if pyodide is not None:
        packages.copy_pyodide(pyodide, new / "pyodide")
    has_pyodide = pyodide is not None or (old / "pyodide" / packages.LOCK).is_file()

    source = new.with_name("source")
    for layer in (new / "files", old / "files"):  # a missing folder adds nothing
        copy_missing(layer, source / "files")
    class_files = _addresses(source / "files")
    if not any(name.endswith(ENDING) for name in class_files):
        for example in shipped_notebooks().glob(f"*{ENDING}"):
            shutil.copyfile(example, source / "files" / example.name)
            class_files[example.name] = f"../files/{example.name}"  # among JupyterLite's, which a build replaces
    for notebook in shipped_notebooks().glob("*.ipynb"):
        if not (source / "files" / notebook.name).exists():
            shutil.copyfile(notebook, source / "files" / notebook.name)
    version = _version_of_scripts()
    _build_jupyterlite(source, new / "jupyter", version)

    ours = new / OURS
    ours.mkdir()
    for path in (HERE / "web").iterdir():
        text = path.read_text(encoding="utf-8")
        (ours / path.name).write_text(text.replace("?VERSION", f"?{version}"), encoding="utf-8")
    (ours / "index.html").rename(new / "index.html")
    shutil.copyfile(HERE / "installer.py", ours / "installer.txt")  # some hosts run or refuse a .py file
    packages.write_pure_packages(ours / "packages.zip")
    settings = {
        "pyodide": "../../pyodide/" if has_pyodide else f"{PYODIDE_CDN_URL}/",
        "kernel": packages.KERNEL,
        "first": packages.FIRST,
        "later": packages.LATER,
        "unused": packages.UNUSED,
        "calamine": packages.add_calamine(ours, old / OURS),
        "files": class_files,
        "environment": {
            "GROWTHWIDGETS_DATA": "/examples",
            "GROWTHWIDGETS_FILES": "/class:.",
            "GROWTHWIDGETS_UPLOAD_MB": str(UPLOAD_MB),
        },
    }
    _write_json(ours / "settings.json", settings)
    (new / MARKER).write_text(MARKER_TEXT, encoding="utf-8")
    (new / ".nojekyll").touch()  # or GitHub Pages leaves out the files whose names start with an underscore


def _students_copies(labs: Sequence[Path]) -> dict[str, bytes]:
    """A site is open to its visitors, so it never gets a teacher's own file."""
    copies: dict[str, bytes] = {}
    for path in labs:
        try:
            copies |= handout_files(read_lab(path))
        except DataError as error:
            raise SiteError(f"{path.name} has faults.\n{error}") from None
    return copies


def _version_of_scripts() -> str:
    """It is part of their addresses, so that after an upgrade no browser mixes old scripts with new."""
    scripts = b"".join(path.read_bytes() for path in sorted((HERE / "web").iterdir()))
    return hashlib.sha256(scripts).hexdigest()[:12]


def _addresses(folder: Path) -> dict[str, str]:
    """Those of the data and saved work, by name. Each changes with its file, so that no browser keeps an old copy."""
    return {
        path.name: f"../../files/{quote(path.name)}?{hashlib.sha256(path.read_bytes()).hexdigest()[:12]}"
        for path in sorted(folder.iterdir())
        if path.is_file() and path.suffix.lower() in DATA_ENDINGS
    }


def _build_jupyterlite(source: Path, output: Path, version: str) -> None:
    for notebook in source.glob("files/**/*.ipynb"):
        _name_kernel(notebook)
    kernel = {
        "pyodideUrl": f"./growthwidgets/start.js?{version}",
        "disablePyPIFallback": True,
        "loadPyodideOptions": {"packages": _KERNEL_PACKAGES},
    }
    _write_json(source / "jupyter-lite.json", _page_config(litePluginSettings={_KERNEL: kernel}))
    # The first page needs no service worker, which plain HTTP and private windows do not allow.
    no_worker = ["@jupyterlite/application-extension:service-worker-manager"]
    _write_json(source / "repl" / "jupyter-lite.json", _page_config(disabledExtensions=no_worker))
    options = {
        "apps": ["lab", "repl"],
        "output_dir": str(output),
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "ignore_sys_prefix": ["federated_extensions"],
        "federated_extensions": [str(folder) for folder in packages.extension_folders()],
    }
    _write_json(source / "jupyter_lite_config.json", {"LiteBuildConfig": options})
    result = packages.run_module("jupyterlite_core", "build", folder=source)
    if result.returncode:
        raise SiteError(f"JupyterLite's build failed. It ended with:\n{result.stdout[-2000:]}")

    page = output / "repl" / "index.html"
    hooks = '<script>parent.watchFrame?.(window)</script><link rel="stylesheet" href="../growthwidgets/frame.css">'
    page.write_text(page.read_text(encoding="utf-8").replace("<head>", f"<head>{hooks}", 1), encoding="utf-8")


def _name_kernel(path: Path) -> None:
    """Name the site's one kernel, so that no one is asked to choose."""
    try:
        notebook = json.loads(path.read_text(encoding="utf-8"))
        notebook["metadata"]["kernelspec"] = {"name": "python", "display_name": "Python", "language": "python"}
    except (ValueError, KeyError, TypeError):
        raise SiteError(f"{path.name} is not a Jupyter notebook. Save it again, or leave it out.") from None
    _write_json(path, notebook)


def _page_config(**settings: Any) -> dict[str, Any]:
    return {"jupyter-lite-schema-version": 0, "jupyter-config-data": settings}


def _write_json(path: Path, content: object) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(content), encoding="utf-8")


def _exchange(new: Path, folder: Path, old: Path) -> None:
    """Move each part of `new` into `folder`, and what was in its place to `old`. A failure moves all back."""
    (old / "files").mkdir(parents=True)
    parts = [path for path in new.iterdir() if path.name != "files"]
    parts += (new / "files").iterdir() if (folder / "files").is_dir() else [new / "files"]
    moves = []
    for part in (path.relative_to(new) for path in parts):
        if (folder / part).exists():
            moves.append((folder / part, old / part))
        moves.append((new / part, folder / part))
    done = []
    try:
        for source, target in moves:
            source.rename(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.rename(source)
        raise
