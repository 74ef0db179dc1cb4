"""Reads a header that takes two rows: units under their columns, or periods over or under a heading.

A column's `label` is the text that heads it. A heading is an upper cell that spans several lower ones, as `Demand`
spans `Mon` and `Tue`. A role says what a column holds. Columns are passed around in dicts, by their number.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from multicut_xl.inputs.cells.numbers import unit_named
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.inputs.tables.headers import (
    NO_ROLE,
    PIECES_ROLE,
    Column,
    headerless_column,
    is_total_label,
    period_kind_of,
    read_header,
    with_m2_as_month,
)
from multicut_xl.inputs.tables.table import Row, is_number

_OTHER_UNIT = re.compile(r"(?i)-|h|hrs|hours|lanes|cuts|reels")  # These say nothing that a column's role does not.
_PRICE_UNIT = re.compile(r"(?i)([$\u20ac\xa3]|eur|usd|gbp|chf) ?/ ?\w+")  # "EUR/t".
_TABLES_WITH_DEMAND_BY_PERIOD = ("items", "demand")
_MOST_DIGITS_IN_A_PERIOD = 9  # No more are read, as `int` refuses a text of thousands of digits.


def columns_from_row_above(table_name: str, columns: dict[int, Column], row: Row) -> dict[int, Column]:
    """Return the columns that the row above the header adds to the header's `columns`, or renames.

    `Item` may be only in the upper row, in a cell that is merged over both rows. `Mon` and `Tue` may each stand over a
    `Qty`, and `Week 1` and `Week 2` over their days.
    """
    upper_columns = {number: read_header(number, cell, table_name) for number, cell in row.cells.items()}
    upper_columns = with_m2_as_month(upper_columns)  # Beside `M1` or `M3`, `M2` is a month and not square metres.
    upper_periods = {}
    for number, upper in upper_columns.items():
        if upper.period_kind or upper.role == "total":  # The periods may end in a `Total`, over a `Qty` of its own.
            upper_periods[number] = upper
    names_the_items = any(upper.role == "item" and not upper.has_guessed_role for upper in upper_columns.values())
    is_part_of_header = len(upper_columns) > 1 and (names_the_items or len(upper_periods) > 1)
    if not is_part_of_header:
        return {}  # The row is a title, perhaps with the day that it was printed.
    new_columns = {number: upper for number, upper in upper_columns.items() if number not in columns}
    new_columns |= _periods_over_quantities(columns, upper_periods)
    new_columns |= _days_under_weeks(columns, upper_periods)
    return new_columns


def _periods_over_quantities(columns: dict[int, Column], upper_periods: dict[int, Column]) -> dict[int, Column]:
    """Where `Mon` and `Tue` each stand over a `Qty (pcs)`, return those periods, with the unit that is under them."""
    quantities = [column for column in columns.values() if column.role == PIECES_ROLE]
    if len(quantities) < 2 or not all(quantity.number in upper_periods for quantity in quantities):
        return {}
    periods = {}
    for quantity in quantities:
        period = upper_periods[quantity.number]
        periods[quantity.number] = replace(period, unit=quantity.unit or period.unit)
    return periods


def _days_under_weeks(columns: dict[int, Column], weeks: dict[int, Column]) -> dict[int, Column]:
    """Where `Mon` stands under `Week 1` and again under `Week 2`, return the days with labels such as `Week 1 Mon`."""
    if not weeks:
        return {}
    start_of_weeks = min(weeks)
    days = [column for column in columns.values() if column.period_kind and column.number >= start_of_weeks]
    if not _has_repeats([day.label for day in days]):
        return {}
    renamed_days = {}
    for day in days:
        week = _heading_over(day.number, weeks)
        renamed_days[day.number] = replace(day, label=f"{week.label} {day.label}")
    return renamed_days


def _has_repeats(labels: list[str]) -> bool:
    """Return whether some label is in the list twice."""
    return len(set(labels)) < len(labels)


def _heading_over(column_number: int, headings: dict[int, Column]) -> Column:
    """Return the heading that spans this column: the one right over it, or else the nearest to its left.

    If there is none, return a heading with no label.
    """
    numbers_so_far = [number for number in headings if number <= column_number]
    if not numbers_so_far:
        return headerless_column(column_number)
    return headings[max(numbers_so_far)]


def columns_from_row_below(table_name: str, columns: dict[int, Column], row: Row) -> dict[int, Column]:
    """Return the columns that the row under the header completes or adds, or {} if that row is no part of the header.

    It may have `mm` under `Width`, or `Mon` and `Tue` under a heading such as `Demand`.
    """
    with_units = _columns_with_units(columns, row)
    other_cells = {number: cell for number, cell in row.cells.items() if number not in with_units}
    if not other_cells:  # The row has nothing but units.
        # A cell under `Item` is a name, even if it spells a unit, as M spells metres.
        is_a_data_row = any(column.role == "item" for column in with_units.values())
        return {} if is_a_data_row else with_units
    if table_name in _TABLES_WITH_DEMAND_BY_PERIOD and _are_period_headers(other_cells, columns):
        return with_units | _periods_under_headings(table_name, other_cells, columns)
    return {}


def _columns_with_units(columns: dict[int, Column], row: Row) -> dict[int, Column]:
    """Return the columns under which the row has a unit, such as `mm`, `[kg]` or `EUR/t`, each with that unit."""
    with_units = {}
    for number, cell in row.cells.items():
        if number not in columns or not isinstance(cell, str):
            continue
        column = columns[number]
        text = cell.strip("()[]")
        if unit_named(text):
            with_units[number] = replace(column, unit=unit_named(text))
        elif column.role != NO_ROLE and _PRICE_UNIT.fullmatch(text):  # A price's unit is read from its label later.
            with_units[number] = replace(column, label=f"{column.label} ({text})")
        elif column.role != NO_ROLE and _OTHER_UNIT.fullmatch(text):
            with_units[number] = column
    return with_units


def _labels_but_totals(cells: dict[int, Any]) -> list[str]:
    """Return the cells' texts, less any such as `Total`."""
    labels = [cell_text(cell) for cell in cells.values()]
    return [label for label in labels if not is_total_label(label)]


def _are_period_headers(cells: dict[int, Any], headings: dict[int, Column]) -> bool:
    """Return whether cells in the row under the headings are the headers of periods, such as `Mon, Tue, Total`.

    Each must name a period or a total, and none may stand under the item or its size.
    """
    labels = _labels_but_totals(cells)
    if not labels or not all(period_kind_of(label) for label in labels):
        return False
    roles_above = [headings[number].role for number in cells if number in headings]
    if any(role in ("item", "width", "size") for role in roles_above):
        return False
    if not all(is_number(label) for label in labels):
        return True
    # Bare numbers may be periods or quantities. Periods share a heading, and count up.
    each_has_a_heading = all(number in headings for number in cells)
    return not each_has_a_heading and _do_count_up(labels)


def _do_count_up(labels: list[str]) -> bool:
    """Return whether the labels are whole numbers that go up by one, as 11, 12, 13 do."""
    if not labels[0].isdecimal():
        return False
    first = int(labels[0][:_MOST_DIGITS_IN_A_PERIOD])
    counting_up = [str(number) for number in range(first, first + len(labels))]
    return labels == counting_up


def _periods_under_headings(table_name: str, cells: dict[int, Any], headings: dict[int, Column]) -> dict[int, Column]:
    """Return a column for each cell, such as `Mon` under `Demand (pcs)`, with its heading's unit if it has none.

    If the cells repeat, each label starts with its heading, as in `Week 1 Mon` and `Week 2 Mon`.
    """
    labels_repeat = _has_repeats(_labels_but_totals(cells))
    periods = {}
    for number, cell in cells.items():
        heading = _heading_over(number, headings)
        label = f"{heading.label} {cell_text(cell)}" if labels_repeat else cell
        period = read_header(number, label, table_name)
        may_head_quantities = heading.role in (NO_ROLE, PIECES_ROLE)  # The nearest heading may also be `Length (mm)`.
        if may_head_quantities and not period.unit:
            period = replace(period, unit=heading.unit)
        periods[number] = period
    return with_m2_as_month(periods)  # Beside `M1` or `M3`, `M2` is a month and not square metres.
