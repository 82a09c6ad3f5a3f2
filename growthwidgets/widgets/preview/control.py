"""A slider or a handle that sets one parameter, and the snapshots to which it leads."""

import math
from collections.abc import Collection
from typing import NamedTuple

import ipywidgets as ipw

from ..core.snapshot import Snapshot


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

    def snapshot_at(self, position: float, now: Snapshot, live: bool) -> Snapshot:
        """What the store would make of this move."""
        moved = now.moved(now.differing({self.name: position * self.scale}), self.keep)
        return moved.showing(moved.fitted([self.name], moved.curve)) if self.refits(now, live) else moved

    def acts_like(self, other: "Control", now: Snapshot) -> bool:
        """Whether one table serves both, as it usually does a handle and the slider of its parameter."""
        if (self.name, self.scale) != (other.name, other.scale):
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
