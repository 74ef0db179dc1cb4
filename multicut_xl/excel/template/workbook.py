"""This module puts the planner's workbook together, from its input cells and a VBA project."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from pathlib import Path
from typing import Any

import xlsxwriter

from multicut_xl.excel.live.entries import InputCells
from multicut_xl.excel.template.guide_sheets import add_help, add_start
from multicut_xl.excel.template.own_sheets import add_as_planned_sheet, add_day, add_import, add_log, add_undo
from multicut_xl.excel.template.results import add_results
from multicut_xl.excel.template.settings_sheet import add_settings
from multicut_xl.excel.template.tables import add_columns_sheet, add_table, has_machines
from multicut_xl.excel.template.trial_sheet import add_whatif
from multicut_xl.problem import ITEM_PERIOD_TABLES
from multicut_xl.report import Sheet

SOURCES = Path(__file__).parent
WORKBOOK_PROPERTIES = {"title": "Multicut", "created": datetime(2026, 1, 1)}  # A fixed date keeps the file the same.
TABLES_BEFORE_SETTINGS = ("items", "demand", "orders", "rolls", "periods", "machines", "fixed_runs")
TABLES_AFTER_RESULTS = ("history", *ITEM_PERIOD_TABLES)
# The add-in reads these. A workbook in OneDrive has a URL for a folder, and a server would keep running old code.
XLWINGS_SETTINGS = {"ADD_WORKBOOK_TO_PYTHONPATH": "false", "USE UDF SERVER": "False"}


def workbook_bytes(cells: InputCells, note: str, vba_project: bytes | None, results: Sequence[Sheet] = ()) -> bytes:
    """Return the workbook's file. `note` heads the Start sheet, and the `results` take the place of empty sheets."""
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties(dict(WORKBOOK_PROPERTIES))
        workbook.set_size(1920, 1200)  # The window's pixels.
        workbook.set_tab_ratio(85)  # The sheets' tabs get this percentage of the width, and the scroll bar the rest.
        workbook.calc_on_load = False  # Each formula is stored with its value.
        _add_sheets(workbook, cells, note, results)
        workbook.add_custom_ui(SOURCES / "ribbon.xml")
        for number, sheet in enumerate(workbook.worksheets(), 1):
            sheet.set_vba_name(f"Sheet{number}")  # This ties the sheet to its module in the VBA project.
        if vba_project:
            workbook.add_vba_project(BytesIO(vba_project), is_stream=True)
    return content.getvalue()


def _add_sheets(workbook: Any, cells: InputCells, note: str, results: Sequence[Sheet]) -> None:
    """Add every sheet, in the order of the tabs.

    The sheets are always the same, because the VBA project has a module for each. Those with nothing to say are hidden.
    """
    size_unit = cells.settings["unit"][0] if "unit" in cells.settings else "mm"  # A setting is a list of its cells.
    add_start(workbook, note)
    for name in TABLES_BEFORE_SETTINGS:
        add_table(workbook, name, cells, size_unit)
    add_settings(workbook, cells.settings, size_unit)
    add_columns_sheet(workbook, cells)
    add_import(workbook)
    add_day(workbook)
    add_whatif(workbook, has_machines(cells))
    add_results(workbook, results)
    add_log(workbook, cells.log_rows)
    for name in TABLES_AFTER_RESULTS:
        add_table(workbook, name, cells, size_unit)
    add_help(workbook)
    add_as_planned_sheet(workbook, cells)
    add_undo(workbook)
    _add_xlwings_settings(workbook)


def _add_xlwings_settings(workbook: Any) -> None:
    """Add the hidden sheet from which xlwings reads its settings, with a name and a value in each row."""
    sheet = workbook.add_worksheet("xlwings.conf")
    sheet.hide()
    for row, (name, value) in enumerate(XLWINGS_SETTINGS.items()):
        sheet.write_row(row, 0, [name, value])
