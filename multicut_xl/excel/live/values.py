"""This moves a block's values out of Excel and into it, in as few calls as it can."""

from __future__ import annotations

from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from multicut_xl.excel.live.areas import Rows, address, area_filled_by
from multicut_xl.report.drawing.layout import Area

AFTER_LAST_DAY = 2_958_466  # Excel's number for the day after 9999-12-31.
CELLS_AT_ONCE = 100_000  # xlwings writes no more in one call, since Excel may run out of memory or of time.


class Values(NamedTuple):
    """These are the values that were read from an area.

    `readable_parts` are the areas whose `Range.Value` Excel can give. As a rule the whole area is one part. It is split
    only around impossible dates, such as 20261228 in a cell that is formatted as a date. Outside the parts are only
    plain numbers and empty cells.
    """

    rows: Rows
    readable_parts: list[Area]


def read_values(sheet: Any, area: Area) -> Values:
    """Return the area's values, as a rule in one call to Excel.

    An impossible date is a number such as 20261228 in a cell that is formatted as a date. It makes `Range.Value` fail
    for the whole area. The area is then halved until one column is left, and that column is read around the cell.
    """
    try:
        return Values(_read_value(sheet, area), [area])
    except Exception:  # Windows and Mac each have an error of their own.
        bare_rows = _read_value2(sheet, area)
        has_impossible_date = any(_is_impossible_date(value) for row in bare_rows for value in row)
        if not has_impossible_date:  # The failure has some other cause.
            raise
    if area.left == area.right:
        return _read_around_impossible_dates(sheet, area, [row[0] for row in bare_rows])
    return _read_in_halves(sheet, area)


def _read_in_halves(sheet: Any, area: Area) -> Values:
    """Read the left and the right half of the area separately, and join them."""
    middle = (area.left + area.right) // 2
    left = read_values(sheet, area._replace(right=middle))
    right = read_values(sheet, area._replace(left=middle + 1))
    rows = [left_row + right_row for left_row, right_row in zip(left.rows, right.rows, strict=True)]
    return Values(rows, left.readable_parts + right.readable_parts)


def write_values(sheet: Any, area: Area, rows: Rows, engine: Any) -> None:
    """Write rows of equal length from the area's first cell on. `engine` is xlwings' driver for Windows or a Mac.

    xlwings' own `value` would take about a hundred calls to Excel for each block, to size it and to find its engine.
    """
    convert = engine.impl.prepare_xl_data_element
    width = len(rows[0])
    rows_at_once = max(1, CELLS_AT_ONCE // width)
    for start in range(0, len(rows), rows_at_once):
        batch = []
        for row in rows[start : start + rows_at_once]:
            batch.append([convert(value, {}) for value in row])  # The dict is for options, and we need none.
        batch_area = area_filled_by(batch, area._replace(top=area.top + start))
        sheet.range(address(batch_area)).raw_value = batch


def _read_around_impossible_dates(sheet: Any, column: Area, bare_values: list[Any]) -> Values:
    """Read one column in stretches, leaving out the numbers that are too large or too small to be dates.

    Those numbers, and any empty stretch, are taken from `bare_values`, the column's values without their formats.
    """
    rows: Rows = []
    readable_parts = []
    for is_impossible_date, group in groupby(bare_values, _is_impossible_date):
        stretch = list(group)
        is_empty = all(value is None for value in stretch)
        if is_impossible_date or is_empty:
            rows += [[value] for value in stretch]
        else:
            top = column.top + len(rows)
            part = column._replace(top=top, bottom=top + len(stretch) - 1)
            readable_parts.append(part)
            rows += _read_value(sheet, part)
    return Values(rows, readable_parts)


def _read_value(sheet: Any, area: Area) -> Rows:
    """Read the area's `Range.Value`, which gives dates as dates. Currency comes as a `Decimal`, and is made a float."""
    cells = sheet.range(address(area))
    rows = []
    for row in cells.options(ndim=2).value:
        rows.append([float(value) if isinstance(value, Decimal) else value for value in row])
    return rows


def _read_value2(sheet: Any, area: Area) -> Rows:
    """Read the area's `Range.Value2`, which ignores formats. xlwings has no word for it, so Excel is asked directly."""
    cells = sheet.range(address(area)).api
    try:
        values = cells.Value2  # Windows
    except AttributeError:
        values = cells.value2.get()  # Mac
    if not isinstance(values, list | tuple):  # It is one cell.
        values = [values]
    if not isinstance(values[0], list | tuple):  # It is one row.
        values = [values]
    rows = []
    for row in values:
        rows.append([None if value == "" else value for value in row])  # An empty cell may come as "".
    return rows


def _is_impossible_date(value: Any) -> bool:
    """Return whether the value is a number outside the range of Excel's dates."""
    if not isinstance(value, float):
        return False
    return not 0 <= value < AFTER_LAST_DAY
