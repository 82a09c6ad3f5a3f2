"""A menu of the explorer and the lessons."""

import os
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

import ipywidgets as ipw

from ...errors import DataError, FitError
from ...labs.lab import ENDING, stem_of
from ...labs.lab_file import entries_of
from ...text import html, quoted
from ..controls.loader.nearby import nearby_files
from ..core import theme
from ..core.layout import Component, button, close_tree, row, set_class, show, styled
from ..core.state import GrowthState, has_unsaved_work
from ..core.status import error_html
from ..explorer import GrowthExplorer
from .lesson import Lesson, is_kept
from .plans import LESSONS, plan_of
from .progress import Progress
from .teacher_page import TeacherPage

_WELCOME = "<h2>How do fish grow?</h2><p>Take a lesson, or explore freely. You need no code.</p>"
_EXPLORER = "Fit and compare curves: on an example, on a file from your teacher, or on your own fish."
_EXAMPLE = "example"  # the lab that we ship, which is no place for a student to begin
_TEACHERS = "Write a lab of your own, check it, and mark what your class hands in."


def _is_lab(name: str) -> bool:
    return name.endswith(ENDING)


def _title_and_words(path: Path) -> tuple[str, str]:
    """Its fish are not read until it is opened, which is also when any fault is shown."""
    try:
        entries = entries_of(path)[0]
    except DataError:
        entries = {}
    about = "A lab to hand in." if entries.get("mode") == "assessed" else "A lab to practise on."
    return str(entries.get("title") or path.name), str(entries.get("about", about))


class StartPage(Component):
    """The explorer and the lessons behind one menu, as ``growthwidgets --app`` shows them.

    Labs that lie beside the notebook come first, and the link ``?lab=pond`` opens ``pond.lab.toml`` at once. Each
    page is built when it is opened and closed when it is left. The explorer comes back with its data and its
    choices, and a lesson with its answers.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> page = gw.StartPage()
    """

    def __init__(self, **kwargs: Any) -> None:
        self._explored: GrowthState | None = None
        self._progress: dict[str | Path, dict[str, Progress]] = defaultdict(dict)  # by lesson, and by student
        self._is_kept = False  # whether the browser has shown that it keeps their answers
        labs = {stem_of(path).casefold(): path for path in nearby_files(_is_lab)}
        cards = [self._card("Explorer", _EXPLORER, self._explorer)]
        of_labs = {
            stem: self._card(*_title_and_words(path), partial(self._lesson, path)) for stem, path in labs.items()
        }
        cards += [card for stem, card in of_labs.items() if stem != _EXAMPLE]
        for name in LESSONS:
            plan = plan_of(name)
            cards.append(self._card(plan.title, " ".join(plan.goals), partial(self._lesson, name)))
        cards += [card for stem, card in of_labs.items() if stem == _EXAMPLE]
        cards.append(self._card("For teachers", _TEACHERS, TeacherPage))
        self._menu = styled(ipw.VBox([ipw.HTML(_WELCOME), styled(ipw.Box(cards), "gw-cards")]), "gw", "gw-menu")
        self._bar = styled(
            row(button("‹ Menu", self._leave, "Back to the explorer and the lessons")), "gw", "gw-menu-bar"
        )
        self._page = ipw.VBox()
        show(self._bar, False)
        style = ipw.HTML(theme.stylesheet(), layout={"display": "none"})
        super().__init__([self._menu, self._bar, self._page, style], **kwargs)
        self.add_class("gw-start")
        # Voilà puts the page's query here, and so does the static site.
        for linked in parse_qs(os.environ.get("QUERY_STRING", "")).get("lab", [])[:1]:
            known = labs | {name: name for name in LESSONS}
            self._open(partial(self._linked, known, stem_of(Path(linked))))

    def _linked(self, known: Mapping[str, str | Path], name: str) -> Lesson:
        if name.casefold() not in known:
            raise DataError(f"There is no lab {quoted(name)} here. Check the link, or look in the menu.")
        return self._lesson(known[name.casefold()])

    def _lesson(self, name: str | Path) -> Lesson:
        return Lesson(name, _progress=self._progress[name])

    def _card(self, title: str, words: str, make: Callable[[], ipw.Widget]) -> ipw.Widget:
        return styled(ipw.VBox([button(title, partial(self._open, make)), ipw.HTML(html(words))]), "gw-card")

    def _explorer(self) -> GrowthExplorer:
        explorer = GrowthExplorer(self._explored)
        self._explored = explorer.state
        return explorer

    def _open(self, make: Callable[[], ipw.Widget]) -> None:
        if not self._page.children:  # else this is the second half of a double click
            try:
                self._page.children = [make()]
            except (DataError, FitError) as error:
                self._page.children = [styled(ipw.VBox([ipw.HTML(error_html(error))]), "gw")]
            show(self._menu, False)
            show(self._bar, True)
            self._mark_unsaved()

    def _leave(self) -> None:
        before = self._page.children
        self._is_kept |= any(isinstance(child, Lesson) and is_kept(child) for child in before)
        self._page.children = ()
        show(self._bar, False)
        show(self._menu, True)
        close_tree(before)
        self._mark_unsaved()

    def _mark_unsaved(self) -> None:
        """``page.js`` asks before a reload while this class is anywhere. An open explorer sets it for itself."""
        is_exploring = any(isinstance(child, GrowthExplorer) for child in self._page.children)
        explored = self._explored is not None and not is_exploring and has_unsaved_work(self._explored)
        answered = any(progress.is_begun for own in self._progress.values() for progress in own.values())
        set_class(self._menu, "gw-unsaved", explored or (answered and not self._is_kept))

    def close(self) -> None:
        """Release the widgets, with whatever is open."""
        if self.comm is not None:
            super().close()
            close_tree([self.children, self.layout])

    def __repr__(self) -> str:
        return "<StartPage>"
