"""Mark a class."""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..errors import DataError
from ..notes import Note
from ..progress import checkpoint
from ..reporting.layout import NotedFrame
from ..reporting.spreadsheet import as_csv
from ..text import listed, quoted
from .answers import Fits
from .collecting import Submitted, submitted_files
from .gradebook import earlier_rows, gradebook
from .hand_ins import HandIn, read_hand_in
from .lab import Lab
from .lab_file import read_lab
from .pool import checked_id, id_key
from .results_page import results_page
from .scoring import Marked, marked, unmarked


def mark(
    lab: str | os.PathLike[str], folder: str | os.PathLike[str], out: str | os.PathLike[str] | None = None
) -> pd.DataFrame:
    """Mark the hand-ins of a [lab](teaching.md#marking), and write a gradebook and a page of results.

    For ``pond.lab.toml`` they are ``pond-gradebook.csv`` and ``pond-results.html``. Type your marks for written
    answers into the gradebook's empty cells, and mark again: they are kept, and added to the total.

    Parameters
    ----------
    lab
        Your own file, with its answers.
    folder
        A folder or a zip of hand-ins, as a course system exports it.
    out
        The folder for the two files. By default it is ``folder``, or the one that holds the zip.

    Returns
    -------
    DataFrame
        By student: the points for ``Q1``, ``Q2`` and so on, the ``total``, a ``note``, the ``file`` and the written
        answers. A cell that waits for you is NaN. Its ``notes`` name each file that was not marked in full, and why.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import growthwidgets as gw
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     lab = pathlib.Path(folder, "turbot.lab.toml")
    ...     _ = lab.write_text('data = "turbot"\\n[[question]]\\ntext = "What is K?"\\nanswer = "K"')
    ...     lesson = gw.Lesson(lab, student="s1")
    ...     lesson.answer(1, 0.275)
    ...     _ = lesson.hand_in(folder)
    ...     gw.mark(lab, folder)["total"].to_dict()
    {'s1': 1.0}
    """
    own = read_lab(lab)
    if not own.has_key:
        raise DataError("This is the students' copy of the lab, which has no answers. Mark with your own file.")
    source = Path(folder).expanduser()
    target = Path(out).expanduser() if out else source if source.is_dir() else source.parent
    book, page = output_paths(own, target)
    earlier = earlier_rows(book)
    ours = {path.resolve() for path in (book, page, own.path, own.path.with_name(own.written.get("data", page.name)))}
    students, notes = _mark_files(own, submitted_files(source, ours))
    if not (students or notes):
        raise DataError(f"There are no hand-ins in {quoted(source)}. Name the folder or the zip that holds them.")
    table, changes = gradebook(own, students, earlier)
    notes += [Note("mark_changed", change) for change in changes]
    _write(page, results_page(own, students, table, notes).encode("utf-8", "replace"))
    _write(book, as_csv(table.reset_index()))
    marks = NotedFrame(table)
    marks.attrs.update(notes=tuple(notes), files=(str(book), str(page)))
    return marks


def output_paths(lab: Lab, folder: Path) -> tuple[Path, Path]:
    return folder / f"{lab.stem}-gradebook.csv", folder / f"{lab.stem}-results.html"


def _write(path: Path, content: bytes) -> None:
    """Beside the target first, so that a failure leaves the teacher's marks whole."""
    draft = path.with_name(f".{path.name}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        raise DataError(
            f"{quoted(path.name)} cannot be written: {error.strerror}. Close it in any other program, "
            "or name another folder for the results."
        ) from None


def _mark_files(lab: Lab, files: Iterable[Submitted]) -> tuple[list[Marked], list[Note]]:
    notes = []
    by_student: dict[str, list[tuple[HandIn, str]]] = defaultdict(list)
    for file in files:
        checkpoint()
        name = file.name.encode("utf-8", "replace").decode()
        try:
            if file.problem:
                raise DataError(file.problem)
            hand_in = read_hand_in(file.content)
            by_student[id_key(checked_id(hand_in.student))].append((hand_in, name))
        except DataError as error:
            notes.append(Note("not_marked", f"{name} was not marked. {error}"))
    shared = Fits(lab.pool.whole) if lab.pool.sample is None else None
    students = []
    for count, own in enumerate(by_student.values()):
        checkpoint(count / len(by_student))
        fits = shared or Fits(lab.pool.fish_of(own[0][0].student))
        students.append(_mark_student(lab, own, fits, notes))
    return students, notes


def _mark_student(lab: Lab, hand_ins: list[tuple[HandIn, str]], fits: Fits, notes: list[Note]) -> Marked:
    """The latest hand-in that can be marked counts."""
    usable = []
    refused = []
    for hand_in, file in sorted(hand_ins, key=lambda pair: pair[0].saved, reverse=True):
        try:
            if hand_in.lab != lab.title:
                raise DataError(
                    f"It is from another lab, {quoted(hand_in.lab)}. Ask for the one of {quoted(lab.title)}."
                )
            usable.append(marked(lab, hand_in, file, fits))
        except DataError as error:
            refused.append(unmarked(lab, hand_in.student, file, str(error)))
            notes.append(Note("not_marked", f"{file}, of {quoted(hand_in.student)}, was not marked. {error}"))
    if not usable:
        return refused[0]
    latest = usable[0]
    if latest.problem:
        notes.append(
            Note("earlier_wording", f"{latest.file}, of {quoted(latest.student)}, was marked in part. {latest.problem}")
        )
    if len(usable) > 1:
        others = listed([other.file for other in usable[1:6]], total=len(usable) - 1)
        words = (
            f"There are {len(usable)} hand-ins from this student. The latest counts, and not the duplicate {others}."
        )
        notes.append(Note("duplicate", f"{latest.file}, of {quoted(latest.student)}: {words}"))
        return replace(latest, note=words)
    return latest
