"""All the widgets on one state."""

from collections.abc import Iterable, Mapping
from typing import Any

import ipywidgets as ipw

from ..arguments import one_of
from ..data.kinds import AnyData
from ..models import Model, as_model
from .controls.column import ControlColumn
from .controls.fit_button import FitButton
from .controls.header import Header
from .controls.loader.data_loader import DataLoader, open_source
from .controls.notices import Notices
from .controls.parameter_sliders import ParameterSliders, offer_priors
from .core.layout import beside, set_class, show, styled
from .core.navigation import Navigation
from .core.panel import NESTED, Panel
from .core.saving.files import names_saved_work
from .core.state import GrowthState, store_of
from .core.status import error_html
from .pages import PAGES, stages_for
from .plots.growth_plot import GrowthPlot

Tab = str | Panel | type[Panel]


def _titled(tabs: Iterable[Tab] | Mapping[str, Tab]) -> dict[str, Tab]:
    """The tabs by their titles, checked."""
    if isinstance(tabs, str | Panel | type):
        tabs = [tabs]
    pairs = list(tabs.items()) if isinstance(tabs, Mapping) else [(_title(tab), tab) for tab in tabs]
    titled: dict[str, Tab] = {}
    for title, tab in pairs:
        if isinstance(tab, str):
            one_of("tabs", tab, tuple(PAGES))
        elif not (isinstance(tab, Panel) or (isinstance(tab, type) and issubclass(tab, Panel))):
            raise TypeError(f"A tab is a name such as 'Curve', a Panel or a subclass of Panel, and not {tab!r}.")
        if title in titled:
            raise ValueError(f"Two tabs are called {title!r}. Pass tabs as a dict from titles to panels.")
        titled[title] = tab
    if not titled:
        raise ValueError("tabs is empty. Give at least one, as in tabs=['Curve'].")
    return titled


def _title(tab: Tab) -> str:
    if isinstance(tab, str):
        return tab
    return tab.__name__ if isinstance(tab, type) else type(tab).__name__


def _build(tab: Any, state: GrowthState) -> Panel:
    if isinstance(tab, str):
        return PAGES[tab].panel(state, **NESTED)
    return tab(state) if isinstance(tab, type) else tab


class GrowthExplorer(Panel):
    """Load data, drag sliders, fit and compare, with further analyses in stages.

    Parameters
    ----------
    data
        Ages, tag returns or both, as for `GrowthState`; saved work; or a `GrowthState` to share with other widgets.
        A file that cannot be read as it is opens on the Data tab, which asks. By default, simulated walleye.
    model
        The curve to start with.
    tabs
        The tabs to show, in order and in one row; by default, all that suit the data, in stages. Each is the title
        of one of ours, a subclass of `Panel`, or a panel on this explorer's state. A panel's title is the name of its
        class, unless ``tabs`` is a dict from titles to any of these.
    simple
        True shows only the plot, the sliders, Fit and Reset.

    Attributes
    ----------
    state : GrowthState
        What the explorer shows. Read results from it, or set its traits.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> explorer = gw.GrowthExplorer(gw.datasets.load("turbot"))
    >>> explorer.state.model = "gompertz"
    >>> short = gw.GrowthExplorer(tabs=["Curve", "Models"])
    >>> first_lesson = gw.GrowthExplorer(simple=True)
    """

    def __init__(
        self,
        data: Any = None,
        model: str | Model | None = None,
        *,
        tabs: Iterable[Tab] | Mapping[str, Tab] | None = None,
        simple: bool = False,
        **kwargs: Any,
    ) -> None:
        if simple and tabs is not None:
            raise ValueError("A simple explorer has no tabs. Give either simple=True or tabs.")
        self._in_stages = tabs is None and not simple
        self._tabs = titled = _titled(list(PAGES) if self._in_stages else "Curve" if tabs is None else tabs)
        loader_title = next((title for title, tab in titled.items() if tab == "Data"), None)
        if names_saved_work(data) and (model is not None or loader_title is None):
            data = GrowthState.load(data, model)
            model = None
        is_read = isinstance(data, AnyData | list | tuple | GrowthState | None)
        use_loader = loader_title is not None and not is_read
        state = data if isinstance(data, GrowthState) else GrowthState(None if use_loader else data)
        for title, tab in titled.items():
            if isinstance(tab, Panel) and tab.state is not state:
                raise ValueError(
                    f"The tab {title!r} follows another state than the explorer. Pass its class in tabs, or share "
                    "the state, as in GrowthExplorer(panel.state, tabs=[panel])."
                )
        waits_for_file = use_loader and model is not None and as_model(model).is_seasonal()
        if model is not None and not waits_for_file:  # the example that stands in for the file has no seasons
            state.update(model=model)
        self._panels: dict[str, Any] = {title: tab for title, tab in titled.items() if isinstance(tab, Panel)}
        first = next(iter(titled))
        if use_loader and loader_title is not None:
            self._panels[loader_title] = loader = DataLoader(state, **NESTED)
            if not open_source(loader, data):
                first = loader_title
            elif waits_for_file:
                state.update(model=model)
        if state is not data:
            store_of(state).start_here()  # undo must not lead to the example that stood in for the file
        self._navigation = Navigation(
            stages_for(state.data) if self._in_stages else {"": list(titled)}, first, self._turn
        )
        self._boxes: dict[str, ipw.VBox] = {}
        self._page = styled(ipw.VBox(), "gw-page")
        self._plot = GrowthPlot(state, **NESTED)
        self._controls: ipw.VBox
        if simple:
            fit = FitButton(state, extras=["Reset"], stylesheet=False)
            sliders = ParameterSliders(state, stylesheet=False)
            offer_priors(sliders, False)
            self._controls = ipw.VBox([sliders, fit])
            top = [self._navigation]
        else:
            self._controls = ControlColumn(state, stylesheet=False)
            top = [Header(state, stylesheet=False), self._navigation]
        self._body = beside(self._controls, self._plot)
        self._body.children = (self._page, *self._body.children)
        super().__init__(state, [*top, Notices(state, stylesheet=False), self._body], **kwargs)
        styled(self, "gw-frame", "gw-explorer")
        set_class(self, "gw-simple", simple)
        self.observe(self._turn, "active")
        self._turn()

    def refresh(self) -> None:
        if "data" in self.state_changes and self._in_stages:
            self._navigation.offer(stages_for(self.state.data), otherwise="Curve")

    def close(self) -> None:
        if self.comm is not None:
            super().close()
            for panel in self._panels.values():
                panel.close()

    def _turn(self, _: Any = None) -> None:
        """Show the open page. There is one growth plot: large on its own page, and small wherever sliders are."""
        title = self._navigation.title
        tab = self._tabs[title]
        has_sliders = not isinstance(tab, str) or PAGES[tab].sliders
        with store_of(self.state).lock:
            set_class(self._body, "gw-paged", tab != "Curve")
            set_class(self._body, "gw-wide", not has_sliders)
            show(self._controls, has_sliders)
            show(self._plot, has_sliders)
            self._plot.active = self.active and has_sliders
            for known, box in self._boxes.items():
                show(box, known == title)
            if self.active and tab != "Curve" and title not in self._boxes:
                self._boxes[title] = ipw.VBox([self._content(title)])
                self._page.children = tuple(self._boxes.values())
            for known, panel in list(self._panels.items()):
                panel.active = self.active and known == self._navigation.title

    def _content(self, title: str) -> ipw.Widget:
        try:
            if title not in self._panels:
                self._panels[title] = _build(self._tabs[title], self.state)
        except Exception as error:
            return ipw.HTML(error_html(error))
        return self._panels[title]
