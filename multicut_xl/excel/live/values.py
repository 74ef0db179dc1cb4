"""A block's values, out of Excel and into it."""

from __future__ import annotations

from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from multicut_xl.excel.live.areas import Rows, address, filled
from multicut_xl.report.drawing.layout import Area

AFTER_LAST_DAY = 2_958_466  # Excel's number for the day after 9999-12-31.
CELLS_AT_ONCE = 100_000  # xlwings writes no more in one call, since Excel may run out of memory or of time.


class Values(NamedTuple):
    """The values that were read from a range.

    `parts` are the areas whose `Range.Value` Excel can give. Outside them are only plain numbers and empty cells.
    """

    rows: Rows
    parts: list[Area]


def read_values(sheet: Any, area: Area) -> Values:
    """Read the area, in one call unless a cell is formatted as a date and holds a number that is none, as 20261228.

    One such cell makes `Range.Value` fail for the whole block, so the block is then read around it.
    """
    try:
        return Values(_values(sheet, area), [area])
    except Exception:  # Windows and Mac each have an error of their own.
        bare = _bare_values(sheet, area)
        if not any(_is_no_date(value) for row in bare for value in row):
            raise
    if area.left == area.right:
        return _read_column(sheet, area, [row[0] for row in bare])
    middle = (area.left + area.right) // 2
    left = read_values(sheet, area._replace(right=middle))
    right = read_values(sheet, area._replace(left=middle + 1))
    rows = [start + end for start, end in zip(left.rows, right.rows, strict=True)]
    return Values(rows, left.parts + right.parts)


def write_values(sheet: Any, area: Area, rows: Rows, engine: Any) -> None:
    """Write rows of equal length from the area's first cell on.

    xlwings' own `value` takes about a hundred calls to Excel for each block, to size it and to find its `engine`.
    """
    step = max(1, CELLS_AT_ONCE // len(rows[0]))
    for first in range(0, len(rows), step):
        block = [[engine.impl.prepare_xl_data_element(one, {}) for one in row] for row in rows[first : first + step]]
        place = filled(area._replace(top=area.top + first), block)
        sheet.range(address(place)).raw_value = block


def _read_column(sheet: Any, area: Area, bare: list[Any]) -> Values:
    """Read each stretch of cells between the numbers that are no dates."""
    rows: Rows = []
    parts = []
    for is_no_date, group in groupby(bare, _is_no_date):
        stretch = list(group)
        if is_no_date or all(value is None for value in stretch):
            rows += [[value] for value in stretch]
        else:
            top = area.top + len(rows)
            parts.append(area._replace(top=top, bottom=top + len(stretch) - 1))
            rows += _values(sheet, parts[-1])
    return Values(rows, parts)


def _values(sheet: Any, area: Area) -> Rows:
    rows = sheet.range(address(area)).options(ndim=2).value
    return [[float(value) if isinstance(value, Decimal) else value for value in row] for row in rows]


def _bare_values(sheet: Any, area: Area) -> Rows:
    """Read `Range.Value2`, which ignores formats. xlwings has no word for it, so Windows and Mac each use their own."""
    cells = sheet.range(address(area)).api
    try:
        found = cells.Value2
    except AttributeError:
        found = cells.value2.get()
    if not isinstance(found, list | tuple):
        found = [found]
    if not isinstance(found[0], list | tuple):
        found = [found]
    return [[None if value == "" else value for value in row] for row in found]


def _is_no_date(value: Any) -> bool:
    return isinstance(value, float) and not 0 <= value < AFTER_LAST_DAY
