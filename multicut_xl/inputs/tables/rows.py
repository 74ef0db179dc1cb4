"""Picks the rows of a table that count, with their quantities. The rest are totals, headings and footnotes.

`Numbers.peek` reads a cell without recording a fault: it gives 0 for an empty cell, and NaN for a bad one.
"""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterable, Sequence
from operator import add
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import cell_text, number_text, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import Column, is_total_label
from multicut_xl.inputs.tables.table import Row, Table, is_number
from multicut_xl.inputs.tables.unit_columns import add_fault_for_row_unit, is_row_unit_usable

_ROUNDING = 0.5  # A report's total may be this far from the sum of its rows.
_EMPTY_SIZES = frozenset([None, *DASHES])
_FEWEST_NUMBERS_IN_AN_ORDER = 3  # They are a width, a length and a quantity.


class QuantityRow(NamedTuple):
    """Holds a row that counts, with its number from each column of quantities."""

    row: Row
    quantities: list[float]


def checked_data_rows(
    numbers: NumberReader, quantities: Sequence[Column], names: Container[str] = ()
) -> list[QuantityRow]:
    """Return the `counted_rows`, and record a fault for each quantity that cannot be read or has the wrong unit."""
    lines = []
    for line in data_rows(numbers, quantities, names):
        has_a_bad_cell = math.isnan(sum(line.quantities))
        if has_a_bad_cell:
            line = _read_with_faults(numbers, line.row, quantities)
        lines.append(line)
    for column in quantities:
        numbers.check_unit_in_header(column, numbers.kind_of(column))
    return lines


def _read_with_faults(numbers: NumberReader, row: Row, quantities: Sequence[Column]) -> QuantityRow:
    """Return the row's quantities, with 0 for an empty cell, and record a fault for each bad one."""
    values = []
    for column in quantities:
        value = numbers.number_in(row, column, numbers.kind_of(column))
        values.append(0.0 if value is None else value)
    return QuantityRow(row, values)


class _RunningSums:
    """Adds up some columns over the rows that count, both from the top and since the last total."""

    def __init__(self, column_count: int) -> None:
        """Start with no rows. Each of the two lists has one sum for each column."""
        self.has_rows = False
        self.from_top = [0.0] * column_count
        self.since_last_total = [0.0] * column_count

    def add_row(self, values: Sequence[float]) -> None:
        """Add a row's value in each column to both sums of that column."""
        self.has_rows = True
        self.from_top = list(map(add, self.from_top, values))
        self.since_last_total = list(map(add, self.since_last_total, values))

    def start_next_subtotal(self) -> None:
        """Set the sums since the last total back to 0."""
        self.since_last_total = [0.0] * len(self.from_top)

    def match(self, values: Sequence[float]) -> bool:
        """Return whether a row with these values could be a subtotal or the grand total. A row of zeros is neither."""
        if not self.has_rows or not any(values):
            return False
        return _totals_agree(values, self.since_last_total) or _totals_agree(values, self.from_top)


def data_rows(numbers: NumberReader, quantities: Sequence[Column], names: Container[str] = ()) -> list[QuantityRow]:
    """Return all the table's rows but totals, headings and footnotes, which are noted.

    For example, `Total, , , 1500` and `Printed by, Ann` are left out. A row whose item is in `names` is no total,
    even if that item is called Total. A quantity that cannot be read is NaN, with no fault yet.
    """
    table = numbers.table
    item = table.column("item")
    due = table.column("due")
    sizes = table.columns_of("width") + table.columns_of("length")
    # A total is known by holding the sums of the rows above: of their quantities or, if there are none, of their sizes.
    summed_columns = quantities if quantities else sizes
    sums = _RunningSums(len(summed_columns))
    lines: list[QuantityRow] = []
    for row in table.rows:
        name = cell_text(row.get(item))
        has_sizes = any(row.get(size) not in _EMPTY_SIZES for size in sizes)
        is_final_total = row is table.rows[-1] and is_total_label(name)
        if is_final_total and _sums_the_sizes(numbers, row, lines, sizes):
            has_sizes = False  # A sum of widths is no width.
        values = [numbers.number_without_faults(row, column) for column in summed_columns]

        looks_like_an_item = name and has_sizes and not is_total_label(name, exactly=True)
        if not looks_like_an_item and name not in names:
            # A row with a due date is an order, even if it happens to equal the sum of those above.
            adds_up = sums.match(values) and not possible_dates(row.get(due))
            if _is_total_row(row, name, values, has_sizes, adds_up):
                _note_total(table, row, values, adds_up)
                sums.start_next_subtotal()
                continue
            orders_nothing = not has_sizes and not any(values)
            if orders_nothing and _is_blank(row):
                continue  # A blank row needs no note.
            if orders_nothing and _is_remark(table, row):
                _note_remark(table, row)
                continue
        if has_sizes and not any(values) and _is_footer(row, sizes):
            _note_remark(table, row)
            continue
        sums.add_row(values)
        lines.append(QuantityRow(row, values if quantities else []))
    return lines


def _sums_the_sizes(
    numbers: NumberReader, row: Row, lines_above: Sequence[QuantityRow], sizes: Sequence[Column]
) -> bool:
    """Return whether the row's sizes are the sums of those above, as after AutoSum is dragged across the table."""
    if len(lines_above) < 2:
        return False  # The sum of one row is just another row of the same size.
    totals = [numbers.number_without_faults(row, size) for size in sizes]
    sums = []
    for size in sizes:
        sums.append(sum(numbers.number_without_faults(line.row, size) for line in lines_above))
    return all(total > 0 for total in totals) and _totals_agree(totals, sums)


def _totals_agree(totals: Sequence[float], sums: Iterable[float]) -> bool:
    """Return whether each column's total equals its sum, but for rounding. An empty total, read as 0, passes."""
    for total, column_sum in zip(totals, sums, strict=True):
        is_close = abs(total - column_sum) <= _ROUNDING
        if total != 0 and not is_close:
            return False
    return True


def _is_total_row(row: Row, name: str, values: Sequence[float], has_sizes: bool, adds_up: bool) -> bool:
    """Return whether the row is a total. `adds_up` says that its `values` are the sums of the rows above.

    A row with sizes must both add up and say just `Total` or the like. Without sizes, either is enough, and so is a
    text such as `Total North` on a row with no quantities.
    """
    if has_sizes and not adds_up:
        return False
    total_texts = _total_texts(row).values()
    if name and name not in total_texts:
        return False  # The row has an item's name, so it is that item, whatever its other cells say.
    says_just_total = any(is_total_label(text, exactly=True) for text in total_texts)
    if has_sizes:
        return says_just_total
    if says_just_total or adds_up:
        return True
    return bool(total_texts) and not _has_quantities(values)


def _total_texts(row: Row) -> dict[int, str]:
    """Return the row's cells that speak of a total, such as `Total` or `Sum North`, by their column's number."""
    return {number: cell for number, cell in row.cells.items() if isinstance(cell, str) and is_total_label(cell)}


def _has_quantities(values: Sequence[float]) -> bool:
    """Return whether all of a row's values could be read, and some are not 0."""
    return any(values) and not any(math.isnan(value) for value in values)


def _note_total(table: Table, row: Row, values: Sequence[float], adds_up: bool) -> None:
    """Note that the row was left out as a total, and whether its values differ from the sums of the rows above."""
    text = "This row was taken for a total, and left out."
    if _has_quantities(values) and not adds_up:
        text += " It differs from the sum of the rows above."
    total_texts = _total_texts(row)
    column = Column(min(total_texts), "") if total_texts else row.first_filled_column()
    table.add_note(row, column, text)


def _is_blank(row: Row) -> bool:
    """Return whether the row has only zeros and dashes, as a spare row of formulas has."""
    return all(cell == 0 or cell in DASHES for cell in row.cells.values())


def _is_remark(table: Table, row: Row) -> bool:
    """Return whether a row with no sizes and no quantities is a heading or a footnote, such as `Kraft orders`.

    One cell such as `A;700;900;50` is no remark, but an order with the wrong separator. Several cells with a number
    among them are none either, as they may be an item that lacks its sizes.
    """
    if len(row.cells) == 1:
        text = cell_text(row.get(row.first_filled_column()))
        words = re.split(r"[,;\t| ]+", text)
        number_words = [word for word in words if is_number(word)]
        return len(number_words) < _FEWEST_NUMBERS_IN_AN_ORDER
    if table.name == "demand":
        return True  # This table has no sizes that an item could lack.
    return not any(is_number(cell) for cell in row.cells.values())


def _is_footer(row: Row, sizes: Sequence[Column]) -> bool:
    """Return whether the row is a footer that reaches into the sizes' columns, as `Printed by, Ann` or `Rows:, 12` may.

    It has only words for sizes, or starts with a caption that ends in a colon. It has no number past its second cell.
    """
    has_real_sizes = any(_is_number_or_error(row.get(size)) for size in sizes)
    first_text = cell_text(row.get(row.first_filled_column()))
    if has_real_sizes and not first_text.endswith(":"):
        return False
    cells_after_caption_and_value = list(row.cells.values())[2:]
    return not any(is_number(cell) for cell in cells_after_caption_and_value)


def _is_number_or_error(cell: Any) -> bool:
    """Return whether the cell is a number, or an error such as #N/A from a formula that should have given one."""
    return is_number(cell) or cell_text(cell).startswith("#")


def _note_remark(table: Table, row: Row) -> None:
    """Note that the row was left out as a heading, a footnote or a footer."""
    column = row.first_filled_column()
    table.add_note(row, column, f"The row {quoted(row.get(column))} has no sizes and no quantities, and was left out.")


def check_column_of_totals(numbers: NumberReader, lines: Sequence[QuantityRow], column: Column) -> None:
    """Check that a column beside the periods holds each line's total, which shows that all were read rightly.

    At the first line that differs, a `Total` gets a note. For a `Qty`, the planner is asked whether it or the periods
    are the demand.
    """
    table = numbers.table
    for line in lines:
        total = numbers.number_without_faults(line.row, column)
        sum_of_periods = sum(line.quantities)
        if total != 0 and abs(total - sum_of_periods) > _ROUNDING:
            mismatch = f"{quoted(column.label)} is {number_text(total)}, but the periods add up to {number_text(sum_of_periods)}."
            if column.role == "total":
                table.add_note(line.row, column, f"{mismatch} The periods were used.")
            else:
                text = f"In row {line.row.number}, {mismatch} Keep either this column or the periods."
                table.ask_planner(column, text, (column, "ignore"), (column, "quantity"))
            return
    table.note_unused(column, " It was taken for a total.")


def check_quantity_units(table: Table, lines: Sequence[QuantityRow]) -> None:
    """Record a fault for the first line whose quantity was not read in the unit beside it, such as reams."""
    unit_column = table.column("unit")
    if not unit_column:
        return
    for line in lines:
        if not is_row_unit_usable(table, line.row, unit_column):
            add_fault_for_row_unit(table, line.row, unit_column)
            return
