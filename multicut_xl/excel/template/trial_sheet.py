"""The What if sheet of the template, with the cells in which a trial is typed."""

from __future__ import annotations

from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from multicut_xl.excel.live import whatif_sheet
from multicut_xl.excel.template.cells import INPUT, add_button
from multicut_xl.excel.template.tables import LISTS
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Area
from multicut_xl.report.drawing.xlsx import add_sheet
from multicut_xl.tables import BY_MACHINE, TABLE_SPECS

AS_TEXT = ("order", "customer", "item", "grade", "setting")
MOST_TRIED = ("hours", "capacity", "speed", "overrun", "underrun", "spoilage")
HAS_MACHINES = "COUNTA(INDEX(machines,0,1))>1"


def add_whatif(workbook: Any, has_machines: bool) -> None:
    sheet = add_sheet(workbook, whatif_sheet.waiting_sheet())
    sheet.set_tab_color(look.SAND)
    add_button(sheet, "D1", "What if", "WhatIf", "Answers the question, and changes nothing.")
    add_button(sheet, "E1", "Accept trial", "AcceptTrial", "Makes the trial's lines, settings and plan the book's.")
    _add_table(workbook, sheet, "trial", "Order lines to try", whatif_sheet.LINE_COLUMNS)
    _add_table(workbook, sheet, "trial_settings", "Settings to try", whatif_sheet.SETTING_COLUMNS)

    lines = whatif_sheet.TYPED["trial"]
    items = _column(lines, whatif_sheet.LINE_COLUMNS.index("item"))
    sheet.data_validation(*items, {"validate": "list", "source": LISTS["item"]["source"], "show_error": False})
    settings = whatif_sheet.TYPED["trial_settings"]
    names = list(dict.fromkeys([*MOST_TRIED, *BY_MACHINE]))
    sheet.data_validation(*_column(settings, 0), {"validate": "list", "source": names, "show_error": False})
    _show_machine_column_if_needed(workbook, sheet, has_machines)
    sheet.set_selection(lines.top, lines.left - 1, lines.top, lines.left - 1)
    sheet.hide()


def _add_table(workbook: Any, sheet: Any, name: str, title: str, columns: tuple[str, ...]) -> None:
    area = whatif_sheet.TYPED[name]
    header = area.top - 1
    cells = xl_range_abs(header, area.left - 1, area.bottom - 1, area.right - 1)
    workbook.define_name(name, f"={quote_sheetname(whatif_sheet.NAME)}!{cells}")
    sheet.write_row(header - 1, 0, [title, *[None] * (whatif_sheet.LAYOUT.page - 1)], workbook.add_format(look.BAND))
    for at, column in enumerate(columns, area.left - 1):
        sheet.write_string(header, at, column, workbook.add_format(look.SUBHEAD))
        help = TABLE_SPECS[name][column].help
        sheet.data_validation(header, at, header, at, {"validate": "any", "input_message": help})
        style = workbook.add_format({**INPUT, **look.LEFT, "num_format": "@" if column in AS_TEXT else "General"})
        sheet.write_column(header + 1, at, [None] * (area.bottom - area.top), style)


def _show_machine_column_if_needed(workbook: Any, sheet: Any, has_machines: bool) -> None:
    """Blank out the machine's heading and shading for a mill with one. The column itself is the lines' too."""
    area = whatif_sheet.TYPED["trial_settings"]
    header = area.top - 1
    at = area.right - 1
    plain = workbook.add_format({"num_format": "@"})
    sheet.write_formula(header, at, f'=IF({HAS_MACHINES},"machine","")', plain, "machine" if has_machines else "")
    sheet.write_column(header + 1, at, [None] * (area.bottom - area.top), plain)
    is_shown = f'={xl_range_abs(header, at, header, at)}<>""'
    for rows, style in ((header, header), look.SUBHEAD), ((header + 1, area.bottom - 1), INPUT):
        rule = {"type": "formula", "criteria": is_shown, "format": workbook.add_format(style)}
        sheet.conditional_format(rows[0], at, rows[1], at, rule)


def _column(area: Area, number: int) -> tuple[int, int, int, int]:
    """Return the cells below one of a table's headings, counted from 0 as XlsxWriter does."""
    at = area.left - 1 + number
    return area.top, at, area.bottom - 1, at
