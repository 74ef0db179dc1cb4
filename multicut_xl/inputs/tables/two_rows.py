"""A header that takes two rows: units under their columns, or periods over or under a heading."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from multicut_xl.inputs.cells.numbers import unit_named
from multicut_xl.inputs.cells.values import label
from multicut_xl.inputs.tables.headers import GUESSED, NO_ROLE, Column, is_total, period_kind, read_header
from multicut_xl.inputs.tables.table import Row, is_number

_OTHER_UNIT = re.compile(r"(?i)-|h|hrs|hours|lanes|cuts|reels|([$\u20ac\xa3]|eur|usd|gbp|chf) ?/ ?\w+")


def from_row_above(name: str, columns: dict[int, Column], row: Row) -> dict[int, Column]:
    """Return the columns that the row above the header heads or renames, by their place.

    They are headers in cells that are merged over two rows, and periods that each stand over a `Qty` or a day.
    """
    upper = {at: read_header(at, cell, name) for at, cell in row.cells.items()}
    periods = {at: one for at, one in upper.items() if one.role == "total" or one.period}
    names_the_items = any(one.role == "item" and one.rank < GUESSED for one in upper.values())
    if len(periods) < 2 and not names_the_items:
        return {}  # It is a title, perhaps with the day that it was printed.
    taken = {}
    if len(upper) > 1:
        taken = {at: one for at, one in upper.items() if at not in columns}
    quantities = [at for at, column in columns.items() if column.role == "demand"]
    if len(quantities) > 1 and all(at in periods for at in quantities):
        taken |= {at: replace(periods[at], unit=columns[at].unit or periods[at].unit) for at in quantities}
    return taken | _days_under_weeks(columns, periods)


def _days_under_weeks(columns: dict[int, Column], weeks: dict[int, Column]) -> dict[int, Column]:
    """Where Mon stands under Week 1 and again under Week 2, put each day's week into its label."""
    days = {at: column for at, column in columns.items() if column.period and weeks and at >= min(weeks)}
    if len({day.label for day in days.values()}) == len(days):
        return {}
    return {at: replace(day, label=f"{_heading_over(at, weeks).label} {day.label}") for at, day in days.items()}


def _heading_over(at: int, headings: dict[int, Column]) -> Column:
    """Return the heading that spans this place, which is the nearest to its left."""
    left = max((place for place in headings if place <= at), default=None)
    return Column(at, "") if left is None else headings[left]


def from_row_below(name: str, columns: dict[int, Column], row: Row) -> dict[int, Column]:
    """Return the columns that the row under the header completes, or none if it is no part of the header.

    It may hold their units, or periods under a heading such as `Demand`.
    """
    with_units = _with_units(columns, row)
    rest = {at: cell for at, cell in row.cells.items() if at not in with_units}
    if not rest:
        is_an_order = any(column.role == "item" for column in with_units.values())
        return {} if is_an_order else with_units
    labels = [label(cell) for cell in rest.values() if not is_total(label(cell))]
    if name not in ("items", "demand") or not _are_periods(labels, columns, rest):
        return {}
    labels_repeat = len(set(labels)) < len(labels)
    periods = {}
    for at, cell in rest.items():
        heading = _heading_over(at, columns)
        column = read_header(at, f"{heading.label} {label(cell)}" if labels_repeat else cell, name)
        if not column.unit and heading.role in (NO_ROLE, "demand"):
            column = replace(column, unit=heading.unit)
        periods[at] = column
    return with_units | periods


def _with_units(columns: dict[int, Column], row: Row) -> dict[int, Column]:
    """Return the columns under which the row has a unit."""
    changed = {}
    for at, cell in row.cells.items():
        if at not in columns or not isinstance(cell, str):
            continue
        column = columns[at]
        text = cell.strip("()[]")
        if unit_named(text):
            changed[at] = replace(column, unit=unit_named(text))
        elif column.role and _OTHER_UNIT.fullmatch(text):
            is_a_price = "/" in text  # Its unit is read from its label.
            changed[at] = replace(column, label=f"{column.label} ({text})") if is_a_price else column
    return changed


def _are_periods(labels: list[str], columns: dict[int, Column], cells: dict[int, Any]) -> bool:
    if not labels or not all(map(period_kind, labels)):
        return False
    if any(at in columns and columns[at].role in ("item", "width", "size") for at in cells):
        return False
    if not all(map(is_number, labels)):
        return True
    # Numbered periods count up under one heading. Any other numbers are totals.
    if not labels[0].isdecimal() or cells.keys() <= columns.keys():
        return False
    first = int(labels[0][:9])
    return labels == [str(first + n) for n in range(len(labels))]
