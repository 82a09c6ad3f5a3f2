"""A teacher's lab on a simulated pond, and SciPy's answers to it."""

import numpy as np
import pandas as pd
from scipy.optimize import curve_fit

import growthwidgets as gw

from .samples import bertalanffy

HEAD = 'title = "The perch of our pond"\ndata = "pond.csv"\nsample = 120\nmode = "assessed"\n'
QUESTIONS = """
[[question]]
text = "Fit von Bertalanffy's curve. What is K?"
answer = "K"  # about 0.3
within = "2%"
points = 2
hint = "It is near 0.3."

[[question]]
text = "How long is a fish of 4 years?"
answer = { size_at = 4 }
within = 1.5

[[question]]
text = "Would you trust L∞? Say why."
show = "Intervals"
answer = "text"
points = 3
"""


def write_lab(folder, head=HEAD, questions=QUESTIONS, n=1000, oldest=12):
    rng = np.random.default_rng(3)
    age = rng.integers(1, oldest + 1, n)
    length = (bertalanffy(age, 400, 0.3, -0.5) + rng.normal(0, 20, n)).round(1)
    folder.mkdir(parents=True, exist_ok=True)
    pd.DataFrame({"age": age, "TL (mm)": length, "sex": rng.choice(["F", "M"], n)}).to_csv(
        folder / "pond.csv", index=False
    )
    (folder / "pond.lab.toml").write_text(head + questions, encoding="utf-8")
    return folder / "pond.lab.toml"


def scipy_fit(data):
    """L∞, K and t0, and their covariance."""
    return curve_fit(bertalanffy, data.frame["age"], data.frame["size"], [400, 0.3, 0], xtol=1e-12, ftol=1e-12)


def hand_in(lab, student, folder, text="It is well sampled.", wrong=0.0):
    """With the right numbers, but for ``wrong`` added to K."""
    lesson = gw.Lesson(lab, student=student)
    params = scipy_fit(lesson.data)[0]
    lesson.answer(1, round(params[1] + wrong, 4))
    lesson.answer(2, f"{bertalanffy(4, *params):.1f} mm")
    lesson.answer(3, text)
    folder.mkdir(exist_ok=True)
    path = lesson.hand_in(folder)
    lesson.close()
    return path
