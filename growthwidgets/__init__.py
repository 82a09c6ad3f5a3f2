"""Jupyter widgets for learning and exploring fish growth, over a thin fitting module.

The names listed here are the public interface. The modules behind them are not.
"""

from importlib import import_module
from typing import Any

from .analysis.comparison import Comparison, compare
from .analysis.fit import Fit, fit
from .analysis.groups import GroupComparison, GroupFit, compare_groups
from .analysis.individuals import IndividualsFit, fit_individuals
from .analysis.plane import ExponentMap, exponent_map
from .analysis.sigmoid import SigmoidTest, sigmoid_test
from .analysis.simulation import simulate
from .analysis.walford import FordWalford, ford_walford
from .data import GrowthData, datasets, read
from .data.designs import GillNet, LengthStrata, SizeLimits, Trawl
from .data.tags import TagData, read_tags
from .errors import DataError, FitError
from .models import Francis, Model, Parameter, Putter, Schnute, VonBertalanffy
from .reporting.layout import Intervals

# Loaded on first use, so that scripts and the command do not pay for ipywidgets and bqplot.
_WIDGETS = {
    "AICTable": "panels.aic_table",
    "DataCheck": "panels.data_check",
    "DataLoader": "controls.loader.data_loader",
    "ExponentMapPlot": "panels.exponent_map_plot",
    "ExportPanel": "panels.export_panel",
    "FishingSimulator": "panels.fishing_simulator",
    "FitButton": "controls.fit_button",
    "FordWalfordPlot": "panels.ford_walford_plot",
    "GroupsPanel": "panels.groups_panel",
    "GrowthExplorer": "explorer",
    "GrowthPlot": "plots.growth_plot",
    "GrowthState": "core.state",
    "IndividualsPanel": "panels.individuals",
    "ModelPicker": "controls.model_picker",
    "Panel": "core.panel",
    "ParameterSliders": "controls.parameter_sliders",
    "SSELandscape": "panels.sse_landscape",
    "SigmoidPanel": "panels.sigmoid_panel",
    "UncertaintyPanel": "panels.uncertainty_panel",
}

__all__ = [
    "Comparison",
    "DataError",
    "ExponentMap",
    "Fit",
    "FitError",
    "FordWalford",
    "Francis",
    "GillNet",
    "GroupComparison",
    "GroupFit",
    "GrowthData",
    "IndividualsFit",
    "Intervals",
    "LengthStrata",
    "Model",
    "Parameter",
    "Putter",
    "Schnute",
    "SigmoidTest",
    "SizeLimits",
    "TagData",
    "Trawl",
    "VonBertalanffy",
    "compare",
    "compare_groups",
    "datasets",
    "exponent_map",
    "fit",
    "fit_individuals",
    "ford_walford",
    "read",
    "read_tags",
    "sigmoid_test",
    "simulate",
]
__all__ += list(_WIDGETS)


def __getattr__(name: str) -> Any:
    if name not in _WIDGETS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".widgets.{_WIDGETS[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
