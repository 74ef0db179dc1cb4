"""Merged cells. A file keeps the value in the first of them, and the planner sees it in all."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from multicut_xl.inputs.cells.values import shown
from multicut_xl.inputs.tables.headers import NO_ROLE, Column
from multicut_xl.inputs.tables.table import Row, Table, is_number
from multicut_xl.tables import TABLE_SPECS


def fill_merged(table: Table) -> None:
    """Repeat a name, a size, a date or a rate in each cell that it covers. A quantity still counts once."""
    row_numbers = [row.at for row in table.rows]
    for top, left, bottom, right in table.grid.merged:
        rows = table.rows[bisect_left(row_numbers, top) : bisect_right(row_numbers, bottom)]
        columns = [column for column in table.columns if left <= column.at <= right]
        if rows and columns and rows[0].at == top and columns[0].at in rows[0].cells:
            # Across columns of different kinds it is a heading or a remark.
            _fill(table, rows, [column for column in columns if column.role == columns[0].role])


def _fill(table: Table, rows: list[Row], columns: list[Column]) -> None:
    cell = rows[0].cells[columns[0].at]
    if _adds_up(table, columns[0]):
        if len(rows) * len(columns) > 1 and is_number(cell) and cell:
            text = f"{shown(cell)} is merged over several cells, and counts only here."
            table.note(rows[0], columns[0], f"{text} If it is meant for each, unmerge it and fill them in.")
        return
    is_a_rate = TABLE_SPECS[table.name].by_period and is_number(cell)
    for row in rows:
        for column in columns if is_a_rate else columns[:1]:
            row.cells[column.at] = cell


def _adds_up(table: Table, column: Column) -> bool:
    """Return whether the column holds amounts, which would count twice if they were repeated."""
    if column.role in ("shipped", "open"):
        return True
    spec = TABLE_SPECS[table.name]
    if column.role in spec.names:
        return spec[column.role].kind in ("pieces", "tonnes") or column.role == "available"
    if table.name in ("items", "demand"):
        return column.role in (NO_ROLE, "demand", "tonnes", "total")
    return column.role in ("demand", "total")
