"""However a table is saved, it reads as the clean one does, or the message names the cause."""

import io
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from growthwidgets.data import open_table, read
from growthwidgets.data.reading.files import delimited, limits
from growthwidgets.errors import DataError

ROWS = [(0, 9.5), (1, 21.0), (1, 22.25), (2, 30.5), (3, 36.0), (3, 38.5), (4, 41.0)]


def text(header="Age,TL", row="{a},{s}", decimal="."):
    lines = [row.format(a=a, s=str(s).replace(".", decimal), i=i + 1) for i, (a, s) in enumerate(ROWS)]
    return "\n".join([header, *lines] if header else lines) + "\n"


def pairs(data):
    return list(zip(data.frame["age"], data.frame["size"], strict=True))


def workbook(sheets, change=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(sheet)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.fixture(params=["small", "large"])
def either_splitter(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(delimited, "_LARGE", 0)


FORMS = {
    "tabs": text("Age\tTL", "{a}\t{s}"),
    "semicolons and decimal commas": text("Age;TL", "{a};{s}", ","),
    "spaces and decimal commas": text("Age TL", "{a} {s}", ","),
    "aligned with a unit": text("Age   TL (cm)", "  {a}   {s}"),
    "aligned with long names": text("Fish age   Total length", "{a}   {s}"),
    "quoted decimal commas": text(row='{a},"{s}"', decimal=","),
    "declared separator": "sep=|\n" + text("Age|TL", "{a}|{s}"),
    "write.table": text('"age" "tl"', '"{i}" {a} {s}'),
    "write.csv": text('"","age","tl"', '"{i}",{a},{s}'),
    "trailing separators": text(row="{a},{s},"),
    "empty columns and rows": text(",Age,,TL", ",{a},,{s}\n,,,"),
    "old Mac line ends": text().replace("\n", "\r"),
    "title that names age and length": "Ages from otoliths, lengths in cm\nYear,2021\n\n" + text(),
    "figures above": "Net,1,20\nNet,2,25\nNet,3,30\n\n" + text(),
    "units below the header": text("Age,TL\n(yr),(cm)"),
    "labelled totals": text("Site,Age,TL", "A,{a},{s}") + "Mean,2,28.4\nSD,1.4,11.3\n",
    "bare sums": text() + "14,198.75\n",
    "two files joined": text().replace("2,30.5", "Age,TL\n2,30.5"),
    "whole lines quoted": text('"Age,TL"', '"{a},{s}"'),
    "numbers as text": text(row='\'{a},"=""{s}"""'),
    "units in cells": text(row="{a} yr,{s} cm"),
    "remarks over two lines": text("Age,TL,Remark", '{a},{s},"thin;\nold"'),
    "no header": text(None, "{a};{s}", ","),
}


@pytest.mark.usefixtures("either_splitter")
@pytest.mark.parametrize("form", FORMS)
def test_text_reads_as_the_clean_table(form):
    assert pairs(read(FORMS[form].encode())) == ROWS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"])
def test_accents_survive_the_encoding(encoding):
    data = read(text("Âge;Länge;Lac", "{a};{s};Léman", ",").encode(encoding), group="Lac")
    assert pairs(data) == ROWS
    assert set(data.frame["group"]) == {"Léman"}


def test_one_legacy_byte_does_not_spoil_a_utf8_file():
    raw = text("Âge,TL,Lac", "{a},{s},Léman").encode().replace("é".encode(), b"\xe9", 1)
    assert set(read(raw, group="Lac").frame["group"]) == {"Léman"}


def test_every_kind_of_source_is_read(tmp_path):
    path = tmp_path / "pike.csv"
    path.write_text(text())
    raw = path.read_bytes()
    for source in (path, str(path), memoryview(raw), io.BytesIO(raw), io.StringIO(text()), open_table(raw)):
        assert pairs(read(source)) == ROWS
    assert read(path).name == "pike"


def test_a_dataframe_is_neither_changed_nor_shared():
    frame = pd.DataFrame(ROWS, columns=["Age", "TL"]).assign(site="A")
    before = frame.copy()
    data = read(frame)
    pd.testing.assert_frame_equal(frame, before)
    frame.loc[0, ["TL", "site"]] = [99, "B"]
    assert pairs(data.where(site="A")) == ROWS
    assert pairs(read(before.set_index("Age"))) == ROWS


@pytest.mark.usefixtures("either_splitter")
def test_lines_are_those_of_the_file():
    source = 'Survey\n\nAge,TL,Remark\n1,20,"two\nlines"\n\n2,30,\n3?,35,\n4,40,\n'
    assert "'3?' on line 8" in read(source).notes[-1]


@pytest.mark.usefixtures("either_splitter")
@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (text(decimal=","), "number of cells differs"),
        (text("TL (cm)", "{s}", ","), "number of cells differs"),
        (text("Age,TL,Remark", "{a},{s},ok").replace("21.0,ok", '21.0,"ok'), "line 3.*quotation mark"),
        (text("age tl sex wt", "{a} {s} 120"), "Write NA"),
        (text() + "TL,Age\n44,5\n45,6\n", "second table"),
        (text() + "Age,TL (mm)\n5,440\n", "second table"),
        (b"%PDF-1.7 and so on", "PDF"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"", "no rows"),
        ("no such file.csv", "no file"),
        (42, "cannot be read"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(source, cause):
    with pytest.raises(DataError, match=cause):
        read(source)


def test_a_row_with_a_stray_separator_is_left_out_and_named():
    data = read(text() + "5,43,5\n")
    assert pairs(data) == ROWS
    assert "line 9" in data.notes[0]


def test_a_large_file_is_judged_on_its_late_rows_too():
    data = read("age;wt\n" + "1;950\n" * 30_000 + "2;1.000\n2;1.250\n")
    assert data.frame["size"].tolist()[-2:] == [1000, 1250]


def test_the_first_usable_sheet_is_read_and_named():
    raw = workbook(
        {
            "Read me": [["Ages and lengths"]],
            "Nets": [["net", "depth"], [1, 4], [2, 6], [3, 9]],
            "Fish": [["Survey"], [], [None, "Age", "TL"], *[[None, a, str(s)] for a, s in ROWS]],
        }
    )
    data = read(raw)
    assert pairs(data) == ROWS
    assert "'Fish'" in data.notes[0]
    assert read(raw, age="net", size="depth").n == 3
    assert open_table(open_table(raw), sheet="nets").columns == ["net", "depth"]
    with pytest.raises(DataError, match="no sheet 'Pike'.*'Nets'"):
        read(raw, sheet="Pike")


def test_an_xls_file_is_read():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Fish")
    for i, row in enumerate([("Age", "TL"), *ROWS]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(stream := io.BytesIO())
    assert pairs(read(stream.getvalue())) == ROWS


def test_a_merged_age_belongs_to_each_of_its_rows():
    assert pairs(read(workbook({"Fish": [["Age", "TL"], *ROWS]}, lambda sheet: sheet.merge_cells("A3:A4")))) == ROWS


@pytest.mark.parametrize(("limit", "value"), [("MAX_BYTES", 20), ("MAX_ROWS", 6), ("MAX_COLUMNS", 1)])
def test_a_file_beyond_a_limit_is_refused(monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(DataError, match="too large"):
        read(text())


def test_a_workbook_is_limited_by_its_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100_000)
    stream = io.BytesIO(workbook({"Fish": [["Age", "TL"], *ROWS]}))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/scan.bmp", bytes(200_000))
    with pytest.raises(DataError, match="unpacks to"):
        read(stream.getvalue())


def test_a_million_rows_are_read():
    assert read(b"age,tl\n" + b"1,20.5\n2,30.5\n" * 500_000).n == 1_000_000


def test_reading_text_loads_no_heavy_library():
    code = (
        "import sys; from growthwidgets.data import read; read('age,tl\\n1,2\\n');"
        "print({'pooch', 'python_calamine', 'ipywidgets'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
