"""The sheets that the daily buttons fill: the Day, the Import, the Log and the two hidden ones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import xl_range_abs

from multicut_xl.excel.live import day_sheet, log_sheet, memory, undo
from multicut_xl.excel.live.entries import Entries
from multicut_xl.excel.template.cells import add_button
from multicut_xl.inputs.assembly import example_rows
from multicut_xl.preset import PRESET_COSTS
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Row
from multicut_xl.report.drawing.xlsx import add_sheet, write_entry
from multicut_xl.settings import FORMAT_VERSION


def add_day(workbook: Any) -> None:
    sheet = add_sheet(workbook, day_sheet.idle_sheet())
    sheet.set_tab_color(look.SAND)
    add_button(sheet, "G1", "Close the day", "CloseDay", "Closes the day with your corrections.")
    sheet.hide()


def add_log(workbook: Any, rows: Sequence[Row]) -> None:
    sheet = add_sheet(workbook, log_sheet.log_sheet(rows))
    sheet.set_tab_color(look.TEAL)
    body = log_sheet.BODY
    cells = xl_range_abs(log_sheet.HEADER_ROW - 1, body.left - 1, body.bottom - 1, body.right - 1)
    workbook.define_name(log_sheet.RANGE, f"={log_sheet.NAME}!{cells}")
    if not rows:
        sheet.hide()


def add_import(workbook: Any) -> None:
    sheet = add_sheet(workbook, log_sheet.import_sheet([]))
    sheet.set_tab_color(look.TEAL)
    add_button(sheet, "D1", "Import again", "ImportAgain", "Reads the same files again, and asks.")
    sheet.hide()


def add_memory(workbook: Any, entries: Entries) -> None:
    """Add the hidden sheet that holds the format's version, and tells whether the inputs have changed."""
    sheet = workbook.add_worksheet(memory.SHEET)
    sheet.hide()
    sheet.set_column(0, 0, 18)
    sheet.write_string("A1", "Multicut's own notes. Leave them as they are.")
    for row, name in enumerate(("format_version", memory.CHOSEN_FILE, memory.CHANGED), 2):
        sheet.write_string(f"A{row}", name)
        workbook.define_name(name, f"='{memory.SHEET}'!$B${row}")
    sheet.write_number("B2", FORMAT_VERSION)
    sheet.write_formula("B4", f"=SUM(F{memory.INDEX.top}:F{memory.INDEX.bottom})>0", None, False)
    if entries.example:
        sheet.write_column("G1", entries.example)
        workbook.define_name(example_rows.NAME, f"='{memory.SHEET}'!$G$1:$G${len(entries.example)}")
    sheet.write_row("A6", ["name", "first row", "rows", "columns", "filled", "changes"])
    for row, name in enumerate(memory.WATCHED, memory.INDEX.top):
        sheet.write_string(f"A{row}", name)
        if name not in memory.RETIRED:
            sheet.write_formula(f"F{row}", _changes_formula(name, row))
    for row, name in enumerate(PRESET_COSTS, memory.CHOSEN_COSTS.top):
        sheet.write_row(f"A{row}", [name, memory.NOT_CHOSEN])
    sizes = memory.sizes_of(entries.tables.get("items", []))[memory.SIZES]
    for row, size in enumerate(sizes, memory.SIZES.top - 1):
        for column, value in enumerate(size):
            write_entry(sheet, row, column, value)


def _changes_formula(name: str, row: int) -> str:
    """Return a formula that counts the cells in which an input differs from its copy. `row` is its row of the index."""
    now = f"INDEX({name},1,1):INDEX({name},C{row},D{row})"
    then = f"INDEX($H:$IV,B{row},1):INDEX($H:$IV,B{row}+C{row}-1,D{row})"
    added = f"ABS(ROWS({name})*COLUMNS({name})-COUNTBLANK({name})-E{row})"
    return f'=IF(B{row}="",0,IFERROR({added}+SUMPRODUCT(1-EXACT({now},{then})),1))'


def add_undo(workbook: Any) -> None:
    workbook.add_worksheet(undo.SHEET).hide()
    workbook.define_name(undo.SHEET_MARK, f"={undo.SHEET}!$A$1")
