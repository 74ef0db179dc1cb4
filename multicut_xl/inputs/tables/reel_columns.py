"""The columns of a winder's list, whose products are reels: which one counts them, and which gives their length."""

from __future__ import annotations

from dataclasses import replace
from statistics import median

from multicut_xl.inputs.cells.numbers import LENGTHS, NOT_PIECES, written
from multicut_xl.inputs.cells.values import label, shown
from multicut_xl.inputs.tables.headers import GUESSED, NO_ROLE, Column, counts_reels, mentions
from multicut_xl.inputs.tables.table import Table

_LONGEST_SHEET = 30_000  # Millimetres. Anything longer is wound.


def with_reel_columns(table: Table) -> Table:
    """Find the column that counts a winder's reels, and ask where a length could be a sheet's or a reel's."""
    table = _with_one_length(table)
    if table.column("size") or any(column.period for column in table.columns):
        return table
    unused = [
        column for column in table.columns_of(NO_ROLE, "unused") if not (column.choice or table.holds_text(column))
    ]
    counts = [column for column in unused if counts_reels(column.label) and table.sample(column)]
    quantity = table.column("demand")
    length = table.column("length")
    if length and table.sample(length):
        may_be_periods = [column for column in unused if not column.role]
        if counts and not (quantity or table.column("tonnes") or may_be_periods or length.choice):
            text = f"Beside {shown(counts[0].label)}, is {shown(length.label)} the web length of each reel?"
            table.ask(length, text, (length, "reel_length"), (length, "ignore"))
            return _counted_by(table, counts[0])
        return table
    if not quantity:
        candidates = counts or [column for column in unused if column.role and mentions(column.label, "reels|rolls")]
        return _counted_by(table, candidates[0]) if candidates else table
    if not counts or quantity.choice or _agree(table, quantity, counts[0]):
        return table
    if quantity.unit not in NOT_PIECES and not table.column("unit") and not table.is_named_range:
        text = f"{shown(counts[0].label)} and {shown(quantity.label)} could both be the number of reels. Which is it?"
        table.ask(quantity, text, (counts[0], "quantity"), (quantity, "quantity"))
    return _counted_by(table.without([quantity]), counts[0]) if quantity.unit in NOT_PIECES else table


def _counted_by(table: Table, column: Column) -> Table:
    return table.with_columns({column: replace(column, role="demand", rank=0)})


def _agree(table: Table, one: Column, other: Column) -> bool:
    return all(row.get(one) == row.get(other) for row in table.rows)


def _with_one_length(table: Table) -> Table:
    """Take a length of kilometres for a reel's. Beside a sheet's length, a reel's is only that of the paper."""
    length = table.column("length") or table.column("size")
    reel_length = table.column("reel_length")
    if not length or not table.sample(length):
        return table
    if reel_length:
        is_declared = table.is_named_range and reel_length.rank == 0
        if is_declared or not table.sample(reel_length):
            return table
        return table.without([length if reel_length.choice else reel_length])
    if length.choice or table.is_named_range or _usual_millimetres(table, length) <= _LONGEST_SHEET:
        return table
    return table.with_columns({length: replace(length, role="reel_length", rank=GUESSED)})


def _usual_millimetres(table: Table, column: Column) -> float:
    """Return the column's middle value, read as the smallest that it could be. With no unit given, it counts as 0."""
    lengths = []
    for cell in table.sample(column):
        number = written(label(cell))
        lengths.append(min(number.values.values(), default=0) * LENGTHS.get(number.unit or column.unit, 0))
    return median(lengths)
