"""Try a lab on many students' fish, before a class does."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import DataError, FitError
from ..progress import checkpoint
from ..reporting.layout import Block, Notes, Sentence, TableBlock
from ..text import from_to, number, plural
from .answers import Fits
from .lab import Lab, Question
from .scoring import sse_of

TRIAL_STUDENTS = 60
_HOMEWORK = "This is homework, and not a secure exam: anyone can fit the fish."
_KEEP_THE_KEY = "This file holds the answers. Give the class the students' copy, and keep this one to yourself."


class Report(NamedTuple):
    blocks: list[Block]
    faults: list[str]  # questions that no student can answer


def check(lab: Lab, student: str | None = None) -> Report:
    """The key is for this ``student``, or else for the first of the trial ones."""
    ids = [student or "student 1"]
    if lab.pool.sample is not None:
        ids += [f"student {number}" for number in range(2, TRIAL_STUDENTS + 1)]
    students = [Fits(lab.pool.fish_of(one)) for one in ids]
    rows: list[tuple[str, ...]] = []
    warnings: list[str] = []
    faults = []
    for question in lab.questions:
        checkpoint((question.number - 1) / len(lab.questions))
        tried = [_key_or_error(question, fits) for fits in students] if question.answer.compute else []
        keys = [key for key in tried if not isinstance(key, Exception)]
        errors = [key for key in tried if isinstance(key, Exception)]
        if errors and not keys:
            faults.append(f"{question.place}: no student can answer it. {errors[0]} Change the question or the data.")
        elif errors:
            warnings.append(
                f"{question.place}: {len(errors)} of {len(tried)} trial students cannot answer it. {errors[0]} "
                "Raise `sample`, hold a parameter with `fixed`, or ask for something else."
            )
        warnings += [f"{question.place}: {words}" for words in _doubts(question, keys, students[0])]
        rows.append((f"Q{question.number}", *_key_cells(question, tried, keys), number(question.points)))
    return Report(_blocks(lab, ids, rows, warnings, faults), faults)


def _key_or_error(question: Question, fits: Fits) -> Any:
    try:
        return question.key(fits)
    except (FitError, DataError) as error:
        return error


def _key_cells(question: Question, tried: list[Any], keys: list[Any]) -> tuple[str, str]:
    """The first student's key, and that of all."""
    if not tried:
        return "for you to mark" if question.answer.asks == "text" else "not in this copy", ""
    first = "none" if isinstance(tried[0], Exception) else question.key_in_words(tried[0])
    if question.answer.asks == "number" and first != "none" and question.within != (0, 0):
        first += f" ± {number(question.within.around(tried[0]), 2)}"
    if len(set(keys)) < 2:
        return first, ""
    if question.answer.asks != "choice":
        return first, from_to(min(keys), max(keys))
    counts = {option: sum(option in key for key in keys) for option in question.answer.options}
    return first, ", ".join(f"{option} {count}" for option, count in counts.items() if count)


def _doubts(question: Question, keys: list[Any], fits: Fits) -> Iterator[str]:
    from ..widgets.pages import PAGES  # which loads the widget libraries, as nothing else here does

    answer = question.answer
    if not PAGES[question.show].applies(fits.data):
        yield f"the panel {question.show} does not suit these data. Choose another with `show`."
    elif answer.panel not in ("Curve", question.show):
        yield f"the answer is on the panel {answer.panel}, and not on {question.show}. Remove `show`."
    if answer.asks == "number" and answer.digits is not None:
        too_fine = [key for key in keys if question.within.around(key) < _rounding(key, answer.digits)]
        if too_fine:
            least = max(_rounding(key, answer.digits) for key in too_fine)
            yield (
                f"the tolerance is finer than the screen shows, which is {answer.digits} digits. "
                f"Set `within` to at least {number(least, 1)}."
            )
    if answer.asks == "curve" and keys and sse_of(question.start(fits), question, fits) <= keys[0]:
        yield "the curve passes before a slider is moved. Lower `sse_within`."


def _rounding(value: float, digits: int) -> float:
    """Half of the last digit on the screen, which has every digit before the point."""
    return 0.5 * min(10.0 ** (math.floor(math.log10(abs(value))) + 1 - digits), 1) if value else 0.0


def _blocks(
    lab: Lab, ids: list[str], rows: list[tuple[str, ...]], warnings: list[str], faults: list[str]
) -> list[Block]:
    data = lab.fish.data
    whose = "Every student gets all of them."
    header = ["", "key", "", "points"]
    if lab.pool.sample is not None:
        whose = f"Each student gets their own {lab.pool.sample:,}."
        header[1:3] = [f"key for {ids[0]}", f"of {len(ids)} trial students"]
    mode = "assessed" if lab.is_assessed else "for practice"
    verdict = f"{plural(len(faults), 'fault')} and {plural(len(warnings), 'warning')}."
    return [
        Sentence(f"{lab.title}: {plural(len(rows), 'question')}, {mode}", bold=True),
        Sentence(f"{data.name}: {data.summary}. {whose}"),
        Notes((), data.notes),
        TableBlock(header, rows, left=3),
        *(Sentence(f"Fault: {words}", bold=True) for words in faults),
        *(Sentence(f"Warning: {words}") for words in warnings),
        Sentence(verdict if faults or warnings else "The lab is ready.", bold=True),
        *map(Sentence, [_KEEP_THE_KEY, _HOMEWORK] if lab.is_assessed and lab.has_key else []),
    ]
