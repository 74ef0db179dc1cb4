"""This saves the order list that is open or selected as a file, so that it is read just as any other file is."""

from __future__ import annotations

from contextlib import suppress
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

import xlsxwriter

from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.areas import Rows, area_filled_by, area_of_range
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.meanings import counts_from_1904
from multicut_xl.excel.live.ranges import values_and_merged_areas
from multicut_xl.inputs.cells.values import Percent
from multicut_xl.report.drawing.layout import Area

# In the copy, a value of one of these types needs its number format, or it would be read as a plain number.
NUMBER_FORMATS = {datetime: "yyyy-mm-dd", time: "hh:mm", timedelta: "[h]:mm", Percent: "0%"}


def save_list_as_file(workbook: Any, folder: Path, stem: str) -> Path:
    """Save the order list in front as a file in `folder`, and return its path.

    The order list is the selected block if there is one, or else the active sheet. If that sheet is an unchanged text
    file, nothing is saved, and the text file's path is returned.
    """
    blocks.recalculate_if_manual(workbook.app)
    sheet = workbook.sheets.active
    area = _selected_block(workbook)
    if area is None:
        text_file = _unchanged_text_file(workbook)
        if text_file:
            return text_file
        area = area_of_range(sheet.used_range)
    path = folder / f"{stem}.xlsx"
    _save_copy(workbook, sheet.name, area, path)
    return path


def _save_copy(workbook: Any, sheet_name: str, area: Area, path: Path) -> None:
    """Save an area's values, merged cells and hidden rows in a new workbook at `path`. Refuse if the area is empty.

    Each cell keeps its address, so that a fault in the copy names the cell that the planner sees.
    """
    rows, merged_areas = values_and_merged_areas(workbook, sheet_name, area)
    if not rows:
        raise Refusal("There is no list here. Open an order list, or select one with its header row, and try again.")

    options = {"date_1904": counts_from_1904(workbook), "remove_timezone": True}
    with xlsxwriter.Workbook(path, options) as copy_workbook:
        copy_sheet = copy_workbook.add_worksheet(sheet_name)
        formats = {kind: copy_workbook.add_format({"num_format": code}) for kind, code in NUMBER_FORMATS.items()}
        # XlsxWriter counts rows and columns from 0.
        for merged in merged_areas:
            copy_sheet.merge_range(merged.top - 1, merged.left - 1, merged.bottom - 1, merged.right - 1, None)
        _copy_values(copy_sheet, area, rows, formats)
        for row_number in blocks.hidden_row_numbers(workbook, sheet_name, area_filled_by(rows, area)):
            copy_sheet.set_row(row_number - 1, options={"hidden": True})


def _copy_values(worksheet: Any, area: Area, rows: Rows, formats_by_type: dict[Any, Any]) -> None:
    """Write the rows into that area of an XlsxWriter worksheet, which counts its rows and columns from 0."""
    for row_index, row in enumerate(rows, area.top - 1):
        for column_index, value in enumerate(row, area.left - 1):
            cell_format = formats_by_type.get(type(value))
            if isinstance(value, str):  # `write` would take a text that starts with "=" for a formula.
                worksheet.write_string(row_index, column_index, value, cell_format)
            else:
                worksheet.write(row_index, column_index, value, cell_format)


def _selected_block(workbook: Any) -> Area | None:
    """Return the workbook's selected area if it has several rows and several columns, or else None.

    Refuse if several separate blocks are selected.
    """
    selection = workbook.app.selection
    if selection is None or selection.sheet.book.name != workbook.name:
        return None
    has_several_blocks = "," in selection.address or ";" in selection.address
    if has_several_blocks:
        raise Refusal("Select the list as one block with its header row, or just one cell for the whole sheet.")
    height, width = selection.shape
    if height > 1 and width > 1:
        return area_of_range(selection)
    return None


def _unchanged_text_file(workbook: Any) -> Path | None:
    """Return the text file that the workbook was opened from, or None if it has been edited or cannot be read.

    The file is better than the cells: in opening it, Excel drops a code's zeros, takes 3-4 for a date, and may leave
    each line in one cell.
    """
    is_text_file = Path(workbook.name).suffix.lower() in (".csv", ".tsv", ".txt")
    if is_text_file and blocks.run_macro(workbook, "IsSaved"):
        with suppress(Exception):  # Its path may be a URL.
            path = Path(workbook.fullname)
            path.open("rb").close()  # This raises if the file cannot be read.
            return path
    return None
