"""This module reads the items and their demand: a forecast, by period or as order lines, and the orders beside it.

A line is `beside` the forecast if it adds to it, as a row of the table `orders` does, and is not part of its sum. A
column of quantities has the role "demand" if it is in pieces, "tonnes" if it is a weight, and none if it is a period.
"""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.assembly.calendar import BEFORE_FIRST_PERIOD, Calendar
from multicut_xl.inputs.assembly.catalogue import NO_ITEM, ItemCatalogue
from multicut_xl.inputs.assembly.due_dates import sorted_period_labels
from multicut_xl.inputs.assembly.items import read_items
from multicut_xl.inputs.assembly.line_terms import ORDER_LINE_ROLES, DraftLine, TermsReader, with_open_as_quantity
from multicut_xl.inputs.assembly.lines import (
    DraftLines,
    calendar_from_lines,
    closed_lines_in_periods,
    one_day_calendar,
    open_lines_in_periods,
    read_due_dates,
)
from multicut_xl.inputs.assembly.new_sizes import find_items
from multicut_xl.inputs.assembly.order_rows import (
    check_quantities_and_note_unused_columns,
    fill_items_down,
    find_quantity_and_due_columns,
)
from multicut_xl.inputs.assembly.reels import with_reel_lengths
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import Column, mentions
from multicut_xl.inputs.tables.rows import QuantityRow, checked_data_rows
from multicut_xl.inputs.tables.table import Row
from multicut_xl.inputs.tables.vocabulary import NOT_DEMAND_WORDS
from multicut_xl.problem import OrderLine


@dataclass(frozen=True)
class Demand:
    """This is all that is wanted. `forecast` is items by periods. It `is_firm` if it is the sum of dated lines.

    `lines` has the open order lines, also those that are due after the last period.
    """

    catalogue: ItemCatalogue
    calendar: Calendar
    forecast: Floats
    lines: list[OrderLine] = field(default_factory=list)
    closed_lines: list[OrderLine] = field(default_factory=list)
    is_firm: bool = False

    @property
    def wanted_items(self) -> set[int]:
        """Return the items that have a forecast, an open line or a backlog, or that may be cut as filler."""
        wanted = {line.item for line in self.lines}
        for number, item in enumerate(self.catalogue.items):
            if self.forecast[number].any() or item.backlog or item.filler:
                wanted.add(number)
        return wanted


class DemandLayout(NamedTuple):
    """This says where to look for the demand, going by the tables that were given, readable or not.

    The forecast may be in the table `items` if there is no table `demand`. A forecast is needed if there are no orders.
    A book is a workbook that is kept from day to day. Its lines come and go, so an item may have no demand at all.
    """

    forecast_may_be_in_items: bool
    needs_forecast: bool
    is_a_running_order_book: bool


@dataclass(frozen=True)
class DemandRows:
    """These are the rows of one table that hold demand. `item_numbers` has the item of each, or `NO_ITEM`.

    `numbers` reads the table's cells. `quantity_columns` has either a column for each period, or the columns of pieces
    and of tonnes. Each of the `lines` is a row with its number in each of those columns.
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
    def are_order_lines(self) -> bool:
        """Say whether each row is a customer's order line, rather than part of a forecast.

        It is if the table has a column such as order or customer, or if the rows are due on dates. Rows that only say
        Mon or Week 3 are a forecast.
        """
        if not self.quantity_rows:
            return False
        if not self.due_column and not self.has_one_quantity:
            return False
        if self.reader.table.columns_of(*ORDER_LINE_ROLES):
            return True
        due_cells = [line.row.get(self.due_column) for line in self.quantity_rows]
        filled_cells = [cell for cell in due_cells if cell is not None]
        return bool(filled_cells) and not sorted_period_labels(filled_cells)

    def items_ordered(self, by_weight: bool) -> set[int]:
        """Return the items that some row orders by weight alone or, without `by_weight`, in pieces."""
        last_is_tonnes = bool(self.quantity_columns) and self.quantity_columns[-1].role == "tonnes"
        in_pieces = set()
        in_tonnes = set()
        for line, item in zip(self.quantity_rows, self.item_indexes, strict=True):
            pieces = line.quantities[:-1] if last_is_tonnes else line.quantities
            if any(pieces):
                in_pieces.add(item)
            elif any(line.quantities):
                in_tonnes.add(item)
        return in_tonnes if by_weight else in_pieces

    def draft_lines(self, catalogue: ItemCatalogue, underrun: float) -> list[DraftLine]:
        """Read each row as an order line with no due date yet. `underrun` is the setting."""
        reader = TermsReader(self.reader, self.quantity_columns, catalogue, underrun)
        return [reader.draft_line(line, item) for line, item in zip(self.quantity_rows, self.item_indexes, strict=True)]


def read_demand(
    tables: Mapping[str, NumberReader], layout: DemandLayout, start: date | None, underrun: float
) -> Demand:
    """Read the tables `items`, `demand` and `orders`. `start` and `underrun` are the settings."""
    if "demand" in tables:
        catalogue, forecast_rows = _read_items_and_demand_table(tables["items"], tables["demand"], layout)
    else:
        catalogue, forecast_rows = _read_items_with_their_demand(tables["items"], layout)
    order_rows = None
    if "orders" in tables:
        catalogue, order_rows = read_order_rows(tables["orders"], catalogue)
    all_rows = [forecast_rows, order_rows] if order_rows else [forecast_rows]
    catalogue = with_reel_lengths_settled(catalogue, all_rows)
    if not catalogue.items and not catalogue.findings.faults:
        table = tables["items"].table
        table.add_fault(table.header, table.columns[0], "There are no items under this header. Add at least one.")

    demand = _demand_of(forecast_rows, order_rows, catalogue, start, underrun)
    if layout.is_a_running_order_book and not demand.calendar.labels and not catalogue.findings.faults:
        # A book with no forecast and no orders is sound, and gets one empty day.
        empty_forecast = np.zeros((len(catalogue.items), 1))
        demand = Demand(catalogue, one_day_calendar(start), empty_forecast)

    # A table `demand` with no due dates has a row for each item, unless it is left empty beside the orders.
    has_due_dates = forecast_rows.due_column and forecast_rows.quantity_rows
    is_in_use = layout.needs_forecast or demand.forecast.any()
    if "demand" in tables and is_in_use and not has_due_dates:
        items_with_a_row = {item for rows in all_rows for item in rows.item_indexes}
        _check_each_item_has_a_row(catalogue, items_with_a_row, layout.is_a_running_order_book)
    return demand


def read_order_rows(numbers: NumberReader, catalogue: ItemCatalogue) -> tuple[ItemCatalogue, DemandRows | None]:
    """Find the item and the quantity in each row of a table of order lines.

    Return the catalogue with any new sizes that the rows bring, and the rows, which are None if a column is missing.
    """
    numbers = with_open_as_quantity(numbers)
    table = numbers.table
    quantities, due_column = find_quantity_and_due_columns(numbers)
    if not table.column("due"):
        table.add_fault(table.header, table.columns[-1], 'No column is headed "due". Add one, with a date or a period.')
    if not due_column:  # The dates or the quantities are missing, and either has its fault by now.
        return catalogue, None
    lines = checked_data_rows(numbers, quantities, catalogue.index_by_name)
    catalogue, item_numbers = find_items(numbers, lines, quantities, catalogue)
    amount_columns = [*quantities, table.column("open")]
    for row, _ in lines:
        if all(row.get(column) is None for column in amount_columns):
            table.add_fault(row, quantities[0], "The quantity is missing. Type it, or clear the row.")
    check_quantities_and_note_unused_columns(numbers, lines, quantities, due_column)
    return catalogue, DemandRows(numbers, quantities, due_column, lines, item_numbers)


def with_reel_lengths_settled(catalogue: ItemCatalogue, tables: Sequence[DemandRows]) -> ItemCatalogue:
    """Find which of a winder's items are ordered in reels and which by weight, and apply `with_reel_lengths`.

    An item that has no reel length and is ordered by weight is then planned by the metre or foot, unless some item
    without a reel length is counted in reels.
    """
    if not catalogue.is_for_winder:
        return catalogue
    ordered_in_reels: set[int] = set()
    ordered_by_weight: set[int] = set()
    for rows in tables:
        ordered_in_reels |= rows.items_ordered(by_weight=False)
        ordered_by_weight |= rows.items_ordered(by_weight=True)
    return with_reel_lengths(catalogue, ordered_in_reels, ordered_by_weight)


def read_dated_orders(
    order_rows: DemandRows | None, catalogue: ItemCatalogue, calendar: Calendar, underrun: float
) -> DraftLines | None:
    """Read the rows as order lines with their due dates. Return None if there are no rows, or no column of dates."""
    if not order_rows or not order_rows.due_column:
        return None
    drafts = order_rows.draft_lines(catalogue, underrun)
    return read_due_dates(order_rows.reader.table, order_rows.due_column, drafts, calendar)


def _read_items_and_demand_table(
    items_table: NumberReader, demand_table: NumberReader, layout: DemandLayout
) -> tuple[ItemCatalogue, DemandRows]:
    """Read the items from the table `items`, and the rows of the forecast from the table `demand`."""
    item_lines = checked_data_rows(items_table, [])
    catalogue, _ = read_items(items_table, item_lines, quantities=[], are_order_lines=False)
    check_quantities_and_note_unused_columns(
        items_table, lines=[], quantities=[], due_column=None
    )  # This only notes the unused columns.

    numbers = with_open_as_quantity(demand_table)
    quantities, due_column = find_quantity_and_due_columns(numbers, layout.needs_forecast)
    lines = checked_data_rows(numbers, quantities, catalogue.index_by_name)
    catalogue, item_numbers = find_items(numbers, lines, quantities, catalogue)
    if quantities:
        check_quantities_and_note_unused_columns(numbers, lines, quantities, due_column)
    return catalogue, DemandRows(numbers, quantities, due_column, lines, item_numbers)


def _read_items_with_their_demand(items_table: NumberReader, layout: DemandLayout) -> tuple[ItemCatalogue, DemandRows]:
    """Read the table `items` where there is no table `demand`, so that its own rows may hold the forecast.

    Return the items, and those rows. They have no columns of quantities if all the demand is in the orders.
    """
    numbers = with_open_as_quantity(items_table)
    quantities: list[Column] = []
    due_column = None
    if layout.forecast_may_be_in_items:
        quantities, due_column = find_quantity_and_due_columns(numbers, layout.needs_forecast)
    if due_column:
        fill_items_down(numbers.table, due_column)
    lines = checked_data_rows(numbers, quantities)
    rows = DemandRows(numbers, quantities, due_column, lines)
    catalogue, item_numbers = read_items(numbers, lines, quantities, rows.are_order_lines)
    if quantities:
        check_quantities_and_note_unused_columns(numbers, lines, quantities, due_column)
    elif not layout.needs_forecast:  # The table only lists items. Had it needed demand, it would have a fault by now.
        check_quantities_and_note_unused_columns(items_table, lines=[], quantities=[], due_column=None)
    return catalogue, replace(rows, item_indexes=item_numbers)


def _demand_of(
    forecast_rows: DemandRows,
    order_rows: DemandRows | None,
    catalogue: ItemCatalogue,
    start: date | None,
    underrun: float,
) -> Demand:
    """Put the forecast and the orders into periods.

    The forecast's rows have one of three shapes: each has a due date; each is an order line with no date; or each has
    a quantity for every period.
    """
    table = forecast_rows.reader.table
    if forecast_rows.due_column and forecast_rows.quantity_rows:
        calendar = Calendar(start=start)  # It has no periods yet: the due dates will make them.
        drafts = forecast_rows.draft_lines(catalogue, underrun)
        forecast_list = read_due_dates(table, forecast_rows.due_column, drafts, calendar)
        demand = _demand_from_lines(forecast_list, order_rows, catalogue, calendar, underrun)
        if forecast_rows.are_order_lines:
            return demand
        # Rows that are no order lines count only by their sum, which is the forecast.
        return replace(demand, lines=[line for line in demand.lines if line.adds_to_forecast])

    labels = [_period_label(column) for column in forecast_rows.quantity_columns]
    if forecast_rows.has_one_quantity:
        labels = labels[:1]  # A column of pieces and one of tonnes make a single period.
    calendar = Calendar(tuple(labels), start)
    if forecast_rows.are_order_lines:
        drafts = [line for line in forecast_rows.draft_lines(catalogue, underrun) if line.item != NO_ITEM]
        forecast_list = DraftLines(table, forecast_rows.quantity_columns[0], drafts)
        return _demand_from_lines(forecast_list, order_rows, catalogue, calendar, underrun)
    return _demand_from_period_columns(forecast_rows, order_rows, catalogue, calendar, underrun)


def _period_label(column: Column) -> str:
    """Return the label of the period that a column of quantities makes, which as a rule is its header.

    The label will head the quantities when the problem is written to a workbook. There a header such as tonnes, reels
    or open would be read as something else, so "demand" takes its place.
    """
    if column.role == "tonnes":
        return "demand"
    if column.role and mentions(column.label, f"open|{NOT_DEMAND_WORDS}"):
        return "demand"
    return column.label


def _demand_from_lines(
    forecast_list: DraftLines,
    order_rows: DemandRows | None,
    catalogue: ItemCatalogue,
    calendar: Calendar,
    underrun: float,
) -> Demand:
    """Return the demand whose forecast is the sum of a list of lines, with the orders beside it.

    A list with dates is firm, and makes the periods together with the orders. A list with labels such as Week 3 may
    well be a guess. It makes the periods alone, and does so first, as the orders' cells are read against them.
    """
    is_firm = any(line.due.as_date for line in forecast_list.drafts)
    if not is_firm and not calendar.labels:
        calendar = calendar_from_lines([forecast_list], calendar.start)
    orders = read_dated_orders(order_rows, catalogue, calendar, underrun)
    if is_firm:
        lists = [forecast_list, orders] if orders else [forecast_list]
        calendar = calendar_from_lines(lists, calendar.start)

    forecast_lines = open_lines_in_periods(forecast_list, calendar)
    forecast = np.zeros((len(catalogue.items), len(calendar.labels)))
    for line in forecast_lines:
        if line.period != BEFORE_FIRST_PERIOD and not line.adds_to_forecast:
            forecast[line.item, line.period] += line.open_pieces
    all_closed = closed_lines_in_periods(forecast_list, calendar) + closed_lines_in_periods(orders, calendar)
    all_open = forecast_lines + open_lines_in_periods(orders, calendar)
    return Demand(catalogue, calendar, forecast, all_open, all_closed, is_firm)


def _demand_from_period_columns(
    forecast_rows: DemandRows,
    order_rows: DemandRows | None,
    catalogue: ItemCatalogue,
    calendar: Calendar,
    underrun: float,
) -> Demand:
    """Return the demand whose forecast has a column for each period, with the orders beside it."""
    forecast = _forecast_of(forecast_rows, catalogue, len(calendar.labels))
    orders = read_dated_orders(order_rows, catalogue, calendar, underrun)
    if orders and not forecast.any():
        calendar = _calendar_for_orders_alone(orders, calendar)
        forecast = np.zeros((len(catalogue.items), len(calendar.labels)))
    return Demand(
        catalogue,
        calendar,
        forecast,
        open_lines_in_periods(orders, calendar),
        closed_lines_in_periods(orders, calendar),
    )


def _forecast_of(rows: DemandRows, catalogue: ItemCatalogue, period_count: int) -> Floats:
    """Return the rows' pieces as items by periods. Several rows for one item are added up, with a note."""
    forecast = np.zeros((len(catalogue.items), period_count))
    if not period_count:
        return forecast
    table = rows.reader.table
    item_column = table.column("item") or table.columns[0]
    reader = TermsReader(rows.reader, rows.quantity_columns, catalogue, underrun=0.0)  # It only counts pieces here.
    first_rows: dict[int, Row] = {}
    for line, item in zip(rows.quantity_rows, rows.item_indexes, strict=True):
        if item == NO_ITEM:
            continue
        forecast[item] += reader.quantities_in_pieces(line, item)
        first_row = first_rows.setdefault(item, line.row)
        if first_row is not line.row:
            text = f"{catalogue.items[item].name} is also at {table.address_of(first_row, item_column)}."
            table.add_note(line.row, item_column, f"{text} The quantities were added up.")
    return forecast


def _calendar_for_orders_alone(orders: DraftLines, forecast_calendar: Calendar) -> Calendar:
    """Return the periods for orders that stand beside an empty forecast.

    The periods that head the forecast stay as long as they can hold the orders. Otherwise the orders make new ones:
    those due in Week 3 and Week 4 replace Mon to Fri, and those due after the last date make days that reach them.
    """
    whens = [line.due for line in orders.drafts_to_come]
    all_have_dates = all(when.as_date for when in whens)
    if all_have_dates or not forecast_calendar.labels:
        return _calendar_for_dated_orders(orders, forecast_calendar)

    due_labels = [when.text for when in whens]
    can_make_periods = bool(sorted_period_labels(due_labels))
    some_label_matches = any(forecast_calendar.periods_meant_by(text) for text in due_labels)
    if can_make_periods and not some_label_matches:
        return calendar_from_lines([orders], forecast_calendar.start)
    return forecast_calendar


def _calendar_for_dated_orders(orders: DraftLines, forecast_calendar: Calendar) -> Calendar:
    """Return the forecast's periods if no order is due after them, and otherwise periods that the orders make.

    New ones are also made if the forecast's periods have no dates, or do not begin on the setting `start_date`.
    """
    whens = [line.due for line in orders.drafts_to_come]
    start = forecast_calendar.start
    has_labels_like_mon = forecast_calendar.labels and not forecast_calendar.label_dates
    if has_labels_like_mon and not whens:
        return forecast_calendar  # With no order to come, there is no reason to change such labels.

    dates_suit_the_start = forecast_calendar.dates and start in (None, forecast_calendar.dates[0])
    if dates_suit_the_start:
        after_the_last = len(forecast_calendar.labels)
        too_late = [when for when in whens if forecast_calendar.period_containing(when) == after_the_last]
        if not too_late:
            return forecast_calendar
        if len(too_late) < len(whens):  # The periods hold some of the orders, so the new ones start as they do.
            start = forecast_calendar.dates[0]
    return calendar_from_lines([orders], start)


def _check_each_item_has_a_row(catalogue: ItemCatalogue, items_with_a_row: Container[int], is_a_book: bool) -> None:
    """Add a fault for each item that has no row of demand and no order. In a book that is usual, and gets a note."""
    for number, item in enumerate(catalogue.items):
        if number in items_with_a_row:
            continue
        origin = catalogue.input_rows[number]
        if is_a_book:
            origin.add_note("item", f"{item.name} has no row in demand and no order, so none is planned.")
        else:
            text = f"{item.name} has no row in demand. Add one, empty if nothing is ordered, or remove the item."
            origin.add_fault("item", text)
