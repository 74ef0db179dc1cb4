"""What an open workbook's cells mean, where their bare values would mislead. The saved file's reader sets the rules."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from multicut_xl.excel.live import blocks
from multicut_xl.inputs.formats.workbooks import as_formatted
from multicut_xl.report.drawing.layout import Area

ERRORS = {
    2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!", 2042: "#N/A",
    2045: "#SPILL!", 2050: "#CALC!",
}  # fmt: skip


def read_inputs(book: Any, name: str, area: Area) -> blocks.Rows:
    """Read as `blocks.read` does, but give an error value as its text, keep currency's decimals, and heed formats."""
    rows, parts = blocks.read_in_parts(book, name, area)
    if not rows:
        return rows
    from_1904 = counts_from_1904(book)
    for part in parts:
        # Not xlwings' err_to_str: on a Mac it fails on several rows, and on Windows it takes #SPILL! for a number.
        misread = blocks.macro(book, "MisreadCells", name, blocks.address(part))
        _correct(rows[part.top - area.top :], part.left - area.left, misread, from_1904)
    if from_1904:  # Excel allows for 1904 only where a cell is formatted as a date.
        return [[_meant(value, "General", True) for value in values] for values in rows]
    return rows


def _correct(rows: blocks.Rows, skipped: int, misread: str, from_1904: bool) -> None:
    """Apply the macro's answer. It counts from 1, from the first of these rows and after the `skipped` columns."""
    cells, *formats = misread.split("\t")
    for entry in cells.split():
        row, column, value = entry.split(",")
        rows[int(row) - 1][skipped + int(column) - 1] = _true_value(value)
    for entry in formats:
        first, last, column, code = entry.split(",", 3)
        at = skipped + int(column) - 1
        for values in rows[int(first) - 1 : int(last)]:
            values[at] = _meant(values[at], code, from_1904)


def counts_from_1904(book: Any) -> bool:
    """Tell whether the workbook counts its dates from 1904. xlwings cannot, so each system is asked its own way."""
    with suppress(AttributeError):
        return bool(book.api.Date1904)
    return bool(book.api.date_1904.get())


def _meant(value: Any, code: str, from_1904: bool) -> Any:
    if type(value) is not float:
        return value
    meant = as_formatted(value, code, from_1904)
    return blocks.Code.of(meant, value) if isinstance(meant, str) else meant


def _true_value(text: str) -> str | float:
    """Read a value of the macro's answer. That of the first release marks an item code with an apostrophe."""
    if text.startswith("#"):
        return ERRORS.get(int(text[1:]), "#UNKNOWN!")
    return blocks.Code.of(text[1:], float(text[1:])) if text.startswith("'") else float(text)
