"""From a folder of hand-ins to a gradebook and a page."""

import json
import math
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from support.labs import HEAD, QUESTIONS, hand_in, write_lab

import growthwidgets as gw
from growthwidgets import cli
from growthwidgets.labs import limits


@pytest.fixture
def lab(tmp_path):
    return write_lab(tmp_path / "own")


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "in"


def edit(path, change):
    document = json.loads(path.read_text(encoding="utf-8"))
    change(document)
    path.write_text(json.dumps(document), encoding="utf-8")


def test_a_class_is_marked_from_a_folder_or_a_course_systems_zip(lab, folder, tmp_path, capsys):
    hand_in(lab, "Ann", folder)
    for student in "bo", "cy":
        hand_in(lab, student, folder, wrong=0.1)
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for i, path in enumerate(folder.iterdir()):
            archive.write(path, f"Student {i}_assignsubmission_file_/upload ({i}).txt")
        archive.writestr("__MACOSX/._upload", b"")
    for source in folder, tmp_path / "export.zip", folder:
        marks = gw.mark(lab, source)
        assert marks["total"].to_dict() == {"Ann": 3, "bo": 1, "cy": 1}
        assert marks["Q3"].isna().all()
        assert marks.notes == ()
    page = (folder / "pond-results.html").read_text(encoding="utf-8")
    assert "1 of 3 right" in page
    assert page.count("<svg") == page.count("It is well sampled.") == 3
    assert cli.main(["mark", str(lab), str(folder)]) == 0
    assert "Marked 3 students" in capsys.readouterr().out


def test_one_slip_is_counted_together_though_each_student_has_another_number(lab, folder):
    folder.mkdir()
    for student in "ann", "bo":
        lesson = gw.Lesson(lab, student=student)
        lesson.answer(2, gw.fit(lesson.data).predict(4) / 10)
        lesson.hand_in(folder)
    gw.mark(lab, folder)
    assert (folder / "pond-results.html").read_text(encoding="utf-8").count("10 times too small") == 1


def test_the_teachers_marks_and_columns_survive_a_spreadsheet_and_marking_again(lab, folder):
    for student in "007", "Åsa":
        hand_in(lab, student, folder)
    gw.mark(lab, folder)
    book = pd.read_csv(folder / "pond-gradebook.csv", dtype=str).replace({"007": "7"})
    book.assign(Q3=["2,5", "1"], comment="See me").to_csv(
        folder / "pond-gradebook.csv", sep=";", index=False, encoding="cp1252"
    )
    hand_in(lab, "late", folder)
    for _ in range(2):
        marks = gw.mark(lab, folder)
        assert marks["total"].to_dict() == {"007": 5.5, "late": 3, "Åsa": 4}
        assert marks.loc["Åsa", "comment"] == "See me"

    hand_in(lab, "Åsa", folder, text="I have changed my mind.")
    next(folder.glob("*007*")).unlink()
    marks = gw.mark(lab, folder)
    assert "text has changed" in marks.loc["Åsa", "note"]
    assert (marks.loc["007", "Q3"], marks.loc["007", "note"][:10]) == (2.5, "No hand-in")


def test_a_mark_that_is_no_number_stops_the_marking_and_is_kept(lab, folder):
    hand_in(lab, "ann", folder)
    gw.mark(lab, folder).assign(Q3="good").to_csv(folder / "pond-gradebook.csv")
    with pytest.raises(gw.DataError, match="Q3 of 'ann' is 'good'"):
        gw.mark(lab, folder)
    assert "good" in (folder / "pond-gradebook.csv").read_text(encoding="utf-8")


def test_nothing_that_a_hand_in_says_of_itself_is_believed(lab, folder):
    def boast(document):
        document["total"] = 6
        document["answers"]["1"] |= {"outcome": "right", "points": 2}

    edit(hand_in(lab, "ann", folder, wrong=0.1), boast)
    edit(hand_in(lab, "bo", folder), lambda document: document.update(student="cy"))
    marks = gw.mark(lab, folder)
    assert marks.loc["ann", "total"] == 1
    assert math.isnan(marks.loc["cy", "total"])
    assert "other fish" in marks.loc["cy", "note"]


def test_a_curve_is_judged_on_all_the_students_fish(tmp_path, folder):
    lab = write_lab(tmp_path, questions='[[question]]\ntext = "Drag."\nanswer = { sse_within = "10%" }\n')
    folder.mkdir()
    for student in "fitted", "untouched", "few fish", "other curve":
        lesson = gw.Lesson(lab, student=student)
        if student == "fitted":
            lesson.answer(1, gw.fit(lesson.data).params)
        elif student == "few fish":
            lesson.state.data = lesson.data.without(lesson.data.frame.index[8:])
        elif student == "other curve":
            lesson.state.show_fit(gw.fit(lesson.data, "putter"))
        lesson.hand_in(folder)
    assert gw.mark(lab, folder)["total"].to_dict() == {"fitted": 1, "untouched": 0, "few fish": 0, "other curve": 0}


def test_bad_files_are_listed_with_their_cause_and_stop_no_one(lab, folder, tmp_path):
    good = hand_in(lab, "ann", folder, wrong=0.1)
    good.rename(folder / "first try.json")
    good = hand_in(lab, " ANN", folder)
    hand_in(write_lab(tmp_path / "other", HEAD.replace("perch", "pike")), "bo", folder)
    hand_in(write_lab(tmp_path / "old", questions=QUESTIONS.replace("4 years", "5 years")), "cy", folder)
    edit(hand_in(lab, "di", folder), lambda document: document["answers"]["3"]["curve"].update(params={}))
    edit(hand_in(lab, "ed", folder), lambda document: document.update(format=2))
    edit(hand_in(lab, "fi", folder), lambda document: document["answers"]["3"].update(given="x" * 5001))
    (folder / "cut.json").write_bytes(good.read_bytes()[:300])
    (folder / "deep.json").write_text('{"a":' * 100_000)
    (folder / "essay.pdf").write_bytes(b"%PDF")
    (folder / "link.json").symlink_to(good)
    with zipfile.ZipFile(folder / "large.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("large.json", b"{" + b" " * 2 * limits.HAND_IN_BYTES)
    gw.GrowthState().save(folder / "work.growth.json")

    marks = gw.mark(lab, folder)
    causes = {
        "first try.json": "duplicate",
        "-bo.": "another lab",
        "-cy.": "earlier wording",
        "-di.": "damaged",
        "-ed.": "newer",
        "-fi.": "5,000 characters",
        "cut.json": "damaged",
        "deep.json": "damaged",
        "essay.pdf": "not a hand-in",
        "link.json": "link",
        "large.json": "larger",
        "work.growth.json": "saved work",
    }
    assert len(marks.notes) == len(causes)
    for name, cause in causes.items():
        assert any(name in note and cause in note for note in marks.notes), name
    assert marks["total"].dropna().to_dict() == {"ANN": 3}
    assert marks.loc["cy", ["Q1", "Q2"]].isna().tolist() == [False, True]


def test_a_new_tolerance_or_order_is_no_new_wording(lab, folder):
    hand_in(lab, "ann", folder, wrong=0.03)
    assert gw.mark(lab, folder).loc["ann", "total"] == 1
    lab.write_text(lab.read_text(encoding="utf-8").replace('"2%"', '"20%"'), encoding="utf-8")
    marks = gw.mark(lab, folder)
    assert marks.loc["ann", "total"] == 3
    assert marks.notes == ("Q1 of 'ann' was 0, and is now 2.",)


def test_a_question_that_a_students_fish_cannot_answer_waits_for_the_teacher(lab, folder):
    lab.write_text(lab.read_text(encoding="utf-8").replace("size_at = 4", "age_at = 4000"), encoding="utf-8")
    hand_in(lab, "ann", folder)
    marks = gw.mark(lab, folder)
    assert math.isnan(marks.loc["ann", "Q2"])
    assert "no key" in marks.loc["ann", "note"]
    marks.assign(Q2=1).to_csv(folder / "pond-gradebook.csv")
    assert gw.mark(lab, folder).loc["ann", "total"] == 3


def test_students_text_stays_text(lab, folder):
    path = hand_in(lab, "=1+1<b>", folder, text="=SUM(A1)\n<script>alert(1)</script>")
    edit(path, lambda document: document["answers"]["1"].update(given="<img src=x>\ud800\x00"))
    shutil.copy(lab, folder / "<i>name.txt")
    gw.mark(lab, folder)
    page = (folder / "pond-results.html").read_text(encoding="utf-8")
    assert not any(markup in page for markup in ("<script", "<img", "+1<b>", "<i>name"))
    assert "&lt;script&gt;alert(1)" in page
    book = pd.read_csv(folder / "pond-gradebook.csv")
    assert (book.loc[0, "student"][:2], book.loc[0, "Q3 text"][:2]) == ("'=", "'=")
    assert gw.mark(lab, folder).index.tolist() == ["=1+1<b>"]


def test_too_many_files_are_refused(lab, folder, monkeypatch):
    monkeypatch.setattr(limits, "FILES", 3)
    folder.mkdir()
    for number in range(4):
        (folder / f"{number}.json").touch()
    with pytest.raises(gw.DataError, match="over 3 files"):
        gw.mark(lab, folder)


def test_a_lab_and_a_hand_in_of_format_1_are_still_marked(tmp_path):
    stored = Path(__file__).parent / "format_1"
    marks = gw.mark(stored / "simulated.lab.toml", stored / "simulated.handin.json", out=tmp_path)
    assert marks.loc["s1", ["Q1", "Q2", "total"]].tolist() == [1, 1, 2]
    assert gw.Lesson(stored / "simulated.lab.toml", resume=stored / "simulated.handin.json").data.n == 10
