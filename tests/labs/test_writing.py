"""A lab's file: its faults, its fish, its keys and the students' copy."""

import hashlib
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support.labs import HEAD, QUESTIONS, scipy_fit, write_lab
from support.samples import bertalanffy

import growthwidgets as gw
from growthwidgets import cli
from growthwidgets.labs.answers import Fits
from growthwidgets.labs.lab_file import PANELS, read_lab
from growthwidgets.labs.pool import drawn, fingerprint
from growthwidgets.widgets.pages import PAGES

EXAMPLE = Path(__file__).parents[2] / "notebooks" / "example.lab.toml"
SIMULATED = (
    'mode = "assessed"\nsample = 80\nsimulate = { params = { L_inf = 617.25, K = 0.3, t0 = -0.5 }, unit = "mm" }\n'
)


def asking(*answers):
    return "".join(f'[[question]]\ntext = "Question {i}"\nanswer = {answer}\n' for i, answer in enumerate(answers))


def checked(path, capsys):
    status = cli.main(["lab", "check", str(path)])
    output = capsys.readouterr()
    return status, output.out + output.err


def test_the_starter_and_the_example_are_ready_and_nothing_is_overwritten(tmp_path, capsys):
    assert cli.main(["lab", "new", str(tmp_path / "mine")]) == 0
    assert cli.main(["lab", "new", str(tmp_path / "mine.lab.toml")]) == 1
    for path in tmp_path / "mine.lab.toml", EXAMPLE:
        status, said = checked(path, capsys)
        assert status == 0
        assert "The lab is ready." in said


def test_the_keys_are_those_of_scipy(tmp_path):
    answers = ['"L_inf"', '"sse"', '"phi_prime"', "{ size_at = 4 }", "{ age_at = 300 }", '{ lower = "K" }']
    answers += ['{ ford_walford = "slope" }', '{ sse_within = "10%" }', "16"]
    lab = read_lab(write_lab(tmp_path, questions=asking(*answers)))
    for student in "ann", "bo":
        fits = Fits(lab.pool.fish_of(student))
        (L_inf, K, t0), covariance = scipy_fit(fits.data)
        fish = fits.data.frame
        sse = ((fish["size"] - bertalanffy(fish["age"], L_inf, K, t0)) ** 2).sum()
        means = fish.groupby("age")["size"].mean().to_numpy()
        expected = [L_inf, sse, np.log10(K * (L_inf / 10) ** 2), bertalanffy(4, L_inf, K, t0)]
        expected += [t0 - np.log(1 - 300 / L_inf) / K, K - stats.t.ppf(0.975, 117) * covariance[1, 1] ** 0.5]
        expected += [np.polyfit(means[:-1], means[1:], 1)[0], 1.1 * sse, 16]
        assert [question.key(fits) for question in lab.questions] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("example", ["simulated_walleye", "sturgeon"])
def test_the_choices_are_those_of_the_panels(tmp_path, example):
    lab = read_lab(write_lab(tmp_path, f'data = "{example}"\n', asking('"best_model"', '"groups_differ"')))
    fits = Fits(lab.pool.whole)
    ranking = gw.compare(fits.data, lab.questions[0].answer.models)
    assert ranking.fits[ranking.index[0]].model.label in lab.questions[0].key(fits)
    if "group" in fits.data.frame:
        assert lab.questions[1].key(fits) == ("Yes" if gw.compare_groups(fits.data).overall.p < 0.05 else "No",)


def test_the_draw_is_a_shuffle_by_the_hash_of_the_id_however_it_is_typed():
    stream = hashlib.shake_256(b"s123").digest(8 * 30)
    deck = list(range(50))
    for turn in range(30):
        pick = turn + int.from_bytes(stream[8 * turn : 8 * turn + 8], "big") % (50 - turn)
        deck[turn], deck[pick] = deck[pick], deck[turn]
    assert drawn("s123", 30, 50) == drawn(" S 123", 30, 50) == sorted(deck[:30])
    times = np.bincount([place for student in range(2000) for place in drawn(str(student), 5, 20)])
    assert stats.chisquare(times).pvalue > 0.01


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('answer = "K"', 'answer = "k"', "Question 1 (line 8): 'k' is not known"),
        ('within = "2%"', 'witin = "2%"', "Question 1 (line 9): 'witin' is not known here. Write `within`"),
        ("within = 1.5", 'within = "a bit"', "Question 2 (line 16): `within` cannot be"),
        ("within = 1.5", "within = 1,5", "line 16"),
        ("points = 3", "sample = 3", "Move it above the first"),
        ("points = 2", "points = -2", "Question 1 (line 10)"),
        ("points = 2", 'model = "gomperts"', "Question 1 (line 10): There is no model"),
        ("points = 2", "fixed = { K = -1 }", "Question 1 (line 10): K cannot be"),
        ('"Intervals"', '"Data"', "Question 3 (line 20): There is no panel"),
        ('answer = "text"', "", "Question 3 (line 18): It has no answer"),
        ("sample = 120", "sample = 5000", "Line 3: `sample` is 5,000, and there are 1,000 fish"),
        ('"assessed"', '"exam"', "Line 4"),
        ('"pond.csv"', '"lake.csv"', "Line 2: There is no file 'lake.csv'"),
        ('"pond.csv"', '"../pond.csv"', "own folder"),
        ('"pond.csv"', '"link.csv"', "own folder"),
        ("title =", "format = 2\ntitle =", "newer growthwidgets"),
        ("title =", "#" * 200_000 + "\ntitle =", "200 kB"),
        ("{ size_at = 4 }", "{ age_at = 4000 }", "Question 2 (line 13): no student can answer it"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_place(tmp_path, capsys, old, new, words):
    write_lab(tmp_path)
    lab = write_lab(tmp_path / "lab", (HEAD + QUESTIONS).replace(old, new), "")
    (tmp_path / "lab" / "link.csv").symlink_to(tmp_path / "pond.csv")
    status, said = checked(lab, capsys)
    assert status == 1
    assert words in said


def test_every_fault_is_named_at_once(tmp_path):
    with pytest.raises(gw.DataError) as caught:
        read_lab(write_lab(tmp_path, questions=asking('"k"', '"K"', "{ size = 3 }")))
    assert [line[:10] for line in str(caught.value).splitlines()] == ["Question 1", "Question 3"]


def test_the_check_warns_of_what_some_cannot_answer_or_read(tmp_path, capsys):
    questions = asking(
        '"L_inf"', "{ size_at = 2 }\nwithin = 0.001", '{ sse_within = "9000%" }', '"phi_prime"\nshow = "Curve"'
    )
    status, said = checked(write_lab(tmp_path, HEAD.replace("120", "15"), questions, oldest=3), capsys)
    assert status == 0
    for words in (
        "trial students cannot answer it",
        "finer than the screen",
        "before a slider",
        "on the panel Intervals",
    ):
        assert words in said


def test_a_lab_can_show_every_panel_that_leaves_its_fish_alone():
    assert set(PAGES) - set(PANELS) == {"Data", "Simulate"}
    assert set(PANELS) <= set(PAGES)


def saved_work(folder, data, **choices):
    folder.mkdir(exist_ok=True)
    state = gw.GrowthState(data, **choices)
    state.show_fit(state.snapshot.fitted())
    state.save(folder / "start.growth.json")
    return 'mode = "assessed"\ndata = "start.growth.json"\n'


def secret_catch():
    return gw.simulate("von_bertalanffy", {"L_inf": 617.25, "K": 0.3, "t0": -0.5}, n=400, unit="mm", seed=1)


HEADS = {
    "table": lambda folder: HEAD,
    "simulation": lambda folder: SIMULATED,
    "saved": lambda folder: (
        saved_work(folder, secret_catch(), errors="proportional", fixed={"t0": 0}) + "sample = 90\n"
    ),
    "design": lambda folder: saved_work(folder, secret_catch().sampled_by(gw.SizeLimits(300))) + "sample = 90\n",
    "tags": lambda folder: saved_work(folder, gw.datasets.load("simulated_tags")) + "sample = 90\n",
    "joint": lambda folder: saved_work(folder, [secret_catch(), gw.datasets.load("simulated_tags")]),
    "rings": lambda folder: 'mode = "assessed"\ndata = "simulated_back_calculated"\nsample = 20\n',
}


@pytest.mark.parametrize("source", HEADS)
def test_the_students_copy_has_their_fish_and_neither_key_nor_truth(tmp_path, source):
    own = write_lab(tmp_path / "own", HEADS[source](tmp_path / "own"), QUESTIONS + asking("8128"))
    assert cli.main(["lab", "handout", str(own), str(tmp_path / "class")]) == 0
    assert cli.main(["lab", "handout", str(own), str(tmp_path / "own")]) == 1
    copy = tmp_path / "class" / own.name
    assert not any(secret in copy.read_text(encoding="utf-8") for secret in ("answer", "0.3", "8128", "within"))
    assert not any("617.25," in path.read_text(encoding="utf-8") for path in copy.parent.iterdir())

    lesson = gw.Lesson(copy, student="ann")
    teachers = read_lab(own)
    assert fingerprint(lesson.data) == fingerprint(teachers.pool.fish_of("ann"))
    assert lesson.data.truth is None
    assert (lesson.state.errors, lesson.state.snapshot.held) == (
        teachers.fish.setup.errors,
        dict(teachers.fish.setup.fixed),
    )
    lesson.answer(1, teachers.questions[0].key(Fits(lesson.data)))
    lesson.answer(4, "8,128")
    lesson.hand_in(tmp_path / "ann.json")
    assert gw.mark(own, tmp_path / "ann.json").loc["ann", "total"] == 3
    with pytest.raises(gw.DataError, match="students' copy"):
        gw.mark(copy, tmp_path / "ann.json")


def test_a_sample_counts_fish_and_not_rows(tmp_path):
    rings = read_lab(write_lab(tmp_path, HEADS["rings"](tmp_path))).pool.fish_of("ann")
    assert rings.frame["individual"].nunique() == 20 < rings.n
    lab = write_lab(tmp_path, HEAD.replace("120", "25"))
    (tmp_path / "pond.csv").write_text("age,length,count\n1,20,30\n1,21,5\n2,30,40\n2,31,1\n3,36,20\n")
    assert read_lab(lab).pool.fish_of("ann").n == 25
