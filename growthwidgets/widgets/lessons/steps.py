"""What a lesson is made of. In its texts, ``**bold**`` names a control and ``*italic*`` a new term."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets as ipw

from ..core.panel import Panel
from ..core.state import GrowthState

Move = Callable[[GrowthState, ipw.Widget], object]
"""Something that a student does, given the state and the box of widgets on the screen."""


class NotOnScreen(LookupError):
    """A control is not there, as while its panel is still computing."""


@dataclass(frozen=True)
class Number:
    """A number to type, right if ``within`` this much of ``value``. A typical ``mistake`` gets its own ``reply``."""

    value: float
    within: float
    unit: str
    mistake: float
    reply: str


@dataclass(frozen=True)
class MultipleChoice:
    """Options to pick from, each with whether the data bear it out. Any wrong one gets the ``reply``."""

    options: Mapping[str, object]
    reply: str

    @property
    def right(self) -> str:
        (option,) = [option for option, is_true in self.options.items() if is_true]
        return option


@dataclass(frozen=True)
class Goal:
    """A state to reach. Any other, such as the one that a typical ``mistake`` leads to, gets the ``reply``."""

    reached: Callable[[GrowthState], object]
    mistake: Move
    reply: str


@dataclass(frozen=True, kw_only=True)
class LessonStep:
    """One question. Of the optional controls in its panels, only those that ``text`` names are shown."""

    text: str
    state: GrowthState  # a new one, as the student finds it
    view: Callable[..., Panel]  # called with the state, like the controls
    controls: Sequence[Callable[..., Panel]] = ()
    check: Number | MultipleChoice | Goal
    hint: str
    solution: Sequence[Move] = ()  # what "Show me" does, from the start
    answer: str

    @property
    def named(self) -> list[str]:
        return re.findall(r"\*\*(.+?)\*\*", self.text)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A lesson. Each step is a function, so that its answer is computed only when a student gets there."""

    title: str
    goals: Sequence[str]
    background: str  # paragraphs, with equations between $$
    steps: Sequence[Callable[[], LessonStep]]


def change(**traits: Any) -> Move:
    """Set traits of the state."""
    return lambda state, _: state.update(**traits)


def use(label: str, value: Any = None) -> Move:
    """Press a button, open a tab, or give a control a value; for a menu, that is the option as it reads."""

    def move(_: GrowthState, screen: ipw.Widget) -> None:
        for widget in _all_within(screen):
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


def _all_within(widget: ipw.Widget) -> Iterator[ipw.Widget]:
    yield widget
    for child in getattr(widget, "children", ()):
        yield from _all_within(child)
