"""A teacher's lab as a student and a teacher meet it on the screen."""

import io
import json
import zipfile

import ipywidgets as ipw
import pytest
from ipywidgets.widgets.widget import _instances
from support.labs import HEAD, hand_in, scipy_fit, write_lab
from support.samples import bertalanffy
from support.widgets import control, downloads, errors, text, upload_to, visible

import growthwidgets as gw
from growthwidgets.labs.lab_file import PANELS

PRACTICE = HEAD.replace("assessed", "practice")


def press(widget, label):
    control(widget, label, ipw.Button).click()


def buttons(widget):
    return {part.description for part in visible(widget) if isinstance(part, ipw.Button)}


def sign_in(widget, student):
    control(widget, "Your ID").value = student


def report(lesson, **found):
    """What the browser would send."""
    lesson._keeper._hear(None, {"slot": lesson._keeper.slot, "works": True, **found}, None)


def test_practice_judges_and_assessment_only_records(tmp_path):
    practice = gw.Lesson(write_lab(tmp_path / "a", PRACTICE), student="ann")
    assessed = gw.Lesson(write_lab(tmp_path / "b"), student="ann")
    assert {"Check", "Hint", "Show me"} <= buttons(practice)
    assert not {"Check", "Hint", "Show me"} & buttons(assessed)
    K = scipy_fit(practice.data)[0][1]
    for typed, verdict in (f"K = {K:.3f} per year", "Right."), ("0.9", "Not quite."):
        for lesson in practice, assessed:
            lesson.answer(1, typed)
        assert verdict in text(practice)
        assert text(assessed._questions._feedback) == "Recorded. You can change it until you hand in."
    assessed.answer(1, "fast")
    assert "not a number" in text(assessed)


def test_the_fitted_curve_carries_on_and_can_be_read_at_an_age(tmp_path):
    lesson = gw.Lesson(write_lab(tmp_path), student="ann")
    press(lesson, "Fit")
    press(lesson, "Next")
    control(lesson, "Size at age").value = "4"
    assert f"{bertalanffy(4, *scipy_fit(lesson.data)[0]):.1f} mm on this curve" in text(lesson)


@pytest.mark.parametrize(
    "answer",
    ['"t0"', '"sse"', '"phi_prime"', "{ age_at = 300 }", '{ upper = "K" }', '{ ford_walford = "K" }', '"best_model"']
    + ['"groups_differ"', '{ sse_within = "5%" }', "true", '"K"\nfixed = { t0 = 0 }', '"t_r"\nmodel = { L_r = 300 }'],
)
def test_show_me_gives_an_answer_that_is_marked_right(tmp_path, answer):
    lab = write_lab(tmp_path, PRACTICE, f'[[question]]\ntext = "So?"\nanswer = {answer}\n')
    lesson = gw.Lesson(lab, student="ann")
    press(lesson, "Show me")
    assert errors(lesson) == ""
    marks = gw.mark(lab, lesson.hand_in(tmp_path))
    assert (marks.loc["ann", "total"], marks.loc["ann", "note"]) == (1, "Q1: Show me was used.")


@pytest.mark.slow
def test_every_panel_can_stand_beside_a_question(tmp_path):
    questions = "".join(f'[[question]]\ntext = "On {panel}?"\nanswer = "text"\nshow = "{panel}"\n' for panel in PANELS)
    lesson = gw.Lesson(write_lab(tmp_path, questions=questions), student="ann")
    for number in range(1, len(PANELS) + 1):
        lesson.answer(number, "Yes.")
        assert "unexpected" not in errors(lesson)


def test_a_hand_in_carries_on_with_every_answer_curve_and_choice(tmp_path):
    lab = write_lab(tmp_path)
    lesson = gw.Lesson(lab, student="Ann")
    lesson.state.update(data=lesson.data.without(3), fixed={"t0": 0}, params={"K": 0.41})
    lesson.answer(1, 0.41)
    lesson.answer(3, "Because.")
    press(lesson, "Start over")
    press(lesson, "Hand in")
    assert "Not answered yet: question 2" in text(lesson)
    ((name, content),) = downloads(lesson).items()
    assert name == "the_perch_of_our_pond-Ann.handin.json"

    later = gw.Lesson(lab)
    upload_to(control(later, "Open a hand-in"), name, content)
    assert later._questions._input.value == "Because."
    assert json.loads(later.hand_in(tmp_path).read_bytes())["answers"] == json.loads(content)["answers"]
    press(later, "1")
    assert (later.state.params["K"], later.state.fixed, later.state.data.n) == (0.41, {"t0"}, 119)
    with pytest.raises(gw.DataError, match="hand-in. Open its lab"):
        gw.GrowthState.load(tmp_path / name)


def test_a_changed_question_is_asked_again_and_the_rest_are_kept(tmp_path):
    lab = write_lab(tmp_path)
    path = hand_in(lab, "ann", tmp_path)
    lab.write_text(lab.read_text(encoding="utf-8").replace("4 years", "5 years"), encoding="utf-8")
    lesson = gw.Lesson(lab, resume=path)
    assert "to answer again: question 2" in text(lesson)
    assert [bool(response.given) for response in lesson._progress.hand_in().responses] == [True, False, True]


def test_each_student_finds_their_own_answers_after_the_menu(tmp_path, monkeypatch):
    write_lab(tmp_path)
    (tmp_path / "broken.lab.toml").write_text("title = ")
    monkeypatch.setenv("GROWTHWIDGETS_FILES", str(tmp_path))
    monkeypatch.setenv("QUERY_STRING", "lab=pond")
    before = set(_instances)
    page = gw.StartPage()
    sign_in(page, "ann")
    control(page, "Your answer").value = "0.31"
    for student, expected in ("bo", ""), ("ANN", "0.31"):
        press(page, "‹ Menu")
        press(page, "The perch of our pond")
        sign_in(page, student)
        assert control(page, "Your answer").value == expected
    press(page, "‹ Menu")
    press(page, "broken.lab.toml")
    assert "cannot be read" in errors(page)
    page.close()
    assert set(_instances) <= before


def test_our_lessons_carry_on_in_the_same_tab_and_only_offer_to_in_another():
    first = gw.Lesson("fit_by_eye")
    first.answer(1, {"L_inf": 630})
    first.answer(3, 16)
    kept = first._keeper.entry["text"]
    same_tab, other_tab = gw.Lesson("fit_by_eye"), gw.Lesson("fit_by_eye")
    report(same_tab, in_tab=kept, on_computer=kept)
    report(other_tab, on_computer=kept)
    assert "1 ✓" not in buttons(other_tab)
    press(other_tab, "They are mine: carry on")
    for lesson in same_tab, other_tab:
        assert control(lesson, "Your answer").value == "16"
        press(lesson, "1 ✓")
        assert lesson.state.params["L_inf"] == 630
    press(same_tab, "Clear all my answers")
    assert same_tab._keeper.entry["text"] == ""
    assert "1 ✓" not in buttons(same_tab)


def test_a_lesson_refuses_what_it_cannot_honour(tmp_path):
    with pytest.raises(gw.DataError, match="write a lab"):
        gw.Lesson("fit_by_eye", data=gw.datasets.load("turbot"))
    with pytest.raises(gw.DataError, match="student="):
        gw.Lesson(write_lab(tmp_path)).answer(1, 0.3)
    lesson = gw.Lesson(write_lab(tmp_path), student="ann")
    lesson.answer(3, "x" * 5001)
    with pytest.raises(gw.DataError, match="Shorten"):
        lesson.hand_in(tmp_path)


def test_a_teachers_text_stays_text(tmp_path):
    questions = '[[question]]\ntext = "$$<img src=x>$$\\n\\n<b>2 * 3 * 4"\nanswer = 24\n'
    lesson = gw.Lesson(write_lab(tmp_path, questions=questions), student="<u>")
    assert "<img src=x>" not in lesson._questions._text.value
    assert "<b>2 * 3 * 4" in text(lesson)
    assert "<u>" in text(lesson)


def test_a_teacher_checks_hands_out_and_marks_with_no_terminal(tmp_path):
    lab = write_lab(tmp_path)
    page = gw.StartPage()
    press(page, "For teachers")
    upload_to(control(page, "Choose the lab"), lab.name, lab.read_bytes())
    assert "no file 'pond.csv'" in errors(page)
    upload_to(control(page, "Choose the lab"), "pond.csv", (tmp_path / "pond.csv").read_bytes())
    assert "The lab is ready." in text(page)
    zipfile.ZipFile(io.BytesIO(downloads(page)["students_copy.zip"])).extractall(tmp_path / "class")

    path = hand_in(tmp_path / "class" / lab.name, "ann", tmp_path)
    upload_to(control(page, "Choose the hand-ins"), path.name, path.read_bytes())
    book = downloads(page)["gradebook.csv"]
    upload_to(control(page, "Choose the hand-ins"), "gradebook (1).csv", book.replace(b'1.0,"",3.0', b"1.0,2,3.0"))
    assert b'"ann",2.0,1.0,2.0,5.0' in downloads(page)["gradebook.csv"]
