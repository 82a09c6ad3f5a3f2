"""The explorer's own panels: the stage that each belongs to, and the data that it suits."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..analysis.study import has_groups
from ..data import GrowthData
from ..data.kinds import AnyData
from ..data.source import has_several_groups
from .controls.loader.data_loader import DataLoader
from .core.panel import Panel
from .panels.aic_table import UsualTable
from .panels.data_check import DataCheck
from .panels.each_group import EachGroupPanel
from .panels.exponent_map_plot import ExponentMapPlot
from .panels.export_panel import ExportPanel
from .panels.fishing_simulator import FishingSimulator
from .panels.ford_walford_plot import FordWalfordPlot
from .panels.groups_panel import GroupsPanel
from .panels.individuals import IndividualsPanel
from .panels.mixed_panel import MixedPanel
from .panels.readers_panel import ReadersPanel
from .panels.residual_plot import ResidualPlot
from .panels.sigmoid_panel import SigmoidPanel
from .panels.sse_landscape import SSELandscape
from .panels.tags.agreement_plot import AgreementPlot
from .panels.tags.grotag_panel import GrotagPanel
from .panels.tags.gulland_holt_plot import GullandHoltPlot
from .panels.uncertainty_panel import UncertaintyPanel
from .plots.cloud import fish_followed
from .plots.growth_plot import GrowthPlot

STAGES = ("Data", "Fit", "Compare", "Explore", "Results")


def has_repeats(data: GrowthData) -> bool:
    return fish_followed(data) > 0


def has_units(data: GrowthData) -> bool:
    """Enough groups, or fish with several sizes, for a parameter to vary between them."""
    return has_repeats(data) or (has_groups(data) and data.rows.used["group"].nunique() > 2)


def has_readers(data: GrowthData) -> bool:
    return data.rows.readings is not None


class Page(NamedTuple):
    panel: type[Panel]
    stage: str
    is_worth_showing: Callable[[Any], bool] = lambda data: True  # for data of a kind that the panel takes
    sliders: bool = True  # whether the controls, and with them the curve, stand beside it

    def applies(self, data: AnyData) -> bool:
        """A panel with a stand-in of its own has something to show for every kind."""
        kinds = self.panel.data_kinds
        takes_any = kinds is None or self.panel.make_stand_in is not Panel.make_stand_in
        return (takes_any or data.kind in (kinds or ())) and self.is_worth_showing(data)


PAGES = {
    "Curve": Page(GrowthPlot, "Fit"),
    "Data": Page(DataLoader, "Data", sliders=False),
    "Check": Page(DataCheck, "Data", sliders=False),
    "Readers": Page(ReadersPanel, "Data", has_readers, sliders=False),
    "Residuals": Page(ResidualPlot, "Fit"),
    "Landscape": Page(SSELandscape, "Fit"),
    "Intervals": Page(UncertaintyPanel, "Fit"),
    "Models": Page(UsualTable, "Compare"),
    "Groups": Page(GroupsPanel, "Compare", has_groups),
    "Each group": Page(EachGroupPanel, "Compare", has_several_groups),
    "Random effects": Page(MixedPanel, "Compare", has_units),
    "Ages and tags": Page(AgreementPlot, "Compare"),
    "Gulland-Holt": Page(GullandHoltPlot, "Explore"),
    "Francis (grotag)": Page(GrotagPanel, "Explore", sliders=False),
    "Ford-Walford": Page(FordWalfordPlot, "Explore"),
    "Exponents": Page(ExponentMapPlot, "Explore"),
    "Sigmoid": Page(SigmoidPanel, "Explore", sliders=False),
    "Individuals": Page(IndividualsPanel, "Explore", has_repeats, sliders=False),
    "Simulate": Page(FishingSimulator, "Explore"),
    "Export": Page(ExportPanel, "Results", sliders=False),
}


def stages_for(data: AnyData) -> dict[str, list[str]]:
    """The names of the panels that suit the data, by stage. A stage with none is left out."""
    stages: dict[str, list[str]] = {stage: [] for stage in STAGES}
    for name, page in PAGES.items():
        if page.applies(data):
            stages[page.stage].append(name)
    return {stage: names for stage, names in stages.items() if names}
