"""Two bars of tabs, for the stage and for the page within it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as ipw

from .layout import show, styled


class TabBar(ipw.Box):
    """Tabs without pages. Each set of titles has its own `Tab`, since one whose titles change loses its place."""

    def __init__(self, on_choice: Callable[[str], None]) -> None:
        super().__init__()
        self._on_choice = on_choice
        self._bars = dict[tuple[str, ...], ipw.Tab]()
        self.add_class("gw-tabs")

    def offer(self, titles: Sequence[str], chosen: str) -> None:
        """A single title is no choice, and is not shown."""
        titles = tuple(titles)
        self._chosen = chosen
        if titles in self._bars:
            self._bars[titles].selected_index = titles.index(chosen)
        elif len(titles) > 1:
            bar = ipw.Tab([ipw.Box()] * len(titles), titles=titles, selected_index=titles.index(chosen))
            bar.observe(self._on_click, "selected_index")
            self._bars[titles] = bar
            self.children = tuple(self._bars.values())
        for known, bar in self._bars.items():
            show(bar, known == titles)

    def _on_click(self, change: Any) -> None:
        if change["new"] is not None and change["owner"].titles[change["new"]] != self._chosen:
            self._on_choice(change["owner"].titles[change["new"]])


class Navigation(ipw.Box):
    """Knows which page is open, and calls ``on_turn`` when that changes. A stage reopens where it was left."""

    def __init__(self, stages: Mapping[str, Sequence[str]], title: str, on_turn: Callable[[], None]) -> None:
        self._stage_bar = TabBar(self._turn_to_stage)
        self._page_bar = TabBar(self.turn_to)
        super().__init__([styled(self._stage_bar, "gw-stages"), styled(self._page_bar, "gw-pages")])
        self.add_class("gw-navigation")
        self._stages = stages
        self.title = title
        self._on_turn = on_turn
        self._left_at: dict[str, str] = {}
        self._draw()

    @property
    def titles(self) -> tuple[str, ...]:
        return tuple(title for titles in self._stages.values() for title in titles)

    def offer(self, stages: Mapping[str, Sequence[str]], otherwise: str) -> None:
        """Offer other pages. If the open one is not among them, turn to ``otherwise``."""
        self._stages = stages
        self.turn_to(self.title if self.title in self.titles else otherwise)

    def turn_to(self, title: str) -> None:
        if title in self.titles:  # a click may arrive after its page has been withdrawn
            self.title = title
        self._draw()
        self._on_turn()

    def _turn_to_stage(self, stage: str) -> None:
        titles = self._stages.get(stage, [self.title])
        last = self._left_at.get(stage, "")
        self.turn_to(last if last in titles else titles[0])

    def _draw(self) -> None:
        stage = next(stage for stage, titles in self._stages.items() if self.title in titles)
        self._left_at[stage] = self.title
        self._stage_bar.offer(list(self._stages), stage)
        self._page_bar.offer(self._stages[stage], self.title)
