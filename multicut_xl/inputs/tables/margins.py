"""Checks a named range's margin: the cells just below and beside it, which a planner may have meant to be in it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from multicut_xl.inputs.cells.grids import MARGIN_COLUMNS_BESIDE, MARGIN_ROWS_BELOW, Grid
from multicut_xl.inputs.cells.values import cell_text, quoted
from multicut_xl.inputs.tables.headers import NO_ROLE, WEIGHT_ROLE, is_total_label, period_kind_of, read_header
from multicut_xl.inputs.tables.table import Row, Table, filled_rows, is_number
from multicut_xl.inputs.tables.vocabulary import LABEL_ROLES

# Beside a range, a header with one of these roles gets only a note. Either the role is of no use to a plan, or a later
# format added it, so that an older workbook may use the name for a column of the planner's own.
_ROLES_ONLY_NOTED = (
    NO_ROLE, "unused", "total", *LABEL_ROLES, WEIGHT_ROLE, "overrun", "underrun", "hours", "shipped", "open",
    "tolerance", "late_cost", "spoilage", "filler", "machine", "machines", "reel_length", "status",
)  # fmt: skip


def rows_inside(grid: Grid, margin_rows: list[Row]) -> Iterator[Row]:
    """Yield the filled rows of the range itself. On the way, append the cells of its margin to `margin_rows`."""
    if grid.height is None and grid.width is None:  # A whole sheet or file has no margin.
        yield from filled_rows(grid)
        return
    end_of_margin = math.inf if grid.height is None else grid.top + grid.height + MARGIN_ROWS_BELOW
    for row in filled_rows(grid):
        if row.number >= end_of_margin:
            break
        inside = {}
        outside = {}
        for column_number, cell in row.cells.items():
            if grid.is_inside_range(row.number, column_number):
                inside[column_number] = cell
            else:
                outside[column_number] = cell
        if outside:
            margin_rows.append(Row(row.number, outside))
        if inside:
            yield Row(row.number, inside)


def check_margin(table: Table, margin_rows: list[Row], other_grids: Iterable[Grid]) -> None:
    """Record a fault or a note for a header just beside the table's range, and for each row just below the range.

    Cells that belong to one of the workbook's other inputs, in `other_grids`, are passed over.
    """
    grid = table.grid
    neighbours = [other for other in other_grids if other is not grid and other.sheet == grid.sheet]
    last_column = math.inf if grid.width is None else grid.left + grid.width - 1
    _check_margin_beside(table, margin_rows, neighbours, last_column)
    _check_margin_below(table, margin_rows, neighbours, last_column)


def _check_margin_beside(table: Table, margin_rows: list[Row], neighbours: list[Grid], last_column: float) -> None:
    """Check a header just to the right of the range's `last_column`, unless it is in one of the `neighbours`."""
    last_margin_column = last_column + MARGIN_COLUMNS_BESIDE
    for row in margin_rows:
        if row.number == table.header.number:
            beside = _up_to_column(row, last_margin_column)  # This only decides whether the row needs checking.
            if beside.cells and not _overlaps_any(beside, neighbours):
                _check_header_beside(table, row)


def _check_margin_below(table: Table, margin_rows: list[Row], neighbours: list[Grid], last_column: float) -> None:
    """Check each row just below the range, down to where one of the `neighbours` starts."""
    grid = table.grid
    first_row_below = math.inf if grid.height is None else grid.top + grid.height
    last_margin_column = last_column + MARGIN_COLUMNS_BESIDE
    rows_below = [_up_to_column(row, last_margin_column) for row in margin_rows if row.number >= first_row_below]
    for row in rows_below:
        if _overlaps_any(row, neighbours):
            return  # Another input starts here, so the margin ends.
        under_range = _up_to_column(row, last_column)
        fewest_cells = 1 if row.number == first_row_below else 2  # Further down, a lone cell is a remark.
        if len(under_range.cells) >= fewest_cells:
            _check_row_below(table, under_range)


def _up_to_column(row: Row, last_column: float) -> Row:
    """Return the row without its cells to the right of `last_column`."""
    cells = {number: cell for number, cell in row.cells.items() if number <= last_column}
    return Row(row.number, cells)


def _overlaps_any(row: Row, grids: list[Grid]) -> bool:
    """Return whether any filled cell of the row lies in the range of one of the grids."""
    return any(grid.is_inside_range(row.number, column_number) for grid in grids for column_number in row.cells)


def _check_header_beside(table: Table, row: Row) -> None:
    """Record a fault for a header beside the range that is surely input, such as `Fri`. Note any other.

    `row` has the cells beside the table's header. A `Total` there needs no note.
    """
    column_number = min(row.cells)
    column = read_header(column_number, row.cells[column_number], table.name)
    complaint = f"{quoted(column.label)} is just beside the range {table.name}"
    # Only Multicut's own name for a column, such as `stock`, is surely meant as input. A synonym such as `on hand` may
    # head a column that the planner keeps for themselves.
    names_an_input = column.has_main_name and column.role not in _ROLES_ONLY_NOTED
    names_a_period = bool(period_kind_of(column.label))
    if names_an_input or names_a_period:
        table.add_fault(row, column, f"The column {complaint}. {_advice_to_extend(table)}")
    elif column.role != "total":
        table.add_note(row, column, f"{complaint}, and was not read.")


def _check_row_below(table: Table, row: Row) -> None:
    """Record a fault for a row below the range with a name and a number, as `S13, 700`. Note any other but a total."""
    first_column = row.first_filled_column()
    first_text = cell_text(row.get(first_column))
    # With a width, only a bare "Total" is a total, as "Total Care" may then be an item.
    has_a_width = row.get(table.column("width")) is not None
    if is_total_label(first_text, exactly=has_a_width):
        return
    opening = f"This row is just below the range {table.name}"
    name_column = table.column("item") or table.columns[0]
    has_a_name = row.get(name_column) is not None
    has_a_number = any(is_number(cell) for cell in row.cells.values())
    if has_a_name and has_a_number:
        table.add_fault(row, first_column, f"{opening}, so it would be left out. {_advice_to_extend(table)}")
    else:
        table.add_note(row, first_column, f"{opening}, and was not read.")


def _advice_to_extend(table: Table) -> str:
    """Return the sentence that tells the planner how to bring cells into the table's range."""
    return f"Extend the name {table.name} over it (Formulas > Name Manager), or move it away."
