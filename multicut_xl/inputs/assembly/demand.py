"""This module reads the items, and the rows that hold their demand: those of the forecast, and those of the orders.

A column's role is what the column holds, such as "width". A period's column has none. The role "open" is the part of a
quantity that is still to ship. The underrun is the share of an order that the customer will do without.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from multicut_xl.inputs.assembly.calendar import Calendar
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.due_dates import are_period_labels
from multicut_xl.inputs.assembly.items import read_items
from multicut_xl.inputs.assembly.line_terms import (
    ORDER_LINE_ROLES,
    DraftLine,
    TermsReader,
    with_open_column_as_fallback,
)
from multicut_xl.inputs.assembly.lines import DraftLines, read_due_dates
from multicut_xl.inputs.assembly.new_sizes import find_items
from multicut_xl.inputs.assembly.order_rows import (
    check_quantities_and_note_unused_columns,
    fill_items_down,
    find_quantity_columns,
    note_unused_item_columns,
)
from multicut_xl.inputs.assembly.reels import with_reel_lengths
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import WEIGHT_ROLE, Column
from multicut_xl.inputs.tables.rows import QuantityRow, checked_data_rows


class DemandLayout(NamedTuple):
    """This says where to look for the demand, going by the tables that were given, readable or not.

    The forecast may be in the table `items` if there is no table `demand`. A forecast is needed if there are no orders.
    A running order book is a workbook that is kept from day to day. Its lines come and go, so it may have no demand at
    all.
    """

    forecast_may_be_in_items: bool
    needs_forecast: bool
    is_a_running_order_book: bool


@dataclass(frozen=True)
class DemandRows:
    """These are the rows of one table that hold demand. `item_indexes` has the item of each, or `NO_ITEM`.

    `quantity_columns` has either a column for each period, or the columns of pieces and of tonnes, in that order. Each
    of the `quantity_rows` has a number for each of those columns.
    """

    reader: NumberReader
    quantity_columns: list[Column]
    due_column: Column | None
    quantity_rows: list[QuantityRow]
    item_indexes: list[int] = field(default_factory=list)

    @property
    def has_one_quantity(self) -> bool:
        """Say whether each row has one quantity, and not one for each period. A period's column has no role."""
        return bool(self.quantity_columns and self.quantity_columns[0].role)

    @property
    def have_due_cells(self) -> bool:
        """Say whether there are rows, and a column that says when each is due."""
        return bool(self.due_column and self.quantity_rows)

    @property
    def are_order_lines(self) -> bool:
        """Say whether each row is a customer's order line, rather than part of a forecast.

        It is if the table has a column such as order or customer, or if the rows are due on dates. Rows that only say
        Mon or Week 3 are a forecast.
        """
        if not self.quantity_rows:
            return False
        if not self.due_column and not self.has_one_quantity:
            return False  # A table with a column for each period is always a forecast.
        if self.reader.table.columns_of(*ORDER_LINE_ROLES):
            return True
        due_cells = [quantity_row.row.get(self.due_column) for quantity_row in self.quantity_rows]
        filled_cells = [cell for cell in due_cells if cell is not None]
        return bool(filled_cells) and not are_period_labels(filled_cells)

    def items_in_pieces_and_by_weight(self) -> tuple[set[int], set[int]]:
        """Return the indexes of the items ordered in pieces, and the indexes of the items ordered by weight.

        A row with both counts as pieces. An item with several rows may be in both sets.
        """
        last_is_tonnes = bool(self.quantity_columns) and self.quantity_columns[-1].role == WEIGHT_ROLE
        in_pieces = set()
        by_weight = set()
        for quantity_row, item_index in zip(self.quantity_rows, self.item_indexes, strict=True):
            pieces = quantity_row.quantities[:-1] if last_is_tonnes else quantity_row.quantities
            tonnes = quantity_row.quantities[-1] if last_is_tonnes else 0
            if any(pieces):
                in_pieces.add(item_index)
            elif tonnes:
                by_weight.add(item_index)
        return in_pieces, by_weight

    def draft_lines(self, catalogue: ItemCatalogue, default_underrun: float) -> list[DraftLine]:
        """Read each row as an order line with no due date yet."""
        terms_reader = TermsReader(self.reader, self.quantity_columns, catalogue, default_underrun)
        rows_and_items = zip(self.quantity_rows, self.item_indexes, strict=True)
        return [terms_reader.draft_line(quantity_row, item_index) for quantity_row, item_index in rows_and_items]


def read_items_and_demand_rows(
    readers: Mapping[str, NumberReader], layout: DemandLayout
) -> tuple[ItemCatalogue, DemandRows, DemandRows | None]:
    """Read the tables `items`, `demand` and `orders`. Return the items, the forecast's rows and any rows of orders."""
    if "demand" in readers:
        catalogue = _read_items_alone(readers["items"])
        catalogue, forecast_rows = _read_demand_table(readers["demand"], catalogue, layout)
    else:
        catalogue, forecast_rows = _read_items_with_their_demand(readers["items"], layout)
    order_rows = None
    if "orders" in readers:
        catalogue, order_rows = read_order_rows(readers["orders"], catalogue)
    rows_by_table = [forecast_rows, order_rows] if order_rows else [forecast_rows]
    catalogue = with_reel_lengths_settled(catalogue, rows_by_table)
    if not catalogue.items and not catalogue.findings.faults:  # An earlier fault would explain why there are none.
        table = readers["items"].table
        table.add_fault(table.header, table.columns[0], "There are no items under this header. Add at least one.")
    return catalogue, forecast_rows, order_rows


def read_order_rows(reader: NumberReader, catalogue: ItemCatalogue) -> tuple[ItemCatalogue, DemandRows | None]:
    """Find the item and the quantity in each row of a table of order lines.

    Return the catalogue with any new sizes that the rows bring, and the rows, which are None if a column is missing.
    """
    reader = with_open_column_as_fallback(reader)
    table = reader.table
    quantity_columns = find_quantity_columns(reader)  # This adds the fault if there are none.
    due_column = table.column("due")
    if not due_column:
        table.add_fault(table.header, table.columns[-1], 'No column is headed "due". Add one, with a date or a period.')
    if not quantity_columns or not due_column:
        return catalogue, None
    quantity_rows = checked_data_rows(reader, quantity_columns, item_names=catalogue.index_by_name)
    catalogue, item_indexes = find_items(reader, quantity_rows, quantity_columns, catalogue)
    amount_columns = [*quantity_columns, table.column("open")]
    for quantity_row in quantity_rows:
        if all(quantity_row.row.get(column) is None for column in amount_columns):
            text = "The quantity is missing. Type it, or clear the row."
            table.add_fault(quantity_row.row, quantity_columns[0], text)
    check_quantities_and_note_unused_columns(reader, quantity_rows, quantity_columns, due_column)
    return catalogue, DemandRows(reader, quantity_columns, due_column, quantity_rows, item_indexes)


def with_reel_lengths_settled(catalogue: ItemCatalogue, rows_by_table: Sequence[DemandRows]) -> ItemCatalogue:
    """Give a winder's items the reel lengths that follow from how they are ordered. On a winder, a piece is a reel.

    Add a fault if an item is counted in reels of no stated length while another item has a reel length.
    """
    if not catalogue.is_for_winder:
        return catalogue
    ordered_in_reels: set[int] = set()
    ordered_by_weight: set[int] = set()
    for rows in rows_by_table:
        in_pieces, by_weight = rows.items_in_pieces_and_by_weight()
        ordered_in_reels |= in_pieces
        ordered_by_weight |= by_weight
    return with_reel_lengths(catalogue, ordered_in_reels, ordered_by_weight)


def read_dated_orders(
    order_rows: DemandRows | None, catalogue: ItemCatalogue, calendar: Calendar, default_underrun: float
) -> DraftLines | None:
    """Read the rows as order lines with their due dates. Return None if there are no rows, or no column of dates."""
    if not order_rows or not order_rows.due_column:
        return None
    drafts = order_rows.draft_lines(catalogue, default_underrun)
    return read_due_dates(order_rows.reader.table, order_rows.due_column, drafts, calendar)


def _read_items_alone(reader: NumberReader) -> ItemCatalogue:
    """Read the items from a table `items` that holds no demand, and note its unused columns."""
    quantity_columns: list[Column] = []
    rows = checked_data_rows(reader, quantity_columns)
    catalogue, _ = read_items(reader, rows, quantity_columns, are_order_lines=False)
    note_unused_item_columns(reader)
    return catalogue


def _read_demand_table(
    reader: NumberReader, catalogue: ItemCatalogue, layout: DemandLayout
) -> tuple[ItemCatalogue, DemandRows]:
    """Return the catalogue with any new sizes that the table `demand` brings, and that table's rows."""
    reader = with_open_column_as_fallback(reader)
    quantity_columns = find_quantity_columns(reader, are_needed=layout.needs_forecast)
    due_column = reader.table.column("due") if quantity_columns else None
    quantity_rows = checked_data_rows(reader, quantity_columns, item_names=catalogue.index_by_name)
    catalogue, item_indexes = find_items(reader, quantity_rows, quantity_columns, catalogue)
    if quantity_columns:  # Otherwise the table is not in use, or has a fault, and notes on its columns would not help.
        check_quantities_and_note_unused_columns(reader, quantity_rows, quantity_columns, due_column)
    return catalogue, DemandRows(reader, quantity_columns, due_column, quantity_rows, item_indexes)


def _read_items_with_their_demand(
    reader_as_typed: NumberReader, layout: DemandLayout
) -> tuple[ItemCatalogue, DemandRows]:
    """Return the items, and the rows of the table `items` with any forecast that they hold."""
    reader = with_open_column_as_fallback(reader_as_typed)  # With no quantity column, `open` serves as one.
    rows = _rows_of_items_table(reader, layout)
    catalogue, item_indexes = read_items(reader, rows.quantity_rows, rows.quantity_columns, rows.are_order_lines)
    if rows.quantity_columns:
        check_quantities_and_note_unused_columns(reader, rows.quantity_rows, rows.quantity_columns, rows.due_column)
    elif not layout.needs_forecast:
        note_unused_item_columns(reader_as_typed)  # `reader` may have an added copy of the column `open`.
    return catalogue, replace(rows, item_indexes=item_indexes)


def _rows_of_items_table(reader: NumberReader, layout: DemandLayout) -> DemandRows:
    """Return the rows of the table `items` with any quantities that they hold, but with no `item_indexes` yet.

    This also changes the table: a dated row with no item gets the item of the row above.
    """
    quantity_columns: list[Column] = []
    if layout.forecast_may_be_in_items:  # This is false if a table `demand` was given, even an unreadable one.
        quantity_columns = find_quantity_columns(reader, are_needed=layout.needs_forecast)
    due_column = reader.table.column("due") if quantity_columns else None
    if due_column:
        fill_items_down(reader.table, due_column)  # This changes the table's rows, so it comes before they are read.
    quantity_rows = checked_data_rows(reader, quantity_columns)
    return DemandRows(reader, quantity_columns, due_column, quantity_rows)
