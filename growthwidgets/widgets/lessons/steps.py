"""What a lesson is made of. In its texts, ``**bold**`` names a control and ``*italic*`` a new term."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets as ipw

from ...data.kinds import AnyData
from ...labs.lab import Wording
from ..core.panel import Panel
from ..core.state import GrowthState

Move = Callable[[GrowthState, ipw.Widget], object]
"""Something that a student does, given the state and the box of widgets on the screen."""


class NotOnScreen(LookupError):
    """A control is not there, as while its panel is still computing."""


@dataclass(frozen=True)
class Number:
    """A number to type, right if ``within`` this much of ``value``.

    The ``reply`` is to a typical ``mistake``; or, if there is none, to any wrong number.
    """

    value: float
    within: float
    unit: str
    mistake: float = math.nan
    reply: str = ""


@dataclass(frozen=True)
class MultipleChoice:
    """Options to pick from, each with whether the data bear it out. Any wrong one gets the ``reply``."""

    options: Mapping[str, object]
    reply: str

    @property
    def right(self) -> str:
        """The first that is right."""
        return next(option for option, is_true in self.options.items() if is_true)


@dataclass(frozen=True)
class Goal:
    """A state to reach. Any other, such as the one that a typical ``mistake`` leads to, gets the ``reply``."""

    reached: Callable[[GrowthState], object]
    mistake: Move
    reply: str


@dataclass(frozen=True)
class Written:
    """A few sentences, which only a person can judge."""


@dataclass(frozen=True, kw_only=True)
class LessonStep:
    """One question. Of the optional controls in its panels, only those that it ``needs`` or names are shown."""

    text: str
    state: GrowthState  # a new one, as the student finds it
    view: Callable[..., Panel]  # called with the state, like the controls
    controls: Sequence[Callable[..., Panel]] = ()
    needs: Sequence[str] = ()
    whole: Sequence[Callable[..., Panel]] = ()  # the panels that keep all their controls
    follows: Sequence[int] = ()  # earlier steps, nearest first; it starts from the curve left at one of them
    check: Number | MultipleChoice | Goal | Written
    hint: str
    solution: Sequence[Move] = ()  # what "Show me" does, from the start
    answer: str

    @property
    def named(self) -> list[str]:
        return [*named_in(self.text), *self.needs]


def named_in(text: str) -> list[str]:
    return re.findall(r"\*\*(.+?)\*\*", text)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A lesson. Each step is a function, so that its answer is computed only when a student gets there."""

    title: str
    goals: Sequence[str]
    background: str  # paragraphs, with equations between $$
    steps: Sequence[Callable[[], LessonStep]]
    is_assessed: bool = False  # then answers are recorded and not judged, and no check has a key
    asked: Sequence[Wording] = ()  # for a plan from a file, whose steps have no names
    fish: Callable[[], AnyData] | None = None  # if every step starts from the same

    @property
    def wordings(self) -> Sequence[Wording]:
        """By these, stored answers find their questions again."""
        return self.asked or [Wording(step.__name__) for step in self.steps]


def change(**traits: Any) -> Move:
    """Set traits of the state."""
    return lambda state, _: state.update(**traits)


def use(label: str, value: Any = None) -> Move:
    """Press a button, open a tab, or give a control a value; for a menu, that is the option as it reads."""

    def move(_: GrowthState, screen: ipw.Widget) -> None:
        for widget in all_within(screen):
            if isinstance(widget, ipw.Tab) and label in widget.titles:
                widget.selected_index = widget.titles.index(label)
                return
            if getattr(widget, "description", None) != label:
                continue
            if isinstance(widget, ipw.Button):
                widget.click()
            elif isinstance(widget, ipw.Dropdown):
                widget.label = value
            else:
                widget.value = value
            return
        raise NotOnScreen(label)

    return move


def all_within(widget: ipw.Widget) -> Iterator[ipw.Widget]:
    yield widget
    for child in getattr(widget, "children", ()):
        yield from all_within(child)
