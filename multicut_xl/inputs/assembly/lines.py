"""This module puts order lines into periods, and makes the periods from their due dates where there are none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

from multicut_xl.inputs.assembly.calendar import BEFORE_FIRST_PERIOD, OVERDUE, Calendar, DateOrLabel
from multicut_xl.inputs.assembly.catalogue import NO_ITEM
from multicut_xl.inputs.assembly.due_dates import sorted_period_labels
from multicut_xl.inputs.assembly.line_terms import DraftLine
from multicut_xl.inputs.cells.values import BadCell
from multicut_xl.inputs.tables.headers import ORDER_LINE_TABLES, Column
from multicut_xl.inputs.tables.table import TOO_MANY_PERIODS, Row, Table
from multicut_xl.problem import OrderLine
from multicut_xl.settings import MAX_PERIODS
from multicut_xl.tables import TABLE_SPECS

_MOST_LINES = TABLE_SPECS["orders"].max_rows


@dataclass(frozen=True)
class DraftLines:
    """This holds the order lines of one table that could be read.

    Faults about their dates point at `due_column`. If the lines have no dates, that is their column of quantities.
    """

    table: Table
    due_column: Column
    drafts: list[DraftLine]

    @property
    def is_a_table_of_orders(self) -> bool:
        """Say whether the lines are orders that stand beside the forecast, and not a list that makes it up."""
        return self.table.name in ORDER_LINE_TABLES

    @property
    def drafts_to_come(self) -> list[DraftLine]:
        """Return the lines that may make a period: those that are neither closed nor marked as overdue."""
        return [line for line in self.drafts if not line.is_closed and line.due != OVERDUE]


class _DueDate(NamedTuple):
    """This is a line's due date, with the cell that gives it."""

    day: date
    table: Table
    row: Row
    column: Column


def read_due_dates(table: Table, due_column: Column, lines: Sequence[DraftLine], calendar: Calendar) -> DraftLines:
    """Return the lines with when each is due, leaving out those whose item or date has a fault.

    A closed line needs no date, and counts as overdue without one. A line with no date and no quantity is left out.
    """
    lines_to_read = []
    closed_without_date = []
    for line in lines:
        due_cell = line.row.get(due_column)
        needs_a_date = line.quantity and not line.is_closed
        if due_cell or needs_a_date:
            lines_to_read.append(line)
        elif line.is_closed and due_cell is None:
            closed_without_date.append(line._replace(due=OVERDUE))
    whens = calendar.read_dates_or_labels(table, due_column, [line.row for line in lines_to_read])
    dated_lines = []
    for line, when in zip(lines_to_read, whens, strict=True):
        if when and line.item != NO_ITEM:
            dated_lines.append(line._replace(due=when))
    return DraftLines(table, due_column, dated_lines + closed_without_date)


def calendar_from_lines(lists: Sequence[DraftLines], start: date | None) -> Calendar:
    """Return a calendar with a period for every day from `start`, or else the first due date, to the last due date.

    If the first list is due on labels such as Week 3, each of those makes a period instead. If nothing is due on a day
    to come, there is a single day. After a fault, the calendar has no periods.
    """
    main_list = lists[0]
    table = main_list.table
    labels = sorted_period_labels([line.due.text for line in main_list.drafts_to_come])
    if len(labels) > MAX_PERIODS:
        table.add_fault(table.header, main_list.due_column, TOO_MANY_PERIODS)
        raise table.findings.as_error()
    if labels:
        text = f"The rows were added up into these periods, and no others: {', '.join(labels)}."
        table.add_note(table.header, main_list.due_column, text)
        return Calendar(tuple(labels), start)

    due_dates = _due_dates_to_come(lists)
    if start:
        due_dates = _without_distant_dates(due_dates, start, main_list)
    if due_dates:
        return _daily_calendar(due_dates, start)
    if start or main_list.drafts:
        return one_day_calendar(start)
    if not table.findings.faults:
        table.add_fault(
            table.header, main_list.due_column, "No line has a date and a quantity. Add at least one order."
        )
    return Calendar()


def _without_distant_dates(due_dates: list[_DueDate], start: date, main_list: DraftLines) -> list[_DueDate]:
    """Return the dates that a plan from `start` can reach, so that an order that is months away does not stop it.

    But if the main input is a list with no date within reach, return all, so that the planner is told of the gap.
    """
    within_reach = [due for due in due_dates if (due.day - start).days < MAX_PERIODS]
    if within_reach or main_list.is_a_table_of_orders:
        return within_reach
    return due_dates


def one_day_calendar(start: date | None) -> Calendar:
    """Return a calendar of the one day `start`, or today, for a book in which nothing is due on a day to come."""
    day = start if start else date.today()
    return Calendar((str(day),), start)


def _due_dates_to_come(lists: Sequence[DraftLines]) -> list[_DueDate]:
    """Return the due date of each open line in the lists that has one."""
    due_dates = []
    for line_list in lists:
        for line in line_list.drafts_to_come:
            if line.due.as_date:
                due_dates.append(_DueDate(line.due.as_date, line_list.table, line.row, line_list.due_column))
    return due_dates


def _daily_calendar(due_dates: Sequence[_DueDate], start: date | None) -> Calendar:
    """Return a calendar of every day from `start`, or else the earliest due date, to the latest.

    If that makes too many periods, add a fault and return a calendar with none.
    """
    earliest = min(due_dates, key=lambda due: due.day)
    latest = max(due_dates, key=lambda due: due.day)
    first_day = start if start else earliest.day
    day_count = max(1, (latest.day - first_day).days + 1)  # If all is overdue, the start is the only day.
    if day_count <= MAX_PERIODS:
        days = [first_day + timedelta(offset) for offset in range(day_count)]
        return Calendar(tuple(str(day) for day in days), start)
    given_where = "the start" if start else f"at {earliest.table.address_of(earliest.row, earliest.column)}"
    span = f"The orders run from {first_day}, {given_where}, to {latest.day}: {day_count} days"
    text = f"{span}, and the limit is {MAX_PERIODS} periods. Check both dates, or plan fewer."
    latest.table.add_fault(latest.row, latest.column, text)
    return Calendar()


def open_lines_in_periods(line_list: DraftLines | None, calendar: Calendar) -> list[OrderLine]:
    """Return the list's open lines, each in its period, and add notes on those that fall outside the periods.

    If there are more than the table `orders` has rows for, alike lines are joined.
    """
    if not line_list or not calendar.labels:
        return []
    table = line_list.table
    lines = []
    too_early = []
    too_late = []
    for draft in line_list.drafts:
        if draft.is_closed:
            continue
        period = table.compute_or_blame_cell(
            draft.row, line_list.due_column, partial(_period_of, draft, calendar), if_bad=None
        )
        if period is None or not draft.quantity:
            continue
        lines.append(_order_line(line_list, draft, period, calendar))
        if period == len(calendar.labels):
            too_late.append(draft)
        elif period == BEFORE_FIRST_PERIOD and draft.due != OVERDUE:
            too_early.append(draft)

    _note_repeated_line(line_list)
    if too_early and not calendar.start:  # A planner who gave a start date expects earlier lines to be overdue.
        text = f"Lines due before {calendar.labels[0]} were taken for backlog: {len(too_early):,}, starting with this."
        table.add_note(too_early[0].row, line_list.due_column, text)
    if too_late:
        text = f"Lines due after {calendar.labels[-1]} are not in this plan: {len(too_late):,}, starting with this."
        advice = _advice_for_late_line(too_late[0], calendar)
        table.note_not_planned(too_late[0].row, line_list.due_column, f"{text} {advice}")
    if len(lines) > _MOST_LINES:
        table.add_note(
            table.header, line_list.due_column, f"With over {_MOST_LINES:,} lines, each item's were added up by period."
        )
        return _join_alike_lines(lines)
    return lines


def _advice_for_late_line(draft: DraftLine, calendar: Calendar) -> str:
    """Return what the planner can do about a line that is due after the last period."""
    if draft.due.as_date and calendar.weekdays:
        days_ahead = (draft.due.as_date - calendar.dates[0]).days
        if days_ahead >= MAX_PERIODS:
            return f"A plan reaches {MAX_PERIODS} days at most, so check the date, or let the line wait."
    return "To plan them, add their periods to the demand."


def closed_lines_in_periods(line_list: DraftLines | None, calendar: Calendar) -> list[OrderLine]:
    """Return the list's lines that have shipped. One whose period is unknown is no fault, and counts as past."""
    if not line_list or not calendar.labels:
        return []
    lines = []
    for draft in line_list.drafts:
        if draft.is_closed:
            try:
                period = _period_of(draft, calendar)
            except BadCell:
                period = BEFORE_FIRST_PERIOD
            lines.append(_order_line(line_list, draft, period, calendar))
    return lines


def _period_of(draft: DraftLine, calendar: Calendar) -> int:
    """Return the period in which a line is due.

    If there is just one period, with no date or weekday, every line that is not overdue is due in it.
    """
    is_timeless = len(calendar.labels) == 1 and not calendar.dates and not calendar.weekdays
    if is_timeless and draft.due != OVERDUE:
        return 0
    return calendar.period_containing(draft.due)


def _order_line(line_list: DraftLines, draft: DraftLine, period: int, calendar: Calendar) -> OrderLine:
    """Make the order line of a draft that falls in `period`.

    The line is `beside` the forecast, and so no part of its sum, if it is from a table of orders, or if it is open and
    due after the last period.
    """
    due = _due_text(draft.due, calendar)
    is_open_after_the_end = period == len(calendar.labels) and not draft.is_closed
    beside = line_list.is_a_table_of_orders or is_open_after_the_end
    return OrderLine(draft.item, period, draft.quantity, due, adds_to_forecast=beside, **draft.terms)


def _due_text(when: DateOrLabel, calendar: Calendar) -> str:
    """Return how a line says when it is due: by its date, year first, unless it named a period by a label like Tue."""
    names_a_period_by_label = when.text in calendar.labels and not calendar.label_dates
    if when.as_date and not names_a_period_by_label:
        return str(when.as_date)
    return when.text


def _note_repeated_line(line_list: DraftLines) -> None:
    """Add a note on the first numbered line that is there twice, cell for cell, as it was probably pasted twice."""
    table = line_list.table
    order_column = table.column("order")
    if not order_column:
        return
    first_rows: dict[str, Row] = {}  # By the text of all their cells.
    for line in line_list.drafts:
        row = line.row
        if not line.quantity or row.get(order_column) is None:
            continue
        first_row = first_rows.setdefault(repr(row.cells), row)
        if first_row is not row:
            text = f"This line is the same as the one at {table.address_of(first_row, order_column)}, and both were counted."
            table.add_note(row, order_column, f"{text} If it was entered twice, delete one.")
            return


def _join_alike_lines(lines: Sequence[OrderLine]) -> list[OrderLine]:
    """Join the lines that share an item, a period and a tolerance. The joined line has their highest priority."""
    groups: dict[tuple[int, int, float | None, float | None], list[OrderLine]] = {}
    for line in lines:
        groups.setdefault((line.item, line.period, line.overrun, line.underrun), []).append(line)
    joined_lines = []
    for group in groups.values():
        most_urgent = max(group, key=lambda line: line.priority)
        quantity = sum(line.quantity for line in group)
        shipped = sum(line.shipped for line in group)
        joined_lines.append(replace(most_urgent, quantity=quantity, shipped=shipped, order="", customer=""))
    return joined_lines
