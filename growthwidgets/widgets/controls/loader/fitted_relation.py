"""The length-mass relation of a table's own weighed fish, in place of typed constants."""

import ipywidgets as ipw

from ....analysis.weight_length import weight_length
from ....data import GrowthData
from ....data.reading.masses import mass_columns
from ....errors import DataError, FitError
from ....text import html, html_notes, quoted
from ....wording import sentences
from ...core.typed import MassRelation


class FittedRelation(ipw.HTML):
    """Fills in the boxes of a `MassRelation`, and says where its numbers came from."""

    def __init__(self, boxes: MassRelation) -> None:
        super().__init__()
        self._boxes = boxes
        self._typed: tuple[str, ...] | None = None  # what the boxes held before they were filled in
        self._numbers: tuple[float, float] | None = None

    def fit_to(self, data: object) -> None:
        """Offer the relation of these data. If they have none, the boxes get back what they held."""
        if self._typed is not None:
            for box, text in zip(self._boxes.children, self._typed, strict=True):
                box.value = text
        self.value = ""
        self._typed = None
        self._numbers = None
        columns = mass_columns(data) if isinstance(data, GrowthData) else []
        if not (columns and isinstance(data, GrowthData)):
            return
        try:
            relation = weight_length(data, columns[0])
        except (DataError, FitError) as error:
            self.value = html_notes(
                [sentences(f"No length-mass relation could be fitted to {quoted(columns[0])}.", error)]
            )
            return
        self._typed = tuple(box.value for box in self._boxes.children)
        self._numbers = coefficient, exponent = float(f"{relation.coefficient:.5g}"), round(relation.exponent, 4)
        self._boxes.write(self._numbers)
        self._notes = relation.notes
        self.value = (
            f'<p class="gw-small">The conversion offers g = {coefficient:g} · cm<sup>{exponent:g}</sup>, fitted to '
            f"the {relation.n:,} masses in {html(quoted(columns[0]))}.</p>"
        )

    def converted_by(self, numbers: tuple[float, float]) -> None:
        """The data are masses now. The sentence stays, with the relation's notes, only if it was the one used."""
        if numbers != self._numbers:
            self.value = ""
        elif "gw-note" not in self.value:
            self.value += html_notes(self._notes)
