"""The commands ``lab`` and ``mark``, for a teacher who has no terminal."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import ipywidgets as ipw

from ...errors import DataError
from ...labs.checking import check
from ...labs.handout import handout_files, starter
from ...labs.lab_file import read_lab
from ...labs.marking import mark, output_paths
from ...reporting.download import as_zip
from ...reporting.layout import as_html
from ...text import html, html_python_notes, html_table, listed, number, plural
from ..core.download import download_link
from ..core.layout import show, styled
from ..core.panel import Panel
from ..core.state import GrowthState
from .desk import upload_button

Files = dict[str, bytes]

_WRITE = (
    "<h2>Set and mark your own lab</h2><h4>1. Write it</h4>"
    "<p>A lab is a plain text file. The starter works as it is, and explains itself.</p>"
)
_CHECK = "<h4>2. Check it</h4><p>Choose your lab, together with any file of fish that it names.</p>"
_MARK = (
    "<h4>3. Mark it</h4><p>Choose the zip from your course system, or the hand-ins themselves. When you have typed "
    "your marks for written answers into the gradebook, choose that too.</p>"
)


class TeacherPage(Panel):
    """The files stay in memory, and lie on the disk only while they are worked on."""

    def __init__(self, **kwargs: Any) -> None:
        self._lab_files: Files = {}
        self._hand_ins: Files = {}
        self._report = ipw.HTML()
        self._marks = ipw.HTML()
        self._marking = ipw.VBox(
            [ipw.HTML(_MARK), upload_button("Choose the hand-ins", self.as_handler(self._mark), multiple=True)]
        )
        show(self._marking, False)
        parts = [
            ipw.HTML(_WRITE + download_link("Download the starter", "my_lab.lab.toml", starter())),
            ipw.HTML(_CHECK),
            upload_button("Choose the lab", self.as_handler(self._check), multiple=True),
            self._report,
            self._marking,
            self.status_bar,
            self._marks,
        ]
        super().__init__(GrowthState(), parts, **kwargs)
        styled(self, "gw-teacher")

    def _check(self, files: Files) -> None:
        """A new lab replaces the last, and a forgotten file of fish can follow alone."""
        if any(map(_is_lab, files)):
            self._lab_files = {name: content for name, content in self._lab_files.items() if not _is_lab(name)}
        self._lab_files |= files
        self._report.value = self._marks.value = ""
        show(self._marking, False)
        self.run_job(
            "Trying many students' fish", partial(_in_folder, _checked, dict(self._lab_files)), self._show_report
        )

    def _show_report(self, report: str) -> None:
        self._report.value = report
        show(self._marking, True)

    def _mark(self, files: Files) -> None:
        """A gradebook alone goes with the last hand-ins. New hand-ins replace those."""
        if not all(map(_is_gradebook, files)):
            self._hand_ins = {name: content for name, content in self._hand_ins.items() if _is_gradebook(name)}
        if any(map(_is_gradebook, files)):
            self._hand_ins = {name: content for name, content in self._hand_ins.items() if not _is_gradebook(name)}
        self._hand_ins |= files
        self._marks.value = ""
        work = partial(_in_folder, partial(_marked, dict(self._hand_ins)), dict(self._lab_files))
        self.run_job("Marking", work, partial(setattr, self._marks, "value"))


def _is_lab(name: str) -> bool:
    return name.lower().endswith((".toml", ".toml.txt"))  # Notepad adds the second ending


def _is_gradebook(name: str) -> bool:
    return "gradebook" in name.lower() and name.lower().endswith(".csv")


def _write(files: Files, folder: Path) -> None:
    folder.mkdir()
    for name, content in files.items():
        (folder / PurePosixPath(name.replace("\\", "/")).name).write_bytes(content)


def _in_folder(work: Callable[[Path], str], lab_files: Files) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "lab")
        _write(lab_files, folder)
        labs = [path for path in folder.iterdir() if _is_lab(path.name)]
        if len(labs) != 1:
            raise DataError("Choose one lab, whose name ends in .lab.toml, with any file of fish that it names.")
        return work(labs[0].rename(folder / labs[0].name.removesuffix(".txt")))


def _checked(path: Path) -> str:
    lab = read_lab(path)
    files = handout_files(lab)
    link = download_link("Download the students' copy", "students_copy.zip", as_zip(files))
    advice = f"<p>Unpack it, and put {html(listed(files))} beside the notebooks or on your site.</p>"
    return as_html(check(lab).blocks) + link + advice


def _marked(hand_ins: Files, path: Path) -> str:
    folder = path.parent.with_name("hand-ins")
    book, page = output_paths(read_lab(path), folder)
    _write({book.name if _is_gradebook(name) else name: content for name, content in hand_ins.items()}, folder)
    marks = mark(path, folder)
    links = [
        download_link("Gradebook (CSV)", "gradebook.csv", book.read_bytes()),
        download_link("Results (HTML)", "results.html", page.read_bytes()),
    ]
    points = marks.loc[:, :"total"]
    table = html_table(("student", *points.columns), ((name, *map(number, own)) for name, own in points.iterrows()))
    summary = f"<p><b>Marked {plural(points['total'].count(), 'student')}.</b></p>"
    return summary + "".join(links) + html_python_notes(marks.notes) + table
