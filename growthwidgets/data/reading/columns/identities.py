"""Which rows belong to one fish."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from growthwidgets.data.labels import coded_labels, distinct
from growthwidgets.data.origin import Origin
from growthwidgets.data.reading.columns.evidence import rank_correlation
from growthwidgets.data.reading.columns.headers import meaning
from growthwidgets.data.reading.numbers import rough_numbers
from growthwidgets.notes import Note
from growthwidgets.text import names, places, plural, quoted
from growthwidgets.wording import sentences, worded


@dataclass
class Identities:
    """Each row's fish, and the columns that say so. `once` marks one row a capture, if others only repeat it."""

    fish: np.ndarray | None
    columns: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    once: np.ndarray | None = None


def identify(origin: Origin, rows: pd.DataFrame, columns: list[str], guessed: bool, once: bool) -> Identities:
    """Find each row's fish. A guessed ID is used only if the values bear it out. `once` only words the note."""
    ids = rows.index.to_numpy()
    if not columns:
        return Identities(_by_line(origin, ids) if origin.width > 1 else None)
    fish, codes, unnamed = _labels(origin, ids, columns)
    notes = []
    if unnamed.all() and guessed:
        return identify(origin, rows, [], guessed, once)
    if unnamed.any():
        fish[unnamed] = _by_line(origin, ids[unnamed])
        codes = pd.factorize(fish)[0]
        notes.append(
            Note(
                "rows_without_id",
                f"{plural(len(set(fish[unnamed])), 'row')} with no ID in {names(columns)}: each is its own fish.",
            )
        )
    times = np.bincount(codes)
    fish_count = np.count_nonzero(times)
    repeated = np.count_nonzero(times > 1)
    if not repeated:
        return Identities(fish, columns, notes)
    if origin.width > 1:
        if fish_count < len(np.unique(ids // origin.width)):
            fish = fish.astype(str).astype(object) + ", " + _by_line(origin, ids)
            notes.append(
                Note(
                    "wide_rows_as_fish",
                    f"{names(columns)} repeats between rows, so each row of the wide table was taken as its own fish.",
                )
            )
        return Identities(fish, columns, notes)
    if guessed and repeated < min(fish_count / 5, max(3, fish_count / 100)):
        again = times[codes] > 1
        note = Note(
            "id_not_unique",
            f"The ID in {names(columns)} is not unique: it repeats for {repeated:,} of {fish_count:,} fish, such as "
            f"{quoted(fish[again][0])} ({places(origin.line_word, origin.lines_of(ids[again]))}). That is too few "
            "for a study of individuals, so it was not used, and each row is one fish.",
        )
        return Identities(None, notes=[note])
    if "count" not in rows and (repeats := _once_each(codes, rows)):
        keep, cause = repeats
        done = (
            f"Each fish was counted once, at its highest age: {keep.sum():,} of {len(rows):,} rows were kept."
            if once
            else ("All these rows were kept" + worded("; once=True counts each fish once, at its highest age.", "."))
        )
        return Identities(
            fish, columns, [*notes, Note("repeated_sizes", f"Within {names(columns)}, {cause}. " + done)], keep
        )
    clash, copies = _same_age(codes, rows)
    if clash.any():
        return _not_unique(origin, rows, Identities(fish, columns, notes), codes, clash, guessed)
    if copies:
        notes.append(
            Note(
                "copied_rows",
                f"{plural(copies, 'row')} with the ID, age and size of an earlier row: kept, but not other fish.",
            )
        )
    return Identities(fish, columns, notes)


def _once_each(fish: np.ndarray, rows: pd.DataFrame) -> tuple[np.ndarray, str] | None:
    """Where a size at capture is repeated on the row of every ring, mark one row for each capture."""
    age = rows["age"].to_numpy()
    size = rows["size"].to_numpy()
    sizes, distinct_sizes = pd.factorize(size)
    capture = pd.factorize(fish.astype(np.int64) * len(distinct_sizes) + sizes)[0]
    # Within a fish, in the order of the file, the size must mostly stay as it is.
    order = np.argsort(fish, kind="stable")
    unchanged = (np.diff(size[order]) == 0)[np.diff(fish[order]) == 0]
    if unchanged.mean() < 0.5 or unchanged.sum() < len(rows) / 5:
        return None
    ages = pd.Series(age).groupby(capture).agg(["min", "max", "size", "idxmax"])
    several = ages[ages["size"] > 1]
    if (several["min"] == several["max"]).mean() > 0.9:
        cause = "the age and the size are repeated from row to row"
    elif ((several["min"] <= 1) & (several["max"] - several["min"] == several["size"] - 1)).mean() > 0.9:
        cause = "the size stays the same while the age counts up, like a size at capture on the row of each ring"
    else:
        return None
    keep = np.zeros(len(rows), dtype=bool)
    keep[ages["idxmax"].to_numpy()] = True
    return keep, cause


def _not_unique(
    origin: Origin, rows: pd.DataFrame, found: Identities, codes: np.ndarray, clash: np.ndarray, guessed: bool
) -> Identities:
    """Complete, drop or keep an ID that gives some fish two sizes at one age."""
    assert found.fish is not None
    first = int(np.argmax(clash))
    clashing = len(np.unique(codes[clash]))
    lines = places(origin.line_word, origin.lines_of(rows.index.to_numpy()[clash]))
    note = (
        f"The ID in {names(found.columns)} is not unique: {plural(clashing, 'ID')} with two sizes at one age, "
        f"such as {quoted(found.fish[first])} at age {rows['age'].iloc[first]:g} ({lines})."
    )
    advice = "Choose all the columns that together identify a fish, or correct these rows."
    common = clashing > max(1, 0.01 * len(np.unique(codes)))
    if common and (completion := _completion(origin, rows, codes, found.columns, int(clash.sum()))):
        extra, completed = completion
        both = [extra, *found.columns]
        if guessed and _are_series(completed, rows, np.lexsort((rows["age"], completed))):
            whole = identify(origin, rows, both, guessed=False, once=False)
            joined = f"The ID in {names(found.columns)} repeats between fish, so {quoted(extra)} was joined to it"
            whole.notes.insert(0, Note("joined_id", joined + worded(f": individual={both!r}.", ".")))
            return whole
        advice = f"With {quoted(extra)} it is: " + worded(
            f"choose both, as in individual={both!r}.", "choose both, under Fish ID and “ID within”."
        )
    if guessed and common and not _are_series(codes, rows, np.arange(len(rows))):
        return Identities(None, notes=[Note("id_not_unique", sentences(note, "It was not used.", advice))])
    found.notes.append(Note("id_not_unique", sentences(note, advice)))
    return found


def _are_series(fish: np.ndarray, rows: pd.DataFrame, order: np.ndarray) -> bool:
    """Say whether, in this order, many rows continue the row before: the same fish, older and no smaller."""
    same = np.diff(fish[order]) == 0
    grown = (np.diff(rows["age"].to_numpy()[order]) > 0) & (np.diff(rows["size"].to_numpy()[order]) >= 0)
    return bool(same.mean() > 0.4 and grown[same].mean() > 0.9)


def _by_line(origin: Origin, ids: np.ndarray) -> np.ndarray:
    return np.array([f"{origin.line_word} {line}" for line in origin.lines_of(ids).tolist()], dtype=object)


def _labels(origin: Origin, ids: np.ndarray, columns: list[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Join the columns into one label and its number, and mark the rows where any part is missing."""
    codes, labels = coded_labels(origin.cells(columns[0], ids), columns[0])
    fish = labels[codes]
    unnamed = codes == len(labels) - 1
    for column in columns[1:]:
        more, labels = coded_labels(origin.cells(column, ids), column)
        unnamed |= more == len(labels) - 1
        fish = np.where(unnamed, "", fish) + " / " + np.where(unnamed, "", labels[more])
        codes = pd.factorize(codes * len(labels) + more)[0]
    return fish, codes, unnamed


def _same_age(fish: np.ndarray, rows: pd.DataFrame) -> tuple[np.ndarray, int]:
    """Mark the rows that give one fish two sizes at one age, and count the mere copies."""
    ages, distinct_ages = pd.factorize(rows["age"].to_numpy())
    pair = pd.factorize(fish.astype(np.int64) * len(distinct_ages) + ages)[0]
    size = rows["size"].to_numpy()
    one_size = np.empty(pair.max() + 1)
    one_size[pair] = size
    clashing = np.bincount(pair, size != one_size[pair]) > 0
    return clashing[pair], len(pair) - len(one_size)


def _completion(
    origin: Origin, rows: pd.DataFrame, fish: np.ndarray, columns: list[str], clashes: int
) -> tuple[str, np.ndarray] | None:
    """Find the column with the fewest labels that makes nearly every ID unique, and number the fish by both."""
    ids = rows.index.to_numpy()
    labels = [c for c in origin.frame.columns if c not in columns and meaning(c).role not in ("age", "size", "count")]
    others = {c: distinct(origin.cells(c, ids)) for c in labels[:30]}
    for column in sorted(others, key=lambda c: len(others[c][1])):
        codes, values = others[column]
        completed = fish * len(values) + codes
        if 2 < len(values) <= 60 and _same_age(completed, rows)[0].sum() <= clashes / 100:
            numbers = rough_numbers(origin.cells(column, ids))
            is_measure = len(values) > 6 and abs(rank_correlation(numbers, rows["size"].to_numpy())) > 0.7
            if not is_measure:
                return column, completed
    return None
