"""The cells and names of an Excel 97-2003 file."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.inputs.formats.workbooks import LAST_ROW, Damage, Replay, SavedSheet, Workbook, as_formatted

_LAST_XLS_ROW = 65_536
_BROKEN = "#REF!"


def open_xls(content: bytes) -> Workbook:
    # Left alone, xlrd logs to standard output, which may be carrying JSON.
    # What it calls corruption is a table of sectors that some exporters miscount, and that Excel accepts.
    options = {"formatting_info": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)
    except Exception as error:
        raise Damage(f"its records, in the format of Excel 97-2003, are cut short or garbled ({error})") from error
    sheets = [_sheet(book, sheet) for sheet in book.sheets()]
    formulas = {}
    for name in book.name_obj_list:
        prefix = f"{sheets[name.scope].name}!" if name.scope >= 0 else ""
        formulas[prefix + name.name] = _formula(name.result, sheets)
    return Workbook(sheets, formulas, {})


def _sheet(book: Any, sheet: Any) -> SavedSheet:
    hidden = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
    merged = [(top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells]
    return SavedSheet(sheet.name, Replay(_rows(book, sheet)), sheet.visibility == 0, hidden, merged)


def _formula(result: Any, sheets: list[SavedSheet]) -> str:
    """Return what xlrd made of a name, as the formula that a newer file would hold."""
    if not result:
        return _BROKEN
    if result.kind == xlrd.oSTRG and result.value is not None:
        return f'"{result.value}"'
    if result.kind == xlrd.oNUM and result.value is not None:
        return repr(result.value)
    if result.kind != xlrd.oREF or len(result.value or ()) != 1:
        return result.text if "(" in result.text else _BROKEN
    sheet, _, top, bottom, left, right = result.value[0].coords
    if sheet < 0:
        return _BROKEN
    if bottom == _LAST_XLS_ROW:
        bottom = LAST_ROW
    title = sheets[sheet].name.replace("'", "''")
    return f"'{title}'!{column_letters(left + 1)}{top + 1}:{column_letters(right)}{bottom}"


def _rows(book: Any, sheet: Any) -> Iterator[tuple[int, dict[int, Any]]]:
    for at, row in enumerate(sheet.get_rows(), 1):
        cells = {n: _value(book, cell) for n, cell in enumerate(row, 1) if _is_filled(cell)}
        if cells:
            yield at, cells


def _is_filled(cell: Any) -> bool:
    return bool(cell.value != "" or cell.ctype == xlrd.XL_CELL_TEXT)


def _value(book: Any, cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
        return cell.value
    return as_formatted(float(cell.value), _number_format(book, cell), bool(book.datemode))


def _number_format(book: Any, cell: Any) -> str:
    if 0 <= cell.xf_index < len(book.xf_list):
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        if style and style.format_str:
            return str(style.format_str)
    return "yyyy-mm-dd" if cell.ctype == xlrd.XL_CELL_DATE else "General"
