"""A menu of the explorer and the lessons."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as ipw

from ...text import html
from ..core import theme
from ..core.layout import Component, button, close_tree, row, set_class, show, styled
from ..core.state import GrowthState, has_unsaved_work
from ..explorer import GrowthExplorer
from .lesson import Lesson, Progress
from .plans import LESSONS, plan_of

_WELCOME = "<h2>How do fish grow?</h2><p>Take a lesson, or explore freely. You need no code.</p>"
_EXPLORER = "Fit and compare curves: on an example, on a file from your teacher, or on your own fish."


class StartPage(Component):
    """The explorer and the lessons behind one menu, as ``growthwidgets --app`` shows them.

    Each is built when it is opened and closed when it is left. The explorer comes back with its data and its
    choices, and a lesson with its answers.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> page = gw.StartPage()
    """

    def __init__(self, **kwargs: Any) -> None:
        self._explored: GrowthState | None = None
        self._progress = {name: Progress() for name in LESSONS}
        cards = [self._card("Explorer", _EXPLORER, self._explorer)]
        for name in LESSONS:
            plan = plan_of(name)
            cards.append(
                self._card(plan.title, " ".join(plan.goals), partial(Lesson, name, _progress=self._progress[name]))
            )
        self._menu = styled(ipw.VBox([ipw.HTML(_WELCOME), styled(ipw.Box(cards), "gw-cards")]), "gw", "gw-menu")
        self._bar = styled(
            row(button("‹ Menu", self._leave, "Back to the explorer and the lessons")), "gw", "gw-menu-bar"
        )
        self._page = ipw.VBox()
        show(self._bar, False)
        style = ipw.HTML(theme.stylesheet(), layout={"display": "none"})
        super().__init__([self._menu, self._bar, self._page, style], **kwargs)
        self.add_class("gw-start")

    def _card(self, title: str, words: str, make: Callable[[], ipw.Widget]) -> ipw.Widget:
        return styled(ipw.VBox([button(title, partial(self._open, make)), ipw.HTML(html(words))]), "gw-card")

    def _explorer(self) -> GrowthExplorer:
        explorer = GrowthExplorer(self._explored)
        self._explored = explorer.state
        return explorer

    def _open(self, make: Callable[[], ipw.Widget]) -> None:
        if not self._page.children:  # else this is the second half of a double click
            self._page.children = [make()]
            show(self._menu, False)
            show(self._bar, True)
            self._mark_unsaved()

    def _leave(self) -> None:
        before = self._page.children
        self._page.children = ()
        show(self._bar, False)
        show(self._menu, True)
        close_tree(before)
        self._mark_unsaved()

    def _mark_unsaved(self) -> None:
        """``page.js`` asks before a reload while this class is anywhere. An open explorer sets it for itself."""
        is_exploring = any(isinstance(child, GrowthExplorer) for child in self._page.children)
        explored = self._explored is not None and not is_exploring and has_unsaved_work(self._explored)
        answered = any(progress.outcomes for progress in self._progress.values())
        set_class(self._menu, "gw-unsaved", explored or answered)

    def close(self) -> None:
        """Release the widgets, with whatever is open."""
        if self.comm is not None:
            super().close()
            close_tree([self.children, self.layout])

    def __repr__(self) -> str:
        return "<StartPage>"
