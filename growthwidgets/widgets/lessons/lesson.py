"""A lesson's questions, one at a time, beside the plot."""

import re
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import ipywidgets as ipw

from ...text import html, number
from ..core import theme
from ..core.layout import Component, button, close_tree, row, set_class, show, styled
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, follow, unfollow
from ..panels.ford_walford_plot import FordWalfordPlot
from ..panels.plane_views import MetabolismView
from ..plots.growth_plot import GrowthPlot
from .plans import plan_of
from .scene import build_panel, judge
from .steps import LessonStep, MultipleChoice, NotOnScreen, Number

_ONE_PLOT = (GrowthPlot, FordWalfordPlot, MetabolismView)  # views whose plot may take the whole height
# Run All scrolls to the last cell before that has any output. The animation ends once the lesson is on the page.
_COME_INTO_VIEW = (
    '<span class="gw-arrive" onanimationend="'
    "this.closest('.gw-lesson').scrollIntoView({block: 'nearest'}); this.remove()\"></span>"
)


@dataclass
class Attempt:
    """What a student has done with a step. It is kept while they look at others."""

    step: LessonStep
    start: Snapshot
    given: str | None = None
    is_explained: bool = False  # whether its answer is on the screen


@dataclass
class Progress:
    """What a student has done with a lesson. It is kept while they are at the menu."""

    index: int = 0
    attempts: dict[int, Attempt] = field(default_factory=dict)
    # "right" or "shown", by question. The first counts, whatever the student does with that question afterwards.
    outcomes: dict[int, str] = field(default_factory=dict)


def _marked_up(text: str) -> str:
    bold = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", html(text))
    return re.sub(r"\*(.+?)\*", r"<i>\1</i>", bold)


def _paragraphs(text: str) -> str:
    return "".join(f"<p>{part if part.startswith('$$') else _marked_up(part)}</p>" for part in text.split("\n\n"))


class Lesson(Component):
    """A lesson: one question at a time beside its plot, with a check, a hint and "Show me".

    Parameters
    ----------
    name
        One of the [lessons](teaching.md#the-lab), such as ``"fit_by_eye"``. An unknown name is answered with the list.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> lesson = gw.Lesson("ford_walford")
    >>> lesson.state.data.name
    'Baltic turbot'
    """

    def __init__(self, name: str = "fit_by_eye", **kwargs: Any) -> None:
        self._plan = plan = plan_of(name)
        self._progress: Progress = kwargs.pop("_progress", None) or Progress()
        self._followed: GrowthState | None = None
        self._input: ipw.Widget | None = None
        self._dots = [
            button(str(i + 1), partial(self._turn_to, i), f"Question {i + 1}") for i in range(len(plan.steps))
        ]
        self._back = button("Back", lambda: self._turn_to(self._index - 1))
        self._next = button("Next", lambda: self._turn_to(self._index + 1))
        self._text = styled(ipw.HTML(), "gw-lead")
        self._answer_row = row()
        self._feedback = ipw.HTML()
        self._check = button("Check", self._check_answer, button_style="primary")
        actions = row(
            self._check,
            button("Hint", lambda: self._say("hint", self._attempt.step.hint)),
            button("Show me", self._show_solution, "Do this step for me, and explain it"),
            button("Start over", self._start_over, "Put this question back as it began"),
        )
        title = styled(ipw.HTML(f"<h3>{html(plan.title)}</h3>{_COME_INTO_VIEW}"), "gw-grow")
        header = styled(row(title, self._back, styled(ipw.HBox(self._dots), "gw-dots"), self._next), "gw-lesson-head")
        self._question = ipw.VBox([self._text, self._answer_row, styled(actions, "gw-tight"), self._feedback])
        self._question.add_class("gw-asked")
        self._body = ipw.Box([self._question])
        background = ipw.HTMLMath(f"<details><summary>Background</summary>{_paragraphs(plan.background)}</details>")
        style = styled(ipw.HTML(theme.stylesheet()), "gw-style")
        super().__init__([header, styled(self._body, "gw-beside"), background, style], **kwargs)
        styled(self, "gw", "gw-frame", "gw-lesson")
        self._turn_to(self._index)

    @property
    def state(self) -> GrowthState:
        """The state of the question on show. Each question has its own."""
        return self._attempt.step.state

    @property
    def _index(self) -> int:
        return self._progress.index

    @property
    def _attempt(self) -> Attempt:
        return self._progress.attempts[self._index]

    def _turn_to(self, index: int) -> None:
        if not 0 <= index < len(self._plan.steps):  # a double click on Next
            return
        if index not in self._progress.attempts:
            step = self._plan.steps[index]()
            self._progress.attempts[index] = Attempt(step, step.state.snapshot)
        self._progress.index = index
        self._follow(self.state)
        step = self._attempt.step
        before = [self._body.children[1:], self._answer_row.children]
        self._text.value = _paragraphs(step.text)
        self._answer_row.children = self._answer_widgets()
        show(self._answer_row, self._answer_row.children)
        self._show_outcome()
        set_class(self, "gw-without-hold", "Hold" not in step.named)
        view = styled(build_panel(step.view, step), "gw-view" if step.view in _ONE_PLOT else "gw-lesson-page")
        controls = styled(ipw.VBox([build_panel(make, step) for make in step.controls]), "gw-controls")
        self._body.children = [self._question, view, controls]
        close_tree(before)

    def _answer_widgets(self) -> list[ipw.Widget]:
        attempt = self._attempt
        check = self._attempt.step.check
        self._input = None
        if isinstance(check, MultipleChoice):
            self._input = ipw.RadioButtons(options=list(check.options), value=attempt.given)
        elif isinstance(check, Number):
            self._input = ipw.Text(attempt.given or "", description="Your answer", continuous_update=False)
        else:
            return []
        self._input.observe(self._take_answer, "value")
        return [self._input, ipw.Label(check.unit)] if isinstance(check, Number) else [self._input]

    def _follow(self, state: GrowthState | None) -> None:
        if self._followed is not None:
            unfollow(self._followed, self._withdraw_praise)
        self._followed = state
        if state is not None:
            follow(state, self._withdraw_praise)

    def _withdraw_praise(self, _: Any = None) -> None:
        """A verdict belongs to the answer that it was given for."""
        attempt = self._attempt
        is_praised = attempt.is_explained and self._progress.outcomes.get(self._index) == "right"
        if is_praised and not judge(attempt.step, attempt.given, attempt.start.data).right:
            attempt.is_explained = False
            self._feedback.value = ""

    def _take_answer(self, change: Any) -> None:
        """Enter checks a number. A choice waits for Check, since the arrow keys pass over the other options."""
        self._attempt.given = change["new"]
        if isinstance(self._input, ipw.Text):
            self._check_answer()
        else:
            self._attempt.is_explained = False
            self._feedback.value = ""

    def _check_answer(self) -> None:
        attempt = self._attempt
        verdict = judge(attempt.step, attempt.given, attempt.start.data)
        attempt.is_explained = verdict.right
        if verdict.right:
            self._progress.outcomes.setdefault(self._index, "right")
            self._show_outcome()
        else:
            self._say("wrong", verdict.reply)

    def _show_solution(self) -> None:
        attempt = self._attempt
        check = self._attempt.step.check
        self.state.restore(attempt.start)
        try:
            for move in attempt.step.solution:
                move(self.state, self._body)
        except NotOnScreen:
            self._say("hint", "The results are not ready yet. Press **Show me** again when they appear.")
            return
        self._progress.outcomes.setdefault(self._index, "shown")
        if self._input is not None and isinstance(check, MultipleChoice):
            self._input.value = check.right
        elif self._input is not None and isinstance(check, Number):
            self._input.value = number(check.value, 3).replace(",", "")
        attempt.is_explained = True
        self._show_outcome()

    def _start_over(self) -> None:
        del self._progress.attempts[self._index]
        self._turn_to(self._index)

    def _show_outcome(self) -> None:
        attempt = self._attempt
        count = len(self._dots)
        outcomes = [self._progress.outcomes.get(index, "") for index in range(count)]
        for index, (dot, outcome) in enumerate(zip(self._dots, outcomes, strict=True)):
            dot.description = f"{index + 1} ✓" if outcome == "right" else str(index + 1)
            set_class(dot, "gw-done", bool(outcome))
            set_class(dot, "gw-current", index == self._index)
        set_class(self, "gw-unsaved", any(outcomes))
        outcome = outcomes[self._index]
        self._back.disabled, self._next.disabled = self._index == 0, self._index == count - 1
        self._next.button_style = "primary" if outcome and not self._next.disabled else ""
        if not attempt.is_explained:
            self._feedback.value = ""
            return
        words = f"**Right.** {attempt.step.answer}" if outcome == "right" else attempt.step.answer
        if all(outcomes):
            words += f"\n\n**That ends the lesson.** You solved {outcomes.count('right')} of {count} yourself."
        self._say("right", words)

    def _say(self, kind: str, words: str) -> None:
        self._feedback.value = f'<div class="gw-feedback gw-{kind}" role="status">{_paragraphs(words)}</div>'

    def close(self) -> None:
        """Release the widgets, and cancel any work that they have begun."""
        if self.comm is not None:
            self._follow(None)
            super().close()
            close_tree([self.children, self.layout])

    def __repr__(self) -> str:
        return f"<Lesson {self._plan.title!r}>"
