"""Tells from a column's cells that it is not what it seems in a table of items, demand or order lines.

A role says what a column holds, such as "priority". A table that `is_named_range` is in a Multicut workbook.
"""

from __future__ import annotations

import re
from typing import Any

from multicut_xl.inputs.cells.numbers import DASHES, LENGTH_UNITS, parse_number, smallest_possible_value
from multicut_xl.inputs.cells.values import Percent, cell_text
from multicut_xl.inputs.tables.headers import ORDER_LINE_TABLES, Column, counts_reels, mentions
from multicut_xl.inputs.tables.table import Table
from multicut_xl.inputs.tables.vocabulary import NOT_DEMAND_WORDS
from multicut_xl.settings import SETTING_SPECS


def cells_contradict_role(table: Table, column: Column) -> bool:
    """Return whether the cells show that a header such as `Priority` or `Filler` has another meaning in this file."""
    has_order_lines = table.name in ORDER_LINE_TABLES  # There a priority, overrun or underrun is taken at its word.
    if column.role == "priority":  # Even in a workbook, this may be the planner's own ranking, such as A, B and C.
        if has_order_lines:
            return False
        holds_only_positive_numbers = all(number > 0 for number in _numbers_in(table, column))  # A word is NaN there.
        return not holds_only_positive_numbers
    if table.is_named_range:  # A Multicut workbook's headers mean what they say. An odd value there is reported later.
        return False
    if column.role in ("overrun", "underrun"):
        return not has_order_lines and not _holds_likely_shares(table, column)
    if column.role == "tolerance":
        return _tolerance_means_something_else(table, column)
    return column.role == "filler" and _filler_means_chalk(table, column)


def _filler_means_chalk(table: Table, column: Column) -> bool:
    """Return whether a `Filler` is the chalk in the paper, and not the pieces that may be made from trim."""
    is_a_percentage = column.unit == "%" or "%" in _units_in_cells(table, column)
    return is_a_percentage or table.holds_only_text(column)


def _holds_likely_shares(table: Table, column: Column) -> bool:
    """Return whether an overrun or an underrun holds only shares within its setting's limit: 5% is one, 500 is not."""
    most = SETTING_SPECS[column.role].max_value
    if column.unit == "%":
        most *= 100
    least = -most if column.role == "underrun" else 0  # The minus sign of -5% only repeats the header.
    return all(least <= number <= most for number in _numbers_in(table, column))


def _tolerance_means_something_else(table: Table, column: Column) -> bool:
    """Return whether a `Tolerance` is not that of the quantity: it holds lengths such as 2 mm, or only words."""
    if column.unit in LENGTH_UNITS or table.most_cells_pass(column, _mentions_mm_or_cm):
        return True
    return table.most_cells_pass(column, _is_only_words)


def _mentions_mm_or_cm(cell: Any) -> bool:
    """Return whether the cell is like `+/- 2 mm` or `1cm`."""
    return mentions(cell_text(cell), r"\d*(mm|cm)")


def _is_only_words(cell: Any) -> bool:
    """Return whether the cell has no digit, as `standard` has none. A lone dash is no word."""
    text = cell_text(cell)
    return text not in DASHES and not re.search(r"\d", text)


def _numbers_in(table: Table, column: Column) -> list[float]:
    """Return the column's numbers, with NaN for each word. Dashes are left out.

    The file's decimal mark is not known yet, so a number such as 1,200 counts as 1.2, the least that it could mean.
    """
    return [smallest_possible_value(cell) for cell in table.filled_cells(column) if cell_text(cell) not in DASHES]


def holds_non_demand_numbers(table: Table, column: Column) -> bool:
    """Return whether an unknown column holds numbers that are no demand: money, weights, packing counts or flags.

    The header may show that, as `Profit` and `Urgent?` do, or the cells may, as `12 kg` and TRUE do.
    """
    if table.holds_only_text(column):
        return False
    header = column.label
    if header.endswith("?") or mentions(header, NOT_DEMAND_WORDS) or counts_reels(header):
        return True
    if any(isinstance(cell, bool) for cell in table.sample_cells(column)):
        return True
    units = _units_in_cells(table, column)
    # The M of `Batch M` need not be metres, nor the last word of `Due in` inches, nor that of `Ship to` tonnes.
    is_header_unit_doubtful = re.search(r"(?i) (\w|in|to)$", header)
    if not is_header_unit_doubtful:
        units.add(column.unit)
    units_of_demand = ("", "pieces", "bulk")  # "bulk" is a unit of many pieces, such as reams or thousands.
    return any(unit not in units_of_demand for unit in units)


def _units_in_cells(table: Table, column: Column) -> set[str]:
    """Return the units that the column's first cells name: "kg" for `12 kg`, and "" for a text that names none."""
    units = set()
    for cell in table.sample_cells(column):
        if isinstance(cell, str):
            units.add(parse_number(cell).unit)
        elif isinstance(cell, Percent):
            units.add("%")
    return units
