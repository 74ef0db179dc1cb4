"""The cells just below and beside a named range, which a planner may have meant to be in it."""

from __future__ import annotations

import math
from collections.abc import Iterator

from multicut_xl.inputs.cells.grids import COLUMNS_BESIDE, ROWS_BELOW, Grid
from multicut_xl.inputs.cells.values import label, shown
from multicut_xl.inputs.tables.headers import Column, is_total, period_kind, read_header
from multicut_xl.inputs.tables.table import Row, Table, filled_rows, is_number
from multicut_xl.inputs.tables.vocabulary import LABELS

# An older workbook may have a column of its own beside a range, under a name that means something only now.
_ONLY_NOTED = (
    "", "unused", "total", *LABELS, "tonnes", "overrun", "underrun", "hours", "shipped", "open", "tolerance",
    "late_cost", "spoilage", "filler", "machine", "machines", "reel_length", "status",
)  # fmt: skip


def rows_inside(grid: Grid, outside: list[Row]) -> Iterator[Row]:
    """Yield the range's own cells. Those in its margin are put in `outside` on the way."""
    if grid.height is None and grid.width is None:
        yield from filled_rows(grid)
        return
    for row in filled_rows(grid):
        if grid.height is not None and row.at >= grid.top + grid.height + ROWS_BELOW:
            break
        inside = {at: cell for at, cell in row.cells.items() if grid.covers(row.at, at)}
        if len(inside) < len(row.cells):
            outside.append(Row(row.at, {at: cell for at, cell in row.cells.items() if at not in inside}))
        if inside:
            yield Row(row.at, inside)


def check_outside(table: Table, outside: list[Row], others: list[Grid]) -> None:
    """Refuse or note the cells in the range's margin, unless they belong to one of the `others`."""
    grid = table.grid
    last_column = math.inf if grid.width is None else grid.left + grid.width - 1
    first_row_below = grid.top + (grid.height or 0)
    for row in outside:
        near = {at: cell for at, cell in row.cells.items() if at <= last_column + COLUMNS_BESIDE}
        below = {at: cell for at, cell in near.items() if at <= last_column}
        if any(other.covers(row.at, at) for other in others for at in near):
            if row.at >= first_row_below:
                return
        elif near and row.at == table.header.at:
            _check_beside(table, row, read_header(min(near), near[min(near)], table.name))
        elif len(below) > 1 or (below and row.at <= first_row_below):  # One cell further down is a remark.
            _check_below(table, Row(row.at, below))


def _check_beside(table: Table, row: Row, column: Column) -> None:
    beside = f"{shown(column.label)} is just beside the range {table.name}"
    if period_kind(column.label) or (column.role not in _ONLY_NOTED and column.rank == 0):
        table.fault(row, column, f"The column {beside}. {_advice(table)}")
    elif column.role != "total":
        table.note(row, column, f"{beside}, and was not read.")


def _check_below(table: Table, row: Row) -> None:
    first = Column(min(row.cells), "")
    text = label(row.get(first))
    has_a_width = row.get(table.column("width")) is not None  # Then "Total Care" is an item.
    if is_total(text, exactly=has_a_width):
        return
    below = f"This row is just below the range {table.name}"
    has_a_name = row.get(table.column("item") or table.columns[0]) is not None
    if has_a_name and any(map(is_number, row.cells.values())):
        table.fault(row, first, f"{below}, so it would be left out. {_advice(table)}")
    else:
        table.note(row, first, f"{below}, and was not read.")


def _advice(table: Table) -> str:
    return f"Extend the name {table.name} over it (Formulas > Name Manager), or move it away."
