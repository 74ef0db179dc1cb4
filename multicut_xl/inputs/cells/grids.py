"""A block of cells from any source, and where each one is."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import Any

from multicut_xl.faults import Fault
from multicut_xl.settings import SPECS
from multicut_xl.tables import TABLE_SPECS

TABLES = tuple(TABLE_SPECS)
# Each name that a workbook may give an input, with the format version that brought it.
SINCE = {name: spec.since for specs in (TABLE_SPECS, SPECS) for name, spec in specs.items()}
SINCE |= {"format_version": 1, "example_rows": 2}
INPUT_NAMES = tuple(SINCE)
# How far past a named table to look for cells that were meant to be in it.
ROWS_BELOW = 3
COLUMNS_BESIDE = 1

Merged = tuple[int, int, int, int]  # The top, left, bottom and right of a block of merged cells.


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells by row, the first of them at row `top` and column `left` of `sheet`, counted from 1.

    A cell is None, text, a number or a date; an error value is its text, such as `#N/A`. A row is a sequence, of
    any length, or a dict by column, and empty rows at the end may be left off. `height` and `width` are the named
    range's own: `rows` should go on for `ROWS_BELOW` and `COLUMNS_BESIDE` past them. Cells that are on no sheet have a
    `source` instead. `hidden` has the numbers of the rows that the planner cannot see, and `merged` the merged
    blocks. `separator` is a text file's. `file` names any other file than the items'.
    """

    rows: Iterable[Any]
    sheet: str = ""
    top: int = 1
    left: int = 1
    height: int | None = None
    width: int | None = None
    source: str = ""
    hidden: Container[int] = ()
    merged: Iterable[Merged] = ()
    separator: str = ""
    file: str = ""

    def covers(self, row: int, column: int) -> bool:
        """Return whether the cell is in the range itself, and not in its margin."""
        in_rows = row >= self.top and (self.height is None or row < self.top + self.height)
        in_columns = column >= self.left and (self.width is None or column < self.left + self.width)
        return in_rows and in_columns

    def fault(self, row: int, column: int, text: str, heading: str = "") -> Fault:
        """Return the text as a fault that names the cell in the way that suits its source."""
        if self.sheet:
            cell = f"{column_letters(column)}{row}"
            sheet = self.sheet if re.fullmatch(r"\w+", self.sheet) else f"'{self.sheet}'"
            if self.file:  # A link would lead to the wrong workbook.
                return Fault(text, f"{self.file} {sheet}!{cell}")
            return Fault(text, f"{sheet}!{cell}", self.sheet, cell)
        parts = [f"row {row}"] if row else []
        if self.top > 0:
            parts.append(f"column {column_letters(column)}" + (f" ({heading})" if heading else ""))
        elif heading:  # In a frame or a formula's arguments, the header is no row, and columns have only names.
            parts.append(f"column {heading}")
        return Fault(text, f"{self.source} {', '.join(parts)}".strip())


def column_letters(column: int) -> str:
    """Return the column's name in Excel: 1 is A, and 27 is AA."""
    letters = ""
    while column > 0:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def is_input(name: str) -> bool:
    """Return whether the reader needs the cells of a workbook's name, such as `Items` or `'Week 2'!demand`."""
    return name.rpartition("!")[2].lower() in INPUT_NAMES
