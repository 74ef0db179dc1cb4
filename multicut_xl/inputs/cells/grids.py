"""A `Grid` is a block of cells from any source, and knows how to say where each cell is."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any

from multicut_xl.faults import Fault
from multicut_xl.settings import SETTING_SPECS
from multicut_xl.tables import TABLE_SPECS

TABLE_NAMES = tuple(TABLE_SPECS)
# Each name that a workbook may give an input, with the format version that brought it.
FIRST_FORMAT_BY_INPUT = {name: spec.since_format for name, spec in TABLE_SPECS.items()}
FIRST_FORMAT_BY_INPUT |= {name: spec.since_format for name, spec in SETTING_SPECS.items()}
FIRST_FORMAT_BY_INPUT |= {"format_version": 1, "example_rows": 2}
INPUT_NAMES = tuple(FIRST_FORMAT_BY_INPUT)
# How far past a named table to look for cells that were meant to be in it.
MARGIN_ROWS_BELOW = 3
MARGIN_COLUMNS_BESIDE = 1

MergedBlock = tuple[int, int, int, int]  # The top, left, bottom and right of a block of merged cells.


@dataclass(frozen=True, eq=False)
class Grid:
    """Holds cells by row. The first is at row `top` and column `left` of `sheet`, counted from 1.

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
    hidden_rows: Container[int] = ()
    merged_blocks: Iterable[MergedBlock] = ()
    separator: str = ""
    file: str = ""

    def is_inside_range(self, row: int, column: int) -> bool:
        """Return whether the cell is in the range itself, and not in the margin below or beside the range."""
        if row < self.top or column < self.left:
            return False
        if self.height is not None and row >= self.top + self.height:
            return False
        return self.width is None or column < self.left + self.width

    def message_at(self, row: int, column: int, text: str, heading: str = "") -> Fault:
        """Return the text as a fault that names its cell: `Items!C14`, or `orders.csv row 14, column C (Width)`."""
        if not self.sheet:
            return Fault(text, self._place_in_words(row, column, heading))
        cell = f"{column_letters(column)}{row}"
        is_one_word = re.fullmatch(r"\w+", self.sheet)
        sheet = self.sheet if is_one_word else f"'{self.sheet}'"
        if self.file:  # The fault gets no link to its cell, as that would lead to the wrong workbook.
            return Fault(text, f"{self.file} {sheet}!{cell}")
        return Fault(text, f"{sheet}!{cell}", self.sheet, cell)

    def _place_in_words(self, row: int, column: int, heading: str) -> str:
        """Return where a cell is that is on no sheet, as in `orders.csv row 14, column C (Width)`.

        A frame or a formula's arguments start at row 0, the header, which is not named. Their columns have no letters.
        """
        has_letters = self.top > 0
        places = []
        if row != 0:
            places.append(f"row {row}")
        if has_letters and heading:
            places.append(f"column {column_letters(column)} ({heading})")
        elif has_letters:
            places.append(f"column {column_letters(column)}")
        elif heading:
            places.append(f"column {heading}")
        return f"{self.source} {', '.join(places)}".strip()


def column_letters(column: int) -> str:
    """Return the column's name in Excel: 1 is A, and 27 is AA."""
    letters = ""
    while column > 0:
        column, last_letter = divmod(column - 1, len(ascii_uppercase))
        letters = ascii_uppercase[last_letter] + letters
    return letters


def is_input_name(name: str) -> bool:
    """Return whether the reader needs the cells of a workbook's name, such as `Items` or `'Week 2'!demand`."""
    without_sheet = name.split("!")[-1]
    return without_sheet.lower() in INPUT_NAMES
