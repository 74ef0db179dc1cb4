"""Workbooks as programs other than Excel write them, and those that really are damaged."""

import io
import re
import struct
import zipfile
from datetime import date, datetime, time, timedelta

import pytest

from multicut_xl.inputs import read_sheets
from tests.inputs.saving import ORDERS, ROWS, orders, planner, read, refusal, repacked, xls, xlsx

BOOK = xlsx({"Orders": ROWS})


def renamed(content, rename):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            info = zipfile.ZipInfo()
            info.filename = rename(name)  # On Windows the constructor would turn backslashes round.
            new.writestr(info, old.read(name))
    return file.getvalue()


def edited(where, pattern, replacement, content=BOOK):
    changed = repacked(content, lambda name, part: re.sub(pattern, replacement, part) if where in name else part)
    assert changed != repacked(content, lambda name, part: part)
    return changed


def without(where, content=BOOK):
    return repacked(content, lambda name, part: None if where in name else part)


QUIRKS = {
    "capitals": renamed(BOOK, str.upper),
    "backslashes": renamed(BOOK, lambda name: name.replace("/", "\\")),
    "a leading slash": renamed(BOOK, lambda name: f"/{name}"),
    "links with backslashes": edited(".rels", rb"worksheets/sheet", rb"Worksheets\\sheet"),
    "links with escapes": renamed(edited(".rels", b"sheet1", b"sheet%201"), lambda n: n.replace("sheet1", "sheet 1")),
    "no link to the workbook": without("_rels/.rels"),
    "no link to the texts": edited(".rels", rb"<Relationship [^>]*sharedStrings[^>]*>", b""),
    "a link to no styles": without("styles"),
    "empty attributes": edited("sheet1", rb'<c r="(\w+)">', rb'<c r="\1" s="" t="">'),
    "no addresses": edited("sheet1", rb' r="\w+"', b' r=""'),
    "a style that is not there": edited("sheet1", b"<c ", b'<c s="99" '),
    "an empty format number": edited("styles", b'numFmtId="0"', b'numFmtId=""'),
    "no namespace": edited("sheet1", rb' xmlns="[^"]*"', b""),
    "a line before the XML": edited("sheet1", rb"^", b"\r\n"),
    "text among the numbers": edited("sheet1", rb'<c r="A2" t="s"><v>\d+', b'<c r="A2"><v>A'),
    "a deleted sheet's name": edited(
        "workbook.xml", b"<calcPr", b'<definedNames><definedName name="x" localSheetId="7"/></definedNames><calcPr'
    ),
    "a word in a number format": xlsx({"Orders": [ROWS[0], [*ROWS[1][:3], (10, "0 Stk"), (20, "Standard")], ROWS[2]]}),
}


@pytest.mark.parametrize("quirk", QUIRKS)
def test_a_workbook_that_another_program_wrote_is_read(quirk):
    problem = read(QUIRKS[quirk])
    assert (orders(problem), problem.warnings) == (ORDERS, ())


def test_the_bare_records_of_an_old_order_system_are_read():
    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, column, value):
        place = struct.pack("<HH3x", row, column)
        if isinstance(value, str):
            return record(4, place + bytes([len(value)]) + value.encode())
        return record(3, place + struct.pack("<d", value))

    cells = b"".join(cell(r, c, value) for r, row in enumerate(ROWS) for c, value in enumerate(row))
    assert orders(read(record(9, b"\x02\x00\x10\x00") + cells + record(10, b""), name="orders.xls")) == ORDERS


def test_a_web_page_may_have_spans_that_are_no_numbers():
    rows = "".join("<tr>" + "".join(f'<td colspan="" rowspan="1;">{cell}' for cell in row) for row in ROWS)
    assert orders(read(f"<table>{rows}</table>", name="orders.xls")) == ORDERS


def test_a_web_page_may_leave_out_the_tag_of_its_first_row():
    rows = ["".join(f"<td>{cell}</td>" for cell in row) for row in ROWS]
    page = f"<table>{'<tr>'.join(rows)}</table>"
    assert orders(read(page, name="orders.xls")) == ORDERS


def first_cell(content, tmp_path):
    path = tmp_path / "a.xlsx"
    path.write_bytes(content)
    return read_sheets(path, ["S"])["S"][1][1]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("08:30:00", time(8, 30)),
        ("T08:30", time(8, 30)),
        ("1899-12-31T08:30:00.000", time(8, 30)),
        ("PT7H30M", timedelta(hours=7.5)),
        ("2027-03-01T23:00:00+01:00", datetime(2027, 3, 1, 23)),
        ("soon", "soon"),
    ],
)
def test_a_date_or_time_may_be_stored_as_iso_text(text, value, tmp_path):
    book = edited("sheet1", b'<c r="A1"><v>1', f'<c r="A1" t="d"><v>{text}'.encode(), xlsx({"S": [[1]]}))
    assert first_cell(book, tmp_path) == value


@pytest.mark.parametrize("save", [xlsx, xls])
@pytest.mark.parametrize(("cell", "value"), [((0.25, "hh:mm"), time(6)), ((1.25, "[h]:mm"), timedelta(hours=30))])
def test_a_time_and_a_duration_are_not_dates(save, cell, value, tmp_path):
    assert first_cell(save({"S": [[cell]]}), tmp_path) == value


def xlsx_1904(sheets):
    return xlsx(sheets, date_1904=True)


def xls_1904(sheets):
    date_mode = b"\x22\x00\x02\x00"
    return xls(sheets).replace(date_mode + b"\x00\x00", date_mode + b"\x01\x00")


@pytest.mark.parametrize("save", [xlsx_1904, xls_1904])
@pytest.mark.parametrize("code", ["dd/mm/yyyy", "General"])
def test_a_workbook_that_counts_from_1904_has_the_same_dates_even_without_their_format(save, code):
    due = ((date(2027, 3, 1) - date(1904, 1, 1)).days, code)
    problem = read(save({"Orders": [["item", "width", "length", "due", "qty"], ["A", 800, 1200, due, 45000]]}))
    assert (problem.periods, problem.demand.tolist()) == (("2027-03-01",), [[45000]])


DAMAGED = {
    "the list of parts at its end is missing": planner()[:2000],
    "xl/worksheets/sheet2.xml is cut short": repacked(
        planner(), lambda n, part: part[:-200] if "sheet2" in n else part
    ),
    "xl/worksheets/sheet1.xml is missing": without("sheet1"),
    "xl/sharedStrings.xml is missing": without("sharedStrings"),
    "xl/workbook.xml is missing": repacked(BOOK, lambda name, part: part if "theme" in name else None),
    "xl/workbook.xml leads to no sheet": without("workbook.xml.rels"),
    "sheet1.xml cannot be read (row 1 comes after row 2)": edited("sheet1", b'<row r="3"', b'<row r="1"'),
    "(row 2000000 is past the end of a sheet)": edited("sheet1", b'<row r="3"', b'<row r="2000000"'),
    "cell A2 points at text number 99": edited("sheet1", rb'("A2" t="s"><v>)\d+', rb"\g<1>99"),
    "sheet1.xml cannot be read (Bad CRC": without("none").replace(b"650.5", b"650.6"),
    "Excel 97-2003, are cut short": xls({"Orders": ROWS})[:1500],
    "ends in the middle of a table": "<table><tr><td>item",
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_a_damaged_workbook_gets_one_line_with_the_part_and_the_cause(cause, capsys):
    (line,) = refusal(DAMAGED[cause], name="a.xlsx").splitlines()
    assert line.startswith("a.xlsx is damaged")
    assert cause in line
    assert capsys.readouterr().out == ""
