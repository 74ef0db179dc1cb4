"""This module puts the demand into periods: the forecast, and the orders that add to it.

The forecast has a column for each period, or is the sum of an order list, which has a row for each line. The orders are
the lines of the table `orders`. A draft is a line before it has a period. The underrun is the share of an order that
the customer will do without. A running order book is a workbook that is kept from day to day.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.assembly.calendar import BEFORE_FIRST_PERIOD, Calendar
from multicut_xl.inputs.assembly.catalogue import NO_ITEM, ItemCatalogue
from multicut_xl.inputs.assembly.demand import DemandLayout, DemandRows, read_dated_orders, read_items_and_demand_rows
from multicut_xl.inputs.assembly.due_dates import are_period_labels
from multicut_xl.inputs.assembly.line_terms import TermsReader
from multicut_xl.inputs.assembly.lines import (
    DraftLines,
    calendar_from_lines,
    completed_lines_in_periods,
    one_day_calendar,
    open_lines_in_periods,
    read_due_dates,
)
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import NO_ROLE, WEIGHT_ROLE, Column, mentions
from multicut_xl.inputs.tables.table import Row
from multicut_xl.inputs.tables.vocabulary import NOT_DEMAND_WORDS
from multicut_xl.problem import OrderLine


@dataclass(frozen=True)
class Demand:
    """This is all that is wanted. `forecast` is items by periods. It `is_firm` if it is the sum of dated lines.

    `open_lines` includes the lines that are due after the last period.
    """

    catalogue: ItemCatalogue
    calendar: Calendar
    forecast: Floats
    open_lines: list[OrderLine] = field(default_factory=list)
    completed_lines: list[OrderLine] = field(default_factory=list)
    is_firm: bool = False

    @property
    def wanted_item_indexes(self) -> set[int]:
        """Return the items with a forecast, an open line or a backlog, and the fillers, which may be cut for stock."""
        wanted = {line.item for line in self.open_lines}
        for item_index, item in enumerate(self.catalogue.items):
            if self.forecast[item_index].any() or item.backlog or item.filler:
                wanted.add(item_index)
        return wanted


def read_demand(
    readers: Mapping[str, NumberReader], layout: DemandLayout, start: date | None, default_underrun: float
) -> Demand:
    """Read the tables `items`, `demand` and `orders`, and put their demand into periods. `start` is the start date."""
    catalogue, forecast_rows, order_rows = read_items_and_demand_rows(readers, layout)
    demand = _demand_in_periods(forecast_rows, order_rows, catalogue, start, default_underrun)
    # The calendar is empty in two cases: after a fault, and if nothing is wanted.
    has_no_demand = not demand.calendar.labels and not catalogue.findings.faults
    if has_no_demand and layout.is_a_running_order_book:  # That is no mistake here, so it gets one empty day.
        empty_forecast = np.zeros((len(catalogue.items), 1))
        demand = Demand(catalogue, one_day_calendar(start), empty_forecast)

    # If there are orders, no forecast is needed, and the table `demand` may be left empty.
    forecast_is_in_use = layout.needs_forecast or demand.forecast.any()
    is_laid_out_by_item = "demand" in readers and not forecast_rows.have_due_cells  # Dated rows may skip an item.
    if forecast_is_in_use and is_laid_out_by_item:
        _check_each_item_has_a_row(catalogue, forecast_rows, order_rows, layout)
    return demand


def _check_each_item_has_a_row(
    catalogue: ItemCatalogue, forecast_rows: DemandRows, order_rows: DemandRows | None, layout: DemandLayout
) -> None:
    """Add a fault for each item with no row of forecast and no order. In a running order book, add only a note."""
    items_with_a_row = set(forecast_rows.item_indexes)
    if order_rows:
        items_with_a_row.update(order_rows.item_indexes)
    for item_index, item in enumerate(catalogue.items):
        if item_index in items_with_a_row:
            continue
        item_row = catalogue.input_rows[item_index]
        if layout.is_a_running_order_book:
            item_row.add_note("item", f"{item.name} has no row in demand and no order, so none is planned.")
        else:
            text = f"{item.name} has no row in demand. Add one, empty if nothing is ordered, or remove the item."
            item_row.add_fault("item", text)


def _demand_in_periods(
    forecast_rows: DemandRows,
    order_rows: DemandRows | None,
    catalogue: ItemCatalogue,
    start: date | None,
    default_underrun: float,
) -> Demand:
    """Put the forecast and the orders into periods, in the way that suits the shape of the forecast's rows."""
    if forecast_rows.have_due_cells:
        return _demand_from_rows_with_due_cells(forecast_rows, order_rows, catalogue, start, default_underrun)
    calendar = Calendar(_period_labels(forecast_rows), start)
    if forecast_rows.are_order_lines:
        forecast_lines = _undated_forecast_lines(forecast_rows, catalogue, default_underrun)
        return _demand_from_forecast_lines(forecast_lines, order_rows, catalogue, calendar, default_underrun)
    # Each column is a period, even if there is just one.
    return _demand_from_period_columns(forecast_rows, order_rows, catalogue, calendar, default_underrun)


def _demand_from_rows_with_due_cells(
    forecast_rows: DemandRows,
    order_rows: DemandRows | None,
    catalogue: ItemCatalogue,
    start: date | None,
    default_underrun: float,
) -> Demand:
    """Return the demand whose forecast is the sum of rows that are each due on a date, or on a label such as Week 3."""
    assert forecast_rows.due_column  # The rows have due cells.
    calendar = Calendar(start=start)  # It has no periods yet: the due cells will make them.
    drafts = forecast_rows.draft_lines(catalogue, default_underrun)
    forecast_lines = read_due_dates(forecast_rows.reader.table, forecast_rows.due_column, drafts, calendar)
    demand = _demand_from_forecast_lines(forecast_lines, order_rows, catalogue, calendar, default_underrun)
    if forecast_rows.are_order_lines:
        return demand
    # The rows only say how much is wanted in a period such as Week 3, with no column such as order or customer.
    # The forecast holds their sum, so keep only the lines that add to it.
    lines_on_top = [line for line in demand.open_lines if line.is_on_top_of_forecast]
    return replace(demand, open_lines=lines_on_top)


def _undated_forecast_lines(rows: DemandRows, catalogue: ItemCatalogue, default_underrun: float) -> DraftLines:
    """Return the lines of an order list that has no due dates, leaving out those whose item has a fault."""
    drafts = [draft for draft in rows.draft_lines(catalogue, default_underrun) if draft.item != NO_ITEM]
    column_for_messages = rows.quantity_columns[0]  # It stands in for the column of due dates.
    return DraftLines(rows.reader.table, column_for_messages, drafts)


def _period_labels(forecast_rows: DemandRows) -> tuple[str, ...]:
    """Return the labels of the periods that the forecast's columns of quantities make."""
    labels = tuple(_period_label(column) for column in forecast_rows.quantity_columns)
    if forecast_rows.has_one_quantity:
        return labels[:1]  # A column of pieces and one of tonnes make a single period.
    return labels


def _period_label(column: Column) -> str:
    """Return the label of the period that a column of quantities makes, which as a rule is its header.

    The label will head the quantities when the problem is written to a workbook. There a header such as tonnes, reels
    or open would be read as something else, so "demand" takes its place.
    """
    if column.role == WEIGHT_ROLE:
        return "demand"
    is_headed_as_a_quantity = column.role != NO_ROLE  # A column that is headed by its period, as Mon is, has no role.
    if is_headed_as_a_quantity and mentions(column.label, f"open|{NOT_DEMAND_WORDS}"):
        return "demand"
    return column.label


def _demand_from_forecast_lines(
    forecast_lines: DraftLines,
    order_rows: DemandRows | None,
    catalogue: ItemCatalogue,
    calendar: Calendar,
    default_underrun: float,
) -> Demand:
    """Return the demand when the forecast is given as lines, not by period. `order_rows` is the table `orders`.

    The forecast's due cells make the periods. For a forecast with no due cells, `calendar` holds one period already.
    """
    has_dates = any(draft.due.as_date for draft in forecast_lines.drafts)
    if has_dates:
        # The periods must cover the orders' dates too, so the orders are read first.
        orders = read_dated_orders(order_rows, catalogue, calendar, default_underrun)
        calendar = calendar_from_lines(forecast_lines, calendar.start, further_lines=orders)
    else:
        # The orders must use the forecast's labels, such as Week 3, so the periods are made first.
        if not calendar.labels:
            calendar = calendar_from_lines(forecast_lines, calendar.start)
        orders = read_dated_orders(order_rows, catalogue, calendar, default_underrun)

    open_forecast_lines = open_lines_in_periods(forecast_lines, calendar)
    forecast = _sum_by_item_and_period(open_forecast_lines, catalogue, calendar)
    completed_forecast_lines = completed_lines_in_periods(forecast_lines, calendar)
    completed_lines = completed_forecast_lines + completed_lines_in_periods(orders, calendar)
    open_lines = open_forecast_lines + open_lines_in_periods(orders, calendar)
    return Demand(catalogue, calendar, forecast, open_lines, completed_lines, is_firm=has_dates)


def _sum_by_item_and_period(lines: list[OrderLine], catalogue: ItemCatalogue, calendar: Calendar) -> Floats:
    """Return the lines' open pieces as items by periods. Lines due before or after the periods are left out."""
    pieces = np.zeros((len(catalogue.items), len(calendar.labels)))
    for line in lines:
        if BEFORE_FIRST_PERIOD < line.period < calendar.after_last_period:
            pieces[line.item, line.period] += line.open_pieces
    return pieces


def _demand_from_period_columns(
    forecast_rows: DemandRows,
    order_rows: DemandRows | None,
    catalogue: ItemCatalogue,
    calendar: Calendar,
    default_underrun: float,
) -> Demand:
    """Return the demand whose forecast has a column for each period, with the orders that add to it."""
    forecast = _forecast_of(forecast_rows, catalogue, len(calendar.labels))
    orders = read_dated_orders(order_rows, catalogue, calendar, default_underrun)
    if orders and not forecast.any():
        calendar = _calendar_for_orders_alone(orders, calendar)
        forecast = np.zeros((len(catalogue.items), len(calendar.labels)))
    open_lines = open_lines_in_periods(orders, calendar)
    completed_lines = completed_lines_in_periods(orders, calendar)
    return Demand(catalogue, calendar, forecast, open_lines, completed_lines)


def _forecast_of(rows: DemandRows, catalogue: ItemCatalogue, period_count: int) -> Floats:
    """Return the rows' pieces as items by periods. Several rows for one item are added up, with a note."""
    forecast = np.zeros((len(catalogue.items), period_count))
    if not period_count:
        return forecast
    table = rows.reader.table
    item_column = table.column("item") or table.columns[0]  # With no such header, the names are in the first column.
    # This reader only turns quantities into pieces here, so the underrun does not matter.
    terms_reader = TermsReader(rows.reader, rows.quantity_columns, catalogue, default_underrun=0.0)
    first_rows: dict[int, Row] = {}
    for quantity_row, item_index in zip(rows.quantity_rows, rows.item_indexes, strict=True):
        if item_index == NO_ITEM:
            continue
        forecast[item_index] += terms_reader.quantities_in_pieces(quantity_row, item_index)
        first_row = first_rows.setdefault(item_index, quantity_row.row)
        if first_row is not quantity_row.row:
            text = f"{catalogue.items[item_index].name} is also at {table.address_of(first_row, item_column)}."
            table.add_note(quantity_row.row, item_column, f"{text} The quantities were added up.")
    return forecast


def _calendar_for_orders_alone(orders: DraftLines, forecast_calendar: Calendar) -> Calendar:
    """Return the periods for orders whose forecast is empty: either the forecast's own, or ones that the orders make.

    Orders that are due on labels make new periods only if no order names a period of the forecast. So orders that are
    due in Week 3 and Week 4 replace the periods Mon to Fri.
    """
    if not forecast_calendar.labels:
        return calendar_from_lines(orders, forecast_calendar.start)
    dues = [draft.due for draft in orders.open_drafts_not_overdue]
    if all(due.as_date for due in dues):
        return _calendar_for_dated_orders(orders, forecast_calendar)

    due_labels = [due.text for due in dues]
    some_label_matches = any(forecast_calendar.periods_meant_by(text) for text in due_labels)
    if are_period_labels(due_labels) and not some_label_matches:
        return calendar_from_lines(orders, forecast_calendar.start)
    return forecast_calendar


def _calendar_for_dated_orders(orders: DraftLines, forecast_calendar: Calendar) -> Calendar:
    """Return the periods for dated orders whose forecast is empty.

    The forecast's periods are kept if they have dates, begin on the start date (if any), and reach every order.
    Labels such as Mon are also kept if no order is due. Otherwise new periods are made from the orders.
    """
    dues = [draft.due for draft in orders.open_drafts_not_overdue]
    if not dues and not forecast_calendar.labels_are_dates:
        return forecast_calendar

    start = forecast_calendar.start
    period_dates = forecast_calendar.dates  # Labels such as Mon have dates too, if the start date fits them.
    begins_on_wrong_day = start and period_dates and start != period_dates[0]
    if not period_dates or begins_on_wrong_day:
        return calendar_from_lines(orders, start)

    after_last_period = forecast_calendar.after_last_period
    dues_after_the_end = [due for due in dues if forecast_calendar.period_containing(due) == after_last_period]
    if not dues_after_the_end:
        return forecast_calendar
    # More days are needed. If the forecast's periods reach some of the orders, keep their first day.
    reach_some_orders = len(dues_after_the_end) < len(dues)
    new_start = period_dates[0] if reach_some_orders else start
    return calendar_from_lines(orders, new_start)
