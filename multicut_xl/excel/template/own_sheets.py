"""This module makes the sheets that the daily buttons fill: the Day, the Import, the Log and the two hidden ones.

One hidden sheet keeps a copy of the inputs as they were last planned, so that formulas can tell when they change. Its
index has a row for each named input. The module `memory` says where each thing stands on it. An area counts rows and
columns from 1, and XlsxWriter from 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import xl_range_abs

from multicut_xl.excel.live import day_sheet, log_sheet, memory, undo
from multicut_xl.excel.live.entries import InputCells
from multicut_xl.excel.template.cells import add_button
from multicut_xl.inputs.assembly import example_rows
from multicut_xl.preset import PRESET_COSTS
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Row
from multicut_xl.report.drawing.xlsx import add_sheet, write_entry
from multicut_xl.settings import FORMAT_VERSION


def add_day(workbook: Any) -> None:
    """Add the Day sheet, on which the planner corrects what really happened. It is hidden until it is needed."""
    sheet = add_sheet(workbook, day_sheet.idle_sheet())
    sheet.set_tab_color(look.SAND)
    add_button(sheet, "G1", "Close the day", "CloseDay", "Closes the day with your corrections.")
    sheet.hide()


def add_log(workbook: Any, rows: Sequence[Row]) -> None:
    """Add the Log sheet with these rows, and the named range of its table. The sheet is hidden if empty."""
    sheet = add_sheet(workbook, log_sheet.log_sheet(rows))
    sheet.set_tab_color(look.TEAL)
    body = log_sheet.BODY_AREA
    address = xl_range_abs(log_sheet.HEADER_ROW - 1, body.left - 1, body.bottom - 1, body.right - 1)
    workbook.define_name(log_sheet.RANGE_NAME, f"={log_sheet.NAME}!{address}")
    if not rows:
        sheet.hide()


def add_import(workbook: Any) -> None:
    """Add the Import sheet, empty and hidden, with its button."""
    sheet = add_sheet(workbook, log_sheet.import_sheet([]))
    sheet.set_tab_color(look.TEAL)
    add_button(sheet, "D1", "Import again", "ImportAgain", "Reads the same files again, and asks.")
    sheet.hide()


def add_as_planned_sheet(workbook: Any, cells: InputCells) -> None:
    """Add the hidden sheet on which Multicut keeps the inputs as they were last planned, and its other notes."""
    sheet = workbook.add_worksheet(memory.AS_PLANNED_SHEET)
    sheet.hide()
    sheet.set_column("A:A", 18)
    sheet.write_string("A1", "Multicut's own notes. Leave them as they are.")
    _add_named_cells(workbook, sheet)
    if cells.example_row_keys:
        _add_example_row_keys(workbook, sheet, cells.example_row_keys)
    _write_index_of_inputs(sheet)
    _write_preset_cost_placeholders(sheet)
    _write_item_sizes(sheet, cells)


def _write_preset_cost_placeholders(sheet: Any) -> None:
    """Write a row for each cost that Multicut fills in if the planner leaves it empty: its name and a placeholder.

    A plan later replaces the placeholder with the figure that it used.
    """
    for row, name in enumerate(PRESET_COSTS, memory.PRESET_COSTS_AREA.top):
        sheet.write_row(f"A{row}", [name, memory.NO_PRESET_FIGURE_TEXT])


def _add_example_row_keys(workbook: Any, sheet: Any, keys: Sequence[str]) -> None:
    """Write the `keys` in the free column G, and give that range a name.

    A new workbook comes with example rows, and each key is the fingerprint of one. With the keys, Multicut can later
    tell those rows from rows that the planner typed.
    """
    sheet.write_column("G1", keys)
    workbook.define_name(example_rows.RANGE_NAME, f"='{memory.AS_PLANNED_SHEET}'!$G$1:$G${len(keys)}")


def _add_named_cells(workbook: Any, sheet: Any) -> None:
    """Name the cells B2 to B4: the format's version, the file that the planner chose, and whether inputs changed."""
    for row, name in ((2, "format_version"), (3, memory.PICKED_FILES_NAME), (4, memory.INPUTS_CHANGED_NAME)):
        sheet.write_string(f"A{row}", name)
        workbook.define_name(name, f"='{memory.AS_PLANNED_SHEET}'!$B${row}")
    sheet.write_number("B2", FORMAT_VERSION)
    index = memory.COPY_INDEX_AREA
    any_input_changed = f"=SUM(F{index.top}:F{index.bottom})>0"  # In the index, column F counts each input's changes.
    sheet.write_formula("B4", any_input_changed, value=False)


def _write_index_of_inputs(sheet: Any) -> None:
    """Write a row for each input's name, with a formula in F that counts its changed cells.

    Each plan fills in B to E: where its copy of the input starts, the copy's rows and columns, and its filled cells.
    """
    sheet.write_row("A6", ["name", "first row", "rows", "columns", "filled", "changes"])
    for row, name in enumerate(memory.COPIED_INPUTS, memory.COPY_INDEX_AREA.top):
        sheet.write_string(f"A{row}", name)
        # An input that only older workbooks have gets no formula. It keeps its row, so that the others do not move.
        if name not in memory.FORMAT_2_ONLY_INPUTS:
            sheet.write_formula(f"F{row}", _changes_formula(name, row))


def _changes_formula(name: str, index_row: int) -> str:
    """Return a formula that is above 0 if a named input differs from the copy that the last plan kept.

    The input's row of the index says where in the columns H to IV that copy is, and how many cells were filled. The
    formula gives 0 before the first plan, and 1 if it meets an error.
    """
    copy_top = f"B{index_row}"
    copy_rows = f"C{index_row}"
    copy_columns = f"D{index_row}"
    filled_then = f"E{index_row}"
    cells_now = f"INDEX({name},1,1):INDEX({name},{copy_rows},{copy_columns})"
    cells_then = f"INDEX($H:$IV,{copy_top},1):INDEX($H:$IV,{copy_top}+{copy_rows}-1,{copy_columns})"
    # Only cells within the copy's size are compared. What was added beyond it shows in the count of filled cells.
    differing = f"SUMPRODUCT(1-EXACT({cells_now},{cells_then}))"
    filled_now = f"ROWS({name})*COLUMNS({name})-COUNTBLANK({name})"
    added_or_cleared = f"ABS({filled_now}-{filled_then})"
    return f'=IF({copy_top}="",0,IFERROR({added_or_cleared}+{differing},1))'


def _write_item_sizes(sheet: Any, cells: InputCells) -> None:
    """Note each item's name, width, length and grade, to remember which size its stock was cut to."""
    sizes = memory.item_size_rows(cells.tables.get("items", []))
    for row, values in enumerate(sizes, memory.ITEM_SIZES_AREA.top - 1):
        for column, value in enumerate(values):
            write_entry(sheet, row, column, value)


def add_undo(workbook: Any) -> None:
    """Add the hidden, empty sheet that keeps what Undo would restore, and the name by which it is found."""
    workbook.add_worksheet(undo.SHEET).hide()
    workbook.define_name(undo.FIRST_CELL_NAME, f"={undo.SHEET}!$A$1")
