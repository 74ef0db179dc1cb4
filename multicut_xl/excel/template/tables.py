"""This module makes the sheets that hold a table of inputs. XlsxWriter counts their rows and columns from 0.

Each table is a named range that covers all the rows and columns that the limits allow, so whatever a planner adds is
already in it. Excel's own tables would grow only while AutoCorrect is on, and would turn dates in a header into text.

`TABLE_SPECS` declares each table and its columns. A table by period, such as the demand, ends with a column for each
period. `cells` has what to fill in, and `size_unit` is the workbook's unit of sizes, such as "mm". A column's "role"
is what it means, such as `quantity`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from multicut_xl.excel.live import columns_sheet
from multicut_xl.excel.live.entries import InputCells
from multicut_xl.excel.live.showing import MACHINE_HEADING_BY_TABLE
from multicut_xl.excel.template.cells import (
    INPUT,
    UNSHADED,
    add_button,
    add_titled_sheet,
    number_check,
    write_unit_label,
)
from multicut_xl.inputs import Rows
from multicut_xl.inputs.tables.choices import DROP_DOWN_ROLES
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Style
from multicut_xl.report.drawing.xlsx import DEFAULT_COLUMN_PIXELS, write_entry
from multicut_xl.settings import MAX_ITEMS, MAX_PERIODS, NON_NUMERIC_KINDS
from multicut_xl.tables import TABLE_SPECS, ColumnSpec

HELP_ROW = 1
UNITS_ROW = 2
HEADER_ROW = 3
FIRST_BODY_ROW = 4
TEXT: Style = {"num_format": "@", "align": "left", "indent": 1}
LABEL: Style = {"align": "left", "indent": 1}  # No date format, in which week 14 would become 14 January 1900.
NUMBER: Style = {"align": "right"}


class ColumnLook(NamedTuple):
    """This is the width and the style of an input column."""

    pixels: int
    style: Style


LOOK_BY_KIND = {  # A long heading or unit makes a column wider than this.
    "item": ColumnLook(170, TEXT),
    "name": ColumnLook(100, TEXT),
    "period": ColumnLook(110, LABEL),
    "date": ColumnLook(110, {**LABEL, "num_format": "yyyy-mm-dd"}),
    "time": ColumnLook(84, {**NUMBER, "num_format": "hh:mm"}),
    "pieces": ColumnLook(84, {**NUMBER, "num_format": "#,##0"}),
}
OTHER_NUMBERS = ColumnLook(76, NUMBER)
PIXELS_BY_NAME = {"item": 170, "customer": 190, "run": 60, "header": 190, "role": 150}
# These are XlsxWriter's options for the drop-down lists of items, machines and periods, by a column's kind or name.
DROP_DOWNS: dict[str, dict[str, Any]] = {
    "item": {
        "source": f"=Items!{xl_range_abs(FIRST_BODY_ROW, 0, HEADER_ROW + MAX_ITEMS, 0)}",
        "error_type": "warning",
        "error_title": "Multicut",
        "error_message": "This item is not on the Items sheet. On Orders, a new size needs its width and length "
        "on the same line. Keep it?",
    },
    "machine": {
        "source": f"=Machines!{xl_range_abs(FIRST_BODY_ROW, 0, HEADER_ROW + TABLE_SPECS['machines'].max_rows, 0)}",
        "show_error": False,
    },
    # A date will do as well, so anything may be typed.
    "period": {"source": f"=Demand!{xl_range_abs(HEADER_ROW, 1, HEADER_ROW, MAX_PERIODS)}", "show_error": False},
}
LAST_TEXT_COLUMN = "K"  # This is the grade on Orders. No sheet has an item, an order or a grade further right.
PORTRAIT_PIXELS = 760  # A wider table prints in landscape.
MOST_COLUMNS_WITHOUT_HINT = 4  # A table with more says that its headings show help.
ALWAYS_SHOWN = ("items", "demand", "orders")
SHEET_HELP = {  # Any other sheet shows the help of its table.
    "items": "One row for each sheet size. Only item, width and length are needed. Type a new count over the stock.",
    "orders": "Your customers' order lines. They add to the demand. A new size needs its width and length here.",
    "fixed_runs": "Optional: runs that every plan keeps. A row for each item, in order across the roll.",
    "columns": "Where a column was misread, choose its role. The workbook remembers it for every later export.",
}


def sheet_name(table: str) -> str:
    """Return the name of a table's sheet, such as "Fixed runs" for `fixed_runs`."""
    if table == "history":  # Excel keeps the sheet name "History" for itself.
        return "Past demand"
    return table.replace("_", " ").capitalize()


def has_machines(cells: InputCells) -> bool:
    """Tell whether the table of machines has any row below its header."""
    return len(cells.tables.get("machines", [])) > 1


def add_table(workbook: Any, name: str, cells: InputCells, size_unit: str) -> None:
    """Add a table's sheet, hidden if it is optional and empty.

    If the table `machines` is empty, hide this table's column for the machine, where it has one.
    """
    header, body = _header_and_body(name, cells)
    sheet = _add_table_sheet(workbook, name, header, body, size_unit)
    if name in MACHINE_HEADING_BY_TABLE and not has_machines(cells):
        heading = MACHINE_HEADING_BY_TABLE[name]
        column = header.index(heading)
        # XlsxWriter hides a column only by setting it anew, so its width and style are given again.
        pixels, style = _column_look(TABLE_SPECS[name][heading])
        sheet.set_column_pixels(column, column, pixels, workbook.add_format({**INPUT, **style}), {"hidden": True})
    if name not in ALWAYS_SHOWN and not body:
        sheet.hide()


def add_columns_sheet(workbook: Any, cells: InputCells) -> None:
    """Add the Columns sheet, on which the planner gives a role to an export's column. It is hidden while empty.

    From left to right, it has the planner's table, a narrow gap, a report on how the last import read each column, an
    empty column, and a hidden list of the roles.
    """
    header, body = _header_and_body("columns", cells)
    sheet = _add_table_sheet(workbook, "columns", header, body, size_unit="mm")  # No column here has a unit.
    last_row = HEADER_ROW + TABLE_SPECS["columns"].max_rows
    report_start = columns_sheet.FIRST_READING_COLUMN - 1  # That constant counts from 1.
    gap_start = len(header)
    gap_end = report_start - 1
    sheet.set_column_pixels(gap_start, gap_end, width=8)
    _format_import_report(workbook, sheet, report_start, last_row)
    empty_column = report_start + len(columns_sheet.READING_COLUMNS)
    _add_drop_down_of_roles(sheet, hidden_column=empty_column + 1, last_row=last_row)
    add_button(sheet, "B1", "Import again", "ImportAgain", "Reads the same files with your answers.")
    sheet.set_landscape()
    if not body:
        sheet.hide()


def _format_import_report(workbook: Any, sheet: Any, first_column: int, last_row: int) -> None:
    """Head the columns in which an import says how it read each of a file's columns. A question turns amber."""
    for column, (heading, pixels) in enumerate(columns_sheet.READING_COLUMNS.items(), first_column):
        sheet.set_column_pixels(column, column, pixels, workbook.add_format(LABEL))
        sheet.write_string(HEADER_ROW, column, heading, workbook.add_format({**LABEL, **look.BAND}))
    first_cell = xl_rowcol_to_cell(FIRST_BODY_ROW, first_column, col_abs=True)
    question_mark = columns_sheet.ROLE_QUESTION_TEXT[0]  # An import writes "? Choose its role" where it is not sure.
    is_question = f'=LEFT({first_cell})="{question_mark}"'
    rule = {"type": "formula", "criteria": is_question, "format": workbook.add_format({**look.ALERT, "bold": True})}
    sheet.conditional_format(FIRST_BODY_ROW, first_column, last_row, first_column, rule)


def _add_drop_down_of_roles(sheet: Any, hidden_column: int, last_row: int) -> None:
    """Offer the roles in a drop-down list in column B.

    The roles stand in the `hidden_column`, because a list within the validation itself may have only 255 letters.
    """
    sheet.set_column_pixels(hidden_column, hidden_column, DEFAULT_COLUMN_PIXELS, options={"hidden": True})
    sheet.write_column(0, hidden_column, DROP_DOWN_ROLES)
    roles_address = xl_range_abs(0, hidden_column, len(DROP_DOWN_ROLES) - 1, hidden_column)
    drop_down = {"validate": "list", "source": f"={roles_address}", "show_error": False}
    sheet.data_validation(FIRST_BODY_ROW, 1, last_row, 1, drop_down)


def _header_and_body(name: str, cells: InputCells) -> tuple[list[Any], Rows]:
    """Return a table's header and its other rows. A table that is not given has its declared header and no rows."""
    rows = cells.tables.get(name)
    if not rows:
        return list(TABLE_SPECS[name].column_names), []
    return rows[0], rows[1:]


def _add_table_sheet(workbook: Any, name: str, header: list[Any], body: Rows, size_unit: str) -> Any:
    """Add an input table's sheet and its named range, and return the sheet."""
    table = TABLE_SPECS[name]
    is_by_period = table.period_column is not None
    specs = _column_specs(name, header)
    last_row = HEADER_ROW + max(table.max_rows, len(body))
    last_column = MAX_PERIODS if is_by_period else len(specs) - 1
    sheet = add_titled_sheet(workbook, sheet_name(name))
    table_address = xl_range_abs(HEADER_ROW, 0, last_row, last_column)
    workbook.define_name(name, f"={quote_sheetname(sheet.name)}!{table_address}")
    _write_help(workbook, sheet, name)
    _set_up_columns(workbook, sheet, name, specs, last_row, last_column, size_unit)
    _write_header(workbook, sheet, header, specs, is_by_period)
    for row, values in enumerate(body, FIRST_BODY_ROW):
        for column, value in enumerate(values):
            write_entry(sheet, row, column, value)
    _set_up_view_and_printing(sheet, specs, last_row, is_by_period)
    return sheet


def _set_up_columns(
    workbook: Any, sheet: Any, name: str, specs: list[ColumnSpec], last_row: int, last_column: int, size_unit: str
) -> None:
    """Give each column of the table `name` its look, its unit, and its check on what is typed."""
    sheet.set_row(UNITS_ROW, None, workbook.add_format(UNSHADED))
    for column, spec in enumerate(specs):
        is_last_spec = column == len(specs) - 1  # In a table by period, it stands for all the periods' columns.
        end_column = last_column if is_last_spec else column
        _format_input_columns(workbook, sheet, spec, column, end_column, size_unit)
        is_source_of_drop_down = column == 0 and name in ("items", "machines")
        validation = _validation(spec, is_source_of_drop_down)
        if validation:
            sheet.data_validation(FIRST_BODY_ROW, column, last_row, end_column, validation)


def _set_up_view_and_printing(sheet: Any, specs: list[ColumnSpec], last_row: int, is_by_period: bool) -> None:
    """Keep a table's header in view and on every page, select its first cell, and print a wide table in landscape."""
    sheet.freeze_panes(FIRST_BODY_ROW, 1)
    sheet.repeat_rows(UNITS_ROW, HEADER_ROW)
    sheet.set_selection(FIRST_BODY_ROW, 0, FIRST_BODY_ROW, 0)
    # An item may be called "007", which Excel would flag with a green corner. An address counts rows from 1.
    sheet.ignore_errors({"number_stored_as_text": f"A1:{LAST_TEXT_COLUMN}{last_row + 1}"})
    table_pixels = sum(_column_look(spec).pixels for spec in specs)
    if is_by_period or table_pixels > PORTRAIT_PIXELS:
        sheet.set_landscape()


def _column_specs(name: str, header: list[Any]) -> list[ColumnSpec]:
    """Return the declaration of each of a table's columns. A table by period ends with one for all its periods."""
    table = TABLE_SPECS[name]
    if table.period_column is None:
        return list(table.columns)
    has_row_per_item = header[0] == "item"
    if has_row_per_item:
        return [*table.columns, table.period_column]
    # This is a demand that was given as order lines, so it has the columns of the table `orders`.
    line_specs = [TABLE_SPECS["orders"][heading] for heading in header]
    # The named range still has room for all the periods, so the remaining columns are formatted as periods.
    return [*line_specs, table.period_column]


def _write_help(workbook: Any, sheet: Any, name: str) -> None:
    """Write the line below the title, which says what the table of this name is for."""
    table = TABLE_SPECS[name]
    help_text = SHEET_HELP.get(name, table.help)
    if len(table.columns) > MOST_COLUMNS_WITHOUT_HINT:
        help_text += " Click a heading to see what it means."
    sheet.set_row(HELP_ROW, height=20, cell_format=workbook.add_format(UNSHADED))
    sheet.write_string(HELP_ROW, 0, help_text, workbook.add_format({**look.NOTE, "valign": "top"}))


def _format_input_columns(
    workbook: Any, sheet: Any, spec: ColumnSpec, first_column: int, last_column: int, size_unit: str
) -> None:
    """Shade these columns as inputs, write their unit above them, and let their headings show help when selected."""
    pixels, style = _column_look(spec)
    sheet.set_column_pixels(first_column, last_column, pixels, workbook.add_format({**INPUT, **style}))
    unit_format = workbook.add_format({**look.NOTE, "align": "right", "font_size": 9})
    write_unit_label(sheet, UNITS_ROW, first_column, spec.unit_label, size_unit, unit_format)
    shows_help = {"validate": "any", "input_message": spec.help}
    sheet.data_validation(HEADER_ROW, first_column, HEADER_ROW, last_column, shows_help)


def _validation(spec: ColumnSpec, is_source_of_drop_down: bool) -> dict[str, Any] | None:
    """Return XlsxWriter's options for a column's drop-down list or its check on numbers. Free text has neither.

    A column that `is_source_of_drop_down` does not get that drop-down. The names on Items are such a column.
    """
    # The drop-downs of items and periods go by a column's kind. That of machines goes by its name, "machine".
    drop_down_name = spec.kind if spec.kind in DROP_DOWNS else spec.name
    if drop_down_name in DROP_DOWNS and not is_source_of_drop_down:
        return {"validate": "list", **DROP_DOWNS[drop_down_name]}
    if spec.choices:
        return {"validate": "list", "source": list(spec.choices)}
    holds_numbers = spec.kind not in NON_NUMERIC_KINDS
    if holds_numbers:
        return number_check(spec.positive, whole=spec.kind == "count", most=spec.max_value)
    return None


def _write_header(workbook: Any, sheet: Any, header: list[Any], specs: list[ColumnSpec], is_by_period: bool) -> None:
    """Write the headings on a dark band. In a table by period, the band runs on for the periods yet to be typed."""
    last_spec = specs[-1]
    # That band is a format for the row, not for each cell, so that the empty headings are not printed.
    row_style = _heading_style(last_spec) if is_by_period else UNSHADED
    sheet.set_row(HEADER_ROW, None, workbook.add_format(row_style))
    for column, heading in enumerate(header):
        spec = specs[column] if column < len(specs) else last_spec
        write_entry(sheet, HEADER_ROW, column, heading, workbook.add_format(_heading_style(spec)))


def _column_look(spec: ColumnSpec) -> ColumnLook:
    """Return a column's width and style, by its kind. Long headings or units widen it. Some names fix the width."""
    kind = spec.kind
    # A length along the roll, of the kind "web", is shown as a whole number, as pieces are. But a run's "length" keeps
    # the decimals that decide its last cut.
    if kind == "web" and spec.name != "length":
        kind = "pieces"
    least_pixels, style = LOOK_BY_KIND.get(kind, OTHER_NUMBERS)
    if spec.name in PIXELS_BY_NAME:
        return ColumnLook(PIXELS_BY_NAME[spec.name], style)
    # A heading takes a margin of 16 pixels and about 7 a letter. The unit, in smaller type, takes 10 and 6.
    heading_pixels = 16 + 7 * len(spec.name)
    unit_pixels = 10 + 6 * len(spec.unit_label)
    return ColumnLook(max(least_pixels, heading_pixels, unit_pixels), style)


def _heading_style(spec: ColumnSpec) -> Style:
    """Return the style of a column's heading: aligned as its column is, on the dark band, with no number format."""
    return {**_column_look(spec).style, **look.BAND, "num_format": "General"}
