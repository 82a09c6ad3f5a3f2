"""Far cells cost neither time nor memory, formulas without results are named, and covers are passed over."""

import io
import json
import re
import struct
import subprocess
import sys
import zipfile

import openpyxl
import pytest
import xlwt

from growthwidgets.data import read
from growthwidgets.errors import DataError

TABLE = [("Age", "TL"), *((1 + i // 4, 200 + 11 * i) for i in range(16))]
SIZES = [size for _, size in TABLE[1:]]
STYLED = object()


def cells(rows=TABLE, **more):
    """Give a sheet as {(row, column): value}, with further cells by their names."""
    sheet = {(i, j): value for i, row in enumerate(rows, 1) for j, value in enumerate(row, 1)}
    return sheet | {openpyxl.utils.cell.coordinate_to_tuple(name): value for name, value in more.items()}


def zipped(parts):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def xlsx(*edits, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for place, value in content.items():
            sheet.cell(*place, None if value is STYLED else value).number_format = "0.0"
    book.save(stream := io.BytesIO())
    archive = zipfile.ZipFile(stream)
    parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for pattern, replacement in edits:
        parts["xl/worksheets/sheet1.xml"], times = re.subn(pattern, replacement, parts["xl/worksheets/sheet1.xml"])
        assert times
    return zipped(parts)


def xls(**sheets):
    book = xlwt.Workbook()
    for name, content in sheets.items():
        sheet = book.add_sheet(name)
        for (row, column), value in content.items():
            value = xlwt.Formula(value[1:]) if str(value).startswith("=") else value
            sheet.write(row - 1, column - 1, None if value is STYLED else value)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(more="", **sheets):
    def cell(value):
        if value is STYLED:
            return '<table:table-cell table:style-name="ce1"/>'
        if str(value).startswith("="):
            return f'<table:table-cell table:formula="of:{value}"/>'
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    xml = ""
    for name, content in sheets.items():
        xml += f'<table:table table:name="{name}">'
        above = 0
        for row in sorted({row for row, _ in content}):
            if row > above + 1:
                xml += f'<table:table-row table:number-rows-repeated="{row - above - 1}">'
                xml += '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
            xml += "<table:table-row>"
            left = 0
            for column in sorted(j for i, j in content if i == row):
                if column > left + 1:
                    xml += f'<table:table-cell table:number-columns-repeated="{column - left - 1}"/>'
                xml += cell(content[row, column])
                left = column
            xml += "</table:table-row>"
            above = row
        xml += f"{more}</table:table>"
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = f"<office:body><office:spreadsheet>{xml}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def xlsb(content):
    def record(kind, data=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(data)]) + data

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for (row, column), value in sorted(content.items()):
        kind, data = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
        sheet += record(0, struct.pack("<I13x", row - 1)) + record(kind, struct.pack("<I4x", column - 1) + data)
    listed = record(156, bytes(8) + text("rId1") + text("Fish"))
    relation = '<Relationship Id="rId1" Type="worksheet" Target="worksheets/sheet1.bin"/>'
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"
    root = f'<Relationship Id="rId1" Type="{office}" Target="xl/workbook.bin"/>'
    return zipped(
        {
            "_rels/.rels": f"<Relationships>{root}</Relationships>",
            "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{relation}</Relationships>",
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def far_cases():
    """Give each workbook with what must come of it: the number of fish, or the cell that is named."""
    far = cells(AN1048576="x")
    block = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
        'office:value="1" table:number-columns-repeated="40"/></table:table-row>'
    )
    unplaced = '<row r="1048576">' + "<c/>" * 39 + "<c><v>1</v></c></row></sheetData>"
    long = cells(TABLE + TABLE[1:] * 300)  # so that the far cell comes after many ordinary rows
    return {
        "xlsx, long": (xlsx(Fish=long), 4816),
        "xlsx, long, far down": (xlsx(Fish=long | {(1048576, 2): 1}), "B1048576"),
        "xlsx, long, far right": (xlsx(Fish=long | {(3000, 1500): 1}), "BER3000"),
        "xlsx, long, misplaced": (xlsx(('r="B3000"', 'r="B999999"'), Fish=long), "B999999"),
        "xlsx": (xlsx(Fish=far), "AN1048576"),
        "xlsx, corner": (xlsx(Fish=cells(XFD1048576=1)), "XFD1048576"),
        "xlsx, far right": (xlsx(Fish=cells(XFD2=1)), "XFD2"),
        "xlsx, far down": (xlsx(Fish=cells(A1048576="x")), "A1048576"),
        "xlsx, just within reach": (xlsx(Fish=cells(B600000="end")), 16),
        "xlsx, within reach on the right": (xlsx(Fish=cells(BXX590="x")), 16),
        "xlsx, a formula": (xlsx(Fish=cells(AN1048576="=1")), "AN1048576"),
        "xlsx, wrong size": (xlsx(('ref="A1:AN1048576"', 'ref="A1:B17"'), Fish=far), "AN1048576"),
        "xlsx, no size": (xlsx(("<dimension[^>]*>", ""), Fish=far), "AN1048576"),
        "xlsx, other quotes": (xlsx(('r="AN1048576"', "cm='0' r='AN1048576'"), Fish=far), "AN1048576"),
        "xlsx, prefixes": (xlsx((r"<(/?)(?=\w)", r"<\1x:"), ("xmlns=", "xmlns:x="), Fish=far), "AN1048576"),
        "xlsx, placed by order": (xlsx(("</sheetData>", unplaced), Fish=cells()), "AN1048576"),
        "xlsx, earlier sheet": (xlsx(Notes=cells([["x"]], AN1048576="x"), Fish=cells()), "'Notes'.*AN1048576"),
        "xlsx, later sheet": (xlsx(Fish=cells(), Notes=far), 16),
        "xlsx, styled": (xlsx(Fish=cells(XFD1048576=STYLED)), 16),
        "xlsx, styled and closed": (xlsx(('(r="AN9999[^>]*?) ?/>', r"\1></c>"), Fish=cells(AN999999=STYLED)), 16),
        "xls": (xls(Fish=cells(IV65536="x")), "IV65536"),
        "xls, later sheet": (xls(Fish=cells(), Třeboň=cells(IU65536=1, IV65536=2)), "'Třeboň'.*I[UV]65536"),
        "xls, within reach": (xls(Fish=cells(R65536="x")), 16),
        "xls, styled": (xls(Fish=cells(IV65536=STYLED)), 16),
        "ods": (ods(Fish=far), "AN1048576"),
        "ods, corner": (ods(Fish=cells(XFD1048576=1)), "XFD1048576"),
        "ods, later sheet": (ods(Fish=cells(), Notes=far), "'Notes'.*AN1048576"),
        "ods, repeated": (ods(block, Fish=cells()), "AN1000017"),
        "ods, within reach": (ods(Fish=cells(C400000="x")), 16),
        "ods, styled": (ods(Fish=cells(XFD1048576=STYLED)), 16),
        "xlsb": (xlsb(far), "AN1048576"),
        "xlsb, ordinary": (xlsb(cells()), 16),
    }


CAPPED = """
import json, pathlib, resource, sys
import python_calamine
from growthwidgets import DataError, read

def status(name):
    return 1024 * int(open("/proc/self/status").read().split(name + ":")[1].split()[0])

cap = status("VmSize") - status("VmRSS") + 300 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
results = {}
for path in pathlib.Path(sys.argv[1]).iterdir():
    print(path.name, file=sys.stderr)
    try:
        results[path.name] = read(path).n
    except DataError as error:
        results[path.name] = str(error)
print(json.dumps(results))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="The cap on memory needs Linux.")
def test_a_far_cell_is_read_or_named_within_300_mb(tmp_path):
    cases = far_cases()
    for name, (raw, _) in cases.items():
        (tmp_path / name).write_bytes(raw)
    run = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    results = json.loads(run.stdout)
    for name, (_, expected) in cases.items():
        found = results[name]
        assert found == expected or re.search(f"{expected}, far from", str(found)), (name, found)


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_formulas_never_computed_are_named(write):
    every = cells([TABLE[0], *((f"={age}", f"={size}") for age, size in TABLE[1:])])
    with pytest.raises(DataError, match="formulas that were never computed.*save it again"):
        read(write(Fish=every))
    with pytest.raises(DataError, match=r"'TL' holds formulas that were never computed \(lines 5 and 17\)"):
        read(write(Fish=cells(B5="=233", B17="=365")))


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_formulas_outside_the_ages_and_sizes_do_not_stop_the_reading(write):
    data = read(write(Fish=cells(C1="Condition", C2="=1", B19="=2")))
    assert data.frame["size"].tolist() == SIZES
    assert "'Condition' holds formulas" in data.notes[0]


def test_a_stored_result_is_read_unless_it_only_holds_a_place():
    def stored(value, *edits):
        return xlsx(("</f><v ?/>|</f><v></v>", f"</f><v>{value}</v>"), *edits, Fish=cells(A2="=1"))

    assert (read(stored(1)).n, read(stored(1)).notes) == (16, ())
    assert read(stored("", ('<c r="A2"', '<c r="A2" t="str"'))).n == 15
    with pytest.raises(DataError, match="never computed"):
        read(stored(0))


@pytest.mark.parametrize(
    "cover",
    [
        [("Field", "Meaning"), ("Age", "Years, from otoliths"), ("TL", "Total length")],
        [("Column", "Name", "Unit", "Min", "Max"), (1, "Age", "years", 1, 4), (2, "TL", "mm", 200, 365)],
        [("Variable", "Type", "Digits", "Example"), ("Age", "integer", 2, 3), ("TL", "real", 4, 250), ("ID", "", 5, 1)],
        [("Variable", "Width", "Decimals", "Example"), ("Age", 2, 0, 3), ("TL", 4, 1, 250), ("Year", 4, 0, 2020)],
        [("Age", "TL"), ("Years since hatching", "Total length in mm"), ("integer", "real"), (3, 250)],
        [("Field", "Length", "Description"), ("Age", 2, "Age in years"), ("TL", 4, "Total length"), ("Sex", 1, "F, M")],
        [("Age and length of walleye",), (), ("Year", 2021), ("Fish", 16), ("Mean age", 2.5), ("Mean length", 282)],
        [("Age", "TL", "Sex")],
        [],
    ],
)
def test_a_cover_or_a_dictionary_is_passed_over(cover):
    assert read(xlsx(About=cells(cover), Fish=cells())).frame["size"].tolist() == SIZES
