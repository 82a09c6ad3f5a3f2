"""Every step of every lesson, worked through the widget as a student would."""

import math
import re

import ipywidgets as ipw
import pytest
from ipywidgets.widgets.widget import _instances
from support.widgets import control, errors, text, walk

import growthwidgets as gw
from growthwidgets.widgets.lessons.plans import LESSONS, plan_of
from growthwidgets.widgets.lessons.scene import _judge_number
from growthwidgets.widgets.lessons.steps import Goal, MultipleChoice, Number, named_in

STEPS = [
    pytest.param(name, index, id=f"{name}-{index + 1}") for name in LESSONS for index in range(len(plan_of(name).steps))
]
NOT_IN_PRINT = {"squares", "slope", "ruled_out", "balance"}  # worked out, counted, or read off a plot


def press(widget, label):
    control(widget, label, ipw.Button).click()


def in_sight(widget):
    if "gw-unneeded" not in widget._dom_classes and widget.layout.display != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from in_sight(child)


def labels(widget):
    found = {getattr(w, "description", "") for w in in_sight(widget)}
    return found.union(*(getattr(w, "titles", ()) for w in in_sight(widget))) - {""}


def feedback(lesson):
    return text(lesson._questions._feedback)


def answer(lesson, given=None):
    if given is not None:
        lesson._questions._input.value = given
    press(lesson, "Check")
    return feedback(lesson)


def numbers_shown(lesson):
    widgets = [
        w for part in lesson._questions._body.children[1:] for w in in_sight(part) if isinstance(w, ipw.HTML | ipw.Text)
    ]
    words = re.sub(r"<[^>]*>", " ", " ".join(w.value for w in widgets))
    return [float(found.replace(",", "")) for found in re.findall(r"(?:(?<= )-)?\d+(?:,\d{3})*(?:\.\d+)?", words)]


@pytest.mark.parametrize(("name", "index"), STEPS)
def test_a_step_refuses_its_start_and_a_typical_mistake_and_accepts_its_solution(name, index):
    lesson = gw.Lesson(name)
    press(lesson, str(index + 1))
    step, named_at_first = lesson._questions._attempt.step, labels(lesson)
    check = step.check
    assert not answer(lesson).startswith("Right")

    if isinstance(check, Goal):
        check.mistake(lesson.state, lesson)
        assert answer(lesson).startswith("Not there yet")
    elif isinstance(check, Number):
        mistake = 2 * check.value if math.isnan(check.mistake) else check.mistake
        assert answer(lesson, f"{mistake:.6g}") == f"Not quite. {check.reply.replace('**', '')}"
    else:
        for option in set(check.options) - {check.right}:
            assert answer(lesson, option) == f"Not quite. {check.reply}"
    press(lesson, "Hint")
    assert feedback(lesson) == step.hint

    for move in step.solution:
        move(lesson.state, lesson)
    if isinstance(check, Number) and plan_of(name).wordings[index].text not in NOT_IN_PRINT:
        read = min(numbers_shown(lesson), key=lambda shown: abs(shown - check.value))
        assert answer(lesson, str(read)).startswith("Right"), "the answer cannot be read from the screen"
    else:
        given = (
            None
            if isinstance(check, Goal)
            else check.right
            if isinstance(check, MultipleChoice)
            else f"{check.value:.3g}"
        )
        assert answer(lesson, given).startswith("Right")
    assert set(named_in(step.text)) <= named_at_first | labels(lesson)
    assert errors(lesson) == ""
    lesson.close()


def test_the_first_step_shows_only_the_controls_that_it_needs():
    lesson = gw.Lesson("fit_by_eye")
    assert labels(lesson._questions._body) - {"Hold"} == {"Check", "Hint", "Show me", "Start over", "L∞", "K", "t₀"}
    assert "gw-without-hold" in lesson._questions._dom_classes
    press(lesson, "7")
    assert "Fit" in labels(lesson)
    assert "gw-without-hold" not in lesson._questions._dom_classes


def test_back_and_next_keep_the_work_and_the_end_counts_what_was_solved_alone():
    lesson = gw.Lesson("ford_walford")
    assert control(lesson, "Back").disabled
    assert answer(lesson, "The small ones, on the left").startswith("Right")
    press(lesson, "Next")
    lesson.state.params = {"K": 0.5}
    press(lesson, "Back")
    assert (lesson._questions._input.value, feedback(lesson)[:6]) == ("The small ones, on the left", "Right.")
    press(lesson, "Next")
    assert lesson.state.params["K"] == 0.5
    press(lesson, "Start over")
    assert lesson.state.params["K"] == 0.7
    for _ in range(4):
        assert "ends the lesson" not in feedback(lesson)
        press(lesson, "Show me")
        press(lesson, "Next")
    assert feedback(lesson).endswith("You solved 1 of 5 yourself.")
    assert control(lesson, "Next").disabled
    press(lesson, "2")
    assert lesson.state.params["L_inf"] == pytest.approx(33.3, abs=0.05)


@pytest.mark.parametrize(
    ("typed", "reply"),
    [
        ("0,298", "Right"),
        (" 0.3 per year", "Right"),
        ("0.28", "Close"),
        ("nan", "Not quite"),
        ("<i>", "is not a number"),
    ],
)
def test_numbers_are_read_as_people_type_them(typed, reply):
    lesson = gw.Lesson("fit_by_eye")
    press(lesson, "4")
    assert reply in answer(lesson, typed)
    assert "<i>" not in lesson._questions._feedback.value


def test_leaving_fish_out_does_not_reach_a_goal_and_is_pointed_out():
    lesson = gw.Lesson("fit_by_eye")
    data = lesson.state.data
    lesson.state.data = data.without(data.frame.index[20:])
    assert lesson._questions._attempt.step.check.reached(lesson.state)
    assert "left out" in answer(lesson)
    press(lesson, "Show me")
    assert lesson.state.data.n == data.n


def test_an_unknown_lesson_is_answered_with_the_names():
    with pytest.raises(ValueError, match="fit_by_eye"):
        gw.Lesson("one")


def test_the_start_page_builds_only_what_is_opened_and_closes_what_is_left():
    before = set(_instances)
    page = gw.StartPage()
    assert not [w for w in walk(page) if isinstance(w, gw.Panel | gw.Lesson)]
    menu = set(_instances)
    press(page, "1. Fit a curve by eye")
    for label in "Next", "Next", "Show me", "‹ Menu":
        press(page, label)
    assert set(_instances) <= menu

    press(page, "Explorer")
    (explorer,) = page._page.children
    explorer.state.model = "gompertz"
    press(page, "‹ Menu")
    assert explorer.comm is None
    press(page, "Explorer")
    assert page._page.children[0].state.model.name == "gompertz"
    page.close()
    assert set(_instances) <= before


def first_of_kind(kind):
    """A lesson that is open at a question with this kind of check."""
    for name in LESSONS:
        lesson = gw.Lesson(name)
        for index in range(len(plan_of(name).steps)):
            press(lesson, str(index + 1))
            if isinstance(lesson._questions._attempt.step.check, kind):
                return lesson
    raise LookupError(kind)


def test_praise_goes_when_the_answer_changes():
    lesson = first_of_kind(MultipleChoice)
    check = lesson._questions._attempt.step.check
    assert "Right." in answer(lesson, check.right)
    lesson._questions._input.value = next(option for option in check.options if option != check.right)
    assert "Right." not in feedback(lesson)

    lesson = gw.Lesson("fit_by_eye")
    lesson.state.params = {"L_inf": 630}
    assert "Right." in answer(lesson)
    lesson.state.params = {"L_inf": 300}
    assert "Right." not in feedback(lesson)


@pytest.mark.parametrize("shown_first", [True, False])
def test_start_over_neither_earns_a_tick_nor_takes_one(shown_first):
    lesson = first_of_kind(MultipleChoice)
    right = lesson._questions._attempt.step.check.right
    press(lesson, "Show me") if shown_first else answer(lesson, right)
    press(lesson, "Start over")
    if shown_first:
        answer(lesson, right)
    assert ("✓" in lesson._questions._dots[lesson._questions._index].description) != shown_first


@pytest.mark.parametrize(
    ("typed", "value"), [("2,200", 2200), ("2,200", 2.2), ("0.298/yr", 0.298), ("0,298 per year", 0.298), ("3 y", 3)]
)
def test_a_number_is_taken_as_people_write_it(typed, value):
    assert _judge_number(Number(value, value / 100, "", 0, ""), typed).right
    assert not _judge_number(Number(2 * value, value / 100, "", 0, ""), typed).right


@pytest.mark.parametrize("index", range(4))
def test_the_table_of_models_points_to_no_control_that_the_lesson_lacks(index):
    lesson = gw.Lesson("choose_a_model")
    press(lesson, str(index + 1))
    tooltips = " ".join(getattr(part, "tooltip", None) or "" for part in in_sight(lesson))
    assert "More" not in text(lesson._questions._body.children[1]) + tooltips
