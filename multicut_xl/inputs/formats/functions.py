"""The worksheet functions with which planners make a named range grow. Excel's errors are Python's here."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date, time, timedelta
from typing import Any

from multicut_xl.inputs.cells.values import NO_VALUE
from multicut_xl.inputs.formats.workbooks import LAST_COLUMN, LAST_ROW, Block

_BEYOND_ANY = 1e9  # MATCH is given a number like this, or "zzz", to find the last of its kind.


class OnlyExcelKnows(Exception):
    """A formula uses something that only Excel can work out. The message names it."""


def value(argument: Any) -> Any:
    """Return the argument itself, or the content of the one cell that it refers to."""
    if isinstance(argument, Block) and (argument.height, argument.width) != (1, 1):
        raise OnlyExcelKnows("an array formula")
    found = next(_values(argument), None)
    if found == NO_VALUE:
        raise OnlyExcelKnows("a cell with no stored value")
    return found


def number(argument: Any) -> float:
    return float(value(argument) or 0)


def _values(*arguments: Any) -> Iterator[Any]:
    """Yield each argument, or for a range, each of its filled cells."""
    for argument in arguments:
        if isinstance(argument, Block):
            for _, cells in argument.rows():
                yield from cells.values()
        else:
            yield argument


def _is_number(cell: Any) -> bool:
    return isinstance(cell, float | date | time | timedelta)


def _offset(start: Any, down: Any, across: Any, height: Any = None, width: Any = None) -> Block:
    start = _range(start)
    top = start.top + int(number(down))
    left = start.left + int(number(across))
    rows = start.height if height is None else int(number(height))
    columns = start.width if width is None else int(number(width))
    block = Block(start.sheet, top, left, top + rows - 1, left + columns - 1)
    if min(top, left, rows, columns) < 1 or block.bottom > LAST_ROW or block.right > LAST_COLUMN:
        raise LookupError("#REF!")
    return block


def _index(within: Any, row: Any, column: Any = None) -> Block:
    """Work out INDEX, in which 0 is the whole column or row, and a single row needs only one number."""
    block = _range(within)
    down = int(number(row))
    across = int(number(column))
    if column is None and block.height == 1:
        down, across = across, down
    if not (0 <= down <= block.height and 0 <= across <= block.width):
        raise LookupError("#REF!")
    if down:
        block = _offset(block, down - 1, 0, height=1)
    if across:
        block = _offset(block, 0, across - 1, width=1)
    return block


def _match(wanted: Any, within: Any, kind: Any = 1.0) -> float:
    """Work out an exact MATCH, or one of those that find the last number or the last text."""
    wanted = value(wanted)
    kind = number(kind)
    places = {
        at - within.top + column - within.left + 1: cell
        for at, cells in _range(within).rows()
        for column, cell in cells.items()
    }
    if not kind:
        return min(place for place, cell in places.items() if _like(cell, wanted))
    if kind > 0 and isinstance(wanted, float) and wanted >= _BEYOND_ANY:
        return max(place for place, cell in places.items() if _is_number(cell))
    after_any_text = kind > 0 and isinstance(wanted, str) and wanted.lower() >= "zz"
    if after_any_text or (kind < 0 and wanted == "*"):
        return max(place for place, cell in places.items() if isinstance(cell, str))
    raise OnlyExcelKnows("MATCH in a sorted list")


def _count_if(within: Any, criterion: Any) -> float:
    cells = list(_values(_range(within)))
    criterion = value(criterion)
    if criterion == "<>":
        return len(cells)
    if criterion in ("", None):
        return within.height * within.width - sum(1 for cell in cells if cell != "")
    if criterion in (">0", ">=0"):
        figures = [cell if isinstance(cell, float) else 1.0 for cell in cells if _is_number(cell)]  # A date is above 0.
        return sum(1 for figure in figures if figure > 0 or (figure == 0 and criterion == ">=0"))
    if isinstance(criterion, str) and criterion[0] in "<=>":
        raise OnlyExcelKnows(f'COUNTIF with "{criterion}"')
    return sum(1 for cell in cells if _like(cell, criterion))


def _like(cell: Any, wanted: Any) -> bool:
    """Return whether the cell matches as in Excel: in any case, and with the wildcards * and ?."""
    if not (isinstance(cell, str) and isinstance(wanted, str)):
        return bool(cell == wanted)
    if wanted.count("*") > 2:
        raise OnlyExcelKnows(f'the pattern "{wanted}"')
    pattern = re.escape(wanted).replace(r"\*", ".*").replace(r"\?", ".")
    return re.fullmatch(pattern, cell, re.IGNORECASE | re.DOTALL) is not None


def _plain_numbers(arguments: Iterable[Any]) -> list[float]:
    return [cell for cell in _values(*arguments) if type(cell) in (int, float)]


def _range(argument: Any) -> Block:
    if not isinstance(argument, Block):
        raise TypeError("#VALUE!")
    return argument


def _edge(edge: int, size: int) -> float:
    """Return the number of a range's only row or column."""
    if size > 1:
        raise OnlyExcelKnows("an array formula")
    return edge


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "OFFSET": _offset,
    "INDEX": _index,
    "MATCH": _match,
    "COUNTIF": _count_if,
    "COUNTA": lambda *ranges: sum(1 for _ in _values(*ranges)),
    "COUNT": lambda *ranges: sum(map(_is_number, _values(*ranges))),
    "COUNTBLANK": lambda within: _count_if(within, ""),
    "ROWS": lambda block: _range(block).height,
    "COLUMNS": lambda block: _range(block).width,
    "ROW": lambda block: _edge(_range(block).top, block.height),
    "COLUMN": lambda block: _edge(_range(block).left, block.width),
    "MAX": lambda *arguments: max(_plain_numbers(arguments), default=0),
    "MIN": lambda *arguments: min(_plain_numbers(arguments), default=0),
    "REPT": lambda text, times: str(value(text)) * min(int(number(times)), 255),
    # Excel's own way to trim a range, also written A:.E. The empty cells that it drops do no harm.
    **dict.fromkeys(("TRIMRANGE", "_TRO_ALL", "_TRO_LEADING", "_TRO_TRAILING"), lambda block, *_: _range(block)),
}
