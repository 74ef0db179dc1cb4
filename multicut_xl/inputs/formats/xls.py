"""This module reads the cells and names of an Excel 97-2003 file, with xlrd.

xlrd counts rows and columns from 0, and a range's bottom and right lie just beyond it. Here they count from 1, and a
range includes its edges.
"""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.inputs.formats.workbooks import (
    LAST_ROW,
    CachedStream,
    Damage,
    SavedRow,
    SavedSheet,
    Workbook,
    as_formatted,
)

_LAST_XLS_ROW = 65_536
_VISIBLE = 0  # xlrd's other values of `visibility` are two ways of being hidden.
_BROKEN = "#REF!"


def open_xls(content: bytes) -> Workbook:
    """Return the workbook's sheets and names, or raise `Damage`."""
    try:
        xlrd_book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),  # Left alone, xlrd logs to standard output, which may be carrying JSON.
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,  # Some exporters miscount a table of sectors, and Excel accepts that.
        )
    except Exception as error:
        raise Damage(f"its records, in the format of Excel 97-2003, are cut short or garbled ({error})") from error
    sheets = [_saved_sheet(xlrd_book, sheet) for sheet in xlrd_book.sheets()]
    formulas = {}
    for name in xlrd_book.name_obj_list:
        is_scoped_to_a_sheet = name.scope >= 0
        spelling = f"{sheets[name.scope].name}!{name.name}" if is_scoped_to_a_sheet else name.name
        formulas[spelling] = _formula(name.result, sheets)
    return Workbook(sheets, formulas, tables={})


def _saved_sheet(xlrd_book: Any, sheet: Any) -> SavedSheet:
    """Return one of xlrd's sheets as a `SavedSheet`."""
    rows = CachedStream(_filled_rows(xlrd_book, sheet))  # The rows are converted on demand, and only once.
    hidden = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
    merged = [(top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells]
    return SavedSheet(sheet.name, rows, visible=sheet.visibility == _VISIBLE, hidden_rows=hidden, merged_blocks=merged)


def _formula(result: Any, sheets: list[SavedSheet]) -> str:
    """Return the formula that an .xlsx file would hold for a name. `result` is what xlrd worked out for the name.

    xlrd gives a value for a text, a number or a range. For a call such as OFFSET(...), it gives only the formula's
    text. Anything else, such as a union of ranges, counts as broken.
    """
    if not result:
        return _BROKEN
    if result.value is not None:
        if result.kind == xlrd.oSTRG:
            return f'"{result.value}"'
        if result.kind == xlrd.oNUM:
            return repr(result.value)
        if result.kind == xlrd.oREF and len(result.value) == 1:
            return _range_formula(result.value[0], sheets)
    calls_a_function = "(" in result.text
    return result.text if calls_a_function else _BROKEN


def _range_formula(reference: Any, sheets: list[SavedSheet]) -> str:
    """Return one of xlrd's references as a formula such as `'Orders'!A1:E9`."""
    first_sheet, _end_of_sheets, top, bottom, left, right = reference.coords
    if first_sheet < 0:  # The sheet was deleted, or is in another workbook.
        return _BROKEN
    if bottom == _LAST_XLS_ROW:  # These are whole columns.
        bottom = LAST_ROW
    sheet_name = sheets[first_sheet].name.replace("'", "''")
    first_cell = f"{column_letters(left + 1)}{top + 1}"
    last_cell = f"{column_letters(right)}{bottom}"
    return f"'{sheet_name}'!{first_cell}:{last_cell}"


def _filled_rows(xlrd_book: Any, sheet: Any) -> Iterator[SavedRow]:
    """Yield the number and the values of each row that has any."""
    for row_number, row in enumerate(sheet.get_rows(), 1):
        values = {column: _value(xlrd_book, cell) for column, cell in enumerate(row, 1) if _is_filled(cell)}
        if values:
            yield row_number, values


def _is_filled(cell: Any) -> bool:
    """Return whether the cell holds anything. An empty text counts, as it does for Excel's COUNTA."""
    return bool(cell.value != "" or cell.ctype == xlrd.XL_CELL_TEXT)


def _value(xlrd_book: Any, cell: Any) -> Any:
    """Return a cell's value as a grid holds it: an error as its text, and a number as its format shows it."""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
        return as_formatted(float(cell.value), _number_format(xlrd_book, cell), from_1904=bool(xlrd_book.datemode))
    return cell.value


def _number_format(xlrd_book: Any, cell: Any) -> str:
    """Return the number format of the cell's style, which xlrd calls its XF. If that has none, go by its type."""
    has_a_style = 0 <= cell.xf_index < len(xlrd_book.xf_list)
    if has_a_style:
        style = xlrd_book.xf_list[cell.xf_index]
        number_format = xlrd_book.format_map.get(style.format_key)
        if number_format and number_format.format_str:
            return str(number_format.format_str)
    return "yyyy-mm-dd" if cell.ctype == xlrd.XL_CELL_DATE else "General"
