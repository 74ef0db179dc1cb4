"""This module makes the template's What if sheet, with the cells in which a trial is typed.

A trial is the order lines and settings that the planner wants to try, in the tables `trial` and `trial_settings`.
An `Area` counts rows and columns from 1, and XlsxWriter from 0.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from multicut_xl.excel.live import whatif_sheet
from multicut_xl.excel.template.cells import INPUT, add_button
from multicut_xl.excel.template.tables import DROP_DOWNS
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.xlsx import add_sheet
from multicut_xl.tables import SETTINGS_BY_MACHINE, TABLE_SPECS

TEXT_COLUMNS = ("order", "customer", "item", "grade", "setting")
MOST_TRIED_SETTINGS = ("hours", "capacity", "speed", "overrun", "underrun", "spoilage")
HAS_MACHINES = "COUNTA(INDEX(machines,0,1))>1"  # The table's first column has more than its heading.


class _TableCells(NamedTuple):
    """These are the rows and columns of a table on the sheet, counted from 0."""

    header_row: int
    first_row: int
    last_row: int
    first_column: int
    last_column: int

    @property
    def empty_column(self) -> list[None]:
        """Return an empty value for each row below the header."""
        return [None] * (self.last_row - self.header_row)


def _cells_of(table: str) -> _TableCells:
    """Return where the table `trial` or `trial_settings` stands on the sheet."""
    area = whatif_sheet.TRIAL_TABLE_AREAS[table]
    header_row = area.top - 1
    return _TableCells(header_row, header_row + 1, area.bottom - 1, area.left - 1, area.right - 1)


def add_whatif(workbook: Any, has_machines: bool) -> None:
    """Add the What if sheet, with its two buttons and its two empty tables. It is hidden until it is needed."""
    sheet_before_any_answer = whatif_sheet.waiting_sheet()  # It only says how to try something.
    sheet = add_sheet(workbook, sheet_before_any_answer)
    sheet.set_tab_color(look.SAND)
    add_button(sheet, "D1", "What if", "WhatIf", "Answers the question, and changes nothing.")
    add_button(sheet, "E1", "Accept trial", "AcceptTrial", "Makes the trial's lines, settings and plan the book's.")
    _add_table(workbook, sheet, "trial", "Order lines to try", whatif_sheet.LINE_COLUMNS)
    _add_table(workbook, sheet, "trial_settings", "Settings to try", whatif_sheet.SETTING_COLUMNS)

    lines = _cells_of("trial")
    item_column = lines.first_column + whatif_sheet.LINE_COLUMNS.index("item")
    _add_drop_down(sheet, lines, item_column, DROP_DOWNS["item"]["source"])
    settings = _cells_of("trial_settings")
    # The drop-down offers the most tried settings first, and then the others that a machine can have.
    other_settings = [name for name in SETTINGS_BY_MACHINE if name not in MOST_TRIED_SETTINGS]
    _add_drop_down(sheet, settings, settings.first_column, [*MOST_TRIED_SETTINGS, *other_settings])
    _show_machine_column_if_needed(workbook, sheet, has_machines)
    sheet.set_selection(lines.first_row, lines.first_column, lines.first_row, lines.first_column)
    sheet.hide()


def _add_table(workbook: Any, sheet: Any, name: str, title: str, headings: tuple[str, ...]) -> None:
    """Write a table's title, its headings with their help, and its shaded, empty cells, and name its range."""
    cells = _cells_of(name)
    address = xl_range_abs(cells.header_row, cells.first_column, cells.last_row, cells.last_column)
    workbook.define_name(name, f"={quote_sheetname(whatif_sheet.NAME)}!{address}")
    rest_of_page = [None] * (whatif_sheet.LAYOUT.first_page_column_count - 1)
    sheet.write_row(cells.header_row - 1, 0, [title, *rest_of_page], workbook.add_format(look.BAND))
    for column, heading in enumerate(headings, cells.first_column):
        sheet.write_string(cells.header_row, column, heading, workbook.add_format(look.SUBHEAD))
        shows_help = {"validate": "any", "input_message": TABLE_SPECS[name][heading].help}
        sheet.data_validation(cells.header_row, column, cells.header_row, column, shows_help)
        number_format = "@" if heading in TEXT_COLUMNS else "General"  # "@" keeps what is typed as text.
        input_format = workbook.add_format({**INPUT, **look.LEFT, "num_format": number_format})
        sheet.write_column(cells.first_row, column, cells.empty_column, input_format)


def _add_drop_down(sheet: Any, cells: _TableCells, column: int, source: str | list[str]) -> None:
    """Offer a drop-down in a table's column, but let anything be typed. `source` is the choices, or their range."""
    drop_down = {"validate": "list", "source": source, "show_error": False}
    sheet.data_validation(cells.first_row, column, cells.last_row, column, drop_down)


def _show_machine_column_if_needed(workbook: Any, sheet: Any, has_machines: bool) -> None:
    """Let the settings' last column, "machine", have a heading and shading only while the Machines sheet has rows.

    A formula and conditional formats do this. The column cannot be hidden, because the order lines above use it too.
    """
    cells = _cells_of("trial_settings")
    column = cells.last_column
    # The table is already written. Its heading and shading in this column are overwritten with plain cells.
    plain_text = workbook.add_format({"num_format": "@"})
    heading_formula = f'=IF({HAS_MACHINES},"machine","")'
    heading_until_excel_calculates = "machine" if has_machines else ""
    sheet.write_formula(cells.header_row, column, heading_formula, plain_text, heading_until_excel_calculates)
    sheet.write_column(cells.first_row, column, cells.empty_column, plain_text)

    # Conditional formats bring the look of a table back, whenever the formula shows the heading.
    heading_cell = xl_range_abs(cells.header_row, column, cells.header_row, column)
    while_headed = {"type": "formula", "criteria": f'={heading_cell}<>""'}
    heading_rule = {**while_headed, "format": workbook.add_format(look.SUBHEAD)}
    sheet.conditional_format(cells.header_row, column, cells.header_row, column, heading_rule)
    input_rule = {**while_headed, "format": workbook.add_format(INPUT)}
    sheet.conditional_format(cells.first_row, column, cells.last_row, column, input_rule)
