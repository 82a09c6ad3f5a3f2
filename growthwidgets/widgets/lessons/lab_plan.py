"""A lab from a file as a plan, so that it runs like any lesson."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import ipywidgets as ipw

from ...errors import DataError, FitError
from ...labs.answers import Fits
from ...labs.lab import Lab, Question
from ...labs.scoring import sse_of
from ...models.holds import held_parameter
from ...text import listed, number
from ..controls.fit_button import FitButton
from ..controls.model_picker import ModelPicker
from ..controls.parameter_sliders import ParameterSliders
from ..core.panel import Panel
from ..core.state import GrowthState
from ..pages import PAGES
from ..panels.aic_table import AICTable
from ..panels.plane_views import CurveView
from .curve_reader import CurveReader
from .steps import Goal, LessonStep, Move, MultipleChoice, Number, Plan, Written, all_within, change, named_in

_PICKERS = {"Model", "Form", "Errors", "Weights"}


def lab_plan(lab: Lab, student: str = "") -> Plan:
    """The student's fish are drawn when the first step is built."""
    fits = cache(lambda: Fits(lab.pool.fish_of(student)))
    return Plan(
        title=lab.title,
        goals=lab.written.get("about", "").strip().splitlines(),
        background=lab.written.get("background", "").strip(),
        steps=[partial(_step, lab, question, fits) for question in lab.questions],
        is_assessed=lab.is_assessed,
        asked=[question.wording for question in lab.questions],
        fish=lambda: fits().data,
    )


def _step(lab: Lab, question: Question, get_fits: Callable[[], Fits]) -> LessonStep:
    fits = get_fits()
    answer = question.answer
    model, errors, weights, fixed = question.setup
    state = GrowthState(fits.data, model, errors=errors, weights=weights)
    state.restore(question.start(fits))
    remarks = _remarks(question)
    key = None
    if not lab.is_assessed and answer.asks != "text":
        try:
            key = question.key(fits)
        except (FitError, DataError) as error:
            remarks.append(f"Your fish give no answer to this. {error} Say in words what you see.")
    view = (
        partial(AICTable, models=answer.models)
        if answer.models and question.show == "Models"
        else PAGES[question.show].panel
    )
    controls = _controls(question)
    is_unanswerable = key is None and not lab.is_assessed
    return LessonStep(
        text="\n\n".join(filter(None, [question.text, " ".join(remarks)])),
        state=state,
        view=view,
        controls=controls,
        needs=["Fit", "Size at age", "Age at size", "Drag", *(["Hold", "Release"] if fixed else [])],
        whole=[] if question.show == "Curve" else [view],
        follows=_earlier_alike(lab, question),
        check=Written() if is_unanswerable else _check(question, key, fits),
        hint=question.hint,
        solution=[] if is_unanswerable else _solution(question, fits),
        answer=_explanation(question, key),
    )


def _remarks(question: Question) -> list[str]:
    """What the teacher has set, and the student could not otherwise see."""
    model, errors, _, fixed = question.setup
    remarks = [question.answer.remark]
    if model.usual_form().name != "von_bertalanffy" or errors != "normal":
        remarks.append(f"The curve is {model.label}, with {errors} errors.")
    if fixed:
        held = (f"{p.symbol} = {number(value)}" for name, value in fixed if (p := held_parameter(model, name)))
        remarks.append(f"Held: {listed(held)}.")
    return [remark for remark in remarks if remark]


def _controls(question: Question) -> list[Callable[..., Panel]]:
    answer = question.answer
    needs_sliders = answer.panel == "Curve" and answer.asks in ("number", "curve") and answer.digits is not None
    if not needs_sliders and not PAGES[question.show].sliders:
        return []
    if not needs_sliders and question.show in ("Models", "Groups"):
        return [CurveView] if question.show == "Models" else []
    controls: list[Callable[..., Panel]] = [] if question.show == "Curve" else [CurveView]
    if answer.read_off:
        controls.append(partial(CurveReader, wanted=answer.read_off))
    if _PICKERS.intersection(named_in(question.text)):
        controls.append(ModelPicker)
    controls.append(ParameterSliders)
    return controls if answer.asks == "curve" else [*controls, FitButton]


def _earlier_alike(lab: Lab, question: Question) -> list[int]:
    """A curve to be set by hand must start far from the fish."""
    if question.answer.asks == "curve":
        return []
    earlier = reversed(lab.questions[: question.number - 1])
    return [other.number - 1 for other in earlier if other.setup == question.setup and other.show != "Models"]


def _check(question: Question, key: Any, fits: Fits) -> Number | MultipleChoice | Goal | Written:
    """In an assessed lab there is no key."""
    answer = question.answer
    if answer.asks == "number":
        value = math.nan if key is None else key
        return Number(value, question.within.around(value), answer.unit, reply=question.reply)
    if answer.asks == "choice":
        return MultipleChoice({option: option in (key or ()) for option in answer.options}, question.reply)
    if answer.asks == "text":
        return Written()
    return Goal(
        lambda state: key is not None and sse_of(state.snapshot, question, fits) <= key,
        mistake=change(),
        reply=question.reply or "See at which ages the curve misses most, and go round the sliders again.",
    )


def _solution(question: Question, fits: Fits) -> list[Move]:
    """Fit, and open the tabs that the text names."""

    def show_best(state: GrowthState, _: ipw.Widget) -> None:
        state.show_fit(fits.best(question.setup))

    def open_tabs(_: GrowthState, screen: ipw.Widget) -> None:
        for tabs in all_within(screen):
            for title in named_in(question.text):
                if isinstance(tabs, ipw.Tab) and title in tabs.titles:
                    tabs.selected_index = tabs.titles.index(title)

    is_of_the_fit = question.answer.asks != "choice" and question.answer.digits is not None
    return [show_best, open_tabs] if is_of_the_fit and question.answer.panel != "Ford-Walford" else [open_tabs]


def _explanation(question: Question, key: Any) -> str:
    if key is None or (question.explain and question.answer.asks == "choice"):
        return question.explain
    is_plain = question.answer.digits is None
    return (
        question.explain
        if question.explain and is_plain
        else f"The answer is {question.key_in_words(key)}. {question.explain}".strip()
    )
