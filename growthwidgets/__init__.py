"""Jupyter widgets for learning and exploring fish growth, over a thin fitting module.

The names listed here are the public interface. The modules behind them are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .analysis.comparison import Comparison, compare
from .analysis.each import EachFit, fit_each
from .analysis.fit import Fit, fit
from .analysis.grotag import GrotagFit, grotag
from .analysis.groups import GroupComparison, GroupFit, compare_groups
from .analysis.individuals import IndividualsFit, fit_individuals
from .analysis.mixed import MixedFit, fit_mixed
from .analysis.plane import ExponentMap, exponent_map
from .analysis.posterior import Posterior, posterior
from .analysis.sigmoid import SigmoidTest, sigmoid_test
from .analysis.simulation import simulate
from .analysis.walford import FordWalford, ford_walford
from .analysis.weight_length import WeightLength, weight_length
from .data import GrowthData, datasets, read
from .data.designs import GillNet, LengthStrata, SizeLimits, Trawl
from .data.tags import TagData, read_tags
from .errors import DataError, FitError
from .labs.marking import mark
from .models import Francis, Gompertz, Logistic, Model, Parameter, Putter, Schnute, VonBertalanffy
from .notes import Note, Remedy
from .reporting.layout import Intervals

if TYPE_CHECKING:  # for editors, type checkers and the manual's reference
    from .widgets.controls.fit_button import FitButton
    from .widgets.controls.loader.data_loader import DataLoader
    from .widgets.controls.model_picker import ModelPicker
    from .widgets.controls.parameter_sliders import ParameterSliders
    from .widgets.controls.sampling_picker import SamplingPicker
    from .widgets.core.panel import Panel
    from .widgets.core.snapshot import Snapshot
    from .widgets.core.state import GrowthState
    from .widgets.explorer import GrowthExplorer
    from .widgets.lessons.lesson import Lesson
    from .widgets.lessons.start_page import StartPage
    from .widgets.panels.aic_table import AICTable
    from .widgets.panels.data_check import DataCheck
    from .widgets.panels.each_group import EachGroupPanel
    from .widgets.panels.exponent_map_plot import ExponentMapPlot
    from .widgets.panels.export_panel import ExportPanel
    from .widgets.panels.fishing_simulator import FishingSimulator
    from .widgets.panels.ford_walford_plot import FordWalfordPlot
    from .widgets.panels.groups_panel import GroupsPanel
    from .widgets.panels.individuals import IndividualsPanel
    from .widgets.panels.mixed_panel import MixedPanel
    from .widgets.panels.residual_plot import ResidualPlot
    from .widgets.panels.sigmoid_panel import SigmoidPanel
    from .widgets.panels.sse_landscape import SSELandscape
    from .widgets.panels.tags.agreement_plot import AgreementPlot
    from .widgets.panels.tags.grotag_panel import GrotagPanel
    from .widgets.panels.tags.gulland_holt_plot import GullandHoltPlot
    from .widgets.panels.uncertainty_panel import UncertaintyPanel
    from .widgets.plots.growth_plot import GrowthPlot

# Loaded on first use, so that scripts and the command do not pay for ipywidgets and bqplot.
_WIDGETS = {
    "AICTable": "panels.aic_table",
    "AgreementPlot": "panels.tags.agreement_plot",
    "DataCheck": "panels.data_check",
    "DataLoader": "controls.loader.data_loader",
    "EachGroupPanel": "panels.each_group",
    "ExponentMapPlot": "panels.exponent_map_plot",
    "ExportPanel": "panels.export_panel",
    "FishingSimulator": "panels.fishing_simulator",
    "FitButton": "controls.fit_button",
    "FordWalfordPlot": "panels.ford_walford_plot",
    "GrotagPanel": "panels.tags.grotag_panel",
    "GroupsPanel": "panels.groups_panel",
    "GrowthExplorer": "explorer",
    "GrowthPlot": "plots.growth_plot",
    "GrowthState": "core.state",
    "GullandHoltPlot": "panels.tags.gulland_holt_plot",
    "IndividualsPanel": "panels.individuals",
    "Lesson": "lessons.lesson",
    "MixedPanel": "panels.mixed_panel",
    "ModelPicker": "controls.model_picker",
    "Panel": "core.panel",
    "ParameterSliders": "controls.parameter_sliders",
    "ResidualPlot": "panels.residual_plot",
    "SSELandscape": "panels.sse_landscape",
    "SamplingPicker": "controls.sampling_picker",
    "SigmoidPanel": "panels.sigmoid_panel",
    "Snapshot": "core.snapshot",
    "StartPage": "lessons.start_page",
    "UncertaintyPanel": "panels.uncertainty_panel",
}

__all__ = [
    "AICTable",
    "AgreementPlot",
    "Comparison",
    "DataCheck",
    "DataError",
    "DataLoader",
    "EachFit",
    "EachGroupPanel",
    "ExponentMap",
    "ExponentMapPlot",
    "ExportPanel",
    "FishingSimulator",
    "Fit",
    "FitButton",
    "FitError",
    "FordWalford",
    "FordWalfordPlot",
    "Francis",
    "GillNet",
    "Gompertz",
    "GrotagFit",
    "GrotagPanel",
    "GroupComparison",
    "GroupFit",
    "GroupsPanel",
    "GrowthData",
    "GrowthExplorer",
    "GrowthPlot",
    "GrowthState",
    "GullandHoltPlot",
    "IndividualsFit",
    "IndividualsPanel",
    "Intervals",
    "LengthStrata",
    "Lesson",
    "Logistic",
    "MixedFit",
    "MixedPanel",
    "Model",
    "ModelPicker",
    "Note",
    "Panel",
    "Parameter",
    "ParameterSliders",
    "Posterior",
    "Putter",
    "Remedy",
    "ResidualPlot",
    "SSELandscape",
    "SamplingPicker",
    "Schnute",
    "SigmoidPanel",
    "SigmoidTest",
    "SizeLimits",
    "Snapshot",
    "StartPage",
    "TagData",
    "Trawl",
    "UncertaintyPanel",
    "VonBertalanffy",
    "WeightLength",
    "compare",
    "compare_groups",
    "datasets",
    "exponent_map",
    "fit",
    "fit_each",
    "fit_individuals",
    "fit_mixed",
    "ford_walford",
    "grotag",
    "mark",
    "posterior",
    "read",
    "read_tags",
    "sigmoid_test",
    "simulate",
    "weight_length",
]


def __getattr__(name: str) -> Any:
    if name not in _WIDGETS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".widgets.{_WIDGETS[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
