"""All the widgets on one state."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib import import_module
from typing import Any

import ipywidgets as ipw

from ..arguments import one_of
from ..data import GrowthData
from ..models import Model
from .controls.fit_button import FitButton
from .controls.loader.data_loader import open_source
from .controls.model_picker import ModelPicker
from .controls.parameter_sliders import ParameterSliders
from .controls.sampling_picker import SamplingPicker
from .core.layout import set_class, styled
from .core.panel import NESTED, Panel
from .core.saving.files import names_saved_work
from .core.state import GrowthState, store_of
from .core.tabs import LazyTabs
from .plots.cloud import fish_followed

Tab = str | Panel | type[Panel]

TABS = {
    "Curve": "GrowthPlot",
    "Data": "DataLoader",
    "Check": "DataCheck",
    "Models": "AICTable",
    "Residuals": "ResidualPlot",
    "Landscape": "SSELandscape",
    "Intervals": "UncertaintyPanel",
    "Groups": "GroupsPanel",
    "Ford-Walford": "FordWalfordPlot",
    "Exponents": "ExponentMapPlot",
    "Sigmoid": "SigmoidPanel",
    "Simulate": "FishingSimulator",
    "Export": "ExportPanel",
    "Individuals": "IndividualsPanel",
}
_BUILT_AT_ONCE = ("Curve", "Data", "Models")
_WITHOUT_SLIDERS = ("Data", "Check", "Sigmoid", "Individuals")


def _titled(tabs: Iterable[Tab] | Mapping[str, Tab]) -> dict[str, Tab]:
    """The tabs by their titles, checked."""
    if isinstance(tabs, str | Panel | type):
        tabs = [tabs]
    pairs = list(tabs.items()) if isinstance(tabs, Mapping) else [(_title(tab), tab) for tab in tabs]
    titled: dict[str, Tab] = {}
    for title, tab in pairs:
        if isinstance(tab, str):
            one_of("tabs", tab, tuple(TABS))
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


def _page(tab: Tab, state: GrowthState) -> Panel | Callable[[], Panel]:
    if isinstance(tab, str):
        return _build(tab, state) if tab in _BUILT_AT_ONCE else partial(_build, tab, state)
    return tab if isinstance(tab, Panel) else partial(tab, state)


def _build(name: str, state: GrowthState) -> Panel:
    """Through the package, which imports a widget on first use: the explorer opens without the later tabs."""
    return getattr(import_module("..", __package__), TABS[name])(state, **NESTED)


class GrowthExplorer(Panel):
    """Load data, drag sliders, fit and compare, with further analyses in tabs.

    Parameters
    ----------
    data
        `GrowthData`, anything that `read` takes, saved work, or a `GrowthState` to share with other widgets.
        A file that cannot be read as it is opens on the Data tab, which asks. By default, simulated walleye.
    model
        The curve to start with.
    tabs
        The tabs to show, in order; by default all. Each is the title of one of ours, a subclass of `Panel`, or a
        panel on this explorer's state. A panel's title is the name of its class, unless ``tabs`` is a dict from
        titles to any of these.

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
    """

    def __init__(
        self,
        data: Any = None,
        model: str | Model | None = None,
        *,
        tabs: Iterable[Tab] | Mapping[str, Tab] | None = None,
        **kwargs: Any,
    ) -> None:
        titled = _titled(list(TABS) if tabs is None else tabs)
        loader_title = next((title for title, tab in titled.items() if tab == "Data"), None)
        if names_saved_work(data) and (model is not None or loader_title is None):
            data, model = GrowthState.load(data, model), None
        use_loader = loader_title is not None and not isinstance(data, GrowthData | GrowthState | None)
        state = data if isinstance(data, GrowthState) else GrowthState(None if use_loader else data)
        for title, tab in titled.items():
            if isinstance(tab, Panel) and tab.state is not state:
                raise ValueError(
                    f"The tab {title!r} follows another state than the explorer. Pass its class in tabs, or share "
                    "the state, as in GrowthExplorer(panel.state, tabs=[panel])."
                )
        if model is not None:
            state.update(model=model)
        self._individuals_optional = tabs is None
        self._wide_titles = [title for title, tab in titled.items() if tab in _WITHOUT_SLIDERS]
        self._tabs = LazyTabs({title: _page(tab, state) for title, tab in titled.items()})
        if use_loader and loader_title is not None and not open_source(self._tabs.pages[loader_title], data):
            self._tabs.turn_to(loader_title)
        if state is not data:
            store_of(state).start_here()  # undo must not lead to the example that stood in for the file
        self._sliders = ParameterSliders(state, stylesheet=False)
        controls = ipw.VBox(
            [
                ModelPicker(state, stylesheet=False),
                self._sliders,
                FitButton(state, stylesheet=False),
                SamplingPicker(state, stylesheet=False),
            ]
        )
        super().__init__(state, [self._tabs, styled(controls, "gw-controls")], **kwargs)
        self.add_class("gw-explorer")
        self._tabs.observe(self._set_width, "selected_index")
        self._tabs.follow(self)

    def refresh(self) -> None:
        if "data" in self.state_changes:
            if self._individuals_optional:
                self._tabs.offer_last(fish_followed(self.state.data) > 0)
            self._set_width()

    def _set_width(self, _: Any = None) -> None:
        set_class(self, "gw-wide", self._tabs.title in self._wide_titles)
