"""This reads an open workbook's cells as they would be read from the saved file, where their bare values would mislead.

A plain read gives an error value as an empty cell, rounds currency to four decimals, and ignores number formats.
xlwings' option `err_to_str` is no cure: on a Mac it fails on several rows, and on Windows #SPILL! becomes a number.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.areas import Rows, address
from multicut_xl.excel.live.blocks import FormattedNumber
from multicut_xl.inputs.formats.workbooks import as_formatted
from multicut_xl.report.drawing.layout import Area

ERRORS_BY_NUMBER = {
    2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!", 2042: "#N/A",
    2045: "#SPILL!", 2050: "#CALC!",
}  # fmt: skip


def read_as_saved_file_would(workbook: Any, sheet_name: str, area: Area) -> Rows:
    """Return the area's values, with an error value as its text, currency unrounded, and number formats heeded."""
    rows, readable_parts = blocks.read_with_readable_parts(workbook, sheet_name, area)
    if not rows:
        return rows
    from_1904 = counts_from_1904(workbook)
    # The macro MisreadCells lists the cells that a plain read gets wrong. It would fail on a cell that is formatted as
    # a date but holds a number such as 20261228, which needs no correcting. `readable_parts` leave such cells out.
    for part in readable_parts:
        answer = blocks.run_macro(workbook, "MisreadCells", sheet_name, address(part))
        rows_from_part = rows[part.top - area.top :]  # The slice shares its rows, so `rows` is corrected too.
        columns_before_part = part.left - area.left
        _correct_misread_cells(rows_from_part, columns_before_part, answer, from_1904)
    if from_1904:
        _wrap_possible_1904_dates(rows)
    return rows


def _wrap_possible_1904_dates(rows: Rows) -> None:
    """Wrap each bare number that may be a date in `From1904`, a float that remembers that its days count from 1904."""
    for row in rows:
        # The format General changes nothing else, so the numbers are only wrapped.
        row[:] = [_with_format(value, "General", from_1904=True) for value in row]


def counts_from_1904(workbook: Any) -> bool:
    """Return whether the workbook counts its dates from 1904. xlwings cannot say, so Excel is asked directly."""
    with suppress(AttributeError):
        return bool(workbook.api.Date1904)  # Windows
    return bool(workbook.api.date_1904.get())  # Mac


def _correct_misread_cells(rows: Rows, columns_before: int, answer: str, from_1904: bool) -> None:
    """Correct the rows in place, by the answer of the macro MisreadCells.

    The answer's row 1 is the first of `rows`, and its column 1 is the first after `columns_before`.
    """
    misread_cells, *stretches = answer.split("\t")
    for cell in misread_cells.split():  # For example, `3,2,#2042` says that row 3, column 2 holds the error #N/A.
        row_number, column_number, true_value = cell.split(",")
        row = rows[int(row_number) - 1]
        index = columns_before + int(column_number) - 1
        row[index] = _parse_true_value(true_value)
    for stretch in stretches:  # For example, `2,9,4,0%` says that rows 2 to 9 of column 4 have the number format 0%.
        first_row, last_row, column_number, number_format = stretch.split(",", maxsplit=3)
        index = columns_before + int(column_number) - 1
        for row in rows[int(first_row) - 1 : int(last_row)]:
            row[index] = _with_format(row[index], number_format, from_1904)


def _with_format(value: Any, number_format: str, from_1904: bool) -> Any:
    """Return what a number format makes of a bare number: 120 under `00000` is "00120". Leave any other value.

    `from_1904` says that the workbook counts its dates from 1904.
    """
    if type(value) is not float:  # A subclass of float, such as `Percent`, has had its format already.
        return value
    formatted = as_formatted(value, number_format, from_1904)
    if isinstance(formatted, str):
        return FormattedNumber.of(formatted, value)  # It is the text, and `float` still gives the number.
    return formatted


def _parse_true_value(text: str) -> str | float:
    """Read one value in the answer of MisreadCells: an error such as `#2042`, an item code, or a number."""
    if text.startswith("#"):
        return ERRORS_BY_NUMBER.get(int(text[1:]), "#UNKNOWN!")
    if text.startswith("'"):  # The first release's macro puts an apostrophe before an item code: '00120.
        item_code = text[1:]
        return FormattedNumber.of(item_code, float(item_code))
    return float(text)
