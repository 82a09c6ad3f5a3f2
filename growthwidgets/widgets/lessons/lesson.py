"""One of our lessons or a teacher's lab: who is taking it, and where their work is kept."""

import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import ipywidgets as ipw

from ...errors import DataError, FitError
from ...labs.hand_ins import HandIn, read_hand_in, read_kept
from ...labs.lab import Lab
from ...labs.lab_file import read_lab
from ...labs.pool import checked_id, id_key
from ...text import html_notes, listed, names, quoted
from ..core import theme
from ..core.download import download_link
from ..core.layout import Component, button, close_tree, row, set_class, show, styled
from ..core.saving.files import read_file, write_file
from ..core.state import GrowthState
from ..core.status import error_html
from .desk import SignIn, StudentBar
from .keeper import Found, Keeper
from .lab_plan import lab_plan
from .plans import plan_of
from .progress import Progress
from .questions import Questions, paragraphs
from .steps import Goal, MultipleChoice

_EARLIER = "This computer has earlier answers to this lesson."


def _names_a_file(name: object) -> bool:
    return isinstance(name, os.PathLike) or (isinstance(name, str) and ("." in name or os.path.isfile(name)))


class Lesson(Component):
    """One of our lessons, or a teacher's lab: one question at a time beside its plot.

    The browser keeps the answers, so that they outlast a reload and the kernel.

    Parameters
    ----------
    name
        One of the [lessons](teaching.md#our-lessons), such as ``"fit_by_eye"``, or the path of a
        [lab](teaching.md#your-own-lab). An unknown name is answered with the list.
    student
        The ID of whoever takes a lab. Without it, the lab asks.
    resume
        The path of a hand-in to carry on from. It has the ID.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> lesson = gw.Lesson("ford_walford")
    >>> lesson.data.name
    'Baltic turbot'
    >>> lesson.answer(3, "24%")
    """

    def __init__(
        self,
        name: str | os.PathLike[str] = "fit_by_eye",
        student: str | None = None,
        *,
        resume: str | os.PathLike[str] | None = None,
        **kwargs: Any,
    ) -> None:
        if kwargs.pop("data", None) is not None:
            raise DataError(
                "A lesson's questions belong to its own fish. For yours, write a lab: growthwidgets lab new."
            )
        self._lab: Lab | None = read_lab(name) if _names_a_file(name) else None
        self._plan = plan = plan_of(str(name)) if self._lab is None else lab_plan(self._lab)
        self._by_student: dict[str, Progress] = kwargs.pop("_progress", {})  # the menu keeps this
        self._questions: Questions | None = None
        self._kept: HandIn | None = None  # as the browser was last told
        self._offered: HandIn | None = None
        self._keeper = Keeper(self._use_found)
        self._message = ipw.HTML()
        self._offer = row(ipw.HTML(_EARLIER), button("They are mine: carry on", self._handler(self._take_offer)))
        self._afresh = button("Clear all my answers", self._handler(self._erase))
        self._place = ipw.VBox()
        parts = [self._message, self._offer, self._place]
        if self._lab is not None:
            begin = self._handler(self._sign_in)
            self._sign_in_form = SignIn(plan.title, " ".join(plan.goals), begin, self._handler(self._open))
            self._bar = StudentBar(*map(self._handler, (self._download, self._leave, self._erase)))
            parts = [self._sign_in_form, self._bar, *parts]
        if plan.background:
            parts.append(ipw.HTMLMath(f"<details><summary>Background</summary>{paragraphs(plan.background)}</details>"))
        super().__init__([*parts, row(self._afresh), styled(ipw.HTML(theme.stylesheet()), "gw-style")], **kwargs)
        styled(self, "gw", "gw-frame", "gw-lesson")
        self._keeper.observe(self._keep, "works")
        self._show(None)
        if resume is not None:
            self._open(read_file(resume), student)
        elif student is not None or self._lab is None:
            self._begin("" if student is None else checked_id(student))

    @property
    def state(self) -> GrowthState:
        """The state of the question on show. Each question has its own."""
        return self._progress.attempt(self._progress.index).step.state

    @property
    def data(self) -> Any:
        """The student's fish; in our lessons, those that the question on show begins with."""
        if self._questions is None and self._lab is not None and self._lab.pool.sample is None:
            return self._lab.pool.whole
        return self._progress.attempt(self._progress.index).start.data

    def answer(self, number: int, value: Any = None) -> None:
        """Turn to a question, counted from 1, and answer it as a student would.

        The value is a number, an option or a text; or, for a curve to be set by hand, a dict of its parameters.
        """
        progress = self._progress
        count = len(self._plan.steps)
        if number not in range(1, count + 1):
            raise DataError(f"There is no question {number!r}. They run from 1 to {count}.")
        step = progress.attempt(number - 1).step
        given = None if value is None else str(value)
        if isinstance(step.check, MultipleChoice):
            given = self._option(number, value, list(step.check.options))
        elif isinstance(step.check, Goal) and value is not None:
            step.state.params = dict(value) if isinstance(value, Mapping) else value
        if progress.index != number - 1:
            self._open_questions.turn_to(number - 1)
        self._open_questions.give(given or "")

    def hand_in(self, path: str | os.PathLike[str] = ".") -> Path:
        """Write the ID, the answers and the curves of a lab to one file, and return its path. A folder will do."""
        if self._lab is None:
            raise DataError("Our own lessons are for practice, and have no hand-in. Only a lab has one.")
        name, content = self._hand_in_file()
        target = Path(path, name) if os.path.isdir(path) else Path(path)
        write_file(target, content)
        return target

    @property
    def _open_questions(self) -> Questions:
        if self._questions is None:
            raise DataError('This lab has no student yet. Give the ID, as in Lesson(path, student="s123").')
        return self._questions

    @property
    def _progress(self) -> Progress:
        return self._open_questions.progress

    def _option(self, number: int, value: Any, options: list[str]) -> str:
        """A program may also give True or False for Yes or No, and a curve's name for its label."""
        models = self._lab.questions[number - 1].answer.models if self._lab else ()
        spellings = {"true": "Yes", "false": "No"} | dict(zip(models, options, strict=False))
        spellings |= {option.casefold(): option for option in options}
        option = str(value) if str(value) in options else spellings.get(str(value).casefold())
        if option not in options:
            raise DataError(f"{quoted(value)} is not an option of question {number}. They are {names(options)}.")
        return str(option)

    def _handler(self, action: Callable[..., None]) -> Callable[..., None]:
        def handle(*args: Any) -> None:
            try:
                self._message.value = ""
                action(*args)
            except Exception as error:
                self._message.value = error_html(error)

        return handle

    def _new_progress(self, student: str) -> Progress:
        return Progress(self._plan if self._lab is None else lab_plan(self._lab, student), student)

    def _sign_in(self, typed: str) -> None:
        if self._questions is None:  # else leaving the box has begun it, and this is the click that followed
            self._begin(checked_id(typed))

    def _begin(self, student: str) -> None:
        earlier = self._by_student.get(id_key(student))
        if earlier is not None and self._lab is None:
            self._show(earlier)
            return
        self._show(self._new_progress(student))
        if earlier is not None:  # the lab's file may have changed since
            self._handler(self._resume)(earlier.hand_in())

    def _open(self, content: bytes, student: str | None = None) -> None:
        hand_in = read_hand_in(content)
        if student is not None and id_key(checked_id(student)) != id_key(hand_in.student):
            raise DataError(f"This hand-in is that of {quoted(hand_in.student)}. Leave out student=.")
        self._resume(hand_in)

    def _resume(self, hand_in: HandIn) -> None:
        progress = self._new_progress(hand_in.student)
        remark = progress.resume(hand_in)
        self._show(progress)
        self._message.value = html_notes([remark] if remark else [])

    def _show(self, progress: Progress | None) -> None:
        """Show this student's questions, or else ask for an ID."""
        before = self._place.children
        self._questions = self._kept = None
        if progress is None:
            self._keeper.slot = ""
        else:
            self._questions = Questions(progress, self._keep, self._keeper.box)
            self._by_student[id_key(progress.student)] = progress
            self._keeper.look_for(self._plan.title, progress.student)
        self._place.children = [self._questions] if self._questions else []
        close_tree(before)
        show(self._offer, False)
        if self._lab is not None:
            self._sign_in_form.clear()
            show(self._sign_in_form, progress is None)
            show(self._bar, progress is not None)
            self._bar.show_student(*((progress.student, self.data.amount) if progress else ("", "")))
            self._bar.show_file("")
        self._keep()

    def _keep(self, _: Any = None) -> None:
        """Tell the browser. Untouched work is not kept, since it would replace what the browser has yet to report."""
        is_begun = self._questions is not None and self._progress.is_begun
        set_class(self, "gw-unsaved", is_begun and not self._keeper.works)
        show(self._afresh, is_begun and self._lab is None)
        if self._questions is None:
            return
        self._keeper.index = self._progress.index
        if not (is_begun or self._kept) or (hand_in := self._progress.hand_in()) == self._kept:
            return
        if self._lab is not None and self._kept is not None and hand_in.responses != self._kept.responses:
            self._bar.show_file("")  # that file is out of date
        self._kept = hand_in
        on_show = dict(enumerate(hand_in.responses)).get(self._progress.index)
        self._keeper.keep(hand_in.to_bytes().decode(), on_show.given if on_show else None)
        show(self._offer, False)

    def _use_found(self, found: Found) -> None:
        """Without an ID, only the same tab shows that the answers are this student's."""
        if self._questions is None or self._progress.is_begun:
            return
        student = self._progress.student
        text = found.on_computer if student else found.in_tab or found.on_computer
        if not (text or (found.draft and student)):
            return
        try:
            self._offered = replace(read_kept(text), student=student) if text else self._progress.hand_in()
            if student or found.in_tab:
                self._take_offer()
                self._take_draft(found.draft)
            else:
                show(self._offer, True)
        except (DataError, FitError) as error:
            self._message.value = html_notes([f"The answers on this computer were not taken up. {error}"])

    def _take_offer(self) -> None:
        if self._offered is not None:
            self._resume(self._offered)

    def _take_draft(self, draft: str | None) -> None:
        with suppress(ValueError, TypeError, KeyError):  # there is none
            typed = json.loads(draft or "")
            if typed["index"] == self._progress.index:
                self._open_questions.give(typed["given"])

    def _hand_in_file(self) -> tuple[str, bytes]:
        hand_in = self._progress.hand_in()
        content = hand_in.to_bytes()
        read_hand_in(content)  # so that nobody relies on a file that the teacher cannot open
        return hand_in.file_name, content

    def _download(self) -> None:
        name, content = self._hand_in_file()
        self._bar.show_file(download_link("Download again", name, content, at_once=True))
        responses = enumerate(self._progress.hand_in().responses, 1)
        blank = [number for number, response in responses if not (response.outcome or response.given)]
        words = f"Give {name} to your teacher; it is in your downloads."
        self._message.value = html_notes([f"{words} Not answered yet: question {listed(blank)}." if blank else words])

    def _leave(self) -> None:
        self._show(None)

    def _erase(self) -> None:
        student = self._progress.student
        self._keeper.keep("")
        self._by_student.pop(id_key(student))
        self._show(self._new_progress(student) if self._lab is None else None)

    def close(self) -> None:
        """Release the widgets, and cancel any work that they have begun."""
        if self.comm is not None:
            super().close()
            close_tree([self.children, self.layout, self._keeper])

    def __repr__(self) -> str:
        return f"<Lesson {self._plan.title!r}>"


def is_kept(lesson: Lesson) -> bool:
    """Whether the browser keeps its answers."""
    return lesson._keeper.works
