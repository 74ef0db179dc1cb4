"""This module describes a saved workbook of any file type: its sheets, its names and its cells' values."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from functools import lru_cache
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from multicut_xl.inputs.cells.grids import MergedBlock
from multicut_xl.inputs.cells.numbers import WEIGHT_AREA_AND_BULK_UNITS, unit_named
from multicut_xl.inputs.cells.values import From1904, Percent, number_text

T = TypeVar("T")
SavedRow = tuple[int, dict[int, Any]]  # This is a filled row's number, and its filled cells by column.

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384
_LAST_DAY = 2_957_003  # The year 9999 ends here, counted from 1904.
# Counted from 1904, the numbers between these are days from 1986 to 2090.
_FIRST_LIKELY_DAY = 30_000
_LAST_LIKELY_DAY = 68_000
_WORD_AFTER_DIGITS = re.compile(r'(?<=[0#])[\\ ]*"(?P<word>[^"]+)"')  # This finds `kg` in the format `0 "kg"`.
# In a number format, this matches quoted text, a part in brackets, an escaped sign and the decimals of seconds.
_TEXT_OR_SPLIT_SECONDS = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.|s\.0+')


class Damage(Exception):
    """A part of a file cannot be read. The message says which, and why."""


class CachedStream(Generic[T]):
    """This reads a stream only as far as it is asked for, and keeps what it has read, so it can be read again."""

    def __init__(self, stream: Iterable[T]) -> None:
        self._stream = iter(stream)
        self._kept: list[T] = []

    def __getitem__(self, index: int) -> T:
        """Return the element at this index, and read on to it first if need be."""
        unread_count = index + 1 - len(self._kept)
        if unread_count > 0:
            self._kept.extend(islice(self._stream, unread_count))
        return self._kept[index]

    def __iter__(self) -> Iterator[T]:
        """Yield the elements from the start: first those that are kept, and then the rest of the stream."""
        index = 0
        while True:
            if index == len(self._kept):
                try:
                    self._kept.append(next(self._stream))
                except StopIteration:
                    return
            yield self._kept[index]
            index += 1


class SavedSheet(NamedTuple):
    """This is a sheet of a saved workbook.

    `hidden_rows` has the numbers of the rows that the planner cannot see. `formula_cells` has the row and column of
    each formula, or is None if the file does not tell. These two and `merged_blocks` are complete only once the
    `rows` have been read.
    """

    name: str
    rows: CachedStream[SavedRow]
    visible: bool
    hidden_rows: Container[int] = ()
    merged_blocks: Sequence[MergedBlock] = ()
    formula_cells: Container[tuple[int, int]] | None = None

    @property
    def is_empty(self) -> bool:
        """Return whether the sheet has no filled row. This reads no further than the first."""
        first_row = next(iter(self.rows), None)
        return first_row is None


class ExcelTable(NamedTuple):
    """This is an Excel table. Its `address` covers the header, the body and so many `total_rows` at the bottom."""

    sheet: str
    address: str
    columns: list[str]
    total_rows: int


@dataclass(frozen=True)
class Workbook:
    """This is a saved workbook.

    `formula_by_name` says what each defined name refers to. A name that is scoped to a sheet is spelt `Sheet!name`.
    """

    sheets: list[SavedSheet]
    formula_by_name: dict[str, str]
    tables: dict[str, ExcelTable]

    @property
    def names(self) -> list[str]:
        """Return the names of the workbook's Excel tables, and then its defined names."""
        return [*self.tables, *self.formula_by_name]


class Block(NamedTuple):
    """A block is a rectangle of a sheet's cells, edges included. An Excel table's body `has_header_above`."""

    sheet: SavedSheet
    top: int = 1
    left: int = 1
    bottom: int = LAST_ROW
    right: int = LAST_COLUMN
    has_header_above: bool = False

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def is_one_cell(self) -> bool:
        return self.height == 1 and self.width == 1

    def rows(self) -> Iterator[SavedRow]:
        """Yield the number and the filled cells of each row that has any in the block."""
        for row_number, cells in self.sheet.rows:
            if row_number > self.bottom:
                return
            if row_number < self.top:
                continue
            cells_in_block = {column: cell for column, cell in cells.items() if self.left <= column <= self.right}
            if cells_in_block:
                yield row_number, cells_in_block


def as_formatted(number: float, number_format: str, from_1904: bool) -> Any:
    """Return what a number format makes of a value: a date, a time, a percentage, or a text such as "5 kg" or "00120".

    `from_1904` says that the workbook counts its days from 1904.
    """
    if _is_date_format(number_format) and 0 <= number < _LAST_DAY:
        epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
        return from_excel(number, epoch, is_timedelta_format(number_format))
    unit = _unit_in_format(number_format)
    if unit:
        return f"{number_text(number)} {unit}"
    if number_format.endswith("%") and not number_format.endswith("\\%"):  # An escaped % is only a sign.
        return Percent(number)
    pads_with_zeros = len(number_format) > 1 and number_format.strip("0") == ""  # This is a format such as `00000`.
    if pads_with_zeros and number.is_integer() and number >= 0:
        return str(int(number)).zfill(len(number_format))
    if from_1904 and _FIRST_LIKELY_DAY <= number < _LAST_LIKELY_DAY:  # It may be a date that has lost its format.
        return From1904(number)  # This is still a number, but is marked with the year that its days count from.
    return number


@lru_cache(maxsize=256)
def _unit_in_format(number_format: str) -> str:
    """Return the unit that a format such as `0 "kg"` shows, or "" if it shows none or counts pieces."""
    match = _WORD_AFTER_DIGITS.search(number_format)
    if match and unit_named(match["word"]) in WEIGHT_AREA_AND_BULK_UNITS:
        return match["word"].strip()
    return ""


@lru_cache(maxsize=256)
def _is_date_format(number_format: str) -> bool:
    """Return whether a number format shows a date or a time.

    Other programs leave words unquoted, as in `0 Stk` or `Standard`, and openpyxl takes their letters for seconds or
    days. So a format that shows the digits of a number is no date.
    """
    for_positive_numbers = number_format.partition(";")[0].lower()
    placeholders = _TEXT_OR_SPLIT_SECONDS.sub("", for_positive_numbers)
    shows_a_number = re.search("[0#]|standard", placeholders)
    return is_date_format(number_format) and not shows_a_number


def as_time_if_dateless(moment: datetime) -> datetime | time:
    """Return the moment, or just its time if it is on the day from which Excel counts.

    A file that spells out its dates holds the time of day 06:00 as `1899-12-31T06:00`, or as `1904-01-01T06:00`.
    """
    is_on_day_zero = moment.year < 1900 or moment.date() == MAC_EPOCH.date()
    return moment.time() if is_on_day_zero else moment
