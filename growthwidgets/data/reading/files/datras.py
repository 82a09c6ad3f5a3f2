"""ICES DATRAS exchange files, which stack hauls (HH), lengths (HL) and aged fish (CA) in one text."""

import re

import numpy as np

from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import places

# Files sent to ICES have no headers. Versions of the format agree on these first fields of a CA record,
# except that some name the survey after the record type.
_FIELDS = (
    "Quarter Country Ship Gear SweepLngt GearEx DoorType StNo HaulNo Year SpecCodeType SpecCode AreaType AreaCode "
    "LngtCode LngtClass Sex Maturity PlusGr Age CANoAtLngt IndWgt"
)
_RECORD = re.compile(r'^"?(?:HH|HL|CA)"? *([,;\t])', re.MULTILINE)
_HEADER = re.compile(r'\n("?Record[ _]?(?:Type|Header)\b.*)', re.IGNORECASE)
_NAMES_AGE = re.compile(r'[,;\t][" ]*(?:Individual)?Age(?:Rings)?[" ]*(?:[,;\t]|$)', re.IGNORECASE)
_QUARTER_TO_YEAR = re.compile(r"(?:HH|HL|CA),(?P<survey>[^,]*,)??[1-4],(?:[^,]*,){8}(?:19|20)\d\d,")


def aged_records(text: str) -> tuple[str, np.ndarray, Note] | None:
    """Give the CA records under their header, the line of each, and a note; None for any other file."""
    first = _RECORD.search(text, 0, 10_000)
    if first is None:
        return None
    mark = first[1]

    def fields(line: str) -> re.Match[str] | None:
        return _QUARTER_TO_YEAR.match(",".join(cell.strip('" ') for cell in line.split(mark)))

    headers = dict.fromkeys(header.rstrip(" ,;\t") for header in _HEADER.findall("\n" + text))
    if not headers and (first.start() or not fields(text[:1000])):
        return None
    lines = text.split("\n")
    aged = [i for i, line in enumerate(lines) if line.startswith((f"CA{mark}", "CA ", '"CA"'))]
    if len(headers) == 1 and (not aged or not re.search(r'\n"?H[HL]\b', text)):  # an ordinary table
        return None
    if not aged:
        raise DataError(
            "This ICES DATRAS file has hauls (HH) or length frequencies (HL), but no ages. "
            "Download it again with the CA records."
        )
    named = [header for header in headers if _NAMES_AGE.search(header)]
    note = f"Of the records in this ICES DATRAS file, those with ages (CA) were read: {len(aged):,} from line "
    note += f"{aged[0] + 1} on."
    if len(named) > 1:
        where = places("line", [i + 1 for i, line in enumerate(lines) if line.rstrip(" ,;\t") in named])
        raise DataError(f"The CA records of this ICES DATRAS file have different headers ({where}). Split the file.")
    if named:
        header = named[0]
    elif found := fields(lines[aged[0]]):
        names = ["RecordType", *(["Survey"] if found["survey"] else []), *_FIELDS.split()]
        unnamed = range(len(names) + 1, lines[aged[0]].count(mark) + 2)
        header = mark.join([*names, *(f"column {position}" for position in unnamed)])
        note += " They have no header, so their columns were named in the order of the exchange format."
    else:
        raise DataError(
            f"The CA records from line {aged[0] + 1} on have no header that names an age, and are not in the "
            "order of the ICES DATRAS exchange format. Save them alone, under a header."
        )
    kind = "datras"
    if re.search(r'^"?HL\b', text, re.MULTILINE):
        kind = "datras:lengths"
        note += " Surveys age a few fish of each length, which biases a curve; the measured fish (HL) were not read."
    return "\n".join([header, *(lines[i] for i in aged)]), np.array([aged[0] - 1, *aged]) + 1, Note(kind, note)
