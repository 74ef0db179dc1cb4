"""This module works out the worksheet functions with which planners make a named range grow.

An argument is a `Block` of cells, a number or a text, or None if it was left out. Where Excel would give an error
value such as #REF!, a function raises one of Python's errors.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from datetime import date, time, timedelta
from typing import Any

from multicut_xl.inputs.cells.values import UNSAVED_FORMULA_RESULT
from multicut_xl.inputs.formats.workbooks import LAST_COLUMN, LAST_ROW, Block

# To find the last number or text in a range, planners MATCH something that is at least this far on in the sort order.
_BEYOND_ANY_NUMBER = 1e9
_BEYOND_ANY_TEXT = "zz"
_MOST_REPEATS = 255  # REPT only serves to make such a text, so a longer one would be a waste of memory.
_MOST_STARS = 2  # A pattern with more wildcards could take very long to match.


class UnsupportedFormula(Exception):
    """A formula uses something that only Excel can work out. The message names that thing."""


def as_value(argument: Any) -> Any:
    """Return the argument itself, or the content of the one cell that it refers to, which is None if it is empty.

    Raise `UnsupportedFormula` for a range of several cells, or for a formula whose result was not saved.
    """
    if isinstance(argument, Block) and not argument.is_one_cell:
        raise UnsupportedFormula("an array formula")
    value = next(_filled_values(argument), None)
    if value == UNSAVED_FORMULA_RESULT:
        raise UnsupportedFormula("a cell with no stored value")
    return value


def as_number(argument: Any) -> float:
    """Return the argument, or the one cell that it refers to, as a number. An empty one is 0."""
    value = as_value(argument)
    return float(value) if value else 0.0


def _as_block(argument: Any) -> Block:
    """Return an argument that has to be a range of cells. Anything else raises `TypeError`, for Excel's #VALUE!."""
    if not isinstance(argument, Block):
        raise TypeError("#VALUE!")
    return argument


def _filled_values(*arguments: Any) -> Iterator[Any]:
    """Yield each argument, or for a range, each of its filled cells."""
    for argument in arguments:
        if isinstance(argument, Block):
            for _row_number, cells in argument.rows():
                yield from cells.values()
        else:
            yield argument


def _is_number(cell: Any) -> bool:
    """Return whether Excel holds the cell as a number, as it does dates and times too."""
    return isinstance(cell, float | date | time | timedelta)


def _offset(reference: Any, down: Any, across: Any, height: Any = None, width: Any = None) -> Block:
    """Work out OFFSET: the range `reference`, moved down and across, with a new height or width if one is given."""
    start = _as_block(reference)
    top = start.top + int(as_number(down))
    left = start.left + int(as_number(across))
    row_count = start.height if height is None else int(as_number(height))
    column_count = start.width if width is None else int(as_number(width))
    bottom = top + row_count - 1
    right = left + column_count - 1
    rows_are_on_the_sheet = 1 <= top <= bottom <= LAST_ROW
    columns_are_on_the_sheet = 1 <= left <= right <= LAST_COLUMN
    if not rows_are_on_the_sheet or not columns_are_on_the_sheet:
        raise LookupError("#REF!")
    return Block(start.sheet, top, left, bottom, right)


def _index(reference: Any, row: Any, column: Any = None) -> Block:
    """Work out INDEX: the cell at this row and column of a range, counted from 1. A 0 takes every row or column."""
    block = _as_block(reference)
    row_number = int(as_number(row))
    column_number = int(as_number(column))
    if column is None and block.height == 1:  # In a range of one row, a single number counts along the row.
        column_number = row_number
        row_number = 0
    row_is_in_range = 0 <= row_number <= block.height
    column_is_in_range = 0 <= column_number <= block.width
    if not row_is_in_range or not column_is_in_range:
        raise LookupError("#REF!")
    if row_number:
        block = _offset(block, down=row_number - 1, across=0, height=1)
    if column_number:
        block = _offset(block, down=0, across=column_number - 1, width=1)
    return block


def _match(wanted: Any, reference: Any, match_type: Any = 1.0) -> float:
    """Work out MATCH: the position in a row or column of the first cell that matches, if `match_type` is 0.

    Of the other types, only the idioms for the last filled cell are known. MATCH(9E+307, A:A) finds the last number.
    MATCH("zzz", A:A) and MATCH("*", A:A, -1) find the last text. With no such cell, `ValueError` stands for #N/A.
    """
    wanted = as_value(wanted)
    match_type = as_number(match_type)
    cells = _cells_by_position(_as_block(reference))
    if match_type == 0:
        return min(position for position, cell in cells.items() if _matches(cell, wanted))
    if match_type > 0 and isinstance(wanted, float) and wanted >= _BEYOND_ANY_NUMBER:
        return max(position for position, cell in cells.items() if _is_number(cell))
    is_beyond_any_text = match_type > 0 and isinstance(wanted, str) and wanted.lower() >= _BEYOND_ANY_TEXT
    is_any_text_from_the_end = match_type < 0 and wanted == "*"
    if is_beyond_any_text or is_any_text_from_the_end:
        return max(position for position, cell in cells.items() if isinstance(cell, str))
    raise UnsupportedFormula("MATCH in a sorted list")


def _cells_by_position(block: Block) -> dict[int, Any]:
    """Return the filled cells of one row or one column, by their position along it from 1."""
    if block.height > 1 and block.width > 1:
        raise ValueError("#N/A")
    by_position = {}
    for row_number, cells in block.rows():
        down = row_number - block.top
        for column, cell in cells.items():
            across = column - block.left
            by_position[1 + down + across] = cell  # One of the two is always 0.
    return by_position


def _count_if(reference: Any, criterion: Any) -> float:
    """Work out COUNTIF for the criteria that measure a table: "<>", "", ">0", ">=0", or a value to match."""
    block = _as_block(reference)
    cells = list(_filled_values(block))
    criterion = as_value(criterion)
    if criterion == "<>":  # This counts the cells that are not empty.
        return len(cells)
    if criterion in ("", None):  # This counts the blank cells, among them those with an empty text.
        not_blank = [cell for cell in cells if cell != ""]
        return block.height * block.width - len(not_blank)
    if criterion == ">0":
        return sum(1 for figure in _comparable_numbers(cells) if figure > 0)
    if criterion == ">=0":
        return sum(1 for figure in _comparable_numbers(cells) if figure >= 0)
    if isinstance(criterion, str) and criterion.startswith(("<", "=", ">")):
        raise UnsupportedFormula(f'COUNTIF with "{criterion}"')
    return sum(1 for cell in cells if _matches(cell, criterion))


def _comparable_numbers(cells: list[Any]) -> Iterator[float]:
    """Yield the cells that are numbers, for comparing with 0. A date or a time is above 0, so 1 stands in for it."""
    for cell in cells:
        if isinstance(cell, float):
            yield cell
        elif _is_number(cell):
            yield 1.0


def _matches(cell: Any, wanted: Any) -> bool:
    """Return whether the cell matches as in Excel: text in any case, and with the wildcards * and ?."""
    both_are_text = isinstance(cell, str) and isinstance(wanted, str)
    if not both_are_text:
        return bool(cell == wanted)
    if wanted.count("*") > _MOST_STARS:
        raise UnsupportedFormula(f'the pattern "{wanted}"')
    pattern = re.escape(wanted).replace(r"\*", ".*").replace(r"\?", ".")
    return re.fullmatch(pattern, cell, re.IGNORECASE | re.DOTALL) is not None


def _count_filled(*arguments: Any) -> int:
    """Work out COUNTA: how many of the cells are filled."""
    return sum(1 for _ in _filled_values(*arguments))


def _count_numbers(*arguments: Any) -> int:
    """Work out COUNT: how many of the cells are numbers."""
    return sum(1 for cell in _filled_values(*arguments) if _is_number(cell))


def _plain_numbers(*arguments: Any) -> list[float]:
    """Return the plain numbers among the arguments of MAX or MIN.

    A name's formula uses MAX and MIN to compare counts of rows or columns. A truth value, a date or a percentage is no
    such count. The type is tested exactly because `bool` is a kind of `int`, and our class `Percent` a kind of `float`.
    """
    return [cell for cell in _filled_values(*arguments) if type(cell) in (int, float)]


def _row(reference: Any) -> int:
    """Work out ROW: the number of a range's only row."""
    block = _as_block(reference)
    if block.height > 1:
        raise UnsupportedFormula("an array formula")
    return block.top


def _column(reference: Any) -> int:
    """Work out COLUMN: the number of a range's only column."""
    block = _as_block(reference)
    if block.width > 1:
        raise UnsupportedFormula("an array formula")
    return block.left


def _repeat(text: Any, times: Any) -> str:
    """Work out REPT: the text so many times over."""
    once = str(as_value(text))
    repeats = int(as_number(times))
    return once * min(repeats, _MOST_REPEATS)


def _trim_range(reference: Any, *_edges_to_trim: Any) -> Block:
    """Stand in for TRIMRANGE by returning the whole range. Unlike Excel, this keeps its empty edges."""
    return _as_block(reference)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "OFFSET": _offset,
    "INDEX": _index,
    "MATCH": _match,
    "COUNTIF": _count_if,
    "COUNTA": _count_filled,
    "COUNT": _count_numbers,
    "COUNTBLANK": lambda reference: _count_if(reference, ""),
    "ROWS": lambda reference: _as_block(reference).height,
    "COLUMNS": lambda reference: _as_block(reference).width,
    "ROW": _row,
    "COLUMN": _column,
    "MAX": lambda *arguments: max(_plain_numbers(*arguments), default=0),
    "MIN": lambda *arguments: min(_plain_numbers(*arguments), default=0),
    "REPT": _repeat,
    "TRIMRANGE": _trim_range,
    # A file holds the short forms of TRIMRANGE, such as A:.E, under these names.
    "_TRO_ALL": _trim_range,
    "_TRO_LEADING": _trim_range,
    "_TRO_TRAILING": _trim_range,
}
