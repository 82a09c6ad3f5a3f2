"""A lab and its questions, once they are read."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import FitError
from ..text import listed, number
from ..widgets.core.snapshot import Snapshot
from .answers import Answer, Fits, Setup
from .fish_sources import Fish
from .pool import Pool

ENDING = ".lab.toml"
_LOW_START = 0.75


class Tolerance(NamedTuple):
    share: float = 0.0
    amount: float = 0.0

    def around(self, value: float) -> float:
        """With a little slack, so that an answer exactly on the edge is right whatever the rounding."""
        return self.amount + (self.share + 1e-9) * abs(value)


class Wording(NamedTuple):
    """What the student was asked. A change to the key, the tolerance or the points leaves it as it is."""

    text: str
    setup: str = ""


@dataclass(frozen=True)
class Question:
    number: int
    line: int
    text: str
    answer: Answer
    setup: Setup
    within: Tolerance
    points: float
    show: str
    hint: str = ""
    reply: str = ""
    explain: str = ""

    @property
    def place(self) -> str:
        return f"Question {self.number} (line {self.line})"

    @property
    def wording(self) -> Wording:
        model, errors, weights, fixed = self.setup
        chosen = (f"{name}={value:.8g}" for name, value in (*model.chosen_values().items(), *fixed))
        facts = [self.answer.asks, model.name, errors, weights, *chosen, *sorted(self.answer.options)]
        return Wording(" ".join(self.text.split()), "; ".join(facts))

    def key(self, fits: Fits) -> Any:
        """As `Answer.compute`. A `FitError` or a `DataError` says why these fish give none."""
        if self.answer.compute is None:
            raise FitError("This question has no key.")
        key = self.answer.compute(fits, self.setup)
        if isinstance(key, tuple) or math.isfinite(key):
            return key
        causes = [note for note in fits.best(self.setup).notes if not note.about_data]
        raise FitError(
            " ".join([f"The answer for these fish is {'undefined' if math.isnan(key) else 'infinite'}.", *causes[:1]])
        )

    def start(self, fits: Fits) -> Snapshot:
        """Where the sliders begin. A curve to be set by hand begins well below the fish."""
        model, errors, weights, fixed = self.setup
        with np.errstate(all="ignore"):
            rough = Snapshot.rough(fits.sample(errors, weights), model).holding(dict(fixed))
            sizes = [p.name for p in rough.model.main_parameters() if p.kind == "size" and p.name not in rough.fixed]
            lowered = {name: _LOW_START * rough.params[name] for name in sizes}
            return rough.moved(lowered) if self.answer.asks == "curve" else rough

    def key_in_words(self, key: Any) -> str:
        if self.answer.asks == "choice":
            return listed(key, "or")
        if self.answer.asks == "curve":
            return f"an SSE of at most {number(key, 5)}"
        return f"{number(key, 5)} {self.answer.unit}".strip()


@dataclass(frozen=True, eq=False)
class Lab:
    path: Path
    written: dict[str, Any]  # the file's own entries
    title: str
    is_assessed: bool
    fish: Fish
    pool: Pool
    questions: tuple[Question, ...]

    @property
    def stem(self) -> str:
        return stem_of(self.path)

    @property
    def has_key(self) -> bool:
        """False for the students' copy of an assessed lab."""
        return all("answer" in question for question in self.written["question"])


def stem_of(path: Path) -> str:
    return path.name.removesuffix(".toml").removesuffix(".lab")
