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
# In a grid without addresses, such as a pandas frame, the columns have no letters and the header row has no number.
_UNNUMBERED_HEADER_ROW = 0
TOP_WITHOUT_ADDRESSES = _UNNUMBERED_HEADER_ROW

MergedBlock = tuple[int, int, int, int]  # The top, left, bottom and right of a block of merged cells.


@dataclass(frozen=True, eq=False)
class Grid:
    """Holds cells by row. The first is at row `top` and column `left` of `sheet`, counted from 1.

    A cell is None, text, a number or a date; an error value is its text, such as `#N/A`. A row is a sequence, of
    any length, or a dict by column, and empty rows at the end may be left off. Only a named range has a `height` and a
    `width`, and its `rows` should take in the margin below and beside it too.

    Cells that are on no sheet have a `source` instead, such as a file's name. Those from a pandas frame or a formula's
    arguments have no addresses either: their `top` is `TOP_WITHOUT_ADDRESSES`. `separator` is a text file's. `file`
    is set only if the table came in a separate file, and is that file's name.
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

    @property
    def is_named_range(self) -> bool:
        """Return whether the grid is a workbook's named range. A whole sheet or file has no set height."""
        return self.height is not None

    @property
    def origin_name(self) -> str:
        """Return the name of the file or frame that the cells came from. It is "" for the main workbook."""
        return self.file or self.source

    def is_inside_range(self, row: int, column: int) -> bool:
        """Return whether the cell is in the range itself, and not in the margin below or beside the range."""
        if row < self.top or column < self.left:
            return False
        if self.height is not None and row >= self.top + self.height:
            return False
        return self.width is None or column < self.left + self.width

    def message_at(self, row: int, column: int, text: str, header: str = "") -> Fault:
        """Return a message that names its cell: `Items!C14`, or `orders.csv row 14, column C (Width)`.

        Nothing is recorded. The caller may file the message as a fault or as a note.
        """
        if not self.sheet:
            return Fault(text, self._place_in_words(row, column, header))
        cell = f"{column_letters(column)}{row}"
        is_one_word = re.fullmatch(r"\w+", self.sheet)
        sheet = self.sheet if is_one_word else f"'{self.sheet}'"
        if self.file:  # The message gets no link to its cell, because that would lead to the wrong workbook.
            return Fault(text, f"{self.file} {sheet}!{cell}")
        return Fault(text, f"{sheet}!{cell}", self.sheet, cell)

    def _place_in_words(self, row: int, column: int, header: str) -> str:
        """Return where a cell is that is on no sheet, as in `orders.csv row 14, column C (Width)`."""
        has_letters = self.top != TOP_WITHOUT_ADDRESSES
        places = []
        if row != _UNNUMBERED_HEADER_ROW:
            places.append(f"row {row}")
        if has_letters and header:
            places.append(f"column {column_letters(column)} ({header})")
        elif has_letters:
            places.append(f"column {column_letters(column)}")
        elif header:
            places.append(f"column {header}")
        return f"{self.source} {', '.join(places)}".strip()


def column_letters(column: int) -> str:
    """Return the column's name in Excel: 1 is A, and 27 is AA."""
    letters = ""
    while column > 0:
        column, last_letter = divmod(column - 1, len(ascii_uppercase))
        letters = ascii_uppercase[last_letter] + letters
    return letters


def is_input_name(name: str) -> bool:
    """Return whether a workbook's name is that of an input, such as `Items` or `'Week 2'!demand`."""
    without_sheet = name.split("!")[-1]
    return without_sheet.lower() in INPUT_NAMES
