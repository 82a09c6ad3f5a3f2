"""The ``growthwidgets`` command."""

import argparse
import codecs
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from growthwidgets import fit_command
from growthwidgets.errors import DataError, FitError
from growthwidgets.labs.lab_file import read_lab

USAGE = """growthwidgets [--dir FOLDER] [-- SERVER OPTIONS]
       growthwidgets --app [FILE] [--dir FOLDER] [-- SERVER OPTIONS]
       growthwidgets fit FILE [OPTIONS]
       growthwidgets site FOLDER [FILES...] [--pyodide FOLDER]
       growthwidgets lab new FILE | lab check FILE | lab handout FILE FOLDER
       growthwidgets mark FILE FOLDER
       growthwidgets --version"""
# The modules of the `site` extra, and what to ask pip for.
SITE_NEEDS = {
    "ipykernel": "ipykernel",
    "jupyter_server": "jupyter-server",
    "jupyterlite_core": "jupyterlite-core==0.8.8",
    "jupyterlite_pyodide_kernel": "jupyterlite-pyodide-kernel==0.8.8",
    "pip": "pip",
}
PLAIN_SPELLINGS = {"∞": "_inf", "−": "-", "–": "-", "×": "x", "·": "*", "±": "+/-", "≤": "<=", "≥": ">="}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    _tolerate_narrow_encodings()
    if arguments[:1] == ["fit"]:
        try:
            status = _fit(arguments[1:])
            sys.stdout.flush()
        except BrokenPipeError:  # a reader such as `head` has seen enough; Python would flush again at its exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        return status
    if arguments[:1] == ["site"]:
        return _site(_site_parser().parse_intermixed_args(arguments[1:]))
    if arguments[:1] in (["lab"], ["mark"]):
        return _lab(arguments)
    split = arguments.index("--") if "--" in arguments else len(arguments)
    return _serve(_serve_parser().parse_args(arguments[:split]), arguments[split + 1 :])


def _serve_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="growthwidgets",
        usage=USAGE,
        description="Explore fish growth. With no options, open JupyterLab on a copy of the notebooks.",
        epilog="Options after -- go to the server, as in: growthwidgets -- --port 9000 --no-browser. "
        "To print a fit without a browser, see: growthwidgets fit --help.",
    )
    parser.add_argument("--version", action="version", version=f"growthwidgets {version('growthwidgets')}")
    parser.add_argument(
        "--dir",
        type=Path,
        metavar="FOLDER",
        help="where your copy of the notebooks is kept, with data files to offer (default: ./growthwidgets-notebooks)",
    )
    parser.add_argument(
        "--app",
        nargs="?",
        const="",
        metavar="FILE",
        help="open the lessons and the explorer with no code in sight, or FILE: a lab, a table or saved work",
    )
    return parser


def _site_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="growthwidgets site",
        description="Build a site for any static web host, with the explorer and the lessons running in the browser.",
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="a new or empty folder, or a site to build again")
    add("files", type=Path, nargs="*", default=[], metavar="FILES", help="labs, data, saved work and notebooks")
    add("--pyodide", type=Path, metavar="FOLDER", help="put this copy of Pyodide inside, for rooms with no internet")
    return parser


def _serve(options: argparse.Namespace, server_options: list[str]) -> int:
    file = Path(options.app) if options.app else None
    if file and not file.is_file():
        return _refuse(f"There is no file {file}. Check the name, or leave it out and upload in the app.")
    if file and file.suffix == ".toml" and (faults := _faults_of_lab(file)):
        return _refuse(faults)
    if options.app is not None and options.dir and not options.dir.is_dir():
        return _refuse(f"There is no folder {options.dir}. With --app, --dir names a folder of data files to offer.")
    server = "jupyterlab" if options.app is None else "voila"
    for module in (server, "ipykernel"):
        if find_spec(module) is None:
            return _refuse(
                f"{module} is not installed. In the project's folder, run:\n"
                f'  "{sys.executable}" -m pip install ".[app]"\n'
                f'Without that folder, run:\n  "{sys.executable}" -m pip install jupyterlab voila'
            )

    from growthwidgets import launch

    if server == "voila":
        launch.run_app(file, server_options, options.dir)
        return 0
    try:
        folder = launch.prepare_notebooks(options.dir)
    except OSError as error:
        return _refuse(f"The notebooks cannot be copied: {error}. Name a writable folder with --dir.")
    launch.run_lab(folder, server_options)
    return 0


def _site(options: argparse.Namespace) -> int:
    if missing := [module for module in SITE_NEEDS if find_spec(module) is None]:
        wanted = " ".join(f'"{SITE_NEEDS[module]}"' for module in missing)
        return _refuse(
            f"{missing[0]} is not installed. In the project's folder, run:\n"
            f'  "{sys.executable}" -m pip install ".[site]"\n'
            f'Without that folder, run:\n  "{sys.executable}" -m pip install {wanted}'
        )
    for requirement in SITE_NEEDS.values():
        name, _, tested = requirement.partition("==")
        if tested and version(name) != tested:
            return _refuse(
                f"{name} is at version {version(name)}, and the site is known to start only with {tested}. Run:\n"
                f'  "{sys.executable}" -m pip install "{requirement}"'
            )

    from growthwidgets.site.build import build
    from growthwidgets.site.packages import SiteError

    try:
        build(options.folder, options.files, options.pyodide)
    except SiteError as error:
        return _refuse(str(error))
    except OSError as error:
        return _refuse(f"The site cannot be built: {error}. Nothing was changed.")
    print(
        f"The site is in {options.folder}. Copy that folder to any web host. To try it at http://localhost:8000, run:\n"
        f'  "{sys.executable}" -m http.server --bind 127.0.0.1 --directory "{options.folder}"'
    )
    return 0


def _faults_of_lab(file: Path) -> str:
    try:
        read_lab(file)
    except DataError as error:
        return str(error)
    return ""


def _lab(arguments: list[str]) -> int:
    from growthwidgets.labs.command import run

    try:
        return run(arguments)
    except (DataError, FitError) as error:
        return _refuse(str(error))
    except OSError as error:
        return _refuse(f"{error.filename} cannot be written: {error.strerror}. Choose another place.")


def _fit(arguments: list[str]) -> int:
    try:
        fit_command.run(arguments)
    except (DataError, FitError) as error:
        return _refuse(str(error))
    return 0


def _refuse(message: str) -> int:
    print(f"growthwidgets: {message}", file=sys.stderr)
    return 1


def _tolerate_narrow_encodings() -> None:
    codecs.register_error("growthwidgets", _spell_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="growthwidgets")


def _spell_plainly(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    return PLAIN_SPELLINGS.get(character, ascii(character)[1:-1]), error.start + 1
