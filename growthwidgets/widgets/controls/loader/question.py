"""The reader's question as a choice: a small plot of each way to read the table, with a button."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import ipywidgets as ipw
import numpy as np

from ....data import GrowthData
from ....data.labels import as_list
from ....data.recipe import Recipe
from ....data.tags import TagData
from ....errors import DataError
from ....text import html, listed
from ....wording import for_screen
from ...core.layout import button, close_tree, show, styled
from ...core.panel import Panel

_MOST_ANSWERS = 6  # the pickers reach the rest
_MOST_POINTS = 400
_LEFT = 44
_RIGHT = 194
_TOP = 8
_BOTTOM = 92


class Answer(NamedTuple):
    """One of an error's choices, the recipe that takes it, and HTML that shows what comes of it."""

    choice: dict[str, Any]
    recipe: Recipe
    preview: str


def answers(recipe: Recipe, error: DataError) -> list[Answer]:
    """Read the table in each way that the error offers."""
    found = []
    choices = list(error.choices[:_MOST_ANSWERS])
    if 1 < len(choices) < _MOST_ANSWERS and all(choice.keys() == {"age"} for choice in choices):
        choices.append({"age": [choice["age"] for choice in choices]})
    for choice in choices:
        try:
            answered = recipe.answering(choice)
        except DataError:  # a file of an archive that holds no table
            continue
        try:
            data = answered.build()
            preview = f'{_scatter(data)}<p class="gw-small">{html(data.amount)}</p>'
        except DataError as further:
            words = "Another question follows." if further.choices else for_screen(further)
            preview = f'<p class="gw-small">{html(words)}</p>'
        found.append(Answer(choice, answered, preview))
    return found


def _scatter(data: GrowthData | TagData) -> str:
    """Draw size against age, or growth against the years at liberty, as SVG with both axes from zero."""
    rows = data.frame
    across = "age"
    up = "size"
    if isinstance(data, TagData):
        rows = rows.assign(years=rows["time"], gain=rows["recapture"] - rows["release"])
        across = "years"
        up = "gain"
    oldest = rows[across].max() or 1.0
    largest = max(rows[up].max(), 0) or 1.0
    rows = rows.sample(min(len(rows), _MOST_POINTS), random_state=0)
    x = np.interp(rows[across], (0, oldest), (_LEFT, _RIGHT))
    y = np.interp(rows[up], (0, largest), (_BOTTOM, _TOP))
    dots = "".join(f'<circle cx="{a:.0f}" cy="{b:.0f}" r="2"/>' for a, b in zip(x, y, strict=True))
    return (
        f'<svg viewBox="0 0 200 108" role="img" aria-label="{up.capitalize()} against {across}">'
        f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" fill="none" stroke="#888"/>'
        f'<g fill="#0072B2" fill-opacity="0.5">{dots}</g>'
        f'<g text-anchor="end"><text x="{_LEFT - 4}" y="{_TOP + 5}">{largest:.4g}</text>'
        f'<text x="{_LEFT - 4}" y="{(_TOP + _BOTTOM) / 2 + 5}">{up}</text>'
        f'<text x="{_LEFT - 4}" y="{_BOTTOM + 13}">0</text>'
        f'<text x="{_RIGHT + 4}" y="{_BOTTOM + 13}">{oldest:.3g}</text>'
        f'<text x="{(_LEFT + _RIGHT) / 2 + 10}" y="{_BOTTOM + 13}">{across}</text></g></svg>'
    )


def _label(choice: dict[str, Any]) -> str:
    if "where" in choice:
        column, label = list(choice["where"].items())[-1]
        return f"Use {column} {listed(as_list(label))}"
    if isinstance(sizes := choice.get("size"), list):
        return f"Use {sizes[0]} … {sizes[-1]}"
    if isinstance(choice.get("age"), list):
        return "Use all, as readers of one age"
    if "count" in choice:
        return f"Count fish by {choice['count']}" if choice["count"] else "One fish a row"
    if "day_first" in choice:
        return "The day is first" if choice["day_first"] else "The month is first"
    if "time_unit" in choice:
        return f"Times are in {choice['time_unit']}s"
    if "increment" in choice:
        return f"{choice['release']} grew by {choice['increment']}"
    if "recapture" in choice:
        return f"From {choice['release']} to {choice['recapture']}"
    return "Use " + " and ".join(value for value in choice.values() if isinstance(value, str))


class Question(ipw.HBox):
    """Shows answers, and hands the recipe of the chosen one to ``apply``."""

    def __init__(self, panel: Panel, apply: Callable[[Callable[[], Recipe]], None]) -> None:
        super().__init__()
        self._panel = panel
        self._apply = apply
        self._cards: list[ipw.VBox] = []
        self.add_class("gw-answers")
        show(self, False)

    def show(self, offered: list[Answer]) -> None:
        before = self._cards
        self._cards = [self._card(answer) for answer in offered]
        self.children = self._cards
        show(self, offered)
        close_tree(before)

    def _card(self, answer: Answer) -> ipw.VBox:
        use = button(_label(answer.choice), self._panel.as_handler(partial(self._apply, lambda: answer.recipe)))
        return styled(ipw.VBox([use, ipw.HTML(answer.preview)]), "gw-answer")
