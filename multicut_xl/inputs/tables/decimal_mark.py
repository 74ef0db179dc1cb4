"""Whether 1.250 is over a thousand or one and a quarter, decided from the whole input."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.numbers import LENGTHS, Written, written
from multicut_xl.inputs.cells.values import figure, shown
from multicut_xl.inputs.tables.headers import ROLES, Column, mentions
from multicut_xl.inputs.tables.table import Row, Table

# No sheet's side is outside these millimetres, and the two readings of a size are 1,000 times apart.
_SHORTEST_SIDE = 20
_LONGEST_SIDE = 10_000
_NOT_NUMBERS = ("item", "grade", "due", "date", "period", "order", "customer", "run", "from", "machine", "machines")
_AMOUNTS = "price|preis|prix|cost|value|wert|weight|gewicht|kg|tonnes|area|m2"


class _NumberText(NamedTuple):
    """A text in a column of numbers, with the first row that has it."""

    table: Table
    row: Row
    column: Column
    text: str
    number: Written


def decimal_mark(tables: Iterable[Table], settings: Iterable[Any], unit: str) -> str:
    """Return the mark that other numbers prove, or else the one that the sizes or the separator imply, with a note.

    It is "" if nothing settles it, or if the numbers contradict each other.
    """
    columns = [(table, column) for table in tables for column in table.columns if column.role not in _NOT_NUMBERS]
    figures = [one for table, column in columns if _is_read(table, column) for one in _figures(table, column)]
    in_settings = [written(cell) for cell in settings if isinstance(cell, str)]
    proven = _proven([one.number for one in figures] + in_settings)
    doubtful = [one for one in figures if one.number.ambiguous]
    by_sizes = _by_sizes(doubtful, unit)
    if proven or not doubtful:
        return proven.pop() if len(proven) == 1 and proven >= by_sizes else ""

    amounts = [(table, column) for table, column in columns if mentions(column.label, _AMOUNTS)]
    by_amounts = _proven(one.number for table, column in amounts for one in _figures(table, column))
    clues = (
        (by_sizes, "only that gives the sheets a likely size"),
        (_by_grouping(figures, doubtful), "other numbers mark their thousands differently"),
        (by_amounts, "other columns are written so"),
        (_by_separator(doubtful), "that is usual in a file with this separator"),
    )
    for marks, reason in clues:
        if len(marks) == 1:
            mark = marks.pop()
            first = doubtful[0]
            reading = f"{shown(first.text)} was read as {figure(first.number.values[mark])}"
            first.table.note(
                first.row, first.column, f"{reading}, and others like it in the same way, because {reason}."
            )
            return mark
    return ""


def _figures(table: Table, column: Column) -> Iterator[_NumberText]:
    """Yield each different text of the column that is more than digits."""
    seen = set()
    for row in table.rows:
        cell = row.get(column)
        if isinstance(cell, str) and not cell.isdigit() and cell not in seen:
            seen.add(cell)
            yield _NumberText(table, row, column, cell, written(cell))


def _is_read(table: Table, column: Column) -> bool:
    """Return whether the column's numbers are used. A point in any other, as in revision 2.1, proves nothing."""
    if column.role or column.period:
        return column.role not in ("unused", "reel")
    if table.name in ROLES:
        return False
    return not any(other.role in ("demand", "tonnes") or other.period for other in table.columns)


def _proven(numbers: Iterable[Written]) -> set[str]:
    return {mark for number in numbers if len(number.values) == 1 for mark in number.values}


def _by_sizes(doubtful: Sequence[_NumberText], unit: str) -> set[str]:
    """Return the marks under which a doubtful size is one that a sheet could have."""
    marks = set()
    for one in doubtful:
        role = one.column.role
        if role in ("width", "roll_width") or (role == "length" and one.table.name not in ROLES):
            millimetres = LENGTHS.get(one.number.unit or one.column.unit or unit, 0)
            for mark, size in one.number.values.items():
                if _SHORTEST_SIDE <= size * millimetres <= _LONGEST_SIDE:
                    marks.add(mark)
    return marks


def _by_grouping(figures: Sequence[_NumberText], doubtful: Sequence[_NumberText]) -> set[str]:
    """Find the decimal mark from the way that thousands are grouped.

    Beside 1 400 or 1'400, a point or a comma can only be a decimal mark.
    """
    if not any(one.number.values and re.search(r"\d[ '\u2019]\d{3}", one.text) for one in figures):
        return set()
    return {mark for one in doubtful for mark in ".," if mark in one.text}


def _by_separator(doubtful: Sequence[_NumberText]) -> set[str]:
    """Guess the decimal mark from the file's separator.

    Excel separates with semicolons where the comma is the decimal mark. A bare 1400 beside 1.250 casts doubt.
    """
    separator = doubtful[0].table.grid.separator
    mark = {",": ".", ";": ","}.get(separator)
    if not mark:
        return set()
    decimals = [one.text for one in doubtful if one.column.role not in ("tonnes", "price") and mark in one.text]
    if decimals and all(text.endswith("0") for text in decimals):  # Few people write 1.4 as 1.400.
        return set()
    if separator == ";":
        columns = {(one.table, one.column) for one in doubtful}
        if any(re.fullmatch(r"\d{4,}", str(cell)) for table, column in columns for cell in table.values(column)):
            return set()
    return {mark}
