"""What other columns say about the ages and sizes: their units, their kind, the species, and a survey's codes."""

import re
from typing import Any

import numpy as np

from growthwidgets.data.labels import as_text, coded_labels, distinct, matches, words
from growthwidgets.data.reading.columns.headers import meaning, terms
from growthwidgets.data.table import Table
from growthwidgets.data.units import AGE_UNITS, SIZE_UNITS, quantity_of
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import names, plural, quoted
from growthwidgets.wording import worded

_UNIT = frozenset({"unit", "units", "uom", "unite", "unites", "einheit", "unidad", "unidades", "unidade"})
_KIND = frozenset({"type", "kind", "typ", "tipo"})
_SPECIES = frozenset({"species", "spp", "sp", "spec", "espece", "art", "fischart", "especie", "taxon", "laji"})
_NAME = frozenset({"fish", "name", "code", "id", "common", "scientific", "latin"})
_SPECIES_NAME = re.compile(r"(scientific|sci|common|vernacular|latin|sp)name(worms)?")
_SPECIES_CODE = re.compile(r"spec(ies)?code|(valid)?aphia(id)?")
_ACCEPTED_SPECIES = re.compile(r"validaphia(id)?|(scientific|sci|latin)name(worms)?")
# ICES DATRAS reports classes of 1 mm (.) and 0.5 cm (0) in mm, and classes of 1, 2 and 5 cm in cm.
_MILLIMETRES = {".": 1.0, "0": 1.0, "1": 10.0, "2": 10.0, "5": 10.0}


def unit_in_column(table: Table, rows: np.ndarray, measured: str, role: str) -> str | None:
    """Give the unit that a column such as 'Length unit' states for these rows, and refuse a mix of units."""
    for column in table.columns:
        if column == measured or not _is_about(column, _UNIT, measured, role):
            continue
        labels = _labels(table, rows, column)
        units = {(AGE_UNITS if role == "age" else SIZE_UNITS).get(label.lower().rstrip(".")) for label in labels}
        quantity = meaning(measured).quantity
        if None in units or (role == "size" and quantity not in ("size", *map(quantity_of, units))):
            continue
        if len(units) > 1:
            raise DataError(
                f"The column {quoted(measured)} mixes units: {quoted(column)} holds {names(labels)}. Convert "
                "them to one unit, or "
                + worded(f"keep one, as in where={{{column!r}: {labels[0]!r}}}.", "choose one under “Keep only”.")
            )
        if units:
            return units.pop()
    return None


def pooling_notes(table: Table, rows: np.ndarray, size: str, group: str | None) -> list[Note]:
    """Say where these rows hold several species, or several kinds of length, that no group sets apart."""
    grouped = table.parts_of(group) if group else []
    species = [] if any(map(_names_species, grouped)) else _species_columns(table, rows)
    kinds = [c for c in table.columns if set(terms(c)) - _KIND and _is_about(c, _KIND, size, "size")]
    notes = []
    for noun, columns in (("species", species), ("kinds of measurement", kinds)):
        for column in [] if {*grouped} & {*columns} else columns:
            if len(labels := _labels(table, rows, column)) > 1:
                notes.append(
                    Note(
                        "pooled",
                        f"{len(labels):,} {noun} are pooled: {quoted(column)} holds {names(labels, 5)}. "
                        + worded(
                            f"Keep one, as in where={{{column!r}: {labels[0]!r}}}, or give group={column!r} and "
                            "use fit_each.",
                            "Pick one under “Keep only”, in Data, or make them the Group and fit each.",
                        ),
                    )
                )
                break
    return notes


def require_one_species(table: Table, rows: np.ndarray, group: str | None, where: dict[str, Any]) -> None:
    """Ask which species to read from a survey's export, which holds whatever the gear caught."""
    grouped = table.parts_of(group) if group else []
    if _length_code_column(table) is None or any(map(_names_species, [*grouped, *where])):
        return
    for column in _species_columns(table, rows):
        if len(labels := _labels(table, rows, column)) > 1:
            raise DataError(
                f"This survey has ages of {len(labels):,} species: {quoted(column)} holds {names(labels, 12)}. "
                + _two_systems(table, rows, column)
                + worded(
                    f"Choose one, as in where={{{column!r}: {labels[0]!r}}}, or give group={column!r} and use "
                    "fit_each.",
                    "Choose one under “Keep only”, or fit each.",
                ),
                choices=[{"where": where | {column: label}} for label in labels],
            )


def several_species(table: Table, rows: np.ndarray) -> str | None:
    """Give the column by which these rows are of several species."""
    return next((c for c in _species_columns(table, rows) if len(_labels(table, rows, c)) > 1), None)


def split_species_notes(table: Table, where: dict[str, Any]) -> list[Note]:
    """Say when a filter by a species' code leaves out the fish that have another code for that species."""
    codes = [column for column in where if column in table.frame and _names_species(column)]
    if not codes:
        return []
    accepted = _species_columns(table, np.arange(len(table.frame)))[0]
    if accepted in codes or not _ACCEPTED_SPECIES.fullmatch(_joined(accepted)):
        return []
    kept = matches(table.frame[codes[0]], codes[0], where[codes[0]])
    labels = _labels(table, np.flatnonzero(kept), accepted)
    lost = int(np.sum(matches(table.frame[accepted], accepted, labels) & ~kept))
    cause = f"By {quoted(accepted)}, this species also has {plural(lost, 'row')} under another {quoted(codes[0])}. "
    return [Note("split_species", cause + f"To keep them, filter by {quoted(accepted)} instead.")] if lost else []


def _species_columns(table: Table, rows: np.ndarray) -> list[str]:
    """Give the columns of species. One species may have several codes, so a full column of accepted names rules."""
    columns = [column for column in table.columns if _names_species(column)]
    for column in columns:
        if _ACCEPTED_SPECIES.fullmatch(_joined(column)):
            codes, labels = coded_labels(table.frame[column].take(rows), column)
            if (codes < len(labels) - 1).all() and "-9" not in labels:
                return [column]
    return columns


def _two_systems(table: Table, rows: np.ndarray, species: str) -> str:
    systems = [column for column in table.columns if _joined(column) == _joined(species) + "type"]
    if systems and len(_labels(table, rows, systems[0])) > 1:
        return f"{quoted(systems[0])} shows several systems of codes, so one species may have a code in each. "
    return ""


def millimetres_per_class(table: Table, rows: np.ndarray, size: str) -> tuple[str, np.ndarray] | None:
    """Give a survey's column of length codes, and what 1 in `size` is in mm in each row (NaN if not known)."""
    column = _length_code_column(table)
    if column is None or _joined(size) not in ("lngtclass", "lngtclas", "lengthclass", "lenclass"):
        return None
    codes, values = distinct(table.frame[column].take(rows))
    millimetres = np.array([_MILLIMETRES.get(as_text(value).removesuffix(".0"), np.nan) for value in values])[codes]
    return None if np.isnan(millimetres).all() else (column, millimetres)


def in_plus_group(table: Table, rows: np.ndarray) -> np.ndarray:
    """Mark the rows whose age a survey's 'PlusGr' gives as that age or older."""
    for column in table.columns:
        if _joined(column) in ("plusgr", "plusgroup", "ageplusgroup"):
            codes, values = distinct(table.frame[column].take(rows))
            return np.array([as_text(value) == "+" for value in values])[codes]
    return np.zeros(len(rows), dtype=bool)


def _joined(header: str) -> str:
    return "".join(words(header))


def _length_code_column(table: Table) -> str | None:
    return next((c for c in table.columns if _joined(c) in ("lngtcode", "lengthcode", "lencode")), None)


def _names_species(column: str) -> bool:
    parts = set(terms(column))
    joined = _joined(column)
    if _SPECIES_NAME.fullmatch(joined) or _SPECIES_CODE.fullmatch(joined):
        return True
    return bool(parts & _SPECIES) and parts <= _SPECIES | _NAME and parts != {"spec", "id"}


def _is_about(column: str, topic: frozenset[str], measured: str, role: str) -> bool:
    """Say whether a header is the topic's word, alone or with words for what was measured."""
    parts = terms(column)
    rest = " ".join(part for part in parts if part not in topic)
    if topic.isdisjoint(parts):
        return False
    return not rest or (meaning(rest).role == role and meaning(rest).quantity in ("size", meaning(measured).quantity))


def _labels(table: Table, rows: np.ndarray, column: str) -> list[str]:
    """Give the labels in these rows, the commonest first."""
    return coded_labels(table.frame[column].take(rows), column)[1][:-1].tolist()
