"""The panels of one step, and the verdict on an answer to it."""

import re
from collections.abc import Callable
from typing import NamedTuple

import ipywidgets as ipw

from ...data.kinds import AnyData, leading_source
from ...data.recipe import same_measurements
from ...errors import FitError
from ..core.layout import descendants
from ..core.panel import NESTED, Panel
from ..core.typed import parse
from .steps import Goal, LessonStep, MultipleChoice, Number

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
# After the number: "mm", "/yr", " per year", " y⁻¹" or " yr^-1". An exponent such as that of 2e-3 is no unit.
_UNIT = re.compile(r"(?<=\d)\s*(?![eE][-+]?\d)/?\s*(?:[^\W\d]|%)+(?: [^\W\d]+)?(?:⁻¹|\^?-1)?\.?$")
_LEFT_OUT = "Some fish are left out, which changes the numbers. Press **Start over** to bring them back."


class Verdict(NamedTuple):
    right: bool
    reply: str = ""


def build_panel(make: Callable[..., Panel], step: LessonStep) -> Panel:
    """A panel without the controls that the question does not name. Those that it adds for the data stay."""
    panel = make(step.state, **NESTED)
    for widget in descendants(panel):
        labels = widget.titles if isinstance(widget, ipw.Tab) else [getattr(widget, "description", "")]
        if any(labels) and not set(labels) & set(step.named):
            widget.add_class("gw-unneeded")
    panel.active = True
    return panel


def judge(step: LessonStep, given: str | None, first_data: AnyData) -> Verdict:
    """Check what was typed or picked, or else the state. ``first_data`` are those that the step began with."""
    check = step.check
    data = step.state.data
    fish_left_out = same_measurements(data, first_data) and _count(data) < _count(first_data)
    if isinstance(check, Goal):
        verdict = Verdict(bool(check.reached(step.state)) and not fish_left_out, f"Not there yet. {check.reply}")
    elif isinstance(check, MultipleChoice):
        if given is None:
            return Verdict(False, "Pick one of the answers first.")
        verdict = Verdict(given == check.right, f"Not quite. {check.reply}")
    else:
        verdict = _judge_number(check, given or "")
    if fish_left_out and not verdict.right:
        return Verdict(False, _LEFT_OUT)
    return verdict


def _count(data: AnyData) -> int:
    """The fish in use, with any that only a size limit excludes."""
    return data.n if data.design is None else leading_source(data).sampled_by(None).n


def _nearest_reading(typed: str, answer: float) -> float:
    """2,200 may be 2200 or 2.2. They lie so far apart that the student can only mean the one near the answer."""
    if _THOUSANDS.fullmatch(typed):
        readings = [float(typed.replace(",", ""))]
        if typed.count(",") == 1 and "." not in typed:
            readings.append(float(typed.replace(",", ".")))
        return min(readings, key=lambda reading: abs(reading - answer))
    return parse(typed)


def _judge_number(check: Number, typed: str) -> Verdict:
    typed = _UNIT.sub("", typed.strip().removesuffix(check.unit)).strip()
    if not typed:
        return Verdict(False, "Type a number in the box first.")
    try:
        value = _nearest_reading(typed, check.value)
    except FitError as error:
        return Verdict(False, str(error))
    if abs(value - check.value) <= check.within:
        return Verdict(True)
    if abs(value - check.mistake) <= check.within:
        return Verdict(False, f"Not quite. {check.reply}")
    if abs(value - check.value) <= 3 * check.within:
        return Verdict(False, "Close. Read it once more, and keep another digit.")
    return Verdict(False, "Not quite. Have another look, or press **Hint**.")
