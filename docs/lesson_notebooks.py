"""Write the lessons' notebooks from their plans: ``python docs/lesson_notebooks.py``.

A notebook holds its lesson twice: as text to read, and as one cell to run. A test fails if the text is out of date.
"""

from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from growthwidgets.widgets.lessons.plans import LESSONS, plan_of
from growthwidgets.widgets.lessons.steps import LessonStep, MultipleChoice

FOLDER = Path(__file__).parents[1] / "notebooks"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
RUN = "Choose **Run ▸ Run All Cells**. The lesson opens at the foot of this page, and asks its questions one by one."


def question(number: int, step: LessonStep) -> str:
    parts, answer = [f"{number}\\. {step.text}"], step.answer
    if isinstance(step.check, MultipleChoice):
        parts.append("\n".join(f"- {option}" for option in step.check.options))
        answer = f"*{step.check.right}.* {answer}"
    return "\n\n".join([*parts, "<details><summary>Answer</summary>", answer, "</details>"])


def link_after(name: str) -> str:
    later = list(LESSONS)[list(LESSONS).index(name) + 1 :]
    if not later:
        return "[Your own data](07_your_own_data.ipynb)"
    return f"[{plan_of(later[0]).title}]({LESSONS[later[0]]}.ipynb)"


def notebook(name: str) -> nbformat.NotebookNode:
    """The code comes last, because Run All scrolls there."""
    plan = plan_of(name)
    goals = "\n".join(f"- {goal}" for goal in plan.goals)
    background = "\n\n".join(" ".join(paragraph.split()) for paragraph in plan.background.split("\n\n"))
    questions = "\n\n".join(question(number, step()) for number, step in enumerate(plan.steps, 1))
    texts = [
        f"# {plan.title}\n\n{RUN}\n\n## Goals\n\n{goals}\n\n{background}",
        f"## The questions, to read\n\n{questions}",
        f"## The lesson\n\nAfterwards, go on to {link_after(name)}.",
    ]
    cells = [*map(new_markdown_cell, texts), new_code_cell(f'import growthwidgets as gw\n\ngw.Lesson("{name}")')]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return new_notebook(cells=cells, metadata=METADATA)


if __name__ == "__main__":
    for name, file in LESSONS.items():
        nbformat.write(notebook(name), FOLDER / f"{file}.ipynb")
