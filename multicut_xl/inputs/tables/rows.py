"""Picks the rows of a table that hold data, with their quantities. The rest are totals, headings and footnotes.

`NumberReader.number_without_faults` gives 0 for an empty cell, and NaN for a bad one.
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
from multicut_xl.inputs.tables.headers import Column, headerless_column, is_total_label
from multicut_xl.inputs.tables.table import Answer, Row, Table, is_number
from multicut_xl.inputs.tables.unit_columns import add_fault_for_row_unit, is_row_unit_usable

_ROUNDING = 0.5  # A report's total may be this far from the sum of its rows.
_EMPTY_SIZES = frozenset([None, *DASHES])
_FEWEST_NUMBERS_IN_AN_ORDER = 3  # They are a width, a length and a quantity.


class QuantityRow(NamedTuple):
    """Holds a row of data, with its number from each column of quantities."""

    row: Row
    quantities: list[float]


def checked_data_rows(
    reader: NumberReader, quantity_columns: Sequence[Column], item_names: Container[str] = ()
) -> list[QuantityRow]:
    """Return the `data_rows`, and record a fault for each quantity that cannot be read or has the wrong unit."""
    checked_rows = []
    for data_row in data_rows(reader, quantity_columns, item_names):
        has_a_bad_cell = math.isnan(sum(data_row.quantities))
        if has_a_bad_cell:
            data_row = _read_with_faults(reader, data_row.row, quantity_columns)
        checked_rows.append(data_row)
    for column in quantity_columns:
        reader.check_unit_in_header(column, reader.kind_of(column))
    return checked_rows


def _read_with_faults(reader: NumberReader, row: Row, quantity_columns: Sequence[Column]) -> QuantityRow:
    """Return the row's quantities, with 0 for an empty cell, and record a fault for each bad one."""
    figures = []
    for column in quantity_columns:
        value = reader.number_in(row, column, reader.kind_of(column))
        figures.append(0.0 if value is None else value)
    return QuantityRow(row, figures)


class _RunningSums:
    """Adds up some columns over the rows of data, both from the top and since the last total."""

    def __init__(self, column_count: int) -> None:
        """Start with no rows. Each of the two lists has one sum for each column."""
        self.has_rows = False
        self.from_top = [0.0] * column_count
        self.since_last_total = [0.0] * column_count

    def add_row(self, figures: Sequence[float]) -> None:
        """Add a row's figure in each column to both sums of that column."""
        self.has_rows = True
        self.from_top = list(map(add, self.from_top, figures))
        self.since_last_total = list(map(add, self.since_last_total, figures))

    def start_next_subtotal(self) -> None:
        """Set the sums since the last total back to 0."""
        self.since_last_total = [0.0] * len(self.from_top)

    def could_be_total(self, figures: Sequence[float]) -> bool:
        """Return whether a row with these figures could be a subtotal or the grand total. A row of zeros is neither."""
        if not self.has_rows or not any(figures):
            return False
        return _totals_agree(figures, self.since_last_total) or _totals_agree(figures, self.from_top)


def data_rows(
    reader: NumberReader, quantity_columns: Sequence[Column], item_names: Container[str] = ()
) -> list[QuantityRow]:
    """Return the table's rows of data. Note the totals and remarks that are left out, such as `Printed by, Ann`.

    A row whose item is in `item_names` counts as data, even if that item is called Total. A quantity that cannot be
    read is NaN, with no fault yet.
    """
    table = reader.table
    size_columns = table.columns_of("width") + table.columns_of("length")
    # A total is known by holding the sums of the rows above: of their quantities or, if there are none, of their sizes.
    summed_columns = quantity_columns if quantity_columns else size_columns
    sums = _RunningSums(len(summed_columns))
    kept_rows: list[QuantityRow] = []
    for row in table.rows:
        figures = [reader.number_without_faults(row, column) for column in summed_columns]
        has_sizes = _has_sizes(reader, row, kept_rows, size_columns)
        is_an_item = _is_plainly_an_item(table, row, has_sizes, item_names)
        if not is_an_item and _is_total_row(table, row, figures, has_sizes, sums):
            _note_total(table, row, figures, sums)
            sums.start_next_subtotal()
            continue
        has_a_figure = any(figures)  # NaN counts, so that a row with an unreadable figure is kept.
        if has_a_figure or _is_data_without_figures(table, row, has_sizes, is_an_item):
            sums.add_row(figures)
            quantities = figures if quantity_columns else []  # Without such columns, the figures are sizes.
            kept_rows.append(QuantityRow(row, quantities))
        elif has_sizes or not _is_blank(row):  # Only a blank row with no sizes is left out without a note.
            _note_remark(table, row)
    return kept_rows


def _is_data_without_figures(table: Table, row: Row, has_sizes: bool, is_an_item: bool) -> bool:
    """Return whether a row with nothing to add up is still data, such as an item that nobody has ordered."""
    if has_sizes:  # A footer's words may fall in the columns of sizes, and so look like sizes.
        return not _is_footer(row, table.columns_of("width", "length"))
    if is_an_item:
        return True
    return not _is_blank(row) and not _is_remark(table, row)


def _name_in(table: Table, row: Row) -> str:
    """Return the row's text in the column of items, or "" if it has none."""
    return cell_text(row.get(table.column("item")))


def _has_sizes(
    reader: NumberReader, row: Row, rows_above: Sequence[QuantityRow], size_columns: Sequence[Column]
) -> bool:
    """Return whether the row has a width or a length. A last row that just sums the sizes above has neither."""
    table = reader.table
    is_final_total = row is table.rows[-1] and is_total_label(_name_in(table, row))
    if is_final_total and _sums_the_sizes(reader, row, rows_above, size_columns):
        return False
    return any(row.get(column) not in _EMPTY_SIZES for column in size_columns)


def _is_plainly_an_item(table: Table, row: Row, has_sizes: bool, item_names: Container[str]) -> bool:
    """Return whether the row names a known item, or has sizes and a name that is not just `Total` or the like."""
    name = _name_in(table, row)
    if name in item_names:
        return True
    return bool(name) and has_sizes and not is_total_label(name, exactly=True)


def _sums_the_sizes(
    reader: NumberReader, row: Row, rows_above: Sequence[QuantityRow], size_columns: Sequence[Column]
) -> bool:
    """Return whether the row's sizes are the sums of those above, as after AutoSum is dragged across the table."""
    if len(rows_above) < 2:
        return False  # The sum of one row is just another row of the same size.
    totals = [reader.number_without_faults(row, column) for column in size_columns]
    sums = []
    for column in size_columns:
        sums.append(sum(reader.number_without_faults(above.row, column) for above in rows_above))
    return all(total > 0 for total in totals) and _totals_agree(totals, sums)


def _totals_agree(totals: Sequence[float], sums: Iterable[float]) -> bool:
    """Return whether each column's total equals its sum, but for rounding. An empty total, read as 0, passes."""
    for total, column_sum in zip(totals, sums, strict=True):
        is_close = abs(total - column_sum) <= _ROUNDING
        if total != 0 and not is_close:
            return False
    return True


def _adds_up(table: Table, row: Row, figures: Sequence[float], sums: _RunningSums) -> bool:
    """Return whether the row's `figures` are the sums of the rows above.

    A row with a due date is an order, and does not count as a sum even if it happens to equal one.
    """
    return sums.could_be_total(figures) and not possible_dates(row.get(table.column("due")))


def _is_total_row(table: Table, row: Row, figures: Sequence[float], has_sizes: bool, sums: _RunningSums) -> bool:
    """Return whether the row is a total of the rows above. A row with an item's name never is."""
    if _has_an_items_name(table, row):
        return False
    if has_sizes:  # The row looks like an order, so it needs both signs of a total.
        return _adds_up(table, row, figures, sums) and _says_just_total(row)
    # Without sizes, one sign is enough: `Total North` with no figures, a plain `Total`, or figures that add up.
    is_an_empty_total = bool(_total_texts_by_column(row)) and not _has_readable_figures(figures)
    return is_an_empty_total or _says_just_total(row) or _adds_up(table, row, figures, sums)


def _has_an_items_name(table: Table, row: Row) -> bool:
    """Return whether the row has a name in the column of items, other than one such as `Total` or `Sum North`."""
    name = _name_in(table, row)
    return bool(name) and name not in _total_texts_by_column(row).values()


def _says_just_total(row: Row) -> bool:
    """Return whether some cell of the row is just `Total` or the like, with no other word."""
    return any(is_total_label(text, exactly=True) for text in _total_texts_by_column(row).values())


def _total_texts_by_column(row: Row) -> dict[int, str]:
    """Return the row's cells that speak of a total, such as `Total` or `Sum North`, by their column's number."""
    return {number: cell for number, cell in row.cells.items() if isinstance(cell, str) and is_total_label(cell)}


def _has_readable_figures(figures: Sequence[float]) -> bool:
    """Return whether all of a row's figures could be read, and some are not 0."""
    return any(figures) and not any(math.isnan(value) for value in figures)


def _note_total(table: Table, row: Row, figures: Sequence[float], sums: _RunningSums) -> None:
    """Note that the row was left out as a total, and whether its figures differ from the sums of the rows above."""
    text = "This row was taken for a total, and left out."
    if _has_readable_figures(figures) and not _adds_up(table, row, figures, sums):
        text += " It differs from the sum of the rows above."
    # The note points at the first cell that speaks of a total, or else at the row's first cell.
    column_numbers = list(_total_texts_by_column(row))
    column = headerless_column(min(column_numbers)) if column_numbers else row.first_filled_column()
    table.add_note(row, column, text)


def _is_blank(row: Row) -> bool:
    """Return whether the row has only zeros and dashes, as a spare row of formulas has."""
    return all(cell == 0 or cell in DASHES for cell in row.cells.values())


def _is_remark(table: Table, row: Row) -> bool:
    """Return whether a row with no sizes and no quantities is a heading or a footnote, such as `Kraft orders`.

    Two kinds of row are not remarks. One cell such as `A;700;900;50` is an order with the wrong separator. Several
    cells with a number among them may be an item that lacks its sizes.
    """
    if len(row.cells) == 1:
        text = cell_text(row.get(row.first_filled_column()))
        words = re.split(r"[,;\t| ]+", text)
        number_words = [word for word in words if is_number(word)]
        return len(number_words) < _FEWEST_NUMBERS_IN_AN_ORDER
    if table.name == "demand":
        return True  # This table has no sizes that an item could lack.
    return not any(is_number(cell) for cell in row.cells.values())


def _is_footer(row: Row, size_columns: Sequence[Column]) -> bool:
    """Return whether a row with something in the columns of sizes is a footer, as `Printed by, Ann` or `Rows:, 12`."""
    sizes_are_words = not any(_is_number_or_error(row.get(column)) for column in size_columns)
    starts_with_caption = cell_text(row.get(row.first_filled_column())).endswith(":")
    if sizes_are_words or starts_with_caption:
        cells_after_caption_and_value = list(row.cells.values())[2:]
        return not any(is_number(cell) for cell in cells_after_caption_and_value)  # More numbers suggest an order.
    return False


def _is_number_or_error(cell: Any) -> bool:
    """Return whether the cell is a number, or an error such as #N/A from a formula that should have given one."""
    return is_number(cell) or cell_text(cell).startswith("#")


def _note_remark(table: Table, row: Row) -> None:
    """Note that the row was left out as a heading, a footnote or a footer."""
    column = row.first_filled_column()
    table.add_note(row, column, f"The row {quoted(row.get(column))} has no sizes and no quantities, and was left out.")


def check_column_of_totals(reader: NumberReader, quantity_rows: Sequence[QuantityRow], column: Column) -> None:
    """Check that a column beside the periods holds each row's total, which shows that all were read rightly.

    If every row agrees, note that the column was taken for a total. Otherwise only the first row that differs is
    reported: under `Total` with a note, and under `Qty` with a question whether `Qty` or the periods are the demand.
    """
    table = reader.table
    for quantity_row in quantity_rows:
        total = reader.number_without_faults(quantity_row.row, column)
        sum_of_periods = sum(quantity_row.quantities)
        if total != 0 and abs(total - sum_of_periods) > _ROUNDING:
            stated = f"{quoted(column.label)} is {number_text(total)}"
            mismatch = f"{stated}, but the periods add up to {number_text(sum_of_periods)}."
            if column.role == "total":
                table.add_note(quantity_row.row, column, f"{mismatch} The periods were used.")
            else:
                text = f"In row {quantity_row.row.number}, {mismatch} Keep either this column or the periods."
                use_the_periods = Answer(column, role="ignore")
                use_this_column = Answer(column, role="quantity")
                table.ask_planner(column, text, use_the_periods, use_this_column)
            return
    table.note_unused(column, " It was taken for a total.")


def check_quantity_units(table: Table, quantity_rows: Sequence[QuantityRow]) -> None:
    """Record a fault for the first row whose quantity was not read in the unit beside it, such as reams."""
    unit_column = table.column("unit")
    if not unit_column:
        return
    for quantity_row in quantity_rows:
        if not is_row_unit_usable(table, quantity_row.row, unit_column):
            add_fault_for_row_unit(table, quantity_row.row, unit_column)
            return
