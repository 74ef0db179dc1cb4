"""A saved workbook of any format: its sheets, its names and its cells' values."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from functools import lru_cache
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from multicut_xl.inputs.cells.grids import Merged
from multicut_xl.inputs.cells.numbers import NOT_PIECES, unit_named
from multicut_xl.inputs.cells.values import From1904, Percent, figure

T = TypeVar("T")

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384
_LAST_DAY = 2_957_003  # The year 9999 ends here, counted from 1904.


class Damage(Exception):
    """A part of a file cannot be read. The message says which, and why."""


class Replay(Generic[T]):
    """A stream that is read only as far as it is asked for, and only once however often it is asked."""

    def __init__(self, stream: Iterator[T]) -> None:
        self._stream = stream
        self._seen: list[T] = []

    def __getitem__(self, index: int) -> T:
        if index >= len(self._seen):
            self._seen += islice(self._stream, index + 1 - len(self._seen))
        return self._seen[index]

    def __iter__(self) -> Iterator[T]:
        index = 0
        while True:
            if index == len(self._seen):
                self._seen += islice(self._stream, 1)
                if index == len(self._seen):
                    return
            yield self._seen[index]
            index += 1


class SavedSheet(NamedTuple):
    """A sheet of a saved workbook. `rows` has each filled row's number, and its filled cells by column.

    `hidden` and `merged` are as in a `Grid`. `formula_cells` has the row and column of each formula, or is None if
    the format does not tell. All three are complete only once the rows have been read.
    """

    name: str
    rows: Replay[tuple[int, dict[int, Any]]]
    visible: bool
    hidden: Container[int] = ()
    merged: Sequence[Merged] = ()
    formula_cells: Container[tuple[int, int]] | None = None


class ExcelTable(NamedTuple):
    sheet: str
    address: str
    columns: list[str]
    total_rows: int


@dataclass(frozen=True)
class Workbook:
    """A saved workbook. `formulas` says what each name refers to, and a name scoped to a sheet is `Sheet!name`."""

    sheets: list[SavedSheet]
    formulas: dict[str, str]
    tables: dict[str, ExcelTable]


class Block(NamedTuple):
    """Cells of a sheet, edges included. A `headless` one is an Excel table's rows, with their header just above."""

    sheet: SavedSheet
    top: int = 1
    left: int = 1
    bottom: int = LAST_ROW
    right: int = LAST_COLUMN
    headless: bool = False

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    def rows(self) -> Iterator[tuple[int, dict[int, Any]]]:
        """Yield the number and the filled cells of each row that has any in the block."""
        for at, cells in self.sheet.rows:
            if at > self.bottom:
                return
            if at < self.top:
                continue
            own = {n: cell for n, cell in cells.items() if self.left <= n <= self.right}
            if own:
                yield at, own


def as_formatted(number: float, code: str, from_1904: bool) -> Any:
    """Return what a number format makes of a value: a date, a time, a percentage, a weight, an area, or 00120."""
    if _is_date(code) and 0 <= number < _LAST_DAY:
        return from_excel(number, MAC_EPOCH if from_1904 else WINDOWS_EPOCH, is_timedelta_format(code))
    if _unit_in(code):
        return f"{figure(number)} {_unit_in(code)}"
    if code.endswith("%") and not code.endswith("\\%"):
        return Percent(number)
    if len(code) > 1 and not code.strip("0") and number.is_integer() and number >= 0:
        return f"{int(number):0{len(code)}}"
    return From1904(number) if from_1904 and 30_000 <= number < 68_000 else number  # Perhaps a date without its format.


@lru_cache(maxsize=256)
def _unit_in(code: str) -> str:
    """Return the unit that a format such as `0 "kg"` shows, unless it is pieces."""
    word = re.search(r'(?<=[0#])[\\ ]*"([^"]+)"', code)
    return word[1].strip() if word and unit_named(word[1]) in NOT_PIECES else ""


@lru_cache(maxsize=256)
def _is_date(code: str) -> bool:
    """Return whether a number format shows a date or a time.

    Other programs leave words unquoted, as in `0 Stk`, and their letters would pass for seconds or days.
    """
    bare = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.|s\.0+', "", code.partition(";")[0].lower())
    return is_date_format(code) and not re.search("[0#]|standard", bare)


def without_day_zero(moment: datetime) -> datetime | time:
    """Return just the time of a moment on the day from which Excel counts, which is how text holds a time of day."""
    return moment.time() if moment.year < 1900 or moment.date() == MAC_EPOCH.date() else moment
