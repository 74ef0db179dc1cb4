"""Rectangles of cells: their addresses, and the rows that lie in them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from openpyxl.utils import range_boundaries

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.inputs.formats.workbooks import LAST_COLUMN, LAST_ROW
from multicut_xl.report.drawing.layout import Area

Rows = list[list[Any]]


def area_at(cells: str) -> Area:
    """Return the area at an address of Excel's, which may be whole rows or columns."""
    left, top, right, bottom = range_boundaries(cells)
    return Area(top or 1, left or 1, bottom or LAST_ROW, right or LAST_COLUMN)


def area_of(cells: Any) -> Area:
    """Return the area of one of xlwings' ranges. Its address takes one call to Excel, where its shape takes seven."""
    return area_at(cells.address)


def address(area: Area) -> str:
    return f"{column_letters(area.left)}{area.top}:{column_letters(area.right)}{area.bottom}"


def around(areas: Sequence[Area]) -> Area:
    """Return the smallest area that holds all of these."""
    tops, lefts, bottoms, rights = zip(*areas, strict=True)
    return Area(min(tops), min(lefts), max(bottoms), max(rights))


def overlap(one: Area, other: Area) -> bool:
    shares_rows = one.top <= other.bottom and other.top <= one.bottom
    shares_columns = one.left <= other.right and other.left <= one.right
    return shares_rows and shares_columns


def part(rows: Rows, whole: Area, area: Area) -> Rows:
    """Return what lies in `area` of the rows that were read from `whole`."""
    return [
        row[area.left - whole.left : area.right - whole.left + 1]
        for row in rows[area.top - whole.top : area.bottom - whole.top + 1]
    ]


def filled(area: Area, rows: Rows) -> Area:
    """Return the part of `area` that these rows take up."""
    return area._replace(bottom=area.top + len(rows) - 1, right=area.left + len(rows[0]) - 1)
