"""The tables `ran`, `actuals` and `shipments` report the day that is being closed, and are read against its problem.

The actuals say how many pieces of each item were really made and ordered. "Order" here means a customer's order number.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from multicut_xl.faults import Fault
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.catalogue import NO_ITEM, ItemCatalogue, caseless
from multicut_xl.inputs.assembly.fixed_runs import RunReader
from multicut_xl.inputs.assembly.run_checks import check_runs
from multicut_xl.inputs.assembly.side_tables import read_actual_rows
from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.values import (
    BadCell,
    Findings,
    cell_text,
    did_you_mean,
    parse_name,
    quoted,
    raise_if_excel_error,
)
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import Column, mentions
from multicut_xl.inputs.tables.rows import check_quantity_units, data_rows
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.problem import Actual, OrderLine, Problem
from multicut_xl.runs import Run
from multicut_xl.tables import TABLE_SPECS

# A header such as "Ship date" stands over the day on which a shipment left. Any other date is its line's due date.
_DESPATCH_WORDS = r"ship.*|d[ei]spatch.*|sent|versand.*|exp[eé]di.*"
_ORDER_LIKENESS = 0.8  # Order numbers all look much alike, so only a very close one is suggested.


class ReportedShipment(NamedTuple):
    """This holds the `pieces` that shipped for one order line.

    `line_index` is into `problem.lines + problem.lines_due_later`. `place` is a message with no text, which points at
    the quantity's cell.
    """

    line_index: int
    pieces: float
    place: Fault


def runs_of_the_day(problem: Problem, reader: NumberReader) -> tuple[Run, ...]:
    """Read the table `ran`. A run is taken as it was, with a note if it breaks a limit."""
    table = reader.table
    catalogue = ItemCatalogue.of(problem, table.findings)
    machine_names = [row.name for row in problem.machines_table]
    # Call every period done, so that a broken limit is a note and not a fault.
    periods_called_done = len(problem.periods)
    period_of_run = partial(_period_being_closed, problem)
    run_reader = RunReader(reader, catalogue, machine_names, period_of_run, periods_called_done)
    runs_with_rows = run_reader.read()
    # Broken limits are noted on `table`. Faults about too little time or paper are thrown away: the runs were made.
    check_runs(table, runs_with_rows, problem, periods_called_done, plan_only_findings=Findings())
    return tuple(run for run, _ in runs_with_rows)


def actuals_of_the_day(problem: Problem, reader: NumberReader) -> tuple[Actual, ...]:
    """Read the table `actuals`. Its rows must all be for the day that is being closed."""
    catalogue = ItemCatalogue.of(problem, reader.table.findings)
    actuals_with_rows = read_actual_rows(reader, catalogue, find_period=partial(_period_being_closed, problem))
    return tuple(actual for actual, _ in actuals_with_rows)


def shipments_of_the_day(problem: Problem, reader: NumberReader) -> tuple[ReportedShipment, ...]:
    """Read the table `shipments`, and return the pieces that were shipped for each order line that it names.

    Several rows for one line are added up.
    """
    table = reader.table
    finder = _LineFinder(problem, table)
    shipments: dict[int, ReportedShipment] = {}
    for row in _checked_shipment_rows(reader, finder.catalogue):
        pieces = reader.number_for_role(row, "quantity") or 0.0  # The 0 is for mypy: a bad or empty cell gives NaN.
        line_index = finder.assign_line(row)
        if line_index is None:
            continue
        earlier_pieces = shipments[line_index].pieces if line_index in shipments else 0.0
        quantity_column = table["quantity"]
        place = table.grid.message_at(row.number, quantity_column.number, text="", header=quantity_column.label)
        shipments[line_index] = ReportedShipment(line_index, earlier_pieces + pieces, place)
    return tuple(shipments.values())


def _checked_shipment_rows(reader: NumberReader, catalogue: ItemCatalogue) -> list[Row]:
    """Check the columns and units of the table `shipments`, and return its rows, without totals and footnotes."""
    table = reader.table
    # An export may give each row's unit in a column `unit`, which `check_quantity_units` reads below.
    table.note_unused_except([*TABLE_SPECS["shipments"].columns_by_name, "unit"])
    if not table.column("order") and not table.column("item"):
        table.add_fault(table.header, table.columns[0], 'No column is headed "order" or "item". Add or rename one.')
        return []
    quantity_column = table["quantity"]
    reader.check_unit_in_header(quantity_column, "pieces")
    # `data_rows` may take a row for a total unless it names a known item.
    known_names = set(catalogue.index_by_name)
    if not table.column("item"):
        known_names = {""}  # Here no row names an item, so the empty name has to count as known.
    quantity_rows = data_rows(reader, [quantity_column], known_names)
    check_quantity_units(table, quantity_rows)
    return [quantity_row.row for quantity_row in quantity_rows]


def _period_being_closed(problem: Problem, cell: Any) -> int:
    """Return the period that a cell names, which must be the day being closed or a day off just after that day.

    An empty cell means the day that is being closed. Any other day raises `BadCell`.
    """
    period_count = len(problem.periods)
    # The day that is being closed is the first period that is not done, or the last if all are.
    closing = min(problem.done_period_count, period_count - 1)
    if cell is None:
        return closing
    raise_if_excel_error(cell)
    next_working_period = closing + 1
    while next_working_period < period_count and not problem.is_period_open[next_working_period]:
        next_working_period += 1
    for period in calendar_of(problem).periods_meant_by(cell):
        if closing <= period < next_working_period:
            return period
    text = f"This row is for {quoted(cell)}, but the day that is being closed is {problem.periods[closing]}."
    raise BadCell(f"{text} A day cannot be closed twice, nor before its turn. Correct the period, or take the row out.")


class _LineFinder:
    """This finds the open order lines that a row of shipments could mean, and gives their indexes into `lines`."""

    def __init__(self, problem: Problem, table: Table) -> None:
        """Group the open lines by their order, each group with its most urgent line first."""
        self.problem = problem
        self.table = table
        self.catalogue = ItemCatalogue.of(problem, table.findings)
        self.lines = problem.lines + problem.lines_due_later
        # This counts the rows that fitted each group of lines, so that the next such row can take the next line.
        self.row_count_by_fitting_lines: Counter[tuple[int, ...]] = Counter()
        self.line_indexes_by_order: dict[str, list[int]] = {}  # Each order is under its `_order_key`.
        for line_index in sorted(range(len(self.lines)), key=self._urgency):
            order = _order_key(self.lines[line_index].order)
            self.line_indexes_by_order.setdefault(order, []).append(line_index)

    def _urgency(self, line_index: int) -> tuple[int, float]:
        """Return the key that sorts lines by their due period, and within a period by highest priority."""
        line = self.lines[line_index]
        return line.period, -line.priority

    def assign_line(self, row: Row) -> int | None:
        """Return the index of the line that a row ships, or None after a fault. Each call counts its row as assigned.

        If a row fits several lines, it goes to the most urgent line. The next row that fits the same lines goes to the
        second line, and so on. Any further rows go to the last line.
        """
        fitting_lines = self._lines_for(row)
        if not fitting_lines:
            return None
        earlier_row_count = self.row_count_by_fitting_lines[fitting_lines]
        self.row_count_by_fitting_lines[fitting_lines] += 1
        return fitting_lines[min(earlier_row_count, len(fitting_lines) - 1)]

    def _lines_for(self, row: Row) -> tuple[int, ...]:
        """Return the indexes of the lines that fit a row's order, item and date, or () after a fault."""
        line_indexes = self._lines_by_order_and_item(row)
        date_column = self.table.column("due")
        if not line_indexes or not date_column or row.get(date_column) is None:
            return line_indexes
        return self._lines_that_fit_date(line_indexes, row, date_column)

    def _lines_that_fit_date(self, line_indexes: tuple[int, ...], row: Row, date_column: Column) -> tuple[int, ...]:
        """Return those of the lines that fit the row's date, or () after a fault.

        A date under a header such as "Ship date" must be the day that is being closed. Any other date is a due date,
        and chooses among several lines.
        """
        if mentions(date_column.label, _DESPATCH_WORDS):
            left_today = self.table.parse_cell(row, date_column, self._confirm_despatch_day, if_bad=False)
            return line_indexes if left_today else ()
        if len(line_indexes) == 1:
            return line_indexes  # There is nothing to choose, so the due date is not checked.
        return self.table.parse_cell(row, date_column, partial(self._lines_due_on, line_indexes), if_bad=())

    def _lines_by_order_and_item(self, row: Row) -> tuple[int, ...]:
        """Return the indexes of the lines that have the row's order and item, or () after a fault."""
        table = self.table
        item_column = table.column("item")
        order_column = table.column("order")
        item_index = None  # The row may leave the item out.
        if item_column and row.get(item_column) is not None:
            item_index = table.parse_cell(row, item_column, self.catalogue.find_item, if_bad=NO_ITEM)
        item_cell_has_a_fault = item_index == NO_ITEM
        if item_cell_has_a_fault:
            return ()
        find_lines = partial(self._matching_lines, row.get(order_column), item_index)
        column_for_faults = order_column if order_column else table["item"]
        return table.compute_or_blame_cell(row, column_for_faults, find_lines, if_bad=())

    def _confirm_despatch_day(self, cell: Any) -> bool:
        """Return True, or raise `BadCell` if the shipment left on another day than the one that is being closed.

        Such a shipment has been counted already, or is still to come. Periods with no dates allow no such check.
        """
        if calendar_of(self.problem).dates:
            _period_being_closed(self.problem, cell)
        return True

    def _matching_lines(self, order_cell: Any, item_index: int | None) -> tuple[int, ...]:
        """Return the indexes of the open lines that fit an order and an item, either of which may be missing.

        Raise `BadCell` if no line fits, or if lines of several items do.
        """
        order = parse_name(order_cell)
        if order:
            line_indexes = self._lines_of_order(order, item_index)
        elif item_index is not None:
            line_indexes = self._lines_of_item_alone(item_index)
        else:
            raise BadCell("The order is missing. Type its number, or clear the row.")
        if not line_indexes:
            raise BadCell(self._no_such_line_text(order, item_index))
        item_indexes = {self.lines[line_index].item for line_index in line_indexes}
        if len(item_indexes) > 1:
            raise BadCell(f"Order {order} has open lines for several items. Give the item too.")
        return tuple(line_indexes)

    def _lines_of_order(self, order: str, item_index: int | None) -> list[int]:
        """Return the indexes of an order's open lines for an item, or for any item if `item_index` is None."""
        line_indexes = self.line_indexes_by_order.get(_order_key(order), [])
        if item_index is not None:
            line_indexes = [line_index for line_index in line_indexes if self.lines[line_index].item == item_index]
        # If there are both an order 042 and an order 42, the spelling tells them apart.
        exact_matches = [line_index for line_index in line_indexes if self.lines[line_index].order == order]
        return exact_matches if exact_matches else line_indexes

    def _lines_of_item_alone(self, item_index: int) -> list[int]:
        """Return the indexes of the lines for a row that names an item but no order.

        Those are the item's open lines that have no order either. If there are none, the item's only open line will do.
        If it has several open lines, all with an order, raise `BadCell`.
        """
        without_order = self._lines_of_order("", item_index)
        if without_order:
            return without_order
        line_indexes = [line_index for line_index, line in enumerate(self.lines) if line.item == item_index]
        if len(line_indexes) > 1:
            raise BadCell("The order is missing, and this item has several open lines. Type its number.")
        return line_indexes

    def _no_such_line_text(self, order: str, item_index: int | None) -> str:
        """Return the message for a shipment whose order and item fit no open line."""
        name = "" if item_index is None else self.problem.items[item_index].name
        if not order:
            return f"{name} has no open order line. Correct the item, or add its line to the orders."
        if any(_is_line_of(line, order, item_index) for line in self.problem.completed_lines):
            return f"Order {order} has shipped already, and is closed. Take this row out."
        if _order_key(order) in self.line_indexes_by_order:
            return f"Order {order} has no open line for {name}. Correct the order or the item."
        open_orders = {line.order for line in self.lines}
        hint = did_you_mean(order, open_orders, cutoff=_ORDER_LIKENESS)
        return f"There is no open order {quoted(order)}.{hint} Correct its number, or take the row out if it is closed."

    def _lines_due_on(self, line_indexes: Sequence[int], cell: Any) -> tuple[int, ...]:
        """Return those of the lines that are due on the cell's date or label. Raise `BadCell` if none is."""
        days = possible_dates(cell).values()  # 01/03/2027 may be 1 March or 3 January.
        # A line's `due` is text: a date such as 2027-03-01, or a label.
        spellings = {str(day) for day in days}
        spellings.add(cell_text(cell).casefold())
        due_by_line = {line_index: self.lines[line_index].due for line_index in line_indexes}
        fitting = tuple(line_index for line_index, due in due_by_line.items() if due.casefold() in spellings)
        if fitting:
            return fitting
        different_dues = dict.fromkeys(due_by_line.values())
        dues = ", ".join(different_dues)
        raise BadCell(f"No such line is due on {quoted(cell)}, only on {dues}. Correct the date, or leave it empty.")


def _is_line_of(line: OrderLine, order: str, item_index: int | None) -> bool:
    """Say whether a line belongs to the order and is for the item. An `item_index` of None stands for any."""
    is_for_item = item_index is None or line.item == item_index
    return is_for_item and _order_key(line.order) == _order_key(order)


def _order_key(order: str) -> str:
    """Return an order's number in one spelling: 0042 and 42.0 both give 42.

    Excel drops leading zeros, and pandas adds .0.
    """
    key = caseless(order).removesuffix(".0").lstrip("0")
    return key if key else order[:1]  # Order 000 keeps one zero, so that it differs from no order at all.
