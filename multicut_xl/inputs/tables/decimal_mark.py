"""Decides from the whole input whether 1.250 is over a thousand, or one and a quarter.

A parsed number has a value under each decimal mark that suits it: {".": 1.25, ",": 1250} for 1.250. A column's role
says what it holds.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.numbers import LENGTH_UNITS, ParsedNumber, parse_number
from multicut_xl.inputs.cells.values import number_text, quoted
from multicut_xl.inputs.tables.headers import NO_ROLE, PIECES_ROLE, WEIGHT_ROLE, Column, has_order_roles, mentions
from multicut_xl.inputs.tables.table import Row, Table

# No sheet's side is outside these millimetres, and the two readings of a size are 1,000 times apart.
_SHORTEST_SIDE = 20
_LONGEST_SIDE = 10_000
_TEXT_ROLES = ("item", "grade", "due", "date", "period", "order", "customer", "run", "from", "machine", "machines")
_PRICE_OR_WEIGHT_WORDS = "price|preis|prix|cost|value|wert|weight|gewicht|kg|tonnes|area|m2"
_MARK_BY_SEPARATOR = {",": ".", ";": ","}  # Excel separates with semicolons where the comma is the decimal mark.
_GROUPED_BY_SPACE_OR_APOSTROPHE = re.compile(r"\d[ '\u2019]\d{3}")


class _NumberText(NamedTuple):
    """Holds a text from a column of numbers, with the first row that has the text."""

    table: Table
    row: Row
    column: Column
    text: str
    parsed: ParsedNumber


def find_decimal_mark(tables: Iterable[Table], settings: Iterable[Any], size_unit: str) -> str:
    """Return the input's decimal mark, "." or ",", or "" if nothing settles it or the numbers contradict each other.

    A number such as 812,5 in the tables or among the cells of the `settings` proves the mark. Without such proof, the
    mark is guessed if some number, such as 1.250, depends on it. A guess adds a note to that number's table.
    """
    tables = list(tables)
    texts = _texts_read_as_numbers(tables)
    numbers = [text.parsed for text in texts]
    numbers += [parse_number(cell) for cell in settings if isinstance(cell, str)]
    proven_marks = _proven_marks(numbers)
    if not proven_marks:
        return _guessed_mark(tables, texts, size_unit)
    if len(proven_marks) > 1:
        return ""
    mark = proven_marks.pop()
    marks_by_sizes = _marks_by_sizes(_ambiguous(texts), size_unit)
    if marks_by_sizes - {mark}:  # For example, 0.5 proves the point, but a width of 1.250 mm needs the comma.
        return ""
    return mark


def _texts_read_as_numbers(tables: Iterable[Table]) -> list[_NumberText]:
    """Return the `_number_texts` of every column that will be read as numbers."""
    texts = []
    for table in tables:
        for column in table.columns:
            if _are_numbers_used(table, column):
                texts += _number_texts(table, column)
    return texts


def _guessed_mark(tables: Sequence[Table], texts: Sequence[_NumberText], size_unit: str) -> str:
    """Return the mark that the first clear clue points to, and note the guess.

    For example, a width of 1.250 mm suits no sheet unless the point marks thousands, so the decimal mark is the comma.
    Return "" if no number depends on the mark, or if no clue is clear.
    """
    ambiguous = _ambiguous(texts)
    if not ambiguous:
        return ""
    clues = (
        (_marks_by_sizes(ambiguous, size_unit), "only that gives the sheets a likely size"),
        (_marks_by_grouping(texts), "other numbers mark their thousands differently"),
        (_marks_by_prices_and_weights(tables), "other columns are written so"),
        (_marks_by_separator(ambiguous), "that is usual in a file with this separator"),
    )
    for marks, reason in clues:
        if len(marks) == 1:
            mark = marks.pop()
            example = ambiguous[0]
            value = number_text(example.parsed.value_by_decimal_mark[mark])
            note = f"{quoted(example.text)} was read as {value}, and others like it in the same way, because {reason}."
            example.table.add_note(example.row, example.column, note)
            return mark
    return ""


def _number_texts(table: Table, column: Column) -> list[_NumberText]:
    """Return each different text in the column that is more than digits, such as 1.250 or 64 cm."""
    texts: dict[str, _NumberText] = {}
    for row in table.rows:
        cell = row.get(column)
        if isinstance(cell, str) and not cell.isdigit() and cell not in texts:
            texts[cell] = _NumberText(table, row, column, cell, parse_number(cell))
    return list(texts.values())


def _ambiguous(texts: Iterable[_NumberText]) -> list[_NumberText]:
    """Return the texts whose value depends on the decimal mark, such as 1.250."""
    return [text for text in texts if text.parsed.is_ambiguous]


def _are_numbers_used(table: Table, column: Column) -> bool:
    """Return whether the column will be read as numbers. A point in any other, as in revision 2.1, proves nothing."""
    if column.role in (*_TEXT_ROLES, "unused", "reel"):  # "reel" is a reel's serial number.
        return False
    is_a_period_column = bool(column.period_kind)
    if column.role != NO_ROLE or is_a_period_column:
        return True
    # An unknown column is read as one period's quantities, if the table can have periods and has no other quantities.
    has_quantities = table.columns_of(PIECES_ROLE, WEIGHT_ROLE) or table.period_columns()
    can_have_periods = has_order_roles(table.name)
    return can_have_periods and not has_quantities


def _proven_marks(numbers: Iterable[ParsedNumber]) -> set[str]:
    """Return the decimal mark of each number that can be read in only one way: 812,5 proves the comma."""
    marks: set[str] = set()
    for number in numbers:
        if len(number.value_by_decimal_mark) == 1:
            marks.update(number.value_by_decimal_mark)
    return marks


def _marks_by_sizes(ambiguous: Sequence[_NumberText], default_unit: str) -> set[str]:
    """Return the decimal marks under which an ambiguous size suits a sheet: 1.250 mm does so only as 1250 mm."""
    marks = set()
    for text in ambiguous:
        if not _holds_sizes(text.table, text.column):
            continue
        unit = text.parsed.unit or text.column.unit or default_unit
        if unit not in LENGTH_UNITS:
            continue
        for mark, size in text.parsed.value_by_decimal_mark.items():
            millimetres = size * LENGTH_UNITS[unit]
            if _SHORTEST_SIDE <= millimetres <= _LONGEST_SIDE:
                marks.add(mark)
    return marks


def _holds_sizes(table: Table, column: Column) -> bool:
    """Return whether the column holds widths, or the lengths of sheets."""
    if column.role == "length":
        return has_order_roles(table.name)  # In other tables, such as the runs, it is a length of web.
    return column.role in ("width", "roll_width")


def _marks_by_grouping(texts: Sequence[_NumberText]) -> set[str]:
    """Return the marks in the ambiguous texts, if other numbers group their thousands with a space or an apostrophe.

    Beside 1 400 or 1'400, the point in 1.250 can only be a decimal mark.
    """
    numbers = [text for text in texts if text.parsed.is_number]
    if not any(_GROUPED_BY_SPACE_OR_APOSTROPHE.search(number.text) for number in numbers):
        return set()
    marks = set()
    for number in _ambiguous(numbers):
        for mark in (".", ","):
            if mark in number.text:
                marks.add(mark)
    return marks


def _marks_by_prices_and_weights(tables: Iterable[Table]) -> set[str]:
    """Return the marks that columns of prices, weights and areas prove, even unused ones: a price of 12,50 does."""
    numbers = []
    for table in tables:
        for column in table.columns:
            if column.role not in _TEXT_ROLES and mentions(column.label, _PRICE_OR_WEIGHT_WORDS):
                numbers += [text.parsed for text in _number_texts(table, column)]
    return _proven_marks(numbers)


def _marks_by_separator(ambiguous: Sequence[_NumberText]) -> set[str]:
    """Return the decimal mark that is usual with the file's separator, or none if the numbers cast doubt on that mark.

    A file with commas usually has decimal points, and one with semicolons decimal commas.
    """
    separator = ambiguous[0].table.grid.separator
    if separator not in _MARK_BY_SEPARATOR:
        return set()
    mark = _MARK_BY_SEPARATOR[separator]
    # A decimal seldom ends in 0, except in a weight or a price. So 1.400 and 1.250 more likely mean 1400 and 1250.
    telling_numbers = [number for number in ambiguous if number.column.role not in (WEIGHT_ROLE, "price")]
    texts_with_mark = [number.text for number in telling_numbers if mark in number.text]
    mark_may_group_thousands = texts_with_mark and all(text.endswith("0") for text in texts_with_mark)
    if mark_may_group_thousands:
        return set()
    # A file that writes 1400 with no mark probably groups no thousands. So its 1.250 may have a decimal point,
    # despite the semicolons. The comma is then doubted, whichever mark the ambiguous numbers have.
    if separator == ";" and _columns_have_bare_thousands(ambiguous):
        return set()
    return {mark}


def _columns_have_bare_thousands(texts: Iterable[_NumberText]) -> bool:
    """Return whether the column of any of the texts also has a number such as 1400, with no thousands mark."""
    columns = {(text.table, text.column) for text in texts}
    for table, column in columns:
        for cell in table.filled_cells(column):
            if re.fullmatch(r"\d{4,}", str(cell)):
                return True
    return False
