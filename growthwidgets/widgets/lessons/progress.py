"""What one student has done with one lesson, and the same as a hand-in."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ...errors import DataError
from ...labs.hand_ins import HandIn, Response, curve_entry, snapshot_from
from ...labs.pool import fingerprint
from ...text import listed, quoted
from ..core.snapshot import Snapshot
from .steps import LessonStep, Plan, Written


@dataclass
class Attempt:
    """What a student has done with a step. It is kept while they look at others."""

    step: LessonStep
    start: Snapshot
    given: str | None = None
    is_explained: bool = False  # whether its answer is on the screen


class Progress:
    def __init__(self, plan: Plan, student: str = "") -> None:
        self.plan = plan
        self.student = student
        self.index = 0
        # By question: "right" or "shown", of which the first counts; or "answered", where nothing is judged.
        self.outcomes: dict[int, str] = {}
        self._attempts: dict[int, Attempt] = {}
        self._stored: dict[int, Response] = {}  # from a file, for steps that have not been built since

    @cached_property
    def fish(self) -> str:
        return "" if self.plan.fish is None else fingerprint(self.plan.fish())

    def attempt(self, index: int) -> Attempt:
        if index not in self._attempts:
            step = self.plan.steps[index]()
            attempt = Attempt(step, step.state.snapshot)
            stored = self._stored.get(index)
            earlier = [other for other in step.follows if other in self._attempts or other in self._stored]
            if stored is not None:
                attempt.given = stored.given
            if stored is not None and stored.curve is not None:
                with suppress(DataError):  # a lesson's fish have changed with an upgrade
                    step.state.restore(snapshot_from(stored.curve, attempt.start.data))
            elif earlier:
                step.state.restore(self.attempt(earlier[0]).step.state.snapshot)
            self._attempts[index] = attempt
            self._stored.pop(index, None)
        return self._attempts[index]

    def start_over(self, index: int) -> None:
        """What is to be handed in is kept."""
        before = self.attempt(index)
        step = self.plan.steps[index]()
        is_kept = self.plan.is_assessed or isinstance(step.check, Written) or self.student
        self._attempts[index] = Attempt(step, step.state.snapshot, before.given if is_kept else None)

    @property
    def is_begun(self) -> bool:
        attempts = self._attempts.values()
        is_touched = any(one.given or one.step.state.params != one.start.params for one in attempts)
        return bool(self.index or self.outcomes or self._stored or is_touched)

    def hand_in(self) -> HandIn:
        responses = []
        for index, wording in enumerate(self.plan.wordings):
            response = self._stored.get(index, Response(wording))
            if attempt := self._attempts.get(index):
                response = Response(
                    wording, attempt.given, curve_entry(attempt.step.state.snapshot, attempt.start.data)
                )
            responses.append(replace(response, outcome=self.outcomes.get(index, "")))
        return HandIn(self.plan.title, self.student, self.fish, tuple(responses), self.index)

    def resume(self, hand_in: HandIn) -> str:
        """Take its place and its answers. Returns a sentence if some could not be taken."""
        if hand_in.lab != self.plan.title:
            raise DataError(f"This is from another lab, {quoted(hand_in.lab)}. Open that lab for it.")
        if hand_in.fish != self.fish:
            raise DataError("These answers are for other fish than the lab now has for this ID. Ask your teacher.")
        responses = hand_in.matching(self.plan.wordings)
        kept = {index: response for index, response in enumerate(responses) if response is not None}
        self._attempts = {}
        self._stored = {index: response for index, response in kept.items() if response.given or response.curve}
        self.outcomes = {index: response.outcome for index, response in kept.items() if response.outcome}
        self.index = min(max(hand_in.at, 0), len(responses) - 1)
        changed = [index + 1 for index in range(len(responses)) if index not in kept]
        return (
            f"Changed since you last worked on this, and to answer again: question {listed(changed)}."
            if changed
            else ""
        )
