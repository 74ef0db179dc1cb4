"""The sheets that hold a table of inputs.

Each name covers all the rows and columns that the limits allow, so whatever a planner adds is already in it. Excel's
own tables would do that only while AutoCorrect is on, and would turn dates in a header into text.
"""

from __future__ import annotations

from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from multicut_xl.excel.live import columns_sheet
from multicut_xl.excel.live.entries import Entries
from multicut_xl.excel.live.showing import MACHINE_COLUMNS
from multicut_xl.excel.template.cells import INPUT, UNSHADED, add_button, number_check, start_sheet, write_unit
from multicut_xl.inputs import Rows
from multicut_xl.inputs.tables.choices import ROLE_CHOICES
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Style
from multicut_xl.report.drawing.xlsx import write_entry
from multicut_xl.settings import MAX_ITEMS, MAX_PERIODS, NOT_NUMBERS
from multicut_xl.tables import TABLE_SPECS, ColumnSpec

HEADER = 3  # The header's row, from 0: below the title, the help and the units.
TEXT: Style = {"num_format": "@", "align": "left", "indent": 1}
LABEL: Style = {"align": "left", "indent": 1}  # No date format, in which week 14 would become 14 January 1900.
NUMBER: Style = {"align": "right"}
LOOKS: dict[str, tuple[int, Style]] = {  # The least pixels, and the style, by the kind of column.
    "item": (170, TEXT),
    "name": (100, TEXT),
    "period": (110, LABEL),
    "date": (110, {**LABEL, "num_format": "yyyy-mm-dd"}),
    "time": (84, {**NUMBER, "num_format": "hh:mm"}),
    "pieces": (84, {**NUMBER, "num_format": "#,##0"}),
}
OWN_PIXELS = {"item": 170, "customer": 190, "run": 60, "header": 190, "role": 150}
LISTS: dict[str, dict[str, Any]] = {
    "item": {
        "source": f"=Items!{xl_range_abs(HEADER + 1, 0, HEADER + MAX_ITEMS, 0)}",
        "error_type": "warning",
        "error_title": "Multicut",
        "error_message": "This item is not on the Items sheet. On Orders, a new size needs its width and length "
        "on the same line. Keep it?",
    },
    "machine": {
        "source": f"=Machines!{xl_range_abs(HEADER + 1, 0, HEADER + TABLE_SPECS['machines'].rows, 0)}",
        "show_error": False,
    },
    # A date will do as well, so anything may be typed.
    "period": {"source": f"=Demand!{xl_range_abs(HEADER, 1, HEADER, MAX_PERIODS)}", "show_error": False},
}
PORTRAIT_PIXELS = 760
ALWAYS_SHOWN = ("items", "demand", "orders")
OWN_HELP = {
    "items": "One row for each sheet size. Only item, width and length are needed. Type a new count over the stock.",
    "orders": "Your customers' order lines. They add to the demand. A new size needs its width and length here.",
    "fixed_runs": "Optional: runs that every plan keeps. A row for each item, in order across the roll.",
    "columns": "Where a column was misread, choose its role. The workbook remembers it for every later export.",
}


def sheet_name(table: str) -> str:
    # Excel keeps the sheet name "History" for itself.
    return "Past demand" if table == "history" else table.replace("_", " ").capitalize()


def add_table(workbook: Any, name: str, entries: Entries, unit: str) -> None:
    """Add the table's sheet. An optional one is hidden while it is empty, and so are the columns about machines."""
    header, *body = entries.tables.get(name) or [list(TABLE_SPECS[name].names)]
    sheet = _add_table_sheet(workbook, name, header, body, unit)
    has_machines = len(entries.tables.get("machines", [])) > 1
    if name in MACHINE_COLUMNS and not has_machines:
        at = header.index(MACHINE_COLUMNS[name])
        pixels, style = _look(TABLE_SPECS[name][header[at]])
        sheet.set_column_pixels(at, at, pixels, workbook.add_format({**INPUT, **style}), {"hidden": True})
    if name not in ALWAYS_SHOWN and not body:
        sheet.hide()


def add_columns(workbook: Any, rows: Rows | None) -> None:
    """Add the sheet of the table `columns`. Beside the table, an import says how it read each column."""
    header, *body = rows or [list(TABLE_SPECS["columns"].names)]
    sheet = _add_table_sheet(workbook, "columns", header, body, "mm")
    first = columns_sheet.FIRST_SHOWN - 1
    sheet.set_column_pixels(len(header), first - 1, 8)
    for at, (heading, pixels) in enumerate(columns_sheet.SHOWN.items(), first):
        sheet.set_column_pixels(at, at, pixels, workbook.add_format(LABEL))
        sheet.write_string(HEADER, at, heading, workbook.add_format({**LABEL, **look.BAND}))
    asking = f'=LEFT({xl_rowcol_to_cell(HEADER + 1, first, col_abs=True)})="{columns_sheet.ASKED[0]}"'
    last_row = HEADER + TABLE_SPECS["columns"].rows
    rule = {"type": "formula", "criteria": asking, "format": workbook.add_format({**look.ALERT, "bold": True})}
    sheet.conditional_format(HEADER + 1, first, last_row, first, rule)
    # A list that stands in the validation itself may have only 255 letters.
    roles_at = first + len(columns_sheet.SHOWN) + 1
    sheet.set_column_pixels(roles_at, roles_at, 64, None, {"hidden": True})
    sheet.write_column(0, roles_at, ROLE_CHOICES)
    roles = xl_range_abs(0, roles_at, len(ROLE_CHOICES) - 1, roles_at)
    sheet.data_validation(HEADER + 1, 1, last_row, 1, {"validate": "list", "source": f"={roles}", "show_error": False})
    add_button(sheet, "B1", "Import again", "ImportAgain", "Reads the same files with your answers.")
    sheet.set_landscape()
    if not body:
        sheet.hide()


def _add_table_sheet(workbook: Any, name: str, header: list[Any], body: Rows, unit: str) -> Any:
    """Add an input table's sheet and its named range, and return the sheet."""
    table = TABLE_SPECS[name]
    title = sheet_name(name)
    columns = _columns_of(name, header)
    last_row = HEADER + max(table.rows, len(body))
    last_column = MAX_PERIODS if table.by_period else len(columns) - 1
    sheet = start_sheet(workbook, title)
    workbook.define_name(name, f"={quote_sheetname(title)}!{xl_range_abs(HEADER, 0, last_row, last_column)}")
    sheet.set_row(1, 20, workbook.add_format(UNSHADED))
    help = OWN_HELP.get(name, table.help)
    if len(table.columns) > 4:
        help += " Click a heading to see what it means."
    sheet.write_string(1, 0, help, workbook.add_format({**look.NOTE, "valign": "top"}))
    sheet.set_row(2, None, workbook.add_format(UNSHADED))
    for first, column in enumerate(columns):
        last = last_column if first == len(columns) - 1 else first
        _add_columns(workbook, sheet, column, first, last, last_row, unit)
    for n, label in enumerate(header):
        write_entry(sheet, HEADER, n, label, workbook.add_format(_heading(columns[min(n, len(columns) - 1)])))
    for row, values in enumerate(body, HEADER + 1):
        for n, value in enumerate(values):
            write_entry(sheet, row, n, value)
    sheet.freeze_panes(HEADER + 1, 1)
    sheet.repeat_rows(HEADER - 1, HEADER)
    sheet.set_selection(HEADER + 1, 0, HEADER + 1, 0)
    sheet.ignore_errors({"number_stored_as_text": f"A1:K{last_row + 1}"})
    if table.by_period or sum(_look(column)[0] for column in columns) > PORTRAIT_PIXELS:
        sheet.set_landscape()
    return sheet


def _columns_of(name: str, header: list[Any]) -> list[ColumnSpec]:
    table = TABLE_SPECS[name]
    if not table.by_period:
        return list(table.columns)
    if header[0] == "item":
        return [*table.columns, table.by_period]
    # A forecast may be a list of lines.
    return [*(TABLE_SPECS["orders"][label] for label in header), table.by_period]


def _add_columns(
    workbook: Any, sheet: Any, column: ColumnSpec, first: int, last: int, last_row: int, unit: str
) -> None:
    pixels, style = _look(column)
    sheet.set_column_pixels(first, last, pixels, workbook.add_format({**INPUT, **style}))
    small = workbook.add_format({**look.NOTE, "align": "right", "font_size": 9})
    write_unit(sheet, HEADER - 1, first, column.unit, unit, small)
    sheet.data_validation(HEADER, first, HEADER, last, {"validate": "any", "input_message": column.help})
    choices = LISTS.get(column.kind) or LISTS.get(column.name)
    is_the_list_itself = first == 0 and sheet.name in ("Items", "Machines")
    if choices and not is_the_list_itself:
        sheet.data_validation(HEADER + 1, first, last_row, last, {"validate": "list", **choices})
    elif column.choices:
        sheet.data_validation(HEADER + 1, first, last_row, last, {"validate": "list", "source": list(column.choices)})
    elif column.kind not in NOT_NUMBERS:
        check = number_check(column.positive, column.kind == "count", column.most)
        sheet.data_validation(HEADER + 1, first, last_row, last, check)
    if not column.name:
        # A format for the row, not for each cell, so that the empty headings are not printed.
        sheet.set_row(HEADER, None, workbook.add_format(_heading(column)))
    elif first == 0:
        sheet.set_row(HEADER, None, workbook.add_format(UNSHADED))


def _look(column: ColumnSpec) -> tuple[int, Style]:
    in_bulk = column.kind == "web" and column.name != "length"  # A run's decimals decide its last cut.
    pixels, style = LOOKS.get("pieces" if in_bulk else column.kind, (76, NUMBER))
    fitted = max(pixels, 16 + 7 * len(column.name), 10 + 6 * len(column.unit))
    return OWN_PIXELS.get(column.name, fitted), style


def _heading(column: ColumnSpec) -> Style:
    _, style = _look(column)
    return {**style, **look.BAND, "num_format": "General"}
