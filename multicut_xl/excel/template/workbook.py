"""The planner's workbook, from its entries and a compiled VBA project."""

from __future__ import annotations

from datetime import datetime
from io import BytesIO
from pathlib import Path

import xlsxwriter

from multicut_xl.excel.live.entries import Entries
from multicut_xl.excel.live.memory import add_memory
from multicut_xl.excel.template.guide_sheets import add_help, add_start
from multicut_xl.excel.template.results import add_results
from multicut_xl.excel.template.settings_sheet import add_settings
from multicut_xl.excel.template.tables import add_table
from multicut_xl.tables import BOOK_TABLES

SOURCES = Path(__file__).parent
# Read by the add-in. A workbook in OneDrive has a URL for a folder, and a server would keep running old code.
XLWINGS_SETTINGS = {"ADD_WORKBOOK_TO_PYTHONPATH": "false", "USE UDF SERVER": "False"}


def workbook_bytes(entries: Entries, note: str, vba_project: bytes | None) -> bytes:
    """`note` heads the Start sheet. The sheets are always the same, because the project has a module for each."""
    content = BytesIO()
    unit = entries.settings.get("unit", ["mm"])[0]
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        # A fixed date, so that the same sources give the same file.
        workbook.set_properties({"title": "Multicut", "created": datetime(2026, 1, 1)})
        workbook.set_size(1920, 1200)
        workbook.set_tab_ratio(85)
        workbook.calc_on_load = False  # Each formula is stored with its value.
        add_start(workbook, note)
        for name in BOOK_TABLES:
            if name == "fixed_runs":
                add_settings(workbook, entries.settings, unit)
            elif name == "history":
                add_results(workbook)
            add_table(workbook, name, entries.tables.get(name), unit)
        add_help(workbook)
        add_memory(workbook, entries.example)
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
