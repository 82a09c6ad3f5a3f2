"""A curve for each group or fish, around that of the population."""

from functools import lru_cache, partial
from typing import Any

import ipywidgets as ipw

from ...analysis.mixed import fit_mixed
from ...analysis.mixed.effects import ERRORS
from ...data import GrowthData
from ...errors import FitError
from ...text import html, html_notes, html_table, number
from ..core.choices.settings import BETWEEN, RANDOM
from ..core.layout import offer, row, show
from ..core.lineup import Lineup
from ..core.panel import Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState
from ..plots.cloud import fish_followed
from .as_read import AsRead
from .finished import Finished, FinishedView

_MOST_LISTED = 40


def _fitted(now: Snapshot, random: list[str], by: str) -> Finished:
    if not random:
        raise FitError("Tick one to three parameters that vary.")
    errors = now.errors if now.errors in ERRORS else "proportional"
    result = fit_mixed(now.data, now.model, random, by, errors, now.held)
    finished = Finished.of(result, "mixed_fit", {"95% intervals": result.intervals()})
    notes = []
    if errors != now.errors:
        notes.append(f"This fit cannot take {now.errors} errors, and has {errors} ones.")
    if now.weights != "fish":
        notes.append("This fit counts every fish, and not each age once.")
    units = result.units
    symbols = {p.name: p.symbol for p in now.model.parameters}
    rows = [(label, *map(number, values)) for label, *values in units.head(_MOST_LISTED).itertuples()]
    heading = "Own values" if len(rows) == len(units) else f"Own values of the first {len(rows)} of {len(units):,}"
    own = f"<h4>{html(heading)}</h4>" + html_table(("", *(symbols.get(name, name) for name in units)), rows)
    return finished._replace(numbers=html_notes(notes) + finished.numbers + own)


class MixedPanel(Panel):
    """`fit_mixed` with the state's curve, errors and holds: tick the parameters that vary between groups or fish.

    It shows each one's own curve around the population's, and gives the figure, the tables and the script.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> panel = gw.MixedPanel(gw.GrowthState(gw.datasets.load("simulated_lakes")))
    """

    data_kinds = ("ages",)

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._units_of = lru_cache(1)(self._find_units)  # asked for at every move of a slider
        self._by = ipw.Dropdown(description="Between")
        box_row = row()
        self._boxes = Lineup(box_row, self._box)
        self._view = FinishedView()
        self.on_control(self._by, lambda by: state.choose(BETWEEN.key, by))
        controls = row(ipw.HTML("<b>What varies?</b>"), box_row, self._by)
        super().__init__(state, [controls, AsRead(state), self.status_bar, self._view], **kwargs)

    @staticmethod
    def _find_units(data: GrowthData) -> list[tuple[str, str]]:
        units = [("fish", "individual")] if fish_followed(data) else []
        if "group" in data.rows.used:
            units.append((f"groups ({data.origin.group_header})", "group"))
        return units

    def why_unsuited(self) -> str:
        reason = super().why_unsuited()
        if not reason and not self._units_of(self.state.data):
            return "This needs groups, or fish with several sizes. Choose a Group or a Fish ID with the data."
        return reason

    def refresh(self) -> None:
        now = self.state.snapshot
        if self.state_changes & {"data", "settings"}:
            units = self._units_of(now.data)
            offer(self._by, units, BETWEEN.of(now) if BETWEEN.of(now) in dict(units).values() else units[0][1])
        if self.state_changes & {"model", "fixed", "settings"}:
            self._offer_parameters(now)
        random = [name for name, box in self._boxes.shown.items() if box.value and name not in now.fixed]
        if self.inputs_differ(now.fit_inputs, random, self._by.value):
            work = partial(_fitted, now, random, self._by.value)
            self.run_job("Fitting every curve", work, self._view.show, patience=0, results=self._view)

    def _box(self, _name: str) -> ipw.Checkbox:
        box = ipw.Checkbox(indent=False, tooltip="")
        self.on_control(box, self._tick)
        return box

    def _offer_parameters(self, now: Snapshot) -> None:
        """At first the asymptote varies, or else the first parameter that is not held."""
        symbols = {p.name: p.symbol for p in now.model.main_parameters() if p.kind != "exponent"}
        for name, box in self._boxes.show(symbols).items():
            box.description = symbols[name]
        free = [name for name in symbols if name not in now.fixed]
        asymptote = now.model.asymptote_parameter()
        usual = [asymptote.name] if asymptote and asymptote.name in free else free[:1]
        ticked = [name for name in RANDOM.of(now, ()) if name in free] or usual
        for name, box in self._boxes.shown.items():
            box.value = name in ticked
            show(box, name in free)

    def _tick(self, _: bool) -> None:
        ticked = tuple(name for name, box in self._boxes.shown.items() if box.value)
        if ticked:  # else the user is on the way from one parameter to another
            self.state.choose(RANDOM.key, ticked)
        self.request_refresh()
