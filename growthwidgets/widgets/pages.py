"""The explorer's own panels: the stage that each belongs to, and the data that it suits."""

from collections.abc import Callable
from typing import NamedTuple

from ..data import GrowthData
from ..data.tags import JointData
from .plots.cloud import fish_followed

STAGES = ("Data", "Fit", "Compare", "Explore", "Results")


def any_data(data: GrowthData) -> bool:
    return True


def has_ages(data: GrowthData) -> bool:
    return isinstance(data, GrowthData)


def has_groups(data: GrowthData) -> bool:
    return has_ages(data) and "group" in data.rows.used and data.rows.used["group"].nunique() > 1


def has_repeats(data: GrowthData) -> bool:
    return has_ages(data) and fish_followed(data) > 0


def has_units(data: GrowthData) -> bool:
    """Enough groups, or fish with several sizes, for a parameter to vary between them."""
    return has_repeats(data) or (has_groups(data) and data.rows.used["group"].nunique() > 2)


def has_tags(data: GrowthData) -> bool:
    return not isinstance(data, GrowthData)


def is_joint(data: GrowthData) -> bool:
    return isinstance(data, JointData)


class Page(NamedTuple):
    widget: str  # its name in the package, which imports it on first use
    stage: str
    applies: Callable[[GrowthData], bool]
    sliders: bool = True  # whether the controls, and with them the curve, stand beside it


PAGES = {
    "Curve": Page("GrowthPlot", "Fit", any_data),
    "Data": Page("DataLoader", "Data", any_data, sliders=False),
    "Check": Page("DataCheck", "Data", has_ages, sliders=False),
    "Residuals": Page("ResidualPlot", "Fit", has_ages),
    "Landscape": Page("SSELandscape", "Fit", any_data),
    "Intervals": Page("UncertaintyPanel", "Fit", any_data),
    "Models": Page("AICTable", "Compare", any_data),
    "Groups": Page("GroupsPanel", "Compare", has_groups),
    "Random effects": Page("MixedPanel", "Compare", has_units),
    "Ages and tags": Page("AgreementPlot", "Compare", is_joint),
    "Gulland-Holt": Page("GullandHoltPlot", "Explore", has_tags),
    "Francis (grotag)": Page("GrotagPanel", "Explore", has_tags, sliders=False),
    "Ford-Walford": Page("FordWalfordPlot", "Explore", has_ages),
    "Exponents": Page("ExponentMapPlot", "Explore", has_ages),
    "Sigmoid": Page("SigmoidPanel", "Explore", has_ages, sliders=False),
    "Individuals": Page("IndividualsPanel", "Explore", has_repeats, sliders=False),
    "Simulate": Page("FishingSimulator", "Explore", has_ages),
    "Export": Page("ExportPanel", "Results", any_data, sliders=False),
}


def stages_for(data: GrowthData) -> dict[str, list[str]]:
    """The names of the panels that suit the data, by stage. A stage with none is left out."""
    stages: dict[str, list[str]] = {stage: [] for stage in STAGES}
    for name, page in PAGES.items():
        if page.applies(data):
            stages[page.stage].append(name)
    return {stage: names for stage, names in stages.items() if names}
