"""The fish of a lab, and each student's share of them."""

import hashlib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..data.designs import LengthStrata
from ..data.kinds import READERS, AnyData, combined, sources_of
from ..errors import DataError
from ..reporting.data_files import AS_WRITTEN, PlainTable, plain_table
from ..text import quoted
from . import limits


def checked_id(student: object) -> str:
    """A student's ID as they wrote it, with single spaces."""
    written = " ".join(str(student).split())
    if not written:
        raise DataError("The ID is empty. Type the one that your teacher asked for.")
    if len(written) > limits.ID_CHARACTERS or not written.isprintable():
        raise DataError(
            f"{quoted(written.encode('ascii', 'replace').decode())} cannot be an ID. "
            f"Type up to {limits.ID_CHARACTERS} ordinary characters."
        )
    return written


def id_key(student: str) -> str:
    """What is the same for every way of typing one ID."""
    return "".join(unicodedata.normalize("NFKC", student).casefold().split())


def drawn(student: str, count: int, among: int) -> list[int]:
    """``count`` different places below ``among``, in order.

    This is part of the format of a lab: a Fisher-Yates shuffle, with 8 bytes of SHAKE-256 of the ID for each draw.
    """
    stream = hashlib.shake_256(id_key(student).encode()).digest(8 * count)
    moved: dict[int, int] = {}
    places = []
    for turn in range(count):
        pick = turn + int.from_bytes(stream[8 * turn : 8 * turn + 8], "big") % (among - turn)
        places.append(moved.get(pick, pick))
        moved[pick] = moved.get(turn, turn)
    return sorted(places)


def fingerprint(data: AnyData) -> str:
    """The same for the same fish and design, on any machine."""
    parts = [
        source.frame.to_csv(index=False, float_format="%.8g", lineterminator="\n")
        for source in sources_of(data).values()
    ]
    return hashlib.sha256(repr([parts, data.design]).encode()).hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class Pool:
    """What is taken from it is a plain table, which holds neither a simulated truth nor the other students' fish."""

    data: AnyData
    sample: int | None = None

    def __post_init__(self) -> None:
        if self.sample is None:
            return
        if len(sources_of(self.data)) > 1:
            raise DataError("Ages together with tag returns cannot be sampled. Remove `sample`, or use one of them.")
        if self.data.counts == "means":
            raise DataError("These rows are means, and `sample` needs single fish. Remove it, or use other data.")
        if isinstance(self.data.design, LengthStrata):
            raise DataError("A sample would change the share aged in each length class. Remove `sample`.")
        if self.sample > self.count:
            raise DataError(f"`sample` is {self.sample:,}, and there are {self.count:,} fish. Lower it, or remove it.")

    @cached_property
    def whole(self) -> AnyData:
        return combined(_read_plain(source, plain_table(source)) for source in sources_of(self.data).values())

    @cached_property
    def _plain(self) -> PlainTable:
        return plain_table(sources_of(self.data)[self.data.kind])

    @cached_property
    def _fish_of_row(self) -> np.ndarray:
        """A fish with several rows is drawn whole."""
        table = self._plain.table
        return pd.factorize(table["individual"])[0] if "individual" in table else np.arange(len(table))

    @property
    def count(self) -> int:
        return self.data.n if self.data.counts == "fish" else int(self._fish_of_row.max()) + 1

    def fish_of(self, student: str) -> AnyData:
        if self.sample is None:
            return self.whole
        places = drawn(student, self.sample, self.count)
        table = self._plain.table
        if self.data.counts == "fish":
            rows = np.searchsorted(table["count"].cumsum(), places, side="right")
            table = table.assign(count=np.bincount(rows, minlength=len(table)))
            table = table[table["count"] > 0]
        else:
            table = table[np.isin(self._fish_of_row, places)]
        return _read_plain(self.data, self._plain._replace(table=table))


def _read_plain(source: Any, plain: PlainTable) -> Any:
    arguments: Mapping[str, Any] = plain.arguments | AS_WRITTEN
    if source.kind == "ages":
        arguments = {"individual": False, "count": False, "age_unit": source.age_unit, **arguments}
    own = READERS[source.kind](plain.table.reset_index(drop=True), **arguments)
    credit = "Simulated." if source.truth else source.source  # that of a simulation names the true curve
    own = replace(own, name=source.name, source=credit)
    return own if source.design is None else own.sampled_by(source.design)
