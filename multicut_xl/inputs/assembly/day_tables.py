"""The tables that report a day, read against the book that is being closed: `ran`, `actuals` and `shipments`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.faults import Fault
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue, folded
from multicut_xl.inputs.assembly.fixed_runs import RunReader
from multicut_xl.inputs.assembly.run_checks import check_runs
from multicut_xl.inputs.assembly.side_tables import read_actual_rows
from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.values import BadCell, Findings, label, name_of, refuse_errors, shown, suggestion
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import mentions
from multicut_xl.inputs.tables.rows import check_quantity_units, counted_rows
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.problem import Actual, OrderLine, Problem
from multicut_xl.runs import Run
from multicut_xl.tables import TABLE_SPECS

# The words of a header over the day on which a shipment left. Any other date is its line's due date.
_OF_A_DESPATCH = r"ship.*|d[ei]spatch.*|sent|versand.*|exp[eé]di.*"


class Shipped(NamedTuple):
    """The pieces that left for a line of `problem.lines + problem.later_lines`. `place` is a fault with no text."""

    line: int
    pieces: float
    place: Fault


def runs_of_the_day(problem: Problem, numbers: Numbers) -> tuple[Run, ...]:
    """Read the table `ran`. A run is taken as it was, with a note if it breaks a limit."""
    table = numbers.table
    machines = [row.name for row in problem.machine_rows]
    over = len(problem.periods)
    runs = RunReader(numbers, ItemCatalogue.of(problem, table.found), machines, partial(_day_of, problem), over).read()
    check_runs(table, runs, problem, over, Findings())
    return tuple(typed.run for typed in runs)


def actuals_of_the_day(problem: Problem, numbers: Numbers) -> tuple[Actual, ...]:
    catalogue = ItemCatalogue.of(problem, numbers.table.found)
    return tuple(typed.actual for typed in read_actual_rows(numbers, catalogue, partial(_day_of, problem)))


def shipments_of_the_day(problem: Problem, numbers: Numbers) -> tuple[Shipped, ...]:
    """Match each row to its line.

    Where several lines fit, each row takes the next that is due. Rows beyond those add up, as further trucks would.
    """
    table = numbers.table
    table.leave_out_all_but([*TABLE_SPECS["shipments"].readable, "unit"])
    if not (table.column("order") or table.column("item")):
        table.fault(table.header, table.columns[0], 'No column is headed "order" or "item". Add or rename one.')
        return ()
    quantity = table["quantity"]
    numbers.check_header(quantity, "pieces")
    finder = _LineFinder(problem, table)
    rows = counted_rows(numbers, [quantity], finder.catalogue.index if table.column("item") else [""])
    check_quantity_units(table, rows)
    taken = Counter[tuple[int, ...]]()
    shipped: dict[int, Shipped] = {}
    for row, _ in rows:
        pieces = numbers.value(row, "quantity") or 0.0
        lines = finder.lines_for(row)
        if not lines:
            continue
        line = lines[min(taken[lines], len(lines) - 1)]
        taken[lines] += 1
        earlier = shipped[line].pieces if line in shipped else 0.0
        shipped[line] = Shipped(line, earlier + pieces, table.grid.fault(row.at, quantity.at, "", quantity.label))
    return tuple(shipped.values())


def _day_of(problem: Problem, cell: Any) -> int:
    """Return the period that a cell names. It must be the day that is being closed, or a day off after it."""
    open_periods = [*np.flatnonzero(problem.is_open).tolist(), len(problem.periods)]
    day = min(problem.done, len(problem.periods) - 1)
    if cell is None:
        return day
    refuse_errors(cell)
    next_open = next(period for period in open_periods if period > day)
    matches = [period for period in calendar_of(problem).matches(cell) if day <= period < next_open]
    if matches:
        return matches[0]
    text = f"This row is for {shown(cell)}, but the day that is being closed is {problem.periods[day]}."
    raise BadCell(f"{text} A day cannot be closed twice, nor before its turn. Correct the period, or take the row out.")


class _LineFinder:
    """Finds the open lines that a row of shipments could mean."""

    def __init__(self, problem: Problem, table: Table) -> None:
        self.problem = problem
        self.table = table
        self.catalogue = ItemCatalogue.of(problem, table.found)
        self.lines = problem.lines + problem.later_lines
        self.by_order: dict[str, list[int]] = {}
        for number in sorted(range(len(self.lines)), key=self._turn):
            self.by_order.setdefault(_order_key(self.lines[number].order), []).append(number)

    def lines_for(self, row: Row) -> tuple[int, ...]:
        """Return the numbers of the lines that fit, in the order in which they are due. After a fault, none does."""
        table = self.table
        item_column = table.column("item")
        order_column = table.column("order") or table["item"]
        item = None
        if item_column and row.get(item_column) is not None:
            item = table.read(row, item_column, self.catalogue.find, -1)
        if item == -1:
            return ()
        order = row.get(table.column("order"))
        lines = table.read_as(row, order_column, partial(self._matching, order, item), ())
        due = table.column("due")
        if not due or row.get(due) is None or not lines:
            return lines
        if mentions(due.label, _OF_A_DESPATCH):
            return table.read(row, due, partial(self._shipped_today, lines), ())
        return table.read(row, due, partial(self._due_on, lines), ()) if len(lines) > 1 else lines

    def _shipped_today(self, numbers: tuple[int, ...], cell: Any) -> tuple[int, ...]:
        """Refuse a row of another day's despatch, which has been counted already or is still to come."""
        if calendar_of(self.problem).dates:
            _day_of(self.problem, cell)
        return numbers

    def _turn(self, number: int) -> tuple[int, float]:
        return self.lines[number].period, -self.lines[number].priority

    def _matching(self, cell: Any, item: int | None) -> tuple[int, ...]:
        order = name_of(cell)
        if not order and item is None:
            raise BadCell("The order is missing. Type its number, or clear the row.")
        numbers = [n for n in self.by_order.get(_order_key(order), []) if item in (None, self.lines[n].item)]
        numbers = [n for n in numbers if self.lines[n].order == order] or numbers
        if not numbers and not order:
            numbers = [n for n, line in enumerate(self.lines) if line.item == item]
            if len(numbers) > 1:
                raise BadCell("The order is missing, and this item has several open lines. Type its number.")
        if not numbers:
            raise BadCell(self._no_such_line(order, item))
        if len({self.lines[n].item for n in numbers}) > 1:
            raise BadCell(f"Order {order} has open lines for several items. Give the item too.")
        return tuple(numbers)

    def _no_such_line(self, order: str, item: int | None) -> str:
        name = "" if item is None else self.problem.items[item].name
        if not order:
            return f"{name} has no open order line. Correct the item, or add its line to the orders."
        if _has_a_line(self.problem.closed_lines, order, item):
            return f"Order {order} has shipped already, and is closed. Take this row out."
        if _order_key(order) in self.by_order:
            return f"Order {order} has no open line for {name}. Correct the order or the item."
        hint = suggestion(order, {line.order for line in self.lines}, 0.8)
        return f"There is no open order {shown(order)}.{hint} Correct its number, or take the row out if it is closed."

    def _due_on(self, numbers: Sequence[int], cell: Any) -> tuple[int, ...]:
        spellings = {label(cell).casefold(), *map(str, readings(cell).values())}
        fitting = tuple(n for n in numbers if self.lines[n].due.casefold() in spellings)
        if not fitting:
            dues = ", ".join(dict.fromkeys(self.lines[n].due for n in numbers))
            raise BadCell(f"No such line is due on {shown(cell)}, only on {dues}. Correct the date, or leave it empty.")
        return fitting


def _has_a_line(lines: Sequence[OrderLine], order: str, item: int | None) -> bool:
    return any(_order_key(line.order) == _order_key(order) and item in (None, line.item) for line in lines)


def _order_key(order: str) -> str:
    """Return what an order's number keeps however it is typed: Excel drops leading zeros, and pandas adds .0."""
    return folded(order).removesuffix(".0").lstrip("0") or order[:1]
