"""One page of a class's results, which needs no other file and runs no script."""

from collections import Counter
from collections.abc import Sequence
from html import escape

import numpy as np
import pandas as pd

from ..data import GrowthData
from ..reporting.download import html_page
from ..text import html, html_python_notes, html_table, listed, number, plural
from ..widgets.core.snapshot import Snapshot
from .gradebook import column_of
from .lab import Lab, Question
from .scoring import Mark, Marked

_MOST_MISTAKES = 5
_MOST_DOTS = 200
_WIDTH = 260
_HEIGHT = 150
_STYLE = """
body { max-width: 76em; }
.answers { display: grid; grid-template-columns: repeat(auto-fill, minmax(280px, 1fr)); gap: 12px; }
.answers section { padding: 4px 10px; border: 1px solid #ccc; border-radius: 6px; break-inside: avoid; }
.answers h3, .answers p { margin: 6px 0; }
.written { white-space: pre-wrap; overflow-wrap: anywhere; }
small, svg text { color: #555; fill: #555; font-size: 11px; }
"""


def results_page(lab: Lab, students: Sequence[Marked], table: pd.DataFrame, notes: Sequence[str]) -> str:
    totals = table["total"].dropna()
    most = sum(question.points for question in lab.questions)
    summary = f"Marked: {plural(len(totals), 'student')}."
    if len(totals):
        summary += f" The median total is {number(totals.median())} of {number(most)} points."
    parts = [f"<p>{summary}</p>"]
    if notes:
        parts += ["<h2>To look into</h2>", html_python_notes(notes)]
    in_order = sorted(students, key=lambda student: student.student.casefold())
    for index, question in enumerate(lab.questions):
        marks = {student.student: student.marks[index] for student in in_order}
        parts.append(f"<h2>{column_of(question)}. {html(question.text.replace('**', ''))}</h2>")
        parts.append(_written(question, marks, table) if question.answer.asks == "text" else _results(question, marks))
    columns = [*map(column_of, lab.questions), "total"]
    rows = [(student, row["note"], *map(number, row[columns])) for student, row in table.iterrows()]
    parts += ["<h2>Gradebook</h2>", html_table(("student", "note", *columns), rows, left=2)]
    return html_page(lab.title, parts, _STYLE)


def _results(question: Question, marks: dict[str, Mark]) -> str:
    judged = [mark for mark in marks.values() if mark.is_right is not None]
    right = sum(bool(mark.is_right) for mark in judged)
    words = f"<p><b>{right} of {len(judged)} right</b>, for {number(question.points)} each."
    if len(judged) < len(marks):
        words += f" {len(marks) - len(judged)} could not be marked; see the gradebook's notes."
    rows = []
    for mistake, count in Counter(mark.mistake for mark in judged if mark.mistake).most_common(_MOST_MISTAKES):
        typed = list(dict.fromkeys(mark.given[:40] for mark in judged if mark.mistake == mistake and mark.given))
        rows.append((mistake[:200], listed(typed[:4], total=len(typed)), count))
    return (
        words + "</p>" + (html_table(("commonest wrong answers", "as given", "students"), rows, left=2) if rows else "")
    )


def _written(question: Question, marks: dict[str, Mark], table: pd.DataFrame) -> str:
    cards = []
    for student, mark in marks.items():
        points = table.loc[student, column_of(question)]
        state = "to mark" if np.isnan(points) else f"{number(points)} of {number(question.points)}"
        text = escape(mark.given) or "<i>No answer.</i>"
        curve = _curve(mark.curve) if mark.curve is not None else ""
        cards.append(
            f'<section><h3>{html(student)} <small>{state}</small></h3>{curve}<p class="written">{text}</p></section>'
        )
    advice = f"<p>Type 0 to {number(question.points)} under {column_of(question)} in the gradebook, and mark again.</p>"
    return f'{advice}<div class="answers">{"".join(cards)}</div>'


def _curve(now: Snapshot) -> str:
    values = ", ".join(f"{p.symbol} = {number(now.params[p.name])}" for p in now.model.main_parameters())
    caption = (
        f"<p><small>{html(now.model.label)}: {html(values)}; SSE {number(now.objective.sse(now.curve))}</small></p>"
    )
    term = now.sample.term("ages")
    return caption if term is None else _picture(now, term.source) + caption


def _picture(now: Snapshot, data: GrowthData) -> str:
    """Drawn here, since matplotlib is slow for hundreds of small figures."""
    every = max(1, len(data.rows.age) // _MOST_DOTS)
    oldest = 1.05 * data.rows.age.max() or 1.0
    largest = 1.15 * data.rows.size.max()

    def places(ages: np.ndarray, sizes: np.ndarray) -> list[str]:
        x = _WIDTH * ages / oldest
        y = np.clip(_HEIGHT * (1 - sizes / largest), -_HEIGHT, 2 * _HEIGHT)
        return [f"{across:.1f},{down:.1f}" for across, down in zip(x, y, strict=True) if np.isfinite(down)]

    dots = "".join(f"M{place}h0" for place in places(data.rows.age[::every], data.rows.size[::every]))
    ages = np.linspace(0, oldest, 40)
    return (
        f'<svg role="img" aria-label="The curve over the fish" viewBox="0 0 {_WIDTH} {_HEIGHT}">'
        f'<path d="M0,0V{_HEIGHT}H{_WIDTH}" fill="none" stroke="#888"/>'
        f'<path d="{dots}" stroke="#56B4E9" stroke-width="4" stroke-linecap="round"/>'
        f'<polyline points="{" ".join(places(ages, now.sizes(ages)))}" fill="none" stroke="#D55E00" stroke-width="2"/>'
        f'<text x="4" y="11">{number(largest, 2)} {escape(data.unit or "")}</text>'
        f'<text x="{_WIDTH}" y="{_HEIGHT - 4}" text-anchor="end">{number(oldest, 2)} {data.age_unit}s</text></svg>'
    )
