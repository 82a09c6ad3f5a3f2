"""The commands ``growthwidgets lab`` and ``growthwidgets mark``."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from ..errors import DataError
from ..reporting.layout import as_text
from ..text import listed, plural
from .checking import check
from .handout import COPY_MARK, handout_files, starter
from .lab import ENDING, stem_of
from .lab_file import entries_of, read_lab
from .marking import mark


def run(arguments: Sequence[str]) -> int:
    """Raises `DataError` or `OSError`, for the caller to print."""
    options = _parser().parse_args(arguments)
    return options.action(options)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="growthwidgets")
    commands = parser.add_subparsers(required=True)
    labs = commands.add_parser("lab", description="Write a lab of your own.").add_subparsers(
        required=True, metavar="COMMAND"
    )
    new = labs.add_parser("new", help="write a starter that explains itself")
    checking = labs.add_parser("check", help="name each fault, try many students' fish, and print the key")
    handout = labs.add_parser("handout", help="write the students' copy, with its fish")
    marking = commands.add_parser("mark", description="Mark hand-ins, and write a gradebook and a page of results.")
    for command, action in (new, _new), (checking, _check), (handout, _handout), (marking, _mark):
        command.add_argument("file", type=Path, metavar="FILE", help="your lab, such as pond.lab.toml")
        command.set_defaults(action=action)
    checking.add_argument("--student", metavar="ID", help="print the key of this student")
    handout.add_argument("folder", type=Path, metavar="FOLDER", help="where the copy goes, such as your notebooks")
    marking.add_argument("folder", type=Path, metavar="FOLDER", help="a folder or a zip of hand-ins")
    marking.add_argument("--out", type=Path, metavar="FOLDER", help="for the results (default: with the hand-ins)")
    return parser


def _new(options: argparse.Namespace) -> int:
    path = options.file if options.file.suffix == ".toml" else options.file.with_name(stem_of(options.file) + ENDING)
    if path.exists():
        raise DataError(f"{path} exists already. Choose another name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(starter())
    print(f'Wrote {path}. Edit it in any text editor, and then run: growthwidgets lab check "{path}"')
    return 0


def _check(options: argparse.Namespace) -> int:
    report = check(read_lab(options.file), options.student)
    print(as_text(report.blocks))
    return 1 if report.faults else 0


def _handout(options: argparse.Namespace) -> int:
    lab = read_lab(options.file)
    if options.folder.resolve() == lab.path.resolve().parent:
        raise DataError("The copy would replace your own file. Name another folder.")
    files = handout_files(lab)
    earlier = options.folder / (lab.stem + ENDING)
    if earlier.exists() and _is_original(earlier):
        raise DataError(f"{earlier} is a teacher's own file, and not a copy. Move it away, or name another folder.")
    options.folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (options.folder / name).write_bytes(content)
    print(f"Wrote {listed(files)} to {options.folder}. Put them beside the notebooks, or on your site.")
    return 0


def _is_original(path: Path) -> bool:
    return entries_of(path)[1][0].strip() != COPY_MARK


def _mark(options: argparse.Namespace) -> int:
    marks = mark(options.file, options.folder, options.out)
    book, page = marks.attrs["files"]
    print(f"Marked {plural(marks['total'].count(), 'student')}.", *marks.notes, sep="\n")
    print(f"The gradebook is {book}, and the page of results is {page}.")
    if marks.loc[:, :"total"].isna().any(axis=None):
        print("The gradebook's empty cells wait for you. Type your marks into them, and run this again.")
    return 0
