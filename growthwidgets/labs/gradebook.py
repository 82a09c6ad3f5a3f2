"""The marks as a table by student, with whatever the teacher has typed into the last one."""

import csv
import io
import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ..data.reading.files.decoding import decode
from ..data.reading.files.sources import file_bytes
from ..errors import DataError, FitError
from ..text import number, quoted
from ..typed_numbers import parse
from .lab import Lab, Question
from .pool import id_key
from .scoring import Marked

Row = dict[str, str]


def column_of(question: Question) -> str:
    return f"Q{question.number}"


def earlier_rows(path: Path) -> list[Row]:
    """Those of a gradebook that a spreadsheet may have saved again, with its own separator and encoding."""
    if not path.exists():
        return []
    text = decode(file_bytes(str(path)))[0].removeprefix("\ufeff")
    separator = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.DictReader(io.StringIO(text, newline=""), delimiter=separator, restval="")
    try:
        rows = [{name: cell.removeprefix("'") for name, cell in row.items() if name} for row in reader]
    except csv.Error:
        rows = []
    if not (rows or text.count("\n") < 2) or "student" not in (reader.fieldnames or ["student"]):
        raise DataError(
            f"{quoted(path.name)} is no longer a gradebook with a column 'student', so marking again would lose what "
            "it holds. Save it as CSV with that column, or move it away."
        )
    return [row for row in rows if row["student"].strip()]


def gradebook(lab: Lab, students: Sequence[Marked], earlier: list[Row]) -> tuple[pd.DataFrame, list[str]]:
    """The table, and a sentence for each earlier mark that has changed."""
    columns = [column_of(question) for question in lab.questions]
    texts = [f"{column_of(question)} text" for question in lab.questions if question.answer.asks == "text"]
    ours = ["student", *columns, "total", "note", "file", *texts]
    left = list(earlier)
    before = _earlier_of(students, left)
    rows = []
    changes: list[str] = []
    for student, own in zip(students, before, strict=True):
        rows.append({**own, **_row(lab, student, own, changes)})
    for own in left:
        marks = {name: _typed_mark(own, name) for name in (*columns, "total")}
        rows.append({**own, **marks, "note": "No hand-in was found this time. This row is from the last marking."})
    added = [name for name in (earlier[0] if earlier else ()) if name not in ours]
    table = pd.DataFrame(rows, columns=[*ours, *added]).astype(dict.fromkeys([*columns, "total"], float))
    return table.sort_values("student", key=lambda ids: ids.map(id_key)).set_index("student"), changes


def _earlier_of(students: Sequence[Marked], rows: list[Row]) -> list[Row]:
    """Take each student's row out of ``rows``. A spreadsheet may have turned the ID 007 into 7, but not the file."""
    by_id = {id_key(row["student"]): row for row in rows}
    known = {id_key(student.student) for student in students}
    by_file = {row.get("file"): row for key, row in by_id.items() if key not in known and not key[:1].isalpha()}
    found = [by_id.get(id_key(student.student)) or by_file.get(student.file) or {} for student in students]
    taken = set(map(id, found))
    rows[:] = [row for row in rows if id(row) not in taken]
    return found


def _typed_mark(row: Row, column: str) -> float:
    cell = row.get(column, "").strip()
    try:
        mark = parse(cell) if cell and "/" not in cell else math.nan
    except FitError:
        mark = math.nan
    if cell and not math.isfinite(mark):
        raise DataError(
            f"In the gradebook, {column} of {quoted(row['student'])} is {quoted(cell)}. Type a plain number there, and "
            "put any comment in a column of your own. Nothing was changed."
        )
    return mark


def _row(lab: Lab, student: Marked, earlier: Row, changes: list[str]) -> dict[str, object]:
    row: dict[str, object] = {"student": student.student, "file": student.file}
    notes = [student.problem, student.note, *student.remarks]
    points = []
    is_complete = True
    for question, mark in zip(lab.questions, student.marks, strict=True):
        column = column_of(question)
        typed = _typed_mark(earlier, column)
        value = mark.points
        if question.answer.asks == "text":
            value = typed
            row[f"{column} text"] = mark.given
            was = earlier.get(f"{column} text", mark.given)
            if not math.isnan(typed) and was.lstrip("'").split() != mark.given.lstrip("'").split():
                notes.append(f"{column}: the text has changed since you marked it.")
        elif math.isnan(value) and (student.problem or mark.remark) in earlier.get("note", ""):
            value = typed  # this cell was empty last time too, so the teacher has filled it
        elif not math.isnan(typed) and typed != value:
            changes.append(f"{column} of {quoted(student.student)} was {number(typed)}, and is now {number(value)}.")
        if value > question.points or value < 0:
            notes.append(f"{column}: your mark is outside 0 to {number(question.points)}.")
        if student.problem and math.isnan(value):
            is_complete = False
        row[column] = value
        points.append(0 if math.isnan(value) else value)
    return row | {"total": math.fsum(points) if is_complete else math.nan, "note": " ".join(filter(None, notes))}
