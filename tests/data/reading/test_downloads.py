"""Archives, compressed files and DATRAS exchange files give their table, and R's files are named."""

import bz2
import gzip
import io
import lzma
import tracemalloc
import zipfile

import pandas as pd
import pytest

from growthwidgets.data import open_table, read
from growthwidgets.data.reading.files import limits
from growthwidgets.data.reading.files.sources import SeveralTables
from growthwidgets.errors import DataError

PIKE = b"age,tl\n1,20\n2,30\n3,36\n4,40\n"
PERCH = b"age,tl\n1,8\n2,13\n3,17\n"
NETS = b"net,depth\n1,4\n2,6\n3,9\n"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def workbook():
    with pd.ExcelWriter(stream := io.BytesIO(), engine="openpyxl") as writer:
        for name, content in {"Nets": NETS, "Pike": PIKE, "Perch": PERCH}.items():
            pd.read_csv(io.BytesIO(content)).to_excel(writer, sheet_name=name, index=False)
    return stream.getvalue()


CLUTTER = {"d/": b"", "__MACOSX/d/._a.csv": b"\0\5", "README.txt": PERCH, "metadata.csv": PERCH, "map.pdf": b"%PDF"}
DOWNLOADS = {
    "gzip": lambda: gzip.compress(PIKE),
    "bzip2": lambda: bz2.compress(PIKE),
    "xz": lambda: lzma.compress(PIKE),
    "among other files": lambda: zipped(CLUTTER | {"d/a.csv": PIKE, "notes.txt": b'He said "so\n'}),
    "beside a table without ages": lambda: zipped({"nets.csv": NETS, "fish.csv": PIKE}),
    "workbook": lambda: zipped(CLUTTER | {"fish.xlsx": workbook()}),
    "workbook beside a table": lambda: zipped({"nets.csv": NETS, "fish.xlsx": workbook()}),
    "gzipped workbook": lambda: gzip.compress(workbook()),
    "nested": lambda: zipped({"a.zip": zipped({"a.csv.gz": gzip.compress(PIKE)})}),
}


@pytest.mark.parametrize("kind", DOWNLOADS)
def test_the_one_table_is_read_and_can_be_named_again(kind):
    raw = DOWNLOADS[kind]()
    assert read(raw).frame["size"].tolist() == [20, 30, 36, 40]
    assert read(raw, sheet=open_table(raw).sheet).n == 4


def test_several_tables_are_a_question_that_sheet_answers():
    raw = zipped({"nets.csv": NETS, "perch.csv": PERCH, "all.xlsx": workbook()})
    with pytest.raises(SeveralTables, match="'perch.csv' and 'all.xlsx'.*sheet=") as question:
        read(raw)
    assert [read(raw, sheet=sheet).n for sheet in ("perch.csv", 1, "all.xlsx", "all.xlsx/Perch")] == [3, 3, 4, 3]
    assert read(question.value.table, sheet="all.xlsx").n == 4
    with pytest.raises(DataError, match="no file 'eel.csv'"):
        read(raw, sheet="eel.csv")


def with_password(raw):
    flags = raw.index(b"PK\1\2") + 8
    return raw[:flags] + b"\1" + raw[flags + 1 :]


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (gzip.compress(PIKE)[:-12], "damaged"),
        (lzma.compress(PIKE)[:30] + bytes(40), "damaged"),
        (zipped({"a.csv": PIKE})[:-30], "damaged"),
        (zipped({"a.csv": PIKE}, zipfile.ZIP_STORED).replace(b"4,40", b"4,41"), "damaged"),
        (with_password(zipped({"a.csv": PIKE})), "password"),
        (zipped({"a.csv": PIKE}, zipfile.ZIP_BZIP2), "Unpack it"),
        (zipped({}), "empty"),
        (zipped({"paper.pdf": b"%PDF"}), "'paper.pdf' in the archive.*PDF"),
        (zipped({"a.csv": PIKE, "b.csv": PIKE + b'5,"4\n6,7\n8,9'}), "several tables"),
        (zipped({"a.zip": zipped({"b.zip": zipped({"a.csv": PIKE})})}), "archives within archives"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_archive_that_cannot_be_read_says_why(raw, cause):
    with pytest.raises(DataError, match=cause):
        read(raw)


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a.csv": content})])
def test_unpacking_stops_at_the_limit(monkeypatch, pack):
    raw = pack(b"1,20\n" * 6_000_000)
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    tracemalloc.start()
    with pytest.raises(DataError, match="unpacked file is too large"):
        read(raw)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * 2**20


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, lambda r: zipped({"a.rds": r})])
@pytest.mark.parametrize(
    ("start", "step"),
    [
        (b"X\n\0\0\0\3\0\4\3\1", "readRDS"),
        (b"A\n3\n262913\n", "readRDS"),
        (b"RDX3\nX\n", "load"),
        (b"RDA2\nA\n", "load"),
    ],
)
def test_r_data_is_named(pack, start, step):
    with pytest.raises(DataError, match=f"R data file.*write.csv.*{step}"):
        read(pack(start + bytes(20)))


HAUL = "1,DK,26D4,GOV,60,S,P,12,3,2020"
NAMES = "Quarter,Country,Ship,Gear,SweepLngt,GearEx,DoorType,StNo,HaulNo,Year"
HH = [f"RecordType,{NAMES},Month,Depth", f"HH,{HAUL},2,54"]
HL = [f"RecordType,{NAMES},SpecCode,LngtCode,LngtClass,HLNoAtLngt", *[f"HL,{HAUL},126436,1,31,4"] * 400]
CA = [
    f"RecordType,{NAMES},SpecCodeType,SpecCode,AreaType,AreaCode,LngtCode,LngtClass,Sex,Maturity,PlusGr,Age,CANoAtLngt,IndWgt",
    *(f"CA,{HAUL},W,126436,0,41F7,1,{20 + 9 * age},F,61,-9,{age},1,300" for age in (1, 2, 3, 4)),
]


@pytest.mark.parametrize(
    "lines",
    [
        HH + HL + CA,
        CA + HH + HL,
        ["Exchange data", "", *HH, "", *HL, "", *CA],
        HH + HL + CA[:3] + HH + HL + CA[:1] + CA[3:],
        HH[1:] + HL[1:] + CA[1:],
        HH[1:] + CA[1:3] + HL[1:] + CA[3:],
        CA[1:],
        [line.replace(",", ",NS-IBTS,", 1) + ",-9,7" for line in HH[1:] + CA[1:]],
        ['"' + line.replace(",", '";"') + '"' for line in HH + HL + CA],
    ],
    ids=["stacked", "first", "spaced", "joined", "no headers", "mixed", "alone", "with survey", "quoted"],
)
def test_the_aged_records_of_an_exchange_file_keep_their_lines(lines):
    table = open_table("\r\n".join(lines).encode())
    assert table.frame[["Age", "LngtClass"]].astype(int).to_numpy().tolist() == [[1, 29], [2, 38], [3, 47], [4, 56]]
    assert table.lines.tolist() == [i for i, line in enumerate(lines, 1) if line.lstrip('"').startswith("CA")]
    assert "DATRAS" in table.notes[0]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (HH + HL, "no ages"),
        (HH + CA + [CA[0].replace("Sex,Maturity", "Maturity,Sex"), CA[1]], "different headers"),
        (HH[1:] + ["CA,1,29", "CA,2,38"], "from line 2 on have no header"),
        (HH + HL + CA[:2] + [CA[2].replace(",F", ',"F')] + CA[3:], "line 406 runs on"),
    ],
)
def test_an_exchange_file_without_usable_ages_says_so(lines, cause):
    with pytest.raises(DataError, match=cause):
        read("\n".join(lines))


def test_states_are_no_record_types():
    assert read("state,age,tl\nCA,1,20\nHL,2,30\nOR,3,36\n").n == 3
