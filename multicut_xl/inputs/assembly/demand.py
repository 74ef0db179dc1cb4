"""The items and their demand: a forecast by period or as order lines, and the order lines beside it."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.assembly.calendar import Calendar
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.due_dates import labelled_periods
from multicut_xl.inputs.assembly.items import read_items
from multicut_xl.inputs.assembly.line_terms import LINE_ROLES, TermsReader, Wanted, with_open_as_quantity
from multicut_xl.inputs.assembly.lines import Listed, closed_lines, dated, one_day, open_lines, periods_of
from multicut_xl.inputs.assembly.new_sizes import find_items
from multicut_xl.inputs.assembly.order_rows import check_unused, fill_down, quantity_columns
from multicut_xl.inputs.assembly.reels import with_reel_lengths
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import Column, mentions
from multicut_xl.inputs.tables.rows import Line, order_lines
from multicut_xl.inputs.tables.table import Row
from multicut_xl.inputs.tables.vocabulary import NOT_PERIODS
from multicut_xl.problem import OrderLine


@dataclass(frozen=True)
class Demand:
    """All that is wanted. A forecast that is the sum of dated lines is `firm`. A line may be due after the end."""

    catalogue: ItemCatalogue
    calendar: Calendar
    forecast: Floats
    lines: list[OrderLine] = field(default_factory=list)
    closed: list[OrderLine] = field(default_factory=list)
    firm: bool = False

    @property
    def wanted_items(self) -> set[int]:
        """Return the items that have a forecast, an open line or a backlog, or that may be cut as filler."""
        own = {number for number, item in enumerate(self.catalogue.items) if item.backlog or item.filler}
        return own | {line.item for line in self.lines} | set(np.flatnonzero(self.forecast.any(axis=1)).tolist())


class Expected(NamedTuple):
    """What the tables that were given, readable or not, say about the demand.

    The forecast may be `in_items` if there is no table `demand`. It is `needed` if there are no orders. In a `book`,
    whose lines come and go, an item may have no demand at all.
    """

    in_items: bool
    needed: bool
    book: bool


@dataclass(frozen=True)
class DemandRows:
    """The rows of a table that hold demand. `owners` has the number of each one's item: -1 if it has none."""

    numbers: Numbers
    quantities: list[Column]
    due: Column | None
    lines: list[Line]
    owners: list[int] = field(default_factory=list)

    @property
    def has_one_column(self) -> bool:
        """Return whether the quantities are in one column, and not in one for each period."""
        return bool(self.quantities and self.quantities[0].role)

    @property
    def are_order_lines(self) -> bool:
        """Return whether each row is a customer's line.

        Rows by weekday or by week, with no such label, are a forecast.
        """
        if not (self.lines and (self.due or self.has_one_column)):
            return False
        if any(map(self.numbers.table.column, LINE_ROLES)):
            return True
        dues = [row.get(self.due) for row, _ in self.lines if row.get(self.due) is not None]
        return bool(dues) and not labelled_periods(dues)

    def items_ordered(self, by_weight: bool) -> set[int]:
        """Return the items that some row orders by weight, or else those that some row orders in pieces."""
        has_tonnes = bool(self.quantities) and self.quantities[-1].role == "tonnes"
        items = set()
        for line, item in zip(self.lines, self.owners, strict=True):
            in_pieces = any(line.quantities[:-1] if has_tonnes else line.quantities)
            if any(line.quantities) and in_pieces != by_weight:
                items.add(item)
        return items

    def wanted(self, catalogue: ItemCatalogue, underrun: float) -> list[Wanted]:
        reader = TermsReader(self.numbers, self.quantities, catalogue, underrun)
        return [reader.wanted(line, item) for line, item in zip(self.lines, self.owners, strict=True)]


def read_demand(tables: Mapping[str, Numbers], expected: Expected, start: date | None, underrun: float) -> Demand:
    """Read the tables `items`, `demand` and `orders`. `start` and `underrun` are the settings."""
    catalogue, own = _read_forecast_rows(tables, expected)
    orders = None
    if "orders" in tables:
        catalogue, orders = read_order_rows(tables["orders"], catalogue)
    catalogue = with_reels_measured(catalogue, [own, orders] if orders else [own])
    if not catalogue.items and not catalogue.found.faults:
        table = tables["items"].table
        table.fault(table.header, table.columns[0], "There are no items under this header. Add at least one.")

    labels = [_label(column) for column in own.quantities]
    calendar = Calendar(tuple(labels[:1] if own.has_one_column else labels), start)
    if own.due and own.lines:
        listed = dated(own.numbers.table, own.due, own.wanted(catalogue, underrun), Calendar(start=start))
        demand = _from_lines(listed, orders, catalogue, Calendar(start=start), underrun)
        if not own.are_order_lines:
            demand = replace(demand, lines=[line for line in demand.lines if line.beside])
    elif own.are_order_lines:
        sound = [line for line in own.wanted(catalogue, underrun) if line.item >= 0]
        demand = _from_lines(Listed(own.numbers.table, own.quantities[0], sound), orders, catalogue, calendar, underrun)
    else:
        demand = _from_forecast(own, orders, catalogue, calendar, underrun)
    if expected.book and not demand.calendar.labels and not catalogue.found.faults:
        demand = Demand(catalogue, one_day(start), np.zeros((len(catalogue.items), 1)))
    if "demand" in tables and not (own.due and own.lines) and (expected.needed or demand.forecast.any()):
        _check_each_has_a_row(catalogue, {*own.owners, *(orders.owners if orders else ())}, expected)
    return demand


def read_order_rows(numbers: Numbers, catalogue: ItemCatalogue) -> tuple[ItemCatalogue, DemandRows | None]:
    """Read a table of order lines as far as its items. Return the catalogue with its new sizes, and its rows."""
    numbers = with_open_as_quantity(numbers)
    table = numbers.table
    quantities, due = quantity_columns(numbers)
    if not table.column("due"):
        table.fault(table.header, table.columns[-1], 'No column is headed "due". Add one, with a date or a period.')
    if not due:
        return catalogue, None
    lines = order_lines(numbers, quantities, catalogue.index)
    catalogue, owners = find_items(numbers, lines, quantities, catalogue)
    amounts = [*quantities, table.column("open")]
    for row, _ in lines:
        if all(row.get(column) is None for column in amounts):
            table.fault(row, quantities[0], "The quantity is missing. Type it, or clear the row.")
    check_unused(numbers, lines, quantities, due)
    return catalogue, DemandRows(numbers, quantities, due, lines, owners)


def with_reels_measured(catalogue: ItemCatalogue, tables: Sequence[DemandRows]) -> ItemCatalogue:
    if not catalogue.winder:
        return catalogue
    counted = {item for rows in tables for item in rows.items_ordered(by_weight=False)}
    weighed = {item for rows in tables for item in rows.items_ordered(by_weight=True)}
    return with_reel_lengths(catalogue, counted, weighed)


def dated_orders(
    orders: DemandRows | None, catalogue: ItemCatalogue, calendar: Calendar, underrun: float
) -> Listed | None:
    if not orders or not orders.due:
        return None
    return dated(orders.numbers.table, orders.due, orders.wanted(catalogue, underrun), calendar)


def _read_forecast_rows(tables: Mapping[str, Numbers], expected: Expected) -> tuple[ItemCatalogue, DemandRows]:
    """Read the items, and the rows of the forecast: those of `demand`, or else the items' own."""
    items = tables["items"]
    if "demand" in tables:
        catalogue, _ = read_items(items, order_lines(items, []), [], are_order_lines=False)
        check_unused(items, [], [], None)
        numbers = with_open_as_quantity(tables["demand"])
        quantities, due = quantity_columns(numbers, expected.needed)
        rows = DemandRows(numbers, quantities, due, order_lines(numbers, quantities, catalogue.index))
        catalogue, owners = find_items(numbers, rows.lines, quantities, catalogue)
    else:
        numbers = with_open_as_quantity(items)
        quantities, due = quantity_columns(numbers, expected.needed) if expected.in_items else ([], None)
        if due:
            fill_down(numbers.table, due)
        rows = DemandRows(numbers, quantities, due, order_lines(numbers, quantities))
        catalogue, owners = read_items(numbers, rows.lines, quantities, rows.are_order_lines)
        if not (quantities or expected.needed):
            check_unused(items, [], [], None)
    if quantities:
        check_unused(numbers, rows.lines, quantities, due)
    return catalogue, replace(rows, owners=owners)


def _label(column: Column) -> str:
    """Return a period's label. One called tonnes or reels would not be read back as a period."""
    if column.role == "tonnes" or (column.role and mentions(column.label, f"open|{NOT_PERIODS}")):
        return "demand"
    return column.label


def _from_lines(
    own: Listed, orders: DemandRows | None, catalogue: ItemCatalogue, calendar: Calendar, underrun: float
) -> Demand:
    """Add up a list's own lines to its forecast. Without dates they may well be a guess, so they are not firm."""
    firm = any(line.when.day for line in own.lines)
    if not (firm or calendar.labels):
        calendar = periods_of([own], calendar.start)
    beside = dated_orders(orders, catalogue, calendar, underrun)
    if firm:
        calendar = periods_of([own, beside] if beside else [own], calendar.start)
    lines = open_lines(own, calendar)
    forecast = np.zeros((len(catalogue.items), len(calendar.labels)))
    for line in lines:
        if line.period >= 0 and not line.beside:
            forecast[line.item, line.period] += line.open
    closed = closed_lines(own, calendar) + closed_lines(beside, calendar)
    return Demand(catalogue, calendar, forecast, lines + open_lines(beside, calendar), closed, firm)


def _from_forecast(
    own: DemandRows, orders: DemandRows | None, catalogue: ItemCatalogue, calendar: Calendar, underrun: float
) -> Demand:
    forecast = _added_up(own, catalogue, len(calendar.labels))
    beside = dated_orders(orders, catalogue, calendar, underrun)
    if beside and not forecast.any():
        calendar = _without_forecast(beside, calendar)
        forecast = np.zeros((len(catalogue.items), len(calendar.labels)))
    return Demand(catalogue, calendar, forecast, open_lines(beside, calendar), closed_lines(beside, calendar))


def _added_up(rows: DemandRows, catalogue: ItemCatalogue, periods: int) -> Floats:
    table = rows.numbers.table
    reader = TermsReader(rows.numbers, rows.quantities, catalogue, underrun=0.0)
    forecast = np.zeros((len(catalogue.items), periods))
    first_rows: dict[int, Row] = {}
    for line, owner in zip(rows.lines, rows.owners, strict=True):
        if owner < 0 or not periods:
            continue
        forecast[owner] += reader.pieces(line, owner)
        first = first_rows.setdefault(owner, line.row)
        if first is not line.row:
            key = table.column("item") or table.columns[0]
            again = f"{catalogue.items[owner].name} is also at {table.place(first, key)}"
            table.note(line.row, key, f"{again}. The quantities were added up.")
    return forecast


def _without_forecast(orders: Listed, headed: Calendar) -> Calendar:
    """Keep the periods that head an empty forecast for as long as they hold the orders. Then the orders make them."""
    start = headed.start
    whens = [line.when for line in orders.to_come]
    if headed.labels and not all(when.day for when in whens):
        labels = [when.text for when in whens]
        has_own_labels = labelled_periods(labels) and not any(map(headed.matches, labels))
        return periods_of([orders], start) if has_own_labels else headed
    if headed.dates and start in (None, headed.dates[0]):
        after_the_end = [headed.due_in(when) == len(headed.labels) for when in whens]
        if not any(after_the_end):
            return headed
        if not all(after_the_end):
            start = headed.dates[0]
    if whens or not headed.labels or headed.own_dates:
        return periods_of([orders], start)
    return headed


def _check_each_has_a_row(catalogue: ItemCatalogue, owners: Container[int], expected: Expected) -> None:
    for number, item in enumerate(catalogue.items):
        if number in owners:
            continue
        if expected.book:
            catalogue.origins[number].note(
                "item", f"{item.name} has no row in demand and no order, so none is planned."
            )
        else:
            text = f"{item.name} has no row in demand. Add one, empty if nothing is ordered, or remove the item."
            catalogue.origins[number].fault("item", text)
