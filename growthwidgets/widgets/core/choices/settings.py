"""The choices that panels keep in the snapshot, where undo, saving and the download see them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ....analysis.forms import typical_size
from ....data.kinds import leading_source, sources_of
from ....data.recipe import same_measurements
from ....models.holds import point_family
from ..snapshot import Snapshot, keeps_its_curve, units_of

Lasts = Callable[[Any, Snapshot, Snapshot], bool]


@dataclass(frozen=True)
class Setting:
    """One choice. A snapshot has no entry for it until the user has made it."""

    key: str  # in saved work, and so part of its format
    kind: type  # of the value; or of each item, if it ``is_list``
    words: str = ""  # what it is called when it is dropped
    lasts: Lasts | None = None  # whether the value still means the same after a change; None for always
    is_list: bool = False

    def of(self, now: Snapshot, default: Any = None) -> Any:
        return now.settings.get(self.key, default)


SETTINGS: dict[str, Setting] = {}


def _setting(key: str, kind: type, words: str = "", lasts: Lasts | None = None, is_list: bool = False) -> Setting:
    SETTINGS[key] = Setting(key, kind, words, lasts, is_list)
    return SETTINGS[key]


def of_one_kind(before: Snapshot, after: Snapshot) -> list[tuple[Any, Any]]:
    """The pairs of an earlier source and a later one of the same kind."""
    later = sources_of(after.data)
    return [(source, later[kind]) for kind, source in sources_of(before.data).items() if kind in later]


def _same_sizes(value: Any, before: Snapshot, after: Snapshot) -> bool:
    return keeps_its_curve(before.data, after.data) and units_of(before.data) == units_of(after.data)


def _same_table(value: Any, before: Snapshot, after: Snapshot) -> bool:
    return any(one.origin.frame is other.origin.frame for one, other in of_one_kind(before, after))


def _same_tags(value: Any, before: Snapshot, after: Snapshot) -> bool:
    return any(one.kind == "tags" and same_measurements(one, other) for one, other in of_one_kind(before, after))


def _suits_the_sizes(size: float, before: Snapshot, after: Snapshot) -> bool:
    """A legal size belongs to a species, so it serves for another table of fish that reach it."""
    if keeps_its_curve(before.data, after.data):
        return True
    return units_of(before.data) == units_of(after.data) and size <= after.objective.means.size.max()


def _same_comparison(value: Any, before: Snapshot, after: Snapshot) -> bool:
    def group_column(now: Snapshot) -> str | None:
        return leading_source(now.data).origin.arguments.get("group")

    same_groups = keeps_its_curve(before.data, after.data) and group_column(before) == group_column(after)
    return same_groups and before.model.parameters == after.model.parameters


def _has_the_parameters(names: tuple[str, ...], before: Snapshot, after: Snapshot) -> bool:
    return set(names) <= after.params.keys()


LEGAL_SIZE = _setting("legal_size", float, "the chosen size", _suits_the_sizes)
AGE_AT_SIZE = _setting("age_at_size", bool)
LEVEL = _setting("interval_level", float)

CRITERION = _setting("criterion", str)
ALL_CURVES = _setting("rank_all_curves", bool)
ALL_ERRORS = _setting("rank_all_errors", bool)
RANK_HELD_FIT = _setting("rank_held_fit", bool)

SEPARATE = _setting("separate", str, "the switches under Groups", _same_comparison, is_list=True)
RANDOM = _setting("random", str, "the ticks under Random effects", _has_the_parameters, is_list=True)
BETWEEN = _setting("between", str)

EACH_SHOWN = _setting("each_shown", str)

BY_GROUP = _setting("compare_groups", bool)
TITLE = _setting("title", str, "the figure's title", _same_table)
X_LABEL = _setting("x_label", str, "the figure's axis labels", _same_sizes)
Y_LABEL = _setting("y_label", str, "the figure's axis labels", _same_sizes)

WALFORD_STEP = _setting("walford_step", float, "the Ford-Walford step", _same_sizes)
WALFORD_WITHOUT = _setting("walford_without", float, "the ages left out of Ford-Walford", _same_sizes, is_list=True)
MAP_WIDTH = _setting("map_width", int)

GROTAG_SIZES = [_setting(f"grotag_{name}", str, "the sizes α and β", _same_tags) for name in ("alpha", "beta")]
GROTAG_TERMS = {name: _setting(f"grotag_{name}", bool) for name in ("nu", "m", "p", "u")}

INDIVIDUALS = {
    name: _setting(f"individuals_{name}", kind)
    for name, kind in {
        "method": str,
        "convert": bool,
        "coefficient": str,
        "exponent": str,
        "a": str,
        "b": str,
        "fish": str,
        "vary_m0": bool,
    }.items()
}

FISHING = {
    name: _setting(f"fishing_{name}", kind)
    for name, kind in {
        "lake": int,
        "source": str,
        "gear": str,
        "n": int,
        "spread": float,
        "ageing_error": float,
        "mortality": float,
        "net": float,
        "correct": bool,
        "plain_errors": str,  # those that the correction replaced
    }.items()
}


def suits_any_data(key: str) -> bool:
    return key not in SETTINGS or SETTINGS[key].lasts is None


def size_of_the_form(now: Snapshot) -> float | None:
    """The L_r that the model takes as given, if any."""
    if point_family(now.model) is None:
        return None
    return now.model.chosen_values().get("L_r") or None


def legal_size(now: Snapshot) -> float | None:
    """The one chosen size that the plot, the groups and the download share."""
    size = size_of_the_form(now) or LEGAL_SIZE.of(now)
    if size is not None and 0 < size < math.inf:
        return size
    return typical_size(now.objective.means) if AGE_AT_SIZE.of(now) else None
