"""What stands around a lab's questions: the form for the ID, and the bar from which the work is handed in."""

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw

from ...text import html
from ..core.layout import button, row, show, styled

_WHY_AN_ID = (
    "<p>Type your student ID. It goes on your hand-in, and brings back the answers that you gave on this computer.</p>"
)


def upload_button(label: str, use: Callable[[dict[str, bytes]], None], **kwargs: Any) -> ipw.FileUpload:
    """``use`` gets the files by name."""
    upload = styled(ipw.FileUpload(description=label, **kwargs), "gw-upload-" + label.split()[-1].lower())

    def take(change: Any) -> None:
        if files := {file["name"]: bytes(file["content"]) for file in change["new"]}:
            upload.value = ()  # frees the memory, and lets the same file be chosen again
            use(files)

    upload.observe(take, "value")
    return upload


class SignIn(ipw.VBox):
    def __init__(self, title: str, about: str, begin: Callable[[str], None], resume: Callable[[bytes], None]) -> None:
        self._id = styled(ipw.Text(description="Your ID", continuous_update=False), "gw-id")
        self._id.observe(lambda change: begin(change["new"]) if change["new"] else None, "value")
        start = button("Start", lambda: begin(self._id.value), button_style="primary")
        opening = upload_button("Open a hand-in", lambda files: resume(*files.values()), accept=".json")
        words = ipw.HTML(f"<h3>{html(title)}</h3><p>{html(about)}</p>{_WHY_AN_ID}")
        super().__init__([words, row(self._id, start), row(ipw.HTML("Or carry on from your file:"), opening)])

    def clear(self) -> None:
        self._id.value = ""


class StudentBar(ipw.HBox):
    def __init__(self, hand_in: Callable[[], None], leave: Callable[[], None], erase: Callable[[], None]) -> None:
        self._who = styled(ipw.HTML(), "gw-grow")
        self._link = ipw.HTML()
        self._erase = button("Erase my answers here", erase, "Remove them from this computer, and leave")
        actions = [
            button("Hand in", hand_in, "Download one file with all your answers"),
            button("Leave", leave, "Your answers stay on this computer, under your ID"),
        ]
        super().__init__([self._who, self._link, self._erase, *actions])
        styled(self, "gw-row")

    def show_student(self, student: str, amount: str) -> None:
        self._who.value = f"<b>{html(student)}</b> · {html(amount)}"

    def show_file(self, link: str) -> None:
        """Answers can be erased only while the student has them all in a file."""
        self._link.value = link
        show(self._erase, link)
