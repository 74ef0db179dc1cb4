"""Order lines in time: the periods that they make, or fall into."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

from multicut_xl.inputs.assembly.calendar import OVERDUE, Calendar
from multicut_xl.inputs.assembly.due_dates import labelled_periods
from multicut_xl.inputs.assembly.line_terms import Wanted
from multicut_xl.inputs.cells.values import BadCell
from multicut_xl.inputs.tables.headers import LINE_TABLES, Column
from multicut_xl.inputs.tables.table import TOO_MANY_PERIODS, Row, Table
from multicut_xl.problem import OrderLine
from multicut_xl.settings import MAX_PERIODS
from multicut_xl.tables import TABLE_SPECS

_SPEC = TABLE_SPECS["orders"]


@dataclass(frozen=True)
class Listed:
    """A table's sound order lines. `due` is the column that dates them, or else that of their quantity."""

    table: Table
    due: Column
    lines: list[Wanted]

    @property
    def to_come(self) -> list[Wanted]:
        """Return the lines that may make a period: those that are neither closed nor marked as overdue."""
        return [line for line in self.lines if not line.is_closed and line.when != OVERDUE]


class _DueDate(NamedTuple):
    day: date
    row: Row
    listed: Listed


def dated(table: Table, due: Column, lines: Sequence[Wanted], calendar: Calendar) -> Listed:
    """Read when each line is due. A closed line needs no date."""
    undated = [line for line in lines if line.is_closed and line.row.get(due) is None]
    kept = [line for line in lines if line.row.get(due) or (line.quantity and not line.is_closed)]
    whens = calendar.read(table, due, [line.row for line in kept])
    sound = [line._replace(when=when) for line, when in zip(kept, whens, strict=True) if when and line.item >= 0]
    return Listed(table, due, sound + [line._replace(when=OVERDUE) for line in undated])


def periods_of(lists: Sequence[Listed], start: date | None) -> Calendar:
    """Make a period of every day from `start`, or the first due date, to the last.

    Lines that have no dates make a period of each of their labels instead.
    """
    table = lists[0].table
    due = lists[0].due
    if labels := labelled_periods([line.when.text for line in lists[0].to_come]):
        if len(labels) > MAX_PERIODS:
            table.fault(table.header, due, TOO_MANY_PERIODS)
            raise table.found.error()
        table.note(table.header, due, f"The rows were added up into these periods, and no others: {', '.join(labels)}.")
        return Calendar(tuple(labels), start)
    days = [_DueDate(line.when.day, line.row, one) for one in lists for line in one.to_come if line.when.day]
    if start:  # A blanket order that is months away must not stop today's plan.
        within_reach = [one for one in days if (one.day - start).days < MAX_PERIODS]
        days = within_reach if within_reach or table.name in LINE_TABLES else days
    if days:
        return _days_between(min(days, key=lambda one: one.day), max(days, key=lambda one: one.day), start)
    if start or lists[0].lines:
        return one_day(start)
    if not table.found.faults:
        table.fault(table.header, due, "No line has a date and a quantity. Add at least one order.")
    return Calendar()


def one_day(start: date | None) -> Calendar:
    """Return the calendar of a book in which nothing is due on a day to come."""
    return Calendar((str(start or date.today()),), start)


def _days_between(earliest: _DueDate, latest: _DueDate, start: date | None) -> Calendar:
    first = start or earliest.day
    count = max(0, (latest.day - first).days) + 1
    if count <= MAX_PERIODS:
        return Calendar(tuple(str(first + timedelta(t)) for t in range(count)), start)
    origin = "the start" if start else f"at {earliest.listed.table.place(earliest.row, earliest.listed.due)}"
    span = f"The orders run from {first}, {origin}, to {latest.day}: {count} days"
    text = f"{span}, and the limit is {MAX_PERIODS} periods. Check both dates, or plan fewer."
    latest.listed.table.fault(latest.row, latest.listed.due, text)
    return Calendar()


def open_lines(listed: Listed | None, calendar: Calendar) -> list[OrderLine]:
    """Put each open line in its period."""
    if not listed or not calendar.labels:
        return []
    table = listed.table
    lines = []
    before: list[Row] = []
    after: list[Row] = []
    for wanted in listed.lines:
        if wanted.is_closed:
            continue
        period = table.read_as(wanted.row, listed.due, partial(_period_of, wanted, calendar), None)
        if period is None or not wanted.quantity:
            continue
        lines.append(_order_line(listed, wanted, period, calendar))
        if period == len(calendar.labels):
            after.append(wanted.row)
        elif period < 0 and wanted.when != OVERDUE:
            before.append(wanted.row)
    _note_repeats(listed)
    if before and not calendar.start:
        text = f"Lines due before {calendar.labels[0]} were taken for backlog: {len(before):,}, starting with this."
        table.note(before[0], listed.due, text)
    if after:
        text = f"Lines due after {calendar.labels[-1]} are not in this plan: {len(after):,}, starting with this."
        table.warn(after[0], listed.due, f"{text} {_how_to_reach(listed, after[0], calendar)}")
    if len(lines) > _SPEC.rows:
        table.note(table.header, listed.due, f"With over {_SPEC.rows:,} lines, each item's were added up by period.")
        return _added_up(lines)
    return lines


def _how_to_reach(listed: Listed, row: Row, calendar: Calendar) -> str:
    day = next(line.when.day for line in listed.lines if line.row is row)
    if day and calendar.weekdays and (day - calendar.dates[0]).days >= MAX_PERIODS:
        return f"A plan reaches {MAX_PERIODS} days at most, so check the date, or let the line wait."
    return "To plan them, add their periods to the demand."


def closed_lines(listed: Listed | None, calendar: Calendar) -> list[OrderLine]:
    """Return the lines that have shipped. Nothing about them counts, so a period that is gone is no fault."""
    if not listed or not calendar.labels:
        return []
    lines = []
    for wanted in listed.lines:
        if wanted.is_closed:
            try:
                period = _period_of(wanted, calendar)
            except BadCell:
                period = -1
            lines.append(_order_line(listed, wanted, period, calendar))
    return lines


def _period_of(wanted: Wanted, calendar: Calendar) -> int:
    """Return the line's period. A calendar of one period with no date takes every line into that."""
    is_timeless = len(calendar.labels) == 1 and not (calendar.dates or calendar.weekdays)
    if is_timeless and wanted.when != OVERDUE:
        return 0
    return calendar.due_in(wanted.when)


def _order_line(listed: Listed, wanted: Wanted, period: int, calendar: Calendar) -> OrderLine:
    when = wanted.when
    by_date = when.day and (calendar.own_dates or when.text not in calendar.labels)
    due = str(when.day) if by_date else when.text
    beside = listed.table.name in LINE_TABLES or (period == len(calendar.labels) and not wanted.is_closed)
    return OrderLine(wanted.item, period, wanted.quantity, due, beside=beside, **wanted.terms)


def _note_repeats(listed: Listed) -> None:
    """Note a numbered line that is there twice, cell for cell, as it was probably pasted twice."""
    table = listed.table
    order = table.column("order")
    if not order:
        return
    seen: dict[str, Row] = {}
    for row in (line.row for line in listed.lines if line.quantity and line.row.get(order) is not None):
        first = seen.setdefault(repr(row.cells), row)
        if first is not row:
            text = f"This line is the same as the one at {table.place(first, order)}, and both were counted."
            table.note(row, order, f"{text} If it was entered twice, delete one.")
            return


def _added_up(lines: Sequence[OrderLine]) -> list[OrderLine]:
    """Join the lines that share an item, a period and a tolerance. The joined line has their highest priority."""
    groups: dict[tuple[int, int, float | None, float | None], list[OrderLine]] = {}
    for line in lines:
        groups.setdefault((line.item, line.period, line.overrun, line.underrun), []).append(line)
    return [
        replace(
            max(group, key=lambda line: line.priority),
            quantity=sum(line.quantity for line in group),
            shipped=sum(line.shipped for line in group),
            order="",
            customer="",
        )
        for group in groups.values()
    ]
