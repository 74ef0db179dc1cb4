"""The rows of a table that are orders, with their numbers; the rest are totals, headings and footnotes."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import figure, label, shown
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import Column, is_total
from multicut_xl.inputs.tables.table import Row, Table, is_number
from multicut_xl.inputs.tables.unit_columns import check_unit


class Line(NamedTuple):
    row: Row
    quantities: list[float]


def order_lines(numbers: Numbers, quantities: Sequence[Column], names: Container[str] = ()) -> list[Line]:
    """`names` are items for sure, even one called Total."""
    lines = []
    for row, values in counted_rows(numbers, quantities, names):
        if math.isnan(sum(values)):
            values = [numbers.read(row, column, numbers.kind(column)) or 0.0 for column in quantities]
        lines.append(Line(row, values))
    for column in quantities:
        numbers.check_header(column, numbers.kind(column))
    return lines


def counted_rows(numbers: Numbers, quantities: Sequence[Column], names: Container[str] = ()) -> list[Line]:
    """All but totals, headings and footnotes. A quantity that cannot be read is NaN, and has no fault yet."""
    table = numbers.table
    item = table.column("item")
    sizes = [column for role in ("width", "length") if (column := table.column(role))]
    summed = quantities or sizes
    since_total, overall = np.zeros(len(summed)), np.zeros(len(summed))
    lines: list[Line] = []
    for row in table.rows:
        name = label(row.get(item))
        sized = any(label(row.get(column)) not in ("", *DASHES) for column in sizes)
        sized = sized and not (is_total(name) and row is table.rows[-1] and _sums_the_sizes(numbers, row, lines, sizes))
        values = [numbers.peek(row, column) for column in summed]
        if name not in names and not (name and sized and not is_total(name, exactly=True)):
            summing = bool(lines) and any(values) and not readings(row.get(table.column("due")))
            adds_up = summing and (_agree(values, since_total) or _agree(values, overall))
            if _is_total_row(table, row, name, sized, adds_up, values):
                since_total[:] = 0
                continue
            if not sized and not any(values) and _is_remark(table, row):
                continue
        if sized and not any(values) and _is_footer(table, row, sizes):
            continue
        since_total += values
        overall += values
        lines.append(Line(row, values if quantities else []))
    return lines


def _sums_the_sizes(numbers: Numbers, row: Row, lines: Sequence[Line], sizes: Sequence[Column]) -> bool:
    """As AutoSum does when it is dragged across the whole table."""
    return len(lines) > 1 and all(
        (total := numbers.peek(row, size)) > 0 and _agree([total], [sum(numbers.peek(r, size) for r, _ in lines)])
        for size in sizes
    )


def _agree(totals: Sequence[float], sums: Iterable[float]) -> bool:
    """To within a report's rounding. An empty total claims nothing."""
    return all(abs(total - part) <= 0.5 or not total for total, part in zip(totals, sums, strict=True))


def _is_total_row(table: Table, row: Row, name: str, sized: bool, adds_up: bool, values: list[float]) -> bool:
    texts = {at: cell for at, cell in row.cells.items() if isinstance(cell, str) and is_total(cell)}
    plainly = any(is_total(text, exactly=True) for text in texts.values())
    unreadable = any(map(math.isnan, values))
    if name and name not in texts.values():
        return False
    labelled = plainly or (bool(texts) and (unreadable or not any(values)))
    is_one = (plainly and adds_up) if sized else (labelled or adds_up)
    if is_one:
        differs = "" if adds_up or unreadable or not any(values) else " It differs from the sum of the rows above."
        table.note(row, Column(min(texts or row.cells), ""), f"This row was taken for a total, and left out.{differs}")
    return is_one


def _is_remark(table: Table, row: Row) -> bool:
    """A heading or a footnote. But a row with the wrong separator is one cell too, and that is an order."""
    first = Column(min(row.cells), "")
    text = row.get(first)
    if all(cell in (0, *DASHES) for cell in row.cells.values()):  # A spare row of formulas.
        return True
    if len(row.cells) == 1 and sum(map(is_number, re.split(r"[,;\t| ]+", label(text)))) >= 3:
        return False
    if table.name != "demand" and len(row.cells) > 1 and any(map(is_number, row.cells.values())):
        return False
    table.note(row, first, f"The row {shown(text)} has no sizes and no quantities, and was left out.")
    return True


def _is_footer(table: Table, row: Row, sizes: Sequence[Column]) -> bool:
    """Such as "Printed by, Ann" or "Rows:, 12", which reach into the columns of sizes but order nothing."""
    first = Column(min(row.cells), "")
    cells = [row.get(column) for column in sizes]
    wordy = not any(is_number(cell) or label(cell).startswith("#") for cell in cells)
    if not (label(row.get(first)).endswith(":") or wordy) or any(map(is_number, list(row.cells.values())[2:])):
        return False
    table.note(row, first, f"The row {shown(row.get(first))} has no sizes and no quantities, and was left out.")
    return True


def check_totals(numbers: Numbers, lines: Sequence[Line], column: Column) -> None:
    """A total beside the periods shows whether all of them were found and read rightly."""
    table = numbers.table
    for row, quantities in lines:
        total, periods = numbers.peek(row, column), sum(quantities)
        if total and abs(total - periods) > 0.5:
            differs = f"{shown(column.label)} is {figure(total)}, but the periods add up to {figure(periods)}."
            if column.role == "total":
                table.note(row, column, f"{differs} The periods were used.")
            else:
                text = f"In row {row.at}, {differs} Keep either this column or the periods."
                table.ask(column, text, (column, "ignore"), (column, "quantity"))
            return
    table.leave_out(column, " It was taken for a total.")


def check_quantity_units(table: Table, lines: Sequence[Line]) -> None:
    """An order system's column of units may say that a quantity is in kilograms, or a size in inches."""
    column = table.column("unit")
    for row, _ in lines:
        if column and not check_unit(table, row, column):
            return
