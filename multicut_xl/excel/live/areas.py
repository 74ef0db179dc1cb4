"""An area is a rectangle of cells. These functions find its address, and the rows of values that lie in it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from openpyxl.utils import range_boundaries

from multicut_xl.inputs import Grid
from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.inputs.formats.workbooks import LAST_COLUMN, LAST_ROW
from multicut_xl.report.drawing.layout import Area

Rows = list[list[Any]]


def area_at_address(cells: str) -> Area:
    """Return the area at an address such as `$B$2:$D$9`. Whole columns (`B:D`) or rows reach the sheet's edges."""
    left, top, right, bottom = range_boundaries(cells)
    return Area(top or 1, left or 1, bottom or LAST_ROW, right or LAST_COLUMN)


def area_of_range(cells: Any) -> Area:
    """Return the area of an xlwings range. Its address takes one call to Excel, where its shape would take seven."""
    return area_at_address(cells.address)


def area_of_grid(grid: Grid) -> Area:
    """Return the area of the grid's named range. A grid with no stated size counts as one cell."""
    height = grid.height or 1
    width = grid.width or 1
    return Area(grid.top, grid.left, grid.top + height - 1, grid.left + width - 1)


def area_filled_by(rows: Rows, start: Area) -> Area:
    """Return the area that the rows take up, if they begin at the first cell of `start`."""
    height = len(rows)
    width = len(rows[0])
    return start._replace(bottom=start.top + height - 1, right=start.left + width - 1)


def height_of(area: Area) -> int:
    """Count the area's rows."""
    return area.bottom - area.top + 1


def width_of(area: Area) -> int:
    """Count the area's columns."""
    return area.right - area.left + 1


def address(area: Area) -> str:
    """Return the area's address, such as `B2:D9`."""
    return f"{column_letters(area.left)}{area.top}:{column_letters(area.right)}{area.bottom}"


def enclosing_area(areas: Sequence[Area]) -> Area:
    """Return the smallest area that holds all of the areas."""
    return Area(
        top=min(area.top for area in areas),
        left=min(area.left for area in areas),
        bottom=max(area.bottom for area in areas),
        right=max(area.right for area in areas),
    )


def do_overlap(area: Area, other: Area) -> bool:
    """Return whether the two areas share a cell."""
    shares_rows = area.top <= other.bottom and other.top <= area.bottom
    shares_columns = area.left <= other.right and other.left <= area.right
    return shares_rows and shares_columns


def is_within(inner: Area, outer: Area) -> bool:
    """Return whether every cell of `inner` is in `outer`."""
    return outer.contains(inner.top, inner.left) and outer.contains(inner.bottom, inner.right)


def values_within(inner: Area, outer: Area, rows: Rows) -> Rows:
    """Return the values that lie in `inner`, out of the `rows` that were read from `outer`."""
    wanted_rows = slice(inner.top - outer.top, inner.bottom - outer.top + 1)
    wanted_columns = slice(inner.left - outer.left, inner.right - outer.left + 1)
    return [row[wanted_columns] for row in rows[wanted_rows]]
