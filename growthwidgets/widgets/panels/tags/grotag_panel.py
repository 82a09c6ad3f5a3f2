"""Francis's analysis of tag returns, with its two sizes and its terms to choose."""

from functools import partial
from typing import Any

import ipywidgets as ipw

from ....analysis.grotag import grotag, usual_sizes
from ....data.kinds import sources_of
from ....data.tags import TagData
from ....errors import FitError
from ....typed_numbers import parse
from ...core.choices.settings import GROTAG_SIZES, GROTAG_TERMS
from ...core.layout import row, show, styled
from ...core.panel import Panel
from ...core.state import GrowthState
from ..finished import Finished, FinishedView

_TERMS = {
    ("nu",): "Fish differ (ν)",
    ("m",): "Bias of measurement (m)",
    ("p",): "Outliers (p)",
    ("u", "w"): "Season (u, w)",
}
_MEANING = "The growth in a year from a small size α and a large size β, which tags determine even where L∞ is unsure."


def _fitted(tags: TagData, sizes: list[str], terms: list[str]) -> Finished:
    alpha, beta = map(parse, sizes)
    if not 0 < alpha < beta:
        raise FitError("α must be above 0 and below β. Type a small size and a large one.")
    result = grotag(tags, alpha, beta, terms)
    intervals = {"95% Wald intervals": result.intervals(), "The same growth as L∞ and K": result.von_bertalanffy()}
    return Finished.of(result, "grotag", intervals)


class GrotagPanel(Panel):
    """`grotag` for the state's tag returns, with its figure, table and script. It does not use the sliders.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> panel = gw.GrotagPanel(gw.GrowthState(gw.datasets.load("simulated_tags")))
    """

    data_kinds = ("tags", "joint")

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._sizes = [ipw.Text(description=name, continuous_update=False) for name in ("Size α", "Size β")]
        self._terms = {
            names: ipw.Checkbox(names == ("nu",), description=label, indent=False) for names, label in _TERMS.items()
        }
        self._view = FinishedView()
        for position, box in enumerate(self._sizes):
            self.keep_choice(box, GROTAG_SIZES[position].key, partial(self._usual_size, position))
        for names, box in self._terms.items():
            self.keep_choice(box, GROTAG_TERMS[names[0]].key)
        controls = row(*self._sizes, *self._terms.values())
        meaning = styled(ipw.HTML(_MEANING), "gw-small")
        super().__init__(state, [controls, meaning, self.status_bar, self._view], **kwargs)

    @property
    def _tags(self) -> TagData:
        return sources_of(self.state.data)["tags"]

    def _usual_size(self, position: int) -> str:
        """Leaving out a fish must not move it, or the fits before and after could not be compared."""
        return f"{usual_sizes(self._tags.restore())[position]:g}"

    def refresh(self) -> None:
        tags = self._tags
        has_dates = "released" in tags.measured
        show(self._terms["u", "w"], has_dates)
        sizes = [box.value for box in self._sizes]
        terms = [name for names, box in self._terms.items() if box.value for name in names]
        if not has_dates:
            terms = [name for name in terms if name not in ("u", "w")]
        if self.inputs_differ(tags, sizes, terms):
            work = partial(_fitted, tags, sizes, terms)
            self.run_job("Fitting", work, self._view.show, patience=0, results=self._view)
