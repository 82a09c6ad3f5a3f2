"""The masses that a table holds beside the lengths that were read from it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from growthwidgets.data import labels, units
from growthwidgets.data.growth_data import GrowthData
from growthwidgets.data.reading.columns.companions import unit_in_column
from growthwidgets.data.reading.columns.evidence import FEWEST, rank_correlation
from growthwidgets.data.reading.columns.headers import meaning
from growthwidgets.data.reading.columns.questions import which_column
from growthwidgets.data.reading.columns.recognition import with_role
from growthwidgets.data.reading.measurements import UsableRows
from growthwidgets.data.reading.numbers import parse_column, rough_numbers
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import names, quoted
from growthwidgets.wording import worded

_CLOSE_RISE = 0.7  # a rank correlation with length
_USUAL_CONDITION = (0.1, 5)  # Fulton's 100·g/cm³, from an eel to a bream


class Weighed(NamedTuple):
    """The `length` and `mass` of the weighed fish, by row id, in the table's units."""

    fish: pd.DataFrame
    column: str
    length_unit: str
    mass_unit: str
    notes: tuple[Note, ...]


def mass_columns(data: GrowthData) -> list[str]:
    """Give the columns of masses that go with these lengths, the likeliest first. This never raises.

    >>> from growthwidgets.data import datasets
    >>> mass_columns(datasets.load("simulated_weighed")), mass_columns(datasets.load("turbot"))
    (['weight_g'], [])
    """
    if data.quantity == "mass" or data.origin.width > 1:
        return []
    rows = data.rows.used
    found = []
    for column in with_role(data.origin.table, "size"):
        if meaning(column).quantity != "mass" or column == data.origin.arguments.get("size"):
            continue
        mass = pd.Series(rough_numbers(data.origin.cells(column, rows.index.to_numpy())), rows.index)
        mass = mass[mass > 0]
        sample = mass.iloc[:: max(1, len(mass) // 2000)]
        rise = rank_correlation(rows.loc[sample.index, "size"].to_numpy(), sample.to_numpy())
        if (rise >= _CLOSE_RISE or 3 <= len(mass) < FEWEST) and not _is_repeated(rows, mass):
            found.append(column)
    return found


def _is_repeated(rows: pd.DataFrame, mass: pd.Series) -> bool:
    """Say whether a fish keeps one mass while its length changes."""
    if "individual" not in rows or mass.empty:
        return False
    fish = rows.loc[mass.index].assign(mass=mass).drop_duplicates(["individual", "size", "mass"])
    return bool(fish.duplicated(["individual", "mass"]).mean() > 0.2)


def weighed_fish(data: GrowthData, mass: str | None, unit: Any) -> Weighed:
    """Pair each length with its mass. `unit` is that of the masses, that of the lengths, or both."""
    if data.quantity == "mass":
        raise DataError("These sizes are masses. Read the lengths, as in gw.read(data, size=...), and give those.")
    given = {units.quantity_of(symbol): symbol for symbol in map(units.size_unit, labels.as_list(unit or []))}
    length_unit = given.get("length", data.unit)
    if length_unit is None:
        raise DataError(
            "The unit of length is not known. "
            + worded('Give it when reading, as in unit="mm".', "Choose it under Unit, in Data.")
        )
    if data.unit not in (None, length_unit):
        raise DataError(
            f"The lengths were read in {data.unit}, not {length_unit}. Give the unit of the masses, or none."
        )
    table = data.origin.table
    rows = data.rows.used
    column = _recognised(data) if mass is None else labels.find_column(mass, table.columns)
    if column == data.origin.arguments.get("size"):
        raise DataError(f"{quoted(column)} holds the lengths. Choose the column of masses.")
    usable = UsableRows(table, rows.index.to_numpy() // data.origin.width)
    numbers = parse_column(table, column, usable.rows, data.origin.arguments.get("decimal"))
    usable.drop_unusable(column, numbers, "mass")
    fish = pd.DataFrame({"length": rows["size"], "mass": numbers.values})[usable.keep]
    if data.origin.width > 1 or _is_repeated(rows, fish["mass"]):
        raise DataError(
            f"Each fish has several lengths and one mass in {quoted(column)}, as with back-calculated lengths. "
            "Read the length at capture, and give that."
        )
    if len(fish) < 3 or fish["length"].nunique() < 2:
        raise DataError(
            f"The relation needs three weighed fish, not all of one length, and {quoted(column)} has {len(fish)} "
            "masses. Choose another column, or widen the filter."
        )
    written = numbers.unit or unit_in_column(table, usable.rows[usable.keep], column, "size") or meaning(column).unit
    mass_unit = given.get("mass", written)
    if mass_unit not in (None, *units.GRAMS_PER_UNIT):
        raise DataError(f"{quoted(column)} is in {mass_unit}, which is no unit of mass. Choose another column.")
    if written not in (None, mass_unit):
        usable.notes.append(
            Note(
                "mass_unit_overruled",
                f"The masses were taken to be in {mass_unit}, although {quoted(column)} says {written}.",
            )
        )
    cm = fish["length"] * units.CM_PER_UNIT[length_unit]
    mass_unit = _checked_unit(float(np.median(100 * fish["mass"] / cm**3)), column, mass_unit, usable.notes)
    return Weighed(fish, column, length_unit, mass_unit, tuple(usable.notes))


def _recognised(data: GrowthData) -> str:
    found = mass_columns(data)
    if not found:
        raise DataError(
            f"No column of masses that rise with these lengths was recognised among "
            f'{names(data.origin.table.columns, 60)}. Choose it by name, as in mass="...".'
        )
    best = [column for column in found if meaning(column).rank == meaning(found[0]).rank]
    if len(best) > 1:
        raise which_column("Several columns could be the mass", "mass", best)
    return best[0]


def _checked_unit(condition: float, column: str, unit: str | None, notes: list[Note]) -> str:
    """Judge the unit by how heavy it makes the fish. Only grams are ever assumed: kg and lb lie too close."""
    low, high = _USUAL_CONDITION
    possible = [symbol for symbol, grams in units.GRAMS_PER_UNIT.items() if low <= condition * grams <= high]
    if unit is None and possible == ["g"]:
        notes.append(
            Note(
                "guessed_mass_unit",
                f"{quoted(column)} states no unit, and was taken to be in g, which suits fish of these lengths.",
            )
        )
        return "g"
    if unit is None:
        raise DataError(
            f"{quoted(column)} states no unit. "
            + worded(f'Give it, as in unit="{(possible or ["g"])[0]}".', "Add it to that header in the file."),
            choices=[{"unit": symbol} for symbol in possible or units.GRAMS_PER_UNIT],
        )
    if unit not in possible:
        notes.append(
            Note(
                "odd_condition",
                f"Fulton's condition factor, 100·g/cm³, is {condition * units.GRAMS_PER_UNIT[unit]:.2g}, and for most "
                "fish it is near 1. Check the units of length and mass.",
            )
        )
    return unit
