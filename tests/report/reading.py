"""Results as a planner gets them: written to a workbook, and read back by another library."""

from datetime import datetime
from io import BytesIO
from itertools import takewhile

import openpyxl

from multicut_xl import report
from multicut_xl.report.drawing.xlsx import workbook_bytes

MADE = datetime(2027, 3, 5, 14, 7)


def opened(content):
    return openpyxl.load_workbook(BytesIO(content))


def written(sheets):
    return opened(workbook_bytes(sheets))


def results(plan, name, format_version=None):
    return written(sheet for sheet in report.plan_sheets(plan, MADE, format_version) if sheet.name == name)[name]


def cells(sheet):
    """The filled cells that are not hidden."""
    hidden = {
        n for column in sheet.column_dimensions.values() if column.hidden for n in range(column.min, column.max + 1)
    }
    return [cell for row in sheet.rows for cell in row if cell.value is not None and cell.column not in hidden]


def text(sheet):
    return " ".join(cell.value for cell in cells(sheet) if isinstance(cell.value, str))


def find(sheet, label):
    return next(cell for cell in cells(sheet) if cell.value == label)


def beside(sheet, label):
    """The figure to the right of a label."""
    at = find(sheet, label)
    return next(cell.value for cell in cells(sheet) if cell.row == at.row and cell.column > at.column)


def under(sheet, label):
    return find(sheet, label).offset(row=1).value


def table(sheet, first, *others):
    """The rows under these headers, as far as the first row that is empty."""
    shown = cells(sheet)
    top = find(sheet, first).row
    columns = [next(c.column for c in shown if c.row == top and c.value == header) for header in (first, *others)]
    filled = {cell.row for cell in shown}
    rows = takewhile(filled.__contains__, range(top + 1, sheet.max_row + 1))
    found = (tuple(sheet.cell(row, column).value for column in columns) for row in rows)
    return [tuple(round(v, 6) if isinstance(v, float) else v for v in row) for row in found if set(row) != {None}]


def charted(sheet, number=0):
    """Each series of a chart, by name, from the cells that it points at."""

    def values(reference):
        found = sheet[reference.f.partition("!")[2].replace("$", "")]
        return [cell.value for (cell,) in found] if isinstance(found, tuple) else found.value

    plots = sheet._charts[number]._charts
    return {values(series.tx.strRef): values(series.val.numRef) for plot in plots for series in plot.series}


def page_starts(sheet):
    return [page_break.id + 1 for page_break in sheet.row_breaks.brk]
