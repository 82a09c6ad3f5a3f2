"""Say how the fish were sampled."""

from dataclasses import asdict
from typing import Any, NamedTuple

import ipywidgets as ipw

from ...data.designs import Design, GillNet, LengthStrata, SizeLimits, Trawl
from ...data.first_designs import first_design
from ...text import html
from ...typed_numbers import parse
from ..core.layout import row, show, styled
from ..core.panel import SAMPLE, Panel
from ..core.state import GrowthState, set_design


class DesignOption(NamedTuple):
    title: str
    labels: tuple[str, str]  # of the design's two fields
    hint: str


_FROM_THE_GEAR = "The first values are a guess, since the catch cannot show them. Use those measured for the gear."
_CHOICES: dict[type[Design], DesignOption] = {
    SizeLimits: DesignOption(
        "under a size limit", ("Smallest", "Largest"), "Type a limit, or drag its line in the plot."
    ),
    LengthStrata: DesignOption(
        "a few aged in each length class", ("Class width", "from"), "Give the classes that were used in the field."
    ),
    Trawl: DesignOption("by a trawl, which misses small fish", ("L50", "Selection range"), _FROM_THE_GEAR),
    GillNet: DesignOption("by a gill net, which suits one size", ("Mode", "Width"), _FROM_THE_GEAR),
}


class SamplingPicker(Panel):
    """Choose a sampling design for the state's data, so that a fit gives the curve of the population.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> picker = gw.SamplingPicker(gw.GrowthState())
    """

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        options = [("at random", None), *((choice.title, kind) for kind, choice in _CHOICES.items())]
        self._kind = styled(ipw.Dropdown(description="How were these fish sampled?", options=options), "gw-question")
        self._boxes = [
            ipw.Text(description=label, continuous_update=False, placeholder="none")
            for label in _CHOICES[SizeLimits].labels
        ]
        self._values = row(*self._boxes)
        self._hint = ipw.HTML()
        self.on_control(self._kind, self._choose)
        for box in self._boxes:
            self.on_control(box, lambda _: self._type())
        super().__init__(state, [self._kind, self._values, self.status_bar, self._hint], **kwargs)

    def _choose(self, kind: type[Design] | None) -> None:
        try:
            set_design(self.state, None if kind is None else first_design(kind, self.state.data))
        finally:
            self._show_design()

    def _type(self) -> None:
        try:
            values = [parse(box.value) if box.value.strip() else None for box in self._boxes]
            set_design(self.state, self._kind.value(*values))
        finally:
            self._show_design()

    def refresh(self) -> None:
        if self.state_changes & SAMPLE:
            self._show_design()

    def _show_design(self) -> None:
        now = self.state.snapshot
        design: Any = now.data.design
        show(self._values, design)
        if design is None:
            self._kind.index = 0
            self._hint.value = ""
            return
        choice = _CHOICES[type(design)]
        self._kind.label = choice.title
        for box, label, value in zip(self._boxes, choice.labels, asdict(design).values(), strict=True):
            box.description = label
            box.value = "" if value is None else f"{value:.12g}"
        unit = f" Sizes are in {now.data.unit}." if now.data.unit else ""
        self._hint.value = f'<p class="gw-small">{html(choice.hint + unit)}</p>'
