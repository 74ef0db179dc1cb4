"""Fills in merged cells. A file keeps the value only in the first of them, but the planner sees it in all.

A column's role says what it holds. It is `NO_ROLE` if the header is unknown, or is a period.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from multicut_xl.inputs.cells.values import quoted
from multicut_xl.inputs.tables.headers import (
    AVAILABLE_LENGTH_ROLE,
    NO_ROLE,
    PIECES_ROLE,
    SHIPPED_AND_OPEN_ROLES,
    WEIGHT_ROLE,
    Column,
)
from multicut_xl.inputs.tables.table import Row, Table, is_number
from multicut_xl.tables import TABLE_SPECS


def fill_merged(table: Table) -> None:
    """Repeat a merged name, size, date or rate in each cell that it covers. A merged quantity still counts once."""
    row_numbers = [row.number for row in table.rows]
    for top, left, bottom, right in table.grid.merged_blocks:
        # Empty rows are not kept, so the block's rows are looked up by their numbers, which are in order.
        start = bisect_left(row_numbers, top)
        end = bisect_right(row_numbers, bottom)
        rows = table.rows[start:end]
        columns = [column for column in table.columns if left <= column.number <= right]
        if not rows or not columns:
            continue
        # The value is in the block's top left cell, which may be empty, or above the table's rows.
        has_a_value = rows[0].number == top and columns[0].number in rows[0].cells
        if has_a_value:
            # Fill only the columns with the first one's role: a name merged across Item and Width is no width.
            like_columns = [column for column in columns if column.role == columns[0].role]
            _fill_block(table, rows, like_columns)


def _fill_block(table: Table, rows: list[Row], columns: list[Column]) -> None:
    """Copy the top left cell of a merged block down its rows, as the grade kraft is copied to each of three items.

    In a table by period, a rate such as a holding cost is copied across the columns too. A quantity is not copied,
    and gets a note.
    """
    first_row = rows[0]
    first_column = columns[0]
    cell = first_row.cells[first_column.number]
    if _holds_amounts(table, first_column):
        covers_several_cells = len(rows) > 1 or len(columns) > 1
        if covers_several_cells and is_number(cell) and cell != 0:
            text = f"{quoted(cell)} is merged over several cells, and counts only here."
            table.add_note(first_row, first_column, f"{text} If it is meant for each, unmerge it and fill them in.")
        return
    has_a_column_for_each_period = TABLE_SPECS[table.name].period_column is not None
    is_a_rate = has_a_column_for_each_period and is_number(cell)
    columns_to_fill = columns if is_a_rate else [first_column]
    for row in rows:
        for column in columns_to_fill:
            row.cells[column.number] = cell


def _holds_amounts(table: Table, column: Column) -> bool:
    """Return whether the column holds amounts, such as pieces, weights or web, which would count twice if repeated."""
    if column.role in SHIPPED_AND_OPEN_ROLES:  # These are quantities, whether or not the table declares them.
        return True
    table_spec = TABLE_SPECS[table.name]
    is_declared = column.role in table_spec.column_names
    if is_declared:
        kind = table_spec.columns_by_name[column.role].kind
        is_paper_in_stock = column.role == AVAILABLE_LENGTH_ROLE
        return kind in ("pieces", "tonnes") or is_paper_in_stock
    if column.role in (PIECES_ROLE, "total"):  # Headers such as `Qty` and `Total` mean amounts in any table.
        return True
    # An undeclared weight, or a period (which has no role), counts only where it is a quantity ordered.
    # In other tables a period's column holds rates, such as costs.
    is_a_weight_or_period = column.role in (WEIGHT_ROLE, NO_ROLE)
    lists_ordered_quantities = table.name in ("items", "demand")
    return lists_ordered_quantities and is_a_weight_or_period
