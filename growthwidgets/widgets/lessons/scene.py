"""The panels of one step, and the verdict on an answer to it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import ipywidgets as ipw

from ...data.kinds import AnyData, leading_source
from ...data.recipe import same_measurements
from ...errors import FitError
from ...labs.limits import ANSWER_CHARACTERS
from ...typed_numbers import parse_answer
from ..controls.parameter_sliders import ParameterSliders, offer_priors
from ..core.layout import descendants
from ..core.panel import NESTED, Panel
from .steps import Goal, LessonStep, MultipleChoice, Number

_LEFT_OUT = "Some fish are left out, which changes the numbers. Press **Start over** to bring them back."


class Verdict(NamedTuple):
    right: bool
    reply: str = ""


def build_panel(make: Callable[..., Panel], step: LessonStep) -> Panel:
    """A panel without the controls that the question does not name. Those that it adds for the data stay."""
    panel = make(step.state, **NESTED)
    if isinstance(panel, ParameterSliders):
        offer_priors(panel, "Prior" in step.named)
    for widget in () if make in step.whole else descendants(panel):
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
        verdict = Verdict(bool(check.options.get(given)), f"Not quite. {check.reply}")
    elif isinstance(check, Number):
        verdict = _judge_number(check, given or "")
    else:
        return Verdict(False, "This answer is for your teacher to read.")
    if fish_left_out and not verdict.right:
        return Verdict(False, _LEFT_OUT)
    return verdict


def _count(data: AnyData) -> int:
    """The fish in use, with any that only a size limit excludes."""
    return data.n if data.design is None else leading_source(data).sampled_by(None).n


def _judge_number(check: Number, typed: str) -> Verdict:
    try:
        value = parse_answer(typed, check.unit, check.value)
    except FitError as error:
        return Verdict(False, str(error))
    if abs(value - check.value) <= check.within:
        return Verdict(True)
    if abs(value - check.mistake) <= check.within:
        return Verdict(False, f"Not quite. {check.reply}")
    if abs(value - check.value) <= 3 * check.within:
        return Verdict(False, "Close. Read it once more, and keep another digit.")
    reply = check.reply if math.isnan(check.mistake) else ""
    return Verdict(False, f"Not quite. {reply or 'Have another look.'}")


def receipt(step: LessonStep, given: str) -> Verdict:
    """Whether an answer can be handed in, with no word on whether it is right."""
    if len(given) > ANSWER_CHARACTERS:
        return Verdict(False, f"That is {len(given):,} characters, and the limit is {ANSWER_CHARACTERS:,}. Shorten it.")
    if isinstance(step.check, Number):
        try:
            parse_answer(given, step.check.unit, 0)
        except FitError as error:
            return Verdict(False, str(error))
    return Verdict(True, "Recorded. You can change it until you hand in.")
