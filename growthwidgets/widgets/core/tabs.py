"""Tabs whose pages are built when first opened, and are inactive while hidden."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as ipw

from .layout import close_tree
from .panel import Panel
from .status import error_html


class LazyTabs(ipw.Tab):
    """``pages`` maps each title to a panel, or to a function that makes it."""

    titles: tuple[str, ...]
    selected_index: int

    def __init__(self, pages: Mapping[str, Panel | Callable[[], Panel]]) -> None:
        self._makers = {title: page for title, page in pages.items() if not isinstance(page, Panel)}
        self.pages: dict[str, Any] = {t: page if isinstance(page, Panel) else ipw.VBox() for t, page in pages.items()}
        self._shown = False
        super().__init__(list(self.pages.values()), titles=list(pages))
        self.observe(self._turn, "selected_index")

    @property
    def title(self) -> str:
        return self.titles[self.selected_index or 0]

    def turn_to(self, title: str) -> Any:
        self.selected_index = self.titles.index(title)
        return self.panel(title)

    def panel(self, title: str) -> Panel | None:
        page = self.pages[title]
        return next((widget for widget in (page, *page.children) if isinstance(widget, Panel)), None)

    def follow(self, owner: Panel) -> None:
        """Keep all pages inactive while the panel that holds these tabs is."""

        def update(_: Any = None) -> None:
            self._shown = owner.active
            self._turn()

        owner.observe(update, "active")
        update()

    def _turn(self, _: Any = None) -> None:
        for title, page in self.pages.items():
            is_open = self._shown and title == self.title
            if is_open and title in self._makers:
                try:
                    page.children = [self._makers.pop(title)()]
                except Exception as error:
                    page.children = [ipw.HTML(error_html(error))]
            panel = self.panel(title)
            if panel is not None:
                panel.active = is_open

    def close(self) -> None:
        if self.comm is not None:
            super().close()
            close_tree(self.pages)
