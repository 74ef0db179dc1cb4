"""The rows of a table that are orders, with their numbers. The rest are totals, headings and footnotes."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterable, Sequence
from operator import add
from typing import NamedTuple

from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import figure, label, shown
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import Column, is_total
from multicut_xl.inputs.tables.table import Row, Table, is_number
from multicut_xl.inputs.tables.unit_columns import check_unit

_ROUNDING = 0.5  # A report's total may be this far from the sum of its rows.
_NO_SIZE = frozenset([None, *DASHES])


class Line(NamedTuple):
    row: Row
    quantities: list[float]


def order_lines(numbers: Numbers, quantities: Sequence[Column], names: Container[str] = ()) -> list[Line]:
    """Return the `counted_rows`, with a fault for each quantity that cannot be read."""
    lines = []
    for row, values in counted_rows(numbers, quantities, names):
        if math.isnan(sum(values)):
            values = [numbers.read(row, column, numbers.kind(column)) or 0.0 for column in quantities]
        lines.append(Line(row, values))
    for column in quantities:
        numbers.check_header(column, numbers.kind(column))
    return lines


def counted_rows(numbers: Numbers, quantities: Sequence[Column], names: Container[str] = ()) -> list[Line]:
    """Return all rows but totals, headings and footnotes. A quantity that cannot be read is NaN, with no fault yet.

    `names` are items for sure, even one that is called Total.
    """
    table = numbers.table
    item = table.column("item")
    due = table.column("due")
    sizes = table.columns_of("width") + table.columns_of("length")
    summed = quantities or sizes
    zeros = [0.0] * len(summed)
    since_total = zeros
    overall = zeros
    lines: list[Line] = []
    for row in table.rows:
        name = label(row.get(item))
        sized = any(row.get(size) not in _NO_SIZE for size in sizes)
        if sized and row is table.rows[-1] and is_total(name) and _sums_the_sizes(numbers, row, lines, sizes):
            sized = False
        values = [numbers.peek(row, column) for column in summed]
        is_surely_an_item = name in names or (name and sized and not is_total(name, exactly=True))
        if not is_surely_an_item:
            agrees = _agree(values, since_total) or _agree(values, overall)
            adds_up = agrees and bool(lines) and any(values) and not readings(row.get(due))
            if _is_total_row(table, row, name, sized, adds_up, values):
                since_total = zeros
                continue
            if not sized and not any(values) and _is_remark(table, row):
                continue
        if sized and not any(values) and _is_footer(table, row, sizes):
            continue
        since_total = list(map(add, since_total, values))
        overall = list(map(add, overall, values))
        lines.append(Line(row, values if quantities else []))
    return lines


def _sums_the_sizes(numbers: Numbers, row: Row, lines: Sequence[Line], sizes: Sequence[Column]) -> bool:
    """Return whether the row adds up the sizes, as AutoSum does when it is dragged across the whole table."""
    if len(lines) < 2:
        return False
    totals = [numbers.peek(row, size) for size in sizes]
    sums = [sum(numbers.peek(line.row, size) for line in lines) for size in sizes]
    return all(total > 0 for total in totals) and _agree(totals, sums)


def _agree(totals: Sequence[float], sums: Iterable[float]) -> bool:
    """Return whether each total is its sum. An empty total claims nothing."""
    return all(abs(total - part) <= _ROUNDING or not total for total, part in zip(totals, sums, strict=True))


def _is_total_row(table: Table, row: Row, name: str, sized: bool, adds_up: bool, values: list[float]) -> bool:
    """Return whether the row is a total, and note it if so. One with sizes must both say so and add up."""
    if sized and not adds_up:
        return False
    labels = {at: cell for at, cell in row.cells.items() if isinstance(cell, str) and is_total(cell)}
    if name and name not in labels.values():
        return False
    says_so = any(is_total(text, exactly=True) for text in labels.values())
    has_figures = any(values) and not any(map(math.isnan, values))
    is_one = says_so if sized else says_so or adds_up or (bool(labels) and not has_figures)
    if is_one:
        text = "This row was taken for a total, and left out."
        if has_figures and not adds_up:
            text += " It differs from the sum of the rows above."
        table.note(row, Column(min(labels or row.cells), ""), text)
    return is_one


def _is_remark(table: Table, row: Row) -> bool:
    """Return whether a row with no sizes and no quantities is a heading or a footnote, and note it if so."""
    first = Column(min(row.cells), "")
    text = row.get(first)
    if all(cell in (0, *DASHES) for cell in row.cells.values()):  # A spare row of formulas.
        return True
    if len(row.cells) == 1:
        words = re.split(r"[,;\t| ]+", label(text))
        if sum(map(is_number, words)) >= 3:  # An order with the wrong separator is one cell too.
            return False
    elif table.name != "demand" and any(map(is_number, row.cells.values())):
        return False
    table.note(row, first, f"The row {shown(text)} has no sizes and no quantities, and was left out.")
    return True


def _is_footer(table: Table, row: Row, sizes: Sequence[Column]) -> bool:
    """Return whether the row is like `Printed by, Ann` or `Rows:, 12`, which reach the sizes but order nothing."""
    first = Column(min(row.cells), "")
    in_sizes = [row.get(column) for column in sizes]
    has_only_words = not any(is_number(cell) or label(cell).startswith("#") for cell in in_sizes)
    if not has_only_words and not label(row.get(first)).endswith(":"):
        return False
    further_cells = list(row.cells.values())[2:]
    if any(map(is_number, further_cells)):
        return False
    table.note(row, first, f"The row {shown(row.get(first))} has no sizes and no quantities, and was left out.")
    return True


def check_totals(numbers: Numbers, lines: Sequence[Line], column: Column) -> None:
    """Check a total beside the periods, which shows whether all of them were found and read rightly."""
    table = numbers.table
    for row, quantities in lines:
        total = numbers.peek(row, column)
        periods = sum(quantities)
        if total and abs(total - periods) > _ROUNDING:
            differs = f"{shown(column.label)} is {figure(total)}, but the periods add up to {figure(periods)}."
            if column.role == "total":
                table.note(row, column, f"{differs} The periods were used.")
            else:
                text = f"In row {row.at}, {differs} Keep either this column or the periods."
                table.ask(column, text, (column, "ignore"), (column, "quantity"))
            return
    table.leave_out(column, " It was taken for a total.")


def check_quantity_units(table: Table, lines: Sequence[Line]) -> None:
    """Refuse the first line whose column of units names a unit that its quantity was not read in."""
    column = table.column("unit")
    if not column:
        return
    for row, _ in lines:
        if not check_unit(table, row, column):
            return
