"""All the widgets on one state."""

from functools import partial
from importlib import import_module
from typing import Any

import ipywidgets as ipw

from ..data import GrowthData
from ..models import Model
from .controls.fit_button import FitButton
from .controls.loader.data_loader import DataLoader
from .controls.model_picker import ModelPicker
from .controls.parameter_sliders import ParameterSliders
from .core.panel import Changed, Panel, styled
from .core.state import GrowthState
from .core.tabs import LazyTabs
from .panels.aic_table import AICTable
from .plots.cloud import fish_followed
from .plots.growth_plot import GrowthPlot

_WITHOUT_SLIDERS = ("Data", "Check", "Sigmoid", "Individuals")


def _build(name: str, state: GrowthState) -> Panel:
    """Through the package, which imports a widget on first use: the explorer opens without the later tabs."""
    return getattr(import_module("..", __package__), name)(state)


class GrowthExplorer(Panel):
    """Load data, drag sliders, fit and compare, with further analyses in tabs.

    Parameters
    ----------
    data
        `GrowthData`, anything that `read` takes, or a `GrowthState` to share with other widgets. A file
        that cannot be read as it is opens on the Data tab, which asks. By default, simulated walleye.
    model
        The curve to start with.

    Attributes
    ----------
    state : GrowthState
        What the explorer shows. Read results from it, or set its traits.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> explorer = gw.GrowthExplorer(gw.datasets.load("turbot"))
    >>> explorer.state.model = "gompertz"
    """

    def __init__(self, data: Any = None, model: str | Model | None = None, **kwargs: Any) -> None:
        ready = data is None or isinstance(data, GrowthData | GrowthState)
        state = data if isinstance(data, GrowthState) else GrowthState(data if ready else None)
        if model is not None:
            state.update(model=model)
        super().__init__(state, **kwargs)
        loader = DataLoader(state, active=False)
        self._tabs = LazyTabs(
            {
                "Curve": GrowthPlot(state, active=False),
                "Data": loader,
                "Check": partial(_build, "DataCheck", state),
                "Models": AICTable(state, active=False),
                "Landscape": partial(_build, "SSELandscape", state),
                "Intervals": partial(_build, "UncertaintyPanel", state),
                "Groups": partial(_build, "GroupsPanel", state),
                "Ford-Walford": partial(_build, "FordWalfordPlot", state),
                "Exponents": partial(_build, "ExponentMapPlot", state),
                "Sigmoid": partial(_build, "SigmoidPanel", state),
                "Simulate": partial(_build, "FishingSimulator", state),
                "Export": partial(_build, "ExportPanel", state),
                "Individuals": partial(_build, "IndividualsPanel", state),
            }
        )
        self._tabs.observe(self._set_width, "selected_index")
        if not (ready or loader._open(data)):
            self._tabs.turn_to("Data")
        self._sliders = ParameterSliders(state)
        controls = ipw.VBox([ModelPicker(state), self._sliders, FitButton(state)])
        self._tabs.follow(self)
        self.add_class("gw-explorer")
        self._lay_out(self._tabs, styled(controls, "gw-controls"))

    def _draw(self, changed: Changed) -> None:
        if "data" in changed:
            self._tabs.offer_last(fish_followed(self._now.data) > 0)
            self._set_width()

    def _set_width(self, _: Any = None) -> None:
        (self.add_class if self._tabs.title in _WITHOUT_SLIDERS else self.remove_class)("gw-wide")
