"""Order lists saved as files, and what the reader makes of them."""

import io
import tempfile
import zipfile
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter
import xlwt

from multicut_xl.faults import InputError
from multicut_xl.inputs import read_file

MACHINE = {"roll_width": 2800, "slitters": 7, "cutters": 3}
ROWS = [["item", "width", "length", "Mon", "Tue"], ["A", 800, 1200, 10, 20], ["B", 650.5, 900, 0, 1500]]
ORDERS = [("A", 800, 1200, [10, 20]), ("B", 650.5, 900, [0, 1500])]
CSV = "item,width,length,Mon,Tue\nA,800,1200,10,20\nB,650.5,900,0,1500\n"


def read_as_saved(content, name="orders.csv", columns=None, remembered=None, **settings):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, settings, columns=columns, remembered=remembered)


def read(content, **settings):
    return read_as_saved(content, **MACHINE | settings)


def orders(problem):
    rows = zip(problem.items, problem.demand.tolist(), strict=True)
    return [(item.name, item.width, item.length, demand) for item, demand in rows]


def notes(problem):
    return "\n".join(problem.warnings)


def roles(problem):
    return {reading.header: reading.role for reading in problem.column_readings}


def error_of(content, reader=read, **settings):
    with pytest.raises(InputError) as caught:
        reader(content, **settings)
    return caught.value


def refusal(content, reader=read, **settings):
    return str(error_of(content, reader, **settings))


def xlsx(sheets, names=None, finish=None, **options):
    """A cell may be a pair of a value and its number format. `finish` is given the book before it is closed."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yyyy", **options}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, None)
                    sheet.write(r, c, value, code and book.add_format({"num_format": code}))
        for name, target in (names or {}).items():
            book.define_name(name, f"={target}")
        if finish:
            finish(book)
    return file.getvalue()


def xls(sheets):
    book = xlwt.Workbook(style_compression=2)
    file = io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                usual = "dd/mm/yyyy" if isinstance(cell, date) else "General"
                value, code = cell if isinstance(cell, tuple) else (cell, usual)
                sheet.write(r, c, value, xlwt.easyxf(num_format_str=code))
    book.save(file)
    return file.getvalue()


def repacked(content, change):
    """A workbook with `change(name, part)` in place of each part. None leaves the part out."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            part = change(name, old.read(name))
            if part is not None:
                new.writestr(name, part)
    return file.getvalue()


def planner(cells=None, names=None, **tables):
    """A workbook with named ranges, each on its own sheet. `cells` are then typed in; a name of None is deleted."""
    tables = {
        "items": [row[:3] for row in ROWS],
        "demand": [[row[0], *row[3:]] for row in ROWS],
        **{name: [[value]] for name, value in MACHINE.items()},
        **{name: rows if isinstance(rows, list) else [[rows]] for name, rows in tables.items()},
    }
    ranges = {name: f"{name.title()}!$A$1:${chr(64 + len(rows[0]))}${len(rows)}" for name, rows in tables.items()}

    def type_in(book):
        for address, value in (cells or {}).items():
            title, cell = address.split("!")
            sheet = book.get_worksheet_by_name(title)
            if isinstance(value, tuple):
                sheet.write_formula(cell, value[0], None, value[1])
            else:
                sheet.write_row(cell, value if isinstance(value, list) else [value])

    names = {name: target for name, target in (ranges | (names or {})).items() if target}
    return xlsx({name.title(): rows for name, rows in tables.items()}, names, type_in)
