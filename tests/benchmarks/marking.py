"""Marking a class, against reading the same files and fitting each student's fish with SciPy."""

import json
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.labs import QUESTIONS, scipy_fit, write_lab

import growthwidgets as gw
from growthwidgets.labs.lab_file import read_lab
from growthwidgets.widgets.lessons.lab_plan import lab_plan
from growthwidgets.widgets.lessons.progress import Progress

SLOW_KEYS = ['"best_model"', '"groups_differ"', '{ upper = "L_inf", method = "profile" }']


def write_hand_ins(lab, folder, count):
    folder.mkdir()
    for student in map(str, range(count)):
        progress = Progress(lab_plan(lab, student), student)
        for index in range(len(lab.questions)):
            progress.attempt(index).given = "0.3"
        (folder / f"{student}.json").write_bytes(progress.hand_in().to_bytes())


def seconds(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def baseline(lab, folder):
    for path in folder.glob("*.json"):
        scipy_fit(lab.pool.fish_of(json.loads(path.read_bytes())["student"]))


if __name__ == "__main__":
    slow = "".join(f'[[question]]\ntext = "Question {i}"\nanswer = {key}\n' for i, key in enumerate(SLOW_KEYS))
    cases = [("K, a size and a text", QUESTIONS, (30, 300, 1200)), ("and three slow keys", QUESTIONS + slow, (300,))]
    for name, questions, counts in cases:
        with tempfile.TemporaryDirectory() as scratch:
            lab = read_lab(write_lab(Path(scratch), questions=questions))
            for count in counts:
                folder = Path(scratch, str(count))
                write_hand_ins(lab, folder, count)
                ours = seconds(gw.mark, lab.path, folder)
                ratio = ours / seconds(baseline, lab, folder)
                print(f"{name}, {count} hand-ins: {ours:.1f} s, {1000 * ours / count:.1f} ms each, {ratio:.1f}x SciPy")
