"""A slider or a handle that sets one parameter, and the snapshots to which it leads."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import ipywidgets as ipw

from ...fitting.natural import coordinates_for
from ..core.snapshot import Snapshot
from .rough_table import PlaneTable, RoughTable
from .table import DragTable

EXPONENTS = "exponents"  # the name of a control that chooses both


class Control(NamedTuple):
    """The parameter ``name`` is ``scale`` times the widget's ``trait``, within ``span``. ``keep`` is as for a move."""

    widget: ipw.Widget
    trait: str
    name: str
    span: tuple[float, float]
    scale: float = 1.0
    keep: Collection[str] = ()

    def position(self, now: Snapshot) -> float:
        return now.values[self.name] / self.scale

    def refits(self, now: Snapshot, live: bool) -> bool:
        """Whether the other parameters follow at their best."""
        return live and now.leaves_some_to_fit([self.name])

    def kind_of_table(self, now: Snapshot, live: bool) -> type[DragTable]:
        if not self.refits(now, live):
            return DragTable
        is_quick = coordinates_for(now.model, now.objective.means, {}).broadcasts
        return DragTable if is_quick else RoughTable

    def snapshot_at(self, position: float, now: Snapshot, live: bool, near: Snapshot | None = None) -> Snapshot:
        """What the store would make of this move; in a drag that has just passed through ``near``, if that is given."""
        start = near if near is not None and self.refits(now, live) else now
        moved = start.moved(start.differing({self.name: position * self.scale}), self.keep)
        return moved.showing(moved.fitted([self.name], moved.curve)) if self.refits(now, live) else moved

    def acts_like(self, other: "AnyControl", now: Snapshot) -> bool:
        """Whether one table serves both, as it usually does a handle and the slider of its parameter."""
        if not isinstance(other, Control) or (self.name, self.scale) != (other.name, other.scale):
            return False
        try:
            one, two = (control.snapshot_at(sum(self.span) / 2, now, live=False) for control in (self, other))
        except Exception:  # a user's curve may raise anything
            return False
        return one.params == two.params

    def leads_to_the_same(self, base: Snapshot, now: Snapshot, live: bool) -> bool:
        """Whether a table that was made from ``base`` still holds."""
        if now.sample is not base.sample or now.values.keys() != base.values.keys():
            return False
        if now.fixed != base.fixed or now.carried != base.carried:
            return False
        refits = self.refits(base, live)
        if now.model is base.model and (refits or now.params is base.params):
            return all(now.held[name] == value for name, value in base.held.items() if name != self.name)
        try:
            moved = base.moved(base.differing({self.name: now.values[self.name]}), self.keep)
        except Exception:
            return False
        given = {name: now.params[name] for name in now.fixed} if refits else now.params
        return moved.model == now.model and all(math.isclose(v, moved.params[name]) for name, v in given.items())


@dataclass(frozen=True)
class OwnControl:
    """A handle whose panel says where it is, what a move leads to, and what that depends on.

    With the trait ``"plane"``, a position is the pair (x, y − x), and the span two of its corners.
    """

    widget: ipw.Widget
    trait: str
    name: str
    span: tuple[Any, Any]
    position: Callable[[Snapshot], Any] = field(compare=False)
    leads_to: Callable[[Any, Snapshot], Snapshot] = field(compare=False)
    depends_on: Callable[[Snapshot], Any] = field(compare=False)

    def refits(self, now: Snapshot, live: bool) -> bool:
        return False

    def kind_of_table(self, now: Snapshot, live: bool) -> type[DragTable]:
        return PlaneTable if self.trait == "plane" else DragTable

    def snapshot_at(self, position: Any, now: Snapshot, live: bool, near: Snapshot | None = None) -> Snapshot:
        return self.leads_to(position, now)

    def acts_like(self, other: "AnyControl", now: Snapshot) -> bool:
        return False

    def leads_to_the_same(self, base: Snapshot, now: Snapshot, live: bool) -> bool:
        return now.sample is base.sample and self.depends_on(now) == self.depends_on(base)


AnyControl = Control | OwnControl
