"""A lesson's questions, one at a time, beside the plot."""

import re
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as ipw

from ...text import html, number
from ..core.layout import Component, button, close_tree, row, set_class, show, styled
from ..core.state import GrowthState, follow, unfollow
from ..panels.ford_walford_plot import FordWalfordPlot
from ..panels.plane_views import MetabolismView
from ..plots.growth_plot import GrowthPlot
from .progress import Attempt, Progress
from .scene import build_panel, judge, receipt
from .steps import Goal, MultipleChoice, NotOnScreen, Number, Written

_ONE_PLOT = (GrowthPlot, FordWalfordPlot, MetabolismView)  # views whose plot may take the whole height
# Run All scrolls to the last cell before that has any output. The animation ends once the lesson is on the page.
_COME_INTO_VIEW = (
    '<span class="gw-arrive" onanimationend="'
    "this.closest('.gw-lesson').scrollIntoView({block: 'nearest'}); this.remove()\"></span>"
)


def _marked_up(text: str) -> str:
    bold = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", html(text))
    return re.sub(r"(?<![\w*])\*(?=\S)(.+?)(?<=\S)\*", r"<i>\1</i>", bold)


def paragraphs(text: str) -> str:
    """One between $$ is an equation, and keeps its dollars and backslashes for the typesetter."""
    parts = (escape(part) if part.startswith("$$") else _marked_up(part) for part in text.split("\n\n"))
    return "".join(f"<p>{part}</p>" for part in parts)


class Questions(Component):
    """``on_change`` is called after anything that a hand-in would hold has changed."""

    def __init__(self, progress: Progress, on_change: Callable[[], None], answer_class: str) -> None:
        self.progress = progress
        self._plan = plan = progress.plan
        self._on_change = on_change
        self._followed: GrowthState | None = None
        self._input: ipw.Widget | None = None
        self._dots = [button(str(i + 1), partial(self.turn_to, i), f"Question {i + 1}") for i in range(len(plan.steps))]
        self._back = button("Back", lambda: self.turn_to(self._index - 1))
        self._next = button("Next", lambda: self.turn_to(self._index + 1))
        self._text = styled(ipw.HTML(), "gw-lead")
        self._answer_row = styled(row(), answer_class)
        self._feedback = ipw.HTML()
        self._check = button("Check", self._check_answer, button_style="primary")
        self._hint = button("Hint", lambda: self._say("hint", self._attempt.step.hint))
        self._show_me = button("Show me", self._show_solution, "Do this step for me, and explain it")
        self._record = button("Record", self._acknowledge, button_style="primary")
        start_over = button("Start over", self._start_over, "Put this question back as it began")
        actions = styled(row(self._record, self._check, self._hint, self._show_me, start_over), "gw-tight")
        title = styled(ipw.HTML(f"<h3>{html(plan.title)}</h3>{_COME_INTO_VIEW}"), "gw-grow")
        header = styled(row(title, self._back, styled(ipw.HBox(self._dots), "gw-dots"), self._next), "gw-lesson-head")
        self._question = styled(ipw.VBox([self._text, self._answer_row, actions, self._feedback]), "gw-asked")
        self._body = styled(ipw.Box([self._question]), "gw-beside")
        super().__init__([header, self._body])
        self.turn_to(self._index)

    @property
    def _index(self) -> int:
        return self.progress.index

    @property
    def _attempt(self) -> Attempt:
        return self.progress.attempt(self._index)

    @property
    def _is_judged(self) -> bool:
        return not (self._plan.is_assessed or isinstance(self._attempt.step.check, Written))

    def turn_to(self, index: int) -> None:
        if not 0 <= index < len(self._plan.steps):  # a double click on Next
            return
        step = self.progress.attempt(index).step
        self.progress.index = index
        self._follow(step.state)
        before = [self._body.children[1:], self._answer_row.children]
        self._text.value = paragraphs(step.text)
        self._answer_row.children = self._answer_widgets()
        show(self._answer_row, self._answer_row.children)
        show(self._check, self._is_judged)
        show(self._record, not self._is_judged and not isinstance(step.check, MultipleChoice | Written))
        show(self._hint, step.hint and not self._plan.is_assessed)
        show(self._show_me, step.answer and not self._plan.is_assessed)
        self._show_outcome()
        set_class(self, "gw-without-hold", "Hold" not in step.named)
        view = styled(build_panel(step.view, step), "gw-view" if step.view in _ONE_PLOT else "gw-lesson-page")
        controls = styled(ipw.VBox([build_panel(make, step) for make in step.controls]), "gw-controls")
        self._body.children = [self._question, view, controls]
        close_tree(before)

    def give(self, given: str | None) -> None:
        """Answer the question on show as a student does. None stands for the curve."""
        if self._input is not None:
            self._input.value = given
        if self._is_judged:
            self._check_answer()
        else:
            self._acknowledge()

    def _answer_widgets(self) -> list[ipw.Widget]:
        given = self._attempt.given
        check = self._attempt.step.check
        self._input = None
        if isinstance(check, MultipleChoice):
            self._input = ipw.RadioButtons(options=list(check.options), value=given if given in check.options else None)
        elif isinstance(check, Number):
            self._input = ipw.Text(given or "", description="Your answer", continuous_update=False)
        elif isinstance(check, Written):
            self._input = styled(ipw.Textarea(given or "", placeholder="Your answer, in words", rows=5), "gw-written")
        else:
            return []
        self._input.observe(self._take_answer, "value")
        return [self._input, ipw.Label(check.unit)] if isinstance(check, Number) else [self._input]

    def _follow(self, state: GrowthState | None) -> None:
        if self._followed is not None:
            unfollow(self._followed, self._after_move)
        self._followed = state
        if state is not None:
            follow(state, self._after_move)

    def _after_move(self, _: Any = None) -> None:
        """A verdict belongs to the answer that it was given for."""
        attempt = self._attempt
        is_praised = attempt.is_explained and self.progress.outcomes.get(self._index) == "right"
        if is_praised and not judge(attempt.step, attempt.given, attempt.start.data).right:
            attempt.is_explained = False
            self._feedback.value = ""
        if (
            self._plan.is_assessed
            and isinstance(attempt.step.check, Goal)
            and self._index not in self.progress.outcomes
        ):
            self._acknowledge()
        self._on_change()

    def _take_answer(self, change: Any) -> None:
        """Enter checks a number. A choice waits for Check, since the arrow keys pass over the other options."""
        self._attempt.given = change["new"]
        if not self._is_judged:
            self._acknowledge()
        elif isinstance(self._input, ipw.Text):
            self._check_answer()
        else:
            self._attempt.is_explained = False
            self._feedback.value = ""
        self._on_change()

    def _acknowledge(self) -> None:
        """Where nothing is judged, say only whether there is something to hand in."""
        attempt = self._attempt
        verdict = receipt(attempt.step, attempt.given or "")
        is_answered = verdict.right and (self._input is None or (attempt.given or "").strip())
        self.progress.outcomes.pop(self._index, None)
        if is_answered:
            self.progress.outcomes[self._index] = "answered"
        self._show_outcome()
        if is_answered or not verdict.right:
            self._say("hint" if verdict.right else "wrong", verdict.reply)

    def _check_answer(self) -> None:
        attempt = self._attempt
        verdict = judge(attempt.step, attempt.given, attempt.start.data)
        attempt.is_explained = verdict.right
        if verdict.right:
            self.progress.outcomes.setdefault(self._index, "right")
            self._show_outcome()
        else:
            self._say("wrong", verdict.reply)

    def _show_solution(self) -> None:
        attempt = self._attempt
        check = attempt.step.check
        if isinstance(check, Written):
            self._say("hint", attempt.step.answer)
            return
        attempt.step.state.restore(attempt.start)
        try:
            for move in attempt.step.solution:
                move(attempt.step.state, self._body)
        except NotOnScreen:
            self._say("hint", "The results are not ready yet. Press **Show me** again when they appear.")
            return
        self.progress.outcomes.setdefault(self._index, "shown")
        if self._input is not None and isinstance(check, MultipleChoice):
            self._input.value = check.right
        elif self._input is not None and isinstance(check, Number):
            self._input.value = _typed(check)
        attempt.is_explained = True
        self._show_outcome()

    def _start_over(self) -> None:
        self.progress.start_over(self._index)
        self.turn_to(self._index)

    def _show_outcome(self) -> None:
        attempt = self._attempt
        count = len(self._dots)
        outcomes = [self.progress.outcomes.get(index, "") for index in range(count)]
        for index, (dot, outcome) in enumerate(zip(self._dots, outcomes, strict=True)):
            dot.description = f"{index + 1} ✓" if outcome == "right" else str(index + 1)
            set_class(dot, "gw-done", bool(outcome))
            set_class(dot, "gw-current", index == self._index)
        outcome = outcomes[self._index]
        self._back.disabled = self._index == 0
        self._next.disabled = self._index == count - 1
        self._next.button_style = "primary" if outcome and not self._next.disabled else ""
        self._on_change()
        if not attempt.is_explained:
            self._feedback.value = ""
            return
        words = f"**Right.** {attempt.step.answer}" if outcome == "right" else attempt.step.answer
        if all(outcomes):
            judged = count - outcomes.count("answered")
            words += f"\n\n**That ends the lesson.** You solved {outcomes.count('right')} of {judged} yourself."
        self._say("right", words)

    def _say(self, kind: str, words: str) -> None:
        self._feedback.value = f'<div class="gw-feedback gw-{kind}" role="status">{paragraphs(words)}</div>'

    def close(self) -> None:
        if self.comm is not None:
            self._follow(None)
            super().close()
            close_tree([self.children, self.layout])


def _typed(check: Number) -> str:
    """With the fewest digits that are right."""
    written = (number(check.value, digits).replace(",", "") for digits in range(3, 17))
    return next((text for text in written if abs(float(text) - check.value) <= check.within), str(check.value))
