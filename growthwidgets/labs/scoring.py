"""One hand-in against the teacher's file. Only its answers and curves count, and nothing that it says of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..errors import DataError, FitError
from ..fitting.tags.unplaced import original_of
from ..text import listed, number, quoted
from ..typed_numbers import parse_answer
from ..widgets.core.snapshot import Snapshot
from .answers import Fits
from .hand_ins import HandIn, Response, snapshot_from
from .lab import Lab, Question
from .pool import fingerprint


@dataclass(frozen=True)
class Mark:
    """``points`` is NaN where the teacher must decide."""

    points: float = math.nan
    given: str = ""
    is_right: bool | None = None
    mistake: str = ""  # what a wrong answer has in common with those of other students
    remark: str = ""  # for the gradebook
    curve: Snapshot | None = None


@dataclass(frozen=True)
class Marked:
    student: str
    file: str
    marks: tuple[Mark, ...]
    problem: str = ""  # why some or all of it could not be marked
    note: str = ""

    @property
    def remarks(self) -> list[str]:
        return [f"Q{number}: {mark.remark}" for number, mark in enumerate(self.marks, 1) if mark.remark]


def unmarked(lab: Lab, student: str, file: str, problem: str) -> Marked:
    return Marked(student, file, (Mark(),) * len(lab.questions), problem)


def marked(lab: Lab, hand_in: HandIn, file: str, fits: Fits) -> Marked:
    """A `DataError` says why it cannot be marked at all."""
    if hand_in.fish != fingerprint(fits.data):
        raise DataError(
            "It was done on other fish than this ID gets now: the data, `sample` or the ID have changed since. "
            "Mark it with the lab as it was handed out."
        )
    responses = hand_in.matching([question.wording for question in lab.questions])
    pairs = list(zip(lab.questions, responses, strict=True))
    marks = tuple(Mark() if response is None else _mark(question, response, fits) for question, response in pairs)
    changed = [question.number for question, response in pairs if response is None]
    problem = ""
    if changed:
        earlier = [quoted(response.wording.text) for response in hand_in.responses if response not in responses]
        problem = (
            f"It is from an earlier wording of the lab, without {listed(f'Q{number}' for number in changed)} as now set"
            + (f"; it has {listed(earlier[:3], total=len(earlier))}" if earlier else "")
            + ". Mark it with the lab as it was handed out, or fill in the empty cells."
        )
    return Marked(hand_in.student, file, marks, problem)


def _mark(question: Question, response: Response, fits: Fits) -> Mark:
    asks = question.answer.asks
    given = (response.given or "").strip()
    curve = snapshot_from(response.curve, fits.data) if response.curve and asks in ("text", "curve") else None
    if asks == "text":
        return Mark(given=given, curve=curve)
    try:
        key = question.key(fits)
    except (FitError, DataError) as error:
        return Mark(given=given, remark=f"there is no key, so mark {quoted(given)} yourself. {error}")
    remark = "Show me was used." if response.outcome == "shown" else ""
    if asks == "curve":
        given, mistake = _curve_mistake(question, curve, key, fits)
    elif not given:
        mistake = "no answer"
    elif asks == "choice":
        mistake = "" if given in key else given
    else:
        try:
            mistake = _number_mistake(question, parse_answer(given, question.answer.unit, key), key, fits)
        except FitError:
            mistake = "not a number"
            remark = f"{quoted(given)} is not a number, and has 0 points."
    return Mark(0.0 if mistake else question.points, given, not mistake, mistake, remark)


def sse_of(curve: Snapshot, question: Question, fits: Fits) -> float:
    """On all the student's fish and by the question's errors, whatever the student has left out or chosen."""
    setup = question.setup
    sample = fits.sample(setup.errors, setup.weights)
    if original_of(curve.model).usual_form() != original_of(sample.suited(setup.model)).usual_form():
        return math.inf
    with np.errstate(all="ignore"):
        return sample.objective.sse(curve.curve)


def _curve_mistake(question: Question, curve: Snapshot | None, most: float, fits: Fits) -> tuple[str, str]:
    if curve is None:
        return "", "no answer"
    sse = sse_of(curve, question, fits)
    if sse <= most:
        return f"SSE {number(sse, 5)}", ""
    return f"SSE {number(sse, 5)}", "under twice the SSE allowed" if sse < 2 * most else "over twice the SSE allowed"


def _number_mistake(question: Question, value: float, key: float, fits: Fits) -> str:
    """Students have their own fish, so the same slip gives each of them another number."""
    if abs(value - key) <= question.within.around(key):
        return ""
    for words, other in _slips(question, key, fits):
        if abs(value - other) <= question.within.around(other):
            return words
    if abs(value - key) <= 3 * question.within.around(key):
        return "near, within three times the tolerance"
    return number(value, 3)


def _slips(question: Question, key: float, fits: Fits) -> Iterator[tuple[str, float]]:
    if question.answer.digits is None:  # a plain number, which is the same for all
        return
    yield "the wrong sign", -key
    for factor in 10, 100, 1000:
        yield f"{factor} times too large", key * factor
        yield f"{factor} times too small", key / factor
    try:
        best = fits.best(question.setup)
    except FitError:
        return
    start = question.start(fits)
    for parameter in best.estimate.model.parameters:
        if math.isfinite(best.params[parameter.name]):
            yield f"the fitted {parameter.symbol}", best.params[parameter.name]
        yield f"{parameter.symbol} before fitting", start.params[parameter.name]
