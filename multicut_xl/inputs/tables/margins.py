"""The cells just below and beside a named range, which a planner may have meant to be in it."""

from __future__ import annotations

from collections.abc import Iterator

from multicut_xl.inputs.cells.grids import COLUMNS_BESIDE, ROWS_BELOW, Grid
from multicut_xl.inputs.cells.values import label, shown
from multicut_xl.inputs.tables.headers import Column, is_total, period_kind, read_header
from multicut_xl.inputs.tables.table import Row, Table, filled_rows, is_number
from multicut_xl.inputs.tables.vocabulary import LABELS

# A workbook of format 1 may have the last of these beside a range for its own ends.
_ONLY_NOTED = ("", "unused", "total", *LABELS, "tonnes", "overrun", "underrun", "hours")
_ONLY_NOTED += ("shipped", "open", "tolerance", "late_cost", "spoilage", "filler", "machine", "machines", "reel_length")


def rows_inside(grid: Grid, outside: list[Row]) -> Iterator[Row]:
    """The range's own cells. Those in its margin are put in `outside` on the way."""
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
    grid, name = table.grid, table.name
    last = grid.left + (grid.width or 0) - 1
    advice = f"Extend the name {name} over it (Formulas > Name Manager), or move it away."
    adjoining = grid.top + (grid.height or 0)
    for row in outside:
        cells = {at: cell for at, cell in row.cells.items() if grid.width is None or at <= last + COLUMNS_BESIDE}
        if any(other.covers(row.at, at) for other in others for at in cells):
            if row.at >= adjoining:
                return
        elif row.at == table.header.at and cells:
            column = read_header(min(cells), cells[min(cells)], name)
            if period_kind(column.label) or (column.role not in _ONLY_NOTED and column.rank == 0):
                table.fault(row, column, f"The column {shown(column.label)} is just beside the range {name}. {advice}")
            elif column.role != "total":
                table.note(row, column, f"{shown(column.label)} is just beside the range {name}, and was not read.")
        elif cells := {at: cell for at, cell in cells.items() if grid.width is None or at <= last}:
            first = Column(min(cells), "")
            sized = row.get(table.column("width")) is not None and not is_total(label(row.get(first)), exactly=True)
            if (is_total(label(row.get(first))) and not sized) or (len(cells) == 1 and row.at > adjoining):
                continue
            if row.get(table.column("item") or table.columns[0]) is not None and any(map(is_number, cells.values())):
                table.fault(row, first, f"This row is just below the range {name}, so it would be left out. {advice}")
            else:
                table.note(row, first, f"This row is just below the range {name}, and was not read.")
