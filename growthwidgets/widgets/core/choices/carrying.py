"""Carries the user's choices from one snapshot to the next, and names each that is lost on the way."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from ....data import GrowthData
from ....data.kinds import leading_source, sources_of
from ....data.recipe import Recipe, same_measurements
from ....data.table import Table
from ....data.tags import TagData
from ....models.holds import general_name, held_parameter
from ....text import listed, number, plural
from ..snapshot import Snapshot, units_of
from .priors import lasting_priors
from .settings import AGE_AT_SIZE, LEGAL_SIZE, SETTINGS, size_of_the_form


def carried_over(before: Snapshot, after: Snapshot, meant: Collection[str]) -> tuple[Snapshot, list[str]]:
    """``after`` with the choices of ``before`` that last, and sentences about those that do not.

    ``meant`` has the general names of the holds that the user changed on purpose.
    """
    lost = list(_lost_holds(before, after, meant))
    settings = before.settings
    pinned = before.pinned
    own = before.before_fishing
    readings = before.readings
    if after.data is not before.data or after.model is not before.model:
        settings, dropped = _lasting_settings(before, after)
        lost += dropped
    if after.data is not before.data:
        lost += _lost_with_the_data(before, after)
        readings = _readings_set_aside(before, after)
        if not _same_frame(before, after):
            own = None
        if pinned is not None and pinned.units != units_of(after.data):
            pinned = None
            lost.append("the pinned curve")
    priors, lost_priors = lasting_priors(before, after) if before.priors else ({}, [])
    lost += [f"the prior on {symbol}" for symbol in lost_priors]
    carried = replace(after, settings=settings, pinned=pinned, before_fishing=own, readings=readings, priors=priors)
    sentences = list(_changed_holds(before, after, meant))
    if lost:
        what = listed(dict.fromkeys(lost))
        where = "this curve" if after.data is before.data else "these data"
        sentences.append(f"{what[0].upper()}{what[1:]} did not carry over to {where}. Undo takes the change back.")
    return carried, sentences


def _holds(now: Snapshot) -> dict[str, tuple[str, float]]:
    """Each hold's symbol and value, by its general name."""
    holds = {}
    for name, value in now.held.items():
        parameter = held_parameter(now.model, name)
        holds[general_name(now.model, name)] = parameter.symbol if parameter else name, value
    return holds


def _lost_holds(before: Snapshot, after: Snapshot, meant: Collection[str]) -> Iterator[str]:
    still_held = _holds(after)
    for name, (symbol, value) in _holds(before).items():
        if name not in still_held and name not in meant:
            yield f"the hold on {symbol} = {number(value)}"


def _changed_holds(before: Snapshot, after: Snapshot, meant: Collection[str]) -> Iterator[str]:
    was_held = _holds(before)
    for name, (symbol, value) in _holds(after).items():
        if name in was_held and name not in meant and not math.isclose(value, was_held[name][1]):
            yield f"{symbol} was held at {number(was_held[name][1])}, and is now held at {number(value)}."


def _lasting_settings(before: Snapshot, after: Snapshot) -> tuple[dict[str, Any], list[str]]:
    settings = dict(before.settings)
    size = size_of_the_form(before)
    if size is not None and size_of_the_form(after) is None:  # the size outlives the form that held it
        settings |= {LEGAL_SIZE.key: size, AGE_AT_SIZE.key: True}
    dropped = []
    if size is not None and after.data is not before.data and size_of_the_form(after) not in (size, None):
        settings.pop(LEGAL_SIZE.key, None)  # the loader has moved it to where these fish are
        dropped.append(LEGAL_SIZE.words)
    for key, value in list(settings.items()):
        setting = SETTINGS.get(key)
        if setting is not None and setting.lasts is not None and not setting.lasts(value, before, after):
            del settings[key]
            dropped.append(setting.words)
    return settings, dropped


def _part_pairs(before: Snapshot, after: Snapshot) -> Iterator[tuple[GrowthData | TagData, GrowthData | TagData]]:
    """Each table that was in use, with the one that has taken its place."""
    later = sources_of(after.data)
    for kind, source in sources_of(before.data).items():
        yield source, later.get(kind) or leading_source(after.data)


def _same_frame(before: Snapshot, after: Snapshot) -> bool:
    return any(one.origin.frame is other.origin.frame for one, other in _part_pairs(before, after))


def same_file(one: Table, other: Table) -> bool:
    return one.frame is other.frame or (one.raw is not None and one.raw is other.raw)


def _is_another_reading(one: GrowthData | TagData, other: GrowthData | TagData) -> bool:
    """Another sheet of the same file, or the same rows taken as the other kind of data."""
    if not same_file(one.origin.table, other.origin.table):
        return False
    return (one.origin.table.sheet, one.origin.reader) != (other.origin.table.sheet, other.origin.reader)


def _readings_set_aside(before: Snapshot, after: Snapshot) -> tuple[Recipe, ...]:
    """The latest last. They are forgotten with their file."""
    left = [Recipe.of(one) for one, other in _part_pairs(before, after) if _is_another_reading(one, other)]
    tables = [part.origin.table for part in sources_of(after.data).values()]
    latest = {(id(recipe.table.raw), recipe.table.sheet, recipe.reader): recipe for recipe in before.readings}
    for recipe in left:
        key = id(recipe.table.raw), recipe.table.sheet, recipe.reader
        latest.pop(key, None)
        latest[key] = recipe
    return tuple(recipe for recipe in latest.values() if any(same_file(recipe.table, table) for table in tables))


def _lost_with_the_data(before: Snapshot, after: Snapshot) -> Iterator[str]:
    """While the same columns are in use, whatever has gone was taken away by the user."""
    for one, other in _part_pairs(before, after):
        if same_measurements(one, other) or _is_another_reading(one, other):
            continue
        old = Recipe.of(one)
        new = Recipe.of(other)
        if old.where and not new.where:
            yield "the filter"
        if old.omitted and not new.omitted:
            yield f"the {plural(len(old.omitted), 'row')} left out"
        if old.merges and not new.merges:
            yield "the merged ages"
        if old.design is not None and new.design is None:
            yield "the sampling design"
        same_column = old.table.frame is new.table.frame and old.arguments.get("size") == new.arguments.get("size")
        if old.mass and not new.mass and not same_column:
            yield "the conversion to mass"
