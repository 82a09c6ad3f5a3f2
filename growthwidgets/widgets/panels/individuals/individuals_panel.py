"""Every fish its own curve: the controls, the fit in the background, and the pages that show it."""

from typing import Any

import ipywidgets as ipw

from ....analysis.individuals import IndividualsFit
from ....analysis.individuals.fit import fit_quietly
from ....analysis.individuals.repeated_sizes import some_fish
from ....data import GrowthData
from ....text import html_notes, plural
from ....typed_numbers import parse
from ...core.choices.settings import INDIVIDUALS
from ...core.layout import close_tree, row, show, with_save_buttons
from ...core.panel import Panel
from ...core.state import GrowthState
from ...core.typed import MassRelation
from ..as_read import AsRead
from ..download_row import DownloadRow, ready
from .growth_pages import FishPage, PopulationPage, ProjectionPage
from .page import Page
from .parameter_pages import CloudPage, MetabolismPage, PriorsPage

_PAGES = {
    "Population": PopulationPage,
    "One fish": FishPage,
    "p and q": CloudPage,
    "Priors": PriorsPage,
    "Metabolism": MetabolismPage,
    "Projection": ProjectionPage,
}
_METHODS = {"maximum likelihood": "ml", "Bayesian": "bayes"}
_A = {"0": 0.0, "1/2": 0.5, "2/3": 2 / 3, "3/4": 0.75, "0.8": 0.8, "1": 1.0, "free": None}
_B = {"0.9": 0.9, "1": 1.0, "1.2": 1.2, "2": 2.0, "free": None}
_FISH = {"all": 10**12, "1,000 at random": 1000, "100 at random": 100}
_MANY_FOR_BAYES = 1000


class IndividualsPanel(Panel):
    """Fit every fish its own Pütter curve, for data with repeated sizes per fish.

    Pages show the trajectories under the population's band, one fish, the cloud of (p, q), priors against
    posteriors, anabolism against catabolism with the asymptote, and the step-by-step projection.

    Attributes
    ----------
    result : IndividualsFit or None
        The fit on show, as from `fit_individuals`; None while one is running.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> panel = gw.IndividualsPanel(gw.GrowthState(gw.datasets.load("simulated_back_calculated")))
    """

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self.result: IndividualsFit | None = None
        self._method = ipw.Dropdown(description="Method", options=list(_METHODS))
        self._a = ipw.Dropdown(description="a", options=list(_A), value="2/3", tooltip="The exponent of anabolism")
        self._b = ipw.Dropdown(description="b", options=list(_B), value="1", tooltip="The exponent of catabolism")
        self._most = ipw.Dropdown(description="Fit", options=list(_FISH), tooltip="How many of the fish to fit")
        self._vary_m0 = ipw.Checkbox(
            description="m₀ varies between fish",
            indent=False,
            tooltip="Give each fish its own size at the youngest age",
        )
        self._convert = ipw.Checkbox(description="Convert length to mass", indent=False)
        self._relation = MassRelation()
        self._conversion = row(self._convert, self._relation)
        self._counted: tuple[object, int] = None, 0
        self.keep_choice(self._method, INDIVIDUALS["method"].key)
        self.keep_choice(self._convert, INDIVIDUALS["convert"].key)
        self.keep_choice(self._relation.children[0], INDIVIDUALS["coefficient"].key)
        self.keep_choice(self._relation.children[1], INDIVIDUALS["exponent"].key)
        self.keep_choice(self._a, INDIVIDUALS["a"].key, self._usual_a)
        self.keep_choice(self._b, INDIVIDUALS["b"].key)
        self.keep_choice(self._most, INDIVIDUALS["fish"].key, self._usual_fish)
        self.keep_choice(self._vary_m0, INDIVIDUALS["vary_m0"].key)
        self._pages: dict[str, Page] = {}
        self._tabs = ipw.Tab([ipw.VBox() for _ in _PAGES], titles=list(_PAGES))
        self._tabs.observe(self.as_handler(lambda _: self._turn()), "selected_index")
        self._notes = ipw.HTML()
        download = DownloadRow(state, lambda: ready(self.result), stylesheet=False)
        self._results = ipw.VBox([self._tabs, self._notes, download])
        show(self._results, False)
        controls = row(self._method, self._a, self._b, self._most, self._vary_m0)
        super().__init__(state, [controls, self._conversion, AsRead(state), self.status_bar, self._results], **kwargs)

    def refresh(self) -> None:
        data = self.state.data
        show(self._most, self._count > min(_FISH.values()))
        show(self._conversion, data.quantity == "length" and self._count)
        by_likelihood = _METHODS[self._method.value] == "ml"
        show(self._vary_m0, by_likelihood)
        converting = self._convert.value and data.quantity == "length"
        show(self._relation, converting)
        mass = tuple(box.value for box in self._relation.children) if converting else ()
        inputs = (
            data,
            mass,
            _FISH[self._most.value],
            _METHODS[self._method.value],
            _A[self._a.value],
            _B[self._b.value],
            self._vary_m0.value and by_likelihood,
        )
        if self.inputs_differ(*inputs):
            self.result = None
            label = "Compiling and sampling" if self._method.value == "Bayesian" else "Fitting every fish"
            self.run_job(label, lambda: _fit(*inputs), self._show, patience=0.02, results=self._results)

    @property
    def _count(self) -> int:
        """The number of fish."""
        data = self.state.data
        if self._counted[0] is not data:
            self._counted = data, data.rows.used["individual"].nunique() if "individual" in data.rows.used else 0
        return self._counted[1]

    def _usual_a(self) -> str:
        """Von Bertalanffy's a is 0 for length and 2/3 for mass."""
        return "0" if self.state.data.quantity == "length" and not self._convert.value else "2/3"

    def _usual_fish(self) -> str:
        """Sampling thousands of fish takes so long that it has to be asked for."""
        return "100 at random" if self._method.value == "Bayesian" and self._count > _MANY_FOR_BAYES else "all"

    def _show(self, result: IndividualsFit) -> None:
        self.result = result
        self._turn()

    def _turn(self) -> None:
        if self.result is None:
            return
        index = self._tabs.selected_index or 0
        title = self._tabs.titles[index]
        if title not in self._pages:
            self._pages[title] = with_save_buttons(_PAGES[title](self.on_control))
        self._pages[title].show(self.result)
        # Only once it is drawn: bqplot misses changes to an axis that it is still putting on the screen.
        self._tabs.children[index].children = [self._pages[title]]
        notes = self.result.notes
        summary = f"<summary>{plural(len(notes), 'note')} on this fit</summary>"
        tag = "<details open>" if index == 0 else "<details>"
        self._notes.value = f"{tag}{summary}{html_notes(notes)}</details>" if notes else ""

    def close(self) -> None:
        if self.comm is not None:
            super().close()
            close_tree(self._pages)


def _fit(
    data: GrowthData, mass: tuple[str, ...], most: int, method: str, a: Any, b: Any, vary_m0: bool
) -> IndividualsFit:
    chosen = some_fish(data.to_mass(*map(parse, mass)) if mass else data, most)
    return fit_quietly(chosen, method, a, b, vary_m0=vary_m0)
