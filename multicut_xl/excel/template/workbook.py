"""The planner's workbook, from its entries and a compiled VBA project."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from pathlib import Path

import xlsxwriter

from multicut_xl.excel.live.entries import Entries
from multicut_xl.excel.template.guide_sheets import add_help, add_start
from multicut_xl.excel.template.own_sheets import add_day, add_import, add_log, add_memory, add_undo
from multicut_xl.excel.template.results import add_results
from multicut_xl.excel.template.settings_sheet import add_settings
from multicut_xl.excel.template.tables import add_columns, add_table
from multicut_xl.excel.template.trial_sheet import add_whatif
from multicut_xl.problem import PERIOD_TABLES
from multicut_xl.report import Sheet

SOURCES = Path(__file__).parent
BEFORE_SETTINGS = ("items", "demand", "orders", "rolls", "periods", "machines", "fixed_runs")
AFTER_RESULTS = ("history", *PERIOD_TABLES)
# Read by the add-in. A workbook in OneDrive has a URL for a folder, and a server would keep running old code.
XLWINGS_SETTINGS = {"ADD_WORKBOOK_TO_PYTHONPATH": "false", "USE UDF SERVER": "False"}


def workbook_bytes(entries: Entries, note: str, vba_project: bytes | None, results: Sequence[Sheet] = ()) -> bytes:
    """Return the workbook's file. `note` heads the Start sheet, and the `results` take the place of empty sheets.

    The sheets are always the same, because the project has a module for each. Those with nothing to say are hidden.
    """
    content = BytesIO()
    unit = entries.settings.get("unit", ["mm"])[0]
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        # A fixed date, so that the same sources give the same file.
        workbook.set_properties({"title": "Multicut", "created": datetime(2026, 1, 1)})
        workbook.set_size(1920, 1200)
        workbook.set_tab_ratio(85)
        workbook.calc_on_load = False  # Each formula is stored with its value.
        add_start(workbook, note)
        for name in BEFORE_SETTINGS:
            add_table(workbook, name, entries, unit)
        add_settings(workbook, entries.settings, unit)
        add_columns(workbook, entries.tables.get("columns"))
        add_import(workbook)
        add_day(workbook)
        add_whatif(workbook, has_machines=len(entries.tables.get("machines", [])) > 1)
        add_results(workbook, results)
        add_log(workbook, entries.log)
        for name in AFTER_RESULTS:
            add_table(workbook, name, entries, unit)
        add_help(workbook)
        add_memory(workbook, entries)
        add_undo(workbook)
        config = workbook.add_worksheet("xlwings.conf")
        config.hide()
        for row, setting in enumerate(XLWINGS_SETTINGS.items()):
            config.write_row(row, 0, setting)
        workbook.add_custom_ui(SOURCES / "ribbon.xml")
        for number, sheet in enumerate(workbook.worksheets(), 1):
            sheet.set_vba_name(f"Sheet{number}")
        if vba_project:
            workbook.add_vba_project(BytesIO(vba_project), is_stream=True)
    return content.getvalue()
