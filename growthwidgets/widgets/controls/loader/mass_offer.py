"""Offers to convert the state's lengths to masses."""

import ipywidgets as ipw

from ....data import GrowthData
from ....data.recipe import Recipe
from ....data.units import CM_PER_UNIT
from ....errors import DataError
from ...core.layout import button, row, show
from ...core.panel import Panel
from ...core.typed import MassRelation
from .fitted_relation import FittedRelation


class MassOffer(ipw.VBox):
    def __init__(self, panel: Panel, reason: str) -> None:
        self._panel = panel
        self._offered_for: GrowthData | None = None
        self._unit = ipw.Dropdown(description="Lengths are in", options=["choose…", *CM_PER_UNIT])
        self._relation = MassRelation()
        self._fitted = FittedRelation(self._relation)
        convert = button("Convert to mass", panel.as_handler(self._convert), button_style="primary")
        advice = "Give the species' length-mass relation; 0.01 and 3 suit a typical fish. The data loader can undo it."
        super().__init__(
            [ipw.HTML(f"<p><b>{reason}</b> {advice}</p>"), row(self._unit, self._relation, convert), self._fitted]
        )

    def needed_for(self, data: GrowthData) -> bool:
        """Show the offer if these data are lengths, and say whether they are."""
        self._unit.value = data.unit if data.unit in CM_PER_UNIT else "choose…"
        if data is not self._offered_for:
            self._offered_for = data
            self._fitted.fit_to(data)
        show(self, data.quantity == "length")
        return data.quantity == "length"

    def _convert(self) -> None:
        if self._unit.value not in CM_PER_UNIT:
            raise DataError("The unit of the lengths is not known. Choose it first.")
        recipe = Recipe.of(self._panel.state.data).changing(unit=self._unit.value, mass=self._relation.read())
        self._panel.state.update(data=recipe.build())
